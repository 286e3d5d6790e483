"""Certificates of equivalence. Checking one shares no code with the search."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..core.constants import DOUBLE_NOISE, OF_A_SYMMETRY
from ..core.pivot_search import Transporter
from ..core.precision import Precision
from ..exact import proofs
from ..exact.entries import Entries, joined
from ..exact.runtime import double_matrix, sage_matrix
from ..exact.units import Undecided
from ..groups.permutations import as_pair
from ..model.accuracy import provisional
from ..model.evidence import Evidence, Result, of_roots
from ..model.matrix_data import MatrixData
from ..support.display import LARGEST_DISPLAYED, latex_array, latex_root, latex_rows, latex_text
from ..support.saving import saved
from . import certified_route, numerical_route
from .notions import Operation, applied, are_equivalent

# Two matrices rounded to the same roots of unity were each fitted to half the tolerance at a pivot of its own,
# and moving a pivot can lose a factor of 4.
_SLACK = 3


def monomial_pair(source: MatrixData, target: MatrixData, found: Transporter) -> tuple[np.ndarray, np.ndarray]:
    """Return monomial X and Y with source = X target Y†."""
    rows, columns = as_pair(found.permutation)
    a, b = found.pivot
    ratios = source.phases.unit * target.phases.unit[np.ix_(rows, columns)].conj()
    left, right = np.zeros_like(ratios), np.zeros_like(ratios)
    left[range(len(rows)), rows] = ratios[:, b]
    right[range(len(rows)), columns] = ratios[a].conj() * ratios[a, b]
    return left, right


def sage_monomial_pair(source: MatrixData, target: MatrixData, found: Transporter) -> tuple[Any, Any]:
    """As ``monomial_pair``, in Sage: over an exact ring if both matrices are exact, and over CDF otherwise."""
    exact = source.provable(), target.provable()
    if exact[0] and exact[1]:
        with suppress(Undecided):
            mine, theirs = joined([exact[0].entries(), exact[1].entries()])
            return _exact_monomial_pair(mine, theirs, found)
    left, right = monomial_pair(source, target, found)
    return double_matrix(left.tolist()), double_matrix(right.tolist())


def _exact_monomial_pair(mine: Entries, theirs: Entries, found: Transporter) -> tuple[Any, Any]:
    rows, columns = as_pair(found.permutation)
    (a, b), units, n = found.pivot, mine.units, len(rows)
    ratios = units.products(mine.numbers, units.powers(theirs.numbers[np.ix_(rows, columns)], -1))
    scalars = ratios[:, b].tolist() + units.products(units.powers(ratios[a], -1), ratios[a, b, None]).tolist()
    # The entries come along so that the ring holds the matrices too.
    ring, values = units.in_sage(scalars + mine.distinct() + theirs.distinct())
    left, right = (
        sage_matrix(ring, [[value if j == image else 0 for j in range(n)] for value, image in zip(part, images)])
        for part, images in ((values[:n], rows), (values[n:], columns))
    )
    return left, right


def _exact_latex(source: MatrixData, target: MatrixData, found: Transporter) -> list[str]:
    """Typeset X and Y by roots of unity where they are those, and otherwise by the entries of the two matrices."""
    (rows, columns), (a, b) = as_pair(found.permutation), found.pivot
    n = len(rows)

    def ratio(i: int, j: int, bar: bool = False) -> str:
        mine, theirs = f"h_{{{i},{j}}}", f"k'_{{{rows[i]},{columns[j]}}}"
        return rf"\bar {mine} {theirs}" if bar else rf"{mine} \bar {theirs}"

    scalars = [ratio(i, b) for i in range(n)]
    scalars += ["1" if j == b else f"{ratio(a, j, True)} {ratio(a, b)}" for j in range(n)]
    if (mine := source.provable()) and (theirs := target.provable()):
        with suppress(Undecided):
            turns = proofs.scalar_turns(mine, theirs.then("permuted", rows, columns), a, b)
            scalars = [text if t is None else latex_root(t.numerator, t.denominator) for text, t in zip(scalars, turns)]
    left, right = (
        latex_rows([text if j == image else "0" for j in range(n)] for text, image in zip(part, images))
        for part, images in ((scalars[:n], rows), (scalars[n:], columns))
    )
    legend = latex_text("with h and k' the entries of H and of the middle factor, counted from 0")
    return [left, right + rf"\quad {legend}" * any("h_" in text for text in scalars)]


def holds(source: MatrixData, target: MatrixData, left: np.ndarray, right: np.ndarray, evidence: Evidence) -> bool:
    """Check that source = left target right† with monomial factors, exactly if the evidence claims that."""
    n = source.phases.n
    permutation: list[int] = []
    for factor in (np.asarray(left), np.asarray(right)):
        if factor.shape != (n, n) or not (np.count_nonzero(factor, axis=0) == 1).all():
            return False
        if not (np.abs(np.abs(factor).sum(axis=1) - 1) < 1e-12).all():
            return False
        permutation += (np.abs(factor).argmax(axis=1) + len(permutation)).tolist()
    precisions = source.phases.precision, target.phases.precision, evidence.precision
    tolerance = max(precision.tolerance for precision in precisions if precision)
    # A matrix that is within the tolerance of a symmetric one breaks its symmetries by more than that.
    allowed = (OF_A_SYMMETRY if source is target and evidence.deviation > tolerance else _SLACK) * tolerance + 1e-14
    if not np.abs(source.phases.unit - left @ target.phases.unit @ right.conj().T).max() <= allowed:
        return False
    return evidence.question is not None or _holds_exactly(source, target, permutation, evidence.precision is None)


def _holds_exactly(source: MatrixData, target: MatrixData, permutation: list[int], is_proved: bool) -> bool:
    """Where no exact check is possible, a map passes if it is not called proved, or if a matrix is numerical."""
    mine, theirs = source.phases.butson, target.phases.butson
    if mine and theirs and of_roots(source, target):
        rows, columns = as_pair(permutation)
        ratios = mine.exponents - theirs.exponents[np.ix_(rows, columns)]
        return mine.q == theirs.q and not ((ratios - ratios[0] - ratios[:, :1] + ratios[0, 0]) % mine.q).any()
    if certified_route.applies(source, target):
        if certified_route.maps_to(source, target, permutation):
            return True
    elif not (source.exact and target.exact):
        # What is proved of a family can only be checked in doubles on its member.
        return True
    if source.exact and target.exact and (is_proved or (source.provable() and target.provable())):
        with suppress(Undecided):
            return proofs.maps_to(source.exact, target.exact, permutation)
    return not is_proved


@saved("certificate", "source", "target", "found", "evidence")
class Certificate(Result):
    """The proof that H is equivalent to K: ``H = left @ operation(K) @ right†``.

    ``left`` and ``right`` are monomial numpy arrays, with their entries in the columns ``rows`` and ``columns``.
    The ``operation`` is the conjugation, transposition or Galois map that was needed, or the identity.

    EXAMPLES::

        >>> import numpy as np
        >>> from sage_chadamard import hadamard_matrices
        >>> H, K = hadamard_matrices.F6(), hadamard_matrices.F2xF3()
        >>> _, c = H.is_equivalent(K, certificate=True)
        >>> c.verify(), np.allclose(H.numpy(), c.left @ c.operation(K).numpy() @ c.right.conj().T)
        (True, True)
    """

    def __init__(
        self, source: MatrixData, target: MatrixData, operation: Operation, found: Transporter, evidence: Evidence
    ) -> None:
        self._source, self._target, self._found, self._evidence = source, target, found, evidence
        self.operation = operation
        self.rows, self.columns = as_pair(found.permutation)

    @cached_property
    def left(self) -> np.ndarray:
        return monomial_pair(self._source, applied(self.operation, self._target), self._found)[0]

    @cached_property
    def right(self) -> np.ndarray:
        return monomial_pair(self._source, applied(self.operation, self._target), self._found)[1]

    def matrices(self) -> tuple[Any, Any]:
        """Return ``left`` and ``right`` as Sage matrices, over an exact ring if both H and K are exact.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> H, K = hadamard_matrices.F6(), hadamard_matrices.F2xF3()
            >>> X, Y = H.is_equivalent(K, certificate=True)[1].matrices()
            >>> H.matrix() == X * K.matrix() * Y.conjugate_transpose(), X.base_ring()
            (True, Cyclotomic Field of order 6 and degree 2)
        """
        return sage_monomial_pair(self._source, applied(self.operation, self._target), self._found)

    def verify(self) -> bool:
        """Multiply out: exactly if the answer is proved, and otherwise to within three times the tolerance.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> c = hadamard_matrices.F6().compare(hadamard_matrices.F2xF3()).certificate
            >>> c.verify()
            True
            >>> c.left = -c.left
            >>> c.verify()
            False
        """
        return holds(self._source, applied(self.operation, self._target), self.left, self.right, self._evidence)

    def _answer_for(self, *matrices: MatrixData) -> object:
        return are_equivalent(*matrices, up_to=str(self._evidence.question))

    def __repr__(self) -> str:
        lines = f"rows {self.rows}, columns {self.columns}"
        return f"Certificate of equivalence: {self.operation!r}, {lines} ({self._strength()})"

    def _latex_(self) -> str:
        names = {"identity": "K", "conjugate": r"\overline{K}", "transpose": "K^{T}", "adjoint": r"K^{\dagger}"}
        image = names.get(repr(self.operation), rf"K^{{\circ {self.operation.power}}}")
        if self.proved and len(self.rows) <= LARGEST_DISPLAYED:
            left, right = _exact_latex(self._source, applied(self.operation, self._target), self._found)
        else:
            left, right = latex_array(self.left), latex_array(self.right)
        strength = latex_text(f"({self._strength()})")
        return rf"H = X\,{image}\,Y^{{\dagger}},\quad X = {left},\quad Y = {right}\quad {strength}"

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


def target_of(certificate: Certificate) -> MatrixData:
    """Return the matrix K of a certificate that H is equivalent to K."""
    return certificate._target


def at_its_distance(certificate: Certificate) -> tuple[float, Certificate]:
    """Return the distance to which a numerical certificate really holds, and the same certificate at that tolerance."""
    source, target, operation = certificate._source, certificate._target, certificate.operation
    found = numerical_route.at_best_pivot(source, applied(operation, target), certificate._found)
    precision = Precision(distance := found.deviation + DOUBLE_NOISE, distance)
    pair = [MatrixData(provisional(data).phases.with_precision(precision)) for data in (source, target)]
    evidence = Evidence(precision, found.deviation, certificate._evidence.question, pair, True)
    return distance, Certificate(pair[0], pair[1], operation, found, evidence)
