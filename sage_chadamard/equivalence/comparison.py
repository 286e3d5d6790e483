"""What ``compare`` returns, and the invariant that separates two matrices that are not equivalent."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..model.accuracy import estimate
from ..model.evidence import Evidence
from ..model.matrix_data import MatrixData
from ..support.errors import AmbiguousToleranceError, LimitError
from ..support.saving import saved
from . import invariants, routes
from .certificates import Certificate
from .near_misses import Decision, with_near_misses
from .notions import are_equivalent, equivalence_up_to

_REASON_COST = 2_000_000


@saved("comparison", "source", "target", "evidence", nearby="_nearby")
class Comparison(Decision):
    """Whether two matrices are equivalent, with the strength of that answer. It is true exactly when they are.

    ``equivalent`` is the answer, ``up_to`` the notion that was asked for, and ``certificate`` the proof of a Yes or
    ``None``. After a numerical No, nothing fits within its ``margin``, and ``nearest`` is any near miss.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> result = hadamard_matrices.F4().compare(hadamard_matrices.H4())
        >>> result, result.reason()
        (Inequivalent up to monomial (proved), 'their dephased entries are roots of unity of orders 4 and 2')
    """

    def __init__(
        self, source: MatrixData, target: MatrixData, up_to: str, certificate: Certificate | None, evidence: Evidence
    ) -> None:
        self._source, self._target, self._evidence = source, target, evidence
        self.up_to, self.certificate, self.equivalent = up_to, certificate, certificate is not None

    def __bool__(self) -> bool:
        return self.equivalent

    def _answer_for(self, *matrices: MatrixData) -> object:
        return are_equivalent(*matrices, up_to=self.up_to)

    def __repr__(self) -> str:
        return f"{'Equivalent' if self else 'Inequivalent'} up to {self.up_to} ({self._strength()})"

    def reason(self) -> str | None:
        """Name an invariant that separates the matrices, or return ``None`` if they are equivalent.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.C13A().compare(hadamard_matrices.C13B()).reason()
            'their Haagerup multisets differ'
        """
        return None if self else _separation(self._source, self._target, self.up_to)


def compare(source: MatrixData, target: MatrixData, up_to: str, prove: bool | None = None) -> Comparison:
    """Decide equivalence under a notion, and return the answer as users get it."""
    operation, found, evidence = equivalence_up_to(source, target, up_to, prove)
    certificate = None if found is None else Certificate(source, target, operation, found, evidence)
    result = Comparison(source, target, up_to, certificate, evidence)
    return with_near_misses(result, lambda t: compare(source.at(t), target.at(t), up_to), source, target)


def _separation(source: MatrixData, target: MatrixData, up_to: str) -> str:
    if source.phases.n != target.phases.n:
        return f"their orders are {source.phases.n} and {target.phases.n}"
    source, target = estimate(source), estimate(target)
    mine, theirs = source.phases.butson, target.phases.butson
    if mine and theirs and mine.q != theirs.q:
        return f"their dephased entries are roots of unity of orders {mine.q} and {theirs.q}"
    tolerance = source.phases.precision.coarser(target.phases.precision).tolerance
    if not (source.is_exact and target.is_exact):
        # An invariant of the finer matrix could tell apart what the coarser one cannot.
        source, target = source.at(tolerance), target.at(tolerance)
    cost = _REASON_COST
    sizes: list[tuple[str, Callable[[MatrixData], int]]] = [
        ("automorphism groups have orders", lambda data: routes.group(data)[0].order),
        ("Haagerup sets have sizes", lambda data: len(invariants.haagerup_set(data, cost))),
        ("defects are", lambda data: invariants.defect(data, cost)),
    ]
    for words, measure in sizes:
        if (pair := _both(measure, source, target)) and pair[0] != pair[1]:
            return f"their {words} {pair[0]} and {pair[1]}"
    tallies: list[tuple[str, Callable[[MatrixData], Any], float]] = []
    if up_to != "galois":
        tallies.append(("Haagerup multisets", lambda data: invariants.haagerup_multiset(data, cost), 1))
    if up_to in ("monomial", "conjugation"):
        tallies.append(("4-profiles", lambda data: invariants.four_profile(data, cost), source.phases.n))
    for words, measure, scale in tallies:
        if (pair := _both(measure, source, target)) and _differ(pair[0], pair[1], 20 * scale * tolerance + 1e-9):
            return f"their {words} differ"
    return "no dephased form of one is a permutation of a dephased form of the other, by exhaustive search"


def _both(measure: Callable[[MatrixData], Any], source: MatrixData, target: MatrixData) -> tuple[Any, Any] | None:
    try:
        return measure(source), measure(target)
    except (AmbiguousToleranceError, LimitError):
        return None


def _differ(mine: Any, theirs: Any, error: float) -> bool:
    return len(mine) != len(theirs) or any(m != k or abs(x - y) > error for (x, m), (y, k) in zip(mine, theirs))
