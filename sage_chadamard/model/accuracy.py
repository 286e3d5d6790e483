"""The one estimate of a matrix's error. Read ``estimate`` first.

The digits and the residual of an input suggest a tolerance, which ``core/precision.py`` finds. That is too narrow where
a solver has stopped short of a singular point, since the error there is a root of the residual. The estimate measures
the error by Newton's method, and so settles the tolerance, the *radius*, and the *centre*: the Hadamard matrix that the
input stands for. Until then the matrix is *open*, and only an upper bound, its ``reach``, is known.
"""

from __future__ import annotations

import logging
import math
from contextlib import suppress

import numpy as np

from ..core import butson, constants
from ..core.constants import AT_ANY_PIVOT, FORESEEN, MAGNIFIED, MEASURED_ORDER, SMALL_ORDER, WIDEST_RADIUS
from ..core.dephasing import dephase
from ..core.phases import Phases
from ..core.pivot_search import Unsettled, search
from ..core.precision import SETTLED, UNEXPLAINED, Precision
from ..numerics import newton
from ..numerics.distance import best_pivot, deviations, difference, narrowing, random_error
from ..numerics.special import symmetric_point
from .matrix_data import MatrixData, Neighbour

_log = logging.getLogger(__name__)


def estimate(data: MatrixData) -> MatrixData:
    """Return the same entries with the precision that covers their error. It is made once for each matrix.

    If the error is more than the digits explain, the result has a ``neighbour``, which is the centre.
    """
    if data.phases.butson or not (data.is_open or data.phases.precision.is_given):
        return data
    if data.estimate is None:
        if data.origin is not None:
            parent, step, arguments = data.origin
            data.estimate = estimate(parent).derived(step, *arguments)
        else:
            data.estimate = _measured(data.phases) if data.is_open else (_within_given(data.phases) or False)
    return data.estimate or data


def provisional(data: MatrixData) -> MatrixData:
    """Return the estimate, or the open matrix itself if it is precise and not near any roots of unity.

    The estimate of such a matrix costs far more than a search, and ``decide`` can nearly always do without it.
    """
    if data.can_wait is None and data.is_open:
        is_rough = not _is_precise(phases := data.phases) and phases.n <= SMALL_ORDER
        data.can_wait = not (is_rough or _is_near_roots(phases) or _among_noise(phases))
    return data if data.can_wait else estimate(data)


def _is_near_roots(phases: Phases) -> bool:
    """The finer the roots of unity, the nearer they must be, or nearly any matrix would be near some."""
    turns, reach = phases.polar()[1], phases.precision.reach(phases.n)
    if butson.nearest_roots(turns, Precision(reach, reach), max(360, 2 * phases.n)) is None:
        return False
    widths = ((q, min(reach, constants.BY_CHANCE / q**2)) for q in (max(24, 2 * phases.n), 72, 360))
    return any(butson.nearest_roots(turns, Precision(width, width), q) for q, width in widths)


def centre(data: MatrixData) -> MatrixData:
    """Return the matrix whose answers an estimate gives: its neighbour, or else itself."""
    return data.neighbour.symmetric if data.neighbour else data


def settled(data: MatrixData) -> MatrixData:
    """Return a matrix that is known to be as precise as its residual suggests."""
    return MatrixData(data.phases.with_precision(_as_settled(data.phases.precision))) if data.is_open else data


def _as_settled(precision: Precision) -> Precision:
    return precision._replace(basis=SETTLED, source=precision.why)


def inheriting(data: MatrixData, radius: float, source: str) -> MatrixData:
    """Return a matrix that is known to be only within this radius of the one that the user means.

    It is its own centre. Its ``tolerance``, as users see it, stays that of its own digits.
    """
    own = estimate(data)
    known = own.phases.precision
    tolerance = max(known.tolerance, min(2 * radius, constants.WIDEST_SEARCH))
    precision = known._replace(tolerance=tolerance, ceiling=max(known.ceiling, 2 * tolerance), basis=SETTLED)
    precision = precision._replace(radius=radius, source=source, nominal=data.phases.precision.tolerance)
    precision = precision._replace(distance=known.distance if known.distance > constants.FINEST else 0.0)
    # However wide the radius, the defect is that of the centre, or of a special matrix just beside it.
    neighbour = own.neighbour or Neighbour(own, own.phases.unit, 0.0)
    neighbour = neighbour._replace(error=max(neighbour.error, min(tolerance / constants.RADII[0], constants.NEAR)))
    return MatrixData(own.phases.with_precision(precision), None, neighbour)


def _within_given(phases: Phases) -> MatrixData | None:
    """A given tolerance is taken at its word. Round to a Butson matrix that is within it at any pivot."""
    tolerance = phases.precision.tolerance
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
    if phases.n <= SMALL_ORDER or phases.precision.is_of_doubles(phases.n):
        return None
    noise, (tolerance, ceiling) = random_error(phases.unit), phases.precision[:2]
    if not noise or (roots := butson.recognise(phases.polar()[1], Precision(noise, noise), np.inf)) is None:
        return None
    widest = butson.widest_tolerance(roots.q)
    precision = phases.precision._replace(tolerance=min(tolerance, widest), ceiling=min(ceiling, widest))
    return MatrixData(Phases(phases.entries, precision, roots, phases.polar()))


def _measured(phases: Phases) -> MatrixData:
    _log.info("order %d: measuring the distance to a true Hadamard matrix", phases.n)
    if rounded := _among_noise(phases):
        return rounded
    precision = _as_settled(phases.precision)
    if (angles := _error(phases)) is not None:
        if (error := float(np.abs(angles).max())) <= FORESEEN * precision.tolerance:
            if not phases.precision.is_of_doubles(phases.n):
                # What the same error would have been taken for, had it not been foreseen, is at least in doubt.
                doubted = min(constants.RADII[0] * error, WIDEST_RADIUS)
                precision = precision._replace(ceiling=max(precision.ceiling, doubted))
            # Noise may have moved the matrix as far along a family as away from it.
            wider = 2 * constants.OF_A_SYMMETRY * error
            if phases.precision.basis == UNEXPLAINED and wider > precision.tolerance:
                precision = precision._replace(tolerance=wider, ceiling=max(precision.ceiling, 2 * wider))
                return MatrixData(Phases.recognised(phases.entries, precision))
            return MatrixData(phases.with_precision(_covering(precision, angles)))
        for multiple in constants.RADII:
            with suppress(Unsettled):
                return _beside_neighbour(phases, angles, min(multiple * error, _widest(phases)))
    # With nothing measured, an answer must hold across all that the error might be.
    return MatrixData(phases.with_precision(precision._replace(ceiling=phases.precision.reach(phases.n))))


def _is_precise(phases: Phases) -> bool:
    return phases.precision.tolerance <= constants.ROUGH


def _widest(phases: Phases) -> float:
    """A precise matrix may have been answered for without an estimate, so that must stay within its reach."""
    return phases.precision.reach(phases.n) if _is_precise(phases) else WIDEST_RADIUS


def _covering(precision: Precision, angles: np.ndarray) -> Precision:
    is_covered = AT_ANY_PIVOT * np.abs(angles).max() <= precision.error
    return precision if is_covered else precision._replace(radius=max(precision.error, float(deviations(angles).max())))


def _error(phases: Phases) -> np.ndarray | None:
    """Return the angles that lead to the nearest Hadamard matrix, if they can be found."""
    n, unit, precision = phases.n, phases.unit, phases.precision
    if n > MEASURED_ORDER:
        return None
    if n <= (constants.DENSE_ORDER if precision.is_of_doubles(n) else SMALL_ORDER):
        angles = newton.correction(unit)
    else:
        angles = None if precision.is_of_doubles(n) else newton.large_correction(unit)
    if angles is not None and AT_ANY_PIVOT * np.abs(angles).max() > _widest(phases) and _is_precise(phases):
        # So long a way from so precise a matrix runs along a family, and is no error.
        return np.zeros((n, n))
    with suppress(Unsettled):
        if angles is None:
            # Among many branches the iteration can wander, and their symmetric meeting point is then what it is near.
            symmetric = symmetric_point(unit, precision.reach(n), precision.tolerance)
            angles = None if symmetric is None else np.angle(symmetric / unit)
        if angles is not None and np.abs(angles).max() <= FORESEEN * precision.tolerance:
            return angles - _hidden_error(phases, unit * np.exp(1j * angles))
    return angles


def _hidden_error(phases: Phases, nearest: np.ndarray) -> np.ndarray | float:
    """Return the way from a more symmetric matrix very close by, unless a family leads from there.

    Where the equations fail only at third order, no precision shows a tiny step. Taken further, the same step does.
    """
    tolerance, width = phases.precision.tolerance, min(phases.precision.reach(phases.n), MAGNIFIED / 100)
    if width <= tolerance or (symmetric := symmetric_point(nearest, width, tolerance)) is None:
        return 0.0
    if (size := np.abs(step := np.angle(nearest / symmetric)).max()) <= FORESEEN * tolerance:
        return 0.0
    back = newton.polished(further := symmetric * np.exp(1j * step * (MAGNIFIED / size)))
    return step if back is None or np.abs(np.angle(back / further)).max() > MAGNIFIED / 20 else 0.0


def _as_centre(symmetric: np.ndarray, error: float) -> MatrixData:
    """Allow for this error of polishing, or for less if that would put a further symmetry in doubt."""
    for fine in narrowing(error, min(error, constants.FINEST)):
        phases = Phases.recognised(symmetric, Precision(fine, 2 * fine))
        with suppress(Unsettled):
            if phases.butson or search(phases.numerical_pivots(constants.OF_A_SYMMETRY * fine)).deviation <= fine:
                break
    return MatrixData(phases)


def _beside_neighbour(phases: Phases, angles: np.ndarray, width: float) -> MatrixData:
    """Take for the centre the most symmetric Hadamard matrix within the width, or raise ``Unsettled``."""
    unit, given = phases.unit, phases.precision
    symmetric = symmetric_point(unit, width := max(width, given.tolerance), -math.inf)
    if symmetric is None or (distance := float(np.abs(step := np.angle(symmetric / unit)).max())) > width:
        raise Unsettled
    neighbour = _as_centre(symmetric, min(width, constants.POLISHED))
    if (roots := neighbour.phases.butson) is not None:
        roots = roots._replace(misfit=float(np.abs(np.angle(dephase(unit / symmetric))).max()))
    # The neighbour's automorphisms must hold on the input, at any pivot.
    tolerance = max(width, AT_ANY_PIVOT * distance)
    precision = Precision(tolerance, max(tolerance, given.ceiling), given.floor, SETTLED, distance)
    known = Neighbour(neighbour, unit * np.exp(1j * angles), float(np.abs(angles).max()))
    return MatrixData(Phases(phases.entries, _covering(precision, step), roots, phases.polar()), None, known)
