"""Scrambled copies, and timing on them with nothing cached."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from sage_chadamard import ComplexHadamardMatrix

RANDOM = np.random.default_rng(2026)


def scrambled(matrix: Any, q: int | None = None) -> np.ndarray:
    """Permute, and rephase by arbitrary phases or by q-th roots of unity."""
    entries = np.asarray(matrix, dtype=complex)
    n = len(entries)
    phases = np.exp(2j * np.pi * (RANDOM.random((2, n)) if q is None else RANDOM.integers(q, size=(2, n)) / q))
    return entries[RANDOM.permutation(n)][:, RANDOM.permutation(n)] * np.outer(*phases)


def group_order(entries: np.ndarray) -> int:
    return ComplexHadamardMatrix(entries).automorphisms().order()


def canonical_key(entries: np.ndarray) -> str:
    return ComplexHadamardMatrix(entries).canonical_key()


def best_time(work: Callable[[np.ndarray], Any], entries: np.ndarray) -> tuple[Any, float]:
    """Return the result and the best of up to 50 runs within 0.2 s."""
    times: list[float] = []
    while len(times) < 50 and sum(times) < 0.2:
        start = time.perf_counter()
        result = work(entries)
        times.append(time.perf_counter() - start)
    return result, min(times)
