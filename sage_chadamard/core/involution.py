"""Involutions that exchange rows with columns.

A matrix has a symmetric or Hermitian form exactly when the coset of Aut(H) that maps it to its transpose or adjoint
holds an involution (Östergård and Valtonen). Permutations here are arrays, and ``a[b]`` applies b first.
"""

from __future__ import annotations

import random

import numpy as np

from ._kernels import Orbits
from .search import Found

_RANDOM_ELEMENTS = 200
_LARGEST_SCAN = 10**7  # stabiliser elements times their length; a few seconds at most


def random_involution(group: Found, swap: np.ndarray) -> np.ndarray | None:
    """Look among odd powers of random elements of the coset, which stay in it. ``None`` proves nothing."""
    choose = random.Random(0).choice
    generators = [np.array(generator) for generator in group.generators]
    identity = np.arange(len(swap))
    element = swap
    for _ in range(min(_RANDOM_ELEMENTS, group.order)):
        if np.array_equal(element[element], identity):
            return element
        if (involution := _odd_power(element)) is not None:
            return involution
        for _ in range(3 if generators else 0):
            element = choose(generators)[element]
    return None


def _odd_power(element: np.ndarray) -> np.ndarray | None:
    image = element.tolist()
    result = [-1] * len(image)
    for start in range(len(image)):
        if result[start] < 0:
            cycle = [start]
            while image[cycle[-1]] != start:
                cycle.append(image[cycle[-1]])
            if len(cycle) % 4 != 2:
                return None
            for k, point in enumerate(cycle):
                result[point] = cycle[k - len(cycle) // 2]
    return np.array(result)


def can_scan(group: Found, n: int) -> bool:
    return group.stabiliser_order * max(n, 200) <= _LARGEST_SCAN


def scanned_involution(group: Found, swap: np.ndarray) -> np.ndarray | None:
    """Scan the coset up to conjugation by the stabiliser of the pivot. ``None`` proves that there is no involution."""
    n = len(swap) // 2
    generators = [np.array(generator, dtype=np.min_scalar_type(2 * n)) for generator in group.generators]
    stabiliser = _elements(generators[: group.stabiliser_generators], 2 * n)
    suborbits = Orbits(n)
    for generator in group.generators[: group.stabiliser_generators]:
        suborbits.add(generator)
    row, column = group.pivot
    # An element of the coset is known up to the stabiliser by where it sends the pivot.
    start = int(swap[n + column]), int(swap[row])
    steps: dict[tuple[int, int], tuple[tuple[int, int], int] | None] = {start: None}
    queue = [start]
    for entry in queue:
        for k, generator in enumerate(group.generators):
            image = generator[entry[0]], generator[entry[1]]
            if image not in steps:
                steps[image] = entry, k
                queue.append(image)
        if suborbits.visit(entry[0], entry[1] - n):
            element = np.arange(2 * n)
            step = steps[entry]
            while step is not None:
                element, step = element[generators[step[1]]], steps[step[0]]
            if (involution := _involution_among(element[swap], stabiliser)) is not None:
                return involution
    return None


def _involution_among(element: np.ndarray, stabiliser: np.ndarray) -> np.ndarray | None:
    alive = np.arange(len(stabiliser))
    for point in range(len(element) // 2):
        alive = alive[element[stabiliser[alive, element[stabiliser[alive, point]]]] == point]
        if not len(alive):
            return None
    return element[stabiliser[alive[0]]]


def _elements(generators: list[np.ndarray], degree: int) -> np.ndarray:
    dtype = np.min_scalar_type(degree)
    frontier = np.arange(degree, dtype=dtype)[None]
    seen = {frontier.tobytes(): None}
    while len(frontier):
        products = {row.tobytes() for generator in generators for row in generator[frontier]}
        fresh = sorted(product for product in products if product not in seen)
        seen.update(dict.fromkeys(fresh))
        frontier = np.frombuffer(b"".join(fresh), dtype=dtype).reshape(-1, degree)
    return np.frombuffer(b"".join(seen), dtype=dtype).reshape(-1, degree)
