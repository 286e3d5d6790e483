"""The questions that are put to exact entries. Each takes and returns plain data, so any thread may ask.

Each raises ``Undecided`` where the arithmetic at hand cannot answer.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import takewhile
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ..core.butson import root_of_unity
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import GroupData, Levels, Pivots, Transporter, Unsettled, search, transporter
from ..invariants import haagerup
from ..kernels._kernels import Dephased
from . import fields
from .entries import Entries, joined
from .main_thread import on_main_thread
from .patterns import Pattern
from .recipes import Exact
from .roots import Roots

P = ParamSpec("P")
T = TypeVar("T")

DOUBLE_ERROR = 1e-14
"""Dephased entries that are further apart than this in doubles are different."""


class ExactPivots:
    """Pivots coloured by exact values, for matrices with values too close for floating point.

    The keys still come from ``numerical``: equal values stay within its slack, so they rule nothing true out.
    """

    def __init__(self, entries: Entries, numerical: Pivots) -> None:
        self._entries = entries
        self.n, self.slack, self.tolerance = numerical.n, numerical.slack, 0.0
        self.least_key, self.columns_with_key = numerical.least_key, numerical.columns_with_key

    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased | None:
        dephased = self._entries.dephased(row, column)
        values = dephased.distinct()
        if like is not None and sorted(like.palette) != values:
            return None
        palette = dephased.units.counter_clockwise(values) if like is None else like.palette
        colours = np.argsort(palette)[np.searchsorted(values, dephased.numbers)]
        return Dephased.from_colours(np.ascontiguousarray(colours, dtype=np.intc), row, column, palette)

    def precedes(self, row: int, column: int, other: Dephased) -> bool:
        mine = set(self._entries.dephased(row, column).distinct())
        return self._entries.units.counter_clockwise(mine ^ set(other.palette))[0] in mine


def exact_levels(entries: Entries, numerical: Levels) -> Levels:
    """Return the same levels of pivots, coloured by exact values."""
    costly = numerical.costly
    finer = (lambda: ExactPivots(entries, costly())) if costly else None
    return Levels(ExactPivots(entries, numerical.cheap), finer, numerical.sides)


def _needs_sage(*arguments: object) -> bool:
    return any(isinstance(argument, Exact) and argument.needs_sage for argument in arguments)


def with_entries(function: Callable[P, T]) -> Callable[P, T]:
    """Send the call to the helper process if it comes from another thread with a recipe that needs Sage."""
    return on_main_thread(function, _needs_sage)


def holds_in_pattern(exact: Exact, permutation: Permutation) -> bool:
    """An automorphism of a catalogue pattern that holds whatever its letters are needs no number field."""
    return exact.step == "pattern" and Pattern(*exact.arguments[0]).holds(permutation)


@with_entries
def group(exact: Exact, phases: Phases, canonical: bool) -> GroupData:
    """Search in doubles, which can only merge values, and again by exact values if they did."""
    pivots = phases.rounded_pivots()
    with suppress(Unsettled):
        found = search(pivots)
        if all(holds_in_pattern(exact, g) or exact.entries().maps_to(exact.entries(), g) for g in found.generators):
            return found._replace(labelling=search(pivots, canonical=True).labelling) if canonical else found
    pivots = exact_levels(exact.entries(), pivots)
    found = search(pivots)
    return found._replace(labelling=search(pivots, canonical=True).labelling) if canonical else found


@with_entries
def exact_transporter(
    source: Exact, target: Exact, phases: tuple[Phases, Phases], automorphisms: list[Permutation]
) -> Transporter | None:
    """Search for an equivalence on pivots that are coloured by exact values."""
    left, right = joined([source.entries(), target.entries()])
    levels = exact_levels(left, phases[0].rounded_pivots()), exact_levels(right, phases[1].rounded_pivots())
    return transporter(*levels, lambda: automorphisms)


@with_entries
def maps_to(source: Exact, target: Exact, permutation: Permutation) -> bool:
    """Say whether the target, once permuted, is exactly a rephasing of the source."""
    left, right = joined([source.entries(), target.entries()])
    return left.maps_to(right, permutation)


@with_entries
def are_equal(source: Exact, target: Exact) -> bool:
    """Say whether two matrices are equal, entry by entry."""
    left, right = joined([source.entries(), target.entries()])
    return np.array_equal(left.numbers, right.numbers)


@with_entries
def are_roots(exact: Exact, q: int) -> bool:
    """Say whether the entries themselves are q-th roots of unity."""
    return not exact.entries().power(q).numbers.any()


@with_entries
def border_powers(exact: Exact, k: int) -> list[complex]:
    """Return the k-th powers of the first row and then the first column, each right to the last digit."""
    entries, bits = exact.entries(), 64 + abs(k).bit_length()
    border = [*entries.numbers[0].tolist(), *entries.numbers[:, 0].tolist()]
    turns = {x: entries.units.turns(entries.units.values[x], bits) * k % (1 << bits) for x in set(border)}
    return [root_of_unity(turns[x], 1 << bits) for x in border]


@with_entries
def haagerup_multiset(exact: Exact, pivots: haagerup.WeightedPivots) -> haagerup.Multiset:
    """Count the Haagerup products at these pivots, telling them apart exactly."""
    entries = exact.entries()
    units = entries.units
    counts: Counter[int] = Counter()
    for a, b, weight in pivots:
        for number in haagerup.off_pivot(entries.dephased(a, b).numbers, a, b).tolist():
            counts[number] += weight
    return tuple((units.double(x), counts[x]) for x in units.counter_clockwise(counts))


@with_entries
def relations(
    matrix: Exact, base: Exact, wanted: list[dict[tuple[int, int], int]], coordinates: list[dict[tuple[int, int], int]]
) -> tuple[bool, list[Fraction] | None]:
    """Say whether the ``wanted`` products of powers of the ratios are all 1. Give the others in turns, if they are held
    so.
    """
    ratios = matrix.entries().times(base.entries().conjugate())
    units, numbers = ratios.units, ratios.numbers.tolist()

    def product(weights: dict[tuple[int, int], int]) -> int:
        return reduce(units.product, (units.power(numbers[i][j], weight) for (i, j), weight in weights.items()), 0)

    if any(map(product, wanted)):
        return False, None
    return True, [units.values[product(weights)] for weights in coordinates] if isinstance(units, Roots) else None


@with_entries
def ratios(exact: Exact, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Number the ratios of the entries at these places, so that equal ones get equal numbers."""
    entries = exact.entries()
    return entries.units.products(entries.numbers.flat[first], entries.units.powers(entries.numbers.flat[second], -1))


@with_entries
def ratios_cancel(exact: Exact, first: np.ndarray, second: np.ndarray) -> bool:
    """Say whether the ratios of the entries at these places have the sum 0."""
    return exact.entries().units.sum_vanishes(ratios(exact, first, second).tolist())


@with_entries
def row_products(exact: Exact) -> tuple[np.ndarray, np.ndarray]:
    """Return the row of the dephased matrix that is the product of each two, or -1, and each row's equal entries."""
    dephased = exact.entries().dephased()
    rows = {tuple(row): k for k, row in enumerate(dephased.numbers.tolist())}
    products = (dephased.units.products(dephased.numbers, row).tolist() for row in dephased.numbers)
    labels = [np.unique(row, return_inverse=True)[1] for row in dephased.numbers]
    return np.array([[rows.get(tuple(row), -1) for row in table] for table in products]), np.array(labels)


@with_entries
def scalar_turns(left: Exact, right: Exact, row: int, column: int) -> list[Fraction | None]:
    """For the scalars of the rows and then the columns that turn ``right`` into ``left``, give the phase in turns.

    It is ``None`` unless the scalar is shown to be a root of unity.
    """
    mine, theirs = joined([left.entries(), right.entries()])
    units = mine.units
    ratios = units.products(mine.numbers, units.powers(theirs.numbers, -1))
    across = units.products(units.powers(ratios[row], -1), ratios[row, column, None])

    def phase(x: int) -> Fraction | None:
        if isinstance(value := units.values[x], Fraction):
            return value
        turns = Fraction(units.turns(value, 64), 1 << 64)
        simple = turns.limit_denominator(360)
        return simple % 1 if abs(simple - turns) < 1e-15 and units.power(x, simple.denominator) == 0 else None

    return list(map(phase, [*ratios[:, column].tolist(), *across.tolist()]))


@with_entries
def cyclotomic_sums(exact: Exact, largest: float = math.inf) -> tuple[list[tuple[int, list[str]]], np.ndarray] | None:
    """Return each distinct entry as q, up to the largest, and its coefficients in the q-th root; and their places."""
    values = exact.entries().in_sage()[1]
    distinct = dict(zip(exact.entries().numbers.flat, values.flat))
    sums = (fields.as_cyclotomic(value, largest) for value in distinct.values())
    places = {number: k for k, number in enumerate(distinct)}
    found: list[Any] = [*takewhile(bool, sums)]
    return (found, np.vectorize(places.get)(exact.entries().numbers)) if len(found) == len(distinct) else None
