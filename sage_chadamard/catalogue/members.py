"""The ways in which a family turns parameters into a member."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from .._errors import NotHadamardError
from ..answers import construction
from ..answers.automorphisms import Automorphisms
from ..answers.evidence import Evidence
from ..core.graph import Permutation
from ..core.search import Found
from ..core.validation import square_array
from ..exact.entries import Entries
from ..exact.functions import RationalMatrix
from ..exact.intake import as_fraction
from ..exact.patterns import is_invariant
from ..exact.units import Undecided
from ..matrix import ComplexHadamardMatrix

_NEWTON_STEPS = 40


class OutsideDomain(ValueError):
    """The parameters give no member."""


def numbered(count: int) -> list[str]:
    return ["t"] if count == 1 else [f"t{k + 1}" for k in range(count)]


def draw(count: int, radius: float | None, source: random.Random) -> list[Any]:
    if radius is not None:
        return [complex(source.uniform(-radius, radius), source.uniform(-radius, radius))]
    return [source.random() for _ in range(count)]


def has_automorphisms(member: ComplexHadamardMatrix, group: Found) -> bool:
    precision = member._subject.phases.precision
    return Automorphisms(member._subject, group, Evidence(precision)).verify()


def solved(equations: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> np.ndarray | None:
    """Return a real zero of complex ``equations`` near ``start``, by Gauss-Newton, or ``None``."""

    def real(point: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(equations(point), dtype=complex).ravel().view(float)

    point, steps = start, 1e-6 * np.eye(len(start))
    for _ in range(_NEWTON_STEPS):
        error = real(point)
        jacobian = np.array([real(point + step) - real(point - step) for step in steps]).T / 2e-6
        change = np.linalg.lstsq(jacobian, error, rcond=1e-7)[0]
        point = (point - change * min(1, 0.1 / max(np.abs(change).max(), 1e-300))) % 1
        if np.abs(error).max() < 1e-11:
            return point
    return None


class Affine:
    def __init__(self, base: ComplexHadamardMatrix, directions: Iterable[Any]) -> None:
        self.base = base
        self.directions = [self._fractions(direction) for direction in directions]
        if not self.directions:
            raise ValueError("an affine family needs at least one direction")
        self._doubles = np.array(self.directions, dtype=float)

    def _fractions(self, direction: Any) -> np.ndarray:
        array = square_array([list(row) for row in direction], self.base.n).astype(object)
        if len(array) != self.base.n:
            raise ValueError(f"each direction must be a real {self.base.n} x {self.base.n} matrix")
        # A float stands for the decimal that it prints as.
        return np.frompyfunc(lambda x: as_fraction(x) or Fraction(repr(float(x))), 1, 1)(array)

    def __call__(self, *values: Any) -> Any:
        fractions = [fraction for fraction in map(as_fraction, values) if fraction is not None]
        if len(fractions) == len(values) and (entries := self.base._subject.entries()) is not None:
            turns = sum(value * direction for value, direction in zip(fractions, self.directions))
            q = math.lcm(*(angle.denominator for angle in np.ravel(turns)))
            exponents = np.asarray(np.frompyfunc(int, 1, 1)(turns * q))
            with suppress(Undecided):
                product = entries.times(Entries.of_exponents(exponents, q))
                return ComplexHadamardMatrix._of(construction.of_exact(product))
        angles = np.tensordot([complex(value).real for value in values], self._doubles, 1) % 1
        return self.base.numpy() * np.exp(2j * math.pi * angles)

    def holds(self, permutation: Permutation) -> bool:
        entries = self.base._subject.entries() if self.base.is_exact() else None
        if entries is None or not entries.maps_to(entries, permutation):
            return False
        return all(is_invariant(direction, permutation) for direction in self.directions)


class Rational(RationalMatrix):
    def __init__(self, matrix: Any, relations: list[Any]) -> None:
        super().__init__(matrix, relations)
        self._constrained = bool(relations)
        self.domain = "no denominator vanishes" + "".join(f", and {relation} holds" for relation in relations)

    def __call__(self, *values: Any) -> np.ndarray:
        turns = [complex(value).real for value in values]
        if self._constrained and np.abs(self.relations_at(turns)).max() > 1e-6:
            raise OutsideDomain("a relation fails")
        numerators, denominators = self.fraction_at(turns)
        if np.abs(denominators).min() < 1e-9:
            raise OutsideDomain("a denominator vanishes")
        return numerators / denominators

    def draw(self, source: random.Random) -> list[float]:
        start = draw(len(self.names), None, source)
        point = solved(self.relations_at, np.array(start)) if self._constrained else np.array(start)
        if point is None:
            raise OutsideDomain("the relations could not be solved")
        return point.tolist()


class Function:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, *values: Any) -> Any:
        try:
            return self.function(*values)
        except NotHadamardError:
            raise
        except (ValueError, ZeroDivisionError) as error:
            raise OutsideDomain(str(error)) from None
