"""What a Sage user types first: help, pictures, GAP objects, typeset results and the mass formula."""

import doctest
import itertools
import pydoc
import re

import numpy as np
import pytest
from helpers.environment import needs_gap
from helpers.matrices import scramble

from sage_chadamard import ComplexHadamardMatrix, HadamardFamily, hadamard_families, hadamard_matrices, paper_table


@pytest.fixture
def sage():
    return pytest.importorskip("sage.all")


def test_every_entry_has_its_own_help():
    for catalogue in (hadamard_matrices, hadamard_families):
        for name in catalogue:
            text, entry = getattr(catalogue, name).__doc__, catalogue[name]
            assert name in text.partition("\n\n")[0] and "::\n\n    " in text and "EXAMPLES::" in text
            assert all(
                " ".join(words.split()) in " ".join(text.split())
                for words in (entry.reference or "", entry.status or "")
            )
    assert "0  0  1  2  2  1" in pydoc.render_doc(hadamard_matrices.S6)
    assert "u = d + 1/d is a root of u^2 -2*u -2" in hadamard_matrices.C6.__doc__


@pytest.mark.parametrize("name", ["S6", "C7B", "P7xS6", "Q11_second", "F6_2", "G6_4", "B6_1"])
def test_the_examples_in_the_help_run(name):
    text = getattr(hadamard_matrices if name in hadamard_matrices else hadamard_families, name).__doc__
    test = doctest.DocTestParser().get_doctest(text.replace("sage: ", ">>> "), {}, name, name, 0)
    assert doctest.DocTestRunner().run(test) == (0, text.count("sage: "))


def test_sage_finds_the_help(sage):
    from sage.misc.sageinspect import sage_getdoc

    assert "Butson matrix S6" in sage_getdoc(hadamard_matrices.S6) and "family F6_2" in sage_getdoc(
        hadamard_families.F6_2
    )


def test_a_family_typesets_as_its_matrix():
    assert "1 & i t & -1 & -i t" in hadamard_families.F4_1._latex_()
    assert "G6" in hadamard_families.G6_4._repr_latex_()


@pytest.mark.parametrize("name", ["F4_1", "F6_2", "D6_1", "P7_1", "H12_7"])
def test_a_pattern_gives_the_members(name, sage, rng):
    family = hadamard_families[name]
    again, turns = HadamardFamily.from_matrix(family.matrix()), rng.random(len(family.parameters)).tolist()
    assert again.parameters == family.parameters and np.allclose(again(*turns), family(*turns))
    assert again.matrix() == sage.matrix(family) and r"\begin{array}" in again._latex_()


def test_patterns_of_other_families(sage):
    assert hadamard_families.B6_1.matrix().base_ring().variable_names() == ("x", "y", "z")
    with pytest.raises(ValueError, match="no pattern"):
        hadamard_families.G6_4.matrix()


def test_pictures_reach_the_terminal(sage, monkeypatch):
    from matplotlib.figure import Figure
    from sage.repl.rich_output import get_display_manager
    from sage.repl.rich_output.backend_ipython import BackendIPythonCommandline

    launched = []
    monkeypatch.setattr(BackendIPythonCommandline, "install", lambda self, **options: None)
    monkeypatch.setattr(
        BackendIPythonCommandline, "launch_viewer", lambda self, file, text: launched.append(file) or ""
    )
    manager, H = get_display_manager(), hadamard_matrices.S6()
    before = manager.switch_backend(BackendIPythonCommandline())
    try:
        figure = sage.plot(H, figsize=4)
        manager.displayhook(H.plot())
        figure.show()
    finally:
        manager.switch_backend(before)
    assert isinstance(figure, Figure) and figure.get_figwidth() == 4 and len(launched) == 2
    assert all(open(file, "rb").read(4) == b"\x89PNG" for file in launched)  # noqa: SIM115


@pytest.mark.parametrize("name", ["S6", "H4", "C7A", "N10A"])
def test_libgap_gives_the_matrix(name, sage):
    H = hadamard_matrices[name]
    M = sage.libgap(H)
    assert H.n * M**0 == M * M.ComplexConjugate().TransposedMat()
    assert np.allclose(np.array([[complex(x) for x in row] for row in M.sage()]), H)


def test_entries_that_gap_cannot_hold(sage):
    for H in (hadamard_matrices.C6(), hadamard_families.F4_1(0.1234567)):
        with pytest.raises(ValueError, match="cyclotomic"):
            sage.libgap(H)


def test_gap_gives_the_group_and_its_elements_act(sage):
    H = hadamard_matrices.D6()
    A = H.automorphisms()
    assert sage.gap(A).Size() == 60 == sage.libgap(A).Size() and sage.gap(H).Length() == 6
    for element in sage.libgap(A).Elements():
        X, Y = A.monomial_pair(element)
        assert np.allclose(X @ H.numpy() @ Y.conj().T, H)
    for wrong in ("(1,13)", "(1,7)", "[1,2]"):
        with pytest.raises(ValueError, match="expected a permutation"):
            A.monomial_pair(sage.libgap.eval(wrong))


def test_a_proved_certificate_shows_no_floats(rng):
    h = hadamard_matrices
    roots, algebraic = h.F6().compare(h.F2xF3()).certificate, h.C7A().compare(h.C7A().dephased()).certificate
    rephased = h.F3().compare(ComplexHadamardMatrix.from_exponents([[1, 1, 1], [0, 5, 10], [0, 10, 5]], 15)).certificate
    for certificate in (roots, algebraic, rephased):
        assert not certificate.proved or not re.search(r"\d\.\d", certificate._latex_())
    assert r"\zeta_{15}" in rephased._latex_() and "h_" not in roots._latex_()
    assert re.search(r"\d\.\d", h.F3().compare(scramble(h.F3(), rng)).certificate._latex_())


@needs_gap
def test_structures_are_typeset_in_html():
    html = paper_table(2)._repr_html_()
    assert "<td>2 × D<sub>8</sub></td>" in html and "<td>2<sup>3</sup></td>" in html and "<td>F4_1</td>" in html


def count_matrices(n, q):
    rows = np.exp(2j * np.pi / q * np.array(list(itertools.product(range(q), repeat=n))))
    orthogonal = np.abs(rows @ rows.conj().T) < 1e-9

    def extensions(allowed, missing):
        if missing == 1:
            return int(allowed.sum())
        return sum(extensions(allowed & orthogonal[k], missing - 1) for k in np.flatnonzero(allowed))

    # Every first row has as many extensions, by rephasing the columns.
    return len(rows) * extensions(orthogonal[0], n - 1)


@pytest.mark.parametrize(
    "q, names", [(2, ["F2"]), (6, ["F2"]), (3, ["F3"]), (6, ["F3"]), (2, ["H4"]), (4, ["H4", "F4"]), (3, ["S6"])]
)
def test_class_sizes_sum_to_the_number_of_matrices(q, names):
    matrices = [hadamard_matrices[name] for name in names]
    assert sum(H.automorphisms().class_size(q) for H in matrices) == count_matrices(matrices[0].n, q)


def test_class_size_needs_roots_of_unity():
    assert hadamard_matrices.F3().automorphisms().class_size() == count_matrices(3, 3)
    for H, q, cause in ((hadamard_matrices.C6(), None, "only a Butson"), (hadamard_matrices.F3(), 4, "multiple of 3")):
        with pytest.raises(ValueError, match=cause):
            H.automorphisms().class_size(q)
