"""The notions of equivalence, as the operations that each allows beyond permuting and rephasing."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.butson import Butson, roots_of_unity
from ..core.phases import Phases, dephase
from ..model.accuracy import judged
from ..model.matrix_data import Subject, image_of, subject_of
from ..support.saving import saved

NOTIONS = ("monomial", "conjugation", "galois", "act")


@saved("operation")
class Operation(NamedTuple):
    """Raising every entry to ``power``, and transposing if ``transposes``. Call it on a matrix to apply it.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> _, c = hadamard_matrices.C7A().is_equivalent(hadamard_matrices.C7B(), "conjugation", certificate=True)
        >>> c.operation
        conjugate
    """

    power: int = 1
    transposes: bool = False

    def __call__(self, matrix: Any) -> Any:
        return image_of(matrix, self._on(subject_of(matrix)))

    def _on(self, subject: Subject) -> Subject:
        if abs(self.power) != 1 and (subject := judged(subject)).phases.butson is None:
            raise ValueError("a Galois map needs a Butson matrix")
        return subject if self == IDENTITY else subject.image(*self)

    def __repr__(self) -> str:
        names = {IDENTITY: "identity", CONJUGATE: "conjugate", TRANSPOSE: "transpose", ADJOINT: "adjoint"}
        return names.get(self, f"power {self.power}")


@saved("power of roots")
class PowerOfRoots(Operation):
    """A Galois map on a numerical matrix, which only a comparison has shown to be near these ``roots`` of unity."""

    roots: Butson

    def _on(self, subject: Subject) -> Subject:
        phases, (exponents, q, misfit) = subject.phases, self.roots
        fits = (
            phases.n == len(exponents) and np.abs(dephase(phases.unit) - roots_of_unity(q)[exponents]).max() <= misfit
        )
        return super()._on(Subject(Phases(phases.entries, phases.precision, self.roots)) if fits else subject)


IDENTITY, CONJUGATE, TRANSPOSE, ADJOINT = Operation(), Operation(-1), Operation(1, True), Operation(-1, True)


def applied(operation: Operation, subject: Subject) -> Subject:
    return operation._on(subject)


def check_notion(up_to: str) -> None:
    if up_to not in NOTIONS:
        raise ValueError(f"up_to must be one of {', '.join(map(repr, NOTIONS))}, not {up_to!r}")


def operations(up_to: str, subject: Subject) -> list[Operation]:
    """Return the operations allowed on ``subject``. Outside Butson classes, the only Galois map is conjugation."""
    check_notion(up_to)
    if up_to == "monomial":
        return [IDENTITY]
    if up_to == "act":
        return [IDENTITY, CONJUGATE, TRANSPOSE, ADJOINT]
    roots = judged(subject).phases.butson if up_to == "galois" else None
    q = roots.q if roots else 1
    return [IDENTITY, CONJUGATE, *(Operation(k) for k in range(2, q - 1) if math.gcd(k, q) == 1)]
