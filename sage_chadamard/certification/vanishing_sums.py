"""An exact Hadamard matrix near one whose inner products all split into rotated vanishing sums of roots of unity."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from ..exact.elimination import Echelon
from ..exact.roots import sum_vanishes
from ..model.existence_bounds import Torus
from ..support.progress import tick
from . import symmetric_torus


def _blocks(terms: np.ndarray, tolerance: float) -> tuple[np.ndarray, int] | None:
    """Return for each term the first of its block, and an order of roots of unity that holds the ratios in blocks.

    By Mann's theorem that order is a product of distinct primes up to n.
    """
    n, angles = len(terms), np.angle(terms / terms[:, None])
    primes = (p for p in range(11, n + 1, 2) if all(p % k for k in range(3, p, 2)))
    for q in (2, 6, 30, 210, *(6 * p for p in primes)):
        first = (np.abs((angles * q + math.pi) % math.tau - math.pi) <= q * tolerance).argmax(axis=1)
        if np.abs((first == first[:, None]) @ terms).max() <= n * tolerance:
            return first, q
    return None


def exact_point(torus: Torus, tolerance: float) -> Torus | None:
    """Move the centre so that the ratios within each block are exactly roots of unity, and check the result."""
    denominator, turns, labels = torus
    unit, equations = symmetric_torus.rough_entries(turns, denominator), Echelon()
    met: set[frozenset[tuple[int, int]]] = set()
    pairs = list(zip(*np.triu_indices(len(turns), 1)))
    for i, k in pairs:
        if (found := _blocks(unit[i] / unit[k], tolerance)) is None:
            return None
        tick()
        first, q = found
        for j, m in enumerate(first.tolist()):
            slopes: Counter[int] = Counter()
            for label in (labels[i, j], -labels[k, j], -labels[i, m], labels[k, m]):
                slopes[abs(int(label))] += int(np.sign(label))
            if (key := frozenset(item for item in slopes.items() if item[1])) and key not in met:
                met.add(key)
                gap = Fraction(turns[i, j] - turns[k, j] - turns[i, m] + turns[k, m], denominator)
                # The later angles are solved for first, so each is entered under the negative of its label.
                if equations.add({-label: c for label, c in key}, {0: Fraction(round(gap * q), q) - gap}):
                    return None
    solution = equations.solution([side.get(0, Fraction(0)) for side in equations.sides()])
    angles = [solution.get(-label, Fraction(0)) for label in range(1, labels.max() + 1)]
    common = math.lcm(denominator, *(angle.denominator for angle in angles))
    torus = symmetric_torus.turned(torus, [int(angle * common) for angle in angles], common // denominator)
    sums = (Counter(((torus.turns[i] - torus.turns[k]) % common).tolist()) for i, k in pairs)
    return torus if all(sum_vanishes(terms, common) for terms in sums) else None
