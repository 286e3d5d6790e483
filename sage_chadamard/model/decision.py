"""The one place where a numerical search becomes a Yes, a No or a refusal. Read ``decide``.

A search is a generator. It is given a ``Precision`` and the matrices, and tries one width after another, from wide to
narrow. At each it yields a ``Fit``, or that the width is ``Exhausted``, or nothing if the phases are too dense.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from ..core.constants import AT_ANY_PIVOT, OF_A_SYMMETRY
from ..core.pivot_search import Unsettled
from ..core.precision import Precision
from ..numerics.distance import random_error
from ..numerics.tolerance_range import refusal
from .accuracy import estimate, provisional
from .evidence import PROVED, Evidence
from .matrix_data import MatrixData


class Fit(NamedTuple):
    """An ``answer`` that holds to this ``distance``. If that is only an upper bound, ``least`` is a lower one."""

    answer: Any
    distance: float
    least: float = math.inf


class Exhausted(NamedTuple):
    """Nothing fits within ``margin``, at any pivot; an infinite one is a proof.

    For a group or a count, nothing fits beyond the ``answer``.
    """

    margin: float
    answer: Any = None


Outcomes = Iterator[Fit | Exhausted]
Search = Callable[..., Outcomes]


def decide(
    question: str,
    search: Search,
    *matrices: MatrixData,
    spelled: Callable[[Any], object] | None = None,
    of_images: bool = False,
) -> tuple[Any, Evidence]:
    """Return the answer of a search, which is ``None`` for a No, and its evidence with the matrices as they were taken.

    - A fit within the tolerance is a Yes. The tolerance is at least the sum of the radii.
    - A width that is exhausted and covers the tolerance is a No, unless a fit lies in the band up to the ceiling.
    - Anything else raises ``AmbiguousToleranceError``, in the words of the ``question``. It lists the answers at other
      tolerances, if there is a way for them to be ``spelled``.

    Matrices are ``of_images`` if one is the transpose or the conjugate of the other.
    """
    taken = [*map(provisional, matrices)]
    if reaches := [data.phases.precision.reach(data.phases.n) for data in taken if data.can_wait]:
        # An answer that is the same for every radius that the matrices might have needs no estimate.
        precision = coarsest(taken)
        reach = max(*reaches, precision.ceiling, OF_A_SYMMETRY * precision.tolerance)
        outcome = next(search(Precision(precision.tolerance, reach, *precision[2:]), *taken), None)
        if outcome and (_covers(outcome, reach / AT_ANY_PIVOT) or _is_yes(outcome, precision)):
            return outcome.answer, Evidence(precision, 0.0, None, taken)
        taken = [*map(estimate, taken)]
    try:
        outcome = _decided(search, taken, of_images)
    except Unsettled:
        ask = spelled and (lambda t: spelled(_decided(search, [data.at(t) for data in taken], of_images).answer))
        raise refusal(question, coarsest(taken), ask) from None
    return outcome.answer, PROVED if _covers(outcome, math.inf) else Evidence(coarsest(taken), matrices=taken)


def _decided(search: Search, matrices: Sequence[MatrixData], of_images: bool) -> Fit | Exhausted:
    precision, is_in_doubt = _between_images(matrices[0]) if of_images else coarsest(matrices), False
    for outcome in search(precision, *matrices):
        if _is_yes(outcome, precision) or (_covers(outcome, precision.least_margin) and not is_in_doubt):
            return outcome
        is_in_doubt |= isinstance(outcome, Fit) and min(outcome.distance, outcome.least) <= precision.ceiling
    raise Unsettled


def _is_yes(outcome: Fit | Exhausted, precision: Precision) -> bool:
    return isinstance(outcome, Fit) and outcome.distance <= precision.tolerance


def _covers(outcome: Fit | Exhausted, margin: float) -> bool:
    return isinstance(outcome, Exhausted) and outcome.margin >= 0.999 * margin


def coarsest(matrices: Sequence[MatrixData]) -> Precision:
    """Return the precision at which these matrices are compared."""
    return reduce(Precision.coarser, [data.phases.precision for data in matrices])


def _between_images(data: MatrixData) -> Precision:
    """If a matrix is within t of one that equals its image, then so is its image, but perhaps at another pivot."""
    precision = data.phases.precision
    if precision.distance:
        return precision
    low = precision.tolerance
    widest = (1 + AT_ANY_PIVOT) * low
    if precision.is_given:
        low = max(2 * low, min(random_error(data.phases.unit), widest))
    return precision._replace(tolerance=low, ceiling=max(precision.ceiling, widest))


def moment_reach(data: MatrixData) -> float:
    """Return how far the Haagerup moments of a matrix may be from those of any that it is not plainly apart from.

    Matrices whose moments differ by more than the sum of this need no search. Moments move no more than the Haagerup
    products do, and conjugating and transposing do not change them.
    """
    precision = (data := data.estimate or provisional(data)).phases.precision
    return AT_ANY_PIVOT * (precision.reach(data.phases.n) if data.is_open else precision.ceiling) + 1e-11
