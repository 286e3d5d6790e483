"""Sage's symbolic numbers.

Radicals, and functions of angles whose own functions are radicals, become algebraic numbers. Others of modulus 1, such
as exp(I), stay symbolic: balls prove them different, and simplification proves them equal. Making a new expression
raises ``ImportError`` where Sage has no symbolic ring.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

from .enclosures import algebraic, ball, narrow_ball, operator_name
from .fields import LARGEST_CYCLOTOMIC_ORDER, interval_turns
from .runtime import sage
from .units import Undecided, Units

_INDEX_BITS = 48
_PRECISIONS = (256, 4096)

# Each further root multiplies the degree of the field, and each further power its heights.
_LARGEST_ROOT, _LARGEST_POWER = 24, 1000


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


def as_algebraic(x: Any) -> Any:
    """Return ``x`` in QQbar, or raise ``Undecided``. Its enclosure must agree, which guards the branches."""
    try:
        value = _converted(x)
    except ZeroDivisionError:
        raise Undecided from None
    if not narrow_ball(x, 100).overlaps(ball(value, 200)):
        raise Undecided
    return value


def _rational(x: Any) -> Any:
    if not (x.is_numeric() and x.is_exact() and x.pyobject() in sage.QQ):
        raise Undecided
    return sage.QQ(x.pyobject())


def _power(base: Any, exponent: Any) -> Any:
    if exponent.denominator() > _LARGEST_ROOT or abs(exponent) > _LARGEST_POWER:
        raise Undecided
    return base**exponent


def _converted(x: Any) -> Any:
    if x.is_numeric():
        return algebraic(x.pyobject())
    name, operands, i = operator_name(x), x.operands(), sage.QQbar.zeta(4)
    if name in ("add_vararg", "mul_vararg"):
        return reduce(add if name == "add_vararg" else mul, map(_converted, operands))
    if name == "pow":
        return _power(_converted(operands[0]), _rational(operands[1]))
    if name == "exp":
        return _unit(operands[0] / x.parent()(-1).sqrt())
    if name in ("cos", "sin", "tan"):
        z = _unit(operands[0])
        cosine, sine = (z + 1 / z) / 2, (z - 1 / z) / (2 * i)
        return cosine if name == "cos" else sine if name == "sin" else sine / cosine
    if name in ("conjugate", "abs", "real_part", "imag_part"):
        return sage.QQbar(getattr(_converted(operands[0]), name.removesuffix("_part"))())
    if x.is_constant() and str(x) == "golden_ratio":
        return (1 + sage.QQbar(5).sqrt()) / 2
    raise Undecided


def _unit(angle: Any) -> Any:
    """Return exp(i angle), for a rational combination of pi, logarithms and inverse trigonometric functions."""
    angle, i = angle.expand(), sage.QQbar.zeta(4)
    if operator_name(angle) == "add_vararg":
        return reduce(mul, map(_unit, angle.operands()))
    if angle.is_trivial_zero():
        return sage.QQbar(1)
    factors = angle.operands() if operator_name(angle) == "mul_vararg" else [angle]
    atoms = [factor for factor in factors if not factor.is_numeric()]
    if len(atoms) != 1:
        raise Undecided
    atom, name = atoms[0], operator_name(atoms[0])
    given = [_converted(operand) for operand in atom.operands()]
    if name == "log" and len(given) == 1:
        return _power(given[0], _rational(angle / atom * angle.parent()(-1).sqrt()))
    multiple = _rational(angle / atom)
    if atom.is_constant() and str(atom) == "pi":
        turns = multiple / 2
        if turns.denominator() > LARGEST_CYCLOTOMIC_ORDER:
            raise Undecided
        return sage.QQbar.zeta(turns.denominator()) ** (turns.numerator() % turns.denominator())
    # Each of these angles lies in (-pi, pi], so that a principal power of its unit multiplies it.
    if name in ("arccos", "arcsin"):
        other = (1 - given[0] ** 2).sqrt()
        return _power(given[0] + i * other if name == "arccos" else other + i * given[0], multiple)
    if name in ("arctan", "arctan2", "arg"):
        z = 1 + i * given[0] if name == "arctan" else given[1] + i * given[0] if name == "arctan2" else given[0]
        return _power(z / sage.QQbar(abs(z)), multiple)
    raise Undecided
