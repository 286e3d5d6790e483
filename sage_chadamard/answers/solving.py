"""Running the search in the way that the entries allow: on roots of unity, numerically, or numerically with proof.

A numerical colouring can only merge values. So it misses no true map, its No is a proof, and the group it finds is the
true one as soon as each generator holds exactly. Only when one does not are the pivots coloured by exact values.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter

import numpy as np

from .._errors import AmbiguousToleranceError
from ..core import butson
from ..core.graph import Permutation
from ..core.precision import ROUNDED_EXACT
from ..core.search import Found, Levels, Transporter, Unsettled, search, transporter
from ..core.stability import settle
from ..exact.entries import Entries, joined
from ..exact.pivots import exact_levels
from ..exact.units import Undecided
from . import evidence
from .evidence import PROVED, Evidence
from .subject import Subject

_order, _deviation = attrgetter("order"), attrgetter("deviation")


def group(subject: Subject, prove: bool | None = None, canonical: bool = False) -> tuple[Found, Evidence]:
    """Return the result of the search, which is cached on the subject."""
    if prove and not subject.is_exact:
        subject.entries(prove)
    entries = None if subject.phases.butson else subject.entries(prove)
    cache, exact = subject.cache, entries is not None
    found = cache.get((exact, canonical)) or cache.get((exact, True))
    if found is None:
        if subject.phases.butson:
            found = _butson_group(subject, canonical)
        else:
            found = _exact_group(subject, entries, canonical) if entries else _numerical_group(subject, canonical)
        cache[exact, canonical] = found
    return found


def _group_order(subject: Subject) -> int:
    return group(subject)[0].order


def _butson_group(subject: Subject, canonical: bool) -> tuple[Found, Evidence]:
    found = search(subject.phases.butson_pivots(), canonical)
    if subject.exact is not None:
        return found, evidence.of_entries(subject.exact.tolerance)
    return found, Evidence(subject.phases.precision, 0.0, _group_order, (subject,), found.order)


def _numerical_group(subject: Subject, canonical: bool) -> tuple[Found, Evidence]:
    phases = subject.phases
    found = settle(
        lambda tolerance: search(phases.numerical_pivots(tolerance)),
        phases.precision,
        _deviation,
        _order,
        "the order of the automorphism group",
    )
    if canonical:
        # A moving reference compares keys only up to their slack, so the group is taken from the fixed one.
        labelling = settle(
            lambda tolerance: search(phases.numerical_pivots(tolerance), canonical=True),
            phases.precision,
            _deviation,
            _order,
            "the canonical form",
        ).labelling
        found = found._replace(labelling=labelling)
    return found, Evidence(phases.precision, found.deviation, _group_order, (subject,), found.order)


def _exact_group(subject: Subject, entries: Entries, canonical: bool) -> tuple[Found, Evidence]:
    pivots = _rounded_pivots(subject)
    try:
        try:
            found = search(pivots)
            if not all(entries.maps_to(entries, generator) for generator in found.generators):
                raise Unsettled
        except Unsettled:
            pivots = exact_levels(entries, pivots)
            found = search(pivots)
        if canonical:
            found = found._replace(labelling=search(pivots, canonical=True).labelling)
    except Undecided:
        return _numerical_group(subject, canonical)
    return found, evidence.of_entries(entries.units.tolerance)


def _rounded_pivots(subject: Subject) -> Levels:
    return subject.phases.numerical_pivots(ROUNDED_EXACT.ceiling)


def canonical_exponents(subject: Subject) -> np.ndarray:
    roots, n = subject.phases.butson, subject.phases.n
    assert roots is not None
    labelling = np.array(group(subject, canonical=True)[0].labelling)
    relabelled = roots.exponents[labelling[:n, None], labelling[n:] - n]
    return (relabelled - relabelled[:, :1] - relabelled[0] + relabelled[0, 0]) % roots.q


def equivalence(source: Subject, target: Subject, prove: bool | None = None) -> tuple[Transporter | None, Evidence]:
    """Find a map under which ``target`` dephases as ``source`` does."""
    if prove and not (source.is_exact and target.is_exact):
        (target if source.is_exact else source).entries(prove)
    if source.phases.n != target.phases.n:
        return None, PROVED
    precision = source.phases.precision.coarser(target.phases.precision)
    mine, theirs = source.phases.butson, target.phases.butson
    exact = evidence.of_exact_subjects(source, target)
    if mine and theirs and (exact or precision.ceiling <= butson.widest_tolerance(math.lcm(mine.q, theirs.q))):
        found = _butson_transporter(source, target) if mine.q == theirs.q else None
        return found, exact or Evidence(precision, 0.0, _are_equivalent, (source, target), found is not None)
    if exact and prove is not False:
        with suppress(Undecided):
            return _exact_transporter(source, target, prove), exact
    found = settle(
        lambda tolerance: transporter(
            source.phases.numerical_pivots(tolerance),
            target.phases.numerical_pivots(tolerance),
            _known_automorphisms(target, False),
        ),
        precision,
        lambda found: found.deviation if found else 0.0,
        lambda found: "equivalent" if found else "inequivalent",
        "whether the matrices are equivalent",
    )
    deviation = found.deviation if found else 0.0
    return found, Evidence(precision, deviation, _are_equivalent, (source, target), found is not None)


def _are_equivalent(source: Subject, target: Subject) -> bool:
    return equivalence(source, target)[0] is not None


def _known_automorphisms(subject: Subject, prove: bool | None) -> Callable[[], list[Permutation]]:
    def generators() -> list[Permutation]:
        try:
            return group(subject, prove)[0].generators
        except AmbiguousToleranceError:
            return []

    return generators


def _butson_transporter(source: Subject, target: Subject) -> Transporter | None:
    assert source.phases.butson and target.phases.butson
    permutation = list(range(2 * source.phases.n))
    if not np.array_equal(source.phases.butson.exponents, target.phases.butson.exponents):
        if not np.array_equal(canonical_exponents(source), canonical_exponents(target)):
            return None
        labellings = (group(subject, canonical=True)[0].labelling or () for subject in (source, target))
        for vertex, image in zip(*labellings):
            permutation[vertex] = image
    return Transporter(permutation, (0, 0), 0.0)


def _exact_transporter(source: Subject, target: Subject, prove: bool | None) -> Transporter | None:
    """Raise ``Undecided`` where the exact entries cannot be had. A No from doubles needs none of them."""
    pivots = _rounded_pivots(source), _rounded_pivots(target)
    found = None
    with suppress(Unsettled):
        if (found := transporter(*pivots, _known_automorphisms(target, False))) is None:
            return None
    left, right = joined_entries(source, target, prove)
    if found is not None and left.maps_to(right, found.permutation):
        return found
    return transporter(
        exact_levels(left, pivots[0]), exact_levels(right, pivots[1]), _known_automorphisms(target, prove)
    )


def joined_entries(source: Subject, target: Subject, prove: bool | None = None) -> list[Entries]:
    left, right = source.entries(prove), target.entries(prove)
    if left is None or right is None:
        raise Undecided
    return joined([left, right])
