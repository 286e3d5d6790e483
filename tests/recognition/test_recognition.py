"""Membership in families, the constructions, and the report."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import needs_gap, needs_sage, table
from helpers.matrices import assert_certifies, scramble

from sage_chadamard import (
    AmbiguousToleranceError,
    ComplexHadamardMatrix,
    HadamardFamily,
    hadamard_families,
    hadamard_matrices,
)
from sage_chadamard.exact.runtime import has_sage
from sage_chadamard.recognition import fits, regular


def is_circulant(entries):
    return np.allclose(entries, np.roll(entries, (1, 1), (0, 1)))


def constructed(H, name):
    """Check the witness of a construction without the package, and say whether there is one."""
    if name == "cocyclic":
        answer, group = H.is_cocyclic(certificate=True)
        assert not answer or (group.verify() and group.order() == H.n)
        return answer
    H = H.transpose() if name == "dita_transposed" else H
    witness = {"kronecker": H.kronecker_factors, "circulant": H.circulant_form}.get(name, H.dita_form)()
    if witness is None:
        return False
    if name == "kronecker":
        assert min(factor.n for factor in witness) > 1
        entries = np.kron(*(factor.numpy() for factor in witness))
    elif name == "circulant":
        assert is_circulant(entries := witness.numpy())
    else:
        assert 1 < witness.outer.n < H.n
        entries = np.block(
            [[x * block.numpy() for x, block in zip(row, witness.blocks)] for row in witness.outer.numpy()]
        )
    c = witness.certificate
    assert c.verify() and (c.proved == H.is_exact() or not (c.proved or has_sage() or H.butson_order()))
    assert np.abs(c.left @ entries @ c.right.conj().T - H.numpy()).max() < 1e-9 + 4 * (H.tolerance or 0)
    return True


CONSTRUCTIONS = ("dita", "dita_transposed", "kronecker", "circulant", "cocyclic")


@pytest.mark.sweep(20)
@pytest.mark.parametrize("n, q, name, numbers", table("recognition.tsv"), ids=lambda value: value[:15])
def test_the_complete_lists(n, q, name, numbers):
    found = []
    for k, H in enumerate(hadamard_matrices.butson_classes(int(n), int(q)), 1):
        if name in CONSTRUCTIONS:
            found += [k] * constructed(H, name)
            continue
        result = hadamard_families[name].membership(H)
        assert result.proved
        if result:
            assert_certifies(result.certificate, H, hadamard_families[name](*result.parameters))
            found.append(k)
    assert found == list(map(int, numbers.split()))


def test_the_published_numbers_of_real_cocyclic_classes():
    counts = [sum(H.is_cocyclic() for H in hadamard_matrices.butson_classes(n, 2)) for n in (16, 20, 24, 28)]
    assert counts == [5, 3, 16, 6]


@pytest.mark.parametrize(
    "name", ["F4", "F6", "S6", "C6", "C7A", "A8", "N9", "F3xF3", "D10", "C13A", "F2xC6", "A8xF3", "P7xS6"]
)
def test_noise_and_scrambling_change_no_construction(name, rng):
    H = hadamard_matrices[name]
    expected = [constructed(H, construction) for construction in CONSTRUCTIONS]
    for decimals in (16, 8, 5):
        K = ComplexHadamardMatrix(scramble(H, rng).round(decimals))
        assert [constructed(K, construction) for construction in CONSTRUCTIONS] == expected


@pytest.mark.parametrize("outer, inner", [("F2", "C6"), ("F3", "F4"), ("S6", "F2"), ("H4", "H8"), ("C7A", "F3")])
def test_random_dita_matrices(outer, inner, rng):
    M, N = hadamard_matrices[outer], hadamard_matrices[inner]
    H = ComplexHadamardMatrix(scramble(hadamard_matrices.Dita(M, N, rng.random((M.n, N.n))), rng))
    assert constructed(H, "dita") and not constructed(H, "kronecker")


def test_a_construction_that_is_missed_narrowly():
    tiny = Fraction(1, 10**30)
    assert constructed(hadamard_families.F6_2(0, 0), "kronecker") and not constructed(
        hadamard_families.F6_2(tiny, 0), "kronecker"
    )
    assert constructed(hadamard_families.F6_2(tiny, 0), "dita")


@pytest.mark.slow
@pytest.mark.sweep(4)
@needs_gap
@pytest.mark.parametrize("name", ["H8", "F2xF4", "F3xF3", "S6", "F6", "D10", "BH12_2", "F2xF2xF3", "H16", "H32", "F9"])
def test_gap_agrees_on_regular_subgroups(name, monkeypatch):
    expected = [constructed(hadamard_matrices[name], construction) for construction in CONSTRUCTIONS[3:]]
    monkeypatch.setattr(regular, "_is_small", lambda group, n: False)
    monkeypatch.setattr(regular, "_of_factors", lambda data, time_limit: None)
    assert [constructed(hadamard_matrices[name], construction) for construction in CONSTRUCTIONS[3:]] == expected
    assert name != "H32" or expected == [False, True]


@pytest.mark.slow
@pytest.mark.sweep(14)
@pytest.mark.parametrize("name", hadamard_families)
def test_a_scrambled_member_is_found(name, rng):
    family = hadamard_families[name]
    for decimals in (16, 7):
        H = ComplexHadamardMatrix(scramble(family.random_member(seed=int(rng.integers(99))), rng).round(decimals))
        result = family.membership(H)
        assert result.status == "member" and not result.proved and result.tolerance < 1e-4
        assert_certifies(result.certificate, H, family(*result.parameters), 1e-5)
    assert name in [match.name for match in H.adjoint().identify()]


@pytest.mark.parametrize("seed", range(8))
def test_affine_membership_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    n, q = ((4, 24), (6, 12))[seed % 2]
    rows, columns = np.indices((n, n))
    whole = np.array([(rows % 2) * (columns % (n // 2) == k) for k in range(1, n // 2)])
    fourier = rows * columns * (q // n)
    # A direction that is no primitive vector has torsion, and a shift moves the line off the Fourier matrix.
    weights, shift = rng.integers(1, 6, len(whole)) * rng.choice([1, 2, 3]), rng.integers(q, size=len(whole))
    direction = np.tensordot(weights, whole, 1) + np.add.outer(rng.integers(3, size=n), rng.integers(3, size=n))
    base = fourier + np.tensordot(shift, whole, 1)
    family = HadamardFamily.affine(ComplexHadamardMatrix.from_exponents(base, q), [direction])
    steps = int(np.gcd.reduce(weights))
    keys = {
        ComplexHadamardMatrix.from_exponents(base * steps + t * direction, q * steps).canonical_key() for t in range(q)
    }
    answers = set()
    for point in itertools.product(range(q), repeat=len(whole)):
        H = ComplexHadamardMatrix.from_exponents((fourier + np.tensordot(point, whole, 1))[rng.permutation(n)], q)
        result = family.membership(H)
        assert (bool(result), result.proved) == (H.canonical_key() in keys, True)
        answers.add(bool(result))
    assert True in answers and (n == 4 or False in answers)


def test_exact_input_that_misses_narrowly():
    line = HadamardFamily.affine(hadamard_matrices.F6(), [np.outer(np.arange(6) % 2, np.arange(6) % 3 == 1)])
    for b, expected in ((0, True), (Fraction(1, 10**30), False)):
        result = line.membership(hadamard_families.F6_2(Fraction(1, 10**20), b))
        assert (bool(result), result.proved) == (expected, True)


@needs_sage
def test_algebraic_members():
    family = hadamard_families.FC12_7
    result = family.membership(family(*(Fraction(k, 4) for k in (1, 0, 3, 2, 0, 1, 1))).transpose(), "act")
    assert result and result.proved and result.certificate.verify()
    assert (
        not hadamard_families.F6_2.membership(hadamard_matrices.C6())
        and hadamard_matrices.C6() in hadamard_families.B6_1
    )


def test_noise_is_told_from_a_step_off_the_family(rng):
    line = HadamardFamily.affine(hadamard_matrices.F6(), [np.outer(np.arange(6) % 2, np.arange(6) % 3 == 1) / 3**0.5])
    statuses = [
        line.membership(scramble(hadamard_families.F6_2(0.1234567, b), rng).round(8)).status for b in (0, 1e-6, 1e-3)
    ]
    assert statuses == ["member", "undecided", "not a member"]


def test_each_notion(rng):
    H = hadamard_families.F6_2(0.1234, 0.3579).transpose()
    assert [bool(hadamard_families.F6_2.membership(H, up_to)) for up_to in ("monomial", "conjugation", "act")] == [
        0,
        0,
        1,
    ]
    point = HadamardFamily.affine(hadamard_families.F4_1(Fraction(1, 20)), [np.zeros((4, 4), dtype=int)])
    K = hadamard_families.F4_1(Fraction(3, 20))
    assert not point.membership(K, "act") and point.membership(K, "galois").certificate.verify()
    assert hadamard_families.F6_2.membership(hadamard_matrices.F4()).proved


def test_undecided_is_not_a_no():
    H = hadamard_families.X6_2(0.3 + 0.4j).transpose()
    result = hadamard_families.X6_2.membership(H)
    assert result.status == "undecided" and result.parameters is None and "undecided" in repr(result)
    with pytest.raises(AmbiguousToleranceError, match="undecided"):
        assert H in hadamard_families.X6_2
    found = hadamard_matrices.S6().identify()
    assert found.undecided == ["G6_4"] and "undecided: G6_4" in repr(found)


@pytest.mark.slow
def test_families_of_functions(rng):
    family = HadamardFamily.from_function(lambda t: hadamard_families.F6_2(t, 2 * t + 0.1), 1)
    assert family.membership(scramble(family(0.37), rng)).certificate.verify()
    assert family.membership(hadamard_matrices.S6()).status == "undecided"


@pytest.mark.slow
def test_families_of_sage_matrices(rng):
    sage = pytest.importorskip("sage.all")
    a, b = sage.PolynomialRing(sage.CyclotomicField(6), "a, b").fraction_field().gens()
    F = hadamard_matrices.F6().matrix().change_ring(a.parent())

    def family(x, y, *relations):
        rows = [[F[i, j] * (1, x, y)[j % 3 * (i % 2)] for j in range(6)] for i in range(6)]
        return HadamardFamily.from_matrix(sage.matrix(rows), relations)

    general = hadamard_families.F6_2(0.1234, 0.3579)
    for mine, outside in (
        (family(a, a**2), "not a member"),
        (family((2 * a + 1) / (a + 2), b, a * b - 1), "undecided"),
    ):
        assert mine.membership(scramble(mine.random_member(1), rng)).certificate.verify()
        assert (mine.membership(general).status, mine.membership(hadamard_matrices.S6()).status) == (
            outside,
            "not a member",
        )


def test_a_match_is_still_a_tuple_of_four():
    single, *_, member = hadamard_matrices.F4().identify()
    name, matrix, certificate, number = member
    assert (single.name, single.parameters, name, number) == ("F4", None, "F4_1", None)
    assert matrix == hadamard_families.F4_1(*member.parameters) and certificate.proved


def test_the_report(tmp_path, rng):
    (found,) = run_json("identify", "F6_2(0.1,0.3)")
    first = found["families"][0]
    assert first["name"] == "F6_2" and first["certificate"]["verified"] and found["defect"] == 4
    assert hadamard_families.F6_2(*first["parameters"]).is_equivalent(hadamard_families.F6_2(0.1, 0.3))
    assert found["structure"] == {"dita": True, "kronecker": False, "circulant": False, "cocyclic": False}
    assert found["matches"] == [] and set(found["undecided"]) <= set(hadamard_families)
    text = run("identify", "F6_2(0.1,0.3)").stdout
    assert "F6_2(" in text and "Diţă" in text and "defect" in text and "searched" not in text
    np.save(
        tmp_path / "new.npy",
        scramble(hadamard_matrices.Dita(hadamard_matrices.F3(), hadamard_matrices.S6(), rng.random((3, 6))), rng),
    )
    text = run("identify", tmp_path / "new.npy").stdout
    assert "Not among" in text and "margin" in text and "F18" not in text and len(text.splitlines()) < 9
    assert "F18" in run("identify", tmp_path / "new.npy", "--tried").stdout


def test_a_doubt_about_an_entry_does_not_read_as_one_about_the_match():
    (match,) = (m for m in hadamard_families.D8A_5(0.1, 0.2, 0.33, 0.41, 0.573).identify() if m.name == "D8A_5")
    assert "our entry may not be" in repr(match) and match.matrix.status == "identification not confirmed"


@pytest.mark.parametrize("name", ["F8_5", "F9_4", "F12A_9", "H12_7", "DD12_7", "F16_17", "S16_11", "TU_16_17_146A"])
def test_pruning_loses_no_special_member(name, rng, monkeypatch):
    monkeypatch.setattr(fits, "_FIRST_BUDGET", 0)
    family = hadamard_families[name]
    for q in (1, 2, 4, 4, 8, 12):
        H = family(*(Fraction(int(k), q) for k in rng.integers(q, size=len(family.parameters))))
        assert family.membership(scramble(H, rng).round(5)).certificate.verify()
