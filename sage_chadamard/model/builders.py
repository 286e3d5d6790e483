"""Building the data of a matrix from an array, exponents, exact entries or blocks, and validating it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..core import butson, validation
from ..core.phases import Phases
from ..core.pivot_search import SMALL_ORDER
from ..core.precision import ROUNDED_EXACT
from ..exact import intake
from ..exact.main_thread import Sealed
from ..exact.proofs import with_entries
from ..exact.recipes import Exact
from ..exact.runtime import is_sage_matrix
from ..exact.units import Undecided
from ..support.arguments import check_order, whole_number
from .accuracy import estimate
from .matrix_data import MatrixData


def of_exponents(rows: Any, q: Any, max_order: int) -> MatrixData:
    """Validate a table of integer exponents of exp(2 pi i / q), which may be a Sage matrix."""
    q = whole_number(q, "q")
    if is_sage_matrix(rows):
        check_order(rows.nrows(), max_order)
        rows = [list(row) for row in rows]
    return _of_roots(validation.square_array(rows, max_order), q)


def of_turns(fractions: np.ndarray) -> MatrixData:
    """Validate an array of phases that are fractions of a turn."""
    return _of_roots(*_over_one_denominator(fractions))


def _over_one_denominator(fractions: np.ndarray) -> tuple[np.ndarray, int]:
    q = math.lcm(*(angle.denominator for angle in fractions.flat))
    return fractions * q, q


def of_array(array: np.ndarray, tolerance: float | None) -> MatrixData:
    """Validate a square array of numbers. It is exact if each is 1, i, -1 or -i."""
    if array.dtype.kind == "i" and len(array) > SMALL_ORDER and (signs := validation.sign_phases(array)):
        return MatrixData(signs, Exact("axes", (signs.entries,)))
    phases, on_axes = validation.complex_phases(array, tolerance)
    # Numbers finer than doubles may only have been rounded onto the axes.
    if on_axes and (array.dtype in (int, complex, float) or (array == array.astype(complex)).all()):
        return MatrixData(phases, Exact("axes", (phases.entries,)))
    return MatrixData(phases)


def _of_roots(array: np.ndarray, q: int, source: Sealed | None = None) -> MatrixData:
    exponents = validation.reduced_exponents(array, q)
    if q > butson.LARGEST_Q:
        common = math.gcd(q, *exponents.flat)
        exponents, q = exponents // common, q // common
        if q > butson.LARGEST_Q:
            return _proved(Exact("exponents", (exponents, q), source=source))
        exponents = exponents.astype(np.intc)
    return of_reduced_exponents(exponents, q, source)


def of_reduced_exponents(exponents: np.ndarray, q: int, source: Sealed | None = None) -> MatrixData:
    """Validate C integers from 0 to q - 1."""
    if q > butson.LARGEST_Q:
        return _of_roots(exponents, q)
    return MatrixData(validation.exponent_phases(exponents, q), Exact("exponents", (exponents, q), source=source))


def of_checked_exponents(exponents: np.ndarray, q: int) -> MatrixData:
    """Return the matrix of reduced exponents that are known to be Hadamard, with no check."""
    return MatrixData(Phases.of_exponents(exponents, q), Exact("exponents", (exponents, q)))


def of_sage_matrix(matrix: Any, tolerance: float | None) -> MatrixData:
    """Validate a Sage matrix, and keep its exact entries if it has any."""
    doubles = intake.doubles(matrix)
    phases, _ = validation.complex_phases(doubles, tolerance)
    # A tolerance that doubles can honour says that the entries, exact or not, stand for measured ones.
    entries = intake.exact_entries(matrix, tolerance) if tolerance is None or tolerance <= 1e-14 else None
    if entries is None:
        return MatrixData(phases)
    sealed = Sealed(matrix.__copy__())
    source = None if validation.is_unitary_scaling(abs(doubles[0, 0]), phases.n) else sealed
    with suppress(Undecided):
        return of_exact(Exact("sage", (sealed, tolerance), True, entries.units.tolerance, source, entries))
    return MatrixData(phases)


@with_entries
def of_exact(exact: Exact) -> MatrixData:
    """Return the matrix of unimodular entries, or raise ``Undecided``. Roots of unity are kept as exponents."""
    roots = exact.entries().exponents()
    return _proved(exact) if roots is None else _of_roots(*roots, exact.source)


def _proved(exact: Exact) -> MatrixData:
    """Prove that the entries are Hadamard, and decide exactly whether their class is Butson."""
    entries = exact.entries()
    phases = Phases.recognised(entries.numpy(), ROUNDED_EXACT, butson.LARGEST_Q)
    if phases.butson is None or not entries.is_butson(phases.butson.q):
        entries.check_orthogonal()
        phases = Phases(phases.entries, ROUNDED_EXACT, None)
    return MatrixData(phases, exact)


def rephased(exact: Exact, exponents: np.ndarray, q: int) -> MatrixData:
    """Multiply entrywise by roots of unity, and prove that the result is Hadamard, or raise ``Undecided``."""
    if exact.step != "exponents":
        return of_exact(exact.then("times", Exact("exponents", (exponents, q))))
    own, modulus = exact.arguments
    common = math.lcm(q, modulus)
    total = own.astype(object) * (common // modulus) + exponents * (common // q)
    return _of_roots(total.astype(int) if common < 1 << 60 else total, common)


def tensor_product(left: MatrixData, right: MatrixData) -> MatrixData:
    """Return the Kronecker product, whose radius is the sum of the two."""
    exact = left.exact and right.exact and left.exact.then("kronecker", right.exact)
    return MatrixData(estimate(left).phases.tensor_product(estimate(right).phases), exact)


def block_product(outer: MatrixData, blocks: Sequence[MatrixData], twists: np.ndarray) -> MatrixData:
    """Return the matrix with blocks outer[i, j] * D_j * blocks[j], where D_j has the phases ``twists[j]`` in turns."""
    fractions = [intake.as_fraction(angle) for angle in twists.ravel().tolist()]
    exact = [found for data in (outer, *blocks) if (found := data.provable())]
    if None not in fractions and len(exact) > len(blocks):
        exponents, q = _over_one_denominator(np.reshape(np.array(fractions), (*twists.shape, 1)))
        columns = (Exact("exponents", (column, q)) for column in np.asarray(np.frompyfunc(int, 1, 1)(exponents)))
        with suppress(Undecided):
            return of_exact(exact[0].then("blocks", *(block.then("times", c) for block, c in zip(exact[1:], columns))))
    scalars = np.exp(2j * math.pi * np.fmod(twists.astype(float), 1))
    precision = estimate(outer).phases.precision.plus(max(estimate(block).phases.precision for block in blocks))
    return MatrixData(Phases.recognised(_in_blocks(outer, blocks, scalars), precision))


def _in_blocks(outer: MatrixData, blocks: Sequence[MatrixData], scalars: np.ndarray) -> np.ndarray:
    stacked = np.stack([scalar[:, None] * block.phases.unit for scalar, block in zip(scalars, blocks)], axis=1)
    n = outer.phases.n * len(stacked)
    return (outer.phases.unit[:, None, :, None] * stacked).reshape(n, n)


def lazy_block_product(outer: MatrixData, blocks: Sequence[MatrixData]) -> MatrixData:
    """As ``block_product`` with no twists, but a number field is built only when a proof needs it."""
    scalars = np.ones((len(blocks), blocks[0].phases.n))
    parts = outer, *blocks
    if outer.exact is None or not all(part.is_exact for part in parts) or all(part.phases.butson for part in parts):
        return block_product(outer, blocks, scalars.astype(int) - 1)
    phases = Phases(_in_blocks(outer, blocks, scalars), ROUNDED_EXACT, None)
    return MatrixData(phases, outer.exact.then("blocks", *(block.exact for block in blocks)))
