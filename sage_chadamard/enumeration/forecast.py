"""How long a run will take. A sample at each level of the tree of seeds stands for the whole level."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable
from contextvars import ContextVar
from statistics import fmean
from time import monotonic, thread_time
from typing import Any

from ..kernels import _kernels
from ..kernels._enumeration import Enumerator
from ..support.progress import Progress, duration, has_audience, write_line
from .rectangles import Cell

# In seconds: when the forecast is made, the most that it may take, and how near the end it is not worth that.
_START, _BUDGET, _NEARLY_DONE = 10.0, 10.0, 120.0
# The share of the budget for the seeds of one parent.
_TURN = 1 / 25
# Sampling stops when it has taken this share of the time that it foresees.
_GREATEST_SHARE = 1 / 25

is_logged = ContextVar("is_logged", default=False)
"""Whether the forecast is wanted even if standard error is a file or a pipe."""


class Forecast(Progress):
    """A context for a run, which says once how long it will take.

    ``seconds_left`` gives the run's own figure, from its pace so far, or ``None`` before it has one.
    """

    def __init__(self, cell: Cell, depth: int, seconds_left: Callable[[], float | None]) -> None:
        super().__init__()
        self._cell, self._depth, self._seconds_left = cell, depth, seconds_left
        self._time = monotonic() + _START if is_logged.get() or has_audience() else None

    def show(self, step: Progress, now: float) -> None:
        if self._time is not None and now >= self._time:
            self._time = None
            write_line(f"{self._cell}: {self._words()}", sys.stderr)
        super().show(step, now)

    def _words(self) -> str:
        if (left := self._seconds_left()) is not None and left < _NEARLY_DONE:
            return f"about {duration(max(left, 1))} left"
        seconds, is_whole = _Sample(self._cell).seconds(self._depth)
        amount = f"{'roughly' if is_whole else 'far more than'} {duration(seconds)}"
        return f"the search takes {amount} of processor time, to judge from a sample"


def _tally(enumerator: Enumerator, seed: bytes) -> object:
    enumerator.complete(seed, True)
    return enumerator.take_tally()


class _Sample:
    def __init__(self, cell: Cell) -> None:
        self._cell, self._random, self._deadline, self._share_done = cell, random.Random(0), 0.0, 0.0
        self._enumerator: Enumerator | None = None

    def _tick(self) -> None:
        if self._enumerator is not None and monotonic() > self._deadline:
            self._share_done = self._enumerator.share_done()
            raise TimeoutError

    def _timed(self, work: Callable[[Enumerator, bytes], Any], rectangle: bytes, limit: float) -> tuple[float, Any]:
        """Return the processor time of some work and its result, which is ``None`` if it passed the limit."""
        self._enumerator = self._enumerator or Enumerator(*self._cell, _kernels.has_avx2(), self._tick)
        self._deadline, self._share_done, start = monotonic() + limit, 0.0, thread_time()
        try:
            result = work(self._enumerator, rectangle)
        except (TimeoutError, OverflowError):
            self._enumerator = result = None
        return thread_time() - start, result

    def seconds(self, depth: int) -> tuple[float, bool]:
        """Return the time of a run, and whether the sample saw all of its parts. If not, the time is too low."""
        start, n = monotonic(), self._cell.n
        end = start + _BUDGET
        # Each of the sample's rectangles stands for so many. They are kept by parent, as their last rows.
        total, weight, families = 0.0, 1.0, {b"": bytes(n)}
        for _ in range(1, depth):
            level = [parent + rows[k : k + n] for parent, rows in families.items() for k in range(0, len(rows), n)]
            self._random.shuffle(level)
            families, spent = {}, 0.0
            for parent in level:
                seconds, rows = self._timed(Enumerator.children, parent, end - monotonic())
                if rows is None:
                    return total + weight * len(level) * (spent + seconds) / (len(families) + 1), False
                families[parent] = rows
                if (spent := spent + seconds) > _BUDGET / (2 * depth - 3):
                    break
            weight *= len(level) / len(families)
            total += weight * spent
            if not any(families.values()):
                return total, True
        # A parent is drawn as often as it has seeds.
        sizes = [len(rows) // n for rows in families.values()]
        costs: list[tuple[float, bool]] = []
        while True:
            costs.append(self._seed_seconds(*self._random.choices([*families.items()], sizes)[0]))
            whole = total + weight * sum(sizes) * fmean(cost for cost, _ in costs)
            if monotonic() > min(end, start + _GREATEST_SHARE * whole):
                return whole, all(is_seen for _, is_seen in costs)

    def _seed_seconds(self, parent: bytes, rows: bytes) -> tuple[float, bool]:
        """Return the mean time of some seeds of a parent. The first also pays for lists that the others share."""
        end, n, is_seen = monotonic() + _TURN * _BUDGET, self._cell.n, True
        costs: list[float] = []
        while not costs or monotonic() < end:
            seed = parent + rows[(k := self._random.randrange(0, len(rows), n)) : k + n]
            seconds, tally = self._timed(_tally, seed, 5 * _TURN * _BUDGET)
            is_seen = tally is not None or self._share_done > 0
            costs.append(seconds / (self._share_done or 1))
        return fmean(costs[1:] or costs), is_seen
