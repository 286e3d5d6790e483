"""Algebraic numbers of modulus 1, held in one embedded number field.

Sage's algebraic field serves only to isolate and refine roots. Its own equality test builds and reduces a new field for
each question, which is far too slow at the degrees met here.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from typing import Any

from .runtime import require_sage, sage
from .units import Undecided, Units

LARGEST_CYCLOTOMIC_ORDER = 1 << 14
"""Sage's elements of a cyclotomic field are dense vectors, so far larger orders exhaust memory."""

Algebraic = tuple[Any, Any]
"""A polynomial over the rationals, and one of its roots in Sage's algebraic field."""


class EmbeddedField:
    """A number field, and the image of its generator among the complex numbers."""

    def __init__(self, field: Any, generator: Any) -> None:
        self.field, self.generator = field, generator
        self._factors: dict[Any, list[Any]] = {}

    def _coefficients(self, x: Any, bits: int) -> list[Any]:
        return x.list()

    def interval(self, x: Any, bits: int) -> Any:
        """Return a complex interval round ``x`` whose sides are shorter than 2^-bits."""
        precision = 2 * bits + 64
        while True:
            intervals = sage.ComplexIntervalField(precision)
            value, generator = intervals(0), self.generator.interval(intervals)
            for coefficient in reversed(self._coefficients(x, precision)):
                value = value * generator + intervals(coefficient)
            if max(value.real().absolute_diameter(), value.imag().absolute_diameter()) << bits < 1:
                return value
            precision *= 2

    def is_unimodular(self, x: Any) -> bool:
        """Decide whether the conjugate of ``x`` is 1/x, when both are roots of one polynomial."""
        if x == 0:
            return False
        polynomial = x.minpoly()
        if polynomial.reverse().monic() != polynomial:
            return False
        bits = _separating_bits(polynomial)
        return bool(self.interval(x, bits).conjugate().overlaps(self.interval(1 / x, bits)))

    def generators(self) -> list[Algebraic]:
        return [(self.field.polynomial(), self.generator)]

    def image(self, x: Any, generators: Sequence[Any]) -> Any:
        """Return ``x`` in another field, given there the images of ``generators()``."""
        return carried(x, generators[0])

    def algebraic(self, x: Any) -> Any:
        """Return ``x`` in Sage's algebraic field."""
        return self.image(x, [root for _, root in self.generators()])

    def adjoin(self, number: Algebraic) -> tuple[EmbeddedField, Any, Any]:
        """Return the field with ``number`` adjoined, and in it the old generator and the number."""
        polynomial, root = number
        if polynomial.degree() == 1:
            return self, self.field.gen(), self.field(-polynomial[0] / polynomial[1])
        # PARI wants an algebraic integer.
        scale = _integral_scale(polynomial.monic())
        base = _in_pari(self.field.polynomial())
        if polynomial not in self._factors:
            scaled = [self.field(c * scale**k) for k, c in enumerate(reversed(polynomial.monic().list()))]
            self._factors[polynomial] = list(base.nffactor(_polynomial_in_pari(scaled))[0])
        factors, bits = self._factors[polynomial], 64
        while len(factors) > 1:
            factors = [factor for factor in factors if self._may_vanish(factor, scale * root, bits)]
            bits *= 2
        factor = factors[0]
        if factor.poldegree("x") == 1:
            constant, leading = (_element(self.field, c) for c in factor.Vecrev())
            return self, self.field.gen(), -constant / leading / scale
        absolute, old, k = base.rnfequation(factor, 1)
        field = sage.NumberField(_rational_polynomial(absolute), "a", check=False)
        old, k = _element(field, old), int(k)
        return EmbeddedField(field, scale * root + k * self.generator), old, (field.gen() - k * old) / scale

    def square_root(self, x: Any) -> Any:
        """Return a square root of ``x`` in the field, or ``None``."""
        roots = _in_pari(self.field.polynomial()).nfroots(_polynomial_in_pari([self.field(1), self.field(0), -x]))
        return _element(self.field, roots[0]) if len(roots) else None

    def _may_vanish(self, factor: Any, root: Any, bits: int) -> bool:
        coefficients = [self.interval(_element(self.field, c), bits) for c in factor.Vec()]
        point = root.interval(coefficients[0].parent())
        return bool(reduce(lambda value, coefficient: value * point + coefficient, coefficients).contains_zero())


def _integral_scale(monic: Any) -> int:
    """Return a number whose product with each root is an algebraic integer; the least, as far as small primes go."""
    scale = 1
    for k, coefficient in enumerate(reversed(monic.list())):
        for p in (2, 3, 5, 7):
            while (coefficient * scale**k).denominator() % p == 0:
                scale *= p
        scale *= int((coefficient * scale**k).denominator())
    return scale


def _in_pari(element: Any) -> Any:
    return sage.pari(element.list()).Polrev("y")


def _polynomial_in_pari(coefficients: list[Any]) -> Any:
    """The coefficients are field elements, from the highest degree down."""
    return sage.pari([_in_pari(c) for c in coefficients]).Pol("x")


def _separating_bits(polynomial: Any) -> int:
    """Return b such that distinct roots are more than 2^(2 - b) apart, by Mahler's bound."""
    degree = int(polynomial.degree())
    height = int(sum(map(abs, (polynomial * polynomial.denominator()).list()))).bit_length()
    return math.ceil((degree + 2) / 2 * math.log2(degree)) + (degree - 1) * height + 4


def _rational_polynomial(value: Any) -> Any:
    ring = rational_polynomials()
    return ring([ring.base_ring()(c) for c in value.lift().Vecrev()])


def _element(field: Any, value: Any) -> Any:
    return field(_rational_polynomial(value))


def rational_polynomials() -> Any:
    """Start Sage, and return its ring QQ[x]."""
    require_sage("exact arithmetic with algebraic numbers")
    return sage.PolynomialRing(sage.QQ, "x")


def common_field(numbers: Sequence[Algebraic]) -> tuple[EmbeddedField, list[Any]]:
    """Return a field that holds all the numbers, and them as its elements."""
    x = rational_polynomials().gen()
    embedded = EmbeddedField(sage.NumberField(x, "a"), sage.QQbar(0))
    elements: list[Any] = []
    for number in numbers:
        larger, old, new = embedded.adjoin(number)
        if larger is not embedded:
            embedded, elements = larger, [carried(element, old) for element in elements]
        elements.append(new)
    return embedded, elements


def carried(element: Any, generator: Any) -> Any:
    """Return the image of a field element, given that of the field's generator."""
    return generator.parent()(element.polynomial()(generator))


def root_near(polynomial: Any, approximation: complex) -> Algebraic:
    """Return the root that a double names. It must leave no doubt."""
    near = [root for root in _roots(polynomial) if abs(complex(root) - approximation) < 1e-9]
    if len(near) != 1:
        raise ArithmeticError(f"{len(near)} roots of {polynomial} are near {approximation}")
    return polynomial, near[0]


def embedded_field(field: Any) -> EmbeddedField:
    """Return a Sage number field with the root that its embedding picks, however close the other roots are."""
    image = field.coerce_embedding()(field.gen())
    if hasattr(field, "_n"):
        # These roots are evenly spread, and so far apart that doubles do choose among them.
        q = int(field._n())
        return EmbeddedField(field, sage.QQbar.zeta(q) ** (round(cmath.phase(complex(image)) * q / math.tau) % q))
    if image.parent() in (sage.AA, sage.QQbar):
        return EmbeddedField(field, sage.QQbar(image))
    if image.parent() in sage.NumberFields():
        return EmbeddedField(field, embedded_field(image.parent()).algebraic(image))
    polynomial = field.polynomial()
    bits = _separating_bits(polynomial)
    # Cauchy's bound on the roots turns the absolute precision that parts them into a relative one.
    precise = sage.ComplexField(bits + 64 + int(max(map(abs, polynomial.monic().list()))).bit_length())
    point = precise(field.gen_embedding())
    near = [root for root in _roots(polynomial) if abs(precise(root) - point) << bits < 1]
    if len(near) != 1:
        raise Undecided
    return EmbeddedField(field, near[0])


@lru_cache(maxsize=8)
def _roots(polynomial: Any) -> list[Any]:
    return polynomial.roots(sage.QQbar, multiplicities=False)


def root_of_unity(q: int) -> Algebraic:
    """Return exp(2 pi i / q) with its minimal polynomial."""
    return rational_polynomials().cyclotomic_polynomial(q), sage.QQbar.zeta(q)


def interval_turns(value: Any, bits: int) -> int:
    """Return the phase of a narrow complex interval or ball in units of 2^-bits turns."""
    angle = (value.mid() if hasattr(value, "mid") else value.center()).argument()
    return int(((angle / angle.parent().pi()) << (bits - 1)).round()) % (1 << bits)


class FieldUnits(Units):
    """``ring`` is where users get the values back: the field itself, or a ring that takes its elements."""

    def __init__(self, embedded: EmbeddedField, ring: Any = None) -> None:
        self.embedded, self.ring = embedded, ring
        super().__init__(embedded.field(1))

    def _multiply(self, x: Any, y: Any) -> Any:
        return x * y

    def _invert(self, x: Any) -> Any:
        return 1 / x

    def turns(self, x: Any, bits: int) -> int:
        return interval_turns(self.embedded.interval(x, bits), bits)

    def root(self, x: int, n: int) -> tuple[Units, int]:
        if x == 0:
            return self, 0
        value = self.in_any_ring([x])[1][0]
        polynomial = self.values[x].minpoly() if type(self.embedded) is EmbeddedField else value.minpoly()
        bits = _separating_bits(polynomial)
        point = self.embedded.interval(self.values[x], bits)
        for factor, _ in sorted(polynomial(polynomial.parent().gen() ** n).factor(), key=lambda pair: pair[0].degree()):
            # The n-th power of each root is a conjugate of the value, and no other is this near to it.
            for root in _roots(factor):
                if (root.interval(point.parent()) ** n).overlaps(point):
                    embedded, (element,) = common_field([(factor, root)])
                    units = FieldUnits(embedded)
                    return units, units.number(element)
        raise Undecided

    def sum_vanishes(self, numbers: Iterable[int]) -> bool:
        return bool(sum(self.values[x] for x in numbers) == 0)

    def in_sage(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        if self.ring is None:
            return self.in_any_ring(numbers)
        return self.ring, [self.ring(self.values[x]) for x in numbers]

    def in_any_ring(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        return sage.QQbar, [self.embedded.algebraic(self.values[x]) for x in numbers]


def as_cyclotomic(value: Any, largest: float) -> tuple[int, list[str]] | None:
    """Return q and the coefficients of an exact Sage number in the q-th root, if it is such a sum for a q so small."""
    try:
        number = sage.QQbar(value)
    except (TypeError, ValueError, NotImplementedError):
        return None
    polynomial = number.minpoly()
    scale = polynomial.denominator()
    field = sage.NumberField(polynomial(polynomial.parent().gen() / scale).monic(), "z")
    if field.degree() > 1 and not (field.is_galois() and field.is_abelian()):
        return None
    if (q := int(field.conductor()) if field.degree() > 1 else 1) > largest:
        return None
    root = next(root for root, _ in polynomial.roots(sage.CyclotomicField(q)) if sage.QQbar(root) == number)
    return q, list(map(str, root.list()))
