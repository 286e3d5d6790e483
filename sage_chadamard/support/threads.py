"""Sharing a long count among the cores. The compiled loops that do it release the GIL."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from .progress import Progress, is_child

# Each thread adds to an array of its own, and a machine may have hundreds of cores.
_BYTES_OF_ALL_SUMS = 1 << 28

Task = tuple[int, Callable[[np.ndarray], None]]
"""A cost, and a function that adds to an array within a small part of a second."""

_is_worker = False


def become_worker() -> None:
    """Keep this process to one core, as whoever started it is already sharing work out."""
    global _is_worker
    _is_worker = True


os.register_at_fork(after_in_child=become_worker)


def cores() -> int:
    """Return how many cores to use. Thread pools and Dask run their tasks off the main thread."""
    if _is_worker or is_child() or threading.current_thread() is not threading.main_thread():
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def add_up(tasks: Iterable[Task], sums: np.ndarray, most_threads: int, progress: Progress) -> None:
    """Run the tasks on an array of integers, whose sums do not depend on who does what.

    The calling thread takes its share, so it shows the progress and notices Ctrl-C between two tasks.
    """
    remaining, lock, failures = iter(tasks), threading.Lock(), list[BaseException]()

    def work(own: np.ndarray) -> None:
        try:
            while not failures:
                with lock:
                    cost, task = next(remaining, (0, None))
                    progress.done += cost
                if task is None:
                    return
                task(own)
                progress.tick()
        except BaseException as failure:
            failures.append(failure)

    helpers: list[tuple[threading.Thread, np.ndarray]] = []
    try:
        # Where the system allows no more threads, those that there are do it all.
        with suppress(RuntimeError):
            for _ in range(min(cores(), most_threads, max(2, _BYTES_OF_ALL_SUMS // sums.nbytes)) - 1):
                own = np.zeros_like(sums)
                thread = threading.Thread(target=work, args=(own,))
                thread.start()
                helpers.append((thread, own))
        work(sums)
    except BaseException as failure:
        failures.append(failure)
    for thread, own in helpers:
        thread.join()
        sums += own
    if failures:
        raise failures[0]
