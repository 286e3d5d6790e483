"""The search, against brute force, the paper's unpruned algorithms and published orders."""

import math

import numpy as np
import pytest
from helpers import naive
from helpers.environment import needs_gap
from helpers.matrices import PAPER, TABLE_1, TABLE_2, assert_certifies, closure, dephase, instance, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
from sage_chadamard.core import cosets

SMALL = [name for name in TABLE_1 + TABLE_2 if len(instance(name)) <= 10]

# The published numbers of classes.
COUNTS = {
    (6, 6): 4, (7, 6): 2, (8, 4): 15, (8, 6): 36, (9, 3): 3, (9, 6): 17, (10, 4): 10, (10, 5): 1, (12, 3): 2,
    (12, 4): 319, (14, 4): 752, (16, 2): 5, (20, 2): 3, (21, 3): 72, (24, 2): 60, (28, 2): 487,
}  # fmt: skip


@pytest.mark.sweep(5)
@pytest.mark.parametrize("name", ["F1", "F2", "F3", "F4", "H4", "F5", "F4_1", "S6", "C6", "B6_1"])
def test_group_equals_brute_force(name, rng):
    entries = scramble([[1]] if name == "F1" else instance(name), rng)
    group = ComplexHadamardMatrix(entries).automorphisms()
    expected = naive.brute_force_group(entries)
    assert closure(group.generators(), len(entries)) == expected
    assert group.order() == len(expected)


@pytest.mark.parametrize("name", TABLE_1 + TABLE_2)
def test_scrambling_changes_nothing(name, rng):
    H = ComplexHadamardMatrix(instance(name))
    K = ComplexHadamardMatrix(scramble(H, rng))
    group = K.automorphisms()
    assert group.order() == PAPER[name].order and group.verify()
    for p, q in group.generators():
        assert np.allclose(dephase(K.numpy()[p][:, q]), dephase(K))
    assert_certifies(H.is_equivalent(K, certificate=True)[1], H, K)
    form, certificate = K.canonical_form(certificate=True)
    assert np.allclose(form.numpy(), H.canonical_form().numpy())
    assert_certifies(certificate, K, form)
    assert PAPER[name].flags in (None, str(K.symmetries()))


@pytest.mark.sweep(10)
@pytest.mark.parametrize("name", SMALL)
def test_agrees_with_all_pivots(name, rng):
    entries = scramble(instance(name), rng)
    H = ComplexHadamardMatrix(entries)
    form, order = naive.all_pivots(entries)
    assert H.automorphisms().order() == order
    images = entries.conj(), entries.T, entries.conj().T
    assert list(H.symmetries()[:3]) == [naive.all_pivots(image)[0] == form for image in images]


@pytest.mark.sweep(10)
@pytest.mark.parametrize("name", SMALL)
def test_forms_agree_with_the_depth_first_search_and_the_scan(name, rng, monkeypatch):
    entries = scramble(instance(name), rng)
    for luck in (cosets.random_involution, lambda group, swap: None):
        monkeypatch.setattr(cosets, "random_involution", luck)
        H = ComplexHadamardMatrix(entries)
        for hermitian, form, image in (
            (True, H.hermitian_form(), H.adjoint()),
            (False, H.symmetric_form(), H.transpose()),
        ):
            assert (form is not None) == naive.depth_first_form(entries, hermitian)
            certificate = H.compare(image).certificate
            assert (form is not None) == naive.scan_for_form(H.automorphisms().generators(), certificate, H.n)
            if form is not None:
                assert np.allclose(form.numpy(), form.numpy().T.conj() if hermitian else form.numpy().T)
                assert form.is_equivalent(H)


@pytest.mark.slow
@pytest.mark.sweep(4)
@needs_gap
@pytest.mark.parametrize("name", ["F4", "S6", "D6", "F3xF3", "F2xF4", "H32", "F3xF3xF3", "F2xF2xF2xF4"])
def test_sylow_search_agrees(name, rng, monkeypatch):
    expected = PAPER[name].flags if name in PAPER else "YYYYN"
    assert str(ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).symmetries()) == expected
    monkeypatch.setattr(cosets, "random_involution", lambda group, swap: None)
    monkeypatch.setattr(cosets, "can_scan", lambda group, n: False)
    assert str(ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).symmetries()) == expected


@pytest.mark.sweep(6)
@pytest.mark.parametrize("n, q", hadamard_matrices.butson_lists())
def test_complete_lists(n, q, rng):
    classes = hadamard_matrices.butson_classes(n, q)
    assert len({H.canonical_key() for H in classes}) == len(classes) == COUNTS[n, q]
    for H in classes:
        K = ComplexHadamardMatrix(scramble(H, rng))
        assert K.automorphisms().order() == H.automorphisms().order()
        assert K.canonical_key() == H.canonical_key()


def test_walsh_256_has_its_exact_order(rng):
    general_linear = math.prod(2**8 - 2**k for k in range(8))
    H = ComplexHadamardMatrix(scramble(hadamard_matrices.Walsh(256), rng))
    assert H.automorphisms().order() == 2**16 * general_linear


@pytest.mark.parametrize("n", [*range(1, 40), 64, 100, 128])
def test_fourier_orders(n):
    totient = sum(math.gcd(k, n) == 1 for k in range(n))
    assert hadamard_matrices.Fourier(n).automorphisms().order() == n * n * totient


@pytest.mark.parametrize("q", [19, 23, 27, 31, 43, 59])
def test_paley_orders_follow_kantor(q):
    degree = 3 if q == 27 else 1
    assert hadamard_matrices.PaleyI(q).automorphisms().order() == degree * q * (q * q - 1) // 2


@pytest.mark.parametrize("noise", [0, 1])
def test_ties_lead_to_the_same_labelling_from_any_start(noise, rng):
    real = next(H for H in hadamard_matrices.butson_classes(24, 2) if H.automorphisms().order() < 100)
    factor = hadamard_matrices.Dita(hadamard_matrices.F2(), real, [[0] * 24, [0.123456 * noise] * 12 + [0.25] * 12])
    copies = [ComplexHadamardMatrix(scramble(factor, rng)) for _ in range(3)]
    assert len({K.automorphisms().order() for K in copies}) == 1
    assert all(np.allclose(K.canonical_form(), copies[0].canonical_form()) and K.is_equivalent(factor) for K in copies)


@pytest.mark.slow
@pytest.mark.parametrize("outer, inner, q", [("A8", "F3", 4), ("C6", "F5", 3), ("F5", "A8", 8), ("F4", "S6", 997)])
def test_canonical_forms_of_dita_matrices(outer, inner, q, rng, trials):
    # Their pivots often share a key while the phases of one are a proper subset of the other's.
    A, B = instance(outer), ComplexHadamardMatrix(instance(inner))
    for _ in range(trials(8, 40)):
        twists = rng.choice(rng.integers(q, size=2), (len(A), B.n)) / q * (rng.random((len(A), B.n)) < rng.random())
        entries = hadamard_matrices.Dita(A, B, twists).numpy()
        for M in (entries, entries.T):
            forms = [ComplexHadamardMatrix(scramble(M, rng)).canonical_form() for _ in range(3)]
            assert np.allclose(forms[1:], forms[0])


@pytest.mark.slow
def test_product_with_a_real_matrix_of_small_group(rng):
    real = min(hadamard_matrices.butson_classes(24, 2), key=lambda H: H.automorphisms().order())
    copies = [ComplexHadamardMatrix(scramble(real.tensor_product(hadamard_matrices.F3()), rng)) for _ in range(2)]
    assert [K.automorphisms().order() for K in copies] == [18 * real.automorphisms().order()] * 2
    assert copies[0].canonical_key() == copies[1].canonical_key()
