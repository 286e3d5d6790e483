"""Only ``model/decision.py`` makes a numerical No."""

import pytest

from sage_chadamard import AmbiguousToleranceError, ClassStore, ComplexHadamardMatrix, classify, hadamard_families
from sage_chadamard.model import decision

QUESTIONS = {
    "group": lambda H, K: H.automorphisms(),
    "defect": lambda H, K: H.defect(),
    "comparison": lambda H, K: H.is_equivalent(K),
    "comparison up to ACT": lambda H, K: H.compare(K, "act"),
    "flags": lambda H, K: H.symmetries(),
    "Hermitian form": lambda H, K: H.hermitian_form(),
    "membership": lambda H, K: bool(hadamard_families.F8_5.membership(H)),
    "Dita": lambda H, K: H.dita_form(),
    "Kronecker": lambda H, K: H.kronecker_factors(),
    "circulant": lambda H, K: H.circulant_form(),
    "cocyclic": lambda H, K: H.is_cocyclic(),
}


def pair(decimals):
    return [ComplexHadamardMatrix(hadamard_families.S8_4.random_member(k).numpy().round(decimals)) for k in (1, 2)]


def forbid_every_no(monkeypatch):
    """No width counts as exhausted, and no moments as apart."""
    monkeypatch.setattr(decision, "_covers", lambda outcome, margin: False)
    monkeypatch.setattr(decision, "AT_ANY_PIVOT", 1e20)


@pytest.mark.parametrize("decimals", [16, 6])
@pytest.mark.parametrize("name", QUESTIONS)
def test_without_it_every_question_is_refused(name, decimals, monkeypatch):
    QUESTIONS[name](*pair(decimals))
    forbid_every_no(monkeypatch)
    with pytest.raises(AmbiguousToleranceError):
        QUESTIONS[name](*pair(decimals))


def test_without_it_the_look_up_and_the_store_rule_nothing_out(monkeypatch, tmp_path):
    H, K = pair(16)
    classify([K], store=tmp_path / "store.db")
    forbid_every_no(monkeypatch)
    assert {"F8", "V8", "BH(8,6)", "F8_5"} <= set(H.identify().undecided)
    with pytest.raises(AmbiguousToleranceError):
        ClassStore(tmp_path / "store.db").lookup(H)
