"""Work that is shared among the cores."""

import itertools
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from sage_chadamard.classification import workers
from sage_chadamard.support import progress, threads
from sage_chadamard.support.forking import forked


@pytest.fixture
def shared(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 3)


def test_each_core_takes_a_share(shared):
    meeting, sums = threading.Barrier(3, timeout=60), np.zeros(3, dtype=int)

    def task(own):
        own[meeting.wait()] += 1

    with progress.Progress("counting", 12) as shown:
        threads.add_up([(2, task)] * 6, sums, 10, shown)
    assert sums.tolist() == [2, 2, 2] and shown.done == 12


@pytest.mark.parametrize("on_main_thread, failure", [(True, KeyboardInterrupt), (False, MemoryError)])
def test_a_failure_on_any_thread_ends_them_all(on_main_thread, failure, shared):
    def task(own):
        if (threading.current_thread() is threading.main_thread()) == on_main_thread:
            raise failure

    before = set(threading.enumerate())
    with pytest.raises(failure), progress.Progress("counting") as shown:
        threads.add_up(itertools.repeat((1, task)), np.zeros(1, dtype=int), 3, shown)
    assert set(threading.enumerate()) <= before


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs the list of cores")
def test_workers_keep_to_one_core():
    assert threads.cores() == len(os.sched_getaffinity(0)) and forked(threads.cores, "asking") == 1
    for executor in (ThreadPoolExecutor(1), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with executor:
            assert executor.submit(threads.cores).result() == 1
    question = "__import__('sage_chadamard.support.threads').support.threads.cores()"
    with workers.WorkerPool(2, None) as pool:
        assert list(pool.results(eval, [(question, None)])) == [(question, None, 1)]
