"""Polishing a matrix of low precision."""

from __future__ import annotations

import numpy as np

from .._errors import NotHadamardError
from ..core import butson, polish, validation
from . import solving
from .subject import Subject

_ACCEPTED_RESIDUAL = 1e-13


def refined(subject: Subject) -> tuple[Subject, float]:
    """Return a Hadamard matrix near ``subject`` that keeps its automorphisms, and the largest change in an entry."""
    phases = subject.phases
    if subject.exact is not None:
        return subject, 0.0
    if phases.butson is not None:
        roots = butson.roots_of_unity(phases.butson.q)[phases.butson.exponents]
        scaling = phases.unit * roots.conj()
        columns = scaling.T @ scaling[:, 0].conj()
        rows = scaling @ columns.conj()
        unit = roots * np.outer(rows / np.abs(rows), columns / np.abs(columns))
    else:
        unit = polish.newton(*polish.symmetrised(phases.unit, solving.group(subject)[0].generators))
    unit /= np.abs(unit)
    if (error := polish.residual(unit)) > _ACCEPTED_RESIDUAL * phases.n:
        raise NotHadamardError(
            f"no Hadamard matrix with these automorphisms was found nearby: an inner product stays at {error:.3g}; "
            "a smaller tolerance asks for fewer automorphisms"
        )
    return Subject(validation.complex_phases(unit, None)[0]), float(np.abs(unit - phases.entries).max())
