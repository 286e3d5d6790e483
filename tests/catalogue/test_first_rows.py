"""Matrices from their first rows, against the arrays written out and brute force."""

from itertools import product

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import needs_sage

from sage_chadamard import LimitError, NotHadamardError
from sage_chadamard import hadamard_matrices as h


def circ(row):
    return np.array([np.roll(row, k) for k in range(len(row))])


def written_out(name, rows):
    if name == "TwoCirculant":
        A, B = map(circ, rows)
        return np.block([[A, B], [B.conj().T, -A.conj().T]])
    (A, B, C, D), R = map(circ, rows), np.eye(len(rows[0]))[::-1]
    if name == "Williamson":
        return np.block([[A, B, C, D], [-B, A, -D, C], [-C, D, A, -B], [-D, -C, B, A]])
    (b, c, d), (B, C, D) = (X.T @ R for X in (B, C, D)), (X @ R for X in (B, C, D))
    return np.block([[A, B, C, D], [-B, A, d, -c], [-C, -d, A, b], [-D, c, -b, A]])


@pytest.mark.parametrize(
    "name, k, m, q",
    [("TwoCirculant", 2, 3, 4), ("TwoCirculant", 2, 4, 2), ("Williamson", 4, 3, 2), ("GoethalsSeidel", 4, 3, 2)],
)
def test_rows_are_accepted_exactly_when_the_array_is_hadamard(name, k, m, q, rng):
    accepted = 0
    for exponents in rng.integers(q, size=(150, k, m)):
        rows = np.array([1, 1j, -1, -1j])[exponents * (4 // q)]
        array = written_out(name, rows)
        if np.allclose(array @ array.conj().T, k * m * np.eye(k * m)):
            H, accepted = getattr(h, name)(*exponents, q=q), accepted + 1
            assert H.is_exact() and np.allclose(H.numpy(), array) and getattr(h, name)(*rows) == H
        else:
            with pytest.raises(NotHadamardError, match="correlation.* at shift"):
                getattr(h, name)(*exponents, q=q)
    assert accepted


def test_the_error_names_the_first_wrong_shift():
    with pytest.raises(NotHadamardError, match="the correlation at shift 2 is -4, and not 0"):
        h.circulant("++--")


@pytest.mark.parametrize("name, k, m", [("circulant", 1, 7), ("TwoCirculant", 2, 3), ("GoethalsSeidel", 4, 2)])
def test_every_set_of_rows_with_the_right_correlations_gets_its_border(name, k, m):
    bordered = 0
    for signs in product((1, -1), repeat=k * m):
        rows = np.reshape(signs, (k, m))
        if all((rows * np.roll(rows, shift, axis=1)).sum() == -k for shift in range(1, m)):
            H, bordered = getattr(h, name)(*rows, border=True), bordered + 1
            assert H.n == k * (m + 1) and H.butson_order() == 2 and H.is_exact()
            assert getattr(h, name)(*((1 - rows) // 2), q=2, border=True) == H
    assert bordered


def test_numerical_rows():
    core = h.Q7().numpy()[1, 1:]
    assert h.circulant(core.round(5), border=True).is_equivalent(h.Q7())
    with pytest.raises(NotHadamardError, match="shift"):
        h.circulant(core * np.exp(0.05j * np.arange(6) ** 2), border=True)


@pytest.mark.slow
@needs_sage
def test_groups_and_numbers_of_sage():
    sage = pytest.importorskip("sage.all")
    w = sage.CyclotomicField(3).gen()
    H = h.circulant([w**k for k in (0, 1, 2, 2, 1)], border=True)
    assert H.is_exact() and H.compare(h.S6(), prove=True)
    for group in (
        4,
        sage.Integer(4),
        sage.Zmod(4),
        sage.KleinFourGroup(),
        sage.libgap.SmallGroup(4, 2),
        sage.AbelianGroup([2, 2]),
        sage.AdditiveAbelianGroup([2, 2]),
    ):
        assert h.GroupDeveloped(group, "+++-").is_equivalent(h.H4())
    group = sage.QuaternionGroup()
    elements, rows = list(group), np.array(list(product((1, 1j, -1, -1j), repeat=7)))
    places = np.array([[elements.index(~g * k) for k in elements] for g in elements])
    arrays = np.c_[np.ones(len(rows)), rows][:, places]
    array = arrays[np.abs(arrays @ arrays.conj().transpose(0, 2, 1) - 8 * np.eye(8)).max(axis=(1, 2)) < 1e-9][0]
    assert np.allclose(h.GroupDeveloped(group, array[elements.index(group.one())]).numpy(), array)


def test_bad_rows():
    for attempt, error in (
        (lambda: h.TwoCirculant("++", "+"), ValueError),
        (lambda: h.TwoCirculant("+x", "++"), ValueError),
        (lambda: h.TwoCirculant([0, 0.5], [0, 0], q=2), ValueError),
        (lambda: h.TwoCirculant([None, 1], [1, 1]), NotHadamardError),
        (lambda: h.TwoCirculant([2, 1], [1, 1]), NotHadamardError),
        (lambda: h.circulant([]), ValueError),
        (lambda: h.circulant([[1, 1]]), NotHadamardError),
        (lambda: h.circulant([0.5, 0.5, -0.5], border=True), NotHadamardError),
        (lambda: h.GroupDeveloped([2, 3], "++++"), ValueError),
        (lambda: h.GroupDeveloped(0.5, "+"), ValueError),
        (lambda: h.GroupDeveloped(10**9, "+"), LimitError),
    ):
        with pytest.raises(error):
            attempt()


def test_as_a_source():
    sources = (
        "TwoCirculant(002,010,q=4)",
        "TwoCirculant(1 1 -1, 1 i 1)",
        "GroupDeveloped(2x2,+++-)",
        "circulant(01221,q=3,border)",
    )
    assert [row["order"] for row in run_json("aut", *sources, "--no-structure")] == [60, 60, 96, 360]
    result = run("aut", "Williamson(+++,+++,+--,+--)")
    assert result.exit_code == 2 and "shift 1" in result.stderr
    assert run("aut", "Williamson(+++)").exit_code == 2
