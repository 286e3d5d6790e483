"""Formats with one row a line: complex text, CSV, exponents, phases, Sloane's signs and Sage's printed matrices."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Container, Iterator
from itertools import islice, takewhile
from typing import Any

from ..support.arguments import check_order
from .brackets import PLAIN_REAL, RULE, split_cells, split_spaces, without_spaced_operators
from .printouts import COLUMNS, FACTOR, Heading, printed_rows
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
