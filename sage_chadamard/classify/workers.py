"""Running batches here, in worker processes or on a user's executor, with results in the order of the input."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack
from typing import Any, TypeVar

from .._errors import WorkerError
from .batches import Batch, Summary, Work
from .processes import Processes

T = TypeVar("T")

_BATCHES_PER_WORKER = 3
_RECOUNT_SECONDS = 0.5


def summaries(
    work: Work, batches: Iterable[tuple[Batch, T]], jobs: int, executor: Any
) -> Generator[tuple[Batch, T, Summary], None, None]:
    """Yield each batch with its companion and its summary. Only a few are in flight, so memory stays bounded."""
    if executor is None and jobs == 1:
        yield from ((batch, companion, work(batch)) for batch, companion in batches)
        return
    pending: deque[tuple[Batch, T, Future[Summary]]] = deque()
    losses: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)

    cluster = None

    def window() -> int:
        threads = getattr(executor, "_max_workers", 1) if cluster is None else sum(cluster.nthreads().values())
        return _BATCHES_PER_WORKER * max(jobs, threads)

    def oldest() -> tuple[Batch, T, Summary]:
        batch, companion, future = pending.popleft()
        return batch, companion, future.result()

    with ExitStack() as cleanup:
        if executor is None:
            executor = Processes(jobs)
            cleanup.callback(executor.stop)
        elif hasattr(executor, "get_executor"):
            from distributed import KilledWorker

            cluster, losses = executor, (*losses, KilledWorker)
            executor = executor.get_executor(pure=False)
        cleanup.callback(lambda: [future.cancel() for _, _, future in pending])
        try:
            for batch, companion in batches:
                pending.append((batch, companion, executor.submit(work, batch)))
                while len(pending) >= window():
                    # Workers may join while the oldest batch is under way.
                    if cluster is None or wait([pending[0][2]], _RECOUNT_SECONDS).done:
                        yield oldest()
            while pending:
                yield oldest()
        except losses:
            raise WorkerError("a worker was lost, and its work could not be redone; a store lets you resume") from None
