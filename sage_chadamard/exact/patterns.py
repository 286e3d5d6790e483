"""Matrices of monomials in named unimodular numbers, and automorphisms that hold whatever those numbers are."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.butson import roots_of_unity
from ..core.dephasing import dephase_angles
from ..core.graph import Permutation
from . import fields
from .entries import Entries
from .fields import Algebraic, EmbeddedField, FieldUnits, carried, common_field
from .units import each_distinct


def is_invariant(exponents: np.ndarray, permutation: Permutation, modulus: int | None = None) -> bool:
    """Say whether permuting an exact array of phases changes it only by a term for each row and each column."""
    n = len(exponents)
    change = dephase_angles(exponents[np.ix_(permutation[:n], [v - n for v in permutation[n:]])] - exponents)
    return not np.any(change if modulus is None else change % modulus)


class AlgebraicPhase(NamedTuple):
    """The number z of modulus 1 near exp(2 pi i turns) for which z + 1/z is a root of ``polynomial``.

    The coefficients run from the highest degree down.
    """

    polynomial: tuple[int, ...]
    turns: float

    def double(self) -> complex:
        u = Fraction(2 * math.cos(math.tau * self.turns))
        for _ in range(4):
            value = slope = Fraction(0)
            for coefficient in self.polynomial:
                value, slope = value * u + coefficient, slope * u + value
            u = Fraction(round((u - value / slope) * 2**120), 2**120)
        return complex(u / 2, math.copysign(math.sqrt(1 - u * u / 4), 0.5 - self.turns))

    def trace(self) -> fields.Algebraic:
        polynomial, u = fields.root_near(fields.rational_polynomials()(self.polynomial[::-1]), 2 * self.double().real)
        # This is what makes the modulus exactly 1.
        if u.imag() != 0 or not abs(u.real()) < 2:
            raise ArithmeticError("the trace of an algebraic phase must be real and between -2 and 2")
        return polynomial, u

    def exact(self) -> fields.Algebraic:
        x = fields.rational_polynomials().gen()
        degree = len(self.polynomial) - 1
        terms = (c * (x * x + 1) ** (degree - k) * x**k for k, c in enumerate(self.polynomial))
        return fields.root_near(sum(terms), self.double())


class Pattern(NamedTuple):
    """Entry (i, j) is the q-th root of unity ``roots[i, j]`` times each letter k to the power ``powers[k, i, j]``."""

    letters: Sequence[str]
    q: int
    roots: np.ndarray
    powers: np.ndarray

    @classmethod
    def parse(cls, letters: str, table: Any) -> Pattern:
        """Read entries such as ``-bd^2/(ef)`` or ``ia'``, where i is the imaginary unit and a prime inverts."""
        rows = [line.split() for line in table.strip().splitlines()] if isinstance(table, str) else table
        n = len(rows)
        roots, powers = np.zeros((n, n), dtype=int), np.zeros((len(letters), n, n), dtype=int)
        for (i, j), entry in np.ndenumerate(np.array(rows)):
            roots[i, j] = 2 * entry.count("-")
            for side, sign in zip(entry.split("/"), (1, -1)):
                for letter, prime, power in re.findall(r"([a-z])(')?(?:\^(\d+))?", side):
                    target = roots if letter == "i" else powers[letters.index(letter)]
                    target[i, j] += sign * (-1 if prime else 1) * int(power or 1)
        return cls(letters, 2, roots // 2 % 2, powers) if not (roots % 2).any() else cls(letters, 4, roots % 4, powers)

    @classmethod
    def of_products(cls, letters: Sequence[str], q: int, rows: list[str]) -> Pattern:
        """Read entries such as ``-w^2*a/b1^3``, where w is the first q-th root of unity."""
        n, places = len(rows), {letter: k for k, letter in enumerate([*letters, "w"])}
        powers = np.zeros((len(places), n, n), dtype=int)
        for i, row in enumerate(rows):
            for j, entry in enumerate(row.split()):
                powers[-1, i, j] = q // 2 * entry.startswith("-")
                for over, letter, power in re.findall(r"(/?)([a-z]\d*)(?:\^(\d+))?", entry):
                    powers[places[letter], i, j] += (-1 if over else 1) * int(power or 1)
        return cls(tuple(letters), q, powers[-1] % q, powers[:-1])

    def doubles(self, values: Sequence[complex]) -> np.ndarray:
        angles = np.tensordot(np.angle(values), self.powers, 1)
        return roots_of_unity(self.q)[self.roots] * np.exp(1j * angles)

    def exact(self, values: Sequence[AlgebraicPhase]) -> Entries:
        """Return the entries, having proved that they form a Hadamard matrix."""
        constants, traces = [z.exact() for z in values], [z.trace() for z in values]
        if self.q <= 2 and (found := quadratic_field(constants, traces)):
            embedded, elements = found[0], [*found[1], found[0].field(-1 if self.q == 2 else 1)]
        else:
            embedded, elements = fields.common_field([*constants, fields.root_of_unity(self.q)])
        units = FieldUnits(embedded)
        numbers = np.zeros_like(self.roots)
        for element, exponents in zip(elements, [*self.powers, self.roots]):
            numbers = units.products(numbers, each_distinct(partial(units.power, units.number(element)), exponents))
        entries = Entries(units, numbers)
        entries.check_orthogonal()
        if np.abs(entries.numpy() - self.doubles([value.double() for value in values])).max() > 1e-14:
            raise ArithmeticError("the exact and the numerical constants of the catalogue differ")
        return entries

    def holds(self, permutation: Permutation) -> bool:
        return is_invariant(self.roots, permutation, self.q) and all(is_invariant(p, permutation) for p in self.powers)


class QuadraticField(EmbeddedField):
    """The field ``real`` with a non-real number adjoined, whose trace is given. Nothing more can be adjoined to it.

    Holding the extension as pairs halves the degree. That brings Q_7, of degree 72, from many minutes down to seconds.
    """

    def __init__(self, real: EmbeddedField, number: Algebraic, trace: Any) -> None:
        ring = real.field["z"]
        super().__init__(ring.quotient(ring([1, -trace, 1]), "z"), number[1])
        self._real, self._number = real, number

    def _coefficients(self, x: Any, bits: int) -> list[Any]:
        return [self._real.interval(coefficient, bits) for coefficient in x.list()]

    def generators(self) -> list[Algebraic]:
        return [*self._real.generators(), self._number]

    def image(self, x: Any, generators: Sequence[Any]) -> Any:
        constant, linear = (carried(coefficient, generators[0]) for coefficient in x.list())
        return constant + linear * generators[1]


def quadratic_field(
    numbers: Sequence[Algebraic], traces: Sequence[Algebraic]
) -> tuple[EmbeddedField, list[Any]] | None:
    """As ``common_field``, or ``None`` if the ratios of the imaginary parts do not lie in the field of the traces."""
    real, sums = common_field(traces)
    embedded = QuadraticField(real, numbers[0], sums[0])
    twice_imaginary = 2 * embedded.field.gen() - sums[0]
    elements = []
    for (_, root), u in zip(numbers, sums):
        if (ratio := real.square_root((u * u - 4) / (sums[0] ** 2 - 4))) is None:
            return None
        bits = 64
        while (enclosure := real.interval(ratio, bits).real()).contains_zero():
            bits *= 2
        same_side = root.imag().sign() == numbers[0][1].imag().sign()
        sign = 1 if (enclosure > 0) == same_side else -1
        elements.append((twice_imaginary * (sign * ratio) + u) * real.field(2) ** -1)
    return embedded, elements
