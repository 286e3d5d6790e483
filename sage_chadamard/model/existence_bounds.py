"""What an existence proof says of the true Hadamard matrix that some doubles stand for."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..core.dephasing import dephase_angles
from ..support.saving import saved

LEAST_ISOLATION = 1e-10
"""No other dephased Hadamard matrix has all its phases this near to those of an isolated one."""


@saved("move")
class Move(NamedTuple):
    """The matrix, conjugated and transposed or not, and then with these rows and columns, is a rephasing of itself."""

    rows: list[int]
    columns: list[int]
    conjugates: bool = False
    transposes: bool = False

    def of(self, phases: np.ndarray) -> np.ndarray:
        image = (phases.T if self.transposes else phases)[np.ix_(self.rows, self.columns)]
        return -image if self.conjugates else image

    def transpose(self) -> Move:
        return self._replace(rows=self.columns, columns=self.rows)

    def conjugate(self) -> Move:
        return self

    def permuted(self, rows: Any, columns: Any) -> Move:
        back = [np.argsort(lines) for lines in ((columns, rows) if self.transposes else (rows, columns))]
        return self._replace(rows=back[0][self.rows][rows].tolist(), columns=back[1][self.columns][columns].tolist())


@saved("torus")
class Torus(NamedTuple):
    """The matrices with phases ``turns / denominator``, each turned by the free angle that its label names.

    Label k names angle k, counted from 1; label -k names its negative, and 0 none.
    """

    denominator: int
    turns: np.ndarray
    labels: np.ndarray

    def transpose(self) -> Torus:
        return Torus(self.denominator, self.turns.T, self.labels.T)

    def conjugate(self) -> Torus:
        return Torus(self.denominator, -self.turns, -self.labels)

    def permuted(self, rows: Any, columns: Any) -> Torus:
        return Torus(self.denominator, self.turns[np.ix_(rows, columns)], self.labels[np.ix_(rows, columns)])

    def is_rephasing_of(self, other: Torus) -> bool:
        """Say whether the two matrices differ by rephasing alone, whatever the free angles are."""
        change = dephase_angles(self.turns - other.turns)
        return np.array_equal(self.labels, other.labels) and not (change % self.denominator).any()


@saved("guarantee")
class Guarantee(NamedTuple):
    """The doubles are those of a true Hadamard matrix, and are labelled Butson only if it is.

    If it is neither Butson nor isolated, then up to rephasing it lies on ``torus``, at unknown angles that are the same
    for all guarantees of one ``origin``. No other class near it has all the moves that it is ``rigid_under``, if any.
    """

    isolated: bool
    torus: Torus | None = None
    origin: str = ""
    rigid_under: tuple[Move, ...] = ()

    def then(self, step: str, *arguments: Any) -> Guarantee:
        if self.torus is None or step == "dephased":
            return self
        torus, *moves = (getattr(part, step)(*arguments) for part in (self.torus, *self.rigid_under))
        return self._replace(torus=torus, rigid_under=tuple(moves))
