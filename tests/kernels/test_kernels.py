"""The compiled loops, with each set of instructions and on several cores, against their definitions."""

import itertools
from functools import cache

import numpy as np
import pytest
from helpers.matrices import scramble

from sage_chadamard import hadamard_matrices
from sage_chadamard.core import quadruples
from sage_chadamard.kernels import _kernels
from sage_chadamard.support import threads


def orthogonal_bits(height, width, rng):
    signs = scramble(hadamard_matrices.PaleyI(width - 1), rng, 2)[:height].real
    return (signs < 0).astype(np.intc)


def summed_hashes(bits, chosen, signed=False):
    """Add the hash of each quadruple's sum to its six pairs."""
    height, width = bits.shape
    chosen = np.array(list(chosen))
    sums = width - 2 * np.bitwise_xor.reduce(bits.astype(np.int8)[chosen], axis=1).sum(axis=1)
    x = (width - sums if signed else width + np.abs(sums)) // 4 * 0x9E37 % 2**16
    expected = np.zeros((height, height), dtype=int)
    for low, high in itertools.combinations(chosen.T, 2):
        np.add.at(expected, (high, low), x ^ x >> 7)
    return expected % 2**16


@cache
def census(height, width):
    """Return some rows and their hashes by the definition, once for all sets of instructions."""
    bits = orthogonal_bits(height, width, np.random.default_rng([height, width]))
    return bits, summed_hashes(bits, itertools.combinations(range(height), 4))


# The heights end inside and at the edges of a tile, and the widths fill a word, a sum of bytes and the unrolled loops.
@pytest.mark.parametrize("height, width", [(5, 8), (32, 128), (33, 132), (37, 504), (35, 524), (9, 1040), (68, 68)])
def test_the_census_equals_its_definition(height, width, instructions):
    bits, expected = census(height, width)
    assert np.array_equal(quadruples.Quadruples(bits).all_hashes()[:, :height], expected)


@pytest.mark.parametrize("height, width", [(6, 12), (67, 140), (100, 104)])
@pytest.mark.parametrize("column", [None, 5])
def test_the_profile_of_a_row_equals_its_definition(height, width, column, instructions, rng):
    bits = orthogonal_bits(height, width, rng)
    found = quadruples.Quadruples(bits).hashes(2, column)[:, :height]
    bits[[2, -1]] = bits[[-1, 2]]
    chosen = ((*triple, height - 1) for triple in itertools.combinations(range(height - 1), 3))
    expected = summed_hashes(bits, chosen) if column is None else summed_hashes(bits ^ bits[:, [column]], chosen, True)
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("n", [68, 132])
def test_halved_rows_give_the_canonical_signatures(n, instructions, rng):
    bits = orthogonal_bits(n, n, rng)
    tables = (
        _kernels.ButsonTable(bits, 2),
        _kernels.ButsonTable(bits, 2, quadruples.Quadruples(bits).canonical_signatures),
    )
    for row in (0, 17, n - 1):
        plain, halved = ((table.least_key(row), table.dephased(row, 3).trace) for table in tables)
        assert plain == halved


def test_a_shared_census_is_the_same(monkeypatch, rng):
    monkeypatch.setattr(threads, "cores", lambda: 3)
    monkeypatch.setattr(quadruples, "_TASK_SIZE", 1 << 14)
    bits = orthogonal_bits(44, 60, rng)
    expected = summed_hashes(bits, itertools.combinations(range(44), 4))
    assert np.array_equal(quadruples.Quadruples(bits).all_hashes()[:, :44], expected)


def test_phases_equal_the_arctangent(rng):
    angles = np.r_[rng.uniform(-np.pi, np.pi, 9984), np.arange(-8, 8) * np.pi / 8].reshape(100, 100)
    entries = np.exp(1j * angles) * rng.uniform(0.01, 2, (100, 100))
    entries[0, :4] = 1, 1j, -1, -1j
    turns = np.empty((100, 100), dtype=np.uint64)
    _kernels.polar(entries, np.empty_like(entries), turns)
    assert turns[0, :4].tolist() == [k << 62 for k in range(4)]
    assert np.abs(np.angle(np.exp(2j * np.pi * (turns.view(np.int64) / 2.0**64)) / entries)).max() < 1e-15


def test_exact_orthogonality_agrees_with_floating_point(rng):
    outcomes = set()
    for q in (2, 4, 6, 9, 10, 12, 30):
        for _ in range(300):
            p = rng.choice([d for d in (2, 3, 5) if q % d == 0], 2)
            row = np.concatenate([rng.integers(q) + np.arange(d) * q // d for d in p])
            row[0] += rng.integers(2) * rng.integers(q)
            vanishes = abs(np.exp(2j * np.pi * row / q).sum()) < 1e-9
            table = np.zeros((len(row), len(row)), dtype=np.intc)
            table[1] = row % q
            assert (_kernels.non_orthogonal_rows(table, q) != (0, 1)) == vanishes
            outcomes.add(bool(vanishes))
    assert outcomes == {True, False}
