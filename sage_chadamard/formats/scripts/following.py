"""Source files and printed lists, in GAP, Magma, Maple, Mathematica, MATLAB, Python, Sage, R or Julia.

Each statement is evaluated, or shown to leave every matrix alone, or is the cause of a refusal.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from ..._errors import FormatError
from ...groups.export import EXPORT_VARIABLE, EXPORT_VERSION
from .. import rows, scalars
from ..brackets import holds_matrix, masked
from ..records import ORDER_ONE, Grid, LineError, Options, Record
from ..text import Lines
from . import dialects, values
from .expressions import MAX_ENTRY, NAME, Scope, evaluated
from .statements import STREAMED, Statement, is_row, statements
from .values import Items, Ring, Unknown, Unreadable

_HELD_MATRICES, _HELD_ROWS = 16, 4096

_TARGET = r"[A-Za-z_\\][\w\\]*(?:[.$]\w+|\[_*\]|\(_*\)|\{_*\}|\.?<\w+,?>)*"
_ASSIGNMENT = re.compile(
    rf"(?:(?:const|static|local|global|let|var|int|double|where|with) +)*({_TARGET})(?: *: *[\w.]+"
    rf"(?:\[_*\])?)?\s*(:=|<-|\.?[-+*/^%@]{{0,2}}:?=(?!=))"
)
_LABEL = re.compile(r"\w[^\[\]{}()=]{0,200}:(?![=-])\s*(?=[\[{(])|(?:return|print)\s+")
_OPENS = re.compile(
    r"(?:for|while|if|switch|try|repeat|function|procedure|def|class)\b|[^=]*:=\s*(?:function|procedure|proc)\b"
)
_CLOSES = re.compile(r"(?:end\w*|od|fi|until)\b")
_BODY = re.compile(r"\b(?:do|then|else)\b|:(?![=-])|,")
_INSPECTION = re.compile(
    r"\b(?:len|size|length|numel|nrows?|ncols?|dimensions\w*|max|maximum|numberof\w+)\s*[(\[]|\.(?:shape|nrows|ncols)",
    re.I,
)
_MUTATION = (
    r"~\s*{0}\b|\b{0}\.(?:sort|reverse|pop|remove|insert|clear|fill|resize|put|swap_\w+|rescale_\w+"
    r"|permute_\w+|set_(?!imm)\w+|add_multiple\w+)\(|(?:\b(?:Apply|Sort\w*|Add|Append|Remove|Unbind|Mult\w+"
    r"|Swap\w+|shuffle|fill_diagonal|\w+Destructive|del)|\w!)[( ]\s*{0}\b|out\s*=\s*{0}\b"
)


@dataclass
class _Held:
    target: str
    record: Record
    size: int


def script_records(lines: Lines, dialect: str, options: Options) -> Iterator[Record]:
    script = _Script(dialect, options)
    try:
        for statement in statements(lines, dialect, options.max_order):
            script.take(statement)
            yield from script.released()
    except FormatError:
        yield from script.released(everything=True)
        raise
    yield from script.rest()


def scope_of(dialect: str, options: Options) -> Scope:
    return Scope(dialect, dict(options.constants), options.max_order)


def table_record(table: Items, dialect: str, name: str | None = None, q: int | None = None) -> Record:
    if stray := [x for x in table if not isinstance(x, Items)]:
        found = (
            stray[0].cause if isinstance(stray[0], Unknown) else f"{stray[0]!r:.40} stands between the rows of a matrix"
        )
        return Record("error", found, table.line, name)
    return Record("grid", Grid([row.line for row in table], list(map(list, table)), q, dialect), table.line, name)


class _Script:
    def __init__(self, dialect: str, options: Options) -> None:
        self.scope, self.options = scope_of(dialect, options), options
        self.held: deque[_Held] = deque()
        self.held_size = self.blocks = self.count = 0
        self.printout: list[Statement] = []
        self.spare: list[Record] = []
        self.gone: set[str] = set()
        self.doubt: LineError | None = None
        self.in_block = False
        self.latest = Statement(0, "")

    def released(self, everything: bool = False) -> Iterator[Record]:
        while self.held and (everything or (len(self.held) > _HELD_MATRICES and self.held_size > STREAMED // 2)):
            first = self.held.popleft()
            self.held_size -= first.size
            if not everything and first.target and first.target not in self.gone:
                self.gone.add(first.target)
                self.scope.names.pop(first.target, None)
            if self.options.variable in (None, "*", first.record.name, first.target, re.split(r"\W", first.target)[0]):
                yield first.record

    def rest(self) -> Iterator[Record]:
        self.end_printout()
        if not self.count and len(self.spare) == 1:
            self.hold(self.spare[0].name or "", self.spare[0], 0)
        yield from self.released(everything=True)
        if not self.count and self.spare:
            raise LineError(self.spare[1].line, "no matrix was found, but only vectors and numbers")
        if not self.count and self.doubt:
            raise self.doubt

    def hold(self, target: str, record: Record, size: int) -> None:
        self.held.append(_Held(target, record, size))
        self.held_size, self.count = self.held_size + size, self.count + 1

    def withdraw(self, target: str) -> bool:
        """Drop the matrices last assigned to a name, or to a part of it. Say whether there were any."""
        last = max((held.record.line for held in self.held if held.target == target), default=0)
        whole = isinstance(self.scope.names.get(target), Items) and values.is_table(self.scope.names[target])
        doomed = [h for h in self.held if _overlap(h.target, target) and not (whole and h.record.line != last)]
        for held in doomed:
            self.held.remove(held)
            self.held_size -= held.size
        return bool(doomed) or any(_overlap(name, target) for name in self.gone & {target, re.split(r"\W", target)[0]})

    def refuse(self, statement: Statement, target: str, cause: object) -> None:
        self.hold(target, Record("error", str(cause), statement.line, target or None), 0)

    def take(self, statement: Statement) -> None:
        text = statement.text
        if "\n" not in text and (is_row(text) or rows.is_printed(text, bool(self.printout), self.scope.names)):
            if len(self.printout) > _HELD_ROWS and (
                statement.line > self.printout[-1].line + 1 or len(self.printout) % rows.width(text) == 0
            ):
                self.end_printout()
            self.printout.append(statement)
            return
        self.end_printout()
        self.run(statement)
        self.latest = statement

    def end_printout(self) -> None:
        """Bare rows in a script are a printout, unless there is just one list."""
        lines, self.printout = self.printout, []
        # The first row may share its line with a name.
        first = self.latest.text.partition("=")[2].strip()
        if lines and lines[0].line == self.latest.line + 1 and is_row(first) and rows.width(first) == len(lines) + 1:
            lines.insert(0, self.latest._replace(text=first))
        if len(lines) == 1 and lines[0].text.startswith("["):
            self.run(lines[0])
        elif lines:
            numbered = []
            for before, line in zip([lines[0], *lines], lines):
                numbered += [(line.line - 1, "")] * (line.line > before.line + 1) + [(line.line, line.text)]
            for record in rows.row_records(iter(numbered), rows.number_row, self.options, self.scope, self.spare):
                self.hold("", record, len(lines[0].text) * len(lines))

    def run(self, statement: Statement) -> None:
        text, outline = statement.text, masked(statement.text)
        if text.startswith(EXPORT_VARIABLE) and not re.match(rf"[^\n]*version\s*:=\s*{EXPORT_VERSION}\b", text):
            raise LineError(statement.line, "this export was written by a newer release; upgrade to read it")
        if statement.follows and not re.fullmatch(r"[^\[{(]*(?:rec)?[\[{(]_*[\]})]\s*:?", outline):
            raise LineError(
                statement.line, f"{text[-30:]!r} follows a list too long to hold, whose matrices were read without it"
            )
        if _CLOSES.match(text):
            self.blocks = max(self.blocks - 1, 0)
        opens = _OPENS.match(outline)
        self.blocks += bool(opens) and self.scope.dialect not in (dialects.R, dialects.MATHEMATICA)
        self.in_block = bool(opens) or (
            statement.indented if self.scope.dialect == dialects.PYTHON else self.blocks > 0
        )
        if opens or re.match(r"(?:else|elif|elseif)\b", text):
            if loop := re.match(r"for\W+(\w+(?:\s*,\s*\w+)*)", text):
                self.scope.names |= dict.fromkeys(NAME.findall(loop[1]), Unknown("it is the variable of a loop"))
            body = [match for match in _BODY.finditer(outline) if _ASSIGNMENT.match(outline[match.end() :].lstrip())]
            if not body:
                return self.passed_over(statement, "", Unreadable(f"{text.split()[0]!r} is not understood"))
            text = text[body[0].end() :].lstrip()
            outline = masked(text)
        target, operator = "", ""
        while match := _ASSIGNMENT.match(outline) or _LABEL.match(outline):
            if match.re is _ASSIGNMENT:
                target, operator = (
                    re.sub(r"\s|\\\[(\w+)\]", lambda m: m[1] or "", text[match.start(1) : match.end(1)]),
                    match[2],
                )
            skipped = len(outline) - len(outline[match.end() :].lstrip())
            statement = statement._replace(line=statement.line + text.count("\n", 0, skipped))
            text, outline = text[skipped:], outline[skipped:]
        text = text.removesuffix(":")
        if change := operator.rstrip(":=") if operator != "<-" else "":
            text = f"{target} {change} ({text})"
        self.scope.used, self.scope.absorbed = set(), False
        try:
            if target and not text:
                return None
            if len(outline) > MAX_ENTRY and len(outline.replace("_", "")) > MAX_ENTRY:
                raise Unreadable(f"a formula is longer than the limit of {MAX_ENTRY} characters")
            value = evaluated(text, self.scope, statement.line)
        except Unreadable as error:
            return self.passed_over(statement, target, error)
        self.assign(statement, target, value)

    def passed_over(self, statement: Statement, target: str, error: Unreadable) -> None:
        """Deal with a statement that was not understood."""
        text, names = statement.text, self.scope.names
        touched = [
            name for name in set(NAME.findall(text)) if values.holds_square(names.get(name)) or name in self.gone
        ]
        changed = [name for name in touched if re.search(_MUTATION.format(name), text)]
        for match in re.finditer(
            r"(?<![\w.])(\w+)(?:\[[^=\n]*\]|\([^=\n]*\))?\s*(?:<-|[-+*/:]?=(?!=))", text[:100_000]
        ):
            # Assignments inside a block or a call cannot be followed.
            if (
                match.start()
                and not isinstance(names.get(match[1], Unknown("")), Unknown)
                and (self.in_block or self.scope.dialect == dialects.MATHEMATICA)
            ):
                changed.append(match[1])
        if several := re.match(r"[\[(]?(\w+(?:\s*,\s*\w+)+)[\])]?\s*:?=(?!=)", text[:1000]):
            changed += [name for name in NAME.findall(several[1]) if name in names or name in ("i", "j", "I")]
        for name in [target, *changed] if target else changed:
            generator = re.search(r"<(\w+)", name)
            if (name in touched and name != target) or self.alters(name, text):
                self.alter(statement, name, error)
            names[generator[1] if generator else name] = Unknown(f"line {statement.line} is not understood ({error})")
        if holds_matrix(text) or str(error) == values.ELIDED and re.search(r"\[\s*\[|\d\s*,?\s*\.\.\.,?\s+-?\d", text):
            self.refuse(statement, target, error)
        elif target and not _INSPECTION.search(text):
            # Exponents that something unknown turns into entries must not be read as they stand.
            for name in touched:
                if _is_real_table(names.get(name)):
                    self.alter(statement, name, error)
        if re.search(r"\d\s*,\s*-?\d", text):
            self.doubt = self.doubt or LineError(statement.line, f"no matrix was found; {error}")

    def alters(self, target: str, text: str) -> bool:
        """Say whether assigning to a target changes a matrix, and does not just reuse its name."""
        base = re.split(r"\W", target)[0]
        if base != target:
            return any(_overlap(held.target, target) for held in self.held) or base in self.gone
        return len(re.findall(rf"\b{base}\b", text)) > 1 or bool(re.match(rf"{base}\s*\.?[-+*/^%@]+:?=", text))

    def alter(self, statement: Statement, name: str, cause: object) -> None:
        if self.withdraw(name):
            shown = " ".join(statement.text[:200].split())
            self.refuse(statement, name, f"{shown!r:.60} changes a matrix in a way that is not followed: {cause}")
            base = re.split(r"\W", name)[0]
            self.scope.names[base] = Unknown(f"line {statement.line} changes it")

    def assign(self, statement: Statement, target: str, value: Any) -> None:
        names, used = self.scope.names, self.scope.used
        if generator := re.fullmatch(r"(\w+)\.?<(\w+),?>", target):
            known = value.generator if isinstance(value, Ring) else None
            names[generator[1]], names[generator[2]] = (
                value,
                Unknown("its ring is not understood") if known is None else known,
            )
            return
        found = list(values.tables(value))
        base = re.split(r"\W", target)[0]
        is_page = re.fullmatch(r"\w+\(:,:,\d+\)", target)
        if not found and not target and (appended := re.match(r"\w+\(~?(\w+)|(\w+)\.append", statement.text)):
            name = appended[1] or appended[2]
            if values.is_table(names.get(name)) and re.match(r"(?i)add|append|\w+\.append", statement.text):
                self.alter(statement, name, "a row is added")
        if (
            base != target
            and not is_page
            and self.alters(target, "")
            and (not found or base in used or values.is_table(names.get(base)))
        ):
            return self.alter(statement, target, "a part of it is replaced")
        if self.in_block and target in names and (target in used or not found) and value != names[target]:
            self.alter(statement, target, "it may run any number of times")
            names[target] = Unknown(f"line {statement.line} may run any number of times")
            return
        for name in used:
            if target in used or (found and self.scope.absorbed and _is_real_table(names[name])):
                if (name == target or self.scope.absorbed) and name in self.gone:
                    self.alter(statement, name, "the matrix was read already")
                elif name == target or self.scope.absorbed:
                    self.withdraw(name)
        sources: list[Any] = [names[name] for name in used if name != target]
        is_echo = any(value == known or (isinstance(known, Items) and value in known) for known in sources)
        if target:
            names[target] = value
        if is_echo:
            return
        q = scalars.as_rational(value.get("q") if isinstance(value, dict) else names.get("q"))
        for name, table in found:
            record = table_record(table, self.scope.dialect, name or target or None, int(q) if q and q >= 1 else None)
            is_thin = min(len(table), max(len(row) for row in table if isinstance(row, Items))) == 1
            if (
                not is_thin
                or name == "matrix"
                or (len(table) == len(table[0]) and (table.kind == "matrix" or statement.remark == ORDER_ONE))
            ):
                self.hold(target, record, len(statement.text) // len(found))
            elif len(self.spare) < 2:
                self.spare.append(record)
        if values.is_vector(value) and len(value) > 0 and len(self.spare) < 2 and re.search(r"\d", statement.text):
            self.spare.append(self.flat_record(statement, target, value))

    def flat_record(self, statement: Statement, target: str, vector: Items) -> Record:
        try:
            if masked(statement.text).count("[") > 1 or self.scope.used:
                raise Unreadable
            return table_record(
                values.reshaped(vector, [], self.scope.dialect != dialects.R, ""), self.scope.dialect, target or None
            )
        except Unreadable:
            return Record("error", f"not square: 1 row of {len(vector)} entries", statement.line, target or None)


def _overlap(held: str, target: str) -> bool:
    shorter, longer = sorted((held, target), key=len)
    return bool(shorter) and longer.startswith(shorter) and not re.match(r"\w", longer[len(shorter) :])


def _is_real_table(value: Any) -> bool:
    """Say whether a value looks like exponents, phases or one part of complex entries, and not like entries."""
    cells = set(chain.from_iterable(row for _, table in values.tables(value) for row in table if values.is_vector(row)))
    sizes = set()
    for cell in cells:
        if not (
            re.fullmatch(r"[-+\d./eE\s]+", cell)
            if isinstance(cell, str)
            else values.is_scalar(cell) and not complex(cell).imag
        ):
            return False
        sizes.add(cell.lstrip("+-") if isinstance(cell, str) else abs(complex(cell)))
    return len(sizes) > 1
