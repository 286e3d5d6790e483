"""Time the numerical search and the search for affine families, in processor time on one core."""

from __future__ import annotations

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from time import process_time
from typing import Any

import click
import numpy as np

from sage_chadamard import AmbiguousToleranceError, ComplexHadamardMatrix, classify, find_matrices, hadamard_matrices
from sage_chadamard.solver import ansatz, run

peer_option = click.option(
    "--peer",
    type=click.Path(exists=True, dir_okay=False),
    help="The Python file of a baseline, to time in the same run.",
)


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = process_time()
    return work(*arguments), process_time() - start


def loaded(path: str) -> Any:
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(Path(path).parent))
    return import_module(Path(path).stem)


def _is_settled(entries: np.ndarray) -> bool:
    with suppress(AmbiguousToleranceError):
        return ComplexHadamardMatrix(entries).automorphisms().order() > 0
    return False


@click.group()
def main() -> None:
    pass


@main.command()
@peer_option
@click.option("--starts", default=300, show_default=True)
def solver(peer: str | None, starts: int) -> None:
    """The baseline's search(n, seed=) yields a matrix or None for each start."""
    find_matrices(5, starts=5)
    for n in range(6, 14):
        solved, solving = timed(list, run.solutions(ansatz.prescribed(n, None), 1, iter(range(starts))))
        sorting = timed(find_matrices, n, None, starts, None, 1)[1] - solving
        line = (
            f"{n:2}: {len(solved) / solving:5.0f} converged a second; solving {solving:.2f} s, sorting {sorting:.2f} s"
        )
        if peer:
            runs = zip(range(starts), loaded(peer).search(n, seed=1))
            converged, seconds = timed(sum, (matrix is not None for _, matrix in runs))
            line += f"; baseline {converged / seconds:.0f} a second, {seconds:.2f} s"
        print(line, flush=True)


@main.command()
@click.option("--starts", default=300, show_default=True)
@click.option("--decimals", default=6, show_default=True)
def rounded(starts: int, decimals: int) -> None:
    """Classify the solver's end points, as they are and rounded."""
    classify([hadamard_matrices.C6().numpy().round(decimals)] * 2)
    for n in range(6, 10):
        hits = [solution.entries for solution in run.solutions(ansatz.prescribed(n, None), 1, iter(range(starts)))]
        hits = [hit for hit in hits if _is_settled(hit) and _is_settled(hit.round(decimals))]
        whole, cut = (timed(classify, matrices)[1] for matrices in (hits, [hit.round(decimals) for hit in hits]))
        print(f"{n}: {whole:.2f} s, rounded {cut:.2f} s, which is {cut / whole:.1f} times as long", flush=True)


@main.command()
@peer_option
@click.argument("names", nargs=-1)
def families(peer: str | None, names: tuple[str, ...]) -> None:
    """The baseline has affine_families(entries, seconds)."""
    rng = np.random.default_rng(0)
    for name in names or ("F12", "F16", "F3xF3", "H8", "D10"):
        entries = hadamard_matrices[name].numpy()
        n = len(entries)
        entries = entries[rng.permutation(n)][:, rng.permutation(n)] * np.outer(*np.exp(6j * rng.random((2, n))))
        found, seconds = timed(ComplexHadamardMatrix(entries).affine_families)
        baseline = f"; baseline {timed(loaded(peer).affine_families, entries, 60)[1]:.2f} s" if peer else ""
        print(f"{name}: {found}, {seconds:.2f} s{baseline}", flush=True)


if __name__ == "__main__":
    main()
