import numpy as np
import pytest
from helpers.command import run
from helpers.environment import needs_gap
from helpers.matrices import instance

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices, paper_table
from sage_chadamard.matrix import renamed
from sage_chadamard.support.display import html_table, latex_structure

pytest.importorskip("matplotlib")


def test_names_stay_text():
    H = renamed(hadamard_matrices.F2(), r"$\input{x}$ <b>&")
    assert r"\$\textbackslash{}input\{x\}\$ <b>\&" in H._repr_latex_()
    assert "<td>&lt;b&gt;</td>" in html_table([["Name"], ["<b>"]])
    assert H.plot()._repr_png_().startswith(b"\x89PNG")
    assert latex_structure("2^10:PSL(5,2)xD8") == r"2^{10}:\mathrm{PSL}(5,2) \times \mathrm{D}_{8}"


def test_pictures_show_the_data():
    H = ComplexHadamardMatrix(instance("D6"))
    assert np.allclose(np.exp(2j * np.pi * H.plot().axes[0].images[0].get_array()), H.numpy())
    assert len(H.plot("orbits").axes[0].get_legend().get_texts()) == 2
    assert H.plot("haagerup").axes[0].collections[0].get_array().sum() == 30 * 30
    axes = hadamard_families["F4_1"].plot(resolution=16).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["16", "32", "96"]
    assert axes.lines[1].get_xdata().tolist() == [0, 0.25, 0.5, 0.75, 1]
    with pytest.raises(ValueError, match="fix all but one or two"):
        hadamard_families["F8_5"].plot()


@pytest.mark.parametrize(
    "arguments",
    [["F1", "--kind", "haagerup"], ["L14A", "--kind", "orbits"], ["K9_2", "--resolution", 8],
     ["D10_3", "--fix", "a=0", "--resolution", 4]],
)  # fmt: skip
def test_the_command_saves_pictures(arguments, tmp_path):
    assert run("plot", *arguments, "-o", tmp_path / "picture.png").exit_code == 0
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_only_the_whole_group_is_typeset_as_aut():
    H = hadamard_matrices.PaleyI(11)
    assert r"|\mathrm{Aut}(H)| = 95040" in H.automorphisms()._latex_()
    regular, generic = H.is_cocyclic(certificate=True)[1], hadamard_families.D6_1.generic_automorphisms()
    for group, word in ((regular, "subgroup"), (generic, "generic")):
        for text in (group._latex_(), group._repr_latex_()):
            assert "Aut" not in text and "| = 12" in text and word in text


@needs_gap
def test_the_table_of_families_is_typeset_as_generic():
    table = paper_table(2)
    assert r"Generic $|\mathrm{Aut}|$" in table._latex_() and "Generic |Aut|" in table._repr_html_()
