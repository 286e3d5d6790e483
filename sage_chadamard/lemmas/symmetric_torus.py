"""The symmetries of a numerical matrix, the exact torus of all matrices that share them, and moving its centre.

``polished`` and ``sharpened`` move it by Newton's method, and ``exact_point`` onto vanishing sums of roots of unity.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..core.constants import OF_DOUBLES
from ..core.dephasing import dephase_angles
from ..core.phases import Phases
from ..core.pivot_search import search, transporter
from ..exact.elimination import Echelon
from ..exact.roots import sum_vanishes
from ..groups.permutations import as_pair
from ..model.existence_bounds import Move, Torus
from ..numerics import newton
from ..numerics import symmetry as symmetries
from ..numerics.equations import equations, residual
from ..support.progress import tick
from . import fixed_point

_DOUBLE_BITS = 56
# A step must gain so many bits, and the inner products are taken with so many to spare.
_LEAST_GAIN, _SPARE_BITS = 6, 16


class Symmetry(NamedTuple):
    """The order of the group, the ``images`` that are equivalent to the matrix, and moves that generate all this.

    An image is given by whether it is conjugated, and whether it is transposed.
    """

    order: int
    images: list[tuple[bool, bool]]
    moves: list[Move]


def symmetry(phases: Phases, tolerance: float) -> Symmetry:
    """Search at this tolerance, or raise ``Unsettled``."""
    pivots = phases.numerical_pivots(tolerance)
    group = search(pivots)
    moves, images = [Move(*as_pair(g)) for g in group.generators], []
    for conjugates, transposes in ((True, False), (False, True), (True, True)):
        image = phases.conjugate() if conjugates else phases
        if found := transporter(pivots, (image.transpose() if transposes else image).numerical_pivots(tolerance), list):
            moves.append(Move(*as_pair(found.permutation), conjugates, transposes))
            images.append((conjugates, transposes))
    return Symmetry(group.order, images, moves)


def whole_turns(angles: np.ndarray, multiple: int = 1) -> tuple[np.ndarray, int]:
    """Return Python integers and their denominator, all divisible by ``multiple``, for angles in radians."""
    turns = np.rint(angles / math.tau * 2.0**_DOUBLE_BITS).astype(np.int64)
    return turns.astype(object) * multiple, multiple << _DOUBLE_BITS


def orbits(n: int, moves: Sequence[Move], misfits: Sequence[np.ndarray] = ()) -> tuple[np.ndarray, np.ndarray]:
    """Return labels for the arrays that the moves fix, and a solution c of c - move(c) = misfit for all of them."""
    return symmetries.orbits(n, [move.of(symmetries.cells(n)) for move in moves], misfits)


def symmetric_torus(unit: np.ndarray, moves: Sequence[Move]) -> Torus | None:
    """Return a torus near the matrix on which every move holds exactly, or ``None`` if they do not hold together.

    With the means of its rows and columns removed, the misfit of a move is c - move(c) for the correction c.
    """
    n = len(unit)
    turns, denominator = whole_turns(np.angle(unit), 2 * n * n)

    def misfit(move: Move) -> np.ndarray:
        change = (dephase_angles(move.of(turns) - turns) + denominator // 2) % denominator - denominator // 2
        change = change - change.sum(axis=0) // n
        return change - change.sum(axis=1)[:, None] // n

    labels, offsets = orbits(n, moves, [misfit(move) for move in moves])
    torus = Torus(denominator, turns + offsets, labels)
    images = (Torus(denominator, move.of(torus.turns), move.of(labels)) for move in moves)
    return torus if all(map(torus.is_rephasing_of, images)) else None


def turned(torus: Torus, amounts: Sequence[int], finer: int = 1) -> Torus:
    """Move the centre by these amounts of the free angles, over a denominator that is so many times larger."""
    steps = np.array([0, *amounts], dtype=object)[np.abs(torus.labels)] * np.sign(torus.labels)
    return Torus(torus.denominator * finer, torus.turns * finer + steps, torus.labels)


def rough_entries(turns: np.ndarray, denominator: int) -> np.ndarray:
    """Return exp(2 pi i turns / denominator) in doubles, with no bound on the error."""
    return np.exp(1j * math.tau * (turns % denominator / denominator).astype(float))


def polished(torus: Torus) -> Torus | None:
    """Move the centre to a Hadamard matrix, as far as doubles tell."""
    unit = rough_entries(torus.turns, torus.denominator)
    if residual(unit) <= OF_DOUBLES * len(unit):
        return torus
    if (moved := newton.polished(unit, torus.labels)) is None:
        return None
    angles = np.angle(moved / unit)
    first = (np.argmax(torus.labels.ravel() == label) for label in range(1, torus.labels.max() + 1))
    return turned(torus, [int(angles.flat[cell] / math.tau * torus.denominator) for cell in first])


def of_gram(errors: np.ndarray) -> np.ndarray:
    """Return the inner products above the diagonal as real equations, in the order of the Jacobian's rows."""
    return equations(errors[np.triu_indices(len(errors), 1)])


def sharpened(torus: Torus, solve: Callable[[np.ndarray], np.ndarray], bits: int) -> tuple[Torus, np.ndarray] | None:
    """Move the centre until both parts of every inner product are proved to be below 2^-bits, or return ``None``.

    ``solve`` gives the free angles that explain the inner products of the dephased matrix, in doubles. Its dephased
    entries are returned too.
    """
    n, reached = len(torus.turns), 0
    precision = bits + _SPARE_BITS + n.bit_length()
    torus = turned(torus, [0] * torus.labels.max(), 1 << max(precision - torus.denominator.bit_length(), 0))
    while True:
        tick()
        entries = fixed_point.cosines_and_sines(dephase_angles(torus.turns), torus.denominator, precision)
        errors = fixed_point.errors(*entries)
        size = max(np.abs(part).max() for part in errors).bit_length()
        if (correct := 2 * precision - size) > bits:
            return torus, fixed_point.doubles(*entries, precision)
        if correct < reached + _LEAST_GAIN:
            return None
        reached, angles = correct, solve(fixed_point.doubles(*errors, size))
        amounts = (int(angle / math.tau * 2.0**_DOUBLE_BITS) * torus.denominator for angle in angles)
        torus = turned(torus, [-amount >> _DOUBLE_BITS + correct for amount in amounts])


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
    """Move the centre so that all inner products split into rotated vanishing sums of roots of unity, and check that.

    Within each block of terms, the ratios are made exactly roots of unity.
    """
    denominator, turns, labels = torus
    unit, system = rough_entries(turns, denominator), Echelon()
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
                if system.add({-label: c for label, c in key}, {0: Fraction(round(gap * q), q) - gap}):
                    return None
    solution = system.solution([side.get(0, Fraction(0)) for side in system.sides()])
    angles = [solution.get(-label, Fraction(0)) for label in range(1, labels.max() + 1)]
    common = math.lcm(denominator, *(angle.denominator for angle in angles))
    torus = turned(torus, [int(angle * common) for angle in angles], common // denominator)
    sums = (Counter(((torus.turns[i] - torus.turns[k]) % common).tolist()) for i, k in pairs)
    return torus if all(sum_vanishes(terms, common) for terms in sums) else None
