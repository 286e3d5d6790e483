"""Numbers of modulus 1 that all lie in one quadratic extension of the real field of their traces z + 1/z.

Keeping that extension as pairs halves the degree, and so brings Q_7, of degree 72, from many minutes down to seconds.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .fields import Algebraic, EmbeddedField, carried, common_field


class QuadraticField(EmbeddedField):
    """The field ``real`` with a non-real number adjoined, whose trace is given. Nothing more can be adjoined to it."""

    def __init__(self, real: EmbeddedField, number: Algebraic, trace: Any) -> None:
        ring = real.field["z"]
        super().__init__(ring.quotient(ring([1, -trace, 1]), "z"), number[1])
        self._real, self._number = real, number

    def _coefficients(self, x: Any, bits: int) -> list[Any]:
        return [self._real.interval(coefficient, bits) for coefficient in x.list()]

    def generators(self) -> list[Algebraic]:
        return [*self._real.generators(), self._number]

    def image(self, x: Any, generators: Sequence[Any]) -> Any:
        constant, linear = (carried(coefficient, generators[0]) for coefficient in x.list())
        return constant + linear * generators[1]


def quadratic_field(
    numbers: Sequence[Algebraic], traces: Sequence[Algebraic]
) -> tuple[EmbeddedField, list[Any]] | None:
    """As ``common_field``, or ``None`` if the ratios of the imaginary parts do not lie in the field of the traces."""
    real, sums = common_field(traces)
    embedded = QuadraticField(real, numbers[0], sums[0])
    twice_imaginary = 2 * embedded.field.gen() - sums[0]
    elements = []
    for (_, root), u in zip(numbers, sums):
        if (ratio := real.square_root((u * u - 4) / (sums[0] ** 2 - 4))) is None:
            return None
        bits = 64
        while (enclosure := real.interval(ratio, bits).real()).contains_zero():
            bits *= 2
        same_side = root.imag().sign() == numbers[0][1].imag().sign()
        sign = 1 if (enclosure > 0) == same_side else -1
        elements.append((twice_imaginary * (sign * ratio) + u) * real.field(2) ** -1)
    return embedded, elements
