"""The command that turns a numerical matrix into a theorem."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import click

from ..certification.exact_forms import Form, exact_form
from ..certification.existence import METHODS, proof_of
from ..definitions.formulas import form_text
from ..exact.lattices import NoForm
from ..exact.letters import in_letters
from ..formats.documents import document
from ..formats.writing import text_chunks
from ..matrix import ComplexHadamardMatrix, of_data
from ..model.evidence import strength_of
from ..model.matrix_data import data_of
from ..support.arguments import positive_real
from ..support.errors import AmbiguousToleranceError, LimitError, MissingDependencyError
from . import common
from .common import labelled, main, matrix_options, say, say_json_about
from .files import deliver

_FLAGS = "its conjugate", "its transpose", "its adjoint", "a symmetric matrix", "a Hermitian matrix"
_DIGITS = 12


def _answers(matrix: ComplexHadamardMatrix) -> dict[str, Any]:
    """Return the group, the flags and the defect, without any that is out of reach."""
    questions: dict[str, Any] = {"group": matrix.automorphisms, "flags": matrix.symmetries, "defect": matrix.defect}
    found, doubts = common.answers(questions, AmbiguousToleranceError, LimitError, MissingDependencyError)
    for name, cause in doubts.items():
        common.note(f"{matrix.name}: no {name}, because {cause}")
    return found


def _theorem(matrix: ComplexHadamardMatrix) -> Iterator[str]:
    existence, found = matrix.existence, _answers(matrix)
    assert existence is not None
    claim = f"a complex Hadamard matrix T has every entry within {existence.distance:.1e} of the given one's"
    yield labelled("existence", f"{claim}, times √n if that is unitary (proved: {METHODS[proof_of(existence).method]})")
    if existence.remark:
        yield labelled("note", existence.remark)
    alone = f"T is isolated: no other dephased Hadamard matrix has all its phases within {existence.isolation or 0:.1e}"
    yield labelled("isolation", f"{alone} of T's (proved)" if existence.isolated else "not proved")
    if group := found.get("group"):
        yield labelled("group", f"T has an automorphism group of order {group.order()} ({strength_of(group)})")
    if flags := found.get("flags"):
        yes, no = ([words for words, flag in zip(_FLAGS, flags) if flag == side] for side in (True, False))
        claims = [f"equivalent to {', '.join(yes)}"] * bool(yes) + [f"not equivalent to {', '.join(no)}"] * bool(no)
        yield labelled("flags", f"{flags}: T is {'; '.join(claims)} ({strength_of(flags)})")
    if (defect := found.get("defect")) is not None:
        yield labelled("defect", f"{defect} ({strength_of(defect)})")


def _form_lines(matrix: ComplexHadamardMatrix, exact: ComplexHadamardMatrix, latex: bool) -> Iterator[str]:
    data = data_of(exact)
    kind = (
        data.proof.summary() if isinstance(data.proof, Form) else "roots of unity" if exact.exponents() else "as given"
    )
    strength = strength_of(matrix.compare(exact))
    yield "  " + labelled("exact form", f"{kind}, checked exactly; equivalent to T ({strength})")
    if latex or not isinstance(data.proof, Form):
        yield "".join(text_chunks([exact], "latex" if latex or not exact.exponents() else "exponents")).rstrip()
    else:
        yield form_text(*in_letters(data.proof.exact))


def _fields(matrix: ComplexHadamardMatrix) -> dict[str, Any]:
    existence, found = matrix.existence, _answers(matrix)
    assert existence is not None
    fields = {name: getattr(existence, name) for name in ("distance", "radius", "isolated", "isolation", "remark")}
    group, flags = found.get("group"), found.get("flags")
    fields |= {"order": group and group.order(), "flags": flags and str(flags), "defect": found.get("defect")}
    for name, key in (("group", "order"), ("flags", "flags"), ("defect", "defect")):
        fields |= common.claim_fields(key, found.get(name))
    fields |= common.special_fields(matrix)
    return fields | {"method": proof_of(existence).method, "verified": existence.verify()}


@main.command()
@click.option("--exact", is_flag=True, help="Also look for an exact form. This needs Sage.")
@click.option("--latex", is_flag=True, help="As --exact, and typeset the form, or without one a table of phases.")
@click.option("--digits", type=click.IntRange(1, 1000), help="Print the table of phases, with so many decimals.")
@common.time_limit_option(default=30, help="Seconds for each exact form.")
@common.output_option(help="Write each exact form, or else each proof, here as JSON.")
@matrix_options
def certify(
    sources: list[str],
    exact: bool,
    latex: bool,
    digits: int | None,
    time_limit: float,
    output: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Prove that a true Hadamard matrix lies near each matrix, and print the theorem.

    A matrix for which no proof is found is reported with the cause, and makes the exit status 2.
    """
    positive_real(time_limit, "the time limit")
    kept: list[ComplexHadamardMatrix] = []

    def report(given: ComplexHadamardMatrix) -> None:
        matrix = given if given.existence else given.certified()
        if not as_json:
            say("\n  ".join([common.heading(matrix), *_theorem(matrix)]))
        kept.append(matrix)
        form = cause = None
        try:
            if exact or latex:
                form = of_data(exact_form(data_of(matrix), time_limit), matrix.name, matrix.status)
        except NoForm as error:
            cause = str(error)
        table = (
            (given if given.is_exact() else matrix).phase_table(digits or _DIGITS)
            if digits or (latex and not form)
            else None
        )
        kept[-1] = form or matrix
        if as_json:
            shown = form or table
            fields = {"exact_form": form and document(form), "latex": shown._latex_() if shown and latex else None}
            say_json_about(matrix, _fields(matrix) | fields | {"no_form": cause, "phases": table and table.phases})
            return
        if form:
            say("\n".join(_form_lines(matrix, form, latex)))
        elif cause:
            say("  " + labelled("exact form", f"none was found: {cause}"))
        if table:
            say("  " + labelled("phases", "the dephased matrix as a pattern of letters"))
            say(f"\\[\n{table._latex_()}\n\\]" if latex else repr(table))

    try:
        common.for_each_matrix(sources, reading, report)
    finally:
        if output is not None and kept:
            deliver(text_chunks(kept, "json"), output)
