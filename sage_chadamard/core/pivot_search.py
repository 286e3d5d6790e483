"""The search over pivots, for the automorphism group, the canonical form and equivalence.

Two matrices are equivalent exactly when, dephased at suitable pivots, they differ by permutations alone. The search
keeps one reference pivot, and matches against it every pivot that neither an invariant nor a known automorphism rules
out.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from functools import reduce
from typing import Any, NamedTuple, Protocol

from ..kernels._kernels import ButsonTable, Dephased, LeastPivot, Orbits
from ..support.progress import Progress, tick
from ..support.saving import saved
from . import probes
from .graph import Permutation, Reference
from .signatures import RealSignatures, Sides, SignaturePivots

_log = logging.getLogger(__name__)

# Up to this order, the keys of all rows cost less than the nauty runs saved by starting from the best row.
SMALL_ORDER = 40
# Up to this one, a search is over long before its progress would be shown.
_QUICK_ORDER, _NO_PROGRESS = 16, nullcontext()
# The exact keys of a large matrix cost so much that its group soon pays, even where no pivot has been tried.
_ROWS_BEFORE_PRUNING = 8
_FEW_GENERATORS = 4


class Pivots(Protocol):
    """The pivots of one matrix. Equivalent pivots have keys at most ``slack`` apart."""

    n: int
    slack: float
    tolerance: float

    def least_key(self, row: int) -> float: ...

    def columns_with_key(self, row: int, key: float) -> list[int]:
        """Return those whose keys are within the slack, with the nearest first.

        The first becomes the reference. If its key were not the one asked for, its images could lie outside the slack.
        """

    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased | None:
        """Colour the pivot with the palette of ``like``, or with its own; ``None`` if its values do not fit."""

    def precedes(self, row: int, column: int, other: Dephased) -> bool:
        """Order two pivots that have different values."""


class Levels(NamedTuple):
    """Pivots with cheap keys, and ways to tell more of them apart after a tie.

    Canonical labellings are bound to the ``costly`` keys. Other searches try the signatures of both ``sides`` first,
    and begin with them if ``signatures_first``.
    """

    cheap: Pivots
    costly: Callable[[], Pivots] | None = None
    sides: Callable[[], Sides] | None = None
    signatures_first: bool = False

    def stages(self, other: Levels | None = None) -> Iterator[tuple[Pivots, Pivots, bool]]:
        """Yield ever finer pivots of this matrix and of the other, and whether any come after them."""
        theirs = other or self
        if not self.signatures_first:
            yield self.cheap, theirs.cheap, bool(self.sides or self.costly)
        if self.sides and theirs.sides:
            sides = self.sides()
            rows = sides.rows
            if isinstance(rows, RealSignatures) and self.cheap.n >= probes.LEAST_ORDER and not rows.has_blocks:
                their_rows = theirs.sides().rows
                assert isinstance(their_rows, RealSignatures)
                probed = probes.ProbedPivots(self.cheap, rows.quadruples)
                yield probed, probes.ProbedPivots(theirs.cheap, their_rows.quadruples, probed), True
            if all(side.is_invariant(self.cheap.tolerance) for side in sides):
                mine = SignaturePivots(self.cheap, sides)
                yield mine, SignaturePivots(other.cheap, theirs.sides(), mine) if other else mine, bool(self.costly)
        if self.costly and theirs.costly:
            costly = self.costly()
            yield costly, theirs.costly() if other else costly, False


class _Tie(Exception):
    """Two inequivalent pivots have the same key and the same refinement, so that only nauty told them apart."""


class Unsettled(Exception):
    """Values merged by the tolerance form a chain whose ends are not within it, so closeness defines no group."""


@saved("generators")
class GroupData(NamedTuple):
    """The automorphism group, whose first ``stabiliser_generators`` generators generate the stabiliser of ``pivot``."""

    order: int
    generators: list[Permutation]
    pivot: tuple[int, int]
    stabiliser_generators: int
    stabiliser_order: int
    deviation: float
    labelling: Permutation | None


@saved("map")
class Transporter(NamedTuple):
    """A map from the rows and columns of one matrix to those of another, and how well the phases agree under it."""

    permutation: Permutation
    pivot: tuple[int, int]
    deviation: float


def search(levels: Levels, canonical: bool = False, group: Callable[[], list[Permutation]] = list) -> GroupData:
    """Find the automorphism group and, if asked, a canonical labelling.

    Costly keys are used only after a tie. Whether one is met depends on the order of the rows, so the labelling comes
    from the costly keys only if the least pivot itself is tied, which does not. ``group`` gives automorphisms from a
    faster search, which prune a slow one and leave its labelling as it is.
    """
    if not (canonical or levels.costly or levels.sides):
        return _search(levels.cheap, False)
    if not canonical:
        for pivots, _, more in levels.stages():
            # Among few rows with exact keys, a moving reference finds the row that says most.
            moving = not more and levels.costly is not None and not pivots.slack
            try:
                return _search(pivots, moving, more)._replace(labelling=None)
            except (_Tie, probes.Unrewarding):
                _log.info("order %d: pivots look alike, so a costlier invariant is tried", pivots.n)
    if least := least_pivot(levels):
        return _found(least.reference, least.orbits, least.generators, 0.0, True)
    try:
        return _search(levels.cheap, True, True) if levels.costly else _search(levels.cheap, True, False, group())
    except _Tie:
        assert levels.costly is not None
        costly = levels.costly()
    found = _search(costly, True, False, group())
    if costly is not levels.cheap and (labelling := _untied_labelling(levels.cheap, found.generators)):
        return found._replace(labelling=labelling)
    return found


def least_pivot(levels: Levels, known: dict[int, dict[bytes, Any]] | None = None) -> LeastPivot | None:
    """Make the canonical search of a small Butson matrix in compiled code, unless costly keys must break a tie."""
    if not isinstance(table := levels.cheap, ButsonTable) or table.n > SMALL_ORDER:
        return None
    least = LeastPivot(table, Reference, known)
    return None if least.tied and levels.costly is not None and levels.costly() is not table else least


def _search(pivots: Pivots, canonical: bool, stop_at_tie: bool = False, known: Sequence[Permutation] = ()) -> GroupData:
    """For the labelling, the reference moves to each lesser pivot that turns up.

    No pivot equivalent to the last reference can have come before it, so its orbit is complete either way.
    """
    n = pivots.n
    orbits, generators = Orbits(n, known), [*known]
    reference: Reference | None = None
    key = deviation = 0.0
    put_off: list[Permutation] = []
    with Progress("searching", n) if n > _QUICK_ORDER else _NO_PROGRESS as progress:
        rows: Iterable[int] = sorted(range(n), key=pivots.least_key) if canonical and n <= SMALL_ORDER else range(n)
        for row in rows:
            if not orbits.visit_row(row):
                continue
            if progress:
                progress.reach(row)
            if reference is None or (canonical and pivots.least_key(row) < key - pivots.slack):
                reference, key = None, pivots.least_key(row)
            for column in pivots.columns_with_key(row, key):
                if not orbits.visit(row, column):
                    continue
                if progress:
                    progress.tick()
                if reference is not None:
                    other = pivots.dephased(row, column, reference.dephased)
                    if other is not None and (found := _match(reference, other, pivots.tolerance)):
                        generators.append(found.permutation)
                        orbits.add(found.permutation)
                        if found.deviation > deviation:
                            deviation = found.deviation
                        continue
                    while put_off:
                        orbits.add(put_off.pop())
                    if stop_at_tie and other is not None and other.trace == reference.dephased.trace:
                        raise _Tie
                    if not (canonical and _is_lesser(pivots, row, column, other, reference)):
                        continue
                reference, spread = reference_at(pivots, row, column)
                if spread > deviation:
                    deviation = spread
                generators = reference.generators + generators
                if n > SMALL_ORDER and not canonical and len(reference.generators) > _FEW_GENERATORS:
                    # Each costs a pass over all entries. With the next matches, their product often joins them all.
                    # So they are put off until a pivot fails to match, or until the end.
                    orbits.add(reduce(lambda g, h: [h[v] for v in g], put_off := [*reference.generators]))
                    continue
                for generator in reference.generators:
                    orbits.add(generator)
        for generator in put_off:
            orbits.add(generator)
        assert reference is not None
        return _found(reference, orbits, generators, deviation, canonical)


def _found(
    reference: Reference, orbits: Orbits, generators: list[Permutation], deviation: float, canonical: bool
) -> GroupData:
    pivot = reference.dephased.row, reference.dephased.column
    stabiliser = reference.stabiliser_order()
    labelling = reference.labelling() if canonical else None
    order = stabiliser * orbits.size(*pivot)
    return GroupData(order, generators, pivot, len(reference.generators), stabiliser, deviation, labelling)


def _untied_labelling(pivots: Pivots, group: list[Permutation]) -> Permutation | None:
    """Return the labelling of the least pivot, unless another orbit of the whole group ties with it."""
    orbits = Orbits(pivots.n, group)
    rows = [row for row in range(pivots.n) if orbits.visit_row(row)]
    key = min(map(pivots.least_key, rows))
    least, tied = None, False
    for row, column in ((r, c) for r in rows for c in pivots.columns_with_key(r, key) if orbits.visit(r, c)):
        tick()
        other = pivots.dephased(row, column, least)
        if least is not None and other is not None and other.trace >= least.trace:
            tied = tied or other.trace == least.trace
        elif least is None or other is not None or pivots.precedes(row, column, least):
            least, tied = pivots.dephased(row, column), False
    return None if tied or least is None else Reference(least).labelling()


def transporter(source: Levels, target: Levels, automorphisms: Callable[[], list[Permutation]]) -> Transporter | None:
    """Find an equivalence from ``source`` to ``target``.

    ``automorphisms`` gives some of those of the target. It is called only once a pivot or several rows have failed.
    """
    if not (source.costly or source.sides):
        return _transporter(source.cheap, target.cheap, automorphisms, False)
    for mine, theirs, more in source.stages(target):
        with suppress(_Tie, probes.Unrewarding):
            return _transporter(mine, theirs, automorphisms, more)
    raise AssertionError("the last stage does not stop at a tie")


def _transporter(
    source: Pivots, target: Pivots, automorphisms: Callable[[], list[Permutation]], stop_at_tie: bool
) -> Transporter | None:
    reference: Reference | None = None
    orbits = Orbits(target.n)
    pruning = False
    with Progress("comparing", target.n) if target.n > _QUICK_ORDER else _NO_PROGRESS as progress:
        key = source.least_key(0)
        for row in range(target.n):
            if not orbits.visit_row(row):
                continue
            if progress:
                progress.reach(row)
            for column in target.columns_with_key(row, key):
                if not orbits.visit(row, column):
                    continue
                if progress:
                    progress.tick()
                if reference is None:
                    reference, _ = reference_at(source, 0, source.columns_with_key(0, key)[0])
                other = target.dephased(row, column, reference.dephased)
                if other is not None and (found := _match(reference, other, source.tolerance)):
                    return found
                if stop_at_tie and other is not None and other.trace == reference.dephased.trace:
                    raise _Tie
                pruning = pruning or _prune(orbits, automorphisms())
            if row >= _ROWS_BEFORE_PRUNING and target.n > SMALL_ORDER and not target.slack:
                pruning = pruning or _prune(orbits, automorphisms())
    return None


def _prune(orbits: Orbits, generators: list[Permutation]) -> bool:
    for generator in generators:
        orbits.add(generator)
    return True


def reference_at(pivots: Pivots, row: int, column: int) -> tuple[Reference, float]:
    """Return a pivot with its stabiliser, and how well that holds on the phases."""
    dephased = pivots.dephased(row, column)
    if dephased is None:
        raise Unsettled
    reference = Reference(dephased)
    deviation = 0.0
    for generator in reference.generators if pivots.tolerance else ():
        deviation = max(deviation, dephased.deviation(dephased, generator))
    if deviation > pivots.tolerance:
        raise Unsettled
    return reference, deviation


def _match(reference: Reference, other: Dephased, tolerance: float) -> Transporter | None:
    permutation = reference.match(other)
    if permutation is None:
        return None
    deviation = reference.dephased.deviation(other, permutation) if tolerance else 0.0
    if deviation <= tolerance:
        return Transporter(permutation, (reference.dephased.row, reference.dephased.column), deviation)
    if reference.generators:
        # Another map with the same colours might fit the phases better.
        raise Unsettled
    return None


def _is_lesser(pivots: Pivots, row: int, column: int, other: Dephased | None, reference: Reference) -> bool:
    if other is None:
        return pivots.precedes(row, column, reference.dephased)
    if other.trace != reference.dephased.trace:
        return other.trace < reference.dephased.trace
    return other.compare(Reference(other).labelling(), reference.dephased, reference.labelling()) < 0
