"""Classification, on any workers and in a store."""

import math
import multiprocessing
import shutil
import sqlite3
import subprocess
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from helpers.command import COMMAND, run, run_json
from helpers.environment import STORED
from helpers.matrices import instance, scramble

from sage_chadamard import (
    ClassStore,
    ComplexHadamardMatrix,
    StoreError,
    WorkerError,
    classify,
    enumerate_butson,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)
from sage_chadamard.classification import database, lock, store, workers

COPIES = 12


def digest(classes):
    return [(c.size, c.order, c.representative.numpy().tolist(), c.members) for c in classes]


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(5)
    origins = [instance(name) for name in ("F6", "S6", "C6", "C7A", "C7B", "S8", "S8_4", "F8_5", "L14A")]
    origins += [origins[-1].T, origins[-2].conj(), hadamard_families["F4_1"](0.05), hadamard_families["F4_1"](0.15)]
    labels = rng.permutation(len(origins) * COPIES) % len(origins)
    return [scramble(origins[label], rng).round(rng.choice([5, 9, 15])) for label in labels], labels


@pytest.fixture(scope="module")
def long_file(tmp_path_factory):
    rng = np.random.default_rng(6)
    classes = hadamard_matrices.butson_classes(12, 4)
    path = tmp_path_factory.mktemp("lists") / "long.txt"
    write_matrices((scramble(classes[k % len(classes)], rng, 4) for k in range(319 * 40)), path, "butson")
    return path


@pytest.mark.parametrize("up_to, count", [("monomial", 13), ("conjugation", 11), ("galois", 10), ("act", 10)])
def test_mixed_input_under_each_notion(mixed, up_to, count):
    matrices, labels = mixed
    classes = classify(matrices, up_to, members=True)
    assert len(classes) == count and sum(c.size for c in classes) == len(matrices)
    groups = [{labels[member.position - 1] for member in c.members} for c in classes]
    assert sum(map(len, groups)) == 13
    for c in classes:
        assert np.array_equal(c.representative.numpy(), matrices[c.members[0].position - 1])
        assert c.order == c.representative.automorphisms().order() and not c.proved


@pytest.mark.slow
def test_the_same_on_any_executor(mixed):
    expected = digest(classify(mixed[0], members=True))
    assert digest(classify(mixed[0], jobs=2, members=True)) == expected
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with executor:
            assert digest(classify(mixed[0], executor=executor, members=True)) == expected


@pytest.mark.slow
def test_a_dask_cluster_on_loopback(mixed, long_file):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert digest(classify(mixed[0], executor=client, members=True)) == digest(classify(mixed[0], members=True))
        rows = run_json("classify", long_file, "--scheduler", cluster.scheduler_address)
    assert [row["size"] for row in rows] == [40] * 319


def test_numerical_classes_take_few_pairwise_tests(rng, monkeypatch):
    members = [hadamard_families["F8_5"].random_member(seed) for seed in range(200)]
    calls, compare = [], store.compare
    monkeypatch.setattr(store, "compare", lambda *arguments: calls.append(1) or compare(*arguments))
    assert [c.size for c in classify(scramble(members[k % 200], rng) for k in range(600))] == [3] * 200
    assert 400 <= len(calls) <= 404  # one for each copy, and hardly any that fail


def test_a_noisy_copy_joins_its_butson_class_in_either_order(rng):
    fine = hadamard_families["F4_1"](17 / 360)
    rough = scramble(fine, rng).round(4)
    assert [c.size for c in classify([fine, rough, fine])] == [c.size for c in classify([rough, fine, fine])] == [3]


def test_bad_matrices_lose_nothing_else(tmp_path):
    path = tmp_path / "list.txt"
    path.write_text("BH1333000012021\nBH1333000012012\nBH133300\nBH1333000021012\n")
    result = run("classify", path, "--members")
    assert result.exit_code == 2 and "line 2: rows 1 and 2" in result.stderr and "line 3" in result.stderr
    assert "size 2" in result.stdout and "(line 4)" in result.stdout
    with pytest.warns(UserWarning, match="2 bad input"):
        classes = classify([instance("F2"), np.ones((2, 2)), [[1, 2]], instance("F2")])
    assert [c.size for c in classes] == [2] and {str(e)[:8] for e in classes.errors} == {"matrix 2", "matrix 3"}


def test_later_runs_add_and_nothing_counts_twice(tmp_path, rng):
    db, path = tmp_path / "classes.db", tmp_path / "list.txt"

    def sizes(source):
        return [c.size for c in classify(source, store=db)]

    path.write_text("BH1333000012021\n" * 3)
    assert sizes(path) == sizes(path) == [3]
    path.write_text("BH12220001\n" + "BH1333000012021\n" * 4)
    assert sizes(path) == [4, 1]
    assert sizes(shutil.copy(path, tmp_path / "other.txt")) == [8, 2]
    arrays = [scramble(instance("C6"), rng) for _ in range(3)]
    assert sizes(arrays[:2]) == [8, 2, 2] and sizes(arrays) == [8, 2, 3]
    assert ClassStore(db).lookup(scramble(instance("C6"), rng).round(5)).number == 3
    assert ClassStore(db).lookup(instance("S6")) is None
    assert run_json("identify", "F3", "--store", db)[0]["store"]["size"] == 8


def test_keys_are_recomputed_when_the_scheme_changes(tmp_path):
    db = tmp_path / "classes.db"
    classify(hadamard_matrices.butson_classes(8, 4), store=db)
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE classes SET key = 'old' || id")
        connection.execute("UPDATE settings SET value = 'old' WHERE name = 'key_scheme'")
    transposes = [H.transpose() for H in hadamard_matrices.butson_classes(8, 4)]
    classes = classify([ComplexHadamardMatrix(H.numpy() * 1j) for H in transposes], store=db)
    assert [c.size for c in classes] == [2] * 15 and classes[0].key == classes[0].representative.canonical_key()


def test_a_store_of_version_1_still_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((STORED / "store-1.sql").read_text())
    old = ClassStore(tmp_path / "old.db")
    assert [old.lookup(instance(name)).size for name in ("S6", "C6")] == [2, 1]
    # These were counted when the store was made, so the hashes must still be the same.
    assert [c.size for c in classify([hadamard_matrices.S6()] * 3, store=tmp_path / "old.db")] == [3, 1]


def test_wrong_stores_are_left_intact(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "_FIRST_WAIT", 0.1)

    def sqlite(name, statement):
        with closing(sqlite3.connect(tmp_path / name)) as connection, connection:
            connection.execute(statement)

    for name in ("newer", "act", "locked"):
        classify([instance("F2")], "act" if name == "act" else "monomial", store=tmp_path / name)
    sqlite("newer", "PRAGMA user_version = 99")
    sqlite("foreign", "CREATE TABLE mine (x)")
    (tmp_path / "text").write_text("my notes\n" * 50)
    (tmp_path / "byte").write_text("x")
    causes = {"newer": "newer", "act": "up to act", "locked": "locked"}
    for name in ("newer", "act", "locked", "foreign", "text", "byte"):
        before = (tmp_path / name).read_bytes()
        with closing(sqlite3.connect(tmp_path / "locked", isolation_level=None)) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            result = run("classify", "F3", "--store", tmp_path / name)
        assert result.exit_code == 2 and causes.get(name, "not a class store") in result.stderr
        assert (tmp_path / name).read_bytes() == before


@pytest.mark.slow
def test_a_full_disk(tmp_path, long_file, monkeypatch):
    def small(path, settings, connect=database.connect):
        connection = connect(path, settings)
        connection.execute("PRAGMA max_page_count = 110")
        return connection

    db = tmp_path / "classes.db"
    with monkeypatch.context() as patch, pytest.raises(StoreError, match="disk is full"):
        patch.setattr(database, "connect", small)
        classify(long_file, store=db)
    with monkeypatch.context() as patch, pytest.raises(StoreError, match="temporary file.*nothing was kept"):
        patch.setattr(database, "connect", small)
        enumerate_butson(8, 16)
    assert 0 < sum(c.size for c in ClassStore(db)) < 319 * 40
    assert [c.size for c in classify(long_file, store=db)] == [40] * 319


@pytest.mark.slow
def test_a_killed_run_resumes(tmp_path, long_file, rng, trials):
    db = tmp_path / "classes.db"
    for jobs in (1, 2, 1, 2, 1)[: trials(2, 5)]:
        size = db.stat().st_size if db.exists() else 0
        command = [*COMMAND, "classify", long_file, "--store", db, "--members", "--jobs", str(jobs)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and not (db.exists() and db.stat().st_size > size):
                time.sleep(0.005)
            time.sleep(0.3 * rng.random())
            process.kill()
    assert digest(classify(long_file, store=db, members=True)) == digest(classify(long_file, members=True))


@pytest.mark.parametrize("losses", [1, math.inf])
def test_a_lost_worker_is_replaced(mixed, losses, monkeypatch):
    started, start = [], subprocess.Popen

    def doomed(*arguments, **options):
        started.append(start(*arguments, **options))
        if len(started) <= losses:
            started[-1].kill()
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", doomed)
    if losses == 1:
        assert [c.size for c in classify(mixed[0], jobs=2)] == [COPIES] * 13 and len(started) == 3
    else:
        with pytest.raises(WorkerError, match="worker was lost"):
            classify(mixed[0], jobs=2)
    assert all(process.poll() is not None for process in started)


def test_a_store_refuses_another_reading_of_what_it_has_counted(tmp_path):
    members = [hadamard_families["F4_1"](0.1 + k * 1e-5).numpy() for k in range(2)]
    np.save(tmp_path / "two.npy", members)
    (tmp_path / "exponents").write_text("0 0 0\n0 2 4\n0 4 2\n")
    for k, (first, second, word) in enumerate([
        (lambda: read_matrices(tmp_path / "two.npy", tolerance=1e-3), lambda: tmp_path / "two.npy", "tolerance"),
        (lambda: [ComplexHadamardMatrix(H, 1e-3) for H in members], lambda: members, "tolerance"),
        (lambda: read_matrices(tmp_path / "exponents", q=3), lambda: read_matrices(tmp_path / "exponents", q=6), "q 6"),
    ]):  # fmt: skip
        assert (
            len(classify(first(), store=tmp_path / f"{k}.db"))
            == len(classify(first(), store=tmp_path / f"{k}.db"))
            == 1
        )
        with pytest.raises(StoreError, match=word):
            classify(second(), store=tmp_path / f"{k}.db")
    exact = read_matrices(tmp_path / "exponents", q=3, tolerance=1e-4)
    assert [c.size for c in classify(exact, store=tmp_path / "2.db")] == [1]


def test_the_users_database_error_is_their_own(tmp_path):
    def matrices():
        yield instance("F2")
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.execute("SELECT * FROM mine")

    for path in (None, tmp_path / "classes.db"):
        with pytest.raises(sqlite3.OperationalError, match="mine"):
            classify(matrices(), store=path)


def test_a_store_is_read_during_a_run_and_has_one_writer(tmp_path, rng, monkeypatch):
    monkeypatch.setattr(lock, "_WAIT_SECONDS", 0.1)
    db, seen = tmp_path / "classes.db", []

    def matrices():
        for _ in range(3):
            yield from (scramble(instance("S6"), rng) for _ in range(150))
            seen.append(ClassStore(db).lookup(instance("S6")).size)
        with pytest.raises(StoreError, match="another run"):
            classify([instance("F2")], store=db)

    assert [c.size for c in classify(matrices(), store=db)] == [450]
    assert 0 < seen[0] < seen[2] < 450 and list(tmp_path.iterdir()) == [db]


@pytest.mark.parametrize("state", ["version 1", "version 2", "old keys", "killed"])
def test_reading_never_changes_a_store(state, tmp_path):
    db = tmp_path / "a store?.db"
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((STORED / f"store-{1 if state == 'version 1' else 2}.sql").read_text())
        if state == "old keys":
            connection.executescript("UPDATE classes SET key = 'old' WHERE id = 1")
            connection.executescript("UPDATE settings SET value = 'old' WHERE name = 'key_scheme'")
    if state == "killed":
        code = (
            "c = sqlite3.connect(sys.argv[1]); c.execute('PRAGMA cache_size = 1'); c.execute('DELETE FROM classes')\n"
        )
        code += "c.executemany('INSERT INTO members VALUES (1, ?, 1, 1)', [('x' * 999,)] * 999); os._exit(0)"
        subprocess.run([COMMAND[0], "-c", f"import os, sqlite3, sys\n{code}", db], check=True)
        assert len(list(tmp_path.iterdir())) == 2
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    db.chmod(0o444)
    tmp_path.chmod(0o555)
    try:
        assert [c.size for c in ClassStore(db)] == [2, 1] and ClassStore(db).lookup(instance("S6")).number == 1
    finally:
        tmp_path.chmod(0o755)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_batches_in_flight_follow_a_growing_cluster(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_RECOUNT_SECONDS", 0.01)

    class Cluster:
        threads, futures = 1, []

        def nthreads(self):
            self.threads += 1
            return {"worker": min(self.threads // 4, 5)}

        def get_executor(self, pure):
            return self

        def submit(self, work, batch):
            self.futures.append(Future())
            if len(self.futures) >= 15:
                for future in self.futures:
                    future.done() or future.set_result(batch)
            return self.futures[-1]

    # No batch finishes before fifteen are in flight, which the first size of the cluster would not allow.
    assert len(list(workers.WorkerPool(1, Cluster()).results(None, ((k, None) for k in range(20))))) == 20


def test_sqlite_gets_only_its_path_by_position(monkeypatch):
    """Python 3.15 takes no other argument so."""
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, **options: connect(path, **options))
    assert len(classify([hadamard_matrices.F6(), hadamard_matrices.S6()])) == 2


def test_an_old_sqlite_is_named(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 22, 0))
    with pytest.raises(StoreError, match="SQLite 3.24 or later"):
        classify([hadamard_matrices.F6()])


@pytest.mark.sweep(3)
@pytest.mark.parametrize("n, q", [(8, 6), (21, 3), (24, 2)])
@pytest.mark.parametrize("up_to", ["monomial", "act"])
def test_packed_files_classify_as_matrices_do(n, q, up_to, rng, tmp_path):
    classes = hadamard_matrices.butson_classes(n, q)[:20]
    matrices = [ComplexHadamardMatrix(scramble(classes[k], rng, q)) for k in rng.integers(20, size=60)]
    write_matrices(matrices, tmp_path / "list", "butson")
    packed, plain = ([(c.key, c.size, c.order) for c in classify(x, up_to)] for x in (tmp_path / "list", matrices))
    assert packed == plain
