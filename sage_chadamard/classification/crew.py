"""Sharing out many tasks whose cost is not known in advance."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from time import monotonic
from typing import Any, TypeVar

from ..equivalence.canonical import KEY_SCHEME
from ..support.errors import EnumerationError, LimitError, WorkerError
from ..support.version import VERSION
from . import workers
from .processes import Processes

Task = TypeVar("Task")
Result = TypeVar("Result")

_INSTALLED = f"release {VERSION} with keys {KEY_SCHEME}"
_LARGEST_BATCH = 2000
# A batch takes this share of the time so far, within these seconds. So little is lost to its set-up in a long run, and
# little to waiting for the last one in a short run.
_SHARE, _SHORTEST, _LONGEST = 1 / 50, 0.1, 3.0
# A batch that takes this many times too long is cut short, and the rest of it is shared out again.
_PATIENCE = 4


def _timed(work: Callable[[Iterator[Any]], Any], batch: tuple[list[Any], float]) -> tuple[str, int, float, Any]:
    """Work on tasks until they or the seconds run out. Return what is installed, their number, the time and the result.

    Errors that are meant for the user travel as results, since one that is raised ends a worker process.
    """
    (tasks, seconds), start, taken = batch, monotonic(), 0

    def in_time() -> Iterator[Any]:
        nonlocal taken
        while taken < len(tasks) and (not taken or monotonic() - start < seconds):
            taken += 1
            yield tasks[taken - 1]

    try:
        result = work(in_time())
    except (EnumerationError, LimitError, MemoryError) as error:
        result = error
    return _INSTALLED, taken, monotonic() - start, result


class Crew:
    """Workers that last for all stages of a run."""

    def __init__(self, jobs: int, executor: Any) -> None:
        self._jobs, self._executor, self._start = jobs, executor, monotonic()

    def _aim(self) -> float:
        return min(max(_SHARE * (monotonic() - self._start), _SHORTEST), _LONGEST)

    def results(
        self, work: Callable[[Iterator[Task]], Result], tasks: Iterable[Task]
    ) -> Generator[tuple[list[Task], Result], None, None]:
        """Yield batches of the tasks in order, each with its result. Their sizes follow the pace, and so vary."""
        rest, size, done, spent = iter(tasks), 1, 0, 0.0

        def batches() -> Iterator[tuple[tuple[list[Task], float], None]]:
            while batch := list(islice(rest, size)):
                yield (batch, _PATIENCE * self._aim()), None

        with closing(workers.summaries(partial(_timed, work), batches(), self._jobs, self._executor)) as summaries:
            for (batch, _), _, (installed, taken, seconds, result) in summaries:
                if installed != _INSTALLED:
                    raise WorkerError(f"a worker has {installed}, not {_INSTALLED}; install alike")
                if isinstance(result, Exception):
                    raise result
                done, spent = done + taken, spent + seconds
                each = max(spent / done, seconds / taken, 1e-9)
                size = min(int(self._aim() / each) + 1, 3 * done, _LARGEST_BATCH)
                yield batch[:taken], result
                if taken < len(batch):
                    yield from self.results(work, batch[taken:])


@contextmanager
def assembled(jobs: Any, executor: Any) -> Iterator[Crew]:
    """Check the user's ``jobs`` and ``executor``, and give their crew."""
    jobs = workers.checked_jobs(jobs, executor)
    if executor is not None or jobs == 1:
        yield Crew(jobs, executor)
        return
    processes = Processes(jobs)
    try:
        yield Crew(jobs, processes)
    finally:
        processes.stop()
