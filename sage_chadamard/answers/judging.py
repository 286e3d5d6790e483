"""Which matrix to answer for, when the phases of the input may be far worse than its residual.

Measuring the error costs many singular value decompositions. So a question is first asked at a tolerance wide enough
for any error, and the input is measured only if that finds something which the narrow tolerance would not.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..core import polish
from ..core.correction import LARGEST_ORDER, correction
from ..core.graph import Permutation
from ..core.phases import Phases, dephase
from ..core.precision import SETTLED, UNEXPLAINED, Precision
from ..core.search import Found, Unsettled, search
from .evidence import Evidence
from .subject import Neighbour, Subject

# An error up to this share of the tolerance is the one that the tolerance was inferred from.
_FORESEEN = 0.3
# Eight entries are compared, and the true matrix may be twice as far as the nearest.
_SPREAD = 16
# Multiples of the error within which a more symmetric matrix is looked for; the next is tried if phases crowd.
_RADII = (32, 48, 20, 12, 80)
_WIDEST_RADIUS = 0.15
# A polished matrix is this good even where the residual falls as the cube of the error.
_POLISHED = 2e-6
_MAGNIFIED = 1e-3
_ALWAYS_MEASURED_ORDER, _ALWAYS_MEASURED_TOLERANCE = 16, 4e-10


def is_open(subject: Subject) -> bool:
    """Say whether the tolerance may yet turn out too narrow. Roots of unity that fit it show that it is not."""
    return subject.phases.precision.basis != SETTLED and subject.phases.butson is None


def _is_solved(subject: Subject) -> bool:
    return subject.phases.precision.basis == UNEXPLAINED and subject.phases.n <= _ALWAYS_MEASURED_ORDER


def is_rough(subject: Subject) -> bool:
    """Say whether the error may be so large that no tolerance wide enough for it keeps the phases apart."""
    return _is_solved(subject) and subject.phases.precision.tolerance > _ALWAYS_MEASURED_TOLERANCE


def judged(subject: Subject) -> Subject:
    """Return the subject whose symmetries are those of the true matrix."""
    return subject if subject.phases.butson or not is_open(subject) else subject.judged(_judge)


def examined(subject: Subject) -> Subject:
    """As ``judged``, for answers that depend on every phase and not only on the symmetries."""
    return measured(subject) if _is_solved(subject) else judged(subject)


def measured(subject: Subject) -> Subject:
    return subject.measured(_measure) if is_open(subject) else subject


def _judge(subject: Subject) -> Subject | None:
    phases = subject.phases
    precision = phases.precision
    if not is_rough(subject):
        try:
            found = search(phases.numerical_pivots(precision.reach(phases.n)))
        except Unsettled:
            return measured(subject)
        if found.deviation <= precision.tolerance:
            subject.group(False, False, lambda: (found, group_evidence(subject, found)))
            return None
    return measured(subject)


def group_evidence(subject: Subject, found: Found) -> Evidence:
    return Evidence(subject.phases.precision, found.deviation, "order", (subject,), found.order)


def _measure(subject: Subject) -> Subject:
    phases = subject.phases
    precision = phases.precision._replace(basis=SETTLED)
    angles = None
    if phases.n <= LARGEST_ORDER and (angles := correction(phases.unit)) is None:
        # Among many branches the iteration can wander, and their symmetric meeting point is then what it is near.
        symmetric = _symmetric_within(phases, phases.unit, phases.precision.reach(phases.n))
        angles = None if symmetric is None else np.angle(symmetric / phases.unit)
    if angles is not None:
        error = float(np.abs(angles).max())
        if error <= _FORESEEN * precision.tolerance and (hidden := _hidden_error(phases, angles)) is not None:
            angles, error = hidden, float(np.abs(hidden).max())
        if error <= _FORESEEN * precision.tolerance:
            if phases.precision.basis == UNEXPLAINED and (wider := _SPREAD * error) > precision.tolerance:
                precision = precision._replace(tolerance=wider, ceiling=max(precision.ceiling, 2 * wider))
                return Subject(Phases.recognised(phases.entries, precision))
            return Subject(phases.with_precision(precision))
        for radius in _RADII:
            with suppress(Unsettled):
                return _beside_neighbour(phases, angles, min(radius * error, _WIDEST_RADIUS))
    # With nothing measured, an answer must hold across all that the error might be.
    return Subject(phases.with_precision(precision._replace(ceiling=phases.precision.reach(phases.n))))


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
    nearest = phases.unit * np.exp(1j * angles)
    if (
        symmetric := _symmetric_within(phases, nearest, min(phases.precision.reach(phases.n), _MAGNIFIED / 100))
    ) is None:
        return None
    step = np.angle(nearest / symmetric)
    if (size := np.abs(step).max()) <= _FORESEEN * phases.precision.tolerance:
        return None
    back = correction(symmetric * np.exp(1j * step * (_MAGNIFIED / size)))
    return angles - step if back is None or np.abs(back).max() > _MAGNIFIED / 20 else None


def _beside_neighbour(phases: Phases, angles: np.ndarray, tolerance: float) -> Subject:
    unit, tolerance = phases.unit, max(tolerance, phases.precision.tolerance)
    nearest = unit * np.exp(1j * angles)
    generators = search(phases.numerical_pivots(tolerance)).generators
    symmetric = polished(unit, generators) if generators else nearest
    if symmetric is None or (distance := float(np.abs(np.angle(symmetric / unit)).max())) > tolerance:
        raise Unsettled
    fine = min(tolerance, _POLISHED)
    neighbour = Subject(Phases.recognised(symmetric, Precision(fine, fine)))
    found = search(neighbour.phases.numerical_pivots(fine))
    neighbour.group(False, False, lambda: (found, group_evidence(neighbour, found)))
    roots = neighbour.phases.butson
    if roots is not None:
        roots = roots._replace(misfit=float(np.abs(np.angle(dephase(unit / symmetric))).max()))
    # The neighbour's automorphisms must hold on the input, at any pivot.
    tolerance = max(tolerance, 4 * distance)
    precision = Precision(tolerance, tolerance, phases.precision.floor, SETTLED, distance)
    known = Neighbour(neighbour, nearest, float(np.abs(angles).max()))
    return Subject(Phases(phases.entries, precision, roots, phases.polar()), None, known)


def polished(unit: np.ndarray, generators: list[Permutation]) -> np.ndarray | None:
    """Return a Hadamard matrix near ``unit`` on which these approximate automorphisms hold, or ``None``."""
    start, orbit = polish.symmetrised(unit, generators)
    angles = correction(start, orbit)
    return None if angles is None else start * np.exp(1j * angles)
