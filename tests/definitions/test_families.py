import math
from fractions import Fraction

import numpy as np
import pytest
from helpers.environment import needs_sage
from helpers.matrices import PAPER, TABLE_2

from sage_chadamard import HadamardFamily, NotHadamardError, hadamard_families, hadamard_matrices

# The defect and the size of the Haagerup set of a generic member, computed apart from this package.
GENERIC = {
    "F4_1": (1, 6), "F6_2": (4, 40), "D6_1": (4, 12), "B6_1": (4, 34), "M6_1": (4, 58), "X6_2": (4, 50),
    "K6_2": (4, 90), "K6_3": (4, 218), "G6_4": (4, 451), "P7_1": (2, 18), "F8_5": (5, 82), "S8_4": (5, 66),
    "D8A_5": (5, 74), "T8B_3": (3, 74), "T8_L130": (3, 130), "T8_L170": (3, 170), "T8_L178": (3, 178),
    "T8_L242": (3, 242), "F9_4": (4, 57), "K9_2": (2, 89), "D10_3": (9, 60), "F10_4": (8, 206), "G10_1": (8, 12),
    "N10B_3": (7, 60), "H12_7": (8, 206),
}  # fmt: skip
ODD = np.outer(np.arange(4) % 2, np.arange(4) % 2)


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


def test_an_unlucky_member_is_replaced():
    family = HadamardFamily.affine(hadamard_matrices.F4(), [ODD])
    draws = iter([[0.0], [0.25], [0.125], [0.377]])
    family._family.draw = lambda source: next(draws)
    group = family.generic_automorphisms()
    assert (group.order(), group.proved) == (16, True)


def test_families_without_a_proof_say_so():
    function = HadamardFamily.from_function(lambda t: hadamard_families["B6_1"](t).numpy(), ["t"])
    numerical = HadamardFamily.affine(hadamard_matrices.F4().numpy() * np.exp(0.3j), [ODD])
    for family, order in ((function, 3), (numerical, 16)):
        group = family.generic_automorphisms()
        assert (group.order(), group.proved) == (order, False) and "sampled" in repr(group)


def test_a_family_that_is_not_hadamard_is_refused():
    with pytest.raises(NotHadamardError, match="random member"):
        HadamardFamily.affine(hadamard_matrices.F4(), [np.eye(4)])


def f4(a, b):
    return [[1, 1, 1, 1], [1, a, -1, b], [1, -1, 1, -1], [1, b, -1, a]]


def test_families_from_sage_matrices():
    sage = pytest.importorskip("sage.all")
    t = sage.LaurentPolynomialRing(sage.CyclotomicField(4), "t").gen()
    x, y = sage.LaurentPolynomialRing(sage.QQ, "x, y").gens()
    s = sage.SR.var("s")
    z = sage.polygen(sage.QQ)
    for rows, relations in [
        (f4(t**-1, -(t**-1)), []),
        (f4(x / y, -x / y), []),
        (f4(x, y), [x + y]),
        (f4(sage.I / s, -sage.I / s), []),
        (f4(s, sage.SR.var("u")), [s == -sage.SR.var("u")]),
        (f4((2 * z + 1) / (z + 2), -(2 * z + 1) / (z + 2)), []),
    ]:
        group = HadamardFamily.from_matrix(sage.matrix(rows), relations).generic_automorphisms()
        assert (group.order(), group.proved) == (16, True)
    with pytest.raises(ValueError, match="not a rational function"):
        HadamardFamily.from_matrix(sage.matrix(f4(sage.sqrt(s), -sage.sqrt(s))))


@needs_sage
def test_a_family_bound_by_a_relation():
    from sage_chadamard.definitions.nonaffine import T8B
    from sage_chadamard.exact.patterns import Pattern

    identity = hadamard_matrices.H8().matrix()
    ring = identity.base_ring()["a, b, c, d"]
    a, b, c, d = ring.gens()
    pattern = Pattern.parse("abcd", T8B)
    M = identity.change_ring(ring)
    for (i, j), sign in np.ndenumerate(pattern.roots):
        M[i, j] = (-1) ** int(sign) * math.prod(v ** int(k) for v, k in zip(ring.gens(), pattern.powers[:, i, j]))
    family = HadamardFamily.from_matrix(M, [d * (a + b + c + a * b * c) - (1 + a * b + b * c + c * a)])
    group = family.generic_automorphisms()
    assert (group.order(), group.proved) == (8, True)
    assert not family._family.holds([1, 0, *range(2, 16)])
    with pytest.raises(ValueError, match="a relation fails"):
        family(0.1, 0.2, 0.3, 0.4)
