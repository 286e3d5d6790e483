"""All classes of Butson matrices BH(n, q). ``docs/enumeration.md`` has the method, and why it is complete."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..classification.results import EquivalenceClass
from ..classification.store import opened_to_write
from ..classification.workers import WorkerPool
from ..definitions.literature import published_count
from ..equivalence.notions import check_notion
from ..kernels._enumeration import LARGEST_N, LARGEST_Q
from ..support.arguments import MAX_ORDER, whole_number
from ..support.errors import EnumerationError, LimitError
from .checkpoints import Checkpoints
from .rectangles import Cell, free_memory
from .results import Census, DoubleCount, Enumeration, enumeration
from .run import Run, of_order_one


def enumerate_butson(
    n: int,
    q: int,
    up_to: str = "monomial",
    jobs: int = 1,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    *,
    depth: int | None = None,
    confirm: bool = False,
) -> Enumeration:
    """Return every class of Hadamard matrices of order n whose entries are q-th roots of unity.

    The count is checked by double counting in exact rationals, and ``EnumerationError`` is raised if that fails.

    INPUT:

    - ``n``, ``q`` -- at most 32 and 64, unless a theorem rules the matrices out
    - ``up_to``, ``jobs``, ``executor`` -- as for ``classify``
    - ``store`` -- a class store to add the classes to, and to resume from. Its other classes are not returned.
    - ``depth`` -- the number of rows of the seeds, from 2 to n. It changes the time and the representatives.
    - ``confirm`` -- whether to make a second run from seeds of another depth, which must give the same classes

    OUTPUT: a tuple of classes as from ``classify``, by falling group order and then by key. Each has an exact
    ``representative``, and its ``size`` is the number of monomial classes in it. The tuple's ``census`` has the totals.

    EXAMPLES::

        >>> from sage_chadamard import enumerate_butson
        >>> classes = enumerate_butson(9, 3)
        >>> [c.order for c in classes], classes.census.matrices
        ([3888, 972, 972], 39364401173529600)
        >>> len(enumerate_butson(8, 4, up_to="act", confirm=True))
        10
        >>> enumerate_butson(7, 4).census.theorem
        "by Lam and Leung's theorem no 7 roots add up to 0, since 7 is not a sum of primes that divide 4"
    """
    with enumerated(n, q, up_to, jobs, executor, store, depth, confirm) as (census, classes):
        return enumeration(classes, census)


@contextmanager
def enumerated(
    n: int,
    q: int,
    up_to: str,
    jobs: int,
    executor: Any,
    path: str | os.PathLike[str] | None,
    depth: int | None,
    confirm: bool,
) -> Iterator[tuple[Census, Iterable[EquivalenceClass]]]:
    """Run the enumeration, and give its totals and its classes, which are read from the disk one at a time."""
    cell = Cell(whole_number(n, "n"), whole_number(q, "q"))
    check_notion(up_to)
    if depth is not None and (depth := whole_number(depth, "depth", min(2, cell.n))) > cell.n:
        raise ValueError(f"depth must be at most n = {cell.n}, not {depth}")
    theorem = obstruction(*cell)
    if not theorem and (cell.n > LARGEST_N or cell.q > LARGEST_Q):
        raise LimitError(f"{cell} is past the limits of the enumeration, which are n = {LARGEST_N} and q = {LARGEST_Q}")
    with WorkerPool(jobs, executor) as pool, opened_to_write(path, up_to) as store:
        if theorem:
            yield Census(*cell, up_to, 0, 0, 0, theorem, (), (), None), ()
        elif cell.n == 1:
            checkpoints = of_order_one(cell, store, path is not None)
            yield _census(cell, up_to, checkpoints, 1, []), checkpoints.classes()
        else:
            depths = _depths(cell, depth, confirm)
            try:
                runs = [Run(cell, rows, pool, store, path is not None) for rows in depths]
            finally:
                free_memory()
            checks = [check for run in runs for check in run.checks]
            yield _census(cell, up_to, runs[0].checkpoints, depths[0], checks), runs[0].checkpoints.classes()


def _depths(cell: Cell, depth: int | None, confirm: bool) -> list[int]:
    """By default a seed has just enough rows for most of its columns to differ, so that its group is small."""
    usual = 2
    while usual < cell.n // 2 and 2 * cell.q ** (usual - 1) < 5 * cell.n:
        usual += 1
    first = depth or usual
    others = [rows for rows in (usual, usual + 1) if rows != first and rows <= cell.n]
    return [first, *others[:1]] if confirm else [first]


def _census(cell: Cell, up_to: str, checkpoints: Checkpoints, depth: int, checks: list[DoubleCount]) -> Census:
    """Compare a run with the others of its cell in the store and with the literature, and return its totals."""
    (n, q), others, published = cell, checkpoints.other_runs(), published_count(*cell)
    for other, differences in others:
        if differences:
            raise EnumerationError(
                f"the count of {cell} fails its check, so none is given: {differences} of its classes came from just "
                f"one of the runs with seeds of {depth} and of {other} rows"
            )
    if published and published.classes != checkpoints.found:
        raise EnumerationError(
            f"{cell} came to {checkpoints.found} classes, "
            f"but {published.classes} are published in {published.reference}"
        )
    # Pairs of monomial matrices act modulo scalars, and the stabiliser of a matrix is its group.
    matrices = int(math.factorial(n) ** 2 * q ** (2 * n - 1) * checkpoints.mass())
    depths = (depth, *(other for other, _ in others))
    totals = checkpoints.class_count(), checkpoints.found, matrices
    return Census(n, q, up_to, *totals, None, depths, tuple(checks), published.reference if published else None)


def obstruction(n: int, q: int) -> str | None:
    """Return a theorem by which there is no BH(n, q), or ``None`` if none of ours applies."""
    if not 1 < n <= MAX_ORDER:
        return None
    if q == 2 and n > 2 and n % 4:
        return "the order of a real Hadamard matrix is 1, 2 or a multiple of 4"
    # Every divisor above 1 is a sum of prime ones, so they need not be told apart.
    divisors = [d for d in range(2, n + 1) if q % d == 0]
    weights = {0}
    for weight in range(2, n + 1):
        if any(weight - d in weights for d in divisors):
            weights.add(weight)
    if n not in weights:
        return f"by Lam and Leung's theorem no {n} roots add up to 0, since {n} is not a sum of primes that divide {q}"
    return None
