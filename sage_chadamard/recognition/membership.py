"""Whether a matrix is equivalent to a member of a family."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from .._errors import AmbiguousToleranceError, NotHadamardError
from .._saving import saved
from ..answers import searching
from ..answers.certificates import Certificate
from ..answers.evidence import PROVED, Evidence, Result, weakest
from ..answers.judging import examined
from ..answers.operations import Operation, applied, operations
from ..answers.subject import Subject
from ..core.graph import Permutation
from ..core.progress import Progress, tick
from ..definitions.families import Affine, Family, OutsideDomain
from ..exact import proofs
from ..exact.units import Undecided
from ..groups.permutations import as_pair
from . import sampling
from .fits import Candidate, fits
from .relations import Relations, values

MEMBER, NOT_A_MEMBER, UNDECIDED = "member", "not a member", "undecided"

# Fits that are tried before giving up, where each fails narrowly or needs a member to be rebuilt.
_NEAR_MISSES, _FITS = 2000, 400
_LARGEST_DENOMINATOR = 10**5

_RELATIONS: WeakKeyDictionary[Family, Relations | None] = WeakKeyDictionary()


@saved("membership", "evidence")
class Membership(Result):
    """Whether a matrix H lies in a family F up to equivalence.

    ``status`` is ``"member"``, ``"not a member"`` or ``"undecided"``. For a member, ``certificate`` shows that H is
    equivalent to ``certificate.operation(F(*parameters))``; otherwise both are ``None``. An undecided result is neither
    true nor false, and using it as either raises ``AmbiguousToleranceError``.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families, hadamard_matrices
        >>> hadamard_families.F4_1.membership(hadamard_matrices.H4())
        Member at (...) (proved)
        >>> hadamard_families.F6_2.membership(hadamard_matrices.S6(), "act")
        Not a member up to act (proved)
    """

    def __init__(
        self,
        status: str,
        up_to: str,
        evidence: Evidence,
        parameters: tuple[Any, ...] | None = None,
        certificate: Certificate | None = None,
    ) -> None:
        self.status, self.up_to, self._evidence = status, up_to, evidence
        self.parameters, self.certificate = parameters, certificate

    def __bool__(self) -> bool:
        if self.status == UNDECIDED:
            raise AmbiguousToleranceError(
                "membership is undecided: nothing rules the matrix out, but no member equivalent to it was found"
            )
        return self.status == MEMBER

    def __repr__(self) -> str:
        if self.certificate is None:
            verdict = "Not a member" if self.status == NOT_A_MEMBER else "Membership undecided"
            return f"{verdict} up to {self.up_to} ({self._strength()})"
        operation = self.certificate.operation
        start = "Member" if operation == Operation() else f"The {operation!r} of the member"
        return f"{start} at ({spelled(self.parameters or ())}) ({self._strength()})"


def spelled(parameters: Sequence[Any], digits: int = 10) -> str:
    return ", ".join(
        str(value) if isinstance(value, (int, Fraction)) else f"{value:.{digits}g}" for value in parameters
    )


class Question:
    """One matrix, to be put to any number of families."""

    def __init__(self, subject: Subject, up_to: str) -> None:
        self.subject, self.up_to = examined(subject), up_to
        self._operations = operations(up_to, self.subject)
        self._candidates: dict[Operation, Candidate] = {}

    def membership(self, family: Family) -> Membership:
        numerical = Evidence(self.subject.phases.precision)
        if family.order() != self.subject.phases.n:
            return Membership(NOT_A_MEMBER, self.up_to, PROVED if family.has_one_order else numerical)
        refusals = []
        for operation in self._operations:
            if operation not in self._candidates:
                self._candidates[operation] = Candidate(applied(operation, self.subject))
            attempt = _Attempt(family, self, operation, self._candidates[operation])
            with Progress("testing membership"):
                if (found := attempt.run()) is not None:
                    return found
            refusals.append(attempt.refusal)
        if None in refusals:
            return Membership(UNDECIDED, self.up_to, numerical)
        return Membership(NOT_A_MEMBER, self.up_to, weakest([refusal for refusal in refusals if refusal]))


class _Attempt:
    """The search for one image of the matrix. Afterwards ``refusal`` is the evidence for a No, or ``None``."""

    def __init__(self, family: Family, question: Question, operation: Operation, candidate: Candidate) -> None:
        self.family, self.question, self.candidate = family, question, candidate
        roots = question.subject.phases.butson
        self.inverse = Operation(pow(operation.power, -1, roots.q)) if roots and abs(operation.power) > 1 else operation
        self.refusal: Evidence | None = None

    def run(self) -> Membership | None:
        family, subject = self.family, self.candidate.subject
        if family not in _RELATIONS:
            _RELATIONS[family] = (hull := family.hull()) and Relations(hull)
        if (relations := _RELATIONS[family]) is None:
            return self.first_member(family.guesses(self.candidate.unit) or sampling.guesses(family, self.candidate))
        is_exact = subject.is_exact and not relations.hull.error
        precision = subject.phases.precision
        numerical = Evidence(precision._replace(tolerance=max(precision.tolerance, relations.hull.error)))
        found = fits(relations, self.candidate, by_hull=True)
        if (first := next(found, None)) is None:
            self.refusal = PROVED if is_exact else numerical
            return None
        if not isinstance(family, Affine):
            # The symmetries of a pattern may lead from the family to another branch, so none is used.
            return self.first_member(self.rebuilt(relations, fits(relations, self.candidate, by_hull=False)))
        if result := self.affine_member(family, relations, first)[0]:
            return result
        # Symmetries that hold only in doubles cannot stand between a narrow miss and a proof.
        is_refuted = is_exact
        found = fits(
            relations, self.candidate, by_hull=not is_exact, by_matrix=not is_exact or bool(subject.phases.butson)
        )
        for fit in islice(found, _NEAR_MISSES if is_exact else _FITS // 10):
            result, fails = self.affine_member(family, relations, fit)
            if result:
                return result
            is_refuted &= fails
        self.refusal = PROVED if is_refuted and next(found, None) is None else None
        return None

    def fitted(self, fit: Permutation) -> np.ndarray:
        return self.candidate.unit[np.ix_(*as_pair(fit))]

    def rebuilt(self, relations: Relations, found: Iterator[Permutation]) -> Iterator[Sequence[Any]]:
        for fit in islice(found, _FITS):
            unit = self.fitted(fit)
            with suppress(OutsideDomain):
                yield from self.family.parameters_of(unit, relations.letters(unit))

    def first_member(self, guesses: Iterator[Sequence[Any]]) -> Membership | None:
        tried = set()
        for parameters in guesses:
            if (key := tuple(np.round(parameters, 9).tolist())) not in tried:
                tried.add(key)
                if (result := self.member(parameters)) is not None or len(tried) >= self.family.rebuilds:
                    return result
        return None

    def member(self, parameters: Sequence[Any]) -> Membership | None:
        """Build the member and compare, with no help from the fit."""
        subject = self.question.subject
        tick()
        try:
            member = self.family.member(*parameters)
            found, evidence = searching.equivalence(subject, applied(self.inverse, member))
        except (OutsideDomain, NotHadamardError, AmbiguousToleranceError):
            return None
        if found is None:
            return None
        if evidence.question is not None:
            evidence = evidence._replace(question=self.question.up_to, subjects=(subject, member))
        certificate = Certificate(subject, member, self.inverse, found, evidence)
        return Membership(MEMBER, self.question.up_to, evidence, tuple(parameters), certificate)

    def affine_member(self, family: Affine, relations: Relations, fit: Permutation) -> tuple[Membership | None, bool]:
        """Return the result if the fit gives a member, and whether it was shown exactly that it does not."""
        holds, coordinates = self.exact_coordinates(family, relations, fit)
        if holds is False and self.candidate.subject.is_exact:
            return None, True
        if coordinates is not None and (
            result := self.member(family.of_letters(relations.solved(coordinates, Fraction(0))))
        ):
            return result, False
        letters = relations.letters(self.fitted(fit)).tolist()
        if holds:
            simple = [Fraction(t).limit_denominator(_LARGEST_DENOMINATOR) for t in letters]
            is_near = max(abs(t - s) for t, s in zip(letters, simple)) < 1e-14
            if is_near and (result := self.member(family.of_letters([s % 1 for s in simple]))):
                return result, False
        return self.member(family.of_letters(letters)), False

    def exact_coordinates(
        self, family: Affine, relations: Relations, fit: Permutation
    ) -> tuple[bool | None, list[Fraction] | None]:
        """Say whether the relations hold exactly, if that is known, and give any rational coordinates."""
        subject, (rows, columns) = self.candidate.subject, as_pair(fit)
        mine, theirs = subject.phases.butson, family.base.phases.butson
        if relations.hull.error:
            return None, None
        if mine and theirs:
            q = math.lcm(mine.q, theirs.q)
            own = mine.exponents[np.ix_(rows, columns)].astype(np.int64)
            table = (own * (q // mine.q) - theirs.exponents.astype(np.int64) * (q // theirs.q)).tolist()
            if any(value % q for value in values(relations.relations, table)):
                return False, None
            return True, [Fraction(value % q, q) for value in values(relations.coordinates, table)]
        if subject.is_exact and (exact := subject.provable()) and (base := family.base.provable()):
            with suppress(Undecided):
                return proofs.relations(
                    exact.then("permuted", rows, columns), base, relations.relations, relations.coordinates
                )
        return None, None
