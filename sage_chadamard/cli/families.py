"""The commands ``families``, for the affine families through a matrix, and ``family``, for one of the catalogue."""

from __future__ import annotations

from typing import Any

import click

from ..catalogue.catalogues import hadamard_families
from ..definitions import known
from ..definitions.families import Affine
from ..definitions.formulas import Formula, latex_lines
from ..family import definition_of
from ..formats.documents import document
from ..matrix import ComplexHadamardMatrix, of_data
from ..special_members import report
from ..support.display import latex_text
from . import common
from .common import for_each_matrix, heading, main, matrix_options, say, say_json_about

_DEPENDENT = "The letters are not free: the parameters determine them."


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
        if known.is_matrix_name(name):
            raise ValueError(f"{name} is a matrix; 'chadamard families {name}' finds the affine families through it")
        raise ValueError(known.unknown(name, known.names("family"), "catalogue family").args[0])
    own = hadamard_families[name].restricted(**fix)
    if (special or symmetries) and not definition_of(own).affine():
        raise ValueError(
            f"{name} is not affine, so there is no exact list; 'chadamard plot {name} -o map.png' samples it"
        )
    if (special or symmetries) and len(own.parameters) > 2:
        options = " ".join(f"--fix {parameter}=0" for parameter in own.parameters[2:])
        raise ValueError(f"the tables are for one or two parameters; hold the others, as with {options}")
    members, changes = own.special_members() if special else None, own.parameter_symmetries() if symmetries else None
    formula = Formula.of_family(definition_of(own))
    letters = "Each letter t stands for exp(2 pi i t)." if definition_of(own).affine() else _DEPENDENT
    if as_json:
        group = own.generic_automorphisms()
        fields: dict[str, Any] = {"name": own.name, "n": own.n, "parameters": own.parameters, "status": own.status}
        fields |= {"generic_order": group.order(), **common.claim_fields("generic_order", group)}
        fields |= {"special": members and _special_fields(members)}
        common.say_json(fields | {"symmetries": changes and [change.formula for change in changes]})
    elif latex and (members or changes):
        say("\n\n".join(table._latex_() for table in (members, changes) if table))
    elif latex:
        say(f"\\[\n{latex_lines([own._latex_(), *[latex_text(letters)] * bool(formula)])}\n\\]")
    elif members or changes:
        say("\n\n".join(([report(members, True)] if members else []) + ([repr(changes)] if changes else [])))
    else:
        lines = [repr(own), f"Domain: {own.domain}", repr(own.generic_automorphisms())]
        say("\n".join(filter(None, [*lines, *([*formula.text(), letters] if formula else [])])))
