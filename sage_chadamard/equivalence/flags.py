"""The five flags, and symmetric and Hermitian forms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core import cosets
from ..core.graph import Permutation
from ..core.precision import Precision
from ..groups import session
from ..model.accuracy import judged
from ..model.evidence import QUESTIONS, Evidence, Result, resting_on, weakest
from ..model.matrix_data import Subject
from ..numerics.distance import OF_A_SYMMETRY
from ..numerics.tolerance_range import ambiguity
from ..support.progress import Progress
from ..support.saving import retired, saved
from . import routes
from .notions import ADJOINT, CONJUGATE, TRANSPOSE, Operation, applied


class _Flags(NamedTuple):
    conjugate: bool
    transpose: bool
    adjoint: bool
    symmetric: bool
    hermitian: bool


@saved("flags", "evidence")
class Symmetries(_Flags, Result):
    """Whether a matrix is equivalent to its conjugate, transpose and adjoint, and to a symmetric or Hermitian one.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> flags = hadamard_matrices.S6().symmetries()
        >>> str(flags), flags.symmetric, flags.hermitian, flags.proved
        ('YYYYN', True, False, True)
    """

    def __str__(self) -> str:
        return "".join("NY"[flag] for flag in self)

    def __repr__(self) -> str:
        return f"{_Flags.__repr__(self)} ({self._strength()})"


def _equivalence(subject: Subject, operation: Operation, prove: bool | None) -> tuple[Permutation | None, Evidence]:
    """Return a map of the matrix onto its image, in the names of its own rows and columns."""

    def find() -> tuple[Permutation | None, Evidence]:
        found, evidence = routes.equivalence(subject, applied(operation, subject), prove, True)
        n = subject.phases.n
        shift = n if operation.transposes else 0
        return found and [(v + shift) % (2 * n) for v in found.permutation], evidence

    return subject.self_map(*operation, prove, find)


def image_maps(subject: Subject, prove: bool | None = None) -> list[tuple[Permutation | None, Evidence]]:
    """Return any map onto the conjugate, the transpose and the adjoint. The last two exchange rows with columns."""
    return [_equivalence(subject, image, prove) for image in (CONJUGATE, TRANSPOSE, ADJOINT)]


def symmetries(subject: Subject, prove: bool | None = None) -> Symmetries:
    subject = judged(subject)
    with Progress("finding the flags"):
        maps, evidence = zip(*image_maps(subject, prove))
        forms = [self_paired_form(subject, operation, prove) for operation in (TRANSPOSE, ADJOINT)]
    flags = Symmetries(*(found is not None for found in (*maps, *forms)))
    overall = weakest([*evidence, routes.group(subject, prove)[1]])
    if overall.question is not None:
        overall = overall._replace(question="flags", subjects=(subject,), answer=str(flags))
    return resting_on(flags, overall)


QUESTIONS["flags"] = lambda subject: str(symmetries(subject))


def is_fixed(subject: Subject, operation: Operation, prove: bool | None = None, slack: float = 1) -> bool:
    image = applied(operation, subject)
    if np.abs(subject.phases.unit - image.phases.unit).max() > slack * subject.phases.precision.tolerance:
        return False
    return routes.are_equal(subject, image, prove) is not False


def self_paired_form(subject: Subject, operation: Operation, prove: bool | None = None) -> Subject | None:
    """Return an equivalent matrix that equals its transpose or its adjoint, as ``operation`` says."""
    subject = judged(subject)
    swap, evidence = _equivalence(subject, operation, prove)
    if swap is None:
        return None
    n = subject.phases.n
    group = routes.group(subject, prove)[0]
    found = cosets.random_involution(group, np.array(swap))
    if found is None and cosets.can_scan(group, n):
        found = cosets.scanned_involution(group, np.array(swap))
    elif found is None and (images := session.swapping_involution(group.generators, group.order, swap)):
        found = np.array(images)
    if found is None:
        return None
    # With each row's partner on the diagonal, the matrix and its image differ by scaling alone.
    form = subject.derived("permuted", list(range(n)), (found[:n].astype(int) - n).tolist()).derived("dephased")
    if evidence.precision and evidence.precision.distance and not subject.neighbour:
        form = Subject(form.phases.with_precision(evidence.precision))
    elif evidence.precision and subject.exact is None and not is_fixed(form, operation, False):
        # A matrix that is only within the tolerance of such a form shows more than that at its first entry.
        broken = float(np.abs(form.phases.unit - applied(operation, form).phases.unit).max())
        if broken <= OF_A_SYMMETRY * evidence.precision.tolerance:
            form = Subject(form.phases.with_precision(form.phases.precision.coarser(Precision(broken, broken))))
    if not is_fixed(form, operation, False, slack=2):
        raise ambiguity(f"whether it has a form equal to its {operation!r}", [], subject.phases.precision.tolerance)
    return form


def extended_generators(subject: Subject, allowed: list[Operation]) -> tuple[list[Permutation], int]:
    """Return generators and the degree of the automorphisms that may also use the operations.

    After rows and columns come points 1, ..., m - 1 modulo m, which an element multiplies by its power.
    """
    subject, size = judged(subject), 2 * subject.phases.n
    powers = {operation.power for operation in allowed}
    modulus = subject.phases.butson.q if len(powers) > 2 and subject.phases.butson else len(powers) + 1
    elements = [(generator, 1) for generator in routes.group(subject)[0].generators]
    for operation in allowed[1:]:
        if (found := _equivalence(subject, operation, None)[0]) is not None:
            elements.append((found, operation.power))
    marks = range(1, modulus) if len(powers) > 1 else range(0)
    return [g + [size + k * power % modulus - 1 for k in marks] for g, power in elements], size + len(marks)


globals()["__getattr__"] = retired(__name__)
