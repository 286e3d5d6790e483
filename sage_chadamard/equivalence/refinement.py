"""Polishing a matrix of low precision."""

from __future__ import annotations

import numpy as np

from ..core import butson, validation
from ..model import accuracy
from ..model.matrix_data import Subject
from ..numerics import newton
from ..support.errors import AmbiguousToleranceError, NotHadamardError
from . import routes

_ACCEPTED_RESIDUAL = 1e-13


def refined(subject: Subject) -> tuple[Subject, float]:
    """Return a Hadamard matrix near ``subject`` that keeps its automorphisms, and the largest change in an entry."""
    if subject.exact is not None or subject.guarantee is not None:
        return subject, 0.0
    subject = accuracy.examined(subject)
    phases = subject.phases
    if phases.butson is not None:
        roots = butson.roots_of_unity(phases.butson.q)[phases.butson.exponents]
        scaling = phases.unit * roots.conj()
        columns = scaling.T @ scaling[:, 0].conj()
        rows = scaling @ columns.conj()
        unit = roots * np.outer(rows / np.abs(rows), columns / np.abs(columns))
    else:
        unit = subject.neighbour.symmetric.phases.unit if subject.neighbour else _polished(subject)
    unit = unit / np.abs(unit)
    if (error := newton.residual(unit)) > _ACCEPTED_RESIDUAL * phases.n:
        raise NotHadamardError(
            f"no Hadamard matrix with these automorphisms was found nearby: an inner product stays at {error:.3g}; "
            "a smaller tolerance asks for fewer automorphisms"
        )
    return Subject(validation.complex_phases(unit, None)[0]), float(np.abs(unit - phases.entries).max())


def _polished(subject: Subject) -> np.ndarray:
    unit = subject.phases.unit
    try:
        generators = routes.group(subject)[0].generators
    except AmbiguousToleranceError as error:
        # Of the groups that the input allows, the least is the one that it is sure to have.
        tolerances = [tolerance for _, tolerance in error.answers if tolerance <= subject.phases.precision.tolerance]
        try:
            generators = routes.group(subject.at(min(tolerances)))[0].generators if tolerances else []
        except AmbiguousToleranceError:
            generators = []
    found = accuracy.polished(unit, generators)
    return newton.newton(*newton.symmetrised(unit, generators)) if found is None else found
