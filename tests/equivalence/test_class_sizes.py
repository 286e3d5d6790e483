"""The mass formula, against a count of all matrices."""

import itertools

import numpy as np
import pytest

from sage_chadamard import hadamard_matrices


def count_matrices(n, q):
    rows = np.exp(2j * np.pi / q * np.array(list(itertools.product(range(q), repeat=n))))
    orthogonal = np.abs(rows @ rows.conj().T) < 1e-9

    def extensions(allowed, missing):
        if missing == 1:
            return int(allowed.sum())
        return sum(extensions(allowed & orthogonal[k], missing - 1) for k in np.flatnonzero(allowed))

    # Every first row has as many extensions, by rephasing the columns.
    return len(rows) * extensions(orthogonal[0], n - 1)


@pytest.mark.parametrize(
    "q, names", [(2, ["F2"]), (6, ["F2"]), (3, ["F3"]), (6, ["F3"]), (2, ["H4"]), (4, ["H4", "F4"]), (3, ["S6"])]
)
def test_class_sizes_sum_to_the_number_of_matrices(q, names):
    matrices = [hadamard_matrices[name] for name in names]
    assert sum(H.automorphisms().class_size(q) for H in matrices) == count_matrices(matrices[0].n, q)


def test_class_size_needs_roots_of_unity():
    assert hadamard_matrices.F3().automorphisms().class_size() == count_matrices(3, 3)
    for H, q, cause in ((hadamard_matrices.C6(), None, "only a Butson"), (hadamard_matrices.F3(), 4, "multiple of 3")):
        with pytest.raises(ValueError, match=cause):
            H.automorphisms().class_size(q)
