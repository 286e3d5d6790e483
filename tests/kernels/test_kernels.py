"""The compiled loops, with each set of instructions and on several cores, against their definitions."""

import itertools
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from helpers.matrices import scramble

from sage_chadamard import ComplexHadamardMatrix, NotHadamardError, hadamard_matrices
from sage_chadamard.classification import workers
from sage_chadamard.core import quadruples
from sage_chadamard.kernels import _kernels
from sage_chadamard.support import progress, threads
from sage_chadamard.support.forking import forked


def orthogonal_bits(height, width, rng):
    signs = scramble(hadamard_matrices.PaleyI(width - 1), rng, 2)[:height].real
    return (signs < 0).astype(np.intc)


def summed_hashes(bits, chosen, signed=False):
    """Add the hash of each quadruple's sum to its six pairs."""
    height, width = bits.shape
    chosen = np.array(list(chosen))
    sums = width - 2 * np.bitwise_xor.reduce(bits.astype(np.int8)[chosen], axis=1).sum(axis=1)
    x = (width - sums if signed else width + np.abs(sums)) // 4 * 0x9E37 % 2**16
    expected = np.zeros((height, height), dtype=int)
    for low, high in itertools.combinations(chosen.T, 2):
        np.add.at(expected, (high, low), x ^ x >> 7)
    return expected % 2**16


# The heights end inside and at the edges of a tile, and the widths fill a word, a sum of bytes and the unrolled loops.
@pytest.mark.parametrize("height, width", [(5, 8), (32, 128), (33, 132), (37, 504), (35, 524), (9, 1040), (68, 68)])
def test_the_census_equals_its_definition(height, width, instructions, rng):
    bits = orthogonal_bits(height, width, rng)
    expected = summed_hashes(bits, itertools.combinations(range(height), 4))
    assert np.array_equal(quadruples.Quadruples(bits).all_hashes()[:, :height], expected)


@pytest.mark.parametrize("height, width", [(6, 12), (67, 140), (100, 104)])
@pytest.mark.parametrize("column", [None, 5])
def test_the_profile_of_a_row_equals_its_definition(height, width, column, instructions, rng):
    bits = orthogonal_bits(height, width, rng)
    found = quadruples.Quadruples(bits).hashes(2, column)[:, :height]
    bits[[2, -1]] = bits[[-1, 2]]
    chosen = ((*triple, height - 1) for triple in itertools.combinations(range(height - 1), 3))
    expected = summed_hashes(bits, chosen) if column is None else summed_hashes(bits ^ bits[:, [column]], chosen, True)
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("n", [68, 132])
def test_halved_rows_give_the_canonical_signatures(n, instructions, rng):
    bits = orthogonal_bits(n, n, rng)
    tables = (
        _kernels.ButsonTable(bits, 2),
        _kernels.ButsonTable(bits, 2, quadruples.Quadruples(bits).canonical_signatures),
    )
    for row in (0, 17, n - 1):
        plain, halved = ((table.least_key(row), table.dephased(row, 3).trace) for table in tables)
        assert plain == halved


@pytest.fixture
def shared(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 3)
    monkeypatch.setattr(quadruples, "_TASK_SIZE", 1 << 14)


def test_a_shared_census_is_the_same(shared, rng):
    bits = orthogonal_bits(44, 60, rng)
    expected = summed_hashes(bits, itertools.combinations(range(44), 4))
    assert np.array_equal(quadruples.Quadruples(bits).all_hashes()[:, :44], expected)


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


@pytest.mark.parametrize("seconds, text", [(10, "[10 s, about 30 s left]"), (3000, "[50 min, about 2.5 h left]")])
def test_progress_gives_the_time_left(seconds, text, monkeypatch, capsys):
    clock = [0]
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    monkeypatch.setattr(progress, "_has_audience", lambda: True)
    with progress.Progress("searching", 50), progress.Progress("counting", 400) as step:
        clock[0] = seconds
        step.reach(100)
    assert f"searching 0%, counting 25% {text}" in capsys.readouterr().err


@pytest.mark.parametrize("rows", [(0, 1), (3, 255), (255, 256), (7, 519), (512, 513)])
@pytest.mark.parametrize("real", [False, True])
def test_orthogonality_is_checked_in_every_band(rows, real):
    entries = hadamard_matrices.PaleyI(523).numpy().copy() if real else np.fft.fft(np.eye(520))
    entries[rows[1]] = entries[rows[0]]
    with pytest.raises(NotHadamardError, match=f"rows {rows[0]} and {rows[1]} "):
        ComplexHadamardMatrix(entries)
