"""Special members and the symmetries of parameters, against a table and against every member of a grid."""

import math
import pickle
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import needs_sage, table
from helpers.matrices import dephase

from sage_chadamard import AmbiguousToleranceError, ComplexHadamardMatrix, HadamardFamily
from sage_chadamard import hadamard_families as families
from sage_chadamard import hadamard_matrices as matrices
from sage_chadamard.definitions.families import Affine
from sage_chadamard.family import definition_of

SMALL = [
    name
    for name in families
    if len(families[name].parameters) <= 2 and isinstance(definition_of(families[name]), Affine)
]


def counts(found):
    return " ".join(f"{order}:{count}" for order, count in sorted(Counter(x.order for x in found).items())) or "-"


def summary(family):
    special = family.special_members()
    classes = " ".join(str(point.order) for point in special.classes()) or "-"
    totals = special.generic.order(), family.parameter_symmetries().multiplicity
    return [*map(str, totals), counts(special.circles), counts(special.points), classes]


def shuffled(family, rng):
    """Permute and rephase the lines, with phases that depend on the parameters too."""
    definition, n = definition_of(family), family.n
    (exponents, q), lines = definition.base.exponents(), np.ix_(rng.permutation(n), rng.permutation(n))
    base, *steps = (
        np.array(x, int)[lines] + rng.integers(3, size=n) + rng.integers(3, size=(n, 1))
        for x in (exponents, *definition.steps)
    )
    return HadamardFamily.affine(ComplexHadamardMatrix.from_exponents(base, q), steps)


def predicted(special, point):
    def is_whole(turns):
        return abs(turns / special.period - round(turns / special.period)) < 1e-9

    circles = [c for c in special.circles if is_whole(sum(a * x for a, x in zip(c.coefficients, point)) - c.value)]
    points = [p for p in special.points if all(is_whole(x - y) for x, y in zip(p.parameters, point))]
    return max([special.generic_order, *(found.order for found in circles + points)])


def assert_predicts(family, steps):
    special = family.special_members()
    for point in product([Fraction(special.period * k, steps) for k in range(steps)], repeat=len(family.parameters)):
        assert family(*point).automorphisms().order() == predicted(special, point), point
    return special


@pytest.mark.sweep(6)
@pytest.mark.parametrize("name, row", [(name, row) for name, *row in table("special.tsv")], ids=lambda x: str(x)[:12])
def test_the_table(name, row, rng):
    assert summary(families[name]) == row == summary(shuffled(families[name], rng))


@pytest.mark.sweep(5)
@pytest.mark.parametrize("name", SMALL)
def test_each_member_of_a_grid_has_the_predicted_group(name, trials):
    family = families[name]
    q = family(*[0] * len(family.parameters)).butson_order()
    special = assert_predicts(family, math.lcm(q, trials(12, 48)) if family.parameters[1:] else 720)
    assert special.proved and special.verify()


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(24))
def test_random_planes_in_larger_families(seed):
    """Their directions may span only part of the lattice, or have denominators."""
    rng = np.random.default_rng(seed)
    whole = families[["F8_5", "F9_4", "D10_3", "S8_4", "F10_4", "H12_7"][seed % 6]]
    while np.linalg.matrix_rank(mix := rng.integers(-1, 2, size=(2, len(whole.parameters)))) < 2:
        pass
    steps = np.tensordot(mix * [[1], [1 + seed % 2]], definition_of(whole).steps.astype(int), 1)
    base = whole(*(Fraction(int(k), 4) for k in rng.integers(4, size=len(whole.parameters))))
    family = HadamardFamily.affine(base, steps / (1 + seed % 3 // 2))
    assert_predicts(family, 24)
    assert all(symmetry.verify() for symmetry in family.parameter_symmetries())


@pytest.mark.sweep(4)
@pytest.mark.parametrize("name", ["F4_1", "D6_1", "P7_1", "G10_1", "T_8_1_10", "SH_9_4_15", "SH_9_4_30", "N10_1"])
def test_an_orbit_is_all_the_members_of_one_class(name):
    family, steps = families[name], 7 * 60
    symmetries, start = family.parameter_symmetries(), Fraction(1, 7)
    key = family(start).canonical_key()
    same = [(t,) for k in range(steps) if family(t := Fraction(k, steps)).canonical_key() == key]
    assert symmetries.orbit(start) == same and len(same) == symmetries.multiplicity


def test_one_permutation_serves_every_member(rng):
    family = families.F6_2
    for symmetry in (symmetries := family.parameter_symmetries()):
        image = family(*symmetry(*(point := rng.random(2)))).numpy()[symmetry.rows][:, symmetry.columns]
        assert np.allclose(dephase(image), dephase(family(*point).numpy()))
    last = symmetries[-1]
    assert last.certificate.verify() and last.proved and last.verify() and len(symmetries.orbit(0.1, 0.23)) == 144
    last.rows = last.rows[::-1]
    assert not last.verify()


@pytest.mark.parametrize("name", ["F6_2", "P7_1"])
def test_a_base_that_is_not_butson(name):
    """Moving the base along the family only moves the answer."""
    family, shift = families[name], (0.1234567, 0.7654321)[: len(families[name].parameters)]
    moved = HadamardFamily.affine(family(*shift), definition_of(family).steps)
    special, exact = moved.special_members(), family.special_members()
    assert summary(moved) == summary(family) and not special.proved and special.tolerance < 1e-8 and special.verify()
    assert all(p.order == predicted(exact, np.add(p.parameters, shift)) for p in special.points)
    with pytest.raises(AmbiguousToleranceError, match="more digits"):
        HadamardFamily.affine(family(*shift).numpy().round(4), definition_of(family).steps).special_members()


def test_families_through_a_matrix():
    (family,) = matrices.F4().affine_families()
    assert [point.name for point in family.special_members().classes()] == ["F4", "H4"]


@needs_sage
def test_a_family_of_monomials_is_affine():
    family = HadamardFamily.from_matrix(families.F6_2.matrix())
    assert summary(family) == summary(families.F6_2) and family.special_members().proved
    assert summary(family.restricted(b=0)) == summary(families.F6_2.restricted(b=0))


def test_a_restriction_is_a_family(rng):
    line = families.F8_5.restricted(a=Fraction(1, 8), c=0, d=0, f=Fraction(1, 2))
    assert line.parameters == ("b",) and line(Fraction(1, 3)) == families.F8_5(
        *map(Fraction, ["1/8", "1/3", "0", "0", "1/2"])
    )
    assert assert_predicts(line, 48).proved and line(0.3) in line and line.generic_automorphisms().proved
    plane = families.K6_3.restricted(t3=0.1)
    assert plane(0.2, 0.3) == families.K6_3(0.2, 0.3, 0.1)
    for family in (line, plane):
        copy = pickle.loads(pickle.dumps(family))
        assert repr(copy) == repr(family) and copy.random_member(seed=1) == family.random_member(seed=1)


@pytest.mark.parametrize(
    "attempt, cause",
    [
        (lambda: families.F8_5.special_members(), r"restricted\(c=0, d=0, f=0\)"),
        (lambda: families.B6_1.parameter_symmetries(), "no such form.*restricted"),
        (lambda: families.F6_2.restricted(c=0), "no parameter c"),
        (lambda: families.F6_2.restricted(a=0, b=0), "leave one"),
        (lambda: families.F6_2.restricted(a="x"), "a must be a real number"),
        (lambda: families.F4_1.parameter_symmetries().orbit(0.1, 0.2), "give the parameters"),
        (lambda: families.F4_1.parameter_symmetries().orbit(math.nan), "real number"),
        (lambda: HadamardFamily.affine(matrices.F2(), [[[0, 0], [1, 1]]]).special_members(), "only rephases"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt()


def test_a_list_that_lacks_a_point_does_not_verify():
    special = families.F4_1.special_members()
    special.points.pop()
    assert not special.verify()


def test_results_are_saved():
    for result in (families.D6_1.special_members(), families.D6_1.parameter_symmetries()):
        assert repr(copy := pickle.loads(pickle.dumps(result))) == repr(result) and copy.proved


def test_the_command():
    text = run(
        "family",
        "F8_5",
        "--special",
        "--symmetries",
        *["--fix", "a=0", "--fix", "c=0", "--fix", "d=1/4", "--fix", "f=0"],
    ).stdout
    assert "b = 0" in text and "b -> b + 1/2" in text and "(proved)" in text
    (found,) = run_json("family", "F6_2", "--special", "--symmetries")
    assert [len(found["special"][kind]) for kind in ("circles", "points", "classes")] == [24, 72, 3]
    assert len(found["symmetries"]) == 144 and found["generic_order"] == 6
    assert "--fix" in run("family", "F8_5", "--special").stderr and "order 12" in run("family", "D6_1").stdout
    assert "F6_2" in run("family", "F6_3").stderr
