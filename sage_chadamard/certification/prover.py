"""Choosing and running an existence proof for a matrix."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from functools import cache

import numpy as np

from ..core.butson import LARGEST_Q
from ..core.constants import AT_ANY_PIVOT, FARTHEST
from ..core.dephasing import dephase_angles
from ..core.phases import Phases
from ..core.pivot_search import Unsettled, search
from ..core.precision import ROUNDED_EXACT
from ..definitions import known, stored
from ..equivalence import certified_route, refinement, routes
from ..equivalence.flags import symmetries
from ..exact.proofs import DOUBLE_ERROR
from ..exact.units import Undecided
from ..lemmas import criteria, fixed_point, symmetric_torus
from ..lemmas.symmetric_torus import Symmetry
from ..model.accuracy import estimate, provisional
from ..model.existence_bounds import Torus
from ..model.matrix_data import MatrixData, built_from
from ..support.display import two_digits
from ..support.errors import AmbiguousToleranceError, CertificationError, MissingDependencyError, NotHadamardError
from ..support.progress import Progress
from .existence import RADIUS, Existence, Proof, Remark, proof_of, remarked

_log = logging.getLogger(__name__)

# Polishing leaves such errors at a singular point, so symmetries that hold only this well are tried last.
_SINGULAR_TOLERANCES = (1e-8, 1e-6)
_ENTRY_BITS = 72
_RERUN = "run the solver for longer, or from another start"


def certified(data: MatrixData) -> MatrixData:
    """Return a matrix that stands for a true one near this, or raise ``CertificationError``."""
    fallbacks = []
    with Progress("proving that the matrix exists"):
        for proof in _proofs(data):
            _log.info("order %d: found an existence proof by %s", data.phases.n, proof.method)
            if (existence := _existence(proof, data)).distance > FARTHEST / 2:
                continue
            result = built_from(existence)
            if remark := Remark("moved") if (is_moved := _is_moved(data, result)) else _remark(data, result):
                result = remarked(existence, remark)
            if (is_whole := _has_proved_group(result)) and not is_moved:
                return result
            fallbacks.append(((is_moved, not is_whole), result))
    if not fallbacks:
        raise CertificationError(_cause(data))
    return min(fallbacks, key=lambda fallback: fallback[0])[1]


def _is_moved(given: MatrixData, result: MatrixData) -> bool:
    """Say whether a proof has left the radius of numerical input, as it may for a special matrix just beside it."""
    lines = range(given.phases.n)
    with suppress(AmbiguousToleranceError):
        return not (given.exact or given.guarantee or routes.expected(provisional(given), result, lines, lines)[0])
    return True


@cache
def _entry(name: str) -> MatrixData:
    with suppress(CertificationError):
        if (result := certified(known.matrix(name))).proof.remark is None:
            return result
    return known.matrix(name)


def catalogue_matrix(name: str, max_order: int) -> MatrixData:
    """Return a known matrix. One that was solved numerically is certified, unless that fails or changes its group."""
    data = known.matrix(name, max_order)
    if name not in stored.index() or data.exact is not None:
        return data
    # Each caller gets a theorem of its own, whose attributes it may change.
    return (entry := _entry(name)).guaranteed(entry.guarantee, copy(entry.proof))


def polished(data: MatrixData) -> Phases:
    """Return the phases after Newton's method, or raise ``CertificationError`` if it does not converge."""
    try:
        return refinement.polished(data)
    except (NotHadamardError, AmbiguousToleranceError) as error:
        raise CertificationError(
            f"the matrix could not be polished, as after a stalled run ({error}); {_RERUN}"
        ) from None


def symmetric_tori(data: MatrixData, phases: Phases) -> Iterator[tuple[Symmetry, Torus, float]]:
    """Yield the symmetries that the polished phases have at one tolerance after another, each with its torus.

    The input's own tolerance is first, since polishing keeps its automorphisms but not its flags.
    """
    own, finest = estimate(data).phases.precision.tolerance, ROUNDED_EXACT.ceiling
    for tolerance in dict.fromkeys([max(AT_ANY_PIVOT * own, finest), max(own, finest), finest, *_SINGULAR_TOLERANCES]):
        with suppress(Unsettled):
            symmetry = symmetric_torus.symmetry(phases, tolerance)
            if (torus := symmetric_torus.symmetric_torus(phases.unit, symmetry.moves)) is not None:
                yield symmetry, torus, tolerance


def _proofs(data: MatrixData) -> Iterator[Proof]:
    if isinstance(data.proof, Existence):
        yield proof_of(data.proof)
    if data.is_exact and (roots := data.exponents()):
        yield _with_isolation("roots", roots[0].astype(object), roots[1])
    if not data.phases.butson and data.phases.precision.is_of_doubles(data.phases.n):
        yield from _by_isolation(data.phases)
    phases = polished(data)
    if phases.butson is not None:
        yield _of_butson(phases)
    yield from _by_isolation(phases)
    tried = []
    for symmetry, torus, tolerance in symmetric_tori(data, phases):
        if point := symmetric_torus.exact_point(torus, tolerance):
            yield _with_isolation("sums", point.turns, point.denominator)
        if symmetry[:2] not in tried and phases.n <= criteria.LARGEST_ORDER:
            tried.append(symmetry[:2])
            if (start := symmetric_torus.polished(torus)) and (point := criteria.symmetric(start, symmetry.moves)):
                yield Proof("symmetry", point.turns, point.denominator, symmetry.moves)


def _by_isolation(phases: Phases) -> Iterator[Proof]:
    if found := criteria.isolated(*symmetric_torus.whole_turns(np.angle(phases.unit))):
        yield Proof("isolation", found[0].turns, found[0].denominator, [], two_digits(found[1] * (1 - 1e-9), up=False))


def _with_isolation(method: str, turns: np.ndarray, denominator: int) -> Proof:
    """The centre is Hadamard itself, so Lemma 1 does not move it."""
    found = criteria.isolated(turns, denominator)
    return Proof(method, turns, denominator, [], found and two_digits(found[1] * (1 - 1e-9), up=False))


def _of_butson(phases: Phases) -> Proof:
    """Rephase the exact dephased matrix, by roots of unity if the entries themselves are such."""
    assert phases.butson is not None
    if (roots := MatrixData(phases).exponents()) and roots[1] <= LARGEST_Q:
        exponents, q = roots[0].astype(object), roots[1]
        if np.array_equal(dephase_angles(exponents) % q * phases.butson.q, phases.butson.exponents.astype(object) * q):
            return _with_isolation("roots", exponents, q)
    turns, denominator = symmetric_torus.whole_turns(np.angle(phases.unit), phases.butson.q)
    dephased = phases.butson.exponents.astype(object) * (denominator // phases.butson.q)
    return _with_isolation("sums", turns - dephase_angles(turns) + dephased, denominator)


def _existence(proof: Proof, data: MatrixData) -> Existence:
    real, imaginary = fixed_point.cosines_and_sines(proof.turns, proof.denominator, _ENTRY_BITS)
    entries = fixed_point.doubles(real, imaginary, _ENTRY_BITS)
    near = Phases.recognised(entries, ROUNDED_EXACT, LARGEST_Q)
    if near.butson and proof.method in ("isolation", "symmetry"):
        return _existence(_of_butson(near), data)
    given = data.phases.entries
    distance = float(np.abs(entries - given).max()) + (RADIUS if data.exact is None else DOUBLE_ERROR)
    return Existence(proof, entries, given, two_digits(distance * (1 + 1e-9), up=True))


def _has_proved_group(result: MatrixData) -> bool:
    assert result.guarantee is not None
    with suppress(Undecided):
        return result.guarantee.torus is None or bool(certified_route.group(result))
    return False


def _remark(given: MatrixData, result: MatrixData) -> Remark | None:
    """Compare the symmetries, unless there is no other matrix nearby that the given one might have been."""
    assert result.guarantee is not None
    if result.guarantee.isolated or given.phases.butson:
        return None
    try:
        shown, true = ((routes.group(s)[0].order, str(symmetries(s))) for s in (given, result))
        if shown != true:
            sizes = [order * (1 + flags[:3].count("Y")) for order, flags in (shown, true)]
            return Remark("more" if sizes[1] > sizes[0] else "other", *shown)
        tolerance = given.phases.precision.tolerance
        if estimate(given).neighbour and search(given.phases.numerical_pivots(tolerance)).order < true[0]:
            return Remark("imposed")
    except (AmbiguousToleranceError, MissingDependencyError, Unsettled):
        return Remark("unsettled")
    return None


def _cause(data: MatrixData) -> str:
    if data.phases.n > criteria.LARGEST_ORDER:
        return (
            f"above order {criteria.LARGEST_ORDER} only a matrix whose inner products split into vanishing sums of "
            "roots of unity can be certified, and no such splitting was found. "
            "If it is a Kronecker product, certify its factors"
        )
    if (moved := float(np.abs(polished(data).entries - data.phases.entries).max())) > FARTHEST / 2:
        return f"the nearest Hadamard matrix that was found is {moved:.2g} away, as after a stalled run; {_RERUN}"
    return (
        "no proof was found: the defect is positive or the equations are nearly singular, they stay dependent with "
        "every symmetry imposed, and no splitting of the inner products into vanishing sums was found. That does not "
        "show that there is no such matrix. Try identify(), since a member of a known family exists; "
        "affine_families(), for a family through it; or find_matrices() with a symmetry imposed, whose hits can more "
        "often be certified. In a shell these are the commands identify, families and find --symmetry"
    )
