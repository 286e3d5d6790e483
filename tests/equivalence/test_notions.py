"""The notions of equivalence, and their certificates."""

from fractions import Fraction

import numpy as np
import pytest
from helpers.matrices import assert_certifies, instance, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices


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


@pytest.mark.parametrize(
    "first, second, words",
    [("F2", "F3", "orders are 2 and 3"), ("F6", "S6", "roots of unity"), ("C7A", "C7C", "168 and 14"),
     ("C13A", "C13B", "multisets"), ("C7A", "C7B", "exhaustive")],
)  # fmt: skip
def test_what_separates(first, second, words):
    assert words in ComplexHadamardMatrix(instance(first)).compare(instance(second)).reason()
