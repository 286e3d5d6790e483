"""A matrix of exact numbers of modulus 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, chain, islice
from typing import Any

import numpy as np

from ..core.graph import Permutation
from ..core.validation import not_orthogonal
from . import fields
from .fields import LARGEST_CYCLOTOMIC_ORDER, FieldUnits
from .precise import PreciseUnits
from .roots import Roots
from .runtime import sage_matrix
from .symbolic import SymbolicUnits
from .units import Undecided, Units, each_distinct


class Entries:
    """``numbers`` index the values of ``units``."""

    def __init__(self, units: Units, numbers: np.ndarray) -> None:
        self.units, self.numbers = units, numbers

    @staticmethod
    def of_exponents(exponents: np.ndarray, q: int) -> Entries:
        units = Roots()
        return Entries(units, each_distinct(lambda k: units.number(Fraction(k % q, q)), exponents))

    def distinct(self) -> list[int]:
        return np.unique(self.numbers).tolist()

    def _mapped(self, images: Sequence[Any], dtype: type) -> np.ndarray:
        return np.fromiter(images, dtype, len(images))[np.searchsorted(self.distinct(), self.numbers)]

    def numpy(self) -> np.ndarray:
        return self._mapped([self.units.double(x) for x in self.distinct()], complex)

    def exponents(self) -> tuple[np.ndarray, int] | None:
        """Return Python integers and their least modulus, if the entries are held as roots of unity."""
        if not isinstance(self.units, Roots):
            return None
        q = self.units.order(self.distinct())
        return self._mapped([int(self.units.values[x] * q) for x in self.distinct()], object), q

    def in_sage(self) -> tuple[Any, np.ndarray]:
        ring, values = self.units.in_sage(self.distinct())
        return ring, self._mapped(values, object)

    def matrix(self) -> Any:
        ring, values = self.in_sage()
        return sage_matrix(ring, values.tolist())

    def transpose(self) -> Entries:
        return Entries(self.units, self.numbers.T)

    def permuted(self, rows: list[int], columns: list[int]) -> Entries:
        return Entries(self.units, self.numbers[np.ix_(rows, columns)])

    def power(self, k: int) -> Entries:
        return Entries(self.units, self.units.powers(self.numbers, k))

    def conjugate(self) -> Entries:
        return self.power(-1)

    def dephased(self, row: int = 0, column: int = 0) -> Entries:
        units = self.units
        ratios = units.products(self.numbers, units.powers(self.numbers[row], -1))
        return Entries(units, units.products(ratios, units.powers(ratios[:, column, None], -1)))

    def times(self, other: Entries) -> Entries:
        """Multiply entrywise; ``other`` may be a single column."""
        matrix, scalars = joined([self, other])
        return Entries(matrix.units, matrix.units.products(matrix.numbers, scalars.numbers))

    def block_product(self, blocks: Sequence[Entries]) -> Entries:
        """Return the matrix whose block (i, j) is entry (i, j) times ``blocks[j]``."""
        outer, *inner = joined([self, *blocks])
        n = len(outer.numbers) * len(inner[0].numbers)
        stacked = np.stack([block.numbers for block in inner], axis=1)
        return Entries(outer.units, outer.units.products(outer.numbers[:, None, :, None], stacked[None]).reshape(n, n))

    def circulant(self) -> Entries:
        """Return a circulant rephasing of a matrix for which shifting the rows and columns is an automorphism."""
        n = len(self.numbers)
        partial = list(accumulate(self.dephased().numbers[1].tolist(), self.units.product))
        units, root = self.units.root(partial[-1], n)
        sums, step = joined([Entries(self.units, np.array([partial])), Entries(units, np.array([[root]]))])
        powers = np.array([sums.units.power(int(step.numbers[0, 0]), k) for k in range(n)])
        row = sums.units.products(powers, sums.conjugate().numbers[0])
        return Entries(sums.units, row[(np.arange(n) - np.arange(n)[:, None]) % n])

    def check_orthogonal(self) -> None:
        conjugates = self.conjugate().numbers
        for i in range(len(conjugates) - 1):
            for k, terms in enumerate(self.units.products(self.numbers[i], conjugates[i + 1 :]).tolist(), i + 1):
                if not self.units.sum_vanishes(terms):
                    upper, lower = self.numpy()[[i, k]]
                    raise not_orthogonal(i, k, abs(sum(upper * lower.conj())), " in doubles, and is not exactly 0")

    def is_butson(self, q: int) -> bool:
        """Say whether the dephased entries are q-th roots of unity."""
        return not self.dephased().power(q).numbers.any()

    def maps_to(self, other: Entries, permutation: Permutation) -> bool:
        """Say whether ``other``, which has the same units, dephases to the same matrix once permuted."""
        n = len(self.numbers)
        image = other.permuted(permutation[:n], [v - n for v in permutation[n:]])
        return np.array_equal(self.dephased().numbers, image.dephased().numbers)


def joined(matrices: Sequence[Entries]) -> list[Entries]:
    """Return the same matrices over one list of units."""
    if all(entries.units is matrices[0].units for entries in matrices):
        return list(matrices)
    units, images = _common_units(matrices)
    numbers = ([units.number(value) for value in values] for values in images)
    return [Entries(units, entries._mapped(own, np.int64)) for entries, own in zip(matrices, numbers)]


def _common_units(matrices: Sequence[Entries]) -> tuple[Units, list[list[Any]]]:
    kinds = [entries.units for entries in matrices]
    values = [[entries.units.values[x] for x in entries.distinct()] for entries in matrices]
    if all(isinstance(units, Roots) for units in kinds):
        return Roots(), values
    if precise := [units for units in kinds if isinstance(units, PreciseUnits)]:
        coarsest = max(precise, key=lambda units: units.tolerance)
        common = PreciseUnits(coarsest.bits, coarsest.tolerance, coarsest.margin)
        return common, [[units.turns(x, common.bits) for x in own] for units, own in zip(kinds, values)]
    q = math.lcm(*(m.units.order(m.distinct()) for m in matrices if isinstance(m.units, Roots)))
    if q <= LARGEST_CYCLOTOMIC_ORDER and all(isinstance(units, (Roots, FieldUnits)) for units in kinds):
        return _common_field_units(kinds, values, q)
    try:
        symbolic = SymbolicUnits()
        ring = symbolic.values[0].parent()
        return symbolic, [[ring(x) for x in m.units.in_any_ring(m.distinct())[1]] for m in matrices]
    except (ImportError, TypeError, ValueError):
        raise Undecided from None


def _common_field_units(kinds: list[Units], values: list[list[Any]], q: int) -> tuple[Units, list[list[Any]]]:
    own = [units for units in kinds if isinstance(units, FieldUnits)]
    images: dict[int, list[Any]] = {}
    if q <= 2 and all(_same_field(units, own[0]) for units in own):
        common, root = FieldUnits(own[0].embedded, own[0].ring), own[0].embedded.field(-1)
    else:
        generators = {id(units): units.embedded.generators() for units in own}
        embedded, elements = fields.common_field([*chain(*generators.values()), fields.root_of_unity(q)])
        common, root, rest = FieldUnits(embedded), elements[-1], iter(elements)
        images = {key: list(islice(rest, len(numbers))) for key, numbers in generators.items()}

    def moved(units: Units, x: Any) -> Any:
        if not isinstance(units, FieldUnits):
            return root ** int(x * q)
        return units.embedded.image(x, images[id(units)]) if images else x

    return common, [[moved(units, x) for x in given] for units, given in zip(kinds, values)]


def _same_field(left: FieldUnits, right: FieldUnits) -> bool:
    # A user's field carries its embedding; those built here do not, and share it only if they are one object.
    if left.embedded is right.embedded:
        return True
    return left.ring is not None and right.ring is not None and left.embedded.field is right.embedded.field
