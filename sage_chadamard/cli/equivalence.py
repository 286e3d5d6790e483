"""The commands ``aut``, ``equiv`` and ``canon``: a matrix's group, the comparison of two, and the canonical form."""

from __future__ import annotations

import math
from typing import Any

import click
import numpy as np

from ..equivalence.permutation_groups import description_of
from ..exact.runtime import INSTALL_HINT
from ..formats.documents import document
from ..formats.writing import text_chunks
from ..groups import session
from ..matrix import ComplexHadamardMatrix
from ..support.display import strength
from ..support.errors import AmbiguousToleranceError, MissingDependencyError
from . import common
from .common import json_option, main, matrix_options, reading_options, say, say_json, say_json_about, up_to_option


@main.command()
@click.option("--no-structure", is_flag=True, help="Do not start GAP for the structure description.")
@click.option("--no-flags", is_flag=True, help="Leave out the five flags, which cost three more searches.")
@common.time_limit_option(
    help="Ask for GAP's nice description, for so many seconds. By default it is tried only where it is quick."
)
@matrix_options
def aut(
    sources: list[str], no_structure: bool, no_flags: bool, time_limit: float | None, as_json: bool, **reading: Any
) -> None:
    """Print the automorphism group and the five flags.

    The flags say whether the matrix is equivalent to its conjugate, its transpose, its adjoint, a symmetric matrix and
    a Hermitian matrix.
    """
    missing = None
    if not no_structure and session.backend() is None:
        missing, no_structure = f"needs GAP: {INSTALL_HINT}", True
        if as_json:
            common.note(f"the structure {missing}")

    def report(matrix: ComplexHadamardMatrix) -> None:
        group = matrix.automorphisms()
        (text, method), late = ((None, None), False) if no_structure else description_of(group, time_limit)
        if late:
            common.note(f"{matrix.name}: GAP passed its time limit, so the '{method}' description is given")
        flags = None
        try:
            flags = None if no_flags else matrix.symmetries()
        except (MissingDependencyError, AmbiguousToleranceError) as error:
            common.note(f"{matrix.name}: no flags, because {error}")
        if as_json:
            fields: dict[str, Any] = {"order": group.order(), "structure": text, "structure_method": method}
            fields["shape"] = None if no_structure else group.shape()
            fields |= {"flags": flags and str(flags), "flags_tolerance_range": flags and flags.tolerance_range()}
            fields |= common.strength_fields(group) | {"generators": group.generators()}
            say_json_about(matrix, fields | common.special_fields(matrix))
            return
        say(f"{common.heading(matrix)}\n  order      {group.order()} ({common.strength_text(group)})")
        if text or missing:
            say(f"  structure  {text or missing}")
        if flags:
            say(f"  flags      {flags} ({common.strength_text(flags)})")

    common.for_each_matrix(sources, reading, report)


@main.command()
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
@up_to_option
@reading_options()
@json_option
def equiv(first: str, second: str, up_to: str, as_json: bool, **reading: Any) -> None:
    """Decide whether A and B are equivalent. The exit status is 0 if so, 1 if not, and 2 on an error."""
    result = common.one_matrix(first, reading).compare(common.one_matrix(second, reading), up_to)
    certificate = result.certificate
    if as_json:
        fields = {"equivalent": result.equivalent, "up_to": up_to, "reason": result.reason()}
        proof = {"certificate": certificate and common.certificate_fields(certificate)}
        near = {"margin": result.margin, "nearest": result.nearest and common.near_miss_fields(result.nearest)}
        say_json(fields | common.strength_fields(result) | proof | near)
    elif certificate is None:
        say(f"inequivalent up to {up_to} ({common.strength_text(result)}): {result.reason()}")
    else:
        say(f"equivalent up to {up_to} ({common.strength_text(result)})")
        say(f"  A[i][j] = exp(2 pi i (r[i] - c[j])) K[p[i]][q[j]], where K is B under: {certificate.operation!r}")
        say(f"  p = {certificate.rows}\n  q = {certificate.columns}")
        for label, factor in (("r", certificate.left), ("c", certificate.right)):
            say(f"  {label} = {(np.round(np.angle(factor.sum(axis=1)) / math.tau % 1, 12) % 1).round(12).tolist()}")
    raise click.exceptions.Exit(0 if result else 1)


@main.command()
@up_to_option
@click.option("--key", "key_only", is_flag=True, help="Print only the canonical key, one a line.")
@matrix_options
def canon(sources: list[str], up_to: str, key_only: bool, as_json: bool, **reading: Any) -> None:
    """Print the canonical form, and for a Butson class its key."""

    def report(matrix: ComplexHadamardMatrix) -> None:
        key = matrix.canonical_key(up_to) if key_only or matrix.butson_order() else None
        if key_only and not as_json:
            say(str(key))
        elif as_json:
            form, certificate = matrix.canonical_form(certificate=True, up_to=up_to)
            proof = common.certificate_fields(certificate) if certificate else None
            fields = {"key": key, "canonical_form": document(form), "certificate": proof}
            say_json_about(matrix, fields | {"proved": matrix.is_exact(), "tolerance": matrix.tolerance})
        else:
            basis = strength(matrix.tolerance, certain="exact")
            say(f"# {common.heading(matrix)}; {basis}".replace("\n", " ") + (f"\n# key {key}" if key else ""))
            say("".join(text_chunks([matrix.canonical_form(up_to=up_to)], "exponents" if key else "complex")))

    common.for_each_matrix(sources, reading, report)
