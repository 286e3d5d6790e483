"""Invariants of submatrices: Szöllősi's fingerprint and rectangular rank profile, and the 4-profile."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..core.precision import Precision
from ..numerics.equations import ranks
from ..numerics.tolerance_range import ambiguity
from .counting import tally_moduli

Moduli = tuple[tuple[float, int], ...]
"""Distinct moduli in increasing order, each with its multiplicity."""


def submatrix_count(n: int, height: int, width: int) -> int:
    """Return how many submatrices of this shape a matrix of order n has."""
    return math.comb(n, height) * math.comb(n, width)


def _submatrices(unit: np.ndarray, height: int, width: int) -> Iterator[np.ndarray]:
    columns = np.array(list(combinations(range(len(unit)), width)))
    for rows in combinations(range(len(unit)), height):
        yield unit[list(rows)][:, columns].transpose(1, 0, 2)


def minor_moduli(unit: np.ndarray, size: int, precision: Precision) -> Moduli:
    """Count the moduli of all minors of one size."""
    moduli = np.concatenate([np.abs(np.linalg.det(stack)) for stack in _submatrices(unit, size, size)])
    # Hadamard's bound on the cofactors gives the effect of an error in each entry, an eighth of the tolerance.
    scale = max(1.0, size**2 * max(size - 1, 1) ** ((size - 1) / 2) / 4)
    return tally_moduli(moduli, precision, scale, f"moduli of {size} x {size} minors")


def rank_counts(unit: np.ndarray, height: int, width: int, precision: Precision) -> tuple[tuple[int, int], ...]:
    """Return pairs (rank, number of submatrices of this shape that have it)."""
    thresholds = [tolerance * math.sqrt(height * width) for tolerance in (precision.tolerance, precision.ceiling)]
    counts: Counter[int] = Counter()
    for stack in _submatrices(unit, height, width):
        most, least = map(ranks(stack), thresholds)
        for k in np.flatnonzero(most != least)[:1]:
            answers = [(most[k], precision.tolerance), (least[k], precision.ceiling)]
            question = f"the rank of a {height} x {width} submatrix"
            raise ambiguity(question, [(int(rank), at) for rank, at in answers], precision.tolerance)
        counts.update(most.tolist())
    return tuple(sorted(counts.items()))


def four_profile(unit: np.ndarray, real: bool, precision: Precision) -> Moduli:
    """Count |sum_j h_aj conj(h_bj) h_cj conj(h_dj)| over the ways to split four rows into two pairs.

    The three splittings agree for a real matrix, where each set of rows is counted once, as is usual.
    """
    n = len(unit)
    moduli = []
    for a in range(n - 3):
        rest = unit[a + 1 :]
        first, second = np.triu_indices(len(rest), 1)
        conjugates = (rest[first] * rest[second]).conj()
        partner = np.arange(len(rest))[:, None]
        wanted = partner < first if real else (partner != first) & (partner != second)
        moduli.append(np.abs((unit[a] * rest) @ conjugates.T)[wanted])
    return tally_moduli(np.concatenate(moduli), precision, n, "values in the 4-profile") if moduli else ()
