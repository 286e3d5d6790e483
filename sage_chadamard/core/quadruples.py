"""Sums over the quadruples of rows of a real matrix, by bit counts. The rows must be orthogonal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from math import comb

import numpy as np

from ..kernels import _kernels
from ..support.progress import Progress
from ..support.threads import Task, add_up

# Entries compared in one call, which then takes some milliseconds.
_TASK_SIZE = 1 << 30

Kernel = Callable[[np.ndarray, int, int, int, np.ndarray], None]


class Quadruples:
    """A result with a number for each pair of rows has it below the diagonal."""

    def __init__(self, bits: np.ndarray) -> None:
        self.height, self.width = bits.shape
        # There is room for two more rows. A power of two would put a whole column of pairs in one set of the cache.
        stride = (-(-(self.height + 2) // _kernels.ROWS_IN_TILE) | 1) * _kernels.ROWS_IN_TILE
        self._columns = np.zeros((self.width + 1, stride), dtype=np.uint8)
        self._columns[:-1, : self.height] = bits.astype(np.uint8).T

    def all_hashes(self) -> np.ndarray:
        """Sum a hash of the modulus of each quadruple's sum over its six pairs."""
        kernel = partial(_kernels.hash_quadruples, self.width // 2)
        return self._sums(kernel, self._columns, 3, np.uint16, "counting quadruples of rows")

    def hashes(self, row: int, column: int | None = None) -> np.ndarray:
        """As ``all_hashes``, for the quadruples that hold ``row``, which is exchanged with the last.

        With a column, the rows are signed to agree there, and then the sign of each sum counts too.
        """
        columns = self._ending_with(row)
        if column is not None:
            columns[:-1] ^= columns[column].copy()
        kernel = partial(_kernels.hash_quadruples, self.width // 2 if column is None else 0)
        return self._sums(kernel, columns, self.height - 1, np.uint16, "profiling a row")

    def with_pivot(self, row: int, column: int) -> Callable[[int], np.ndarray]:
        """Return a function from a second row to a signed hash of each row, over the quadruples that hold all three.

        The second row itself gets a number that no other has.
        """
        columns, spare = self._columns.copy(), self.height
        columns[:-1] ^= self._columns[column]
        columns[:, spare + 1] = columns[:, row]
        pairs = np.zeros((spare + 2, columns.shape[1]), dtype=np.uint16)

        def hashes(second: int) -> np.ndarray:
            columns[:, spare], pairs[spare] = columns[:, second], 0
            _kernels.hash_quadruples(0, columns, spare + 1, spare, spare + 1, pairs)
            result = pairs[spare, :spare].astype(np.uint64)
            result[second] = 1 << 16
            return result

        return hashes

    def canonical_signatures(self, row: int) -> list[int]:
        """Return the signatures that ``ButsonTable`` finds by itself, more slowly. Canonical keys are bound to them."""
        columns = self._ending_with(row)
        pairs = self._sums(_kernels.weigh_quadruples, columns, self.height - 1, np.uint64, "profiling a row")
        signatures = _kernels.fold_weights(pairs)
        signatures[row], signatures[-1] = signatures[-1], signatures[row]
        return signatures

    def _ending_with(self, row: int) -> np.ndarray:
        columns, last = self._columns.copy(), self.height - 1
        columns[:, row], columns[:, last] = self._columns[:, last], self._columns[:, row]
        return columns

    def _sums(self, kernel: Kernel, columns: np.ndarray, least: int, kind: type, words: str) -> np.ndarray:
        """Run the kernel on the quadruples whose last row is at least ``least``."""
        pairs: np.ndarray = np.zeros((self.height, columns.shape[1]), dtype=kind)
        count = comb(self.height, 4) - comb(least, 4)
        with Progress(words, count) as progress:
            add_up(self._tasks(kernel, columns, least), pairs, count * self.width // _TASK_SIZE, progress)
        return pairs

    def _tasks(self, kernel: Kernel, columns: np.ndarray, least: int) -> Iterator[Task]:
        for row in range(least, self.height):
            end = row
            while end > 2:
                start = max(2, end - 1 - 2 * _TASK_SIZE // (self.width * end * end))
                yield comb(end, 3) - comb(start, 3), partial(kernel, columns, row, start, end)
                end = start
