"""Running batches here, in worker processes or on a user's executor, with results in the order of the input."""

from __future__ import annotations

import asyncio
import os
import pickle
import subprocess
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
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

_ATTEMPTS = 4
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def serve() -> None:
    answer_requests(lambda request: request[0](request[1]))


class Processes:
    """A thread waits on each process, and starts a new one if it is lost."""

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


class Cluster:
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


Batch = TypeVar("Batch")
Companion = TypeVar("Companion")
Summary = TypeVar("Summary")

_BATCHES_PER_WORKER = 3
_RECOUNT_SECONDS = 0.5


def checked_jobs(jobs: Any, executor: Any) -> int:
    """Check both of the user's arguments, and return the number of jobs."""
    jobs = whole_number(jobs, "jobs")
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError("executor must be a concurrent.futures executor or a Dask client")
    return jobs


def summaries(
    work: Callable[[Batch], Summary], batches: Iterable[tuple[Batch, Companion]], jobs: int, executor: Any
) -> Generator[tuple[Batch, Companion, Summary], None, None]:
    """Yield each batch with its companion and its summary. Only a few are in flight, so memory stays bounded."""
    if executor is None and jobs == 1:
        yield from ((batch, companion, work(batch)) for batch, companion in batches)
        return
    pending: deque[tuple[Batch, Companion, Future[Summary]]] = deque()
    losses: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)
    cluster: Cluster | None = None

    def window() -> int:
        threads = getattr(executor, "_max_workers", 1) if cluster is None else cluster.threads()
        return _BATCHES_PER_WORKER * max(jobs, threads)

    def is_ready(future: Future[Summary]) -> bool:
        """Wait a moment at most, so that progress can be shown. An executor's own kind of future is simply awaited."""
        if cluster is None and (not isinstance(future, Future) or future.done()):
            return True
        return bool(wait([future], _RECOUNT_SECONDS).done)

    def oldest(to_the_end: bool) -> Iterator[tuple[Batch, Companion, Summary]]:
        # Workers may join a cluster, and its scheduler may be lost, while the oldest batch is under way.
        while pending and (len(pending) >= window() or to_the_end):
            tick()
            if is_ready(pending[0][2]):
                batch, companion, future = pending.popleft()
                yield batch, companion, future.result()

    def cancel() -> None:
        if cluster is None or not cluster.is_lost:
            for _, _, future in pending:
                future.cancel()

    with ExitStack() as cleanup:
        if executor is None:
            executor = Processes(jobs)
            cleanup.callback(executor.stop)
        elif hasattr(executor, "get_executor"):
            from distributed import KilledWorker

            executor = cluster = Cluster(executor)
            losses = (*losses, KilledWorker)
        cleanup.callback(cancel)
        try:
            for batch, companion in batches:
                pending.append((batch, companion, executor.submit(work, batch)))
                yield from oldest(False)
            yield from oldest(True)
        except losses:
            if cluster is not None:
                # A lost scheduler cancels all work, and is then the cause to name.
                cluster.threads()
            raise WorkerError("a worker was lost, and its work could not be redone; a store lets you resume") from None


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


class WorkerPool:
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

        with closing(summaries(partial(_timed, work), batches(), self._jobs, self._executor)) as timed:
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
                    yield from self.results(work, batch[taken:])


@contextmanager
def assembled(jobs: Any, executor: Any) -> Iterator[WorkerPool]:
    """Check the user's ``jobs`` and ``executor``, and give their crew."""
    jobs = checked_jobs(jobs, executor)
    if executor is not None or jobs == 1:
        yield WorkerPool(jobs, executor)
        return
    processes = Processes(jobs)
    try:
        yield WorkerPool(jobs, processes)
    finally:
        processes.stop()
