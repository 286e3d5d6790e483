"""The notions of equivalence, as the operations that each allows beyond permuting and rephasing.

A new notion is a name in ``NOTIONS`` and its list in ``operations``. ``CONTRIBUTING.md`` says what else to look at.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..core.butson import Butson, dephased, roots_of_unity
from ..core.dephasing import dephase
from ..core.phases import Phases
from ..core.pivot_search import Transporter
from ..groups.permutations import as_pair
from ..model.accuracy import provisional
from ..model.evidence import Evidence, weakest
from ..model.matrix_data import MatrixData, data_of, image_of
from ..support.errors import AmbiguousToleranceError
from ..support.saving import saved
from . import routes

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
        return image_of(matrix, self._on(data_of(matrix)))

    def _on(self, data: MatrixData) -> MatrixData:
        if abs(self.power) != 1 and (data := provisional(data)).phases.butson is None:
            raise ValueError("a Galois map needs a Butson matrix")
        return data if self == IDENTITY else data.image(*self)

    def __repr__(self) -> str:
        names = {IDENTITY: "identity", CONJUGATE: "conjugate", TRANSPOSE: "transpose", ADJOINT: "adjoint"}
        return names.get(self, f"power {self.power}")


@saved("power of roots")
class PowerOfRoots(Operation):
    """A Galois map on a numerical matrix, which only a comparison has shown to be near these ``roots`` of unity."""

    roots: Butson

    def _on(self, data: MatrixData) -> MatrixData:
        phases, (exponents, q, misfit) = data.phases, self.roots
        rounded = roots_of_unity(q)[exponents]
        fits = phases.n == len(rounded) and np.abs(dephase(phases.unit) - rounded).max() <= misfit
        return super()._on(MatrixData(Phases(phases.entries, phases.precision, self.roots)) if fits else data)


IDENTITY, CONJUGATE, TRANSPOSE, ADJOINT = Operation(), Operation(-1), Operation(1, True), Operation(-1, True)


def applied(operation: Operation, data: MatrixData) -> MatrixData:
    """Return the image of a matrix under an operation."""
    return operation._on(data)


NOTIONS_IN_WORDS = {
    "monomial": "permuting and rephasing rows and columns",
    "conjugation": "permuting and rephasing rows and columns, and conjugation",
    "galois": "permuting and rephasing rows and columns, and Galois conjugation",
    "act": "permuting and rephasing rows and columns, conjugation and transposition",
}


def check_notion(up_to: str) -> None:
    """Raise ``ValueError`` unless this is the name of a notion of equivalence."""
    if up_to not in NOTIONS:
        raise ValueError(f"up_to must be one of {', '.join(map(repr, NOTIONS))}, not {up_to!r}")


def operations(up_to: str, data: MatrixData) -> list[Operation]:
    """Return the operations allowed on ``data``. Outside Butson classes, the only Galois map is conjugation."""
    check_notion(up_to)
    if up_to == "monomial":
        return [IDENTITY]
    if up_to == "act":
        return [IDENTITY, CONJUGATE, TRANSPOSE, ADJOINT]
    roots = provisional(data).phases.butson if up_to == "galois" else None
    q = roots.q if roots else 1
    return [IDENTITY, CONJUGATE, *(Operation(k) for k in range(2, q - 1) if math.gcd(k, q) == 1)]


def equivalence_up_to(
    source: MatrixData, target: MatrixData, up_to: str, prove: bool | None = None
) -> tuple[Operation, Transporter | None, Evidence]:
    """Try each operation of a notion on the target, and return the first that has a map onto the source.

    For a No the map is ``None``. A No needs every operation ruled out, so one that is in doubt raises its error.
    """
    refusals, doubt = [], None
    for operation in chain(operations(up_to, target), _powers_from_source(source, target) if up_to == "galois" else ()):
        try:
            found, evidence = routes.equivalence(source, applied(operation, target), prove)
        except AmbiguousToleranceError as error:
            doubt = error
            continue
        if evidence.question is not None:
            evidence = evidence._replace(question=up_to, matrices=(source, target))
        if found is not None:
            return operation, found, evidence
        refusals.append(evidence)
    if doubt is not None:
        raise doubt
    return IDENTITY, None, weakest(refusals)


def are_equivalent(*pair: MatrixData, up_to: str) -> bool:
    """Return just the Yes or No of ``equivalence_up_to``."""
    return equivalence_up_to(pair[0], pair[1], up_to)[1] is not None


def _powers_from_source(source: MatrixData, target: MatrixData) -> Iterator[Operation]:
    """Yield the Galois maps that only the source's exponents reveal, so that the order of the two does not matter."""
    source, target = provisional(source), provisional(target)
    mine, theirs = source.phases.butson, target.phases.butson
    if mine is None or (theirs and theirs.q == mine.q) or (source.exact and target.exact):
        return
    for operation in operations("galois", source)[2:]:
        image = applied(operation, source)
        if (found := routes.equivalence(target, image)[0]) and image.phases.butson:
            roots = dephased(image.phases.butson.exponents[np.ix_(*as_pair(found.permutation))], mine.q)
            misfit = np.abs(dephase(target.phases.unit) - roots_of_unity(mine.q)[roots.exponents]).max()
            inverse = PowerOfRoots(pow(operation.power, -1, mine.q))
            inverse.roots = roots._replace(misfit=float(misfit))
            yield inverse
