"""Whether a matrix is equivalent to a member of a family. Read ``MembershipTest.membership`` first.

Most families lie in a *hull*: one matrix with free phases in a fixed pattern. A matrix that fits the hull in no order
of its rows and columns is not a member (``fits.py``). Each fit suggests parameters, and their member is built and
compared with the matrix, so a Yes never rests on the fit. With no hull, parameters are guessed, and there is no No.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import islice, takewhile, tee
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..core import butson
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import Unsettled, transporter
from ..core.precision import ROUNDED_EXACT, Precision
from ..definitions.families import WINDINGS, Affine, FamilyDefinition, OutsideDomain, misfit, solved
from ..equivalence import routes
from ..equivalence.certificates import Certificate
from ..equivalence.near_misses import Decision, with_near_misses
from ..equivalence.notions import Operation, applied, are_equivalent, operations
from ..exact import proofs
from ..exact.units import Undecided
from ..groups.permutations import as_pair
from ..invariants.haagerup import moments
from ..model.accuracy import estimate
from ..model.decision import Exhausted, Fit, Outcomes, decide
from ..model.evidence import Evidence
from ..model.matrix_data import MatrixData
from ..support.display import spelled
from ..support.errors import AmbiguousToleranceError, NotHadamardError
from ..support.progress import Progress, tick
from ..support.saving import saved
from .fits import Candidate, fits
from .relations import Relations, as_turns, values

_DRAWS, _STARTS = 200, 16
# Moments are stationary at symmetric members, where they give the parameters to half the digits.
_LOOSE = 2e-3


MEMBER, NOT_A_MEMBER, UNDECIDED = "member", "not a member", "undecided"

# Fits that are tried before giving up, where each fails narrowly or needs a member to be rebuilt.
_NEAR_MISSES, _FITS = 2000, 400
_LARGEST_DENOMINATOR = 10**5
_LARGEST_BASE_Q = 360

_RELATIONS: WeakKeyDictionary[FamilyDefinition, Relations | None] = WeakKeyDictionary()


@saved("membership", "evidence", nearby="_nearby")
class Membership(Decision):
    """Whether a matrix H lies in a family F, under the notion of equivalence ``up_to``.

    ``status`` is ``"member"``, ``"not a member"`` or ``"undecided"``. For a member, ``certificate`` shows that H is
    equivalent to ``certificate.operation(F(*parameters))``; otherwise both are ``None``. An undecided result is neither
    true nor false, and using it as either raises ``AmbiguousToleranceError``. ``remark`` cites a theorem where
    the family's formulas degenerate. After a numerical No, no member is within ``margin``, and ``nearest`` is any
    near miss, with its ``parameters``.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families, hadamard_matrices
        >>> hadamard_families.F4_1.membership(hadamard_matrices.H4())
        Member at (...) (proved)
        >>> hadamard_families.F6_2.membership(hadamard_matrices.S6(), "act")
        Not a member up to act (proved)
    """

    remark: str | None = None

    def __init__(
        self,
        status: str,
        up_to: str,
        evidence: Evidence,
        parameters: tuple[Any, ...] | None = None,
        certificate: Certificate | None = None,
        remark: str | None = None,
    ) -> None:
        self.status, self.up_to, self._evidence = status, up_to, evidence
        self.parameters, self.certificate, self.remark = parameters, certificate, remark

    def __bool__(self) -> bool:
        if self.status == UNDECIDED:
            raise AmbiguousToleranceError(
                "membership is undecided: nothing rules the matrix out, but no member equivalent to it was found"
            )
        return self.status == MEMBER

    def _answer_for(self, *matrices: MatrixData) -> object:
        return are_equivalent(*matrices, up_to=self.up_to)

    def _is_no(self) -> bool:
        return self.status == NOT_A_MEMBER

    def _strength(self) -> str:
        return "; ".join(filter(None, [super()._strength(), self.remark]))

    def __repr__(self) -> str:
        if self.certificate is None:
            verdict = "Not a member" if self.status == NOT_A_MEMBER else "Membership undecided"
            return f"{verdict} up to {self.up_to} ({self._strength()})"
        operation = self.certificate.operation
        start = "Member" if operation == Operation() else f"The {operation!r} of the member"
        return f"{start} at ({spelled(self.parameters or ())}) ({self._strength()})"


class MembershipTest:
    """One matrix, to be put to any number of families."""

    def __init__(self, data: MatrixData, up_to: str) -> None:
        self.data, self.up_to = estimate(data), up_to
        self._operations = operations(up_to, self.data)
        self._candidate = cache(lambda operation: Candidate(applied(operation, self.data)))
        self._at = cache(lambda tolerance: MembershipTest(data.at(tolerance), up_to))

    def membership(self, family: FamilyDefinition) -> Membership:
        try:
            with Progress("testing membership"):
                found, evidence = decide("membership", partial(self._outcomes, family), self.data)
        except AmbiguousToleranceError:
            found = Membership(UNDECIDED, self.up_to, Evidence(self.data.phases.precision), remark=family.remark(None))
        if found is None:
            if (precision := evidence.precision) and (relations := _RELATIONS.get(family)):
                evidence = Evidence(precision._replace(tolerance=max(precision.tolerance, relations.hull.error)))
            found = Membership(NOT_A_MEMBER, self.up_to, evidence)
        return with_near_misses(found, lambda tolerance: self._at(tolerance).membership(family), self.data)

    def _outcomes(self, family: FamilyDefinition, precision: Precision, data: MatrixData) -> Outcomes:
        """A member under one operation is a fit. The width is exhausted only if it is so under all of them."""
        if family.order() != data.phases.n:
            yield Exhausted(math.inf if family.has_one_order else precision.ceiling)
            return
        margins = []
        for operation in self._operations:
            attempt = _Attempt(family, self, operation, self._candidate(operation))
            if isinstance(outcome := attempt.run(), Membership):
                yield Fit(attempt.tidied(outcome), 0.0)
            margins.append(outcome.margin if isinstance(outcome, Exhausted) else 0.0)
        if min(margins) and not self._may_be_an_image(family):
            yield Exhausted(min(margins))

    def _may_be_an_image(self, family: FamilyDefinition) -> bool:
        """Say whether a Galois map that the matrix's own entries do not reveal might lead to it from a member.

        Raising a member to the power k gives a point of the hull through the k-th power of the base.
        """
        if self.up_to != "galois" or self.data.phases.butson or (relations := _RELATIONS[family]) is None:
            return False
        hull, candidate = relations.hull, self._candidate(Operation())
        precision = ROUNDED_EXACT.coarser(Precision(4 * hull.error, 4 * hull.error))
        if (roots := butson.nearest_roots(as_turns(hull.base), precision, _LARGEST_BASE_Q)) is None:
            return True
        for k in (k for k in range(2, roots.q - 1) if math.gcd(k, roots.q) == 1):
            image = Relations(hull._replace(base=butson.roots_of_unity(roots.q)[roots.exponents * k % roots.q]))
            if _may_fit(image, candidate):
                return True
        return False


def _may_fit(relations: Relations, candidate: Candidate) -> bool:
    with suppress(Unsettled):
        return next(fits(relations, candidate, candidate.error, by_hull=True), None) is not None
    return True


class _Attempt:
    """The test of one image of the matrix against one family."""

    def __init__(
        self, family: FamilyDefinition, test: MembershipTest, operation: Operation, candidate: Candidate
    ) -> None:
        self.family, self.test, self.candidate = family, test, candidate
        roots = test.data.phases.butson
        self.inverse = Operation(pow(operation.power, -1, roots.q)) if roots and abs(operation.power) > 1 else operation
        self.tried: set[tuple[Any, ...]] = set()

    def run(self) -> Membership | Exhausted | None:
        """Return a member for this image, or how far there is none, or ``None`` if neither is shown."""
        family, candidate = self.family, self.candidate
        if family not in _RELATIONS:
            _RELATIONS[family] = (hull := family.hull()) and Relations(hull)
        if (relations := _RELATIONS[family]) is None:
            return self.first_member(family.guesses(candidate.unit) or guesses(family, candidate))
        is_exact = candidate.data.is_exact and not relations.hull.error
        if not _may_fit(relations, candidate):
            return Exhausted(math.inf if is_exact else candidate.error)
        for error in dict.fromkeys([candidate.noise, candidate.error]):
            with suppress(Unsettled):
                found = partial(fits, relations, candidate, error)
                if isinstance(family, Affine):
                    result = self.among_affine(family, relations, found, is_exact)
                else:
                    # The symmetries of a pattern may lead from the family to another branch, so none is used.
                    result = self.first_member(self.rebuilt(relations, found(by_hull=False)))
                if result is not None or self.tried:
                    return result
        return None

    def among_affine(
        self, family: Affine, relations: Relations, found: Callable[..., Iterator[Permutation]], is_exact: bool
    ) -> Membership | Exhausted | None:
        if family.is_wound and not is_exact:
            # The symmetries of the hull lead from small parameters to ones that doubles cannot hold.
            tolerance = self.candidate.data.phases.precision.tolerance + relations.hull.error
            for windings, near in zip((WINDINGS // 100, WINDINGS), tee(islice(found(by_hull=False), _NEAR_MISSES))):
                for fit in near:
                    start = family.near_base(self.fitted(fit), tolerance, windings)
                    if start is not None and (result := self.nearest_member(family, start, fit)):
                        return result
        if not family.is_rational:
            return None
        for fit in islice(found(by_hull=True), 1):
            if result := self.affine_member(family, relations, fit)[0]:
                return result
        # Symmetries that hold only in doubles cannot stand between a narrow miss and a proof.
        is_refuted = is_exact
        others = found(by_hull=not is_exact, by_matrix=not is_exact or bool(self.candidate.data.phases.butson))
        for fit in islice(others, _NEAR_MISSES if is_exact else _FITS // 10):
            result, fails = self.affine_member(family, relations, fit)
            if result:
                return result
            is_refuted &= fails
        is_refuted = is_refuted and next(others, None) is None
        return Exhausted(math.inf) if is_refuted else None

    def tidied(self, found: Membership) -> Membership:
        """Drop the digits that are noise, as far as the member stays equivalent."""
        shorter = shortened(found.parameters or (), found.tolerance or 0.0)
        return next(filter(None, map(self.member, shorter)), found)

    def fitted(self, fit: Permutation) -> np.ndarray:
        return self.candidate.unit[np.ix_(*as_pair(fit))]

    def rebuilt(self, relations: Relations, found: Iterator[Permutation]) -> Iterator[Sequence[Any]]:
        for fit in islice(found, _FITS):
            unit = self.fitted(fit)
            with suppress(OutsideDomain):
                yield from self.family.parameters_of(unit, relations.letters(unit))

    def first_member(self, guesses: Iterator[Sequence[Any]]) -> Membership | None:
        for parameters in takewhile(lambda _: len(self.tried) < self.family.rebuilds, guesses):
            if (key := tuple(np.round(parameters, 9).tolist())) not in self.tried:
                self.tried.add(key)
                if (result := self.member(parameters)) is not None:
                    return result
        return None

    def member(self, parameters: Sequence[Any]) -> Membership | None:
        """Build the member and compare, with no help from the fit."""
        data = self.test.data
        tick()
        try:
            member = self.family.member(*parameters)
            found, evidence = routes.equivalence(data, applied(self.inverse, member), explains=False)
        except (OutsideDomain, NotHadamardError, AmbiguousToleranceError):
            return None
        if found is None:
            return None
        if evidence.question is not None:
            evidence = evidence._replace(question=self.test.up_to, matrices=(data, member))
        certificate = Certificate(data, member, self.inverse, found, evidence)
        remark = self.family.remark(parameters)
        return Membership(MEMBER, self.test.up_to, evidence, tuple(parameters), certificate, remark)

    def affine_member(self, family: Affine, relations: Relations, fit: Permutation) -> tuple[Membership | None, bool]:
        """Return the result if the fit gives a member, and whether it was shown exactly that it does not."""
        holds, coordinates = self.exact_coordinates(family, relations, fit)
        if holds is False and self.candidate.data.is_exact:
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
        return self.nearest_member(family, family.of_letters(letters), fit), False

    def nearest_member(self, family: Affine, start: list[float], fit: Permutation) -> Membership | None:
        phases = self.candidate.data.phases
        return self.member(start) or self.member(
            family.nearest(start, phases.unit[np.ix_(*as_pair(fit))], phases.precision.tolerance)
        )

    def exact_coordinates(
        self, family: Affine, relations: Relations, fit: Permutation
    ) -> tuple[bool | None, list[Fraction] | None]:
        """Say whether the relations hold exactly, if that is known, and give any rational coordinates."""
        data, (rows, columns) = self.candidate.data, as_pair(fit)
        mine, theirs = data.phases.butson, family.base.phases.butson
        if relations.hull.error:
            return None, None
        if mine and theirs:
            q = math.lcm(mine.q, theirs.q)
            own = mine.exponents[np.ix_(rows, columns)].astype(np.int64)
            table = (own * (q // mine.q) - theirs.exponents.astype(np.int64) * (q // theirs.q)).tolist()
            if any(value % q for value in values(relations.relations, table)):
                return False, None
            return True, [Fraction(value % q, q) for value in values(relations.coordinates, table)]
        if data.is_exact and (exact := data.provable()) and (base := family.base.provable()):
            with suppress(Undecided):
                fitted = exact.then("permuted", rows, columns)
                return proofs.relations(fitted, base, relations.relations, relations.coordinates)
        return None, None


def shortened(parameters: Sequence[Any], tolerance: float) -> Iterator[tuple[Any, ...]]:
    """Yield the parameters without the digits that are noise at this tolerance, boldest first, until none is lost."""
    for slack in (tolerance / 50, tolerance / 5000):
        short = tuple(_shortest(value, slack) for value in parameters)
        if 1 in short:
            yield tuple(0.0 if isinstance(value, float) and value == 1 else value for value in short)
        if short == tuple(parameters):
            return
        yield short


def _shortest(value: Any, slack: float) -> Any:
    if isinstance(value, complex):
        return complex(_shortest(value.real, slack), _shortest(value.imag, slack))
    if not isinstance(value, float):
        return value
    roundings = (round(float(value), decimals) + 0.0 for decimals in range(18))
    return next((short for short in roundings if abs(short - value) <= slack), value)


def guesses(family: FamilyDefinition, candidate: Candidate) -> Iterator[Sequence[float]]:
    """Match the Haagerup moments from the best random starts, and then the entries. Failing shows nothing."""
    wanted, source = moments(candidate.unit), random.Random(0)

    def member(point: np.ndarray) -> MatrixData:
        return family.member(*point.tolist())

    def error(point: np.ndarray) -> np.ndarray:
        tick()
        try:
            return moments(member(point).phases.unit) - wanted
        except ValueError:
            return np.full(len(wanted), np.inf)

    starts = [np.array(family.draw(source)) for _ in range(_DRAWS)]
    width = _LOOSE + 4 * candidate.noise
    target = Phases(candidate.unit, candidate.data.phases.precision, None).numerical_pivots(width)
    for start in sorted(starts, key=lambda start: np.abs(error(start)).max())[:_STARTS]:
        with np.errstate(invalid="ignore"), suppress(Unsettled, ValueError):
            point = solved(error, start, accepted=1e-8 + 4 * candidate.noise)
            if point is None or not (
                found := transporter(member(point).phases.numerical_pivots(target.cheap.tolerance), target, list)
            ):
                continue
            unit = candidate.unit[np.ix_(*as_pair(found.permutation))]
            polished = solved(lambda point, unit=unit: misfit(member(point).phases.unit, unit), point, accepted=1)  # type: ignore[misc]
            yield (point if polished is None else polished).tolist()
