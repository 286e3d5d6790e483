"""Exact solutions of polynomial equations in variables of modulus 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from . import fields
from .fields import EmbeddedField

_BITS = 256
_NEAR = 0.05


def point_near(ideal: Any, embedded: EmbeddedField, turns: Sequence[float]) -> list[float] | None:
    """Return the phases of a solution on the torus near ``turns``, or ``None`` if none is found.

    The ring has two more variables than there are turns, and the last is unused. The ideal holds the conjugate of each
    of its members, so z -> 1/conj(z) permutes the solutions. Fixing the free variables on the circle leaves finitely
    many, and one whose enclosure meets the image of its own and of no other is on the torus.
    """
    from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
    from sage.rings.rational_field import QQ

    field, count = ideal.ring().base_ring(), len(turns)
    larger, (old, i) = fields.common_field([embedded.generators()[0], fields.root_of_unity(4)])
    ring = PolynomialRing(larger.field, count + 2, "v")
    move = ring.base_ring() if field is QQ else lambda c: fields.carried(c, old)
    equations = [ring({key: move(c) for key, c in f.dict().items()}) for f in ideal.gens()] + [ring.gens()[-1]]
    slopes = [QQ(Fraction(math.tan(math.pi * t)).limit_denominator(300).as_integer_ratio()) for t in turns]
    pins = [ring.gen(k) - (1 + i * slope) / (1 - i * slope) for k, slope in enumerate(slopes)]
    for size in range(min(int(ring.ideal(equations).dimension()), count), -1, -1):
        for free in combinations(pins, size):
            system = ring.ideal([*equations, *free])
            if system.dimension() != 0:
                continue
            points = _solutions(system, larger)
            if (found := _on_torus([point[:count] for point in points], turns)) is not None:
                return found
    return None


def _solutions(system: Any, embedded: EmbeddedField) -> list[list[Any]]:
    """Return enclosures of all solutions, one for each, from a primitive element of the radical."""
    from sage.rings.complex_interval_field import ComplexIntervalField
    from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
    from sage.rings.qqbar import QQbar

    ring = system.ring()
    radical, variables = system.radical(), ring.gens()
    lex = PolynomialRing(ring.base_ring(), len(variables), "v", order="lex")
    for attempt in range(1, 6):
        # The last variable was zero, and now becomes a linear form that should part the solutions.
        form = sum((attempt * k + 1) ** attempt * v for k, v in enumerate(variables[:-1]))
        shifted = ring.ideal([f.subs({variables[-1]: variables[-1] - form}) for f in radical.gens()])
        *coordinates, eliminant = sorted(
            ring.ideal(shifted.groebner_basis()).transformed_basis("fglm", lex), reverse=True
        )
        if [f.lm() for f in coordinates] != list(lex.gens()[:-1]):
            continue
        coefficients = eliminant.univariate_polynomial().list()
        polynomial = PolynomialRing(QQbar, "t")([embedded.image(c, [embedded.generator]) for c in coefficients])
        roots = [root.interval(ComplexIntervalField(4 * _BITS)) for root in polynomial.roots(multiplicities=False)]
        tails = [(f.lm() - f / f.lc()).dict().items() for f in coordinates]
        return [
            [
                sum((embedded.interval(c, 2 * _BITS) * root ** int(sum(key)) for key, c in tail), 0 * root)
                for tail in tails
            ]
            for root in roots
        ]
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
