"""Theorems that rule out Butson matrices with no search."""

from __future__ import annotations

from ..support.arguments import MAX_ORDER


def obstruction(n: int, q: int) -> str | None:
    """Return a theorem by which there is no BH(n, q), or ``None`` if none of ours applies."""
    if not 1 < n <= MAX_ORDER:
        return None
    if q == 2 and n > 2 and n % 4:
        return "the order of a real Hadamard matrix is 1, 2 or a multiple of 4"
    # Every divisor above 1 is a sum of prime ones, so they need not be told apart.
    divisors = [d for d in range(2, n + 1) if q % d == 0]
    weights = {0}
    for weight in range(2, n + 1):
        if any(weight - d in weights for d in divisors):
            weights.add(weight)
    if n not in weights:
        return f"by Lam and Leung's theorem no {n} roots add up to 0, since {n} is not a sum of primes that divide {q}"
    return None
