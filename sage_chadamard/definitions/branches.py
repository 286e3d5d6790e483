"""Families that are the solutions of a pattern's equations, with some letters free and the rest found by iteration."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..exact.patterns import Pattern
from ..model.matrix_data import MatrixData
from .families import OutsideDomain
from .lettered import Lettered, turn

_STARTS = 40
_NUDGE = 2e-3


def _apart(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.abs((left - right + 0.5) % 1 - 0.5).max(axis=-1)


class Branches(Lettered):
    """The matrices that fit a pattern, with the phases of its ``free`` letters as the parameters.

    The equations have other components too. The family's are those with ``haagerup`` Haagerup values in general.

    The free letters leave several solutions, in the order of their phases. Each whole turn that is added to the first
    parameter moves on to the next.
    """

    rebuilds = 12

    def __init__(self, pattern: Pattern, free: Sequence[str], haagerup: int) -> None:
        domain = (
            "phases for which the other letters of the pattern can be solved for; "
            f"adding 1 to {free[0]} gives the next solution"
        )
        super().__init__(" ".join(free), pattern, self._chosen, domain)
        self._free, self._haagerup = [pattern.letters.index(name) for name in free], haagerup
        self._bound = [k for k in range(len(pattern.letters)) if k not in self._free]
        self._solutions = lru_cache(32)(self._solve)

    def _chosen(self, *values: Any) -> list[complex]:
        reals = [complex(value).real for value in values]
        if not (solutions := self._solutions(tuple(round(value % 1, 15) for value in reals))):
            raise OutsideDomain
        return list(map(turn, solutions[math.floor(reals[0]) % len(solutions)]))

    def _solve(self, free: tuple[float, ...]) -> list[np.ndarray]:
        starts = np.random.default_rng(0).random((_STARTS * len(self._bound), len(self.pattern.letters)))
        starts[:, self._free] = free
        points = self.equations.solved(starts, self._bound)
        distinct: list[np.ndarray] = []
        while len(points) and len(distinct) < _STARTS:
            distinct.append(points[0])
            points = points[_apart(points, points[0]) > 1e-5]
        return sorted(
            filter(self._belongs, distinct), key=lambda point: ((point[self._bound] + 1e-6) % 1).round(5).tolist()
        )

    def _belongs(self, point: np.ndarray) -> bool:
        """Say whether a solution is the limit of general members, by stepping aside and back."""
        step = np.zeros(len(point))
        step[self._free] = _NUDGE * (np.sqrt([2, 3, 5, 7, 11, 13][: len(self._free)]) % 1)
        for moved in self.equations.solved(np.array([point + step, point - step]), self._bound):
            if self._haagerup_count(moved) == self._haagerup:
                moved[self._free] = point[self._free]
                if (_apart(self.equations.solved(moved[None], self._bound), point) < 1e-5).any():
                    return True
        return False

    def _haagerup_count(self, point: np.ndarray) -> int:
        turns = self.pattern.roots / self.pattern.q + np.tensordot(point, self.pattern.powers, 1)
        upper, lower = np.triu_indices(len(turns), 1)
        ratios = turns[upper] - turns[lower]
        values = np.sort((ratios[:, :, None] - ratios[:, None] + 1e-7).ravel() % 1)
        return 1 + int((np.diff(values) > 1e-11).sum())

    def witness(self, source: random.Random) -> MatrixData | None:
        return None

    def parameters_of(self, unit: np.ndarray, letters: np.ndarray) -> Iterator[Sequence[float]]:
        letters = self.projected(letters)
        if self._belongs(letters):
            # These survive the addition of whole turns to the last digit.
            free = (np.round(letters[self._free] * 2**49) / 2**49 % 1).tolist()
            if solutions := self._solutions(tuple(round(value, 15) for value in free)):
                yield [free[0] + int(_apart(np.array(solutions), letters).argmin()), *free[1:]]
