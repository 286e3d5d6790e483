"""Writing Python values as GAP code. Text always stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any


class Code(str):
    """GAP code made by this package, which ``literal`` passes through."""

    @classmethod
    def permutation(cls, images: Sequence[int]) -> Code:
        return cls(f"PermList([{','.join(str(image + 1) for image in images)}])")


def group_code(generators: Iterable[Sequence[int]]) -> Code:
    """Return the GAP code of a permutation group, from generators whose points count from 0."""
    return Code(f"Group({literal([Code.permutation(generator) for generator in generators])}, ())")


def root_code(exponent: int, q: int) -> Code:
    """Return the GAP code of a power of exp(2 pi i / q)."""
    if 2 * exponent % q == 0:
        return Code("-1" if exponent % q else "1")
    return Code(f"E({q})^{exponent}")


def cyclotomic_code(q: int, coefficients: Sequence[str]) -> Code:
    """Return the GAP code of a sum of the powers of exp(2 pi i / q), whose coefficients are fractions as text."""
    terms = (f"{c}*E({q})^{k}" if k else c for k, c in enumerate(coefficients) if c != "0")
    return Code(re.sub(r"(?<![\d/])1\*", "", "+".join(terms).replace("+-", "-")))


def literal(value: Any) -> str:
    """Return the GAP code of a string, a number, a boolean, ``None`` as ``fail``, or a list of these."""
    if isinstance(value, Code):
        return value
    if isinstance(value, str):
        # Octal escapes leave no quote, backslash or line break for GAP to act on.
        data = value.encode("utf-8", "backslashreplace")
        return '"' + "".join(chr(b) if 32 <= b < 127 and b not in b'"\\' else f"\\{b:03o}" for b in data) + '"'
    if value is None or isinstance(value, bool):
        return {None: "fail", True: "true", False: "false"}[value]
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        # GAP takes a number for a float only if it has a point.
        return repr(value) if "." in repr(value) else repr(value).replace("e", ".0e")
    return f"[{', '.join(map(literal, value))}]"
