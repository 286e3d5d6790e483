"""The names that saved objects use for modules, classes and functions that have since moved.

A pickle of a class, a function or an instance of a user's subclass names its module, and release 1.0.0 pickled
everything in that way. ``install`` makes each old module importable, as a stand-in that finds its names on demand.
When you move or rename a module, class or function that a pickle can name, add it to the tables here.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any


def _current(module: str, name: str) -> Any:
    return getattr(import_module(f"{__package__}.{module}"), name)


def _unused(*arguments: Any) -> None:
    """Stands for a formula of a catalogue family, which is built afresh from its name."""


# Release 1.0.0 saved exact entries as a deferred call, of a method or of one of the next three functions.
def _same(held: Any) -> Any:
    from .exact.main_thread import Sealed
    from .exact.recipes import Exact

    if (source := vars(held).get("source")) is not None:
        source = Sealed(source)
    if roots := held.exponents():
        return Exact("exponents", roots, source=source)
    tolerance = held.units.tolerance
    return Exact("sage", (source or Sealed(held.matrix()), tolerance), True, tolerance, source)


def _derived(parent: Any, method: str, *arguments: Any) -> Any:
    return parent.then("kronecker" if method == "tensor_product" else method, *arguments)


def _quarter_turns(doubles: Any) -> Any:
    return _current("exact.recipes", "Exact")("axes", (doubles,))


def _exact(build: partial[Any], needs_sage: bool, tolerance: float | None = None) -> Any:
    from .exact.recipes import Entries, Exact

    if build.func is Entries.of_exponents:
        return Exact("exponents", build.args)
    if (pattern := getattr(build.func, "__self__", None)) is not None:
        return Exact("pattern", (tuple(pattern), list(map(tuple, build.args[0]))), True)
    return build()


class _Evidence:
    """Release 1.0.0 saved the question of a comparison as a call on its notion."""

    def __new__(cls, precision: Any, deviation: float, question: Any, *rest: Any) -> Any:
        name = question.args[0] if isinstance(question, partial) else question
        return _current("model.evidence", "Evidence")(precision, deviation, name, *rest)


class _Members:
    """What made the members of a family in release 1.0.0. ``HadamardFamily.__setstate__`` asks it for the family."""

    holds = draw = _unused

    def family(self, cls: Any, parameters: tuple[str, ...]) -> Any:
        state = vars(self)
        if "function" in state:
            return cls.from_function(state["function"], parameters)
        if "directions" in state:
            return cls.affine(state["base"], state["directions"])
        terms = state["_entries"], state["_relations"], state["_symbolic"]
        return cls.from_matrix(*_current("exact.functions", "of_terms")(parameters, *terms))


_FORMULAS = "_b6", "_evaluate", "_k6", "_k9", "_karlsson", "_l178", "_m6", "_t8b", "_x6", "is_identity"

# Each old module, the module that has its names now, and what stands for those that no longer exist.
MODULES: dict[str, tuple[str | None, dict[str, Any]]] = {
    "answers.automorphisms": ("equivalence.automorphisms", {}),
    "answers.certificates": ("equivalence.certificates", {}),
    "answers.comparison": ("equivalence.comparison", {"_are_equivalent": _unused}),
    "answers.construction": (None, {"_quarter_turns": _quarter_turns}),
    "answers.evidence": ("model.evidence", {"Evidence": _Evidence}),
    "answers.operations": ("equivalence.notions", {}),
    "answers.solving": (None, {"_group_order": "order", "_are_equivalent": "monomial"}),
    "answers.subject": ("model.matrix_data", {"Exact": _exact, "_same": _same, "_derived": _derived}),
    "answers.symmetries": ("equivalence.flags", {"_flags": "flags"}),
    "catalogue.family": ("family", {}),
    "catalogue.identification": ("recognition.lookup", {}),
    "catalogue.implicit": (None, dict.fromkeys(["_dilation", "_solved_letters"], _unused)),
    "catalogue.lists": ("catalogue.catalogues", {}),
    "catalogue.members": (
        "definitions.families",
        {"draw": _unused} | dict.fromkeys(["Affine", "Function", "Rational"], _Members),
    ),
    "catalogue.nonaffine": (None, dict.fromkeys(_FORMULAS, _unused)),
    "catalogue.rows": ("catalogue.constructions", {}),
    "classify.results": ("classification.results", {}),
    "classify.run": ("classification.run", {}),
    "classify.store": ("classification.store", {}),
    "core.search": ("core.pivot_search", {}),
    "definitions.directions": ("definitions.families", {}),
    "definitions.published": ("definitions.literature", {}),
    "discovery.census": ("enumeration.results", {}),
    "discovery.enumeration": ("enumeration.butson", {}),
    "discovery.finding": ("solver.run", {}),
    "discovery.findings": ("solver.results", {}),
    "exact.quadratic": ("exact.patterns", {}),
    "formats.exporting": ("formats.writing", {}),
    "recognition.matches": ("recognition.lookup", {}),
    "rigour.affine": ("deformation.affine_families", {}),
    "rigour.existence": ("certification.existence", {}),
    **dict.fromkeys(["answers", "classify", "discovery", "rigour"], (None, {})),
}
RENAMED = {"Subject": "MatrixData", "Found": "GroupData", "_subject_of": "_data_of"}


def _finder(old: str) -> Callable[[str], Any]:
    module, replaced = MODULES[old]

    def find(name: str) -> Any:
        if name in replaced:
            return replaced[name]
        if module is None or name.startswith("__"):
            raise AttributeError(f"module '{__package__}.{old}' has no attribute {name!r}")
        return _current(module, RENAMED.get(name, name))

    return find


def install() -> None:
    """Enter the stand-ins as imported already, so that ``classify`` stays the function and not the old package."""
    for old in MODULES:
        module = sys.modules[f"{__package__}.{old}"] = ModuleType(f"{__package__}.{old}")
        vars(module).update(__getattr__=_finder(old), __path__=[])
