"""All classes of Butson matrices BH(n, q). ``docs/background/enumeration.md`` has the method, and why it is complete.

The functions here check the question, make one ``Run`` or two, and compare the totals with the literature.
"""

from __future__ import annotations

import hashlib
import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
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
from .rectangles import Cell, Tally, find_of, free_memory
from .results import Census, DoubleCount, Enumeration, enumeration
from .runs import AnyRecord, Position, Record, Run
from .tallies import Count, opened_counts

Path = str | os.PathLike[str]


def enumerate_butson(
    n: int,
    q: int,
    up_to: str = "monomial",
    jobs: int = 1,
    executor: Any = None,
    store: Path | None = None,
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


def iterate_butson(
    n: int,
    q: int,
    up_to: str = "monomial",
    jobs: int = 1,
    executor: Any = None,
    store: Path | None = None,
    *,
    depth: int | None = None,
    confirm: bool = False,
) -> Iterator[EquivalenceClass]:
    """Yield the classes of ``enumerate_butson`` one at a time, in memory that does not grow with their number.

    They wait on the disk until the whole enumeration has passed its checks, so the first takes the longest to come.

    INPUT: as for ``enumerate_butson``

    OUTPUT: an iterator of classes, in the same order

    EXAMPLES::

        >>> from sage_chadamard import iterate_butson
        >>> sum(c.representative.defect() == 0 for c in iterate_butson(9, 6))
        2
    """
    # Bad arguments are refused now, and not at the first class.
    _question(n, q, up_to, depth)

    def classes() -> Iterator[EquivalenceClass]:
        with enumerated(n, q, up_to, jobs, executor, store, depth, confirm) as (_, found):
            yield from found

    return classes()


def count_butson(
    n: int,
    q: int,
    up_to: str = "monomial",
    jobs: int = 1,
    executor: Any = None,
    store: Path | None = None,
    *,
    depth: int | None = None,
    confirm: bool = False,
    checkpoint: Path | None = None,
) -> Census:
    """Return the totals of BH(n, q), in memory that does not grow with the number of classes.

    A count of monomial classes with no ``store`` makes no keys and keeps no matrices, which is much quicker.

    INPUT:

    - ``checkpoint`` -- for such a count, a small file to save its progress in, and to resume from
    - the others -- as for ``enumerate_butson``

    OUTPUT: what that has as its ``census``

    EXAMPLES::

        >>> from sage_chadamard import count_butson
        >>> census = count_butson(9, 3)
        >>> census.classes, census.orders
        (3, {972: 2, 3888: 1})
    """
    cell, depth, theorem = _question(n, q, up_to, depth)
    needs_keys = store is not None or up_to != "monomial"
    if needs_keys and checkpoint is not None:
        raise ValueError(
            "a checkpoint is for counting monomial classes with no store; any other run resumes from a store"
        )
    if needs_keys or theorem or cell.n == 1:
        with enumerated(n, q, up_to, jobs, executor, store, depth, confirm) as (census, _):
            return census
    with WorkerPool(jobs, executor) as pool, opened_counts(checkpoint) as counts:
        return _searched(cell, _depths(cell, depth, confirm), pool, partial(Count, counts, cell))[0]


@contextmanager
def enumerated(
    n: int, q: int, up_to: str, jobs: int, executor: Any, path: Path | None, depth: int | None, confirm: bool
) -> Iterator[tuple[Census, Iterable[EquivalenceClass]]]:
    """Run the enumeration, and give its totals and its classes, which are read from the disk one at a time."""
    cell, depth, theorem = _question(n, q, up_to, depth)
    with WorkerPool(jobs, executor) as pool, opened_to_write(path, up_to) as store:
        in_store = partial(Checkpoints, store, path is not None, cell)
        if theorem:
            yield _described(Census(*cell, up_to, 0, 0, 0, theorem, (), (), None), {}), ()
        elif cell.n == 1:
            record = _of_order_one(cell, in_store(1, ""))
            yield _census(cell, record, 1, []), record.classes()
        else:
            census, record = _searched(cell, _depths(cell, depth, confirm), pool, in_store)
            yield census, record.classes()


def _question(n: int, q: int, up_to: str, depth: int | None) -> tuple[Cell, int | None, str | None]:
    """Check the arguments, and return the cell, the depth, and the theorem by which the cell is empty, if any."""
    cell = Cell(whole_number(n, "n"), whole_number(q, "q"))
    check_notion(up_to)
    if depth is not None and (depth := whole_number(depth, "depth", min(2, cell.n))) > cell.n:
        raise ValueError(f"depth must be at most n = {cell.n}, not {depth}")
    theorem = _obstruction(*cell)
    if not theorem and (cell.n > LARGEST_N or cell.q > LARGEST_Q):
        raise LimitError(f"{cell} is past the limits of the enumeration, which are n = {LARGEST_N} and q = {LARGEST_Q}")
    return cell, depth, theorem


def _searched(
    cell: Cell, depths: list[int], pool: WorkerPool, record_of: Callable[[int, str], AnyRecord]
) -> tuple[Census, AnyRecord]:
    """Make a run at each depth, in the record for that depth and its plan. Return the totals and the first record."""
    runs = [Run(cell, depth, pool) for depth in depths]
    try:
        first, *_ = [run.made(record_of) for run in runs]
    finally:
        free_memory()
    return _census(cell, first, depths[0], [check for run in runs for check in run.checks]), first


def _depths(cell: Cell, depth: int | None, confirm: bool) -> list[int]:
    """By default a seed has just enough rows for most of its columns to differ, so that its group is small."""
    usual = 2
    while usual < cell.n // 2 and 2 * cell.q ** (usual - 1) < 5 * cell.n:
        usual += 1
    first = depth or usual
    others = [rows for rows in (usual, usual + 1) if rows != first and rows <= cell.n]
    return [first, *others[:1]] if confirm else [first]


def _census(cell: Cell, record: Record, depth: int, checks: list[DoubleCount]) -> Census:
    """Compare a run with the others of its cell that are on record and with the literature, and return its totals."""
    (n, q), others, published, tally = cell, record.other_runs(), published_count(*cell), record.tally()
    for other, difference in others:
        if difference:
            raise EnumerationError(
                f"the count of {cell} fails its check, so none is given: {difference} of its classes came from "
                f"just one of the runs with seeds of {depth} and of {other} rows"
            )
    if published and published.classes != record.found:
        raise EnumerationError(
            f"{cell} came to {record.found} classes, but {published.classes} are published in {published.reference}"
        )
    # Pairs of monomial matrices act modulo scalars, and the stabiliser of a matrix is its group.
    mass = sum(Fraction(classes, order) for (order, _), classes in tally.items())
    totals = record.class_count(), record.found, int(math.factorial(n) ** 2 * q ** (2 * n - 1) * mass)
    depths, reference = (depth, *(other for other, _ in others)), published.reference if published else None
    return _described(Census(n, q, record.up_to, *totals, None, depths, tuple(checks), reference), tally)


def _described(census: Census, tally: Tally) -> Census:
    """Give the census its group orders and its checksum."""
    orders, digest = Counter[int](), hashlib.sha256()
    for (order, minors), classes in sorted(tally.items()):
        orders[order] += int(classes)
        digest.update(f"{order} {minors} {classes}\n".encode())
    census.orders, census.checksum = dict(orders), digest.hexdigest()[:16]
    return census


def _obstruction(n: int, q: int) -> str | None:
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


def _of_order_one(cell: Cell, record: Checkpoints) -> Checkpoints:
    """The one class of order 1 has no two rows to search from."""
    if not record.found:
        record.record([find_of(cell, record.up_to, bytes(1), 1, "1")], Position(1, 0, 1, Fraction(1)))
    record.finish()
    return record
