"""What all readers share: records, options, limits on size and work, and errors that name their line.

A record is the unparsed text of one matrix. Cutting a file into records is cheap, so parsing can be left to workers.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from ..support.arguments import MAX_ORDER
from ..support.errors import FormatError, LimitError
from .brackets import MAX_DEPTH
from .scripts.dialects import TEXT


class Budget:
    """Room for a written matrix of the largest order. What a few bytes can unpack to, or compute, gets far less.

    ``written`` counts the text of a script, which earns it work. ``unpacked`` starts again at each matrix.
    """

    def __init__(self, max_order: int) -> None:
        self.max_order, self.entries = max_order, max(max_order, MAX_ORDER) ** 2
        self.characters, self.computed = 64 * self.entries, self.entries // 8
        self.written = self.unpacked = self._spent = 0

    def admit(self, size: int, limit: int, what: str) -> None:
        if size > limit:
            raise LimitError(f"{what} than the limit of {limit:,}; lift it with max_order= (--max-order in a shell)")

    def unpack(self, size: int) -> None:
        self.unpacked += size
        self.admit(self.unpacked, 4 * self.entries, "a compressed file gives no matrix in more characters")

    def spend(self, steps: int) -> None:
        """A step is about the work of copying one entry."""
        self._spent += steps
        self.admit(self._spent, 16 * self.computed + 4096 * self.written, "the script takes more steps")


ORDER_ONE = "A matrix of order 1."
"""The comment by which a writer tells such a matrix from a lone number."""

FIRST_ROWS = "; for first rows, use the constructor circulant, TwoCirculant, Williamson or GoethalsSeidel"
"""Ends the refusal of rows that make no square."""


class Options(NamedTuple):
    """The checked arguments of ``read_matrices``. ``source`` names the file, and ``position`` is k in ``FILE#k``."""

    source: str = ""
    format: str | None = None
    q: int | None = None
    unit: str | None = None
    variable: str | None = None
    tolerance: float | None = None
    max_order: int = MAX_ORDER
    constants: tuple[tuple[str, Any], ...] = ()
    position: int | None = None
    any_shape: str | None = None
    """Set to ask for arrays of every shape, each as one record. JSON in the format of this name is a ``"document"``."""


class Record(NamedTuple):
    """One matrix of a file, not yet parsed, with the line that it starts on and the name of its variable.

    ``kind`` selects the parser of ``payload``; that of an ``"error"`` is its cause. A ``"remark"`` is no matrix, but
    the text of a warning. Binary files have line 0.
    """

    kind: str
    payload: Any
    line: int = 0
    name: str | None = None

    def place(self, number: int | None) -> str:
        return ", ".join(f"{word} {value}" for word, value in (("variable", self.name), ("matrix", number)) if value)


class Grid(NamedTuple):
    """Rows of entries, mostly still text, with their line numbers, any q that a header suggests, and their language.

    A ``warning`` is the number of a line that bears on the matrix and was not followed, and what to say of it. A
    ``tolerance`` is that of rounded numbers from which the entries were computed.
    """

    lines: list[int]
    rows: list[list[Any]]
    q: int | None = None
    dialect: str = TEXT
    warning: tuple[int, str] | None = None
    tolerance: float | None = None


class Ahead:
    """Numbered items, with a look at those to come."""

    def __init__(self, source: Iterator[tuple[int, Any]]) -> None:
        self._source = source
        self._queue: deque[tuple[int, Any]] = deque()

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        while item := self._queue.popleft() if self._queue else next(self._source, None):
            yield item

    def coming(self, most: int) -> Iterator[Any]:
        yield from (item for _, item in islice(self._queue, most))
        for numbered in islice(self._source, max(0, most - len(self._queue))):
            self._queue.append(numbered)
            yield numbered[1]


class _Place(int):
    """A line in a part of a file, such as a notebook's cell."""

    part: str


def in_parts(records: Iterator[Record], place: Callable[[int], tuple[str, int]]) -> Iterator[Record]:
    """Name the part in every line number. ``place`` gives the part of a line, and its number there."""

    def moved(line: int) -> int:
        part, number = place(line)
        result = _Place(number)
        result.part = ", ".join(filter(None, [part, getattr(line, "part", "")]))
        return result

    try:
        for record in records:
            if record.kind == "grid":
                lines, warning = list(map(moved, record.payload.lines)), record.payload.warning
                grid = record.payload._replace(lines=lines, warning=warning and (moved(warning[0]), warning[1]))
                record = record._replace(payload=grid)
            yield record._replace(line=moved(record.line))
    except FormatError as error:
        raise LineError(moved(getattr(error, "line", 0)), str(error)) from None


class LineError(FormatError):
    """A fault on a known line, before the name of the file is added."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def check_depth(depth: int, line: int, what: str) -> None:
    """Raise ``LineError`` if ``what``, such as lists or blocks, is nested deeper than ``MAX_DEPTH``."""
    if depth > MAX_DEPTH:
        raise LineError(line, f"{what} are nested deeper than the limit of {MAX_DEPTH}")


def located(error: Exception, source: str, line: int, name: str | None = None) -> Exception:
    """Return a copy of an error whose message starts with the file and the line, or with ``name`` if there is none."""
    line = getattr(error, "line", line)
    place = ", ".join(filter(None, [source, getattr(line, "part", ""), f"line {line}" if line else name]))
    moved = (FormatError if isinstance(error, LineError) else type(error))(f"{place}: {error}")
    vars(moved).update({key: value for key, value in vars(error).items() if key != "line"})
    return moved
