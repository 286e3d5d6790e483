"""Exact entries as the recipe that builds them, since most answers need none and some cost a number field."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..support.saving import Fields, saved_by
from . import intake, monomials
from .entries import Entries
from .fields import FieldUnits, embedded_field
from .main_thread import Sealed
from .patterns import AlgebraicPhase, Pattern
from .runtime import require_main_thread, require_sage, sage
from .units import Undecided

_log = logging.getLogger(__name__)


def _on_axes(entries: np.ndarray) -> Entries:
    return Entries.of_exponents(np.rint(np.angle(entries) * 2 / math.pi).astype(int), 4)


def _of_sage(matrix: Sealed, tolerance: float | None) -> Entries:
    if (entries := intake.exact_entries(matrix.opened(), tolerance)) is None:
        raise Undecided
    return entries


def _of_pattern(pattern: tuple[Any, ...], constants: list[tuple[Any, ...]]) -> Entries:
    return Pattern(*pattern).exact([AlgebraicPhase(*constant) for constant in constants])


def _of_sums(q: int, sums: list[list[tuple[int, int, int]]], places: np.ndarray) -> Entries:
    """Each sum lists an exponent of the q-th root, a numerator and a denominator for each term, and has modulus 1."""
    require_sage("a sum of roots of unity")
    field = sage.CyclotomicField(q)
    units = FieldUnits(embedded_field(field), field)
    numbers = [units.number(sum(field.gen() ** k * a / b for k, a, b in terms)) for terms in sums]
    return Entries(units, np.array(numbers)[places])


# Saved objects name these steps, so none may be renamed or given other arguments.
_STEPS: dict[str, Callable[..., Entries]] = {
    "exponents": Entries.of_exponents,
    "axes": _on_axes,
    "sage": _of_sage,
    "cyclotomic": _of_sums,
    "pattern": _of_pattern,
    "form": monomials.entries,
    "transpose": Entries.transpose,
    "conjugate": Entries.conjugate,
    "power": Entries.power,
    "permuted": Entries.permuted,
    "dephased": Entries.dephased,
    "circulant": Entries.circulant,
    "times": Entries.times,
    "kronecker": lambda outer, inner: outer.block_product([inner] * len(outer.numbers)),
    "blocks": lambda outer, *blocks: outer.block_product(blocks),
}


@dataclass(slots=True, eq=False, repr=False)
class Exact:
    """A step and its arguments, some of them recipes.

    ``tolerance`` is set for entries that are only precise. ``source`` is the Sage matrix that they came from, if any.
    """

    step: str
    arguments: tuple[Any, ...]
    needs_sage: bool = False
    tolerance: float | None = None
    source: Sealed | None = None
    _entries: Entries | None = None
    _token: bytes | None = None

    def then(self, step: str, *arguments: Any) -> Exact:
        """Return the recipe that takes one more of the ``_STEPS``. Nothing is computed yet."""
        parts = [self, *(argument for argument in arguments if isinstance(argument, Exact))]
        tolerance = max(part.tolerance or 0 for part in parts) or None
        return Exact(step, (self, *arguments), any(part.needs_sage for part in parts), tolerance)

    def degrees(self) -> set[tuple[object, int]]:
        """Return the fields that the entries are made from, each as a label and an estimate of its degree."""
        if self.step == "pattern":
            polynomials = frozenset(constant[0] for constant in self.arguments[1])
            return {(polynomials, 2 * max(map(len, polynomials), default=2) - 2)}
        if self.step == "form":
            return {(polynomial := self.arguments[1][0], 2 * len(polynomial) - 2)}
        if self.step == "exponents":
            return {(q := self.arguments[1], (q + 1) // 2)}
        return {field for part in self.arguments if isinstance(part, Exact) for field in part.degrees()}

    def lacks_field(self) -> bool:
        """Say whether the entries need a number field that has not been built."""
        parts = [part for part in self.arguments if isinstance(part, Exact)]
        return self.needs_sage and self._entries is None and (len(parts) != 1 or parts[0].lacks_field())

    def entries(self) -> Entries:
        """Build the entries, or raise ``Undecided``."""
        if self.needs_sage:
            require_main_thread("a Sage matrix over a number field")
        if self._entries is None:
            if self.needs_sage:
                _log.info("building exact entries in Sage: step %r", self.step)
            given = (argument.entries() if isinstance(argument, Exact) else argument for argument in self.arguments)
            self._entries = _STEPS[self.step](*given)
        return self._entries


@lru_cache(maxsize=64)
def _copies(token: bytes) -> list[Exact]:
    return []


def _fields(exact: Exact) -> Fields:
    fields = {name: getattr(exact, name) for name in ("step", "arguments", "needs_sage", "tolerance", "source")}
    if not exact.needs_sage:
        return fields
    exact._token = exact._token or os.urandom(16)
    _copies(exact._token)[:] = [exact]
    return fields | {"token": exact._token}


def _of_fields(fields: Fields) -> Exact:
    """Return one object for all copies of a recipe, so that the helper process builds each field once."""
    if (token := fields.pop("token", None)) is None:
        return Exact(**fields)
    if not (known := _copies(token)):
        known.append(Exact(**fields, _token=token))
    return known[0]


saved_by("recipe", _fields, _of_fields)(Exact)
