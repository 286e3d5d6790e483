"""Files of named arrays: Octave's text workspaces, .npy, .npz and MATLAB's .mat; and the opening of spreadsheets."""

from __future__ import annotations

import math
import re
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from ..support.arguments import check_order
from ..support.errors import FormatError, LimitError, MissingDependencyError
from .brackets import MAX_DEPTH
from .parsing import NEIGHBOURS, may_be_hadamard, notation
from .records import FIRST_ROWS, Budget, Grid, LineError, Options, Record
from .text import Lines

Variables = dict[str, Callable[[], Iterator[Record]]]
"""The variables that have the shape of a matrix, or of a stack of them."""

OCTAVE_NAME = re.compile(r"# name: (.*)")
_OCTAVE_FIELD = re.compile(r"# (\w+): (.*)")


def _chosen(variables: Variables, options: Options) -> Iterator[Record]:
    names, bases = list(variables), []
    if options.variable not in (None, "*"):
        if options.variable not in variables:
            raise FormatError(
                f"no square matrix is named {options.variable!r}; there are: {', '.join(names) or 'none'}"
            )
        names = [options.variable]
    elif options.variable is None and len(names) > 1:
        shown = {name: {notation(x, options)[0] for x in islice(variables[name](), NEIGHBOURS)} for name in names}
        bases = [name for name in names if shown[name] == {"basis"}]
        names = [name for name in names if _may_be_hadamard(variables[name], options)] or names[:1]
        bases = bases if any("entries" in shown[name] for name in names) else []
        names = [name for name in names if name not in bases]
        if len(names) > 1 and not options.position:
            raise FormatError(
                f"the variables {', '.join(names)} all hold Hadamard matrices; "
                "choose one with variable= (--variable), or '*' for all"
            )
    # The standard basis is handed on, so that the user is told of it.
    for name in names + bases:
        yield from variables[name]()


def _may_be_hadamard(records: Callable[[], Iterator[Record]], options: Options) -> bool:
    try:
        return any(may_be_hadamard(record, options) for record in records())
    except (FormatError, LimitError):
        return True


def _stack_axis(shape: tuple[int, ...]) -> int | None:
    """Return the axis along which square matrices are stacked."""
    fitting = [axis for axis, sides in ((0, shape[1:]), (2, shape[:2])) if len(shape) == 3 and sides[0] == sides[1]]
    return fitting[0] if fitting else None


def octave_records(lines: Lines, options: Options) -> Iterator[Record]:
    """Yield the matrices of one variable in Octave's text workspace: that asked for, or else the one that is Hadamard.

    The name ``*`` asks for all variables.
    """
    found: dict[str, list[Record]] = {}
    fields: dict[str, str] = {}
    rows: list[tuple[int, list[str]]] = []
    start, budget = 0, Budget(options.max_order)

    def finish() -> None:
        if rows and (records := list(_octave_variable(fields, start, rows))):
            found.setdefault(fields["name"], []).extend(records)

    for number, line in lines:
        if match := _OCTAVE_FIELD.fullmatch(line := line.lstrip()):
            if match[1] == "name":
                finish()
                fields, rows, start = {}, [], number
            fields[match[1]] = match[2].strip()
        elif line and not line.startswith("#") and "name" in fields and _is_wanted(fields, options):
            rows.append((number, line.split()))
            side = fields.get("rows") or rows[0][1][0]
            n = int(side) if side.isdecimal() and len(side) < 20 else 0
            check_order(n, options.max_order)
            budget.admit(len(rows), budget.entries, "a variable has more lines")
            if "rows" in fields and len(rows) > n:
                raise LineError(start, f"{fields['name']} should have {side:.20} rows, and has more")
    finish()
    yield from _chosen({name: partial(iter, records) for name, records in found.items()}, options)


def _is_wanted(fields: dict[str, str], options: Options) -> bool:
    kind = fields.get("type", "")
    square = options.any_shape or "ndims" in fields or fields.get("rows", "0") == fields.get("columns") != "1"
    plain = kind.endswith("matrix") and not re.search("sparse|diagonal|permutation|null", kind)
    return plain and bool(square) and options.variable in (None, "*", fields["name"])


def _octave_variable(fields: dict[str, str], start: int, rows: list[tuple[int, list[str]]]) -> Iterator[Record]:
    name = fields["name"]
    if "ndims" not in fields:
        if str(len(rows)) != fields["rows"]:
            yield Record("error", f"{name} should have {fields['rows']:.20} rows, and has {len(rows)}", start, name)
        else:
            yield Record("grid", Grid([number for number, _ in rows], [row for _, row in rows]), start, name)
        return
    (line, sides), *rest = rows
    values = [token for _, row in rest for token in row]
    shape = tuple(int(side) if side.isdecimal() and len(side) < 20 else 0 for side in sides)
    if math.prod(shape) != len(values):
        raise LineError(line, f"{name} should have the shape {' x '.join(sides):.40}, and has {len(values)} entries")
    if len(shape) in (2, 3) and shape[0] == shape[1] > 1:
        n = shape[0]
        for k in range(0, len(values), n * n):
            yield Record("grid", Grid([line] * n, [values[k + i : k + n * n : n] for i in range(n)]), start, name)


def _npy_header(stream: IO[bytes], options: Options) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Return the shape, the order and the type. Further axes before or after the two sides become one stack."""
    version = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape, fortran, dtype = read(stream)
    except Exception as error:  # numpy lets the errors of Python's tokenizer and parser through
        raise FormatError(f"the .npy header is damaged ({type(error).__name__})") from None
    if options.any_shape:
        return shape, fortran, dtype
    if len(shape) > 3 and shape[-1] == shape[-2] > 1:
        shape = math.prod(shape[:-2]), *shape[-2:]
    elif len(shape) > 3 and shape[0] == shape[1] > 1:
        shape = *shape[:2], math.prod(shape[2:])
    return shape, fortran, dtype


def npy_records(stream: IO[bytes], options: Options, name: str | None = None) -> Iterator[Record]:
    """Yield the square matrix in a .npy file, or each matrix of a stack. Only arrays of numbers are loaded."""
    shape, fortran, dtype = _npy_header(stream, options)
    if dtype.kind not in "biufc":
        raise FormatError(f"the array holds {dtype} and not numbers; pickled objects are never loaded")
    axis = _stack_axis(shape)
    if options.any_shape:
        axis = None
    elif min(shape, default=0) < 1 or (axis is None and not (len(shape) == 2 and shape[0] == shape[1])):
        raise FormatError(f"not square, nor a stack of square matrices: the shape is {shape}{FIRST_ROWS}")
    else:
        check_order(n := shape[1], options.max_order)

    def take(count: int) -> np.ndarray:
        size, data = count * dtype.itemsize, bytearray()
        while len(data) < size and (chunk := stream.read(min(size - len(data), 1 << 24))):
            data += chunk
        if len(data) < size:
            raise FormatError("the file ends before the array does")
        return np.frombuffer(data, dtype=dtype)

    if axis == 0 and not fortran:
        for _ in range(shape[0]):
            yield Record("array", take(n * n).reshape(n, n), 0, name)
    else:
        budget = Budget(options.max_order)
        budget.admit(math.prod(shape), 4 * budget.entries, "a stack that cannot be streamed has more entries")
        array = take(math.prod(shape)).reshape(shape, order="F" if fortran else "C")
        for matrix in [array] if axis is None else np.moveaxis(array, axis, 0):
            yield Record("array", matrix, 0, name)


def npz_records(archive: zipfile.ZipFile, members: list[str], options: Options) -> Iterator[Record]:
    """As ``octave_records``, for the .npy files with these names in a zip archive."""

    def member_records(members: list[str]) -> Iterator[Record]:
        for member in members:
            with archive.open(member) as opened:
                yield from npy_records(opened, options, member.removesuffix(".npy"))

    parts: dict[str, list[str]] = {}
    for member in members:
        with archive.open(member) as opened:
            shape, _, dtype = _npy_header(opened, options)
        is_square = (len(shape) == 2 and shape[0] == shape[1] > 1) or _stack_axis(shape) is not None
        if (dtype.kind in "biufc" if options.any_shape else is_square) or len(members) == 1:
            parts.setdefault(variable_of(member.removesuffix(".npy"), options.variable), []).append(member)
    yield from _chosen({name: partial(member_records, part) for name, part in parts.items()}, options)


def variable_of(path: str, wanted: str | None) -> str:
    """The matrices in the cells of one array are one variable, as those of a stack are, unless a part is asked for."""
    if wanted and path.startswith(wanted) and path[len(wanted) : len(wanted) + 1] in ("", ".", "{", "("):
        return wanted
    return re.sub(r"\{\d+\}|\(\d+\)", "", path)


@contextmanager
def rewindable(stream: IO[bytes], options: Options, copy: bool = False) -> Iterator[IO[bytes]]:
    """Give the stream itself if it can seek and no ``copy`` is asked for, and otherwise a temporary copy of it."""
    if stream.seekable() and not copy:
        yield stream
        return
    budget = Budget(options.max_order)
    with tempfile.TemporaryFile() as file:
        while file.write(stream.read(1 << 22)):
            if not stream.seekable():
                budget.admit(file.tell(), 17 * budget.entries, "a zip or .mat file, unpacked or piped, has more bytes")
        file.seek(0)
        yield file


@contextmanager
def converted(stream: IO[bytes], library: str, options: Options) -> Iterator[zipfile.ZipFile]:
    """Give the archive that a library makes of a file. A damaged one can crash it, so it has its own process."""
    if (spec := find_spec(library)) is None:
        raise MissingDependencyError(f"reading this file needs {library}: pip install {library.replace('_', '-')}")
    script = Path(__file__).with_name("converters.py").read_text(encoding="utf-8")
    # With -I and with this path, no module comes from the current folder, unless the library is installed there.
    avoided = {Path.cwd()} - {Path(spec.origin or "").parent.parent}
    path = [folder for folder in map(str, sys.path) if Path(folder).is_absolute() and Path(folder) not in avoided]
    job = "any shape" if options.any_shape and library == "scipy" else library
    command = [sys.executable, "-I", "-c", script, job, str(options.max_order), str(MAX_DEPTH), *path]
    if stream.seekable() and library == "python_calamine":
        stream.seek(0)
    with rewindable(stream, options, copy=True) as original, tempfile.TemporaryFile() as result:
        # The exit status is lost where children are reaped, so the last line says how it ended.
        said = subprocess.run(command, stdin=original, stdout=result, stderr=subprocess.PIPE, text=True).stderr
        if re.search("memory allocation|MemoryError|Cell limit", said):
            raise LimitError(
                "the file needs more memory than the limit; lift it with max_order= (--max-order in a shell)"
            )
        if (last := (said.strip() or "the file is damaged").splitlines()[-1]) != "done":
            raise FormatError(last)
        with zipfile.ZipFile(result) as archive:
            yield archive


def mat_records(stream: IO[bytes], options: Options) -> Iterator[Record]:
    """As ``octave_records``, for MATLAB's .mat, which scipy reads in a process of its own."""
    with converted(stream, "scipy", options) as archive:
        if not archive.namelist():
            raise FormatError(f"the .mat file holds no square matrix{FIRST_ROWS}")
        yield from npz_records(archive, archive.namelist(), options)
