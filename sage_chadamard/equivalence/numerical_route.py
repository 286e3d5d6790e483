"""The numerical searches for a group and for an equivalence, whose outcomes ``model/decision.py`` judges.

A search dephases where it likes, so it looks further than the tolerance, and measures what it finds at the best pivot.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from ..core import cosets
from ..core.constants import AT_ANY_PIVOT, COPY_TOLERANCES, OF_A_SYMMETRY, WIDEST_SEARCH
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import GroupData, Transporter, Unsettled, search, transporter
from ..core.precision import Precision
from ..exact.proofs import DOUBLE_ERROR
from ..groups.permutations import as_pair
from ..model.decision import Exhausted, Fit, Outcomes
from ..model.matrix_data import MatrixData
from ..numerics.distance import best_pivot, brought_within, difference, narrowing, random_error
from ..numerics.symmetry import averaged, symmetrised

_MOST_ELEMENTS = 4096


def groups(precision: Precision, phases: Phases, canonical: bool) -> Outcomes:
    """Search for the group of the most symmetric matrix within the tolerance.

    Only a given tolerance is taken as licence to round to that matrix. An inferred one already covers the rounding, so
    a symmetry that needs more is a fit outside it.
    """
    low, high = precision[:2]
    noise = random_error(phases.unit) if precision.is_given else 0.0
    doubted, broken = None, math.inf
    for width in narrowing(max(OF_A_SYMMETRY * low, high, noise), low):
        if width >= broken:
            continue
        try:
            found = search(phases.numerical_pivots(width), canonical)
        except Unsettled:
            continue
        if (broken := found.deviation) > low:
            distance = _distance_from_symmetric(phases, found.generators)
            if distance > low or not precision.is_given:
                is_doubted = distance < math.inf or broken <= max(high, noise)
                doubted = doubted or (found.order if is_doubted else None)
                yield Fit(found, broken, 0.0 if is_doubted else broken)
                continue
        if (width < 0.99 * OF_A_SYMMETRY * low or broken > low) and _may_lack_a_symmetry(phases, found):
            return
        if broken > low or found.order == doubted:
            yield Fit(found, low)
        elif width >= noise / 2:
            yield Exhausted(max(width / AT_ANY_PIVOT, precision.least_margin), found)
        return


def _may_lack_a_symmetry(phases: Phases, found: GroupData) -> bool:
    """Try each further element of a wider group, since one that is too large as a whole may have a part that fits.

    A search prunes by the automorphisms that it finds, so it misses none only if it is wider by their deviation.
    """
    unit, tolerance, wide = phases.unit, phases.precision.tolerance, found
    needed = OF_A_SYMMETRY * tolerance
    for width in (factor * needed for factor in (1.25, 2, 4) if factor * needed <= WIDEST_SEARCH):
        with suppress(Unsettled):
            if (wide := search(phases.numerical_pivots(width))).deviation <= width - needed:
                break
    if wide.order <= found.order:
        return False
    every, known = (cosets.elements(x.generators, 2 * phases.n, _MOST_ELEMENTS) for x in (wide, found))
    if every is None or known is None:
        return True
    for element in map(list, set(map(tuple, every.tolist())) - set(map(tuple, known.tolist()))):
        _, deviation = _misfit(unit, unit, element)
        if deviation <= (1 + AT_ANY_PIVOT) * tolerance and _distance_from_symmetric(phases, [element]) < math.inf:
            return True
    return False


def _distance_from_symmetric(phases: Phases, generators: list[Permutation]) -> float:
    """Bound the distance to a matrix with these automorphisms. It is infinite if shown to exceed the tolerance."""
    symmetric, labels = symmetrised(phases.unit, generators)
    left = brought_within(difference(phases.unit, symmetric), partial(averaged, labels), phases.precision.tolerance)
    return math.inf if left is None else best_pivot(left)[1]


def maps(
    precision: Precision, source: MatrixData, target: MatrixData, group: Callable[[], GroupData | None]
) -> Outcomes:
    """Search for a map between two matrices. The target's ``group``, if it can be had, prunes the search."""
    low, high = precision[:2]
    copy, is_loose = cache(partial(_copy, source, target)), False

    def automorphisms() -> list[Permutation]:
        nonlocal is_loose
        is_loose = (found := group()) is not None and found.deviation > DOUBLE_ERROR
        return found.generators if found else []

    for width in narrowing(max(OF_A_SYMMETRY * low, high), low):
        try:
            found = _map(source, target, width, automorphisms)
        except Unsettled:
            if found := copy(low):
                yield Fit(found, found.deviation)
            elif (apart := np.abs(source.moments() - target.moments()).max() - 1e-11) > AT_ANY_PIVOT * high:
                yield Exhausted(apart / AT_ANY_PIVOT)
            continue
        # An automorphism that holds only roughly may have pruned the one pivot at which a copy fits.
        if (found := found or (copy(low) if is_loose else None)) is None:
            yield Exhausted(width / AT_ANY_PIVOT)
            return
        yield Fit(found := at_best_pivot(source, target, found) if found.deviation > low else found, found.deviation)
        # A map within the tolerance would differ from this one by a loose automorphism, of either matrix.
        for data in (target, source) if found.deviation > high else ():
            yield Exhausted(found.deviation - _looseness(data, AT_ANY_PIVOT * (found.deviation + low)))


def _map(source: MatrixData, target: MatrixData, width: float, known: Callable[[], Any]) -> Transporter | None:
    return transporter(source.phases.numerical_pivots(width), target.phases.numerical_pivots(width), known)


def _copy(source: MatrixData, target: MatrixData, tolerance: float) -> Transporter | None:
    """Find a match of the lines as they stand, or one to the last digits. Either holds whatever wider searches do."""
    as_they_stand = at_best_pivot(source, target, Transporter([*range(2 * source.phases.n)], (0, 0), 0.0))
    if as_they_stand.deviation <= tolerance:
        return as_they_stand
    for width in COPY_TOLERANCES:
        with suppress(Unsettled):
            return _map(source, target, min(width, tolerance), list)
    return None


def at_best_pivot(source: MatrixData, target: MatrixData, found: Transporter) -> Transporter:
    """Return the same map with the pivot at which it fits best, and its deviation there."""
    return Transporter(found.permutation, *_misfit(source.phases.unit, target.phases.unit, found.permutation))


def _misfit(source: np.ndarray, target: np.ndarray, permutation: Permutation) -> tuple[tuple[int, int], float]:
    """Return the pivot at which a map fits best, and its deviation there."""
    return best_pivot(difference(source, target[np.ix_(*as_pair(permutation))]))


def _looseness(data: MatrixData, width: float) -> float:
    """Bound how well the automorphisms hold that a search of this width finds, as words of up to 4n generators."""
    with suppress(Unsettled):
        if width <= WIDEST_SEARCH:
            return 4 * data.phases.n * search(data.phases.numerical_pivots(width)).deviation
    return math.inf
