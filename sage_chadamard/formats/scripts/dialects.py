"""The languages that a script may be in, from its code and then from the name of its file."""

from __future__ import annotations

import re

UNKNOWN, FOREIGN, TEXT = "unknown", "foreign", "text"
"""A script that shows no sign of its language; one in a language that is not read, such as C; and a table."""

PYTHON, SAGE, MATLAB, MATHEMATICA, R, JULIA, LATEX = "python", "sage", "matlab", "mathematica", "r", "julia", "latex"
ALGEBRA = "gap"
"""GAP, Magma and Maple, which assign with ``:=``."""

PYTHONS = PYTHON, SAGE
COPYING = MATLAB, R
"""Where no two names are one object, and no function changes its argument."""

OF_FORMAT = {"magma": ALGEBRA, "maple": ALGEBRA} | {x: x for x in (ALGEBRA, MATHEMATICA, *PYTHONS, MATLAB, R, JULIA)}

_EXTENSIONS = {PYTHON: "py", SAGE: "sage", MATLAB: "m", MATHEMATICA: "wl wls", R: "r", JULIA: "jl",
               ALGEBRA: "g gap gi magma mag mpl", FOREIGN: "c h cc cpp hpp cu cs java rs go lean hs js ts"}  # fmt: skip
_NO_EVIDENCE = re.compile(
    r"""/\*.*?\*/|\(\*.*?\*\)|^/-.*?-/|^\s*[%#]\{$.*?^\s*[%#]\}$|\"\"\".*?\"\"\"|'''.*?'''|(?<!\\)"(?:[^"\\\n]|\\.)*"|"""
    r"""(?<![\w)\]}.'])'[^'\n]*'|(?:#|%(?![*x>]?%)|//(?! *[A-Z]\w*\W*$)|^-- )[^\n]*""",
    re.S | re.M,
)
_SAGE = re.compile(r"^sage:|\w\.<\w+> *=|(?<![\w.])matrix\(|\b(?:Cyclotomic|Quadratic)Field\(", re.M)
_SIGNS = {
    PYTHON: r"^\s*(?:import [a-z]|def \w+\(|from \S+ import|for \w.* in .*:(?!=)(?:$| \w)|(?:if|while) .*:$)"
    r"|\b(?:np|numpy)\.|^sage:|^>>> |\w\.<\w+> *=",
    R: r"[\w\])] *<?<- |\b(?:matrix|[rc]bind)\(c\(",
    MATHEMATICA: r"\\\[[A-Z]\w+\]|\w_\]|\b(?:Exp|Sqrt|Transpose|Conjugate|Partition|ArrayReshape|Print)\[",
    ALGEBRA: r"(?:^|;)\s*\w+(?:<\w+>|\[[^\W_]+\]|\.\w+)* *:=|^gap>",
    JULIA: r"\d ?im\b|\w\.\(|^julia>|^using [A-Z]\w+$|\bComplexF\d",
    FOREIGN: r"^\s*(?:(?:static|const|final|public|unsigned) +)*(?:int|short|char|long|float|double|void|\w+_t)\b"
    r"[\w *]*[\[(]|^\s*(?:pub +)?(?:fn \w+\(|(?:const|static|let|let mut) \w+ *:(?!=))|^def \w+ .*:=|!\[",
}
# These fit several languages, and the first to match decides.
_HINTS = (
    ([MATHEMATICA], r"\{\s*\{"),
    ([ALGEBRA], r":="),
    ([MATLAB], r"\[[^\[\]]*;|\.\.\.[ \t]*\n\s*[-+\d]|[\])]\.?'|\.[*^]|=[^\[\n]*\[\s*[-+]?[\d.]+i? [^\[\]]*\n"),
    ([R], r"(?<![\w.])c\((?:[^()\n]|\([^()]*\))*,"),
    ([PYTHON], r"\*\*|[\d.]j\b|\b(?:array|matrix)\("),
    ([ALGEBRA, SAGE], r"\bE\(\d+\)[^$]*\w\[|\w\[[^$]*\bE\(\d+\)"),
)


def fitting(sample: str, file: str, format: str | None) -> list[str]:
    """Return the languages that fit the start of a script. Comments and strings are no evidence."""
    code = _NO_EVIDENCE.sub("", sample)
    suffixes = file.lower().rpartition("/")[2].split(".")[1:]
    named = [dialect for dialect, known in _EXTENSIONS.items() if set(suffixes) & set(known.split())]
    found = [dialect for dialect, sign in _SIGNS.items() if re.search(sign, code, re.M)]
    hinted = next((dialects for dialects, hint in _HINTS if re.search(hint, code[:20_000])), [UNKNOWN])
    if format in OF_FORMAT:
        found = [OF_FORMAT[format]]
    elif named == [FOREIGN] or not found:
        # Mathematica shares .m with MATLAB.
        found = named if named and (named, hinted) != ([MATLAB], [MATHEMATICA]) else hinted
    found = [dialect for dialect in found if dialect in named] or found
    is_sage = SAGE in named or (PYTHON not in named and _SAGE.search(code))
    return [SAGE if dialect == PYTHON and is_sage else dialect for dialect in found]
