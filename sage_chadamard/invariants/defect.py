"""The defect: the dimension of the first-order deformations that keep a dephased matrix Hadamard.

The unknowns are the phases, less the 2n - 1 of rephasing, and each ordered pair of rows gives one equation.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..core.precision import Precision
from ..core.profiles import primes_with_roots
from ..kernels._kernels import row_reduce
from ..numerics.newton import normal_matrix
from ..numerics.tolerance_range import ambiguity
from ..support.progress import tick

SENSITIVITY = 4
"""An error in the phases moves a singular value by up to about this many times sqrt(n) as much."""

MARGIN = 3
"""The solver may be heading for a matrix that is so many times as far as the nearest."""

LARGEST_EXACT_Q = 512
LARGEST_EXACT_ORDER = 128
LARGEST_QUICK_SVD = 32
FINEST_BY_INERTIA = 2e-6
QUICK_WORK = 2e10
"""Multiplications modulo a prime that take a second or two."""

_PRIME_BOUND = 1 << 25
_BLOCK = 256
_WORK_PER_LIFT = 10_000


def cost(n: int) -> int:
    """Return about how many entries the equations of order n have."""
    return n**3 * (n - 1)


def _system(plus: np.ndarray, minus: np.ndarray, pairs: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    count, n = plus.shape
    system = np.zeros((count, n, n), dtype=plus.dtype)
    system[np.arange(count), pairs[0]] = plus
    system[np.arange(count), pairs[1]] = minus
    return system


def numerical_defect(nullity: Callable[[float], int], n: int, precision: Precision) -> int:
    """``nullity`` counts the singular values up to a bound. An error of t in each phase moves them by 2nt at most.

    An inferred tolerance is eight times the error, and its margin is for errors that move them far less than that.
    """
    low, high = precision[:2]
    tolerances = (low, low) if precision.is_given else (low / 8, max(low, high / math.sqrt(n)) / 2)
    defects = [nullity(2 * n * tolerance) for tolerance in tolerances]
    if defects[0] != defects[1]:
        raise ambiguity("the defect", list(zip(defects, tolerances)), precision.tolerance)
    return defects[0]


def by_singular_values(unit: np.ndarray) -> Callable[[float], int]:
    """Return a function from a bound to the nullity of the equations, if singular values up to it count as 0."""
    n = len(unit)
    pairs = np.triu_indices(n, 1)
    products = unit[pairs[0]] * unit[pairs[1]].conj()
    system = _system(products, -products, (pairs[0], pairs[1])).reshape(-1, n * n)
    singular = np.linalg.svd(np.vstack([system.real, system.imag]), compute_uv=False) if n > 1 else np.zeros(0)
    return lambda bound: (n - 1) ** 2 - int((singular[: (n - 1) ** 2] > bound).sum())


def by_inertia(unit: np.ndarray) -> Callable[[float], int]:
    """Count through the normal equations, many times faster, at tolerances from ``FINEST_BY_INERTIA``."""
    known: dict[float, int] = {}

    def nullity(bound: float) -> int:
        # The count grows with the bound, so it is known between two that agree.
        if agreed := {k for x, k in known.items() if x <= bound} & {k for x, k in known.items() if x >= bound}:
            return agreed.pop()
        known[bound] = _eigenvalues_below(normal_matrix(unit), bound**2) - (2 * len(unit) - 1)
        return known[bound]

    return nullity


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
            products = powers[ratios * k % q]
            system = _system(products, prime - products, (rows, others))[:, 1:, 1:].reshape(len(rows), -1)
            system = np.ascontiguousarray(system)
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
