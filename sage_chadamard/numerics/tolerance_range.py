"""Whether a numerical answer is settled by the input, and over which tolerances it stays the same."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

from ..core.pivot_search import Unsettled
from ..core.precision import Precision
from ..support.errors import AmbiguousToleranceError

WIDEST_TOLERANCE = 0.5
_NARROWEST_TOLERANCE = 1e-16


def refusal(question: str, precision: Precision, ask: Callable[[float], object] | None) -> AmbiguousToleranceError:
    """Return the error for an unsettled question, with the answers that ``ask`` gives at tolerances nearby."""
    low, high = precision.tolerance, precision.ceiling
    answers: dict[object, float] = {}
    for tolerance in dict.fromkeys([low, high, low / 4, high * 4, low / 16, high * 16]):
        if ask and len(answers) < 2 and precision.floor <= tolerance <= WIDEST_TOLERANCE:
            with suppress(Unsettled):
                answers.setdefault(ask(tolerance), tolerance)
    return ambiguity(question, sorted(answers.items(), key=lambda pair: pair[1]), low)


def ambiguity(question: str, answers: list[tuple[object, float]], tolerance: float) -> AmbiguousToleranceError:
    """Return the error for a question that the input does not settle, with each answer and its tolerance."""
    choices = "; ".join(f"{answer} at tolerance {selecting:.4g}" for answer, selecting in answers)
    if len(answers) < 2:
        crowded = f"at tolerance {tolerance:.3g} its phases are too noisy, or run into one another"
        choices = f"{crowded}; {choices}" if choices else crowded
    return AmbiguousToleranceError(
        f"the input does not settle {question}: {choices}. Give a tolerance, or more precise entries", answers
    )


def stable_range(
    holds: Callable[[float], bool], precision: Precision, deviation: float, widest: float = WIDEST_TOLERANCE
) -> tuple[float, float]:
    """Return tolerances on either side of the one used at which the answer was found to be the same.

    The upper end is within a factor of 2 of where the answer changes, or is ``widest``.
    """

    def same(tolerance: float) -> bool:
        try:
            return holds(tolerance)
        except (Unsettled, AmbiguousToleranceError):
            return False

    # Other generators than those found may fit less tightly, hence the margin.
    low = max(4 * deviation, 1.01 * precision.floor, _NARROWEST_TOLERANCE)
    while low < precision.tolerance and not (same(low) and same(min(2 * low, precision.tolerance))):
        low *= 4
    high, beyond = precision.tolerance, widest
    while beyond > 2 * high:
        middle = math.sqrt(high * beyond)
        high, beyond = (middle, beyond) if same(middle) else (high, middle)
    return min(low, precision.tolerance), high
