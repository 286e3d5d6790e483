"""Processor time of a whole ``chadamard identify`` up to order 64. Run ``python benchmarks/reports.py [FILE...]``."""

from __future__ import annotations

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import click
import numpy as np
from timing import scrambled

from sage_chadamard import hadamard_matrices, read_matrices

NAMES = [
    *("F24", "F32", "F36", "F48", "F60", "F61", "F64"),
    *("F4xF8", "F2xF16", "C6xF6", "S6xS6", "C7AxF7", "F8xF8", "F4xF4xF4", "H8xF6", "V8xA8", "Q7xF8"),
    *("F3xF3xF6", "F2xF2xF4xF4", "Y9xF3"),
    *("B36", "H64", "PaleyI(59)", "F3xL14A", "S10xS6", "F2xF2xF2xF2xF4"),
]
DITA = [("F4", "F8"), ("F2", "F16"), ("S6", "F8"), ("F8", "F8"), ("H4", "H16")]
NOISES = (0, 1e-8, 1e-4)


def _sources(files: tuple[str, ...], folder: Path) -> Iterator[tuple[str, str]]:
    rng = np.random.default_rng(0)
    matrices = {name: hadamard_matrices[name] for name in NAMES} | {
        file: next(iter(read_matrices(file))) for file in files
    }
    yield from ((name, name) for name in matrices)
    for names in DITA:
        outer, inner = (hadamard_matrices[name] for name in names)
        matrices[f"Dita{names}"] = hadamard_matrices.Dita(outer, inner, rng.random((outer.n, inner.n)))
    for name, matrix in matrices.items():
        for noise in NOISES:
            entries = scrambled(matrix) * np.exp(1j * noise * rng.uniform(-1, 1, (matrix.n, matrix.n)))
            np.save(folder / "H.npy", entries)
            yield f"{name} with noise {noise:g}", str(folder / "H.npy")


@click.command()
@click.argument("files", nargs=-1)
@click.option("--only", default="", help="Run the inputs whose titles contain this.")
def main(files: tuple[str, ...], only: str) -> None:
    times = {}
    with tempfile.TemporaryDirectory() as folder:
        for title, source in _sources(files, Path(folder)):
            if only in title:
                before = sum(os.times()[2:4])
                done = subprocess.run([sys.executable, "-m", "sage_chadamard", "identify", source], capture_output=True)
                times[title] = sum(os.times()[2:4]) - before
                open_ = done.stdout.count(b"\n  undecided") + 100 * done.returncode
                print(f"{title:<40}{times[title]:6.1f} s" + f", {open_} undecided" * bool(open_), flush=True)
    slowest = max(times, key=times.__getitem__)
    print(f"{len(times)} reports: median {median(times.values()):.1f} s, at most {times[slowest]:.1f} s ({slowest})")


if __name__ == "__main__":
    main()
