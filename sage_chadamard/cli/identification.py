"""The command that says what a matrix is."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import click

from ..classification.store import ClassStore
from ..definitions import known
from ..equivalence import invariants
from ..equivalence.refinement import beside_special
from ..invariants.counting import MAX_COST
from ..matrix import ComplexHadamardMatrix, identification
from ..model.evidence import strength_of
from ..model.matrix_data import data_of
from ..recognition import lookup
from ..recognition.lookup import Identification
from ..support.display import strength
from ..support.errors import AmbiguousToleranceError, LimitError, MissingDependencyError
from . import common
from .common import answers, labelled, main, matrix_options, say, say_json_about, store_option

_GAP_SECONDS = 20
_LARGEST_DEGREE = 16
_NOT_NOVELTY = (
    "this does not show that it is new. Absence from the catalogue is common: half a minute of search finds over a "
    "hundred such classes at each order from 10 to 13. 'chadamard certify' proves that a numerical matrix exists."
)
_BRIEF_NOTE = "this does not show that it is new. --tried says more, and 'chadamard certify' proves that it exists."
_OPEN = (AmbiguousToleranceError, LimitError, MissingDependencyError, TimeoutError)


def _within_reach(matrix: ComplexHadamardMatrix) -> ComplexHadamardMatrix:
    """Return the matrix, or its doubles if its proofs need several number fields to be joined into a large one."""
    exact = data_of(matrix).exact
    degrees = [degree for _, degree in exact.degrees()] if exact and exact.needs_sage else []
    is_large = len(degrees) > 1 and math.prod(degrees) > _LARGEST_DEGREE
    return ComplexHadamardMatrix(matrix.numpy(), max_order=matrix.n) if is_large else matrix


def _witnesses(matrix: ComplexHadamardMatrix) -> dict[str, Callable[[], Any]]:
    return {
        "dita": matrix.dita_form,
        "dita_transposed": lambda: matrix.transpose().dita_form(),
        "kronecker": matrix.kronecker_factors,
        "circulant": lambda: matrix.circulant_form(_GAP_SECONDS),
        "cocyclic": lambda: matrix.is_cocyclic(True, time_limit=_GAP_SECONDS)[1],
    }


def _defect(matrix: ComplexHadamardMatrix) -> dict[str, Callable[[], Any]]:
    return {"defect": lambda: beside_special(invariants.defect(data_of(matrix), MAX_COST, quick=True), data_of(matrix))}


def _match_fields(match: Identification) -> dict[str, Any]:
    fields = {"name": match.name, "status": match.matrix.status, "reference": match.matrix.reference}
    fields |= {"index": match.number} if match.parameters is None else common.parameter_fields(match.parameters)
    certificate = match.certificate
    fields |= {"proved": certificate.proved, "tolerance": certificate.tolerance}
    return fields | {"certificate": common.certificate_fields(certificate)}


def _constructions(found: dict[str, Any]) -> list[str]:
    words: dict[str, tuple[str, Callable[[Any], str]]] = {
        "dita": ("Diţă", lambda form: f" ({form.outer.n} blocks of order {form.blocks[0].n})"),
        "dita_transposed": ("transposed Diţă", lambda form: f" ({form.outer.n} blocks of order {form.blocks[0].n})"),
        "kronecker": ("Kronecker product", lambda pair: f" (orders {pair[0].n} and {pair[1].n})"),
        "circulant": ("circulant", lambda form: ""),
        "cocyclic": ("cocyclic", lambda group: ""),
    }
    given = [word + detail(found[name]) for name, (word, detail) in words.items() if found.get(name) is not None]
    others = [word for name, (word, _) in words.items() if name in found and found[name] is None]
    return [", ".join(given)] * bool(given) + ["not " + ", nor ".join(others)] * bool(others)


def _fields(matrix: ComplexHadamardMatrix, classes: ClassStore | None) -> dict[str, Any]:
    matches, (found, doubts) = matrix.identify(), answers(_witnesses(matrix) | _defect(matrix), *_OPEN)
    kinds = "dita", "kronecker", "circulant", "cocyclic"
    fields: dict[str, Any] = {
        "tolerance": matrix.tolerance,
        "matches": [_match_fields(match) for match in matches if match.parameters is None],
        "families": [_match_fields(match) for match in matches if match.parameters is not None],
        "undecided": matches.undecided,
        "margin": matches.margin,
        "near": list(map(common.near_miss_fields, matches.near)),
        "structure": {name: found[name] is not None if name in found else None for name in kinds},
        "defect": found.get("defect"),
        **common.claim_fields("defect", found.get("defect")),
        "omitted": doubts,
        "searched": lookup.searched(matrix.n)._asdict(),
        "note": None if matches else _NOT_NOVELTY,
        "classified": matches.classified and matches.classified._asdict(),
    }
    fields |= common.special_fields(matrix)
    if classes is not None:
        stored = classes.lookup(matrix)
        proof = stored and matrix.compare(stored.representative, classes.up_to).certificate
        fields["store"] = stored and {"class": stored.number, "size": stored.size, "order": stored.order}
        fields["store_certificate"] = proof and common.certificate_fields(proof)
    return fields


def _lines(matrix: ComplexHadamardMatrix, classes: ClassStore | None, store: str | None, tried: bool) -> Iterator[str]:
    """Yield each line of the report as soon as it is known."""
    basis, is_known = f" ({strength(matrix.tolerance, certain='exact input')})", False
    search = lookup.Lookup(data_of(matrix))
    for matches in (step() for step in (search.singles, search.families)):
        yield from (repr(identification(match)) for match in matches)
        is_known, undecided = is_known or bool(matches), search.undecided
    margin, near = search.surroundings() or (None, [])
    yield from (f"Near miss: {miss!r}" for miss in near)
    if cell := lookup.classified_cell(data_of(matrix)):
        yield f"Lies in {cell!r}"
    if not is_known:
        rest = " that could be decided" if undecided else ""
        yield f"Not among the catalogue's matrices, lists or families{rest}{basis}"
        yield from [labelled("margin", f"nothing{rest} fits within {margin:.1e}")] if margin else []
        yield from [labelled("note", _BRIEF_NOTE)] * (not tried)
    if tried:
        searched = lookup.searched(matrix.n)._asdict()
        parts = [f"the {kind} {', '.join(names)}" for kind, names in searched.items() if names]
        parts += ["Kronecker products of smaller matrices", "also the conjugate and transpose of each whole"]
        yield labelled("searched", "; ".join(parts))
        yield from [labelled("note", _NOT_NOVELTY)] * (not is_known)
    if classes is not None:
        yield f"In {store}: {stored!r}" if (stored := classes.lookup(matrix)) else f"Not in {store}{basis}"
    if undecided:
        remarks = [known.family(name).remark(None) for name in undecided if name in known.names("family")]
        yield labelled("undecided", "; ".join([f"whether it lies in {', '.join(undecided)}", *filter(None, remarks)]))
    found, doubts = answers(_witnesses(matrix), *_OPEN)
    yield from (labelled("undecided", f"{name}: {cause}") for name, cause in doubts.items())
    if found:
        yield labelled("constructions", "; ".join(_constructions(found)) + basis)
    found, doubts = answers(_defect(matrix), *_OPEN)
    yield from (labelled("undecided", f"{name}: {cause}") for name, cause in doubts.items())
    for defect in found.values():
        yield labelled("defect", f"{defect}{', so it is isolated' * (defect == 0)} ({strength_of(defect)})")


@main.command()
@store_option(help="Also look in this class store.")
@click.option("--tried", is_flag=True, help="List all that each matrix was compared with.")
@matrix_options
def identify(sources: list[str], store: str | None, tried: bool, as_json: bool, **reading: Any) -> None:
    """Report the known matrices and families that each is equivalent to, its constructions and its defect.

    A known matrix may also be conjugated or transposed.
    """
    classes = None if store is None else ClassStore(store)

    def report(matrix: ComplexHadamardMatrix) -> None:
        asked = _within_reach(matrix)
        if as_json:
            say_json_about(matrix, _fields(asked, classes))
            return
        for line in chain([common.heading(matrix)], (f"  {line}" for line in _lines(asked, classes, store, tried))):
            say(line)
            sys.stdout.flush()

    common.for_each_matrix(sources, reading, report)
