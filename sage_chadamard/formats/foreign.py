"""JSON that other programs wrote: every square array in it, wherever it sits, or the code of a Jupyter notebook."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from .brackets import MAX_DEPTH, holds_matrix
from .records import Grid, LineError, Options, Record, check_depth, in_parts
from .scripts import dialects
from .scripts.following import script_records
from .text import plain

_PARTS = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("r", "i"))


def foreign_records(text: str, line: int, options: Options, marker: str) -> Iterator[Record]:
    """Yield the matrices in a JSON object that starts on this line.

    ``marker`` is the format of this package's own objects, which may be wrapped in others.
    """
    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)
    except RecursionError:
        raise LineError(line, f"lists are nested deeper than the limit of {MAX_DEPTH}") from None
    except ValueError as error:
        # A dictionary of Python's looks like JSON until its first complex number.
        found = list(script_records(enumerate(text.split("\n"), line), [dialects.PYTHON], options))
        yield from found or [Record("error", f"this is not valid JSON ({error})", line)]
        return
    if isinstance(data, dict) and "nbformat" in data and isinstance(data.get("cells"), list):
        yield from _notebook_records(data, options)
        return
    for record in _walk(data, json.loads(text), None, None, line, marker, 0):
        if options.variable in (None, "*", record.name):
            yield record


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    for key, value in pairs:
        if value is not found[key] and holds_matrix(json.dumps(value)):
            raise ValueError(f"the key {key!r:.40} is repeated, so a matrix would be lost")
    return found


def _notebook_records(notebook: dict[str, Any], options: Options) -> Iterator[Record]:
    """Read the code cells as one script, in the order in which they stand."""
    places, lines = [("", 0)], []
    for k, cell in enumerate(notebook["cells"], 1):
        if isinstance(cell, dict) and cell.get("cell_type") == "code" and isinstance(cell.get("source"), (list, str)):
            source = [*map(plain, "".join(map(str, cell["source"])).split("\n")), ""]
            # Most cell magics write the cell out, switch it off, or hand it to another program.
            if (magic := re.match(r"\s*%%(?!(?:time|capture|prun)\b)\w+", text := "\n".join(source))) is not None:
                source = [f"exec({magic[0].strip()})" * ("timeit" in magic[0] or holds_matrix(text))]
            lines += source
            places += ((f"cell {k}", number) for number in range(1, len(source) + 1))
    kernel = json.dumps(notebook.get("metadata")).lower()
    named = re.findall(r'"(?:name|language)": "(sage|octave|matlab|gap|julia|r\b|python)', kernel)
    language = "sage" if "sage" in named else "".join(named[:1]).replace("octave", "matlab")
    fitting = dialects.fitting("\n".join(lines), "", options.format or language)
    yield from in_parts(script_records(enumerate(lines, 1), fitting, options), places.__getitem__)


def _complex_keys(data: dict[str, Any]) -> tuple[str, str] | None:
    keys = {key.lower(): key for key in data}
    return next(((keys[x], keys[y]) for x, y in _PARTS if x in keys and y in keys), None)


def _cell(value: Any, n: int) -> str | None:
    if isinstance(value, dict) and (keys := _complex_keys(value)):
        value, n = [value[key] for key in keys], 3
    if isinstance(value, list) and len(value) == 2 < n and all(isinstance(part, str) for part in value):
        return f"({value[0]},{value[1]})"
    return value if isinstance(value, str) else None if isinstance(value, (list, dict)) else json.dumps(value)


def _square(data: Any) -> list[list[str]] | None:
    if not (isinstance(data, list) and len(data) > 1 and all(isinstance(row, list) for row in data)):
        return None
    rows = [[_cell(value, len(data)) for value in row] for row in data]
    # Most rows of the right length make a damaged matrix, which is refused and not passed over.
    if 2 * sum(len(row) == len(rows) for row in rows) <= len(rows) or any(None in row for row in rows):
        return None
    return rows if any(c.isdigit() for cell in rows[0] for c in cell or "") else None  # type: ignore[return-value]


def _walk(data: Any, typed: Any, name: str | None, q: Any, line: int, marker: str, depth: int) -> Iterator[Record]:
    """``data`` has its numbers as text, and ``typed`` is the same as usual."""
    check_depth(depth, line, "lists")
    if isinstance(data, dict):
        if data.get("format") == marker:
            yield Record("json", json.dumps(typed), line, name)
            return
        q, keys = typed.get("q", q), _complex_keys(data) or ()
        real, imaginary = (_square(data[key]) for key in keys) if keys else (None, None)
        if real and imaginary and list(map(len, real)) == list(map(len, imaginary)):
            rows = [[f"({x},{y})" for x, y in zip(*pair)] for pair in zip(real, imaginary)]
            yield Record("grid", Grid([line] * len(rows), rows), line, name)
        elif (
            keys
            and any(isinstance(data[key], list) for key in keys)
            and any(_walk(data[keys[0]], typed[keys[0]], name, q, line, marker, depth + 1))
        ):
            yield Record("error", f"{keys[0]!r} and {keys[1]!r} are not the parts of one square matrix", line, name)
        for key in (key for key in data if key not in keys):
            yield from _walk(data[key], typed[key], key, q, line, marker, depth + 1)
    elif rows := _square(data):  # type: ignore[assignment]
        modulus = q if type(q) is int and q > 0 else None
        yield Record("grid", Grid([line] * len(rows), rows, modulus, dialects.SAGE), line, name)
    elif isinstance(data, list):
        for part, typed_part in zip(data, typed):
            yield from _walk(part, typed_part, name, q, line, marker, depth + 1)
