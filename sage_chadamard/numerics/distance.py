"""The one meaning of a tolerance t: two matrices are within t if, dephased at some entry, no two phases differ by more.

A search dephases at an entry of its own choice, so it must look further than t and then judge what it has found here.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..core.constants import WIDEST_SEARCH
from ..core.dephasing import dephase
from .equations import residual

_NARROWING = 1.5
_STEPS, _ENTRIES_AT_ONCE = 200, 1 << 18


def random_error(unit: np.ndarray) -> float:
    """Estimate how far a symmetry is broken by random errors that leave the residual of this matrix."""
    return 6 * residual(unit) / math.sqrt(len(unit))


def narrowing(widest: float, narrowest: float) -> Iterator[float]:
    """Yield tolerances from one to the other, for a search to fall back on where phases run into one another."""
    if (widest := min(widest, WIDEST_SEARCH)) > narrowest:
        yield widest
        steps = min(math.ceil(math.log(widest / narrowest, _NARROWING)), 12)
        yield from (narrowest * (widest / narrowest) ** (k / steps) for k in range(steps - 1, 0, -1))
    yield narrowest


def centred(angles: np.ndarray) -> np.ndarray:
    """Remove the means of the rows and of the columns, which is the rephasing of least squares."""
    angles = angles - angles.mean(axis=-1, keepdims=True)
    return angles - angles.mean(axis=-2, keepdims=True)


def difference(unit: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the angles between two matrices that are close up to rephasing."""
    return centred(np.angle(dephase(unit / other)))


def deviations(angles: np.ndarray) -> np.ndarray:
    """Return, for each pivot, the largest of the angles when they are dephased there."""
    table = np.empty_like(angles)
    for row, line in enumerate(angles):
        ratios = angles - line
        above, below = ratios.max(axis=1, keepdims=True) - ratios, ratios - ratios.min(axis=1, keepdims=True)
        table[row] = np.maximum(above, below).max(axis=0)
    return table


def best_pivot(angles: np.ndarray) -> tuple[tuple[int, int], float]:
    """Return the pivot at which the dephased angles are least, and the largest of them there."""
    table = deviations(angles)
    row, column = divmod(int(table.argmin()), len(table))
    return (row, column), float(table[row, column])


def brought_within(angles: np.ndarray, free: Callable[[np.ndarray], np.ndarray], tolerance: float) -> np.ndarray | None:
    """Change ``angles`` in the directions that ``free`` projects a stack of arrays on, to be within the tolerance.

    ``None`` shows that it cannot be done. Where neither is shown, the result is the best that was met.

    For each pivot this minimises, by projected gradients with momentum, the distance between the changed angles and
    the box of arrays that are within the tolerance there. What is left is orthogonal to all changes, so if its product
    with the angles is more than any array in the box could give, that pivot is ruled out.
    """

    def fixed(arrays: np.ndarray) -> np.ndarray:
        return (arrays := centred(arrays)) - free(arrays)

    n, wanted = len(angles), fixed(angles[None])
    pivots = np.argsort(deviations(wanted[0]), axis=None)[: max(_ENTRIES_AT_ONCE // n**2, 4)]
    rows, columns = divmod(pivots, n)
    bounds = tolerance * ((np.arange(n) != rows[:, None])[:, :, None] & (np.arange(n) != columns[:, None])[:, None])
    is_partial = len(pivots) < n * n and (wanted**2).sum() <= tolerance * np.abs(wanted).sum()
    point = ahead = np.zeros(bounds.shape)
    best, least = wanted[0], math.inf
    for step in range(_STEPS):
        left = wanted - fixed(ahead)
        changed, each = ahead + left, np.arange(len(rows))
        dephased = changed - changed[each, rows, None]
        sizes = np.abs(dephased - dephased[each, :, columns, None]).max(axis=(1, 2))
        if sizes.min() < least:
            best, least = changed[sizes.argmin()], sizes.min()
        if least <= 0.98 * tolerance:
            break
        alive = (left * wanted).sum(axis=(1, 2)) <= (np.abs(left) * bounds).sum(axis=(1, 2))
        if not alive.any():
            return best if is_partial else None
        before, point = point, np.clip(changed, -0.96 * bounds, 0.96 * bounds)
        ahead = point + step / (step + 3) * (point - before)
        rows, columns, bounds, point, ahead = (part[alive] for part in (rows, columns, bounds, point, ahead))
    return best
