"""Pictures of matrices and families."""

import numpy as np
import pytest
from helpers.command import run
from helpers.matrices import instance

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices
from sage_chadamard.matrix import renamed

pytest.importorskip("matplotlib")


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


def test_a_name_in_a_picture_stays_text():
    H = renamed(hadamard_matrices.F2(), r"$\input{x}$ <b>&")
    assert H.plot()._repr_png_().startswith(b"\x89PNG")


def test_the_circles_of_a_family_are_drawn_where_the_group_is_larger():
    family = hadamard_families.SH_8_5_26
    axes, special = family.plot().axes[0], family.special_members()
    assert "proved" in axes.get_title() and sum(len(dots.get_offsets()) for dots in axes.collections) == 24
    ends = [line.get_xydata() for line in axes.lines]
    assert all(family(*start + 0.3183 * (end - start)).automorphisms().order() > 16 for start, end in ends)
    length = sum(np.hypot(*circle.coefficients) for circle in special.circles)
    assert np.isclose(sum(np.hypot(*end - start) for start, end in ends), length)


def test_a_sampled_picture_says_so_and_marks_the_catalogue():
    axes = hadamard_families.B6_1.plot(resolution=24).axes[0]
    (mark,) = (text for text in axes.texts if text.get_text() == "C6")
    assert "sampled" in axes.get_title() and axes.get_yticklabels()[mark.xy[1]].get_text() == "12"
    assert hadamard_matrices.C6().compare(ComplexHadamardMatrix(hadamard_families.B6_1(mark.xy[0]).numpy(), 1e-6))
