"""The 4-profile over the row quadruples that hold one given row, for matrices that are not real.

It costs n^4 steps a row, so the search turns to it only after nauty has met inequivalent pivots that look alike. That
happens where a matrix is built from a real one with a small group.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

# Below this order nauty is quick anyway, and above the next the profile costs minutes.
LEAST_ORDER, GREATEST_ORDER = 24, 360
# Canonical keys depend on these three limits.
LARGEST_PROFILED_Q = 4096

# Sums of n products of two residues stay exact in doubles.
_PRIME_BOUND = 1 << 21


def primes_with_roots(q: int, bound: int) -> Iterator[tuple[int, int]]:
    """Yield primes that are 1 modulo q, from ``bound`` downwards, each with an element of order q."""
    divisors = [d for d in range(1, q) if q % d == 0]
    for prime in range((bound - 2) // q * q + 1, 2, -q):
        if all(prime % d for d in range(2, math.isqrt(prime) + 1)):
            candidates = (pow(base, (prime - 1) // q, prime) for base in range(2, prime))
            yield prime, next(root for root in candidates if all(pow(root, d, prime) != 1 for d in divisors))


def exact_profile(exponents: np.ndarray, q: int, row: int) -> list[int]:
    """Return a hash for each row of the squared moduli of its sums, taken modulo a prime so that they are exact."""
    prime, root = next(primes_with_roots(q, _PRIME_BOUND))
    roots = np.array([pow(root, k, prime) for k in range(q)], dtype=float)
    ratios = (exponents - exponents[row]) % q
    plain, inverse = roots[ratios], roots[-ratios]
    signatures = []
    for own in ratios:
        sums = (roots[ratios - own] @ plain.T).astype(np.int64) % prime
        conjugates = (roots[own - ratios] @ inverse.T).astype(np.int64) % prime
        squares = sums * conjugates % prime
        lines = (squares * squares * squares % 1_000_003).sum(axis=1)
        signatures.append(int((lines * lines % 998_244_353).sum()))
    return signatures


def numerical_profile(unit: np.ndarray, row: int) -> float:
    """Return a function of the moduli that moves by less than the dephased entries do."""
    n = len(unit)
    ratios = unit * unit[row].conj()
    means = np.array([(np.abs((ratios * own.conj()) @ ratios.T / n) ** 4).mean() for own in ratios])
    # A sum has three dephased factors, and the fourth power and the square multiply its error by 4 and by 2.
    return float((means + means**2).mean() / 36)
