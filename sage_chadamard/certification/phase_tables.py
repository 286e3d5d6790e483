"""A matrix as a pattern of letters with the digits of their phases, for when no exact form is known."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from ..core.dephasing import dephase_angles
from ..definitions.formulas import Formula, latex_lines, latex_phase
from ..exact.letters import dephased_turns, names
from ..exact.patterns import Pattern
from ..exact.units import Undecided
from ..lemmas import symmetric_torus
from ..model.existence_bounds import Torus
from ..model.matrix_data import MatrixData
from ..support.display import latex_text
from ..support.errors import CertificationError
from ..support.progress import Progress
from ..support.saving import saved
from .exact_forms import newton_step
from .existence import Existence, proof_of
from .prover import certified

# Ratios of entries are recognised as roots of unity whose orders divide this.
_ROOTS = 720720
# The equations of a proof lose 30 bits at most, and the centre of a proof is right to more digits than these.
_SPARE_BITS, _DIGITS_OF_A_CENTRE = 72, 15


@saved("phase table", "q", "roots", "powers")
class PhaseTable:
    """A dephased matrix whose entries are roots of unity times letters, or their inverses. It typesets as it prints.

    ``phases`` has for each letter its phase in turns, as text with so many ``digits`` after the point. Unless the
    entries were exact, it is of a true Hadamard matrix within ``distance`` of them.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.C7A().phase_table(30).phases
        {'a': '0.615026728081307...', ...}
    """

    def __init__(self, pattern: Pattern, turns: list[str], digits: int, distance: float | None) -> None:
        _, self._q, self._roots, self._powers = pattern
        self.phases, self.digits, self.distance = dict(zip(pattern.letters, turns)), digits, distance

    def _formula(self) -> Formula:
        return Formula.of_pattern(Pattern(list(self.phases), self._q, self._roots, self._powers))

    def _notes(self) -> list[str]:
        near = f"This is a Hadamard matrix within {self.distance or 0:.1e} of the given one, dephased."
        return [near] * bool(self.distance) + [f"Phases are rounded to {self.digits} decimals."] * bool(self.phases)

    def __repr__(self) -> str:
        letters = [f"{z} = exp(2 pi i t) with t = {turns}" for z, turns in self.phases.items()]
        return "\n".join(filter(None, [*self._formula().text(), *letters, *self._notes()]))

    def _latex_(self) -> str:
        formula, step = self._formula(), max(1, 70 // (self.digits + 12))
        phases = [latex_phase(z, turns) for z, turns in self.phases.items()]
        table = [r",\quad ".join(phases[k : k + step]) for k in range(0, len(phases), step)]
        return latex_lines([formula.latex(None), *table, *formula.latex_root(), *map(latex_text, self._notes())])

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


def _of_proof(existence: Existence, digits: int, bits: int) -> tuple[np.ndarray, int]:
    method, turns, denominator, moves, _ = proof_of(existence)
    if method not in ("roots", "sums"):
        torus = Torus(denominator, turns, symmetric_torus.orbits(len(turns), moves)[0])
        if found := symmetric_torus.sharpened(torus, newton_step(torus)[0], bits):
            denominator, turns, _ = found[0]
        elif digits > _DIGITS_OF_A_CENTRE:
            raise CertificationError(f"Newton's method stalls here; ask for {_DIGITS_OF_A_CENTRE} digits at most")
    return dephase_angles(turns), denominator


def _in_letters(turns: np.ndarray, denominator: int, error: int) -> tuple[Pattern, list[int]]:
    """Give a letter to each entry that is not, within the error, a root of unity times 1 or an earlier one."""
    # The first of these stands for no letter.
    free = [0]

    def cell(turn: int) -> tuple[int, int, int]:
        for (k, own), sign in product(enumerate(free), (1, -1)):
            root, rest = divmod((turn - sign * own) * _ROOTS + denominator // 2, denominator)
            if abs(rest - denominator // 2) <= error * _ROOTS:
                return k, sign, root % _ROOTS
        free.append(turn % denominator)
        return len(free) - 1, 1, 0

    letters, signs, roots = np.array([cell(turn) for turn in turns.flat]).T.reshape(3, *turns.shape)
    powers = (letters == np.arange(1, len(free))[:, None, None]) * signs
    return Pattern(names(len(free) - 1), _ROOTS, roots, powers), free[1:]


def phase_table(data: MatrixData, digits: int) -> PhaseTable:
    """Return the table of exact entries, or else of the true matrix of an existence proof."""
    bits, distance = math.ceil(max(digits, _DIGITS_OF_A_CENTRE) * math.log2(10)) + _SPARE_BITS, None
    with Progress("finding more digits"):
        try:
            if not (data.is_exact and (exact := data.provable())):
                raise Undecided
            turns, denominator = dephased_turns(exact, bits), 1 << bits
        except Undecided:
            existence = data.proof if isinstance(data.proof, Existence) else certified(data).proof
            (turns, denominator), distance = _of_proof(existence, digits, bits), existence.distance
    # Entries that share a letter agree to two more digits than are shown, and as well as doubles can.
    pattern, free = _in_letters(turns, denominator, denominator // 10 ** max(digits + 2, 15))
    rounded = ((turn * 10**digits + denominator // 2) // denominator % 10**digits for turn in free)
    return PhaseTable(pattern, [f"0.{number:0{digits}}" for number in rounded], digits, distance)
