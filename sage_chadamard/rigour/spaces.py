"""Spaces of integer arrays, cut down one equation at a time in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._errors import LimitError
from ..core.progress import tick

# Sums of n^2 products of two such integers are exact in doubles.
_LARGEST_ENTRY = 1 << 20
_SMALL, _WINDOW, _PRIME = 32, 48, 2**31 - 1


class Space(NamedTuple):
    """The rows of ``basis`` span the space up to rephasing, each as n^2 entries.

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


def kernel(basis: np.ndarray, values: np.ndarray, pause: Callable[[], None] = tick) -> tuple[np.ndarray, list[int]]:
    """Return a basis of the combinations of rows on which each column of ``values`` vanishes, and columns that suffice.

    Entries of 1 and -1 clear their columns for as long as the integers stay small. ``pause`` is called at each step.
    """
    columns = np.flatnonzero(values.any(axis=0))
    rows, count = np.hstack([values[:, columns], basis]), len(columns)
    left = np.arange(count)
    needed: list[int] = []
    while len(left):
        sizes = np.abs(rows[:, left[:_WINDOW]])
        if not (weights := sizes.sum(axis=0)).all():
            left = np.concatenate([left[:_WINDOW][weights > 0], left[_WINDOW:]])
            continue
        pause()
        k = np.where((sizes == 1).any(axis=0), weights, weights.max() + 1).argmin()
        pivot, places = (sizes[:, k] == 1).argmax(), np.flatnonzero(sizes[:, k])
        changed = rows[places] - (rows[places, left[k]] * rows[pivot, left[k]])[:, None] * rows[pivot]
        if sizes[pivot, k] != 1 or np.abs(changed).max() > _SMALL:
            combinations, pivots = _by_residues(rows[:, left], pause)
            rest = combinations @ rows[:, count:]
            return shortened(rest // np.gcd.reduce(rest, axis=1)[:, None]), columns[[*needed, *left[pivots]]].tolist()
        rows[places] = changed
        rows[pivot] = rows[-1]
        rows = rows[:-1]
        needed.append(left[k])
    return rows[:, count:], columns[needed].tolist()


def _checked(integers: np.ndarray) -> np.ndarray:
    if np.abs(integers).max(initial=0) > _LARGEST_ENTRY:
        raise LimitError("the integers in the search for affine families grew too large")
    return integers.astype(np.int64)


@lru_cache(maxsize=4096)
def _fraction(residue: int) -> Fraction:
    """Return the fraction of small height that has this residue, if there is one."""
    denominator = Fraction(residue, _PRIME).limit_denominator(math.isqrt(_PRIME // 2)).denominator
    return Fraction((residue * denominator + _PRIME // 2) % _PRIME - _PRIME // 2, denominator)


def _by_residues(values: np.ndarray, pause: Callable[[], None]) -> tuple[np.ndarray, list[int]]:
    """Return a basis of the rows x with x @ values = 0, and columns that suffice.

    It is found modulo a prime, where the kernel can only be larger. So if its lift holds exactly, none is missing.
    """
    rows, count = np.hstack([values % _PRIME, np.eye(len(values), dtype=np.int64)]), values.shape[1]
    pivots = []
    while len(left := np.flatnonzero(rows[:, :count].any(axis=0))):
        pause()
        rows, count = rows[:, left[0] :], count - left[0]
        pivots.append(values.shape[1] - count)
        pivot = rows[:, 0].argmax()
        line, rows = rows[pivot] * pow(int(rows[pivot, 0]), -1, _PRIME) % _PRIME, np.delete(rows, pivot, axis=0)
        rows = (rows - rows[:, :1] * line) % _PRIME
    fractions = [list(map(_fraction, row)) for row in rows[:, count:].tolist()]
    scales = [math.lcm(*(x.denominator for x in row)) for row in fractions]
    lifts = np.array([[int(x * scale) for x in row] for row, scale in zip(fractions, scales)], dtype=object)
    lifts = _checked(lifts.reshape(len(rows), len(values)))
    if (lifts @ _checked(values)).any():
        raise LimitError("the equations of the affine families have no solution in small integers")
    return lifts, pivots


def shortened(basis: np.ndarray) -> np.ndarray:
    """Subtract rows from one another while that shortens them."""
    rows, is_changed = _checked(basis).astype(float), True
    while is_changed:
        is_changed = False
        for k, row in enumerate(rows):
            shares = rows @ row / (row @ row)
            shares[k] = 0
            if len(others := np.flatnonzero(np.abs(shares) > 0.501)):
                rows[others] -= np.rint(shares[others, None]) * row
                is_changed = True
    return rows.astype(np.int64)
