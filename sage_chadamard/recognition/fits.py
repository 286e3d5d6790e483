"""The ways in which a matrix fits a family's hull, up to its own automorphisms."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..core import butson
from ..core.constants import EXACT_ERROR
from ..core.graph import Permutation, Reference
from ..core.pivot_search import Unsettled, reference_at
from ..equivalence import invariants, routes
from ..model.accuracy import centre
from ..model.matrix_data import MatrixData
from ..support.errors import AmbiguousToleranceError
from ..support.progress import tick
from .relations import Relations, as_turns

# Steps of the search before the symmetries of the hull are worth finding, and between two looks at Ctrl-C.
_FIRST_BUDGET, _BUDGET = 200_000, 2_000_000
# Relations that are as loose as this may cut nothing off, so their search is given up after so many budgets.
_LOOSE, _LOOSE_BUDGETS = 0.01, 10


class Candidate:
    """A matrix prepared for the search, with as little noise as is known and the orbits of its stabilisers.

    Any member that it is equivalent to fits to ``error`` in each entry. One that it was rounded from fits to ``noise``.
    """

    def __init__(self, data: MatrixData) -> None:
        self.data, roots, precision = data, data.phases.butson, data.phases.precision
        self._clean = centre(data)
        self.unit = butson.roots_of_unity(roots.q)[roots.exponents] if roots else self._clean.phases.unit
        self.turns = as_turns(self.unit)
        self._references: dict[tuple[int, int], Reference | None] = {}
        self._masks: dict[tuple[int, int, frozenset[int]], bytes | None] = {}
        self._firsts: np.ndarray | None = None
        moved = roots.misfit if roots else precision.distance
        with suppress(AmbiguousToleranceError):
            if (group := routes.group(data, False)[0]).generators:
                self._firsts = invariants.entry_orbits(data, group.generators)
                # The one fit of an orbit that is tried may be worse than another by as much as a symmetry is broken.
                if not (moved or roots):
                    moved = precision.tolerance * (2 if precision.is_given else 1)
        self.noise = self.error = EXACT_ERROR
        if not data.exact:
            self.noise = (precision.ceiling + precision.tolerance) / 4
            self.error = max(self.noise, precision.tolerance + moved)

    def least_lines(self, fixed: list[int]) -> bytes | None:
        """Mark the least line of each orbit of the stabiliser of these, the first a row and the second a column."""
        if self._firsts is None:
            return None
        n = len(self._firsts)
        if len(fixed) < 2:
            is_first = self._firsts == np.arange(n * n).reshape(n, n)
            marks = is_first[fixed[0]] | ~is_first[fixed[0]].any() if fixed else is_first.any(axis=1)
            return np.tile(marks, 2).tobytes()
        pivot = fixed[0], fixed[1] - n
        if (key := (*pivot, frozenset(fixed[2:]))) not in self._masks:
            reference = self._reference(pivot)
            orbits = reference.orbits_fixing(fixed[2:]) if reference and reference.generators else []
            mask = bytes(least == line for line, least in enumerate(orbits))
            self._masks[key] = None if all(mask) else mask
        return self._masks[key]

    def _reference(self, pivot: tuple[int, int]) -> Reference | None:
        if pivot not in self._references:
            phases = self._clean.phases
            levels = phases.butson_pivots() if phases.butson else phases.numerical_pivots(phases.precision.tolerance)
            self._references[pivot] = None
            with suppress(Unsettled):
                self._references[pivot] = reference_at(levels.cheap, *pivot)[0]
        return self._references[pivot]


def fits(
    relations: Relations, candidate: Candidate, error: float, *, by_hull: bool, by_matrix: bool = True
) -> Iterator[Permutation]:
    """Yield the line of the matrix for each line of the hull, at least once up to the symmetries that are used.

    The lexicographically least fit in a class obeys both rules of pruning, so none is lost.
    """
    least = candidate.least_lines if by_matrix else None
    matcher = relations.matcher(candidate.turns, error, relations.unordered, least, [])
    if by_hull:
        if found := matcher.advance(_FIRST_BUDGET):
            yield found
        if not matcher.finished:
            matcher = relations.matcher(candidate.turns, error, relations.after, least, [])
    spent = 0
    while not matcher.finished:
        tick()
        if found := matcher.advance(_BUDGET):
            yield found
        elif (spent := spent + 1) > _LOOSE_BUDGETS and error > _LOOSE:
            raise Unsettled
