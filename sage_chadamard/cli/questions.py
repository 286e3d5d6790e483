"""Commands that answer a question about each matrix, or about two."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from .._errors import AmbiguousToleranceError, LimitError, MissingDependencyError
from ..answers.measures import rank_cost
from ..classify.store import ClassStore
from ..exact.runtime import INSTALL_HINT
from ..formats.documents import document
from ..formats.writing import text_chunks
from ..groups import session, structure
from ..invariants.counting import MAX_COST, narrowed
from ..invariants.minors import submatrix_count
from ..matrix import ComplexHadamardMatrix
from . import common
from .common import json_option, reading_options, say, say_json, sources_argument, up_to_option

_LISTED_VALUES = 8


def _heading(matrix: ComplexHadamardMatrix) -> str:
    q = f", Butson with q = {matrix.butson_order()}" if matrix.butson_order() else ""
    return f"{matrix.name}: n = {matrix.n}{q}" + (f" ({matrix.status})" if matrix.status else "")


def _identity(matrix: ComplexHadamardMatrix) -> dict[str, Any]:
    return {"name": matrix.name, "n": matrix.n, "q": matrix.butson_order(), "status": matrix.status}


@click.command()
@sources_argument
@click.option("--no-structure", is_flag=True, help="Do not start GAP for the structure description.")
@click.option("--no-flags", is_flag=True, help="Leave out the five flags, which cost three more searches.")
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    default=structure.TIME_LIMIT,
    show_default=True,
    help="Seconds for each structure description, before a cheaper one is given.",
)
@reading_options()
@json_option
def aut(
    sources: list[str], no_structure: bool, no_flags: bool, time_limit: float, as_json: bool, **reading: Any
) -> None:
    """Print the automorphism group and the five flags.

    The flags say whether the matrix is equivalent to its conjugate, its transpose, its adjoint, a symmetric matrix and
    a Hermitian matrix.
    """
    if not no_structure and session.backend() is None:
        common.note(f"the structure of a group needs GAP: {INSTALL_HINT}")
        no_structure = True

    def report(matrix: ComplexHadamardMatrix) -> None:
        group = matrix.automorphisms()
        text, method = (None, None) if no_structure else group._description(time_limit)
        if method not in (None, "nice"):
            common.note(f"{matrix.name}: GAP passed its time limit, so the '{method}' description is given")
        flags = None
        try:
            flags = None if no_flags else matrix.symmetries()
        except (MissingDependencyError, AmbiguousToleranceError) as error:
            common.note(f"{matrix.name}: no flags, because {error}")
        if as_json:
            fields: dict[str, Any] = {"order": group.order(), "structure": text, "structure_method": method}
            fields |= {"flags": flags and str(flags), "flags_tolerance_range": flags and flags.tolerance_range()}
            say_json(_identity(matrix) | fields | common.strength_fields(group) | {"generators": group.generators()})
            return
        say(f"{_heading(matrix)}\n  order      {group.order()} ({common.strength_text(group)})")
        if text:
            say(f"  structure  {text}")
        if flags:
            say(f"  flags      {flags} ({common.strength_text(flags)})")

    common.for_each_matrix(sources, reading, report)


@click.command()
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
        say_json(fields | common.strength_fields(result) | proof)
    elif certificate is None:
        say(f"inequivalent up to {up_to} ({common.strength_text(result)}): {result.reason()}")
    else:
        say(f"equivalent up to {up_to} ({common.strength_text(result)})")
        say(f"  A[i][j] = exp(2 pi i (r[i] - c[j])) K[p[i]][q[j]], where K is B under: {certificate.operation!r}")
        say(f"  p = {certificate.rows}\n  q = {certificate.columns}")
        for label, factor in (("r", certificate.left), ("c", certificate.right)):
            say(f"  {label} = {(np.round(np.angle(factor.sum(axis=1)) / math.tau % 1, 12) % 1).round(12).tolist()}")
    raise click.exceptions.Exit(0 if result else 1)


@click.command()
@sources_argument
@up_to_option
@click.option("--key", "key_only", is_flag=True, help="Print only the canonical key, one a line.")
@reading_options()
@json_option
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
            say_json(_identity(matrix) | fields | {"proved": matrix.is_exact(), "tolerance": matrix.tolerance})
        else:
            basis = "exact" if matrix.tolerance is None else f"numerical, tolerance {matrix.tolerance:.1e}"
            say(f"# {_heading(matrix)}; {basis}".replace("\n", " ") + (f"\n# key {key}" if key else ""))
            say("".join(text_chunks([matrix.canonical_form(up_to=up_to)], "exponents" if key else "complex")))

    common.for_each_matrix(sources, reading, report)


@click.command()
@sources_argument
@click.option("--store", type=click.Path(dir_okay=False), help="Also look in this class store.")
@reading_options()
@json_option
def identify(sources: list[str], store: str | None, as_json: bool, **reading: Any) -> None:
    """Name the known matrices that each is equivalent to, also up to conjugation and transposition."""
    classes = None if store is None else ClassStore(store)

    def report(matrix: ComplexHadamardMatrix) -> None:
        matches = matrix.identify()
        stored = None if classes is None else classes.lookup(matrix)
        if as_json:
            fields: dict[str, Any] = {
                "tolerance": matrix.tolerance,
                "matches": [
                    {"name": m.name, "index": m.number, "status": m.matrix.status, "reference": m.matrix.reference}
                    | {"proved": m.certificate.proved, "certificate": common.certificate_fields(m.certificate)}
                    for m in matches
                ],
            }
            if classes is not None:
                proof = stored and matrix.compare(stored.representative, classes.up_to).certificate
                fields["store"] = stored and {"class": stored.number, "size": stored.size, "order": stored.order}
                fields["store_certificate"] = proof and common.certificate_fields(proof)
            say_json(_identity(matrix) | fields)
            return
        basis = "" if matrix.tolerance is None else f" (numerical, tolerance {matrix.tolerance:.1e})"
        lines = [repr(match) for match in matches] or [f"Not among the catalogue's matrices or lists{basis}"]
        if classes is not None:
            lines.append(f"In {store}: {stored!r}" if stored else f"Not in {store}{basis}")
        say("\n  ".join([_heading(matrix), *lines]))

    common.for_each_matrix(sources, reading, report)


def _affordable(choices: list[Any], cost: Callable[[Any], int], budget: int) -> list[Any]:
    chosen = []
    for choice in sorted(choices, key=cost):
        if (budget := budget - cost(choice)) >= 0:
            chosen.append(choice)
    return sorted(chosen)


def _invariants(matrix: ComplexHadamardMatrix, max_cost: int) -> dict[str, Any]:
    n = matrix.n
    sizes, sides = list(range(2, n // 2 + 1)), range(2, min(n - 1, 16))
    shapes = [(j, k) for j in sides for k in sides]
    some_sizes = _affordable(sizes[:16], lambda d: submatrix_count(n, d, d), max_cost)
    some_shapes = _affordable(shapes, lambda shape: rank_cost(n, *shape), max_cost)
    measures: dict[str, Callable[[], Any]] = {
        "defect": lambda: matrix.defect(max(max_cost, MAX_COST)),
        "haagerup_set_size": lambda: len(matrix.haagerup_set(max(max_cost, MAX_COST))),
        "haagerup_multiset": lambda: [
            (round(math.atan2(z.imag, z.real) / math.tau % 1, 12), count)
            for z, count in matrix.haagerup_multiset(max(max_cost, MAX_COST))
        ],
        "four_profile": lambda: matrix.four_profile(max_cost),
        "fingerprint": lambda: {str(d): values for d, values in matrix.fingerprint(some_sizes, max_cost).items()},
        "rank_profile": lambda: {f"{j}x{k}": v for (j, k), v in matrix.rank_profile(some_shapes, max_cost).items()},
    }
    found: dict[str, Any] = {}
    omitted = {
        name: "larger submatrices are above --max-cost"
        for name, some, every in (("fingerprint", some_sizes, sizes), ("rank_profile", some_shapes, shapes))
        if some != every
    }
    for name, measure in measures.items():
        try:
            found[name] = measure()
        except (LimitError, AmbiguousToleranceError) as error:
            found[name], omitted[name] = None, str(error)
    proved = found["defect"] is not None and found["defect"].proved
    tolerance = narrowed(matrix._subject.phases.precision).tolerance
    return found | {"defect_proved": proved, "tolerance": tolerance, "omitted": omitted}


def _brief(pairs: Any) -> str:
    shown = ", ".join(f"{value:.6g} x{count}" for value, count in pairs[:_LISTED_VALUES])
    return shown + (f", ... ({len(pairs)} values)" if len(pairs) > _LISTED_VALUES else "")


@click.command()
@sources_argument
@click.option(
    "--max-cost",
    type=click.IntRange(0),
    default=1_000_000,
    show_default=True,
    help="About how many minors or row quadruples each invariant may visit.",
)
@reading_options()
@json_option
def invariants(sources: list[str], max_cost: int, as_json: bool, **reading: Any) -> None:
    """Print the defect, the Haagerup set and multiset (in turns), the 4-profile, fingerprint and rank profile."""

    def report(matrix: ComplexHadamardMatrix) -> None:
        found = _invariants(matrix, max_cost)
        if as_json:
            say_json(_identity(matrix) | found)
            return
        lines = {"defect": found["defect"], "Haagerup set size": found["haagerup_set_size"]}
        if found["defect_proved"]:
            lines["defect"] = f"{found['defect']} (proved)"
        for label, name in (("Haagerup multiset", "haagerup_multiset"), ("4-profile", "four_profile")):
            lines[label] = _brief(found[name]) if found[name] else None
        for label, name in (("minors of size", "fingerprint"), ("ranks of", "rank_profile")):
            lines |= {f"{label} {part}": _brief(values) for part, values in (found[name] or {}).items()}
        lines["tolerance"] = f"{found['tolerance']:.1e}"
        say(_heading(matrix))
        for label, value in lines.items():
            if value is not None:
                say(f"  {label:<18} {value}")
        for name, reason in found["omitted"].items():
            say(f"  omitted from {name}: {reason}")

    common.for_each_matrix(sources, reading, report)


COMMANDS = (aut, equiv, canon, identify, invariants)
