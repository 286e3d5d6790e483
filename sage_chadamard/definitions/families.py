"""What every kind of family can do, and the two kinds that need no equations: affine ones, and a user's function.

The other kinds share the random draws and the Gauss-Newton method that are here.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..core.constants import AT_ANY_PIVOT
from ..core.dephasing import dephase, dephase_angles
from ..core.graph import Permutation
from ..core.validation import square_array
from ..exact import proofs
from ..exact.intake import as_fraction
from ..exact.patterns import Pattern, is_invariant
from ..exact.units import Undecided
from ..model import builders, inputs
from ..model.accuracy import estimate
from ..model.matrix_data import MatrixData
from ..numerics import distance, newton
from ..numerics.distance import centred
from ..support.errors import NotHadamardError

T = TypeVar("T")

WITNESS_ERROR = 1e-8
"""The largest angle between an entry of a witness and that of a true member."""

_DRAWS = 500
_NEWTON_STEPS = 40
_LONGEST_DECIMAL = 10**12
_FEW_WINDINGS = 16

_SAME = 1e-12
WINDINGS = 20_000


class OutsideDomain(ValueError):
    """The parameters give no member."""


class Hull(NamedTuple):
    """The matrices ``base`` times exp(2 pi i sum_k t_k powers[k]), for integer powers, among which a family lies.

    ``error`` bounds that of the phases of ``base``, and is 0 where they are right to the last digit.
    """

    base: np.ndarray
    powers: np.ndarray
    error: float = 0.0


class FamilyDefinition:
    """A family of matrices: its parameters, how to build a member, and what helps to prove things about all members.

    A ``radius`` says that the one parameter is complex, and bounds its real and imaginary parts.
    """

    parameters: tuple[str, ...]
    domain = "any real values"
    radius: float | None = None
    has_one_order = True
    rebuilds = 100
    """How many members a test of membership may build for one image of the matrix."""

    def order(self) -> int:
        raise NotImplementedError

    def member(self, *values: Any) -> MatrixData:
        raise NotImplementedError

    def draw(self, source: random.Random) -> Sequence[Any]:
        if self.radius is not None:
            return [complex(source.uniform(-self.radius, self.radius), source.uniform(-self.radius, self.radius))]
        return [source.random() for _ in self.parameters]

    def witness(self, source: random.Random) -> MatrixData | None:
        """Return a member that is known to be within ``WITNESS_ERROR`` of a true one, or ``None``."""
        return None

    def holds(self, permutation: Permutation) -> bool:
        """Prove that all members have this automorphism. False means no proof."""
        return permutation == sorted(permutation)

    def hull(self) -> Hull | None:
        return None

    def affine(self) -> Affine | None:
        """Return the same family as an affine one with rational directions, if it is known to be that."""
        return None

    def parameters_of(self, unit: np.ndarray, letters: np.ndarray) -> Iterator[Sequence[Any]]:
        """Yield values whose members may be equivalent to ``unit``, which lies in the hull at these ``letters``."""
        return iter(())

    def guesses(self, unit: np.ndarray) -> Iterator[Sequence[Any]] | None:
        """As ``parameters_of``, for a family with no hull that has a way of its own."""
        return None

    def remark(self, values: Sequence[Any] | None) -> str | None:
        """Say what a theorem adds for this member, or for a matrix that fits the hull and was not rebuilt."""
        return None


def numbered(count: int) -> tuple[str, ...]:
    """Return the default names of so many parameters: t alone, or t1, t2 and so on."""
    return ("t",) if count == 1 else tuple(f"t{k + 1}" for k in range(count))


def drawn(attempt: Callable[[], T], title: str) -> T:
    """Repeat a random attempt until it falls in the domain."""
    failure: ValueError | None = None
    for _ in range(_DRAWS):
        try:
            return attempt()
        except OutsideDomain as error:
            failure = error
        except NotHadamardError as error:
            raise NotHadamardError(f"a random member of {title} is not Hadamard: {error}") from None
    cause = f"; the last said: {failure}" if str(failure) else ""
    raise ValueError(f"no member of {title} was found in {_DRAWS} draws{cause}")


def of_doubles(entries: np.ndarray) -> MatrixData:
    """Validate a square array of complex numbers, with the tolerance inferred and no limit on its order."""
    return inputs.of_entries(entries, None, len(entries))


def of_exponents(exponents: Any, q: int) -> MatrixData:
    """Validate a square table of exponents of exp(2 pi i / q), with no limit on its order."""
    return builders.of_exponents(exponents, q, len(exponents))


def solved(
    equations: Callable[[np.ndarray], np.ndarray], start: np.ndarray, accepted: float = 1e-11
) -> np.ndarray | None:
    """Return a real zero of complex ``equations`` near ``start``, by Gauss-Newton, or ``None``."""

    def real(point: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(equations(point), dtype=complex).ravel().view(float)

    def linearised(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        steps = 1e-6 * np.eye(len(point))
        return real(point), np.array([real(point + step) - real(point - step) for step in steps]).T / 2e-6

    return solved_with_jacobian(linearised, start, accepted)


def solved_with_jacobian(
    linearised: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], point: np.ndarray, accepted: float = 1e-11
) -> np.ndarray | None:
    """As ``solved``, given the real errors with their Jacobian."""

    def step(errors: np.ndarray, jacobian: np.ndarray, point: np.ndarray) -> np.ndarray:
        change = np.linalg.lstsq(jacobian, errors, rcond=1e-7)[0]
        return change * min(1, 0.1 / max(np.abs(change).max(), 1e-300))

    point, error = newton.gauss_newton(linearised, step, point, _NEWTON_STEPS, 1e-11)
    return point % 1 if error < accepted else None


def misfit(entries: np.ndarray, unit: np.ndarray) -> np.ndarray:
    """Return what is left of the difference of two matrices when their rows and columns are rephased."""
    return (dephase(entries / unit) - 1).ravel()


class Affine(FamilyDefinition):
    """``base`` times exp(2 pi i sum_k t_k steps[k] / denominator), with integer ``steps``."""

    def __init__(self, base: MatrixData, directions: Iterable[Any], parameters: Iterable[str] | None = None) -> None:
        n = base.phases.n
        arrays = [square_array([list(row) for row in direction], n) for direction in directions]
        if not arrays:
            raise ValueError("an affine family needs at least one direction")
        if any(len(array) != n for array in arrays):
            raise ValueError(f"each direction must be a real {n} x {n} matrix")
        self.base, self.parameters = base, tuple(parameters or numbered(len(arrays)))
        self.directions = np.array(arrays)
        self.is_rational, self.denominator, self.steps = True, 1, self.directions.astype(object)
        if self.directions.dtype.kind not in "iu":
            fractions = np.frompyfunc(self._fraction, 1, 1)(self.steps)
            self.denominator = math.lcm(*(x.denominator for x in fractions.flat))
            self.steps = np.frompyfunc(int, 1, 1)(fractions * self.denominator)
        self._doubles = (self.steps / self.denominator).astype(float)

    @classmethod
    def of_pattern(cls, pattern: Pattern) -> Affine:
        """Return the family of a pattern that is Hadamard for all values of its letters."""
        return cls(of_exponents(pattern.roots, pattern.q), pattern.powers, pattern.letters)

    def _fraction(self, x: Any) -> Fraction:
        """A short decimal is meant as it prints, and 1 / 3 as it was typed. Other numbers are only known as doubles."""
        if (exact := as_fraction(x)) is not None:
            return exact
        decimal = Fraction(repr(float(x)))
        is_float = isinstance(x, float) or "Real" in type(x).__name__
        if is_float and abs((simple := decimal.limit_denominator(1000)) - decimal) <= 3e-16 * abs(decimal):
            return simple
        self.is_rational &= decimal.denominator <= _LONGEST_DECIMAL and (is_float or bool(x == int(x)))
        return decimal

    def turns(self, values: Sequence[Fraction]) -> tuple[np.ndarray, int]:
        """Return the exponents of the change from the base at rational values, and their modulus."""
        q = math.lcm(*(value.denominator for value in values))
        exponents = sum(int(value * q) * step for value, step in zip(values, self.steps))
        return np.asarray(exponents) % (q * self.denominator), q * self.denominator

    def member(self, *values: Any) -> MatrixData:
        fractions = [fraction for fraction in map(as_fraction, values) if fraction is not None]
        if len(fractions) == len(values) and self.is_rational and (exact := self.base.provable()):
            with suppress(Undecided):
                return builders.rephased(exact, *self.turns(fractions))
        return of_doubles(self.base.phases.entries * self._factors([complex(value).real for value in values]))

    def _factors(self, reals: Sequence[float]) -> np.ndarray:
        if np.tensordot(np.abs(reals), np.abs(self._doubles), 1).max() < 64:
            turns = np.tensordot(reals, self._doubles, 1) % 1
        else:
            exponents, q = self.turns([Fraction(value) for value in reals])
            turns = (exponents / q).astype(float)
        return np.exp(2j * math.pi * turns)

    def witness(self, source: random.Random) -> MatrixData | None:
        return self.member(*self.draw(source)) if self.base.is_exact and self.is_rational else None

    def holds(self, permutation: Permutation) -> bool:
        if (exact := self.base.provable()) and all(is_invariant(step, permutation) for step in self.steps):
            with suppress(Undecided):
                return proofs.maps_to(exact, exact, permutation)
        return False

    def order(self) -> int:
        return self.base.phases.n

    @cached_property
    def _real(self) -> Directions:
        return Directions(self._doubles)

    @property
    def is_wound(self) -> bool:
        """Whether the family winds so often round its hull that rounded letters do not give its parameters."""
        return not self.is_rational or np.abs(self.steps).max() > _FEW_WINDINGS

    def hull(self) -> Hull | None:
        error = 0.0 if self.base.is_exact else estimate(self.base).phases.precision.ceiling / 4
        if self.is_rational:
            return Hull(self.base.phases.unit, self.steps, error)
        return Hull(self.base.phases.unit, self._real.closure(), max(error, 1e-13))

    def affine(self) -> Affine | None:
        return self if self.is_rational else None

    def of_letters(self, letters: Sequence[Any]) -> list[Any]:
        """Return the parameters of a point of the hull, for rational directions."""
        return [letter * self.denominator for letter in letters]

    def near_base(self, unit: np.ndarray, tolerance: float, windings: int) -> list[float] | None:
        """Return small parameters whose member may be within the tolerance of ``unit``, as its lines stand."""
        found = self._real.unwound(np.angle(unit / self.base.phases.unit), AT_ANY_PIVOT * tolerance, windings)
        return None if found is None else found.tolist()

    def nearest(self, values: Sequence[float], unit: np.ndarray, tolerance: float) -> list[float]:
        """Improve parameters by least squares, and further if that leaves the member outside the tolerance."""
        angles = distance.difference(unit, self.base.phases.unit * self._factors(values))
        left = angles - self._real.projected(angles[None])[0]
        if distance.best_pivot(left)[1] > tolerance:
            tighter = distance.brought_within(angles, self._real.projected, tolerance)
            left = left if tighter is None else tighter
        return (values + self._real.change(angles - left)).tolist()


class Function(FamilyDefinition):
    """A family given by a user's ``function`` of the parameters. ``build`` turns what that returns into a matrix."""

    domain = "wherever its function is defined"
    has_one_order = False

    def __init__(
        self, function: Callable[..., Any], parameters: Iterable[str], build: Callable[[Any], MatrixData]
    ) -> None:
        self.function, self.parameters, self._build = function, tuple(parameters), build

    def member(self, *values: Any) -> MatrixData:
        try:
            entries = self.function(*values)
        except NotHadamardError:
            raise
        except (ValueError, ZeroDivisionError) as error:
            raise OutsideDomain(str(error)) from None
        return self._build(entries)

    def order(self) -> int:
        source = random.Random(0)
        return drawn(lambda: self.member(*self.draw(source)), "the family").phases.n


class Directions:
    """The real arrays along which the phases of an affine family move.

    Each is scaled to a largest dephased entry of 1, so that no answer depends on its unit.
    """

    def __init__(self, arrays: np.ndarray) -> None:
        dephased = dephase_angles(arrays)
        sizes = np.abs(dephased).max(axis=(1, 2))
        self._scales = np.where(sizes > _SAME * np.abs(arrays).max(axis=(1, 2)), sizes, np.inf)
        self._arrays = dephased / self._scales[:, None, None]
        self._vectors = self._arrays.reshape(len(arrays), -1).T
        self._basis = centred(self._arrays).reshape(len(arrays), -1)
        self._inverse = np.linalg.pinv(self._basis, _SAME)

    def closure(self) -> np.ndarray:
        """Return integer directions whose span holds these.

        An entry that is the sum or the difference of two smaller ones stays so, and any other gets a letter.
        """
        vectors = self._vectors
        known, powers = np.zeros((1, len(self._arrays))), np.zeros((1, len(vectors)), dtype=int)
        found = np.zeros((len(vectors), len(vectors)), dtype=int)
        for entry in np.argsort(np.abs(vectors).sum(axis=1), kind="stable"):
            vector = vectors[entry]
            if len(same := np.flatnonzero(np.abs(known - vector).max(axis=1) <= _SAME)):
                found[entry] = powers[same[0]]
                continue
            if len(pairs := np.argwhere(np.abs(known[:, None] + known - vector).max(axis=2) <= _SAME)):
                found[entry] = powers[pairs[0]].sum(axis=0)
            else:
                found[entry, entry] = 1
            known, powers = np.vstack([known, vector, -vector]), np.vstack([powers, found[entry], -found[entry]])
        return found.T[found.any(axis=0) | (np.arange(len(found)) == 0)].reshape(-1, *self._arrays.shape[1:])

    def projected(self, angles: np.ndarray) -> np.ndarray:
        """Project a stack of centred arrays on the directions."""
        return (angles.reshape(len(angles), -1) @ self._inverse @ self._basis).reshape(angles.shape)

    def change(self, angles: np.ndarray) -> np.ndarray:
        """Return the change in the parameters that best gives these small centred angles."""
        return angles.ravel() @ self._inverse / self._scales / math.tau

    @cached_property
    def _windings(self) -> tuple[list[int], np.ndarray, np.ndarray, np.ndarray]:
        """Return entries that fix the parameters, the map from them, its images of whole turns, and error weights."""
        vectors = self._vectors
        rest, chosen = vectors, []
        while (sizes := (rest**2).sum(axis=1)).max() > _SAME**2:
            chosen.append(int(sizes.argmax()))
            rest = rest - np.outer(rest @ rest[chosen[-1]], rest[chosen[-1]] / sizes.max())
        reach = int((WINDINGS ** (1 / max(len(chosen), 1)) - 1) / 2)
        windings = np.array(list(product(range(-reach, reach + 1), repeat=len(chosen))))
        windings = windings[np.argsort(np.abs(windings).sum(axis=1), kind="stable")]
        inverse = np.linalg.pinv(vectors[chosen].T, _SAME)
        return chosen, inverse, windings @ inverse, 1 + np.abs(vectors @ inverse.T).sum(axis=1)

    def unwound(self, angles: np.ndarray, tolerance: float, windings: int) -> np.ndarray | None:
        """Return the least parameters that give these angles up to whole turns, among so many ways to wind."""
        chosen, inverse, shifts, weights = self._windings
        turns = dephase_angles(angles).ravel() / math.tau
        points = shifts[:windings] + ((turns[chosen] + 0.5) % 1 - 0.5) @ inverse
        # Entries that turn by fractions of the chosen ones rule out the most.
        for entry in np.argsort(-np.abs(weights - np.rint(weights)), kind="stable"):
            errors = points @ self._vectors[entry] - turns[entry]
            slack = weights[entry] * tolerance / math.tau + _SAME * np.abs(points).sum(axis=1)
            if not len(points := points[np.abs(errors - np.rint(errors)) <= slack]):
                return None
        return points[0] / self._scales
