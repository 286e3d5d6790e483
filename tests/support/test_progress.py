"""The line that shows how far a long computation has come."""

import pytest

from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
from sage_chadamard.support import progress


@pytest.mark.parametrize("seconds, text", [(10, "[10 s, about 30 s left]"), (3000, "[50 min, about 2.5 h left]")])
def test_progress_gives_the_time_left(seconds, text, monkeypatch, capsys):
    clock = [0]
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    monkeypatch.setattr(progress, "has_audience", lambda: True)
    with progress.Progress("searching", 50), progress.Progress("counting", 400) as step:
        clock[0] = seconds
        step.reach(100)
    assert f"searching 0%, counting 25% {text}" in capsys.readouterr().err


def test_progress_is_shown_only_to_a_person(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_DELAY", 0)
    for audience in (False, True):
        monkeypatch.setattr(progress, "has_audience", lambda audience=audience: audience)
        ComplexHadamardMatrix(hadamard_matrices.BH28_2_278().numpy()).automorphisms()
        assert ("searching 0%" in capsys.readouterr().err) == audience
