"""The strength of an answer: a proof, or the tolerance that it rests on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from ..core import butson
from ..core.precision import Precision
from ..exact.precise import MARGIN
from ..numerics.tolerance_range import WIDEST_TOLERANCE, stable_range
from ..support.display import strength
from ..support.saving import saved, saved_by
from .matrix_data import MatrixData

R = TypeVar("R", bound="Result")
S = TypeVar("S", bound="Surrounded")


class Evidence(NamedTuple):
    """What an answer rests on. No ``precision`` means a proof.

    A numerical search also records its ``question``, the ``matrices`` that it was about and its ``answer``, so that it
    can be repeated at other tolerances. ``deviation`` is the largest angle by which a map that it found misses.
    """

    precision: Precision | None = None
    deviation: float = 0.0
    question: str | None = None
    matrices: Sequence[MatrixData] = ()
    answer: object = None

    def tolerance_range(self, answer_for: Callable[..., object]) -> tuple[float, float] | None:
        if self.precision is None:
            return None
        if self.question is None:
            return self.precision.tolerance, self.precision.ceiling
        roots = [data.phases.butson for data in self.matrices]
        orders = {found.q for found in roots if found is not None}

        def holds(tolerance: float) -> bool:
            again = [data.at(tolerance) for data in self.matrices]
            now = {data.phases.butson.q if data.phases.butson else None for data in again}
            return (None not in roots and len(orders) == 1 and now == orders) or answer_for(*again) == self.answer

        widest = min([WIDEST_TOLERANCE, *(butson.widest_tolerance(q) for q in orders if None not in roots)])
        deviation = max([self.deviation, *(found.misfit for found in roots if found is not None)])
        return stable_range(holds, self.precision, deviation, widest)


_SAVED = "precision", "deviation", "question", "subjects", "answer"
saved_by("evidence", lambda self: dict(zip(_SAVED, self)), lambda f: Evidence(*(f[k] for k in _SAVED)))(Evidence)

PROVED = Evidence()


def of_entries(tolerance: float | None) -> Evidence:
    """Return the evidence of a computation on exact entries, or on high-precision ones with this tolerance."""
    return PROVED if tolerance is None else Evidence(Precision(tolerance, tolerance * MARGIN))


def of_exact_matrices(*matrices: MatrixData) -> Evidence | None:
    """Return the evidence of a computation on the exact entries of these matrices, or ``None`` if one has none."""
    tolerances = [data.exact.tolerance or 0.0 for data in matrices if data.exact is not None]
    return of_entries(max(tolerances, default=0) or None) if len(tolerances) == len(matrices) else None


def of_roots(*matrices: MatrixData) -> Evidence | None:
    """Return the evidence of a computation on the exponents of Butson classes, unless they come from doubles."""
    return of_exact_matrices(*(data for data in matrices if data.guarantee is None))


def weakest(parts: Sequence[Evidence]) -> Evidence:
    """Return the evidence for an answer that needs all of these: a proof only if each is one."""
    numerical = [part for part in parts if part.precision is not None]
    if not numerical:
        return PROVED
    coarsest = max(numerical, key=lambda part: part.precision or ())
    return coarsest._replace(deviation=max(part.deviation for part in numerical))


class Surrounded:
    """A result that can tell what lies nearby: a near miss or a special matrix. That is found when it is wanted."""

    _look: Callable[[], Any] | None = None

    @cached_property
    def _nearby(self) -> Any:
        return self._look and self._look()


def surrounded(result: S, look: Callable[[], Any]) -> S:
    """Give a new result its way to look around, and return it."""
    result._look = look
    return result


def nearby(result: Surrounded) -> Any:
    """Return what lies beside a result, or ``None``."""
    return result._nearby


class Result(Surrounded):
    """An answer that says whether it is proved or numerical."""

    _evidence: Evidence

    @property
    def proved(self) -> bool:
        """Whether the answer was established in exact arithmetic, or follows from an existence proof."""
        return self._evidence.precision is None

    @property
    def tolerance(self) -> float | None:
        """The angle in radians below which phases were taken as equal, or ``None`` for a proved answer."""
        return None if self._evidence.precision is None else self._evidence.precision.tolerance

    @property
    def distance(self) -> float | None:
        """How far in radians the phases are from the Hadamard matrix answered for, or ``None`` if it is the input.

        It is set where a solver has stopped so near a singular point that its phases are far worse than its residual.
        """
        return (self._evidence.precision and self._evidence.precision.distance) or None

    def tolerance_range(self) -> tuple[float, float] | None:
        """Return tolerances between which the answer stays the same, or ``None`` for a proved answer.

        The ends are found by asking again, which costs about ten times the answer itself.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> A = hadamard_families["F4_1"](1e-9).automorphisms()
            >>> low, high = A.tolerance_range()
            >>> A.order(), low < 1e-13 < 1e-9 < high < 1e-7
            (16, True)
        """
        if "_range" not in vars(self):
            self._range = self._evidence.tolerance_range(self._answer_for)
        return self._range

    def _answer_for(self, *matrices: MatrixData) -> object:
        """Ask the same question of other matrices. Each result whose evidence has a ``question`` defines this."""
        raise NotImplementedError

    def _strength(self) -> str:
        return "; ".join(filter(None, [strength(self.tolerance, self.distance), str(self._nearby or "")]))


@saved("count", "evidence", nearby="_nearby")
class Count(int, Result):
    """An integer that also has ``proved`` and ``tolerance``. Beside a special matrix its ``repr`` says so."""

    __str__ = int.__repr__

    def __repr__(self) -> str:
        return f"{self} ({self._strength()})" if self._nearby else str(self)


@saved("values", "evidence")
class Values(tuple, Result):
    """A tuple that also has ``proved`` and ``tolerance``."""


def labelled(kind: type, value: Any, evidence: Evidence) -> Any:
    """Return a value as a ``Count`` or as ``Values``, resting on this evidence."""
    return resting_on(kind(value), evidence)


def resting_on(result: R, evidence: Evidence) -> R:
    """Give a new result its evidence, and return it."""
    result._evidence = evidence
    return result


def evidence_of(result: Result) -> Evidence:
    """Return what a result rests on."""
    return result._evidence


def strength_of(result: Result) -> str:
    """Return the words that a result shows in brackets: that it is proved, or its tolerance."""
    return result._strength()
