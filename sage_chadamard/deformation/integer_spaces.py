"""Spaces of integer arrays, cut down one equation at a time in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..support.errors import LimitError
from ..support.progress import tick

# Sums of n^2 products of two such integers are exact in doubles.
_LARGEST_ENTRY = 1 << 20
_SMALL, _LARGEST_OF_EUCLID = 32, 1 << 16
_WINDOW, _PRIME = 48, 2**31 - 1


class Space(NamedTuple):
    """The rows of ``basis`` span the space up to rephasing, each as n^2 entries."""

    basis: np.ndarray


def whole_space(n: int) -> Space:
    inner = np.pad(np.ones((n - 1, n - 1), dtype=bool), (1, 0)).ravel()
    return Space(np.eye(n * n, dtype=np.int64)[inner])


def kernel(basis: np.ndarray, values: np.ndarray, pause: Callable[[], None] = tick) -> np.ndarray:
    """Return a basis of the combinations of rows on which each column of ``values`` vanishes.

    Euclid's algorithm keeps every integer point of the space, and so its basis small. Where the equations are too dense
    for that, residues take over. ``pause`` is called at each step.
    """
    values, width = values[:, values.any(axis=0)], basis.shape[1]
    rows, size = np.concatenate([values, basis], axis=1), 0
    while rows.shape[1] > width:
        sizes = np.abs(rows[:, : min(_WINDOW, rows.shape[1] - width)])
        if not (weights := sizes.sum(axis=0)).any():
            rows = rows[:, len(weights) :]
            continue
        pause()
        k = np.where(weights, weights, weights.max() + 1).argmin()
        while len(places := rows[:, k].nonzero()[0]) > 1:
            pivot = places[np.abs(rows[places, k]).argmin()]
            others = places[places != pivot]
            multiples = np.rint(rows[others, k] / rows[pivot, k]).astype(np.int64)
            rows[others] = changed = rows[others] - multiples[:, None] * rows[pivot]
            if (size := max(size, np.abs(changed).max())) > _LARGEST_OF_EUCLID:
                rest = _by_residues(values, pause) @ basis
                return shortened(rest // np.gcd.reduce(rest, axis=1)[:, None])
        rows[places[0]] = rows[-1]
        rows[:, k] = rows[:, 0]
        rows = rows[:-1, 1:]
    return shortened(rows) if size > _SMALL else rows


def _checked(integers: np.ndarray) -> np.ndarray:
    if np.abs(integers).max(initial=0) > _LARGEST_ENTRY:
        raise LimitError("the integers in the search for affine families grew too large")
    return integers.astype(np.int64)


@lru_cache(maxsize=4096)
def _fraction(residue: int) -> Fraction:
    """Return the fraction of small height that has this residue, if there is one."""
    denominator = Fraction(residue, _PRIME).limit_denominator(math.isqrt(_PRIME // 2)).denominator
    return Fraction((residue * denominator + _PRIME // 2) % _PRIME - _PRIME // 2, denominator)


def _by_residues(values: np.ndarray, pause: Callable[[], None]) -> np.ndarray:
    """Return a basis of the rows x with x @ values = 0.

    It is found modulo a prime, where the kernel can only be larger. So if its lift holds exactly, none is missing.
    """
    rows, count = np.hstack([values % _PRIME, np.eye(len(values), dtype=np.int64)]), values.shape[1]
    while len(left := np.flatnonzero(rows[:, :count].any(axis=0))):
        pause()
        rows, count = rows[:, left[0] :], count - left[0]
        pivot = rows[:, 0].argmax()
        line, rows = rows[pivot] * pow(int(rows[pivot, 0]), -1, _PRIME) % _PRIME, np.delete(rows, pivot, axis=0)
        rows = (rows - rows[:, :1] * line) % _PRIME
    fractions = [list(map(_fraction, row)) for row in rows[:, count:].tolist()]
    scales = [math.lcm(*(x.denominator for x in row)) for row in fractions]
    lifts = np.array([[int(x * scale) for x in row] for row, scale in zip(fractions, scales)], dtype=object)
    lifts = _checked(lifts.reshape(len(rows), len(values)))
    if (lifts @ _checked(values)).any():
        raise LimitError("the equations of the affine families have no solution in small integers")
    return lifts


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
