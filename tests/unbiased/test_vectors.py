"""The vectors unbiased to I and H: published counts, theorems, and what the proof must refuse."""

import pickle

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.matrices import dephase, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices
from sage_chadamard.kernels import _cover
from sage_chadamard.unbiased import cover, solutions, verifier

# Vectors, whether all are regular, bases, and the largest set. Order 6 is Brierley and Weigert's. Those of a Fourier
# matrix of prime order are Björck's cyclic roots. A circulant matrix, such as C7A, is unbiased to the Fourier basis.
KNOWN = {
    "F2": (2, True, 1, 3), "F3": (6, True, 2, 4), "F5": (20, True, 4, 6), "F6": (48, True, 16, 3),
    "S6": (90, True, 0, 2), "D6": (120, True, 10, 3), "C6": (54, False, 1, 3), "F7": (532, True, 146, 8),
    "C7A": (196, False, 8, 3), "C7C": (224, True, 8, 3), "Q7": (214, True, 0, 2),
}  # fmt: skip


def case(name):
    return pytest.param(name, marks=[pytest.mark.slow, pytest.mark.sweep(1)] if "7" in name else [])


@pytest.mark.parametrize("name", list(map(case, KNOWN)))
def test_known_counts(name, rng):
    entries = scramble(hadamard_matrices[name], rng)
    vectors, n = ComplexHadamardMatrix(entries).unbiased_vectors(None), len(entries)
    assert (len(vectors), vectors.complete, len(vectors.bases()), len(vectors.largest_set())) == KNOWN[name]
    assert vectors.verify() and not vectors.continuum and (vectors.reason is None) == vectors.complete
    assert vectors.upper_bound == KNOWN[name][3]
    array = np.array(vectors)
    assert np.allclose(np.abs(array @ entries.conj()), n**0.5) and np.allclose(np.abs(array), 1)
    assert (array[:, 0] == 1).all()
    for basis in vectors.bases():
        assert np.allclose(np.abs(entries.conj().T @ basis.numpy()), n**0.5)


@pytest.mark.parametrize("name", ["F4", "H4", "P7", "F8"])
def test_a_continuum_has_no_count(name, rng):
    vectors = ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).unbiased_vectors()
    assert vectors.continuum and not vectors.complete and vectors.upper_bound == len(vectors[0]) + 1
    assert repr(vectors).startswith("A continuum") and vectors.theorems() == [] and vectors.verify()


@pytest.mark.parametrize("n, level", [(2, 9), (3, 7), (5, 5), (6, 6), (7, 4), (7, 20)])
def test_the_cover_keeps_each_point_that_nearly_solves_the_equations(n, level, rng):
    """Move a solution within the slack, and start from a box that holds it."""
    unit = dephase(hadamard_matrices[{2: "F2", 3: "F3", 5: "F5", 6: "C6", 7: "Q7"}[n]].numpy())
    ends, are_solutions = solutions.Solutions(unit, []).solved(rng.uniform(0, 7, (60, n - 1)))
    for angles in ends[are_solutions] + rng.uniform(-1, 1, (are_solutions.sum(), n - 1)) * 0.3**level:
        slack = np.abs(np.abs(np.exp(1j * np.r_[0, angles]) @ unit.conj()) - n**0.5).max() + 1e-10
        box = np.floor(angles % (2 * np.pi) / (2 * np.pi) * 2**level).astype(np.int32)[None]
        for up in range(level + 1):
            assert (
                _cover.refined(unit.view(float), slack, box >> up, level - up, level - up, 9) == (box >> up).tobytes()
            )


@pytest.mark.parametrize("may_search", [False, True])
def test_a_withheld_vector_is_missed_by_the_proof_or_found_again(may_search, monkeypatch):
    unit = dephase(hadamard_matrices.S6().numpy())
    found = solutions.Solutions(unit, [])
    found.add(np.angle(hadamard_matrices.S6().dephased().unbiased_vectors())[1:, 1:])
    assert len(found.angles) == 89
    if not may_search:
        monkeypatch.setattr(found, "add", lambda starts: 0)
    assert cover.enclosures(unit, 1e-13, found).is_complete == may_search and len(found.angles) == 89 + may_search


def test_the_second_check_refuses_what_is_wrong():
    vectors = hadamard_matrices.F5().unbiased_vectors()
    unit, array, boxes = hadamard_matrices.F5().numpy(), np.array(vectors), vectors._boxes
    assert verifier.holds(unit, 1e-13, array, boxes)
    assert not verifier.holds(unit, 1e-13, array, 50 * boxes) and not verifier.holds(unit, 1e-2, array, boxes)
    assert not verifier.holds(unit, 1e-13, array[[0, 0]], boxes[:2])
    vectors[3][2] *= np.exp(1e-6j)
    assert not vectors.verify()


def test_the_theorem_holds_within_the_radius(rng):
    true = hadamard_families.F6_2(0.1234, 0.0567)
    rounded = ComplexHadamardMatrix(scramble(true, rng).round(7)).unbiased_vectors()
    assert (len(rounded), rounded.complete, rounded.upper_bound) == (48, True, 3) and rounded.verify()
    assert 1e-7 < rounded.radius < 1e-6 and not rounded.proved and "For every Hadamard" in rounded.theorems()[0]
    assert len(rounded.bases()) == len(true.unbiased_vectors().bases()) == 8
    rough = ComplexHadamardMatrix(true.numpy().round(3)).unbiased_vectors()
    assert not rough.complete and "not precise enough" in rough.reason and rough.upper_bound >= 3


def test_out_of_time_nothing_is_claimed():
    vectors = hadamard_matrices.Q7().unbiased_vectors(time_limit=1e-9)
    assert not vectors.complete and vectors.upper_bound == 8 and "time limit" in repr(vectors)
    assert vectors.theorems() == [] and vectors.verify() and len(vectors.largest_set()) == 2


@pytest.mark.slow
def test_above_order_7_there_is_a_search():
    vectors = hadamard_matrices.V8().unbiased_vectors()
    assert len(vectors) > 300 and not vectors.complete and "above order 7" in vectors.reason and vectors.verify()


def test_a_result_survives_pickling():
    vectors = hadamard_matrices.F6().unbiased_vectors()
    loaded = pickle.loads(pickle.dumps(vectors))
    assert repr(loaded) == repr(vectors) and loaded.verify() and len(loaded.bases()) == 16


def test_the_command():
    assert "No set of more than 2 mutually unbiased bases" in run("mub", "S6").stdout
    first, second = run_json("mub", "F6", "F4")
    assert [first[key] for key in ("vectors", "bases", "largest_set", "upper_bound", "complete")] == [
        48,
        16,
        3,
        3,
        True,
    ]
    assert second["continuum"] and second["vectors"] is None
    assert run("mub", "F1").exit_code == 2


@pytest.mark.slow
def test_singular_solutions_do_not_crowd_out_a_regular_one():
    vectors = hadamard_matrices.C7A().unbiased_vectors(None)
    assert (len(vectors), len(vectors.bases())) == (196, 8) and np.abs(np.array(vectors) - 1).max(axis=1).min() < 1e-9


@pytest.mark.parametrize("step", [1e-3, 1e-4])
def test_a_basis_beside_a_singular_solution_is_listed_once(step):
    """B6_1 passes through C6 here, where two solutions are about to split."""
    t = 0.6192791 + step / (2 * np.pi)
    assert len(hadamard_families.B6_1(t).unbiased_vectors().bases()) == 1
