"""Where the group of an affine family jumps, and which changes of parameters keep the class.

An automorphism takes the phases at the reference pivot to equal ones at some other pivot. So it holds only where the
two multisets agree; and unless it holds on all of such a flat, only where two phases of the reference meet there too.
``docs/background/families.md`` has the argument.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, compress, count, product
from typing import Any, NamedTuple

import numpy as np

from ..core.dephasing import dephase_angles
from ..core.graph import Permutation
from ..equivalence import routes
from ..exact.patterns import is_invariant
from ..groups.permutations import as_pair
from ..support.errors import LimitError
from ..support.progress import Progress, tick
from .haagerup_phases import Flat, HaagerupPhases, Multiset, Point

Equation = tuple[tuple[int, ...], Any]
"""The circle on which a primitive integer vector times the parameters has this value, modulo 1."""

_MOST_TRIED = 200_000


class Jumps(NamedTuple):
    """The order of the generic group, and larger ones: on ``circles``, each with a point on it, and at ``points``."""

    generic: int
    circles: dict[Equation, tuple[int, Point]]
    points: dict[Point, int]


class Symmetry(NamedTuple):
    """For every u, the member at ``matrix`` u + ``shift``, once permuted, dephases as the member at u does."""

    matrix: tuple[tuple[Fraction, ...], ...]
    shift: Point
    permutation: Permutation


def _meetings(flat: Flat, first: Multiset, second: Multiset) -> Iterator[Flat]:
    """Yield where on the flat a phase of the first multiset meets one of the second. Both are restricted to it."""
    slopes = (first.slopes[:, None] - second.slopes).reshape(-1, len(flat.basis))
    values = (second.constants - first.constants[:, None]).ravel() % flat.modulus
    for *slope, value in dict.fromkeys(zip(*slopes.T.tolist(), values.tolist())):
        if any(slope):
            yield from flat.where(np.array(slope), value)


def _agreements(phases: HaagerupPhases, flat: Flat, difference: Multiset) -> Iterator[Flat]:
    """Yield the parts of a flat on which a difference of two multisets vanishes."""
    tick()
    left = phases.on(flat, difference) if len(difference.weights) else difference
    if not len(left.weights):
        yield flat
    elif len(flat.basis):
        # Any one phase must meet one of the other sign.
        one = int(np.abs(left.weights).argmax())
        parts = [*_meetings(flat, left.part([one]), left.part(left.weights * left.weights[one] < 0))]
        for part in _promising(phases, parts, difference) if len(flat.basis) == 1 else parts:
            yield from _agreements(phases, part, difference)


def _promising(phases: HaagerupPhases, points: list[Flat], difference: Multiset) -> Iterator[Flat]:
    """Leave out the points at which the sum of a smooth function over the phases shows that the difference is not 0."""
    places = np.array([point.origin / point.modulus for point in points]).reshape(-1, len(phases.steps))
    turns = difference.constants / phases.torus.modulus + places @ difference.slopes.T
    sums = np.exp(np.cos(math.tau * turns + 1)) @ difference.weights
    # The function has a slope below 10, and equal phases may form a chain as long as the multiset.
    bound = 10 * np.abs(difference.weights).sum() * (len(difference.weights) * phases.slack + 1e-9)
    return compress(points, np.abs(sums) <= bound)


def _equation(phases: HaagerupPhases, circle: Flat) -> Equation:
    x, y = circle.basis[0].tolist()
    normal = max((y, -x), (-y, x))
    return normal, phases.turn(np.dot(normal, circle.origin), circle.modulus)


def _candidates(phases: HaagerupPhases) -> tuple[dict[Equation, Flat], dict[Point, None]]:
    """Return the circles and the points on which an automorphism may hold that holds on nothing larger."""
    reference = phases.at_pivots[0]
    circles: dict[Equation, Flat] = {}
    points: dict[Point, None] = {}

    def add(flat: Flat) -> None:
        if not len(flat.basis):
            points[phases.origin(flat)] = None
        elif len(flat.basis) == len(flat.origin) or circles.setdefault(_equation(phases, flat), flat) is flat:
            own = phases.on(flat, reference)
            for part in _meetings(flat, own, own):
                add(part)
        if len(points) > _MOST_TRIED:
            raise LimitError(
                f"more than {_MOST_TRIED:,} members would have to be tried; fix a parameter with restricted()"
            )

    add(phases.torus)
    for other in phases.at_pivots[1:]:
        for flat in _agreements(phases, phases.torus, phases.on(phases.torus, reference.minus(other))):
            add(flat)
    return circles, points


def _crossings(circle: Flat, other: Flat, normal: tuple[int, ...]) -> Iterator[Flat]:
    """Yield the points that a circle shares with another, whose equation has this normal."""
    modulus = math.lcm(circle.modulus, other.modulus)
    start, end = (flat.origin * (modulus // flat.modulus) for flat in (circle, other))
    if (slope := circle.basis @ normal).any():
        yield from Flat(start, modulus, circle.basis).where(slope, (end - start) @ normal)


def _general_point(phases: HaagerupPhases, flat: Flat) -> tuple[int, Point]:
    """Return the order of the group that holds on the whole flat, and a point that has no more."""
    origin, directions = phases.origin(flat), np.tensordot(flat.basis, phases.steps, 1)
    for p in count(5, 2):
        tick()
        offsets = (np.array([1, 1 + p // 3])[: len(flat.basis)] @ flat.basis).tolist()
        point = tuple(phases.turn(x + Fraction(offset, p)) for x, offset in zip(origin, offsets))
        group = routes.group(phases.member(point))[0]
        if all(is_invariant(direction, generator) for direction in directions for generator in group.generators):
            return group.order, point
    raise AssertionError


def lies_on(phases: HaagerupPhases, point: Point, circle: Equation) -> bool:
    """Say whether a point is on a circle."""
    return phases.turn(sum(a * x for a, x in zip(circle[0], point)) - circle[1]) == 0


def jumps(phases: HaagerupPhases) -> Jumps:
    """Return every circle with a larger group than the generic one, and every point with more than all through it."""
    with Progress("finding the special members") as progress:
        (flats, candidates), (generic, _) = _candidates(phases), _general_point(phases, phases.torus)
        found = {equation: _general_point(phases, flat) for equation, flat in flats.items()}
        circles = {equation: found[equation] for equation in sorted(found) if found[equation][0] > generic}
        # Where circles cross, the group may be the union of theirs, with no element that holds just there.
        for one, other in combinations(circles, 2):
            candidates |= dict.fromkeys(map(phases.origin, _crossings(flats[one], flats[other], other[0])))
        points, progress.total = {}, len(candidates)
        for point in progress.over(sorted(candidates)):
            if (order := routes.group(phases.member(point))[0].order) > generic and all(
                order > own or not lies_on(phases, point, equation) for equation, (own, _) in circles.items()
            ):
                points[point] = order
    return Jumps(generic, circles, points)


def image(matrix: Sequence[Sequence[Any]], shift: Point, point: Sequence[Any]) -> Point:
    """Apply a change of parameters."""
    return tuple(sum((a * x for a, x in zip(row, point) if a), b) for row, b in zip(matrix, shift))


def _linear_parts(slopes: np.ndarray, totals: np.ndarray, basis: list[int]) -> Iterator[tuple[np.ndarray, int, Any]]:
    """Yield each matrix that permutes the slopes, as numerators and a denominator, with the images of the basis."""
    rows, own = slopes[basis], dict(zip(map(tuple, slopes.tolist()), totals.tolist()))
    adjugate = (
        np.array([[rows[1, 1], -rows[0, 1]], [-rows[1, 0], rows[0, 0]]]) if len(basis) == 2 else np.ones((1, 1), int)
    )
    determinant = int(rows[0] @ adjugate[:, 0])
    for images in product(*(np.flatnonzero(totals == totals[k]) for k in basis)):
        moved, rest = np.divmod(slopes @ (scaled := adjugate @ slopes[list(images)]), determinant)
        if not rest.any() and dict(zip(map(tuple, moved.tolist()), totals.tolist())) == own:
            yield scaled, determinant, images


def _changes(phases: HaagerupPhases) -> Iterator[tuple[tuple[tuple[Fraction, ...], ...], Point]]:
    """Yield the changes of parameters that permute the phases. Their images of one or two phases determine them."""
    whole, torus = phases.at_all_pivots(), phases.torus
    slopes, kinds = np.unique(whole.slopes, axis=0, return_inverse=True)
    kinds, k = kinds.ravel(), len(torus.basis)
    totals, sizes = np.bincount(kinds, whole.weights), np.bincount(kinds)
    bases = ((abs(round(np.linalg.det(slopes[list(basis)]))), basis) for basis in combinations(range(len(slopes)), k))
    tries, basis = min((volume * sizes[list(basis)].prod(), list(basis)) for volume, basis in bases if volume)
    if tries > _MOST_TRIED:
        raise LimitError(f"more than {_MOST_TRIED:,} changes would have to be tried; fix a parameter with restricted()")
    sources = [int(np.flatnonzero(kinds == kind)[0]) for kind in basis]
    for scaled, determinant, images in _linear_parts(slopes, totals, basis):
        matrix = tuple(tuple(Fraction(x, determinant) for x in row) for row in scaled.tolist())
        alike = (
            np.flatnonzero((kinds == kind) & (whole.weights == whole.weights[s])) for kind, s in zip(images, sources)
        )
        for targets in product(*alike):
            shifts = [torus]
            for source, target in zip(sources, targets):
                shifts = [part for flat in shifts for part in _solutions(flat, torus, whole, source, target)]
            for shift in shifts:
                tick()
                own = whole._replace(constants=whole.constants * (shift.modulus // torus.modulus))
                moved = Multiset(
                    own.constants + own.slopes @ shift.origin, own.slopes @ scaled // determinant, own.weights
                )
                if not len(phases.gathered(moved.minus(own), shift.modulus).weights):
                    yield matrix, phases.origin(shift)


def _solutions(flat: Flat, torus: Flat, whole: Multiset, source: int, target: Any) -> Iterator[Flat]:
    """Yield the parts of a flat on which one phase has the value that another has at 0."""
    gap = (whole.constants[target] - whole.constants[source]) * (flat.modulus // torus.modulus)
    return flat.where(flat.basis @ whole.slopes[source], gap - whole.slopes[source] @ flat.origin)


def holds(phases: HaagerupPhases, symmetry: Symmetry) -> bool:
    """Check a symmetry on the directions, in integers, and on the constants."""
    lines = np.ix_(*as_pair(symmetry.permutation))
    for column, own in zip(zip(*symmetry.matrix), phases.steps):
        if dephase_angles(sum(a * step[lines].astype(object) for a, step in zip(column, phases.steps)) - own).any():
            return False
    base = phases.base.astype(object) * Fraction(1, phases.torus.modulus)
    moved = base + sum(b * step.astype(object) for b, step in zip(symmetry.shift, phases.steps))
    return all(abs(x - round(x)) <= phases.slack for x in dephase_angles(moved[lines] - base).flat)


def symmetries(phases: HaagerupPhases) -> list[Symmetry]:
    """Return every change of parameters that keeps the class of all members.

    At a member with only the generic group, any map to its image is such a change's own, up to that group.
    """
    with Progress("finding the symmetries of the parameters"):
        member, found = phases.member(point := _general_point(phases, phases.torus)[1]), []
        for matrix, shift in _changes(phases):
            match = routes.equivalence(member, phases.member(image(matrix, shift, point)))[0]
            if match is not None and holds(phases, symmetry := Symmetry(matrix, shift, match.permutation)):
                found.append(symmetry)
    return found
