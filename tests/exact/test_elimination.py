"""Linear equations in integers."""

import numpy as np

from sage_chadamard.exact import elimination


def test_kernels_against_ranks(rng):
    for rank in range(1, 12):
        values = rng.integers(-1, 2, size=(11, rank)) @ rng.integers(-1, 2, size=(rank, 30))
        basis = elimination.kernel(np.eye(11, dtype=np.int64), values)
        assert not (basis @ values).any() and len(basis) == 11 - np.linalg.matrix_rank(values)
