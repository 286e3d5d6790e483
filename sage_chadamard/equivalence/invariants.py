"""The invariants of a matrix, each with its evidence. The package ``invariants`` has their arithmetic."""

from __future__ import annotations

import logging
import math
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..core import butson
from ..core.constants import DENSE_ORDER, FINEST_BY_INERTIA, FURTHER, SENSITIVITY
from ..core.dephasing import dephase_angles
from ..core.precision import ROUNDED_EXACT, Precision
from ..exact import proofs
from ..exact.units import Undecided
from ..invariants import defect as defects
from ..invariants import haagerup, minors
from ..invariants.counting import check_cost, narrowed
from ..kernels._kernels import Orbits
from ..model import evidence
from ..model.accuracy import centre, estimate, provisional
from ..model.decision import Exhausted, Outcomes, decide
from ..model.evidence import Count, Evidence, Values, evidence_of, labelled
from ..model.matrix_data import MatrixData
from ..support.arguments import whole_number
from . import routes

_log = logging.getLogger(__name__)


def _numerical(data: MatrixData) -> Evidence:
    return Evidence(narrowed(data.phases.precision))


def _of_roots(data: MatrixData) -> Evidence:
    return evidence.of_roots(data) or _numerical(data)


def _denoised(data: MatrixData) -> tuple[np.ndarray, Precision]:
    roots = data.phases.butson
    if roots is None:
        phases = centre(data).phases
        return phases.unit, narrowed(phases.precision)
    return butson.roots_of_unity(roots.q)[roots.exponents], narrowed(ROUNDED_EXACT)


def entry_orbits(data: MatrixData, generators: list[list[int]]) -> np.ndarray:
    """Return, at each entry, the row-major position of the first entry of its orbit."""
    n = data.phases.n
    return np.array(Orbits(n, generators).least_entries()).reshape(n, n)


def haagerup_multiset(data: MatrixData, max_cost: int) -> Values:
    """Return the Haagerup products with their multiplicities, from one entry of each orbit of the group."""
    data = estimate(data)
    roots, n = data.phases.butson, data.phases.n
    if roots is not None:
        return labelled(Values, haagerup.butson_multiset(roots.exponents, roots.q), _of_roots(data))
    found, strength = routes.group(data)
    sizes = Counter(entry_orbits(data, found.generators).ravel().tolist())
    check_cost("the Haagerup multiset", len(sizes) * n * n, max_cost)
    # Orbits that were not proved cannot weigh a proved multiset.
    prove = None if strength.question is None else False
    return _multiset(data, [(first // n, first % n, size) for first, size in sizes.items()], prove)


def entry_invariant(data: MatrixData, row: Any, column: Any) -> Values:
    """Return the Haagerup products that involve one entry, with their multiplicities."""
    a, b = checked_entry(data.phases.n, row, column)
    data = estimate(data)
    if (roots := data.phases.butson) is None:
        return _multiset(data, [(a, b, 1)])
    products = haagerup.off_pivot(dephase_angles(roots.exponents, a, b) % roots.q, a, b)
    return labelled(Values, haagerup.root_multiset(np.bincount(products, minlength=roots.q)), _of_roots(data))


def checked_entry(n: int, row: Any, column: Any) -> tuple[int, int]:
    """Return a user's row and column as Python integers, or raise ``ValueError`` if they are outside the matrix."""
    entry = whole_number(row, "the row", 0), whole_number(column, "the column", 0)
    if max(entry) >= n:
        raise ValueError(f"entry {entry} is outside a matrix of order {n}, whose rows and columns count from 0")
    return entry


def _multiset(data: MatrixData, pivots: haagerup.WeightedPivots, prove: bool | None = None) -> Values:
    if (exact := data.provable(prove)) is not None:
        with suppress(Undecided):
            return labelled(Values, proofs.haagerup_multiset(exact, pivots), evidence.of_entries(exact.tolerance))
    unit, precision = _denoised(data)
    return labelled(Values, haagerup.numerical_multiset(unit, pivots, precision), _numerical(data))


def haagerup_set(data: MatrixData, max_cost: int) -> Values:
    """Return the distinct Haagerup products, and 1 with them."""
    multiset = haagerup_multiset(data, max_cost)
    values = [value for value, _ in multiset]
    return labelled(Values, values if values[:1] == [1] else [1 + 0j, *values], evidence_of(multiset))


def defect(data: MatrixData, max_cost: int, prove: bool | None = None, quick: bool = False) -> Count:
    """With ``quick``, a proof or a tolerance that would take long gives way to a coarser answer."""
    data.provable(prove)
    if data.guarantee and data.guarantee.isolated and prove is not False:
        return labelled(Count, 0, evidence.PROVED)
    data = provisional(data)
    roots, n = data.phases.butson, data.phases.n
    if roots is not None and roots.q <= 2:
        # The equations of a real matrix say that R H^T is symmetric, for R the entrywise product with the unknowns.
        return labelled(Count, (n - 1) * (n - 2) // 2, _of_roots(data))
    check_cost("the defect", defects.cost(n), max_cost)
    if roots and roots.q <= defects.LARGEST_EXACT_Q and n <= defects.LARGEST_EXACT_ORDER and prove is not False:
        _log.info("order %d, defect: eliminating modulo primes", n)
        work = defects.QUICK_WORK if quick else math.inf
        if (exact := defects.butson_defect(roots.exponents, roots.q, work)) is not None:
            return labelled(Count, exact, _of_roots(data))
    if prove:
        raise ValueError(
            f"a defect is proved only for Butson matrices with q up to {defects.LARGEST_EXACT_Q}, "
            "and for matrices that are certified as isolated"
        )
    is_coarse = quick or prove is False or _denoised(data)[1].tolerance >= FINEST_BY_INERTIA
    finest = FINEST_BY_INERTIA if n > DENSE_ORDER and is_coarse else 0.0
    _log.info("order %d, defect: counting by %s", n, "inertia" if finest else "singular values")
    count, strength = decide("the defect", partial(_defects, defects.Nullities(finest)), data, spelled=int)
    precision = narrowed(strength.matrices[0].phases.precision).coarser(Precision(finest, 2 * finest))
    return labelled(Count, count, Evidence(precision))


def _defects(nullities: defects.Nullities, precision: Precision, data: MatrixData) -> Outcomes:
    """Count the singular values that the error could have moved away from zero, if no others lie just beyond them.

    An error of t in each phase moves them by 2nt at most. An inferred tolerance is eight times the error, and its band
    is for errors that move them far less than that.
    """
    n, (unit, own), finest = data.phases.n, _denoised(data), nullities.finest
    units, (low, high) = [unit], own[:2] if own.tolerance >= finest else (finest, max(own.ceiling, 2 * finest))
    bounds = [2 * n * low] * 2 if own.is_given and low > finest else [n * low / 4, max(n * low, math.sqrt(n) * high)]
    if data.neighbour:
        # A defect that is too low would be quoted as isolation, so both matrices count.
        cut = max(SENSITIVITY * math.sqrt(n) * data.neighbour.error, n * finest)
        units, bounds = [unit, data.neighbour.nearest], [cut, FURTHER * cut]
    elif data.is_open:
        bounds[1] = max(bounds[1], n * precision.ceiling)
    least, most = (max(nullities.of(unit, bound) for unit in units) for bound in bounds)
    if least == most:
        yield Exhausted(precision.ceiling, least)


def _sizes(sizes: Iterable[Any], n: int) -> list[int]:
    checked = [whole_number(size, "the size of a submatrix") for size in sizes]
    if max(checked, default=0) > n:
        raise ValueError(f"a matrix of order {n} has no submatrix of size {max(checked)}")
    return checked


def fingerprint(data: MatrixData, sizes: Iterable[Any] | None, max_cost: int) -> dict[int, Values]:
    """Return the moduli of the minors of each size, with their multiplicities."""
    n = data.phases.n
    chosen = _sizes(range(2, n // 2 + 1) if sizes is None else sizes, n)
    check_cost("the fingerprint", sum(minors.submatrix_count(n, d, d) for d in chosen), max_cost)
    unit, precision = _denoised(data := estimate(data))
    return {d: labelled(Values, minors.minor_moduli(unit, d, precision), _numerical(data)) for d in chosen}


def rank_profile(data: MatrixData, shapes: Iterable[Any] | None, max_cost: int) -> dict[tuple[int, int], Values]:
    """Return the ranks of the submatrices of each shape, with their multiplicities."""
    n = data.phases.n
    if shapes is None:
        shapes = [(j, k) for j in range(2, n - 1) for k in range(2, n - 1)]
    chosen = [(j, k) for j, k in (_sizes(shape, n) for shape in shapes)]
    check_cost("the rank profile", sum(rank_cost(n, *shape) for shape in chosen), max_cost)
    unit, precision = _denoised(data := estimate(data))
    return {shape: labelled(Values, minors.rank_counts(unit, *shape, precision), _numerical(data)) for shape in chosen}


def rank_cost(n: int, height: int, width: int) -> int:
    """Return what the ranks of all submatrices of one shape count for against ``max_cost``."""
    # A singular value decomposition takes about ten times as long as a determinant.
    return 10 * minors.submatrix_count(n, height, width)


def four_profile(data: MatrixData, max_cost: int) -> Values:
    """Return the moduli of the sums over quadruples of rows, with their multiplicities."""
    data = estimate(data)
    real = data.phases.butson is not None and data.phases.butson.q <= 2
    check_cost("the 4-profile", math.comb(data.phases.n, 4) * (1 if real else 3), max_cost)
    unit, precision = _denoised(data)
    return labelled(Values, minors.four_profile(unit, real, precision), _numerical(data))
