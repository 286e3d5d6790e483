import hashlib
import math
from fractions import Fraction

import numpy as np
import pynauty
import pytest
from helpers import naive
from helpers.environment import needs_gap
from helpers.matrices import PAPER, TABLE_1, TABLE_2, assert_certifies, closure, dephase, instance, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices
from sage_chadamard.core import cosets
from sage_chadamard.equivalence.canonical import KEY_SCHEME

SMALL = [name for name in TABLE_1 + TABLE_2 if len(instance(name)) <= 10]

# The published numbers of classes.
COUNTS = {
    (6, 6): 4, (7, 6): 2, (8, 4): 15, (8, 6): 36, (9, 3): 3, (9, 6): 17, (10, 4): 10, (10, 5): 1, (12, 3): 2,
    (12, 4): 319, (14, 4): 752, (16, 2): 5, (20, 2): 3, (21, 3): 72, (24, 2): 60, (28, 2): 487,
}  # fmt: skip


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


@pytest.mark.parametrize("name", SMALL)
def test_agrees_with_all_pivots(name, rng):
    entries = scramble(instance(name), rng)
    H = ComplexHadamardMatrix(entries)
    form, order = naive.all_pivots(entries)
    assert H.automorphisms().order() == order
    images = entries.conj(), entries.T, entries.conj().T
    assert list(H.symmetries()[:3]) == [naive.all_pivots(image)[0] == form for image in images]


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


@needs_gap
@pytest.mark.parametrize("name", ["F4", "S6", "D6", "F3xF3", "F2xF4", "H32", "F3xF3xF3", "F2xF2xF2xF4"])
def test_sylow_search_agrees(name, rng, monkeypatch):
    expected = PAPER[name].flags if name in PAPER else "YYYYN"
    assert str(ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).symmetries()) == expected
    monkeypatch.setattr(cosets, "random_involution", lambda group, swap: None)
    monkeypatch.setattr(cosets, "can_scan", lambda group, n: False)
    assert str(ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).symmetries()) == expected


@pytest.mark.parametrize("n, q", hadamard_matrices.butson_lists())
def test_complete_lists(n, q, rng):
    classes = hadamard_matrices.butson_classes(n, q)
    assert len({H.canonical_key() for H in classes}) == len(classes) == COUNTS[n, q]
    for H in classes:
        K = ComplexHadamardMatrix(scramble(H, rng))
        assert K.automorphisms().order() == H.automorphisms().order()
        assert K.canonical_key() == H.canonical_key()


def test_lists_have_the_published_act_counts():
    # Szöllősi (2011), and Lampio, Szöllősi and Östergård (2013).
    for (n, q), count in {(8, 4): 10, (10, 4): 7, (12, 4): 167, (14, 4): 298}.items():
        assert len({H.canonical_key("act") for H in hadamard_matrices.butson_classes(n, q)}) == count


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


def test_notions_of_equivalence(rng):
    notions = "monomial", "conjugation", "act"
    for name, operation, expected in [
        ("C7A", np.conj, (False, True, True)),
        ("L14A", np.conj, (False, True, True)),
        ("L14A", np.transpose, (False, False, True)),
        ("S8_4", np.transpose, (False, False, True)),
    ]:
        H, K = ComplexHadamardMatrix(instance(name)), ComplexHadamardMatrix(scramble(operation(instance(name)), rng))
        for up_to, equivalent in zip(notions, expected):
            answer, certificate = H.is_equivalent(K, up_to, certificate=True)
            assert answer == equivalent == (certificate is not None)
            assert np.allclose(H.canonical_form(up_to=up_to), K.canonical_form(up_to=up_to)) == equivalent
            if equivalent:
                assert_certifies(certificate, H, K)


def test_galois_equivalence(rng):
    H = hadamard_families["F4_1"](Fraction(1, 20))
    K = ComplexHadamardMatrix(scramble(H.numpy() ** 3, rng))
    assert not H.is_equivalent(K, "act")
    assert_certifies(H.is_equivalent(K, "galois", certificate=True)[1], H, K)
    assert H.canonical_key("galois") == K.canonical_key("galois") != K.canonical_key()
    assert not H.is_equivalent(hadamard_matrices.F4(), "galois")
    with pytest.raises(ValueError, match="Butson matrices only"):
        ComplexHadamardMatrix(instance("C13A")).is_equivalent(instance("C13B"), "galois")


def test_different_orders_are_inequivalent():
    assert hadamard_matrices.F2().is_equivalent(hadamard_matrices.F3(), certificate=True) == (False, None)


def test_an_altered_certificate_fails(rng):
    H = hadamard_matrices.S6()
    for alter in (lambda left: left[::-1], lambda left: left * np.exp(1e-6j), lambda left: left + 1e-3):
        certificate = H.compare(scramble(H, rng)).certificate
        certificate.left = alter(certificate.left)
        assert not certificate.verify()


@pytest.mark.parametrize("noise", [0, 1])
def test_ties_lead_to_the_same_labelling_from_any_start(noise, rng):
    real = next(H for H in hadamard_matrices.butson_classes(24, 2) if H.automorphisms().order() < 100)
    factor = hadamard_matrices.Dita(hadamard_matrices.F2(), real, [[0] * 24, [0.123456 * noise] * 12 + [0.25] * 12])
    copies = [ComplexHadamardMatrix(scramble(factor, rng)) for _ in range(3)]
    assert len({K.automorphisms().order() for K in copies}) == 1
    assert all(np.allclose(K.canonical_form(), copies[0].canonical_form()) and K.is_equivalent(factor) for K in copies)


@pytest.mark.parametrize("outer, inner, q", [("A8", "F3", 4), ("C6", "F5", 3), ("F5", "A8", 8), ("F4", "S6", 997)])
def test_canonical_forms_of_dita_matrices(outer, inner, q, rng):
    # Their pivots often share a key while the phases of one are a proper subset of the other's.
    A, B = instance(outer), ComplexHadamardMatrix(instance(inner))
    for _ in range(40):
        twists = rng.choice(rng.integers(q, size=2), (len(A), B.n)) / q * (rng.random((len(A), B.n)) < rng.random())
        entries = hadamard_matrices.Dita(A, B, twists).numpy()
        for M in (entries, entries.T):
            forms = [ComplexHadamardMatrix(scramble(M, rng)).canonical_form() for _ in range(3)]
            assert np.allclose(forms[1:], forms[0])


def test_product_with_a_real_matrix_of_small_group(rng):
    real = min(hadamard_matrices.butson_classes(24, 2), key=lambda H: H.automorphisms().order())
    copies = [ComplexHadamardMatrix(scramble(real.tensor_product(hadamard_matrices.F3()), rng)) for _ in range(2)]
    assert [K.automorphisms().order() for K in copies] == [18 * real.automorphisms().order()] * 2
    assert copies[0].canonical_key() == copies[1].canonical_key()


GOLDEN_KEYS = {
    ("F1", "monomial"): "ch1-nauty2.8.8.1:1:1:96a296d224f285c67bee93c30f8a3091",
    ("F2", "monomial"): "ch1-nauty2.8.8.1:2:2:cd2662154e6d76b2b2b92e70c0cac3cc",
    ("F7", "monomial"): "ch1-nauty2.8.8.1:7:7:3837c6248a1adae9ea7bb70d6c3ef102",
    ("S6", "monomial"): "ch1-nauty2.8.8.1:6:3:f349165dd6bb88d2d8d9f48e774d4019",
    ("D8A", "monomial"): "ch1-nauty2.8.8.1:8:8:45807c3760c73fe16864b706b7e54a03",
    ("L14A", "monomial"): "ch1-nauty2.8.8.1:14:4:1f40da718d49279e429110ef871d892d",
    ("S14", "monomial"): "ch1-nauty2.8.8.1:14:7:620afd5b525f1f82a07faf19df37e072",
    ("BH21_3_7", "monomial"): "ch1-nauty2.8.8.1:21:3:c98f8db09e921a6b20df5f11eaf60c06",
    ("BH28_2_278", "monomial"): "ch1-nauty2.8.8.1:28:2:1bd0df5707d0a703b3089c07a2bbadb6",
    ("H32", "monomial"): "ch1-nauty2.8.8.1:32:2:6c964450b6e159e6d74378983b955291",
    ("B36", "monomial"): "ch1-nauty2.8.8.1:36:6:6a39c81da1af8e434f3859863eff2e4d",
    ("F64", "monomial"): "ch1-nauty2.8.8.1:64:64:601a6ea48f036d25f0c59f75f1501f71",
    ("F71", "monomial"): "ch1-nauty2.8.8.1:71:71:71d4b7bda4a910d8fcb0f8158fd1598b",
    ("BH12_2xF3", "monomial"): "ch1-nauty2.8.8.1:36:6:41ed7b9014c2d11d3327168ef4604fad",
    ("BH28_2_278xF3", "monomial"): "ch1-nauty2.8.8.1:84:6:a6ff806165109c7daf43c8b1098bbcb9",
    ("P7", "conjugation"): "ch1-nauty2.8.8.1:conjugation:7:6:79a86b61f6115a0058b969a18b863b68",
    ("S14", "galois"): "ch1-nauty2.8.8.1:galois:14:7:620afd5b525f1f82a07faf19df37e072",
    ("L14A", "act"): "ch1-nauty2.8.8.1:act:14:4:6720340ed9a311f4d9af24bd3b55016d",
}


@pytest.mark.parametrize("name, up_to", GOLDEN_KEYS)
def test_golden_keys(name, up_to, rng):
    H, golden = hadamard_matrices[name], GOLDEN_KEYS[name, up_to].split(":")
    scheme, *notion_and_size, digest = H.canonical_key(up_to).split(":")
    # Another nauty may label differently, and then says so in the scheme. All the rest must still hold.
    assert scheme == KEY_SCHEME == f"ch1-nauty{pynauty.__version__}" and notion_and_size == golden[1:-1]
    assert ComplexHadamardMatrix(scramble(H, rng)).canonical_key(up_to).endswith(digest)
    form = H.canonical_form(up_to=up_to)
    assert form.is_equivalent(H, up_to)
    assert hashlib.sha256(np.array(form.exponents()[0], dtype=">u2").tobytes()).hexdigest()[:32] == digest
    # If this fails, raise the number in KEY_SCHEME: users have stored these keys.
    assert scheme != golden[0] or digest == golden[-1]


def test_only_butson_classes_have_keys():
    with pytest.raises(ValueError, match="only Butson"):
        hadamard_matrices.C6().canonical_key()
