"""Loading the pickles of release 1.0.0, which name private modules, classes and functions as they then were."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .catalogue import catalogues
from .exact.entries import Entries
from .exact.functions import of_terms
from .exact.main_thread import Sealed
from .exact.recipes import Exact
from .family import HadamardFamily
from .recognition.lookup import Identification


def _unused(*arguments: Any) -> None:
    """Stands for a formula of a catalogue family, which is built afresh from its name."""


def _same(held: Entries) -> Exact:
    if (source := vars(held).get("source")) is not None:
        source = Sealed(source)
    if roots := held.exponents():
        return Exact("exponents", roots, source=source)
    tolerance = held.units.tolerance
    return Exact("sage", (source or Sealed(held.matrix()), tolerance), True, tolerance, source)


def _derived(parent: Exact, method: str, *arguments: Any) -> Exact:
    return parent.then("kronecker" if method == "tensor_product" else method, *arguments)


def _quarter_turns(doubles: Any) -> Exact:
    return Exact("axes", (doubles,))


def _exact(build: partial[Any], needs_sage: bool, tolerance: float | None = None) -> Exact:
    """The recipe was a deferred call, of one of the three functions above or of a method."""
    if build.func is Entries.of_exponents:
        return Exact("exponents", build.args)
    if (pattern := getattr(build.func, "__self__", None)) is not None:
        return Exact("pattern", (tuple(pattern), list(map(tuple, build.args[0]))), True)
    return build()


class _Members:
    """The object that made the members of a family."""

    holds = draw = _unused
    base: Any
    directions: Any
    function: Callable[..., Any]


class _Affine(_Members):
    def family(self, parameters: tuple[str, ...]) -> HadamardFamily:
        return HadamardFamily.affine(self.base, self.directions)


class _Function(_Members):
    def family(self, parameters: tuple[str, ...]) -> HadamardFamily:
        return HadamardFamily.from_function(self.function, parameters)


class _Rational(_Members):
    def family(self, parameters: tuple[str, ...]) -> HadamardFamily:
        state = vars(self)
        return HadamardFamily.from_matrix(
            *of_terms(parameters, state["_entries"], state["_relations"], state["_symbolic"])
        )


def _family_state(state: dict[str, Any]) -> dict[str, Any]:
    if state.get("reference"):
        return vars(catalogues.family_named(state["name"]))
    public = {name: value for name, value in state.items() if not name.startswith("_")}
    return vars(state["_member"].family(state["parameters"])) | public


NAMES: dict[str, dict[str, Any]] = {
    "answers.data": {"Exact": _exact, "_same": _same, "_derived": _derived},
    "answers.construction": {"_quarter_turns": _quarter_turns},
    "answers.solving": {"_group_order": "order", "_are_equivalent": "monomial"},
    "answers.symmetries": {"_flags": "flags"},
    "catalogue.family": {"state": _family_state},
    "catalogue.identification": {"Identification": Identification},
    "catalogue.members": {"Affine": _Affine, "Function": _Function, "Rational": _Rational, "draw": _unused},
    "catalogue.implicit": dict.fromkeys(["_dilation", "_solved_letters"], _unused),
    "catalogue.nonaffine": dict.fromkeys(
        ["_b6", "_evaluate", "_k6", "_k9", "_karlsson", "_l178", "_m6", "_t8b", "_x6", "is_identity"], _unused
    ),
}
