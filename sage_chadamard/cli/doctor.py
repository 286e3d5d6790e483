"""The command ``doctor``: what is installed, what is missing, and whether a few known answers come out right."""

from __future__ import annotations

import os
import platform
import shlex
import sqlite3
import sys
import sysconfig
from collections.abc import Callable, Iterator
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

import click
import numpy as np

from ..catalogue.catalogues import hadamard_matrices
from ..enumeration.butson import count_butson
from ..exact import runtime
from ..groups import session
from ..kernels import _kernels
from ..matrix import ComplexHadamardMatrix
from ..solver.run import find_matrices
from ..support.version import HOME, VERSION, package_directory
from .common import main, say

_SAGE_PARTS = runtime.ARITHMETIC + runtime.GROUPS + runtime.IDEALS
_INSTRUCTIONS = {"portable": "none (portable C)", "popcnt": "POPCNT", "avx2": "AVX2", "avx512": "AVX-512"}

# The module, what pip calls it, and what it is for.
_OPTIONAL = [
    ("matplotlib", "matplotlib", "pictures"),
    ("scipy", "scipy", "reading .mat files"),
    ("python_calamine", "python-calamine", "reading spreadsheets"),
    ("distributed", "dask[distributed]", "running on a cluster"),
]


def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "of unknown version"


def _missing(purpose: str, *packages: str) -> str:
    """Debian protects its Python from pip. Its Sage gives pip a folder of its own, ``DOT_SAGE``, for the user."""
    is_protected = sys.prefix == sys.base_prefix and Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
    pip = ["sage", "-pip"] if is_protected and "DOT_SAGE" in os.environ else [sys.executable, "-m", "pip"]
    flags = ["--user", "--break-system-packages"] if is_protected else []
    return f"missing, and needed for {purpose}. To install it:\n    {shlex.join([*pip, 'install', *flags, *packages])}"


def _passagemath() -> list[str]:
    """Return what the extra of this name installs. A line that lists it works without the source folder."""
    try:
        return [line.partition(";")[0] for line in metadata.requires("sage-chadamard") or () if '"passagemath"' in line]
    except metadata.PackageNotFoundError:
        return [".[passagemath]"]


def _outcome(question: Callable[[], object]) -> str:
    """A broken installation may raise anything, and the other lines are still wanted."""
    try:
        return str(question())
    except Exception as error:
        return f"{type(error).__name__} ({error})"


def _sage() -> str:
    if not runtime.has_sage(_SAGE_PARTS):
        return _missing("Sage groups, exact forms and proofs in number fields", *_passagemath())
    is_passagemath = find_spec(runtime.GAP[0]) is not None
    return f"{'passagemath' if is_passagemath else 'SageMath'} {runtime.sage.version}"


def _gap() -> str:
    if (backend := session.backend()) is not None:
        return f"{_outcome(lambda: session.gap_object('GAPInfo.Version'))}, through {backend}"
    if wanted := os.environ.get(session.BACKEND_VARIABLE):
        return f"missing: the variable {session.BACKEND_VARIABLE} asks for {wanted}, which is not installed"
    gappy = "To use the system's GAP instead, run in the source folder:\n    make gappy"
    return f"missing, and needed for the structure of a group. It comes with Sage. {gappy}"


def _installed() -> Iterator[tuple[str, str]]:
    best = _kernels.limit_instructions(len(_kernels.INSTRUCTIONS) - 1)  # with no limit, it returns the best there are
    yield "sage_chadamard", f"{VERSION}, in {HOME}"
    yield "Python", f"{platform.python_version()}, on {platform.system()} {platform.machine()}"
    yield "numpy", np.__version__
    yield "pynauty", _version("pynauty")
    yield "SQLite", sqlite3.sqlite_version
    yield "vector instructions", _INSTRUCTIONS[_kernels.INSTRUCTIONS[best]]
    for module, package, purpose in _OPTIONAL:
        yield package, _version(module) if find_spec(module) else _missing(purpose, package)
    yield "Sage", _sage()
    yield "GAP", _gap()
    yield "our GAP package", str(package_directory())


def _order(name: str, decimals: int | None = None) -> int:
    matrix = hadamard_matrices[name]
    if decimals is not None:
        matrix = ComplexHadamardMatrix(matrix.numpy().round(decimals))
    return matrix.automorphisms().order()


def _checks() -> Iterator[tuple[str, Callable[[], object], object]]:
    """Yield what is computed, how, and its known value. Between them they run each compiled kernel."""
    yield "|Aut| of S6", lambda: _order("S6"), 360
    yield "|Aut| of F8", lambda: _order("F8"), 256
    yield "|Aut| of C7A, rounded to six decimals", lambda: _order("C7A", 6), 168
    yield "|Aut| of PaleyI(67)", lambda: _order("PaleyI(67)"), 150348
    yield "classes of BH(8,4)", lambda: count_butson(8, 4).classes, 15
    yield "classes of order 5 that a search finds", lambda: len(find_matrices(5, starts=20, seed=1)), 1
    yield "vectors unbiased to I and F5", lambda: len(hadamard_matrices.F5().unbiased_vectors()), 20
    if session.backend() is not None:
        yield "GAP's name for Aut(S6)", lambda: hadamard_matrices.S6().automorphisms().structure(), "A6"
    if runtime.has_sage(_SAGE_PARTS):
        yield "order of the Sage group of C6", lambda: hadamard_matrices.C6().automorphism_group().order(), 12
        yield "determinant of F3, to the 4th power", lambda: hadamard_matrices.F3().matrix().det() ** 4, 729


@main.command()
def doctor() -> None:
    """Show what is installed and what is missing, and check some known answers. The exit status is 1 if one fails."""
    for name, text in _installed():
        say(f"{name:<21}{text}")
    say("")
    failures = 0
    for name, question, known in _checks():
        is_right = (answer := _outcome(question)) == str(known)
        say(f"ok      {name}: {answer}" if is_right else f"FAILED  {name}: {answer}, and not {known}")
        failures += not is_right
    say(f"\n{failures} of the checks failed. Do not trust this installation." if failures else "\nAll checks passed.")
    raise click.exceptions.Exit(1 if failures else 0)
