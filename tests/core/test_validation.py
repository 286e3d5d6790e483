import pickle
import re
import subprocess
import sys

import numpy as np
import pytest

from sage_chadamard import ComplexHadamardMatrix, LimitError, NotHadamardError, hadamard_matrices

F3 = hadamard_matrices.F3().numpy()


def altered(value, matrix=F3):
    matrix = matrix.copy()
    matrix[1, 2] = value
    return matrix


@pytest.mark.parametrize(
    "entries, message",
    [
        ([], "empty"),
        (np.zeros((0, 0)), "empty"),
        ([[1, 1]], "not square"),
        ([[1, 1], [1]], "row 1 has 1 entries"),
        (np.ones((2, 3)), "not square"),
        (np.ones((2, 2, 2)), "not square"),
        ([1, -1], "not a list of entries"),
        ("S6", "not str"),
        (None, "not NoneType"),
        ([["1", "1"], ["1", "-1"]], "not a number"),
        ([[1, None], [1, -1]], "entry (0, 1)"),
        (altered(np.nan), "entry (1, 2) (counting from 0) is NaN"),
        (altered(np.inf), "entry (1, 2) (counting from 0) is infinite"),
        (altered(0), "entry (1, 2) (counting from 0) is not unimodular: it is zero"),
        (altered(1.5 * F3[1, 2]), "has modulus 1.5, which is 0.5 away from 1"),
        (altered(1e200), "entry (1, 2)"),
        (1.2 * F3, "not unimodular"),
        (altered(F3[1, 2] * np.exp(0.01j)), "not orthogonal: their inner product has modulus 0.01"),
        ([[1, 1], [1, 1]], "rows 0 and 1"),
        (altered(-hadamard_matrices.H16().numpy()[1, 2], hadamard_matrices.H16().numpy()) / 4, "modulus 2"),
    ],
)
def test_bad_input_is_named(entries, message):
    with pytest.raises(NotHadamardError, match=re.escape(message)):
        ComplexHadamardMatrix(entries)


def test_bad_exponents_and_phases():
    with pytest.raises(NotHadamardError, match="rows 1 and 2"):
        ComplexHadamardMatrix.from_exponents([[0, 0, 0], [0, 1, 2], [0, 1, 2]], 3)
    with pytest.raises(NotHadamardError, match="not an integer"):
        ComplexHadamardMatrix.from_exponents([[0, 0], [0, 0.5]], 1)
    with pytest.raises(NotHadamardError, match="not exactly"):
        ComplexHadamardMatrix.from_exponents([[0, 0], [0, 5 * 10**29 + 1]], 10**30)
    with pytest.raises(NotHadamardError, match="NaN"):
        ComplexHadamardMatrix.from_phases([[0, 0], [0, np.nan]])
    for bad in (
        lambda: ComplexHadamardMatrix.from_exponents([[0]], 0),
        lambda: ComplexHadamardMatrix.from_phases([[0]], "grads"),
    ):
        with pytest.raises(ValueError, match="must be"):
            bad()


def test_exact_orthogonality_agrees_with_floating_point(rng):
    from sage_chadamard.kernels._kernels import non_orthogonal_rows

    outcomes = set()
    for q in (2, 4, 6, 9, 10, 12, 30):
        for _ in range(300):
            p = rng.choice([d for d in (2, 3, 5) if q % d == 0], 2)
            row = np.concatenate([rng.integers(q) + np.arange(d) * q // d for d in p])
            row[0] += rng.integers(2) * rng.integers(q)
            vanishes = abs(np.exp(2j * np.pi * row / q).sum()) < 1e-9
            table = np.zeros((len(row), len(row)), dtype=np.intc)
            table[1] = row % q
            assert (non_orthogonal_rows(table, q) != (0, 1)) == vanishes
            outcomes.add(bool(vanishes))
    assert outcomes == {True, False}


@pytest.mark.parametrize("tolerance", [0, -1, 2, float("nan"), "fine"])
def test_bad_tolerance(tolerance):
    with pytest.raises(ValueError, match="tolerance"):
        ComplexHadamardMatrix(F3, tolerance)


def test_large_orders_are_refused_before_any_work():
    for build in (
        lambda: ComplexHadamardMatrix(np.broadcast_to(1.0, (10**6, 10**6))),
        lambda: ComplexHadamardMatrix.from_exponents([[0] * 4097] * 4097, 2),
        lambda: hadamard_matrices.Fourier(10**9),
        lambda: hadamard_matrices.Walsh(2**40),
        lambda: hadamard_matrices["F71xF71"],
        lambda: ComplexHadamardMatrix(F3, max_order=2),
    ):
        with pytest.raises(LimitError, match="max_order"):
            build()
    assert hadamard_matrices.Walsh(2048).n == 2048
    with pytest.raises(NotHadamardError, match="not orthogonal"):
        ComplexHadamardMatrix.from_exponents(np.zeros((4097, 4097), dtype=bool), 2, max_order=4097)


@pytest.mark.parametrize("entries, order", [([[1]], 1), ([[0.6 + 0.8j]], 1), ([[1, 1j], [1j, 1]], 4)])
def test_orders_one_and_two(entries, order):
    H = ComplexHadamardMatrix(entries)
    assert (H.automorphisms().order(), str(H.symmetries()), H.defect()) == (order, "YYYYY", 0)
    assert H.canonical_key() == hadamard_matrices.Fourier(H.n).canonical_key()
    assert len(H.haagerup_set()) == H.n and H.identify() and H.refined().n == H.n


def test_matrices_are_immutable_and_picklable():
    entries = F3.copy()
    H = ComplexHadamardMatrix(entries)
    entries[:] = H.numpy()[:] = 0
    H.automorphisms().generators()[0][0].clear()
    assert np.allclose(H.numpy(), F3) and H.automorphisms().verify()
    assert len({H, pickle.loads(pickle.dumps(H))}) == 1
    assert np.allclose(ComplexHadamardMatrix(F3 / np.sqrt(3)).numpy(), F3)


def test_everyday_work_starts_neither_sage_nor_gap():
    script = """
import sys
from sage_chadamard import *
H = hadamard_matrices.S6()
assert (H.automorphisms().order(), str(H.symmetries()), len(classify([H, H]))) == (360, "YYYYN", 1)
assert hadamard_matrices.C6().automorphisms(prove=False).order() == 12
assert not {"sage.structure", "gappy", "matplotlib", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
