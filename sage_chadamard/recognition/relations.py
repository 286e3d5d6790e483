"""The integer relations that cut a family's hull out of the torus, in an order that suits backtracking.

A relation is an integer array w whose rows and columns sum to 0 and which is orthogonal to every direction. Phases X
are a rephased point of the hull through B exactly when <w, X - B> is a whole turn for each w in a basis over the
integers, since a closed subgroup of a torus is the kernel of the characters that vanish on it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..core.dephasing import dephase, dephase_angles
from ..definitions.families import Hull
from ..exact.elimination import Echelon, combined
from ..kernels._kernels import LineMatcher
from ..numerics.equations import ranks

Entry = tuple[int, int]
Combination = dict[Entry, int]
"""Integer weights on entries."""

Vector = tuple[int, ...]

TURN = 1 << 64


def as_turns(unit: np.ndarray) -> np.ndarray:
    """Return the phases as unsigned integers, in units of 2^-64 turns."""
    return np.ascontiguousarray((np.angle(unit) / math.tau * 2.0**63).astype(np.int64).view(np.uint64) << np.uint64(1))


def _pivot(powers: np.ndarray) -> Entry:
    """Return the entry at which dephasing leaves the most constant entries."""
    mixed = np.tensordot(np.sqrt(np.arange(2, len(powers) + 2) + 0.1), powers / max(np.abs(powers).max(), 1), 1)
    counts = []
    for row in mixed[: 1 + 2**24 // len(mixed) ** 3]:
        ratios = mixed - row
        counts.append((np.abs(ratios[:, :, None] - ratios[:, None]) < 1e-12).sum(axis=(0, 2)))
    row, column = np.unravel_index(np.argmax(counts), np.shape(counts))
    return int(row), int(column)


def _ordered_lines(vectors: np.ndarray, pivot: Entry) -> list[int]:
    """Start at the pivot, and always take the line that brings the most relations."""
    n = len(vectors)
    placed, left = [[pivot[0]], [pivot[1]]], [[v for v in range(n) if v != p] for p in pivot]
    lines = [pivot[0], n + pivot[1]]
    rest = vectors / max(np.abs(vectors).max(), 1)
    while left[0] or left[1]:
        is_settled = np.abs(rest).max(axis=2) < 1e-9
        best = []
        for side, (table, settled) in enumerate(((rest, is_settled), (rest.transpose(1, 0, 2), is_settled.T))):
            if left[side]:
                new = table[np.ix_(left[side], placed[1 - side])]
                freed = 0 if is_settled.all() else ranks(new)(1e-9)
                scores = len(placed[1 - side]) - 1 - freed + settled[left[side]].mean(axis=1) / 2
                best.append((scores.max(), side, left[side][scores.argmax()], new[scores.argmax()]))
        _, side, line, new = max(best, key=lambda choice: choice[0])
        if np.abs(new).max() > 1e-9:
            _, singular, span = np.linalg.svd(new, full_matrices=False)
            span = span[singular > 1e-9]
            rest = rest - rest @ span.T @ span
        left[side].remove(line)
        placed[side].append(line)
        lines.append(side * n + line)
    return lines


class _Lattice:
    """An echelon basis of the vectors met so far, each with the combination of entries that gives it."""

    def __init__(self) -> None:
        self.echelon = Echelon()
        self._met: dict[Vector, tuple[int, Entry]] = {}

    def add(self, vector: Vector, entry: Entry) -> Combination | None:
        """Return the one relation that a new entry brings, if any. One with few terms is tried first."""
        if not any(vector):
            return {entry: 1}
        if known := self._met.get(vector):
            return {entry: 1, known[1]: -known[0]}
        short = None
        for other, (sign, first) in self._met.items():
            if second := self._met.get(tuple(x - y for x, y in zip(vector, other))):
                short = combined((1, {entry: 1}), (-sign, {first: 1}), (-second[0], {second[1]: 1}))
                break
        self._met[vector], self._met[tuple(-x for x in vector)] = (1, entry), (-1, entry)
        return short or self.echelon.add({k: x for k, x in enumerate(vector) if x}, {entry: 1})


class Relations:
    """``relations`` and ``coordinates`` are combinations of the undephased entries."""

    def __init__(self, hull: Hull) -> None:
        self.hull, n = hull, len(hull.base)
        powers = hull.powers.astype(object)
        a, b = _pivot(powers.astype(float))
        vectors = np.moveaxis(dephase_angles(powers, a, b), 0, 2)
        self.lines = _ordered_lines(vectors.astype(float), (a, b))

        def undephased(combination: Combination) -> Combination:
            return combined(*((w, {(i, j): 1, (a, j): -1, (i, b): -1, (a, b): 1}) for (i, j), w in combination.items()))

        lattice, firsts, listed = _Lattice(), [0], vectors.tolist()
        self.relations: list[Combination] = []
        for level, line in enumerate(self.lines):
            others = [other for other in self.lines[2:level] if (other < n) != (line < n)]
            entries = [(min(line, other), max(line, other) - n) for other in others]
            found = (lattice.add(tuple(listed[i][j]), (i, j)) for i, j in entries)
            self.relations += sorted((undephased(relation) for relation in found if relation), key=len)
            firsts.append(len(self.relations))
        self._echelon = lattice.echelon
        self.coordinates = [undephased(combination) for combination in self._echelon.sides()]
        self._base = as_turns(hull.base)
        terms = [(i, n + j, weight % TURN) for relation in self.relations for (i, j), weight in relation.items()]
        rows, columns, weights = zip(*terms) if terms else ((), (), ())
        starts = np.cumsum([0, *map(len, self.relations)])
        targets = [value % TURN for value in values(self.relations, self._base.tolist())]
        self._tables: Any = (
            *(np.array(part, dtype=np.intc) for part in (self.lines, firsts, starts, rows, columns)),
            *(np.array(part, dtype=np.uint64) for part in (weights, targets)),
        )
        self._norms = np.array([float(sum(map(abs, relation.values()))) for relation in self.relations])
        self.unordered = np.full(2 * n, -1, dtype=np.intc)

    def matcher(self, turns: np.ndarray, error: float, after: np.ndarray, least: Any, prefix: list[int]) -> LineMatcher:
        """``error`` bounds that of one entry, in radians."""
        bounds = (np.minimum(self._norms * ((error + self.hull.error) / math.tau), 0.5) * 2.0**64).astype(np.uint64)
        return LineMatcher(self._tables, turns, bounds, after, least, prefix)

    @cached_property
    def after(self) -> np.ndarray:
        """Return, for each level, an earlier one whose line the symmetries of the hull let us take to be the lesser.

        These are the permutations that keep a random point in the hull, and are found from the last level upwards.
        """
        n, source = len(self._base), np.random.default_rng(0)
        steps = (self.hull.powers.astype(object) % TURN).astype(np.uint64)
        point = self._base + (source.integers(TURN, size=(len(steps), 1, 1), dtype=np.uint64) * steps).sum(axis=0)
        after, orbit = self.unordered.copy(), list(range(2 * n))
        levels = {line: level for level, line in enumerate(self.lines)}
        for level in range(2 * n - 1, -1, -1):
            line, fixed = self.lines[level], [v % n for v in self.lines[:level]]
            failed: list[int] = []
            for other in self.lines[level + 1 :]:
                if (other < n) != (line < n) or orbit[other] in (orbit[v] for v in [line, *failed]):
                    continue
                if symmetry := self.matcher(point, 1e-14, after, None, [*fixed, other % n]).advance(1 << 22):
                    for v, image in enumerate(symmetry):
                        if (merged := orbit[v]) != (kept := orbit[image]):
                            orbit = [kept if label == merged else label for label in orbit]
                else:
                    failed.append(other)
            for other in self.lines[level + 1 :]:
                if orbit[other] == orbit[line] and after[levels[other]] < 0:
                    after[levels[other]] = level
        return after

    def solved(self, coordinates: Sequence[Any], zero: Any) -> list[Any]:
        """Return the letters, in turns, from the values of ``coordinates``."""
        letters = self._echelon.solution(coordinates, 1)
        return [letters.get(k, zero) for k in range(len(self.hull.powers))]

    @cached_property
    def _centred(self) -> tuple[np.ndarray, np.ndarray]:
        powers = self.hull.powers.astype(float)
        centred = powers - powers.mean(axis=1, keepdims=True)
        return powers, np.linalg.pinv((centred - centred.mean(axis=2, keepdims=True)).reshape(len(powers), -1), 1e-10)

    def letters(self, unit: np.ndarray) -> np.ndarray:
        """Return the letters of a matrix that fits the relations, by least squares."""
        offsets = (as_turns(unit) - self._base).tolist()
        letters = np.array(self.solved([value % TURN / TURN for value in values(self.coordinates, offsets)], 0.0))
        powers, inverse = self._centred
        left = np.angle(dephase(unit / self.hull.base * np.exp(-2j * np.pi * np.tensordot(letters, powers, 1))))
        return (letters + left.ravel() @ inverse / math.tau) % 1


def values(combinations: list[Combination], table: list[list[int]]) -> list[int]:
    """Evaluate each combination of entries on a table of integers."""
    return [sum(weight * table[i][j] for (i, j), weight in combination.items()) for combination in combinations]
