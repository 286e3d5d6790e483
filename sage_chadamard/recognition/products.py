"""The names of the Kronecker products of known matrices that a matrix may be equivalent to."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import chain, islice

import numpy as np

from ..definitions import known
from ..definitions.classical import prime_power
from ..invariants.haagerup import MOMENTS

# Each real matrix up to this order is among the listed ones.
_ALL_REAL_LISTED = 12
_MOST = 10_000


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
    subjects = {name: known.matrix(name, n) for name in names}
    return {
        name: subject.moments() * MOMENTS
        for name, subject in subjects.items()
        if q is None or (subject.phases.butson and q % subject.phases.butson.q == 0)
    }


def _factorisations(n: int, least: int) -> Iterator[tuple[int, ...]]:
    for size in (size for size in range(least, n + 1) if n % size == 0):
        yield from [(n,)] if size == n else ((size, *rest) for rest in _factorisations(n // size, size))


def names(n: int, q: int | None, moments: np.ndarray, reach: float) -> list[str]:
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
