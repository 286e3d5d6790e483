"""The one line of progress, for any work that lasts over a second, on a terminal or in a notebook."""

from __future__ import annotations

import math
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any, TypeVar

T = TypeVar("T")

_DELAY, _INTERVAL = 1.0, 0.25


class _Running(threading.local):
    """The contexts that this thread is in, from the outermost, and the time by which they must end."""

    def __init__(self) -> None:
        self.steps: list[Progress] = []
        self.deadline = math.inf


_running = _Running()
# A forked copy leaves the line and the time limit to its parent.
os.register_at_fork(after_in_child=_running.__init__)  # type: ignore[misc]


def is_child() -> bool:
    """Say whether ``multiprocessing`` started this process."""
    return "multiprocessing" in sys.modules and sys.modules["multiprocessing"].parent_process() is not None


def has_audience() -> bool:
    """Say whether standard error is a terminal or a notebook."""
    if is_child() or (stream := sys.stderr) is None:
        return False
    return type(stream).__module__.startswith("ipykernel") or stream.isatty()


def duration(seconds: float) -> str:
    """Return a time in the unit that suits it."""
    if seconds < 120:
        return f"{seconds:.0f} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    if (days := seconds / 86400) < 3:
        return f"{seconds / 3600:.1f} h"
    return f"{days:.0f} days" if days < 730 else f"{days / 365:,.0f} years"


class Progress:
    """A context for a loop, which calls ``reach`` or ``tick``. Nested ones share the line of the outermost.

    With no ``words``, it shows how many matrices are done.
    """

    __slots__ = ("words", "total", "done", "_first", "_start", "_due", "_bar")

    def __init__(self, words: str = "", total: int | None = None, done: int = 0) -> None:
        self.words, self.total, self.done, self._first = words, total, done, done
        self._bar: Any = None

    def __enter__(self) -> Progress:
        self._start = monotonic()
        self._due = self._start + _DELAY
        _running.steps.append(self)
        return self

    def __exit__(self, *error: object) -> None:
        if self in _running.steps:
            _running.steps.remove(self)
            if self._bar is not None:
                self._bar.close()

    def reach(self, done: int) -> None:
        self.done = done
        self.tick()

    def advance(self, count: int = 1) -> None:
        self.reach(self.done + count)

    def over(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the items, and count each when it is done."""
        for item in items:
            yield item
            self.advance()

    def _label(self) -> str:
        words = self.words or (f"{self.done} matrices" if self.done else "")
        return f"{words} {100 * self.done // self.total}%".strip() if self.total else words

    def tick(self) -> None:
        if steps := _running.steps:
            if (now := monotonic()) >= _running.deadline:
                raise TimeoutError(f"{self.words} passed its time limit")
            if now >= steps[0]._due:
                steps[0].show(self, now)

    def seconds_left(self) -> float | None:
        """Estimate them from the pace so far, once that has been seen for long enough."""
        if not (self.total and self.done > self._first and (spent := monotonic() - self._start) >= _DELAY / 2):
            return None
        return spent * (self.total - self.done) / (self.done - self._first)

    def show(self, step: Progress, now: float) -> None:
        """Redraw the line. Only the outermost context is asked to, and ``step`` is the one that ticked."""
        self._due = now + _INTERVAL
        if self._bar is None and not has_audience():
            return
        main = next((other for other in _running.steps if other.words), self)
        step = main if step is self else step
        parts = dict.fromkeys(filter(None, (self._label(), main._label(), step._label())))
        left = "" if (seconds := step.seconds_left()) is None else f", about {duration(max(1, seconds))} left"
        line = f"{', '.join(parts)} [{duration(now - self._start)}{left}]"
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(desc=line, bar_format="{desc}", leave=False, ncols=79, nrows=24)
        else:
            self._bar.set_description_str(line)


def write_line(text: str, stream: Any) -> None:
    """Print a line of text, above the line of progress if that is showing."""
    if _running.steps and (bar := _running.steps[0]._bar) is not None and stream.isatty():
        bar.write(text, file=stream)
    else:
        stream.write(text + "\n")


def tick() -> None:
    """Keep the line moving from deep inside a search."""
    if _running.steps:
        _running.steps[0].tick()


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make any ``Progress`` in this context raise ``TimeoutError`` at its first tick after so many seconds."""
    before = _running.deadline
    _running.deadline = min(before, monotonic() + seconds)
    try:
        yield
    finally:
        _running.deadline = before
