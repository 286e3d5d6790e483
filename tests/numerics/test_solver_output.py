"""Input whose phases are far worse than its residual."""

import itertools

import numpy as np
import pytest
from helpers import solvers
from helpers.matrices import assert_certifies, dephase, scramble

from sage_chadamard import (
    AmbiguousToleranceError,
    ComplexHadamardMatrix,
    classify,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)
from sage_chadamard.numerics import distance
from sage_chadamard.numerics.newton import correction


def stopped_short(name, size, rng):
    """Move along the kernel of the linearised equations, which leaves a residual of the square of the step."""
    H = hadamard_matrices[name].numpy()
    _, singular, right = np.linalg.svd(solvers.linearised(H)[0])
    kernel = right[(singular > 1e-9).sum() :]
    step = rng.standard_normal(len(kernel)) @ kernel
    return scramble(H * np.exp(1j * size * step.reshape(H.shape) / np.abs(step).max()), rng)


@pytest.mark.sweep(6)
@pytest.mark.parametrize("start", solvers.STARTS)
@pytest.mark.parametrize("stop", solvers.STOPS)
def test_no_impossible_answer(start, stop, rng):
    found = list(solvers.outputs("least squares", start, stop, 8, rng))
    if start in (4, 5):
        found += solvers.outputs("projections", start, stop, 4, rng)
    verdicts = [solvers.verdict(entries)[0] for entries in found]
    assert len(found) >= 4 and "impossible" not in verdicts
    # An early stop leaves phases too rough, and a run to the end may stop in the narrow band beside a special matrix.
    assert verdicts.count("refused") <= (1 if 5e-15 < stop < 5e-5 else len(found) / 2)
    for entries, verdict in zip(found[:4], verdicts):
        H, K = ComplexHadamardMatrix(entries), ComplexHadamardMatrix(scramble(entries, rng))
        assert_certifies(H.compare(K).certificate, H, K, 3 * H.compare(K).tolerance)
        assert solvers.residual(H.refined().numpy()) < 1e-12
        assert verdict == "refused" or H.refined().automorphisms().order() >= H.automorphisms().order()


@pytest.mark.parametrize("name", ["H4", "H8", "F3xF3", "D10"])
@pytest.mark.parametrize("size", [1e-4, 1e-6, 1e-8, 1e-11])
def test_the_answer_is_the_neighbours_and_says_how_far(name, size, rng):
    true, entries = hadamard_matrices[name], stopped_short(name, size, rng)
    for given in (entries, entries.round(round(-np.log10(size)) + 3)):
        H = ComplexHadamardMatrix(given)
        group = H.automorphisms()
        assert (group.order(), H.defect(), H.butson_order()) == (
            true.automorphisms().order(),
            true.defect(),
            true.butson_order(),
        )
        assert size / 10 < group.distance < 10 * size and "away" in repr(group) and group.verify()
        assert H.compare(true).certificate.verify() and H.canonical_key() == true.canonical_key()
        assert str(H.symmetries()) == str(true.symmetries()) and len(H.haagerup_set()) == len(true.haagerup_set())


def test_well_conditioned_input_has_no_distance(rng):
    for H in (hadamard_matrices.C6(), hadamard_families["F4_1"](1e-9), hadamard_families["P7_1"](0.123)):
        assert ComplexHadamardMatrix(scramble(H, rng)).automorphisms().distance is None


def test_the_judgement_survives_files_and_classification(tmp_path, rng):
    found = [stopped_short("H4", size, rng) for size in (1e-5, 1e-6, 1e-7)]
    write_matrices(found, tmp_path / "found.json")
    assert [H.automorphisms().order() for H in read_matrices(tmp_path / "found.json")] == [96] * 3
    assert [(c.size, c.order) for c in classify([*found, hadamard_matrices.H4()])] == [(4, 96)]


@pytest.mark.parametrize("t, decimals", [(2e-13, 17), (3e-6, 6), (7e-5, 4), (1e-12, 17), (0.25 + 2e-6, 6)])
def test_unsettled_input_can_be_refined_and_equals_its_copy(t, decimals, rng):
    entries = hadamard_families["F4_1"](t).numpy().round(decimals)
    H = ComplexHadamardMatrix(entries)
    with pytest.raises(AmbiguousToleranceError):
        H.automorphisms()
    assert solvers.residual(H.refined().numpy()) < 1e-13 and H.refined().distance_moved < 1e-3
    for _ in range(20):
        copy = scramble(entries, rng)
        assert H.compare(copy).certificate.verify() and ComplexHadamardMatrix(copy).is_equivalent(H)


def test_a_copy_is_found_at_any_given_tolerance(rng):
    entries = hadamard_matrices.H8().numpy() * np.exp(1e-4j * rng.standard_normal((8, 8)))
    for tolerance in np.geomspace(4e-4, 3e-3, 12):
        assert ComplexHadamardMatrix(entries, tolerance).is_equivalent(
            ComplexHadamardMatrix(scramble(entries, rng), tolerance)
        )


def test_the_correction_sees_below_the_residual_of_doubles(rng):
    entries = stopped_short("H4", 1e-10, rng)
    assert solvers.residual(entries) < 1e-14
    assert 1e-11 < np.abs(correction(entries)).max() < 1e-9
    assert np.abs(correction(dephase(hadamard_families["F4_1"](1e-10).numpy()))).max() < 1e-15


def test_the_deviation_at_each_pivot(rng):
    angles = 1e-3 * rng.standard_normal((5, 5))
    for a, b in itertools.product(range(5), repeat=2):
        direct = np.abs(np.angle(dephase(np.exp(1j * angles), a, b))).max()
        assert distance.deviations(angles)[a, b] == pytest.approx(direct)
