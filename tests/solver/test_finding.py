"""The numerical search: known classifications, the symmetry asked for, and the same result on any workers."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers.command import run
from helpers.environment import needs_sage

from sage_chadamard import (
    ClassStore,
    ComplexHadamardMatrix,
    LimitError,
    find_matrices,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
)
from sage_chadamard.solver import ansatz
from sage_chadamard.solver import run as finding

CYCLES = [1, 2, 0, 4, 5, 3, 6]


def entries(found):
    assert found
    return [c.representative.numpy() for c in found]


def digest(found):
    return found.converged, [(c.order, c.size, c.representative.numpy().tobytes()) for c in found]


@pytest.mark.parametrize(
    "n, symmetry, names",
    [
        (6, "circulant", ["F6", "C6"]),
        (7, "circulant", ["F7", "C7A", "C7C"]),
        (5, None, ["F5"]),
        (3, "any", ["F3"]),
        (2, "hermitian", ["F2"]),
        (1, None, ["F1"]),
        (1, "hermitian", ["F1"]),
    ],
)
def test_known_classifications(n, symmetry, names):
    found = find_matrices(n, symmetry, starts=200, seed=0, up_to="act")
    assert len(found) == len(names) and sum(c.size for c in found) == found.converged and found.starts == 200
    assert all(c.representative.is_equivalent(hadamard_matrices[name], "act") for c, name in zip(found, names))


def test_free_starts_at_order_7():
    """Petrescu's family is singular all along, so its members are recognised only once they are polished."""
    found = find_matrices(7, starts=60, seed=2, up_to="act")
    assert any(c.representative.is_equivalent(hadamard_matrices.Q7(), "act") for c in found)
    assert all(hadamard_families.P7_1.membership(c.representative, "act").status == "member" for c in found[-20:])
    assert "share a line" in repr(found) and "in P7_1" in repr(found) and "proves nothing absent" in found._repr_html_()
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


@pytest.mark.parametrize(
    "n, symmetry, images",
    [
        (8, "symmetric", lambda H: [H.T]),
        (6, "hermitian", lambda H: [H.conj().T]),
        (9, "hermitian", lambda H: [H.conj().T]),
        (4, ["hermitian", "circulant"], lambda H: [H.conj().T, np.roll(H, 1, (0, 1))]),
        (7, (CYCLES, [0, 2, 3, 1, 5, 6, 4]), lambda H: [H[CYCLES][:, [0, 2, 3, 1, 5, 6, 4]]]),
        (7, [(CYCLES, CYCLES), "symmetric"], lambda H: [H[CYCLES][:, CYCLES], H.T]),
    ],
)
def test_results_have_the_symmetry(n, symmetry, images):
    for H in entries(find_matrices(n, symmetry, starts=150 if n == 9 else 25, seed=1)):
        assert np.abs(H @ H.conj().T - n * np.eye(n)).max() < 1e-11
        assert all(np.abs(image - H).max() < 1e-14 for image in images(H))


def test_runs_into_a_crossing_of_families_are_one_class():
    """A tenth of the starts of order 4 are drawn to the real matrix, and stop about 1e-7 short of it."""
    found = find_matrices(4, starts=150, seed=123)
    assert found[0].order == 96 and not found.errors
    assert all(np.abs(c.representative.dephased().numpy().imag).max() > 1e-5 for c in found[1:])


def test_any_gives_a_group():
    assert all(c.order > 1 for c in find_matrices(8, "any", starts=20, seed=1))


@needs_sage
def test_groups_of_sage_and_gap():
    sage = pytest.importorskip("sage.all")
    group = sage.PermutationGroup([[(1, 2, 3), (4, 5, 6), (8, 9, 10), (11, 12, 13)]])
    lines = sage.Permutation([k + 1 for k in CYCLES])
    given = [group, sage.libgap(group), group.gen(), [group.gen()], (lines, lines), [(np.array(CYCLES), CYCLES)]]
    expected = digest(find_matrices(7, (CYCLES, CYCLES), starts=6, seed=1))
    assert all(digest(find_matrices(sage.Integer(7), g, 6, seed=sage.Integer(1))) == expected for g in given)
    with pytest.raises(ValueError, match="columns too"):
        find_matrices(6, sage.CyclicPermutationGroup(6))


def test_impossible_and_bad_symmetries():
    found = find_matrices(6, ([1, 0, 2, 3, 4, 5], list(range(6))), starts=50)
    assert (len(found), found.converged) == (0, 0) and "0 of 50" in repr(found)
    for n, symmetry in (
        (7, "hermitian"),
        (4, "round"),
        (4, ([0, 1, 2], [0, 1, 2])),
        (4, [0, 1, 2, 3]),
        (4, ["any"]),
        (4, 3),
    ):
        with pytest.raises(ValueError):
            find_matrices(n, symmetry)
    for n in (40, 10**6):
        with pytest.raises(LimitError):
            find_matrices(n)


@pytest.mark.slow
def test_a_seed_fixes_the_result():
    expected = digest(found := find_matrices(7, "any", starts=60))
    with ThreadPoolExecutor(3) as pool:
        for options in ({"jobs": 2}, {"executor": pool}):
            assert digest(find_matrices(7, "any", starts=60, seed=found.seed, **options)) == expected, found.seed


def test_all_instructions_take_the_same_steps(instructions):
    def solved():
        return [s.entries.tobytes() for s in finding.solutions(ansatz.prescribed(9, None), 1, iter(range(4)))]

    own = solved()
    ansatz._kernels.limit_instructions(0)
    assert own and own == solved()


def test_a_run_that_crept_is_polished_to_the_last_digit():
    """Doubles alone leave members of Petrescu's family about 1e-7 from it."""
    found = [s for s in finding.solutions(ansatz.prescribed(7, None), 3, iter(range(25))) if s.is_sensitive]
    members = [
        hadamard_families.P7_1.membership(ComplexHadamardMatrix(s.entries, tolerance=1e-11), "act") for s in found
    ]
    assert sum(member.status == "member" for member in members) > len(found) / 2 > 0
    assert all(np.abs(s.entries @ s.entries.conj().T - 7 * np.eye(7)).max() < 1e-13 for s in found)


def test_a_name_that_there_was_no_time_for_is_not_called_unlisted(monkeypatch):
    options = "find", 6, "--symmetry", "circulant", "--starts", 20, "--seed", 1
    assert run(*options).stdout == f"{find_matrices(6, 'circulant', 20, seed=1)!r}\n"
    monkeypatch.setattr(finding, "_FOR_THE_REPORT", 0)
    text = run("find", 6, "--seed", 1, "--time-limit", 1e-9).stdout
    assert "not looked up" in text and "not listed" not in text


@pytest.mark.slow
def test_a_hit_whose_group_is_in_doubt_is_moved_to_its_symmetric_point():
    assert not find_matrices(8, starts=45, seed=11).errors


def test_time_limit_and_store(tmp_path):
    found = find_matrices(5, starts=None, time_limit=0.2, seed=1, store=tmp_path / "store")
    again = find_matrices(5, "symmetric", starts=10, seed=2, store=tmp_path / "store")
    assert again[0].size == again.converged and again[0].representative.is_symmetric()
    assert [c.size for c in ClassStore(tmp_path / "store")] == [found.converged + again.converged]


def test_ctrl_c_keeps_what_was_found(monkeypatch, tmp_path):
    solutions = finding.solutions

    def interrupted(choices, seed, numbers):
        for solution in solutions(choices, seed, numbers):
            if solution.number > 30:
                raise KeyboardInterrupt
            yield solution

    monkeypatch.setattr(finding, "solutions", interrupted)
    found = find_matrices(5, starts=None, seed=1)
    assert found.interrupted and 0 < found[0].size == found.converged and "interrupted" in repr(found)
    result = run("find", 5, "-o", tmp_path / "found.json")
    assert result.exit_code == 130 and "F5" in result.stdout and len(list(read_matrices(tmp_path / "found.json"))) == 1


def test_the_command():
    result = run(
        "find", 7, "--symmetry", "1,2,0,4,5,3,6", "--symmetry", "symmetric", "--starts", 9, "--seed", 1, "--json"
    )
    classes, totals = list(map(json.loads, result.stdout.splitlines())), json.loads(result.stderr)
    assert (
        sum(c["size"] for c in classes) == totals["converged"] and totals["report"][0]["order"] == classes[0]["order"]
    )
    assert run("find", 7, "--symmetry", "1,2").exit_code == run("find", 7, "--time-limit", -1).exit_code == 2
