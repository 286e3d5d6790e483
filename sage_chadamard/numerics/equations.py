"""The equations of a Hadamard matrix in its n^2 phases: one inner product for each pair of rows, and their Jacobian."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

_PIECE = 2.0**20


def residual(unit: np.ndarray) -> float:
    """Return the largest modulus of an entry of HH* - nI."""
    return float(np.abs(unit @ unit.conj().T - len(unit) * np.eye(len(unit))).max())


@lru_cache(maxsize=8)
def row_pairs(n: int) -> tuple[np.ndarray, ...]:
    """Return the upper and the lower row of each pair."""
    return np.triu_indices(n, 1)


def terms(unit: np.ndarray) -> np.ndarray:
    """Return the n terms of each inner product above the diagonal, as a row."""
    upper, lower = row_pairs(len(unit))
    return unit[upper] * unit[lower].conj()


def differences(angles: np.ndarray) -> np.ndarray:
    """Return the angles by which those terms turn, when the entries turn by these."""
    upper, lower = row_pairs(len(angles))
    return angles[upper] - angles[lower]


def equations(values: np.ndarray) -> np.ndarray:
    """Split complex equations, one to a row, into their real and then their imaginary parts."""
    return np.concatenate([values.real, values.imag])


def inner_products(unit: np.ndarray) -> np.ndarray:
    """Return those above the diagonal to about 1e-27, for entries scaled to modulus exactly 1.

    Near a singular point an error d in the phases leaves a residual of d^2 or less, which doubles cannot see below
    d = 1e-8. So each entry is cut into pieces of 20 bits, whose products and sums are exact in doubles.
    """
    high = np.round(unit * _PIECE) / _PIECE
    middle = np.round((unit - high) * _PIECE**2) / _PIECE**2
    low = unit - high - middle

    def dot(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return x.real * y.real + x.imag * y.imag

    excess = (dot(high, high) - 1) + 2 * dot(high, middle) + dot(middle, middle) + dot(low, 2 * unit - low)
    low = low - unit * excess / 2
    mixed, rest = high @ middle.conj().T, low @ (high + middle + low / 2).conj().T
    products = high @ high.conj().T + (mixed + mixed.conj().T) + middle @ middle.conj().T + rest + rest.conj().T
    return products[row_pairs(len(unit))]


def by_phases(slopes: np.ndarray, pairs: tuple[np.ndarray, ...]) -> np.ndarray:
    """Spread the slopes of the terms of these pairs of rows over the n x n phases. They may lie in any ring."""
    count, n = slopes.shape
    system = np.zeros((count, n, n), dtype=slopes.dtype)
    system[np.arange(count), pairs[0]], system[np.arange(count), pairs[1]] = slopes, -slopes
    return system


def jacobian(terms: np.ndarray) -> np.ndarray:
    """Return the derivatives of the real ``equations`` with these terms, by all n^2 phases."""
    n = terms.shape[1]
    return equations(by_phases(1j * terms, row_pairs(n))).reshape(-1, n * n)


def normal_matrix(unit: np.ndarray) -> np.ndarray:
    """Return J^T J for the Jacobian J, in O(n^4) steps where the product would take O(n^6)."""
    n = len(unit)
    normal = np.empty((n, n, n, n))
    for i, row in enumerate(unit):
        ratios = row * unit.conj()
        normal[i] = -(ratios.T[:, :, None] * ratios.conj()).real
        normal[i, :, i] -= normal[i].sum(axis=1)
    return normal.reshape(n * n, n * n)


def ranks(matrices: np.ndarray) -> Callable[[float], np.ndarray]:
    """Return the rank of a matrix, or of each of a stack, as a function of the largest singular value that is zero."""
    singular = np.linalg.svd(matrices, compute_uv=False) if matrices.size else np.zeros((*matrices.shape[:-2], 0))
    return lambda bound: (singular > bound).sum(axis=-1)
