"""What programs put round the rows when they print a matrix: blocks of columns, a common factor, rules and dots."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .brackets import holds_matrix
from .records import Grid, Record
from .scripts.values import ELIDED
from .text import COMMENT_STARTS, Lines

COLUMNS = re.compile(r"Columns? (\d{1,9})(?: *(?:through|and|to|-) *(\d{1,9}))?:?|\[,(\d{1,9})\](?:.*\[,(\d{1,9})\])?")
FACTOR = re.compile(r"Common scale factor is (\S+)|(?:\w+ *= *)?([\d(][\w.+\-/()^ ]*?) *\*")
RULE = re.compile(r"\[[-+]{2,}\]")

_ROW_LABEL = re.compile(r"\[(\d+),\]")
_ELISION = re.compile(r"(?:^|[\s,\[])(?:\.\.\.?|[…⋮⋯⋱])(?:[\s,\]]|$)")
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
    return Heading(
        line, f"{line!r:.40} is applied to a printed matrix, and is not understood" if touches else None, trails
    )


def printed_rows(lines: Lines, to_row: Callable[[str], list[str] | None]) -> Iterator[tuple[int, Row | Record]]:
    """Yield each line as a row or a heading, and a matrix that was printed in blocks of columns as a whole record."""
    blocks: _Blocks | None = None
    factor, scaled = None, 0
    for number, line in lines:
        line = line.lstrip()
        if line[:1] in ("C", "[") and (columns := COLUMNS.fullmatch(line)):
            first, last = int(columns[1] or columns[3]), int(columns[2] or columns[4] or columns[1] or columns[3])
            if blocks is None or first == 1:
                yield from blocks.record() if blocks else ()
                blocks = _Blocks(number)
            blocks.begin(first, last)
            continue
        if line[:1] == "[" and RULE.fullmatch(line):
            continue
        if (line[-1:] == "*" or line.startswith("Common")) and (match := FACTOR.fullmatch(line)):
            factor, scaled = match[1] or match[2], 0
            continue
        row = to_row(_ROW_LABEL.sub("", line, 1).strip() if blocks else line)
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
    def __init__(self, line: int) -> None:
        self.line, self.fault = line, ""
        self.lines: list[int] = []
        self.rows: list[list[str]] = []
        self.first = self.last = self.filled = 0

    def begin(self, first: int, last: int) -> None:
        if first != self.last + 1 or self.filled != len(self.rows):
            self.fault = self.fault or f"the block from column {first} does not continue a whole block before it"
        self.first, self.last, self.filled = first, last, 0

    def add(self, number: int, row: list[str]) -> bool:
        """Take a row, unless the matrix is complete."""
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
        if self.fault or not self.rows:
            yield self.line, Record("error", self.fault or "no rows follow the numbers of the columns", self.line)
        else:
            yield self.line, Record("grid", Grid(self.lines, self.rows), self.line)
