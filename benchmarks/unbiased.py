"""Time the unbiased vectors of matrices and the groups of complete sets, in processor time on one core."""

from __future__ import annotations

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from time import process_time

import click
import numpy as np

from sage_chadamard import ComplexHadamardMatrix, UnbiasedBases, hadamard_matrices
from sage_chadamard.support.threads import become_worker


@click.command()
@click.argument("names", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    become_worker()
    rng = np.random.default_rng(0)
    for name in names or ("F6", "S6", "D6", "C6", "F7", "C7A", "C7C", "Q7", "P7"):
        entries = hadamard_matrices[name].numpy()
        H = ComplexHadamardMatrix(entries[rng.permutation(len(entries))] * np.exp(7j * rng.random(len(entries))))
        start, vectors = process_time(), H.unbiased_vectors()
        counts = f"{len(vectors)} vectors, {len(vectors.bases())} bases, sets of {len(vectors.largest_set())}"
        print(f"{name:<6}{process_time() - start:6.2f} s  {counts} to {vectors.upper_bound}; {vectors.reason or ''}")
    for q in () if names else (7, 8, 9, 16):
        turn = np.linalg.qr(rng.standard_normal((q, q)) + 1j * rng.standard_normal((q, q)))[0]
        bases = [turn @ U[:, rng.permutation(q)] for U in UnbiasedBases.complete(q).unitaries()]
        start, order = process_time(), UnbiasedBases.from_unitaries(bases[::-1]).automorphisms().order()
        print(f"q = {q:<2}{process_time() - start:6.2f} s  a group of order {order}")


if __name__ == "__main__":
    main()
