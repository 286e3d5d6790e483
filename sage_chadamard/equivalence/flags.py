"""The paper's five flags, and symmetric and Hermitian forms.

The flags say whether a matrix is equivalent to its conjugate, to its transpose and to its adjoint, and whether it is
equivalent to a symmetric matrix and to a Hermitian one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core import cosets
from ..core.constants import OF_A_SYMMETRY
from ..core.graph import Permutation
from ..core.precision import Precision
from ..groups import session
from ..model.accuracy import estimate, provisional
from ..model.evidence import Evidence, Result, resting_on, weakest
from ..model.matrix_data import MatrixData
from ..numerics.tolerance_range import ambiguity
from ..support.progress import Progress
from ..support.saving import saved
from . import routes
from .notions import ADJOINT, CONJUGATE, TRANSPOSE, Operation, applied


class _Flags(NamedTuple):
    conjugate: bool
    transpose: bool
    adjoint: bool
    symmetric: bool
    hermitian: bool


@saved("flags", "evidence", nearby="_nearby")
class Symmetries(_Flags, Result):
    """Whether a matrix is equivalent to its conjugate, transpose and adjoint, and to a symmetric or Hermitian one.

    The five booleans are ``conjugate``, ``transpose``, ``adjoint``, ``symmetric`` and ``hermitian``. They print as five
    letters Y or N, in this order.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> flags = hadamard_matrices.S6().symmetries()
        >>> str(flags), flags.symmetric, flags.hermitian, flags.proved
        ('YYYYN', True, False, True)
    """

    def _answer_for(self, *matrices: MatrixData) -> object:
        return str(symmetries(matrices[0]))

    def __str__(self) -> str:
        return "".join("NY"[flag] for flag in self)

    def __repr__(self) -> str:
        return f"{_Flags.__repr__(self)} ({self._strength()})"


def _equivalence(data: MatrixData, operation: Operation, prove: bool | None) -> tuple[Permutation | None, Evidence]:
    """Return a map of the matrix onto its image, in the names of its own rows and columns."""
    if (key := (*operation, prove)) not in data.self_maps:
        found, evidence = routes.equivalence(data, applied(operation, data), prove, True)
        n = data.phases.n
        shift = n if operation.transposes else 0
        renamed = found and [(v + shift) % (2 * n) for v in found.permutation]
        data.self_maps = {**data.self_maps, key: (renamed, evidence)}
    return data.self_maps[key]


def image_maps(data: MatrixData, prove: bool | None = None) -> list[tuple[Permutation | None, Evidence]]:
    """Return any map onto the conjugate, the transpose and the adjoint. The last two exchange rows with columns."""
    return [_equivalence(data, image, prove) for image in (CONJUGATE, TRANSPOSE, ADJOINT)]


def symmetries(data: MatrixData, prove: bool | None = None) -> Symmetries:
    """Return the five flags of a matrix, resting on the weakest of their evidence."""
    data = provisional(data)
    with Progress("finding the flags"):
        maps, evidence = zip(*image_maps(data, prove))
        forms = [self_paired_form(data, operation, prove) for operation in (TRANSPOSE, ADJOINT)]
    flags = Symmetries(*(found is not None for found in (*maps, *forms)))
    overall = weakest([*evidence, routes.group(data, prove)[1]])
    if overall.question is not None:
        overall = overall._replace(question="flags", matrices=(data,), answer=str(flags))
    return resting_on(flags, overall)


def is_fixed(data: MatrixData, operation: Operation, prove: bool | None = None, slack: float = 1) -> bool:
    """Say whether a matrix equals its own image, entry by entry, to within ``slack`` times its tolerance."""
    image = applied(operation, data)
    if np.abs(data.phases.unit - image.phases.unit).max() > slack * data.phases.precision.tolerance:
        return False
    return routes.are_equal(data, image, prove) is not False


def self_paired_form(data: MatrixData, operation: Operation, prove: bool | None = None) -> MatrixData | None:
    """Return an equivalent matrix that equals its transpose or its adjoint, as ``operation`` says."""
    data = provisional(data)
    swap, evidence = _equivalence(data, operation, prove)
    if swap is None:
        return None
    n = data.phases.n
    group, of_group = routes.group(data, prove)
    if any(part.precision and part.precision.distance for part in (evidence, of_group)):
        data = estimate(data)
    found = cosets.random_involution(group, np.array(swap))
    if found is None and cosets.can_scan(group, n):
        found = cosets.scanned_involution(group, np.array(swap))
    elif found is None and (images := session.swapping_involution(group.generators, group.order, swap)):
        found = np.array(images)
    if found is None:
        return None
    # With each row's partner on the diagonal, the matrix and its image differ by scaling alone.
    form = data.derived("permuted", list(range(n)), (found[:n].astype(int) - n).tolist()).derived("dephased")
    if evidence.precision and data.exact is None and not is_fixed(form, operation, False):
        # A matrix that is only within the tolerance of such a form shows more than that at its first entry.
        broken = float(np.abs(form.phases.unit - applied(operation, form).phases.unit).max())
        if broken <= OF_A_SYMMETRY * evidence.precision.tolerance:
            form = MatrixData(form.phases.with_precision(form.phases.precision.coarser(Precision(broken, broken))))
    if not is_fixed(form, operation, False, slack=2):
        raise ambiguity(f"whether it has a form equal to its {operation!r}", [], data.phases.precision.tolerance)
    return form


def extended_generators(data: MatrixData, allowed: list[Operation]) -> tuple[list[Permutation], int]:
    """Return generators and the degree of the automorphisms that may also use the operations.

    After rows and columns come points 1, ..., m - 1 modulo m, which an element multiplies by its power.
    """
    data, size = provisional(data), 2 * data.phases.n
    powers = {operation.power for operation in allowed}
    modulus = data.phases.butson.q if len(powers) > 2 and data.phases.butson else len(powers) + 1
    elements = [(generator, 1) for generator in routes.group(data)[0].generators]
    for operation in allowed[1:]:
        if (found := _equivalence(data, operation, None)[0]) is not None:
            elements.append((found, operation.power))
    marks = range(1, modulus) if len(powers) > 1 else range(0)
    return [g + [size + k * power % modulus - 1 for k in marks] for g, power in elements], size + len(marks)
