"""A line of progress for any search that lasts over a second, on a terminal or in a notebook."""

from __future__ import annotations

import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

_DELAY, _INTERVAL = 1.0, 0.25


class _Shown(threading.local):
    outermost: Progress | None = None
    deadline = math.inf


_shown = _Shown()
# A forked copy leaves the line and the time limit to its parent.
os.register_at_fork(after_in_child=lambda: vars(_shown).clear())


def _has_audience() -> bool:
    stream = sys.stderr
    if "multiprocessing" in sys.modules and sys.modules["multiprocessing"].parent_process() is not None:
        return False
    return stream is not None and (type(stream).__module__.startswith("ipykernel") or stream.isatty())


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


class Progress:
    """A context for a loop, which calls ``reach`` or ``tick``. Of nested ones, only the outermost is shown."""

    __slots__ = ("words", "total", "done", "_first", "_start", "_due", "_bar")

    def __init__(self, words: str, total: int | None = None, done: int = 0) -> None:
        self.words, self.total, self.done, self._first = words, total, done, done
        self._bar: Any = None

    def __enter__(self) -> Progress:
        self._start = monotonic()
        if _shown.outermost is None:
            _shown.outermost, self._due = self, min(self._start + _DELAY, _shown.deadline)
        return self

    def __exit__(self, *error: object) -> None:
        if _shown.outermost is self:
            _shown.outermost = None
            if self._bar is not None:
                self._bar.close()

    def reach(self, done: int) -> None:
        self.done = done
        self.tick()

    def tick(self) -> None:
        if (outermost := _shown.outermost) is not None and (now := monotonic()) >= outermost._due:
            outermost._show(self, now)

    def _time_left(self, now: float) -> str:
        """Estimate it from the pace so far, once that has been seen for long enough."""
        if not (self.total and self.done > self._first and (spent := now - self._start) >= _DELAY / 2):
            return ""
        return f", about {_duration(max(1, spent * (self.total - self.done) / (self.done - self._first)))} left"

    def _show(self, step: Progress, now: float) -> None:
        if now >= _shown.deadline:
            raise TimeoutError(f"{self.words} passed its time limit")
        self._due = min(now + _INTERVAL, _shown.deadline)
        if self._bar is None and not _has_audience():
            return
        parts = dict.fromkeys(f"{p.words} {100 * p.done // p.total}%" if p.total else p.words for p in (self, step))
        line = f"{', '.join(parts)} [{_duration(now - self._start)}{step._time_left(now)}]"
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(desc=line, bar_format="{desc}", leave=False, ncols=79, nrows=24)
        else:
            self._bar.set_description_str(line)


def tick() -> None:
    """Keep the line moving from deep inside a search."""
    if _shown.outermost is not None:
        _shown.outermost.tick()


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make any ``Progress`` in this context raise ``TimeoutError`` at its first tick after so many seconds."""
    before = _shown.deadline
    _shown.deadline = min(before, monotonic() + seconds)
    try:
        yield
    finally:
        _shown.deadline = before
