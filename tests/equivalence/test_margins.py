"""A numerical No states its margin and shows its near miss. The truth is taken from how each matrix was built."""

import pickle
import sqlite3
from contextlib import closing, suppress

import numpy as np
import pytest
from helpers import members, solvers
from helpers.command import run, run_json
from helpers.environment import ROOT, STORED
from helpers.matrices import scramble

from sage_chadamard import (
    AmbiguousToleranceError,
    ClassStore,
    classify,
    find_matrices,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)
from sage_chadamard import ComplexHadamardMatrix as M


@pytest.mark.sweep(24)
@pytest.mark.parametrize("way", members.WAYS)
@pytest.mark.parametrize("is_special", [False, True])
@pytest.mark.parametrize("name", members.FAMILIES)
def test_no_member_gets_a_no_without_its_near_miss(name, is_special, way, rng):
    verdicts = dict(members.verdicts(name, is_special, way, rng))
    assert set(verdicts.values()) <= {"yes", "near miss", "undecided"}, verdicts
    assert way not in ("rounded", "noisy") or "near miss" not in verdicts.values(), verdicts


@pytest.mark.slow
@pytest.mark.sweep(4)
@pytest.mark.parametrize("stop", [1e-8, 1e-12, 1e-15])
@pytest.mark.parametrize("method", ["lm", "trf", "BFGS"])
@pytest.mark.parametrize("n", range(6, 11))
def test_what_scipy_finds(n, method, stop, rng, trials):
    pytest.importorskip("scipy")
    hits = (H for _ in range(200) if (H := solvers.by_scipy(method, n, stop, rng)) is not None)
    for _ in range(trials(1, 4)):
        assert not (faults := list(members.faults_on_a_hit(next(hits), rng))), faults


@pytest.mark.parametrize("a, decimals", [(0.03, 6), (0.21, 4), (0.4, 8)])
def test_refining_keeps_a_matrix_in_its_family(a, decimals):
    H = M(hadamard_families.P7_1(a).numpy().round(decimals)).refined()
    assert "P7_1" in [match.name for match in H.identify()] and H.tolerance < 1e-12


def test_a_solver_that_runs_to_the_end_is_told_of_the_family(rng):
    for seed in range(5):
        start = hadamard_families.P7_1.random_member(seed).numpy()
        report = M(solvers.least_squares(start * np.exp(1e-3j * rng.standard_normal((7, 7))), 1e-14)).identify()
        assert "P7_1" in [found.name for found in [*report, *report.near]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["P7_1", "F6_2", "F8_5"])
@pytest.mark.parametrize("size", [1e-10, 1e-6])
def test_the_look_up_shows_an_error_that_leaves_no_residual(name, size, rng):
    report = M(scramble(members.unseen(hadamard_families[name].random_member(1).numpy(), size, rng), rng)).identify()
    near = {miss.name: miss for miss in report.near}
    assert name in [match.name for match in report] or (near[name].distance <= 8 * size and name in repr(report))


def test_margins():
    H, far = M(hadamard_matrices.C6().numpy()), M(hadamard_families.G6_4.random_member(1).numpy())
    for result in (hadamard_families.F6_2.membership(H), H.compare(hadamard_matrices.D6()), far.identify(False)):
        assert result.margin >= 1e-4 and "nothing fits within 1.0e-04" in repr(result)
    for result in (H.compare(H), hadamard_matrices.S6().compare(hadamard_matrices.F6())):
        assert result.margin is None is result.nearest


@pytest.mark.slow
def test_a_near_miss_is_shown_everywhere(tmp_path):
    H, K = M(hadamard_families.F6_2(1e-6, 0).numpy()), hadamard_matrices.F6()
    result = H.compare(K)
    assert not result and result.margin < 2e-6 * np.pi <= result.nearest.distance * (1 + 1e-6) < 1e-5
    assert "within 6.3e-06 of" in repr(result) == repr(pickle.loads(pickle.dumps(result)))
    write_matrices(H, path := tmp_path / "H.json")
    (row,) = run_json("equiv", path, "F6", status=1)
    assert (row["margin"], row["nearest"]["distance"]) == (result.margin, result.nearest.distance)
    assert "within 6.3e-06 of" in run("equiv", path, "F6").stdout
    assert "Near miss: within 6.3e-06 of F6" in run("identify", path).stdout
    assert "F6" in [miss["name"] for miss in run_json("identify", path)[0]["near"]]


@pytest.mark.slow
def test_a_copy_is_found_among_pivots_that_nearly_tie(rng):
    entries = np.exp(1j * np.loadtxt(ROOT / "tests/data/crowded-8.txt"))
    polished, answers = M(entries).refined(), []
    for _ in range(150):
        with suppress(AmbiguousToleranceError):
            answers.append(polished.is_equivalent(scramble(entries, rng)))
    assert all(answers) and len(answers) > 120


@pytest.mark.slow
def test_a_run_that_is_equivalent_to_a_more_symmetric_matrix_says_so(rng):
    """P7 is at the edge of where the centre is sought, so it may be the centre or the special matrix beside it."""
    entries, P7 = np.exp(1j * np.loadtxt(ROOT / "tests/data/beside-p7.txt")), hadamard_matrices.P7()
    for H in (M(scramble(entries, rng)) for _ in range(12)):
        assert H.is_equivalent(P7) and H.tolerance > 1e-3 and "group of order 12" in repr(H.automorphisms())
        assert H.automorphisms().order() == 12 or H.accuracy().special.matrix.is_equivalent(P7)


@pytest.mark.slow
def test_beside_a_special_matrix_the_answers_say_so(tmp_path):
    H = M(hadamard_families.F4_1(0.25 + 1e-8).numpy())
    special = H.accuracy().special
    assert special.matrix.is_equivalent(hadamard_matrices.H4()) and special.distance == pytest.approx(2e-8 * np.pi)
    assert (H.automorphisms().order(), H.defect(), str(H.defect())) == (16, 1, "1")
    for result in (H.automorphisms(), H.symmetries(), H.defect(), H.certified()):
        assert "special matrix" in repr(result)
    write_matrices(H, path := tmp_path / "H.json")
    for command in ("aut", "invariants", "identify", "certify"):
        assert "special matrix" in run(command, path).stdout
        assert run_json(command, path)[0]["special"]["order"] == 96
    assert M(hadamard_families.F4_1(0.1).numpy()).accuracy().special is None


def test_the_radius_covers_the_error_and_is_inherited(tmp_path):
    K, F = hadamard_families.P7_1(0.03).numpy(), hadamard_matrices.F2()
    H = (given := M(K.round(6))).refined()
    write_matrices(H, path := tmp_path / "H.json")
    derived = [given, H, H.refined(), H.dephased(), next(read_matrices(path)), pickle.loads(pickle.dumps(H))]
    pairs = [(H.transpose(), K.T), (H.conjugate(), K.conj()), (H.tensor_product(F), np.kron(K, F.numpy()))]
    for matrix, true in [(matrix, K) for matrix in derived] + pairs:
        assert members.errors(matrix.numpy(), true)[1] <= matrix.accuracy().radius < 1e-4
        assert matrix.accuracy().source == "rounded" and matrix.is_equivalent(true)
    classify([H], store=tmp_path / "store.db")
    assert [c.size for c in classify([K], store=tmp_path / "store.db")] == [2]
    assert (F.accuracy().radius, F.accuracy().source, M(K, 1e-7).accuracy().source) == (0, "exact", "given")


@pytest.mark.sweep(10)
@pytest.mark.parametrize("name", members.FAMILIES)
def test_members_that_are_close_stay_apart(name, rng):
    family = hadamard_families[name]
    H, K = members.close_pair(family, 1e-7, rng)
    result = M(H).compare(M(scramble(K, rng)))
    assert not result and result.margin <= members.errors(H, K)[0] and result.nearest.distance < 1e-5


@pytest.mark.parametrize("step", [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4])
@pytest.mark.parametrize("name", ["F4_1", "F6_2", "D6_1", "P7_1", "F8_5"])
def test_a_copy_near_a_special_point_stays_equivalent(name, step, rng, trials):
    """A search that starts wide takes a loose map of the special matrix, and misses the exact one."""
    family = hadamard_families[name]
    H = family(*(step * rng.uniform(1, 3, len(family.parameters))).tolist()).numpy()
    for _ in range(trials(2, 10)):
        result = M(H).compare(copy := M(scramble(H, rng)))
        assert members.holds(result.certificate, M(H), copy, 1e-12)


@pytest.mark.slow
def test_a_search_takes_its_hits_all_the_way(trials):
    found = find_matrices(9, "any", starts=trials(40, 150), seed=3)
    for H in (own.representative for own in found):
        assert H.defect() >= (solvers.evident_defect(H.numpy()) or 0) and H.accuracy().special is None


def test_stored_radii_still_open(tmp_path):
    """Each holds P7_1(0.0314), rounded to six decimals and refined, and then a matrix that stopped short of H4."""
    member = hadamard_families.P7_1(0.0314)
    refined, short, moved = read_matrices(STORED / "matrices-3.json")
    assert refined.is_equivalent(member) and not M(refined.numpy()).is_equivalent(member)
    assert short.automorphisms().order() == 96 and moved.existence.verify() and "moved" in moved.existence.remark
    with closing(sqlite3.connect(db := tmp_path / "store.db")) as connection:
        connection.executescript((STORED / "store-4.sql").read_text())
    assert [ClassStore(db).lookup(H).number for H in (member, hadamard_matrices.H4())] == [2, 3]


def test_an_earlier_store_gets_the_reach_of_fresh_input(tmp_path):
    member = hadamard_families.P7_1(0.0314)
    classify([member.numpy().round(6)], store=(db := tmp_path / "store.db"))
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript("UPDATE classes SET reach = 1e-13; PRAGMA user_version = 3")
    assert ClassStore(db).lookup(member.numpy().round(10)).number == 1
    assert [c.size for c in classify([member.numpy().round(10)], store=db)] == [2]


def test_a_loose_map_does_not_hide_a_permutation():
    entries = np.loadtxt(ROOT / "tests/data/bfgs_hit.txt", dtype=complex)
    assert M(entries).is_equivalent(entries[[6, 3, 1, 4, 5, 2, 7, 0]][:, [2, 3, 5, 7, 6, 0, 1, 4]])
    assert M(entries).is_equivalent(M(entries).refined())


def test_what_is_undecided_shows_its_near_miss_and_limits_the_margin():
    report = M(hadamard_families.F6_2(2e-6, 3e-6).numpy().round(6)).identify(families=False)
    assert not report and "F6" in report.undecided and "F6" in [miss.name for miss in report.near]
    assert report.margin < report.near[0].distance < 2e-5 and "nothing else fits" in repr(report)


def test_json_keeps_the_radius_of_a_derived_matrix(tmp_path, rng):
    H = M(hadamard_matrices.C7C().numpy() * np.exp(1e-6j * rng.standard_normal((7, 7))))
    for K in (H, H.transpose(), H.tensor_product(hadamard_matrices.F2())):
        write_matrices(K, tmp_path / "K.json")
        loaded = next(read_matrices(tmp_path / "K.json")).accuracy()
        assert (loaded.radius, loaded.source) == (pytest.approx(K.accuracy().radius), "solver")
