"""Ordinary inputs that were slow in a release, timed here and in a built checkout of it. See ``--help``."""

from __future__ import annotations

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import json
import pickle
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
import processor
from timing import RANDOM, best_time, canonical_key, group_order, scrambled

from sage_chadamard import (
    ComplexHadamardMatrix,
    classify,
    find_matrices,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)

DITA = [("H8", "H8", 2), ("H16", "H8", 2), ("H8", "H16", 2), ("H16", "H8", 4), ("F3xF3", "F3xF3", 3),
        ("F5", "F5xF5", 5), ("H16", "H16", 2)]  # fmt: skip
LISTS = [(6, 6), (7, 6), (8, 4), (8, 6), (9, 3), (9, 6), (10, 4), (10, 5), (12, 3), (12, 4), (14, 4), (16, 2), (20, 2),
         (21, 3), (24, 2), (28, 2)]  # fmt: skip


def _command(name: str) -> str:
    run = [sys.executable, "-m", "sage_chadamard", "aut", "--json", name]
    return json.loads(subprocess.run(run, capture_output=True, check=True).stdout)["order"]


def _first_command(number: str) -> str:
    run = [sys.executable, "-m", "sage_chadamard", "table", number, "--json"]
    rows = map(json.loads, subprocess.run(run, capture_output=True, check=True).stdout.splitlines())
    return f"{sum(row['matches_paper'] for row in rows)} rows match"


def _classes(path: str) -> str:
    return f"{len(classify(path))} classes"


WORK: dict[str, Any] = {
    "group": group_order,
    "key": canonical_key,
    "keys": lambda matrices: [canonical_key(matrix) for matrix in matrices],
    "flags": lambda matrix: str(ComplexHadamardMatrix(matrix).symmetries()),
    "equivalence": lambda pair: ComplexHadamardMatrix(pair[0]).is_equivalent(ComplexHadamardMatrix(pair[1])),
    "classify": _classes,
    "aut": _command,
    "table": _first_command,
    "find": lambda n: len(find_matrices(n, starts=1000, seed=1)),
}


class Tree:
    """A process that imports the package from one folder, and times what it is sent."""

    def __init__(self, folder: Path, cap: float, instructions: str) -> None:
        self.folder, self.cap, self.instructions = folder, cap, instructions

    def started(self, command: str) -> subprocess.Popen[bytes]:
        run = ["timeout", "-s", "KILL", str(self.cap), sys.executable, str(Path(__file__).resolve())]
        run += ["--instructions", self.instructions, command]
        environment = os.environ | {"PYTHONPATH": str(self.folder)}
        return subprocess.Popen(run, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, cwd=self.folder)

    def timed(self, jobs: list[tuple[str, Any]]) -> list[Any]:
        output = self.started("worker").communicate(pickle.dumps(jobs))[0]
        return json.loads(output) if output else [[None, np.inf, 0]] * len(jobs)


@click.group()
@click.option("--release", type=click.Path(exists=True, path_type=Path), help="A checkout with its extension built.")
@click.option("--cap", default=60.0, show_default=True, help="Seconds for the release; we get four times as many.")
@click.option("--instructions", type=click.Choice(processor.INSTRUCTIONS), default="avx512", help="Use at most these.")
@click.pass_context
def main(context: click.Context, release: Path | None, cap: float, instructions: str) -> None:
    """Each line has the seconds here and in the release, and their ratio. Differing answers stop the run."""
    processor.limit_instructions(instructions)
    context.obj = [
        Tree(Path(__file__).resolve().parents[1], 4 * cap, instructions),
        *([Tree(release.resolve(), cap, instructions)] if release else []),
    ]


@main.command(hidden=True)
def worker() -> None:
    results = []
    for work, argument in pickle.load(sys.stdin.buffer):
        results.append([*best_time(WORK[work], argument), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10])
    print(json.dumps(results))


def _compared(trees: list[Tree], jobs: dict[str, tuple[str, Any]], rounds: int = 1) -> list[Any]:
    """The trees take turns, and each job keeps its best time."""
    runs = [[tree.timed(list(jobs.values())) for tree in trees] for _ in range(rounds)]
    for k, name in enumerate(jobs):
        best = [min((run[t][k] for run in runs), key=lambda result: result[1]) for t in range(len(trees))]
        if best[-1][0] not in (None, best[0][0]):
            raise click.ClickException(f"{name}: {best[0][0]} here, and {best[-1][0]} in the release")
        times = "".join(f"{seconds:>12.5f}" for _, seconds, _ in best)
        memory = " / ".join(str(megabytes) for *_, megabytes in best)
        print(f"{name:<36}{times}{best[-1][1] / best[0][1]:>8.2f}  {memory} MB  {best[0][0]!s:.24}", flush=True)
    return [result[0] for result in runs[0][0]]


def _dita_matrices() -> Iterator[tuple[str, np.ndarray]]:
    for outer, inner, q in DITA:
        left, right = hadamard_matrices[outer].numpy(), hadamard_matrices[inner].numpy()
        twists = np.exp(2j * np.pi * RANDOM.integers(q, size=(len(left), len(right))) / q)
        blocks = [[entry * twist[:, None] * right for entry, twist in zip(row, twists)] for row in left]
        yield f"{outer}, {inner}, q = {q}", np.block(blocks)


@main.command()
@click.option("--keys", "with_keys", is_flag=True, help="Compare the canonical keys too, which can take minutes.")
@click.pass_obj
def dita(trees: list[Tree], with_keys: bool) -> None:
    """Diţă matrices with random roots of unity, and their transposes."""
    for name, matrix in _dita_matrices():
        orders = []
        for label, entries in ((name, scrambled(matrix)), (f"{name}, T", scrambled(matrix.T))):
            orders += _compared(trees, {f"{label}: group": ("group", entries)})
            _compared(trees, {f"{label}: flags": ("flags", entries)})
            _compared(trees, {f"{label}: equal": ("equivalence", (entries, scrambled(entries)))})
            if with_keys:
                _compared(trees, {f"{label}: key": ("key", entries)})
        assert orders[0] == orders[1]


@main.command()
@click.argument("sources", nargs=-1, required=True)
@click.option("--work", type=click.Choice(["group", "key", "flags"]), default="group")
@click.pass_obj
def single(trees: list[Tree], sources: list[str], work: str) -> None:
    """Files, catalogue names, or orders for Sage's hadamard_matrix."""
    for source in sources:
        if source.isdigit():
            from sage_chadamard.exact.runtime import require_sage

            require_sage("hadamard_matrix")
            from sage.combinat.matrices.hadamard_matrix import hadamard_matrix

            matrices = [ComplexHadamardMatrix(np.array(hadamard_matrix(int(source)), dtype=int))]
        else:
            matrices = list(read_matrices(source)) if os.path.exists(source) else [hadamard_matrices[source]]
        for matrix in matrices:
            _compared(trees, {f"{os.path.basename(source)} ({matrix.n})": (work, scrambled(matrix))})


@main.command()
@click.pass_obj
def table(trees: list[Tree]) -> None:
    """The rows of Table 1. They are so quick that the trees take turns on each, on one processor."""
    from sage_chadamard.definitions.literature import table_names

    processor.limit_cores(1)
    totals = []
    with ExitStack() as stack:
        workers = [stack.enter_context(tree.started("turns")) for tree in trees]
        for name in table_names(1):
            copies = [scrambled(hadamard_matrices[name]) for _ in range(30)]
            times = np.array([[_turn(process, copy) for process in workers] for copy in copies])
            totals.append(np.median(times, axis=0))
            print(f"{name:<36}", *(f"{t:>11.6f}" for t in totals[-1]), f"{np.median(times[:, -1] / times[:, 0]):>7.2f}")
    print(f"{'total':<36}", *(f"{t:>11.6f}" for t in np.sum(totals, axis=0)))


def _turn(process: subprocess.Popen[bytes], entries: np.ndarray) -> float:
    assert process.stdin is not None and process.stdout is not None
    pickle.dump(entries, process.stdin)
    process.stdin.flush()
    return float(process.stdout.readline())


@main.command(hidden=True)
def turns() -> None:
    with suppress(EOFError):
        while True:
            print(
                min(timeit.repeat(partial(group_order, pickle.load(sys.stdin.buffer)), number=1, repeat=10)), flush=True
            )


@main.command()
@click.pass_obj
def keys(trees: list[Tree]) -> None:
    """Canonical keys of every complete list."""
    for n, q in LISTS:
        _compared(trees, {f"BH({n},{q})": ("keys", [scrambled(m) for m in hadamard_matrices.butson_classes(n, q)])})


@main.command("classify")
@click.option("--count", default=20_000, show_default=True)
@click.pass_obj
def classification(trees: list[Tree], count: int) -> None:
    """Files of scrambled copies of three lists, with one worker."""
    with tempfile.TemporaryDirectory() as folder:
        for n, q in ((14, 4), (21, 3), (28, 2)):
            classes, path = [matrix.numpy() for matrix in hadamard_matrices.butson_classes(n, q)], f"{folder}/{n}.txt"
            write_matrices(
                (scrambled(classes[k], q) for k in RANDOM.integers(len(classes), size=count)), path, "butson"
            )
            _compared(trees, {f"BH({n},{q})": ("classify", path)}, rounds=2)


@main.command()
@click.pass_obj
def shapes(trees: list[Tree]) -> None:
    """``shape()`` of all catalogue matrices, lists, Fourier and Walsh matrices, and then ``chadamard aut``."""
    hadamard_matrices.F2().automorphisms().shape()
    names = [*hadamard_matrices.names(), *(f"F{n}" for n in range(1, 65)), *(f"H{2**k}" for k in range(9))]
    matrices = [hadamard_matrices[name] for name in names]
    times = []
    for matrix in matrices + [m for n, q in LISTS for m in hadamard_matrices.butson_classes(n, q)]:
        start = time.perf_counter()
        matrix.automorphisms().shape()
        times.append((time.perf_counter() - start, matrix.name))
    print(f"{len(times)} shapes; the slowest:", *(f"{name} {seconds:.2f} s" for seconds, name in sorted(times)[-3:]))
    for name in ("F4xF4", "F16", "F24", "F32", "H64", *(f"BH(16,2)#{k}" for k in range(1, 6))):
        _compared(trees, {f"aut {name}": ("aut", name)})


@main.command()
@click.pass_obj
def first(trees: list[Tree]) -> None:
    """The whole of ``chadamard table 1``, by the clock."""
    _compared(trees, {"table 1": ("table", "1")}, rounds=2)


@main.command()
@click.pass_obj
def finding(trees: list[Tree]) -> None:
    """1000 starts at each order from 6 to 9, with the classes found. A finer polish may merge some."""
    for n in range(6, 10):
        # The first job only loads the modules.
        runs = [[tree.timed([("find", 3), ("find", n)])[1] for tree in trees] for _ in range(2)]
        best = [min(results, key=lambda result: result[1]) for results in zip(*runs)]
        words = "".join(f"{seconds:8.2f} s, {classes:4} classes" for classes, seconds, _ in best)
        print(f"order {n}{words}{best[-1][1] / best[0][1]:8.2f}", flush=True)


if __name__ == "__main__":
    main()
