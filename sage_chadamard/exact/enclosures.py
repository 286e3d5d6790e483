"""Rigorous enclosures of Sage's numbers. Sage's own interval fields evaluate some functions in plain floats."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

from .fields import EmbeddedField, embedded_field
from .runtime import sage
from .units import Undecided

_FINEST_BITS = 1 << 14

# Balls have methods of these names, less any "_part".
_TRIGONOMETRIC = {"sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh"}
_SINGLE_VALUED = _TRIGONOMETRIC | {"exp", "log", "gamma", "conjugate", "real_part", "imag_part", "abs", "arg"}
# Off the real line, or past these bounds on it, libraries disagree on the side of the cut.
_REAL_INVERSES = {"arccos": 1, "arcsin": 1, "arctanh": 1, "arctan": None, "arcsinh": None}
_OF_RECIPROCAL = {"arcsec": "arccos", "arccsc": "arcsin"}


def is_symbolic(x: Any) -> bool:
    """Say whether a Sage number is a symbolic expression."""
    return "Symbolic" in type(x.parent()).__name__


def operator_name(x: Any) -> str:
    """Return the name of the outermost operation of an expression; empty for a leaf or a user's own function."""
    operator = x.operator()
    if operator is None or "function_factory" in type(operator).__module__:
        return ""
    return getattr(operator, "__name__", None) or str(operator)


def identity(x: Any) -> Hashable:
    """Return a label that only equal numbers share, without comparing them, which can take minutes.

    It may hold the address of a part of ``x``, so it is good only while ``x`` lives.
    """
    if is_symbolic(x):
        if x.is_numeric():
            return identity(x.pyobject()) if hasattr(x.pyobject(), "parent") else x.pyobject()
        return (operator_name(x), *map(identity, x.operands())) if operator_name(x) else x
    return ("at", id(x)) if "Algebraic" in type(x.parent()).__name__ else (id(x.parent()), x)


@lru_cache(maxsize=16)
def _field_at(address: int, field: Any) -> EmbeddedField:
    return embedded_field(field)


def _embedded_parent(x: Any) -> EmbeddedField | None:
    field = x.parent()
    if field in sage.NumberFields() and field.absolute_degree() > 1 and field.coerce_embedding() is not None:
        return _field_at(id(field), field)
    return None


def algebraic(x: Any) -> Any:
    """Return an exact number that is not symbolic as an element of QQbar."""
    if hasattr(x, "parent") and (embedded := _embedded_parent(x)):
        return embedded.algebraic(x)
    try:
        return sage.QQbar(x)
    except (TypeError, ValueError, NotImplementedError):
        raise Undecided from None


def ball(x: Any, bits: int) -> Any:
    """Return a complex ball that holds ``x``, computed at this precision, or raise ``Undecided``."""
    balls = sage.ComplexBallField(bits)
    if isinstance(x, int) or sage.QQ.has_coerce_map_from(x.parent()):
        return balls(x)
    if not is_symbolic(x):
        if not x.parent().is_exact():
            raise Undecided
        embedded = _embedded_parent(x)
        value = embedded.interval(x, bits) if embedded else algebraic(x).interval(sage.ComplexIntervalField(bits))
        return balls(sage.ComplexIntervalField(bits)(value))
    if x.is_numeric():
        if isinstance(x.pyobject(), (float, complex)):
            raise Undecided
        return ball(x.pyobject(), bits)
    if name := operator_name(x):
        return balls(_applied(name, x.operands(), bits))
    constant = str(x) if x.is_constant() else ""
    if constant not in ("pi", "golden_ratio", "log2"):
        raise Undecided
    return {"pi": balls.pi(), "golden_ratio": (1 + balls(5).sqrt()) / 2, "log2": balls(2).log()}[constant]


def _applied(name: str, operands: list[Any], bits: int) -> Any:
    values = [ball(operand, bits) for operand in operands]
    first = values[0]
    if name in ("add_vararg", "mul_vararg"):
        return reduce(add if name == "add_vararg" else mul, values)
    if name == "pow":
        return first ** values[1]
    if name == "arctan2" and all(value.imag().is_zero() for value in values):
        return (values[1] + first.parent().gen(0) * first).arg()
    if name in _OF_RECIPROCAL:
        name, first = _OF_RECIPROCAL[name], 1 / first
    if len(values) == 1 and name in _SINGLE_VALUED:
        return getattr(first, name.removesuffix("_part"))()
    if len(values) == 1 and name in _REAL_INVERSES and first.imag().is_zero():
        bound = _REAL_INVERSES[name]
        if bound is None or abs(first.real()) <= bound:
            return getattr(first, name)()
    raise Undecided


def narrow_ball(x: Any, bits: int) -> Any:
    """Return a ball round ``x`` of radius below 2^-bits, raising the precision past any cancellation."""
    precision = bits + 64
    while precision <= max(_FINEST_BITS, 4 * bits):
        value = ball(x, precision)
        if value.rad() << bits < 1:
            return value
        precision *= 4
    raise Undecided


def double(x: Any) -> complex:
    """Return a Sage number as a double: to the last digit if it can be enclosed, and else as Sage evaluates it."""
    try:
        value = narrow_ball(x, 80)
    except Undecided:
        return complex(sage.ComplexField(256)(x))
    return complex(*(0.0 if part.contains_zero() else float(part.mid()) for part in (value.real(), value.imag())))
