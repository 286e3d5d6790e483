"""Formats with one row a line: complex text, CSV, exponents, phases, Sloane's signs and Sage's printed matrices.

``printed_rows`` first takes off what programs put round the rows: blocks of columns, a common factor, rules and dots.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Container, Iterator
from itertools import groupby, islice, takewhile
from string import ascii_letters
from typing import Any, NamedTuple

from ..support.arguments import check_order
from .brackets import PLAIN_REAL, RULE, holds_matrix, split_cells, split_spaces, without_spaced_operators
from .records import FIRST_ROWS, ORDER_ONE, Ahead, Grid, Options, Record
from .scripts.expressions import Scope, resolved
from .scripts.values import ELIDED
from .text import COMMENT_STARTS, Lines

SIGNS = re.compile(r"[-+](?: ?[-+])*")

_PAIR = re.compile(r"\([^()]*\)")
_NUMBER_START = re.compile(
    r"[-+]$|[-+(]*(?:\.?\d|(?:i|j|nan|inf|pi)(?![a-z_ \d])|e[(^]|(?:exp|sqrt)[(\[]|zeta_?\d|np\.\w+\()", re.I
)
_PLAIN_NUMBER = re.compile(rf"\(?{PLAIN_REAL.pattern}(?:,?{PLAIN_REAL.pattern}[ij]|,{PLAIN_REAL.pattern})?\)?|-?[ij]")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_SYMBOL = re.compile(r"[-+]?(?:[a-zA-Z]\d?|omega|zeta)(?:\^\(?-?\d+\)?|\*\*\d+)?")

Row = list[str] | None
"""Tokens; none for a blank line; or ``None`` for a heading."""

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


def printed_rows(lines: Lines, to_row: Callable[[str], Row]) -> Iterator[tuple[int, list[str] | Heading | Record]]:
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


def _cells(line: str) -> list[str]:
    line = line.split(" # ")[0].strip()
    if line[:1] + line[-1:] == "[]" or (line[:1] + line[-1:] == "||" and line.count("|") == 2):
        line = line[1:-1].replace("|", " ").strip()
    elif line[:1] + line.rstrip(",")[-1:] == "()" and line.rstrip(",").count(",") > 1 == line.count("("):
        line = line.rstrip(",")[1:-1]
    line = line.strip(";, \t")
    bare = _PAIR.sub("()", line) if "(" in line else line
    if '"' in line:
        separator = next((mark for mark in ";\t," if mark in re.sub('"[^"]*"', "", line)), " ")
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    elif ";" in bare or "|" in bare:
        cells = split_cells(line, ";" if ";" in bare else "|")
    elif "," in bare and not _has_decimal_commas(bare):
        return list(filter(None, map(str.strip, split_cells(line, ","))))
    else:
        cells = line.split("\t") if "\t" in line and re.search(r"\d [-+]?\d*\.?\d*[iIj]", line) else split_spaces(line)
    cells = list(filter(None, map(str.strip, cells)))
    if "," in line:
        # In "(a,b)" a single comma parts the real from the imaginary.
        cells = [c if c[0] == "(" and c.count(",") == 1 and "j" not in c else _DECIMAL_COMMA.sub(".", c) for c in cells]
    return cells


def _has_decimal_commas(bare: str) -> bool:
    """Commas are decimal if all stand between digits and white space parts the entries."""
    return "," not in _DECIMAL_COMMA.sub("", bare) and len(without_spaced_operators(bare).split()) > 1


def number_row(line: str) -> Row:
    """Return the entries on a line of numbers, none for a blank line or a comment, or ``None`` for a heading."""
    if line.startswith(COMMENT_STARTS):
        return []
    cells = _cells(line)
    if len(cells) > 1 and "".join(cells).isdigit():
        return cells
    numbers = sum(1 for cell in cells if _NUMBER_START.match(cell))
    # Letters that stand for numbers are too short to be words, and seldom fill a row.
    has_letters = len(cells) > 2 and numbers and all(_NUMBER_START.match(c) or _SYMBOL.fullmatch(c) for c in cells)
    if len(cells) == 1 and cells[0] in "+-":
        return None
    return cells if 2 * numbers > len(cells) or has_letters or not cells else None


def whole_tables(lines: Lines) -> Iterator[Record]:
    """Yield each run of rows of one width as a record, square or not. A blank line or a heading ends a run."""

    def kind(numbered: tuple[int, Any]) -> Any:
        return len(numbered[1]) if isinstance(numbered[1], list) else type(numbered[1])

    for shared, run in groupby(printed_rows(lines, number_row), kind):
        numbers, items = map(list, zip(*run))
        if shared is Heading:
            yield from (Record("error", item.fault, number) for number, item in zip(numbers, items) if item.fault)
        elif shared:
            yield from items if shared is Record else [Record("grid", Grid(numbers, items), numbers[0])]


def width(line: str) -> int:
    """Return the number of entries on a line, and at least 1."""
    return max(len(_cells(line)), 1)


def is_printed(line: str, after_rows: bool, names: Container[str]) -> bool:
    """Say whether a line of a script belongs to a printout, although it does not start with a digit."""
    if COLUMNS.fullmatch(line) or FACTOR.fullmatch(line) or RULE.fullmatch(line):
        return True
    if re.search(r"[={;]|.\[", line) or not (after_rows or re.split(r"\s", line.strip())[0].lstrip("[-") in names):
        return False
    cells = _cells(line)
    return len(cells) > 1 and all(_NUMBER_START.match(c) or re.split(r"\W", c.lstrip("-"))[0] in names for c in cells)


def sign_row(line: str) -> Row:
    """As ``number_row``, for one character an entry, as in ``+--+`` or ``1--1``. A comment counts as a heading."""
    line = line.strip('",; \t')
    is_row = not line.strip("-1") or 2 * (line.count("+") + line.count("-")) >= len(line)
    if line and not line.startswith(COMMENT_STARTS) and is_row:
        return [{"+": "1", "-": "-1"}.get(sign, sign) for sign in line if sign not in " \t"]
    return None if line else []


def digit_row(line: str) -> Row:
    """As ``number_row``, but a line of digits alone has one entry for each digit."""
    return list(line) if line.isdigit() else number_row(line)


class _Ahead(Ahead):
    """Numbered rows, with a look at those to come."""

    def widths(self, most: int, across_blanks: bool = True) -> list[int]:
        """Return the widths of at most this many rows to come, up to a heading or the end."""
        rows = takewhile(lambda row: isinstance(row, list) and (row or across_blanks), self.coming(4 * most))
        return list(islice(map(len, filter(None, rows)), most))

    def trailing_fault(self) -> str | None:
        row = next(self.coming(1), None)
        return row.fault if isinstance(row, Heading) and row.trails else None

    def ends_within(self, most: int, width: int) -> bool:
        """Say whether the paragraph has between 1 and ``most`` more rows, all of this width."""
        widths = self.widths(most + 1, across_blanks=False)
        return 0 < len(widths) <= most and set(widths) == {width}

    def has_size(self, row: list[str]) -> bool:
        """Say whether a row such as "n" or "n q" gives the width of those to come."""
        if len(row) > 3 or not "".join(row).isdecimal():
            return False
        # The first row may be the damaged one.
        return row[0] in map(str, self.widths(1) + self.widths(2, across_blanks=False))


def _is_count(labels: list[str]) -> bool:
    return labels[0] in ("0", "1") and labels == [str(k + int(labels[0])) for k in range(len(labels))]


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"[A-Za-z_]{3,}[:=]?", cell)) and not _NUMBER_START.match(cell)


def _is_header(row: list[str], ahead: _Ahead) -> bool:
    """Recognise a line "n q", numbered columns, and a title that happens to start with a number."""
    width = max(ahead.widths(1), default=0)
    if len(row) == width:
        suspect = ahead.has_size(row) or (width > 1 and _is_count(row)) or _is_word(row[0])
        return suspect and width in (len(ahead.widths(width + 1, across)) for across in (False, True))
    is_title = 2 * len(row) < width and not all(map(_PLAIN_NUMBER.fullmatch, row))
    # Parameters or indices may stand above a square that is whole without them.
    below = ahead.widths(width + 1, across_blanks=False)
    is_title = is_title or (width > 1 and below[:width] == [width] * width and below[width:] in ([], [len(row)]))
    return ahead.has_size(row) or (len(row) == width - 1 > 1 and _is_count(row)) or is_title


def _has_labels(block: list[tuple[int, list[str]]]) -> bool:
    labels = [row[0] for _, row in block]
    return _is_count(labels) or not any(map(_NUMBER_START.match, labels))


def _record(block: list[tuple[int, list[str]]], q: int | None) -> Record:
    rows = [row for _, row in block]
    if len(rows) > 1 and all(len(row) == len(rows) + 1 for row in rows) and _has_labels(block):
        rows = [row[1:] for row in rows]
    return Record("grid", Grid([number for number, _ in block], rows, q), block[0][0])


def row_records(
    lines: Lines, to_row: Callable[[str], Row], options: Options, scope: Scope, spare: list[Record] | None = None
) -> Iterator[Record]:
    """Yield the matrices. A lone number or row counts only if nothing else is there, or goes into ``spare``."""
    thin: list[Record] = [] if spare is None else spare
    order, count, announced = 0, 0, set()

    def noted(lines: Lines) -> Lines:
        for number, line in lines:
            if line.endswith(ORDER_ONE):
                announced.add(number + 1)
            yield number, line

    def with_names(line: str) -> Row:
        row = to_row(line)
        return _cells(line) if row is None and is_printed(line, True, scope.names) else row

    source = printed_rows(noted(lines), with_names if scope.names else to_row)
    for record, label in _blocks(_Ahead(source), options):
        if record.kind == "grid":
            rows = record.payload.rows
            if any("..." in row for row in rows):
                record = Record("error", ELIDED, record.line)
            elif scope.names:
                rows[:] = ([resolved(cell, scope) for cell in row] for row in rows)
            # One row as wide as the matrices before it may be all that is left of the next.
            is_cut = len(rows[0]) == order > 1 and count > 1 and not (label.endswith("=") or _is_word(rows[0][0]))
            if len(rows) == 1 and not is_cut and label != ORDER_ONE and record.line not in announced:
                thin += [record] * (len(thin) < 2)
                continue
            order = len(rows)
        count += 1
        yield record
    if spare is None and not count and thin:
        cause = f"no matrix was found, but only single rows{FIRST_ROWS}"
        yield thin[0] if len(thin) == 1 else Record("error", cause, thin[0].line)


def _blocks(ahead: _Ahead, options: Options) -> Iterator[tuple[Record, str]]:
    """Gather rows into squares, each with the heading before it.

    A blank line inside a square is ignored if the rows after it complete the square and then stop. Otherwise the rows
    before it were a truncated matrix, and the next one starts there.
    """
    block: list[tuple[int, list[str]]] = []
    q, gap, sized = None, 0, False
    last_row, opens_paragraph = -1, True
    heading = Heading("")

    def closed(rows: list[tuple[int, list[str]]]) -> tuple[Record, str]:
        nonlocal heading
        (text, fault, _), heading = heading, Heading("")
        fault = fault or ahead.trailing_fault()
        return Record("error", fault, rows[0][0]) if fault else _record(rows, q), text

    for number, row in ahead:
        if row == [] and (not block or len(block) < len(block[0][1])):
            gap = len(block)
            continue
        is_row = isinstance(row, list) and bool(row)
        restarts = not is_row or (block and len(row) < len(block[0][1]) and ahead.has_size(row))
        if block and (restarts or (gap == len(block) and len(row) != len(block[-1][1]))):
            yield closed(block)
            block, gap = [], 0
        if isinstance(row, Record):
            fault = heading.fault or ahead.trailing_fault()
            yield Record("error", fault, row.line) if fault else row, heading.text
            heading = Heading("")
        elif isinstance(row, Heading) and not row.trails:
            heading = row
            if row.fault and not ahead.widths(1):
                yield from [(Record("error", row.fault, number), "")] * row.fault.startswith("a list")
                heading = Heading("")
        if not is_row:
            continue
        # A column of labels may make the rows one entry too wide.
        if len(row) > options.max_order + (len(block) < 2 or _has_labels(block[:2])):
            check_order(len(row), options.max_order)
        if not block and not (sized and len(row) == 1) and _is_header(row, ahead):
            sized = ahead.has_size(row)
            q = int(row[1]) if sized and len(row) == 2 and len(row[1]) < 100 else None
            heading = Heading(ORDER_ONE) if q and row[0] == "1" else heading
            continue
        sized = False
        if not block:
            opens_paragraph = number != last_row + 1
        last_row = number
        block.append((number, row))
        widths = sorted(len(tokens) for _, tokens in block[:3])
        width = widths[len(widths) // 2]
        if len(block) >= width:
            # A few rows too many make the whole paragraph a rectangle, and no square with a remainder.
            if opens_paragraph and not gap and ahead.ends_within(2 * width - 1 - len(block), width):
                continue
            kept = gap if gap and ahead.widths(1, across_blanks=False) else len(block)
            yield closed(block[:kept])
            block, gap = block[kept:], 0
    if block:
        yield closed(block)
