"""From a record to its matrix, with the file and the line in any error."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..matrix import ComplexHadamardMatrix, renamed
from ..support.errors import FormatError, LimitError, NotHadamardError
from . import documents, interpretation, packed
from .records import Options, Record, located

BAD_INPUT = (FormatError, NotHadamardError, LimitError)


def _refuse(cause: str, options: Options) -> ComplexHadamardMatrix:
    raise FormatError(cause)


_PARSERS: dict[str, Callable[[Any, Options], ComplexHadamardMatrix]] = {
    "grid": interpretation.of_grid,
    "array": interpretation.of_array,
    "butson": partial(packed.of_line, "butson"),
    "mckay": partial(packed.of_line, "mckay"),
    "json": documents.of_json,
    "error": _refuse,
}


def parsed(record: Record, options: Options, number: int | None = None) -> ComplexHadamardMatrix:
    """Return the matrix. One with no name of its own is named after its file and its ``number`` there, from 1."""
    try:
        matrix = _PARSERS[record.kind](record.payload, options)
    except BAD_INPUT as error:
        place = ", ".join(f"{word} {value}" for word, value in (("variable", record.name), ("matrix", number)) if value)
        raise located(error, options.source, record.line, place) from None
    if matrix.name is None and number is not None:
        return renamed(matrix, f"{options.source}#{number}", matrix.status)
    return matrix
