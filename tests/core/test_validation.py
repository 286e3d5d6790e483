"""Input that is refused, and the cause that is named."""

import re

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


@pytest.mark.parametrize("tolerance", [0, -1, 2, float("nan"), "fine"])
def test_bad_tolerance(tolerance):
    with pytest.raises(ValueError, match="tolerance"):
        ComplexHadamardMatrix(F3, tolerance)


@pytest.mark.slow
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


@pytest.mark.parametrize("rows", [(0, 1), (3, 255), (255, 256), (7, 519), (512, 513)])
@pytest.mark.parametrize("real", [False, True])
def test_orthogonality_is_checked_in_every_band(rows, real):
    entries = hadamard_matrices.PaleyI(523).numpy().copy() if real else np.fft.fft(np.eye(520))
    entries[rows[1]] = entries[rows[0]]
    with pytest.raises(NotHadamardError, match=f"rows {rows[0]} and {rows[1]} "):
        ComplexHadamardMatrix(entries)


@pytest.mark.parametrize("dtype", [np.int8, np.int64])
def test_integers_give_what_complex_numbers_give(dtype, rng):
    signs = hadamard_matrices["PaleyI(43)"].numpy().real[rng.permutation(44)] * rng.choice([-1, 1], 44)
    H, K = ComplexHadamardMatrix(np.asfortranarray(signs, dtype)), ComplexHadamardMatrix(signs.astype(complex))
    assert H == K and H.is_exact() and H.exponents() == K.exponents() and H.canonical_key() == K.canonical_key()
    for value in (0, 2, -signs[3, 5], np.iinfo(dtype).min):
        (spoilt := signs.astype(dtype))[3, 5] = value
        with pytest.raises(NotHadamardError):
            ComplexHadamardMatrix(spoilt)
