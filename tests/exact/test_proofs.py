"""What is labelled proved must not depend on how the numbers were written."""

import math
from fractions import Fraction

import numpy as np
import pytest
from helpers.environment import needs_sage

from sage_chadamard import ComplexHadamardMatrix, HadamardFamily, classify, hadamard_families, hadamard_matrices
from sage_chadamard.lemmas import criteria


def f4(x):
    return [[1, 1, 1, 1], [1, x, -1, -x], [1, -1, 1, -1], [1, -x, -1, x]]


def f4_exponents(k, q):
    return np.array([[0, 0, 0, 0], [0, k, q // 2, k + q // 2], [0, q // 2, 0, q // 2], [0, k + q // 2, q // 2, k]])


def spellings(sage, cosine, sine):
    """Yield the number with these symbolic parts, which are positive, in many ways."""
    i, pi, exp = sage.I, sage.pi, sage.exp
    z = sage.QQbar(cosine + i * sine)
    yield z
    yield sage.SR(z)
    yield cosine + i * sine
    yield sage.NumberField(z.minpoly(), "a", embedding=sage.CC(z)).gen()
    for angle in (sage.arccos(cosine), sage.arcsin(sine), sage.arctan(sine / cosine), pi / 2 - sage.arcsin(cosine)):
        yield exp(i * angle)
    yield exp(2 * i * sage.arctan(sine / (1 + cosine)))
    yield sage.cos(sage.arcsin(sine)) + i * sage.sin(sage.arccos(cosine))
    yield exp(i * sage.arccos(2 * cosine**2 - 1) / 2)
    yield exp(i * sage.arcsec(1 / cosine))
    yield exp(i * (sage.arccos(cosine) + sage.bessel_J(0, 1) * (sage.sin(1) ** 2 + sage.cos(1) ** 2 - 1)))


@pytest.mark.slow
@pytest.mark.sweep(2)
@pytest.mark.parametrize("case", ["rational", "quadratic", "eighth root", "twelfth root"])
def test_every_spelling_gives_the_same_answers(sage, case, rng):
    a, b = sorted(sage.ZZ(int(k)) for k in rng.choice(range(1, 9), 2, replace=False))
    cosine, sine = {
        "rational": (sage.SR(b * b - a * a) / (a * a + b * b), sage.SR(2 * a * b) / (a * a + b * b)),
        "quadratic": (sage.SR(a) / (2 * b + 1), sage.sqrt(1 - (a / (2 * b + 1)) ** 2)),
        "eighth root": (1 / sage.sqrt(2), 1 / sage.sqrt(2)),
        "twelfth root": (sage.sqrt(3) / 2, sage.SR(1) / 2),
    }[case]
    q = {"eighth root": 8, "twelfth root": 12}.get(case)
    matrices = [ComplexHadamardMatrix(sage.matrix(f4(x))) for x in spellings(sage, cosine, sine)]
    if q:
        matrices.append(ComplexHadamardMatrix.from_exponents(f4_exponents(1, q), q))
        matrices.append(ComplexHadamardMatrix(sage.matrix(f4(sage.CyclotomicField(q).gen()))))
    assert sum(H.automorphisms().proved for H in matrices) >= len(matrices) - 2
    for H in matrices:
        assert (H.automorphisms().order(), H.butson_order(), len(H.haagerup_set())) == (16, q, 6)
        assert H.automorphisms().verify() and str(H.symmetries()) == "YYYYN"
        for K in rng.choice(len(matrices), 3):
            assert H.compare(matrices[K]).certificate.verify()


def test_angles_that_add_up(sage):
    i, third = sage.I, sage.QQ(1) / 3
    for angle, order in [
        (2 * (sage.arctan(third) + sage.arctan(sage.QQ(1) / 2)), 32),
        (16 * sage.arctan(sage.QQ(1) / 5) - 4 * sage.arctan(sage.QQ(1) / 239), 96),
        (sage.arccos(third) + sage.arcsin(third) + sage.arctan(sage.QQ(10) ** -25), 16),
    ]:
        group = ComplexHadamardMatrix(sage.matrix(f4(sage.exp(i * angle)))).automorphisms()
        assert (group.order(), group.proved) == (order, True)


def test_cancellation_does_not_spoil_the_doubles(sage):
    root, large = sage.sqrt(2), sage.ZZ(10) ** 120
    x = sage.I + large * ((root + 1) ** 2 - 2 * root - 3)
    H = ComplexHadamardMatrix(sage.matrix(f4(x)))
    assert H.automorphisms().order() == 32 and H.compare(hadamard_matrices.F4())


def test_what_cannot_be_enclosed_is_not_proved(sage):
    H = ComplexHadamardMatrix(sage.matrix(f4(sage.exp(sage.I * sage.bessel_J(0, 1)))))
    assert (H.automorphisms().order(), H.automorphisms().proved) == (16, False)


def test_close_numbers_that_print_alike(sage):
    i = sage.QQbar(-1).sqrt()
    x, y = (sage.SR((1 + i * t) / (1 - i * t) * sage.QQbar.zeta(3)) for t in (sage.QQ(2), 2 + sage.QQ(10) ** -30))
    with pytest.raises(ValueError, match="not orthogonal"):
        ComplexHadamardMatrix(sage.matrix([[1, x], [1, -y]]))


def test_close_roots_keep_their_embeddings(sage):
    t = sage.polygen(sage.QQ)
    polynomial = (t**2 + 1) ** 2 - 2 * t**2 / 10**36
    fields = [
        sage.NumberField(polynomial, "a", embedding=root) for root in polynomial.roots(sage.ComplexField(300), False)
    ]
    for field in fields:
        H = ComplexHadamardMatrix(sage.matrix(f4(field.gen()))).dephased().tensor_product(hadamard_matrices.F3())
        entry = sage.ComplexField(200)(H.matrix()[3, 3])
        assert abs(entry - sage.ComplexField(200)(field.gen_embedding())) < 1e-40


def test_entries_near_roots_of_unity_have_no_exponents(sage):
    i = sage.CyclotomicField(4).gen()
    scalar = (1 + i / 10**30) / (1 - i / 10**30)
    H = ComplexHadamardMatrix(scalar * sage.matrix([[1, 1], [1, -1]]))
    assert H.butson_order() == 2 and H.exponents() is None


@pytest.mark.parametrize("q", [406, 2002, 9998])
def test_galois_maps_act_on_exponents(q, rng):
    k = next(k for k in range(q // 3, q) if math.gcd(k, q) == 1)
    shifted = f4_exponents(1, q) + np.add.outer(rng.integers(q, size=4), rng.integers(q, size=4))
    K = ComplexHadamardMatrix.from_exponents(shifted, q)
    assert np.abs(K.galois_conjugate(k).numpy() - np.exp(2j * np.pi * (shifted * k % q) / q)).max() < 1e-14
    if q < 5000:
        H, rough = ComplexHadamardMatrix.from_exponents(f4_exponents(k, q), q), ComplexHadamardMatrix(K.numpy())
        for A, B in ((H, K), (H, rough), (rough, H)):
            c = A.compare(B, "galois").certificate
            assert c.verify() and np.allclose(c.left @ c.operation(B).numpy() @ c.right.conj().T, A.numpy())
        assert len(classify([H, rough], "galois")) == len(classify([rough, H], "galois")) == 1


@pytest.mark.parametrize("shift", [2, 7, 30, 300])
def test_exact_members_close_to_special_ones(shift):
    H = hadamard_families["F6_2"](Fraction(1, 5) + Fraction(shift, 10**13), Fraction(1, 5))
    assert (H.automorphisms().order(), H.automorphisms().proved) == (6, True)
    assert H.canonical_form(certificate=True)[1].verify()


def test_a_generic_group_needs_a_true_member(sage):
    x, y = sage.SR.var("x, y")
    for relations, order in [([(x - sage.I) ** 3], 32), ([x + 1 / x - 2], 96), ([(x * y - 1) ** 2, (y + 1) ** 2], 96)]:
        family = HadamardFamily.from_matrix(sage.matrix(f4(x)), relations)
        group = family.generic_automorphisms()
        assert (group.order(), group.proved) == (order, True) and family.random_member(
            1
        ).automorphisms().order() == order


def test_directions_known_only_as_doubles_prove_nothing():
    odd = np.outer(np.arange(4) % 2, np.arange(4) % 2)
    family = HadamardFamily.affine(hadamard_matrices.F4(), [odd * math.sqrt(2)])
    assert not family.generic_automorphisms().proved and not family(Fraction(1, 2)).is_exact()
    assert HadamardFamily.affine(hadamard_matrices.F4(), [odd * 0.25]).generic_automorphisms().proved


@needs_sage
@pytest.mark.parametrize("name", ["T8_L130", "T8_L170", "T8_L242"])
def test_the_witnesses_of_the_stand_ins_are_true_members(name):
    family = hadamard_families[name]._family
    family.pattern.exact(family.point)
    member = hadamard_families[name].generic_automorphisms().member
    assert (member.defect(), len(member.haagerup_set())) == (3, int(name[-3:]))


@needs_sage
@pytest.mark.parametrize("name", ["Q7", "C7C", "C6"])
def test_isolation_spares_the_field_only_where_it_holds(name, rng):
    """Only C6 lies in a family."""
    numerical = ComplexHadamardMatrix((H := hadamard_matrices[name]).numpy())
    assert H.automorphisms(prove=True).order() == numerical.automorphisms().order()
    assert str(H.symmetries(prove=True)) == str(numerical.symmetries())
    assert criteria.is_isolated(H.numpy()) == (name != "C6") == (H.defect() == 0)
    assert not criteria.is_isolated(H.numpy() * np.exp(1e-9j * rng.random((H.n, H.n))))
