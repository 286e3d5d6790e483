"""The second check of unbiased vectors and their boxes, in exact integers. It imports nothing of the package.

Each double is taken as an integer over 2^60, and ``_UNIT`` bounds how far such a number is from the unit circle.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

_SCALE = 1 << 60
_UNIT = Fraction(1, 10**14)


def _integers(array: np.ndarray) -> Any:
    return np.frompyfunc(int, 1, 1)(np.rint(array * float(_SCALE)))


def _are_unimodular(array: np.ndarray) -> bool:
    squares = _integers(array.real) ** 2 + _integers(array.imag) ** 2
    return bool(abs(squares - _SCALE**2).max(initial=0) <= _UNIT * _SCALE**2)


def holds(matrix: np.ndarray, radius: float, vectors: np.ndarray, boxes: np.ndarray) -> bool:
    """Check that each vector is nearly unbiased, and that each box of positive half-width has a solution of its own.

    That is checked for every Hadamard matrix whose entries are within the radius of those given.
    """
    if not (np.isfinite(vectors).all() and _are_unimodular(matrix) and _are_unimodular(vectors)):
        return False
    if np.abs(vectors[:, 0] - 1).max(initial=0) > _UNIT:
        return False
    inner = [_inner_box(matrix, Fraction(radius), vector, Fraction(box)) for vector, box in zip(vectors, boxes)]
    if None in inner:
        return False
    # Two vectors in boxes that meet would differ by no more than the two half-widths.
    proved, widths = vectors[boxes > 0], np.array(inner, dtype=float)[boxes > 0] + 1e-13
    apart = (np.abs(proved[:k] - vector).max(axis=1) > widths[:k] + widths[k] for k, vector in enumerate(proved))
    return all(row.all() for row in apart)


def _inner_box(matrix: np.ndarray, radius: Fraction, vector: np.ndarray, box: Fraction) -> Fraction | None:
    """Return how near the one solution in the box is, or ``None`` if the check fails.

    The map x - Y f(x) has the solutions for its fixed points, if Y is invertible. It must contract the box into itself.
    """
    n, error = len(matrix), radius + 4 * _UNIT
    a, b, c, d = map(_integers, (matrix.real.T, matrix.imag.T, vector.real, vector.imag))
    real, imaginary = a * c + b * d, a * d - b * c
    x, y = real.sum(axis=1), imaginary.sum(axis=1)
    values, one = x * x + y * y - n * _SCALE**4, _SCALE**4
    if Fraction(abs(values).max(), one) > 8 * n * n * (error + Fraction(1, 10**12)):
        return None
    if not box:
        return box
    values, slopes = values[1:], 2 * (y[:, None] * real - x[:, None] * imaginary)[1:, 1:]
    inverse = _integers(np.linalg.pinv((slopes / one).astype(float)))
    # These bound the moduli of the inner products from above, since 2ab <= a^2 + b^2.
    root = Fraction(n**0.5)
    size = (root + Fraction(n * one + abs(values).max(), one) / root) / 2
    norm = Fraction(abs(inverse).sum(axis=1).max(), _SCALE)
    step = Fraction(abs(inverse @ values).max(), _SCALE * one) + norm * n * error * (2 * size + n * error)
    mismatch = abs(inverse @ slopes - np.eye(n - 1, dtype=object) * (_SCALE * one)).sum(axis=1).max()
    contraction = Fraction(mismatch, _SCALE * one) + norm * 2 * (n - 1) * (n + size) * (box + error)
    return step / (1 - contraction) if step + contraction * box < box else None
