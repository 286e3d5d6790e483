"""What programs put round the rows when they print a matrix: blocks of columns, a common factor, rules and dots."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from string import ascii_letters
from typing import NamedTuple

from .brackets import RULE, holds_matrix
from .records import Grid, Record
from .scripts.values import ELIDED
from .text import COMMENT_STARTS, Lines

COLUMNS = re.compile(r"Columns? (\d{1,9})(?: *(?:through|and|to|-) *(\d{1,9}))?:?|\[,(\d{1,9})\](?:.*\[,(\d{1,9})\])?")
FACTOR = re.compile(r"Common scale factor is (\S+)|(?:\w+ *= *)?([\d(][\w.+\-/()^ ]*?) *\*")

_ROW_LABEL = re.compile(r"\[(\d+),\]")
_ELISION = re.compile(r"(?:^|[\s,\[])(?:\.\.\.?|[…⋮⋯⋱])(?:[\s,\]]|$)")
_SUPERSCRIPT = re.compile(r" {4,}(?:[T'*]|-1)|_{4,}")
_OPENS = re.compile(r"[\w)] ?[(\[]$|[\w)] ?[*/^]$")
_TRAILS = re.compile(r"[)\]]*\s*(?:\.?'\s*;?$|\^\s*\S+$|\.[A-Za-z]\w*(?:\(\))?$|\.?[*/] *(?:[\d.]|sqrt|[ijI]\b)\S*$)")


class Heading(NamedTuple):
    """A line that is not a row. A ``fault`` makes the matrix that it touches unreadable."""

    text: str
    fault: str | None = None
    trails: bool = False


Row = list[str] | Heading
"""Tokens, of which a blank line has none."""


def _heading(line: str) -> Heading:
    if holds_matrix(line[:100_000]):
        return Heading(line, f"a list, {line!r:.30}, stands among printed rows; put it in a file of its own")
    trails = bool(_TRAILS.match(line[:200]))
    touches = trails or _OPENS.search(line[-20:])
    fault = f"{line!r:.40} is applied to a printed matrix, and is not understood" if touches else None
    return Heading(line, fault, trails)


def _named_columns(line: str, blocks: _Blocks | None) -> int:
    """Return the number of columns if the line names those of a data frame, as "V1 V2" or pandas's "0 1 \\" do."""
    words = line.removesuffix("\\").split()
    numbers = [word.lstrip("_." + ascii_letters) for word in words]
    if not (numbers and numbers[0].isdecimal() and len(numbers[0]) < 9):
        return 0
    continues = blocks and blocks.is_wrapped() and int(numbers[0]) - blocks.last in (0, 1)
    is_header = line[-1] == "\\" or (line[0].isalpha() and (len(words) > 1 or continues))
    is_header = is_header or (blocks and continues and len(words) <= len(blocks.rows) - blocks.last)
    return len(words) if is_header and numbers == [str(int(numbers[0]) + k) for k in range(len(words))] else 0


def printed_rows(lines: Lines, to_row: Callable[[str], list[str] | None]) -> Iterator[tuple[int, Row | Record]]:
    """Yield each line as a row or a heading, and a matrix that was printed in blocks of columns as a whole record."""
    blocks: _Blocks | None = None
    factor, scaled, above = None, 0, ""
    for number, raw in lines:
        line = raw.lstrip()
        if line[:1] == "[" and _SUPERSCRIPT.fullmatch(above):
            yield number, Heading(above, f"{above.strip()!r:.40} above a printed matrix is not understood")
        above = raw
        if line[:1] in ("C", "[") and (columns := COLUMNS.fullmatch(line)):
            first, last = int(columns[1] or columns[3]), int(columns[2] or columns[4] or columns[1] or columns[3])
            if blocks is None or first == 1:
                yield from blocks.record() if blocks else ()
                blocks = _Blocks(number)
            blocks.begin(first, last)
            continue
        if (blocks or line[:1].isalpha() or line[-1:] == "\\") and (count := _named_columns(line, blocks)):
            if not (blocks and blocks.is_wrapped()):
                yield from blocks.record() if blocks else ()
                yield number, Heading(line)
                blocks = _Blocks(number, has_labels=True)
            blocks.begin(blocks.last + 1, blocks.last + count)
            continue
        if line[:1] == "[" and RULE.fullmatch(line):
            continue
        if (line[-1:] == "*" or line.startswith("Common")) and (match := FACTOR.fullmatch(line)):
            factor, scaled = match[1] or match[2], 0
            continue
        if line[:1] == "[":
            line = _ROW_LABEL.sub(r"\1" if blocks and blocks.has_labels else "", line, 1).strip()
        row = to_row(line)
        if (".." in line or not line.isascii()) and (
            _ELISION.search(line) and (row or not line.strip(". …⋮⋯⋱")) and not line.startswith(COMMENT_STARTS)
        ):
            row = [*(row or ()), "..."]
        if row and factor:
            row, scaled = [f"({factor})*({cell})" for cell in row], scaled + 1
            factor = None if blocks is None and scaled == len(row) else factor
        if blocks is not None:
            if row == [] or (row and blocks.add(number, row)):
                continue
            yield from blocks.record()
            blocks, factor = None, None
        yield number, _heading(line) if row is None else row
    yield from blocks.record() if blocks else ()


class _Blocks:
    def __init__(self, line: int, has_labels: bool = False) -> None:
        self.line, self.fault, self.has_labels, self.label = line, "", has_labels, 0
        self.lines: list[int] = []
        self.rows: list[list[str]] = []
        self.first = self.last = self.filled = 0

    def is_wrapped(self) -> bool:
        return self.has_labels and self.last < len(self.rows) == self.filled

    def begin(self, first: int, last: int) -> None:
        if first != self.last + 1 or self.filled != len(self.rows):
            self.fault = self.fault or f"the block from column {first} does not continue a whole block before it"
        self.first, self.last, self.filled = first, last, 0

    def add(self, number: int, row: list[str]) -> bool:
        """Take a row, unless the matrix is complete."""
        if self.has_labels:
            self.label = self.label if self.rows else int(row[0] == "1")
            if row[0] != str(self.label + self.filled) or len(row) != self.last - self.first + 2:
                return False
            row = row[1:]
        if self.filled == len(self.rows):
            if self.first > 1 and self.rows:
                return False
            self.lines.append(number)
            self.rows.append([])
        if len(row) != self.last - self.first + 1:
            self.fault = self.fault or (
                ELIDED if "..." in row else f"line {number} does not have the columns {self.first} to {self.last}"
            )
        self.rows[self.filled] += row
        self.filled += 1
        return True

    def record(self) -> Iterator[tuple[int, Record]]:
        if self.has_labels and not self.rows:
            return
        if self.fault or not self.rows:
            yield self.line, Record("error", self.fault or "no rows follow the numbers of the columns", self.line)
        else:
            yield self.line, Record("grid", Grid(self.lines, self.rows), self.line)
