"""Roots of unity of any order, as fractions of a turn. They need no Sage."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ..support.errors import LimitError
from .fields import LARGEST_CYCLOTOMIC_ORDER
from .runtime import require_main_thread, require_sage, sage
from .symbolic import symbolic_roots
from .units import Units


def sum_vanishes(coefficients: Mapping[int, Any], q: int) -> bool:
    """Decide whether powers of a q-th root with these rational coefficients sum to zero.

    Applying 1 - x^(q/p) for each prime p of q leaves nothing exactly of a vanishing sum. By Mann's theorem, primes
    above the number of terms play no part, so q is never factored.
    """
    terms, rest = Counter(coefficients), q
    for p in range(2, len(coefficients) + 1):
        if rest % p == 0:
            while rest % p == 0:
                rest //= p
            terms.subtract({(exponent + q // p) % q: count for exponent, count in terms.items() if count})
    return not any(terms.values())


class Roots(Units):
    """Roots of unity, each held as its fraction of a turn."""

    def __init__(self) -> None:
        super().__init__(Fraction(0))

    def _multiply(self, x: Fraction, y: Fraction) -> Fraction:
        return (x + y) % 1

    def _invert(self, x: Fraction) -> Fraction:
        return -x % 1

    def turns(self, x: Fraction, bits: int) -> int:
        return (x.numerator << bits) // x.denominator

    def root(self, x: int, n: int) -> tuple[Units, int]:
        return self, self.number(self.values[x] / n)

    def order(self, numbers: Iterable[int]) -> int:
        return math.lcm(*(self.values[x].denominator for x in numbers))

    def sum_vanishes(self, numbers: Iterable[int]) -> bool:
        numbers = list(numbers)
        q = self.order(numbers)
        return sum_vanishes(Counter(int(self.values[x] * q) for x in numbers), q)

    def in_sage(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        require_sage("an exact Sage matrix")
        q = self.order(numbers)
        exponents = [int(self.values[x] * q) for x in numbers]
        if q > LARGEST_CYCLOTOMIC_ORDER:
            try:
                return symbolic_roots(exponents, q)
            except ImportError:
                raise LimitError(f"roots of unity of order {q} need Sage's symbolic ring, which is missing") from None
        if q > 2:
            require_main_thread("a Sage matrix over a number field")
        ring = sage.ZZ if q <= 2 else sage.CyclotomicField(q)
        root = sage.ZZ(-1) if q <= 2 else ring.gen()
        return ring, [root**k for k in exponents]
