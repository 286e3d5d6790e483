"""Phases known to many more digits than a double holds. Results on them are numerical, at a far finer tolerance."""

from __future__ import annotations

import math
from bisect import bisect, insort
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ..support.errors import AmbiguousToleranceError
from .runtime import sage
from .units import Units

MARGIN = 1000
"""Values that differ by more than the tolerance must differ by this many times as much."""


class PreciseUnits(Units):
    """Values are integers, in units of 2^-bits turns. ``margin`` is 1 if the user chose the tolerance."""

    tolerance: float

    def __init__(self, bits: int, tolerance: float, margin: int = MARGIN) -> None:
        self.bits, self.tolerance, self.margin = bits, tolerance, margin
        self._sorted: list[int] = []
        self._radius = int(Fraction(tolerance / math.tau) * (1 << bits))
        super().__init__(0)

    def number(self, value: int) -> int:
        turn = 1 << self.bits
        if self._sorted:
            place = bisect(self._sorted, value)
            neighbours = self._sorted[place - 1], self._sorted[place % len(self._sorted)]
            distance, nearest = min((min((value - x) % turn, (x - value) % turn), x) for x in neighbours)
            if distance <= self._radius:
                return self._numbers[nearest]
            if distance <= self.margin * self._radius:
                angle = distance / turn * math.tau
                raise AmbiguousToleranceError(
                    f"the input does not settle whether two phases {angle:.3g} apart are equal: they differ at "
                    f"tolerance {self.tolerance:.3g}, and agree at tolerance {2 * angle:.3g}",
                    [("different", self.tolerance), ("equal", 2 * angle)],
                )
        insort(self._sorted, value)
        return super().number(value)

    def _multiply(self, x: int, y: int) -> int:
        return (x + y) % (1 << self.bits)

    def _invert(self, x: int) -> int:
        return -x % (1 << self.bits)

    def turns(self, x: int, bits: int) -> int:
        return (x << bits) >> self.bits

    def sum_vanishes(self, numbers: Iterable[int]) -> bool:
        _, values = self.in_sage(list(numbers))
        return bool(abs(sum(values)) <= len(values) * self.tolerance)

    def in_sage(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        field = sage.ComplexField(self.bits)
        unit = 2 * field.pi() * field.gen() / (1 << self.bits)
        return field, [(unit * self.values[x]).exp() for x in numbers]
