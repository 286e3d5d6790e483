"""Everything that goes through GAP. It runs on libgap, and on gappy where there is no Sage."""

import math
import os
import signal

import numpy as np
import pytest
from helpers.environment import needs_gap, needs_sage
from helpers.matrices import TABLE_1, scramble

from sage_chadamard import (
    ComplexHadamardMatrix,
    GapError,
    NotHadamardError,
    StructureTimeoutWarning,
    hadamard_matrices,
    verify_fourier_theorem,
)
from sage_chadamard.groups import session, structure
from sage_chadamard.groups.syntax import group_code

pytestmark = needs_gap


@pytest.mark.parametrize("name", [*TABLE_1, "H128"])
def test_gap_finds_the_same_order(name):
    group = hadamard_matrices[name].automorphisms(prove=False)
    assert session.call("Size", group_code(group._found.generators)) == group.order()


def test_the_time_limit_leaves_the_session_usable():
    with pytest.warns(StructureTimeoutWarning, match="cheaper"):
        description = hadamard_matrices["F4xF4"].automorphisms().structure(time_limit=0.01)
    assert description == "4^4:((2^2xA4):2)"
    assert hadamard_matrices["F5"].automorphisms().small_group_id()[0] == 100
    assert ComplexHadamardMatrix(hadamard_matrices.S6().numpy()).automorphisms().structure() == "A6"


@pytest.mark.parametrize(
    "name, shape",
    [("F1", "1"), ("F2", "2^2"), ("S6", "A6"), ("F32", "32^2:(2x8)"), ("F24", "24^2:2^3"), ("H64", "2^12:PSL(6,2)"),
     ("F4xF4", "4^4:((2^2xA4):2)"), ("S6xS6", "A6^2.2"), ("PaleyI(19)", "PSL(2,19)")],
)  # fmt: skip
def test_shapes(name, shape, rng):
    group = ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).automorphisms()
    assert group.shape() == shape


@pytest.mark.slow
@pytest.mark.parametrize("n, q", [(8, 4), (9, 6), (16, 2), (20, 2)])
def test_equivalent_matrices_have_one_shape(n, q, rng, trials):
    for H in hadamard_matrices.butson_classes(n, q)[: trials(2, None)]:
        assert H.automorphisms().shape() == ComplexHadamardMatrix(scramble(H, rng)).automorphisms().shape()


@pytest.mark.slow
@pytest.mark.filterwarnings("error::sage_chadamard.StructureTimeoutWarning")
def test_structure_gives_the_shape_where_nice_is_out_of_reach():
    for name in ("F16", "F24", "F32", "F4xF4", "H64"):
        group = hadamard_matrices[name].automorphisms()
        assert group.structure() == group.shape()
    for name in TABLE_1:
        group = hadamard_matrices[name].automorphisms(prove=False)
        assert structure.is_nice_within_reach(group._found.generators, group.order()), name


def test_small_group_ids():
    assert hadamard_matrices.L14A().automorphisms().small_group_id() == (1, 1)
    assert hadamard_matrices.S6().automorphisms().small_group_id() == (360, 118)
    assert hadamard_matrices.H8().automorphisms().small_group_id() is None


@pytest.mark.parametrize("n", range(2, 33))
def test_fourier_theorem(n):
    check = verify_fourier_theorem(n)
    units = [j for j in range(1, n) if math.gcd(j, n) == 1]
    assert check and (check.normal_order, check.complement_order) == (n * n, len(units))
    assert math.lcm(*check.normal_invariants) == n and math.prod(check.complement_invariants) == len(units)
    # The multiplier j turns the two shifts into shifts by j and by 1/j.
    for j, (rows, columns) in zip(units, check.action):
        assert (rows[0][0], rows[1][0], columns[0][0], columns[1][0]) == (j, 0, 0, pow(j, -1, n))


def test_semidirect_check_fails_when_it_must():
    group, good = hadamard_matrices.F5().automorphisms(), verify_fourier_theorem(5)
    N, K = good.normal_generators, good.complement_generators
    swap = ([1, 0, 2, 3, 4], [0, 1, 2, 3, 4])
    for normal, complement, reason in [
        (N, [K[3]], "do not multiply"),
        (N, [], "do not multiply"),
        (K, N, "not normal"),
        (N, [swap], "does not lie"),
        ([*N, K[3]], [K[3]], "meets"),
    ]:
        check = group.semidirect_check(normal, complement)
        assert not check and reason in check.reason and check.action == ()
    with pytest.raises(ValueError, match="expected a permutation"):
        group.semidirect_check([([0, 0, 1, 2, 3], [0, 1, 2, 3, 4])], K)


def test_gap_matrices_are_accepted():
    fourier = session.gap_object("List([0..8], j -> List([0..8], k -> E(9)^(j*k)))")
    assert ComplexHadamardMatrix(fourier) == hadamard_matrices.F9()
    circulant = "List([0..6], j -> List([0..6], k -> ((-3 + Sqrt(-7))/4)^Number([1,2,4], s -> s = (k-j) mod 7)))"
    assert np.allclose(ComplexHadamardMatrix(session.gap_object(circulant)), hadamard_matrices.C7A())
    for code in ("[[1, 1], [1, 1]]", "[[1, 0], [0, 1]]", "[[Z(3)]]", "[[1, 1]]"):
        with pytest.raises(NotHadamardError):
            ComplexHadamardMatrix(session.gap_object(code))


@needs_sage
@pytest.mark.parametrize("name", ["F1", "F2", "F4", "S6", "P7", "D10", "L14A"])
def test_sage_groups(name):
    H = hadamard_matrices[name]
    A, G = H.automorphisms(), H.automorphism_group()
    assert G.order() == A.order() == A.permutation_group("entries").order()
    assert list(G.domain()) == list(range(1, 2 * H.n + 1))
    assert A.monomial_group().order() == H.exponents()[1] * A.order()
    assert A.monomial_group(q=12).order() == 12 * A.order()
    for orbit in A.entry_orbits():
        assert len(orbit) * A.stabiliser(*orbit[-1]).order() == A.order()
    flags = H.symmetries()
    assert H.automorphism_group("conjugation").order() == A.order() * (1 + flags.conjugate)
    assert H.automorphism_group("act").order() == A.order() * (1 + sum(flags[:3]))
    assert A.permutation_group("rows").degree() == A.permutation_group("columns").degree() == H.n


@needs_sage
def test_galois_group_and_libgap():
    assert hadamard_matrices.F7().automorphism_group("galois").order() == 294 * 6
    from sage.libs.gap.libgap import libgap

    assert libgap(hadamard_matrices.S6().automorphisms()).Size() == 360
    with pytest.raises(ValueError, match="not an automorphism"):
        hadamard_matrices.F5().automorphisms().monomial_pair(([1, 0, 2, 3, 4], range(5)))


def test_errors_and_crashes_in_gap_are_not_timeouts(monkeypatch):
    for call in (session.call, lambda *arguments: session.call_within(30, *arguments)):
        with pytest.raises(GapError, match="the method must be"):
            call("CHadamardStructure", group_code([[1, 0]]), "unknown")
    monkeypatch.setattr(session, "call", lambda *arguments: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(GapError, match="crashed"):
        ComplexHadamardMatrix(hadamard_matrices.S6().numpy()).automorphisms().structure(time_limit=30)


@needs_gap
@pytest.mark.sweep(6)
@pytest.mark.parametrize("n, q", [(6, 6), (8, 4), (9, 3), (9, 6), (10, 4), (10, 5), (12, 3), (12, 4), (14, 4), (21, 3)])
def test_the_description_is_the_one_that_gap_gives_unaided(n, q, trials):
    groups = {(A := H.automorphisms()).order(): A for H in hadamard_matrices.butson_classes(n, q)}
    for order in [order for order in sorted(groups) if 100 < order < trials(250, 10**4)]:
        unaided = f"CHADAMARD_SortedFactors(StructureDescription({groups[order]._gap_init_()} : short, nice))"
        assert groups[order].structure(600) == str(session.gap_object(unaided))


@needs_gap
@pytest.mark.slow
@pytest.mark.parametrize("n, q, place", [(8, 4, 2), (12, 4, 27)])
def test_of_equally_good_splittings_gaps_own_is_taken(n, q, place):
    group = hadamard_matrices.butson_classes(n, q)[place].automorphisms()
    unaided = f"CHADAMARD_SortedFactors(StructureDescription({group._gap_init_()} : short, nice))"
    assert group.structure(600) == str(session.gap_object(unaided))
