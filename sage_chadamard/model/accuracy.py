"""Which matrix to answer for, when the phases of the input may be far worse than its residual.

Small input is always measured, unless it is Hadamard to the last digit. For the rest that costs too much. So a question
is first asked at a tolerance wide enough for any error, and the input is measured only if that finds something which
the narrow tolerance would not.
"""

from __future__ import annotations

import logging
from contextlib import suppress

import numpy as np

from ..core import butson
from ..core.dephasing import dephase
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import GroupData, Unsettled, search
from ..core.precision import AT_ANY_PIVOT, LARGEST_ORDER, SETTLED, UNEXPLAINED, Precision
from ..numerics import newton
from ..numerics.distance import best_pivot, difference, random_error
from ..numerics.singular_newton import correction
from .evidence import Evidence
from .matrix_data import MatrixData, Neighbour

_log = logging.getLogger(__name__)

# An error up to this share of the tolerance is the one that the tolerance was inferred from.
_FORESEEN = 0.3
# Eight entries are compared, and the true matrix may be twice as far as the nearest.
_SPREAD = 16
# Multiples of the error within which a more symmetric matrix is looked for; the next is tried if phases crowd.
_RADII = (32, 48, 20, 12, 80)
_WIDEST_RADIUS = 0.15
# A polished matrix is this good even where the residual falls as the cube of the error.
_POLISHED = 2e-6
_CONVERGED = 1e-14
# A step takes up to n^4 operations, and near a singular point dozens are needed.
_NEWTON_WORK = 10**8
_MAGNIFIED = 1e-3
_ALWAYS_MEASURED_ORDER, _ALWAYS_MEASURED_TOLERANCE = 16, 4e-10
_LARGEST_MEASURED_ORDER = 64


def is_open(data: MatrixData) -> bool:
    """Say whether the tolerance may yet turn out too narrow. Roots of unity that fit it show that it is not."""
    return data.phases.precision.basis != SETTLED and data.phases.butson is None


def _is_inexact(phases: Phases) -> bool:
    """Say whether the input is rounded or noisy. Rounding hides the residual of a solver, but not its error."""
    return phases.precision.basis != SETTLED and not phases.precision.is_of_doubles(phases.n)


def is_rough(data: MatrixData) -> bool:
    """Say whether the error may be so large that no tolerance wide enough for it keeps the phases apart."""
    phases = data.phases
    return (
        phases.precision.tolerance > _ALWAYS_MEASURED_TOLERANCE
        and phases.n <= _ALWAYS_MEASURED_ORDER
        and _is_inexact(phases)
    )


def judged(data: MatrixData) -> MatrixData:
    """Return what to answer for: the same entries, with a precision at which they show the true symmetries."""
    if data.phases.butson:
        return data
    if not data.is_judged:
        if is_open(data):
            data.judged = _judge(data)
        elif data.phases.precision.is_given:
            data.judged = _within_given(data)
        data.is_judged = True
    return data.judged or data


def prepared(data: MatrixData) -> MatrixData:
    """As ``judged`` where every question needs that, and otherwise the matrix itself."""
    is_needed = data.phases.butson is None and (is_rough(data) or data.phases.precision.is_given)
    return judged(data) if is_needed else data


def examined(data: MatrixData) -> MatrixData:
    """As ``judged``, for answers that depend on every phase and not only on the symmetries."""
    phases = data.phases
    return measured(data) if _is_inexact(phases) and phases.n <= _LARGEST_MEASURED_ORDER else judged(data)


def measured(data: MatrixData) -> MatrixData:
    """Return the same phases with the precision that their distance from a true Hadamard matrix gives."""
    if data.measured is None and is_open(data):
        _log.info("order %d: measuring the distance to a true Hadamard matrix", data.phases.n)
        data.measured = _measure(data)
    return data.measured or data


def _judge(data: MatrixData) -> MatrixData | None:
    phases = data.phases
    if not (is_rough(data) or _among_noise(phases)):
        with suppress(Unsettled):
            found = search(phases.numerical_pivots(phases.precision.reach(phases.n)))
            if found.deviation <= phases.precision.tolerance:
                if not data.known_group(False, False):
                    data.keep_group(False, False, (found, group_evidence(data, found)))
                return None
    return measured(data)


def _within_given(data: MatrixData) -> MatrixData | None:
    """Round to a Butson matrix that is within the given tolerance at any pivot."""
    phases, tolerance = data.phases, data.phases.precision.tolerance
    width = 2 * AT_ANY_PIVOT * tolerance
    if (roots := butson.recognise(phases.polar()[1], Precision(width, width), np.inf)) is None:
        return None
    angles = difference(phases.unit, butson.roots_of_unity(roots.q)[roots.exponents])
    if roots.misfit > tolerance and best_pivot(angles)[1] > tolerance:
        return None
    return MatrixData(Phases(phases.entries, phases.precision, roots, phases.polar()))


def _among_noise(phases: Phases) -> MatrixData | None:
    """Round a large matrix to roots of unity that lie too close together for its tolerance, but not for its noise.

    The tolerance allows for one wrong entry that causes the whole residual, which is far more than even noise does.
    """
    if phases.n <= _ALWAYS_MEASURED_ORDER or not _is_inexact(phases):
        return None
    noise, (tolerance, ceiling) = random_error(phases.unit), phases.precision[:2]
    if not noise or (roots := butson.recognise(phases.polar()[1], Precision(noise, noise), np.inf)) is None:
        return None
    widest = butson.widest_tolerance(roots.q)
    precision = phases.precision._replace(tolerance=min(tolerance, widest), ceiling=min(ceiling, widest))
    return MatrixData(Phases(phases.entries, precision, roots, phases.polar()))


def group_evidence(data: MatrixData, found: GroupData) -> Evidence:
    """Return the evidence for a group that was found at the matrix's tolerance."""
    return Evidence(data.phases.precision, found.deviation, "order", (data,), found.order)


def _measure(data: MatrixData) -> MatrixData:
    phases = data.phases
    if rounded := _among_noise(phases):
        return rounded
    precision = phases.precision._replace(basis=SETTLED)
    if (angles := _error(phases)) is not None:
        if (error := float(np.abs(angles).max())) <= _FORESEEN * precision.tolerance:
            # What the same error would have been taken for, had it not been foreseen, is at least in doubt.
            radius = min(_RADII[0] * error, _WIDEST_RADIUS) if _is_inexact(phases) else 0.0
            precision = precision._replace(ceiling=max(precision.ceiling, radius))
            if phases.precision.basis == UNEXPLAINED and (wider := _SPREAD * error) > precision.tolerance:
                precision = precision._replace(tolerance=wider, ceiling=max(precision.ceiling, 2 * wider))
                return MatrixData(Phases.recognised(phases.entries, precision))
            return MatrixData(phases.with_precision(precision))
        for radius in _RADII:
            with suppress(Unsettled):
                return _beside_neighbour(phases, angles, min(radius * error, _WIDEST_RADIUS))
    # With nothing measured, an answer must hold across all that the error might be.
    return MatrixData(phases.with_precision(precision._replace(ceiling=phases.precision.reach(phases.n))))


def _error(phases: Phases) -> np.ndarray | None:
    """Return the angles that lead to the nearest Hadamard matrix, if they can be found."""
    n, unit, foreseen = phases.n, phases.unit, _FORESEEN * phases.precision.tolerance
    angles, is_large = None, n > _ALWAYS_MEASURED_ORDER
    if _is_inexact(phases) and n <= _LARGEST_MEASURED_ORDER and (is_large or foreseen > _POLISHED / 4):
        # Doubles are quicker, and see any error that is well above the root of their rounding.
        angles = None if (nearest := _converged(unit)) is None else np.angle(nearest / unit)
        if angles is not None and not is_large and np.abs(angles).max() > foreseen:
            angles = None
    if angles is None and n <= (_ALWAYS_MEASURED_ORDER if _is_inexact(phases) else LARGEST_ORDER):
        angles = correction(unit)
    if angles is None and n <= _LARGEST_MEASURED_ORDER:
        # Among many branches the iteration can wander, and their symmetric meeting point is then what it is near.
        symmetric = _symmetric_within(phases, unit, phases.precision.reach(n))
        angles = None if symmetric is None else np.angle(symmetric / unit)
    if (
        angles is not None
        and np.abs(angles).max() <= foreseen
        and (hidden := _hidden_error(phases, angles)) is not None
    ):
        return hidden
    return angles


def _converged(unit: np.ndarray, orbit: np.ndarray | None = None) -> np.ndarray | None:
    goal, steps = _CONVERGED * len(unit), min(max(_NEWTON_WORK // len(unit) ** 4, 6), 60)
    return nearest if newton.residual(nearest := newton.newton(unit, orbit, goal, steps)) <= goal else None


def _symmetric_within(phases: Phases, start: np.ndarray, tolerance: float) -> np.ndarray | None:
    """Return a Hadamard matrix with the automorphisms that only this wider tolerance shows, if there are any."""
    try:
        found = search(phases.numerical_pivots(tolerance))
    except Unsettled:
        return None
    return polished(start, found.generators) if found.deviation > phases.precision.tolerance else None


def _hidden_error(phases: Phases, angles: np.ndarray) -> np.ndarray | None:
    """Return the way to a more symmetric matrix very close by, unless a family leads there.

    Where the equations fail only at third order, no precision shows a tiny step. Taken further, the same step does.
    """
    nearest, width = phases.unit * np.exp(1j * angles), min(phases.precision.reach(phases.n), _MAGNIFIED / 100)
    if width <= phases.precision.tolerance or (symmetric := _symmetric_within(phases, nearest, width)) is None:
        return None
    step = np.angle(nearest / symmetric)
    if (size := np.abs(step).max()) <= _FORESEEN * phases.precision.tolerance:
        return None
    back = polished(further := symmetric * np.exp(1j * step * (_MAGNIFIED / size)), [])
    return angles - step if back is None or np.abs(np.angle(back / further)).max() > _MAGNIFIED / 20 else None


def _beside_neighbour(phases: Phases, angles: np.ndarray, tolerance: float) -> MatrixData:
    unit, tolerance = phases.unit, max(tolerance, phases.precision.tolerance)
    nearest = unit * np.exp(1j * angles)
    generators = search(phases.numerical_pivots(tolerance)).generators
    symmetric = polished(unit, generators) if generators else nearest
    if symmetric is None or (distance := float(np.abs(np.angle(symmetric / unit)).max())) > tolerance:
        raise Unsettled
    fine = min(tolerance, _POLISHED)
    neighbour = MatrixData(Phases.recognised(symmetric, Precision(fine, fine)))
    found = search(neighbour.phases.numerical_pivots(fine))
    neighbour.keep_group(False, False, (found, group_evidence(neighbour, found)))
    roots = neighbour.phases.butson
    if roots is not None:
        roots = roots._replace(misfit=float(np.abs(np.angle(dephase(unit / symmetric))).max()))
    # The neighbour's automorphisms must hold on the input, at any pivot.
    tolerance = max(tolerance, 4 * distance)
    precision = Precision(
        tolerance, max(tolerance, phases.precision.ceiling), phases.precision.floor, SETTLED, distance
    )
    known = Neighbour(neighbour, nearest, float(np.abs(angles).max()))
    return MatrixData(Phases(phases.entries, precision, roots, phases.polar()), None, known)


def polished(unit: np.ndarray, generators: list[Permutation]) -> np.ndarray | None:
    """Return a Hadamard matrix near ``unit`` on which these approximate automorphisms hold, or ``None``."""
    start, orbit = newton.symmetrised(unit, generators)
    if len(unit) > _ALWAYS_MEASURED_ORDER:
        return _converged(start, orbit)
    angles = correction(start, np.equal.outer(orbit.ravel(), np.arange(orbit.max() + 1)))
    return None if angles is None else start * np.exp(1j * angles)
