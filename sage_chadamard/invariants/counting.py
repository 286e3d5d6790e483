"""Counting numerical values that are known only to a tolerance, and the cap on how many."""

from __future__ import annotations

import numpy as np

from ..core.constants import COUNTING_MARGIN
from ..core.precision import Precision
from ..numerics.tolerance_range import ambiguity
from ..support.errors import LimitError

MAX_COST = 20_000_000


def check_cost(what: str, cost: int, max_cost: int) -> None:
    """Raise ``LimitError`` before any work is done, if it would cost more than the user allows."""
    if cost > max_cost:
        raise LimitError(
            f"{what} has a cost of {cost:,}, above the cap of {max_cost:,}; "
            "lift it with max_cost= (--max-cost in a shell)"
        )


def narrowed(precision: Precision) -> Precision:
    """Return the top of the search's window of tolerances, which is what the counts here must be stable over."""
    return precision._replace(tolerance=max(precision.tolerance, precision.ceiling / COUNTING_MARGIN))


def tally(
    values: np.ndarray, weights: np.ndarray | None, precision: Precision, scale: float, what: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct values in increasing order, and their counts. Errors are ``scale`` times the tolerance."""
    order = np.argsort(values)
    ordered = values[order]
    gaps, radius = np.diff(ordered), precision.tolerance * scale
    starts = np.flatnonzero(np.concatenate([[True], gaps > radius]))
    ends = np.append(starts[1:], len(ordered)) - 1
    fewest = int((gaps > precision.ceiling * scale).sum()) + 1
    if fewest != len(starts):
        answers = [(len(starts), precision.tolerance), (fewest, precision.ceiling)]
        raise ambiguity(f"the number of {what}", [(f"{count} values", at) for count, at in answers], radius)
    if (ordered[ends] - ordered[starts]).max() > 2 * radius:
        raise ambiguity(f"the number of {what}", [], precision.tolerance)
    counts = ends - starts + 1 if weights is None else np.add.reduceat(weights[order], starts)
    return ordered[(starts + ends) // 2], counts


def tally_moduli(moduli: np.ndarray, precision: Precision, scale: float, what: str) -> tuple[tuple[float, int], ...]:
    """As ``tally``, with each value rounded to the digits that can be trusted."""
    values, counts = tally(moduli, None, precision, scale, what)
    digits = min(10, max(0, int(-np.log10(precision.tolerance * scale))))
    return tuple((round(value, digits), count) for value, count in zip(values.tolist(), counts.tolist()))
