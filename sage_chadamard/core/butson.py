"""Butson matrices as small integers modulo q."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..kernels import _kernels
from ..support.saving import saved
from .precision import Precision

LARGEST_Q = 1 << 16
"""Above this, roots of unity are treated like other exact numbers: the tables of the search grow with q."""

# Any phase typed with three decimals is a root of unity, but nobody means it as one.
_LARGEST_RECOGNISED_Q = 360


@saved("roots")
class Butson(NamedTuple):
    """The dephased exponents of a matrix modulo the least q, and the largest angle that rounding to them took."""

    exponents: np.ndarray
    q: int
    misfit: float = 0.0


def dephased(exponents: np.ndarray, q: int, misfit: float = 0.0) -> Butson:
    """Return the Butson class of any integer exponents modulo q."""
    return of_reduced((exponents % q).astype(np.intc, copy=False), q, misfit)


def of_reduced(exponents: np.ndarray, q: int, misfit: float = 0.0) -> Butson:
    """As ``dephased``, for C integers from 0 to q - 1."""
    result = np.empty(exponents.shape, dtype=np.intc)
    return Butson(result, _kernels.dephase_exponents(exponents, q, result), misfit)


def widest_tolerance(q: int) -> float:
    """Return the tolerance up to which the q-th roots stay well apart."""
    return math.pi / (2 * q)


def largest_q(n: int, precision: Precision) -> int:
    """Return the largest q to look for: beyond it, an arbitrary phase would too often be near a root by chance."""
    significant = math.sqrt(0.01 / precision.tolerance)
    likely = significant if significant < _LARGEST_RECOGNISED_Q else _LARGEST_RECOGNISED_Q
    # On a small matrix, calls of max and min would show in the time.
    at_least, at_most = 2 * n if n > 12 else 24, math.pi / (2 * precision.ceiling)
    likely = likely if likely > at_least else at_least
    return int(likely if likely < at_most else at_most)


def nearest_roots(turns: np.ndarray, precision: Precision, limit: int | None = None) -> Butson | None:
    """Round the dephased phases to the roots of unity of least order that fit. Orthogonality is not checked."""
    exponents = np.empty(turns.shape, dtype=np.intc)
    # Two entries that round to the same root are then within the tolerance of each other.
    limit = limit or largest_q(len(turns), precision)
    q, misfit = _kernels.nearest_roots(turns, precision.tolerance / 2, limit, exponents)
    return Butson(exponents, q, misfit) if q else None


def recognise(turns: np.ndarray, precision: Precision, residual: float, limit: int | None = None) -> Butson | None:
    """Round the dephased matrix to roots of unity, if they fit and are exactly orthogonal."""
    found = nearest_roots(turns, precision, limit)
    # For these q the inner products lie in a lattice whose shortest vector has length 1.
    if found is None or (found.q in (2, 3, 4, 6) and residual + 2 * len(turns) * found.misfit < 0.5):
        return found
    return None if _kernels.non_orthogonal_rows(found.exponents, found.q) else found


def root_of_unity(k: int, q: int) -> complex:
    """Return exp(2 pi i k / q), with no rounding error on the axes."""
    quarter, rest = divmod(4 * k, q)
    return (1, 1j, -1, -1j)[quarter % 4] * cmath.rect(1, math.pi / 2 * (rest / q)) + 0j


@lru_cache(maxsize=32)
def roots_of_unity(q: int) -> np.ndarray:
    """Return the powers of exp(2 pi i / q), as a shared array that cannot be changed."""
    roots = np.array([root_of_unity(k, q) for k in range(q)])
    roots.flags.writeable = False
    return roots
