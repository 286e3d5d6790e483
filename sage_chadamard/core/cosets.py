"""The elements of a group that the search has found, listed a coset of the pivot's stabiliser at a time.

The main use is to find an involution that exchanges the rows with the columns. A matrix has a symmetric or Hermitian
form exactly when the coset of Aut(H) that maps it to its transpose or adjoint holds one (Östergård and Valtonen). Odd
powers of random elements usually find it. A No comes from a scan of the coset, or for a large group from GAP.

Permutations here are arrays, and ``a[b]`` applies b first.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..kernels._kernels import Orbits
from ..support.progress import tick
from .pivot_search import GroupData

Entry = tuple[int, int]
"""A row, and a column counted from n."""


_RANDOM_ELEMENTS = 200
_LARGEST_SCAN = 10**7  # stabiliser elements times their length; a few seconds at most


def elements(generators: Sequence[Any], degree: int, most: int | None = None) -> np.ndarray | None:
    """Return the whole group with the identity first, or ``None`` if it has more than ``most`` elements."""
    dtype = np.min_scalar_type(degree)
    arrays = [np.asarray(generator, dtype=dtype) for generator in generators]
    frontier = np.arange(degree, dtype=dtype)[None]
    whole = np.dtype((np.void, frontier.nbytes))
    seen = {frontier.tobytes(): None}
    while len(frontier) and arrays:
        products: Any = np.concatenate([generator[frontier] for generator in arrays]).view(whole).ravel().tolist()
        fresh = sorted(set(products).difference(seen))
        seen.update(dict.fromkeys(fresh))
        if most is not None and len(seen) > most:
            return None
        frontier = np.frombuffer(b"".join(fresh), dtype=dtype).reshape(-1, degree)
    return np.frombuffer(b"".join(seen), dtype=dtype).reshape(-1, degree)


class Cosets:
    """``entries`` is the orbit of the entry ``start``, by default the pivot, each with a step back towards it."""

    def __init__(self, group: GroupData, n: int, start: Entry | None = None) -> None:
        self._group, self._n = group, n
        self._generators = [np.array(generator, dtype=np.min_scalar_type(2 * n)) for generator in group.generators]
        stabiliser = elements(self._generators[: group.stabiliser_generators], 2 * n)
        assert stabiliser is not None
        self.stabiliser = stabiliser
        queue = [start or (group.pivot[0], n + group.pivot[1])]
        self.entries: dict[Entry, tuple[Entry, int] | None] = {queue[0]: None}
        for entry in queue:
            for k, generator in enumerate(group.generators):
                if (image := (generator[entry[0]], generator[entry[1]])) not in self.entries:
                    self.entries[image] = entry, k
                    queue.append(image)

    def entries_up_to_conjugacy(self) -> Iterator[Entry]:
        """Yield one entry of each orbit of the stabiliser."""
        suborbits = Orbits(self._n, self._group.generators[: self._group.stabiliser_generators])
        return (entry for entry in self.entries if suborbits.visit(entry[0], entry[1] - self._n))

    def transversal(self, entry: Entry) -> np.ndarray:
        element = self.stabiliser[0]
        while (step := self.entries[entry]) is not None:
            element, entry = element[self._generators[step[1]]], step[0]
        return element

    def coset(self, entry: Entry) -> np.ndarray:
        return self.transversal(entry)[self.stabiliser]


def random_involution(group: GroupData, swap: np.ndarray) -> np.ndarray | None:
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


def can_scan(group: GroupData, n: int) -> bool:
    """Say whether the stabiliser is small enough for ``scanned_involution``."""
    return group.stabiliser_order * max(n, 200) <= _LARGEST_SCAN


def scanned_involution(group: GroupData, swap: np.ndarray) -> np.ndarray | None:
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
