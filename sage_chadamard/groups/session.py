"""One GAP session behind one small interface: call a function of the GAP package, and get plain data back."""

from __future__ import annotations

import json
import logging
import os
import shutil
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..core.graph import Permutation
from ..exact import runtime
from ..exact.main_thread import on_main_thread
from ..support.errors import GapError, MissingDependencyError
from ..support.forking import forked
from ..support.version import package_directory
from .syntax import Code, group_code, literal

_log = logging.getLogger(__name__)

BACKEND_VARIABLE = "CHADAMARD_GAP"


def backend() -> str | None:
    """Return ``"libgap"`` or ``"gappy"``, whichever is installed, without starting it."""
    present = {"libgap": runtime.has_sage(runtime.GAP), "gappy": find_spec("gappy") is not None}
    wanted = os.environ.get(BACKEND_VARIABLE)
    return next((name for name in present if present[name] and wanted in (None, "", name)), None)


@cache
def _evaluator() -> Callable[[str], Any]:
    runtime.require_main_thread("starting GAP")
    _log.info("starting GAP through %s", backend())
    if backend() == "libgap":
        runtime.require_sage("GAP", runtime.GAP)
        from sage.libs.gap.libgap import libgap as gap
    elif backend() == "gappy":
        if root := os.environ.get("GAP_ROOT") or _system_gap_root():
            os.environ["GAP_ROOT"] = root
        from gappy import gap
    else:
        raise MissingDependencyError(f"this needs GAP: {runtime.INSTALL_HINT}")
    gap.eval(f'SetPackagePath("CHadamard", {literal(str(package_directory()))})')
    if str(gap.eval('LoadPackage("CHadamard", false)')) != "true":
        raise MissingDependencyError("GAP cannot load the CHadamard package: it needs GAP 4.11 or later with SmallGrp")
    return gap.eval


def _system_gap_root() -> str | None:
    if (program := shutil.which("gap")) is None:
        return None
    home = Path(program).resolve().parent
    roots = [str(root) for root in (home, home.parent / "lib/gap", home.parent / "share/gap") if root.is_dir()]
    return next((root for root in roots if (Path(root) / "lib/init.g").exists()), None)


def gap_object(code: str) -> Any:
    """Evaluate GAP code, starting GAP if need be, and return the result as libgap or gappy holds it."""
    return _evaluator()(str(code))


def in_interface(gap: Any, code: str) -> Any:
    """Evaluate code in Sage's ``gap`` or in gappy's, which would take a call on a string for a GAP string."""
    return gap(str(code)) if runtime.is_sage_object(gap) else gap.eval(str(code))


@on_main_thread
def call(function: str, *arguments: Any) -> Any:
    """Call a GAP function whose result consists of integers, strings, booleans, ``fail``, lists and records."""
    code = f"CHadamardJson({function}({', '.join(map(literal, arguments))}))"
    evaluate = _evaluator()
    _log.info("GAP: %s", function)
    try:
        answer = str(evaluate(code))
    except Exception as error:  # libgap and gappy each have their own, and cysignals has one for a crash
        raise GapError(f"GAP failed in {function}: {' '.join(str(error).split())}") from None
    return json.loads(answer)


@on_main_thread
def call_within(seconds: float, function: str, *arguments: Any) -> Any:
    """As ``call``, but raise ``TimeoutError`` after ``seconds``.

    GAP runs in a forked copy of this process: interrupting it in place can leave its heap corrupt.
    """
    _evaluator()

    def work() -> list[Any]:
        try:
            return [call(function, *arguments), None]
        except GapError as error:
            return [None, str(error)]

    try:
        result, complaint = forked(work, "GAP", seconds)
    except ChildProcessError:
        raise GapError(f"GAP crashed in {function}, or ran out of memory") from None
    if complaint is not None:
        raise GapError(complaint)
    return result


def is_gap_object(value: Any) -> bool:
    """Say whether a value is libgap's or gappy's, without importing either."""
    return type(value).__module__.startswith(("sage.libs.gap.", "gappy."))


def cyclotomic_terms(matrix: Any) -> Any:
    """Return each entry of a GAP matrix as [conductor, [[exponent, numerator, denominator], ...]], or ``None``."""
    return json.loads(str(gap_object("CHadamardJson")(gap_object("CHadamardCyclotomicTerms")(matrix))))


def swapping_involution(generators: list[Permutation], order: int, swap: Permutation) -> Permutation | None:
    """Return an involution in the group's coset through ``swap``, or ``None`` if there is none."""
    found = call("CHadamardSwappingInvolution", group_code(generators), order, Code.permutation(swap), len(swap) // 2)
    return None if found is None else [image - 1 for image in found]


def regular_cycle(generators: list[Permutation], order: int, n: int, seconds: float) -> Permutation | None:
    """Return an element that is an n-cycle on the rows and on the columns, or ``None`` if there is none."""
    found = call_within(seconds, "CHadamardRegularCycle", group_code(generators), order, n)
    return None if found is None else [image - 1 for image in found]


def regular_subgroup(generators: list[Permutation], order: int, n: int, seconds: float) -> list[Permutation] | None:
    """Return generators of a subgroup that is regular on the rows and on the columns, or ``None`` if there is none."""
    found = call_within(seconds, "CHadamardRegularSubgroup", group_code(generators), order, n)
    return None if found is None else [[image - 1 for image in images] for images in found]
