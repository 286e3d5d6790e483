"""The benchmarks of docs/background/performance.md. Run ``python benchmarks/run.py --help``."""

from __future__ import annotations

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from contextlib import suppress
from statistics import geometric_mean, median

import click
import numpy as np
import peers
import processor
from timing import RANDOM, best_time, canonical_key, group_order, scrambled

from sage_chadamard import (
    ComplexHadamardMatrix,
    classify,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)
from sage_chadamard.definitions.literature import paper_rows, table_names
from sage_chadamard.support import threads

peer_option = click.option("--peer", help="A program that reads n and the phases in turns, and prints order and ms.")
cap_option = click.option(
    "--cap", default=60.0, show_default=True, help="Seconds for Traces on each matrix; 0 skips it."
)


@click.group()
@click.option("--instructions", type=click.Choice(processor.INSTRUCTIONS), default="avx512", help="Use at most these.")
@click.option("--cores", type=click.IntRange(1), help="Use at most so many; the peers have one.")
def main(instructions: str, cores: int | None) -> None:
    """Time from a complex array to the answer, on scrambled copies."""
    if cores:
        processor.limit_cores(cores)
    print(f"instructions: {processor.limit_instructions(instructions)}; cores: {threads.cores()}")


def _agree(order: int, timing: peers.Timing, name: str) -> float:
    if timing[0] not in (None, order):
        raise click.ClickException(f"{name}: the order is {order} here, and {timing[0]} by the peer")
    return timing[1]


def _traces(matrix: ComplexHadamardMatrix, order: int, canonical: bool, cap: float) -> float:
    if not (cap and peers.DREADNAUT and matrix.butson_order() == 2):
        return np.nan
    signs = np.rint(scrambled(matrix.dephased(), 2).real)
    return _agree(order, peers.traces(signs, canonical, cap), str(matrix.name))


def _compare(matrix: ComplexHadamardMatrix, peer: str | None, cap: float) -> tuple[int, list[float]]:
    """Return the order, and the seconds of this package, the peer and Traces on a scrambled copy."""
    entries = scrambled(matrix)
    order, ours = best_time(group_order, entries)
    theirs = _agree(order, peers.peer(peer, entries), str(matrix.name)) if peer else np.nan
    return order, [ours, theirs, _traces(matrix, order, False, cap)]


def _line(name: str, seconds: list[float], note: object = "") -> None:
    print(
        f"{name[-28:]:<28}" + "".join(f"{'-' if np.isnan(t) else f'{1000 * t:.3f}':>13}" for t in seconds),
        note,
        flush=True,
    )


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


@main.command()
@peer_option
@cap_option
def table(peer: str | None, cap: float) -> None:
    """The rows of Table 1, beside the paper's times."""
    print(f"{'ms':<28}{'ours':>13}{'peer':>13}{'Traces':>13}{'paper':>13}")
    # Five passes, so that a slow spell of the machine does not fall on all the copies of one row.
    passes = [{name: _compare(hadamard_matrices[name], peer, cap) for name in table_names(1)} for _ in range(5)]
    rows = []
    for name in table_names(1):
        orders, seconds = zip(*(measured[name] for measured in passes))
        assert set(orders) == {paper_rows()[name].order}
        rows.append([*np.median(seconds, axis=0), paper_rows()[name].milliseconds / 1000])
        _line(name, rows[-1])
    totals = np.sum(rows, axis=0).tolist()
    _line("total", totals)
    if peer:
        excess = max(1000 * (row[0] - 2 * row[1]) for row in rows)
        ratios = [row[1] / row[0] for row in rows]
        print(f"peer / ours = {totals[1] / totals[0]:.1f} in total; the geometric mean is {geometric_mean(ratios):.2f}")
        print(f"the peer wins {sum(r < 1 for r in ratios)} rows; the worst is {excess:.3f} ms above twice its time")


@main.command()
@click.argument("n", type=int)
@click.argument("q", type=int)
@peer_option
@cap_option
def keys(n: int, q: int, peer: str | None, cap: float) -> None:
    """Canonical keys over the complete list BH(N, Q)."""
    matrices = hadamard_matrices.butson_classes(n, q)
    copies = [scrambled(matrix) for matrix in matrices]
    start = time.perf_counter()
    found = {canonical_key(entries) for entries in copies}
    ours = time.perf_counter() - start
    assert len(found) == len(matrices)
    theirs = sum(peers.peer(peer, entries)[1] for entries in copies) if peer else np.nan
    traces = sum(_traces(matrix, matrix.automorphisms().order(), True, cap) for matrix in matrices)
    print(f"{'ms':<28}{'ours':>13}{'peer (group)':>13}{'Traces':>13}")
    _line(f"{len(found)} classes", [ours, theirs, traces], f"{len(found) / ours:.0f} keys a second")


def _named(source: str) -> Iterator[ComplexHadamardMatrix]:
    if source == "Dita256":
        fourier = hadamard_matrices.Fourier(16)
        yield hadamard_matrices.Dita(fourier, fourier, RANDOM.random((16, 16)))
    else:
        yield from read_matrices(source) if os.path.exists(source) else [hadamard_matrices[source]]


@main.command()
@click.argument("sources", nargs=-1, required=True)
@peer_option
@cap_option
def single(sources: list[str], peer: str | None, cap: float) -> None:
    """Each matrix of the SOURCES: files, catalogue names, or Dita256 for a random Diţă matrix."""
    print(f"{'ms':<28}{'ours':>13}{'peer':>13}{'Traces':>13} order")
    rows = []
    for source in sources:
        for matrix in _named(source):
            order, seconds = _compare(matrix, peer, cap)
            rows.append(seconds)
            _line(f"{os.path.basename(source)} ({matrix.n})", seconds, order)
    _line("total", np.sum(rows, axis=0).tolist(), f"peak memory {_peak_megabytes():.0f} MB")


def _paley_and_walsh() -> Iterator[ComplexHadamardMatrix]:
    for n in range(8, 257, 4):
        for construction, q in ((hadamard_matrices.PaleyI, n - 1), (hadamard_matrices.PaleyII, n // 2 - 1)):
            with suppress(ValueError):
                yield construction(q)
    yield from (hadamard_matrices.Walsh(2**k) for k in range(2, 9))


@main.command()
@click.argument("sources", nargs=-1)
@cap_option
def traces(sources: list[str], cap: float) -> None:
    """Hold real matrices to 3 times Traces plus 2 ms: the SOURCES, or the Paley and Walsh matrices to order 256."""
    if not (cap and peers.DREADNAUT):
        raise click.ClickException("this needs dreadnaut on the path, and a cap above 0")
    print(f"{'ms':<28}{'ours':>13}{'Traces':>13} share of the bound")
    rows, shares = [], []
    for matrix in (m for source in sources for m in _named(source)) if sources else _paley_and_walsh():
        ours, _, theirs = np.median([_compare(matrix, None, cap)[1] for _ in range(3)], axis=0)
        rows.append([ours, theirs])
        shares.append(ours / (3 * theirs + 0.002))
        _line(f"{os.path.basename(str(matrix.name))} ({matrix.n})", rows[-1], f"{shares[-1]:.2f}")
    behind = sum(ours > theirs for ours, theirs in rows)
    _line("total", np.sum(rows, axis=0).tolist(), f"at most {max(shares):.2f}; behind on {behind} of {len(rows)}")
    if max(shares) > 1:
        raise click.ClickException("a matrix is past the bound")


@main.command()
@click.argument("sources", nargs=-1, required=True)
def integers(sources: list[str]) -> None:
    """Real matrices as arrays of integers, in turns with Traces: the medians of five copies."""
    print(f"{'ms':<28}{'ours':>13}{'Traces':>13}")
    for matrix in (m for source in sources for m in _named(source)):
        rows = []
        for signs in (np.rint(scrambled(matrix, 2).real).astype(int) for _ in range(5)):
            order, ours = best_time(group_order, signs)
            rows.append([ours, _agree(order, peers.traces(signs, False, 60), str(matrix.name))])
        _line(str(matrix.name), np.median(rows, axis=0).tolist())


@main.command()
@click.argument("sources", nargs=-1, required=True)
def memory(sources: list[str]) -> None:
    """The most that building a matrix and finding its group allocate, in copies of the complex array."""
    for name, matrix in ((source, m) for source in sources for m in _named(source)):
        entries = scrambled(matrix)
        tracemalloc.start()
        group_order(entries)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{name} ({matrix.n}): {peak / 2**20:.0f} MB, {peak / entries.nbytes:.1f} copies", flush=True)


@main.command()
@click.option("--calls", default=200_000, show_default=True)
def footprint(calls: int) -> None:
    """The time to import the package, and memory over many calls."""
    for statement in ("import sage_chadamard", "from sage_chadamard import *"):
        script = f"import time; t = time.perf_counter(); {statement}; print(time.perf_counter() - t)"
        times = [float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(7)]
        print(f"{statement}: {median(times):.3f} s")
    copies = [scrambled(hadamard_matrices[name]) for name in ("S6", "C7A", "H8", "L14A", "BH12_2")]
    for call in range(1, calls + 1):
        entries = copies[call % len(copies)]
        ComplexHadamardMatrix(entries).canonical_form() if call % 2 else group_order(entries)
        if call % (calls // 4) == 0 or call == calls // 20:
            print(f"peak memory after {call} calls: {_peak_megabytes():.1f} MB")


@main.command("classify")
@click.option("--count", default=200_000, show_default=True)
def classification(count: int) -> None:
    """Scrambled copies of the BH(14,4) list from a file, and of random members of F8_5."""
    tables = [np.array(matrix.numpy()) for matrix in hadamard_matrices.butson_classes(14, 4)]
    with tempfile.TemporaryDirectory() as folder:
        for size, jobs, store in ((count // 10, 1, None), (count, 1, None), (count, 2, None), (count, 2, "db")):
            path = f"{folder}/{size}.txt"
            if not os.path.exists(path):
                write_matrices((scrambled(tables[k % 752], 4) for k in range(size)), path, "butson")
            start = time.perf_counter()
            classes = classify(path, jobs=jobs, store=store and f"{folder}/{store}")
            print(
                f"{size} matrices, {jobs} job(s){', with a store' * bool(store)}: {len(classes)} classes in "
                f"{time.perf_counter() - start:.1f} s; peak memory {_peak_megabytes():.0f} MB"
            )
    members = [hadamard_families["F8_5"].random_member(seed) for seed in range(2000)]
    origins = RANDOM.permutation(10_000) % 2000
    copies = [scrambled(members[origin]) for origin in origins]
    start = time.perf_counter()
    classes = classify(copies, members=True)
    seconds = time.perf_counter() - start
    assert all(len({origins[m.position - 1] for m in found.members or ()}) == 1 for found in classes)
    print(f"10000 numerical matrices: {len(classes)} classes, each of one origin, in {seconds:.1f} s")


if __name__ == "__main__":
    main()
