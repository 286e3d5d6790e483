"""An exact Hadamard matrix near one whose inner products all split into rotated vanishing sums of roots of unity."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from ..exact.roots import sum_vanishes
from ..model.existence_bounds import Torus
from ..support.progress import tick
from . import symmetric_torus

# An equation gives a coefficient to each free angle, and to 0 its constant term.
_Equation = dict[int, Fraction]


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


def _reduced(equation: _Equation, solved: dict[int, _Equation]) -> _Equation:
    """Replace each angle that is solved for by its value."""
    result = {k: c for k, c in equation.items() if k not in solved}
    for angle in equation.keys() & solved.keys():
        for k, c in solved[angle].items():
            result[k] = result.get(k, 0) + equation[angle] * c
    return {k: c for k, c in result.items() if c}


def _solution(equations: list[_Equation], count: int) -> list[Fraction] | None:
    """Eliminate over the rationals, and leave at 0 the angles that stay free."""
    solved: dict[int, _Equation] = {}
    for given in equations:
        tick()
        if not (equation := _reduced(given, solved)):
            continue
        if not (angle := max(equation)):
            return None
        value = {angle: {k: -c / equation[angle] for k, c in equation.items() if k != angle}}
        solved = {k: _reduced(other, value) if angle in other else other for k, other in solved.items()} | value
    return [solved.get(angle, {}).get(0, Fraction(0)) for angle in range(1, count + 1)]


def exact_point(torus: Torus, tolerance: float) -> Torus | None:
    """Move the centre so that the ratios within each block are exactly roots of unity, and check the result."""
    denominator, turns, labels = torus
    unit, equations = symmetric_torus.rough_entries(turns, denominator), {}
    pairs = list(zip(*np.triu_indices(len(turns), 1)))
    for i, k in pairs:
        if (found := _blocks(unit[i] / unit[k], tolerance)) is None:
            return None
        first, q = found
        for j, m in enumerate(first.tolist()):
            slopes: Counter[int] = Counter()
            for label in (labels[i, j], -labels[k, j], -labels[i, m], labels[k, m]):
                slopes[abs(int(label))] += int(np.sign(label))
            if (key := frozenset(item for item in slopes.items() if item[1])) and key not in equations:
                gap = Fraction(turns[i, j] - turns[k, j] - turns[i, m] + turns[k, m], denominator)
                equations[key] = {angle: Fraction(c) for angle, c in key} | {0: gap - Fraction(round(gap * q), q)}
    if (angles := _solution(list(equations.values()), labels.max())) is None:
        return None
    common = math.lcm(denominator, *(angle.denominator for angle in angles))
    torus = symmetric_torus.turned(torus, [int(angle * common) for angle in angles], common // denominator)
    sums = (Counter(((torus.turns[i] - torus.turns[k]) % common).tolist()) for i, k in pairs)
    return torus if all(sum_vanishes(terms, common) for terms in sums) else None
