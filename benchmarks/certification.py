"""Time ``certified`` and ``exact_form`` on scrambled doubles of the catalogue, or of the matrices that are named."""

from __future__ import annotations

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import statistics
from collections import Counter
from collections.abc import Iterator
from time import perf_counter

import click
import numpy as np

from sage_chadamard import CertificationError, ComplexHadamardMatrix, hadamard_matrices, read_matrices


def scrambled(sources: tuple[str, ...], seed: int) -> Iterator[tuple[str, np.ndarray]]:
    rng = np.random.default_rng(seed)
    for source in sources or hadamard_matrices.names():
        for matrix in read_matrices(source) if os.path.exists(source) else [hadamard_matrices[source]]:
            entries = matrix.numpy()[rng.permutation(matrix.n)][:, rng.permutation(matrix.n)]
            yield source, entries * np.outer(*np.exp(2j * np.pi * rng.random((2, matrix.n))))


def summary(words: str, times: list[tuple[float, str]]) -> str:
    median, (slowest, name) = statistics.median(seconds for seconds, _ in times), max(times)
    return f"{words} {len(times)}: median {1000 * median:.0f} ms, slowest {slowest:.2f} s ({name})"


@click.command()
@click.argument("sources", nargs=-1)
@click.option("--exact", "time_limit", type=float, help="Look for exact forms instead, for so many seconds each.")
@click.option("--seed", default=0, show_default=True)
def main(sources: tuple[str, ...], time_limit: float | None, seed: int) -> None:
    if time_limit is not None:
        ComplexHadamardMatrix(hadamard_matrices.C7A().numpy()).exact_form()  # Sage starts
        for name, entries in scrambled(sources, seed):
            start, form = perf_counter(), ComplexHadamardMatrix(entries).exact_form(time_limit)
            print(f"{name:24} {perf_counter() - start:6.2f} s  {form}", flush=True)
        return
    proving, checking = [], []
    outcomes: Counter[str] = Counter()
    for name, entries in scrambled(sources, seed):
        start = perf_counter()
        try:
            existence = ComplexHadamardMatrix(entries).certified().existence
        except CertificationError:
            existence = None
        proving.append(((middle := perf_counter()) - start, name))
        outcomes["refused" if existence is None else "isolated" if existence.isolated else "not isolated"] += 1
        if existence is not None:
            assert existence.verify(), name
            checking.append((perf_counter() - middle, name))
    print(dict(outcomes), summary("proving", proving), summary("checking", checking), sep="\n")


if __name__ == "__main__":
    main()
