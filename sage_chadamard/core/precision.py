"""How far the phases of an input can be trusted, judged from its digits, its type and its distance from Hadamard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..support.arguments import positive_real
from ..support.saving import saved
from . import constants
from .constants import AT_ANY_PIVOT, DENSE_ORDER, DOUBLE_NOISE, FINEST, LARGEST_NOISE, LARGEST_RESIDUAL, OF_A_SYMMETRY

SETTLED, EXPLAINED, UNEXPLAINED = range(3)
"""Whether the tolerance is final, or rests on a residual that rounding explains, or on one that it does not."""


@saved("precision")
class Precision(NamedTuple):
    """Angles in radians: an answer is found at ``tolerance`` and must hold up to ``ceiling``.

    Below ``floor`` the matrix would not pass as Hadamard. ``ceiling == tolerance`` when the user chose it. A
    ``distance`` says that answers are those of a Hadamard matrix whose phases are at most so far from the input's.
    ``radius`` and ``source`` are set where the tolerance does not imply them, and are read as ``error`` and ``why``.
    A matrix that has inherited its radius shows users the ``nominal`` tolerance of its own digits.
    """

    tolerance: float
    ceiling: float
    floor: float = 0.0
    basis: int = SETTLED
    distance: float = 0.0
    radius: float = 0.0
    source: str = ""
    nominal: float = 0.0

    def coarser(self, other: Precision) -> Precision:
        return self if self == other else Precision._make(map(max, self, other))

    def plus(self, other: Precision) -> Precision:
        """Return the precision of a product of two matrices."""
        nominal = (self.nominal or other.nominal) and sum(part.nominal or part.tolerance for part in (self, other))
        radius = (self.radius or other.radius) and self.error + other.error
        sums = Precision(*map(add, self[:5], other[:5]))._replace(basis=max(self.basis, other.basis))
        return sums._replace(radius=radius, source=max(self, other).why, nominal=nominal)

    @property
    def error(self) -> float:
        """The radius. Two radii add up to no more than the wider of their inferred tolerances."""
        return self.radius or (self.tolerance if self.is_given else self.tolerance / 2)

    @property
    def why(self) -> str:
        """The source of the radius."""
        if self.distance and not self.nominal or self.basis == UNEXPLAINED:
            return "solver"
        digits = "rounded" if self.tolerance > 1e-10 else "double precision"
        return self.source or ("given" if self.is_given else digits)

    @property
    def is_given(self) -> bool:
        """Whether the tolerance is the user's own, which has no margin."""
        return self.ceiling < 1.5 * self.tolerance and not self.distance

    @property
    def least_margin(self) -> float:
        """The margin that a No must have. An inferred tolerance allows for the choice of the pivot already."""
        return self.tolerance if self.is_given else self.tolerance / AT_ANY_PIVOT

    def is_of_doubles(self, n: int) -> bool:
        """Say whether the input is Hadamard to the last digit of a double, and so was not rounded."""
        return self.basis == EXPLAINED and self.tolerance <= max(constants.OF_DOUBLES * n, 3 * FINEST)

    def reach(self, n: int) -> float:
        """Return a tolerance that covers the error if the input has stopped short of a singular point.

        There the error is a root of the residual, whether or not rounding then hid that residual. The caps keep the
        n^2 phases from running into one another.
        """
        least, root = max(self.ceiling, OF_A_SYMMETRY * self.tolerance), math.sqrt(self.tolerance)
        if self.basis == SETTLED:
            return least
        if self.is_of_doubles(n):
            return least if n > DENSE_ORDER else max(least, min(3 * constants.NEAR, 0.1 / n**2))
        if n > DENSE_ORDER:
            return max(least, min(8 * root, 0.5 / n**2))
        return max(least, min(2 * math.sqrt(root), max(0.5 / n**2, 50 * root), 0.05))


ROUNDED_EXACT = Precision(1e-13, 1e-11)
"""Exact entries that were rounded to doubles, with room for a few operations on them."""


def checked_tolerance(tolerance: Any) -> float | None:
    """Return a user's tolerance as a float, or ``None`` if none was given."""
    return None if tolerance is None else positive_real(tolerance, "the tolerance, an angle in radians,", below=1)


def chosen(tolerance: float, n: int, modulus_error: float, residual: float) -> Precision | None:
    """Return the user's precision, or ``None`` if the errors are too large for it."""
    floor = max(modulus_error, residual / n)
    # Both rows of an inner product may be off by the tolerance, in all but one column.
    least = max(modulus_error, residual / max(2 * n - 2, n))
    if least > tolerance + DOUBLE_NOISE or residual > max(LARGEST_RESIDUAL, 4 * tolerance):
        return None
    return Precision(tolerance, tolerance, min(floor, tolerance))


def is_double_precision(n: int, modulus_error: float, residual: float) -> bool:
    """Say whether the errors of a matrix are no more than the rounding of doubles."""
    return modulus_error <= 2 * DOUBLE_NOISE >= residual / n


def of_doubles(n: int, modulus_error: float, residual: float) -> Precision:
    """As ``inferred``, for input that ``is_double_precision``."""
    tolerance = OF_A_SYMMETRY * max(modulus_error, residual / 2, DOUBLE_NOISE)
    floor = residual / n if residual > n * modulus_error else modulus_error
    return Precision(tolerance if tolerance > FINEST else FINEST, 1000 * tolerance, floor, EXPLAINED)


def inferred(n: int, modulus_error: float, residual: float, roundings: Sequence[float]) -> Precision | None:
    """Return the precision of an input, or ``None`` if it is too far from Hadamard.

    ``roundings`` are the errors in one entry that its digits or type could explain. The least that is enough counts.
    """
    if residual > LARGEST_RESIDUAL:
        return None
    rounding = 0.0
    for candidate in sorted(roundings):
        if candidate > constants.LARGEST_ROUNDING:
            continue
        rounding = candidate
        if modulus_error <= rounding and residual <= rounding * min(2 * n, 8 * math.sqrt(n)):
            noise, margin, basis = max(rounding, DOUBLE_NOISE), 2, EXPLAINED
            break
    else:
        allowed = max(LARGEST_NOISE, 16 * rounding)
        if modulus_error > max(LARGEST_NOISE, rounding) or residual > allowed * math.sqrt(n):
            return None
        # One wrong entry is enough to cause the whole residual.
        noise, margin = max(modulus_error, residual / 2, rounding, DOUBLE_NOISE), 10
        basis = EXPLAINED if is_double_precision(n, modulus_error, residual) else UNEXPLAINED
    tolerance = OF_A_SYMMETRY * noise
    # Errors along a family of Hadamard matrices leave no residual, so precise input gets a wide margin.
    ceiling = min(1000 * tolerance, max(margin * tolerance, 1e-4), max(2 * tolerance, 0.1))
    source = "rounded" if margin == 2 else ""
    return Precision(max(tolerance, FINEST), ceiling, max(modulus_error, residual / n), basis, source=source)


def rounding_steps(values: np.ndarray) -> list[float]:
    """Return the grids that real ``values`` may have been rounded to, as they are for the largest values.

    These come from a number of decimals, a number of significant digits, and single or half precision.
    """
    sizes = np.unique(np.abs(values))
    sizes = sizes[sizes > 1e-100]
    if (decimals := _decimals(sizes, 14)) in (0, 1):
        return []
    # A value of 1 itself is not rounded, so it does not set the decade.
    top = 0.999 * float(sizes[-1])
    steps = [] if decimals is None else [10.0**-decimals]
    if (digits := _decimals(sizes / 10.0 ** np.floor(np.log10(sizes)), 13)) is not None:
        steps.append(10.0 ** math.floor(math.log10(top)) * 10.0**-digits)
    for dtype in (np.float16, np.float32):
        if top < 6e4 and np.array_equal(sizes.astype(dtype), sizes):
            steps.append(float(np.spacing(dtype(top))))
    return steps


def _decimals(values: np.ndarray, most: int) -> int | None:
    """Return the fewest decimals that all these positive values have. A few of them rule out most numbers at once."""

    def are_whole(scaled: np.ndarray) -> Any:
        return (np.abs(scaled - np.rint(scaled)) <= 2e-15 * scaled).all(axis=-1)

    possible = np.flatnonzero(are_whole(np.outer(10.0 ** np.arange(most + 1), values[:32])))
    return next((k for k in possible.tolist() if are_whole(values * 10.0**k)), None)
