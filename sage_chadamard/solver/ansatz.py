"""The entries that a prescribed symmetry ties together, and random starts that have it."""

from __future__ import annotations

import math
import operator
from contextlib import suppress
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..exact.runtime import is_sage_object
from ..groups import session
from ..groups.permutations import as_pair
from ..kernels import _kernels, _solver
from ..lemmas.symmetric_torus import orbits
from ..model.existence_bounds import Move
from ..support.errors import LimitError

LARGEST_ORDER, MOST_ANGLES = 128, 1100
NAMES = ("symmetric", "hermitian", "circulant", "any")


class Ansatz(NamedTuple):
    """``labels`` names the angle of each entry, as in a ``Torus``. Those with none are 1 or -1, alike on an ``orbit``.

    ``pairs`` has one pair of rows from each orbit, with the size of that orbit.
    """

    labels: np.ndarray
    orbit: np.ndarray
    pairs: np.ndarray

    @classmethod
    def of_moves(cls, n: int, moves: list[Move]) -> Ansatz:
        labels, orbit = (orbits(n, own)[0] for own in (moves, [move._replace(conjugates=False) for move in moves]))
        if labels.max() > MOST_ANGLES:
            raise LimitError(
                f"order {n} with this symmetry has {labels.max()} angles, above the limit of {MOST_ANGLES}"
            )
        on_pairs = [Move(move.rows, move.rows) for move in moves if not move.transposes]
        upper = np.triu_indices(n, 1)
        of_pairs = orbits(n, [*on_pairs, _named("symmetric", n)])[0][upper]
        _, first, sizes = np.unique(of_pairs, return_index=True, return_counts=True)
        return cls(labels.astype(np.intc), orbit, np.c_[upper[0][first], upper[1][first], sizes].astype(np.intc))

    def solver(self) -> _solver.Solver:
        return _solver.Solver(self.labels, self.labels.max(), self.pairs, _kernels.has_avx2())

    def start(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return angles and signs. The trace of a Hermitian matrix is a sum of n square roots of n."""
        n, signs = len(self.labels), np.ones(self.labels.shape)
        for _ in range(0 if self.labels.all() else 100):
            signs = random.choice([1.0, -1.0], self.orbit.max() + 1)[self.orbit]
            if (trace := abs(np.trace(signs))) == 0 or (trace / math.sqrt(n) - n) % 2 == 0:
                break
        return random.uniform(-math.pi, math.pi, self.labels.max()), signs

    def tied(self, unit: np.ndarray) -> np.ndarray:
        """Replace tied entries by their mean, so that the symmetry holds to the last bit."""
        places, flips = np.where(self.labels, np.abs(self.labels), self.labels.max() + self.orbit), self.labels < 0
        values = np.where(flips, unit.conj(), np.where(self.labels, unit, unit.real)).ravel()
        means = (np.bincount(places.ravel(), values.real) + 1j * np.bincount(places.ravel(), values.imag))[places]
        return np.where(flips, means.conj(), means) / np.abs(means)


def _named(name: str, n: int) -> Move:
    lines = list(range(n))
    if name == "circulant":
        return Move(lines[1:] + lines[:1], lines[1:] + lines[:1])
    if name == "hermitian" and n % 2 and math.isqrt(n) ** 2 != n:
        raise ValueError(f"no Hadamard matrix of order {n} is Hermitian: its trace needs an even order or a square one")
    if name not in NAMES[:2]:
        raise ValueError(f"a symmetry's name is one of {', '.join(NAMES)}, with 'any' alone, not {name!r}")
    return Move(lines, lines, name == "hermitian", True)


def _is_foreign(permutation: Any) -> bool:
    return session.is_gap_object(permutation) or hasattr(permutation, "cycle_tuples")


def _from_zero(permutation: Any, degree: int) -> list[int]:
    """Return the images under a list of numbers from 0, or under a permutation of Sage or GAP, which counts from 1."""
    if not _is_foreign(permutation):
        return [operator.index(image) for image in permutation]
    if session.is_gap_object(permutation):
        images = {k: int(image) for k, image in enumerate(permutation.ListPerm(), 1)}
    else:
        images = {int(a): int(b) for cycle in permutation.cycle_tuples() for a, b in zip(cycle, cycle[1:] + cycle[:1])}
    return [images.get(k, k) - 1 for k in range(1, max([degree, *images]) + 1)]


def _as_move(given: Any, n: int) -> Move | None:
    """Read one permutation of all 2n lines, or a pair of one of the rows and one of the columns."""
    try:
        if _is_foreign(given):
            rows, columns = as_pair(_from_zero(given, 2 * n))
        else:
            rows, columns = (_from_zero(part, n) for part in given)
    except (TypeError, ValueError):
        return None
    return Move(rows, columns) if sorted(rows) == sorted(columns) == list(range(n)) else None


def _is_group(symmetry: Any) -> bool:
    if session.is_gap_object(symmetry):
        return bool(symmetry.IsGroup())
    return is_sage_object(symmetry) and hasattr(symmetry, "gens")


def _moves(symmetry: Any, n: int) -> list[Move]:
    if isinstance(symmetry, str):
        return [_named(symmetry, n)]
    if _is_group(symmetry):
        parts = list(symmetry.GeneratorsOfGroup() if session.is_gap_object(symmetry) else symmetry.gens())
    elif move := _as_move(symmetry, n):
        return [move]
    elif isinstance(symmetry, (list, tuple)) and not any(isinstance(part, Integral) for part in symmetry):
        parts = list(symmetry)
    else:
        raise ValueError(f"a symmetry permutes {n} rows and {n} columns, and {symmetry!r:.80} is no such pair")
    return [move for part in parts for move in _moves(part, n)]


def _cycle_types(n: int) -> list[list[Move]]:
    """Rows and columns must have one cycle type, and two rows of a cycle can agree in at most half of the columns."""
    primes = [p for p in range(2, n + 1) if all(p % k for k in range(2, p))]
    lines = (
        [k - k % p + (k + 1) % p if k < p * count else k for k in range(n)]
        for p in primes
        for count in range(1, n // p + 1)
        if 2 * p * count >= n
    )
    return [[Move(images, images)] for images in lines] or [[]]


def prescribed(n: int, symmetry: Any) -> list[Ansatz]:
    """Return what the starts use in turn."""
    if n > LARGEST_ORDER:
        raise LimitError(f"the search goes up to order {LARGEST_ORDER}, not {n}")
    if not (isinstance(symmetry, str) and symmetry == "any"):
        moves = _moves(() if symmetry is None else symmetry, n)
        if _is_group(symmetry) and any(move.rows != move.columns == list(range(n)) for move in moves):
            raise ValueError(f"the group must move the columns too, which are the points {n + 1} to {2 * n}")
        return [Ansatz.of_moves(n, moves)]
    choices = []
    for moves in _cycle_types(n):
        # Up to the largest order, the cycles of some large prime stay within the limit.
        with suppress(LimitError):
            choices.append(Ansatz.of_moves(n, moves))
    return choices
