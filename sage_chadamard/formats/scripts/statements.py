"""Cutting a script into statements, without its comments. A long list of matrices is cut further, to be streamed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...core.limits import check_order
from .. import text
from ..brackets import CLOSERS, MAX_DEPTH
from ..records import LineError
from ..text import Lines
from . import dialects
from .vocabulary import FUNCTIONS

STREAMED = 1 << 17
"""Characters that are held back, in case what follows them changes their meaning."""

_MARK = re.compile(r"""/\*|\(\*|//|\"\"\"|'''|\.\.\.|\\\[\w+\]|[#%"'()\[\]{};]""")
_STRING_END = {quote: re.compile(rf"(?:[^{quote}\\]|\\.)*{quote}") for quote in "\"'"}
_BLOCK_ENDS = {"/*": "*/", "(*": "*)", '"""': '"""', "'''": "'''", "%{": "%}", "#{": "#}", "#=": "=#"}
_PROMPT = re.compile(
    r"(?:sage:|gap>|julia>|octave(?::\d+)?>|>>>|>>|>(?= )|\.\.\.\.:|(?:In|Out) ?\[\d*\](?://\w+)?\s*(?::=|[:=]))\s*"
)
_CONTINUES = re.compile(r"(?:(?:[\w)\]}]\s*(?:[-+*/^@!]|\.[*/^]|//|\|>|%>%))|=(?:\s*-)?|<-)\s*$")
_CONTINUED = re.compile(r"(?:[*/^]\s*[\w(\[{]|\.[A-Za-z'*/^]|'\s*;?$|//\s*[A-Z]\w*\s*;?$)")
_LIST_OF_MATRICES = re.compile(r"\s*(?:(CHadamardExport) := rec\(version := (\d+), matrices :=|(\w+)\s*:?=)?\s*([\[{])")


class Statement(NamedTuple):
    """``remark`` is the last comment before it. ``follows`` marks what is left of a list that was streamed."""

    line: int
    text: str
    indented: bool = False
    remark: str = ""
    follows: bool = False


def statements(lines: Lines, dialect: str, max_order: int) -> Iterator[Statement]:
    return _Scanner(dialect, max_order).run(lines)


class _Scanner:
    def __init__(self, dialect: str, max_order: int) -> None:
        self.dialect, self.max_order = dialect, max_order
        self.parts: list[str] = []
        self.stack: list[tuple[str, int, int]] = []
        self.size = self.start = self.last = 0
        self.block_end: str | None = None
        self.indented = self.follows = self.joined = False
        self.remark = ""

    def run(self, lines: Lines) -> Iterator[Statement]:
        for number, raw in lines:
            line = raw.lstrip()
            if self.block_end is None and (prompt := _PROMPT.match(line)):
                line = line[prompt.end() :]
                raw = line
            if line and self.parts and not self.stack and self.block_end is None and not self.goes_on(line):
                yield from self.finish()
            if not self.parts:
                self.indented = raw != line
            yield from self.scan(number, line)
        if self.stack:
            raise LineError(self.stack[-1][1], f"the {self.stack[-1][0]!r} that opens here is never closed")
        yield from self.finish()

    def goes_on(self, line: str) -> bool:
        """Say whether a line belongs to the statement before it, although that has no open bracket."""
        tail = "".join(self.parts[-6:])[-200:].rstrip() or "".join(self.parts).rstrip()[-200:]
        if self.joined or (line[0] in "#%" and _CONTINUES.search(tail)):
            return True
        if line[0] == "(" and re.split(r"\W", tail)[-1].lower() in FUNCTIONS:
            return True
        if _CONTINUES.search(tail):
            # In a printout, rows follow "H =" too.
            return not tail.endswith("=") or not is_row(line) or line[0] == "[" or self.dialect == dialects.ALGEBRA
        assigns = self.dialect == dialects.ALGEBRA and ":=" in "".join(self.parts[:4]) and not tail.endswith(":")
        return bool(_CONTINUED.match(line)) or (assigns and (line[0] in "+-([{#" or line.startswith("//")))

    def add(self, number: int, piece: str) -> None:
        if not self.parts:
            if not piece.strip():
                return
            self.start = self.last = number
        if not self.joined:
            piece, self.last = "\n" * (number - self.last) + piece, number
        self.parts.append(piece)
        if (size := self.size + len(piece)) > 4 * text.MAX_LINE:
            raise LineError(self.start, f"a statement is longer than the limit of {4 * text.MAX_LINE:,} characters")
        self.size = size

    def finish(self) -> Iterator[Statement]:
        if self.parts:
            yield Statement(self.start, "".join(self.parts).strip(), self.indented, self.remark, self.follows)
            self.parts, self.size, self.follows, self.remark = [], 0, False, ""

    def scan(self, number: int, line: str) -> Iterator[Statement]:
        at, joins = 0, line.endswith("\\") and self.block_end is None
        line = line[:-1] if joins else line
        if self.joined:
            self.last = number
        if (
            self.block_end is None
            and line[:2] in _BLOCK_ENDS
            and (len(line) == 2 or line[:2] == "#=")
            and line[:3] != "#=="
        ):
            at, self.block_end = 2, _BLOCK_ENDS[line[:2]]
        while at < len(line):
            if self.block_end:
                end = line.find(self.block_end, at)
                self.remark = line[at : end if end >= 0 else None].strip()
                at, self.block_end = (len(line), self.block_end) if end < 0 else (end + len(self.block_end), None)
                continue
            match = _MARK.search(line, at)
            self.add(number, line[at : match.start() if match else None])
            if match is None:
                break
            mark, at, before = match[0], match.end(), line[: match.start()][-80:]
            if mark == "(*" and (self.dialect == dialects.PYTHON or re.match(r"\w\(\*\w", line[at - 3 : at + 1])):
                mark, at = "(", at - 1
            if mark in _BLOCK_ENDS:
                self.block_end = _BLOCK_ENDS[mark]
            elif mark in ("#", "%", "//") and self.is_comment(mark, before.rstrip(), line[at : at + 80].strip()):
                self.remark = line[at:].strip()
                break
            elif (
                mark == "..."
                and self.dialect in (dialects.MATLAB, dialects.UNKNOWN)
                and self.continues(before, line[at:])
            ):
                self.add(number, " ")
                joins = True
                break
            elif (
                mark in _STRING_END
                and (mark == '"' or not re.search(r"[\w)\]}.']$", before))
                and (end_ := _STRING_END[mark].match(line, at))
            ):
                self.add(number, '"' + re.sub(r"\W", "_", line[at : end_.end() - 1]) + '"')
                at = end_.end()
            elif mark == ";" and not self.stack:
                yield from self.finish()
            else:
                self.add(number, mark)
                yield from self.bracket(number, mark, line[at : at + 80].lstrip())
        self.joined = joins

    def continues(self, before: str, after: str) -> bool:
        """Tell MATLAB's continuation from the dots in numpy's elided printout, whose lists are nested."""
        nested = sum(bracket == "[" for bracket, _, _ in self.stack) > 1
        return bool(before.strip()) and not after.rstrip().endswith("]") and not (nested and after.strip())

    def is_comment(self, mark: str, before: str, after: str) -> bool:
        if mark == "#":
            return self.dialect != dialects.MATHEMATICA or not before or before[-1] in ";"
        if mark == "%" and (before.endswith("^") or (self.dialect == dialects.R and before)):
            return False
        if not re.search(r"[\w)\]}]$", before):
            return True
        if self.dialect in (dialects.PYTHON, dialects.JULIA) or (mark, self.dialect) == ("//", dialects.MATHEMATICA):
            return False
        return self.dialect != dialects.UNKNOWN or not re.fullmatch(r"(?:\d+|\w)\W*", after)

    def bracket(self, number: int, mark: str, after: str) -> Iterator[Statement]:
        if mark in CLOSERS:
            if len(self.stack) >= MAX_DEPTH:
                raise LineError(number, f"lists are nested deeper than the limit of {MAX_DEPTH}")
            self.stack.append((mark, number, len(self.parts)))
        elif mark in CLOSERS.values():
            if not self.stack and mark == ")":
                return
            if not self.stack or CLOSERS[self.stack[-1][0]] != mark:
                raise LineError(number, f"{mark!r} closes no list")
            opened = self.stack.pop()[2]
            if mark != ")" and self.stack and self.stack[-1][0] != "(" and len(self.parts) - opened <= 2:
                check_order(self.parts[opened].rstrip(", ").count(",") + 1, self.max_order)
            if self.size > STREAMED and after.startswith(",") and len(self.stack) <= 2:
                yield from self.stream(opened)

    def stream(self, opened: int) -> Iterator[Statement]:
        """Give away the items so far, if the last one is a whole matrix in a list that stands alone."""
        head = _LIST_OF_MATRICES.match("".join(self.parts[:12])[:400])
        if head is None or len(self.stack) != (2 if head[1] else 1):
            return
        item = "".join(self.parts[opened:])
        printed = "".join(self.parts[max(opened - 4, 0) : opened]).replace(" ", "").rstrip("[\n").endswith("]")
        if printed or re.search(r"[\]}]\s*,\s*[\[{]|;", item) or (item.endswith(")") and "[" in item):
            yield Statement(self.start, "".join(self.parts) + CLOSERS[head[4]] + ")" * bool(head[1]), self.indented)
            # The comma that follows needs something before it.
            self.parts = [head[0].strip().replace("\n", " "), head[4] + CLOSERS[head[4]]]
            self.size, self.start, self.follows = 0, self.last, True


def is_row(line: str) -> bool:
    return not re.match(r"\(\s*\([^()]*,", line) and bool(
        re.match(r"\[?\s*[-+(]*(?:\d|\.\d)[^=\[{]*$|\[,?\d+,?\]", line)
    )
