"""The Haagerup phases of an affine family with one or two parameters, and the circles and points where they meet.

The parameters u run over a torus, in turns. Dephased at any pivot, each entry has a phase c + r.u with r an integer
vector. Where the base is Butson, c is rational and all the arithmetic here is in integers.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..core.dephasing import dephase_angles
from ..definitions.families import Affine
from ..model import builders, inputs
from ..model.accuracy import estimate
from ..model.evidence import Evidence, of_entries, of_roots
from ..model.matrix_data import MatrixData
from ..support.errors import AmbiguousToleranceError, LimitError

Point = tuple[Any, ...]
"""Parameters in turns, as fractions or as floats."""

_LARGEST_ORDER, _STEEPEST = 40, 200
_WIDEST_TOLERANCE = 1e-4


class Flat(NamedTuple):
    """The points ``origin / modulus`` plus real multiples of the rows of ``basis``: the torus, a circle or a point."""

    origin: np.ndarray
    modulus: int
    basis: np.ndarray

    def where(self, slope: np.ndarray, value: Any) -> Iterator[Flat]:
        """Yield the parts on which ``slope`` times the coordinates along the basis is ``value / modulus``, modulo 1."""
        parts = math.gcd(*slope.tolist())
        if len(slope) == 1:
            across, along = np.sign(slope) @ self.basis, self.basis[:0]
        else:
            a, b = (slope // parts).tolist()
            x = pow(a, -1, abs(b)) if b else a
            across, along = np.array([x, (1 - a * x) // b if b else 0]) @ self.basis, np.array([[-b, a]]) @ self.basis
        for j in range(parts):
            modulus = self.modulus * parts
            yield Flat((self.origin * parts + (value + j * self.modulus) * across) % modulus, modulus, along)


class Multiset(NamedTuple):
    """Phases c + r.u, as the c times some modulus and the rows r, with their ``weights``, which may be negative."""

    constants: np.ndarray
    slopes: np.ndarray
    weights: np.ndarray

    def part(self, index: Any) -> Multiset:
        return Multiset(*(array[index] for array in self))

    def minus(self, other: Multiset) -> Multiset:
        return Multiset(*map(np.concatenate, zip(self, other._replace(weights=-other.weights))))


class HaagerupPhases:
    """A family in the parameters u = t / ``period``. ``at_pivots`` has each multiset of phases that a pivot gives."""

    def __init__(self, family: Affine) -> None:
        base, self.period, n = estimate(family.base), family.denominator, family.order()
        steps = dephase_angles(family.steps)
        if n > _LARGEST_ORDER or np.abs(steps).max() > _STEEPEST:
            raise LimitError(
                f"special members are found up to order {_LARGEST_ORDER}, for directions that are whole numbers up to "
                f"{_STEEPEST} when they are dephased and brought to one denominator"
            )
        self.steps = steps.astype(np.int64)
        if np.linalg.matrix_rank(self.steps.reshape(len(steps), -1)) < len(steps):
            raise ValueError(
                "some change of the parameters only rephases the rows and columns; fix one of them with restricted()"
            )
        # Constants within the slack of each other are equal. It is in turns, and 0 for roots of unity.
        self.slack, self._seen = 0.0, [0.0]
        self.tolerance: float | None = None
        if roots := base.phases.butson:
            self.base, q = roots.exponents.astype(np.int64), roots.q
            self.evidence = of_roots(base) or Evidence(base.phases.precision)
        else:
            self.base, q = dephase_angles(np.angle(base.phases.unit)) / math.tau, 1
            self.tolerance = _tolerance(base, self.steps)
            self.evidence, self.slack = of_entries(self.tolerance), self.tolerance / math.tau
        self.torus = Flat(np.zeros(len(steps), self.base.dtype), q, np.eye(len(steps), dtype=np.int64))
        tables = (self._at_pivot(*pivot) for pivot in np.ndindex(n, n))
        self._all = [self.on(self.torus, table) for table in tables]
        distinct = {b"".join(part.tobytes() for part in table): table for table in self._all}
        self.at_pivots = sorted(distinct.values(), key=lambda table: len(table.weights))

    def _at_pivot(self, row: int, column: int) -> Multiset:
        def dephased(table: np.ndarray) -> np.ndarray:
            return (table - table[row] - table[:, column, None] + table[row, column]).ravel()

        return Multiset(dephased(self.base), np.array([*map(dephased, self.steps)]).T, np.ones(self.base.size, int))

    def at_all_pivots(self) -> Multiset:
        return self.on(self.torus, Multiset(*map(np.concatenate, zip(*self._all))))

    def on(self, flat: Flat, phases: Multiset) -> Multiset:
        """Restrict phases from the torus to a flat."""
        constants = phases.constants * (flat.modulus // self.torus.modulus) + phases.slopes @ flat.origin
        return self.gathered(Multiset(constants, phases.slopes @ flat.basis.T, phases.weights), flat.modulus)

    def gathered(self, phases: Multiset, modulus: int) -> Multiset:
        """Add up the weights of equal phases, and drop those that cancel."""
        slack, slopes = self.slack * modulus or 0, phases.slopes
        constants = (phases.constants + slack) % modulus - slack
        order = np.lexsort((constants, *slopes.T))
        constants, slopes = constants[order], slopes[order]
        is_first = np.ones(len(order), bool)
        is_first[1:] = (constants[1:] - constants[:-1] > slack) | (slopes[1:] != slopes[:-1]).any(axis=1)
        firsts = np.flatnonzero(is_first)
        weights = np.add.reduceat(phases.weights[order], firsts)
        firsts = firsts[weights != 0]
        return Multiset(constants[firsts], slopes[firsts], weights[weights != 0])

    def turn(self, numerator: Any, denominator: int = 1) -> Any:
        """Return a number modulo 1: as a fraction, or as the first float that was met within the slack of it."""
        if not self.slack:
            return Fraction(numerator if isinstance(numerator, Fraction) else int(numerator), denominator) % 1
        value = (float(numerator) / denominator + self.slack) % 1 - self.slack
        place = bisect_left(self._seen, value - self.slack)
        if place == len(self._seen) or self._seen[place] > value + self.slack:
            self._seen.insert(place, value)
        return self._seen[place]

    def origin(self, flat: Flat) -> Point:
        return tuple(self.turn(x, flat.modulus) for x in flat.origin.tolist())

    def member(self, point: Sequence[Any]) -> MatrixData:
        """Return the dephased member, with its exact entries if the constants are rational."""
        n = len(self.base)
        if self.slack:
            turns = self.base + np.tensordot(np.array(point, float), self.steps, 1)
            return inputs.of_entries(np.exp(2j * math.pi * turns), self.tolerance, n)
        q = math.lcm(self.torus.modulus, *(x.denominator for x in point))
        exponents = self.base * (q // self.torus.modulus) + np.tensordot([int(x * q) for x in point], self.steps, 1)
        return builders.of_exponents(exponents % q, q, n)


def _tolerance(base: MatrixData, steps: np.ndarray) -> float:
    """Bound how far two equal phases can seem apart at a point that was computed from the constants.

    Two differences of constants fix the point. By Cramer's rule, each moves a third by a determinant of slopes at most.
    """
    sizes = 4 * np.ptp(steps.reshape(len(steps), -1), axis=1)
    gain = int(sizes[0] if len(sizes) == 1 else 4 * sizes.prod())
    if (tolerance := 2 * (1 + gain) * base.phases.precision.ceiling) > _WIDEST_TOLERANCE:
        raise AmbiguousToleranceError(
            "the base of the family is too imprecise to place its special members; give it to more digits, or take "
            "ComplexHadamardMatrix(base.refined().numpy()) if any Hadamard matrix that near will do"
        )
    return tolerance
