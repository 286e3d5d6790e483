"""The catalogues' names and the general constructions."""

from fractions import Fraction

import pytest

from sage_chadamard import hadamard_families, hadamard_matrices


def test_unknown_names():
    with pytest.raises(KeyError, match="did you mean S6"):
        hadamard_matrices["s6"]
    with pytest.raises(KeyError):
        hadamard_families["T8C_3"]
    assert not hasattr(hadamard_matrices, "S7")


def test_constructions(rng):
    assert hadamard_matrices.Fourier(2, 3, 5).is_equivalent(hadamard_matrices.Fourier(30))
    assert not hadamard_matrices.Fourier([2, 4]).is_equivalent(hadamard_matrices.F8())
    assert [hadamard_matrices.PaleyII(q).n for q in (9, 13, 25, 81)] == [20, 28, 52, 164]
    assert hadamard_matrices.PaleyI(243).n == 244
    F2, F3 = hadamard_matrices.F2(), hadamard_matrices.F3()
    assert hadamard_matrices.Dita(F2, F3) == hadamard_matrices.F2xF3()
    a, b = rng.random(2)
    assert hadamard_matrices.Dita(F2, F3, [[0, 0, 0], [0, a, b]]).automorphisms().order() == 6
    assert hadamard_matrices.Dita(F2, [F2, F2], [[0, 0], [0, Fraction(1, 10**30)]]).automorphisms().order() == 16
    for bad in (
        lambda: hadamard_matrices.PaleyI(15),
        lambda: hadamard_matrices.PaleyII(7),
        lambda: hadamard_matrices.Walsh(12),
    ):
        with pytest.raises(ValueError, match="power"):
            bad()
    with pytest.raises(ValueError, match="blocks of one order"):
        hadamard_matrices.Dita(F2, [F2, F3])
