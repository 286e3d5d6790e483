"""Worker processes, each on a pipe of its own.

The standard process pool shares one queue among its workers, so that a killed worker can leave it blocked for ever, and
it runs the user's main script again in each, which may load Sage.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress

from .batches import Batch, Summary, Work

_ATTEMPTS = 4
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def serve() -> None:
    """Answer the parent's requests until its pipe closes, as it does if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        while True:
            work, batch = pickle.load(sys.stdin.buffer)
            sys.stdout.buffer.write(pickle.dumps(work(batch)))
            sys.stdout.buffer.flush()
    os._exit(0)


class Processes:
    """A thread waits on each process, and starts a new one if it is lost."""

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def submit(self, work: Work, batch: Batch) -> Future[Summary]:
        return self._threads.submit(self._ask, pickle.dumps((work, batch)))

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._stopped:
                raise BrokenExecutor
            if threading.get_ident() not in self._processes:
                path = [str(folder) for folder in sys.path]
                script = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
                self._processes[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-c", script, *path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=_ONE_THREAD | dict(os.environ),
                )
            return self._processes[threading.get_ident()]

    def _ask(self, request: bytes) -> Summary:
        for _ in range(_ATTEMPTS):
            process = self._own_process()
            assert process.stdin is not None and process.stdout is not None
            try:
                process.stdin.write(request)
                process.stdin.flush()
                return pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                with self._lock:
                    _end(self._processes.pop(threading.get_ident()))
        raise BrokenExecutor

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            # nauty ignores interrupts, so a busy worker would hold the caller up.
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _end(process)


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:
        pass
