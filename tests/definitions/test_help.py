"""The help of each entry of the catalogues."""

import doctest
import pydoc

import pytest

from sage_chadamard import hadamard_families, hadamard_matrices


@pytest.mark.sweep(30)
@pytest.mark.parametrize("name", [*hadamard_matrices, *hadamard_families])
def test_every_entry_has_its_own_help(name):
    catalogue = hadamard_matrices if name in hadamard_matrices else hadamard_families
    text, entry = getattr(catalogue, name).__doc__, catalogue[name]
    assert name in text.partition("\n\n")[0] and "::\n\n    " in text and "EXAMPLES::" in text
    assert all(
        " ".join(words.split()) in " ".join(text.split()) for words in (entry.reference or "", entry.status or "")
    )


def test_the_help_shows_the_matrix():
    assert "0  0  1  2  2  1" in pydoc.render_doc(hadamard_matrices.S6)
    assert "u = d + 1/d is a root of u^2 -2*u -2" in hadamard_matrices.C6.__doc__


@pytest.mark.parametrize("name", ["S6", "C7B", "P7xS6", "Q11_second", "F6_2", "G6_4", "B6_1"])
def test_the_examples_in_the_help_run(name):
    text = getattr(hadamard_matrices if name in hadamard_matrices else hadamard_families, name).__doc__
    test = doctest.DocTestParser().get_doctest(text.replace("sage: ", ">>> "), {}, name, name, 0)
    assert doctest.DocTestRunner().run(test) == (0, text.count("sage: "))


@pytest.mark.slow
def test_sage_finds_the_help(sage):
    from sage.misc.sageinspect import sage_getdoc

    assert "Butson matrix S6" in sage_getdoc(hadamard_matrices.S6) and "family F6_2" in sage_getdoc(
        hadamard_families.F6_2
    )
