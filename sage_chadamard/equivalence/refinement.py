"""Polishing a matrix of low precision."""

from __future__ import annotations

import numpy as np

from ..core import butson, validation
from ..model import accuracy
from ..model.matrix_data import MatrixData
from ..numerics import newton
from ..support.errors import AmbiguousToleranceError, NotHadamardError
from . import routes

_ACCEPTED_RESIDUAL = 1e-13


def refined(data: MatrixData) -> tuple[MatrixData, float]:
    """Return a Hadamard matrix near ``data`` that keeps its automorphisms, and the largest change in an entry."""
    if data.exact is not None or data.guarantee is not None:
        return data, 0.0
    data = accuracy.examined(data)
    phases = data.phases
    if phases.butson is not None:
        roots = butson.roots_of_unity(phases.butson.q)[phases.butson.exponents]
        scaling = phases.unit * roots.conj()
        columns = scaling.T @ scaling[:, 0].conj()
        rows = scaling @ columns.conj()
        unit = roots * np.outer(rows / np.abs(rows), columns / np.abs(columns))
    else:
        unit = data.neighbour.symmetric.phases.unit if data.neighbour else _polished(data)
    unit = unit / np.abs(unit)
    if (error := newton.residual(unit)) > _ACCEPTED_RESIDUAL * phases.n:
        raise NotHadamardError(
            f"no Hadamard matrix with these automorphisms was found nearby: an inner product stays at {error:.3g}; "
            "a smaller tolerance asks for fewer automorphisms"
        )
    return MatrixData(validation.complex_phases(unit, None)[0]), float(np.abs(unit - phases.entries).max())


def _polished(data: MatrixData) -> np.ndarray:
    unit = data.phases.unit
    try:
        generators = routes.group(data)[0].generators
    except AmbiguousToleranceError as error:
        # Of the groups that the input allows, the least is the one that it is sure to have.
        tolerances = [tolerance for _, tolerance in error.answers if tolerance <= data.phases.precision.tolerance]
        try:
            generators = routes.group(data.at(min(tolerances)))[0].generators if tolerances else []
        except AmbiguousToleranceError:
            generators = []
    found = accuracy.polished(unit, generators)
    return newton.newton(*newton.symmetrised(unit, generators)) if found is None else found
