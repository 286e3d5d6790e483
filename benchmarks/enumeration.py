"""Times of the enumeration. Run ``python benchmarks/enumeration.py --help``."""

from __future__ import annotations

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

from sage_chadamard import ClassStore

# The values of q for each n, in the cells that the baseline finishes in about a minute.
CELLS = {
    4: (2, 4, 6, 8, 10, 12, 14, 16),
    5: (6, 12),
    6: (2, 3, 4, 6, 8, 9, 10, 12, 14, 15, 16),
    7: (6, 7, 10, 12, 14),
    8: (2, 4, 6, 8, 10, 12, 14, 15, 16),
    9: (3, 6, 9, 10, 12, 14, 15),
    10: (2, 4, 5, 6, 8, 10, 12, 14, 15, 16),
    11: (6, 10, 11, 12, 14, 15),
    12: (2, 3, 4, 6, 8, 9, 10, 15),
    13: (6, 13),
    14: (2, 4, 7),
    15: (3, 5),
    16: (2,),
    18: (3,),
    20: (2,),
}


class Measured(NamedTuple):
    output: str
    processor: float
    clock: float
    megabytes: float


def _command(n: int, q: int, *options: str) -> list[str]:
    return [sys.executable, "-m", "sage_chadamard", "enumerate", str(n), str(q), "--count", "--json", *options]


def _measured(command: list[str]) -> Measured:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{' '.join(command)} failed")
    return Measured(output, usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024)


def _best(command: list[str]) -> Measured:
    """Take the least processor time of three runs, unless the first is long enough to even out the machine's noise."""
    first = _measured(command)
    return min([first, *(_measured(command) for _ in range(2 * (first.processor < 3)))], key=lambda run: run.processor)


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


@click.group()
def main() -> None:
    """Each time is that of a whole command, with the start of Python."""


@main.command()
@click.argument("source", type=click.Path(exists=True, dir_okay=False))
@click.argument("cells", metavar="[N,Q]...", nargs=-1)
@click.option("--listing", is_flag=True, help="Have both print a line for each class; the C program is given -l.")
def baseline(source: str, cells: tuple[str, ...], listing: bool) -> None:
    """Compare counts and processor times with a C program that takes N and Q and prints the number of classes."""
    chosen = [tuple(map(int, cell.split(","))) for cell in cells] or [(n, q) for n in CELLS for q in CELLS[n]]
    totals, slow = [0.0, 0.0], []
    with TemporaryDirectory() as folder:
        program = f"{folder}/baseline"
        subprocess.run(["cc", "-O3", "-march=native", "-o", program, source, "-lm"], check=True)
        for n, q in chosen:
            if listing:
                theirs, ours = _best([program, "-l", str(n), str(q)]), _best([*_command(n, q)[:-2], "--to", "butson"])
                classes, expected = ours.output.count("\n"), theirs.output.count("\n") - 1
            else:
                theirs, ours = _best([program, str(n), str(q)]), _best(_command(n, q))
                classes, expected = json.loads(ours.output)["classes"], int(theirs.output)
            if classes != expected:
                raise click.ClickException(f"BH({n},{q}) has {classes} classes, and {expected} in the baseline")
            totals = [totals[0] + theirs.processor, totals[1] + ours.processor]
            slow += [f"BH({n},{q})"] * (ours.processor > 1.5 * theirs.processor + 1)
            times = f"C {theirs.processor:6.2f} s, ours {ours.processor:6.2f} s, {ours.megabytes:3.0f} MB"
            print(f"{f'BH({n},{q})':10}{classes:7} classes: {times}", flush=True)
    print(f"{len(chosen)} cells: C {totals[0]:.0f} s, ours {totals[1]:.0f} s")
    print(f"over 1.5 times C plus 1 s: {', '.join(slow) or 'none'}")


@main.command()
@click.argument("n", type=int)
@click.argument("q", type=int)
def workers(n: int, q: int) -> None:
    """Compare the time on the clock of one worker and of two."""
    one, two = (_measured(_command(n, q, "--jobs", jobs)) for jobs in "12")
    if one.output != two.output:
        raise click.ClickException("the totals differ")
    for name, run in (("one worker", one), ("two workers", two)):
        print(f"{name}: {run.clock:.1f} s on the clock, {run.processor:.1f} s of processor time")
    print(f"two are {one.clock / two.clock:.2f} times as fast")


@main.command()
@click.argument("n", type=int)
@click.argument("q", type=int)
@click.option("--kill-after", default=30.0, show_default=True, help="Seconds.")
def dask(n: int, q: int, kill_after: float) -> None:
    """Run into a store on a local cluster, kill the run, resume it, and give the peak memory of each process."""
    from distributed import Client, LocalCluster

    with (
        TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        store = Path(folder) / "classes.db"
        command = _command(n, q, "--store", str(store), "--scheduler", cluster.scheduler_address)
        with subprocess.Popen(command) as first:
            time.sleep(kill_after)
            first.kill()
        print(f"killed with {len(ClassStore(store))} classes in the store", flush=True)
        second = _measured(command)
        print(f"resumed, and ended after {second.clock:.0f} s with {json.loads(second.output)['classes']} classes")
        print(f"the store has {len(ClassStore(store))} classes in {store.stat().st_size / 2**20:.0f} MB")
        peaks = " and ".join(f"{peak:.0f}" for peak in client.run(_peak_megabytes).values())
        print(f"peaks in MB: command {second.megabytes:.0f}, scheduler {_peak_megabytes():.0f}, workers {peaks}")


if __name__ == "__main__":
    main()
