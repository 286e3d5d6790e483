"""Results as LaTeX and HTML."""

import re

from helpers.matrices import scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices
from sage_chadamard.matrix import renamed
from sage_chadamard.support.display import html_table, latex_structure


def test_names_stay_text():
    H = renamed(hadamard_matrices.F2(), r"$\input{x}$ <b>&")
    assert r"\$\textbackslash{}input\{x\}\$ <b>\&" in H._repr_latex_()
    assert "<td>&lt;b&gt;</td>" in html_table([["Name"], ["<b>"]])
    assert latex_structure("2^10:PSL(5,2)xD8") == r"2^{10}:\mathrm{PSL}(5,2) \times \mathrm{D}_{8}"


def test_only_the_whole_group_is_typeset_as_aut():
    H = hadamard_matrices.PaleyI(11)
    assert r"|\mathrm{Aut}(H)| = 95040" in H.automorphisms()._latex_()
    regular, generic = H.is_cocyclic(certificate=True)[1], hadamard_families.D6_1.generic_automorphisms()
    for group, word in ((regular, "subgroup"), (generic, "generic")):
        for text in (group._latex_(), group._repr_latex_()):
            assert "Aut" not in text and "| = 12" in text and word in text


def test_a_family_typesets_as_its_matrix():
    assert "1 & i t & -1 & -i t" in hadamard_families.F4_1._latex_()
    assert "G6" in hadamard_families.G6_4._repr_latex_()


def test_a_proved_certificate_shows_no_floats(rng):
    h = hadamard_matrices
    roots, algebraic = h.F6().compare(h.F2xF3()).certificate, h.C7A().compare(h.C7A().dephased()).certificate
    rephased = h.F3().compare(ComplexHadamardMatrix.from_exponents([[1, 1, 1], [0, 5, 10], [0, 10, 5]], 15)).certificate
    for certificate in (roots, algebraic, rephased):
        assert not certificate.proved or not re.search(r"\d\.\d", certificate._latex_())
    assert r"\zeta_{15}" in rephased._latex_() and "h_" not in roots._latex_()
    assert re.search(r"\d\.\d", h.F3().compare(scramble(h.F3(), rng)).certificate._latex_())
