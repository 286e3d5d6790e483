"""The commands ``families``, for the affine families through a matrix, and ``family``, for one of the catalogue."""

from __future__ import annotations

from typing import Any

import click

from ..catalogue.catalogues import hadamard_families
from ..definitions import known
from ..definitions.families import Affine
from ..definitions.formulas import Formula
from ..family import definition_of
from ..formats.documents import document
from ..matrix import ComplexHadamardMatrix, of_data
from ..special_members import report
from . import common
from .common import for_each_matrix, heading, main, matrix_options, say, say_json_about


@main.command()
@click.option("--time-limit", type=float, default=30, show_default=True, help="Seconds for each matrix.")
@click.option("--latex", is_flag=True, help="Typeset the families.")
@matrix_options
def families(sources: list[str], time_limit: float, latex: bool, as_json: bool, **reading: Any) -> None:
    """Print the maximal affine families through each matrix, up to its automorphisms.

    Each letter in a family stands for any number of modulus 1.
    """

    def listing(matrix: ComplexHadamardMatrix) -> None:
        found, listed = matrix.affine_families(time_limit), []
        lines = [heading(matrix), f"  {found!r}"]
        for number, (family, is_maximal) in enumerate(zip(found, found.maximal), 1):
            definition, dimension = definition_of(family), len(family.parameters)
            formula = Formula.of_family(definition)
            assert isinstance(definition, Affine) and formula is not None
            lines.append(f"Family {number}, of dimension {dimension}{'' if is_maximal else ', perhaps not maximal'}")
            lines += [f"\\[\n{formula.latex()}\n\\]"] if latex else filter(None, formula.text())
            lattice = {"directions": definition.directions.tolist(), "base": document(of_data(definition.base))}
            listed.append({"dimension": dimension, "maximal": is_maximal} | lattice)
        if as_json:
            fields = {"complete": found.complete, "proved": found.proved, "tolerance": found.tolerance}
            say_json_about(matrix, fields | {"families": listed})
        else:
            say("\n".join(lines))

    for_each_matrix(sources, reading, listing)


def _special_fields(special: Any) -> dict[str, Any]:
    firsts = special.classes()
    circles = [{"equation": c.equation, "coefficients": c.coefficients, "order": c.order} for c in special.circles]
    points = [common.parameter_fields(p.parameters) | {"order": p.order} for p in special.points]
    classes = [common.parameter_fields(p.parameters) | {"order": p.order, "name": p.name} for p in firsts]
    fields = {"period": special.period, "proved": special.proved, "tolerance": special.tolerance}
    return fields | {"circles": circles, "points": points, "classes": classes}


@main.command()
@click.argument("name")
@click.option("--special", is_flag=True, help="Print the circles and points where the group is larger.")
@click.option("--symmetries", is_flag=True, help="Print the changes of parameters that keep the class.")
@common.fix_option
@click.option("--latex", is_flag=True, help="Typeset the pattern, or the tables that are asked for.")
@common.json_option
def family(name: str, special: bool, symmetries: bool, fix: dict[str, Any], latex: bool, as_json: bool) -> None:
    """Describe a family of the catalogue. The two tables need an affine one, with --fix for all but two parameters."""
    common.check_one_form(latex, as_json)
    if name not in hadamard_families:
        raise ValueError(
            f"{known.unknown(name, known.names('family'), 'catalogue family').args[0]} (see 'chadamard list')"
        )
    own = hadamard_families[name].restricted(**fix)
    try:
        members = own.special_members() if special else None
        changes = own.parameter_symmetries() if symmetries else None
    except ValueError as error:
        raise ValueError(f"{error}. In a shell, restricted(a=0) is --fix a=0, and plot() is 'chadamard plot'") from None
    if as_json:
        group = own.generic_automorphisms()
        fields: dict[str, Any] = {"name": own.name, "n": own.n, "parameters": own.parameters, "status": own.status}
        fields |= {"generic_order": group.order(), **common.claim_fields("generic_order", group)}
        fields |= {"special": members and _special_fields(members)}
        common.say_json(fields | {"symmetries": changes and [change.formula for change in changes]})
    elif latex:
        say("\n\n".join(table._latex_() for table in (members, changes) if table) or f"\\[\n{own._latex_()}\n\\]")
    elif members or changes:
        say("\n\n".join(([report(members, True)] if members else []) + ([repr(changes)] if changes else [])))
    else:
        formula = Formula.of_family(definition_of(own))
        lines = [repr(own), f"Domain: {own.domain}", repr(own.generic_automorphisms())]
        say("\n".join(filter(None, [*lines, *(formula.text() if formula else ())])))
