"""From every kind of input to a validated subject, exact wherever the input is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .._errors import NotHadamardError
from ..core import butson, validation
from ..core.limits import check_order, whole_number
from ..core.phases import Phases
from ..core.precision import ROUNDED_EXACT, checked_tolerance
from ..exact import intake
from ..exact.entries import Entries
from ..exact.roots import Roots
from ..exact.runtime import is_sage_object
from ..exact.units import Undecided
from ..groups import session
from .subject import Exact, Subject


def _given(rows: Any, max_order: int) -> tuple[np.ndarray | None, Any]:
    """Return a square array, and the Sage matrix if the input holds Sage numbers. One of the two is there."""
    if is_sage_object(rows) and hasattr(rows, "nrows"):
        check_order(rows.nrows(), max_order)
        validation.square_array(np.broadcast_to(0, (rows.nrows(), rows.ncols())), max_order)
        return None, rows
    array = validation.square_array(rows, max_order)
    return array, intake.as_sage_matrix(array)


def of_entries(entries: Any, tolerance: Any, max_order: int) -> Subject:
    tolerance = checked_tolerance(tolerance)
    if session.is_gap_object(entries):
        return _of_gap(entries, max_order)
    array, matrix = _given(entries, max_order)
    if matrix is not None:
        return _of_sage(matrix, tolerance)
    assert array is not None
    phases, on_axes = validation.complex_phases(array, tolerance)
    # Numbers finer than doubles may only have been rounded onto the axes.
    if on_axes and (array.dtype in (int, complex, float) or (array == array.astype(complex)).all()):
        return Subject(phases, Exact(partial(_quarter_turns, phases.entries), needs_sage=False))
    return Subject(phases)


def _quarter_turns(entries: np.ndarray) -> Entries:
    return Entries.of_exponents(np.rint(np.angle(entries) * 2 / math.pi).astype(int), 4)


def _of_sage(matrix: Any, tolerance: float | None) -> Subject:
    phases, _ = validation.complex_phases(intake.doubles(matrix), tolerance)
    # A tolerance that doubles can honour says that the entries, exact or not, stand for measured ones.
    entries = intake.exact_entries(matrix, tolerance) if tolerance is None or tolerance <= 1e-14 else None
    return Subject(phases) if entries is None else of_exact(entries, phases.entries)


def of_exact(entries: Entries, doubles: np.ndarray | None = None) -> Subject:
    """Prove that unimodular entries are Hadamard, and decide exactly whether their class is Butson."""
    if entries.source is None and (roots := entries.exponents()) and roots[1] <= butson.LARGEST_Q:
        return of_exponents(roots[0].astype(int), roots[1], len(roots[0]))
    phases = Phases.recognised(entries.numpy() if doubles is None else doubles, ROUNDED_EXACT, butson.LARGEST_Q)
    try:
        if phases.butson is None or not entries.is_butson(phases.butson.q):
            entries.check_orthogonal()
            phases = Phases(phases.entries, ROUNDED_EXACT, None)
    except Undecided:
        return Subject(validation.complex_phases(phases.entries, None)[0])
    return Subject(phases, Exact.of(entries, needs_sage=not isinstance(entries.units, Roots)))


def _of_gap(matrix: Any, max_order: int) -> Subject:
    check_order(int(matrix.Length()) if matrix.IsList() else 0, max_order)
    terms = session.cyclotomic_terms(matrix)
    if terms is None:
        raise NotHadamardError("a GAP matrix must be a list of rows of cyclotomics")
    validation.square_array([[0] * len(row) for row in terms], max_order)
    if all(len(parts) == 1 and parts[0][1:] == [1, 1] for row in terms for _, parts in row):
        return _of_fractions(np.array([[Fraction(parts[0][0], q) for q, parts in row] for row in terms]))
    if is_sage_object(matrix):
        return of_entries(matrix.sage(), None, max_order)
    sums = [[sum(butson.root_of_unity(k, q) * a / b for k, a, b in parts) for q, parts in row] for row in terms]
    return of_entries(sums, None, max_order)


def of_exponents(rows: Any, q: Any, max_order: int) -> Subject:
    q = whole_number(q, "q")
    if is_sage_object(rows) and hasattr(rows, "nrows"):
        check_order(rows.nrows(), max_order)
        rows = [list(row) for row in rows]
    exponents = validation.reduced_exponents(validation.square_array(rows, max_order), q)
    if q > butson.LARGEST_Q:
        common = math.gcd(q, *exponents.flat)
        if q // common > butson.LARGEST_Q:
            return of_exact(Entries.of_exponents(exponents, q))
        exponents, q = (exponents // common).astype(np.intc), q // common
    return of_checked_exponents(exponents, q, validation.exponent_phases(exponents, q))


def of_checked_exponents(exponents: np.ndarray, q: int, phases: Phases | None = None) -> Subject:
    exact = Exact(partial(Entries.of_exponents, exponents, q), needs_sage=False)
    return Subject(phases or Phases.of_exponents(exponents, q), exact)


def _of_fractions(turns: np.ndarray) -> Subject:
    q = math.lcm(*(angle.denominator for angle in turns.flat))
    return of_exponents(turns * q, q, len(turns))


def of_phases(rows: Any, unit: str, tolerance: Any, max_order: int) -> Subject:
    if unit not in validation.RADIANS_PER_UNIT:
        raise ValueError(f"unit must be 'turns', 'radians' or 'degrees', not {unit!r}")
    tolerance = checked_tolerance(tolerance)
    array, matrix = _given(rows, max_order)
    if matrix is not None:
        if (entries := intake.of_angles(matrix, unit)) is not None:
            return _of_sage(entries, tolerance)
        array = np.empty(matrix.dimensions(), dtype=object)
        array.flat[:] = matrix.list()
    assert array is not None
    if unit != "radians" and tolerance is None and array.dtype.kind in "iuO":
        fractions = [intake.as_fraction(angle) for angle in array.ravel().tolist()]
        if None not in fractions:
            return _of_fractions(np.array(fractions).reshape(array.shape) / (360 if unit == "degrees" else 1))
    return Subject(validation.angle_phases(array, unit, tolerance))


def block_product(outer: Subject, blocks: Sequence[Subject], twists: np.ndarray) -> Subject:
    """Return the matrix with blocks outer[i, j] * D_j * blocks[j], where D_j has the phases ``twists[j]`` in turns."""
    fractions = [intake.as_fraction(angle) for angle in twists.ravel().tolist()]
    parts = [subject.entries() for subject in (outer, *blocks)] if None not in fractions else [None]
    exact = [entries for entries in parts if entries is not None]
    if len(exact) == len(parts):
        q = math.lcm(*(angle.denominator for angle in fractions if angle is not None))
        exponents = np.array([int(angle * q) for angle in fractions if angle is not None], dtype=object)
        try:
            twisted = [
                block.times(Entries.of_exponents(column, q))
                for block, column in zip(exact[1:], exponents.reshape(*twists.shape, 1))
            ]
            return of_exact(exact[0].block_product(twisted))
        except Undecided:
            pass
    scalars = np.exp(2j * math.pi * np.fmod(twists.astype(float), 1))
    stacked = np.stack([scalar[:, None] * block.phases.unit for scalar, block in zip(scalars, blocks)], axis=1)
    n = outer.phases.n * len(stacked)
    precision = outer.phases.precision.plus(max(block.phases.precision for block in blocks))
    return Subject(Phases.recognised((outer.phases.unit[:, None, :, None] * stacked).reshape(n, n), precision))
