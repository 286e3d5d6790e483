"""The entries of an exact form: monomials in letters that all lie in the field of one unimodular number u."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .entries import Entries
from .fields import EmbeddedField, FieldUnits, rational_polynomials
from .patterns import AlgebraicPhase, Pattern
from .runtime import sage

_ROOT_WIDTH = 2.0**-44


class Field(NamedTuple):
    """The number u near exp(2 pi i ``turns``) whose trace t = u + 1/u is a root of ``polynomial``, P.

    Each letter z, and then the root of unity if it is not real, has two ``numerators``: the traces of z and of zu,
    times P'(t), as polynomials in t. That factor keeps their coefficients small. P runs from its highest degree, and a
    numerator is a denominator followed by coefficients from the lowest degree.
    """

    polynomial: tuple[int, ...]
    turns: float
    numerators: tuple[tuple[int, ...], ...]


class _Residues(EmbeddedField):
    """The polynomials modulo that of u. FLINT multiplies them many times faster than Sage's number fields do."""

    def generators(self) -> list[Any]:
        return [(self.field.modulus(), self.generator)]

    def image(self, x: Any, generators: Any) -> Any:
        return generators[0].parent()(x.lift()(generators[0]))


class MonomialUnits(FieldUnits):
    """Products and inverses are formed from the exponents, so that nothing is divided and no product is made twice."""

    def __init__(self, embedded: EmbeddedField, letters: list[tuple[Any, Any]], q: int) -> None:
        super().__init__(embedded)
        self._letters, self._q = letters, q
        self._monomials = {(0,) * len(letters): 0}
        self._exponents = {0: np.zeros(len(letters), dtype=int)}

    def monomial(self, exponents: np.ndarray) -> int:
        """Return the number of a monomial, whose last exponent is that of the q-th root."""
        rest = np.r_[exponents[:-1], exponents[-1] % self._q]
        factors = []
        while (key := tuple(rest.tolist())) not in self._monomials:
            k = np.flatnonzero(rest)[-1]
            factors.append((key, self._letters[k][int(rest[k] < 0)]))
            rest[k] -= np.sign(rest[k])
        number = self._monomials[key]
        for key, factor in reversed(factors):
            number = self._monomials[key] = self.number(self.values[number] * factor)
            self._exponents.setdefault(number, np.array(key))
        return number

    def inverse(self, x: int) -> int:
        return self.monomial(-self._exponents[x]) if x in self._exponents else super().inverse(x)

    def product(self, x: int, y: int) -> int:
        if x in self._exponents and y in self._exponents:
            return self.monomial(self._exponents[x] + self._exponents[y])
        return super().product(x, y)


def _embedded(polynomial: Any, turns: float) -> EmbeddedField:
    """Prove that t is real and between -2 and 2. Then u has modulus 1, and its conjugate is 1/u."""
    rationals, x = polynomial.base_ring(), polynomial.parent().gen()
    middle = round(2 * math.cos(math.tau * turns) / _ROOT_WIDTH)
    ends = [rationals(middle + side) / round(1 / _ROOT_WIDTH) for side in (-2, 2)]
    if not (polynomial.is_irreducible() and max(map(abs, ends)) < 2 and sage.pari(polynomial).polsturm(ends) == 1):
        raise ArithmeticError("its polynomial is reducible, or has no single root where it says")
    trace = sage.AA.polynomial_root(polynomial, sage.RIF(*ends))
    u = (trace + sage.QQbar.zeta(4) * (4 - trace**2).sqrt() * (1 if turns % 1 < 0.5 else -1)) / 2
    whole: Any = sum(c * (x * x + 1) ** k * x ** (polynomial.degree() - k) for k, c in enumerate(polynomial.list()))
    return _Residues(polynomial.parent().quotient(whole.monic(), "u"), u)


def entries(pattern: tuple[Any, ...], description: tuple[Any, ...]) -> Entries:
    """Return the entries, having proved that they are unimodular. Raise ``ArithmeticError`` if they are not."""
    (_, q, roots, powers), field, ring = Pattern(*pattern), Field(*description), rational_polynomials()
    polynomial = ring(list(field.polynomial[::-1]))
    embedded = _embedded(polynomial, field.turns)
    u = embedded.field.gen()
    back = 1 / u
    # This is 1 / (P'(t) (u - 1/u)), found in the field of t, which has half the degree.
    scale = (polynomial.derivative() * ring([-4, 0, 1])).inverse_mod(polynomial)(u + back) * (u - back)
    traces = [ring(list(c))(u + back) / denominator for denominator, *c in field.numerators]
    # The second of each pair is the image of the first under u -> 1/u, and so its conjugate.
    letters = [((b - a * back) * scale, (a * u - b) * scale) for a, b in zip(traces[::2], traces[1::2])]
    letters += [(embedded.field(-1 if q == 2 else 1),) * 2] * (q <= 2)
    if any(z * conjugate != 1 for z, conjugate in letters) or letters[-1][0] ** q != 1:
        raise ArithmeticError("a letter does not have modulus 1")
    units = MonomialUnits(embedded, letters, q)
    if abs((units.turns(letters[-1][0], 64) / 2**64 - 1 / q + 0.5) % 1 - 0.5) > 1e-15:
        raise ArithmeticError("its root of unity is not the first")
    exponents = np.concatenate([powers, roots[None]]).transpose(1, 2, 0)
    return Entries(units, np.array([[units.monomial(entry) for entry in row] for row in exponents]))


def constants(matrix: Entries, field: Field, count: int) -> list[AlgebraicPhase]:
    """Describe the first so many letters as the catalogue does, each by the minimal polynomial of its trace."""
    units, polynomial, found = matrix.units, sage.pari(list(field.polynomial)).Pol(), []
    assert isinstance(units, MonomialUnits)
    # Evaluating the name would give whatever the user has assigned to it.
    y = sage.pari([1, 0]).Pol("y")
    for letter, (denominator, *c) in zip(np.eye(count + 1, dtype=int)[:count], field.numerators[::2]):
        # The resultant is a power of the minimal polynomial, and needs no division by P'.
        power = polynomial.polresultant(y * denominator * polynomial.deriv() - sage.pari(c).Polrev(), "x")
        least = power / power.gcd(power.deriv())
        least *= least.pollead().sign() / least.content()
        turns = units.turns(units.values[units.monomial(letter)], 64) / 2**64
        found.append(AlgebraicPhase(tuple(map(int, least.Vec())), round(turns, 12)))
    return found
