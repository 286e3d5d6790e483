"""All classes of Butson matrices BH(n, q). ``docs/enumeration.md`` has the method, and why it is complete.

A ``Run`` lists the seeds, has them completed, and checks the double counts.
"""

from __future__ import annotations

import hashlib
import logging
import math
import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from fractions import Fraction
from functools import partial
from typing import Any

from ..classification.results import EquivalenceClass
from ..classification.store import Store, opened_to_write
from ..classification.workers import WorkerPool
from ..definitions.literature import published_count
from ..equivalence.notions import check_notion
from ..kernels._enumeration import LARGEST_N, LARGEST_Q
from ..support.arguments import MAX_ORDER, whole_number
from ..support.errors import EnumerationError, LimitError
from ..support.progress import Progress
from .checkpoints import Checkpoints, Position
from .rectangles import METHOD, Cell, Seed, completions, find_of, free_memory, last_rows, measures
from .results import Census, DoubleCount, Enumeration, enumeration

_log = logging.getLogger(__name__)

_PROGRESS_STEPS = 10**15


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
    theorem = _obstruction(*cell)
    if not theorem and (cell.n > LARGEST_N or cell.q > LARGEST_Q):
        raise LimitError(f"{cell} is past the limits of the enumeration, which are n = {LARGEST_N} and q = {LARGEST_Q}")
    with WorkerPool(jobs, executor) as pool, opened_to_write(path, up_to) as store:
        if theorem:
            yield Census(*cell, up_to, 0, 0, 0, theorem, (), (), None), ()
        elif cell.n == 1:
            checkpoints = _of_order_one(cell, store, path is not None)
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


class Run:
    """Once made, it has found all classes from seeds of ``depth`` rows, and all its ``checks`` hold.

    The mass of some classes is the sum of 1 / |Aut| over them.
    """

    def __init__(self, cell: Cell, depth: int, pool: WorkerPool, store: Store, is_kept: bool) -> None:
        self._cell, self._depth, self._pool, self._up_to = cell, depth, pool, store.up_to
        self.checks: list[DoubleCount] = []
        parents, seed_mass = self._parents()
        plan = hashlib.sha256(b"%d:" % METHOD + b"".join(parents)).hexdigest()
        self.checkpoints = Checkpoints(store, is_kept, cell, depth, plan)
        if not self.checkpoints.is_finished:
            self._complete(parents, seed_mass)
        self._check(f"mass of {depth} rows", self.checkpoints.position.mass, seed_mass)
        self._check("classes of weight 1/|Aut|", self.checkpoints.whole_shares(), self.checkpoints.found)
        self.checkpoints.finish()

    def _check(self, what: str, counted: Fraction | int, expected: Fraction | int) -> None:
        self.checks.append(DoubleCount(self._depth, what, Fraction(counted), Fraction(expected)))
        _log.info("%s: %r", self._cell, self.checks[-1])
        if counted != expected:
            raise EnumerationError(f"the count of {self._cell} fails its check, so none is given: {self.checks[-1]!r}")

    def _preparing(self, step: int, total: int) -> Progress:
        """Its time left is that of this step alone, and the search that follows takes far longer."""
        return Progress(f"{self._cell}: before the search, step {step} of {2 * self._depth - 3},", total)

    def _parents(self) -> tuple[list[bytes], Fraction]:
        """Return the rectangles with one row fewer than a seed, and the mass that the seeds must have.

        Counting rectangles with a marked row in two ways gives the mass of each level from the level before.
        """
        level = [bytes(self._cell.n)]
        _, expected = self._masses(level, 1)
        for rows in range(2, self._depth):
            with self._preparing(2 * rows - 2, len(level)) as progress:
                parents, level = level, []
                for child in self._children(parents, Position()):
                    level.append(child.rectangle)
                    progress.reach(child.parent)
            mass, following = self._masses(level, rows)
            self._check(f"mass of {rows} rows", mass, expected)
            expected = following
        return level, expected

    def _masses(self, level: list[bytes], rows: int) -> tuple[Fraction, Fraction]:
        """Return the mass of a level, and that of the next."""
        own = following = Fraction()
        with self._preparing(2 * rows - 1, len(level)) as progress:
            for batch, found in self._pool.paced_results(partial(measures, self._cell), level):
                own += sum(Fraction(m.conjugates, m.order) for m in found)
                following += sum(Fraction(m.conjugates * m.orthogonal, m.order * (rows + 1)) for m in found)
                progress.advance(len(batch))
        return own, following

    def _children(self, parents: list[bytes], start: Position) -> Generator[Seed, None, None]:
        n, parent = self._cell.n, start.parent
        with closing(self._pool.paced_results(partial(last_rows, self._cell), parents[parent:])) as results:
            for batch, found in results:
                for rectangle, rows in zip(batch, found):
                    for place in range(start.place if parent == start.parent else 0, len(rows) // n):
                        yield Seed(parent, place, rectangle + rows[place * n : (place + 1) * n])
                    parent += 1

    def _complete(self, parents: list[bytes], seed_mass: Fraction) -> None:
        checkpoints, work = self.checkpoints, partial(completions, self._cell, self._up_to)
        resumed = checkpoints.position.seeds
        _log.info("%s: completing seeds of %d rows, of which %d are done", self._cell, self._depth, resumed)

        def status() -> tuple[str, int]:
            kind = "monomial " * (self._up_to != "monomial")
            classes = f"{checkpoints.found} {kind}class{'es' * (checkpoints.found != 1)}"
            return f"{self._cell}: {classes} so far,", _PROGRESS_STEPS * checkpoints.position.mass // (seed_mass or 1)

        words, done = status()
        with (
            Progress(words, _PROGRESS_STEPS, done) as progress,
            closing(self._children(parents, checkpoints.position)) as seeds,
            closing(self._pool.paced_results(work, seeds)) as results,
        ):
            for batch, (mass, finds) in results:
                last, before = batch[-1], checkpoints.position
                after = Position(last.parent, last.place + 1, before.seeds + len(batch), before.mass + mass)
                checkpoints.record(finds, after)
                progress.words, done = status()
                progress.reach(done)


def _of_order_one(cell: Cell, store: Store, is_kept: bool) -> Checkpoints:
    """The one class of order 1 has no two rows to search from."""
    checkpoints = Checkpoints(store, is_kept, cell, 1, "")
    if not checkpoints.found:
        checkpoints.record([find_of(cell, store.up_to, bytes(1), 1, "1")], Position(1, 0, 1, Fraction(1)))
    checkpoints.finish()
    return checkpoints
