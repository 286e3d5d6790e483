"""What users ask of an imprecise matrix: ``refined()``, and ``accuracy()`` with the special matrix beside it.

These need groups and defects, and so stand above ``model/accuracy.py``, which makes the estimate itself.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core import butson, validation
from ..core.constants import DENSE_ORDER, NEAR
from ..core.phases import Phases
from ..invariants.counting import MAX_COST
from ..model.accuracy import centre, estimate, inheriting
from ..model.evidence import R, surrounded
from ..model.matrix_data import MatrixBase, MatrixData, data_of, image_of
from ..numerics import newton
from ..numerics.distance import deviations, difference
from ..numerics.special import distance_between, special_point
from ..numerics.symmetry import symmetrised
from ..support.display import two_digits
from ..support.errors import AmbiguousToleranceError, NotHadamardError
from ..support.saving import saved
from . import invariants, routes


def refined(data: MatrixData) -> MatrixData:
    """Return the polished matrix, which is no nearer than before to the one that the user means, for all we know."""
    if data.exact is not None or data.guarantee is not None:
        return data
    phases, known = polished(data), estimate(data).phases.precision
    # A step to the centre stays inside the radius, and any other adds to it.
    moved = float(deviations(difference(phases.unit, centre(estimate(data)).phases.unit)).max())
    return inheriting(MatrixData(phases), known.error + moved, known.why)


def polished(data: MatrixData) -> Phases:
    """Return a Hadamard matrix near ``data`` that keeps its automorphisms, as input in double precision."""
    phases = (data := estimate(data)).phases
    if data.exact is not None or data.guarantee is not None:
        return phases
    if phases.butson is not None:
        roots = butson.roots_of_unity(phases.butson.q)[phases.butson.exponents]
        scaling = phases.unit * roots.conj()
        columns = scaling.T @ scaling[:, 0].conj()
        rows = scaling @ columns.conj()
        unit = roots * np.outer(rows / np.abs(rows), columns / np.abs(columns))
    elif (unit := newton.polished(*symmetrised(centre(data).phases.unit, _surely_kept(data)))) is None:
        raise NotHadamardError(
            "no Hadamard matrix with these automorphisms was found nearby; a smaller tolerance asks for fewer"
        )
    return validation.complex_phases(unit / np.abs(unit), None)[0]


def _surely_kept(data: MatrixData) -> list[list[int]]:
    """Of the groups that the input allows, the least is the one that it is sure to have."""
    try:
        return routes.group(data)[0].generators
    except AmbiguousToleranceError as error:
        tolerances = [tolerance for _, tolerance in error.answers if tolerance <= data.phases.precision.tolerance]
    with suppress(AmbiguousToleranceError):
        return routes.group(data.at(min(tolerances)))[0].generators if tolerances else []
    return []


@saved("special")
class Special(NamedTuple):
    """A Hadamard ``matrix`` at this ``distance``, in radians, whose group ``order`` or ``defect`` is the larger.

    The defect is ``None`` above order 32, where it is not looked at.
    """

    distance: float
    matrix: Any
    order: int | None
    defect: int | None

    def __repr__(self) -> str:
        facts = [f"a group of order {self.order}"] * bool(self.order) + [f"defect {self.defect}"] * bool(self.defect)
        near = f"within {two_digits(self.distance, up=True):.1e} of a special matrix"
        return f"{near} with {' and '.join(facts)}"


def special(data: MatrixData) -> Special | None:
    """Return a matrix near the centre whose group or defect is larger, if one is found."""
    if data.special is None:
        data.special = _special(data) or False
    return data.special or None


def beside_special(result: R, data: MatrixData) -> R:
    """Let a result on entries that are not exact tell of any special matrix nearby, when it is shown."""
    return result if data.is_exact else surrounded(result, partial(special, data))


def _special(data: MatrixData) -> Special | None:
    """The centre itself counts, if it lies so far off that the group was found without it.

    Such a centre has its own group, which may be smaller than that of a matrix that the tolerance calls equivalent.
    """
    own = estimate(data)
    start, precision = centre(own).phases, own.phases.precision
    within = max(NEAR, precision.tolerance) if precision.distance else NEAR
    is_alone = precision.tolerance > within or (start.butson and start.butson.q * within < 0.1)
    unit = None if is_alone else special_point(start.unit, start.precision.tolerance, within)
    if unit is None and not precision.distance:
        return None
    found = MatrixData(validation.complex_phases(start.unit if unit is None else unit, None)[0])
    theirs, mine = _counts(found), _counts(data)
    if not any((larger or 0) > (smaller or 0) for larger, smaller in zip(theirs, mine)):
        return None
    return Special(distance_between(data.phases.unit, found.phases.unit), found, *theirs)


def _counts(data: MatrixData) -> list[int | None]:
    """Return the order of the group and the defect, each ``None`` if it is not settled."""

    def settled(count: Callable[[], int]) -> int | None:
        with suppress(AmbiguousToleranceError):
            return int(count())
        return None

    defect = settled(lambda: invariants.defect(data, MAX_COST, False)) if data.phases.n <= DENSE_ORDER else None
    return [settled(lambda: routes.group(data, False)[0].order), defect]


@saved("accuracy", "matrix")
class Accuracy:
    """How far a matrix may be from the one that its user means.

    - ``radius`` is that distance, in radians and dephased at any entry. It is 0 for exact entries. A given tolerance is
      taken at its word, and is the radius.
    - ``source`` says why: ``"exact"``, ``"certified"``, ``"double precision"``, ``"rounded"``, ``"solver"``, which
      includes noise, or ``"given"``.
    """

    def __init__(self, matrix: MatrixBase) -> None:
        self._matrix, data = matrix, data_of(matrix)
        precision = estimate(data).phases.precision
        self.radius, self.source = precision.error, "certified" if data.guarantee else precision.why
        if data.exact is not None:
            self.radius, self.source = data.exact.tolerance or 0.0, "exact" if data.is_exact else "rounded"

    @property
    def special(self) -> Special | None:
        """A Hadamard matrix with a larger group or defect, within 1e-4 of the one answered for, or ``None``.

        Where that one is not the input itself, as for some solver runs, we look as far as the tolerance if it is wider.
        """
        found = special(data_of(self._matrix))
        return found and found._replace(matrix=image_of(self._matrix, found.matrix))

    def __repr__(self) -> str:
        return f"Radius {self.radius:.1e} ({'; '.join(map(str, filter(None, [self.source, self.special])))})"
