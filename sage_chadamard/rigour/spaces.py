"""Spaces of integer arrays, cut down one equation at a time in exact arithmetic."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._errors import LimitError

# Sums of n^2 products of two such integers are exact in doubles.
_LARGEST_ENTRY = 1 << 20


class Space(NamedTuple):
    """The rows of ``basis`` generate the integer arrays of the space up to rephasing, each as n^2 entries.

    Within the space that a search started from, it is cut out by ``equations``, none of which sees a rephasing.
    """

    basis: np.ndarray
    equations: np.ndarray

    def permuted(self, places: np.ndarray) -> Space:
        return Space(self.basis[:, places], self.equations[:, places])

    def holds(self, arrays: np.ndarray) -> bool:
        return not (arrays @ self.equations.T).any()


def whole_space(n: int) -> Space:
    inner = np.pad(np.ones((n - 1, n - 1), dtype=bool), (1, 0)).ravel()
    return Space(np.eye(n * n, dtype=np.int64)[inner], np.zeros((0, n * n), dtype=np.int64))


def kernel(basis: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Return a basis of the integer combinations of rows on which each column of ``values`` vanishes.

    The columns that were needed for that are returned too. Each is cleared by Euclid's algorithm, so nothing is lost.
    """
    columns = np.flatnonzero(values.any(axis=0))
    rows, needed = np.hstack([values[:, columns], basis]), []
    while len(left := np.flatnonzero(rows[:, : len(columns)].any(axis=0))):
        column = rows[:, left[0]]
        while len(places := np.flatnonzero(column)) > 1:
            pivot = places[np.abs(column[places]).argmin()]
            others = places[places != pivot]
            rows[others] = changed = rows[others] - (column[others] // column[pivot])[:, None] * rows[pivot]
            if np.abs(changed).max() > _LARGEST_ENTRY:
                raise LimitError("the integers in the search for affine families grew too large")
        rows[places[0]] = rows[-1]
        rows = rows[:-1]
        needed.append(int(columns[left[0]]))
    return rows[:, len(columns) :], needed


def shortened(basis: np.ndarray) -> np.ndarray:
    """Subtract rows from one another while that shortens them, make them start with a positive entry, and sort them."""
    basis, is_changed = basis.copy(), True
    while is_changed:
        is_changed = False
        for k, row in enumerate(basis):
            products, length = basis @ row, row @ row
            multiples = np.where(2 * np.abs(products) > length, (2 * products + length) // (2 * length), 0)
            multiples[k] = 0
            is_changed |= bool(multiples.any())
            basis -= multiples[:, None] * row
    basis *= np.sign(basis[np.arange(len(basis)), (basis != 0).argmax(axis=1)])[:, None]
    return np.array(sorted(basis.tolist(), reverse=True), dtype=np.int64).reshape(basis.shape)
