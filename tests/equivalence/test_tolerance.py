"""Answers for rounded and noisy input, and the tolerances at which they hold."""

import numpy as np
import pytest
from helpers.matrices import PAPER, TABLE_1, TABLE_2, assert_certifies, dephase, instance, scramble

from sage_chadamard import AmbiguousToleranceError, ComplexHadamardMatrix, NotHadamardError, hadamard_families

F4 = hadamard_families["F4_1"]


@pytest.mark.sweep(20)
@pytest.mark.parametrize("name", TABLE_1 + TABLE_2)
def test_rounded_input_needs_no_tolerance(name, rng):
    precise = instance(name)
    entries = scramble(precise, rng)
    for rounded in (entries.round(10), entries.round(6), entries.round(4), entries.astype(np.complex64)):
        H = ComplexHadamardMatrix(rounded)
        assert H.automorphisms().order() == PAPER[name].order
        assert_certifies(H.compare(precise).certificate, H, ComplexHadamardMatrix(precise), 1e-2)
    try:
        assert ComplexHadamardMatrix(entries.round(3)).automorphisms().order() == PAPER[name].order
    except AmbiguousToleranceError:
        assert len(precise) > 32


@pytest.mark.parametrize("name", ["H8", "D6", "C6", "V8", "N9", "F8_5", "D6_1", "P7xS6"])
def test_phases_that_straddle_a_cut_change_nothing(name, rng):
    clean = dephase(instance(name))
    for size in (1e-15, 1e-9, 1e-5):
        for shift in (0, np.pi, -np.pi):
            angles = np.angle(clean) + shift + size * rng.choice([-1, 1], clean.shape)
            H = ComplexHadamardMatrix.from_phases(angles, "radians")
            assert H.automorphisms().order() == PAPER[name].order
            assert H.is_equivalent(clean)


@pytest.mark.parametrize("name", ["C7C", "Q11", "S10", "K9_2", "A8xV8"])
def test_printed_digits_that_are_noise(name, rng):
    entries = scramble(instance(name), rng)
    H = ComplexHadamardMatrix(entries + 1e-5 * (rng.normal(size=entries.shape) + 1j * rng.normal(size=entries.shape)))
    assert 1e-5 < H.tolerance < 1e-2
    assert H.automorphisms().order() == PAPER[name].order


def test_close_values_are_kept_apart_in_double_precision(rng):
    for t, order in ((1e-9, 16), (0.0, 32), (0.25 + 1e-9, 16), (0.25, 96)):
        assert ComplexHadamardMatrix(scramble(F4(t), rng)).automorphisms().order() == order
    assert not F4(1e-9).is_equivalent(F4(0.0)) and not F4(0.1).is_equivalent(F4(0.1 + 1e-9))


@pytest.mark.parametrize("entries", [F4(2e-13).numpy(), F4(3e-6).numpy().round(6), F4(7e-5).numpy().round(4)])
def test_ambiguity_names_the_answers_and_their_tolerances(entries):
    with pytest.raises(AmbiguousToleranceError, match="16 at tolerance .*32 at tolerance") as caught:
        ComplexHadamardMatrix(entries).automorphisms()
    assert [answer for answer, _ in caught.value.answers] == [16, 32]
    for answer, tolerance in caught.value.answers:
        assert ComplexHadamardMatrix(entries, tolerance).automorphisms().order() == answer


@pytest.mark.parametrize("style", ["%.6f", "%.6g", "%.8e"])
@pytest.mark.parametrize("t", [1e-4, 0.1234567])
def test_digits_are_read_off_all_entries(style, t):
    # Near F_4 the large parts all print as 1, and only the small ones show how many digits there are.
    entries = np.char.mod(style, F4(t).numpy().view(float)).astype(float).view(complex)
    for H in (ComplexHadamardMatrix(entries), ComplexHadamardMatrix(entries.astype(np.complex64))):
        assert H.tolerance < 1e-5 and H.automorphisms().order() == 16


@pytest.mark.parametrize("name", ["F4", "H4", "H8"])
def test_rounded_phases_that_stay_hadamard_by_chance(name, rng):
    for _ in range(300):
        turns = np.angle(scramble(instance(name), rng)) / (2 * np.pi)
        for unit, angles in (("turns", turns.round(6)), ("degrees", (360 * turns).round(4))):
            assert ComplexHadamardMatrix.from_phases(angles, unit).automorphisms().order() == PAPER[name].order
    # Here the error is one unit in the last place, along the family.
    scaling = np.array([0.123457, 0.654321, 0.777777, 0.314159])
    turns = np.outer(range(4), range(4)) / 4 % 1 + 1e-6 * np.outer([0, 1, 0, 1], [0, 1, 0, 1])
    assert ComplexHadamardMatrix.from_phases((turns + scaling).round(6)).automorphisms().order() == 32


@pytest.mark.parametrize("t", [1e-3, 1e-6, 1e-9])
def test_typed_phases_are_meant_exactly(t):
    turns = np.outer(range(4), range(4)) / 4 % 1 + t * np.outer([0, 1, 0, 1], [0, 1, 0, 1])
    assert ComplexHadamardMatrix.from_phases(turns).automorphisms().order() == 16


def test_borderline_equivalence_is_ambiguous():
    with pytest.raises(AmbiguousToleranceError, match="inequivalent at .* equivalent at"):
        ComplexHadamardMatrix(F4(0.123456).numpy().round(6)).is_equivalent(F4(0.123461))


@pytest.mark.parametrize("name", ["S6", "C6", "Y9", "F6_2", "F4_1", "F11", "T8B_3", "BH12_2"])
@pytest.mark.parametrize("decimals", [4, 8, 15])
def test_the_answer_holds_across_its_range(name, decimals, rng):
    entries = scramble(instance(name), rng).round(decimals)
    group = ComplexHadamardMatrix(entries).automorphisms()
    low, high = group.tolerance_range()
    assert not group.proved and low <= group.tolerance < high
    for tolerance in np.geomspace(low, high, 7):
        assert ComplexHadamardMatrix(entries, tolerance).automorphisms().order() == group.order()


def test_the_range_ends_near_where_the_answer_changes():
    assert 2e-7 * np.pi / 2 < F4(1e-7).automorphisms().tolerance_range()[1] < 4e-7 * np.pi
    no = F4(0.123456).compare(F4(0.123457))
    assert not no and 1e-6 < no.tolerance_range()[1] < 2e-5


def test_matrices_of_different_precision(rng):
    rough = ComplexHadamardMatrix(scramble(instance("C7C"), rng).round(4))
    assert rough.compare(instance("C7C")).tolerance == rough.tolerance
    assert not rough.is_equivalent(instance("C7D"))
    # The rough one is too noisy to be seen as Butson, and the fine one is.
    fine = F4(17 / 360)
    rough = ComplexHadamardMatrix(scramble(fine, rng).round(4))
    assert (fine.butson_order(), rough.butson_order(), fine.is_equivalent(rough)) == (360, None, True)


def test_a_given_tolerance_is_obeyed(rng):
    noisy = instance("S6") * np.exp(0.004j * rng.normal(size=(6, 6)))
    assert ComplexHadamardMatrix(noisy, 0.05).automorphisms().order() == 360
    with pytest.raises(NotHadamardError):
        ComplexHadamardMatrix(noisy, 1e-6)


@pytest.mark.parametrize("name", TABLE_1 + TABLE_2)
def test_refinement(name, rng):
    rough = ComplexHadamardMatrix(scramble(instance(name), rng).round(4))
    refined = rough.refined()
    entries = refined.numpy()
    assert np.abs(entries @ entries.conj().T - rough.n * np.eye(rough.n)).max() < 1e-11
    assert refined.distance_moved == pytest.approx(np.abs(entries - rough.numpy()).max())
    assert refined.distance_moved < 1e-3
    for p, q in rough.automorphisms().generators():
        assert np.abs(dephase(entries[p][:, q]) - dephase(entries)).max() < 1e-12
