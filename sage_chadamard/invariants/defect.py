"""The defect: the dimension of the first-order deformations that keep a dephased matrix Hadamard.

The unknowns are the phases, less the 2n - 1 of rephasing, and each ordered pair of rows gives one equation.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..core.profiles import primes_with_roots
from ..kernels._kernels import row_reduce
from ..numerics.equations import by_phases, jacobian, normal_matrix, ranks, terms
from ..support.progress import tick

LARGEST_EXACT_Q = 512
LARGEST_EXACT_ORDER = 128
QUICK_WORK = 2e10
"""Multiplications modulo a prime that take a second or two."""

_PRIME_BOUND = 1 << 25
_BLOCK = 256
_WORK_PER_LIFT = 10_000


def cost(n: int) -> int:
    """Return about how many entries the equations of order n have."""
    return n**3 * (n - 1)


class Nullities:
    """Counts the singular values up to a bound, beyond those of rephasing, and remembers its work on each matrix.

    With a ``finest`` tolerance it counts through the normal equations, which is many times faster.
    """

    def __init__(self, finest: float) -> None:
        self.finest = finest
        self._ranks: dict[bytes, Callable[[float], np.ndarray]] = {}

    def of(self, unit: np.ndarray, bound: float) -> int:
        n = len(unit)
        if self.finest:
            return _eigenvalues_below(normal_matrix(unit), bound**2) - (2 * n - 1)
        if (key := unit.tobytes()) not in self._ranks:
            self._ranks[key] = ranks(jacobian(terms(unit)))
        return max((n - 1) ** 2 - int(self._ranks[key](bound)), 0)


def _eigenvalues_below(symmetric: np.ndarray, bound: float) -> int:
    """By Sylvester's law, the count for a corner and that for its Schur complement add up. The matrix is used up."""
    count, size = 0, len(symmetric)
    symmetric.flat[:: size + 1] -= bound
    for start in range(0, size, _BLOCK):
        tick()
        end = start + _BLOCK
        values, vectors = np.linalg.eigh(symmetric[start:end, start:end])
        count += int((values <= 0).sum())
        side = symmetric[end:, start:end] @ vectors
        scaled = side / np.where(values == 0, -bound, values)
        for row in range(0, size - end, _BLOCK):
            stop = row + _BLOCK
            symmetric[end + row : end + stop, end : end + stop] -= side[row:stop] @ scaled[:stop].T
    return count


def butson_defect(exponents: np.ndarray, q: int, work: float = math.inf) -> int | None:
    """Return the defect exactly, or ``None`` if that takes more than so much work.

    Modulo a prime the kernel can only grow, so its dimension is an upper bound. It is also a lower bound once the
    kernel lifts to the cyclotomic integers: a lift that is small enough solves the equations modulo a number larger
    than any conjugate of their values, and so solves them.
    """
    n = len(exponents)
    units = [k for k in range(1, q + 1) if math.gcd(k, q) == 1]
    rows, others = np.nonzero(~np.eye(n, dtype=bool))
    ratios = (exponents[rows] - exponents[others]).astype(np.int64)
    best: tuple[int, list[int]] | None = None
    lift, modulus = np.zeros(0, dtype=object), 1
    for prime, root in primes_with_roots(q, _PRIME_BOUND):
        if (work := work - len(units) * n**6) < 0:
            return None
        powers = np.array([pow(root, k, prime) for k in range(q)], dtype=np.uint64)
        kernels: list[np.ndarray] = []
        for k in units:
            tick()
            system = by_phases(powers[ratios * k % q].astype(np.int32), (rows, others))[:, 1:, 1:] % prime
            system = np.ascontiguousarray(system.reshape(len(rows), -1), dtype=np.uint64)
            pivots = row_reduce(system, prime)
            if len(pivots) == system.shape[1]:
                return 0
            if best is None or (-len(pivots), pivots) < best:
                # All earlier reductions were unlucky: they lost rank, or delayed a pivot.
                best, modulus, kernels = (-len(pivots), pivots), 1, []
            if pivots != best[1]:
                break
            kernels.append(np.delete(system[: len(pivots)], pivots, axis=1).ravel() % prime)
        if len(kernels) < len(units):
            continue
        if (work := work - _WORK_PER_LIFT * len(units) * len(kernels[0])) < 0:
            return None
        # From the values at the conjugates of the root to the coefficients of its powers.
        vandermonde = powers[np.outer(units, range(len(units))) % q]
        augmented = np.hstack([vandermonde, np.array(kernels, dtype=np.uint64)])
        row_reduce(augmented, prime)
        residues = (augmented[:, len(units) :] % prime).ravel().astype(object)
        lift = residues if modulus == 1 else lift + modulus * ((residues - lift) * pow(modulus, -1, prime) % prime)
        modulus *= prime
        if best is not None and _has_small_multiple(lift, modulus, (modulus - 1) // (2 * n * len(units))):
            return (n - 1) ** 2 + best[0]
    raise ArithmeticError("ran out of primes")


def _has_small_multiple(residues: np.ndarray, modulus: int, bound: int) -> bool:
    """Look for a non-zero denominator up to ``bound`` that brings all the residues within ``bound`` of 0."""
    denominator, limit = 1, math.isqrt(modulus // 2)
    while denominator <= bound:
        scaled = residues * denominator % modulus
        large = np.flatnonzero(np.minimum(scaled, modulus - scaled) > bound)
        if not len(large):
            return True
        factor = Fraction(scaled[large[0]], modulus).limit_denominator(limit).denominator
        if factor == 1:
            break
        denominator *= factor
    return False
