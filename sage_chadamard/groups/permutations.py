"""Sage permutation groups, and the actions of automorphisms that they are built from."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.graph import Permutation
from ..exact import runtime
from .session import is_gap_object

Pair = tuple[list[int], list[int]]
"""A row permutation and a column permutation, 0-based. They are lists, since numpy reads a tuple as several indices."""


def as_pair(permutation: Permutation) -> Pair:
    """Split a permutation of all 2n lines into one of the rows and one of the columns."""
    n = len(permutation) // 2
    return permutation[:n], [v - n for v in permutation[n:]]


def as_permutation(element: Any, n: int) -> Permutation:
    """Accept a pair (p, q), or an element of a Sage or GAP group on rows 1..n and columns n+1..2n."""
    try:
        if is_gap_object(element) and element.IsPerm():
            size = max(int(element.LargestMovedPoint()), 2 * n)
            images = [int(v) - 1 for v in element.ListPerm(size)]
        elif runtime.is_sage_object(element) and not is_gap_object(element):
            moved = set(element.parent().domain())
            images = [int(element(v)) - 1 if v in moved else v - 1 for v in range(1, 2 * n + 1)]
        else:
            rows, columns = element
            images = [int(v) for v in rows] + [n + int(v) for v in columns]
    except (TypeError, ValueError, AttributeError):
        images = []
    if sorted(images[:n]) + sorted(images[n:]) != list(range(2 * n)):
        raise ValueError(f"expected a permutation of {n} rows paired with one of {n} columns, not {element!r:.80}")
    return images


def sage_group(generators: Iterable[Permutation], degree: int) -> Any:
    """Return the Sage group of these permutations, whose points count from 0 here and from 1 there."""
    runtime.require_sage("a Sage permutation group", runtime.GROUPS)
    from sage.groups.perm_gps.permgroup import PermutationGroup

    images = [[image + 1 for image in generator] for generator in generators] or [list(range(1, degree + 1))]
    return PermutationGroup(images, domain=list(range(1, degree + 1)), canonicalize=False)


def action(generators: list[Permutation], n: int, on: str) -> Any:
    """Return the Sage group of some automorphisms as they act on the rows, the columns, both, or the entries."""
    if on == "rows and columns":
        return sage_group(generators, 2 * n)
    pairs = [as_pair(generator) for generator in generators]
    if on in ("rows", "columns"):
        return sage_group((pair[on == "columns"] for pair in pairs), n)
    if on == "entries":
        return sage_group(([n * i + j for i in rows for j in columns] for rows, columns in pairs), n * n)
    raise ValueError(f"on must be 'rows and columns', 'rows', 'columns' or 'entries', not {on!r}")


def monomial_exponents(exponents: np.ndarray, q: int, permutation: Permutation) -> tuple[list[int], list[int]]:
    """Return r and c with exponents[i, j] = r[i] + exponents[p[i], q[j]] - c[j] modulo q."""
    rows, columns = as_pair(permutation)
    ratios = exponents - exponents[np.ix_(rows, columns)]
    return (ratios[:, 0] % q).tolist(), ((ratios[0, 0] - ratios[0]) % q).tolist()


def monomial_group(exponents: np.ndarray, q: int, generators: list[Permutation]) -> Any:
    """Return the monomial automorphisms acting on the 2nq multiples of rows and columns by q-th roots of unity."""
    size = 2 * len(exponents)
    lifts = [(list(range(size)), [1] * size)]
    for generator in generators:
        left, right = monomial_exponents(exponents, q, generator)
        lifts.append((generator, left + right))
    images = ([q * g[v] + (k + shifts[v]) % q for v in range(size) for k in range(q)] for g, shifts in lifts)
    return sage_group(images, size * q)
