"""Recognising what a user has given. Nothing here checks that it is Hadamard."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..core import butson, validation
from ..exact import intake
from ..exact.runtime import is_sage_object
from ..groups import session
from ..support.arguments import check_order
from ..support.errors import NotHadamardError


class Doubles(NamedTuple):
    entries: np.ndarray


class Angles(NamedTuple):
    angles: np.ndarray
    unit: str


class Exponents(NamedTuple):
    exponents: np.ndarray
    q: int


class SageMatrix(NamedTuple):
    matrix: Any


Input = Doubles | Angles | Exponents | SageMatrix


def _is_sage_matrix(rows: Any) -> bool:
    return is_sage_object(rows) and hasattr(rows, "nrows")


def shaped(rows: Any, max_order: int) -> Any:
    """Return a square array, or the Sage or GAP matrix as it is."""
    if _is_sage_matrix(rows):
        check_order(rows.nrows(), max_order)
        validation.square_array(np.broadcast_to(0, (rows.nrows(), rows.ncols())), max_order)
    elif not session.is_gap_object(rows):
        return validation.square_array(rows, max_order)
    return rows


def holds_sage(square: Any) -> bool:
    if isinstance(square, np.ndarray):
        return square.dtype.kind == "O" and any(map(is_sage_object, square.flat))
    return is_sage_object(square)


def _sage_matrix(square: Any) -> Any:
    return intake.as_sage_matrix(square) if isinstance(square, np.ndarray) else square


def entries(square: Any, max_order: int) -> Input:
    if session.is_gap_object(square):
        return _gap_entries(square, max_order)
    matrix = _sage_matrix(square)
    return Doubles(square) if matrix is None else SageMatrix(matrix)


def _gap_entries(matrix: Any, max_order: int) -> Input:
    check_order(int(matrix.Length()) if matrix.IsList() else 0, max_order)
    terms = session.cyclotomic_terms(matrix)
    if terms is None:
        raise NotHadamardError("a GAP matrix must be a list of rows of cyclotomics")
    validation.square_array([[0] * len(row) for row in terms], max_order)
    if all(len(parts) == 1 and parts[0][1:] == [1, 1] for row in terms for _, parts in row):
        return turns(np.array([[Fraction(parts[0][0], q) for q, parts in row] for row in terms]))
    if is_sage_object(matrix):
        return SageMatrix(intake.as_sage_matrix(validation.square_array(matrix.sage(), max_order)))
    sums = [[sum(butson.root_of_unity(k, q) * a / b for k, a, b in parts) for q, parts in row] for row in terms]
    return Doubles(np.array(sums))


def exponents(rows: Any, q: int, max_order: int) -> Exponents:
    if _is_sage_matrix(rows):
        check_order(rows.nrows(), max_order)
        rows = [list(row) for row in rows]
    return Exponents(validation.square_array(rows, max_order), q)


def turns(fractions: np.ndarray) -> Exponents:
    q = math.lcm(*(angle.denominator for angle in fractions.flat))
    return Exponents(fractions * q, q)


def phases(square: Any, unit: str, may_be_exact: bool) -> Input:
    if session.is_gap_object(square):
        raise NotHadamardError("phases cannot be a GAP object; convert it with .sage()")
    if (matrix := _sage_matrix(square)) is not None:
        if (found := intake.of_angles(matrix, unit)) is not None:
            return SageMatrix(found)
        square = np.empty(matrix.dimensions(), dtype=object)
        square.flat[:] = matrix.list()
    if unit != "radians" and may_be_exact and square.dtype.kind in "iuO":
        fractions = [intake.as_fraction(angle) for angle in square.ravel().tolist()]
        if None not in fractions:
            return turns(np.array(fractions).reshape(square.shape) / (360 if unit == "degrees" else 1))
    return Angles(square, unit)
