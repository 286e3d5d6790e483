"""The enumeration on workers, in stores, and when it is stopped."""

import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from functools import cache
from multiprocessing import get_context

import pytest
from helpers.command import run_json
from helpers.environment import STORED
from helpers.matrices import instance

from sage_chadamard import ClassStore, StoreError, WorkerError, classify, enumerate_butson, hadamard_matrices
from sage_chadamard.classification import workers
from sage_chadamard.enumeration import checkpoints, rectangles, runs
from sage_chadamard.kernels import _enumeration
from sage_chadamard.support import progress


def digest(classes):
    return classes.census, [(c.number, c.key, c.order, c.size, c.representative.exponents()) for c in classes]


@cache
def alone(n, q, up_to="monomial"):
    return digest(enumerate_butson(n, q, up_to))


def sizes(path):
    return {c.key: c.size for c in ClassStore(path)}


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_workers():
    assert digest(enumerate_butson(8, 8, jobs=2)) == alone(8, 8)
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, get_context("spawn")) as processes:
        for executor in (threads, processes):
            assert digest(enumerate_butson(8, 8, "galois", executor=executor)) == alone(8, 8, "galois")
        cells = [(8, 6), (10, 4), (9, 6)]
        assert [*threads.map(lambda cell: digest(enumerate_butson(*cell)), cells)] == [alone(*cell) for cell in cells]


def test_batches_that_are_cut_short_lose_nothing(monkeypatch):
    expected = alone(8, 8)
    monkeypatch.setattr(workers, "_PATIENCE", 0)
    with ThreadPoolExecutor(2) as threads:
        assert digest(enumerate_butson(8, 8)) == digest(enumerate_butson(8, 8, executor=threads)) == expected


@pytest.mark.slow
def test_a_dask_cluster_on_loopback():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert digest(enumerate_butson(8, 8, executor=client)) == alone(8, 8)
        assert run_json("enumerate", 8, 6, "--count", "--scheduler", cluster.scheduler_address)[0]["classes"] == 36


def test_a_worker_of_another_release_is_refused(monkeypatch):
    monkeypatch.setattr(workers, "_INSTALLED", "another release")
    with pytest.raises(WorkerError, match="install alike"):
        enumerate_butson(6, 6, jobs=2)


def interrupt_after(monkeypatch, batches, cell, path):
    """Stop a run inside the transaction of a batch of three seeds."""
    with monkeypatch.context() as patch:
        countdown, move_to = iter(range(batches)), checkpoints.Checkpoints._move_to

        def failing(self, position):
            if next(countdown, None) is None:
                raise KeyboardInterrupt
            move_to(self, position)

        patch.setattr(workers, "_LARGEST_BATCH", 3)
        patch.setattr(checkpoints.Checkpoints, "_move_to", failing)
        with pytest.raises(KeyboardInterrupt):
            enumerate_butson(*cell, store=path)


def test_a_stopped_run_loses_and_repeats_nothing(tmp_path, monkeypatch):
    db, completed = tmp_path / "classes.db", []

    def counting(cell, up_to, seeds):
        completed.extend(seeds := [*seeds])
        return rectangles.completions(cell, up_to, seeds)

    monkeypatch.setattr(checkpoints, "completions", counting)
    expected, seeds = digest(enumerate_butson(8, 6)), set(completed)
    completed.clear()
    for _ in range(3):
        interrupt_after(monkeypatch, 3, (8, 6), db)
    assert 0 < len(ClassStore(db)) < 36
    assert digest(enumerate_butson(8, 6, store=db)) == expected and set(sizes(db).values()) == {1}
    assert set(completed) == seeds and len(completed) <= len(seeds) + 3 * 3
    completed.clear()
    assert digest(enumerate_butson(8, 6, store=db)) == expected and not completed


KILLED = """
import os, signal, sys
from sage_chadamard import enumerate_butson
from sage_chadamard.classification.store import Store

countdown, grow = iter(range(70)), Store.grow
Store.grow = lambda *given: grow(*given) if next(countdown, None) is not None else os.kill(os.getpid(), signal.SIGKILL)
enumerate_butson(8, 8, store=sys.argv[1])
"""


def test_a_killed_run_resumes(tmp_path):
    db = tmp_path / "classes.db"
    assert subprocess.run([sys.executable, "-c", KILLED, db], timeout=100).returncode == -signal.SIGKILL
    assert digest(enumerate_butson(8, 8, store=db)) == alone(8, 8)
    assert sizes(db) == {key: 1 for _, key, *_ in alone(8, 8)[1]}


@pytest.mark.parametrize("up_to", ["monomial", "act"])
@pytest.mark.parametrize("change", ["keys", "method"])
def test_a_later_release_goes_on_with_a_run(change, up_to, tmp_path, monkeypatch):
    db = tmp_path / "classes.db"
    interrupt_after(monkeypatch, 5, (8, 6, up_to), db)
    assert len(ClassStore(db)) > 0
    if change == "keys":
        execute(db, "UPDATE finds SET key = 'ch0:' || id, coarse_key = 'old'; UPDATE classes SET key = 'ch0:' || id")
        execute(db, "UPDATE settings SET value = 'ch0' WHERE name = 'key_scheme'")
    else:
        monkeypatch.setattr(runs, "METHOD", rectangles.METHOD + 1)
    assert digest(enumerate_butson(8, 6, up_to, store=db)) == alone(8, 6, up_to) and sum(sizes(db).values()) == 36


def test_a_store_with_other_classes_and_cells(tmp_path):
    db = tmp_path / "classes.db"
    classify([instance("C6"), instance("F6").round(5), instance("F3")], store=db)
    for cell in [(6, 3), (6, 6), (5, 6), (7, 4), (1, 1), (6, 6), (1, 1), (6, 3)]:
        assert digest(enumerate_butson(*cell, store=db)) == alone(*cell)
    assert enumerate_butson(6, 6, store=db, depth=4).census.depths == (4, 3)
    assert [ClassStore(db).lookup(instance(name)).size for name in ("C6", "F6", "F3", "S6")] == [1, 2, 1, 2]
    assert len(ClassStore(db)) == 7
    with pytest.raises(StoreError, match="up to monomial"):
        enumerate_butson(6, 6, "act", store=db)


def test_a_store_of_version_2_gains_the_tables(tmp_path):
    execute(db := tmp_path / "old.db", (STORED / "store-2.sql").read_text())
    assert digest(enumerate_butson(6, 6, store=db)) == alone(6, 6)
    assert [ClassStore(db).lookup(instance(name)).size for name in ("S6", "C6", "F6")] == [3, 1, 1]


@pytest.mark.parametrize(
    "damage", ["DELETE FROM finds", "UPDATE finds SET group_order = 7", "UPDATE finds SET exponents = zeroblob(36)"]
)
def test_a_damaged_store_gives_no_count(damage, tmp_path):
    enumerate_butson(6, 24, store=(db := tmp_path / "store.db"))
    execute(db, f"{damage} WHERE id = 3")
    with pytest.raises(StoreError, match="damaged"):
        enumerate_butson(6, 24, store=db)


def test_a_store_of_version_3_still_opens(tmp_path, monkeypatch):
    """It has BH(6,6) finished, and BH(8,4) under way."""
    execute(db := tmp_path / "old.db", (STORED / "store-3.sql").read_text())
    assert ClassStore(db).lookup(hadamard_matrices.S6()).order == 360
    assert len(enumerate_butson(8, 4, store=db, depth=4)) == 15
    monkeypatch.setattr(checkpoints, "completions", lambda *given: pytest.fail("a finished run was made again"))
    assert [c.order for c in enumerate_butson(6, 6, store=db, depth=3)] == [360, 72, 36, 36]
    assert list(sizes(db).values()) == [1] * 19


def test_progress_has_the_classes_and_the_time_left(monkeypatch, capsys):
    for name, value in {"_DELAY": 0, "_INTERVAL": 0, "has_audience": lambda: True}.items():
        monkeypatch.setattr(progress, name, value)
    enumerate_butson(8, 4)
    lines = [line for line in capsys.readouterr().err.split("\r") if "15 classes so far" in line]
    assert any("100%" in line and "left" in line for line in lines)


def test_a_signal_ends_the_compiled_search():
    def stop(*_):
        raise KeyboardInterrupt

    # Completing these two rows would take years, and ``int`` runs no Python code that could see the signal.
    search, seed = _enumeration.Enumerator(24, 2, False, int), bytes(36 * [0] + 12 * [1])
    usual = signal.signal(signal.SIGVTALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            search.complete(seed)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)
