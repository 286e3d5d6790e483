"""Descents and probes, which find large groups without nauty, held against nauty, formulas and the keys of 1.1.0."""

import tracemalloc

import pytest
from helpers.matrices import assert_certifies, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
from sage_chadamard.core import graph, pivot_search, probes, quadruples
from sage_chadamard.core.descent import Descent
from sage_chadamard.equivalence.canonical import KEY_SCHEME
from sage_chadamard.kernels import _kernels

GOLDEN_KEYS = {
    "PaleyI(67)": "68:2:e419d38529302d6ab6575eb5cc66619b",
    "PaleyII(37)": "76:2:2c1474a256d3a913a9e55c4e4030bbbd",
    "PaleyI(131)": "132:2:4ab2aae20403402faa4ac270b30dc4bb",
    "H128": "128:2:785d50c5f83a50d8a481e26e300aeedb",
    "BH28_2_278xH4": "112:2:5e0205b11b4b193f572727643f4f7ce6",
    "PaleyI(43)xF2": "88:2:b288f43b984dd03cdeb100db06d76e08",
    "F3xF3xF3xF3": "81:3:f99818dde9e2d48f6c0faf09ee48dcce",
}


@pytest.mark.skipif(KEY_SCHEME.split("-")[1] != "nauty2.8.8.1", reason="the labellings are those of another nauty")
@pytest.mark.parametrize("name", GOLDEN_KEYS)
def test_large_keys_are_stable(name, instructions, rng):
    key = ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).canonical_key()
    assert key == f"ch1-nauty2.8.8.1:{GOLDEN_KEYS[name]}"


def phases_of(matrix, rng):
    return ComplexHadamardMatrix(scramble(matrix, rng))._data.phases


def without_signatures(phases):
    return _kernels.ButsonTable(*phases.butson[:2], None, True)


@pytest.mark.parametrize("n, q", [(8, 4), (9, 3), (9, 6), (12, 4), (16, 2)])
def test_a_complete_descent_agrees_with_nauty(n, q, rng):
    classes, outcomes = hadamard_matrices.butson_classes(n, q)[:25], set()
    for H, K in zip(classes, [*classes[1:], classes[0]]):
        table, *others = (without_signatures(phases_of(M, rng)) for M in (H, H, K))
        reference, descent = graph.Reference(table.dephased(1, 2)), Descent(table.dephased(1, 2))
        if not descent.is_complete:
            continue
        assert descent.order == reference.stabiliser_order()
        for pivot in (other.dephased(row, column) for other in others for row in (0, 5) for column in range(n)):
            expected = reference.match(pivot) is not None
            assert (descent.match(pivot) is not None) == expected
            outcomes.add(expected)
    assert outcomes == {False, True}


def test_a_descent_knows_when_cells_are_not_orbits(rng):
    H = min(hadamard_matrices.butson_classes(28, 2), key=lambda H: H.automorphisms().order())
    assert not Descent(without_signatures(phases_of(H, rng)).dephased(0, 0)).is_complete


@pytest.mark.parametrize("n", [20, 24, 28])
def test_probes_agree_with_nauty_however_small_the_group(n, monkeypatch, rng):
    monkeypatch.setattr(probes, "_CREDIT", 10**6)

    def probed(H, model=None):
        phases = phases_of(H, rng)
        return probes.ProbedPivots(without_signatures(phases), quadruples.Quadruples(phases.butson.exponents), model)

    classes, settled = hadamard_matrices.butson_classes(n, 2), 0
    for k in rng.permutation(len(classes))[:12]:
        try:
            assert pivot_search._search(probed(classes[k]), False).order == classes[k].automorphisms().order()
            for j in (k, k - 1):
                source = probed(classes[k])
                assert bool(pivot_search._transporter(source, probed(classes[j], source), list, False)) == (j == k)
        except probes.Unrewarding:
            continue
        settled += 1
    assert settled >= 2


@pytest.mark.parametrize(
    "name, order",
    [("PaleyI(307)", 307 * (307**2 - 1) // 2), ("PaleyI(243)", 5 * 243 * (243**2 - 1) // 2),
     ("PaleyII(109)", 2 * 109 * (109**2 - 1)), ("PaleyII(49)", 2 * 2 * 49 * (49**2 - 1))],
)  # fmt: skip
def test_paley_matrices_need_no_profile_of_a_row(name, order, instructions, monkeypatch, rng):
    monkeypatch.delattr(quadruples.Quadruples, "hashes")
    H, K = (ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)) for _ in range(2))
    assert H.automorphisms().order() == order and H.automorphisms().verify()
    assert_certifies(H.compare(K).certificate, H, K)


def test_probes_tell_large_matrices_apart(rng):
    first, second = (hadamard_matrices[name].numpy() for name in ("PaleyI(83)", "PaleyII(41)"))
    doubled = hadamard_matrices["PaleyI(43)xF2"].numpy()
    # Negating a quarter of a closed quadruple of rows keeps the matrix Hadamard.
    switched = doubled.copy()
    switched[:4, (doubled[:4] == doubled[0]).all(axis=0)] *= -1
    for pair in ((first, second), (doubled, switched), (switched, switched.T), (second, second.T)):
        for H, K in ([ComplexHadamardMatrix(scramble(M, rng)) for M in order] for order in (pair, pair[::-1])):
            assert H.is_equivalent(K) == (H.canonical_key() == K.canonical_key())


@pytest.mark.slow
@pytest.mark.sweep(1)
@pytest.mark.parametrize("name", ["H1024", "PaleyI(1031)", "F520"])
def test_memory_stays_within_a_few_copies(name, rng):
    entries = scramble(hadamard_matrices[name], rng)
    tracemalloc.start()
    try:
        assert ComplexHadamardMatrix(entries).automorphisms().order() > len(entries) ** 2
        assert tracemalloc.get_traced_memory()[1] < 6 * entries.nbytes
    finally:
        tracemalloc.stop()
