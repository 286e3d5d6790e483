"""The command that finds the affine families through a matrix."""

from __future__ import annotations

from typing import Any

import click

from ..definitions.families import Affine
from ..definitions.formulas import Formula
from ..family import definition_of
from ..formats.documents import document
from ..matrix import ComplexHadamardMatrix, of_data
from .common import for_each_matrix, heading, main, matrix_options, say, say_json_about


@main.command()
@click.option("--time-limit", type=float, default=30, show_default=True, help="Seconds for each matrix.")
@click.option("--latex", is_flag=True, help="Typeset the families.")
@matrix_options
def families(sources: list[str], time_limit: float, latex: bool, as_json: bool, **reading: Any) -> None:
    """Print the maximal affine families through each matrix, up to its automorphisms.

    Each letter in a family stands for any number of modulus 1.
    """

    def report(matrix: ComplexHadamardMatrix) -> None:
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

    for_each_matrix(sources, reading, report)
