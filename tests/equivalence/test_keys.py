"""Canonical keys, which users store and which therefore must not change."""

import hashlib

import numpy as np
import pynauty
import pytest
from helpers.matrices import scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
from sage_chadamard.equivalence.canonical import KEY_SCHEME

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


def test_lists_have_the_published_act_counts():
    # Szöllősi (2011), and Lampio, Szöllősi and Östergård (2013).
    for (n, q), count in {(8, 4): 10, (10, 4): 7, (12, 4): 167, (14, 4): 298}.items():
        assert len({H.canonical_key("act") for H in hadamard_matrices.butson_classes(n, q)}) == count
