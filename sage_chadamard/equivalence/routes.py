"""The two basic questions, a group and an equivalence, and the choice of the route by which each is answered.

The routes are tried from the strongest:

1. *Roots of unity.* A Butson class is searched on its integer exponents.
2. *Certified.* An existence proof shows that what a search in doubles finds is true; see ``certified_route.py``.
3. *Exact.* The search runs in doubles, which can only merge values. So it misses no true map, its No is a proof, and
   what it finds is true as soon as that holds on the exact entries. If it does not, the pivots are coloured by exact
   values and the search is repeated; see ``exact/proofs.py``.
4. *Numerical.* The answer rests on a tolerance; see ``numerical_route.py``.
"""

from __future__ import annotations

import logging
import math
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..core import butson
from ..core.dephasing import dephase_angles
from ..core.graph import Permutation
from ..core.pivot_search import SMALL_ORDER, GroupData, Transporter, Unsettled, search, transporter
from ..core.precision import Precision
from ..exact import proofs
from ..exact.units import Undecided
from ..model import evidence
from ..model.accuracy import group_evidence, is_open, judged, measured, prepared
from ..model.evidence import PROVED, Evidence
from ..model.matrix_data import MatrixData
from ..numerics.tolerance_range import refusal
from ..support.errors import AmbiguousToleranceError
from . import certified_route, numerical_route

_log = logging.getLogger(__name__)

# Rephasing a copy in doubles costs less than the first, and the others step past any phases that crowd there.
_COPY_TOLERANCES = (3e-14, 1e-14, 1e-13, 4e-15, 1e-12)


Answer = tuple[Transporter | None, Evidence]
"""A map between two matrices, or ``None`` if they are not equivalent, with what that rests on."""


def group(data: MatrixData, prove: bool | None = None, canonical: bool = False) -> tuple[GroupData, Evidence]:
    """Return the automorphism group, with a canonical labelling if asked. Each matrix is searched only once."""
    proving = False
    if prove or not data.phases.butson:
        data = judged(data)
        is_certified = data.guarantee is not None and prove is not False and not canonical
        proving = (data.provable(prove) is not None or is_certified) and not data.phases.butson
    found = data.known_group(proving, canonical) or data.keep_group(
        proving, canonical, _group(data, proving, canonical)
    )
    if prove and found[1].precision is not None:
        raise _no_proof()
    return found


def _no_proof() -> ValueError:
    return ValueError("no proof was found: an equality of symbolic or certified entries could not be decided")


def _group(data: MatrixData, proving: bool, canonical: bool) -> tuple[GroupData, Evidence]:
    n = data.phases.n
    if data.phases.butson:
        _log.info("order %d, group: searching on roots of unity", n)
        if not canonical:
            found = search(data.phases.quickest_pivots())
        elif data.phases.has_signatures():
            found = search(data.phases.butson_pivots(), True, lambda: group(data)[0].generators)
        else:
            found = search(data.phases.butson_pivots(), True)
        return found, evidence.of_roots(data) or group_evidence(data, found)
    if proving and data.guarantee and not canonical:
        _log.info("order %d, group: proving it by the existence proof", n)
        with suppress(Undecided):
            return certified_route.group(data), PROVED
    if proving and data.exact:
        _log.info("order %d, group: proving it on the exact entries", n)
        with suppress(Undecided):
            return proofs.group(data.exact, data.phases, canonical), evidence.of_entries(data.exact.tolerance)
    _log.info("order %d, group: searching at tolerance %.1e", n, data.phases.precision.tolerance)
    if data.neighbour is not None:
        found = group(data.neighbour.symmetric, None, canonical)[0]
        found = found._replace(deviation=data.phases.precision.distance)
    elif canonical:
        # A moving reference compares keys only up to their slack, so the group is taken from the fixed one.
        found = group(data, False)[0]._replace(labelling=_settled(data, True, "the canonical form").labelling)
    else:
        found = _settled(data, False, "the order of the automorphism group")
    return found, group_evidence(data, found)


def _settled(data: MatrixData, canonical: bool, question: str) -> GroupData:
    phases = data.phases
    try:
        return numerical_route.group(phases, canonical)
    except Unsettled:
        raise refusal(question, phases.precision, lambda at: numerical_route.group(phases.at(at)).order) from None


def canonical_exponents(data: MatrixData) -> np.ndarray:
    """Return the exponents of a Butson class, in canonical order and dephased."""
    roots, n = data.phases.butson, data.phases.n
    assert roots is not None
    labelling = np.array(group(data, canonical=True)[0].labelling)
    relabelled = roots.exponents[labelling[:n, None], labelling[n:] - n]
    return dephase_angles(relabelled) % roots.q


def equivalence(
    source: MatrixData, target: MatrixData, prove: bool | None = None, is_image: bool = False, explains: bool = True
) -> Answer:
    """Find a map under which ``target`` dephases as ``source`` does. It may be the source's own image.

    A refusal ``explains`` itself by asking again at other tolerances.
    """
    source, target = prepared(source), prepared(target)
    for data in (source, target):
        data.provable(prove)
    if source.phases.n != target.phases.n:
        return None, PROVED
    answer = _by_roots(source, target)
    if prove is not False:
        answer = answer or _by_existence_proof(source, target) or _by_exact_entries(source, target, prove)
    if answer is None and prove:
        raise _no_proof()
    return answer or _by_tolerance(source, target, is_image, explains)


def _by_roots(source: MatrixData, target: MatrixData) -> Answer | None:
    """This and the next two return ``None`` where their route does not apply, or does not decide."""
    mine, theirs = source.phases.butson, target.phases.butson
    if not (mine and theirs):
        return None
    precision, exact = source.phases.precision.coarser(target.phases.precision), evidence.of_roots(source, target)
    if not exact and precision.ceiling > butson.widest_tolerance(math.lcm(mine.q, theirs.q)):
        return None
    _log.info("order %d, equivalence: searching on roots of unity", source.phases.n)
    found = _butson_transporter(source, target) if mine.q == theirs.q else None
    if found and not exact and max(mine.misfit, theirs.misfit) > precision.tolerance / 2:
        found = numerical_route.at_best_pivot(source, target, found)
    return found, exact or _numerical(source, target, precision, found)


def _by_existence_proof(source: MatrixData, target: MatrixData) -> Answer | None:
    if not certified_route.applies(source, target):
        return None
    _log.info("order %d, equivalence: proving it by the existence proof", source.phases.n)
    try:
        return certified_route.equivalence(source, target), PROVED
    except Undecided:
        return None


def _by_exact_entries(source: MatrixData, target: MatrixData, prove: bool | None) -> Answer | None:
    if (exact := evidence.of_exact_matrices(source, target)) is None:
        return None
    _log.info("order %d, equivalence: proving it on the exact entries", source.phases.n)
    try:
        return _exact_transporter(source, target, bool(source.provable(prove) and target.provable(prove))), exact
    except Undecided:
        return None


def _by_tolerance(source: MatrixData, target: MatrixData, is_image: bool, explains: bool) -> Answer:
    n, precision = source.phases.n, source.phases.precision.coarser(target.phases.precision)
    _log.info("order %d, equivalence: searching at tolerance %.1e", n, precision.tolerance)
    # Input that may be far from a true matrix is measured only if a search wide enough for that finds a loose map.
    if any(is_open(data) and data.phases.precision.reach(n) > precision.tolerance for data in (source, target)):
        with suppress(Unsettled):
            found = _Attempts(source, target)(max(source.phases.precision.reach(n), target.phases.precision.reach(n)))
            if found is None or found.deviation <= precision.tolerance:
                return found, _numerical(source, target, precision, found)
        return equivalence(measured(source), measured(target), None, is_image, explains)
    allowed = numerical_route.between_images(source.phases) if is_image else precision
    try:
        found = numerical_route.equivalence(source, target, allowed, _Attempts(source, target))
    except Unsettled:
        if (found := _copy(source, target, precision)) is None:
            ask = partial(_verdict, source, target, is_image) if explains else None
            raise refusal("whether the matrices are equivalent", precision, ask) from None
    return found, _numerical(source, target, precision, found)


def expected(source: MatrixData, target: MatrixData, rows: Any, columns: Any) -> Answer:
    """As ``equivalence``, for a target that was made from these lines of the source, in this order."""
    if not (source.exact or source.phases.butson):
        permutation = np.r_[np.argsort(rows), len(rows) + np.argsort(columns)].tolist()
        found = numerical_route.at_best_pivot(source, target, Transporter(permutation, (0, 0), 0.0))
        if found.deviation <= (precision := source.phases.precision.coarser(target.phases.precision)).tolerance:
            return found, _numerical(source, target, precision, found)
    return equivalence(source, target, explains=False)


def _verdict(source: MatrixData, target: MatrixData, is_image: bool, tolerance: float) -> str:
    source, target = source.at(tolerance), target.at(tolerance)
    precision = numerical_route.between_images(source.phases) if is_image else source.phases.precision
    attempt = _Attempts(source, target)
    return "equivalent" if numerical_route.equivalence(source, target, precision, attempt) else "inequivalent"


def _numerical(source: MatrixData, target: MatrixData, precision: Precision, found: Transporter | None) -> Evidence:
    if (deviation := found.deviation if found else 0.0) > precision.tolerance:
        precision = precision._replace(tolerance=deviation, ceiling=max(precision.ceiling, deviation))
    return Evidence(precision, deviation, "monomial", (source, target), found is not None)


class _Attempts:
    """The numerical search for an equivalence, at any tolerance."""

    def __init__(self, source: MatrixData, target: MatrixData) -> None:
        self.source, self.target, self.pruned = source, target, False

    def __call__(self, tolerance: float) -> Transporter | None:
        pivots = (data.phases.numerical_pivots(tolerance) for data in (self.source, self.target))
        found = transporter(next(pivots), next(pivots), self._automorphisms)
        # An automorphism that holds only roughly may have pruned the one pivot at which a copy fits.
        return _copy(self.source, self.target, Precision(tolerance, tolerance)) if self.pruned and not found else found

    def _automorphisms(self) -> list[Permutation]:
        try:
            found, strength = group(self.target, False)
        except AmbiguousToleranceError:
            return []
        is_loose, precision = found.deviation > proofs.DOUBLE_ERROR, strength.precision
        if precision and (precision.distance or (is_loose and precision.is_given)):
            return []
        self.pruned = is_loose
        return found.generators


def _copy(source: MatrixData, target: MatrixData, precision: Precision) -> Transporter | None:
    """Find a match to the last digits, which settles equivalence whatever wider tolerances do."""
    for tolerance in _COPY_TOLERANCES:
        with suppress(Unsettled):
            tolerance = min(tolerance, precision.tolerance)
            return transporter(
                source.phases.numerical_pivots(tolerance), target.phases.numerical_pivots(tolerance), list
            )
    return None


def _butson_transporter(source: MatrixData, target: MatrixData) -> Transporter | None:
    assert source.phases.butson and target.phases.butson
    permutation = list(range(2 * source.phases.n))
    if not np.array_equal(source.phases.butson.exponents, target.phases.butson.exponents):
        if source.phases.n > SMALL_ORDER:
            # The search runs backwards, since the source is the matrix whose group is known or will be asked for.
            pivots = target.phases.quickest_pivots(), source.phases.quickest_pivots()
            found = transporter(*pivots, lambda: group(source)[0].generators)
            return found and Transporter(np.argsort(found.permutation).tolist(), (0, 0), 0.0)
        if not np.array_equal(canonical_exponents(source), canonical_exponents(target)):
            return None
        labellings = (group(data, canonical=True)[0].labelling or () for data in (source, target))
        for vertex, image in zip(*labellings):
            permutation[vertex] = image
    return Transporter(permutation, (0, 0), 0.0)


def _exact_transporter(source: MatrixData, target: MatrixData, provable: bool) -> Transporter | None:
    """Raise ``Undecided`` where the exact entries cannot be had. A No from doubles needs none of them."""
    assert source.exact and target.exact

    def automorphisms() -> list[Permutation]:
        with suppress(AmbiguousToleranceError):
            rough = group(target, False)[0]
            if rough.deviation <= proofs.DOUBLE_ERROR:
                return rough.generators
        return []

    found = None
    with suppress(Unsettled):
        if (
            found := transporter(source.phases.rounded_pivots(), target.phases.rounded_pivots(), automorphisms)
        ) is None:
            return None
    if not provable:
        raise Undecided
    if found is not None and proofs.maps_to(source.exact, target.exact, found.permutation):
        return found
    generators: list[Permutation] = []
    with suppress(Undecided):
        generators = proofs.group(target.exact, target.phases, False).generators
    return proofs.exact_transporter(source.exact, target.exact, (source.phases, target.phases), generators)


def are_equal(source: MatrixData, target: MatrixData, prove: bool | None = None) -> bool | None:
    """Compare the exact entries one by one, or return ``None`` where that cannot be done."""
    left, right = source.provable(prove), target.provable(prove)
    with suppress(Undecided):
        return proofs.are_equal(left, right) if left and right else None
    return None
