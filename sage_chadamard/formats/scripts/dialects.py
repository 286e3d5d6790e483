"""The language of a text, which matters only where the same characters mean different things."""

from __future__ import annotations

import re

UNKNOWN, TEXT = "unknown", "text"
"""A script that shows no sign of its language, and a table, which has none."""

PYTHON, MATLAB, MATHEMATICA, R, JULIA, LATEX = "python", "matlab", "mathematica", "r", "julia", "latex"
ALGEBRA = "gap"
"""GAP, Magma and Maple, which assign with ``:=``."""

OF_FORMAT = {"gap": ALGEBRA, "magma": ALGEBRA, "maple": ALGEBRA, "mathematica": MATHEMATICA, "python": PYTHON,
             "matlab": MATLAB, "r": R, "julia": JULIA}  # fmt: skip

_COMMENT = re.compile(r'/\*.*?\*/|\(\*.*?\*\)|(?:#|^\s*(?:%|//)|(?<=[;,])\s*(?:%|//))[^\n]*|"[^"\n]*"', re.S | re.M)
# The first that fits decides.
_SIGNS = (
    (PYTHON, r"^\s*(?:import|def) \w|^\s*from \S+ import|\b(?:np|numpy)\.|^sage:|^>>> |\w\.<\w+> *="),
    (R, r"\w *<- |(?<![\w.])c\((?:[^()\n]|\([^()]*\))*,"),
    (MATHEMATICA, r"\{\s*\{|\\\[[A-Z]\w+\]|\b(?:Exp|Sqrt|Transpose|Conjugate|Partition|ArrayReshape)\["),
    (ALGEBRA, r":=|^gap>|\bE\(\d+\)"),
    (JULIA, r"\d ?im\b|\w\.\(|^julia>|^using \w|\bComplexF\d"),
    (MATLAB, r"\[[^\[\]]*;|\.\.\.[ \t]*\n\s*[-+\d]|[\])]\.?'|\.[*^]|=[^\[\n]*\[\s*[-+]?[\d.]+i? [^\[\]]*\n"),
    (PYTHON, r"\*\*|[\d.]j\b|\b(?:array|matrix)\("),
)


def guessed(sample: str) -> str:
    code = _COMMENT.sub("", sample)
    return next((dialect for dialect, sign in _SIGNS if re.search(sign, code, re.M)), UNKNOWN)
