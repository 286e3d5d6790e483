"""From a record to its matrix, with the file and the line in any error; and what its neighbours say of its notation."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..matrix import ComplexHadamardMatrix, renamed
from ..support.errors import FormatError, LimitError, NotHadamardError
from . import documents, interpretation, packed
from .records import Ahead, Options, Record, located
from .scripts.dialects import TEXT

BAD_INPUT = (FormatError, NotHadamardError, LimitError)

NEIGHBOURS = 16
"""How many records before or after a table are looked at for its notation."""

_LARGEST_BY_CHANCE = 16
_PASSED_OVER = "the standard basis, up to order and phases, is no Hadamard matrix and is passed over"
_MIXED = (
    "this table is read as exponents or phases, but may hold entries as its neighbours do; if so, it is not Hadamard"
)


_PARSERS: dict[str, Callable[[Any, Options], ComplexHadamardMatrix]] = {
    "grid": interpretation.of_grid,
    "array": interpretation.of_array,
    **{kind: partial(packed.of_line, kind) for kind in packed.EXPONENTS},
    "json": documents.of_json,
}


def parsed(record: Record, options: Options, number: int | None = None) -> ComplexHadamardMatrix:
    """Return the matrix. One with no name of its own is named after its file and its ``number`` there, from 1."""
    try:
        if record.kind == "error":
            raise FormatError(record.payload)
        matrix = _PARSERS[record.kind](record.payload, options)
    except BAD_INPUT as error:
        raise located(error, options.source, record.line, record.place(number)) from None
    if matrix.name is None and number is not None:
        return renamed(matrix, f"{options.source}#{number}", matrix.status)
    return matrix


def may_be_hadamard(record: Record, options: Options) -> bool:
    """Say whether a record is Hadamard, or has a fault that leaves this open."""
    try:
        parsed(record, options)
    except BAD_INPUT as error:
        return not isinstance(error, NotHadamardError)
    return True


def notation(record: Record, options: Options) -> tuple[str, int]:
    """Return what a record's first and last rows show, and its order.

    That is ``"entries"``; ``"basis"`` for a monomial matrix; ``"table"`` for other whole numbers; or nothing, as when
    the options, a header or the name say what the numbers are.
    """
    grid = record.payload if record.kind == "grid" else None
    is_told = options.q or options.unit or options.format in ("exponents", "phases")
    is_shown = (grid and grid.q and grid.dialect == TEXT) or re.search("(?i)exponent|(?<!e)phase", record.name or "")
    if is_told or is_shown or not (grid or record.kind == "array"):
        return "", 0
    rows = grid.rows if grid else record.payload

    def numbers(rows: Any) -> np.ndarray:
        return interpretation.complex_array(rows, grid.dialect) if grid else np.array(rows, complex)

    with suppress(ValueError, OverflowError):
        sizes = abs(ends := numbers([rows[0], rows[-1]]))
        if sizes.shape[1] == len(rows) > 1:
            if sizes.min() > 0.9 * sizes.max() and (ends != sizes).any():
                return "entries", len(rows)
            if (sizes > 1e-6).sum() == 2 and all(((abs(numbers(rows)) > 1e-6).sum(k) == 1).all() for k in (0, 1)):
                return "basis", len(rows)
            # Decimals are seldom Hadamard as phases by chance, and the writer for GAP puts them beside entries.
            if (ends == ends.real.round()).all():
                return "table", len(rows)
    return "", 0


def in_one_notation(records: Iterator[Record], options: Options) -> Iterator[tuple[int, Record]]:
    """Number the records, and add a remark on each table that stands among entries and could pass for exponents.

    A remark takes the place of the standard basis, which keeps its number.
    """
    ahead, orders = Ahead(enumerate(records, 1)), set[int]()
    tables: dict[int, list[tuple[int, Record]]] = {}
    for number, record in ahead:
        kind, n = notation(record, options)
        if kind == "basis" and (orders or any(notation(x, options)[0] == "entries" for x in ahead.coming(NEIGHBOURS))):
            record = record._replace(kind="error" if number == options.position else "remark", payload=_PASSED_OVER)
        elif kind == "entries":
            orders.add(n)
        elif kind and n <= _LARGEST_BY_CHANCE:
            tables[n] = [*tables.get(n, [])[-NEIGHBOURS:], (number, record)]
        # A variable that is asked for by name comes without its neighbours.
        is_alone = kind == "basis" and options.variable not in (None, "*")
        for k, table in tables.pop(n, []) if n in orders or is_alone else []:
            if may_be_hadamard(table, options):
                yield k, table._replace(kind="remark", payload=_MIXED)
        yield number, record
