"""Signatures: a hash for each row of a matrix, from the 4-profile over the row quadruples that hold a given row.

They split the rows and the columns before nauty sees them, which is what Diţă matrices need; ``SignaturePivots``
applies them. Unlike the profiles behind canonical keys, they may change between releases.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..kernels import _kernels
from ..kernels._kernels import Dephased
from ..support.progress import tick
from . import butson
from .dephasing import dephase_angles
from .profiles import primes_with_roots
from .quadruples import Quadruples

if TYPE_CHECKING:
    from .pivot_search import Pivots

# Counting all quadruples once costs as much as the signatures of n / 4 rows, and is begun after this share of them.
_SHARE_BEFORE_WHOLE_PROFILE = 24
# Rows are related if their ratio consists of these roots of unity, up to an angle in the power that no pair comes near.
_RELATING_Q, _RELATED, _CLEAR_MARGIN = 12, 0.02, 4


# Up to this many cells, a partition is what strong regularity leaves.
_FEW_CELLS = 12
# Below these nauty is quick anyway, and above them the n^4 steps of the mixed signatures are not.
_MIXED_ORDERS = range(97, 361)


def _refined(pairs: np.ndarray, triangular: bool) -> np.ndarray:
    signatures = np.zeros(len(pairs), dtype=np.uint64)
    _kernels.refine_pairs(pairs, triangular, signatures)
    return signatures


class Signatures:
    """The signatures of each row of one matrix, each computed once."""

    def __init__(self) -> None:
        self._known: dict[int, np.ndarray] = {}

    def of(self, row: int) -> np.ndarray:
        if row not in self._known:
            self._known[row] = self._computed(row)
        return self._known[row]

    def _computed(self, row: int) -> np.ndarray:
        raise NotImplementedError

    def kind(self, row: int) -> int:
        return int(self.of(row).sum())

    def may_match(self, row: int, other: Signatures, other_row: int) -> bool:
        return self.kind(row) == other.kind(other_row)

    def is_invariant(self, tolerance: float) -> bool:
        """Say whether every matrix that is equivalent within the tolerance has the same signatures."""
        return True


def _mixed_signatures(bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Entry (m, j) gets the sum, over rows i and k, of a hash of the sum of their product with m, times its term j.

    All values are small integers, which single precision holds exactly.
    """
    signs = (1 - 2 * bits).astype(np.float32)
    width = signs.shape[1]
    weights = np.random.default_rng(0).integers(-7, 8, 2 * width + 1).astype(np.float32)
    totals = np.zeros_like(signs)
    for i in range(len(signs)):
        products = signs[i + 1 :] * signs[i]
        totals += weights.take((signs @ products.T).astype(np.intp)) @ products
        tick()
    hashes = (totals * signs).astype(np.int64).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    hashes ^= hashes >> np.uint64(29)
    return hashes.sum(axis=1), hashes.sum(axis=0)


class RealSignatures(Signatures):
    """The rows must be orthogonal."""

    def __init__(self, exponents: np.ndarray) -> None:
        super().__init__()
        self._exponents = exponents
        self._whole_profile: np.ndarray | None = None

    @cached_property
    def quadruples(self) -> Quadruples:
        return Quadruples(self._exponents)

    @cached_property
    def translations(self) -> int:
        """The order of the group of dephased rows that permute all rows by multiplication, as in a Diţă matrix."""
        lines = np.packbits(self._dephased(0, 0), axis=1)
        words, group = {int.from_bytes(line.tobytes(), "big") for line in lines}, {0}
        for word in words:
            if word not in group and words.issuperset(map(word.__xor__, words)):
                group |= {word ^ member for member in group}
        return len(group)

    @property
    def has_blocks(self) -> bool:
        return self.translations >= 4

    def _computed(self, row: int) -> np.ndarray:
        return self.signed(row, None)

    def signed(self, row: int, column: int | None) -> np.ndarray:
        """Return signatures that depend on the pivot's column too."""
        if self.translations == self._exponents.shape[1]:
            # In a Walsh matrix any three rows are like any other three.
            return np.zeros(len(self._exponents), dtype=np.uint64)
        signatures = _refined(self.quadruples.hashes(row, column), True)
        signatures[row], signatures[-1] = signatures[-1], signatures[row]
        return signatures

    def _dephased(self, row: int, column: int) -> np.ndarray:
        return dephase_angles(self._exponents.astype(np.int8, order="C"), row, column) & 1

    def mixed(self, row: int, column: int) -> tuple[np.ndarray, np.ndarray]:
        return _mixed_signatures(self._dephased(row, column))

    def whole_profile(self) -> np.ndarray:
        """Return a hash for each row, with each quadruple of rows counted once."""
        if self._whole_profile is None:
            self._whole_profile = _refined(self.quadruples.all_hashes(), True)
        return self._whole_profile

    def may_match(self, row: int, other: Signatures, other_row: int) -> bool:
        if isinstance(other, RealSignatures) and row not in self._known:
            patience = 8 + len(self._exponents) // _SHARE_BEFORE_WHOLE_PROFILE
            if len(self._known) > patience and self.whole_profile()[row] != other.whole_profile()[other_row]:
                return False
        return super().may_match(row, other, other_row)


@lru_cache(maxsize=16)
def _residues(q: int, width: int) -> tuple[int, np.ndarray]:
    """Return a prime, and two laps of its q-th roots in the narrowest type that holds their sums of products."""
    for kind, digits in ((np.float32, 24), (np.float64, 48)):
        for prime, root in primes_with_roots(q, min(2 * math.isqrt(2**digits // width), 1 << 21)):
            powers = np.array([pow(root, k, prime) for k in range(2 * q)])
            return prime, ((powers + prime // 2) % prime - prime // 2).astype(kind)
    raise AssertionError(f"no prime for q = {q}")


class ModularSignatures(Signatures):
    """The squared moduli of the sums are taken modulo a prime, so that matrix products give them exactly."""

    def __init__(self, exponents: np.ndarray, q: int) -> None:
        super().__init__()
        self._exponents, self._q = exponents, q

    def _computed(self, row: int) -> np.ndarray:
        q, (height, width) = self._q, self._exponents.shape
        prime, roots = _residues(q, width)
        ratios = ((self._exponents - self._exponents[row]) % q).astype(np.intp)
        inverses = roots[-np.arange(2 * q)]
        plain, inverse = roots[ratios].T.copy(), inverses[ratios].T.copy()
        pairs = np.zeros((height, height), dtype=np.uint32)
        for k in range(height):
            products = ratios[k:] + ratios[k]
            _kernels.hash_norms(roots.take(products) @ inverse, inverses.take(products) @ plain, prime, k, pairs)
        return _refined(pairs, False)


def of_exponents(exponents: np.ndarray, q: int) -> Signatures:
    """Return the signatures for the rows of a Butson matrix."""
    return RealSignatures(exponents) if q == 2 else ModularSignatures(exponents, q)


class FactorSignatures(Signatures):
    """For phases: the signatures among those rows whose ratios with the given row are roots of unity.

    In a product with a Butson matrix, these are the rows of that factor.
    """

    def __init__(self, turns: np.ndarray) -> None:
        super().__init__()
        self._turns, self._distances = turns, np.empty(turns.shape)
        _kernels.distances_from_roots(turns, _RELATING_Q, _RELATED * _CLEAR_MARGIN, self._distances)

    def is_invariant(self, tolerance: float) -> bool:
        # Dephasing in another column at most doubles a distance.
        near = (self._distances > _RELATED / _CLEAR_MARGIN) & (self._distances <= _RELATED * _CLEAR_MARGIN)
        return 2 * _RELATING_Q * tolerance < _RELATED / _CLEAR_MARGIN and not near.any()

    def _computed(self, row: int) -> np.ndarray:
        related = np.flatnonzero(self._distances[row] < _RELATED)
        signatures = np.zeros(len(self._turns), dtype=np.uint64)
        if len(related) > 4:
            ratios = self._turns[related] - self._turns[row]
            exponents = np.rint((ratios - ratios[:, :1]) * (_RELATING_Q / 2.0**64)).astype(int)
            roots = butson.dephased(exponents, _RELATING_Q)
            signatures[related] = of_exponents(roots.exponents, roots.q).of(int(np.searchsorted(related, row)))
        return signatures


class Sides(NamedTuple):
    """The signatures of the rows of a matrix, and those of its columns."""

    rows: Signatures
    columns: Signatures


class SignaturePivots:
    """Pivots to be compared with those in row 0 of ``model``, which may be this matrix itself."""

    def __init__(self, pivots: Pivots, sides: Sides, model: SignaturePivots | None = None) -> None:
        self.n, self.slack, self.tolerance = pivots.n, pivots.slack, pivots.tolerance
        self.least_key, self.precedes = pivots.least_key, pivots.precedes
        self._pivots, self._sides, self._model = pivots, sides, model
        self._traces: list[int] = []

    def columns_with_key(self, row: int, key: float) -> list[int]:
        columns = self._pivots.columns_with_key(row, key)
        return columns if columns and self._sides.rows.may_match(row, (self._model or self)._sides.rows, 0) else []

    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased | None:
        """Refinement goes on by ever costlier signatures, for as long as it agrees with that of ``like``."""
        dephased = self._pivots.dephased(row, column, like)
        if dephased is None:
            return None
        if like is None:
            self._traces = []
        traces = (self._model or self)._traces
        for step, (signatures, first) in enumerate(self._steps(dephased)):
            dephased.sharpen(signatures, first)
            if like is None:
                traces.append(dephased.trace)
            elif step >= len(traces) or dephased.trace != traces[step]:
                break
        return dephased

    def _steps(self, dephased: Dephased) -> Iterator[tuple[np.ndarray, int]]:
        """Yield signatures with the first vertex that they are for. The next depend on what these have split."""
        (rows, columns), row, column, n = self._sides, dephased.row, dephased.column, self.n
        yield rows.of(row), 0
        is_flat, is_regular = dephased.cells <= 4, dephased.cells <= _FEW_CELLS
        if is_regular and isinstance(rows, RealSignatures):
            yield rows.signed(row, column), 0
            if is_flat and dephased.cells > 4:
                # As in a Paley matrix, whose columns would say no more than its rows did.
                return
        if dephased.cells < 2 * n:
            yield columns.of(column), n
        if not (isinstance(rows, RealSignatures) and isinstance(columns, RealSignatures)):
            return
        if dephased.cells < n and rows.has_blocks:
            if not is_regular:
                yield rows.signed(row, column), 0
            if dephased.cells > _FEW_CELLS:
                yield columns.signed(column, row), n
            if n in _MIXED_ORDERS and _FEW_CELLS < dephased.cells < n // 3:
                yield from zip(rows.mixed(row, column), (0, n))
