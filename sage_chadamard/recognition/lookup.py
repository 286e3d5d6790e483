"""Looking a matrix up among the known matrices, lists and families."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..certification.prover import catalogue_matrix
from ..core.butson import roots_of_unity
from ..core.phases import dephase
from ..core.precision import AT_ANY_PIVOT, ROUNDED_EXACT, Precision
from ..definitions import classified, known, published
from ..equivalence.canonical import canonical_key
from ..equivalence.certificates import Certificate, target_of
from ..equivalence.comparison import compare
from ..equivalence.notions import IDENTITY, applied, operations
from ..model import builders
from ..model.accuracy import examined, judged
from ..model.matrix_data import Subject
from ..support.errors import AmbiguousToleranceError, NotHadamardError
from ..support.progress import Progress
from . import blocks, products
from .membership import MEMBER, UNDECIDED, Question

_PRODUCTS = 24
_RULES_OUT = 1e-3
# The least precise entries of the catalogue, multiplied together.
_OF_A_FACTOR = Precision(1e-9, 1e-9)


class Match(NamedTuple):
    name: str
    subject: Subject
    certificate: Certificate
    status: str | None
    reference: str | None
    number: int | None = None
    parameters: tuple[Any, ...] | None = None


class Searched(NamedTuple):
    """The names of what a matrix was compared with."""

    matrices: list[str]
    lists: list[str]
    families: list[str]


def searched(n: int) -> Searched:
    singles = list(dict.fromkeys([*known.listed("matrix", n), *known.general_names(n)]))
    return Searched(singles, [f"BH({n},{q})" for m, q in classified.shipped() if m == n], known.listed("family", n))


def classified_cell(subject: Subject) -> published.PublishedCount | None:
    phases = judged(subject).phases
    cell = phases.butson and published.least_cell(phases.n, phases.butson.q)
    is_proved = subject.is_exact or subject.guarantee
    return cell and cell._replace(tolerance=None if is_proved else phases.precision.tolerance)


@cache
def _numbers_by_key(n: int, q: int) -> dict[str, int]:
    return {canonical_key(subject, "monomial"): k for k, subject in enumerate(classified.classes(n, q), 1)}


def _sorted(matches: list[Match]) -> list[Match]:
    return sorted(matches, key=lambda match: match.certificate.operation != IDENTITY)


class _Singles:
    """The comparisons of one matrix with single known ones."""

    def __init__(self, subject: Subject) -> None:
        self.subject, self.n = examined(subject), subject.phases.n
        roots = self.subject.phases.butson
        # Exact roots of unity rule out all others. Rounded ones may be within the tolerance of some.
        self.q = roots.q if roots and self.subject.phases.precision.ceiling < _RULES_OUT / self.n else None
        self.found: list[Match] = []
        self.undecided: list[str] = []

    def reach(self, precision: Precision) -> float:
        """Moments move no more than the Haagerup products do, whatever the operation."""
        return AT_ANY_PIVOT * self.subject.phases.precision.coarser(precision).ceiling + 1e-11

    def compare(self, name: str, other: Subject, credit: tuple[str | None, ...], number: int | None = None) -> None:
        try:
            if certificate := compare(self.subject, other, "act").certificate:
                self.found.append(Match(name, other, certificate, credit[0], credit[1], number))
        except AmbiguousToleranceError:
            self.undecided.append(name)

    def named(self) -> None:
        orders = known.general_names(self.n)
        for name in searched(self.n).matrices:
            if self.q in (None, orders.get(name, self.q)):
                other = known.matrix(name, self.n)
                if (self.q == 2 and name in orders) or self.has_moments_of(other):
                    is_true = self.subject.is_exact or self.subject.guarantee
                    self.compare(name, catalogue_matrix(name, self.n) if is_true else other, known.credit(name))

    def has_moments_of(self, other: Subject) -> bool:
        return bool(np.abs(self.subject.moments() - other.moments()).max() <= self.reach(other.phases.precision))

    def in_list(self, q: int) -> None:
        phases, n = self.subject.phases, self.n
        exponents = np.rint(np.angle(dephase(phases.unit)) * q / math.tau).astype(np.intc) % q
        misfit = np.abs(np.angle(dephase(phases.unit) / roots_of_unity(q)[exponents])).max()
        reach = self.reach(ROUNDED_EXACT)
        if misfit > reach:
            return
        try:
            rounded = builders.of_exponents(exponents, q, n)
        except NotHadamardError:
            # Another rounding may be the right one only if the roots are closer together than the errors.
            self.undecided += [f"BH({n},{q})"] * bool(misfit + reach >= math.tau / q)
            return
        keys = (canonical_key(applied(operation, rounded), "monomial") for operation in operations("act", rounded))
        for number in dict.fromkeys(_numbers_by_key(n, q)[key] for key in keys):
            other = classified.classes(n, q)[number - 1]
            self.compare(classified.name(n, q, number), other, (classified.NUMBERING, None), number)

    def product(self) -> None:
        """Find one name. A product has many, and they say no more than any other match."""
        with suppress(AmbiguousToleranceError):
            if blocks.block_form(self.subject, blocks.kronecker_layout, "") is None:
                return
        names = products.names(self.n, self.q, self.subject.moments(), self.reach(_OF_A_FACTOR))
        for name in names[:_PRODUCTS]:
            self.compare(name, known.matrix(name, self.n), (None, None))
            if self.found:
                return
        self.undecided += ["other Kronecker products"] * (len(names) > _PRODUCTS)


def single_matches(subject: Subject) -> tuple[list[Match], list[str]]:
    """Return the known matrices that are equivalent up to conjugation and transposition, and those left undecided."""
    singles = _Singles(subject)
    with Progress("comparing with the catalogue"):
        singles.named()
        for q in (q for n, q in classified.shipped() if n == singles.n):
            singles.in_list(q)
        if not singles.found:
            singles.product()
    return _sorted(singles.found), singles.undecided


def family_matches(subject: Subject) -> tuple[list[Match], list[str]]:
    """As ``single_matches``, for the families that hold the matrix."""
    found, undecided = [], []
    question = Question(subject, "act")
    names = known.listed("family", subject.phases.n)
    with Progress("testing families", len(names)) as progress:
        for done, name in enumerate(names):
            progress.reach(done)
            result = question.membership(known.family(name))
            if result.status == MEMBER and (certificate := result.certificate) is not None:
                status, reference = known.credit(name)
                status = "; ".join(filter(None, [status, result.remark])) or None
                found.append(
                    Match(name, target_of(certificate), certificate, status, reference, None, result.parameters)
                )
            undecided += [name] * (result.status == UNDECIDED)
    return _sorted(found), undecided
