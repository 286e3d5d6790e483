"""Canonical labellings and automorphisms of a dephased matrix. The only importer of pynauty."""

from __future__ import annotations

import pynauty

from ._kernels import Dephased

Permutation = list[int]
"""A permutation of rows 0, ..., n - 1 and columns n, ..., 2n - 1."""

NAUTY_VERSION: str = pynauty.__version__


class _Graph(pynauty.Graph):
    # Plain attributes in place of pynauty's properties, whose validation costs more than nauty does on small graphs.
    directed = False
    adjacency_dict: dict[int, list[int]] = {}
    vertex_coloring: list[list[int]] = []

    def __init__(self, parts: tuple[int, dict[int, list[int]], list[list[int]]]) -> None:
        self.number_of_vertices, self.adjacency_dict, self.vertex_coloring = parts


class Reference:
    """A pivot with its stabiliser, against which other pivots are matched."""

    __slots__ = ("dephased", "generators", "_layered", "_graph", "_group", "_labelling")

    def __init__(self, dephased: Dephased) -> None:
        self.dephased = dephased
        self._labelling: Permutation | None = None
        self._find_stabiliser(layered=False)
        # If the sketch has no automorphism beyond those of the colouring, its labelling is canonical for both.
        identity = list(range(2 * dephased.n))
        for generator in self.generators:
            if dephased.compare(identity, dephased, generator):
                self._find_stabiliser(layered=True)
                break

    def _find_stabiliser(self, layered: bool) -> None:
        self._layered = layered
        self._graph = _Graph(self.dephased.layered() if layered else self.dephased.sketch())
        self._group = pynauty.autgrp(self._graph)
        size = 2 * self.dephased.n
        self.generators: list[Permutation] = [generator[:size] for generator in self._group[0]]

    def labelling(self) -> Permutation:
        """Return the old vertex at each canonical position."""
        if self._labelling is None:
            self._labelling = pynauty.canon_label(self._graph)[: 2 * self.dephased.n]
        return self._labelling

    def match(self, other: Dephased) -> Permutation | None:
        """Return a colour-preserving map from this pivot to ``other``, or ``None`` if there is none."""
        if other.trace != self.dephased.trace:
            return None
        theirs = pynauty.canon_label(_Graph(other.layered() if self._layered else other.sketch()))
        mine = self.labelling()
        if self.dephased.compare(mine, other, theirs):
            return None
        permutation = mine[:]
        for source, target in zip(mine, theirs):
            permutation[source] = target
        return permutation

    def stabiliser_order(self) -> int:
        """Return the exact order.

        nauty's figure is a rounded float from 10^10 on, so vertices are fixed until it is below that.
        """
        _, size, power_of_ten, orbits, _ = self._group
        index, cells = 1, self._graph.vertex_coloring
        while power_of_ten:
            fixed = next(least for vertex, least in enumerate(orbits) if least != vertex)
            index *= orbits.count(fixed)
            cells = [[fixed], *filter(None, ([vertex for vertex in cell if vertex != fixed] for cell in cells))]
            graph = _Graph((self._graph.number_of_vertices, self._graph.adjacency_dict, cells))
            _, size, power_of_ten, orbits, _ = pynauty.autgrp(graph)
        return index * round(size)
