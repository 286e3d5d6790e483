"""The ways in which groups of terms of an inner product can cancel."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import chain, combinations, product
from typing import NamedTuple

import numpy as np

from ..exact.elimination import kernel
from ..support.errors import LimitError

_MOST_SUMS, _MOST_UNIONS = 1 << 21, 1 << 16

Terms = tuple[int, ...]
"""Some terms of an inner product, each by its number. Equal numbers are equal values."""


class Arithmetic(NamedTuple):
    """The ``values`` of the terms in doubles. On a sum within ``tolerance`` of 0, ``vanishes`` has the last word."""

    values: list[complex]
    tolerance: float
    vanishes: Callable[[list[int]], bool]


class VanishingUnions(NamedTuple):
    """The least ``unions`` of groups that have the sum 0, as rows of flags.

    Any function of the groups that is constant on the parts of a partition into such unions satisfies ``equations``.
    Of the groups that do not cancel alone, one lies in the fewest unions, and those are the ``options``.
    """

    unions: np.ndarray
    equations: np.ndarray
    options: np.ndarray | None


def _all_sums(values: Sequence[complex], counts: Sequence[int]) -> np.ndarray:
    multiples = (value * np.arange(count + 1) for value, count in zip(values, counts))
    return reduce(np.add.outer, multiples, np.zeros(1)).ravel()


def _vanishing_counts(values: list[complex], counts: list[int], tolerance: float) -> np.ndarray:
    """Return how often to take each value for a sum within the tolerance of 0, by matching two halves."""
    sizes = np.cumsum([0, *(math.log(count + 1) for count in counts)])
    half = int(np.abs(sizes - sizes[-1] / 2).argmin())
    if max(sizes[half], sizes[-1] - sizes[half]) > math.log(_MOST_SUMS):
        raise _too_many()
    left, right = _all_sums(values[:half], counts[:half]), -_all_sums(values[half:], counts[half:])
    # Along a direction that no root of unity shares, few different sums coincide.
    mine, theirs = ((sums * np.exp(1j)).real for sums in (left, right))
    order = np.argsort(theirs)
    low, high = (np.searchsorted(theirs[order], mine + side * tolerance) for side in (-1, 1))
    if (total := int((high - low).sum())) > _MOST_SUMS:
        raise _too_many()
    first = np.repeat(np.arange(len(left)), high - low)
    second = order[np.arange(total) + np.repeat(high - np.cumsum(high - low), high - low)]
    places = (first * len(right) + second)[np.abs(left[first] - right[second]) <= tolerance]
    return np.transpose(np.unravel_index(places[places > 0], [count + 1 for count in counts]))


def _too_many() -> LimitError:
    return LimitError("the terms of an inner product cancel in too many ways to list its affine families")


def vanishing_unions(groups: Sequence[Terms], arithmetic: Arithmetic) -> VanishingUnions:
    """Find all the least sets of these groups of terms whose sum is 0."""
    values, tolerance, vanishes = arithmetic
    places: dict[Terms, list[int]] = {}
    for k, group in enumerate(groups):
        places.setdefault(group, []).append(k)
    sums = [sum((values[term] for term in group), 0j) for group in places]
    left = _vanishing_counts(sums, list(map(len, places.values())), tolerance)
    left = left[np.argsort(left.sum(axis=1), kind="stable")]
    unions: list[list[int]] = []
    while len(left):
        least, left = left[0].tolist(), left[1:]
        if vanishes([term for group, count in zip(places, least) for term in group * count]):
            left = left[(left < least).any(axis=1)]
            if len(unions) + math.prod(map(math.comb, map(len, places.values()), least)) > _MOST_UNIONS:
                raise _too_many()
            unions += (list(chain(*parts)) for parts in product(*map(combinations, places.values(), least)))
    flags: np.ndarray = np.zeros((len(unions), len(groups)), dtype=np.bool_)
    for row, union in zip(flags, unions):
        row[union] = True
    equations = kernel(np.eye(len(groups), dtype=np.int64), flags.T.astype(np.int64))
    unmet = np.flatnonzero(~flags[flags.sum(axis=1) == 1].any(axis=0))
    options = flags[flags[:, unmet[flags[:, unmet].sum(axis=0).argmin()]]] if len(unmet) else None
    return VanishingUnions(flags, equations, options)
