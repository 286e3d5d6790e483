"""The invariants, against their definitions and known values."""

import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from helpers.matrices import but_slowest, instance, scramble

from sage_chadamard import (
    AmbiguousToleranceError,
    ComplexHadamardMatrix,
    LimitError,
    hadamard_families,
    hadamard_matrices,
)
from sage_chadamard.invariants.defect import Nullities

# Defects and sizes of Haagerup sets, computed apart from this package.
KNOWN = {
    "S6": (0, 3), "D6": (4, 4), "C6": (4, 16), "P7": (3, 6), "C7A": (0, 5), "C7C": (0, 43), "Q7": (0, 97),
    "S8": (5, 4), "D8A": (5, 8), "A8": (0, 10), "V8": (0, 70), "B9": (2, 10), "S9": (0, 6), "N9": (0, 18),
    "Y9": (0, 105), "D10": (16, 4), "N10A": (0, 9), "N10B": (7, 4), "G10": (8, 4), "S10": (0, 5), "C11A": (0, 5),
    "N11A": (0, 10), "Q11": (0, 63), "BH12_2": (55, 2), "C13A": (0, 9), "S14": (0, 7), "L14A": (0, 4), "B36": (79, 6),
}  # fmt: skip


def rounded(pairs):
    return Counter({complex(np.round(value, 7)) + 0: count for value, count in pairs})


@pytest.mark.slow
@pytest.mark.parametrize("name", but_slowest(KNOWN))
def test_defect_and_haagerup_set(name, rng):
    for H in (hadamard_matrices[name], ComplexHadamardMatrix(scramble(instance(name), rng).round(9))):
        assert (H.defect(), len(H.haagerup_set())) == KNOWN[name]
        assert H.haagerup_set()[0] == 1


@pytest.mark.parametrize("n", range(1, 25))
def test_defect_of_fourier(n):
    defect = hadamard_matrices.Fourier(n).defect()
    assert defect == sum(math.gcd(k, n) - 1 for k in range(1, n)) and defect.proved


@pytest.mark.parametrize("n, q", [(8, 4), (8, 6), (9, 6), (10, 4), (16, 2)])
def test_exact_defect_agrees_with_singular_values(n, q):
    for H in hadamard_matrices.butson_classes(n, q):
        assert H.defect() == Nullities(0).of(H.numpy(), 1e-13) == Nullities(0).of(H.numpy(), 1e-10)
        assert H.defect() == Nullities(2e-6).of(H.numpy(), 1e-5)


@pytest.mark.parametrize("name", ["F2", "F3", "F4", "S6", "C6", "F6_2", "V8"])
def test_multiset_and_entry_invariant_follow_the_definition(name, rng):
    h = scramble(instance(name), rng)
    H, n = ComplexHadamardMatrix(h), len(h)

    def products(i, j):
        values = (h[i, j] * h[k, m] / (h[i, m] * h[k, j]) for k in range(n) for m in range(n) if k != i and m != j)
        return Counter(complex(np.round(value, 7)) + 0 for value in values)

    assert rounded(H.entry_invariant(1, 0)) == products(1, 0)
    assert rounded(H.haagerup_multiset()) == sum((products(i, j) for i in range(n) for j in range(n)), Counter())


def test_the_multiset_need_not_hold_one():
    H = hadamard_matrices.F3()
    assert 1 in H.haagerup_set() and 1 not in dict(H.haagerup_multiset())


def test_minors(rng):
    H = ComplexHadamardMatrix(scramble(hadamard_matrices["F2xF2xF2"], rng))
    assert H.fingerprint()[4] == ((0, 1428), (8, 3136), (16, 336))
    assert dict(H.rank_profile([(4, 4)])[4, 4])[4] == 3136 + 336
    # The rank profile tells a matrix from its transpose, which the fingerprint cannot.
    K = ComplexHadamardMatrix(scramble(instance("F6_2"), rng))
    assert K.fingerprint() == K.transpose().fingerprint()
    assert K.rank_profile()[2, 3] == K.transpose().rank_profile()[3, 2] != K.rank_profile()[3, 2]


@pytest.mark.parametrize("name", ["BH12_2", "S6", "C7C"])
def test_four_profile_follows_the_definition(name, rng):
    h = scramble(instance(name), rng)
    splits = [(0, 1, 2, 3)] if name == "BH12_2" else [(0, 1, 2, 3), (0, 2, 1, 3), (0, 1, 3, 2)]
    sums = (abs((r[a] / r[b] * r[c] / r[d]).sum()) for r in combinations(h, 4) for a, b, c, d in splits)
    assert rounded(ComplexHadamardMatrix(h).four_profile()) == Counter(complex(np.round(s, 7)) for s in sums)


def test_costs_are_capped():
    H = hadamard_matrices["F100"]
    for measure in (H.fingerprint, H.rank_profile, H.defect, lambda: H.four_profile(max_cost=10)):
        with pytest.raises(LimitError, match="max_cost"):
            measure()


def test_counts_that_the_input_does_not_settle():
    with pytest.raises(AmbiguousToleranceError, match="defect"):
        hadamard_families["F4_1"](0.25 + 3e-12).defect()


@pytest.mark.parametrize("n", [33, 36, 37])
def test_the_quick_defect_of_a_fourier_matrix(n):
    """The formula of Tadej and Życzkowski: the sum of gcd(n, k) - 1 over 0 < k < n."""
    expected = sum(np.gcd(n, k) - 1 for k in range(1, n))
    found = hadamard_matrices.Fourier(n).defect(prove=False)
    assert (found, found.proved) == (expected, False)


def test_a_defect_that_cannot_be_proved():
    assert hadamard_matrices.F6().defect(prove=True).proved
    with pytest.raises(ValueError, match="only for Butson"):
        hadamard_matrices.C6().defect(prove=True)
