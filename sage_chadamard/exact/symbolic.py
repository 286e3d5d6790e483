"""Symbolic numbers of modulus 1, such as exp(I). Balls prove them different, and simplification proves them equal.

Its functions raise ``ImportError`` where Sage has no symbolic ring.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from .enclosures import ball, narrow_ball, operator_name
from .fields import interval_turns
from .runtime import sage
from .units import Undecided, Units

_INDEX_BITS = 48
_PRECISIONS = (256, 4096)


def symbolic_roots(exponents: list[int], q: int) -> tuple[Any, list[Any]]:
    """Return the symbolic ring, and in it these powers of exp(2 pi i / q)."""
    return sage.SR, [(_full_turn() * k / q).exp() for k in exponents]


def _full_turn() -> Any:
    return 2 * sage.SR.pi() * sage.SR(-1).sqrt()


def of_angle(angle: Any, full_turn: int | None) -> Any:
    """Return exp(i angle) for an angle in radians, or in units of which ``full_turn`` make a turn."""
    return (angle * (sage.SR(-1).sqrt() if full_turn is None else _full_turn() / full_turn)).exp()


def as_root_of_unity(x: Any) -> Fraction | None:
    """Return the phase in turns if ``x`` is visibly a product of roots of unity."""
    name = operator_name(x)
    if name == "mul_vararg":
        factors = [as_root_of_unity(factor) for factor in x.operands()]
        return None if None in factors else sum(filter(None, factors), Fraction(0)) % 1
    if name == "exp":
        ratio = (x.operands()[0] / _full_turn()).expand()
        if ratio.is_numeric() and ratio.pyobject() in sage.QQ:
            rational = sage.QQ(ratio.pyobject())
            return Fraction(int(rational.numerator()), int(rational.denominator())) % 1
        return None
    quarter = x.parent()(-1).sqrt()
    return next((Fraction(k, 4) for k in range(4) if (x - quarter**k).is_trivial_zero()), None)


def is_zero(x: Any) -> bool:
    """Prove that a symbolic number is 0, or that it is not, or raise ``Undecided``."""
    if x.is_trivial_zero() or x.expand().is_trivial_zero():
        return True
    if not all(ball(x, bits).contains_zero() for bits in _PRECISIONS):
        return False
    if x.exponentialize().expand().is_trivial_zero():
        return True
    # Maxima's word counts only for a value that is already known to be zero to thousands of bits.
    narrow_ball(x, _PRECISIONS[-1] // 2)
    with suppress(ArithmeticError, ImportError, RuntimeError, TypeError, ValueError):
        if x.simplify_full().is_trivial_zero() or x.rectform().simplify_full().is_trivial_zero():
            return True
    raise Undecided


class SymbolicUnits(Units):
    """Symbolic expressions, each looked up by its phase and then compared by ``is_zero``."""

    def __init__(self) -> None:
        self._near: dict[int, list[int]] = {}
        super().__init__(sage.SR(1))

    def number(self, value: Any) -> int:
        place = self.turns(value, _INDEX_BITS)
        for nearby in range(place - 4, place + 5):
            for x in self._near.get(nearby % (1 << _INDEX_BITS), ()):
                if is_zero(self.values[x] - value):
                    return x
        self._near.setdefault(place, []).append(len(self.values))
        self.values.append(value)
        return len(self.values) - 1

    def _multiply(self, x: Any, y: Any) -> Any:
        return (x * y).expand()

    def _invert(self, x: Any) -> Any:
        return (1 / x).expand() if operator_name(x) in ("exp", "mul_vararg") else x.conjugate()

    def turns(self, x: Any, bits: int) -> int:
        return interval_turns(narrow_ball(x, bits + 16), bits)

    def sum_vanishes(self, numbers: Iterable[int]) -> bool:
        return is_zero(sum(self.values[x] for x in numbers))

    def in_sage(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        return self.values[0].parent(), [self.values[x] for x in numbers]
