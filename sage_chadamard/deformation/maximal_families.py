"""Collecting the maximal affine families: from the whole search, and from guesses where that takes too long."""

from __future__ import annotations

import math
from contextlib import suppress
from time import monotonic

import numpy as np

from ..support.errors import LimitError
from .branching import Branching, Node, Space

# The whole search runs alone for the first seconds, and then gives half of its time to guesses.
_HEAD_START, _TURN = 6.0, 1.0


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
        groups, ways = branching.ways(
            side * len(pairs) + int(branching.random.integers(len(pairs))), ([j] for j in range(n))
        )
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
            nodes = (
                branching.settled(branching.merged(node.space, choice, option), walls, 1, node) for option in tried
            )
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
