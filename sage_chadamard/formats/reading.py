"""Reading any supported file as a stream of matrices. Its first bytes, or else its first lines, show its format."""

from __future__ import annotations

import io
import lzma
import os
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from itertools import chain
from typing import IO, Any

from ..core.precision import checked_tolerance
from ..matrix import ComplexHadamardMatrix
from ..support.arguments import MAX_ORDER, whole_number
from ..support.errors import FormatError, NotHadamardError, ReadingWarning
from . import documents, packed, rows, text, workspaces
from .brackets import holds_matrix
from .exact_writing import with_phases
from .interpretation import UNITS, of_grid
from .parsing import BAD_INPUT, in_one_notation, parsed
from .records import FIRST_ROWS, Budget, Grid, Options, Record, in_parts, located
from .scripts import dialects, following, latex
from .scripts.expressions import NAME, Scope, entry, scope_of
from .text import COMMENT_STARTS, Lines

_LAYOUTS = {
    **dict.fromkeys(["complex", "exponents", "phases"]),
    **dict.fromkeys(["nested", *dialects.OF_FORMAT], "nested"),
    **{name: name for name in ["butson", "mckay", "sloane", "octave", "json", "latex", "npy", "npz", "mat"]},
    "csv": "table",
}
FORMATS = tuple(_LAYOUTS)

# Version 4 of .mat starts with a type, two sides, a flag and the length of a name, as integers of four bytes.
_MAGIC = {
    rb"\x93NUMPY": "npy",
    rb"PK\x03\x04": "npz",
    text.MAT_START: "mat",
    rb"[\0-4]\0{3}.{8}[\0\1]\0{3}[^\0]\0{3}[A-Za-z]": "mat",
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError, ValueError, RuntimeError)

SAMPLE_LINES = 60
SAMPLE_CHARACTERS = 1 << 16

_LONGEST_PREAMBLE = 1 << 24

_IDENTITY = re.compile(r"[^#%]*?(?:(?<![=!<>])=|<-|[\[{]|\.append\()\s*[\w.]*?(?:eye|[iI]dentity\w*|diag)\s*[(\[]")
_JSON_START = re.compile(r'\s*(?:\[\s*)*\{\s*"')
_OCTAVE_CELL = re.compile(r"\[\d+,\d+\] =")
_BLOCK_COMMENT = re.compile(r"/\*.*?\*/|\(\*.*?\*\)", re.DOTALL)
_SCRIPT = re.compile(
    r"(?<![A-Za-z\d])[\[{]\s*(?:[\[{]|\w+(?:\([^()]*\))? *\||[-+(]*(?:[\d.]|[iIE]\b|Exp\b|zeta|exp\("
    r"|sqrt\()[^\]}]*?(?:[;\n]|,(?!\])))"  # a list
    r"|\w\[+\s*\{|\(\s*\([^()]*,[^()]*\)\s*,\s*\(|\bc\([^()]*[,(]"  # in a call, in round brackets, or in R
    r"|(?:=|\w\()\s*[\[{][^\]]*(?:[,;\n]|\]\n\s*\[)"
    r"|^[A-Za-z]\w*(?:\.?<\w+>)? *(?::?=|<-) *[-(]*(?:exp|E\(|e\^|np\.|\(-1\)|Cyclo)",  # a constant
    re.MULTILINE,
)


class MatrixReader(Iterator[ComplexHadamardMatrix]):
    """The matrices of one file, read on demand. After a bad matrix has raised its error, reading can go on."""

    def __init__(self, path: Any, options: Options) -> None:
        self._options = options
        self._identity = options.source if path == "-" or hasattr(path, "read") else os.path.realpath(path)
        records = in_one_notation(_records(path, options), options)
        self._records = records if options.position is None else _selected(records, options)

    def __next__(self) -> ComplexHadamardMatrix:
        while (numbered := next(self._records))[1].kind == "remark":
            self._warn(numbered)
        matrix = parsed(numbered[1], self._options, numbered[0])
        self._warn(numbered)
        return matrix

    def _warn(self, numbered: tuple[int, Record]) -> bool:
        """Give any warning that a record has, and say whether there is more to it."""
        number, record = numbered
        warning = record.payload.warning if record.kind == "grid" else None
        if warning := (record.line, record.payload) if record.kind == "remark" else warning:
            told = located(ReadingWarning(warning[1]), self._options.source, warning[0], record.place(number))
            warnings.warn(told, stacklevel=3)  # type: ignore[call-overload]
        return record.kind != "remark"


def unparsed(reader: MatrixReader) -> tuple[Options, str, Iterator[tuple[int, Record]]]:
    """Return a reader's options, the identity of its source, and its remaining records with their numbers.

    Their warnings are given here, so that none is left to a worker.
    """
    return reader._options, reader._identity, filter(reader._warn, reader._records)


def any_records(path: Any, own_format: str, arguments: dict[str, Any]) -> tuple[Options, Iterator[Record]]:
    """Take the arguments of ``read_matrices``, and return them checked with the file's records, of any shape."""
    reader = read_matrices(path, **arguments)
    options = reader._options._replace(any_shape=own_format, variable=reader._options.variable or "*")
    return options, (record for _, record in filter(reader._warn, ((0, x) for x in _records(path, options))))


def read_matrices(
    path: str | os.PathLike[str] | IO[bytes],
    format: str | None = None,
    q: int | None = None,
    unit: str | None = None,
    variable: str | None = None,
    tolerance: float | None = None,
    *,
    max_order: int = MAX_ORDER,
    constants: Mapping[str, Any] | None = None,
) -> MatrixReader:
    """Return a lazy iterator over the matrices in a file, a stream, or standard input for ``"-"``.

    The format, the q of exponents and the unit of phases are detected by testing which reading is Hadamard. An argument
    is needed only where an error asks for it.

    INPUT:

    - ``path`` -- a file, a stream or ``"-"``; ``"FILE#3"`` is the third matrix of a file
    - ``format`` -- the name of a format or a language
    - ``q``, ``unit`` -- the modulus of exponents, or the unit of phases
    - ``variable`` -- the name of the matrix to take from a workspace or a script, or ``"*"`` for all
    - ``tolerance``, ``max_order`` -- as for ``ComplexHadamardMatrix``
    - ``constants`` -- values for the names that the file leaves open, such as ``{"w": "E(3)"}``

    OUTPUT: an iterator of ``ComplexHadamardMatrix``, which can go on after a bad matrix has raised its error. A
    matrix of a script comes with a ``ReadingWarning`` if a line that uses it was not understood. The
    identity among matrices of entries is passed over with one.

    EXAMPLES::

        >>> from io import BytesIO
        >>> from sage_chadamard import read_matrices
        >>> [H.exponents() for H in read_matrices(BytesIO(b"H := [[1, 1], [E(4), -E(4)]];"))]
        [([[0, 0], [1, 3]], 4)]
    """
    if format is not None and format not in _LAYOUTS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if unit is not None and unit not in UNITS:
        raise ValueError(f"unit must be one of {', '.join(UNITS)}, not {unit!r}")
    if q is not None and unit is not None:
        raise ValueError("give q for exponents or unit for phases, not both")
    source = "<stdin>" if path == "-" else os.fsdecode(path) if isinstance(path, (str, os.PathLike)) else "<stream>"
    q = None if q is None else whole_number(q, "q")
    limit = whole_number(max_order, "max_order")
    position = None
    if isinstance(path, (str, os.PathLike)) and (numbered := numbered_file(source)):
        path, position = numbered
        source = "<stdin>" if path == "-" else path
    named = tuple((name, _constant(name, value)) for name, value in (constants or {}).items())
    options = Options(source, format, q, unit, variable, checked_tolerance(tolerance), limit, named, position)
    return MatrixReader(path, options)


def numbered_file(name: str) -> tuple[str, int] | None:
    """Return the file and the number in ``FILE#3``, unless a file has that very name."""
    match = re.fullmatch(r"(.+)#(\d{1,18})", name, re.DOTALL)
    is_file = match and (match[1] == "-" or (os.path.exists(match[1]) and not os.path.isdir(match[1])))
    return (match[1], int(match[2])) if match and is_file and not os.path.exists(name) else None


def _constant(name: str, value: Any) -> Any:
    if not (isinstance(name, str) and NAME.fullmatch(name)):
        raise ValueError(f"{name!r:.40} cannot be the name of a constant")
    try:
        return entry(str(value), Scope(dialects.UNKNOWN))
    except FormatError as error:
        raise ValueError(f"the constant {name}: {error}") from None


def _selected(records: Iterator[tuple[int, Record]], options: Options) -> Iterator[tuple[int, Record]]:
    number = 0
    for number, record in records:
        if number == options.position:
            yield number, record
            if record.kind != "remark":
                return
    raise FormatError(f"{options.source}: there is no matrix {options.position}; they are numbered 1 to {number}")


def _records(path: Any, options: Options) -> Iterator[Record]:
    with ExitStack() as stack:
        if hasattr(path, "read") or path == "-":
            stream = sys.stdin.buffer if path == "-" else getattr(path, "buffer", path)
            if isinstance(stream, io.StringIO):
                stream = io.BytesIO(stream.read().encode(errors="replace"))
        else:
            stream = stack.enter_context(open(path, "rb"))
        line = None
        try:
            for record in _stream_records(stream, options):
                line = record.line
                yield record
        except BAD_INPUT as error:
            raise located(error, options.source, 0) from None
        except _DAMAGE as error:
            after = f" after line {line}" if line else ""
            raise FormatError(f"{options.source}: the file is damaged or cut short{after} ({error})") from None
    if line is None:
        named = f" named {options.variable!r}" if options.variable else ""
        raise FormatError(f"{options.source}: no matrix{named} was found{FIRST_ROWS * (not named)}")


def _archive_records(stream: IO[bytes], options: Options) -> Iterator[Record]:
    """Read a zip archive as numpy's arrays, as a spreadsheet, or as its files in turn."""
    with workspaces.rewindable(stream, options) as file, zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not re.search(r"/$|(?:^|/)(?:\.[^./]|__MACOSX)", name)]
        budget, arrays = Budget(options.max_order), [name for name in names if name.endswith(".npy")]
        if len(set(names)) < len(names):
            raise FormatError("two files in the archive have one name, so one would be lost")
        # Only deflate is unpacked a little at a time.
        for member in (x for x in archive.filelist if x.compress_type > zipfile.ZIP_DEFLATED):
            budget.admit(member.file_size, 17 * budget.entries, "a file in the archive has more bytes")
        if {"xl/workbook.xml", "content.xml"} & set(names):
            budget.admit(sum(x.file_size for x in archive.filelist), 4 * budget.entries, "the sheets have more bytes")
            with workspaces.converted(file, "python_calamine", options) as sheets:
                yield from _member_records(sheets, sheets.namelist(), options._replace(format=options.format or "csv"))
            return
        yield from workspaces.npz_records(archive, arrays, options) if arrays else ()
        yield from _member_records(archive, [name for name in names if not name.endswith(".npy")], options)


def _member_records(archive: zipfile.ZipFile, names: list[str], options: Options) -> Iterator[Record]:
    budget = Budget(options.max_order)
    for name in names:
        with archive.open(name) as member:
            records = _stream_records(member, options._replace(source=name), budget)
            yield from in_parts(records, lambda line, name=name: (name, line))  # type: ignore[misc]


def _stream_records(raw: IO[bytes], options: Options, of_archive: Budget | None = None) -> Iterator[Record]:
    head, stream, is_packed = text.decompressed(raw)
    magic = next((layout for start, layout in _MAGIC.items() if re.match(start, head, re.S)), None)
    layout = "npz" if magic == "npz" else _LAYOUTS.get(options.format or "") or magic
    if layout == "npz" and of_archive:
        return iter([Record("error", "an archive inside another is not read")])
    if layout == "npz":
        return _archive_records(stream, options)
    if layout in ("npy", "mat"):
        return (workspaces.npy_records if layout == "npy" else workspaces.mat_records)(stream, options)
    budget, is_packed = of_archive or Budget(options.max_order), is_packed or of_archive is not None
    records = _text_records(text.lines(head, stream, budget, is_packed), layout, options)
    return _refunded(records, budget) if is_packed else records


def _refunded(records: Iterator[Record], budget: Budget) -> Iterator[Record]:
    for record in records:
        budget.unpacked = 0 if record.kind != "error" else budget.unpacked
        yield record


def _text_records(lines: Lines, layout: str | None, options: Options) -> Iterator[Record]:
    if layout in (None, "nested"):
        found, languages, lines = _detected(with_phases(lines), options)
        layout = layout or found
    if options.any_shape and layout == "json":
        lines = iter(whole := list(lines))
        if f'"{options.any_shape}"' in (document := "\n".join(line for _, line in whole))[:200]:
            return iter([Record("document", document)])
    if options.any_shape and layout == "nested":
        lines = iter(whole := list(lines))
        identities = [Record("identity", line.strip(), number) for number, line in whole if _IDENTITY.match(line)]
        return chain(following.script_records(lines, languages, options), identities[:1])
    if options.any_shape and layout == "table":
        return rows.whole_tables(lines)
    if layout == "octave":
        return workspaces.octave_records(lines, options)
    if layout == "json":
        return documents.json_records(lines, options)
    if layout == "latex":
        return latex.latex_records(lines, options)
    if layout == "nested":
        return following.script_records(lines, languages, options)
    if layout in ("butson", "mckay"):
        return packed.packed_records(lines, layout)
    to_row = {"sloane": rows.sign_row, "digits": rows.digit_row}.get(layout or "", rows.number_row)
    return rows.row_records(lines, to_row, options, scope_of(dialects.TEXT, options))


def _detected(lines: Lines, options: Options) -> tuple[str, list[str], Lines]:
    """Return the layout, the languages that fit if it is a script, and all the lines again."""
    sample: list[tuple[int, str]] = []
    size = total = 0
    for number, raw in lines:
        if raw or (sample and sample[-1][1]):
            sample.append((number, raw))
        line, total = raw.lstrip(), total + len(raw)
        # Comments, prose and code do not use up the sample, since the matrix may come long after them.
        if line and not line.startswith(COMMENT_STARTS) and _has_numbers(line[:400]):
            size += len(line) + SAMPLE_CHARACTERS // SAMPLE_LINES
        if size > SAMPLE_CHARACTERS or total > _LONGEST_PREAMBLE:
            break
    text = "\n".join(line[:SAMPLE_CHARACTERS] for _, line in sample)
    layout = _layout([line.lstrip() for _, line in sample if line], options)
    is_script = layout == "nested" or options.format
    return layout, dialects.fitting(text, options.source, options.format) if is_script else [], chain(sample, lines)


def _has_numbers(line: str) -> bool:
    words, marks = len(re.findall(r"[A-Za-z]{3}", line)), len(re.findall(r"[-+\d]", line))
    return holds_matrix(line) or (2 * words < marks - 1 and "=" not in line[:40])


def _layout(sample: list[str], options: Options) -> str:
    if any(workspaces.OCTAVE_NAME.fullmatch(line) for line in sample) and any(
        line.startswith("# type:") for line in sample
    ):
        return "octave"
    lines = [line for line in sample if not line.startswith(COMMENT_STARTS)]
    text = "\n".join(line[:SAMPLE_CHARACTERS] for line in lines)
    if _JSON_START.match(text):
        return "json"
    if any(packed.BUTSON_START.match(line) and len(line) > (ord(line[3]) - 48) ** 2 // 2 + 6 for line in lines):
        return "butson"
    if latex.ENVIRONMENT.search(text):
        return "latex"
    if any(_OCTAVE_CELL.fullmatch(line) for line in lines):
        return "table"
    if text.startswith(("/*", "(*")) or "[*" in lines or _SCRIPT.search(_BLOCK_COMMENT.sub("", text)):
        return "nested"
    if any("+" in line and rows.SIGNS.fullmatch(line[:SAMPLE_CHARACTERS].strip('",; \t')) for line in lines):
        return "sloane"
    pairs = [(a, b) for a, b in zip(lines, lines[1:]) if len(a) == len(b) > 1]
    if any(not (a + b).strip("-1") and "-" in b and "1" in a + b and (a[0] == "1" or len(a) > 2) for a, b in pairs):
        return "sloane"
    if _is_mckay(lines, options):
        return "mckay"
    return "digits" if any((a + b).isdecimal() for a, b in pairs) else "table"


def _is_mckay(lines: list[str], options: Options) -> bool:
    fitting = [line for line in lines if packed.is_mckay(line)]
    if not fitting or options.format or options.q or options.unit:
        return False
    if any(re.search("[A-Fa-f]", line) for line in fitting):
        return True
    # Words of decimal digits could also be a row of exponents.
    try:
        packed.of_line("mckay", fitting[0], options)
    except NotHadamardError:
        return False
    n = len(fitting[0].split())
    try:
        of_grid(Grid([0] * n, [line.split() for line in fitting[:n]]), options)
    except (FormatError, NotHadamardError):
        return True
    raise FormatError("these lines are Hadamard both as McKay's words and as exponents; choose with format= (--format)")
