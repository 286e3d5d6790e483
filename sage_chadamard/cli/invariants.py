"""The command that prints invariants."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import click

from ..equivalence.invariants import defect, rank_cost
from ..equivalence.refinement import beside_special
from ..invariants.counting import MAX_COST, narrowed
from ..invariants.minors import submatrix_count
from ..matrix import ComplexHadamardMatrix
from ..model.accuracy import estimate
from ..model.evidence import nearby, strength_of
from ..model.matrix_data import data_of
from ..support.errors import AmbiguousToleranceError, LimitError
from .common import (
    answers,
    claim_fields,
    for_each_matrix,
    heading,
    main,
    matrix_options,
    say,
    say_json_about,
    special_fields,
)

_LISTED_VALUES = 8


def _affordable(choices: list[Any], cost: Callable[[Any], int], budget: int) -> list[Any]:
    chosen = []
    for choice in sorted(choices, key=cost):
        if (budget := budget - cost(choice)) >= 0:
            chosen.append(choice)
    return sorted(chosen)


def _invariants(matrix: ComplexHadamardMatrix, max_cost: int) -> dict[str, Any]:
    n, data = matrix.n, data_of(matrix)
    sizes, sides = list(range(2, n // 2 + 1)), range(2, min(n - 1, 16))
    shapes = [(j, k) for j in sides for k in sides]
    some_sizes = _affordable(sizes[:16], lambda d: submatrix_count(n, d, d), max_cost)
    some_shapes = _affordable(shapes, lambda shape: rank_cost(n, *shape), max_cost)
    measures: dict[str, Callable[[], Any]] = {
        "defect": lambda: beside_special(defect(data, max(max_cost, MAX_COST), quick=max_cost <= MAX_COST), data),
        "haagerup_set_size": lambda: len(matrix.haagerup_set(max(max_cost, MAX_COST))),
        "haagerup_multiset": lambda: [
            (round(math.atan2(z.imag, z.real) / math.tau % 1, 12), count)
            for z, count in matrix.haagerup_multiset(max(max_cost, MAX_COST))
        ],
        "four_profile": lambda: matrix.four_profile(max_cost),
        "fingerprint": lambda: {str(d): values for d, values in matrix.fingerprint(some_sizes, max_cost).items()},
        "rank_profile": lambda: {f"{j}x{k}": v for (j, k), v in matrix.rank_profile(some_shapes, max_cost).items()},
    }
    omitted = {
        name: "larger submatrices are above --max-cost"
        for name, some, every in (("fingerprint", some_sizes, sizes), ("rank_profile", some_shapes, shapes))
        if some != every
    }
    answered, doubts = answers(measures, LimitError, AmbiguousToleranceError)
    found: dict[str, Any] = {name: answered.get(name) for name in measures}
    tolerance = narrowed(estimate(data).phases.precision).tolerance
    return found | claim_fields("defect", found["defect"]) | {"tolerance": tolerance, "omitted": omitted | doubts}


def _brief(pairs: Any) -> str:
    shown = ", ".join(f"{value:.6g} x{count}" for value, count in pairs[:_LISTED_VALUES])
    return shown + (f", ... ({len(pairs)} values)" if len(pairs) > _LISTED_VALUES else "")


@main.command()
@click.option(
    "--max-cost",
    type=click.IntRange(0),
    default=1_000_000,
    show_default=True,
    help="About how many minors or row quadruples each invariant may visit.",
)
@matrix_options
def invariants(sources: list[str], max_cost: int, as_json: bool, **reading: Any) -> None:
    """Print the defect, the Haagerup set and multiset (in turns), the 4-profile, fingerprint and rank profile."""

    def report(matrix: ComplexHadamardMatrix) -> None:
        found = _invariants(matrix, max_cost)
        if as_json:
            say_json_about(matrix, found | special_fields(matrix))
            return
        lines = {"defect": found["defect"], "Haagerup set size": found["haagerup_set_size"]}
        count = found["defect"]
        if count is not None and (count.proved or nearby(count) or count.tolerance != found["tolerance"]):
            lines["defect"] = f"{count} ({strength_of(count)})"
        for label, name in (("Haagerup multiset", "haagerup_multiset"), ("4-profile", "four_profile")):
            lines[label] = _brief(found[name]) if found[name] else None
        for label, name in (("minors of size", "fingerprint"), ("ranks of", "rank_profile")):
            lines |= {f"{label} {part}": _brief(values) for part, values in (found[name] or {}).items()}
        lines["tolerance"] = f"{found['tolerance']:.1e}"
        say(heading(matrix))
        for label, value in lines.items():
            if value is not None:
                say(f"  {label:<18} {value}")
        for name, reason in found["omitted"].items():
            say(f"  omitted from {name}: {reason}")

    for_each_matrix(sources, reading, report)
