"""Looking a matrix up among the known matrices, lists, products and families, as ``identify`` does.

Read ``Lookup`` first. Most candidates are ruled out by their Haagerup moments.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from ..certification.prover import catalogue_matrix
from ..core.butson import roots_of_unity
from ..core.dephasing import dephase
from ..definitions import classified, known, literature
from ..definitions.classical import prime_power
from ..definitions.literature import PublishedCount
from ..equivalence.canonical import canonical_key
from ..equivalence.certificates import Certificate, at_its_distance, target_of
from ..equivalence.comparison import compare
from ..equivalence.near_misses import Decision, NearMiss, Surroundings, widest
from ..equivalence.notions import IDENTITY, applied, operations
from ..invariants.haagerup import MOMENTS
from ..model import builders
from ..model.accuracy import provisional
from ..model.decision import moment_reach
from ..model.evidence import Surrounded, strength_of
from ..model.matrix_data import MatrixData
from ..support.display import two_digits
from ..support.errors import AmbiguousToleranceError, NotHadamardError
from ..support.progress import Progress
from ..support.saving import saved
from . import blocks
from .membership import UNDECIDED, MembershipTest

_log = logging.getLogger(__name__)


# Each real matrix up to this order is among the listed ones.
_ALL_REAL_LISTED = 12
_MOST = 10_000


_PRODUCTS = 24
_RULES_OUT = 1e-3
# The least precise entries of the catalogue, multiplied together.
_OF_A_FACTOR = 4e-9


class _Fields(NamedTuple):
    name: str
    matrix: Any
    certificate: Certificate
    number: int | None = None


@saved("match")
class Identification(_Fields):
    """A known ``matrix`` K with a ``certificate`` that H is equivalent to ``certificate.operation(K)``.

    ``number`` is its place, from 1, in a complete list of classes, and is otherwise ``None``. For a family, ``name`` is
    the family's, and K is its member at ``parameters``, which are ``None`` for a single matrix.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.S6().identify(families=False)
        [Equivalent to S6 (proved), Equivalent to BH(6,6)#4 (proved; numbered by sage_chadamard, ...)]
    """

    parameters: tuple[Any, ...] | None = None

    def __repr__(self) -> str:
        operation = "" if self.certificate.operation == IDENTITY else f"the {self.certificate.operation!r} of "
        notes = "; ".join(filter(None, [strength_of(self.certificate), literature.in_words(self.matrix.status)]))
        return f"Equivalent to {operation}{self.name if self.parameters is None else self.matrix.name} ({notes})"


@saved("matches", nearby="_nearby")
class Identifications(list[Identification], Surrounded):
    """The matches, and in ``undecided`` the names of the matrices, lists and families that were not settled.

    ``classified`` has ``n``, ``q``, ``classes`` and ``reference`` of a published BH(n, q) that holds the matrix, or is
    ``None``.
    """

    classified: PublishedCount | None = None

    def __init__(
        self,
        matches: Iterable[Identification] = (),
        undecided: Iterable[str] = (),
        classified: PublishedCount | None = None,
    ) -> None:
        super().__init__(matches)
        self.undecided, self.classified = list(undecided), classified

    @property
    def margin(self) -> float | None:
        """For numerical input with no match, a distance within which nothing fits but what is ``undecided``."""
        return self._nearby and self._nearby.margin

    @property
    def near(self) -> list[NearMiss]:
        """For numerical input, what is no match but is within about 1e-4, nearest first."""
        return list(self._nearby.near) if self._nearby else []

    def __repr__(self) -> str:
        doubts = f" (undecided: {', '.join(self.undecided)})" if self.undecided else ""
        if self.margin or self.near:
            doubts += f" ({self._nearby})".replace("nothing fits", "nothing else fits" if doubts else "nothing fits")
        return super().__repr__() + doubts + (f" (in {self.classified!r})" if self.classified and not self else "")


def short_name(matches: Sequence[Identification], with_operation: bool = True) -> str | None:
    """Return the first match in a few words, such as ``F6``, ``in F6_2`` or ``S8 (transposed)``."""
    if not matches:
        return None
    match, notes = matches[0], {"conjugate": " (conjugated)", "transpose": " (transposed)", "adjoint": " (adjoint)"}
    note = notes.get(repr(match.certificate.operation), "") * with_operation
    return f"{'in ' * (match.parameters is not None)}{match.name}{note}"


def doubts_about(matches: Sequence[Identification]) -> list[str]:
    """Return a sentence on the catalogue's entry for the first match, if there is any doubt about it."""
    statuses = ((match.name, known.credit(match.name)[0]) for match in matches[:1])
    return [f"For {name}, {literature.in_words(status)}." for name, status in statuses if status]


@saved("factors")
class Factors(tuple[Any, Any]):
    """Two matrices, with a ``certificate`` that H is equivalent to their Kronecker product."""

    certificate: Certificate


class Match(NamedTuple):
    """A known matrix, or a family's member at ``parameters``, with the proof that the given one is equivalent to it."""

    name: str
    data: MatrixData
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
    """Return all that the catalogue has at order n."""
    singles = list(dict.fromkeys([*known.listed("matrix", n), *known.general_names(n)]))
    return Searched(singles, [f"BH({n},{q})" for m, q in classified.shipped() if m == n], known.listed("family", n))


def classified_cell(data: MatrixData) -> literature.PublishedCount | None:
    """Return the published BH(n, q) of least q that holds a matrix, if there is one."""
    phases = provisional(data).phases
    cell = phases.butson and literature.least_cell(phases.n, phases.butson.q)
    is_proved = data.is_exact or data.guarantee
    return cell and cell._replace(tolerance=None if is_proved else phases.precision.tolerance)


@cache
def _numbers_by_key(n: int, q: int) -> dict[str, int]:
    return {canonical_key(data, "monomial"): k for k, data in enumerate(classified.classes(n, q), 1)}


def names_in_lists(n: int, q: int) -> dict[str, str]:
    """Return by canonical key the name of each class in a shipped list, and by preference in that of BH(n, q)."""
    lists = [own for m, own in classified.shipped() if m == n and math.gcd(q, own) > 1]
    lists.sort(key=lambda own: (own == q, -own))
    return {key: classified.name(n, own, k) for own in lists for key, k in _numbers_by_key(n, own).items()}


def _sorted(matches: list[Match]) -> list[Match]:
    return sorted(matches, key=lambda match: match.certificate.operation != IDENTITY)


class _Singles:
    """The comparisons of one matrix with single known ones."""

    def __init__(self, data: MatrixData) -> None:
        self.data, self.n = provisional(data), data.phases.n
        roots = self.data.phases.butson
        # Exact roots of unity rule out all others. Rounded ones may be within the tolerance of some.
        self.q = roots.q if roots and self.data.phases.precision.ceiling < _RULES_OUT / self.n else None
        self.reach = moment_reach(data)
        self.found: list[Match] = []
        self.undecided: list[str] = []

    def compare(self, name: str, other: MatrixData, credit: tuple[str | None, ...], number: int | None = None) -> None:
        try:
            if certificate := compare(self.data, other, "act").certificate:
                self.found.append(Match(name, other, certificate, credit[0], credit[1], number))
        except AmbiguousToleranceError:
            self.undecided.append(name)

    def named(self) -> None:
        orders = known.general_names(self.n)
        for name in searched(self.n).matrices:
            if self.q in (None, orders.get(name, self.q)):
                other = known.matrix(name, self.n)
                if (self.q == 2 and name in orders) or self.has_moments_of(other):
                    is_true = self.data.is_exact or self.data.guarantee
                    self.compare(name, catalogue_matrix(name, self.n) if is_true else other, known.credit(name))

    def has_moments_of(self, other: MatrixData) -> bool:
        return bool(np.abs(self.data.moments() - other.moments()).max() <= self.reach + moment_reach(other))

    def in_list(self, q: int) -> None:
        phases, n = self.data.phases, self.n
        exponents = np.rint(np.angle(dephase(phases.unit)) * q / math.tau).astype(np.intc) % q
        misfit = np.abs(np.angle(dephase(phases.unit) / roots_of_unity(q)[exponents])).max()
        if misfit > self.reach:
            return
        try:
            rounded = builders.of_exponents(exponents, q, n)
        except NotHadamardError:
            # Another rounding may be the right one only if the roots are closer together than the errors.
            self.undecided += [f"BH({n},{q})"] * bool(misfit + self.reach >= math.tau / q)
            return
        keys = (canonical_key(applied(operation, rounded), "monomial") for operation in operations("act", rounded))
        for number in dict.fromkeys(_numbers_by_key(n, q)[key] for key in keys):
            other = classified.classes(n, q)[number - 1]
            self.compare(classified.name(n, q, number), other, (classified.NUMBERING, None), number)

    def product(self) -> None:
        """Find one name. A product has many, and they say no more than any other match."""
        with suppress(AmbiguousToleranceError):
            if blocks.block_form(self.data, blocks.kronecker_layout, "") is None:
                return
        names = _product_names(self.n, self.q, self.data.moments(), self.reach + _OF_A_FACTOR)
        for name in names[:_PRODUCTS]:
            self.compare(name, known.matrix(name, self.n), (None, None))
            if self.found:
                return
        self.undecided += ["other Kronecker products"] * (len(names) > _PRODUCTS)


class Lookup:
    """One matrix, looked up under conjugation and transposition too. ``undecided`` grows as the work is done."""

    def __init__(self, data: MatrixData) -> None:
        self.data = data
        self.undecided: list[str] = []
        self._matched: set[str] = set()
        self._others: dict[str, Decision] = {}

    def singles(self) -> list[Match]:
        """Return the known matrices, classes of lists and products that are equivalent to it."""
        singles = _Singles(self.data)
        with Progress("comparing with the catalogue"):
            singles.named()
            for q in (q for n, q in classified.shipped() if n == singles.n):
                singles.in_list(q)
            if not singles.found:
                singles.product()
        self.undecided += dict.fromkeys(singles.undecided)
        self._matched |= {match.name for match in singles.found}
        return _sorted(singles.found)

    def families(self) -> list[Match]:
        """Return a member of each known family that holds it."""
        found, names = [], known.listed("family", self.data.phases.n)
        test = cache(lambda: MembershipTest(self.data, "act"))
        with Progress("testing families", len(names)) as progress:
            for done, name in enumerate(names):
                progress.reach(done)
                _log.info("testing membership of %s", name)
                if (proof := (result := test().membership(known.family(name))).certificate) is not None:
                    status, reference = known.credit(name)
                    status = "; ".join(filter(None, [status, result.remark])) or None
                    found.append(Match(name, target_of(proof), proof, status, reference, None, result.parameters))
                    self._matched.add(name)
                else:
                    self._others[name] = result
                    self.undecided += [name] * (result.status == UNDECIDED)
        return _sorted(found)

    def surroundings(self) -> Surroundings | None:
        """Return the margin and the near misses of numerical input, among all that was looked at."""
        if self.data.is_exact or self.data.guarantee:
            return None
        precision, others = provisional(self.data).phases.precision, dict(self._others)
        wide = Lookup(self.data.at(width := widest(self.data)))
        near = []
        for match in (match for match in wide.singles() if match.name not in self._matched):
            if match.name in self.undecided:
                near.append(NearMiss(*at_its_distance(match.certificate), name=match.name))
            else:
                others[match.name] = compare(self.data, match.data, "act")
        margin = precision.least_margin if near or set(wide.undecided) - set(self.undecided) else width
        near += [result.nearest._replace(name=name) for name, result in others.items() if result.nearest]
        margin = two_digits(min([margin, *(result.margin or margin for result in others.values())]), up=False)
        return Surroundings(None if self._matched else margin, sorted(near, key=lambda miss: miss.distance))


@cache
def _factors(n: int, q: int | None) -> dict[str, np.ndarray]:
    """Return the means of the powers of the Haagerup products for each factor of this order.

    Names that are plainly products are left out, and with a ``q``, so are matrices that need other roots of unity.
    """
    general = {
        name: order
        for name, order in known.general_names(n).items()
        if (name[0] == "F" and prime_power(n)) or (name[0] == "P" and n > _ALL_REAL_LISTED)
    }
    names = [name for name in known.listed("matrix", n) if len(known.factors(name)) == 1]
    names = [name for name in names if name in general or name not in known.general_names(n)]
    names += [name for name, order in general.items() if q is None or q % order == 0]
    matrices = {name: known.matrix(name, n) for name in names}
    return {
        name: data.moments() * MOMENTS
        for name, data in matrices.items()
        if q is None or (data.phases.butson and q % data.phases.butson.q == 0)
    }


def _factorisations(n: int, least: int) -> Iterator[tuple[int, ...]]:
    for size in (size for size in range(least, n + 1) if n % size == 0):
        yield from [(n,)] if size == n else ((size, *rest) for rest in _factorisations(n // size, size))


def _product_names(n: int, q: int | None, moments: np.ndarray, reach: float) -> list[str]:
    """Return the products whose moments are within reach, nearest first, or very many of them.

    The means are multiplicative, and none is above 1.
    """

    def extended(chosen: tuple[str, ...], sizes: tuple[int, ...], means: np.ndarray) -> Iterator[tuple[float, str]]:
        if (means / MOMENTS < moments - reach).any():
            return
        if (done := len(chosen)) == len(sizes):
            if (distance := np.abs(means / MOMENTS - moments).max()) <= reach:
                yield round(distance, 12), "x".join(chosen)
            return
        for name, factor in _factors(sizes[done], q).items():
            if not done or sizes[done] > sizes[done - 1] or name >= chosen[-1]:
                yield from extended((*chosen, name), sizes, means * factor)

    found = (extended((), sizes, np.ones(len(MOMENTS))) for sizes in _factorisations(n, 2) if len(sizes) > 1)
    return [name for _, name in sorted(islice(chain.from_iterable(found), _MOST))]
