"""The parameters of a member, as they are shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any


def spelled(parameters: Sequence[Any]) -> str:
    """Return text that gives back the very same numbers."""
    return ", ".join(map(_spelled, parameters))


def _spelled(value: Any) -> str:
    if isinstance(value, complex):
        return f"{_spelled(value.real)}{'+-'[value.imag < 0]}{_spelled(abs(value.imag))}j"
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def shortened(parameters: Sequence[Any], tolerance: float) -> Iterator[tuple[Any, ...]]:
    """Yield the parameters without the digits that are noise at this tolerance, boldest first, until none is lost."""
    for slack in (tolerance / 50, tolerance / 5000):
        short = tuple(_shortest(value, slack) for value in parameters)
        if 1 in short:
            yield tuple(0.0 if isinstance(value, float) and value == 1 else value for value in short)
        if short == tuple(parameters):
            return
        yield short


def _shortest(value: Any, slack: float) -> Any:
    if isinstance(value, complex):
        return complex(_shortest(value.real, slack), _shortest(value.imag, slack))
    if not isinstance(value, float):
        return value
    roundings = (round(float(value), decimals) + 0.0 for decimals in range(18))
    return next((short for short in roundings if abs(short - value) <= slack), value)
