"""Families whose entries are monomials in letters that depend on the parameters, by formulas or by iteration.

Their generic automorphisms hold as identities in the letters, so the proof needs none of the formulas.
"""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..core.butson import roots_of_unity
from ..core.graph import Permutation
from ..exact.patterns import Pattern
from ..model.matrix_data import MatrixData
from .families import FamilyDefinition, Hull, OutsideDomain, of_doubles

_NEWTON_STEPS = 30
# A formula that moves by less than this many times its parameters has kept its digits.
_CONDITION = 1e3

_STARTS = 40
_NUDGE = 2e-3


def turn(t: Any) -> complex:
    """Return exp(2 pi i t), for the real part of t."""
    return cmath.rect(1, math.tau * (complex(t).real % 1))


def phase(z: complex) -> float:
    """Return the argument of z in turns, from 0 to 1."""
    return cmath.phase(z) / math.tau % 1


class Orthogonality:
    """The equations of a pattern in the phases of its letters, for many points at once."""

    def __init__(self, pattern: Pattern) -> None:
        upper, lower = np.triu_indices(len(pattern.roots), 1)
        constants = roots_of_unity(pattern.q)[(pattern.roots[upper] - pattern.roots[lower]) % pattern.q]
        powers = (pattern.powers[:, upper] - pattern.powers[:, lower]).reshape(len(pattern.powers), -1)
        monomials, places = np.unique(powers.T, axis=0, return_inverse=True)
        weights = np.zeros((len(monomials), len(upper)), dtype=complex)
        np.add.at(weights, (places.ravel(), np.repeat(range(len(upper)), constants.shape[1])), constants.ravel())
        weights = weights[:, np.abs(weights).max(axis=0) > 1e-9]
        used = np.abs(weights).max(axis=1, initial=0) > 1e-9
        self._monomials, self._weights = monomials[used].astype(float), weights[used]

    def at(self, turns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the real errors, and their derivatives by each letter, for a stack of points."""
        terms = np.exp(2j * np.pi * turns @ self._monomials.T)
        errors = terms @ self._weights
        slopes = (2j * np.pi * terms[:, None] * self._monomials.T) @ self._weights
        return errors.view(float), slopes.view(float)

    def solved(self, starts: np.ndarray, moving: Sequence[int]) -> np.ndarray:
        """Return the solutions that Levenberg-Marquardt reaches from a stack of points, changing only some letters."""
        points, found = np.array(starts, dtype=float), []
        for _ in range(_NEWTON_STEPS):
            errors, slopes = self.at(points)
            slopes, sizes = slopes[:, moving], (errors**2).sum(axis=1)
            normal = slopes @ slopes.transpose(0, 2, 1)
            normal += (sizes + 1e-11 + 1e-14 * normal.max(axis=(1, 2)))[:, None, None] * np.eye(len(moving))
            points[:, moving] -= np.linalg.solve(normal, slopes @ errors[..., None])[..., 0]
            found.append(points[sizes < 1e-24])
            if not len(points := points[sizes >= 1e-24]):
                break
        return np.concatenate(found) % 1


class Lettered(FamilyDefinition):
    """A family whose members are one ``pattern`` of monomials, at different values of its letters.

    ``letters`` gives the letters from the parameters by closed formulas, and ``inverse`` goes back. By default the
    parameters are the phases of the letters of the same names.
    """

    def __init__(
        self,
        parameters: str,
        pattern: Pattern,
        letters: Callable[..., Sequence[complex]],
        domain: str,
        inverse: Callable[..., Sequence[Any]] | None = None,
        radius: float | None = None,
    ) -> None:
        self.parameters, self.pattern, self.domain, self.radius = tuple(parameters.split()), pattern, domain, radius
        self._letters, self._inverse = letters, inverse

    def order(self) -> int:
        return len(self.pattern.roots)

    @cached_property
    def equations(self) -> Orthogonality:
        return Orthogonality(self.pattern)

    def entries(self, *values: Any) -> np.ndarray:
        return self.pattern.doubles(self._letters(*values))

    def member(self, *values: Any) -> MatrixData:
        return of_doubles(self.entries(*values))

    def witness(self, source: random.Random) -> MatrixData | None:
        values = self.draw(source)
        entries = self.entries(*values)
        for k in range(len(values)):
            nudged = self.entries(*(value + 1e-9 * (k == m) for m, value in enumerate(values)))
            if np.abs(nudged - entries).max() > 1e-9 * _CONDITION:
                return None
        return of_doubles(entries)

    def holds(self, permutation: Permutation) -> bool:
        return self.pattern.holds(permutation)

    def hull(self) -> Hull | None:
        return Hull(roots_of_unity(self.pattern.q)[self.pattern.roots], self.pattern.powers)

    def projected(self, letters: np.ndarray) -> np.ndarray:
        """Return the nearest letters that make the pattern Hadamard, so that a formula does not magnify their noise."""
        return next(iter(self.equations.solved(letters[None], range(len(letters)))), letters)

    def parameters_of(self, unit: np.ndarray, letters: np.ndarray) -> Iterator[Sequence[Any]]:
        letters = self.projected(letters)
        if self._inverse is not None:
            yield self._inverse(*map(turn, letters))
        else:
            yield [float(letters[self.pattern.letters.index(name)]) for name in self.parameters]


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
        members = filter(self._belongs, distinct)
        return sorted(members, key=lambda point: ((point[self._bound] + 1e-6) % 1).round(5).tolist())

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
