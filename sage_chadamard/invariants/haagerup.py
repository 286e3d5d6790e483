"""The Haagerup products h_ij conj(h_il) conj(h_kj) h_kl.

Those with i = a and j = b are the entries of the matrix dephased at (a, b), so one pivot per orbit gives them all.
"""

from __future__ import annotations

import cmath
import math
from itertools import accumulate

import numpy as np

from ..core.butson import root_of_unity
from ..core.dephasing import dephase
from ..core.precision import Precision
from .counting import tally

Multiset = tuple[tuple[complex, int], ...]
"""Distinct values counter-clockwise from 1, each with its multiplicity."""

WeightedPivots = list[tuple[int, int, int]]
"""Triples (row, column, number of equivalent pivots)."""

MOMENTS = (2, 3, 4, 5, 6, 7, 11, 12)


def off_pivot(dephased: np.ndarray, row: int, column: int) -> np.ndarray:
    """Return the entries outside this row and this column, as one flat array."""
    return np.delete(np.delete(dephased, row, axis=0), column, axis=1).ravel()


def root_multiset(counts: np.ndarray) -> Multiset:
    """Return the multiset that has the k-th power of a root of unity ``counts[k]`` times."""
    return tuple((root_of_unity(k, len(counts)), count) for k, count in enumerate(counts.tolist()) if count)


def butson_multiset(exponents: np.ndarray, q: int) -> Multiset:
    """Sum the autocorrelations of the histograms of all row ratios, in O(n^3) steps."""
    n = len(exponents)
    counts = np.zeros(q, dtype=np.int64)
    for i in range(n - 1):
        ratios = (exponents[i + 1 :] - exponents[i]) % q + q * np.arange(n - i - 1)[:, None]
        histograms = np.bincount(ratios.ravel(), minlength=q * (n - i - 1)).reshape(-1, q)
        power = (np.abs(np.fft.rfft(histograms)) ** 2).sum(axis=0)
        counts += 2 * np.rint(np.fft.irfft(power, q)).astype(np.int64)
    counts[0] -= n * n * (n - 1)
    return root_multiset(counts)


def numerical_multiset(unit: np.ndarray, pivots: WeightedPivots, precision: Precision) -> Multiset:
    """Count the products at these pivots, or raise ``AmbiguousToleranceError`` if the precision cannot part them."""
    n = len(unit)
    if n == 1:
        return ()
    phases = np.concatenate([np.angle(off_pivot(dephase(unit, a, b), a, b)) for a, b, _ in pivots])
    # The cut lies just below 1, and a weightless 1 collects the values that are equal to it.
    phases = np.append(np.where(phases < -precision.tolerance, phases + math.tau, phases), 0)
    weights = np.append(np.repeat([weight for _, _, weight in pivots], (n - 1) ** 2), 0)
    angles, counts = tally(phases, weights, precision, 1, "Haagerup values")
    values = [1 + 0j, *(cmath.rect(1, angle) for angle in angles[1:].tolist())]
    return tuple((value, count) for value, count in zip(values, counts.tolist()) if count)


def moments(unit: np.ndarray) -> np.ndarray:
    """Return the mean m-th power of the Haagerup products, over m, for each m in ``MOMENTS``.

    Each moves by no more than the products do, and none changes under conjugation or transposition.
    """
    exponents = np.array(MOMENTS)
    ladder = list(accumulate([unit] * max(MOMENTS), np.multiply))
    powers = np.array([ladder[m - 1] for m in MOMENTS])
    grams = powers @ powers.conj().transpose(0, 2, 1)
    return (grams.real**2 + grams.imag**2).sum(axis=(1, 2)) / (exponents * len(unit) ** 4)
