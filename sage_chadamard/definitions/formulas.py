"""A matrix in letters, as text and as LaTeX."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..exact.patterns import AlgebraicPhase, Pattern
from ..support.display import LARGEST_DISPLAYED, aligned, latex_number, latex_root, latex_rows, latex_text
from .families import Affine, FamilyDefinition
from .lettered import Lettered

_LATEX_WIDTH = 90


class Formula(NamedTuple):
    """Entry (i, j) is a constant times each letter k to the power ``powers[k, i, j] / denominator``.

    The ``constants`` are exponents of the q-th root of unity, or with no ``q`` they are complex numbers.
    """

    letters: Sequence[str]
    constants: np.ndarray
    q: int | None
    powers: np.ndarray
    denominator: int = 1

    @classmethod
    def of_pattern(cls, pattern: Pattern) -> Formula:
        common = math.gcd(pattern.q, *pattern.roots.ravel().tolist())
        return cls(list(pattern.letters), pattern.roots % pattern.q // common, pattern.q // common, pattern.powers)

    @classmethod
    def of_family(cls, family: FamilyDefinition) -> Formula | None:
        if isinstance(family, Affine) and family.is_rational:
            constants, q = family.base.exponents() or (family.base.phases.unit, None)
            return cls(family.parameters, constants, q, family.steps, family.denominator)
        return cls.of_pattern(family.pattern) if isinstance(family, Lettered) else None

    def _factors(self, i: int, j: int) -> list[tuple[str, Fraction]]:
        powers = (Fraction(int(power), self.denominator) for power in self.powers[:, i, j])
        return [(letter, power) for letter, power in zip(self.letters, powers) if power]

    def cells(self, root: Callable[[int, int], str], unit: str = "i") -> list[list[str]]:
        """Return the entries as products in plain text. ``root`` writes a root of unity that is not on the axes."""

        def cell(i: int, j: int) -> str:
            if (q := self.q) is None:
                turns = np.angle(self.constants[i, j]) / (2 * np.pi) % 1
                constant = f"e({turns:.4f})".replace("1.0000", "0.0000")
            else:
                k = int(self.constants[i, j])
                constant = ("1", unit, "-1", f"-{unit}")[4 * k // q] if 4 * k % q == 0 else root(k, q)
            letters = (
                x if p == 1 else f"{x}^{p}" if p.denominator == 1 else f"{x}^({p})" for x, p in self._factors(i, j)
            )
            return re.sub(r"^(-?)1\*", r"\1", "*".join([constant, *letters]))

        return [[cell(i, j) for j in range(len(self.constants))] for i in range(len(self.constants))]

    def text(self) -> tuple[str, str]:
        """Return the rows, and a sentence on their constants."""
        rows = aligned(self.cells(lambda k, q: f"w^{k}" if k > 1 else "w"))
        if self.q is None:
            return rows, "Here e(t) is exp(2 pi i t), with t rounded."
        return rows, f"Here w is exp(2 pi i / {self.q})." if 4 % self.q else ""

    def latex_root(self) -> list[str]:
        """Return the line that defines the root of unity, if that is not 1, -1 or i."""
        return [rf"\zeta_{{{self.q}}} = e^{{2 \pi i / {self.q}}}"] if self.q and 4 % self.q else []

    def latex(self, largest: int | None = LARGEST_DISPLAYED) -> str:
        """Typeset the matrix, or only name its size if its order is above the ``largest``."""
        if (n := len(self.constants)) > (largest or n):
            return latex_text(f"a {n} x {n} matrix")

        def cell(i: int, j: int) -> str:
            constant = (
                latex_root(self.constants[i, j], self.q) if self.q else latex_number(complex(self.constants[i, j]))
            )
            letters = [latex_letter(x) + ("" if p == 1 else f"^{{{p}}}") for x, p in self._factors(i, j)]
            if letters and not self.q and re.search(r"\d[+-]", constant):
                constant = f"({constant})"
            return " ".join([{"1": "", "-1": "-"}.get(constant, constant) if letters else constant, *letters]).strip()

        return latex_rows([cell(i, j) for j in range(n)] for i in range(n))


def latex_letter(name: str) -> str:
    """Typeset the name of a letter or a parameter."""
    if match := re.fullmatch(r"([A-Za-z])(\d*)", name):
        return match[1] + (f"_{{{match[2]}}}" if match[2] else "")
    return f"\\{name}" if name in ("alpha", "zeta") else latex_text(name)


def _terms(polynomial: Sequence[int], linear: str, power: str) -> list[str]:
    """The coefficients run from the highest degree. A coefficient 1 is left out, with any sign of multiplication."""
    degrees = range(len(polynomial) - 1, -1, -1)
    terms = [f"{c:+}" + ("", linear, power.format(k))[min(k, 2)] for c, k in zip(polynomial, degrees) if c]
    terms = [re.sub(r"^([+-])1[* ]", r"\1", term) for term in terms]
    return [terms[0].lstrip("+"), *terms[1:]]


def polynomial_text(polynomial: Sequence[int], variable: str) -> str:
    """Write a polynomial, whose coefficients run from the highest degree."""
    return " ".join(_terms(polynomial, f"*{variable}", f"*{variable}^{{}}"))


def letter_text(letter: str, polynomial: Sequence[int], turns: float) -> str:
    """Describe a letter by its phase and the polynomial of its trace."""
    trace = f"u = {letter} + 1/{letter} is a root of {polynomial_text(polynomial, 'u')}"
    return f"{letter} = exp(2 pi i t) with t near {round(turns, 12)}, where {trace}"


def form_text(pattern: Pattern, constants: Sequence[AlgebraicPhase]) -> str:
    """Write a pattern, and describe each of its letters."""
    letters = (letter_text(z, *constant) for z, constant in zip(pattern.letters, constants))
    return "\n".join(filter(None, [*Formula.of_pattern(pattern).text(), *letters]))


def latex_phase(letter: str, turns: str) -> str:
    """Typeset a letter's rounded phase."""
    return rf"{latex_letter(letter)} \approx e^{{2 \pi i \cdot {turns}}}"


def latex_lines(lines: Sequence[str]) -> str:
    """Typeset formulas one below the other. The reader of LaTeX knows this layout."""
    return "\\begin{array}{l}\n" + " \\\\\n".join(lines) + "\n\\end{array}" if lines[1:] else lines[0]


def form_latex(pattern: Pattern, constants: Sequence[AlgebraicPhase]) -> str:
    """As ``form_text``, with each polynomial once and cut to fit a page."""
    numbers = {polynomial: k for k, polynomial in enumerate(dict.fromkeys(z.polynomial for z in constants), 1)}
    formula = Formula.of_pattern(pattern)
    lines = [formula.latex(None)]
    for letter, (polynomial, turns) in zip(pattern.letters, constants):
        z = latex_letter(letter)
        lines.append(rf"{latex_phase(letter, f'{turns:.15f}')},\quad p_{{{numbers[polynomial]}}}({z} + {z}^{{-1}}) = 0")
    for polynomial, k in numbers.items():
        lines.append(f"p_{{{k}}}(x) =")
        for term in _terms(polynomial, " x", " x^{{{}}}"):
            if len(lines[-1]) + len(term) > _LATEX_WIDTH:
                lines.append(r"\qquad {}")
            lines[-1] += f" {term}"
    return latex_lines(lines + formula.latex_root())
