"""How far the phases of an input can be trusted, judged from its digits, its type and its distance from Hadamard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..support.arguments import positive_real
from ..support.saving import saved

AT_ANY_PIVOT = 4
"""Matrices that are within t differ by at most so many times t, wherever they are dephased."""

LARGEST_ORDER = 32
"""Up to this order the distance to a singular point is measured. Each step is an SVD with n^2 columns."""

# A comparison of two dephased entries involves eight entries of the matrix.
_ENTRIES_COMPARED = 8
_DOUBLE_NOISE = 2e-15
# A solver's phases are worse than its residual by a condition number, which is often in the tens.
_FINEST_INFERRED = 2e-13
# Errors beyond these are taken for a mistake, not for noise, unless the user gives a tolerance.
_LARGEST_ROUNDING = 1e-2
_LARGEST_NOISE = 2e-3
_LARGEST_RESIDUAL = 0.5
# Doubles that are Hadamard to the last digits get no wider tolerance than this, for each row.
_OF_DOUBLES = 1e-14


SETTLED, EXPLAINED, UNEXPLAINED = range(3)
"""Whether the tolerance is final, or rests on a residual that rounding explains, or on one that it does not."""


@saved("precision")
class Precision(NamedTuple):
    """Angles in radians: an answer is found at ``tolerance`` and must hold up to ``ceiling``.

    Below ``floor`` the matrix would not pass as Hadamard. ``ceiling == tolerance`` when the user chose it. A
    ``distance`` says that answers are those of a Hadamard matrix whose phases are at most so far from the input's.
    """

    tolerance: float
    ceiling: float
    floor: float = 0.0
    basis: int = SETTLED
    distance: float = 0.0

    def coarser(self, other: Precision) -> Precision:
        return self if self == other else Precision._make(map(max, self, other))

    def plus(self, other: Precision) -> Precision:
        return Precision._make(map(add, self, other))._replace(basis=max(self.basis, other.basis))

    @property
    def is_given(self) -> bool:
        """Whether the tolerance is the user's own, which has no margin."""
        return self.ceiling < 1.5 * self.tolerance and not self.distance

    def covers_every_pivot(self, width: float) -> bool:
        """Say whether a search of this width misses nothing. An inferred tolerance allows for the pivot already."""
        return not self.is_given or width >= 0.999 * AT_ANY_PIVOT * self.tolerance

    def is_of_doubles(self, n: int) -> bool:
        """Say whether the input is Hadamard to the last digit of a double, and so was not rounded."""
        return self.basis == EXPLAINED and self.tolerance <= max(_OF_DOUBLES * n, 3 * _FINEST_INFERRED)

    def reach(self, n: int) -> float:
        """Return a tolerance that covers the error if the input has stopped short of a singular point.

        There the error is a root of the residual, whether or not rounding then hid that residual. The caps keep the
        n^2 phases from running into one another.
        """
        least, root = max(self.ceiling, _ENTRIES_COMPARED * self.tolerance), math.sqrt(self.tolerance)
        if self.basis == SETTLED or (self.is_of_doubles(n) and n > LARGEST_ORDER):
            return least
        if self.is_of_doubles(n):
            return max(least, min(8 * root, 0.1 / n**2))
        if n > LARGEST_ORDER:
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
    if least > tolerance + _DOUBLE_NOISE or residual > max(_LARGEST_RESIDUAL, 4 * tolerance):
        return None
    return Precision(tolerance, tolerance, min(floor, tolerance))


def is_double_precision(n: int, modulus_error: float, residual: float) -> bool:
    """Say whether the errors of a matrix are no more than the rounding of doubles."""
    return modulus_error <= 2 * _DOUBLE_NOISE >= residual / n


def of_doubles(n: int, modulus_error: float, residual: float) -> Precision:
    """As ``inferred``, for input that ``is_double_precision``."""
    tolerance = _ENTRIES_COMPARED * max(modulus_error, residual / 2, _DOUBLE_NOISE)
    floor = residual / n if residual > n * modulus_error else modulus_error
    return Precision(
        tolerance if tolerance > _FINEST_INFERRED else _FINEST_INFERRED, 1000 * tolerance, floor, EXPLAINED
    )


def inferred(n: int, modulus_error: float, residual: float, roundings: Sequence[float]) -> Precision | None:
    """Return the precision of an input, or ``None`` if it is too far from Hadamard.

    ``roundings`` are the errors in one entry that its digits or type could explain. The least that is enough counts.
    """
    if residual > _LARGEST_RESIDUAL:
        return None
    rounding = 0.0
    for candidate in sorted(roundings):
        if candidate > _LARGEST_ROUNDING:
            continue
        rounding = candidate
        if modulus_error <= rounding and residual <= rounding * min(2 * n, 8 * math.sqrt(n)):
            noise, margin, basis = max(rounding, _DOUBLE_NOISE), 2, EXPLAINED
            break
    else:
        allowed = max(_LARGEST_NOISE, 16 * rounding)
        if modulus_error > max(_LARGEST_NOISE, rounding) or residual > allowed * math.sqrt(n):
            return None
        # One wrong entry is enough to cause the whole residual.
        noise, margin = max(modulus_error, residual / 2, rounding, _DOUBLE_NOISE), 10
        basis = EXPLAINED if is_double_precision(n, modulus_error, residual) else UNEXPLAINED
    tolerance = _ENTRIES_COMPARED * noise
    # Errors along a family of Hadamard matrices leave no residual, so precise input gets a wide margin.
    ceiling = min(1000 * tolerance, max(margin * tolerance, 1e-4), max(2 * tolerance, 0.1))
    return Precision(max(tolerance, _FINEST_INFERRED), ceiling, max(modulus_error, residual / n), basis)


def rounding_steps(values: np.ndarray) -> list[float]:
    """Return the grids that real ``values`` may have been rounded to, as they are for the largest values.

    These come from a number of decimals, a number of significant digits, and single or half precision.
    """
    sizes = np.unique(np.abs(values))
    sizes = sizes[sizes > 1e-100]
    if _whole(sizes * 10):
        return []
    # A value of 1 itself is not rounded, so it does not set the decade.
    top = 0.999 * float(sizes[-1])
    steps = [10.0**-decimals for decimals in range(2, 15) if _whole(sizes * 10.0**decimals)][:1]
    mantissas = sizes / 10.0 ** np.floor(np.log10(sizes))
    decade = 10.0 ** math.floor(math.log10(top))
    steps += [decade * 10.0**-digits for digits in range(14) if _whole(mantissas * 10.0**digits)][:1]
    for dtype in (np.float16, np.float32):
        if top < 6e4 and np.array_equal(sizes.astype(dtype), sizes):
            steps.append(float(np.spacing(dtype(top))))
    return steps


def _whole(values: np.ndarray) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 2e-15 * values).all())
