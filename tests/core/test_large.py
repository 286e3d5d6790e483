"""Searches above order 40, which use signatures from both sides, and long searches."""

import os
import pty
import select
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from helpers.matrices import assert_certifies, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
from sage_chadamard.core import graph, pivot_search, signatures
from sage_chadamard.core.phases import canonical_pivots
from sage_chadamard.kernels import _kernels


def dita(outer, inner, q, rng):
    outer, inner = hadamard_matrices[outer].numpy(), hadamard_matrices[inner].numpy()
    twists = np.exp(2j * np.pi * rng.integers(q, size=(len(outer), len(inner))) / q)
    return np.block([[entry * twist[:, None] * inner for entry, twist in zip(row, twists)] for row in outer])


@pytest.mark.parametrize("name", ["BH21_3_7", "BH28_2_278", "PaleyI(43)", "PaleyII(37)", "BH12_2xF3"])
def test_keys_do_not_depend_on_the_instructions(name, instructions, rng):
    key = ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng)).canonical_key()
    _kernels.limit_instructions(0)
    assert key == ComplexHadamardMatrix(hadamard_matrices[name].numpy()).canonical_key()


@pytest.mark.parametrize("q", [2, 3, 5, 12, 1009])
def test_signatures_move_with_the_rows(q, instructions, rng):
    exponents, order = rng.integers(q, size=(44, 60)), rng.permutation(44)
    if q == 2:
        # Real rows must be orthogonal.
        exponents = (scramble(hadamard_matrices.PaleyI(59), rng, 2)[:44].real < 0).astype(int)
    moved = (exponents[order][:, rng.permutation(60)] + rng.integers(q, size=(44, 1)) + rng.integers(q, size=60)) % q
    mine, theirs, conjugate = (signatures.of_exponents(table, q) for table in (exponents, moved, -exponents % q))
    assert np.array_equal(mine.of(order[3])[order], theirs.of(3)) and len(set(theirs.of(3))) == 44
    assert np.array_equal(mine.of(0), conjugate.of(0))
    assert q != 2 or np.array_equal(mine.whole_profile()[order], theirs.whole_profile())


@pytest.mark.parametrize(
    "case", [("H8", "H8", 2), ("H4", "BH12_2", 2), ("H8", "F6", 4), ("F3xF3", "F5", 3), ("F7", "F7", 7)], ids=str
)
def test_searches_by_signatures_agree_with_the_canonical_one(case, rng):
    H, other = (ComplexHadamardMatrix(dita(*case, rng)) for _ in range(2))
    K = ComplexHadamardMatrix(scramble(H, rng))
    group = K.automorphisms()
    assert group.verify() and group.order() == pivot_search.search(H._data.phases.butson_pivots(), True).order
    assert_certifies(H.compare(K).certificate, H, K)
    for image in (other, K.conjugate(), K.transpose()):
        assert H.is_equivalent(image) == (H.canonical_key() == image.canonical_key())


@pytest.mark.parametrize("case", [("H16", "H8", 2), ("H8", "H16", 2), ("H16", "H8", 4), ("F3xF3", "F3xF3", 3)], ids=str)
def test_dita_matrices_either_way_round(case, rng):
    entries = dita(*case, rng)
    H, K = ComplexHadamardMatrix(scramble(entries, rng)), ComplexHadamardMatrix(scramble(entries.T, rng))
    assert H.automorphisms().order() == K.automorphisms().order() and H.symmetries() == K.symmetries()
    assert_certifies(H.compare(K, "act").certificate, H, K)


@pytest.mark.parametrize("q", [43, 47, 59, 83])
def test_paley_groups_are_psl(q, instructions, rng):
    group = ComplexHadamardMatrix(scramble(hadamard_matrices.PaleyI(q), rng)).automorphisms()
    assert group.order() == q * (q * q - 1) // 2 and group.verify()


def test_the_whole_profile_loses_no_row(rng):
    small = min(hadamard_matrices.butson_classes(28, 2), key=lambda H: H.automorphisms().order()).numpy()
    other = scramble(hadamard_matrices.BH28_2_278(), rng, 2)
    entries = np.block([[small, other], [small, -other]])
    H, K = ComplexHadamardMatrix(entries), ComplexHadamardMatrix(scramble(entries, rng))
    assert H.automorphisms().order() == pivot_search.search(K._data.phases.butson_pivots(), True).order
    assert H._data.phases.quickest_pivots().sides().rows._whole_profile is not None
    assert_certifies(H.compare(K).certificate, H, K)


def test_mixed_signatures_move_with_the_rows_and_columns(rng):
    bits, rows, columns = (dita("H8", "H8", 2, rng).real < 0).astype(int), rng.permutation(64), rng.permutation(64)
    moved = bits[rows][:, columns] ^ rng.integers(2, size=(64, 1)) ^ rng.integers(2, size=64)
    mine, theirs = (
        signatures.RealSignatures(bits).mixed(rows[3], columns[5]),
        signatures.RealSignatures(moved).mixed(3, 5),
    )
    assert np.array_equal(mine[0][rows], theirs[0]) and np.array_equal(mine[1][columns], theirs[1])
    assert len(set(mine[1])) > 2


def test_a_real_factor_in_numerical_phases(rng):
    H = hadamard_matrices["BH28_2_278xC6"]
    K = ComplexHadamardMatrix(scramble(H, rng))
    assert K.automorphisms().order() == 28 * 12
    assert_certifies(K.compare(H).certificate, K, H)


@pytest.mark.parametrize("n, q", [(12, 4), (21, 3), (24, 2)])
def test_the_compiled_search_equals_the_general_one(n, q, rng):
    for H in hadamard_matrices.butson_classes(n, q)[:60]:
        phases = ComplexHadamardMatrix(scramble(H, rng))._data.phases
        levels = [canonical_pivots(*phases.butson[:2]) for _ in range(2)]
        found = pivot_search.search(levels[0], True), pivot_search._search(levels[1].cheap, True)
        forms = [phases.permuted(f.labelling[:n], [v - n for v in f.labelling[n:]]).butson.exponents for f in found]
        assert found[0].order == found[1].order and np.array_equal(*forms)


def test_a_stopped_call_of_nauty_is_made_again_in_a_copy(monkeypatch):
    stopped = []
    monkeypatch.setattr(graph, "watched", lambda function, argument, flag: stopped.append(function))
    monkeypatch.setattr(graph, "_LARGEST_WITHOUT_DESCENT", 64)
    group = ComplexHadamardMatrix(hadamard_matrices["H64"].numpy()).automorphisms()
    assert group.order() == 2**12 * 20158709760 and group.verify() and stopped


# With no signatures, nauty alone needs many seconds for this pivot.
INTERRUPTED = """
import signal
import numpy as np
from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
from sage_chadamard.core import graph
from sage_chadamard.kernels import _kernels
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
signs = np.random.default_rng(0).integers(2, size=(16, 16)) * 2 - 1
H = hadamard_matrices.H16().numpy().real
M = ComplexHadamardMatrix(np.einsum("ij,ja,ab->iajb", H, signs, H).reshape(256, 256))
try:
    graph.Reference(_kernels.ButsonTable(M._data.phases.butson.exponents, 2, None, True).dephased(0, 0)).labelling()
except KeyboardInterrupt:
    print("then", hadamard_matrices["H64"].automorphisms().order(), flush=True)
"""


@pytest.mark.slow
def test_ctrl_c_ends_a_long_call_of_nauty_and_the_session_goes_on():
    screen, terminal = pty.openpty()
    shown, deadline = b"", time.monotonic() + 120
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE, stderr=terminal) as process:
        try:
            while b"nauty [" not in shown and time.monotonic() < deadline and process.poll() is None:
                shown += os.read(screen, 1000) if select.select([screen], [], [], 0.2)[0] else b""
            process.send_signal(signal.SIGINT)
            assert b"nauty [" in shown and process.communicate(timeout=60)[0] == b"then 82570075176960\n"
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
