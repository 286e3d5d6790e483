"""Recognising what a user has given to a constructor, be it lists, numpy, Sage or GAP, and handing it to a builder."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from ..core import butson, validation
from ..core.precision import checked_tolerance
from ..exact import intake
from ..exact.main_thread import Sealed, on_main_thread
from ..exact.runtime import is_sage_matrix, is_sage_object
from ..groups import session
from ..support.arguments import check_order
from ..support.errors import NotHadamardError
from . import builders
from .matrix_data import MatrixData


def of_entries(entries: Any, tolerance: Any, max_order: int) -> MatrixData:
    """Return the data of a matrix that is given by its entries."""
    if type(entries) is np.ndarray and entries.dtype.kind != "O":
        return builders.of_array(validation.square_array(entries, max_order), checked_tolerance(tolerance))
    return _of_any(entries, None, tolerance, max_order)


def of_phases(rows: Any, unit: str, tolerance: Any, max_order: int) -> MatrixData:
    """Return the data of a matrix that is given by its phases."""
    if unit not in validation.RADIANS_PER_UNIT:
        raise ValueError(f"unit must be 'turns', 'radians' or 'degrees', not {unit!r}")
    return _of_any(rows, unit, tolerance, max_order)


def _of_any(rows: Any, unit: str | None, tolerance: Any, max_order: int) -> MatrixData:
    """Check the shape. With no ``unit`` the rows hold entries, and otherwise phases."""
    tolerance = checked_tolerance(tolerance)
    if is_sage_matrix(rows):
        check_order(rows.nrows(), max_order)
        validation.square_array(np.broadcast_to(0, (rows.nrows(), rows.ncols())), max_order)
    elif not session.is_gap_object(rows):
        rows = validation.square_array(rows, max_order)
    is_of_objects = isinstance(rows, np.ndarray) and rows.dtype.kind == "O"
    if any(map(is_sage_object, rows.flat)) if is_of_objects else is_sage_object(rows):
        return _of_sage_numbers(Sealed(rows), unit, tolerance, max_order)
    return _of_square(rows, unit, tolerance, max_order)


@on_main_thread
def _of_sage_numbers(sealed: Sealed, unit: str | None, tolerance: float | None, max_order: int) -> MatrixData:
    return _of_square(sealed.opened(), unit, tolerance, max_order)


def _of_square(square: Any, unit: str | None, tolerance: float | None, max_order: int) -> MatrixData:
    if session.is_gap_object(square):
        if unit is not None:
            raise NotHadamardError("phases cannot be a GAP object; convert it with .sage()")
        return _of_gap(square, tolerance, max_order)
    matrix = intake.as_sage_matrix(square) if isinstance(square, np.ndarray) else square
    if unit is None:
        return builders.of_array(square, tolerance) if matrix is None else builders.of_sage_matrix(matrix, tolerance)
    if matrix is not None:
        if (entries := intake.of_angles(matrix, unit)) is not None:
            return builders.of_sage_matrix(entries, tolerance)
        square = np.empty(matrix.dimensions(), dtype=object)
        square.flat[:] = matrix.list()
    if unit != "radians" and tolerance is None and square.dtype.kind in "iuO":
        fractions = [intake.as_fraction(angle) for angle in square.ravel().tolist()]
        if None not in fractions:
            return builders.of_turns(np.array(fractions).reshape(square.shape) / (360 if unit == "degrees" else 1))
    return MatrixData(validation.angle_phases(square, unit, tolerance))


def _of_gap(matrix: Any, tolerance: float | None, max_order: int) -> MatrixData:
    check_order(int(matrix.Length()) if matrix.IsList() else 0, max_order)
    terms = session.cyclotomic_terms(matrix)
    if terms is None:
        raise NotHadamardError("a GAP matrix must be a list of rows of cyclotomics")
    validation.square_array([[0] * len(row) for row in terms], max_order)
    if all(len(parts) == 1 and parts[0][1:] == [1, 1] for row in terms for _, parts in row):
        return builders.of_turns(np.array([[Fraction(parts[0][0], q) for q, parts in row] for row in terms]))
    if is_sage_object(matrix):
        entries = intake.as_sage_matrix(validation.square_array(matrix.sage(), max_order))
        return builders.of_sage_matrix(entries, tolerance)
    sums = [[sum(butson.root_of_unity(k, q) * a / b for k, a, b in parts) for q, parts in row] for row in terms]
    return builders.of_array(np.array(sums), tolerance)
