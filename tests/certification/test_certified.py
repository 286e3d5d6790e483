"""Existence proofs: what they prove, what they refuse, and that they survive files."""

import ast
import json
import pickle
import subprocess
import sys
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from helpers import solvers
from helpers.command import run, run_json
from helpers.environment import STORED, needs_sage
from helpers.matrices import assert_certifies, dephase, scramble

from sage_chadamard import (
    CertificationError,
    ClassStore,
    ComplexHadamardMatrix,
    FormatError,
    classify,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)
from sage_chadamard.certification import verifier
from sage_chadamard.lemmas import criteria, fixed_point, symmetric_torus
from sage_chadamard.model.existence_bounds import Move

# One input for each way of proving, with the order of its group and whether it is isolated.
KINDS = {
    "Q7": (lambda: hadamard_matrices.Q7(), 6, True),
    "S6": (lambda: hadamard_matrices.S6(), 360, True),
    "F6": (lambda: hadamard_matrices.F6(), 72, False),
    "C6": (lambda: hadamard_matrices.C6(), 12, False),
    "affine": (lambda: hadamard_families.F6_2(0.1234567, 0.3141592), 6, False),
    "symmetric": (lambda: hadamard_matrices.SH_8_3_50(), 8, False),
}


def certified(kind, rng, decimals=16):
    return ComplexHadamardMatrix(scramble(KINDS[kind][0](), rng).round(decimals)).certified()


def document(matrix, tmp_path):
    write_matrices(matrix, tmp_path / "K.json")
    return json.loads((tmp_path / "K.json").read_text())


def read(data, tmp_path):
    (tmp_path / "edited.json").write_text(json.dumps(data))
    return next(read_matrices(tmp_path / "edited.json"))


@pytest.mark.parametrize("decimals", [16, 7, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_group_and_flags_are_proved(kind, decimals, rng):
    make, order, isolated = KINDS[kind]
    H = ComplexHadamardMatrix(scramble(make(), rng).round(decimals))
    K = H.certified()
    existence, group = K.existence, K.automorphisms(prove=True)
    assert H.existence is None and existence.verify() and existence.isolated == isolated and existence.remark is None
    assert np.abs(K.numpy() - H.numpy()).max() < existence.distance < max(20 * 10.0**-decimals, 1e-13)
    assert (group.order(), group.proved, group.verify()) == (order, True, True)
    assert K.symmetries(prove=True) == make().symmetries(prove=False) and K.symmetries().proved
    assert K.defect() == make().defect() and K.defect().proved == (isolated or kind == "F6")
    assert not K.automorphisms(prove=False).proved or K.butson_order()
    for image in (K.transpose(), K.adjoint().dephased()):
        assert image.automorphisms().proved and image.existence is None
        result = K.compare(image, "act")
        assert result.proved
        assert_certifies(result.certificate, K, image, 1e-13)


@needs_sage
@pytest.mark.parametrize("name", ["C7C", "S6", "C6"])
def test_the_radius_holds_against_the_exact_matrix(name, rng):
    """These matrices are isolated or rigid, so T is a rephasing of the exact one."""
    from sage.rings.complex_mpfr import ComplexField

    exact, field = hadamard_matrices[name].dephased(), ComplexField(200)
    K = ComplexHadamardMatrix(exact.numpy() * np.exp(1e-7j * rng.standard_normal((exact.n,) * 2))).certified()
    doubles = K.matrix().change_ring(field)
    for (i, j), value in np.ndenumerate(np.array(exact.matrix().rows(), dtype=object)):
        ratio = doubles[i, j] * doubles[0, 0] / doubles[i, 0] / doubles[0, j]
        assert abs(ratio - field(value)) <= 4 * K.existence.radius


@needs_sage
@pytest.mark.parametrize("bits", [40, 120, 700])
def test_fixed_point_entries_keep_their_bounds(bits, rng):
    from sage.rings.complex_arb import ComplexBallField

    denominator, balls = 3 * 7 << 70, ComplexBallField(1000)
    special = [0, 1, -1, denominator // 2, denominator // 2 + 1, denominator // 4]
    turns = np.array([special + [int(k) << 13 for k in rng.integers(1 << 62, size=30)]], dtype=object)
    prover, checker = fixed_point.cosines_and_sines(turns, denominator, bits), verifier._entries(turns, denominator)
    for k, turn in enumerate(turns[0]):
        true = (balls(2 * turn) / denominator).exppii()
        for part, value in enumerate((true.real(), true.imag())):
            assert abs(value * 2**bits - prover[part][0, k]) < 2
            assert abs(value * 2**160 - checker[part][0, k]) < 2**39


def test_the_jacobian_of_lemma_2_is_the_derivative(rng):
    unit, n = dephase(hadamard_matrices.C6().numpy()), 6
    means = np.vstack([np.eye(n * n), -1j * np.eye(n * n)])
    step = 1e-7 * rng.standard_normal(2 * n * n + 2 * n)
    H, s = unit * np.exp(1j * step[: n * n].reshape(n, n)), step[n * n : 2 * n * n].reshape(n, n)
    value = H.conj() * ((H @ H.conj().T - n * np.eye(n) + s - s.T + 1j * (s + s.T)) @ H)
    value += step[-2 * n : -n, None] + step[-n:]
    change = criteria._slack_jacobian(unit, means, np.eye(n * n)) @ step
    assert np.abs(change - (means @ value.ravel()).real).max() < 1e-11


def test_the_checker_imports_nothing_of_the_package():
    nodes = list(ast.walk(ast.parse(Path(verifier.__file__).read_text(encoding="utf-8"))))
    assert not any(node.level or "chadamard" in node.module for node in nodes if isinstance(node, ast.ImportFrom))


@pytest.mark.parametrize("n", [4, 5, 6])
def test_solver_output_against_brute_force(n, rng):
    """A generic matrix of order 6 has defect 4 and no symmetry, and only such a one is beyond the three lemmas."""
    found = list(solvers.outputs("least squares", n, 1e-8, 4, rng))
    for name in ("S6", "F6", "C6", "D6") if n == 6 else ():
        start = hadamard_matrices[name].numpy()
        found.append(solvers.least_squares(start * np.exp(1e-9j * rng.standard_normal((6, 6))), 1e-8))
    assert len(found) >= 4
    for k, entries in enumerate(found):
        try:
            K = ComplexHadamardMatrix(entries).certified()
        except CertificationError:
            limit = solvers.least_squares(entries, 1e-14)
            assert n == 6 and k < len(found) - 4 and (brute_force_order(limit), solvers.least_defect(limit)) == (1, 4)
            continue
        answer = K.automorphisms(prove=True).order(), K.defect()
        assert K.existence.verify() and K.existence.isolated == (answer[1] == 0)
        assert answer in solvers.CLASSIFIED[n] if n < 6 else answer[0] == brute_force_order(K.numpy())


def brute_force_order(entries):
    """Count the pivots and row permutations under which the dephased columns are the same set."""
    n, target = len(entries), dephase(entries)
    images = (dephase(entries[list(rows)], 0, b) for rows in permutations(range(n)) for b in range(n))
    return sum(((np.abs(target.conj().T @ image - n) < 1e-12).any(axis=1)).all() for image in images)


def test_equivalence_with_isolated_and_rigid_matrices_is_proved(rng):
    for name, other in (("Q7", "C7C"), ("S6", "C6"), ("C6", "F6"), ("F6", "S6")):
        K, L = certified(name, rng, 6), certified(name, rng)
        for result in (K.compare(L, prove=True), L.compare(K.transpose(), "act", prove=True)):
            assert result and result.proved and result.certificate.verify()
        for result in (K.compare(hadamard_matrices[other], "act"), hadamard_matrices[other].compare(K)):
            assert not result and result.proved
        assert not K.compare(K.numpy()).proved
    assert certified("S6", rng).compare(hadamard_matrices.S6().conjugate(), "galois").proved
    assert certified("S6", rng).canonical_key() == hadamard_matrices.S6().canonical_key()


@needs_sage
def test_a_rigid_matrix_is_proved_equivalent_to_the_exact_one(rng):
    result = certified("C6", rng, 5).compare(hadamard_matrices.C6())
    assert result and result.proved and result.certificate.verify()


def test_moves_follow_their_matrix(rng):
    unit = hadamard_matrices.C6().numpy()
    rows, columns = rng.permutation(6).tolist(), rng.permutation(6).tolist()
    for move in symmetric_torus.symmetry(ComplexHadamardMatrix(unit)._data.phases, 1e-11).moves:
        for image, moved in ((unit.T, move.transpose()), (unit[rows][:, columns], move.permuted(rows, columns))):
            assert np.allclose(dephase(np.exp(1j * moved.of(np.angle(image)))), dephase(image))


@pytest.mark.parametrize("gap", [1e-6, 1e-10, 3e-13, 1e-14])
def test_nearby_members_of_a_family_are_not_proved_equivalent(gap):
    K, L = (hadamard_families.F6_2(0.1234567, 0.3141592 + t).certified() for t in (0, gap))
    try:
        result = K.compare(L)
    except ValueError:
        assert gap == 3e-13
    else:
        assert (bool(result), result.proved) == ((False, True) if gap > 1e-11 else (True, False))
    if gap < 1e-11:
        with pytest.raises(ValueError, match="no proof"):
            K.compare(L, prove=True)


def test_a_matrix_beside_a_rigid_one_is_not_proved_equivalent_to_it():
    """D6 is rigid under its own group, and lies in an affine family."""
    member = hadamard_families.D6_1(Fraction(1, 10**20))
    result = ComplexHadamardMatrix(hadamard_matrices.D6().numpy() * np.exp(0.3j)).certified().compare(member)
    assert not (result and result.proved)


def square_subsystem_zeros(n, rng):
    """Solve only as many of the equations as there are phases."""
    while True:
        kept, H = rng.permutation(n * n - n)[: (n - 1) ** 2], dephase(np.exp(2j * np.pi * rng.random((n, n))))
        for _ in range(60):
            slopes, errors = solvers.linearised(H)
            slopes, errors = slopes.reshape(-1, n, n)[kept, 1:, 1:].reshape(len(kept), -1), errors[kept]
            step = np.linalg.solve(slopes.T @ slopes + (errors @ errors + 1e-13) * np.eye(len(kept)), slopes.T @ errors)
            H[1:, 1:] *= np.exp(-1j * step.reshape(n - 1, n - 1))
        if np.abs(errors).max() < 1e-13 and np.linalg.cond(slopes) < 1e4 and solvers.residual(H) > 1e-2:
            yield H


def test_zeros_of_a_square_subsystem_are_refused(rng):
    for _, H in zip(range(5), square_subsystem_zeros(7, rng)):
        turns, denominator = symmetric_torus.whole_turns(np.angle(H))
        assert criteria.isolated(turns, denominator) is None
        assert criteria.symmetric(symmetric_torus.symmetric_torus(H, []), []) is None
        for method, isolation in (("isolation", 1e-9), ("symmetry", None), ("sums", None)):
            assert verifier.flaw(method, turns, denominator, [], isolation, [])


@pytest.mark.parametrize("seed", [3, 7, 8, 13])
def test_a_stalled_run_is_refused(seed):
    """From these starts, alternating projections come to a stop far from any Hadamard matrix."""
    H = np.exp(2j * np.pi * np.random.default_rng(seed).random((10, 10)))
    for _ in range(1500):
        left, _, right = np.linalg.svd(H)
        H = np.exp(1j * np.angle(left @ right))
    assert solvers.residual(H) > 0.02
    with pytest.raises(CertificationError, match="stalled"):
        ComplexHadamardMatrix(H, tolerance=0.03).certified()


def test_dependent_equations_are_refused():
    with pytest.raises(CertificationError, match="dependent"):
        hadamard_families.G6_4.random_member(seed=1).certified()
    with pytest.raises(CertificationError, match="above order 40"):
        hadamard_matrices["C7AxS6"].certified()


def test_more_symmetry_is_reported():
    rows = np.array([[0, 1, 0, 1], [0, 0, 1, 1]])
    K = ComplexHadamardMatrix(hadamard_matrices.H4().numpy() * np.exp(1e-6j * (rows.T @ rows[::-1]))).certified()
    assert K.automorphisms().order() == 96 and "more symmetry" in K.existence.remark and "more symmetry" in repr(K)


@needs_sage
def test_more_symmetry_than_exact_input_has_is_reported():
    """The parameter is far too small for doubles to show."""
    from sage.all import QQbar

    tiny = QQbar.zeta(4) / 10**30
    a = (1 + tiny) / (1 - tiny)
    H = ComplexHadamardMatrix([[1, 1, 1, 1], [1, a, -1, -a], [1, -1, 1, -1], [1, -a, -1, a]])
    K = H.certified()
    assert (H.automorphisms().order(), K.automorphisms().order()) == (16, 96) and "order 16" in K.existence.remark


def test_a_butson_matrix_must_be_certified_as_one(rng, tmp_path):
    data = document(certified("S6", rng), tmp_path)
    data["existence"]["method"] = "isolation"
    with pytest.raises(FormatError, match="Butson"):
        read(data, tmp_path)


def test_exact_and_tiny_input():
    for H in (hadamard_matrices["F1"], hadamard_matrices.F2(), hadamard_families.F4_1(Fraction(1, 10**30))):
        K = H.certified()
        assert K == H and K.existence.verify() and K.existence.isolated == (H.n < 3)
        assert K.automorphisms(prove=True).order() == H.automorphisms().order()
    assert ComplexHadamardMatrix([[np.exp(0.4j)]]).certified().existence.verify()


def test_solved_entries_of_the_catalogue_are_certified(rng):
    H = hadamard_matrices.Y_9_0_76()
    assert H.existence.isolated and H.automorphisms().proved and H.defect().proved and not H.is_exact()
    match = ComplexHadamardMatrix(scramble(H, rng)).certified().identify(families=False)[0]
    assert match.name == "Y_9_0_76" and match.certificate.proved
    assert hadamard_matrices.SH_6_general().existence is None
    H.existence.radius = 0
    assert hadamard_matrices.Y_9_0_76().existence.verify()


@pytest.mark.parametrize("kind", KINDS)
def test_proofs_survive_files(kind, rng, tmp_path):
    K = certified(kind, rng, 6)
    classify([K], store=tmp_path / "store")
    (stored,) = ClassStore(tmp_path / "store")
    assert stored.proved == (K.existence.isolated or kind == "F6")
    for again in (read(document(K, tmp_path), tmp_path), pickle.loads(pickle.dumps(K)), stored.representative):
        assert again == K and repr(again.existence) == repr(K.existence) and again.existence.verify()
        assert again.compare(K).proved and again.automorphisms().proved
    assert pickle.loads(pickle.dumps(K.transpose())).symmetries().proved


def test_certified_matrices_are_classified_by_workers(rng):
    classes = classify([certified(kind, rng) for kind in ("Q7", "S6", "Q7", "affine")], jobs=2)
    assert [(c.size, c.proved) for c in classes] == [(2, True), (1, True), (1, False)]
    assert all(c.representative.existence.verify() for c in classes)


def shifted(text, by):
    return str(int(text) + by)


TAMPERINGS = {
    "entry": lambda d, e: d["real"][2].__setitem__(3, d["real"][2][3] + 1e-14),
    "given": lambda d, e: e["given"]["real"][0].__setitem__(0, e["given"]["real"][0][0] + 1e-3),
    "centre": lambda d, e: e["turns"][1].__setitem__(2, shifted(e["turns"][1][2], int(e["denominator"]) >> 57)),
    "distance": lambda d, e: e.update(distance=e["distance"] / 2),
    "small radius": lambda d, e: e.update(radius=1e-18),
    "large radius": lambda d, e: e.update(radius=1e-3),
    "isolation": lambda d, e: e.update(isolation=0.3),
    "method": lambda d, e: e.update(method="trust"),
    "no number": lambda d, e: e.update(distance=float("nan")),
    "symmetry": lambda d, e: e["symmetries"].append(Move([1, 0, *range(2, d["n"])], [*range(d["n"])])._asdict()),
    "no permutation": lambda d, e: e["symmetries"].append(Move([0] * d["n"], [9.5] * d["n"])._asdict()),
    "remark": lambda d, e: e.update(remark={"kind": "more", "order": 7, "flags": "and it is new"}),
    "short": lambda d, e: e["turns"].pop(),
    "missing": lambda d, e: e.pop("denominator"),
}


@pytest.mark.parametrize("kind", ["Q7", "C6", "affine"])
def test_tampered_proofs_are_refused(kind, rng, tmp_path):
    text = json.dumps(document(certified(kind, rng, 6), tmp_path))
    for name, tamper in TAMPERINGS.items():
        tamper(data := json.loads(text), data["existence"])
        with pytest.raises(FormatError):
            pytest.fail(f"{name}: {read(data, tmp_path)}")


@pytest.mark.parametrize("kind", ["C6", "F6", "affine", "symmetric"])
def test_a_member_of_a_family_is_refused_as_isolated(kind, rng, tmp_path):
    K = certified(kind, rng)
    assert criteria.isolated(*symmetric_torus.whole_turns(np.angle(K.numpy()))) is None
    data = document(K, tmp_path)
    data["existence"].update(method="isolation", isolation=1e-10)
    with pytest.raises(FormatError, match="no isolated solution"):
        read(data, tmp_path)
    K.existence.isolated, K.existence.isolation = True, 1e-10
    assert not K.existence.verify()
    with pytest.raises(FormatError, match="does not hold"):
        pickle.loads(pickle.dumps(K))


def test_the_command(rng, tmp_path):
    np.savetxt(tmp_path / "H.txt", scramble(hadamard_matrices.Q7(), rng).round(5))
    result = run("certify", tmp_path / "H.txt", "SH_6_general", "-o", tmp_path / "K.json")
    assert result.exit_code == 2 and "no proof was found" in result.stderr
    assert "T is isolated" in result.stdout and "order 6 (proved)" in result.stdout
    assert run_json("equiv", tmp_path / "K.json", "Q7")[0]["proved"]
    (row,) = run_json("certify", "F6_2(0.123456,0.3141)")
    assert (row["isolated"], row["order"], row["order_proved"], row["defect_proved"]) == (False, 6, True, False)


def test_identify_claims_no_novelty(tmp_path):
    rng = np.random.default_rng(1)
    outer, block = hadamard_matrices.F2(), hadamard_matrices.C11A()
    write_matrices(hadamard_matrices.Dita(outer, [block, block], rng.random((2, 11))), tmp_path / "H.json")
    text = " ".join(run("identify", tmp_path / "H.json").stdout.split())
    assert "does not show that it is new" in text and "chadamard certify" in text
    assert run_json("identify", "F5")[0]["note"] is None


def test_without_sage():
    code = """if True:
        import sys
        from sage_chadamard.exact import runtime
        runtime.find_spec = lambda name: None
        from sage_chadamard import *
        K = hadamard_matrices.Q7().certified()
        assert K.existence.verify() and K.symmetries().proved and "sage" not in sys.modules
        for attempt in (K.exact_form, lambda: list(read_matrices(sys.argv[1]))):
            try:
                attempt()
            except MissingDependencyError as error:
                print(error)
    """
    done = subprocess.run([sys.executable, "-c", code, STORED / "matrices-2.json"], capture_output=True)
    assert done.stdout.count(b"pip install '.[passagemath]'") == 2, done.stderr
