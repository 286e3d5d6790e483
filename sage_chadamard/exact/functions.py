"""Matrices of rational functions in unimodular variables, which may be bound by relations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np

from ..core.butson import root_of_unity
from ..core.graph import Permutation
from . import fields, runtime
from .enclosures import algebraic, double, identity
from .fields import EmbeddedField
from .runtime import sage
from .symbolic import as_algebraic
from .units import Undecided

# For ``point_near``: the precision of its enclosures, and the turns within which it looks.
_BITS, _NEAR = 256, 0.05


Terms = list[tuple[tuple[int, ...], Any]]
"""A Laurent polynomial, as pairs (exponents, coefficient)."""


class RationalDoubles:
    """``polynomials`` has the exponents and coefficients of each numerator and denominator, then of the relations."""

    def __init__(
        self, n: int, names: list[str], conditions: list[str], polynomials: list[tuple[np.ndarray, np.ndarray]]
    ) -> None:
        self.n, self.names, self.conditions, self.polynomials = n, names, conditions, polynomials
        self._monomials, places = np.unique(np.vstack([keys for keys, _ in polynomials]), axis=0, return_inverse=True)
        self._weights = np.zeros((len(polynomials), len(self._monomials)), dtype=complex)
        owners = np.repeat(range(len(polynomials)), [len(keys) for keys, _ in polynomials])
        np.add.at(self._weights, (owners, places.ravel()), np.concatenate([c for _, c in polynomials]))

    def _evaluated(self, which: slice, turns: Sequence[float] | np.ndarray) -> np.ndarray:
        return self._weights[which] @ np.exp(2j * np.pi * (self._monomials @ np.asarray(turns, dtype=float)))

    def fraction_at(self, turns: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = self._evaluated(slice(2 * self.n**2), turns).reshape(self.n, self.n, 2)
        return values[..., 0], values[..., 1]

    def relations_at(self, turns: Sequence[float] | np.ndarray) -> np.ndarray:
        return self._evaluated(slice(2 * self.n**2, None), turns)

    def error_at(self, turns: Sequence[float]) -> float:
        """Bound the rounding error of the entries."""
        parts = self.polynomials[: 2 * self.n**2]
        errors = np.array([np.abs(c) @ (4 * np.abs(keys).sum(axis=1) + len(c)) for keys, c in parts])
        return 2e-15 * float((errors.reshape(self.n, self.n, 2).sum(axis=2) / np.abs(self.fraction_at(turns)[1])).max())


def monomial_matrix(constants: Any, names: list[str], powers: np.ndarray) -> Any:
    """Multiply each entry of a Sage matrix by the variables, each to its power in ``powers[k]``."""
    ring = constants.base_ring()[tuple(names)].fraction_field()
    rows = [list(row) for row in constants]
    for (k, i, j), power in np.ndenumerate(powers):
        if power:
            rows[i][j] *= ring.gen(k) ** int(power)
    return sage.matrix(ring, rows)


def of_terms(
    names: Sequence[str], entries: list[tuple[Terms, Terms]], relations: list[Terms], symbolic: bool
) -> tuple[Any, list[Any]]:
    """Return a Sage matrix and its relations from their terms."""
    ring = entries[0][1][0][1].parent()
    variables = [ring.var(name) for name in names] if symbolic else ring[tuple(names)].fraction_field().gens()

    def value(terms: Terms) -> Any:
        return sum((c * math.prod(x**k for x, k in zip(variables, key)) for key, c in terms), 0 * variables[0])

    values, n = [value(top) / value(bottom) for top, bottom in entries], math.isqrt(len(entries))
    rows = [values[i * n : i * n + n] for i in range(n)]
    return sage.matrix(variables[0].parent(), rows), list(map(value, relations))


def _is_exact(expression: Any) -> bool:
    """Sage's own test fails on a Python float."""
    if expression.is_numeric():
        return not isinstance(expression.pyobject(), (float, complex)) and bool(expression.is_exact())
    return all(map(_is_exact, expression.operands()))


def _factors(polynomial: Any) -> Any:
    """Over a number field, Sage would factor a constant into numbers."""
    return () if polynomial.is_constant() else polynomial.factor()


class RationalMatrix:
    """A Sage matrix over the symbolic ring, or over a ring or field of (Laurent) polynomials."""

    def __init__(self, matrix: Any, relations: list[Any]) -> None:
        runtime.require_sage("a family given by a Sage matrix")
        ring, self.n = matrix.base_ring(), matrix.nrows()
        self._symbolic = "Symbolic" in type(ring).__name__
        given = [ring(r.lhs() - r.rhs() if getattr(r, "is_relational", bool)() else r) for r in relations]
        if self._symbolic:
            self.names = sorted({str(v) for x in matrix.list() + given for v in x.variables()})
        else:
            is_of_numbers = ring.base_ring() is ring or hasattr(ring, "number_field")
            self.names = [] if is_of_numbers else list(ring.variable_names())
        if not self.names:
            raise ValueError("the matrix has no variables, so it is a single ComplexHadamardMatrix")
        self._entries = [self._fraction(x) for x in matrix.list()]
        self._conditions = [str(relation) for relation in relations]
        self._relations = [self._fraction(x)[0] for x in given]

    def _fraction(self, x: Any) -> tuple[Terms, Terms]:
        try:
            if self._symbolic:
                return self._symbolic_terms(x.numerator()), self._symbolic_terms(x.denominator())
            if x.parent().is_field():
                return self._terms(x.numerator()), self._terms(x.denominator())
            return self._terms(x), self._terms(x.parent()(1))
        except (TypeError, ValueError, AttributeError):
            raise ValueError(f"{x!s:.60} is not a rational function of {', '.join(self.names)}") from None

    def _terms(self, polynomial: Any) -> Terms:
        items = polynomial.dict().items()
        return [(tuple(map(int, key if len(self.names) > 1 else np.ravel(key))), c) for key, c in items]

    def _symbolic_terms(self, expression: Any) -> Terms:
        terms: Terms = [((), expression.expand())]
        for name in self.names:
            variable = expression.parent().var(name)
            terms = [(key + (k,), c) for key, part in terms for c, k in part.coefficients(variable)]
        if any(c.variables() or k != int(k) for key, c in terms for k in key):
            raise ValueError
        return [(tuple(map(int, key)), c) for key, c in terms]

    def doubles(self) -> RationalDoubles:
        polynomials = [part for entry in self._entries for part in entry] + self._relations
        arrays = [
            (np.array([key for key, _ in terms]).reshape(-1, len(self.names)), np.array([double(c) for _, c in terms]))
            for terms in polynomials
        ]
        return RationalDoubles(self.n, self.names, self._conditions, arrays)

    @cached_property
    def _algebra(self) -> tuple[list[tuple[Any, Any]], list[Any]] | None:
        """Return the entries and the equations over one number field, or ``None`` for inexact coefficients."""
        parts = [part for entry in self._entries for part in entry]
        coefficients = {identity(c): c for terms in parts + self._relations for _, c in terms}
        if not all(_is_exact(c) if self._symbolic else c.parent().is_exact() for c in coefficients.values()):
            return None
        try:
            exact = [as_algebraic(c) if self._symbolic else algebraic(c) for c in coefficients.values()]
        except Undecided:
            return None
        numbers = [(x.minpoly(), x) for c in exact for x in (c, c.conjugate())]
        self._embedded, elements = fields.common_field(numbers)
        field = self._embedded.field if self._embedded.field.degree() > 1 else sage.QQ
        values = {name: (field(x), field(y)) for name, x, y in zip(coefficients, elements[::2], elements[1::2])}
        ring = sage.PolynomialRing(field, len(self.names) + 2, "v")

        def polynomial(terms: Terms, shift: np.ndarray, conjugated: bool = False) -> Any:
            moved = ((shift - k if conjugated else shift + k, c) for k, c in terms)
            return ring({(*k.tolist(), 0, 0): values[identity(c)][conjugated] for k, c in moved})

        def reach(*polynomials: Terms) -> np.ndarray:
            return np.abs([key for terms in polynomials for key, _ in terms] + [[0] * len(self.names)]).max(axis=0)

        entries = [(polynomial(top, reach(top, low)), polynomial(low, reach(top, low))) for top, low in self._entries]
        # The conjugate of a relation holds too, and the conjugate of a variable is its inverse.
        equations = [polynomial(terms, reach(terms), flag) for terms in self._relations for flag in (False, True)]
        return entries, equations

    def holds(self, permutation: Permutation) -> bool:
        """Prove that a permutation is an automorphism wherever the relations hold. False means no proof."""
        if self._algebra is None:
            return False
        entries, equations = self._algebra
        n = self.n
        images = (entries[i * n + j - n] for i in permutation[:n] for j in permutation[n:])
        ratios = [(entry[0] * image[1], entry[1] * image[0]) for entry, image in zip(entries, images)]
        differences = set()
        for i, j in product(range(1, n), repeat=2):
            a, b, c, d = ratios[i * n + j], ratios[0], ratios[i * n], ratios[j]
            differences.add(a[0] * b[0] * c[1] * d[1] - a[1] * b[1] * c[0] * d[0])
        return all(difference == 0 or (equations and self._vanishes(difference)) for difference in differences)

    def monomials(self) -> tuple[Any, np.ndarray] | None:
        """If the entries are monomials in free variables, return their coefficients as a matrix, and their powers."""
        if self._relations or any(len(top) != 1 or len(low) != 1 for top, low in self._entries):
            return None
        rows = np.array([top[0][1] / low[0][1] for top, low in self._entries], object).reshape(self.n, self.n).tolist()
        powers = np.array([np.subtract(top[0][0], low[0][0]) for top, low in self._entries])
        return runtime.sage_matrix(rows[0][0].parent(), rows), powers.T.reshape(-1, self.n, self.n)

    def factored(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the phase of the constant in each entry, and the power in it of each variable and other factor."""
        if self._algebra is None or not runtime.has_sage(runtime.IDEALS):
            return None
        runtime.require_sage("factoring a family's entries", runtime.IDEALS)
        entries, n = self._algebra[0], self.n
        base = np.zeros(n * n, dtype=complex)
        powers = {v: np.zeros(n * n, dtype=int) for v in entries[0][0].parent().gens()[:-2]}
        for k, (top, low) in enumerate(entries):
            constant = self._embedded.interval(self._embedded.field(top.lc() / low.lc()), 80)
            base[k] = root_of_unity(fields.interval_turns(constant, 64), 1 << 64)
            for part, sign in ((top, 1), (low, -1)):
                for factor, power in _factors(part):
                    powers.setdefault(factor / factor.lc(), np.zeros(n * n, dtype=int))[k] += sign * int(power)
        return base.reshape(n, n), np.array(list(powers.values())).reshape(-1, n, n)

    @cached_property
    def _ideal(self) -> Any:
        assert self._algebra is not None
        runtime.require_sage("a proof under relations", runtime.IDEALS)
        entries, equations = self._algebra
        ring = equations[0].parent()
        *variables, inverse, _ = ring.gens()
        non_zero = math.prod({*variables, *(factor for _, low in entries for factor, _ in _factors(low))})
        return ring.ideal(ring.ideal([*equations, inverse * non_zero - 1]).groebner_basis())

    def point_near(self, turns: Sequence[float]) -> list[float] | None:
        """Return the phases, right to the last digit, of a true solution of the relations near these, or ``None``."""
        if self._algebra is None or not runtime.has_sage(runtime.IDEALS):
            return None
        return point_near(self._ideal, self._embedded, turns)

    def _vanishes(self, polynomial: Any) -> bool:
        remainder = polynomial.reduce(self._ideal.gens())
        # Rabinowitsch's trick decides membership of the radical.
        witness = polynomial.parent().gens()[-1]
        return bool(remainder == 0 or (self._ideal + [witness * remainder - 1]).groebner_basis() == [1])


def point_near(ideal: Any, embedded: EmbeddedField, turns: Sequence[float]) -> list[float] | None:
    """Return the phases of a solution on the torus near ``turns``, or ``None`` if none is found.

    The ring has two more variables than there are turns, and the last is unused. The ideal holds the conjugate of each
    of its members, so z -> 1/conj(z) permutes the solutions. Fixing the free variables on the circle leaves finitely
    many, and one whose enclosure meets the image of its own and of no other is on the torus.
    """
    field, count = ideal.ring().base_ring(), len(turns)
    larger, (old, i) = fields.common_field([embedded.generators()[0], fields.root_of_unity(4)])
    ring = sage.PolynomialRing(larger.field, count + 2, "v")
    move = ring.base_ring() if field is sage.QQ else lambda c: fields.carried(c, old)
    equations = [ring({key: move(c) for key, c in f.dict().items()}) for f in ideal.gens()] + [ring.gens()[-1]]
    slopes = [sage.QQ(Fraction(math.tan(math.pi * t)).limit_denominator(300).as_integer_ratio()) for t in turns]
    pins = [ring.gen(k) - (1 + i * slope) / (1 - i * slope) for k, slope in enumerate(slopes)]
    for size in range(min(int(ring.ideal(equations).dimension()), count), -1, -1):
        for free in combinations(pins, size):
            system = ring.ideal([*equations, *free])
            points = _solutions(system, larger) if system.dimension() == 0 else []
            if (found := _on_torus([point[:count] for point in points], turns)) is not None:
                return found
    return None


def _solutions(system: Any, embedded: EmbeddedField) -> list[list[Any]]:
    """Return enclosures of all solutions, one for each, from a primitive element of the radical."""
    ring = system.ring()
    radical, variables = system.radical(), ring.gens()
    lex = sage.PolynomialRing(ring.base_ring(), len(variables), "v", order="lex")
    for attempt in range(1, 6):
        # The last variable was zero, and now becomes a linear form that should part the solutions.
        form = sum((attempt * k + 1) ** attempt * v for k, v in enumerate(variables[:-1]))
        shifted = ring.ideal([f.subs({variables[-1]: variables[-1] - form}) for f in radical.gens()])
        basis = ring.ideal(shifted.groebner_basis()).transformed_basis("fglm", lex)
        *coordinates, eliminant = sorted(basis, reverse=True)
        if [f.lm() for f in coordinates] != list(lex.gens()[:-1]):
            continue
        coefficients = eliminant.univariate_polynomial().list()
        polynomial = sage.PolynomialRing(sage.QQbar, "t")(list(map(embedded.algebraic, coefficients)))
        roots = [root.interval(sage.ComplexIntervalField(4 * _BITS)) for root in polynomial.roots(multiplicities=False)]
        terms = ((f.lm() - f / f.lc()).dict().items() for f in coordinates)
        tails = [[(embedded.interval(c, 2 * _BITS), int(sum(key))) for key, c in tail] for tail in terms]
        return [[sum((c * root**k for c, k in tail), 0 * root) for tail in tails] for root in roots]
    return []


def _on_torus(points: list[list[Any]], turns: Sequence[float]) -> list[float] | None:
    for point in points:
        if any(z.contains_zero() or not z.diameter() << _BITS // 2 < 1 for z in point):
            continue
        found = [fields.interval_turns(z, 64) / 2**64 for z in point]
        if max(abs((a - b + 0.5) % 1 - 0.5) for a, b in zip(found, turns)) < _NEAR:
            image = [1 / z.conjugate() for z in point]
            met = [other for other in points if all(z.overlaps(w) for z, w in zip(image, other))]
            if len(met) == 1 and met[0] is point:
                return found
    return None
