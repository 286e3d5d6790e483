"""Entries and inner products of rational turns, in fixed point. ``docs/background/lemmas.md`` has the bounds."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

_GUARD = 32


@lru_cache(maxsize=8)
def _full_turn(bits: int) -> int:
    """Return 2 pi by Machin's formula, with an error below 2 in the last place."""

    def arccot(x: int) -> int:
        return sum(((-1) ** k << bits + _GUARD) // ((2 * k + 1) * x ** (2 * k + 1)) for k in range(bits // 4 + 2))

    return 32 * arccot(5) - 8 * arccot(239) >> _GUARD


def cosines_and_sines(turns: np.ndarray, denominator: int, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Return them times 2^bits as Python integers, each with an error below 2."""
    places: dict[int, int] = {}
    index = np.reshape([places.setdefault(t % denominator, len(places)) for t in turns.flat], turns.shape)
    shift, half = bits + _GUARD, denominator // 2
    angles = ((np.array(list(places), dtype=object) + half) % denominator - half) * _full_turn(shift) // denominator
    term = np.full(len(places), 1 << shift, dtype=object)
    sums, k, size = [term, 0 * term, 0 * term, 0 * term], 0, 0.0
    while size > -shift:
        k += 1
        term = (term * angles >> shift) // k
        sums[k % 4] = sums[k % 4] + term
        size += math.log2(3.2 / k)
    return (sums[0] - sums[2] >> _GUARD)[index], (sums[1] - sums[3] >> _GUARD)[index]


def doubles(real: np.ndarray, imaginary: np.ndarray, bits: int) -> np.ndarray:
    """Round each part to the nearest double."""
    return (real / (1 << bits)).astype(float) + 1j * (imaginary / (1 << bits)).astype(float)


def errors(real: np.ndarray, imaginary: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the two parts of HH* without its diagonal, exactly, in twice as many bits."""
    mixed = imaginary @ real.T
    gram = real @ real.T + imaginary @ imaginary.T
    np.fill_diagonal(gram, 0)
    return gram, mixed - mixed.T
