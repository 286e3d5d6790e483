"""Involutions that exchange rows with columns.

A matrix has a symmetric or Hermitian form exactly when the coset of Aut(H) that maps it to its transpose or adjoint
holds an involution (Östergård and Valtonen). Permutations here are arrays, and ``a[b]`` applies b first.
"""

from __future__ import annotations

import random

import numpy as np

from ..support.progress import tick
from .cosets import Cosets
from .pivot_search import Found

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
    row, column = group.pivot
    # An element of the coset is known up to the stabiliser by where it sends the pivot.
    cosets = Cosets(group, n, (int(swap[n + column]), int(swap[row])))
    for entry in cosets.entries_up_to_conjugacy():
        tick()
        if (involution := _involution_among(cosets.transversal(entry)[swap], cosets.stabiliser)) is not None:
            return involution
    return None


def _involution_among(element: np.ndarray, stabiliser: np.ndarray) -> np.ndarray | None:
    alive = np.arange(len(stabiliser))
    for point in range(len(element) // 2):
        alive = alive[element[stabiliser[alive, element[stabiliser[alive, point]]]] == point]
        if not len(alive):
            return None
    return element[stabiliser[alive[0]]]
