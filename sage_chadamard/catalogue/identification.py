"""Looking a matrix up among the known ones."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..answers.certificates import Certificate
from ..answers.operations import IDENTITY, operations
from ..matrix import ComplexHadamardMatrix
from . import lists
from .entries import hadamard_matrices, matrix_named


class Identification(NamedTuple):
    """A known ``matrix`` K with a ``certificate`` that H is equivalent to ``certificate.operation(K)``.

    ``number`` is its place, from 1, in a complete list of classes, and is ``None`` for a named matrix.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.S6().identify()
        [Equivalent to S6 (proved), Equivalent to BH(6,6)#4 (proved; numbered by sage_chadamard, ...)]
    """

    name: str
    matrix: ComplexHadamardMatrix
    certificate: Certificate
    number: int | None = None

    def __repr__(self) -> str:
        operation = "" if self.certificate.operation == IDENTITY else f"the {self.certificate.operation!r} of "
        notes = "; ".join(filter(None, [self.certificate._strength(), self.matrix.status]))
        return f"Equivalent to {operation}{self.name} ({notes})"


def identify(matrix: ComplexHadamardMatrix) -> list[Identification]:
    found = []
    for known, number in _candidates(matrix):
        if certificate := matrix.compare(known, "act").certificate:
            found.append(Identification(str(known.name), known, certificate, number))
    return sorted(found, key=lambda match: match.certificate.operation != IDENTITY)


def _candidates(matrix: ComplexHadamardMatrix) -> Iterator[tuple[ComplexHadamardMatrix, int | None]]:
    n, q = matrix.n, matrix.butson_order()
    names = [name for name in hadamard_matrices if hadamard_matrices[name].n == n]
    names += [f"F{n}"] * (q == n) + [f"H{n}"] * (q == 2 < n and not n & (n - 1))
    for name in dict.fromkeys(names):
        yield matrix_named(name, n), None
    if q is not None:
        for order, roots in lists.butson_lists():
            if order == n and roots % q == 0:
                indices, classes = lists.indices_by_key(n, roots), lists.butson_classes(n, roots)
                keys = (operation(matrix).canonical_key() for operation in operations("act", matrix._subject))
                for number in dict.fromkeys(indices[key] for key in keys):
                    yield classes[number - 1], number
