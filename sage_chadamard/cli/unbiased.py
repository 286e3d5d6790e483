"""The command for mutually unbiased bases."""

from __future__ import annotations

from typing import Any

import click

from ..matrix import ComplexHadamardMatrix
from ..model.evidence import strength_of
from ..support.errors import MissingDependencyError
from ..unbiased.sets import UnbiasedBases
from . import common
from .common import labelled, main, matrix_options, say, say_json, say_json_about


def _report(matrix: ComplexHadamardMatrix, time_limit: float, as_json: bool) -> None:
    vectors = matrix.unbiased_vectors(time_limit)
    bases, largest = len(vectors.bases()), vectors.largest_set()
    if as_json:
        fields = {"vectors": None if vectors.continuum else len(vectors), "bases": bases, "largest_set": len(largest)}
        facts = {name: getattr(vectors, name) for name in ("complete", "continuum", "reason", "upper_bound", "radius")}
        say_json_about(matrix, fields | facts | {"theorems": vectors.theorems(), "verified": vectors.verify()})
        return
    count = "a continuum (numerical)" if vectors.continuum else f"{len(vectors)}"
    count += "" if vectors.complete or vectors.continuum else f" found; not proved complete: {vectors.reason}"
    lines = [
        labelled("vectors", count),
        labelled("bases", f"{bases} among {'a sample of them' if vectors.continuum else 'these'} (numerical)"),
        labelled("largest set", f"{len(largest)} bases found, with I and H{' (numerical)' if bases else ''}"),
        *(labelled("theorem", sentence) for sentence in vectors.theorems()),
    ]
    say("\n  ".join([common.heading(matrix), *lines]))


def _report_set(source: str, found: UnbiasedBases, as_json: bool) -> None:
    group, with_conjugation = found.automorphisms(), found.automorphisms("antiunitary")
    structure = common.answers({"structure": group.structure}, MissingDependencyError)[0].get("structure")
    key = common.answers({"key": found.canonical_key}, ValueError)[0].get("key")
    if as_json:
        fields = {"name": source, "n": found.n, "bases": len(found), "order": group.order(), "structure": structure}
        fields |= {"antiunitary_order": with_conjugation.order(), "key": key, "generators": group.generators()}
        say_json(fields | {"proved": with_conjugation.proved, "tolerance": with_conjugation.tolerance})
        return
    orders = f"{group.order()} unitaries modulo scalars, and {with_conjugation.order()} with antiunitaries"
    lines = [labelled("group", f"{orders} ({strength_of(with_conjugation)})")]
    lines += [labelled(label, text) for label, text in (("structure", structure), ("key", key)) if text]
    say("\n  ".join([f"{source}: {found!r}", *lines]))


@main.command()
@click.option("--set", "is_set", is_flag=True, help="Take each file as one set of bases, check it and give its group.")
@click.option("--reading", "choice", type=click.IntRange(1), help="With --set, the layout to take where several fit.")
@common.time_limit_option(default=60, help="Seconds for the vectors of each matrix.")
@matrix_options
def mub(sources: list[str], is_set: bool, choice: int | None, time_limit: float, as_json: bool, **reading: Any) -> None:
    """Count the vectors and the bases that are unbiased to the identity and to each matrix, and print the theorem."""
    if not is_set:
        common.for_each_matrix(sources, reading, lambda matrix: _report(matrix, time_limit, as_json))
        return
    if reading.pop("q") or reading.pop("unit"):
        raise ValueError("a set is read from the entries of its vectors, so --set takes neither --q nor --unit")
    for source in sources:
        _report_set(source, UnbiasedBases.from_file(source, reading=choice, **reading), as_json)
