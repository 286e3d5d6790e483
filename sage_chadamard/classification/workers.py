"""The one worker pool: batches run here, in worker processes or on a user's executor, and come back in order."""

from __future__ import annotations

import asyncio
import logging
import os
import pickle
import subprocess
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from time import monotonic
from typing import Any, TypeVar

from ..equivalence.canonical import KEY_SCHEME
from ..exact.main_thread import answer_requests, end, exchange, started
from ..support.arguments import whole_number
from ..support.errors import EnumerationError, LimitError, WorkerError
from ..support.progress import tick
from ..support.version import VERSION

_log = logging.getLogger(__name__)

Batch = TypeVar("Batch")
Companion = TypeVar("Companion")
Task = TypeVar("Task")
Result = TypeVar("Result")

_BATCHES_PER_WORKER = 3
_RECOUNT_SECONDS = 0.5
_INSTALLED = f"release {VERSION} with keys {KEY_SCHEME}"
_LARGEST_BATCH = 2000
# A paced batch takes this share of the time so far, within these seconds. So little is lost to its set-up in a long
# run, and little to waiting for the last one in a short run.
_SHARE, _SHORTEST, _LONGEST = 1 / 50, 0.1, 3.0
# A paced batch that takes this many times too long is cut short, and the rest of it is shared out again.
_PATIENCE = 4
_ATTEMPTS = 4
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def serve() -> None:
    """Be a worker process: apply each function that is sent to its batch."""
    answer_requests(lambda request: request[0](request[1]))


class _Processes:
    """Worker processes, each on a pipe of its own. A thread waits on each, and starts a new one if it is lost.

    The standard process pool shares one queue among its workers, so that a killed worker can leave it blocked for ever,
    and it runs the user's main script again in each, which may load Sage.
    """

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def submit(self, work: Callable[[Any], Any], batch: Any) -> Future[Any]:
        return self._threads.submit(self._ask, pickle.dumps((work, batch)))

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._stopped:
                raise BrokenExecutor
            if threading.get_ident() not in self._processes:
                _log.info("starting worker process %d", len(self._processes) + 1)
                self._processes[threading.get_ident()] = started(__name__, _ONE_THREAD | dict(os.environ))
            return self._processes[threading.get_ident()]

    def _ask(self, request: bytes) -> Any:
        for _ in range(_ATTEMPTS):
            process = self._own_process()
            try:
                return exchange(process, request)
            except EOFError:
                with self._lock:
                    end(self._processes.pop(threading.get_ident()))
        raise BrokenExecutor

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            # nauty ignores interrupts, so a busy worker would hold the caller up.
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            end(process)


class _Cluster:
    """A Dask client as an executor, whose lost scheduler is an error and never an endless wait."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self.is_lost = False

    @contextmanager
    def _asking(self) -> Iterator[None]:
        """What Dask raises depends on how far the client has got with closing itself."""
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            if not isinstance(error, OSError) and self._client.status == "running":
                raise
            self.is_lost = True
            raise WorkerError("the connection to the Dask scheduler was lost; a store lets you resume") from None

    def submit(self, work: Callable[[Any], Any], batch: Any) -> Future[Any]:
        with self._asking():
            return self._executor.submit(work, batch)

    def threads(self) -> int:
        """Ask the scheduler, which also shows that it is still there."""
        with self._asking():
            return sum(self._client.nthreads().values())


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


class WorkerPool:
    """The workers that a user's ``jobs`` and ``executor`` ask for. As a context, it ends its own processes on exit."""

    def __init__(self, jobs: Any, executor: Any, longest: float = _LONGEST) -> None:
        self._longest = longest
        self._jobs, self._executor, self._start = whole_number(jobs, "jobs"), executor, monotonic()
        self._losses: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)
        if executor is None:
            self._executor = _Processes(self._jobs) if self._jobs > 1 else None
        elif not hasattr(executor, "submit"):
            raise ValueError("executor must be a concurrent.futures executor or a Dask client")
        elif hasattr(executor, "get_executor"):
            from distributed import KilledWorker

            self._executor, self._losses = _Cluster(executor), (*self._losses, KilledWorker)

    def __enter__(self) -> WorkerPool:
        return self

    def __exit__(self, *error: object) -> None:
        if isinstance(self._executor, _Processes):
            self._executor.stop()

    def results(
        self, work: Callable[[Batch], Result], batches: Iterable[tuple[Batch, Companion]], ahead: int = 0
    ) -> Generator[tuple[Batch, Companion, Result], None, None]:
        """Yield each batch with its companion, which stays here, and its result.

        Only a few are in flight at once, or so many ``ahead``.
        """
        if (executor := self._executor) is None:
            yield from ((batch, companion, work(batch)) for batch, companion in batches)
            return
        pending: deque[tuple[Batch, Companion, Future[Result]]] = deque()

        def oldest(to_the_end: bool) -> Iterator[tuple[Batch, Companion, Result]]:
            # Workers may join a cluster, and its scheduler may be lost, while the oldest batch is under way.
            while pending and (len(pending) >= (ahead or _BATCHES_PER_WORKER * self._size()) or to_the_end):
                tick()
                if self._is_ready(pending[0][2]):
                    batch, companion, future = pending.popleft()
                    yield batch, companion, future.result()

        try:
            for batch, companion in batches:
                pending.append((batch, companion, executor.submit(work, batch)))
                yield from oldest(False)
            yield from oldest(True)
        except self._losses:
            # A lost scheduler cancels all work. Asking it for its size then names that cause.
            self._size()
            raise WorkerError("a worker was lost, and its work could not be redone; a store lets you resume") from None
        finally:
            if not (isinstance(executor, _Cluster) and executor.is_lost):
                for _, _, future in pending:
                    future.cancel()

    def _size(self) -> int:
        executor = self._executor
        threads = executor.threads() if isinstance(executor, _Cluster) else getattr(executor, "_max_workers", 1)
        return max(self._jobs, threads)

    def _is_ready(self, future: Future[Any]) -> bool:
        """Wait a moment at most, so that progress can be shown. An executor's own kind of future is simply awaited."""
        if not isinstance(self._executor, _Cluster) and (not isinstance(future, Future) or future.done()):
            return True
        return bool(wait([future], _RECOUNT_SECONDS).done)

    def _aim(self) -> float:
        return min(max(_SHARE * (monotonic() - self._start), _SHORTEST), self._longest)

    def paced_results(
        self, work: Callable[[Iterator[Task]], Result], tasks: Iterable[Task]
    ) -> Generator[tuple[list[Task], Result], None, None]:
        """As ``results``, for tasks of unknown cost. They are cut into batches whose sizes follow the pace."""
        rest, size, done, spent = iter(tasks), 1, 0, 0.0

        def batches() -> Iterator[tuple[tuple[list[Task], float], None]]:
            while batch := list(islice(rest, size)):
                yield (batch, _PATIENCE * self._aim()), None

        with closing(self.results(partial(_timed, work), batches())) as timed:
            for (batch, _), _, (installed, taken, seconds, result) in timed:
                if installed != _INSTALLED:
                    raise WorkerError(f"a worker has {installed}, not {_INSTALLED}; install alike")
                if isinstance(result, Exception):
                    raise result
                done, spent = done + taken, spent + seconds
                each = max(spent / done, seconds / taken, 1e-9)
                size = min(int(self._aim() / each) + 1, 3 * done, _LARGEST_BATCH)
                yield batch[:taken], result
                if taken < len(batch):
                    yield from self.paced_results(work, batch[taken:])
