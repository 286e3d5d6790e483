"""Canonical labellings and automorphisms of a dephased matrix. The only importer of pynauty."""

from __future__ import annotations

import ctypes
import logging
from collections.abc import Callable
from functools import cached_property, partial
from importlib import import_module
from typing import Any

import pynauty

from ..kernels._kernels import Dephased, watched
from ..support.forking import forked
from .descent import Descent

_log = logging.getLogger(__name__)

Permutation = list[int]
"""A permutation of rows 0, ..., n - 1 and columns n, ..., 2n - 1."""

NAUTY_VERSION: str = pynauty.__version__

_LAYERS = (1, 2, 3, 30)
# On so few vertices, one layer nearly always has a reflection that the colouring lacks.
_SMALL_ORDER = 14
_ALWAYS_QUICK = 64  # vertices
# Up to this order, nauty costs less than the Python of a descent.
_LARGEST_WITHOUT_DESCENT = 40


class _Graph(pynauty.Graph):
    # Plain attributes in place of pynauty's properties, whose validation costs more than nauty does on small graphs.
    directed = False
    adjacency_dict: dict[int, list[int]] = {}
    vertex_coloring: list[list[int]] = []

    def __init__(self, size: int, adjacency: dict[int, list[int]], cells: list[list[int]]) -> None:
        self.number_of_vertices, self.adjacency_dict, self.vertex_coloring = size, adjacency, cells


def _bindings() -> tuple[Callable[[_Graph], Any], Callable[[_Graph], Any], int | None]:
    """Return ``autgrp``, ``canon_label``, and the address of the variable that makes nauty give up, if it is shown.

    With that come pynauty's C functions: between two lines of Python, another thread could meet the raised flag.
    """
    try:
        module = import_module("pynauty.nautywrap")
        flag = ctypes.c_int.in_dll(ctypes.CDLL(module.__file__), "nauty_kill_request")
        return module.graph_autgrp, module.graph_canonlab, ctypes.addressof(flag)
    except (AttributeError, ImportError, OSError, ValueError):
        return pynauty.autgrp, pynauty.canon_label, None


_autgrp, _canon_label, _STOP_FLAG = _bindings()


class _Searched:
    """A graph, with what nauty has said of its group."""

    __slots__ = ("_graph", "_group", "_is_slow")
    _graph: _Graph
    _group: Any
    _is_slow: bool

    def _nauty(self, function: Callable[[_Graph], Any], graph: _Graph) -> Any:
        """nauty holds the GIL and ignores Ctrl-C, so a call that lasts is stopped and made again in a forked copy."""
        if graph.number_of_vertices <= _ALWAYS_QUICK or _STOP_FLAG is None:
            return function(graph)
        if not self._is_slow and (result := watched(function, graph, _STOP_FLAG)) is not None:
            return result
        self._is_slow = True
        _log.info("nauty is slow on a graph of %d vertices, and goes on in a forked copy", graph.number_of_vertices)
        return forked(partial(function, graph), "nauty")

    def _group_fixing(self, vertices: list[int]) -> tuple[Any, ...]:
        rest = ([vertex for vertex in cell if vertex not in vertices] for cell in self._graph.vertex_coloring)
        cells = [*([vertex] for vertex in vertices), *filter(None, rest)]
        return self._nauty(
            _autgrp, type(self._graph)(self._graph.number_of_vertices, self._graph.adjacency_dict, cells)
        )

    def _order(self) -> int:
        """Return the exact order.

        nauty's figure is a rounded float from 10^10 on, so vertices are fixed until it is below that.
        """
        _, size, power_of_ten, orbits, _ = self._group
        index, fixed = 1, []
        while power_of_ten:
            fixed.append(next(least for vertex, least in enumerate(orbits) if least != vertex))
            index *= orbits.count(fixed[-1])
            _, size, power_of_ten, orbits, _ = self._group_fixing(fixed)
        return index * round(size)


class _Directed(_Graph):
    directed = True


class Digraph(_Searched):
    """A directed graph with its vertices in ordered cells. nauty is called when an answer is first wanted."""

    def __init__(self, size: int, adjacency: dict[int, list[int]], cells: list[list[int]]) -> None:
        self._graph, self._is_slow = _Directed(size, adjacency, cells), False

    @cached_property
    def generators(self) -> list[Permutation]:
        self._group = self._nauty(_autgrp, self._graph)
        return self._group[0]

    @cached_property
    def labelling(self) -> Permutation:
        """The old vertex at each canonical position."""
        return self._nauty(_canon_label, self._graph)

    def order(self) -> int:
        return self._order() if self.generators else 1


class Reference(_Searched):
    """A pivot with its stabiliser, against which other pivots are matched."""

    __slots__ = ("dephased", "generators", "_descent", "_layers", "_labelling")

    def __init__(self, dephased: Dephased) -> None:
        self.dephased, self._is_slow = dephased, False
        self._labelling: Permutation | None = None
        self._descent: Descent | None = None
        self._group = None
        self.generators: list[Permutation] = []
        size = 2 * dephased.n
        if dephased.cells == size:
            # Refinement has left no choice, and nauty would return this order.
            self._labelling = dephased.refined_order()
            self._group = [], 1, 0, list(range(size)), size
        elif dephased.n > _LARGEST_WITHOUT_DESCENT and (descent := Descent(dephased)).is_complete:
            self._descent, self.generators = descent, descent.generators
        else:
            self.generators = self._choose_graph()

    def _choose_graph(self) -> list[Permutation]:
        """Return the generators of the stabiliser.

        nauty is much faster on few layers. If such a graph has no automorphism beyond those of the colouring, its
        labelling is canonical for the colouring too.
        """
        dephased, size = self.dephased, 2 * self.dephased.n
        for layers in _LAYERS if dephased.n > _SMALL_ORDER else _LAYERS[1:]:
            parts, faithful = dephased.graph(layers)
            self._layers, self._graph = layers, _Graph(*parts)
            self._group = self._nauty(_autgrp, self._graph)
            generators = [generator[:size] for generator in self._group[0]]
            if faithful or not any(dephased.compare([*range(size)], dephased, g) for g in generators):
                break
        return generators

    def labelling(self) -> Permutation:
        """Return the old vertex at each canonical position."""
        if self._labelling is None:
            if self._group is None:
                self._choose_graph()
            self._labelling = self._nauty(_canon_label, self._graph)[: 2 * self.dephased.n]
        return self._labelling

    def match(self, other: Dephased) -> Permutation | None:
        """Return a colour-preserving map from this pivot to ``other``, or ``None`` if there is none."""
        if other.trace != self.dephased.trace:
            return None
        if self._descent:
            return self._descent.match(other)
        if self.dephased.cells == 2 * other.n:
            theirs = other.refined_order()
        else:
            theirs = self._nauty(_canon_label, _Graph(*other.graph(self._layers)[0]))
        return self.dephased.map_to(self._labelling or self.labelling(), other, theirs)

    def orbits_fixing(self, lines: list[int]) -> list[int]:
        """Return the least line in the orbit of each, under the automorphisms that fix these lines too."""
        if self._group is None:
            self._choose_graph()
        return (self._group_fixing(lines) if lines and self.generators else self._group)[3][: 2 * self.dephased.n]

    def stabiliser_order(self) -> int:
        return self._descent.order if self._descent else self._order()
