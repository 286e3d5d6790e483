"""Families given by a Sage matrix of rational functions, whose variables may be bound by relations."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.graph import Permutation
from ..exact.functions import RationalDoubles, RationalMatrix
from ..exact.main_thread import Sealed, on_main_thread
from ..model import inputs
from ..model.matrix_data import MatrixData
from .families import WITNESS_ERROR, Affine, FamilyDefinition, Hull, OutsideDomain, misfit, of_doubles, solved

_STARTS = 3


@lru_cache(maxsize=16)
def _matrix(source: Sealed) -> RationalMatrix:
    return RationalMatrix(*source.opened())


@on_main_thread
def _ask(source: Sealed, method: str, *arguments: Any) -> Any:
    return getattr(_matrix(source), method)(*arguments)


@on_main_thread
def _monomials(source: Sealed) -> tuple[MatrixData, np.ndarray] | None:
    found = _matrix(source).monomials()
    return found and (inputs.of_entries(found[0], None, found[0].nrows()), found[1])


class Rational(FamilyDefinition):
    """A family of rational functions in variables of modulus 1, whose phases in turns are the parameters."""

    def __init__(self, source: Sealed) -> None:
        """``source`` holds the matrix and the list of relations."""
        self.source = source
        self._doubles: RationalDoubles = _ask(source, "doubles")
        self.parameters = tuple(self._doubles.names)
        self.domain = "no denominator vanishes" + "".join(f", and {text} holds" for text in self._doubles.conditions)

    def order(self) -> int:
        return self._doubles.n

    def member(self, *values: Any) -> MatrixData:
        turns = [complex(value).real for value in values]
        if np.abs(self._doubles.relations_at(turns)).max(initial=0) > 1e-6:
            raise OutsideDomain("a relation fails")
        numerators, denominators = self._doubles.fraction_at(turns)
        if np.abs(denominators).min() < 1e-9:
            raise OutsideDomain("a denominator vanishes")
        return of_doubles(numerators / denominators)

    def draw(self, source: random.Random) -> Sequence[float]:
        start = super().draw(source)
        if not self._doubles.conditions:
            return start
        if (point := solved(self._doubles.relations_at, np.array(start))) is None:
            raise OutsideDomain("the relations could not be solved")
        # At a multiple root Newton's method stops far short, and would go on moving.
        further = solved(self._doubles.relations_at, point)
        if further is None or np.abs((further - point + 0.5) % 1 - 0.5).max() > 1e-13:
            return _ask(self.source, "point_near", point.tolist()) or point.tolist()
        return point.tolist()

    def witness(self, source: random.Random) -> MatrixData | None:
        point = self.draw(source)
        if self._doubles.conditions and (point := _ask(self.source, "point_near", point)) is None:
            return None
        return self.member(*point) if self._doubles.error_at(point) < WITNESS_ERROR else None

    def holds(self, permutation: Permutation) -> bool:
        return _ask(self.source, "holds", permutation)

    def hull(self) -> Hull | None:
        found = _ask(self.source, "factored")
        return found and Hull(*found)

    def affine(self) -> Affine | None:
        found = _monomials(self.source)
        return found and Affine(*found, self.parameters)

    def parameters_of(self, unit: np.ndarray, letters: np.ndarray) -> Iterator[Sequence[float]]:
        def equations(turns: np.ndarray) -> np.ndarray:
            return np.r_[misfit(np.divide(*self._doubles.fraction_at(turns)), unit), self._doubles.relations_at(turns)]

        # The first letters are the variables themselves, which is all it takes if the entries are monomials.
        source, count = random.Random(0), len(self.parameters)
        for attempt in range(_STARTS if len(letters) > count else 1):
            start = np.array(FamilyDefinition.draw(self, source)) if attempt else letters[:count]
            point = solved(equations, start, accepted=0.05)
            if point is not None and self._doubles.conditions:
                point = solved(self._doubles.relations_at, point)
            if point is not None:
                yield point.tolist()
                return
