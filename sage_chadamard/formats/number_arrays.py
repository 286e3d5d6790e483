"""The arrays of numbers in a file, whatever their shapes and whether or not they are Hadamard."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support.errors import FormatError
from .interpretation import complex_array
from .parsing import BAD_INPUT, parsed
from .reading import any_records
from .records import Options, Record, located
from .workspaces import variable_of


def read_arrays(path: Any, own_format: str, **arguments: Any) -> tuple[str, dict[str, list[np.ndarray]] | str]:
    """Return the file's name, and the arrays of each variable; or its text, if that is JSON in the caller's format.

    The ``arguments`` are those of ``read_matrices``. Lone numbers are left out.
    """
    options, records = any_records(path, own_format, arguments)
    variables: dict[str, list[np.ndarray]] = {}
    for record in records:
        if record.kind == "document":
            return options.source, record.payload
        if record.kind == "identity":
            _check_written_out(record, variables, options)
            continue
        if (array := _array(record, options)).size > 1:
            variables.setdefault(variable_of(record.name or "", None), []).append(array)
    if not variables:
        raise FormatError(f"{options.source}: no array of numbers was found")
    return options.source, variables


def _check_written_out(call: Record, variables: dict[str, list[np.ndarray]], options: Options) -> None:
    """The reader of scripts gives no matrix for a call such as eye(3), so a basis may have been lost."""
    if not any(np.array_equal(array, np.eye(len(array))) for arrays in variables.values() for array in arrays):
        cause = f"{call.payload!r:.60} may make a basis, and is not read; write that matrix out, or remove the line"
        raise located(FormatError(cause), options.source, call.line)


def _array(record: Record, options: Options) -> np.ndarray:
    if record.kind == "array":
        return record.payload
    if record.kind != "grid":
        return parsed(record, options).numpy()
    try:
        if len({len(row) for row in record.payload.rows}) > 1:
            raise FormatError("the rows differ in length")
        return complex_array(record.payload.rows, record.payload.dialect)
    except (*BAD_INPUT, OverflowError) as error:
        raise located(FormatError(str(error)), options.source, record.line, record.place(None)) from None
