"""Finding and starting Sage, whether it is a full SageMath or a few passagemath distributions."""

from __future__ import annotations

import importlib
import logging
import sys
import threading
from functools import cache
from importlib.util import find_spec
from typing import Any

from ..support.errors import MissingDependencyError

_log = logging.getLogger(__name__)

INSTALL_HINT = (
    "run it inside SageMath, or install the passagemath extra from the source folder: pip install '.[passagemath]'"
)

# Each passagemath distribution must be initialised through its own module, as it has no sage.all.
ARITHMETIC = ("passagemath_modules", "passagemath_flint", "passagemath_pari")
GROUPS = ("passagemath_gap", "passagemath_groups")
IDEALS = ("passagemath_singular",)
GAP = ("passagemath_gap",)

_HOMES = {
    "NumberFields": "categories.number_fields",
    "pari": "libs.pari",
    "matrix": "matrix.constructor",
    "dumps": "misc.persist",
    "loads": "misc.persist",
    "ComplexBallField": "rings.complex_arb",
    "CDF": "rings.complex_double",
    "ComplexIntervalField": "rings.complex_interval_field",
    "ComplexField": "rings.complex_mpfr",
    "ZZ": "rings.integer_ring",
    "CyclotomicField": "rings.number_field.number_field",
    "NumberField": "rings.number_field.number_field",
    "PolynomialRing": "rings.polynomial.polynomial_ring_constructor",
    "AA": "rings.qqbar",
    "QQbar": "rings.qqbar",
    "QQ": "rings.rational_field",
    "RIF": "rings.real_mpfi",
    "SR": "symbolic.ring",
    "version": "version",
}


class _Names:
    """Stands for ``sage.all``, which passagemath lacks. Each name is imported from its module when it is used."""

    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(name)
        return getattr(importlib.import_module(f"sage.{_HOMES[name]}"), name)


sage = _Names()


@cache
def _entry_points(parts: tuple[str, ...]) -> tuple[str, ...]:
    if "sage.all" in sys.modules:
        return ("sage.all",)
    if all(find_spec(part) for part in parts):
        return parts
    return ("sage.all",) if find_spec("sage") and find_spec("sage.all") else ()


def has_sage(parts: tuple[str, ...] = ARITHMETIC) -> bool:
    """Say whether a full Sage, or these parts of passagemath, could be imported."""
    return bool(_entry_points(parts))


def is_main_thread() -> bool:
    """Say whether this is the one thread on which PARI and GAP may run."""
    return threading.current_thread() is threading.main_thread()


def require_main_thread(purpose: str) -> None:
    """Raise ``RuntimeError`` on any other thread, in place of the crash that would follow."""
    if not is_main_thread():
        raise RuntimeError(f"{purpose} would crash Sage on any thread but the main one; ask for it there")


def require_sage(purpose: str, parts: tuple[str, ...] = ARITHMETIC) -> None:
    """Import Sage, or raise ``MissingDependencyError`` with what it was needed for and how to install it."""
    if not has_sage(parts):
        raise MissingDependencyError(f"{purpose} needs Sage: {INSTALL_HINT}")
    for module in ("sage.all",) if "sage.all" in sys.modules else _entry_points(parts):
        if module not in sys.modules:
            require_main_thread(f"starting Sage for {purpose}")
            _log.info("importing %s for %s", module, purpose)
        importlib.import_module(module)


def is_sage_object(value: Any) -> bool:
    """Say whether a value is Sage's, without importing Sage."""
    return type(value).__module__.startswith("sage.")


def is_sage_matrix(value: Any) -> bool:
    """Say whether a value is a Sage matrix, without importing Sage."""
    return is_sage_object(value) and hasattr(value, "nrows")


def sage_matrix(ring: Any, rows: list[list[Any]]) -> Any:
    """Return a Sage matrix over a ring. Sage must have been started."""
    return sage.matrix(ring, rows)


def double_matrix(rows: list[list[complex]]) -> Any:
    """Return a Sage matrix over the complex doubles, CDF."""
    require_sage("a Sage matrix")
    return sage.matrix(sage.CDF, rows)


def show_in_sage(picture: Any) -> bool:
    """Hand a picture to Sage's terminal or notebook, and return whether one of them is running."""
    if (output := sys.modules.get("sage.repl.rich_output.display_manager")) is None:
        return False
    manager = output.get_display_manager()
    if is_running := manager.types.OutputImagePng in manager.supported_output():
        manager.display_immediately(picture)
    return is_running


def displayable_bases() -> tuple[type, ...]:
    """Return the class that Sage's terminal wants a picture to derive from, if that may be running."""
    if "sage.repl.rich_output.display_manager" not in sys.modules:
        return ()
    return (importlib.import_module("sage.structure.sage_object").SageObject,)
