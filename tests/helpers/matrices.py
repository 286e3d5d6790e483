"""The paper's matrices, scrambling, and checks that share nothing with the package."""

import numpy as np
import pytest

from sage_chadamard import hadamard_families, hadamard_matrices
from sage_chadamard.definitions.literature import paper_rows, table_names

PAPER = paper_rows()
TABLE_1, TABLE_2 = table_names(1), table_names(2)


def but_slowest(names):
    """Leave Q7 to ``make test-all``, since building its exact entries takes as long as hundreds of other tests."""
    return [pytest.param(name, marks=[pytest.mark.sweep(0)] * (name == "Q7")) for name in names]


def scramble(matrix, rng, q=None):
    entries = np.asarray(matrix, dtype=complex)
    n = len(entries)
    turns = rng.random((2, n)) if q is None else rng.integers(q, size=(2, n)) / q
    return entries[rng.permutation(n)][:, rng.permutation(n)] * np.outer(*np.exp(2j * np.pi * turns))


def instance(name):
    """A row of either table as a complex array."""
    return (hadamard_matrices[name] if name in TABLE_1 else hadamard_families[name].random_member(seed=3)).numpy()


def dephase(entries, a=0, b=0):
    entries = np.asarray(entries)
    return entries * entries[a, b] / entries[a] / entries[:, b, None]


def closure(pairs, n):
    elements = {(tuple(range(n)), tuple(range(n)))}
    queue = list(elements)
    for p, q in queue:
        for r, s in pairs:
            product = tuple(p[i] for i in r), tuple(q[j] for j in s)
            if product not in elements:
                elements.add(product)
                queue.append(product)
    return elements


def assert_certifies(certificate, H, K, error=1e-9):
    assert certificate.verify()
    product = certificate.left @ certificate.operation(K).numpy() @ certificate.right.conj().T
    assert np.abs(product - H.numpy()).max() < error
