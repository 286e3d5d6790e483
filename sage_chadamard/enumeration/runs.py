"""One run: listing the seeds of some depth, having them completed, and the double counts on both."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

from ..classification.workers import WorkerPool
from ..support.errors import EnumerationError
from ..support.progress import Progress
from .forecast import Forecast
from .rectangles import METHOD, Cell, Seed, Tally, last_rows, measures
from .results import DoubleCount

_log = logging.getLogger(__name__)

_PROGRESS_STEPS = 10**15


class Position(NamedTuple):
    """All ``seeds`` before the child at ``place`` of ``parent`` are done, and have this ``mass``."""

    parent: int = 0
    place: int = 0
    seeds: int = 0
    mass: Fraction = Fraction()


class Record(Protocol):
    """Where a run keeps what it has ``found``, which is so many monomial classes, up to a ``position``."""

    up_to: str
    position: Position
    found: int
    is_finished: bool
    work: Callable[[Iterable[Seed]], tuple[Fraction, Any]]
    """What a worker does with seeds. It returns their mass, and something to ``record``."""

    def record(self, finds: Any, position: Position) -> None: ...
    def double_count(self) -> tuple[str, int, int]: ...
    def finish(self) -> None: ...
    def tally(self) -> Tally: ...
    def class_count(self) -> int: ...
    def other_runs(self) -> list[tuple[int, int | str]]:
        """Return the depth of each other finished run of the cell, and how many classes differ, or just "some"."""


AnyRecord = TypeVar("AnyRecord", bound=Record)


class Run:
    """All classes from seeds of ``depth`` rows. The mass of some classes is the sum of 1 / |Aut| over them."""

    def __init__(self, cell: Cell, depth: int, pool: WorkerPool) -> None:
        self._cell, self._depth, self._pool = cell, depth, pool
        self.checks: list[DoubleCount] = []
        self._search = Progress()

    def made(self, record_of: Callable[[int, str], AnyRecord]) -> AnyRecord:
        """Complete the seeds that are not on record for this depth and plan, and check the whole."""
        with Forecast(self._cell, self._depth, lambda: self._search.seconds_left()):
            parents, seed_mass = self._last_level()
            record = record_of(self._depth, hashlib.sha256(b"%d:" % METHOD + b"".join(parents)).hexdigest())
            if not record.is_finished:
                self._complete(record, parents, seed_mass)
        self._check(f"mass of {self._depth} rows", record.position.mass, seed_mass)
        self._check(*record.double_count())
        record.finish()
        return record

    def _check(self, what: str, counted: Fraction | int, expected: Fraction | int) -> None:
        self.checks.append(DoubleCount(self._depth, what, Fraction(counted), Fraction(expected)))
        _log.info("%s: %r", self._cell, self.checks[-1])
        if counted != expected:
            raise EnumerationError(f"the count of {self._cell} fails its check, so none is given: {self.checks[-1]!r}")

    def _preparing(self, step: int, total: int) -> Progress:
        """Its time left is that of this step alone, and the search that follows takes far longer."""
        return Progress(f"{self._cell}: before the search, step {step} of {2 * self._depth - 3},", total)

    def _last_level(self) -> tuple[list[bytes], Fraction]:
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

    def _complete(self, record: Record, parents: list[bytes], seed_mass: Fraction) -> None:
        resumed = record.position.seeds
        _log.info("%s: completing seeds of %d rows, of which %d are done", self._cell, self._depth, resumed)

        def status() -> tuple[str, int]:
            classes = f"{record.found} {'monomial ' * (record.up_to != 'monomial')}class{'es' * (record.found != 1)}"
            return f"{self._cell}: {classes} so far,", _PROGRESS_STEPS * record.position.mass // (seed_mass or 1)

        words, done = status()
        self._search = Progress(words, _PROGRESS_STEPS, done)
        with (
            self._search as progress,
            closing(self._children(parents, record.position)) as seeds,
            closing(self._pool.paced_results(record.work, seeds)) as results,
        ):
            for batch, (mass, finds) in results:
                last, before = batch[-1], record.position
                record.record(
                    finds, Position(last.parent, last.place + 1, before.seeds + len(batch), before.mass + mass)
                )
                progress.words, done = status()
                progress.reach(done)
