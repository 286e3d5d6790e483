"""Every entry of the catalogues is Hadamard, and has its published invariants."""

from itertools import combinations

import numpy as np
import pytest
from helpers.environment import needs_sage, table
from helpers.matrices import PAPER, TABLE_1

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices
from sage_chadamard.definitions import affine, implicit, known, named, nonaffine, stored
from sage_chadamard.definitions.families import Affine


@pytest.mark.sweep(40)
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


@pytest.mark.sweep(40)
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


@pytest.mark.sweep(25)
@needs_sage
@pytest.mark.parametrize("name", [name for name in hadamard_matrices if name not in TABLE_1 and "further" not in name])
def test_exact_entries_are_proved_hadamard(name):
    H = hadamard_matrices[name]
    assert H.automorphisms().proved == (H.is_exact() or H.existence is not None)


@pytest.mark.sweep(10)
@needs_sage
@pytest.mark.parametrize("name", [n for n in hadamard_matrices if (e := known.matrix(n).exact) and e.needs_sage])
def test_algebraic_entries_are_hadamard_in_their_field(name):
    """Building the field checks that. Proofs by isolation never build it, and rest on this test."""
    assert (exact := known.matrix(name).exact).entries() and not exact.lacks_field()


@pytest.mark.sweep(25)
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


FURTHER = [name for name in hadamard_matrices if "_further" in name]


@pytest.mark.sweep(10)
@pytest.mark.parametrize("name", FURTHER)
def test_further_solutions_are_new_classes_with_the_same_invariants(name):
    H, first = hadamard_matrices[name], hadamard_matrices[name.partition("_further")[0]]
    assert "sage_chadamard" in H.status and H.defect() == first.defect() and not H.is_equivalent(first, "act")
    assert len(FURTHER) == 172


def test_whatever_is_defined_in_code_is_in_the_index():
    defined = named.DEFINITIONS | affine.DEFINITIONS | nonaffine.DEFINITIONS | implicit.DEFINITIONS
    assert defined.keys() <= stored.index().keys()
