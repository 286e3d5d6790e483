"""What is known of one matrix: its phases, its exact entries if it has them, and the searches already run."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..core import butson
from ..core.phases import Phases
from ..exact.entries import Entries
from ..exact.runtime import has_sage
from ..exact.units import Undecided


class Exact:
    """Exact entries, built on first use, since most answers need none and some cost a number field.

    ``tolerance`` is set where the entries are only of high precision.
    """

    __slots__ = ("_build", "_entries", "needs_sage", "tolerance")

    def __init__(self, build: Callable[[], Entries], needs_sage: bool, tolerance: float | None = None) -> None:
        self._build, self.needs_sage, self.tolerance = build, needs_sage, tolerance
        self._entries: Entries | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Exact, (self._build, self.needs_sage, self.tolerance)

    @classmethod
    def of(cls, entries: Entries, needs_sage: bool) -> Exact:
        return cls(partial(_same, entries), needs_sage, entries.units.tolerance)

    def entries(self) -> Entries:
        if self._entries is None:
            self._entries = self._build()
        return self._entries


def _same(entries: Entries) -> Entries:
    return entries


def _derived(parent: Exact, method: str, *arguments: Any) -> Entries:
    given = (argument.entries() if isinstance(argument, Exact) else argument for argument in arguments)
    return getattr(parent.entries(), method)(*given)


class Subject:
    __slots__ = ("phases", "exact", "cache")

    def __init__(self, phases: Phases, exact: Exact | None = None) -> None:
        self.phases, self.exact = phases, exact
        self.cache: dict[Any, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Subject, (self.phases, self.exact)

    @property
    def is_exact(self) -> bool:
        return self.exact is not None and self.exact.tolerance is None

    def entries(self, prove: bool | None = None) -> Entries | None:
        """Return the exact entries if they are wanted and to be had. ``prove=True`` insists on them."""
        if prove and not self.is_exact:
            raise ValueError("a proof needs exact entries, and this matrix has numerical ones")
        if self.exact is None or prove is False or (not prove and self.exact.needs_sage and not has_sage()):
            return None
        try:
            return self.exact.entries()
        except Undecided:
            return None

    def exponents(self) -> tuple[np.ndarray, int] | None:
        """Return the entries themselves, not dephased, as powers of a root of unity of the least order."""
        if self.exact is not None and not self.exact.needs_sage:
            return self.exact.entries().exponents()
        if self.phases.butson is None:
            return None
        # A border of ones makes dephasing change nothing.
        turns = np.pad(self.phases.polar()[1], (1, 0))
        found = butson.nearest_roots(turns, self.phases.precision, butson.LARGEST_Q if self.is_exact else None)
        return None if found is None else (found.exponents[1:, 1:], found.q)

    def at(self, tolerance: float) -> Subject:
        return Subject(self.phases.at(tolerance))

    def derived(self, method: str, *arguments: Any) -> Subject:
        """Apply a method that both the phases and the exact entries have."""
        exact = self.exact
        if exact is not None:
            exact = Exact(partial(_derived, exact, method, *arguments), exact.needs_sage, exact.tolerance)
        return Subject(getattr(self.phases, method)(*arguments), exact)

    def tensor_product(self, other: Subject) -> Subject:
        exact = None
        if self.exact is not None and other.exact is not None:
            exact = Exact(
                partial(_derived, self.exact, "tensor_product", other.exact),
                self.exact.needs_sage or other.exact.needs_sage,
                max(self.exact.tolerance or 0, other.exact.tolerance or 0) or None,
            )
        return Subject(self.phases.tensor_product(other.phases), exact)
