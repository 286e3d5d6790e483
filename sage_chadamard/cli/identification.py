"""The command that says what a matrix is."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import click

from .._display import strength
from .._errors import AmbiguousToleranceError, LimitError, MissingDependencyError
from ..answers.front import subject_of
from ..classify.store import ClassStore
from ..matrix import ComplexHadamardMatrix
from ..recognition import lookup
from ..recognition.matches import Identification
from . import common
from .common import json_option, reading_options, say, say_json, sources_argument

_GAP_SECONDS = 20
_OPEN = (AmbiguousToleranceError, LimitError, MissingDependencyError, TimeoutError)


def _findings(matrix: ComplexHadamardMatrix) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the witness of each construction with the defect, and why any of them is missing."""
    questions: dict[str, Callable[[], Any]] = {
        "dita": matrix.dita_form,
        "dita_transposed": matrix.transpose().dita_form,
        "kronecker": matrix.kronecker_factors,
        "circulant": lambda: matrix.circulant_form(_GAP_SECONDS),
        "cocyclic": lambda: matrix.is_cocyclic(True, time_limit=_GAP_SECONDS)[1],
        "defect": matrix.defect,
    }
    found, doubts = {}, {}
    for name, question in questions.items():
        try:
            found[name] = question()
        except _OPEN as error:
            doubts[name] = str(error)
    return found, doubts


def _match_fields(match: Identification) -> dict[str, Any]:
    fields = {"name": match.name, "status": match.matrix.status, "reference": match.matrix.reference}
    if match.parameters is None:
        fields["index"] = match.number
    else:
        fields["parameters"] = [[z.real, z.imag] if isinstance(z, complex) else float(z) for z in match.parameters]
        is_exact = all(isinstance(value, Fraction) for value in match.parameters)
        fields["exact_parameters"] = list(map(str, match.parameters)) if is_exact else None
    certificate = match.certificate
    return fields | {
        "proved": certificate.proved,
        "tolerance": certificate.tolerance,
        "certificate": common.certificate_fields(certificate),
    }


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


def _labelled(label: str, text: str) -> str:
    return textwrap.fill(text, 118, initial_indent=f"{label:<14}", subsequent_indent=" " * 16, break_on_hyphens=False)


@click.command()
@sources_argument
@click.option("--store", type=click.Path(dir_okay=False), help="Also look in this class store.")
@reading_options()
@json_option
def identify(sources: list[str], store: str | None, as_json: bool, **reading: Any) -> None:
    """Report the known matrices and families that each is equivalent to, its constructions and its defect.

    A known matrix may also be conjugated or transposed.
    """
    classes = None if store is None else ClassStore(store)

    def report(matrix: ComplexHadamardMatrix) -> None:
        matches, (found, doubts) = matrix.identify(), _findings(matrix)
        searched = lookup.searched(subject_of(matrix), families=True)
        stored = None if classes is None else classes.lookup(matrix)
        defect = found.get("defect")
        if as_json:
            fields: dict[str, Any] = {
                "tolerance": matrix.tolerance,
                "matches": [_match_fields(match) for match in matches if match.parameters is None],
                "families": [_match_fields(match) for match in matches if match.parameters is not None],
                "undecided": matches.undecided,
                "structure": {
                    name: found[name] is not None if name in found else None
                    for name in ("dita", "kronecker", "circulant", "cocyclic")
                },
                "defect": defect,
                "omitted": doubts,
                "searched": searched._asdict(),
            }
            if classes is not None:
                proof = stored and matrix.compare(stored.representative, classes.up_to).certificate
                fields["store"] = stored and {"class": stored.number, "size": stored.size, "order": stored.order}
                fields["store_certificate"] = proof and common.certificate_fields(proof)
            say_json(common.identity_fields(matrix) | fields)
            return
        basis = f" ({strength(matrix.tolerance, certain='exact input')})"
        lines = [repr(match) for match in matches]
        if not matches:
            rest = " that could be decided" if matches.undecided else ""
            lines.append(f"Not among the catalogue's matrices, lists or families{rest}{basis}")
            parts = [f"the {kind} {', '.join(names)}" for kind, names in searched._asdict().items() if names]
            text = (
                "; ".join(parts) + "; each also conjugated and transposed"
                if parts
                else "nothing is known of this order"
            )
            lines.append(_labelled("searched", text))
        if classes is not None:
            lines.append(f"In {store}: {stored!r}" if stored else f"Not in {store}{basis}")
        if matches.undecided:
            lines.append(_labelled("undecided", f"whether it lies in {', '.join(matches.undecided)}"))
        lines += [_labelled("undecided", f"{name}: {cause}") for name, cause in doubts.items()]
        lines.append(_labelled("constructions", "; ".join(_constructions(found)) + basis))
        if defect is not None:
            lines.append(
                _labelled(
                    "defect",
                    f"{defect}{', so it is isolated' * (defect == 0)} ({strength(defect.tolerance, defect.distance)})",
                )
            )
        say("\n  ".join([common.heading(matrix), *lines]))

    common.for_each_matrix(sources, reading, report)


COMMANDS = (identify,)
