"""The entries that are stored as data, in a file for each order. ``data/README.md`` has the format."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..core.phases import Phases
from ..equivalence.notions import ADJOINT, CONJUGATE, IDENTITY, TRANSPOSE, applied
from ..exact.patterns import AlgebraicPhase, Pattern
from ..model import builders
from ..model.matrix_data import MatrixData
from .families import Affine, FamilyDefinition, of_doubles, of_exponents
from .lettered import Branches
from .literature import DATA, data_rows
from .named import at_constants

_OPERATIONS = {repr(operation): operation for operation in (IDENTITY, CONJUGATE, TRANSPOSE, ADJOINT)}
STATUSES = {
    "solved": "solved from a published pattern or polished from published data; may not be its authors' own matrix",
    "further": "a further solution that sage_chadamard solved from a published pattern; may not be its authors' own",
}


class Listing(NamedTuple):
    """A line of the index. An entry that ``repeats`` another is that one, perhaps conjugated or transposed."""

    name: str
    n: int
    kind: str
    repeats: str
    status: str | None
    reference: str


@cache
def index() -> dict[str, Listing]:
    """Return the lines of ``data/index.tsv``, which lists every matrix and family of the catalogue, by name."""
    return {
        name: Listing(name, int(n), kind, repeats, STATUSES.get(status), reference)
        for name, n, kind, repeats, status, _, reference in data_rows("index.tsv")
    }


@cache
def _definitions(n: int) -> dict[str, dict[str, Any]]:
    return json.loads((DATA / f"order-{n:02}.json").read_text(encoding="utf-8"))


def _definition(name: str) -> dict[str, Any]:
    return _definitions(index()[name].n)[name]


def _pattern(data: dict[str, Any]) -> Pattern:
    return Pattern.of_products(data["letters"].split(), data["q"], data["pattern"])


def matrix(name: str, known: Callable[[str], MatrixData]) -> MatrixData:
    """Build a matrix from its stored definition. ``known`` gives any other matrix that the definition names."""
    data = _definition(name)
    if "of" in data:
        image = applied(_OPERATIONS[data["operation"]], known(data["of"]))
        phases = image.phases
        return MatrixData(Phases(phases.entries, phases.precision, phases.butson)) if index()[name].status else image
    if "exponents" in data:
        return of_exponents(np.array([row.split() for row in data["exponents"]], dtype=int), data["q"])
    if "constants" in data:
        return at_constants(_pattern(data), [AlgebraicPhase(tuple(p), turns) for p, turns in data["constants"]])
    solved = _pattern(_definition(data.get("pattern of", name)))
    return of_doubles(solved.doubles(np.exp(2j * np.pi * np.array(data["turns"])).tolist()))


def family(name: str, known: Callable[[str], MatrixData | FamilyDefinition]) -> FamilyDefinition:
    """Build a family from its stored definition. ``known`` gives any other entry that the definition names."""
    data = _definition(name)
    if "transpose of" in data:
        other = known(data["transpose of"])
        assert isinstance(other, Affine)
        return Affine(other.base.derived("transpose"), other.directions.transpose(0, 2, 1), other.parameters)
    if "blocks" in data:
        return _two_blocks(*map(known, data["blocks"]))
    if "free" in data:
        return Branches(_pattern(data), data["free"].split(), data["haagerup"])
    return Affine.of_pattern(_pattern(data))


def _two_blocks(*parts: MatrixData | FamilyDefinition) -> Affine:
    """Return [[A, DB], [A, -DB]], with the parameters of A, then of B, then the phases of the diagonal D after the
    first.
    """
    bases: list[Any] = [part.base if isinstance(part, Affine) else part for part in parts]
    m = bases[0].phases.n
    own: list[Any] = [part.directions if isinstance(part, Affine) else [] for part in parts]
    twists = [np.outer(np.eye(m, dtype=int)[k], np.ones(m, dtype=int)) for k in range(1, m)]
    sides = [[1, 0], [1, 0]], [[0, 1], [0, 1]]
    directions = [np.kron(side, step) for side, steps in zip(sides, (own[0], [*own[1], *twists])) for step in steps]
    return Affine(builders.lazy_block_product(of_exponents([[0, 0], [0, 1]], 2), bases), directions)
