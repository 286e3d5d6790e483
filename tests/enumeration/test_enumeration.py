"""The enumeration against brute force, theorems, the shipped lists and planted matrices, and its own checks."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import needs_sage
from helpers.matrices import scramble

from sage_chadamard import (
    ComplexHadamardMatrix,
    EnumerationError,
    LimitError,
    classify,
    enumerate_butson,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
)
from sage_chadamard.definitions import literature
from sage_chadamard.enumeration import butson, checkpoints, rectangles
from sage_chadamard.kernels import _enumeration


def keys(classes):
    return {c.key: c.order for c in classes}


def vanishing_rows(n, q):
    """All rows that start with 1 and add up to 0. No other sum of so few roots is near it."""
    rows = np.indices((1, *[q] * (n - 1))).reshape(n, -1).T
    return rows[np.abs(np.exp(2j * np.pi * np.arange(q) / q)[rows].sum(axis=1)) < 1e-9]


def dephased_matrices(n, q):
    """Every dephased matrix whose rows are in order."""
    rows = vanishing_rows(n, q)
    roots = np.exp(2j * np.pi * rows / q)
    later = [set(np.flatnonzero(line).tolist()) for line in np.triu(np.abs(roots @ roots.conj().T) < 1e-9)]

    def extend(chosen, others):
        if len(chosen) == n - 1:
            yield [[0] * n, *rows[chosen].tolist()]
        for k in others if len(chosen) + len(others) >= n - 1 else ():
            yield from extend([*chosen, k], others & later[k])

    return list(extend([], set(range(len(rows)))))


SMALL = [(n, q) for n in (1, 2, 3, 4, 5) for q in range(1, 13)] + [(6, q) for q in range(1, 7)]
SMALL += [(7, 2), (7, 3), (7, 4), (8, 2), (2, 64), (3, 33), (3, 63), (4, 18), (4, 34), (4, 60)]


@pytest.mark.sweep(25)
@pytest.mark.parametrize("n, q", SMALL)
def test_small_cells_agree_with_brute_force(n, q):
    everything, found = dephased_matrices(n, q), enumerate_butson(n, q)
    assert found.census.matrices == len(everything) * math.factorial(n - 1) * q ** (2 * n - 1)
    assert keys(found) == keys(classify(ComplexHadamardMatrix.from_exponents(rows, q) for rows in everything))
    assert found.census.classes == found.census.monomial_classes == len(found)


@pytest.mark.parametrize("n, q", [(6, 4), (6, 6), (5, 10), (7, 6), (9, 3), (8, 4), (4, 34)])
def test_orthogonal_rows_are_counted_rightly_at_every_level(n, q, instructions):
    search, rows = _enumeration.Enumerator(n, q, rectangles._kernels.has_avx2(), int), vanishing_rows(n, q)
    rectangle = bytes(n)
    while len(rows):
        assert search.measure(rectangle)[2] == len(rows)
        last = rows[len(rows) // 3]
        rectangle += bytes(last.tolist())
        rows = rows[np.abs(np.exp(2j * np.pi * (rows - last) / q).sum(axis=1)) < 1e-9]
    assert search.measure(rectangle)[2] == 0


@pytest.mark.parametrize("n, q", [cell for cell in hadamard_matrices.butson_lists() if cell[0] < 14 or cell[0] == 16])
def test_the_shipped_lists_are_made_again(n, q):
    shipped = hadamard_matrices.butson_classes(n, q)
    assert keys(enumerate_butson(n, q)) == {H.canonical_key(): H.automorphisms().order() for H in shipped}


@pytest.mark.parametrize(
    "n, q, count", [(8, 8, 143), (9, 10, 1), (9, 15, 93), (10, 6, 34), (14, 7, 3), (8, 15, 0), (11, 10, 0), (15, 3, 0)]
)
def test_known_counts(n, q, count):
    found = enumerate_butson(n, q)
    assert len(found) == count and found.census.theorem is None
    assert found.census.checks and all(check.counted == check.expected for check in found.census.checks)


@pytest.mark.sweep(8)
@pytest.mark.parametrize("n, q", [(9, 3), (10, 4), (8, 6), (6, 18), (6, 36), (12, 2)])
def test_every_depth_gives_the_same_classes(n, q, instructions):
    first, *others = (keys(enumerate_butson(n, q, depth=depth)) for depth in {2 + (n > 8), 3, 4, 5, n})
    assert first and all(other == first for other in others)


def test_more_than_16_columns_fill_both_vectors(instructions):
    search = _enumeration.Enumerator(21, 3, rectangles._kernels.has_avx2(), int)
    H = hadamard_matrices.butson_classes(21, 3)[40]
    seed = np.array(H.dephased().exponents()[0], dtype=np.uint8)
    assert [search.measure(seed[:rows].tobytes())[2] for rows in (19, 20, 21)] == [2, 1, 0]
    assert search.measure(seed.tobytes())[0] == H.automorphisms().order()


@pytest.mark.parametrize(
    "family, q", [("F6_2", 24), ("F6_2", 18), ("D6_1", 20), ("P7_1", 18), ("F8_5", 8), ("F9_4", 9), ("D10_3", 8)]
)
def test_planted_matrices_are_found(family, q, rng):
    family = hadamard_families[family]
    found = keys(enumerate_butson(family.random_member(seed=1).n, q))
    members = [family(*(Fraction(int(k), q) for k in rng.integers(q, size=len(family.parameters)))) for _ in range(12)]
    planted = [ComplexHadamardMatrix(scramble(H, rng)) for H in members if q % H.butson_order() == 0]
    assert planted and all(found[H.canonical_key()] == H.automorphisms().order() for H in planted)


@pytest.mark.sweep(8)
@pytest.mark.parametrize("up_to", ["monomial", "conjugation", "galois", "act"])
@pytest.mark.parametrize("n, q", [(1, 3), (4, 10), (6, 12), (8, 4), (9, 9)])
def test_each_notion_gives_what_classify_makes_of_the_monomial_classes(n, q, up_to):
    found, monomial = enumerate_butson(n, q, up_to), enumerate_butson(n, q)
    expected = classify((c.representative for c in monomial), up_to)
    assert [(c.key, c.size, c.order) for c in found] == [
        (c.key, c.size, c.order) for c in sorted(expected, key=lambda c: (-c.order, c.key))
    ]
    assert [c.number for c in found] == [*range(1, len(found) + 1)] and found.census.classes == len(found)
    assert found.census.matrices == monomial.census.matrices
    assert all(c.representative.is_exact() and c.representative.canonical_key(up_to) == c.key for c in found)


@pytest.mark.parametrize(
    "n, q, name", [(7, 4, "Leung"), (7, 15, "Leung"), (2, 1, "Leung"), (1001, 2**70, "Leung"), (102, 2, "real")]
)
def test_a_theorem_answers_with_no_search(n, q, name, monkeypatch):
    monkeypatch.delattr(_enumeration, "Enumerator")
    found = enumerate_butson(n, q)
    assert found == () and found.census.matrices == 0 and name in found.census.theorem and name in repr(found)


def spoil(monkeypatch, change):
    """Let ``change`` complete the seeds, given the true way."""
    monkeypatch.setattr(
        checkpoints,
        "completions",
        lambda *given: change(lambda seeds: rectangles.completions(*given[:2], seeds), [*given[2]]),
    )


@pytest.mark.parametrize("n, q", [(8, 4), (8, 15)])
@pytest.mark.parametrize("copies", [0, 2], ids=["lost", "repeated"])
def test_a_wrong_seed_is_an_error_even_for_a_count_of_zero(n, q, copies, monkeypatch):
    once = iter([copies])
    spoil(monkeypatch, lambda complete, seeds: complete(seeds[:1] * next(once, 1) + seeds[1:]))
    with pytest.raises(EnumerationError, match="mass of . rows"):
        enumerate_butson(n, q)


def test_a_wrong_weight_is_an_error(monkeypatch):
    def halved(complete, seeds):
        mass, finds = complete(seeds)
        return mass, [find._replace(share=str(Fraction(find.share) / 2)) for find in finds[:1]] + finds[1:]

    spoil(monkeypatch, halved)
    result = run("enumerate", 8, 4)
    assert result.exit_code == 2 and "classes of weight" in result.stderr and not result.stdout


def test_a_class_that_is_lost_whole_is_seen_by_a_second_run_or_the_literature(monkeypatch):
    lost = enumerate_butson(6, 6)[1].key

    def forgetful(complete, seeds):
        mass, finds = complete(seeds)
        return mass, [find for find in finds if find.key != lost or len(seeds[0].rectangle) > 3 * 6]

    spoil(monkeypatch, forgetful)
    with pytest.raises(EnumerationError, match="came to 3 classes, but 4 are published"):
        enumerate_butson(6, 6, depth=3)
    monkeypatch.setattr(butson, "published_count", lambda n, q: None)
    assert len(enumerate_butson(6, 6, depth=3)) == 3
    with pytest.raises(EnumerationError, match="1 of its classes came from just one"):
        enumerate_butson(6, 6, depth=3, confirm=True)


def test_a_second_run_is_reported():
    census = enumerate_butson(8, 4, confirm=True).census
    assert census.depths == (4, 5) and {check.depth for check in census.checks} == {4, 5}
    assert "confirmed" in repr(census) and "Butson Home" in census.reference
    assert enumerate_butson(3, 3, depth=3, confirm=True).census.depths == (3, 2)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"n": 0}, "n must be at least 1"),
        ({"q": 2.5}, "q must be an integer"),
        ({"n": "4"}, "n must be an integer"),
        ({"up_to": "hadamard"}, "up_to must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"executor": 2}, "executor must be"),
        ({"depth": 1}, "depth must be at least 2"),
        ({"depth": 5}, "depth must be at most"),
        ({"n": 36, "q": 2}, "past the limits"),
        ({"q": 66}, "past the limits"),
        ({"n": 10**30}, "past the limits"),
    ],
)
def test_bad_arguments(arguments, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        enumerate_butson(**{"n": 4, "q": 4, "store": tmp_path / "classes.db"} | arguments)
    assert not list(tmp_path.iterdir())


def test_a_cell_whose_tables_are_too_large_is_refused_by_a_worker_too():
    with pytest.raises(LimitError, match=r"BH\(16,64\) is out of reach"):
        enumerate_butson(16, 64, jobs=2)


@needs_sage
def test_sage_integers():
    from sage_chadamard.exact.runtime import require_sage

    require_sage("this test")
    from sage.rings.integer import Integer

    found = enumerate_butson(Integer(6), Integer(6), jobs=Integer(1), depth=Integer(3))
    assert len(found) == 4 and {type(found.census.n), type(found.census.matrices), type(found[0].order)} == {int}


def test_results_are_saved_in_the_plain_form():
    found = enumerate_butson(6, 6)
    data = pickle.dumps(found)
    copy = pickle.loads(data)
    assert b"discovery" not in data and copy.census == found.census and repr(copy) == repr(found)
    assert [c.representative for c in copy] == [c.representative for c in found]


def test_the_command(tmp_path):
    found = enumerate_butson(8, 4, "act")
    cell, matrices = ("enumerate", 8, 4, "--up-to", "act"), [c.representative for c in found]
    text = run(*cell).stdout
    assert all(f"|Aut| = {c.order}" in text and c.key in text for c in found) and text.endswith(f"{found.census!r}\n")
    assert run(*cell, "--count").stdout == f"{found.census!r}\n"
    assert [(row["key"], row["order"], row["size"]) for row in run_json(*cell)] == [
        (c.key, c.order, c.size) for c in found
    ]
    (totals,) = run_json(*cell, "--count")
    assert (totals["classes"], totals["monomial_classes"], totals["matrices"]) == (10, 15, found.census.matrices)
    assert [Fraction(check["counted"]) for check in totals["checks"]] == [c.counted for c in found.census.checks]
    for options in ([], ["--json"], ["--to", "butson"], ["--to", "gap", "--count"]):
        assert "10" in run(*cell, *options, "-o", tmp_path / "list").stdout
        assert list(read_matrices(tmp_path / "list")) == matrices
    piped = run(*cell, "--to", "butson")
    assert len(piped.stdout.split()) == 10 and "10 classes" in piped.stderr
    assert "Leung" in run("enumerate", 7, 4).stdout


def test_the_command_refuses_before_it_works(tmp_path, monkeypatch):
    monkeypatch.delattr(_enumeration, "Enumerator")
    for options, cause in (
        (["-o", tmp_path / "missing/list"], "cannot be written"),
        (["-o", tmp_path / "same", "--store", tmp_path / "same"], "different files"),
        (["--count", "--to", "gap"], "--count"),
        (["--depth", 9], "depth"),
    ):
        result = run("enumerate", 8, 4, *options)
        assert result.exit_code == 2 and cause in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_list_that_is_not_shipped_points_to_the_enumeration():
    with pytest.raises(ValueError, match=r"enumerate_butson\(12, 6\)"):
        hadamard_matrices.butson_classes(12, 6)


def test_identify_names_the_classified_cell(rng):
    def cell(H):
        found = ComplexHadamardMatrix(scramble(H, rng)).identify(families=False).classified
        return found and found[:3]

    assert cell(hadamard_matrices["F3xF2xF2"]) == (12, 6, 8703)
    assert cell(hadamard_matrices.F7()) == (7, 7, 1)
    assert cell(hadamard_matrices.C6()) is cell(hadamard_families.F4_1(Fraction(1, 18))) is None
    assert literature.least_cell(12, 5)[:3] == (12, 10, 293123)
    assert "Lies in BH(4,8), which is classified, with 3 classes, in Butson Home" in run("identify", "F4_1(1/8)").stdout
    assert run_json("identify", "F4_1(1/8)")[0]["classified"]["classes"] == 3


def test_the_published_counts_add_up_to_the_total_of_butson_home():
    counts = (literature.published_count(*cell) for cell in itertools.product(range(1, 33), repeat=2))
    assert sum(count.classes for count in counts if count) == 6_815_584
