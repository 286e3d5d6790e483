"""Arithmetic on entries. Sums of roots of unity with rational coefficients stay exact, and so do square roots."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..core.butson import root_of_unity
from ..exact.roots import sum_vanishes

_HALF, _QUARTER = Fraction(1, 2), Fraction(1, 4)
_LARGEST_BITS, _LARGEST_PRODUCT, _LARGEST_RADICAND = 1 << 12, 1 << 12, 1 << 10


class Sum(NamedTuple):
    """pi^pis times the sum of c exp(2 pi i t) over the ``terms`` (t, c), with 0 <= t < 1/2."""

    terms: tuple[tuple[Fraction, Fraction], ...]
    pis: int = 0

    def __complex__(self) -> complex:
        parts = [float(c) * root_of_unity(t.numerator, t.denominator) for t, c in self.terms]
        return complex(math.fsum(z.real for z in parts), math.fsum(z.imag for z in parts)) * math.pi**self.pis

    def order(self) -> int:
        return math.lcm(2, *(t.denominator for t, _ in self.terms))

    def turns(self) -> Fraction | None:
        """Return the phase, if this is a root of unity."""
        if len(self.terms) != 1 or self.pis or abs(self.terms[0][1]) != 1:
            return None
        return self.terms[0][0] + _HALF * (self.terms[0][1] < 0)


Scalar = Sum | complex


def _collected(terms: Iterable[tuple[Fraction, Fraction]], pis: int = 0) -> Sum:
    total: dict[Fraction, Fraction] = {}
    for turns, size in terms:
        halves, turns = divmod(turns, _HALF)
        total[turns] = total.get(turns, 0) + (-size if halves % 2 else size)
    if any(max(map(abs, size.as_integer_ratio())).bit_length() > _LARGEST_BITS for size in total.values()):
        raise OverflowError
    return _simplified(Sum(tuple(sorted(term for term in total.items() if term[1])), pis))


def _simplified(x: Sum) -> Sum:
    """Write a sum as one term where it is a rational multiple of a root. Doubles suggest that, and integers decide."""
    if len(x.terms) < 2:
        return x
    q, z = x.order(), complex(Sum(x.terms))
    scale = math.lcm(*(size.denominator for _, size in x.terms))
    size, k = Fraction(round(Fraction(abs(z)) * scale), scale), round(Fraction(cmath.phase(z) / math.tau) * q) % q
    if abs(z - float(size) * root_of_unity(k, q)) > 1e-9:
        return x
    rest = {int(t * q): c for t, c in x.terms}
    rest[k] = rest.get(k, 0) - size
    return _collected([(Fraction(k, q), size)], x.pis) if sum_vanishes(rest, q) else x


def rational(x: Fraction | int) -> Sum:
    """Return a rational number as a ``Sum``."""
    return _collected([(Fraction(0), Fraction(x))])


def root(turns: Fraction) -> Sum:
    """Return the root of unity exp(2 pi i turns)."""
    return _collected([(turns, Fraction(1))])


def as_rational(x: object) -> Fraction | None:
    """Return the value of a ``Sum`` that is one rational term, and ``None`` for anything else."""
    if not isinstance(x, Sum) or (x.terms and (x.pis or len(x.terms) > 1 or x.terms[0][0])):
        return None
    return x.terms[0][1] if x.terms else Fraction(0)


ONE, MINUS_ONE, IMAGINARY, PI = rational(1), rational(-1), root(_QUARTER), Sum(rational(1).terms, 1)
ZERO, EULER = rational(0), complex(math.e)


def add(x: Scalar, y: Scalar) -> Scalar:
    """Return x + y. It is exact if both are, unless they have different powers of pi."""
    if isinstance(x, Sum) and isinstance(y, Sum) and (x.pis == y.pis or not (x.terms and y.terms)):
        return _collected(x.terms + y.terms, x.pis if x.terms else y.pis)
    return complex(x) + complex(y)


def multiply(x: Scalar, y: Scalar) -> Scalar:
    """Return xy. It is exact if both are, unless they have too many terms."""
    if isinstance(x, Sum) and isinstance(y, Sum) and len(x.terms) * len(y.terms) <= _LARGEST_PRODUCT:
        return _collected(((s + t, c * d) for s, c in x.terms for t, d in y.terms), x.pis + y.pis)
    return complex(x) * complex(y)


def negate(x: Scalar) -> Scalar:
    """Return -x, which is exact if x is."""
    # Subtracting leaves no negative zero, which would put a real number below the cut of a root.
    return Sum(tuple((t, -c) for t, c in x.terms), x.pis) if isinstance(x, Sum) else 0 - x


def conjugate(x: Scalar) -> Scalar:
    """Return the complex conjugate of x, which is exact if x is."""
    return _collected(((-t, c) for t, c in x.terms), x.pis) if isinstance(x, Sum) else x.conjugate() + 0j


def divide(x: Scalar, y: Scalar) -> Scalar:
    """Return x / y. It can be exact only if y, or y times its conjugate, is a single term."""
    if isinstance(y, Sum) and len(y.terms) == 1:
        return multiply(x, _collected([(-y.terms[0][0], 1 / y.terms[0][1])], -y.pis))
    if isinstance(y, Sum) and isinstance(norm := multiply(y, conjugate(y)), Sum) and len(norm.terms) == 1:
        return divide(multiply(x, conjugate(y)), norm)
    return complex(x) / complex(y)


def exp(x: Scalar) -> Scalar:
    """Return e^x. It is exact if x is a rational multiple of pi i."""
    if isinstance(x, Sum) and not x.terms:
        return ONE
    if isinstance(x, Sum) and x.pis == 1 and len(x.terms) == 1 and x.terms[0][0] == _QUARTER:
        return root(x.terms[0][1] / 2)
    return cmath.exp(complex(x))


def cos(x: Scalar) -> Scalar:
    """Return cos x. It is exact if x is a rational multiple of pi."""
    z = exp(multiply(IMAGINARY, x))
    return multiply(add(z, conjugate(z)), rational(_HALF)) if isinstance(z, Sum) else cmath.cos(complex(x))


def sin(x: Scalar) -> Scalar:
    """Return sin x. It is exact if x is a rational multiple of pi other than 0."""
    return cos(add(x, multiply(PI, rational(-_HALF)))) if isinstance(x, Sum) and x.pis == 1 else cmath.sin(complex(x))


def _square_root(x: Fraction) -> Scalar:
    """Return the root of a positive rational by Gauss sums."""
    rest = x.numerator * x.denominator
    if math.isqrt(rest) ** 2 == rest:
        return rational(Fraction(math.isqrt(rest), x.denominator))
    if rest > _LARGEST_RADICAND:
        return complex(math.sqrt(x))
    total: Scalar = rational(Fraction(1, x.denominator))
    for p in range(2, rest + 1):
        while rest % (p * p) == 0:
            rest, total = rest // (p * p), multiply(total, rational(p))
        if rest % p == 0:
            gauss = [Fraction(k * k, p) - _QUARTER * (p % 4 == 3) for k in range(p)]
            turns = [Fraction(1, 8), Fraction(-1, 8)] if p == 2 else gauss
            rest, total = rest // p, multiply(total, _collected((t, Fraction(1)) for t in turns))
    return total


def power(x: Scalar, y: Scalar) -> Scalar:
    """Return the principal value of x^y.

    It is exact for rational powers of a root of unity, for small whole powers of a ``Sum``, and for square roots of
    small rationals.
    """
    if x is EULER:
        return exp(y)
    k = as_rational(y)
    if isinstance(x, Sum) and k is not None:
        if (turns := x.turns()) is not None:
            return root((turns - (turns > _HALF)) * k)
        if k.denominator == 1 and abs(k) <= 64:
            result: Scalar = ONE
            for _ in range(abs(int(k))):
                result = multiply(result, x)
            return result if k >= 0 else divide(ONE, result)
        if k.denominator == 2 and (size := as_rational(x)):
            principal = multiply(_square_root(abs(size)), IMAGINARY if size < 0 else ONE)
            return power(principal, rational(k.numerator))
    return (complex(x) + 0j) ** complex(y)


def sqrt(x: Scalar) -> Scalar:
    """Return the principal square root, which is exact where ``power`` is."""
    return power(x, rational(_HALF)) if isinstance(x, Sum) else cmath.sqrt(x + 0j)


def primitive_root(order: Scalar) -> Scalar:
    """Return exp(2 pi i / order), or raise ``ValueError`` if the order is not a positive integer."""
    q = as_rational(order)
    if q is None or q.denominator != 1 or q < 1:
        raise ValueError
    return root(1 / q)
