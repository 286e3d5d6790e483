"""The lemmas, which turn the Hadamard equations into systems whose zeros Newton's method can prove.

Norms are maximum norms. The first two move the centre of a torus, and prove that a true matrix on it is within
``PHASE_RADIUS`` of that centre in every phase.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.dephasing import dephase_angles
from ..exact.proofs import DOUBLE_ERROR
from ..model.existence_bounds import LEAST_ISOLATION, Move, Torus
from ..numerics import symmetry
from ..numerics.equations import equations, jacobian, terms
from .symmetric_torus import of_gram, orbits, rough_entries, sharpened, whole_turns

PHASE_RADIUS = 2.0**-60
LARGEST_ORDER = 40
"""Each lemma inverts a matrix with about n^2 rows."""

_BITS = 91
_RESIDUAL = 2.0 ** (1 - _BITS)
# This covers the rounding of the norms, and of the few operations on them.
_UP = 1 + 1e-9
# Both are stricter than the lemmas need, so that a check with another rough inverse passes too.
_LARGEST_CONTRACTION, _LARGEST_CONDITION = 1 / 8, 2.0**30


def _norm(array: np.ndarray) -> float:
    return float(np.abs(array).sum(axis=1).max(initial=0)) * _UP


def _right_inverse(slopes: np.ndarray, n: int) -> np.ndarray | None:
    try:
        if slopes.shape[0] == slopes.shape[1]:
            inverse = np.linalg.inv(slopes)
        else:
            basis, triangle = np.linalg.qr(slopes.T)
            inverse = np.linalg.solve(triangle, basis.T).T
    except np.linalg.LinAlgError:
        return None
    return inverse if _norm(inverse) * n * n <= _LARGEST_CONDITION else None


def _contracts(left: np.ndarray, right: np.ndarray, size: float, error: float, residual: float, slope: float) -> bool:
    """Test the criterion. One factor is the Jacobian, known to ``error``, and the other its inverse, of this ``size``.

    Within r of the centre the Jacobian changes by at most ``slope`` times r.
    """
    rounding = 2.0**-52 * (len(right) + 2) * _norm(left) * _norm(right)
    contraction = _norm(np.eye(len(left)) - left @ right) + rounding + size * error
    reach = size * residual + (contraction + size * slope * PHASE_RADIUS) * PHASE_RADIUS
    return contraction <= _LARGEST_CONTRACTION and _UP * reach <= PHASE_RADIUS


def _weighted_jacobian(unit: np.ndarray) -> np.ndarray:
    """Differentiate H diag(d) H* above the diagonal, by the phases and the weights outside the first lines."""
    n = len(unit)
    by_phases = jacobian(terms(unit)).reshape(n * n - n, n, n)[:, 1:, 1:].reshape(n * n - n, (n - 1) ** 2)
    return np.hstack([by_phases, equations(terms(unit)[:, 1:])])


def isolated(turns: np.ndarray, denominator: int) -> tuple[Torus, float] | None:
    """Apply Lemma 1, and return also an angle within which no other dephased Hadamard matrix has all its phases."""
    n = len(turns)
    if n > LARGEST_ORDER:
        return None
    inverse = _right_inverse(_weighted_jacobian(rough_entries(dephase_angles(turns), denominator)), n)
    if inverse is None:
        return None
    labels = np.pad(np.arange(1, (n - 1) ** 2 + 1).reshape(n - 1, n - 1), (1, 0))
    torus, of_phases = Torus(denominator, turns, labels), inverse[: (n - 1) ** 2]
    if not (found := sharpened(torus, lambda e: of_phases @ of_gram(e), _BITS)):
        return None
    size, slope = max(_norm(inverse), 1), 8 * n
    if not _contracts(inverse, _weighted_jacobian(found[1]), size, 3 * n * 2.0**-49, _RESIDUAL, slope):
        return None
    isolation = 1 / (2 * size * slope)
    return (found[0], isolation) if isolation >= 2 * LEAST_ISOLATION else None


def is_isolated(entries: np.ndarray) -> bool:
    """Say whether Lemma 1 shows a true Hadamard matrix to be isolated, given its entries rounded to doubles."""
    turns, denominator = whole_turns(np.angle(entries))
    found = isolated(turns, denominator)
    return bool(found and np.abs(found[0].turns / found[0].denominator - turns / denominator).max() < DOUBLE_ERROR)


def _lines(n: int) -> np.ndarray:
    """Return a column that marks the entries of each row, and then of each column."""
    return np.hstack([np.repeat(np.eye(n), n, axis=0), np.tile(np.eye(n), (n, 1))])


def _slack_jacobian(unit: np.ndarray, means: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Differentiate the orbit means of R and the slack terms, by the free angles and then by S, a and b."""
    n = len(unit)
    ratios = unit.conj()[:, None] * unit
    products = np.einsum("ikj,ikl->ijkl", ratios, ratios.conj()).reshape(n * n, n * n)
    by_angles = 1j * (n * directions - products @ directions)
    # S is s - s^T + i (s + s^T), for a real s.
    by_entries = np.einsum("im,ikj->ijmk", np.eye(n), ratios)
    by_skew = (1 + 1j) * by_entries + (-1 + 1j) * by_entries.swapaxes(2, 3)
    whole = np.hstack([by_angles, by_skew.reshape(n * n, n * n), _lines(n)])
    return means.real @ whole.real - means.imag @ whole.imag


def symmetric(torus: Torus, moves: Sequence[Move]) -> Torus | None:
    """Apply Lemma 2 on a torus that the moves fix."""
    n = len(torus.turns)
    if n > LARGEST_ORDER:
        return None
    directions = symmetry.directions(torus.labels)
    real_parts = symmetry.directions(orbits(n, [move._replace(conjugates=False) for move in moves])[0])
    means = np.vstack([real_parts.T, -1j * directions.T])
    means /= np.abs(means).sum(axis=1, keepdims=True)
    unit = rough_entries(dephase_angles(torus.turns), torus.denominator)
    if (inverse := _right_inverse(_slack_jacobian(unit, means, directions), n)) is None:
        return None
    of_angles = inverse[: directions.shape[1]] @ means
    if not (found := sharpened(torus, lambda e: (of_angles @ (unit.conj() * (e @ unit)).ravel()).real, _BITS)):
        return None
    slopes = _slack_jacobian(found[1], means, directions)
    is_proved = _contracts(slopes, inverse, _norm(inverse), 2.0**-46 * n**4, n * _RESIDUAL, 16 * n * n + 12 * n)
    return found[0] if is_proved else None


def is_rigid(unit: np.ndarray, labels: np.ndarray) -> bool:
    """Apply Lemma 3 to the doubles of a true matrix: its torus holds no other class within ``LEAST_ISOLATION``."""
    n = len(unit)
    tall = np.vstack([jacobian(terms(unit)), _lines(n).T]) @ symmetry.directions(labels)
    if (inverse := _right_inverse(tall.T, n)) is None:
        return False
    return _contracts(inverse.T, tall, _norm(inverse.T), n * n * 2.0**-46 + 2 * n * LEAST_ISOLATION, 0, 0)
