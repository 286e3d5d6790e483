"""The numerical side of a matrix: its phases, their precision, and its exponents if its class is Butson."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..kernels import _kernels
from ..support.saving import saved_by
from . import butson, profiles, signatures
from .butson import Butson
from .dephasing import dephase
from .pivot_search import SMALL_ORDER, Levels
from .precision import ROUNDED_EXACT, Precision
from .quadruples import Quadruples
from .signatures import Sides

# Up to this order a real row is one machine word, and nothing is gained by halving it.
_ONE_WORD = 64

_SAVED = "entries", "precision", "butson"


@saved_by("phases", lambda phases: {name: getattr(phases, name) for name in _SAVED}, lambda fields: Phases(**fields))
class Phases:
    """Validated entries of modulus about 1. Nothing changes them after construction."""

    __slots__ = ("entries", "n", "precision", "butson", "_polar", "_sides")

    def __init__(
        self,
        entries: np.ndarray,
        precision: Precision,
        butson: Butson | None,
        polar: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> None:
        self.entries, self.n, self.precision, self.butson, self._polar = entries, len(entries), precision, butson, polar
        self._sides: Sides | None = None

    @classmethod
    def of_exponents(cls, exponents: np.ndarray, q: int) -> Phases:
        return cls(butson.roots_of_unity(q).take(exponents), ROUNDED_EXACT, butson.dephased(exponents, q))

    @classmethod
    def recognised(cls, entries: np.ndarray, precision: Precision, largest_q: int | None = None) -> Phases:
        """Wrap entries known to be Hadamard, and look for roots of unity in them."""
        phases = cls(np.ascontiguousarray(entries), precision, None)
        phases.butson = butson.recognise(phases.polar()[1], precision, math.inf, largest_q)
        return phases

    def polar(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the entries scaled to modulus 1, and their phases in units of 2^-64 turns."""
        if self._polar is None:
            unit, turns = np.empty_like(self.entries), np.empty(self.entries.shape, dtype=np.uint64)
            least, greatest, _ = _kernels.polar(self.entries, unit, turns)
            self._polar = self.entries if least == greatest == 1 else unit, turns
        return self._polar

    @property
    def unit(self) -> np.ndarray:
        return self.polar()[0]

    def at(self, tolerance: float) -> Phases:
        """Return the phases as they would be had the user chosen ``tolerance``."""
        return Phases.recognised(self.entries, Precision(tolerance, tolerance, self.precision.floor))

    def with_precision(self, precision: Precision) -> Phases:
        return Phases(self.entries, precision, self.butson, self._polar)

    def rounded_pivots(self) -> Levels:
        """Return the pivots of exact entries in doubles, at a tolerance that keeps equal values together."""
        return self.numerical_pivots(ROUNDED_EXACT.ceiling)

    def numerical_pivots(self, tolerance: float) -> Levels:
        table = partial(_kernels.PhaseTable, *self.polar(), tolerance, _sorted_phases)
        if not profiles.LEAST_ORDER <= self.n <= profiles.GREATEST_ORDER:
            return Levels(table())
        return Levels(table(), partial(table, partial(profiles.numerical_profile, self.unit)), self._factor_sides)

    def _factor_sides(self) -> Sides:
        turns = self.polar()[1]
        return Sides(signatures.FactorSignatures(turns), signatures.FactorSignatures(turns.T))

    def _butson_sides(self) -> Sides:
        if self._sides is None:
            assert self.butson is not None
            exponents, q, _ = self.butson
            self._sides = Sides(signatures.of_exponents(exponents, q), signatures.of_exponents(exponents.T, q))
        return self._sides

    def has_signatures(self) -> bool:
        """Say whether a Butson class has a quicker search than the canonical one."""
        assert self.butson is not None
        q = self.butson.q
        is_profiled = q <= profiles.LARGEST_PROFILED_Q and self.n <= profiles.GREATEST_ORDER
        return self.n > SMALL_ORDER and (q <= 2 or is_profiled)

    def quickest_pivots(self) -> Levels:
        """Return the pivots of a Butson class for a search that needs no canonical labelling."""
        assert self.butson is not None
        exponents, q, _ = self.butson
        if not self.has_signatures():
            return canonical_pivots(exponents, q)
        table = _kernels.ButsonTable(exponents, q, None, q == 2)
        return Levels(table, sides=self._butson_sides, signatures_first=q == 2)

    def butson_pivots(self) -> Levels:
        assert self.butson is not None
        return canonical_pivots(self.butson.exponents, self.butson.q)

    def _with(self, entries: np.ndarray, exponents: np.ndarray | None) -> Phases:
        known = None
        if self.butson is not None and exponents is not None:
            known = butson.dephased(exponents, self.butson.q, self.butson.misfit)
        return Phases(np.ascontiguousarray(entries), self.precision, known)

    def transpose(self) -> Phases:
        image = self._with(self.entries.T, self.butson.exponents.T if self.butson else None)
        if self.butson and self.n > SMALL_ORDER:
            image._sides = Sides(*reversed(self._butson_sides()))
        return image

    def permuted(self, rows: list[int], columns: list[int]) -> Phases:
        index = np.ix_(rows, columns)
        return self._with(self.entries[index], self.butson.exponents[index] if self.butson else None)

    def dephased(self) -> Phases:
        return self._with(dephase(self.unit), self.butson.exponents if self.butson else None)

    def conjugate(self) -> Phases:
        if self.n > SMALL_ORDER and not self.entries.imag.any():
            return self
        image = self._with(self.entries.conj(), -self.butson.exponents if self.butson else None)
        if self.butson and self.n > SMALL_ORDER:
            image._sides = self._butson_sides()
        return image

    def power(self, k: int, border: Sequence[complex] | None = None) -> Phases:
        """Raise a Butson class to the power k. That acts on its exponents, since on doubles it would multiply errors.

        ``border`` has the k-th powers of the first row and then the first column, where they are known better.
        """
        assert self.butson is not None
        q = self.butson.q
        exponents = self.butson.exponents.astype(np.int64) * (k % q) % q
        if border is None:
            turns = self.polar()[1]
            border = [butson.root_of_unity(t * k % (1 << 64), 1 << 64) for t in np.r_[turns[0], turns[:, 0]].tolist()]
        row, column = np.array(border).reshape(2, -1)
        return self._with(np.outer(column / column[0], row) * butson.roots_of_unity(q)[exponents], exponents)

    def tensor_product(self, other: Phases) -> Phases:
        entries, precision = np.kron(self.unit, other.unit), self.precision.plus(other.precision)
        mine, theirs = self.butson, other.butson
        if mine is None or theirs is None or (q := math.lcm(mine.q, theirs.q)) > butson.LARGEST_Q:
            return Phases(entries, precision, None)
        exponents = kronecker_sum(mine.exponents * (q // mine.q), theirs.exponents * (q // theirs.q))
        return Phases(entries, precision, butson.dephased(exponents, q, mine.misfit + theirs.misfit))


def canonical_pivots(exponents: np.ndarray, q: int) -> Levels:
    """Return the pivots that define the canonical key."""
    n = len(exponents)
    if q == 2 and n > _ONE_WORD:
        return Levels(_kernels.ButsonTable(exponents, q, Quadruples(exponents).canonical_signatures))
    table = _kernels.ButsonTable(exponents, q)
    if n < profiles.LEAST_ORDER:
        return Levels(table)
    if q == 2:
        # The profile is already in, but in a small matrix it may say nothing from one row and much from another,
        # which a search that moves its reference finds.
        return Levels(table, (lambda: table) if n <= SMALL_ORDER else None)
    if n > profiles.GREATEST_ORDER or q > profiles.LARGEST_PROFILED_Q:
        return Levels(table)
    return Levels(table, partial(_kernels.ButsonTable, exponents, q, partial(profiles.exact_profile, exponents, q)))


def kronecker_sum(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the exponents of a Kronecker product, given those of its factors over one q."""
    n = len(left) * len(right)
    return (left[:, None, :, None] + right[None, :, None, :]).reshape(n, n)


def _sorted_phases(phases: bytes) -> np.ndarray:
    ordered = np.frombuffer(phases, dtype=np.uint64).copy()
    ordered.sort()
    return ordered
