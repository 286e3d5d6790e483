"""Checks of users' plain arguments, which also turn Sage's numbers into Python's, and the limit on the order."""

from __future__ import annotations

import math
import operator
from typing import Any

from .errors import LimitError

MAX_ORDER = 4096


def check_order(n: int, max_order: int) -> None:
    """Raise ``LimitError`` if an order is above the user's limit."""
    if n > max_order:
        order = n if n.bit_length() < 64 else f"2^{n.bit_length() - 1} or more"
        raise LimitError(
            f"order {order} is above the limit of {max_order}; lift it with max_order= (--max-order in a shell)"
        )


def whole_number(value: Any, name: str, least: float = 1) -> int:
    """Return a Python integer for a Python, numpy or Sage one."""
    try:
        number = operator.index(value)
    except TypeError:
        raise ValueError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return int(number)


def positive_real(value: Any, name: str, below: float = math.inf) -> float:
    """Return a float for a Python, numpy or Sage number, which must be above 0 and below the bound."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 < number < below:
        bound = "" if below == math.inf else f" below {below:g}"
        raise ValueError(f"{name} must be a positive number{bound}, not {value!r}")
    return number


def seconds(time_limit: Any) -> float:
    """Check a user's time limit, for which ``None`` means no limit."""
    return math.inf if time_limit is None else positive_real(time_limit, "the time limit")
