"""The maximal affine families through a matrix, up to its automorphisms."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from .._errors import CertificationError, LimitError
from .._saving import saved
from ..answers import construction, searching
from ..answers.evidence import PROVED, Evidence, Result, weakest
from ..answers.judging import examined
from ..answers.refinement import refined
from ..answers.subject import Subject
from ..answers.symmetries import image_maps
from ..core import butson, cosets
from ..core.graph import Permutation
from ..core.progress import Progress
from ..exact import proofs, roots
from ..exact.units import Undecided
from . import spaces, tori
from .certifying import certified
from .merging import Merging, Node, pairs_of_lines
from .spaces import Space

LARGEST_ORDER = 40

_MOST_GROUP_ENTRIES = 1 << 27
_SAMPLED_ELEMENTS = 20_000
# Exact terms that cancel do so to this in doubles. Each such sum is then checked exactly.
_OF_EXACT = 1e-11
# The whole search runs alone for the first seconds, and then gives half of its time to guesses.
_HEAD_START, _TURN = 6.0, 1.0


class Found(NamedTuple):
    """Each family as its directions through ``base``, and whether it is known to be maximal."""

    base: Subject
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
        found = f"{kind} {', '.join(sizes)}" if self else "No affine family"
        notes = ["complete" if self.complete else "not complete", *["+ may not be maximal"] * (not all(self.maximal))]
        return f"{found} ({'; '.join([*notes, self._strength()])})"


def _base(subject: Subject) -> Subject:
    """Return the matrix, or one that it stands for in which sums vanish to the last digit."""
    if subject.is_exact or subject.guarantee or subject.phases.precision.is_of_doubles(subject.phases.n):
        subject = examined(subject)
        if subject.neighbour is None:
            return subject
    with suppress(CertificationError):
        return certified(subject)
    return refined(subject)[0]


def _arithmetic(base: Subject) -> tuple[tuple[np.ndarray, list[complex], float, Callable[[list[int]], bool]], Evidence]:
    """Return the numbered terms of all inner products, their doubles, and how to tell that some of them cancel."""
    n, (first, second) = base.phases.n, pairs_of_lines(base.phases.n)
    if known := base.phases.butson:
        terms = (known.exponents.flat[first] - known.exponents.flat[second]) % known.q
        values = butson.roots_of_unity(known.q).tolist()
        return (terms, values, _OF_EXACT, lambda some: roots.sum_vanishes(Counter(some), known.q)), PROVED
    ratios = base.phases.unit.flat[first] / base.phases.unit.flat[second]
    if base.is_exact and (exact := base.provable()):
        with suppress(Undecided):
            terms = proofs.ratios(exact, first, second)
            doubles = dict(zip(terms.flat, ratios.flat))
            values = [doubles.get(k, 0) for k in range(terms.max() + 1)]
            places = dict(zip(terms.flat, zip(first.ravel().tolist(), second.ravel().tolist())))
            return (
                terms,
                values,
                _OF_EXACT,
                lambda some: proofs.ratios_cancel(exact, [places[k] for k in some]),
            ), PROVED
    precision = base.phases.precision
    _, firsts, terms = np.unique(ratios.round(13), return_index=True, return_inverse=True)
    numerical = terms.reshape(ratios.shape), ratios.flat[firsts].tolist(), n * precision.ceiling, lambda some: True
    return numerical, Evidence(precision._replace(tolerance=precision.ceiling))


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


class _Search:
    """The families so far, none of them inside an image of another, each with whether it is known to be maximal."""

    def __init__(self, merging: Merging, root: Node) -> None:
        self.merging, self.root = merging, root
        self.found: list[Space] = []
        self.maximal: set[bytes] = set()

    def keep(self, space: Space) -> Space:
        """Add a family, and return it or the one that holds its image."""
        if holder := next((old for old in self.found if self.merging.is_carried_into(space, old)), None):
            return holder
        self.found = [old for old in self.found if not self.merging.is_carried_into(old, space)] + [space]
        return space

    def keep_with_images(self, space: Space) -> Space:
        return [self.keep(space.permuted(mirror)) for mirror in self.merging.mirrors][0]

    def _grow(self, space: Space) -> None:
        """Enlarge a family until it is maximal. Any family that holds it merges only places that it merges."""
        while not self.is_maximal(space := self.keep_with_images(space)):
            walls, least = self.merging.classes(space), len(space.basis) + 1
            node = self.merging.settled(self.root.space, walls, least)
            if larger := node and next(filter(None, self.merging.families(node, walls, least)), None):
                space = larger
            else:
                self.maximal.add(space.basis.tobytes())

    def largest_first(self) -> list[Space]:
        return sorted(self.found, key=lambda space: -len(space.basis))

    def is_maximal(self, space: Space) -> bool:
        return space.basis.tobytes() in self.maximal

    def _seed(self) -> Space:
        """Return a direction that turns a block: places that cancel in some pair, on lines for which they do not."""
        merging, n = self.merging, self.merging.n
        pairs, side = list(zip(*np.triu_indices(n, 1))), int(merging.random.integers(2))
        groups, ways = merging.ways(
            side * len(pairs) + int(merging.random.integers(len(pairs))), ([j] for j in range(n))
        )
        unions = merging.random.permutation(ways.unions)[: merging.random.integers(1, 4)]
        places = np.isin(range(n), np.ravel(groups)[unions.any(axis=0)])
        joined = np.eye(n, dtype=bool)
        for pair, (i, k) in enumerate(pairs, side * len(pairs)):
            joined[i, k] = joined[k, i] = not places.all() and not _cancels(merging, pair, places)
        block = np.outer(np.linalg.matrix_power(joined, n)[merging.random.integers(n)], places)
        return Space((block.T if side else block).reshape(1, -1).astype(np.int64), self.root.space.equations)

    def guess(self) -> None:
        """Merge at random round a seed, preferring what costs least, and grow the family that this leaves."""
        merging, walls = self.merging, self.merging.classes(self._seed())
        node = merging.settled(self.root.space, walls) if walls.any() else None
        while node and (choices := node.open_choices()):
            choice = min(choices, key=lambda choice: len(choice.options) + merging.random.random())
            tried = merging.random.permutation(choice.options)[:3]
            nodes = (merging.settled(merging.merged(node.space, choice, option), walls, 1, node) for option in tried)
            node = max(filter(None, nodes), key=lambda node: len(node.space.basis), default=None)
        if node:
            self._grow(node.space)

    def _guess_until(self, end: float, deadline: float) -> None:
        self.merging.deadline = min(end + 2 * _TURN, deadline)
        with suppress(TimeoutError):
            for space in self.largest_first():
                self._grow(space)
            while monotonic() < end:
                self.guess()
        self.merging.deadline = deadline

    def run(self, deadline: float) -> bool:
        """Search until the deadline, and return whether the search ended."""
        due = monotonic() + min(_HEAD_START, (deadline - monotonic()) / 3) if deadline < math.inf else deadline
        with suppress(TimeoutError):
            for space in self.merging.families(self.root):
                # The list is closed under the mirrors, so a family that it already holds adds no image either.
                if space and not any(self.merging.is_carried_into(space, old) for old in self.found):
                    self.keep_with_images(space)
                if monotonic() > due:
                    self._guess_until(min(monotonic() + _TURN, deadline), deadline)
                    due = monotonic() + _TURN
            return True
        return False


def _cancels(merging: Merging, pair: int, places: np.ndarray) -> bool:
    return merging.ways(pair, [np.flatnonzero(side).tolist() for side in (places, ~places)])[1].options is None


def _directions(space: Space, n: int) -> np.ndarray:
    dephased = np.array([tori.dephased(array) for array in space.basis.reshape(-1, n, n)])
    return spaces.shortened(dephased.reshape(-1, n * n)).reshape(-1, n, n)


def affine_families(subject: Subject, seconds: float) -> Found:
    n, deadline = subject.phases.n, monotonic() + seconds
    if n > LARGEST_ORDER:
        raise LimitError(f"affine families are found only up to order {LARGEST_ORDER}")
    if n == 1 or (subject.guarantee and subject.guarantee.isolated):
        return Found(subject, [], True, PROVED)
    with Progress("looking for affine families"):
        base = _base(subject)
        is_true = subject.is_exact or (subject.guarantee and subject.phases.butson)
        given = [] if is_true else [Evidence(examined(subject).phases.precision)]
        if base.phases.butson and not base.is_exact:
            base = construction.of_checked_exponents(*base.phases.butson[:2])
        (arithmetic, evidence), (group, of_group) = _arithmetic(base), searching.group(base)
        maps = [(permutation, own) for permutation, own in image_maps(base) if permutation]
        mirrors = _on_entries(np.array([range(2 * n), *(permutation for permutation, _ in maps)]))
        merging = Merging(*arithmetic, _elements(group.generators, group.order, n), mirrors)
        parts = [*given, evidence, of_group, *(own for _, own in maps)]
        merging.deadline, evidence = deadline, Evidence(weakest(parts).precision)
        try:
            root = merging.settled(spaces.whole_space(n))
        except TimeoutError:
            return Found(base, [], False, evidence)
        if root is None:
            return Found(base, [], True, evidence)
        search = _Search(merging, root._replace(space=Space(root.space.basis, root.space.equations[:0])))
        # With only part of the group, two families might be images of one another.
        complete = search.run(deadline) and (len(merging.elements) == group.order or len(search.found) < 2)
    found = search.largest_first()
    families = [(_directions(space, n), complete or search.is_maximal(space)) for space in found]
    return Found(base, families, complete, evidence)
