"""One entry as Python, Octave, GAP, Magma, Maple, Mathematica or Sage print it.

The grammar has numbers, a few constants and functions, and arithmetic. Roots of unity and fractions stay exact.
"""

from __future__ import annotations

import cmath
import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .._errors import FormatError
from ..core.butson import root_of_unity

MAX_DEPTH = 32
MAX_ENTRY = 2000

_TOKEN = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|zeta_?\d+|[a-z]+|\*\*|\S)")
_DECORATION = re.compile(r"`+[\d.]*|\?|\b(?:np|numpy|cmath|math)\.")
_CLOSING = {"(": ")", "[": "]"}
_LARGEST_EXACT_BITS = 1 << 12


class Root(NamedTuple):
    turns: Fraction

    def __complex__(self) -> complex:
        return root_of_unity(self.turns.numerator, self.turns.denominator)


class _Exact(NamedTuple):
    """size * exp(2 pi i turns) * pi^pis"""

    size: Fraction
    turns: Fraction = Fraction(0)
    pis: int = 0

    def __complex__(self) -> complex:
        return float(self.size) * complex(Root(self.turns)) * math.pi**self.pis

    def rational(self) -> Fraction | None:
        if self.size and (self.pis or self.turns.denominator > 2):
            return None
        return -self.size if self.turns else self.size


_Value = _Exact | complex
Number = int | float | complex | Fraction | Root

_MINUS_ONE, _I = _Exact(Fraction(1), Fraction(1, 2)), _Exact(Fraction(1), Fraction(1, 4))
_CONSTANTS: dict[str, _Value] = {"i": _I, "j": _I, "im": _I, "pi": _Exact(Fraction(1), pis=1), "e": complex(math.e)}


def _of_rational(x: Fraction) -> _Exact:
    return _Exact(abs(x), Fraction(int(x < 0), 2))


def _rational(x: _Value) -> Fraction | None:
    return x.rational() if isinstance(x, _Exact) else None


def _sum(x: _Value, y: _Value) -> _Value:
    a, b = _rational(x), _rational(y)
    if a is not None and b is not None:
        return _of_rational(a + b)
    return y if a == 0 else x if b == 0 else complex(x) + complex(y)


def _product(x: _Value, y: _Value) -> _Value:
    if isinstance(x, _Exact) and isinstance(y, _Exact):
        return _Exact(x.size * y.size, (x.turns + y.turns) % 1, x.pis + y.pis)
    return complex(x) * complex(y)


def _exp(x: _Value) -> _Value:
    if isinstance(x, _Exact) and (not x.size or (x.pis == 1 and x.turns.denominator == 4)):
        return _Exact(Fraction(1), x.size * (1 if x.turns == _I.turns else -1) / 2 % 1)
    return cmath.exp(complex(x))


def _power(x: _Value, y: _Value) -> _Value:
    if x is _CONSTANTS["e"]:
        return _exp(y)
    k = _rational(y)
    if isinstance(x, _Exact) and k is not None:
        turns = (x.turns - (x.turns > _MINUS_ONE.turns)) * k % 1
        if x.size == 1 and not x.pis:
            return _Exact(x.size, turns)
        if k.denominator == 1 and abs(k) * max(x.size.as_integer_ratio()).bit_length() < _LARGEST_EXACT_BITS:
            return _Exact(x.size ** int(k), turns, x.pis * int(k))
    return complex(x) ** complex(y)


def _primitive_root(order: _Value) -> _Value:
    q = _rational(order)
    if q is None or q.denominator != 1 or q < 1:
        raise ValueError
    return _Exact(Fraction(1), 1 / q % 1)


_FUNCTIONS = {
    "e": _primitive_root,
    "rootofunity": _primitive_root,
    "exp": _exp,
    "sqrt": lambda x: _power(x, _Exact(Fraction(1, 2))),
    "cos": lambda x: cmath.cos(complex(x)),
    "sin": lambda x: cmath.sin(complex(x)),
    "complex": lambda x: x,
}


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.depth = 0

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def sum(self) -> _Value:
        value = self.product()
        while self.tokens[-1] in ("+", "-"):
            value = _sum(value, self.product())
        return value

    def product(self) -> _Value:
        value = self.signed()
        while True:
            if self.take("/"):
                value = _product(value, _power(self.signed(), _MINUS_ONE))
            elif self.take("*") or self.tokens[-1][:1].isalpha() or self.tokens[-1] == "(":
                value = _product(value, self.signed())
            else:
                return value

    def signed(self) -> _Value:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise FormatError(f"an entry is nested deeper than the limit of {MAX_DEPTH}")
        if sign := self.take("+", "-"):
            value = self.signed() if sign == "+" else _product(_MINUS_ONE, self.signed())
        else:
            value = self.atom()
            if self.take("^", "**"):
                value = _power(value, self.signed())
        self.depth -= 1
        return value

    def atom(self) -> _Value:
        if self.tokens[-1] == "(":
            return self.bracketed()
        token = self.tokens.pop()
        if token in _FUNCTIONS and self.tokens[-1] in _CLOSING:
            return _FUNCTIONS[token](self.bracketed())
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if token.startswith("zeta"):
            return _primitive_root(_Exact(Fraction(int(token.lstrip("zeta_")))))
        return _Exact(Fraction(int(token))) if token.isdigit() else complex(float(token))

    def bracketed(self) -> _Value:
        closing = _CLOSING[self.tokens.pop()]
        value = self.sum()
        if self.take(","):
            value = complex(value) + 1j * complex(self.sum())
        if not self.take(closing):
            raise ValueError
        return value


def parse_number(token: str) -> Number:
    if len(token) > MAX_ENTRY:
        raise FormatError(f"an entry is longer than the limit of {MAX_ENTRY} characters")
    if "_" not in token:
        try:
            if token[-1:] in ("i", "j") and token[-2:-1].isdigit():
                return complex(token[:-1] + "j")
            return int(token) if token.lstrip("+-").isdigit() else float(token)
        except ValueError:
            pass
    if token[:1] + token[-1:] == "()" and len(parts := token[1:-1].split(",")) == 2:
        try:
            return complex(float(parts[0]), float(parts[1]))
        except ValueError:
            pass
    return _parse_expression(token)


@lru_cache(maxsize=4096)
def _parse_expression(token: str) -> Number:
    text = _DECORATION.sub("", token.lower()).replace("*^", "e")
    parser = _Parser(re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", text))
    try:
        value = parser.sum()
        if parser.tokens != [""]:
            raise ValueError
        if (rational := _rational(value)) is not None:
            return int(rational) if rational.denominator == 1 else rational
        if isinstance(value, _Exact) and value.size == 1 and not value.pis:
            return Root(value.turns)
        z = complex(value)
    except FormatError:
        raise
    except (ValueError, ArithmeticError, IndexError):
        raise FormatError(f"cannot read {token!r:.60} as a number") from None
    return z if z.imag or re.search(r"(?<![a-z])[ij]", text) else z.real
