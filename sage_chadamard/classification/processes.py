"""Worker processes, each on a pipe of its own.

The standard process pool shares one queue among its workers, so that a killed worker can leave it blocked for ever, and
it runs the user's main script again in each, which may load Sage.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from typing import Any

from ..exact.main_thread import answer_requests, end, exchange, started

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
