"""The notions of equivalence, as the operations that each allows beyond permuting and rephasing."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from .subject import Subject

NOTIONS = ("monomial", "conjugation", "galois", "act")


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
        return type(matrix)._of(self._on(matrix._subject))

    def _on(self, subject: Subject) -> Subject:
        if self == IDENTITY:
            return subject
        key = "operation", *self
        if key not in subject.cache:
            image = subject.derived("transpose") if self.transposes else subject
            if self.power != 1:
                image = image.derived("conjugate") if self.power == -1 else image.derived("power", self.power)
            subject.cache[key] = image
        return subject.cache[key]

    def __repr__(self) -> str:
        names = {IDENTITY: "identity", CONJUGATE: "conjugate", TRANSPOSE: "transpose", ADJOINT: "adjoint"}
        return names.get(self, f"power {self.power}")


IDENTITY, CONJUGATE, TRANSPOSE, ADJOINT = Operation(), Operation(-1), Operation(1, True), Operation(-1, True)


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
    q = subject.phases.butson.q if up_to == "galois" and subject.phases.butson else 1
    return [IDENTITY, CONJUGATE, *(Operation(k) for k in range(2, q - 1) if math.gcd(k, q) == 1)]
