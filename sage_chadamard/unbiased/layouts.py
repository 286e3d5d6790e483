"""The ways in which people store k bases of dimension d in one array. Read ``cuts``."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

# Lengths and right angles are only recognised here. How well they hold is judged when the set is built.
_ROUGHLY = 0.1


def cuts(array: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each way of cutting an array into bases, in words and as a stack of matrices with vectors for columns.

    The vectors of each basis are orthogonal and have length 1. They need not stand together in the array.
    """
    seen: list[np.ndarray] = []
    for parts, numbers in _complex_readings(np.squeeze(array)):
        for words, vectors in _vector_readings(numbers):
            bases = _grouped(vectors)
            if bases is not None and not any(np.array_equal(bases, other) for other in seen):
                seen.append(bases)
                yield words + parts, bases


def _complex_readings(array: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    yield "", array
    for axis in (axis for axis, length in enumerate(array.shape) if length % 2 == 0 and not array.imag.any()):
        real, imaginary = np.split(array, 2, axis)
        yield f", with the real and imaginary parts as the halves of axis {axis}", np.squeeze(real + 1j * imaginary)
        real, imaginary = (array.take(range(first, array.shape[axis], 2), axis) for first in (0, 1))
        yield f", with the real and imaginary parts in turn along axis {axis}", np.squeeze(real + 1j * imaginary)


def _vector_readings(array: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the array as rows that may be the vectors."""
    for axis, d in enumerate(array.shape):
        if d > 1 and array.size % d**2 == 0 and array.size > d**2:
            words = ("columns", "rows")[axis] if array.ndim == 2 else f"lines along axis {axis}"
            yield f"the {words}", np.moveaxis(array, axis, -1).reshape(-1, d)
    for d in range(2, math.isqrt(array.size // 2) + 1):
        if array.ndim > 2 or array.size % d**2 or array.size > d**2 * (d + 1):
            continue
        for numbers, by in [(array.ravel(), ""), (array.T.ravel(), " by columns")][: array.ndim]:
            yield f"each {d} numbers in turn{by}", numbers.reshape(-1, d)
            yield f"the columns of {d} x {d} blocks{by}", numbers.reshape(-1, d, d).transpose(0, 2, 1).reshape(-1, d)
        if array.ndim == 1:
            yield f"the columns of {d} long rows", array.reshape(d, -1).T


def _grouped(vectors: np.ndarray) -> np.ndarray | None:
    """Return the vectors as orthonormal bases, in the order in which they stand, or ``None`` if they are none."""
    d, lengths = vectors.shape[1], np.linalg.norm(vectors, axis=1)
    if not lengths.min() > 0:
        return None
    # Rounded vectors of length 1 keep their digits, which show their precision.
    vectors = vectors / np.where(np.abs(lengths - 1) < _ROUGHLY / 10, 1, lengths)[:, None]
    left, groups = np.arange(len(vectors)), []
    while len(left):
        overlaps = np.abs(vectors[left] @ vectors[left[0]].conj())
        group = np.r_[left[0], left[overlaps < _ROUGHLY / math.sqrt(d)][: d - 1]]
        if len(group) < d or np.abs(vectors[group].conj() @ vectors[group].T - np.eye(d)).max() > _ROUGHLY:
            return None
        groups.append(group)
        left = np.setdiff1d(left, group)
    return vectors[np.array(groups)].transpose(0, 2, 1)
