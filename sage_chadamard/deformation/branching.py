"""The search for spaces of arrays R such that H times exp(iR), entry by entry, is always Hadamard.

For two lines of H, call two places alike if the difference of R along those lines is the same at both, whatever R is.
Distinct characters are independent, so a space is a family exactly when every class of alike places has the sum 0. The
search starts from all arrays, and merges classes until that holds. Asking it of columns too only prunes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import chain, combinations, product
from time import monotonic
from typing import NamedTuple

import numpy as np

from ..exact.elimination import kernel
from ..kernels import _solver
from ..support.errors import LimitError
from ..support.progress import tick

_MOST_SUMS, _MOST_UNIONS = 1 << 21, 1 << 16

Terms = tuple[int, ...]
"""Some terms of an inner product, each by its number. Equal numbers are equal values."""

_PRUNING_ELEMENTS = 24_000
_NO_TESTS = np.zeros((0, 5), dtype=np.intc)
_ENTRIES_AT_ONCE = 1 << 21
_REMEMBERED = 200_000


class Arithmetic(NamedTuple):
    """The ``values`` of the terms in doubles. On a sum within ``tolerance`` of 0, ``vanishes`` has the last word."""

    values: list[complex]
    tolerance: float
    vanishes: Callable[[list[int]], bool]


class VanishingUnions(NamedTuple):
    """The least ``unions`` of groups that have the sum 0, as rows of flags.

    Any function of the groups that is constant on the parts of a partition into such unions satisfies ``equations``.
    Of the groups that do not cancel alone, one lies in the fewest unions, and those are the ``options``.
    """

    unions: np.ndarray
    equations: np.ndarray
    options: np.ndarray | None


def _all_sums(values: Sequence[complex], counts: Sequence[int]) -> np.ndarray:
    multiples = (value * np.arange(count + 1) for value, count in zip(values, counts))
    return reduce(np.add.outer, multiples, np.zeros(1)).ravel()


def _vanishing_counts(values: list[complex], counts: list[int], tolerance: float) -> np.ndarray:
    """Return how often to take each value for a sum within the tolerance of 0, by matching two halves."""
    sizes = np.cumsum([0, *(math.log(count + 1) for count in counts)])
    half = int(np.abs(sizes - sizes[-1] / 2).argmin())
    if max(sizes[half], sizes[-1] - sizes[half]) > math.log(_MOST_SUMS):
        raise _too_many()
    left, right = _all_sums(values[:half], counts[:half]), -_all_sums(values[half:], counts[half:])
    # Along a direction that no root of unity shares, few different sums coincide.
    mine, theirs = ((sums * np.exp(1j)).real for sums in (left, right))
    order = np.argsort(theirs)
    low, high = (np.searchsorted(theirs[order], mine + side * tolerance) for side in (-1, 1))
    if (total := int((high - low).sum())) > _MOST_SUMS:
        raise _too_many()
    first = np.repeat(np.arange(len(left)), high - low)
    second = order[np.arange(total) + np.repeat(high - np.cumsum(high - low), high - low)]
    places = (first * len(right) + second)[np.abs(left[first] - right[second]) <= tolerance]
    return np.transpose(np.unravel_index(places[places > 0], [count + 1 for count in counts]))


def _too_many() -> LimitError:
    return LimitError("the terms of an inner product cancel in too many ways to list its affine families")


def vanishing_unions(groups: Sequence[Terms], arithmetic: Arithmetic) -> VanishingUnions:
    """Find all the least sets of these groups of terms whose sum is 0."""
    values, tolerance, vanishes = arithmetic
    places: dict[Terms, list[int]] = {}
    for k, group in enumerate(groups):
        places.setdefault(group, []).append(k)
    sums = [sum((values[term] for term in group), 0j) for group in places]
    left = _vanishing_counts(sums, list(map(len, places.values())), tolerance)
    left = left[np.argsort(left.sum(axis=1), kind="stable")]
    unions: list[list[int]] = []
    while len(left):
        least, left = left[0].tolist(), left[1:]
        if vanishes([term for group, count in zip(places, least) for term in group * count]):
            left = left[(left < least).any(axis=1)]
            if len(unions) + math.prod(map(math.comb, map(len, places.values()), least)) > _MOST_UNIONS:
                raise _too_many()
            unions += (list(chain(*parts)) for parts in product(*map(combinations, places.values(), least)))
    flags: np.ndarray = np.zeros((len(unions), len(groups)), dtype=np.bool_)
    for row, union in zip(flags, unions):
        row[union] = True
    equations = kernel(np.eye(len(groups), dtype=np.int64), flags.T.astype(np.int64))
    unmet = np.flatnonzero(~flags[flags.sum(axis=1) == 1].any(axis=0))
    options = flags[flags[:, unmet[flags[:, unmet].sum(axis=0).argmin()]]] if len(unmet) else None
    return VanishingUnions(flags, equations, options)


class Space(NamedTuple):
    """The rows of ``basis`` span the space up to rephasing, each as n^2 entries."""

    basis: np.ndarray


def whole_space(n: int) -> Space:
    """Return the space of all dephased arrays of order n."""
    inner = np.pad(np.ones((n - 1, n - 1), dtype=bool), (1, 0)).ravel()
    return Space(np.eye(n * n, dtype=np.int64)[inner])


class Choice(NamedTuple):
    """One of the ``options``, which are flags for the ``groups`` of places of a pair of lines, must be merged."""

    pair: int
    groups: list[list[int]]
    options: np.ndarray

    def places(self, option: np.ndarray) -> list[int]:
        return [group[0] for group, flag in zip(self.groups, option.tolist()) if flag]


class Node(NamedTuple):
    """A space, its classes, and the choices of each pair of lines."""

    space: Space
    classes: np.ndarray
    choices: dict[int, list[Choice]]

    def open_choices(self) -> list[Choice]:
        return list(chain(*self.choices.values()))


class Branching:
    """``terms`` numbers the terms of the inner products, for the pairs of rows and then of columns.

    ``elements`` are automorphisms as permutations of the entries, and ``mirrors`` are maps onto the conjugate or the
    transpose, which take families to families too. Both start with the identity.
    """

    def __init__(self, terms: np.ndarray, arithmetic: Arithmetic, elements: np.ndarray, mirrors: np.ndarray) -> None:
        self.n, self.deadline, self.elements, self.mirrors = terms.shape[1], math.inf, elements, mirrors
        self.random = np.random.default_rng(0)
        self._terms, self._arithmetic = terms.tolist(), arithmetic
        self._first, self._second = pairs_of_lines(self.n)
        chosen = np.r_[0, self.random.permutation(len(elements) * len(mirrors))[:_PRUNING_ELEMENTS]]
        self._pruning = mirrors.astype(np.int16)[chosen[:, None] % len(mirrors), elements[chosen // len(mirrors)]]
        self._weights = self.random.integers(1 << 63, size=self.n**2)
        self._demands: dict[tuple[int, bytes, bytes], tuple[np.ndarray, list[Choice]]] = {}
        self._ways: dict[tuple[Terms, ...], VanishingUnions] = {}

    def _differences(self, basis: np.ndarray) -> np.ndarray:
        return basis[..., self._first] - basis[..., self._second]

    def classes(self, space: Space) -> np.ndarray:
        """Return, for each pair of lines and each place, the first place that is alike."""
        differences = self._differences(self._weights[: len(space.basis)] @ space.basis)
        return (differences[:, :, None] == differences[:, None]).argmax(axis=2).astype(np.uint8)

    def ways(self, pair: int, groups: Iterable[list[int]]) -> tuple[list[list[int]], VanishingUnions]:
        """Return these groups of places of a pair in a standard order, and how they can cancel."""
        own = self._terms[pair]
        key, ordered = zip(*sorted((tuple(sorted([own[j] for j in group])), group) for group in groups))
        if key not in self._ways:
            self._ways[key] = vanishing_unions(key, self._arithmetic)
        return list(ordered), self._ways[key]

    def _demanded(self, pair: int, classes: bytes, walls: bytes) -> tuple[np.ndarray, list[Choice]]:
        """Return what a pair of lines asks: equations on its differences, and choices."""
        inside: dict[int, dict[int, list[int]]] = {}
        for place, (first, wall) in enumerate(zip(classes, walls)):
            inside.setdefault(wall, {}).setdefault(first, []).append(place)
        equations, choices = [], []
        for members in inside.values():
            groups, ways = self.ways(pair, members.values())
            equations.append(np.zeros((len(ways.equations), self.n), dtype=np.int64))
            equations[-1][:, [group[0] for group in groups]] = ways.equations
            if ways.options is not None:
                choices.append(Choice(pair, groups, ways.options))
        return np.concatenate(equations), choices

    def _cut(self, space: Space, pairs: np.ndarray, coefficients: np.ndarray) -> Space:
        """Impose equations, each on the differences of one pair of lines."""
        basis = space.basis
        step = max(_ENTRIES_AT_ONCE // (self.n**2 + len(basis)), 3 * len(basis))
        for start in range(0, len(pairs), step):
            own, part = pairs[start : start + step], coefficients[start : start + step]
            rows, each = np.zeros((len(own), self.n**2)), np.arange(len(own))[:, None]
            rows[each, self._first[own]], rows[each, self._second[own]] = part, -part
            basis = kernel(basis, (basis @ rows.T).astype(np.int64), self._keep_time)
        return Space(basis)

    def _keep_time(self) -> None:
        tick()
        if monotonic() > self.deadline:
            raise TimeoutError

    def merged(self, space: Space, choice: Choice, option: np.ndarray) -> Space:
        cells = choice.pair, choice.places(option)
        differences = space.basis[:, self._first[cells]] - space.basis[:, self._second[cells]]
        return Space(kernel(space.basis, differences[:, 1:] - differences[:, :1], self._keep_time))

    def settled(
        self, space: Space, walls: np.ndarray | None = None, least: int = 1, parent: Node | None = None
    ) -> Node | None:
        """Impose all that is demanded, or return ``None`` if the dimension falls below ``least``.

        With ``walls``, which are the classes of a family, only places that are alike there may be merged.
        """
        walls = np.zeros_like(self._first, dtype=np.uint8) if walls is None else walls
        if len(self._demands) > _REMEMBERED:
            self._demands, self._ways = {}, {}
        before, choices = (parent.classes, parent.choices.copy()) if parent else (np.full_like(walls, self.n), {})
        while len(space.basis) >= least:
            classes, equations = self.classes(space), []
            changed = np.flatnonzero((classes != before).any(axis=1)).tolist()
            if not changed:
                self._check_classes(space, classes)
                return Node(space, classes, choices)
            self._keep_time()
            for pair in changed:
                if (key := (pair, classes[pair].tobytes(), walls[pair].tobytes())) not in self._demands:
                    self._demands[key] = self._demanded(*key)
                own, choices[pair] = self._demands[key]
                equations.append(own)
            pairs, before = np.repeat(changed, list(map(len, equations))), classes
            # These equations only prune, so the search can do without those whose solutions are too long.
            with suppress(LimitError):
                space = self._cut(space, pairs, np.concatenate(equations))
        return None

    def _check_classes(self, space: Space, classes: np.ndarray) -> None:
        alike = np.arange(len(classes))[:, None], classes
        differences = self._differences(space.basis)
        if not np.array_equal(differences, differences[(slice(None), *alike)]):
            raise ArithmeticError("two classes of places have the same hash")

    def is_carried_into(self, space: Space, family: Space) -> bool:
        """Say whether a family of this search holds an image of the space. It has all arrays that make its merges."""
        if len(family.basis) < len(space.basis):
            return False
        classes = self.classes(family)
        pairs, b = np.nonzero(classes != np.arange(self.n))
        a, first, second = classes[pairs, b], self._first, self._second
        tests = np.c_[first[pairs, a], second[pairs, b], first[pairs, b], second[pairs, a], 0 * b].astype(np.intc)
        tests[-1, 4] = 1
        return self._is_accepted(space, np.ascontiguousarray(tests), self.elements)

    def _tests(self, choice: Choice, option: np.ndarray, is_finished: bool) -> np.ndarray:
        """Return the tests that an option is merged, in the form that ``kernels/_solver.pyi`` describes.

        A finished option accepts if its tests hold, and else jumps past them. Any other refuses unless they do.
        """
        a, *others = choice.places(option)
        first, second = self._first[choice.pair].tolist(), self._second[choice.pair].tolist()
        tests = [
            [first[a], second[b], first[b], second[a], (len(others) - k) * is_finished] for k, b in enumerate(others)
        ]
        return np.array(tests, dtype=np.intc)

    def _is_accepted(self, space: Space, tests: np.ndarray, elements: np.ndarray) -> bool:
        sample = self._weights[None, : len(space.basis)] @ space.basis
        basis = np.ascontiguousarray(space.basis).view(np.uint64)
        return _solver.has_accepted_image(sample.view(np.uint64), basis, elements, tests)

    def families(
        self, node: Node, walls: np.ndarray | None = None, least: int = 1, path: np.ndarray = _NO_TESTS
    ) -> Iterator[Space | None]:
        """Yield families in a node: an image of every maximal one lies in one of them. ``None`` marks other steps.

        ``path`` tests for the merges that lead here, and for those beside them whose search is finished. A space is
        left out if an automorphism or a mirror carries it into one of those.
        """
        choice = min(node.open_choices(), key=lambda choice: (len(choice.options), len(choice.groups)), default=None)
        yield None if choice else node.space
        if not choice:
            return
        elements = self._pruning[: 1 if walls is not None else None]
        children = ((self.merged(node.space, choice, option), option) for option in choice.options)
        for space, option in sorted(children, key=lambda child: -len(child[0].basis)):
            if len(space.basis) < least or self._is_accepted(space, path, elements):
                continue
            child = self.settled(space, walls, least, node)
            is_cut = child is not None and len(child.space.basis) < len(space.basis)
            if child and not (is_cut and self._is_accepted(child.space, path, elements)):
                yield from self.families(child, walls, least, np.vstack([path, self._tests(choice, option, False)]))
            path = np.vstack([path, self._tests(choice, option, True)])


def pairs_of_lines(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the entries of the first and of the second line of each pair: of rows, and then of columns."""
    cells, (upper, lower) = np.arange(n * n).reshape(n, n), np.triu_indices(n, 1)
    return np.vstack([cells[upper], cells.T[upper]]), np.vstack([cells[lower], cells.T[lower]])
