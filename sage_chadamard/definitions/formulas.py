"""A matrix in letters, as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..exact.patterns import AlgebraicPhase, Pattern
from ..model.builders import of_checked_exponents
from ..model.matrix_data import MatrixData
from ..support.display import LARGEST_DISPLAYED, aligned, latex_number, latex_root, latex_rows, latex_text
from .families import Affine, FamilyDefinition
from .lettered import Lettered

_LATEX_WIDTH = 100


class Formula(NamedTuple):
    """Entry (i, j) is that of ``base`` times each letter k to the power ``powers[k, i, j] / denominator``.

    The base need not be Hadamard.
    """

    letters: Sequence[str]
    base: MatrixData
    powers: np.ndarray
    denominator: int = 1

    @classmethod
    def of_pattern(cls, pattern: Pattern) -> Formula:
        return cls(list(pattern.letters), of_checked_exponents(pattern.roots, pattern.q), pattern.powers)

    @classmethod
    def of_family(cls, family: FamilyDefinition) -> Formula | None:
        if isinstance(family, Affine) and family.is_rational:
            return cls(family.parameters, family.base, family.steps, family.denominator)
        return cls.of_pattern(family.pattern) if isinstance(family, Lettered) else None

    def _factors(self, i: int, j: int) -> list[tuple[str, Fraction]]:
        powers = (Fraction(int(power), self.denominator) for power in self.powers[:, i, j])
        return [(letter, power) for letter, power in zip(self.letters, powers) if power]

    def text(self) -> tuple[str, str]:
        """Return the rows, and a sentence on their constants."""
        roots, n = self.base.exponents(), self.base.phases.n

        def cell(i: int, j: int) -> str:
            if roots is None:
                turns = np.angle(self.base.phases.unit[i, j]) / (2 * np.pi) % 1
                constant = f"e({turns:.4f})".replace("1.0000", "0.0000")
            else:
                k, q = int(roots[0][i, j]), roots[1]
                constant = ("1", "i", "-1", "-i")[4 * k // q] if 4 * k % q == 0 else f"w^{k}" if k > 1 else "w"
            letters = (
                x if p == 1 else f"{x}^{p}" if p.denominator == 1 else f"{x}^({p})" for x, p in self._factors(i, j)
            )
            return re.sub(r"^(-?)1\*", r"\1", "*".join([constant, *letters]))

        rows = aligned([[cell(i, j) for j in range(n)] for i in range(n)])
        if roots is None:
            return rows, "Here e(t) is exp(2 pi i t), with t rounded."
        return rows, f"Here w is exp(2 pi i / {roots[1]})." if 4 % roots[1] else ""

    def latex(self) -> str:
        roots, n = self.base.exponents(), self.base.phases.n
        if n > LARGEST_DISPLAYED:
            return latex_text(f"a {n} x {n} matrix")

        def cell(i: int, j: int) -> str:
            constant = (
                latex_root(roots[0][i, j], roots[1]) if roots else latex_number(complex(self.base.phases.unit[i, j]))
            )
            letters = [_latex_letter(x) + ("" if p == 1 else f"^{{{p}}}") for x, p in self._factors(i, j)]
            if letters and not roots and re.search(r"\d[+-]", constant):
                constant = f"({constant})"
            return " ".join([{"1": "", "-1": "-"}.get(constant, constant) if letters else constant, *letters]).strip()

        return latex_rows([cell(i, j) for j in range(n)] for i in range(n))


def _latex_letter(name: str) -> str:
    if match := re.fullmatch(r"([A-Za-z])(\d*)", name):
        return match[1] + (f"_{{{match[2]}}}" if match[2] else "")
    return f"\\{name}" if name in ("alpha", "zeta") else latex_text(name)


def _terms(polynomial: Sequence[int], linear: str, power: str) -> list[str]:
    """The coefficients run from the highest degree. A coefficient 1 is left out, with any sign of multiplication."""
    degrees = range(len(polynomial) - 1, -1, -1)
    terms = [f"{c:+}" + ("", linear, power.format(k))[min(k, 2)] for c, k in zip(polynomial, degrees) if c]
    terms = [re.sub(r"^([+-])1[* ]", r"\1", term) for term in terms]
    return [terms[0].lstrip("+"), *terms[1:]]


def letter_text(letter: str, polynomial: Sequence[int], turns: float) -> str:
    """Describe a letter by its phase and the polynomial of its trace."""
    trace = f"u = {letter} + 1/{letter} is a root of {' '.join(_terms(polynomial, '*u', '*u^{}'))}"
    return f"{letter} = exp(2 pi i t) with t near {turns}, where {trace}"


def latex_letters(letters: Sequence[str], constants: Sequence[AlgebraicPhase]) -> list[str]:
    """Return lines that do the same for all letters, with each polynomial once and cut to fit a page."""
    numbers = {polynomial: k for k, polynomial in enumerate(dict.fromkeys(z.polynomial for z in constants), 1)}
    lines = [
        rf"{z} \approx e^{{2 \pi i \cdot {turns}}},\quad p_{{{numbers[polynomial]}}}({z} + {z}^{{-1}}) = 0"
        for z, (polynomial, turns) in zip(letters, constants)
    ]
    for polynomial, k in numbers.items():
        lines.append(f"p_{{{k}}}(x) =")
        for term in _terms(polynomial, " x", " x^{{{}}}"):
            if len(lines[-1]) + len(term) > _LATEX_WIDTH:
                lines.append(r"\qquad {}")
            lines[-1] += f" {term}"
    return lines
