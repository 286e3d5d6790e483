"""Running batches here, in worker processes or on a user's executor, with results in the order of the input."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any, TypeVar

from .._errors import WorkerError
from .batches import Batch, Summary, Work

T = TypeVar("T")

_RETRIES = 3
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def _start_worker() -> None:
    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        wait([parent.sentinel])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _bare_children() -> Iterator[None]:
    """Start workers with one thread each, and without running the user's main script, which may load Sage."""
    main = sys.modules["__main__"]
    unset = [name for name in _THREAD_VARIABLES if name not in os.environ]
    sys.modules["__main__"] = ModuleType("__main__")
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        for name in unset:
            del os.environ[name]


class _Pool:
    """A process pool that can be replaced when it loses a worker."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool: ProcessPoolExecutor | None = None

    def submit(self, work: Work, batch: Batch) -> Future[Summary]:
        with _bare_children():
            if self._pool is None:
                self._pool = ProcessPoolExecutor(self._jobs, multiprocessing.get_context("spawn"), _start_worker)
            return self._pool.submit(work, batch)

    def stop(self) -> None:
        if self._pool is not None:
            # nauty ignores interrupts, so a busy worker would hold the caller up.
            for process in list((self._pool._processes or {}).values()):
                process.kill()
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def summaries(
    work: Work, batches: Iterable[tuple[Batch, T]], jobs: int, executor: Any
) -> Generator[tuple[Batch, T, Summary], None, None]:
    """Yield each batch with its companion and its summary. Only a few are in flight, so memory stays bounded."""
    if executor is None and jobs == 1:
        yield from ((batch, companion, work(batch)) for batch, companion in batches)
        return
    pool = _Pool(jobs) if executor is None else None
    if hasattr(executor, "get_executor"):
        jobs = max(jobs, sum(executor.nthreads().values()))
        executor = executor.get_executor(pure=False)
    window = 3 * max(jobs, getattr(executor, "_max_workers", 1))
    pending: deque[list[Any]] = deque()

    def submit(batch: Batch) -> Future[Summary]:
        try:
            return (pool or executor).submit(work, batch)
        except BrokenExecutor as error:
            failed: Future[Summary] = Future()
            failed.set_exception(error)
            return failed

    def oldest() -> tuple[Batch, T, Summary]:
        for _ in range(_RETRIES + 1):
            batch, companion, future = pending[0]
            try:
                summary = future.result()
            except (BrokenExecutor, CancelledError):
                if pool is None:
                    break
                pool.stop()
                for entry in pending:
                    entry[2] = submit(entry[0])
            else:
                pending.popleft()
                return batch, companion, summary
        raise WorkerError("a worker was lost, and its work could not be redone; with a store, run again to resume")

    try:
        for batch, companion in batches:
            pending.append([batch, companion, submit(batch)])
            if len(pending) >= window:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        if pool is not None:
            pool.stop()
        else:
            for _, _, future in pending:
                future.cancel()
