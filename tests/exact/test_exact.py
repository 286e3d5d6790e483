"""Exact entries, in each of Sage's rings and as roots of unity."""

from fractions import Fraction

import numpy as np
import pytest
from helpers.environment import needs_sage
from helpers.matrices import PAPER, TABLE_1, but_slowest

from sage_chadamard import ComplexHadamardMatrix, NotHadamardError, hadamard_families, hadamard_matrices
from sage_chadamard.exact.roots import Roots

F4 = hadamard_families["F4_1"]
TINY = Fraction(1, 10**30)


def member(sage, ring, a, i):
    return sage.matrix(ring, [[1, 1, 1, 1], [1, i * a, -1, -i * a], [1, -1, 1, -1], [1, -i * a, -1, i * a]])


def near_one(i, t):
    return (1 + i * t) / (1 - i * t)


def test_a_root_of_unity_too_close_for_doubles():
    H = F4(TINY)
    group = H.automorphisms()
    assert (group.order(), group.proved, group.verify(), H.butson_order()) == (16, True, True, None)
    assert H.automorphisms(prove=False).order() == 32 and not H.automorphisms(prove=False).proved
    assert str(H.symmetries()) == "YYYYN" and len(H.haagerup_set()) == 6
    for K, expected in ((F4(0), False), (F4(2 * TINY), False), (F4(-TINY), True), (F4(Fraction(1, 2) + TINY), True)):
        result = H.compare(K)
        assert (bool(result), result.proved) == (expected, True)
        assert not expected or (result.certificate.verify() and H.canonical_form() == K.canonical_form())


def test_vanishing_sums_agree_with_floating_point(rng):
    units, seen = Roots(), set()
    for _ in range(500):
        turns = [Fraction(int(rng.integers(420)), 420) + Fraction(k, p) for p in (2, 3, 5) for k in range(p)]
        if rng.random() < 0.7:
            turns = [
                turns[0],
                turns[0] + Fraction(1, 2),
                *(turns[2] + Fraction(k, 3) for k in range(rng.integers(2, 4))),
            ]
        vanishes = abs(np.exp(2j * np.pi * np.array(turns, dtype=float)).sum()) < 1e-9
        assert units.sum_vanishes([units.number(t % 1) for t in turns]) == vanishes
        seen.add(bool(vanishes))
    assert seen == {True, False}


@pytest.mark.slow
@needs_sage
@pytest.mark.parametrize("name", but_slowest(TABLE_1))
def test_every_row_is_proved(name):
    H = hadamard_matrices[name]
    group, flags = H.automorphisms(prove=True), H.symmetries(prove=True)
    assert (group.order(), str(flags)) == (PAPER[name].order, PAPER[name].flags)
    assert group.proved and flags.proved and group.verify() and group.tolerance is None


def rings(sage):
    x = sage.polygen(sage.QQ)
    cyclotomic, universal = sage.CyclotomicField(12), sage.UniversalCyclotomicField()
    field = sage.NumberField(x**2 + x + 1, "w", embedding=sage.CC(-0.5, -0.8))
    yield cyclotomic, cyclotomic.gen() ** 4, True
    yield universal, universal.gen(3), True
    yield field, field.gen(), True
    yield sage.QQbar, sage.QQbar.zeta(3), True
    yield sage.SR, sage.exp(2 * sage.pi * sage.I / 3), True
    yield sage.SR, (-1 + sage.sqrt(3) * sage.I) / 2, True
    yield sage.CDF, sage.CDF.zeta(3), False
    yield sage.CC, sage.CC.zeta(3), False
    yield sage.ComplexField(200), sage.ComplexField(200).zeta(3), False


@pytest.mark.slow
def test_sage_rings(sage):
    exponents, _ = hadamard_matrices.S6().exponents()
    for ring, root, exact in rings(sage):
        M = sage.matrix(ring, [[root**k for k in row] for row in exponents])
        for entries in (M, [list(row) for row in M]):
            H = ComplexHadamardMatrix(entries)
            assert (H.automorphisms().order(), H.automorphisms().proved, H.butson_order()) == (360, exact, 3), ring
            assert np.allclose(H.numpy(), [[complex(root) ** k for k in row] for row in exponents])
        assert not exact or (H.matrix().base_ring() == ring and H.matrix() == M)
        certificate = H.compare(hadamard_matrices.S6()).certificate
        assert certificate.verify() and certificate.proved == exact
        assert np.allclose(certificate.matrices()[0].change_ring(sage.CDF).numpy(), certificate.left)
    H = ComplexHadamardMatrix(sage.matrix(sage.ZZ, [[1, 1], [1, -1]]))
    assert H.automorphisms().proved and H.dephased().matrix().base_ring() == sage.ZZ


def test_exact_unitary_scaling(sage):
    F = hadamard_matrices.F3().matrix()
    for M in (F.change_ring(sage.QQbar) / sage.QQbar(3).sqrt(), F.change_ring(sage.SR) / sage.sqrt(3)):
        H = ComplexHadamardMatrix(M)
        assert H.automorphisms().proved and hadamard_matrices.F3() == H
    assert ComplexHadamardMatrix(hadamard_matrices.H4().matrix() / 2) == hadamard_matrices.H4()


def close_members(sage):
    tiny = sage.QQ(10) ** -30
    gaussian = sage.CyclotomicField(4)
    yield member(sage, gaussian, near_one(gaussian.gen(), tiny), gaussian.gen())
    i = sage.QQbar(-1).sqrt()
    yield member(sage, sage.QQbar, sage.QQbar(1 - tiny**2).sqrt() + i * tiny, i)
    yield member(sage, sage.SR, sage.exp(2 * sage.pi * sage.I * tiny), sage.I)
    yield member(sage, sage.SR, sage.exp(sage.I * tiny), sage.I)


def test_values_too_close_for_doubles_are_separated(sage):
    for M in close_members(sage):
        H = ComplexHadamardMatrix(M)
        assert (H.automorphisms().order(), H.automorphisms().proved) == (16, True)
        result = H.compare(hadamard_matrices.F4())
        assert not result and result.proved
        certificate = H.compare(M[[2, 0, 3, 1], [1, 0, 2, 3]]).certificate
        assert certificate.proved and certificate.verify()


def test_high_precision(sage):
    field = sage.ComplexField(200)
    for t, order in ((field(10) ** -30, 16), (field(0), 32)):
        group = ComplexHadamardMatrix(member(sage, field, (field.gen() * t).exp(), field.gen())).automorphisms()
        assert group.order() == order and not group.proved and group.tolerance < 1e-50
    M = member(sage, field, (field.gen() * field(10) ** -30).exp(), field.gen())
    assert ComplexHadamardMatrix(M, tolerance=1e-20).automorphisms().order() == 32
    doubles = sage.matrix(field, hadamard_matrices.C6().numpy().tolist())
    assert ComplexHadamardMatrix(doubles).automorphisms().order() == 12


def test_nearly_hadamard_exact_input_is_refused(sage):
    gaussian = sage.CyclotomicField(4)
    tiny = sage.QQ(10) ** -30
    for ring in (gaussian, sage.QQbar, sage.SR):
        with pytest.raises(NotHadamardError, match="not orthogonal"):
            ComplexHadamardMatrix(sage.matrix(ring, [[1, 1], [1, -near_one(gaussian.gen(), tiny)]]))
    for ring in (sage.QQ, gaussian, sage.QQbar, sage.SR):
        with pytest.raises(NotHadamardError, match=r"entry \(1, 1\).*not unimodular"):
            ComplexHadamardMatrix(sage.matrix(ring, [[1, 1], [1, -1 - tiny]]))


def test_rings_that_are_not_complex(sage):
    x = sage.polygen(sage.QQ)
    for M, message in [
        (sage.matrix(sage.GF(3), [[1, 1], [1, -1]]), "not among the complex"),
        (sage.matrix(sage.NumberField(x**2 + 1, "i"), [[1, 1], [1, -1]]), "embedding"),
        (sage.matrix([[1, 1], [sage.SR.var("a"), -sage.SR.var("a")]]), "HadamardFamily"),
        (sage.matrix(sage.ZZ, 2, 3), "not square"),
    ]:
        with pytest.raises(NotHadamardError, match=message):
            ComplexHadamardMatrix(M)


@pytest.mark.sweep(3)
@needs_sage
@pytest.mark.parametrize("name", ["S6", "C6", "C7A", "A8", "N9", "C13A"])
def test_certificates_hold_in_sage(name, rng):
    H = hadamard_matrices[name]
    M = H.matrix()
    K = ComplexHadamardMatrix(-M[rng.permutation(H.n).tolist(), rng.permutation(H.n).tolist()])
    left, right = H.compare(K).certificate.matrices()
    assert left.base_ring().is_exact() and M * right == left * K.matrix()
    X, Y = H.automorphisms().monomial_matrices(H.automorphisms().generators()[0])
    assert X * M == M * Y


def test_symbolic_phases(sage):
    H = ComplexHadamardMatrix.from_phases([[2 * sage.pi * j * k / 5 for k in range(5)] for j in range(5)], "radians")
    assert hadamard_matrices.F5() == H
    assert ComplexHadamardMatrix.from_phases(sage.matrix(sage.QQ, [[0, 0], [0, sage.QQ(1) / 2]])).is_exact()


def test_a_proof_of_numerical_input_is_refused():
    with pytest.raises(ValueError, match="needs exact entries"):
        F4(0.1).automorphisms(prove=True)
