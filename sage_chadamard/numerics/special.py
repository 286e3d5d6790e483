"""Special points: where more automorphisms hold, or more singular values of the Jacobian vanish, than just beside them.

Solvers are drawn to such points, and stop short of them, often on a family that passes through.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..core.constants import DENSE_ORDER, DOUBLE_NOISE, FINEST, NEAR, OF_A_SYMMETRY, OF_DOUBLES, SENSITIVITY
from ..core.phases import Phases
from ..core.pivot_search import Unsettled, search
from ..core.precision import ROUNDED_EXACT
from . import newton
from .distance import best_pivot, difference, narrowing
from .equations import differences, equations, jacobian, ranks, residual, terms
from .symmetry import symmetrised

# Each move reaches a point where more families cross, and few matrices lie on a longer chain of them.
_MOVES, _DEFLATION_STEPS = 4, 40


def special_point(unit: np.ndarray, tolerance: float, within: float = NEAR) -> np.ndarray | None:
    """Return the most special Hadamard matrix that is found within a distance, if it gains what the tolerance hides."""
    point = unit
    for _ in range(_MOVES):
        candidates = _candidates(point, tolerance, within)
        near = (p for p in candidates if p is not None and distance_between(unit, p) <= within)
        if (better := next(near, None)) is None:
            break
        point, tolerance = better, FINEST
    return None if point is unit else point


def distance_between(unit: np.ndarray, other: np.ndarray) -> float:
    """Return the distance of two matrices as their lines stand, at the pivot where it is least."""
    return best_pivot(difference(unit, other))[1]


def symmetric_point(unit: np.ndarray, width: float, tolerance: float) -> np.ndarray | None:
    """Return a Hadamard matrix with the automorphisms that show at this width, unless all hold to the tolerance.

    It raises ``Unsettled`` if the phases are too dense for the width, or no such matrix is found.
    """
    found = search(Phases(unit, ROUNDED_EXACT, None).numerical_pivots(width))
    if found.deviation <= tolerance:
        return None
    if (point := newton.polished(*symmetrised(unit, found.generators))) is None:
        raise Unsettled
    return point


def _candidates(unit: np.ndarray, tolerance: float, within: float) -> Iterator[np.ndarray | None]:
    """Yield more symmetric points and then more singular ones, the boldest of each first."""
    n = len(unit)
    for width in narrowing(OF_A_SYMMETRY * within, tolerance):
        with suppress(Unsettled):
            if (point := symmetric_point(unit, width, tolerance)) is None:
                break
            yield point
    if n <= DENSE_ORDER:
        rank, scale = ranks(jacobian(terms(unit))), SENSITIVITY * math.sqrt(n)
        lower = {int(rank(scale * width)) for width in narrowing(NEAR, tolerance / 8)}
        yield from (_deflated(unit, k) for k in sorted(lower) if k < rank(scale * tolerance / 8))


def _deflated(unit: np.ndarray, rank: int) -> np.ndarray | None:
    """Return a Hadamard matrix nearby whose Jacobian J has only this rank, or ``None``.

    The large singular values keep the matrix Hadamard. Along the others, the step makes J v vanish for a few random
    vectors v among them. That involves the second derivatives, which are a Jacobian too.
    """
    n, random = len(unit), np.random.default_rng(0)

    def linearised(angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        products = terms(unit * np.exp(1j * angles))
        return np.linalg.svd(jacobian(products), compute_uv=False)[rank:], products

    def step(_: np.ndarray, products: np.ndarray, angles: np.ndarray) -> np.ndarray:
        left, singular, right = np.linalg.svd(slopes := jacobian(products))
        regular = right[:rank].T @ (left[:, :rank].T @ equations(products.sum(axis=1)) / singular[:rank])
        vectors = random.standard_normal((3, n * n - rank)) @ right[rank:] / n
        seconds = [left[:, rank:].T @ jacobian(1j * products * differences(v.reshape(n, n))) for v in vectors]
        errors = (vectors @ slopes.T @ left[:, rank:]).ravel() - np.vstack(seconds) @ regular
        weak = newton.cautious_step(np.vstack(seconds) @ right[rank:].T, errors, DOUBLE_NOISE)
        change = regular + right[rank:].T @ weak
        return change.reshape(n, n) * (np.abs(angles).max() <= OF_A_SYMMETRY * NEAR)

    with suppress(np.linalg.LinAlgError):
        angles, error = newton.gauss_newton(linearised, step, np.zeros((n, n)), _DEFLATION_STEPS, OF_DOUBLES)
        if error <= FINEST and residual(point := unit * np.exp(1j * angles)) <= OF_DOUBLES * n:
            return point
    return None
