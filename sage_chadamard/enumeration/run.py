"""One run over a cell: listing the seeds, completing them, and checking the double counts."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Generator
from contextlib import closing
from fractions import Fraction
from functools import partial

from ..classification.store import Store
from ..classification.workers import WorkerPool
from ..support.errors import EnumerationError
from ..support.progress import Progress
from .checkpoints import Checkpoints, Position
from .rectangles import METHOD, Cell, Seed, completions, find_of, last_rows, measures
from .results import DoubleCount

_log = logging.getLogger(__name__)

_PROGRESS_STEPS = 10**15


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


def of_order_one(cell: Cell, store: Store, is_kept: bool) -> Checkpoints:
    """The one class of order 1 has no two rows to search from."""
    checkpoints = Checkpoints(store, is_kept, cell, 1, "")
    if not checkpoints.found:
        checkpoints.record([find_of(cell, store.up_to, bytes(1), 1, "1")], Position(1, 0, 1, Fraction(1)))
    checkpoints.finish()
    return checkpoints
