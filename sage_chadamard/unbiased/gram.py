"""The search for equivalences of sets of unbiased bases, on the phases of the Gram matrix of all their vectors.

A unitary carries the lines of one set to those of another exactly when the Gram matrices differ by a permutation and by
phases. A *pivot* is two vectors a and b of different bases. Dephasing there makes <a, x> positive for each x outside
a's basis, and <b, x> for each x inside it. No phase is then free, and nauty can compare what is left. The rest is as in
``core/pivot_search.py``: the group's order is that of one pivot's stabiliser times the size of its orbit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..core.constants import AT_ANY_PIVOT, OF_A_SYMMETRY
from ..core.graph import Digraph, Permutation
from ..core.pivot_search import GroupData, Unsettled
from ..core.precision import Precision
from ..kernels._kernels import Orbits
from ..model.decision import Exhausted, Fit, Outcomes
from ..numerics.distance import narrowing
from ..support.progress import Progress


class Gram:
    """The phases of all inner products of some vectors, which are the columns of ``lines``, a basis after another."""

    def __init__(self, lines: np.ndarray) -> None:
        self.n, self.size = lines.shape
        self.basis = np.arange(self.size) // self.n
        self.across = self.basis[:, None] != self.basis
        self._phases = np.angle(lines.conj().T @ lines)

    def dephased(self, a: int, b: int) -> np.ndarray:
        """Return the angles at this pivot, from 0 to 2 pi. Those within one basis are 0."""
        shifts = np.where(self.basis == self.basis[a], self._phases[b] + self._phases[a, b], self._phases[a])
        return (self._phases + shifts[:, None] - shifts) % math.tau * self.across

    def misfits(self, other: Gram, permutation: Permutation) -> np.ndarray:
        """Return the angles by which a map of these vectors onto the other's fails."""
        images = other.dephased(permutation[0], permutation[self.n])[np.ix_(permutation, permutation)]
        return self.dephased(0, self.n) - images

    def pivots(self, orbits: Orbits) -> Iterator[tuple[int, int]]:
        """Yield one pivot from each of the orbits, which may merge meanwhile."""
        with Progress("searching the pivots", self.size) as progress:
            for a in filter(orbits.visit_row, range(self.size)):
                for b in np.flatnonzero(self.across[a]).tolist():
                    if orbits.visit(a, b):
                        progress.reach(a)
                        yield a, b


def _on_pivots(permutation: Permutation) -> Permutation:
    return [*permutation, *(len(permutation) + image for image in permutation)]


def _digraph(colours: np.ndarray, a: int, b: int) -> Digraph:
    """Return a graph with one layer of the vectors for each bit of the colours."""
    size, layers = len(colours), int(colours.max()).bit_length()
    edges = {}
    for layer in range(layers):
        for x, row in enumerate(colours >> layer & 1):
            beside = [other * size + x for other in (layer - 1, layer + 1) if 0 <= other < layers]
            edges[layer * size + x] = (layer * size + np.flatnonzero(row)).tolist() + beside
    cells = [[a], [b], [x for x in range(size) if x not in (a, b)]]
    return Digraph(layers * size, edges, cells + [[*range(k * size, k * size + size)] for k in range(1, layers)])


def _largest(misfits: np.ndarray) -> float:
    return float(np.abs((misfits + math.pi) % math.tau - math.pi).max())


class _Reference:
    """The first pivot of a set. Its phases are cut into arcs at each gap above twice the width, to give the colours.

    So a pivot that matches it to within the width has the same colours, and no match is missed.
    """

    def __init__(self, gram: Gram, width: float) -> None:
        self._gram, self._width, self.failures = gram, width, 0
        angles = gram.dephased(0, gram.n)
        ordered = np.sort(angles[gram.across])
        gaps = np.diff(ordered, append=ordered[0] + math.tau)
        if gaps.max() <= 2 * width:
            raise Unsettled
        self._origin = ordered[gaps.argmax()] + gaps.max() / 2
        self._ordered = self._sorted(angles)
        self._cuts = ((self._ordered[1:] + self._ordered[:-1]) / 2)[np.diff(self._ordered) > 2 * width]
        self._colours = self._coloured(angles)

    def _sorted(self, angles: np.ndarray) -> np.ndarray:
        return np.sort((angles[self._gram.across] - self._origin) % math.tau)

    def _coloured(self, angles: np.ndarray) -> np.ndarray:
        return (1 + np.searchsorted(self._cuts, (angles - self._origin) % math.tau)) * self._gram.across

    @cached_property
    def graph(self) -> Digraph:
        return _digraph(self._colours, 0, self._gram.n)

    def match(self, other: Gram, a: int, b: int) -> tuple[Permutation, float] | None:
        """Return a map onto this pivot of a set of the same size, with its deviation, or ``None`` if there is none."""
        if np.abs(self._sorted(angles := other.dephased(a, b)) - self._ordered).max() > self._width:
            return None
        colours, size = self._coloured(angles), other.size
        permutation = np.empty(size, dtype=int)
        permutation[self.graph.labelling[:size]] = _digraph(colours, a, b).labelling[:size]
        if np.array_equal(colours[np.ix_(permutation, permutation)], self._colours):
            if (deviation := _largest(self._gram.misfits(other, permutation.tolist()))) <= self._width:
                return permutation.tolist(), deviation
            if self.graph.generators:
                # Another map with the same colours might fit the phases better.
                raise Unsettled
        self.failures += 1
        return None


def group(gram: Gram, width: float) -> GroupData:
    """Return the permutations of the vectors that hold to this width, or raise ``Unsettled`` if they are no group."""
    reference = _Reference(gram, width)
    generators = [generator[: gram.size] for generator in reference.graph.generators]
    if (deviation := max((_largest(gram.misfits(gram, g)) for g in generators), default=0.0)) > width:
        raise Unsettled
    orbits = Orbits(gram.size, map(_on_pivots, generators))
    for pivot in gram.pivots(orbits):
        if pivot != (0, gram.n) and (found := reference.match(gram, *pivot)):
            generators.append(found[0])
            orbits.add(_on_pivots(found[0]))
            deviation = max(deviation, found[1])
    stabiliser = len(reference.graph.generators), reference.graph.order()
    return GroupData(stabiliser[1] * orbits.size(0, gram.n), generators, (0, gram.n), *stabiliser, deviation, None)


def _map(source: Gram, target: Gram, width: float) -> tuple[Permutation, float] | None:
    reference, orbits, is_pruned = _Reference(source, width), Orbits(target.size), False
    for pivot in target.pivots(orbits):
        if found := reference.match(target, *pivot):
            return found
        if not is_pruned and (reference.failures or pivot[0]):
            is_pruned = True
            with suppress(Unsettled):
                # Only automorphisms that hold far better than the width can stand in for the pivots that they skip.
                for generator in group(target, width / (4 * OF_A_SYMMETRY)).generators:
                    orbits.add(_on_pivots(generator))
    return None


def _at_each_width(precision: Precision, search: Callable[[float], Outcomes]) -> Outcomes:
    for width in narrowing(max(OF_A_SYMMETRY * precision.tolerance, precision.ceiling), precision.tolerance):
        with suppress(Unsettled):
            yield from search(width)


def groups(gram: Gram, precision: Precision, *_: object) -> Outcomes:
    """The search for the group, as ``decide`` takes it."""

    def search(width: float) -> Outcomes:
        found = group(gram, width)
        is_tight = found.deviation <= precision.tolerance
        yield Exhausted(width / AT_ANY_PIVOT, found) if is_tight else Fit(found, found.deviation)

    return _at_each_width(precision, search)


def maps(source: Gram, target: Gram, precision: Precision, *_: object) -> Outcomes:
    """The search for a permutation that takes one set to another of the same size, as ``decide`` takes it."""

    def search(width: float) -> Outcomes:
        yield Fit(*found) if (found := _map(source, target, width)) else Exhausted(width / AT_ANY_PIVOT)

    return _at_each_width(precision, search)


def canonical_form(gram: Gram, q: int, generators: list[Permutation]) -> bytes:
    """Return the least of the labelled exponents over all pivots, for phases that are q-th roots of unity.

    Only the pivots whose exponents have the least counts are labelled.
    """

    def exponents(pivot: tuple[int, int]) -> np.ndarray:
        return (1 + np.rint(gram.dephased(*pivot) * q / math.tau).astype(int) % q) * gram.across

    def labelled(pivot: tuple[int, int]) -> bytes:
        own = exponents(pivot)
        order = _digraph(np.unique(own, return_inverse=True)[1].reshape(own.shape), *pivot).labelling[: gram.size]
        return own[np.ix_(order, order)].astype(">u4").tobytes()

    pivots = gram.pivots(Orbits(gram.size, map(_on_pivots, generators)))
    counts = {pivot: np.bincount(exponents(pivot).ravel(), minlength=q + 1).tolist() for pivot in pivots}
    least = min(counts.values())
    return min(labelled(pivot) for pivot in counts if counts[pivot] == least)
