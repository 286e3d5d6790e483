"""Running batches here, in worker processes or on a user's executor, with results in the order of the input."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack
from typing import Any, TypeVar

from ..support.arguments import whole_number
from ..support.errors import WorkerError
from ..support.progress import tick
from .cluster import Cluster
from .processes import Processes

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
