"""Linear equations in integers, solved exactly.

``Echelon`` takes sparse equations one at a time, and ``kernel`` a dense system at once. Both run Euclid's algorithm,
which keeps every integer solution. Where that makes the entries explode, and in the defect, the work is done modulo
primes by the compiled ``row_reduce``.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ..kernels._kernels import row_reduce
from ..support.errors import LimitError
from ..support.progress import tick

Row = dict[Any, Any]
"""The coefficients that are not 0, each under the name of its unknown."""

# Sums of n^2 products of two such integers are exact in doubles.
_LARGEST_ENTRY = 1 << 20
_SMALL, _LARGEST_OF_EUCLID = 32, 1 << 16
_WINDOW = 48
_PRIMES = 2**25 - 39, 2**25 - 49
_MODULUS = math.prod(_PRIMES)


def combined(*parts: tuple[int, Row]) -> Row:
    """Return the sum of multiples of rows, given as pairs (factor, row)."""
    total: Row = {}
    for factor, row in parts:
        for unknown, coefficient in row.items():
            total[unknown] = total.get(unknown, 0) + factor * coefficient
    return {unknown: coefficient for unknown, coefficient in total.items() if coefficient}


class Echelon:
    """A basis over the integers of the equations so far. ``rows`` has both sides of each, by its least unknown."""

    def __init__(self) -> None:
        self.rows: dict[int, tuple[Row, Row]] = {}

    def add(self, row: Row, side: Row) -> Row | None:
        """Add an equation. If its left side depends on the others, return what is left of its right side."""
        while row:
            if (least := min(row)) not in self.rows:
                self.rows[least] = row, side
                return None
            other, other_side = self.rows[least]
            factor = row[least] // other[least]
            row, side = combined((1, row), (-factor, other)), combined((1, side), (-factor, other_side))
            if least in row:
                self.rows[least], row, side = (row, side), other, other_side
        return side

    def sides(self) -> list[Row]:
        return [self.rows[least][1] for least in sorted(self.rows)]

    def solution(self, values: Sequence[Any], modulus: int | None = None) -> Row:
        """Solve for these values of the ``sides``. The unknowns that stay free are 0, and are left out."""
        known: Row = {}
        for least, value in zip(sorted(self.rows, reverse=True), values[::-1]):
            row = self.rows[least][0]
            value = (value - sum(row[k] * known[k] for k in sorted(row) if k in known)) / row[least]
            known[least] = value if modulus is None else value % modulus
        return known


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
    denominator = Fraction(residue, _MODULUS).limit_denominator(_LARGEST_ENTRY).denominator
    return Fraction((residue * denominator + _MODULUS // 2) % _MODULUS - _MODULUS // 2, denominator)


def _by_residues(values: np.ndarray, pause: Callable[[], None]) -> np.ndarray:
    """Return a basis of the rows x with x @ values = 0.

    It is found modulo primes, where the kernel can only be larger. So if its lift holds exactly, none is missing.
    """
    residues: Any = 0
    for prime in _PRIMES:
        pause()
        pivots = row_reduce(system := np.ascontiguousarray(values.T % prime, dtype=np.uint64), prime)
        basis = np.eye(len(values), dtype=np.int64)
        basis[:, pivots] -= (system[: len(pivots)] % prime).astype(np.int64).T
        residues = residues + basis.astype(object) * (_MODULUS // prime * pow(_MODULUS // prime, -1, prime))
    # The primes may disagree on the pivots. The lift then fails the exact check below.
    fractions = []
    for row in (np.delete(residues, pivots, axis=0) % _MODULUS).tolist():
        pause()
        fractions.append(list(map(_fraction, row)))
    scales = [math.lcm(*(x.denominator for x in row)) for row in fractions]
    lifts = np.array([[int(x * scale) for x in row] for row, scale in zip(fractions, scales)], dtype=object)
    lifts = _checked(lifts.reshape(len(fractions), len(values)))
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
