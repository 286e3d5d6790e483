"""The stabiliser of a pivot without nauty, where refinement alone finds its orbits.

Fix a vertex of the largest cell, refine, and repeat until only single vertices are left. Each cell on the way holds the
orbit of its fixed vertex. If checked automorphisms show that it is that orbit, the order of the stabiliser is the
product of the sizes of the cells. Any choice of vertices is then as good as any other, so one descent decides whether
another pivot matches. This covers Fourier, Walsh and Paley matrices, whose large groups cost nauty most.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..kernels._kernels import Dephased
from ..support.progress import tick


class _Step(NamedTuple):
    """A partition, its cell whose first vertex is fixed, and the trace after that."""

    partition: object
    cell: list[int]
    trace: int


class Descent:
    """The ``generators`` and the ``order`` are those of the stabiliser only if it ``is_complete``."""

    def __init__(self, dephased: Dephased) -> None:
        self._dephased, start = dephased, dephased.partition()
        self._steps: list[_Step] = []
        self.generators: list[list[int]] = []
        self._images = np.zeros((0, 2 * dephased.n), int)
        while cell := dephased.largest_cell():
            partition = dephased.partition()
            dephased.fix(cell[0])
            self._steps.append(_Step(partition, cell, dephased.trace))
        self._labelling = dephased.refined_order()
        self.order = math.prod(len(step.cell) for step in self._steps)
        self.is_complete = all(map(self._is_orbit, reversed(range(len(self._steps)))))
        dephased.restore(start)
        # Those that fix least come first, as they join most orbits.
        self.generators.reverse()

    def _is_orbit(self, level: int) -> bool:
        """The generators so far are from later levels, so they fix the vertices of the earlier ones too."""
        partition, cell, _ = self._steps[level]
        fixed, in_orbit = [step.cell[0] for step in self._steps[:level]], np.zeros(2 * self._dephased.n, bool)
        in_orbit[cell[0]] = True
        while len(outside := np.flatnonzero(~in_orbit[cell])):
            self._dephased.restore(partition)
            found = self._descend(self._dephased, level, vertex := cell[outside[-1]])
            if found is None or found[cell[0]] != vertex or any(found[v] != v for v in fixed):
                return False
            self.generators.append(found)
            self._images = np.vstack([self._images, found])
            while not in_orbit[cell].all() and not in_orbit[images := self._images[:, in_orbit]].all():
                in_orbit[images] = True
        return True

    def _descend(self, other: Dephased, level: int, vertex: int | None = None) -> list[int] | None:
        for step in self._steps[level:]:
            if len(cell := other.largest_cell()) != len(step.cell):
                return None
            # The middle of a cell is a more generic choice than its ends, so fewer generators are needed.
            other.fix(cell[len(cell) // 2] if vertex is None else vertex)
            vertex = None
            tick()
            if other.trace != step.trace:
                return None
        return self._dephased.map_to(self._labelling, other, other.refined_order())

    def match(self, other: Dephased) -> list[int] | None:
        """Return a colour-preserving map to ``other``. After a complete descent, ``None`` proves there is none."""
        start = other.partition()
        found = self._descend(other, 0)
        other.restore(start)
        return found
