"""Exact entries as they are written down: in algebraic letters, or as polynomials in the generators of their field."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.dephasing import dephase_angles
from . import monomials
from .entries import Entries
from .fields import EmbeddedField, FieldUnits
from .patterns import AlgebraicPhase, Pattern
from .proofs import with_entries
from .recipes import Exact
from .units import Undecided

# Without the letters that stand for other things beside a matrix: e, i, j, n, p, q, t, u, w and x.
_PLAIN = "abcdfghkmrsvyz"


def names(count: int) -> list[str]:
    """Return names for so many letters."""
    return list(_PLAIN[:count]) if count <= len(_PLAIN) else [f"z{k + 1}" for k in range(count)]


class _Powers(NamedTuple):
    """A stack with a table of powers for each constant, and last for the q-th root of unity."""

    constants: list[AlgebraicPhase]
    q: int
    tables: np.ndarray


def _joined(parts: Sequence[_Powers]) -> tuple[list[AlgebraicPhase], int, list[np.ndarray]]:
    constants = list(dict.fromkeys(constant for part in parts for constant in part.constants))
    q, stacks = math.lcm(*(part.q for part in parts)), []
    for part in parts:
        stacks.append(stack := np.zeros((len(constants) + 1, *part.tables.shape[1:]), object))
        for constant, table in zip(part.constants, part.tables):
            stack[constants.index(constant)] += table
        stack[-1] = part.tables[-1].astype(object) * (q // part.q)
    return constants, q, stacks


def _powers(exact: Exact) -> _Powers:
    """Follow the recipe as far as that needs no number field."""
    step, arguments = exact.step, exact.arguments
    if step in ("pattern", "form"):
        pattern = Pattern(*arguments[0])
        constants = [AlgebraicPhase(*c) for c in arguments[1]] if step == "pattern" else form_constants(exact)
        return _Powers(constants, pattern.q, np.concatenate([pattern.powers, pattern.roots[None]]))
    if step in ("times", "kronecker", "blocks"):
        constants, q, (outer, *others) = _joined([*map(_powers, arguments)])
        if step == "times":
            return _Powers(constants, q, outer + others[0])
        blocks = np.stack(others * (outer.shape[1] if step == "kronecker" else 1), axis=2)
        n = outer.shape[1] * blocks.shape[1]
        return _Powers(constants, q, (outer[:, :, None, :, None] + blocks[:, None]).reshape(-1, n, n))
    changes = {
        "transpose": lambda tables: tables.transpose(0, 2, 1),
        "conjugate": np.negative,
        "power": np.multiply,
        "permuted": lambda tables, rows, columns: tables[:, rows][:, :, columns],
        "dephased": dephase_angles,
    }
    if step in changes:
        given = _powers(arguments[0])
        return given._replace(tables=changes[step](given.tables, *arguments[1:]))  # type: ignore[operator]
    return _of_entries(exact.entries())


def _of_entries(entries: Entries) -> _Powers:
    """Give a letter to each entry that is no root of unity, unless one is there for it up to sign and inverse."""
    if roots := entries.exponents():
        return _Powers([], roots[1], roots[0][None])
    if not isinstance(units := entries.units, FieldUnits):
        raise Undecided
    constants: list[AlgebraicPhase] = []
    known: dict[Any, tuple[int, int, int, int]] = {}  # a letter, its power, and a root of unity as a fraction of a turn
    for number in entries.distinct():
        if (value := units.values[number]) in known:
            continue
        x = value if type(units.embedded) is EmbeddedField else units.embedded.algebraic(value)
        turns, polynomial = units.turns(value, 64) / 2**64, (x + 1 / x).minpoly()
        if order := int(x.minpoly().is_cyclotomic(certificate=True)):
            known[value] = 0, 0, round(turns * order), order
            continue
        for power, image in ((1, value), (-1, units.values[units.inverse(number)])):
            known |= {-image: (len(constants), power, 1, 2), image: (len(constants), power, 0, 1)}
        constants.append(AlgebraicPhase(tuple(map(int, (polynomial * polynomial.denominator()).list()[::-1])), turns))
    cells = {place: known[units.values[number]] for place, number in np.ndenumerate(entries.numbers)}
    q = math.lcm(*(cell[3] for cell in cells.values()))
    tables = np.zeros((len(constants) + 1, *entries.numbers.shape), object)
    for place, (letter, power, k, order) in cells.items():
        tables[(letter, *place)] = power
        tables[(-1, *place)] = k * q // order
    return _Powers(constants, q, tables)


@with_entries
def form_constants(exact: Exact) -> list[AlgebraicPhase]:
    """Return the letters of the recipe of an exact form."""
    return monomials.constants(exact.entries(), monomials.Field(*exact.arguments[1]), len(exact.arguments[0][0]))


def _in_letters(exact: Exact) -> tuple[Pattern, list[AlgebraicPhase]]:
    constants, q, tables = _powers(exact)
    used = [k for k in range(len(constants)) if tables[k].any()]
    common = math.gcd(q, *tables[-1].flat)
    pattern = Pattern(names(len(used)), q // common, tables[-1] % q // common, tables[used].astype(int))
    return pattern, [constants[k]._replace(turns=cmath.phase(constants[k].double()) / math.tau % 1) for k in used]


def in_letters(exact: Exact) -> tuple[Pattern, list[AlgebraicPhase]]:
    """Return the entries as a pattern and its letters, or raise ``Undecided``.

    Their turns are right to the last digit. The catalogue's matrices need no Sage for this.
    """

    def needs_field(recipe: Exact) -> bool:
        parts = [part for part in recipe.arguments if isinstance(part, Exact)]
        return recipe.step in ("sage", "cyclotomic", "form", "circulant") or any(map(needs_field, parts))

    return (_with_field if needs_field(exact) else _in_letters)(exact)


@with_entries
def _with_field(exact: Exact) -> tuple[Pattern, list[AlgebraicPhase]]:
    return _in_letters(exact)


@with_entries
def dephased_turns(exact: Exact, bits: int) -> np.ndarray:
    """Return the phases of the dephased entries in units of 2^-bits turns, as Python integers with errors below 8."""
    entries = exact.entries()
    turns = {number: entries.units.turns(entries.units.values[number], bits) for number in entries.distinct()}
    return dephase_angles(np.array([[turns[number] for number in row] for row in entries.numbers.tolist()], object))


class InField(NamedTuple):
    """A tower of fields, each by the polynomial of its generator over the one before, and some of its elements.

    A polynomial or an element is a list of coefficients from the lowest degree, which are such lists again or rational
    numbers as text. ``places`` has for each entry the number of its element from 1, negative if it changes the sign.
    """

    tower: list[list[Any]]
    elements: list[list[Any]]
    turns: list[float]
    places: np.ndarray


def _coefficients(x: Any) -> Any:
    if not hasattr(x.parent(), "gen") or x.parent() is x.parent().base_ring():
        return str(x)
    return [*map(_coefficients, x.list())]


@with_entries
def in_field(exact: Exact) -> InField:
    """Return the entries in the field that holds them, or raise ``Undecided``."""
    entries = exact.entries()
    if not isinstance(units := entries.units, FieldUnits):
        raise Undecided
    tower: list[Any] = []
    field = units.embedded.field
    while field is not field.base_ring():
        tower.insert(
            0, _coefficients((field.polynomial() if hasattr(field, "polynomial") else field.modulus()).monic())
        )
        field = field.base_ring()
    chosen: list[Any] = []
    places: dict[Any, int] = {}
    for value in (units.values[number] for number in entries.distinct()):
        if value not in places:
            chosen.append(value)
            places |= {value: len(chosen), -value: -len(chosen)}
    table = np.vectorize(lambda number: places[units.values[number]])(entries.numbers)
    return InField(tower, [*map(_coefficients, chosen)], [units.turns(x, 64) / 2**64 for x in chosen], table)
