"""Nested lists, as GAP, Magma, Maple, Mathematica, MATLAB and Python write them. Only the lists are looked at."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..core.limits import check_order
from ..groups.export import EXPORT_VARIABLE, EXPORT_VERSION
from .numbers import MAX_DEPTH
from .records import Grid, LineError, Options, Record
from .rows import split_cells, split_spaces
from .text import MAX_LINE, Lines

LIST_START = re.compile(r"(?<![A-Za-z])[\[{]\s*(?:[\[{]|[-+(]*(?:[\d.]|[iIE]\b|Exp\b)[^\]}]*?[,;\n])")

_MARK = re.compile(r'/\*|\(\*|//|[#%"\[\]{}]')
_STRING_END = re.compile(r'(?:[^"\\]|\\.)*"')
_ASSIGNMENT = re.compile(r"\b([A-Za-z_]\w*)\s*:?=")
_CLOSERS = {"[": "]", "{": "}", "/*": "*/", "(*": "*)"}
_FUNCTIONS = ("Exp", "Sqrt", "Cos", "Sin", "Complex")


def _pieces(lines: Lines) -> Iterator[tuple[int, str, bool]]:
    """Yield (line, text, whether it is a list's bracket), without comments and strings."""
    comment, calls = None, 0
    for number, line in lines:
        position = 0
        while position < len(line):
            if comment:
                end = line.find(comment, position)
                position, comment = (len(line), comment) if end < 0 else (end + 2, None)
                continue
            match = _MARK.search(line, position)
            yield number, line[position : match.start() if match else None], False
            if match is None or match[0] in ("//", "#", "%"):
                break
            mark, position = match[0], match.end()
            if mark in ("/*", "(*"):
                comment = _CLOSERS[mark]
            elif mark == '"':
                string = _STRING_END.match(line, position)
                position = string.end() if string else len(line)
            elif mark == "[" and line[max(0, position - 8) : position - 1].endswith(_FUNCTIONS):
                calls += 1
                yield number, mark, False
            elif mark == "]" and calls:
                calls -= 1
                yield number, mark, False
            else:
                yield number, mark, True
        yield number, "\n", False


@dataclass
class _List:
    bracket: str
    line: int
    name: str | None
    text: list[str] = field(default_factory=list)
    length: int = 0
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    has_lists: bool = False


def _cells(text: str) -> list[str]:
    if "," not in text or len(cells := split_cells(text, ",")) == 1:
        return split_spaces(text)
    cells = [cell.strip() for cell in cells]
    return cells if cells[-1] else cells[:-1]


def _flat(text: str, line: int) -> Grid:
    """Read a list that stands alone: MATLAB's rows, or all n^2 entries in a row."""
    parts = re.split(r"[;\n]", text) if ";" in text or "," not in text else [text]
    rows = [row for row in map(_cells, parts) if row]
    if len(rows) == 1 and (n := math.isqrt(len(rows[0]))) ** 2 == len(rows[0]):
        rows = [rows[0][k * n : k * n + n] for k in range(n)]
    return Grid([line] * len(rows), rows)


def nested_records(lines: Lines, options: Options) -> Iterator[Record]:
    stack: list[_List] = []
    wanted = {options.variable} if options.variable not in (None, "*") else None
    name: str | None = None
    for number, text, is_bracket in _pieces(lines):
        if not is_bracket:
            if "=" in text and (names := _ASSIGNMENT.findall(text[-1000:])):
                name = names[-1]
                if names[0] == EXPORT_VARIABLE:
                    if not re.search(rf"version\s*:=\s*{EXPORT_VERSION}\b", text):
                        raise LineError(number, "this export was written by a newer release; upgrade to read it")
                    wanted = {"matrix", "phases"}
            if stack and not stack[-1].has_lists:
                stack[-1].text.append(text)
                stack[-1].length += len(text)
                if stack[-1].length > MAX_LINE:
                    raise LineError(stack[-1].line, f"a list is longer than the limit of {MAX_LINE:,} characters")
            elif stack and stack[-1].rows and re.search(r"\d", text) and (wanted is None or name in wanted):
                raise LineError(number, f"{text.strip()!r:.40} stands between the rows of a matrix")
        elif text in _CLOSERS:
            if len(stack) >= MAX_DEPTH:
                raise LineError(number, f"lists are nested deeper than the limit of {MAX_DEPTH}")
            if stack:
                stack[-1].has_lists = True
            stack.append(_List(text, number, name))
        elif not stack or _CLOSERS[stack[-1].bracket] != text:
            raise LineError(number, f"{text!r} closes no list")
        elif (closed := stack.pop()) and (wanted is None or closed.name in wanted):
            yield from _close(closed, stack[-1] if stack else None, options)
    if stack:
        raise LineError(stack[-1].line, "the list that starts here is never closed")


def _close(closed: _List, parent: _List | None, options: Options) -> Iterator[Record]:
    if closed.rows:
        yield Record("grid", Grid(closed.lines, closed.rows), closed.line, closed.name)
    # GAP breaks a long line with a backslash, even inside a number.
    elif not closed.has_lists and (text := "".join(closed.text).replace("\\\n", "")).strip():
        if parent is None:
            # A bracket in a title holds no digit.
            if re.search(r"\d", text):
                yield Record("grid", _flat(text, closed.line), closed.line, closed.name)
            return
        row = _cells(text)
        check_order(max(len(row), len(parent.rows) + 1), options.max_order)
        parent.rows.append(row)
        parent.lines.append(closed.line)
