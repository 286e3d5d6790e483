"""Pivots that are told apart, and refined, by the seeds of both their row and their column."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..kernels._kernels import Dephased
from .signatures import RealSeeds, Seeds

if TYPE_CHECKING:
    from .pivot_search import Pivots

# Up to this many cells, a partition is what strong regularity leaves.
_FEW_CELLS = 12
# Below these nauty is quick anyway, and above them the n^4 steps of the mixed seeds are not.
_MIXED_ORDERS = range(97, 361)


class Sides(NamedTuple):
    rows: Seeds
    columns: Seeds


class SeededPivots:
    """Pivots to be compared with those in row 0 of ``model``, which may be this matrix itself."""

    def __init__(self, pivots: Pivots, sides: Sides, model: SeededPivots | None = None) -> None:
        self.n, self.slack, self.tolerance = pivots.n, pivots.slack, pivots.tolerance
        self.least_key, self.precedes = pivots.least_key, pivots.precedes
        self._pivots, self._sides, self._model = pivots, sides, model
        self._traces: list[int] = []

    def columns_with_key(self, row: int, key: float) -> list[int]:
        columns = self._pivots.columns_with_key(row, key)
        return columns if columns and self._sides.rows.may_match(row, (self._model or self)._sides.rows, 0) else []

    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased | None:
        """Refinement goes on by ever costlier seeds, for as long as it agrees with that of ``like``."""
        dephased = self._pivots.dephased(row, column, like)
        if dephased is None:
            return None
        if like is None:
            self._traces = []
        traces = (self._model or self)._traces
        for step, (seeds, first) in enumerate(self._steps(dephased)):
            dephased.sharpen(seeds, first)
            if like is None:
                traces.append(dephased.trace)
            elif step >= len(traces) or dephased.trace != traces[step]:
                break
        return dephased

    def _steps(self, dephased: Dephased) -> Iterator[tuple[np.ndarray, int]]:
        """Yield seeds, each with the first vertex that it is for. What comes next depends on what they have split."""
        (rows, columns), row, column, n = self._sides, dephased.row, dephased.column, self.n
        yield rows.of(row), 0
        is_flat, is_regular = dephased.cells <= 4, dephased.cells <= _FEW_CELLS
        if is_regular and isinstance(rows, RealSeeds):
            yield rows.signed(row, column), 0
            if is_flat and dephased.cells > 4:
                # As in a Paley matrix, whose columns would say no more than its rows did.
                return
        if dephased.cells < 2 * n:
            yield columns.of(column), n
        if isinstance(rows, RealSeeds) and isinstance(columns, RealSeeds) and dephased.cells < n and rows.has_blocks:
            if not is_regular:
                yield rows.signed(row, column), 0
            if dephased.cells > _FEW_CELLS:
                yield columns.signed(column, row), n
            if n in _MIXED_ORDERS and _FEW_CELLS < dephased.cells < n // 3:
                yield from zip(rows.mixed(row, column), (0, n))
