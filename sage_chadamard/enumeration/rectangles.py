"""What a worker does with rectangles, which are orthogonal rows of exponents as bytes. It never touches the store."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from ..equivalence.canonical import Keys
from ..kernels import _enumeration, _kernels
from ..matrix import ComplexHadamardMatrix
from ..support.errors import EnumerationError, LimitError
from ..support.progress import tick

METHOD = 1
"""Raise it if the seeds, their order, or the total weight that a seed gives a class changes, so that runs restart."""


class Cell(NamedTuple):
    """The matrices BH(n, q), as one cell of the table of Butson matrices."""

    n: int
    q: int

    def __str__(self) -> str:
        return f"BH({self.n},{self.q})"

    def array(self, exponents: bytes) -> np.ndarray:
        return np.frombuffer(exponents, np.uint8).astype(np.intc).reshape(self.n, self.n)


class Measure(NamedTuple):
    """Of a rectangle: its group order, the classes among its Galois conjugates, and the rows orthogonal to it."""

    order: int
    conjugates: int
    orthogonal: int


class Seed(NamedTuple):
    """A rectangle to complete, with the place of its parent and its own among that one's children, from 0."""

    parent: int
    place: int
    rectangle: bytes


class Find(NamedTuple):
    """A monomial class. ``share`` is its weight so far times its group order, as a fraction in text, and must end at 1.

    ``coarse_key`` is its key under the notion of the run, unless that is monomial.
    """

    key: str
    coarse_key: str | None
    order: int
    share: str
    exponents: bytes


Tally = dict[tuple[int, int], Fraction | int]
"""The number of classes of each kind, which is a group order and a number of singular 2 x 2 minors.

Part of a run may hold only a share of a class, and then the number is a fraction.
"""

_idle = threading.local()
"""Each thread keeps its last search, whose lists of rows save time on the next batch and never change a result."""


def free_memory() -> None:
    """Drop the tables that this thread has kept from its last batch."""
    _idle.enumerators = {}


@contextmanager
def _enumerator(cell: Cell) -> Iterator[_enumeration.Enumerator]:
    has_avx2 = _kernels.has_avx2()
    enumerator = getattr(_idle, "enumerators", {}).get((cell, has_avx2))
    free_memory()
    try:
        yield (enumerator := enumerator or _enumeration.Enumerator(*cell, has_avx2, tick))
        _idle.enumerators[cell, has_avx2] = enumerator
    except OverflowError as error:
        raise LimitError(f"{cell} is out of reach: {error}") from None
    except AssertionError as error:
        raise EnumerationError(f"the count of {cell} fails its check: {error}") from None


def measures(cell: Cell, rectangles: Iterable[bytes]) -> list[Measure]:
    """Return the ``Measure`` of each rectangle."""
    with _enumerator(cell) as enumerator:
        return [Measure(*enumerator.measure(rectangle)) for rectangle in rectangles]


def last_rows(cell: Cell, rectangles: Iterable[bytes]) -> list[bytes]:
    """Return for each rectangle the rows that make its children, one after another."""
    with _enumerator(cell) as enumerator:
        return [enumerator.children(rectangle) for rectangle in rectangles]


def _complete(enumerator: _enumeration.Enumerator, seeds: Iterable[Seed], is_counting: bool) -> Fraction:
    symmetries = Counter(enumerator.complete(seed.rectangle, is_counting) for seed in seeds)
    return sum((Fraction(times * conjugates, order) for (order, conjugates), times in symmetries.items()), Fraction())


def completions(cell: Cell, up_to: str, seeds: Iterable[Seed]) -> tuple[Fraction, list[Find]]:
    """Return the mass of the seeds, which is the sum of 1 / |Aut| over their classes, and what they complete to."""
    with _enumerator(cell) as enumerator:
        mass, found = _complete(enumerator, seeds, False), enumerator.take_classes()
    finds = (find_of(cell, up_to, exponents, order, str(_share(order, weights))) for exponents, order, weights in found)
    return mass, list(finds)


def tallies(cell: Cell, seeds: Iterable[Seed]) -> tuple[Fraction, Tally]:
    """Return the mass of the seeds, and the tally of what they complete to. This needs no keys."""
    with _enumerator(cell) as enumerator:
        mass, found = _complete(enumerator, seeds, True), enumerator.take_tally()
    return mass, {kind: _share(kind[0], weights) for kind, weights in found.items()}


def _share(order: int, weights: list[tuple[int, int]]) -> Fraction | int:
    if len(weights) == 1 and weights[0][0] * order == weights[0][1]:
        return 1
    common = lcm(*(reciprocal for _, reciprocal in weights))
    total = order * sum(times * (common // reciprocal) for times, reciprocal in weights)
    return Fraction(total, common) if total % common else total // common


def find_of(cell: Cell, up_to: str, exponents: bytes, order: int, share: str) -> Find:
    """Give a class its keys. That search checks that the matrix is Hadamard, and finds the group order again."""
    tick()
    array = cell.array(exponents)
    key, own_order = _keyed(array, cell.q, "monomial")
    if own_order != order:
        raise EnumerationError(f"the count of {cell} fails its check: {key} has the orders {order} and {own_order}")
    return Find(key, None if up_to == "monomial" else _keyed(array, cell.q, up_to)[0], order, share, exponents)


def _keyed(exponents: np.ndarray, q: int, up_to: str) -> tuple[str, int]:
    if quick := Keys(up_to).of(exponents, q):
        return quick
    matrix = ComplexHadamardMatrix.from_exponents(exponents, q)
    return matrix.canonical_key(up_to), matrix.automorphisms().order()
