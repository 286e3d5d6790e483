"""The two basic questions, a group and an equivalence, and the choice of the route by which each is answered.

The routes are tried from the strongest:

1. *Roots of unity.* A Butson class is searched on its integer exponents.
2. *Certified.* An existence proof shows that what a search in doubles finds is true; see ``certified_route.py``.
3. *Exact.* The search runs in doubles, which can only merge values. So it misses no true map, its No is a proof, and
   what it finds is true as soon as that holds on the exact entries. If it does not, the pivots are coloured by exact
   values and the search is repeated; see ``exact/proofs.py``. For an isolated matrix, route 2 spares the number field.
4. *Numerical.* The answer rests on a tolerance; see ``numerical_route.py`` and ``model/decision.py``.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from operator import attrgetter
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
from ..model.accuracy import estimate, provisional
from ..model.decision import Exhausted, Fit, Outcomes, coarsest, decide
from ..model.evidence import PROVED, Evidence
from ..model.matrix_data import MatrixData
from ..support.errors import AmbiguousToleranceError
from . import certified_route, numerical_route

_log = logging.getLogger(__name__)

Answer = tuple[Transporter | None, Evidence]
"""A map between two matrices, or ``None`` if they are not equivalent, with what that rests on."""


def group(data: MatrixData, prove: bool | None = None, canonical: bool = False) -> tuple[GroupData, Evidence]:
    """Return the automorphism group, with a canonical labelling if asked. Each matrix is searched only once."""
    proving = False
    if prove or not data.phases.butson:
        data = estimate(data) if canonical else provisional(data)
        is_certified = data.guarantee is not None and prove is not False and not canonical
        proving = (data.provable(prove) is not None or is_certified) and not data.phases.butson
    if (found := data.known_group(proving, canonical)) is None:
        found = data.keep_group(proving, canonical, _group(data, proving, canonical))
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
        return found, evidence.of_roots(data) or Evidence(data.phases.precision, 0.0, "order", (data,), found.order)
    if proving and data.guarantee and not canonical:
        _log.info("order %d, group: proving it by the existence proof", n)
        with suppress(Undecided):
            return certified_route.group(data), PROVED
    if proving and data.exact and not canonical and data.exact.lacks_field():
        with suppress(Unsettled):
            found = search(data.phases.rounded_pivots())
            doubtful = [g for g in found.generators if not proofs.holds_in_pattern(data.exact, g)]
            if not doubtful or certified_route.spares_field(data, data, doubtful):
                _log.info("order %d, group: proved with no number field", n)
                return found, evidence.of_entries(data.exact.tolerance)
    if proving and data.exact:
        _log.info("order %d, group: proving it on the exact entries", n)
        with suppress(Undecided):
            return proofs.group(data.exact, data.phases, canonical), evidence.of_entries(data.exact.tolerance)
    _log.info("order %d, group: searching at tolerance %.1e", n, data.phases.precision.tolerance)
    question = "the canonical form" if canonical else "the order of the automorphism group"
    found, strength = decide(question, partial(_groups, canonical), data, spelled=attrgetter("order"))
    if canonical:
        # A moving reference compares keys only up to their slack, so the group is taken from the fixed one.
        found = group(data, False)[0]._replace(labelling=found.labelling)
    return found, Evidence(strength.precision, found.deviation, "order", strength.matrices, found.order)


def _groups(canonical: bool, precision: Precision, data: MatrixData) -> Outcomes:
    """The estimate may have shown roots of unity, or a centre that is not the input."""
    if data.phases.butson:
        yield Exhausted(precision.ceiling, group(data, None, canonical)[0])
    elif data.neighbour:
        found = group(data.neighbour.symmetric, None, canonical)[0]
        yield Exhausted(precision.ceiling, found._replace(deviation=max(found.deviation, precision.distance)))
    else:
        yield from numerical_route.groups(precision, data.phases, canonical)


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
    source, target = provisional(source), provisional(target)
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
    if not (source.phases.butson and target.phases.butson and (exact := evidence.of_roots(source, target))):
        return None
    return _butson_transporter(source, target), exact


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
    spelled = (lambda found: "equivalent" if found else "inequivalent") if explains else None
    question = "whether the matrices are equivalent"
    found, strength = decide(question, _maps, source, target, spelled=spelled, of_images=is_image)
    return found, _numerical(strength.matrices, found)


def _maps(precision: Precision, source: MatrixData, target: MatrixData) -> Outcomes:
    """Matrices that round to roots of unity are compared by those, if the roots are well apart."""
    mine, theirs = source.phases.butson, target.phases.butson
    if mine and theirs and coarsest([source, target]).ceiling <= butson.widest_tolerance(math.lcm(mine.q, theirs.q)):
        found = _butson_transporter(source, target)
        if found and max(mine.misfit, theirs.misfit) > coarsest([source, target]).tolerance / 2:
            found = numerical_route.at_best_pivot(source, target, found)
        yield Fit(found, 0.0) if found else Exhausted(precision.ceiling)
    else:
        _log.info("order %d, equivalence: searching at tolerance %.1e", source.phases.n, precision.tolerance)
        yield from numerical_route.maps(precision, source, target, partial(_pruning_group, target))


def _pruning_group(data: MatrixData) -> GroupData | None:
    """Return the group, unless it is that of another matrix nearby, which could hide the one pivot that fits."""
    with suppress(AmbiguousToleranceError):
        found, (precision, *_) = group(data, False)
        if not (precision and (precision.distance or (precision.is_given and found.deviation > proofs.DOUBLE_ERROR))):
            return found
    return None


def expected(source: MatrixData, target: MatrixData, rows: Any, columns: Any) -> Answer:
    """As ``equivalence``, for a target that was made from these lines of the source, in this order."""
    if not (source.exact or source.phases.butson):
        permutation = np.r_[np.argsort(rows), len(rows) + np.argsort(columns)].tolist()
        found = numerical_route.at_best_pivot(source, target, Transporter(permutation, (0, 0), 0.0))
        if found.deviation <= coarsest([source, target]).tolerance:
            return found, _numerical((source, target), found)
    return equivalence(source, target, explains=False)


def _numerical(matrices: Sequence[MatrixData], found: Transporter | None) -> Evidence:
    if (deviation := found.deviation if found else 0.0) > (precision := coarsest(matrices)).tolerance:
        precision = precision._replace(tolerance=deviation, ceiling=max(precision.ceiling, deviation))
    return Evidence(precision, deviation, "monomial", matrices, found is not None)


def _butson_transporter(source: MatrixData, target: MatrixData) -> Transporter | None:
    assert source.phases.butson and target.phases.butson
    _log.info("order %d, equivalence: searching on roots of unity", source.phases.n)
    if source.phases.butson.q != target.phases.butson.q:
        return None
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
    if found is not None and (
        certified_route.spares_field(source, target, [found.permutation])
        or proofs.maps_to(source.exact, target.exact, found.permutation)
    ):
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
