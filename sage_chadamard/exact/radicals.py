"""Symbolic expressions that are algebraic numbers: radicals, and functions of angles whose own functions are so."""

from __future__ import annotations

from functools import reduce
from operator import add, mul
from typing import Any

from . import enclosures
from .enclosures import operator_name
from .fields import LARGEST_CYCLOTOMIC_ORDER
from .runtime import sage
from .units import Undecided

# Each further root multiplies the degree of the field, and each further power its heights.
_LARGEST_ROOT, _LARGEST_POWER = 24, 1000


def as_algebraic(x: Any) -> Any:
    """Return ``x`` in QQbar, or raise ``Undecided``. Its enclosure must agree, which guards the branches."""
    try:
        value = _converted(x)
    except ZeroDivisionError:
        raise Undecided from None
    if not enclosures.narrow_ball(x, 100).overlaps(enclosures.ball(value, 200)):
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
        return enclosures.algebraic(x.pyobject())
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
