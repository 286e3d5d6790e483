"""Where the tests' files are, and which of Sage and GAP are installed."""

import shutil
import sys
from pathlib import Path

import pytest

from sage_chadamard.exact import runtime
from sage_chadamard.groups import session

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "tests/stored"


def _gap_command():
    """Return the system's GAP, or failing that the program inside passagemath."""
    if program := shutil.which("gap"):
        return [program]
    for folder in map(Path, sys.path):
        if (folder / "gap/gap").is_file():
            return [str(folder / "gap/gap"), "-l", str(folder / "gap")]
    return None


GAP = _gap_command()

needs_sage = pytest.mark.skipif(not runtime.has_sage(runtime.GROUPS), reason="needs Sage")
needs_gap = pytest.mark.skipif(session.backend() is None, reason="needs libgap or gappy")


def table(name):
    """Return the rows of a file in ``tests/data``, each as a list of strings."""
    lines = (ROOT / "tests/data" / name).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]
