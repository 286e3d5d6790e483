"""The proof that no vectors are missing. Read ``enclosures``.

The compiled cover drops the boxes of angles that hold no solution. Krawczyk's test shows that a box round a vector
holds exactly one. Both hold for every Hadamard matrix whose entries are within a ``radius`` of those given.
"""

from __future__ import annotations

import logging
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..kernels import _cover
from ..support.progress import Progress
from ..support.threads import add_up
from .solutions import Solutions, linearised, nearest

_log = logging.getLogger(__name__)

LARGEST_ORDER = _cover.LARGEST_ORDER
ROUNDING = 1e-10
"""Added to every bound. No number in a proof is off by a hundredth of this."""

# At the first level there are enough boxes to share out. From the second on, what is left lies near solutions.
_SHARED, _NEAR, _DEEPEST = 2, 8, 20
_MOST_BOXES, _ENOUGH_BOXES, _TASKS, _STARTS = 400_000, 30_000, 512, 100
# What is left is gathered round each vector within this, and elsewhere in the cells of a grid of this mesh.
_CLUSTER = 0.15


class Enclosures(NamedTuple):
    """Boxes that together hold all solutions: their centres, and for each the sum of its half-widths.

    ``proofs`` has a half-width for each vector found, within which there is exactly one solution, or 0.
    """

    centres: np.ndarray
    widths: np.ndarray
    proofs: np.ndarray
    is_complete: bool


def krawczyk(unit: np.ndarray, radius: float, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return for each vector two half-widths. The outer box has one solution, in the inner one; or the outer is 0.

    The first equation follows from the others for a Hadamard matrix, and is left out.
    """
    n, (errors, slopes) = len(unit), (part[:, 1:] for part in linearised(unit, angles))
    inverse = np.linalg.pinv(slopes) if len(angles) else slopes
    sizes, slack = np.sqrt(np.abs(errors + n)), n * radius + ROUNDING

    def through_inverse(bounds: np.ndarray) -> np.ndarray:
        return np.einsum("mij,mj->mi", np.abs(inverse), bounds).max(axis=1)

    step = through_inverse(np.abs(errors) + slack * (2 * sizes + slack))
    # The Jacobian's rows change by at most this for each radian by which the terms turn.
    growth = np.maximum(through_inverse(2 * (n - 1) * (n + sizes)), 1)
    outer = np.minimum(0.5 / growth, 0.1)
    mismatch = np.abs(np.eye(n - 1) - inverse @ slopes).sum(axis=2).max(axis=1)
    contraction = mismatch + growth * (outer + radius + ROUNDING) + ROUNDING
    holds = step + contraction * outer < 0.99 * outer
    return outer * holds, np.where(holds, step / np.maximum(1 - contraction, ROUNDING) + ROUNDING, 0)


def _refined(unit: np.ndarray, radius: float, boxes: np.ndarray, start: int, goal: int) -> np.ndarray | None:
    """Return the boxes of a deeper level that may hold a solution, or ``None`` if they are too many."""
    n, parts = len(unit), np.array_split(boxes, min(max(len(boxes) // 4, 1), _TASKS))
    matrix, kept = np.ascontiguousarray(unit).view(float), [b""] * len(parts)

    def refine(k: int, count: np.ndarray) -> None:
        if count[0] <= _MOST_BOXES:
            kept[k] = _cover.refined(matrix, n * radius + ROUNDING, parts[k], start, goal, _MOST_BOXES)
            count += len(kept[k]) // (4 * (n - 1))

    with Progress("covering the torus", len(parts)) as progress:
        total = np.zeros(1, dtype=np.int64)
        add_up(((1, partial(refine, k)) for k in range(len(parts))), total, len(parts), progress)
    return None if total[0] > _MOST_BOXES else np.frombuffer(b"".join(kept), dtype=np.int32).reshape(-1, n - 1)


def _centres(boxes: np.ndarray, level: int) -> np.ndarray:
    return (2 * boxes + 1) * (math.pi / 2**level)


def enclosures(unit: np.ndarray, radius: float, found: Solutions) -> Enclosures | None:
    """Cover the torus, adding to ``found`` what it lacks. ``None`` means that too much could not be ruled out.

    Boxes are halved until each lies in the outer box of a vector. Those that never do are gathered into clusters.
    """
    n, level = len(unit), _NEAR
    shared = _refined(unit, radius, np.zeros((1, n - 1), dtype=np.int32), 0, _SHARED)
    if shared is None or (boxes := _refined(unit, radius, shared, _SHARED, _NEAR) if len(shared) else shared) is None:
        return None
    outer, inner = krawczyk(unit, radius, found.angles)
    while not found.has_continuum:
        _log.info("order %d: %d boxes are left at level %d, beside %d vectors", n, len(boxes), level, len(outer))
        centres, width = _centres(boxes, level), math.pi / 2**level
        places, apart = nearest(centres, found.angles)
        # The boxes furthest from all known vectors are the likeliest to hold others.
        far = centres[np.argsort(-apart)[: (apart > 4 * width).sum()]]
        if len(far) and found.add(np.r_[far[:_STARTS], far[_STARTS :: 1 + len(far) // _STARTS]]):
            found.add_images()
            outer, inner = krawczyk(unit, radius, found.angles)
            continue
        boxes = boxes[apart + width + ROUNDING > (outer[places] if len(outer) else 0)]
        is_last = not len(boxes) or (len(boxes) > _ENOUGH_BOXES and level > _NEAR) or level == _DEEPEST
        if is_last or (deeper := _refined(unit, radius, boxes, level, level + 1)) is None:
            return _gathered(found.angles, outer, inner, _centres(boxes, level), width)
        boxes, level = deeper, level + 1
    return None


def _gathered(angles: np.ndarray, outer: np.ndarray, inner: np.ndarray, left: np.ndarray, width: float) -> Enclosures:
    places, apart = nearest(left, angles)
    starts = np.round(left / _CLUSTER) * _CLUSTER
    starts[apart < _CLUSTER] = angles[places[apart < _CLUSTER]]
    bases, clusters = np.unique(starts, axis=0, return_inverse=True)
    low, high = np.full(bases.shape, np.inf), np.full(bases.shape, -np.inf)
    for extreme, bounds in ((np.minimum, low), (np.maximum, high)):
        extreme.at(bounds, clusters.ravel(), (left - starts + math.pi) % math.tau - math.pi)
    centres = np.concatenate([angles[outer > 0], bases + (low + high) / 2])
    widths = np.r_[inner[outer > 0] * angles.shape[1], ((high - low) / 2 + width).sum(axis=1)]
    return Enclosures(centres, widths, outer, not len(left) and bool(outer.all()) and _are_disjoint(angles, inner))


def _are_disjoint(angles: np.ndarray, inner: np.ndarray) -> bool:
    apart = np.abs((angles[:, None] - angles + math.pi) % math.tau - math.pi).max(axis=2, initial=0)
    return bool((apart + np.eye(len(angles)) > inner[:, None] + inner).all())
