"""``chadamard doctor``, and the other ways in which the package speaks of its own installation."""

import re
import shlex
import shutil
import subprocess
import sys
from importlib import metadata

import pytest
from helpers.command import COMMAND, run
from helpers.environment import ROOT, needs_gap, needs_sage

import sage_chadamard
from sage_chadamard.cli import doctor
from sage_chadamard.exact import runtime
from sage_chadamard.groups import session
from sage_chadamard.kernels import _kernels
from sage_chadamard.support.version import HOME, package_directory


def install_lines(text):
    return [shlex.split(line) for line in text.splitlines() if " pip install " in line]


@pytest.mark.slow
def test_a_sound_installation():
    result = run("doctor")
    assert result.exit_code == 0 and result.stdout.endswith("All checks passed.\n")
    assert f"{sage_chadamard.__version__}, in " in result.stdout and metadata.version("pynauty") in result.stdout
    assert bool(re.search(r"vector instructions +AVX", result.stdout)) == _kernels.has_avx2()
    assert ("Aut(S6): A6" in result.stdout) == (session.backend() is not None)


@needs_sage
@pytest.mark.slow
def test_sage_is_never_told_to_install_passagemath():
    assert not [word for line in install_lines(run("doctor").stdout) for word in line if "passagemath" in word]


def test_debians_sage_gets_the_install_line_of_the_manual(monkeypatch, tmp_path):
    (tmp_path / "EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr(doctor.sysconfig, "get_path", lambda name: tmp_path)
    monkeypatch.setattr(sys, "base_prefix", sys.prefix)
    monkeypatch.setenv("DOT_SAGE", str(tmp_path))
    assert doctor._missing("anything", ".").splitlines()[-1].strip() in (ROOT / "docs/install.md").read_text("utf-8")


def test_what_is_missing_gets_its_install_line(monkeypatch, tmp_path):
    monkeypatch.setattr(doctor.sysconfig, "get_path", lambda name: tmp_path)
    monkeypatch.setattr(runtime, "has_sage", lambda parts=(): False)
    monkeypatch.setattr(session, "backend", lambda: None)
    monkeypatch.setattr(doctor, "find_spec", lambda name: None)
    result = run("doctor")
    lines = install_lines(result.stdout)
    assert result.exit_code == 0 and all(line[:4] == [sys.executable, "-m", "pip", "install"] for line in lines)
    assert [line[-1] for line in lines[:-1]] == ["matplotlib", "scipy", "python-calamine", "dask[distributed]"]
    extra = re.search(r"^passagemath = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.DOTALL | re.MULTILINE)[1]
    assert lines[-1][4:] == re.findall(r'"(.*)"', extra) and "    make gappy\n" in result.stdout
    monkeypatch.setenv("CHADAMARD_GAP", "magma")
    assert "CHADAMARD_GAP asks for magma" in run("doctor").stdout


@pytest.mark.slow
def test_a_wrong_answer_or_a_crash_fails_and_the_rest_is_still_checked(monkeypatch):
    monkeypatch.setattr(doctor, "find_matrices", lambda *arguments, **options: [])
    monkeypatch.setattr(doctor, "count_butson", lambda n, q: 1 / 0)
    result = run("doctor")
    failures = [line for line in result.stdout.splitlines() if line.startswith("FAILED")]
    assert result.exit_code == 1 and "ZeroDivisionError" in failures[0] and failures[1].endswith("0, and not 1")
    assert "2 of the checks failed" in result.stdout and "ok      vectors unbiased" in result.stdout


def test_python_pip_and_the_command_have_one_version():
    version = sage_chadamard.__version__
    assert version == metadata.version("sage-chadamard") and run("--version").stdout.split()[-1] == version


@needs_gap
@pytest.mark.slow
def test_a_copy_of_the_gap_package_knows_that_version(plain_gap, tmp_path):
    copy = shutil.copytree(package_directory(), tmp_path / "chadamard")
    code = f'SetPackagePath("CHadamard", "{copy}");; Print(InstalledPackageVersion("CHadamard"));'
    assert plain_gap(code) == sage_chadamard.__version__


def test_a_source_folder_that_hides_the_installed_package_says_so(tmp_path):
    shutil.copytree(HOME, tmp_path / "sage_chadamard", ignore=shutil.ignore_patterns("*.so", "data", "__pycache__"))
    shutil.copytree(package_directory(), tmp_path / "gap")
    done = subprocess.run([*COMMAND, "aut", "S6"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "start from another folder" in done.stderr and "Traceback" not in done.stderr


def test_ctrl_c_while_the_command_is_imported(tmp_path):
    (tmp_path / "click.py").write_text("raise KeyboardInterrupt")
    done = subprocess.run(COMMAND, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")


def test_one_matrix_is_singular():
    assert run("classify", "F2").stdout.endswith("1 class of 1 matrix\n")
