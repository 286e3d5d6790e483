"""The Hadamard matrix that an approximate one stands for, found however badly the equations are conditioned.

Near a singular point of the variety an error d in the phases leaves a residual of d^2 or less, which doubles cannot
see below d = 1e-8. So the inner products are taken once in extended precision, and only their changes in doubles.
"""

from __future__ import annotations

import numpy as np

from ..support.progress import tick

_STEPS = 150
_FARTHEST = 0.1
_PIECE = 2.0**20
_SPLIT = 0.02


def _inner_products(unit: np.ndarray) -> np.ndarray:
    """Return the inner products of the rows to about 1e-27, for entries scaled to modulus exactly 1.

    Each entry is cut into pieces of 20 bits, whose products and sums are exact in doubles.
    """
    high = np.round(unit * _PIECE) / _PIECE
    middle = np.round((unit - high) * _PIECE**2) / _PIECE**2
    low = unit - high - middle

    def dot(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return x.real * y.real + x.imag * y.imag

    excess = (dot(high, high) - 1) + 2 * dot(high, middle) + dot(middle, middle) + dot(low, 2 * unit - low)
    low = low - unit * excess / 2
    mixed, rest = high @ middle.conj().T, low @ (high + middle + low / 2).conj().T
    return high @ high.conj().T + (mixed + mixed.conj().T) + middle @ middle.conj().T + rest + rest.conj().T


def correction(unit: np.ndarray, directions: np.ndarray | None = None, hurries: bool = False) -> np.ndarray | None:
    """Return small angles that turn ``unit`` into a Hadamard matrix, or ``None`` if none are found.

    The angles are a combination of the orthogonal columns of ``directions``, if that is given. At a double root a
    step goes only half the way, so one that ``hurries`` doubles every other step.
    """
    n = len(unit)
    upper, lower = np.triu_indices(n, 1)
    pairs = np.arange(len(upper))
    start, terms = _inner_products(unit)[upper, lower], unit[upper] * unit[lower].conj()
    tie = None if directions is None else directions / np.linalg.norm(directions, axis=0)
    angles = np.zeros((n, n))
    for count in range(_STEPS if n > 1 else 0):
        tick()
        changes = terms * np.expm1(1j * (angles[upper] - angles[lower]))
        error = start + changes.sum(axis=1)
        floor = 1e-15 * n * np.abs(angles).max() + 1e-26
        if np.linalg.norm(error) <= floor:
            break
        slopes = np.zeros((len(pairs), n, n), dtype=complex)
        slopes[pairs, upper] = 1j * (terms + changes)
        slopes[pairs, lower] = -slopes[pairs, upper]
        jacobian = np.vstack([slopes.real, slopes.imag]).reshape(-1, n * n)
        step = _least_step(jacobian if tie is None else jacobian @ tie, np.r_[error.real, error.imag], floor)
        if step is None or not step.any():
            break
        # No solution is further than a low root of the error, and a longer step comes from a value that is all noise.
        step *= min(1, max(np.abs(angles).max(), 3 * np.abs(error).max() ** (1 / 3)) / np.abs(step).max())
        step *= 1 + hurries * (count % 2)
        angles -= (step if tie is None else tie @ step).reshape(n, n)
        if np.abs(angles).max() > _FARTHEST:
            return None
    return angles if n == 1 or np.abs(error).max() < 1e-14 * n else None


def _least_step(jacobian: np.ndarray, error: np.ndarray, floor: float) -> np.ndarray | None:
    """Return the Gauss-Newton step without the weakest directions, which together hold a tenth of the error.

    A full step would follow a family all the way to its singular point, however near the family the matrix is.
    """
    # LAPACK fails now and then on nearly equal singular values, and says so on the terminal. Weights split them.
    weights = 1 + _SPLIT * np.sin(np.arange(len(error)) ** 2)
    jacobian, error = jacobian * weights[:, None], error * weights
    try:
        left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
    except np.linalg.LinAlgError:
        return None
    parts = (left.T @ error)[singular > 1e-14 * max(singular[0], 1)]
    tails = np.sqrt(np.cumsum(parts[::-1] ** 2))[::-1]
    used = int((tails > max(0.1 * tails.max(initial=0), floor)).sum())
    return right[:used].T @ (parts[:used] / singular[:used]) if used else None
