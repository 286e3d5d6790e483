"""Times of membership and of ``identify``. Run ``python benchmarks/recognition.py``."""

from __future__ import annotations

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median

from timing import scrambled

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices

FRESH = ["F6_2(0.1,0.3)", "H8", "F2xF4", "D8s", "D10", "BH12_2", "F12", "L14A", "F16", "H16", "F4xF4", "P16", "C7A"]


def _timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _summary(title: str, times: dict[str, float]) -> None:
    slowest = ", ".join(f"{name} {times[name]:.2f} s" for name in sorted(times, key=times.__getitem__)[:-7:-1])
    print(f"{title}: {len(times)} runs, median {1000 * median(times.values()):.1f} ms; slowest {slowest}", flush=True)


def main() -> None:
    members = {name: hadamard_families[name].random_member(seed=1) for name in hadamard_families}
    singles = {name: hadamard_matrices[name] for name in hadamard_matrices if "further" not in name}
    inputs = {name: scrambled(matrix) for name, matrix in (members | singles).items() if matrix.n <= 16}
    decisions = {
        f"{name} in {family}": _timed(partial(hadamard_families[family].membership, entries))
        for name, entries in inputs.items()
        for family, member in members.items()
        if member.n == len(entries)
    }
    _summary("membership", decisions)
    _summary("identify", {name: _timed(ComplexHadamardMatrix(entries).identify) for name, entries in inputs.items()})
    command = [sys.executable, "-m", "sage_chadamard", "identify"]
    run = partial(subprocess.run, check=True, capture_output=True)
    _summary("the command, in a fresh process", {name: _timed(partial(run, [*command, name])) for name in FRESH})


if __name__ == "__main__":
    main()
