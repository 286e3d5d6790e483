"""The theorem that a true Hadamard matrix lies near some doubles, with its proof as plain data."""

from __future__ import annotations

import hashlib
import math
from typing import Any, NamedTuple

import numpy as np

from ..core import butson
from ..core.dephasing import dephase_angles
from ..core.phases import Phases
from ..core.precision import ROUNDED_EXACT
from ..lemmas import criteria, symmetric_torus
from ..model import builders
from ..model.existence_bounds import LEAST_ISOLATION, Guarantee, Move, Torus
from ..model.matrix_data import MatrixData, Theorem
from ..support.errors import FormatError
from ..support.saving import saved_by
from . import verifier

RADIUS = 1e-15
"""The doubles of every certified matrix are this near to the true entries."""

METHODS = {
    "roots": "its entries are roots of unity",
    "sums": "its inner products are made of vanishing sums of roots of unity",
    "isolation": "it is a regular zero of the weighted orthogonality equations",
    "symmetry": "it is a regular zero of the equations averaged over its symmetries",
}

_REMARKS = {
    "more": "It has more symmetry than the given matrix, which showed a group of order {} and the flags {}",
    "other": "It has other symmetry than the given matrix, which showed a group of order {} and the flags {}",
    "imposed": "It has more symmetry than the given phases have before they are polished",
    "moved": "It was moved to a special matrix beside the given one, and is not shown to be equivalent to that",
    "unsettled": "It may have more symmetry than the given matrix, whose group is not settled",
}


class Remark(NamedTuple):
    """How the symmetry that was proved differs from what the given matrix showed."""

    kind: str
    order: int = 0
    flags: str = ""


class Proof(NamedTuple):
    """The phases ``turns / denominator`` of a centre, the moves that fix it, and why a true matrix is at or near it."""

    method: str
    turns: np.ndarray
    denominator: int
    moves: list[Move]
    isolation: float | None = None


class Existence(Theorem):
    """The theorem that a true complex Hadamard matrix T lies near a given one.

    Each entry of T is within ``radius`` of that of the certified matrix, and within ``distance`` of that of the given
    one. ``isolated`` is true only if that is proved: no other dephased Hadamard matrix then has all its phases within
    ``isolation`` radians of T's. A unitary matrix counts as multiplied by sqrt(n), as its ``numpy()`` is.

    EXAMPLES::

        >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
        >>> ComplexHadamardMatrix(hadamard_matrices.Q7().numpy().round(4)).certified().existence
        An isolated complex Hadamard matrix has each entry within ...e-05 of the given one's (times √n if that is
        unitary; proved)
    """

    def __init__(
        self, proof: Proof, entries: np.ndarray, given: np.ndarray, distance: float, remark: Remark | None = None
    ) -> None:
        self._proof, self._entries, self._given, self._remark = proof, entries, given, remark
        self.radius, self.distance = RADIUS, distance
        self.isolated, self.isolation = proof.isolation is not None, proof.isolation

    @property
    def remark(self) -> str | None:
        """A note that the symmetry of T is not what the given matrix showed, or ``None``. It is not proved."""
        return self._remark and _REMARKS[self._remark.kind].format(*self._remark[1:])

    def verify(self) -> bool:
        """Check the radius, the distance and the isolation again, in integers, with code that did not prove them.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> existence = hadamard_matrices.C7A().certified().existence
            >>> existence.verify()
            True
            >>> existence.radius = 1e-20
            >>> existence.verify()
            False
        """
        return self._flaw() is None

    def _flaw(self) -> str | None:
        near = [(self._entries, self.radius), (self._given, self.distance)]
        return verifier.flaw(*self._proof[:4], (self.isolation or 0.0) if self.isolated else None, near)

    def _matrix_data(self) -> MatrixData:
        method, turns, denominator, moves, _ = self._proof
        if method == "roots":
            return builders.of_exponents(turns, denominator, len(turns)).guaranteed(Guarantee(self.isolated), self)
        roots = _butson_class(turns, denominator) if method == "sums" else None
        guarantee = Guarantee(self.isolated)
        if roots is None and not self.isolated:
            labels = symmetric_torus.orbits(len(turns), moves)[0] * (method == "symmetry")
            origin = hashlib.sha256(repr((denominator, turns.tolist(), labels.tolist())).encode()).hexdigest()
            is_rigid = method == "symmetry" and criteria.is_rigid(self._entries, labels)
            guarantee = Guarantee(False, Torus(denominator, turns, labels), origin, tuple(moves) if is_rigid else ())
        return MatrixData(Phases(self._entries, ROUNDED_EXACT, roots)).guaranteed(guarantee, self)

    def _fields(self) -> dict[str, Any]:
        """Give long integers as text, which other programs' JSON would round."""
        return {
            "method": self._proof.method,
            "radius": self.radius,
            "distance": self.distance,
            "isolation": self.isolation if self.isolated else None,
            "remark": self._remark and self._remark._asdict(),
            "denominator": str(self._proof.denominator),
            "turns": [list(map(str, row)) for row in self._proof.turns.tolist()],
            "symmetries": [move._asdict() for move in self._proof.moves],
            "given": parts(self._given),
        }

    def __repr__(self) -> str:
        kind = "An isolated complex" if self.isolated else "A complex"
        remark = f". {self.remark}" if self.remark else ""
        near = f"has each entry within {self.distance:.1e} of the given one's (times √n if that is unitary; proved)"
        return f"{kind} Hadamard matrix {near}{remark}"


def _butson_class(turns: np.ndarray, denominator: int) -> butson.Butson | None:
    dephased = dephase_angles(turns) % denominator
    common = math.gcd(denominator, *dephased.flat)
    q = denominator // common
    return butson.dephased((dephased // common).astype(np.intc), q) if q <= butson.LARGEST_Q else None


def is_butson(entries: np.ndarray) -> bool:
    """Say whether doubles that are right to the last digit dephase to roots of unity."""
    return Phases.recognised(entries, ROUNDED_EXACT, butson.LARGEST_Q).butson is not None


def parts(entries: np.ndarray) -> dict[str, Any]:
    """Return the real and imaginary parts of a matrix as the fields of a JSON document."""
    return {"real": entries.real.tolist(), "imaginary": entries.imag.tolist()}


def of_parts(fields: dict[str, Any]) -> np.ndarray:
    """Read the matrix that ``parts`` gave."""
    real, imaginary = np.array(fields["real"], dtype=float), np.array(fields["imaginary"], dtype=float)
    if real.shape != imaginary.shape:
        raise FormatError("the real and imaginary parts differ in shape")
    entries = real.astype(complex)
    entries.imag = imaginary
    return entries


def remarked(existence: Existence, remark: Remark | None) -> MatrixData:
    """Return the certified matrix again, with this remark added to its theorem."""
    return Existence(existence._proof, existence._entries, existence._given, existence.distance, remark)._matrix_data()


def proof_of(existence: Existence) -> Proof:
    """Return the data that a theorem is proved from."""
    return existence._proof


def fields_of(existence: Existence) -> dict[str, Any]:
    """Return the part of a JSON document that describes a certified matrix."""
    return parts(existence._entries) | {"existence": existence._fields()}


def checked(document: dict[str, Any]) -> Existence:
    """Read what ``fields_of`` gave, and raise ``FormatError`` unless the proof holds."""
    fields, entries = document["existence"], of_parts(document)
    turns = np.array([[int(str(t)) for t in row] for row in fields["turns"]], dtype=object)
    denominator = int(str(fields["denominator"]))
    if denominator < 1 or turns.shape != (len(entries),) * 2:
        raise FormatError("the existence proof has no centre of the order of its matrix")
    isolation = None if fields["isolation"] is None else float(fields["isolation"])
    moves = [
        Move(list(map(int, move["rows"])), list(map(int, move["columns"])), move["conjugates"], move["transposes"])
        for move in fields["symmetries"]
    ]
    proof = Proof(fields["method"], turns, denominator, moves, isolation)
    remark = None if fields["remark"] is None else Remark(**fields["remark"])
    if remark and not (remark.kind in _REMARKS and type(remark.order) is int and set(remark.flags) <= {"Y", "N"}):
        raise FormatError("the remark of the existence proof is none that this release makes")
    existence = Existence(proof, entries, of_parts(fields["given"]), float(fields["distance"]), remark)
    existence.radius = float(fields["radius"])
    is_weak = not existence.radius <= RADIUS or (isolation is not None and isolation < LEAST_ISOLATION)
    if flaw := "its bounds are too weak" if is_weak else existence._flaw():
        raise FormatError(f"the existence proof does not hold: {flaw}")
    if proof.method in ("isolation", "symmetry") and is_butson(entries):
        raise FormatError("the existence proof is of a Butson matrix, and does not say so")
    return existence


saved_by("existence", fields_of, checked)(Existence)
