"""The help of each catalogue entry, generated from its definition."""

from __future__ import annotations

import textwrap

import numpy as np

from ..exact.patterns import Pattern
from ..model.matrix_data import MatrixData
from ..support.display import aligned
from . import known, stored
from .families import Affine
from .formulas import Formula, letter_text
from .literature import paper_rows

_OPERATIONS = {"conjugate": "the conjugate", "transpose": "the transpose"}


def _page(*parts: str) -> str:
    """A part that starts with a space is laid out already."""
    return "\n\n".join(part if part[0] == " " else textwrap.fill(part, 100) for part in parts if part) + "\n"


def _block(text: str) -> str:
    return textwrap.indent(text, "    ")


def _entries(name: str, data: MatrixData) -> list[str]:
    exact, lead = data.exact, "It is"
    while exact is not None and exact.step in _OPERATIONS:
        lead, exact = f"{lead} {_OPERATIONS[exact.step]} of", exact.arguments[0]
    if exact is not None and exact.step == "pattern":
        pattern, constants = Pattern(*exact.arguments[0]), exact.arguments[1]
        rows, note = Formula.of_pattern(pattern).text()
        lines = (letter_text(x, *constant) for x, constant in zip(pattern.letters, constants))
        return [f"{lead}::", _block(rows), f"{note} The letters are::".strip(), _block("\n".join(lines))]
    if data.is_exact and (roots := data.exponents() if data.phases.butson else None):
        table = aligned([list(map(str, row)) for row in roots[0].tolist()])
        return [f"Its entries are exp(2 pi i k / {roots[1]}), for these exponents k::", _block(table)]
    if len(factors := known.factors(name)) > 1:
        return [f"It is the Kronecker product of {' and '.join(factors)}."]
    turns = (np.angle(data.phases.unit) / (2 * np.pi)).round(4) % 1
    table = aligned([[f"{t:.4f}" for t in row] for row in turns])
    held = "exactly" if data.is_exact else "in double precision"
    return [f"It is held {held}. Its phases in turns, rounded, are::", _block(table)]


def _credit(name: str) -> list[str]:
    status, reference = known.credit(name)
    repeats = stored.index()[name].repeats if name in stored.index() else ""
    return [
        f"Up to conjugation and transposition, it repeats {repeats}." if repeats else "",
        f"Reference: {reference}." if reference else "",
        f"Status: {status or 'no known doubt'}.",
    ]


def _example(catalogue: str, *lines: str) -> list[str]:
    return ["EXAMPLES::", _block("\n".join([f"sage: from sage_chadamard import {catalogue}", *lines]))]


def matrix_help(name: str) -> str:
    """Return the docstring of a catalogue matrix: its entries, its source and an example."""
    data, row = known.matrix(name), paper_rows().get(name)
    n, roots = data.phases.n, data.phases.butson
    kind = f"Butson matrix {name}, a BH({n}, {roots.q})" if roots else f"complex Hadamard matrix {name}, of order {n}"
    question = [f"sage: hadamard_matrices.{name}().automorphisms().order()", str(row.order)] if row else []
    return _page(
        f"Return the {kind}.",
        *_entries(name, data),
        *_credit(name),
        *_example("hadamard_matrices", f"sage: hadamard_matrices.{name}().n", str(n), *question),
    )


def family_help(name: str) -> str:
    """Return the docstring of a catalogue family: its parameters, domain, formula and source, and an example."""
    family, row = known.family(name), paper_rows().get(name)
    formula, is_affine = Formula.of_family(family), isinstance(family, Affine)
    parts = ["Its members are computed numerically, and it has no pattern of monomials."]
    if formula is not None:
        rows, note = formula.text()
        letters = "each parameter t stands for exp(2 pi i t)" if is_affine else "the parameters determine the letters"
        parts = [f"Its matrix, in which {letters}, is::", _block(rows), note]
    question = ["sage: F.generic_automorphisms().order()", str(row.order)] if row else []
    return _page(
        f"The {'affine ' * is_affine}family {name} of complex Hadamard matrices of order {family.order()}.",
        f"Call it on ({', '.join(family.parameters)}) to get a member. The domain is: {family.domain}.",
        *parts,
        *_credit(name),
        *_example(
            "hadamard_families",
            f"sage: F = hadamard_families.{name}",
            "sage: F.random_member(seed=1).n",
            str(family.order()),
            *question,
        ),
    )
