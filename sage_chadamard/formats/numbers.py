"""One entry of a record, as a plain number where it is one."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

from .scalars import Scalar, Sum, as_rational
from .scripts import dialects
from .scripts.expressions import MAX_ENTRY, Scope, entry
from .scripts.values import Unknown, Unreadable

Number = int | float | complex | Fraction | Sum


def parse_number(token: Any, dialect: str = dialects.TEXT) -> Number:
    """Return the value of text, or of an entry that was evaluated as the file was cut up."""
    if isinstance(token, Unknown):
        raise Unreadable(token.cause)
    if not isinstance(token, str):
        if not isinstance(token, (Sum, complex)):
            raise Unreadable("an entry is not a number")
        return _plain(token, False)
    if "_" not in token and len(token) <= MAX_ENTRY:
        try:
            if token[:1] + token[-1:] == "()":
                parts = token[1:-1].split(",")
                return complex(*map(float, parts)) if len(parts) == 2 else complex(token if "j" in token else "")
            if token[-1:] in ("i", "j") and token[-2:-1].isdigit():
                return complex(token[:-1] + "j")
            return int(token) if token.lstrip("+-").isdigit() else float(token)
        except ValueError:
            pass
    return _of_expression(token, dialect)


@lru_cache(maxsize=4096)
def _of_expression(token: str, dialect: str) -> Number:
    return _plain(entry(token, Scope(dialect)), bool(re.search(r"(?<![a-z])[ij]|,", token.lower())))


def _plain(value: Scalar, is_complex: bool) -> Number:
    if isinstance(value, Sum) and not value.pis:
        rational = as_rational(value)
        return value if rational is None else int(rational) if rational.denominator == 1 else rational
    try:
        z = complex(value)
    except OverflowError:
        raise Unreadable("an entry is too large") from None
    return z if z.imag or is_complex else z.real
