"""Diţă and Kronecker forms, from which rows agree on which columns.

Dephase at the first entry, and call a set of k rows closed if it holds the first and cuts the columns into only k
classes. The rows of a Diţă matrix that share the first row of the inner matrices are such a set, and every row lies in
a copy of it that some row multiplies. In a Kronecker product those multipliers are a closed set too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core import butson
from ..core.constants import AT_ANY_PIVOT
from ..core.dephasing import dephase
from ..core.phases import Phases
from ..core.pivot_search import Unsettled
from ..core.precision import ROUNDED_EXACT, Precision
from ..equivalence import routes
from ..equivalence.certificates import Certificate
from ..equivalence.notions import IDENTITY
from ..exact import proofs
from ..exact.units import Undecided
from ..model import builders
from ..model.accuracy import centre
from ..model.decision import Exhausted, Fit, Outcomes, decide
from ..model.matrix_data import MatrixData
from ..numerics.distance import brought_within, centred, narrowing
from ..support.progress import tick

# Entries with one label must be so close that a row which is constant on k classes lies near the span of k rows.
_WIDEST_LABEL = 0.4


class Products(NamedTuple):
    """Row ``product[r, i]`` of the dephased matrix is row r times row i, or -1. Equal ``labels`` in a row are equal
    entries.
    """

    product: np.ndarray
    labels: np.ndarray


class Layout(NamedTuple):
    """``rows[i, a]`` and ``columns[j, b]`` are those of entry (a, b) of block (i, j)."""

    rows: np.ndarray
    columns: np.ndarray


class Form(NamedTuple):
    """A matrix in blocks ``outer[i, j] * blocks[j]``, with the proof that the given one is equivalent to it."""

    matrix: MatrixData
    outer: MatrixData
    blocks: list[MatrixData]
    certificate: Certificate


def _products(unit: np.ndarray, tolerance: float) -> Products:
    n, dephased = len(unit), dephase(unit)
    weights = np.exp(2j * np.pi * np.random.default_rng(0).random(n)) / n
    # Rows are orthogonal, so a product is within the tolerance of one row at most.
    marks, wanted = dephased @ weights, (dephased * weights) @ dephased.T
    product = np.full((n, n), -1)
    for r in range(n):
        factors, images = np.nonzero(np.abs(wanted[r][:, None] - marks) <= 2 * tolerance)
        close = np.abs(dephased[r] * dephased[factors] - dephased[images]).max(axis=1, initial=0) <= 2 * tolerance
        product[r, factors[close]] = images[close]
    order = np.argsort(np.angle(dephased), axis=1)
    ordered = np.take_along_axis(dephased, order, axis=1)
    ranks = np.cumsum(np.abs(ordered - np.roll(ordered, 1, axis=1)) > tolerance, axis=1)
    labels, one_of_each = np.empty((n, n), dtype=int), np.empty_like(dephased)
    np.put_along_axis(labels, order, ranks % np.maximum(ranks[:, -1:], 1), axis=1)
    np.put_along_axis(one_of_each, labels, dephased, axis=1)
    if np.abs(np.take_along_axis(one_of_each, labels, axis=1) - dephased).max() > _WIDEST_LABEL:
        raise Unsettled
    return Products(product, labels)


def _closed_sets(
    found: Products, size: int, allowed: np.ndarray, across: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield each closed set of this size among the allowed rows, with classes that each meet ``across`` evenly."""
    n, (product, labels) = len(found.labels), found
    width = across.max() + 1
    share = n // size // width

    def grow(classes: np.ndarray, allowed: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        tick()
        firsts = np.unique(classes, return_index=True)[1]
        inside = (labels == labels[:, firsts[classes]]).all(axis=1)
        if (inside & ~allowed).any():
            return
        if len(firsts) == size:
            yield from [(np.flatnonzero(inside), classes)] * int(inside.sum() == size)
            return
        multipliers = (product[:, inside] >= 0).all(axis=1)
        choices, allowed = {}, allowed & ((product[multipliers] >= 0).sum(axis=0) >= n // size)
        for row in np.flatnonzero(allowed & ~inside):
            finer = np.unique(classes * n + labels[row], return_inverse=True)[1].ravel()
            counts = np.bincount(finer * width + across, minlength=(finer.max() + 1) * width).reshape(-1, width)
            if allowed_here := not (counts % share).any() and (counts == counts[:, :1]).all():
                choices[row] = finer
            allowed[row] = allowed_here
        for row, finer in choices.items():
            if allowed.sum() < size:
                return
            yield from grow(finer, allowed)
            # Every set with this row has now been met.
            allowed[row] = False

    return grow(np.zeros(n, dtype=int), allowed)


def _outer_sets(found: Products, largest: int) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield the closed sets whose multiples cover all rows, with their classes and their multipliers."""
    n = len(found.labels)
    for size in (k for k in range(2, largest + 1) if n % k == 0):
        for rows, classes in _closed_sets(found, size, np.ones(n, dtype=bool), np.zeros(n, dtype=int)):
            multipliers = found.product[:, rows].min(axis=1) >= 0
            if len(np.unique(found.product[np.ix_(multipliers, rows)])) == n:
                yield rows, classes, multipliers


def dita_layout(found: Products) -> Layout | None:
    """Return an order of the rows and columns that shows a Diţă form, or ``None`` if there is none."""
    for rows, classes, multipliers in _outer_sets(found, len(found.labels) // 2):
        copies = found.product[np.ix_(multipliers, rows)]
        distinct = np.unique(copies.min(axis=1), return_index=True)[1]
        if len(distinct) * len(rows) == len(classes):
            return Layout(copies[distinct].T, np.argsort(classes, kind="stable").reshape(len(rows), -1))
    return None


def kronecker_layout(found: Products) -> Layout | None:
    """Return an order of the rows and columns that shows a Kronecker product, or ``None`` if there is none."""
    for rows, classes, multipliers in _outer_sets(found, math.isqrt(len(found.labels))):
        for inner, places in _closed_sets(found, len(classes) // len(rows), multipliers, classes):
            if len(np.unique(copies := found.product[np.ix_(inner, rows)])) == len(classes):
                return Layout(copies.T, np.lexsort((places, classes)).reshape(len(rows), -1))
    return None


def _part(dephased: MatrixData, rows: np.ndarray, columns: np.ndarray) -> MatrixData:
    """Return a submatrix that is known to be Hadamard."""
    if exact := dephased.provable():
        with suppress(Undecided):
            return builders.of_exact(exact.then("permuted", rows.tolist(), columns.tolist()))
    return MatrixData(Phases.recognised(dephased.phases.unit[np.ix_(rows, columns)], dephased.phases.precision))


def block_form(data: MatrixData, find: Callable[[Products], Layout | None], question: str) -> Form | None:
    """Search in doubles, which can only merge values, and again more finely if the result is not equivalent."""
    return decide(question, partial(_forms, find), data)[0]


def _forms(find: Callable[[Products], Layout | None], precision: Precision, data: MatrixData) -> Outcomes:
    roots, exact = data.phases.butson, data.provable()
    if roots and data.is_exact:
        dephased = builders.of_checked_exponents(roots.exponents, roots.q)
    elif roots:
        dephased = MatrixData(Phases(butson.roots_of_unity(roots.q)[roots.exponents], data.phases.precision, roots))
    elif data.neighbour:
        dephased = MatrixData(centre(data).phases.dephased().with_precision(data.phases.precision))
    else:
        dephased = data.derived("dephased")
    widths = narrowing(max(AT_ANY_PIVOT * precision.tolerance, precision.ceiling), precision.tolerance)
    attempts = [(width / AT_ANY_PIVOT, partial(_products, dephased.phases.unit, width)) for width in widths]
    if roots or exact:
        attempts = [(precision.ceiling, partial(_products, dephased.phases.unit, ROUNDED_EXACT.ceiling))]
        attempts += [(math.inf, partial(lambda e: Products(*proofs.row_products(e)), exact))] * bool(exact)
    for margin, attempt in attempts:
        with suppress(Unsettled, Undecided):
            if (layout := find(attempt())) is None:
                yield Exhausted(margin)
                return
            if (form := _form(data, dephased, layout, find is kronecker_layout)) is not None:
                yield Fit(form, form.certificate.distance or 0.0)
            elif not exact:
                # The layout misses by an amount that is not known.
                yield Fit(None, math.inf, 0.0)


def _averaged(dephased: MatrixData, layout: Layout, is_product: bool) -> MatrixData:
    """Return a matrix of this layout that is near in all blocks, and not only in the first."""
    index, shape = np.ix_(layout.rows.ravel(), layout.columns.ravel()), layout.rows.shape * 2
    unit, precision = dephased.phases.unit.copy(), dephased.phases.precision

    def free(angles: np.ndarray) -> np.ndarray:
        cut = angles.reshape(-1, *shape)
        means = cut.mean((2, 4), keepdims=True) + cut.mean((1, 3) if is_product else 1, keepdims=True)
        return means.reshape(angles.shape)

    given = dephase(unit[index]).reshape(shape)
    model = given[:, :1, :, :1] * (given[:1, :, :1] if is_product else given[:1])
    angles = centred(np.angle(given / model).reshape(unit.shape))
    # The product of two parts has twice their tolerance.
    left = brought_within(angles, free, 2 * precision.tolerance)
    unit[index] = dephase(unit[index] * np.exp(-1j * (angles - free(angles) if left is None else left)))
    return MatrixData(Phases(unit, precision, None))


def _form(data: MatrixData, dephased: MatrixData, layout: Layout, is_product: bool) -> Form | None:
    rows, columns = layout
    if not (dephased.exact or dephased.phases.butson):
        dephased = _averaged(dephased, layout, is_product)
    try:
        outer = _part(dephased, rows[:, 0], columns[:, 0])
        blocks = [_part(dephased, rows[0], part) for part in columns[: 1 if is_product else None]]
        blocks *= len(columns) // len(blocks)
        matrix = builders.lazy_block_product(outer, blocks)
        found, evidence = routes.expected(data, matrix, rows.ravel(), columns.ravel())
    except ValueError:
        # A part that is not quite Hadamard, or a comparison that is not settled, shows a narrow miss.
        return None
    return found and Form(matrix, outer, blocks, Certificate(data, matrix, IDENTITY, found, evidence))
