"""Each way in which rounding, noise or a solver could lower an answer: a No, an order or a defect."""

from fractions import Fraction

import numpy as np
import pytest
from helpers.command import run
from helpers.environment import needs_sage
from helpers.matrices import assert_certifies, dephase, scramble
from helpers.rules import KINDS, QUESTIONS, answer, catalogue, entries_of, faults, rebuilt, spoilt, within
from helpers.solvers import SOLVERS, least_squares

from sage_chadamard import ComplexHadamardMatrix, HadamardFamily, hadamard_families, hadamard_matrices

NAMES = [name for name in catalogue(10) if "further" not in name]


def names_of(H):
    return [match.name for match in H.identify()]


def fourier_directions(n):
    rows, columns = np.indices((n, n))
    return np.array([(rows % 2) * (columns % (n // 2) == k) for k in range(1, n // 2)])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_spoilt_matrix_gets_no_lower_answer_and_is_seldom_refused(kind, rng, trials):
    refusals = []
    for name in rng.choice(NAMES, 40, replace=False)[: trials(3, 40)]:
        true, arguments, how = spoilt(entries_of(name, rng), kind, rng)
        refused, wrong = faults(name, true, arguments)
        assert not wrong, (name, how)
        refusals.append(bool(refused))
    assert sum(refusals) <= trials(1, 8)


@pytest.mark.parametrize("name", ["F3xF3", "V8", "N9", "S10", "H4"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_rounding_does_not_hide_the_error_of_a_solver(name, solver, rng):
    K = hadamard_matrices[name]
    output = SOLVERS[solver](K.numpy() * np.exp(0.003j * rng.standard_normal((K.n, K.n))), 1e-4)
    H, limit = ComplexHadamardMatrix(output.round(4)), ComplexHadamardMatrix(least_squares(output, 1e-13))
    assert H.automorphisms().order() >= limit.automorphisms().order() and H.automorphisms().verify()
    assert K.defect() > 0 or (H.is_equivalent(K) and name in names_of(H))


@pytest.mark.slow
def test_lapack_says_nothing_near_a_very_symmetric_matrix(capfd, rng):
    start = hadamard_matrices["H16"].numpy()
    output = SOLVERS["projections"](start * np.exp(0.01j * rng.standard_normal(start.shape)), 1e-3)
    assert ComplexHadamardMatrix(output.round(6)).automorphisms().order() > 1
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["F6_2", "P7_1", "S8_4", "F9_4", "G10_1"])
def test_an_affine_member_within_a_given_tolerance_is_found(name, rng):
    family = hadamard_families[name]
    K = family.random_member(seed=5)
    H = ComplexHadamardMatrix(within(K.numpy(), 1e-5, rng), 1e-5)
    assert H.is_equivalent(K) and H.automorphisms().order() >= K.automorphisms().order()
    result = family.membership(H)
    assert result.status == "member" and H.is_equivalent(family(*result.parameters))


@pytest.mark.parametrize("name", ["F6_2", "F6T_2", "F4_1", "D6_1", "D8_4"])
def test_beside_a_special_member_an_answer_is_refused_or_no_lower(name, rng, trials):
    family, count, answered = hadamard_families[name], int(name[-1]), 0
    for _ in range(trials(8, 40)):
        K = family(*(rng.integers(0, 12, count) / 12 + rng.uniform(-2e-4, 2e-4, count)).tolist())
        H = ComplexHadamardMatrix(within(K.numpy(), 1e-4, rng), 1e-4)
        assert answer(K.is_equivalent, H) is not False and answer(H.is_equivalent, K) is not False
        for question in map(QUESTIONS.get, ("order", "circulant", "cocyclic")):
            if (mine := answer(question, H)) is not None:
                assert mine >= question(K)
                answered += 1
    assert answered > trials(6, 30)


@pytest.mark.parametrize("seed", [634, 2449])
def test_a_map_that_just_fails_does_not_hide_one_that_holds(seed):
    rng = np.random.default_rng(seed)
    near = (rng.integers(0, 12, 4) / 12 + rng.uniform(-0.5, 0.5, 4) * 1e-4).round(6)
    entries = dephase(hadamard_families["D8_4"](*near.tolist()).numpy()[rng.permutation(8)][:, rng.permutation(8)])
    errors = rng.choice([-0.9e-4, 0.9e-4], (8, 8))
    errors[0] = errors[:, 0] = 0
    H = ComplexHadamardMatrix((entries * np.exp(1j * errors))[rng.permutation(8)][:, rng.permutation(8)], 1e-4)
    assert answer(H.is_equivalent, ComplexHadamardMatrix(entries)) is not False


def test_opposite_errors_in_two_rows_are_within_the_tolerance():
    K = hadamard_matrices.Fourier(5)
    errors = np.outer([0, 1, -1, 0, 0], [0, 1, 1, -1, -1]) + np.outer([0, 0, 0, 1, -1], [0, 1, 1, 1, 1])
    assert ComplexHadamardMatrix(K.numpy() * np.exp(0.95e-4j * errors), 1e-4).is_equivalent(K)


def test_a_third_in_doubles_is_a_rational_direction(rng):
    first, second = fourier_directions(6)
    family = HadamardFamily.affine(hadamard_matrices.Fourier(6), [first + second / 3])
    assert family.membership(family(Fraction(2, 7))).proved
    family = HadamardFamily.affine(hadamard_matrices.Fourier(6), [first + second * 2**0.5])
    found = family.membership(ComplexHadamardMatrix(scramble(family(0.3137).numpy(), rng).round(5)))
    assert found.status == "member" and abs(found.parameters[0]) < 100


@needs_sage
def test_a_symbolic_family_with_constant_entries_that_are_not_rational():
    w = hadamard_matrices.Fourier(3).matrix()[1, 1]
    from sage.matrix.constructor import matrix
    from sage.symbolic.ring import SR

    (a, b), w = SR.var("a b"), SR(w)
    F, G = ([[w ** (i * j) * scale[j] for j in range(3)] for i in range(3)] for scale in ([1, 1, 1], [1, a, b]))
    rows = [x + [sign * z for z in y] for sign in (1, -1) for x, y in zip(F, G)]
    family = HadamardFamily.from_matrix(matrix(SR, rows))
    assert family.membership(family(0.1, 0.23)).status == "member"


@pytest.mark.parametrize("name", ["C6xF2", "F3xN9", "A8xF4", "S6xC6"])
def test_a_product_within_a_given_tolerance_has_factors(name, rng):
    H = ComplexHadamardMatrix(within(hadamard_matrices[name].numpy(), 1e-4, rng), 1e-4)
    assert H.kronecker_factors().certificate.verify() and H.dita_form().certificate.verify()


def test_a_given_tolerance_still_says_no(rng):
    H = ComplexHadamardMatrix(within(hadamard_matrices.S8().numpy(), 1e-4, rng), 1e-4)
    assert not hadamard_families.F8_5.membership(H) and H.dita_form() is None
    assert not H.is_equivalent(hadamard_matrices.F8())


@pytest.mark.parametrize("name", ["F23", "F40", "H32", "PaleyI(27)", "PaleyI(47)", "PaleyII(13)", "PaleyII(17)"])
@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_general_construction_is_looked_up(name, noise, rng):
    entries = scramble(hadamard_matrices[name], rng)
    assert name in names_of(ComplexHadamardMatrix(entries * np.exp(1j * noise * rng.uniform(-1, 1, entries.shape))))


@pytest.mark.parametrize("name", ["F3xC7C", "S6xF4", "F2xPaleyI(19)", "C7BxC7A", "F2xF3xF3xF2"])
def test_a_product_of_known_matrices_is_looked_up(name, rng):
    H = ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng).round(5))
    match = H.identify(families=False)[0]
    assert_certifies(match.certificate, H, hadamard_matrices[match.name], 1e-3)


@pytest.mark.parametrize("name", ["B6_1", "X6_2", "K6_2", "K9_2", "T8B_3", "T6_1"])
@pytest.mark.parametrize("decimals", [16, 6])
def test_printed_parameters_rebuild_the_member(name, decimals, rng):
    H = ComplexHadamardMatrix(scramble(hadamard_families[name].random_member(seed=8), rng).round(decimals))
    members = [match for match in H.identify() if match.parameters is not None]
    assert members and all(H.is_equivalent(rebuilt(match), "act") for match in members)


def test_printed_parameters_have_no_digits_of_noise():
    assert "e-1" not in run("identify", "F6").stdout.replace("tolerance 2.0e-13", "")
    assert repr(hadamard_families.P7_1.membership(hadamard_families.P7_1(0.01234).numpy())).count("34)") == 1


@pytest.mark.parametrize("denominator, k", [(13, 2), (1009, 3), (100003, 4)])
def test_a_galois_image_of_a_member_is_not_ruled_out(denominator, k):
    second = fourier_directions(6)[1]
    family = HadamardFamily.affine(hadamard_families.F6_2(Fraction(1, 11), 0), [second])
    image = hadamard_families.F6_2(Fraction(1 + 6 * k, 11), Fraction(1 + 6 * k, denominator * 5))
    for H in (image, ComplexHadamardMatrix(image.numpy())):
        assert family.membership(H, "galois").status != "not a member"
    assert not family.membership(hadamard_matrices.C6(), "galois")


@pytest.mark.parametrize(
    "weights, values",
    [
        ([[1, 0.457, 0]], [-0.7]),
        ([[0.1 + 0.2, 1, np.sqrt(2)]], [2.6]),
        ([[1e-7, 0, 0], [0, 300, 0.5]], [1.7e6, 0.0123]),
        ([[np.e * 1e8, 0, 0], [0, np.pi * 1e-9, 0]], [1.1e-9, 4e7]),
        ([[1, 0, 0], [1, 0.001, 0]], [0.3, 0.41]),
        ([[0.123456789, 0.987654321, 0.5]], [0.77]),
    ],
)
@pytest.mark.parametrize("decimals", [16, 6])
def test_an_affine_family_holds_its_own_members(weights, values, decimals, rng):
    family = HadamardFamily.affine(hadamard_matrices.F8(), np.tensordot(weights, fourier_directions(8), 1))
    for _ in range(3):
        H = ComplexHadamardMatrix(scramble(family(*values), rng).round(decimals))
        result = family.membership(H)
        assert result.status == "member"
        assert_certifies(result.certificate, H, family(*result.parameters), 1e-4)
    assert not family.membership(hadamard_matrices.S8())


@needs_sage
@pytest.mark.parametrize("c", [0.25, 0.1 + 0.3j])
def test_a_family_with_a_python_number(c):
    sage = pytest.importorskip("sage.all")
    x = sage.SR.var("x")
    z = (x + c) / (c.conjugate() * x + 1)
    family = HadamardFamily.from_matrix(sage.matrix([[1, 1, 1, 1], [1, z, -1, -z], [1, -1, 1, -1], [1, -z, -1, z]]))
    assert family.generic_automorphisms().order() == 16 and hadamard_families.F4_1(0.11) in family


@pytest.mark.parametrize("name", ["F6", "D6", "C6", "F6_2", "F6T_2", "D6_1", "B6_1", "M6_1", "X6_2", "K6_2"])
@pytest.mark.parametrize("decimals", [16, 6])
def test_karlssons_theorem(name, decimals, rng):
    H = ComplexHadamardMatrix(scramble(entries_of(name, rng), rng).round(decimals))
    result = hadamard_families.K6_3.membership(H)
    assert_certifies(result.certificate, H, hadamard_families.K6_3(*result.parameters), 1e-4)
    assert ("Karlsson's theorem" in repr(result)) == (abs(result.parameters[0]) == 0.5)


def test_a_matrix_with_no_small_block_is_not_karlssons():
    assert not hadamard_families.K6_3.membership(hadamard_matrices.S6())
