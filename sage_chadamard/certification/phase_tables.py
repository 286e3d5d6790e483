"""A certified matrix as a pattern of letters with the digits of their phases, for when no exact form is known."""

from __future__ import annotations

import math

import numpy as np

from ..core.dephasing import dephase_angles
from ..definitions.formulas import Formula, latex_lines, latex_phase
from ..exact.letters import names
from ..exact.patterns import Pattern
from ..model.existence_bounds import Torus
from ..support.display import latex_text
from ..support.errors import CertificationError
from ..support.progress import Progress
from ..support.saving import saved
from . import symmetric_torus
from .exact_forms import newton_step
from .existence import Existence, proof_of

# Ratios of entries are recognised as roots of unity whose orders divide this.
_ROOTS = 720720
# The equations of a proof lose 30 bits at most, and the centre of a proof has 60 that are right.
_SPARE_BITS, _OF_A_CENTRE = 72, 58
_DIGITS_OF_A_CENTRE = 15


@saved("phase table", "q", "roots", "powers")
class PhaseTable:
    """A dephased matrix whose entries are roots of unity times letters, or their inverses. It typesets as it prints.

    ``phases`` has for each letter its phase in turns, as text with so many ``digits`` after the point.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.C7A().phase_table(30).phases
        {'a': '0.615026728081307...', ...}
    """

    def __init__(self, q: int, roots: np.ndarray, powers: np.ndarray, phases: dict[str, str], digits: int) -> None:
        self._q, self._roots, self._powers, self.phases, self.digits = q, roots, powers, phases, digits

    def _formula(self) -> Formula:
        return Formula.of_pattern(Pattern(list(self.phases), self._q, self._roots, self._powers))

    def _note(self) -> str:
        return f"Phases are rounded to {self.digits} decimals, and entries that agree so far share a letter."

    def __repr__(self) -> str:
        letters = [f"{z} = exp(2 pi i t) with t = {turns}" for z, turns in self.phases.items()]
        return "\n".join(filter(None, [*self._formula().text(), *letters, self._note() * bool(letters)]))

    def _latex_(self) -> str:
        from_phase = [latex_phase(z, turns) for z, turns in self.phases.items()]
        step = max(1, 70 // (self.digits + 12))
        table = [r",\quad ".join(from_phase[k : k + step]) for k in range(0, len(from_phase), step)]
        return latex_lines([self._formula().latex(None), *table, *[latex_text(self._note())] * bool(table)])

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


def _turns(existence: Existence, digits: int) -> tuple[np.ndarray, int, int]:
    """Return the dephased turns, their denominator, and a bound on their error as a numerator."""
    method, turns, denominator, moves, _ = proof_of(existence)
    bits = math.ceil(max(digits, _DIGITS_OF_A_CENTRE) * math.log2(10)) + _SPARE_BITS
    if method in ("roots", "sums"):
        return dephase_angles(turns), denominator, denominator >> _OF_A_CENTRE if digits <= _DIGITS_OF_A_CENTRE else 0
    torus = Torus(denominator, turns, symmetric_torus.orbits(len(turns), moves)[0])
    if found := symmetric_torus.sharpened(torus, newton_step(torus)[0], bits):
        return dephase_angles(found[0].turns), found[0].denominator, found[0].denominator >> bits - _SPARE_BITS // 2
    if digits > _DIGITS_OF_A_CENTRE:
        raise CertificationError(f"Newton's method stalls on this matrix; ask for {_DIGITS_OF_A_CENTRE} digits at most")
    return dephase_angles(turns), denominator, denominator >> _OF_A_CENTRE


def phase_table(existence: Existence, digits: int) -> PhaseTable:
    """Return the pattern of the true matrix of an existence proof."""
    with Progress("finding more digits"):
        turns, denominator, error = _turns(existence, digits)
    free, cells = [0], []
    for turn in turns.flat:
        for k, sign in ((k, sign) for k in range(len(free) + 1) for sign in (1, -1)):
            free += [turn % denominator] * (k == len(free))
            root, rest = divmod((turn - sign * free[k]) * _ROOTS + denominator // 2, denominator)
            if abs(rest - denominator // 2) <= 2 * error * _ROOTS:
                cells.append((k, sign, root % _ROOTS))
                break
    letters, signs, roots = np.array(cells).T.reshape(3, *turns.shape)
    common = math.gcd(_ROOTS, *roots.ravel().tolist())
    powers = (letters == np.arange(1, len(free))[:, None, None]) * signs
    rounded = ((turn * 10**digits + denominator // 2) // denominator % 10**digits for turn in free[1:])
    phases = dict(zip(names(len(free) - 1), (f"0.{number:0{digits}}" for number in rounded)))
    return PhaseTable(_ROOTS // common, roots // common, powers, phases, digits)
