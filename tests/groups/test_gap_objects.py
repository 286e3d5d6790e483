"""Matrices and groups, handed to Sage's ``libgap`` and ``gap``."""

import numpy as np
import pytest

from sage_chadamard import hadamard_families, hadamard_matrices


@pytest.mark.parametrize("name", ["S6", "H4", "C7A", "N10A"])
def test_libgap_gives_the_matrix(name, sage):
    H = hadamard_matrices[name]
    M = sage.libgap(H)
    assert H.n * M**0 == M * M.ComplexConjugate().TransposedMat()
    assert np.allclose(np.array([[complex(x) for x in row] for row in M.sage()]), H)


def test_entries_that_gap_cannot_hold(sage):
    for H in (hadamard_matrices.C6(), hadamard_families.F4_1(0.1234567)):
        with pytest.raises(ValueError, match="cyclotomic"):
            sage.libgap(H)


def test_gap_gives_the_group_and_its_elements_act(sage):
    H = hadamard_matrices.D6()
    A = H.automorphisms()
    assert sage.gap(A).Size() == 60 == sage.libgap(A).Size() and sage.gap(H).Length() == 6
    for element in sage.libgap(A).Elements():
        X, Y = A.monomial_pair(element)
        assert np.allclose(X @ H.numpy() @ Y.conj().T, H)
    for wrong in ("(1,13)", "(1,7)", "[1,2]"):
        with pytest.raises(ValueError, match="expected a permutation"):
            A.monomial_pair(sage.libgap.eval(wrong))
