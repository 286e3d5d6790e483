"""The affine families through a matrix, against brute force and published dimensions."""

import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from helpers import solvers
from helpers.command import run, run_json
from helpers.environment import needs_sage
from helpers.matrices import closure, scramble

from sage_chadamard import (
    AmbiguousToleranceError,
    ComplexHadamardMatrix,
    LimitError,
    hadamard_families,
    hadamard_matrices,
)


def dimensions(found):
    return [len(family.parameters) for family in found]


def partitions(terms, left):
    """Yield every way to split the places into parts that have the sum 0."""
    if not left:
        yield []
    for size in range(1, len(left)):
        for others in combinations(left[1:], size):
            if abs(terms[[left[0], *others]].sum()) < 1e-9:
                for rest in partitions(terms, [j for j in left[1:] if j not in others]):
                    yield [(left[0], *others), *rest]


def projection(directions):
    """Onto the span of some arrays, dephased."""
    arrays = np.array([(d - d[0] - d[:, :1] + d[0, 0]).ravel() for d in directions], dtype=float)
    return np.linalg.pinv(arrays, 1e-9) @ arrays


def brute_force(entries):
    """Try every partition for every pair of rows, and return the projections on the maximal spaces that are left."""
    n = len(entries)
    # Every family lies in the tangent space.
    slopes = np.vstack(
        [
            solvers.linearised(entries)[0],
            np.eye(n * n)[np.pad(np.zeros((n - 1,) * 2), (1, 0), constant_values=1).ravel() > 0],
        ]
    )
    kept = [np.eye(n * n) - np.linalg.pinv(slopes, 1e-9) @ slopes]
    for i, k in combinations(range(n), 2):
        found = {}
        for parts in partitions(entries[i] / entries[k], list(range(n))):
            lines = np.eye(n)
            rows = np.array([np.outer(lines[i] - lines[k], lines[j] - lines[p[0]]).ravel() for p in parts for j in p])
            for space in kept:
                cut = rows @ space
                left = space - np.linalg.pinv(cut, 1e-7) @ cut if np.abs(cut).max() > 1e-7 else space
                if left.trace() > 0.5:
                    found[(left.round(6) + 0.0).tobytes()] = left
        kept = list(found.values())
    return [s for s in kept if not any(t.trace() > s.trace() + 0.5 and np.allclose(t @ s, s, atol=1e-7) for t in kept)]


def small_matrices(rng):
    f = hadamard_families
    yield from (hadamard_matrices[name] for name in ("F2", "F3", "F4", "H4", "F5", "F6", "D6", "S6", "C6"))
    yield from hadamard_matrices.butson_classes(6, 6)
    for _ in range(3):
        a, b = (Fraction(int(k), 12) for k in rng.integers(12, size=2))
        yield from (f.F6_2(a, b), f.F6_2(a, rng.random()), f.D6_1(a / 2), f.F4_1(rng.random()))


@pytest.mark.slow
def test_against_brute_force(rng):
    for H in small_matrices(rng):
        found = ComplexHadamardMatrix(scramble(H, rng)).affine_families()
        assert found.complete and all(found.maximal)
        base = found[0](*[0] * dimensions(found)[0]) if found else H
        assert base.is_equivalent(H)
        group, orbits = closure(base.automorphisms().generators(), H.n), []
        for family in found:
            images = (projection([d[np.ix_(*g)] for d in family._family.directions]) for g in group)
            orbits.append({(image.round(6) + 0.0).tobytes() for image in images})
        expected = {(space.round(6) + 0.0).tobytes() for space in brute_force(base.numpy())}
        assert set().union(*orbits) == expected and sum(map(len, orbits)) == len(expected)


@pytest.mark.parametrize(
    "name, expected",
    [("P7", [1]), ("F8", [5]), ("F9", [4]), ("F10", [4, 4]), ("F12", [9] * 5), ("F16", [17]), ("S8", [4, 2])],
)
def test_published_dimensions(name, expected, rng):
    found = hadamard_matrices[name].affine_families()
    assert dimensions(found) == expected and found.complete and found.proved
    family = found[0]
    # Rational parameters make an exact matrix, which is proved Hadamard as it is built.
    member = family(*(Fraction(int(k), 101) for k in rng.integers(101, size=expected[0])))
    assert member.is_exact() and member.n == family.n and family.generic_automorphisms().proved


@pytest.mark.slow
def test_a_symmetric_matrix_with_many_families(rng):
    found = ComplexHadamardMatrix(scramble(hadamard_matrices.H8(), rng)).affine_families(None)
    assert dimensions(found) == [5, 5, 5, 4, 4, 2, 2, 2] and found.complete and not found.proved


def test_families_are_those_of_the_catalogue(rng):
    (family,) = hadamard_matrices.D6().affine_families()
    assert hadamard_families.D6_1(0.123) in family and family(0.123) in hadamard_families.D6_1
    assert r"\begin{array}" in family._latex_()


@pytest.mark.parametrize("decimals", [4, 8])
def test_rounded_input(decimals, rng):
    H = ComplexHadamardMatrix(scramble(hadamard_families.F6_2(0.123, 0.3456), rng).round(decimals))
    found = H.affine_families()
    assert dimensions(found) == [2] and found[0](0, 0).is_equivalent(H) and found.tolerance >= H.tolerance


def test_sums_that_vanish_only_in_doubles_do_not_count():
    assert dimensions(hadamard_matrices.F6().affine_families()) == [2, 2]
    found = hadamard_families.F6_2(Fraction(1, 10**30), Fraction(3, 10**30)).affine_families()
    assert dimensions(found) == [2] and found.proved


@needs_sage
def test_algebraic_entries():
    assert repr(hadamard_matrices.C6().affine_families()) == "No affine family (complete; proved)"
    found = hadamard_matrices["F2xC7A"].affine_families()
    assert dimensions(found)[0] == 6 and found.complete and found.proved


@pytest.mark.slow
@pytest.mark.parametrize("n, q, number", [(12, 3, 0), (12, 4, 213), (14, 4, 100), (21, 3, 0)])
def test_dense_equations_keep_their_integers_small(n, q, number):
    found = hadamard_matrices.butson_classes(n, q)[number].affine_families(time_limit=2)
    assert all(np.abs(family._family.directions).max() <= 2 for family in found)


def test_sums_that_nearly_vanish_are_refused():
    with pytest.raises(AmbiguousToleranceError):
        hadamard_families.D6_1(1e-11).affine_families()


@pytest.mark.slow
def test_out_of_time():
    found = hadamard_matrices.PaleyI(11).affine_families(time_limit=1.5)
    assert not found.complete and len(found.maximal) == len(found)
    assert all(family.random_member(seed=1).n == 12 for family in found)
    again = pickle.loads(pickle.dumps(found))
    assert repr(again) == repr(found)
    assert "may be some" in repr(hadamard_matrices.F16().affine_families(time_limit=1e-9))
    with pytest.raises(LimitError):
        hadamard_matrices["H64"].affine_families()


def test_the_command():
    assert "of dimension 2" in run("families", "F6").stdout and r"\begin" in run("families", "D6", "--latex").stdout
    six, isolated = run_json("families", "D6", "S6")
    assert six["complete"] and six["proved"] and np.shape(six["families"][0]["directions"]) == (1, 6, 6)
    assert isolated["families"] == []
