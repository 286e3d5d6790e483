"""The store's lock on each kind of file system, and runs that lose their process or their scheduler."""

import errno
import fcntl
import os
import subprocess
import sys
import threading
from concurrent.futures import Future

import pytest
from helpers.command import COMMAND, run, run_json
from helpers.matrices import instance

from sage_chadamard import ClassStore, StoreError, WorkerError, classify, hadamard_matrices
from sage_chadamard.classification import lock, workers


@pytest.fixture(params=["flock", "lockf"], ids=["local", "nfs"])
def locks(request, monkeypatch):
    """NFS makes ``flock`` a record lock. Return the lines that do the same in another process."""
    monkeypatch.setattr(fcntl, "flock", getattr(fcntl, request.param))
    monkeypatch.setattr(lock, "_WAIT_SECONDS", 0.1)
    return f"import fcntl; fcntl.flock = fcntl.{request.param}\n"


def is_free(db, locks):
    script = locks + "import sys; fcntl.flock(open(sys.argv[1], 'a'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
    return subprocess.run([sys.executable, "-c", script, f"{db}-lock"], capture_output=True).returncode == 0


def test_a_second_writer_in_the_process_is_refused_and_takes_nothing_away(locks, tmp_path):
    db, refusals = tmp_path / "classes.db", []
    (tmp_path / "alias").symlink_to(db)

    def second(path):
        with pytest.raises(StoreError, match="another run") as caught:
            classify([instance("F2")], store=path)
        refusals.append(caught.value)

    def matrices():
        yield instance("C6")
        second(db)
        thread = threading.Thread(target=second, args=(tmp_path / "alias",))
        thread.start()
        thread.join()
        assert len(refusals) == 2 and not is_free(db, locks)

    assert len(classify(matrices(), store=db)) == 1 and len(classify([instance("F3")], store=db)) == 2
    assert {path.name for path in tmp_path.iterdir()} == {"classes.db", "alias"}


HOLDER = """
import os, sys
from sage_chadamard import classify, hadamard_matrices

def matrices():
    yield from [hadamard_matrices.C7A()] * 200
    if os.fork() == 0:
        sys.exit()
    os.wait()
    if os.fork() == 0:
        print("forked", flush=True)
    sys.stdin.read()
    os._exit(0)

classify(matrices(), store=sys.argv[1])
"""


def test_the_lock_lives_and_dies_with_the_run_and_not_with_its_forks(locks, tmp_path):
    """One fork has left through the run's own exits, and the other stays until its input is closed."""
    db = tmp_path / "classes.db"
    with subprocess.Popen([sys.executable, "-c", locks + HOLDER, db], stdin=-1, stdout=-1) as holder:
        assert holder.stdout.readline() == b"forked\n"
        with pytest.raises(StoreError, match="another run"):
            classify([instance("F2")], store=db)
        holder.kill()
        holder.wait()
        assert [c.size for c in classify([hadamard_matrices.C7A()] * 300, store=db)] == [300]


def test_a_file_system_without_locks_is_named(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(fcntl, "flock", refuse)
    result = run("classify", "F3", "--store", tmp_path / "classes.db")
    assert result.exit_code == 2 and "cannot be locked" in result.stderr and not (tmp_path / "classes.db").exists()


def test_a_lock_file_left_by_another_user(tmp_path, monkeypatch):
    def read_only(name, flags, *mode, opened=os.open):
        if flags & os.O_RDWR and str(name).endswith("-lock"):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return opened(name, flags, *mode)

    (tmp_path / "classes.db-lock").touch()
    monkeypatch.setattr(os, "open", read_only)
    assert len(classify([instance("F3")], store=tmp_path / "classes.db")) == 1


class Client:
    """A Dask client whose work never ends, and that fails at its third request of one kind."""

    def __init__(self, failing, error, status):
        self.requests, self.failing, self.error, self.status = [], failing, error, status

    def ask(self, request, answer):
        self.requests.append(request)
        if request == self.failing and self.requests.count(request) > 2:
            raise self.error
        return answer

    def get_executor(self, pure):
        return self

    def nthreads(self):
        return self.ask("nthreads", {"worker": 4})

    def submit(self, work, batch):
        return self.ask("submit", Future())


@pytest.mark.parametrize("failing, batches", [("submit", 5), ("nthreads", 5), ("nthreads", 1)])
@pytest.mark.parametrize(
    "error, status, expected",
    [(OSError(), "running", WorkerError), (RuntimeError(), "closed", WorkerError), (TypeError(), "running", TypeError)],
)
def test_a_scheduler_is_lost_at_any_step(failing, batches, error, status, expected, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_RECOUNT_SECONDS", 0)
    with pytest.raises(expected):
        list(workers.WorkerPool(1, Client(failing, error, status)).results(abs, ((k, None) for k in range(batches))))


SCHEDULER = """
import sys, distributed
quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
cluster = distributed.LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1",
    dashboard_address=None, scheduler_kwargs=quiet, worker_dashboard_address="127.0.0.1:0",
)
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


@pytest.mark.slow
def test_the_command_reports_a_killed_scheduler_and_the_run_resumes(tmp_path):
    pytest.importorskip("distributed")
    db, half = tmp_path / "classes.db", "BH1333000012021\n" * 30_000
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], stdin=-1, stdout=-1, text=True) as scheduler:
        command = [*COMMAND, "classify", "-", "--store", db, "--scheduler", scheduler.stdout.readline().strip()]
        with subprocess.Popen(command, stdin=-1, stderr=-1, text=True) as process:
            # This is more than a pipe holds, so the run is under way once it has been written.
            process.stdin.write(half)
            scheduler.kill()
            scheduler.wait()
            errors = process.communicate(half, timeout=300)[1]
    assert process.returncode == 2 and "scheduler was lost" in errors and "Traceback" not in errors
    assert 0 < sum(c.size for c in ClassStore(db)) < 60_000
    assert [row["size"] for row in run_json("classify", "-", "--store", db, input=2 * half)] == [60_000]
