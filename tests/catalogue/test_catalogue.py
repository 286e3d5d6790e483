import subprocess
import sys
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from helpers.environment import needs_sage, table
from helpers.matrices import PAPER, TABLE_1, assert_certifies, instance, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices
from sage_chadamard.definitions.families import Affine


@pytest.mark.parametrize("name", hadamard_matrices)
def test_entries_are_hadamard_to_double_precision(name):
    H = getattr(hadamard_matrices, name)()
    entries = H.numpy()
    assert np.abs(entries @ entries.conj().T - H.n * np.eye(H.n)).max() < 1e-13
    assert (
        H.is_exact() != ("solved" in (H.status or ""))
        and H.reference
        and H.name == name
        and name in dir(hadamard_matrices)
    )
    assert name not in PAPER or (H.status == PAPER[name].status and (H.status or "") in repr(H))


def test_unknown_names():
    with pytest.raises(KeyError, match="did you mean S6"):
        hadamard_matrices["s6"]
    with pytest.raises(KeyError):
        hadamard_families["T8C_3"]
    assert not hasattr(hadamard_matrices, "S7")


def test_constructions(rng):
    assert hadamard_matrices.Fourier(2, 3, 5).is_equivalent(hadamard_matrices.Fourier(30))
    assert not hadamard_matrices.Fourier([2, 4]).is_equivalent(hadamard_matrices.F8())
    assert [hadamard_matrices.PaleyII(q).n for q in (9, 13, 25, 81)] == [20, 28, 52, 164]
    assert hadamard_matrices.PaleyI(243).n == 244
    F2, F3 = hadamard_matrices.F2(), hadamard_matrices.F3()
    assert hadamard_matrices.Dita(F2, F3) == hadamard_matrices.F2xF3()
    a, b = rng.random(2)
    assert hadamard_matrices.Dita(F2, F3, [[0, 0, 0], [0, a, b]]).automorphisms().order() == 6
    assert hadamard_matrices.Dita(F2, [F2, F2], [[0, 0], [0, Fraction(1, 10**30)]]).automorphisms().order() == 16
    for bad in (
        lambda: hadamard_matrices.PaleyI(15),
        lambda: hadamard_matrices.PaleyII(7),
        lambda: hadamard_matrices.Walsh(12),
    ):
        with pytest.raises(ValueError, match="power"):
            bad()
    with pytest.raises(ValueError, match="blocks of one order"):
        hadamard_matrices.Dita(F2, [F2, F3])


@pytest.mark.parametrize("name", [name for name in TABLE_1 if name != "F71"])
def test_identify(name, rng):
    H = ComplexHadamardMatrix(scramble(instance(name).conj().T, rng).round(8))
    found = H.identify()
    assert name in [match.name for match in found]
    for match in found:
        assert_certifies(match.certificate, H, match.matrix, 1e-6)


def test_identify_gives_the_place_in_a_list(rng):
    classes = hadamard_matrices.butson_classes(14, 4)
    first = ComplexHadamardMatrix(scramble(classes[499], rng)).identify()[0]
    assert (first.name, first.number) == ("BH(14,4)#500", 500) and "numbered by sage_chadamard" in repr(first)
    assert hadamard_families["K6_3"].random_member(1).identify(families=False) == []
    assert [match.name for match in ComplexHadamardMatrix(scramble(hadamard_matrices["F17"], rng)).identify()] == [
        "F17"
    ]


@pytest.mark.parametrize("name, section, parameters, defect, order, haagerup", table("catalogue.tsv"))
def test_every_record_has_its_published_invariants(name, section, parameters, defect, order, haagerup):
    if name in hadamard_families:
        family = hadamard_families[name]
        H = family.random_member(seed=5)
        assert family.reference and len(family.parameters) * (1 + bool(family._family.radius)) == int(parameters)
    else:
        H = hadamard_matrices[name]
    K = ComplexHadamardMatrix(H.numpy())
    assert (K.defect(), K.automorphisms().order(), len(K.haagerup_set())) == (int(defect), int(order), int(haagerup))


@needs_sage
@pytest.mark.parametrize("name", [name for name in hadamard_matrices if name not in TABLE_1 and "further" not in name])
def test_exact_entries_are_proved_hadamard(name):
    H = hadamard_matrices[name]
    assert H.automorphisms().proved == (H.is_exact() or H.existence is not None)


@needs_sage
@pytest.mark.parametrize(
    "name", [name for name in hadamard_families if isinstance(hadamard_families[name]._family, Affine)]
)
def test_affine_families_are_proved_hadamard(name):
    # For all parameters at once: in each pair of rows, the columns that move alike must cancel among themselves.
    family = hadamard_families[name]._family
    entries = family.base.exact.entries()
    for i, k in combinations(range(family.order()), 2):
        terms = entries.units.products(entries.numbers[i], entries.conjugate().numbers[k]).tolist()
        moves = list(map(tuple, (family.steps[:, i] - family.steps[:, k]).T))
        assert all(entries.units.sum_vanishes([x for x, m in zip(terms, moves) if m == move]) for move in set(moves))


def test_further_solutions_are_new_classes_with_the_same_invariants():
    further = [name for name in hadamard_matrices if "_further" in name]
    for name in further:
        H, first = hadamard_matrices[name], hadamard_matrices[name.partition("_further")[0]]
        assert "sage_chadamard" in H.status and H.defect() == first.defect() and not H.is_equivalent(first, "act")
    assert len(further) == 172


def test_a_look_up_loads_only_its_own_order():
    code = "from sage_chadamard import *; from sage_chadamard.definitions import stored; import sys\n"
    code += "ComplexHadamardMatrix(hadamard_matrices.S9().numpy()).identify()\n"
    code += "print(stored._definitions.cache_info().currsize, 'sage' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["1", "False"]
