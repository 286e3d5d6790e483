"""Formats with one row a line: complex text, CSV, exponents, phases, Sloane's signs and Sage's printed matrices."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

from ..core.limits import check_order
from .records import Grid, Options, Record
from .text import COMMENT_STARTS, Lines

SIGNS = re.compile(r"[-+](?: ?[-+])*")
DIGITS = re.compile(r"\d{2,}")

_PAIR = re.compile(r"\([^()]*\)")
_NUMBER_START = re.compile(r"[-+(]*(?:[\d.]|(?:i|j|nan|inf|pi)(?![a-z_ \d])|e[(^]|(?:exp|sqrt)[(\[]|zeta_?\d)", re.I)
_SPACED_OPERATOR = re.compile(r"(?<=\S)\s+([-+*/])\s+(?=\S)")
_SPACED_UNIT = re.compile(r"(?<=\d) (?=im\b)")
_PLAIN_REAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_PLAIN_NUMBER = re.compile(
    rf"\(?{_PLAIN_REAL.pattern}(?:,?{_PLAIN_REAL.pattern}[ij]|,{_PLAIN_REAL.pattern})?\)?|-?[ij]"
)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")

Row = list[str] | None
"""Tokens; none for a blank line; or ``None`` for a heading."""


def split_cells(text: str, separator: str) -> list[str]:
    """Split at the separators that stand outside all brackets."""
    pieces = text.split(separator)
    if "(" not in text and "[" not in text:
        return pieces
    cells: list[list[str]] = []
    depth = 0
    for piece in pieces:
        if depth <= 0:
            cells.append([])
        cells[-1].append(piece)
        depth += piece.count("(") + piece.count("[") - piece.count(")") - piece.count("]")
    return [separator.join(cell) for cell in cells]


def split_spaces(text: str) -> list[str]:
    if text.replace(" ", "").replace("-", "").isdigit() and "- " not in text:
        return text.split()
    tokens = split_cells(
        " ".join(_SPACED_UNIT.sub("", _SPACED_OPERATOR.sub(r"\1", " ".join(text.split()))).split()), " "
    )
    # numpy pads inside a number, as in "1. +0.j". As two entries, the parts would have equal moduli.
    halves = [
        k
        for k in range(1, len(tokens))
        if tokens[k][0] in "+-" and tokens[k][-1] in "ij"
        and _PLAIN_REAL.fullmatch(tokens[k][:-1]) and _PLAIN_REAL.fullmatch(tokens[k - 1])
    ]  # fmt: skip
    if any(abs(abs(float(tokens[k][:-1])) - abs(float(tokens[k - 1]))) > 0.01 for k in halves):
        for k in reversed(halves):
            tokens[k - 1 : k + 1] = [tokens[k - 1] + tokens[k]]
    return [token for token in tokens if token]


def _cells(line: str) -> list[str]:
    line = line.split(" # ")[0].strip()
    if line[:1] + line[-1:] == "[]":
        line = line[1:-1].strip()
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
    return "," not in _DECIMAL_COMMA.sub("", bare) and len(_SPACED_OPERATOR.sub(r"\1", bare).split()) > 1


def number_row(line: str) -> Row:
    if line.startswith(COMMENT_STARTS):
        return []
    cells = _cells(line)
    if len(cells) > 1 and "".join(cells).isdigit():
        return cells
    return cells if 2 * sum(1 for cell in cells if _NUMBER_START.match(cell)) > len(cells) or not cells else None


def sign_row(line: str) -> Row:
    line = line.strip('",; \t')
    if line and not line.startswith(COMMENT_STARTS) and 2 * (line.count("+") + line.count("-")) >= len(line):
        return [{"+": "1", "-": "-1"}.get(sign, sign) for sign in line if sign not in " \t"]
    return None if line else []


def digit_row(line: str) -> Row:
    return list(line) if line.isdigit() else number_row(line)


class _Ahead:
    """Numbered rows, with a look at those to come."""

    def __init__(self, lines: Lines, to_row: Callable[[str], Row]) -> None:
        self._source = ((number, to_row(line)) for number, line in lines)
        self._queue: deque[tuple[int, Row]] = deque()

    def __iter__(self) -> Iterator[tuple[int, Row]]:
        while self._fill(1):
            yield self._queue.popleft()

    def _fill(self, count: int) -> bool:
        self._queue.extend(islice(self._source, max(0, count - len(self._queue))))
        return len(self._queue) >= count

    def widths(self, most: int, across_blanks: bool = True) -> list[int]:
        """Return the widths of at most this many rows to come, up to a heading or the end."""
        widths: list[int] = []
        for k in range(4 * most):
            if len(widths) == most or not self._fill(k + 1):
                break
            if row := self._queue[k][1]:
                widths.append(len(row))
            elif row is None or not across_blanks:
                break
        return widths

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


def _is_header(row: list[str], ahead: _Ahead) -> bool:
    """Recognise a line "n q", numbered columns, and a title that happens to start with a number."""
    width = max(ahead.widths(1), default=0)
    if len(row) == width:
        suspect = ahead.has_size(row) or (width > 1 and _is_count(row))
        return suspect and width in (len(ahead.widths(width + 1, across)) for across in (False, True))
    is_title = 2 * len(row) < width and not all(map(_PLAIN_NUMBER.fullmatch, row))
    return ahead.has_size(row) or (len(row) == width - 1 > 1 and _is_count(row)) or is_title


def _has_labels(block: list[tuple[int, list[str]]]) -> bool:
    labels = [row[0] for _, row in block]
    return _is_count(labels) or not any(map(_NUMBER_START.match, labels))


def _record(block: list[tuple[int, list[str]]], q: int | None) -> Record:
    rows = [row for _, row in block]
    if len(rows) > 1 and all(len(row) == len(rows) + 1 for row in rows) and _has_labels(block):
        rows = [row[1:] for row in rows]
    return Record("grid", Grid([number for number, _ in block], rows, q), block[0][0])


def row_records(lines: Lines, to_row: Callable[[str], Row], options: Options) -> Iterator[Record]:
    """Gather rows into squares.

    A blank line inside a square is ignored if the rows after it complete the square and then stop. Otherwise the rows
    before it were a truncated matrix, and the next one starts there.
    """
    ahead = _Ahead(lines, to_row)
    block: list[tuple[int, list[str]]] = []
    q, gap, sized = None, 0, False
    last_row, opens_paragraph = -1, True
    for number, row in ahead:
        if row == [] and (not block or len(block) < len(block[0][1])):
            gap = len(block)
            continue
        restarts = not row or (block and len(row) < len(block[0][1]) and ahead.has_size(row))
        if block and (restarts or (gap == len(block) and row and len(row) != len(block[-1][1]))):
            yield _record(block, q)
            block, gap = [], 0
        if not row:
            continue
        # A column of labels may make the rows one entry too wide.
        if len(row) > options.max_order + (len(block) < 2 or _has_labels(block[:2])):
            check_order(len(row), options.max_order)
        if not block and not (sized and len(row) == 1) and _is_header(row, ahead):
            sized = ahead.has_size(row)
            q = int(row[1]) if sized and len(row) == 2 and len(row[1]) < 100 else None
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
            yield _record(block[:kept], q)
            block, gap = block[kept:], 0
    if block:
        yield _record(block, q)
