"""The families of the paper's Table 2."""

import math
from fractions import Fraction

import numpy as np
import pytest
from helpers.matrices import PAPER, TABLE_2

from sage_chadamard import hadamard_families, hadamard_matrices

# The defect and the size of the Haagerup set of a generic member, computed apart from this package.
GENERIC = {
    "F4_1": (1, 6), "F6_2": (4, 40), "D6_1": (4, 12), "B6_1": (4, 34), "M6_1": (4, 58), "X6_2": (4, 50),
    "K6_2": (4, 90), "K6_3": (4, 218), "G6_4": (4, 451), "P7_1": (2, 18), "F8_5": (5, 82), "S8_4": (5, 66),
    "D8A_5": (5, 74), "T8B_3": (3, 74), "T8_L130": (3, 130), "T8_L170": (3, 170), "T8_L178": (3, 178),
    "T8_L242": (3, 242), "F9_4": (4, 57), "K9_2": (2, 89), "D10_3": (9, 60), "F10_4": (8, 206), "G10_1": (8, 12),
    "N10B_3": (7, 60), "H12_7": (8, 206),
}  # fmt: skip


@pytest.mark.parametrize("name", TABLE_2)
def test_generic_groups_are_proved(name):
    family = hadamard_families[name]
    for seed in (0, 1):
        group = family.generic_automorphisms(seed)
        assert (group.order(), group.proved) == (PAPER[name].order, True)
    member = family.random_member(seed=7)
    assert member == family.random_member(seed=7) and family.reference
    assert (member.defect(), len(member.haagerup_set())) == GENERIC[name]
    for element in group.generators():
        X, Y = member.automorphisms().monomial_pair(element)
        assert np.allclose(X @ member.numpy() @ Y.conj().T, member.numpy())


def test_stand_ins_say_so():
    for name in ("T8_L130", "T8_L170", "T8_L178", "T8_L242"):
        family = hadamard_families[name]
        assert all("stand-in" in text and name in text for text in (repr(family), repr(family.random_member(1))))


@pytest.mark.parametrize(
    "name, values, domain",
    [
        ("B6_1", [0.1], "0.19036"),
        ("M6_1", [0.25], "1/4"),
        ("X6_2", [2.5], "unit disc"),
        ("K6_2", [0.25, 0.75], "unless both"),
        ("K6_3", [0, 0.1, 0.2], "degenerates"),
        ("G6_4", [0, 0, 0, 0], "dilation"),
        ("T8B_3", [0, 0.5, 0.3], "abc != 0"),
        ("K9_2", [5], "<= 4"),
        ("F4_1", [math.nan], "any real"),
        ("F4_1", [1j], "any real"),
        ("F4_1", ["0.1"], "any real"),
    ],
)
def test_the_domain_is_stated(name, values, domain):
    with pytest.raises(ValueError, match=f"outside the domain.*{domain}"):
        hadamard_families[name](*values)


def test_known_members():
    assert hadamard_families["F4_1"](Fraction(1, 4)).is_equivalent(hadamard_matrices.H4())
    assert hadamard_families["F9_4"](0, 0, 0, 0) == hadamard_matrices.F9()
    assert hadamard_families["K9_2"](math.sqrt(5)).is_equivalent(hadamard_matrices.B9().numpy())
    assert hadamard_families["X6_2"](1).n == hadamard_families["B6_1"](0.19036).n == 6
