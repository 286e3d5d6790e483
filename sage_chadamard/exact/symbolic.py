"""Symbolic numbers of modulus 1, such as exp(I). Intervals prove them different, and simplification proves them equal.

Its functions raise ``ImportError`` where Sage has no symbolic ring.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from .fields import LARGEST_CYCLOTOMIC_ORDER, interval_turns
from .units import Undecided, Units

_INDEX_BITS = 48
_PRECISIONS = (256, 4096)


def symbolic_roots(exponents: list[int], q: int) -> tuple[Any, list[Any]]:
    from sage.symbolic.ring import SR

    return SR, [(_full_turn() * k / q).exp() for k in exponents]


def _full_turn() -> Any:
    from sage.symbolic.ring import SR

    return 2 * SR.pi() * SR(-1).sqrt()


def of_angle(angle: Any, full_turn: int | None) -> Any:
    """Return exp(i angle) for an angle in radians, or in units of which ``full_turn`` make a turn."""
    from sage.symbolic.ring import SR

    return (angle * (SR(-1).sqrt() if full_turn is None else _full_turn() / full_turn)).exp()


def as_root_of_unity(x: Any) -> Fraction | None:
    """Return the phase in turns if ``x`` is visibly a product of roots of unity."""
    from sage.rings.rational_field import QQ

    name = getattr(x.operator(), "__name__", str(x.operator()))
    if name == "mul_vararg":
        factors = [as_root_of_unity(factor) for factor in x.operands()]
        return None if None in factors else sum(filter(None, factors), Fraction(0)) % 1
    if name == "exp":
        ratio = (x.operands()[0] / _full_turn()).expand()
        if ratio.is_numeric() and ratio.pyobject() in QQ:
            rational = QQ(ratio.pyobject())
            return Fraction(int(rational.numerator()), int(rational.denominator())) % 1
        return None
    quarter = x.parent()(-1).sqrt()
    return next((Fraction(k, 4) for k in range(4) if (x - quarter**k).is_trivial_zero()), None)


def holds_huge_root(x: Any) -> bool:
    """Say whether ``x`` holds a root of unity, or its sine or cosine, that no number field could."""
    from sage.rings.rational_field import QQ

    if str(x.operator()) in ("exp", "sin", "cos", "tan"):
        ratio = (x.operands()[0] / x.parent().pi()).abs()
        if ratio.is_numeric() and ratio.pyobject() in QQ:
            return bool(QQ(ratio.pyobject()).denominator() > LARGEST_CYCLOTOMIC_ORDER)
    return any(holds_huge_root(operand) for operand in x.operands())


def _interval(x: Any, bits: int) -> Any:
    from sage.rings.complex_interval_field import ComplexIntervalField

    try:
        return ComplexIntervalField(bits)(x)
    except (TypeError, ValueError, NotImplementedError):
        raise Undecided from None


def is_zero(x: Any) -> bool:
    if x.is_trivial_zero() or x.expand().is_trivial_zero():
        return True
    if not all(_interval(x, bits).contains_zero() for bits in _PRECISIONS):
        return False
    if x.simplify_full().is_trivial_zero() or x.rectform().simplify_full().is_trivial_zero():
        return True
    raise Undecided


class SymbolicUnits(Units):
    def __init__(self) -> None:
        from sage.symbolic.ring import SR

        self._near: dict[int, list[int]] = {}
        super().__init__(SR(1))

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
        return x.conjugate()

    def turns(self, x: Any, bits: int) -> int:
        value = _interval(x, 2 * bits + 256)
        if not max(value.real().absolute_diameter(), value.imag().absolute_diameter()) << bits < 1:
            raise Undecided
        return interval_turns(value, bits)

    def sum_vanishes(self, numbers: Iterable[int]) -> bool:
        return is_zero(sum(self.values[x] for x in numbers))

    def in_sage(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        return self.values[0].parent(), [self.values[x] for x in numbers]
