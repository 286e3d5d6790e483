"""The numerical route: search further than the tolerance, and judge what is found by ``numerics/distance.py``.

Each search raises ``Unsettled`` unless its answer is the same from the tolerance up to the ceiling.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..core import cosets
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import GroupData, Transporter, Unsettled, search
from ..core.precision import AT_ANY_PIVOT, Precision
from ..groups.permutations import as_pair
from ..model.matrix_data import MatrixData
from ..numerics import newton
from ..numerics.distance import (
    OF_A_SYMMETRY,
    WIDEST_SEARCH,
    best_pivot,
    brought_within,
    difference,
    narrowing,
    orbit_means,
    random_error,
)

_MOST_ELEMENTS = 4096


def group(phases: Phases, canonical: bool = False) -> GroupData:
    """Find the group of the most symmetric matrix within the tolerance.

    Only a given tolerance is taken as licence to round to that matrix. An inferred one already covers the rounding, so
    a symmetry that needs more is in doubt: its group's order is ``doubted``, and no smaller one may then be returned
    unless it is itself such a rounding.
    """
    low, high = phases.precision[:2]
    noise = random_error(phases.unit) if phases.precision.is_given else 0.0
    doubted, broken = None, math.inf
    for width in narrowing(max(OF_A_SYMMETRY * low, high, noise), low):
        if width >= broken:
            continue
        try:
            found = search(phases.numerical_pivots(width), canonical)
        except Unsettled:
            continue
        if (broken := found.deviation) <= low:
            if found.order != doubted and (doubted is not None or width < noise / 2):
                break
        elif (distance := _distance_from_symmetric(phases, found.generators)) > low or not phases.precision.is_given:
            if distance < math.inf or broken <= max(high, noise):
                doubted = doubted or found.order
            continue
        if (width < 0.99 * OF_A_SYMMETRY * low or broken > low) and _may_lack_a_symmetry(phases, found):
            break
        return found
    raise Unsettled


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
    symmetric, orbit = newton.symmetrised(phases.unit, generators)
    angles = difference(phases.unit, symmetric)
    left = brought_within(angles, orbit_means(orbit), phases.precision.tolerance)
    return math.inf if left is None else best_pivot(left)[1]


def equivalence(
    source: MatrixData, target: MatrixData, precision: Precision, attempt: Callable[[float], Transporter | None]
) -> Transporter | None:
    """Find a map that brings the matrices within the tolerance. ``attempt`` is the search at any width."""
    low, high = precision[:2]
    is_missed = False
    for width in narrowing(max(OF_A_SYMMETRY * low, high), low):
        try:
            found = attempt(width)
        except Unsettled:
            continue
        if found is None:
            if not is_missed and precision.covers_every_pivot(width):
                return None
            break
        if found.deviation <= low or (found := at_best_pivot(source, target, found)).deviation <= low:
            return found
        # A map within the tolerance would differ from this one by a loose automorphism, of either matrix.
        wide = AT_ANY_PIVOT * (found.deviation + low)
        if found.deviation > high and any(
            found.deviation - AT_ANY_PIVOT * _looseness(data, wide) > low for data in (target, source)
        ):
            return None
        is_missed = True
    if np.abs(source.moments() - target.moments()).max() > AT_ANY_PIVOT * high + 1e-11:
        return None
    raise Unsettled


def at_best_pivot(source: MatrixData, target: MatrixData, found: Transporter) -> Transporter:
    """Return the same map with the pivot at which it fits best, and its deviation there."""
    return Transporter(found.permutation, *_misfit(source.phases.unit, target.phases.unit, found.permutation))


def _misfit(source: np.ndarray, target: np.ndarray, permutation: Permutation) -> tuple[tuple[int, int], float]:
    """Return the pivot at which a map fits best, and its deviation there."""
    return best_pivot(difference(source, target[np.ix_(*as_pair(permutation))]))


def _looseness(data: MatrixData, width: float) -> float:
    """Return how well the automorphisms hold that a search of this width finds."""
    with suppress(Unsettled):
        return search(data.phases.numerical_pivots(min(width, WIDEST_SEARCH))).deviation
    return math.inf


def between_images(phases: Phases) -> Precision:
    """Return the precision at which to compare a matrix with its own transpose or conjugate.

    If it is within t of a matrix that equals its image, then so is its image, but perhaps at another pivot.
    """
    precision = phases.precision
    if precision.distance:
        return precision
    low = precision.tolerance
    widest = (1 + AT_ANY_PIVOT) * low
    if precision.is_given:
        low = max(2 * low, min(random_error(phases.unit), widest))
    return precision._replace(tolerance=low, ceiling=max(precision.ceiling, widest))
