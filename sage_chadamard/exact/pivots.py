"""Pivots coloured by exact values, for matrices with values too close for floating point."""

from __future__ import annotations

import numpy as np

from ..core.pivot_search import Levels, Pivots
from ..kernels._kernels import Dephased
from .entries import Entries


class ExactPivots:
    """The keys still come from ``numerical``: equal values stay within its slack, so they rule nothing true out."""

    def __init__(self, entries: Entries, numerical: Pivots) -> None:
        self._entries = entries
        self.n, self.slack, self.tolerance = numerical.n, numerical.slack, 0.0
        self._numerical = numerical

    def least_key(self, row: int) -> float:
        return self._numerical.least_key(row)

    def columns_with_key(self, row: int, key: float) -> list[int]:
        return self._numerical.columns_with_key(row, key)

    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased | None:
        dephased = self._entries.dephased(row, column)
        values = dephased.distinct()
        if like is not None and sorted(like.palette) != values:
            return None
        palette = dephased.units.counter_clockwise(values) if like is None else like.palette
        colours = np.argsort(palette)[np.searchsorted(values, dephased.numbers)]
        return Dephased.from_colours(np.ascontiguousarray(colours, dtype=np.intc), row, column, palette)

    def precedes(self, row: int, column: int, other: Dephased) -> bool:
        mine = set(self._entries.dephased(row, column).distinct())
        return self._entries.units.counter_clockwise(mine ^ set(other.palette))[0] in mine


def exact_levels(entries: Entries, numerical: Levels) -> Levels:
    costly = numerical.costly
    finer = (lambda: ExactPivots(entries, costly())) if costly else None
    return Levels(ExactPivots(entries, numerical.cheap), finer, numerical.sides)
