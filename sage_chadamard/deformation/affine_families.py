"""The maximal affine families through a matrix, up to its automorphisms.

They come from the whole search, and from guesses where that takes too long.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from ..certification.prover import certified
from ..core import butson, cosets
from ..core.dephasing import dephase_angles
from ..core.graph import Permutation
from ..equivalence import routes
from ..equivalence.flags import image_maps
from ..equivalence.refinement import polished
from ..exact import proofs, roots
from ..exact.elimination import shortened
from ..exact.units import Undecided
from ..model import builders
from ..model.accuracy import estimate
from ..model.evidence import PROVED, Evidence, Result, weakest
from ..model.matrix_data import MatrixData
from ..numerics.tolerance_range import ambiguity
from ..support.errors import CertificationError, LimitError
from ..support.progress import Progress
from ..support.saving import saved
from .branching import Arithmetic, Branching, Node, Space, pairs_of_lines, whole_space

LARGEST_ORDER = 40

_MOST_GROUP_ENTRIES = 1 << 27
_SAMPLED_ELEMENTS = 20_000
# Exact terms that cancel do so to this in doubles. Each such sum is then checked exactly.
_OF_EXACT = 1e-11

# The whole search runs alone for the first seconds, and then gives half of its time to guesses.
_HEAD_START, _TURN = 6.0, 1.0


class FamiliesFound(NamedTuple):
    """Each family as its directions through ``base``, and whether it is known to be maximal."""

    base: MatrixData
    families: list[tuple[np.ndarray, bool]]
    complete: bool
    evidence: Evidence


@saved("affine families", "evidence")
class AffineFamilies(list[Any], Result):
    """Affine families through one matrix, largest first, of which no automorphism carries one into another.

    ``complete`` says that there are no others, and ``maximal`` lists for each whether it is known to lie in no larger
    affine family. Where the list is complete, all are.
    """

    complete: bool
    maximal: list[bool]

    def __init__(self, families: Iterable[Any] = ()) -> None:
        super().__init__(families)

    def __repr__(self) -> str:
        sizes = [f"{len(family.parameters)}{'' if known else '+'}" for family, known in zip(self, self.maximal)]
        kind = f"{len(self)} affine families of dimensions" if len(self) > 1 else "1 affine family of dimension"
        if not (self or self.complete):
            return "No affine family was found in the time, and there may be some"
        found = f"{kind} {', '.join(sizes)}" if self else "No affine family"
        notes = ["complete" if self.complete else "not complete", *["+ may not be maximal"] * (not all(self.maximal))]
        return f"{found} ({'; '.join([*notes, self._strength()])})"


def _base(data: MatrixData) -> MatrixData:
    """Return the matrix, or one that it stands for in which sums vanish to the last digit."""
    is_precise = data.is_exact or data.guarantee or data.phases.precision.is_of_doubles(data.phases.n)
    if is_precise and estimate(data).neighbour is None:
        return estimate(data)
    with suppress(CertificationError):
        return certified(data)
    return MatrixData(polished(data))


def _terms(base: MatrixData) -> tuple[np.ndarray, Arithmetic, Evidence]:
    """Number the terms of the inner products of all pairs of lines, so that equal ones have one number."""
    n, (first, second) = base.phases.n, pairs_of_lines(base.phases.n)
    if known := base.phases.butson:
        terms, q = (known.exponents.flat[first] - known.exponents.flat[second]) % known.q, known.q
        values = butson.roots_of_unity(q).tolist()
        return terms, Arithmetic(values, _OF_EXACT, lambda some: roots.sum_vanishes(Counter(some), q)), PROVED
    ratios = base.phases.unit.flat[first] / base.phases.unit.flat[second]
    numbers, precision = ratios.round(14), base.phases.precision
    evidence = Evidence(precision)
    if base.is_exact and (exact := base.provable()):
        with suppress(Undecided):
            numbers, evidence = proofs.ratios(exact, first, second), PROVED
    _, places, terms = np.unique(numbers.ravel(), return_index=True, return_inverse=True)

    values = ratios.flat[places]

    def vanishes(some: list[int]) -> bool:
        if base.exact and evidence == PROVED:
            return proofs.ratios_cancel(base.exact, first.flat[places[some]], second.flat[places[some]])
        if (size := abs(values[some].sum())) > n * precision.tolerance:
            answers: list[tuple[object, float]] = [("no", precision.tolerance), ("yes", 2 * size)]
            raise ambiguity("whether some terms of an inner product cancel", answers, precision.tolerance)
        return True

    widest = _OF_EXACT if evidence == PROVED else n * precision.ceiling
    return terms.reshape(ratios.shape), Arithmetic(values.tolist(), widest, vanishes), evidence


def _elements(generators: list[Permutation], order: int, n: int) -> np.ndarray:
    """Return the group as permutations of the entries, or some of a very large one. The identity is first."""
    if order * n * n <= _MOST_GROUP_ENTRIES:
        lines = cosets.elements(generators, 2 * n)
        assert lines is not None
    else:
        random, lines = np.random.default_rng(0), np.array([range(2 * n), *generators])
        for _ in range(40):
            picked = lines[random.integers(len(lines), size=(2, min(4 * len(lines), _SAMPLED_ELEMENTS)))]
            lines = np.vstack([lines[: 1 + len(generators)], np.take_along_axis(picked[0], picked[1], axis=1)])
    return _on_entries(lines.astype(np.int16))


def _on_entries(lines: np.ndarray) -> np.ndarray:
    """Turn permutations of the rows and columns, which may exchange the two, into permutations of the entries."""
    n = lines.shape[1] // 2
    rows, columns = lines[:, :n, None], lines[:, None, n:]
    return (n * np.minimum(rows, columns) + np.maximum(rows, columns) - n).reshape(len(lines), -1)


def _directions(space: Space, n: int) -> np.ndarray:
    dephased = dephase_angles(space.basis.reshape(-1, n, n))
    rows = shortened(dephased.reshape(-1, n * n)).tolist()
    return np.reshape(sorted((max(row, [-k for k in row]) for row in rows), reverse=True), (-1, n, n))


def affine_families(data: MatrixData, seconds: float) -> FamiliesFound:
    """Find the maximal affine families through a matrix, or as many as the time allows."""
    n, deadline = data.phases.n, monotonic() + seconds
    if n > LARGEST_ORDER:
        raise LimitError(f"affine families are found only up to order {LARGEST_ORDER}")
    if n == 1 or (data.guarantee and data.guarantee.isolated):
        return FamiliesFound(data, [], True, PROVED)
    with Progress("looking for affine families"):
        base = _base(data)
        is_true = data.is_exact or (data.guarantee and data.phases.butson)
        given = [] if is_true else [Evidence(estimate(data).phases.precision)]
        if base.phases.butson and not base.is_exact:
            base = builders.of_checked_exponents(*base.phases.butson[:2])
        (terms, arithmetic, evidence), (group, of_group) = _terms(base), routes.group(base)
        maps = [(permutation, own) for permutation, own in image_maps(base) if permutation]
        mirrors = _on_entries(np.array([range(2 * n), *(permutation for permutation, _ in maps)]))
        branching = Branching(terms, arithmetic, _elements(group.generators, group.order, n), mirrors)
        parts = [*given, evidence, of_group, *(own for _, own in maps)]
        branching.deadline, evidence = deadline, Evidence(weakest(parts).precision)
        try:
            root = branching.settled(whole_space(n))
        except TimeoutError:
            return FamiliesFound(base, [], False, evidence)
        if root is None:
            return FamiliesFound(base, [], True, evidence)
        maximal = MaximalFamilies(branching, root)
        # With only part of the group, two families might be images of one another.
        complete = maximal.run(deadline) and (len(branching.elements) == group.order or len(maximal.found) < 2)
    found = maximal.largest_first()
    families = [(_directions(space, n), complete or maximal.is_maximal(space)) for space in found]
    return FamiliesFound(base, families, complete, evidence)


class MaximalFamilies:
    """The families so far, none of them inside an image of another, each with whether it is known to be maximal."""

    def __init__(self, branching: Branching, root: Node) -> None:
        self.branching, self.root = branching, root
        self.found: list[Space] = []
        self.maximal: set[bytes] = set()

    def keep(self, space: Space) -> Space:
        """Add a family, and return it or the one that holds its image."""
        if holder := next((old for old in self.found if self.branching.is_carried_into(space, old)), None):
            return holder
        self.found = [old for old in self.found if not self.branching.is_carried_into(old, space)] + [space]
        return space

    def keep_with_images(self, space: Space) -> Space:
        for mirror in self.branching.mirrors[1:]:
            self.keep(Space(space.basis[:, mirror]))
        return self.keep(space)

    def _grow(self, space: Space) -> None:
        """Enlarge a family until it is maximal. Any family that holds it merges only places that it merges."""
        while not self.is_maximal(space := self.keep_with_images(space)):
            walls, least = self.branching.classes(space), len(space.basis) + 1
            node = self.branching.settled(self.root.space, walls, least)
            if larger := node and next(filter(None, self.branching.families(node, walls, least)), None):
                space = larger
            else:
                self.maximal.add(space.basis.tobytes())

    def largest_first(self) -> list[Space]:
        return sorted(self.found, key=lambda space: -len(space.basis))

    def is_maximal(self, space: Space) -> bool:
        return space.basis.tobytes() in self.maximal

    def _block_direction(self) -> Space:
        """Return a direction that turns a block: places that cancel in some pair, on lines for which they do not."""
        branching, n = self.branching, self.branching.n
        pairs, side = list(zip(*np.triu_indices(n, 1))), int(branching.random.integers(2))
        chosen = side * len(pairs) + int(branching.random.integers(len(pairs)))
        groups, ways = branching.ways(chosen, ([j] for j in range(n)))
        unions = branching.random.permutation(ways.unions)[: branching.random.integers(1, 4)]
        places = np.isin(range(n), np.ravel(groups)[unions.any(axis=0)])
        joined = np.eye(n, dtype=bool)
        for pair, (i, k) in enumerate(pairs, side * len(pairs)):
            joined[i, k] = joined[k, i] = not places.all() and not _cancels(branching, pair, places)
        block = np.outer(np.linalg.matrix_power(joined, n)[branching.random.integers(n)], places)
        return Space((block.T if side else block).reshape(1, -1).astype(np.int64))

    def guess(self) -> None:
        """Merge at random round a block, preferring what costs least, and grow the family that this leaves."""
        branching, walls = self.branching, self.branching.classes(self._block_direction())
        node = branching.settled(self.root.space, walls) if walls.any() else None
        while node and (choices := node.open_choices()):
            choice = min(choices, key=lambda choice: len(choice.options) + branching.random.random())
            tried = branching.random.permutation(choice.options)[:3]
            spaces = (branching.merged(node.space, choice, option) for option in tried)
            nodes = (branching.settled(space, walls, 1, node) for space in spaces)
            node = max(filter(None, nodes), key=lambda node: len(node.space.basis), default=None)
        if node:
            self._grow(node.space)

    def _guess_until(self, end: float, deadline: float) -> None:
        self.branching.deadline = min(end + 2 * _TURN, deadline)
        with suppress(TimeoutError, LimitError):
            for space in self.largest_first():
                self._grow(space)
            while monotonic() < end:
                self.guess()
        self.branching.deadline = deadline

    def run(self, deadline: float) -> bool:
        """Search until the deadline or a limit of size, and return whether the search ended."""
        due = monotonic() + min(_HEAD_START, (deadline - monotonic()) / 3) if deadline < math.inf else deadline
        with suppress(TimeoutError, LimitError):
            for space in self.branching.families(self.root):
                # The list is closed under the mirrors, so a family that it already holds adds no image either.
                if space and not any(self.branching.is_carried_into(space, old) for old in self.found):
                    self.keep_with_images(space)
                if monotonic() > due:
                    self._guess_until(min(monotonic() + _TURN, deadline), deadline)
                    due = monotonic() + _TURN
            return True
        return False


def _cancels(branching: Branching, pair: int, places: np.ndarray) -> bool:
    return branching.ways(pair, [np.flatnonzero(side).tolist() for side in (places, ~places)])[1].options is None
