"""Families that users make, and the pattern of a family as a Sage matrix."""

import math

import numpy as np
import pytest
from helpers.environment import needs_sage

from sage_chadamard import HadamardFamily, NotHadamardError, hadamard_families, hadamard_matrices

ODD = np.outer(np.arange(4) % 2, np.arange(4) % 2)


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


@pytest.mark.parametrize("name", ["F4_1", "F6_2", "D6_1", "P7_1", "H12_7"])
def test_a_pattern_gives_the_members(name, sage, rng):
    family = hadamard_families[name]
    again, turns = HadamardFamily.from_matrix(family.matrix()), rng.random(len(family.parameters)).tolist()
    assert again.parameters == family.parameters and np.allclose(again(*turns), family(*turns))
    assert again.matrix() == sage.matrix(family) and r"\begin{array}" in again._latex_()


def test_patterns_of_other_families(sage):
    assert hadamard_families.B6_1.matrix().base_ring().variable_names() == ("x", "y", "z")
    with pytest.raises(ValueError, match="no pattern"):
        hadamard_families.G6_4.matrix()


def test_every_family_has_its_order():
    assert [hadamard_families[name].n for name in ("F4_1", "K6_3", "G6_4", "P13_2")] == [4, 6, 6, 13]
