"""Following a script. A statement is evaluated, or inert, or unread; and an unread one spoils what it touches."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import tee, zip_longest

from ...groups.export import EXPORT_VARIABLE, EXPORT_VERSION, VERSION_WITH_OTHER_GROUP
from ...support.errors import FormatError
from .. import rows
from ..brackets import MAX_DEPTH, masked
from ..records import FIRST_ROWS, LineError, Options, Record
from ..text import Lines
from . import effects
from .assignments import evaluate
from .dialects import ALGEBRA, FOREIGN, JULIA, MATHEMATICA, MATLAB, UNKNOWN, R
from .expressions import scope_of
from .statements import Scanner, Statement, in_blocks, is_row
from .values import Unknown, Unreadable
from .variables import ARGUMENT, Held, PendingMatrices, Variable, Variables
from .vocabulary import FUNCTIONS

_KNOWN_EXPORT = re.compile(rf"[^\n]*version\s*:=\s*(?:{EXPORT_VERSION}|{VERSION_WITH_OTHER_GROUP})\b")
_HELD_ROWS = 4096

# After any outputs, each form has the name, the parameters, and the body if that is on the same line.
_DEFINITION = re.compile(
    r"(?:async +)?(?:def|class|function|procedure) +(?:(?P<outputs>[^=(]+?) *= *)?(\w+) *(\(.*)?:?"
    r"|(\w+) *(?::?=|<-) *(?:function|procedure|proc) *(\(.*?\))(.*)"
    r"|(\w+) *:?= *(?:lambda\b(.*?):|(\w+|[({][\w, ]*[)}]) *->)(.*)"
    r'|(\w+)(\[[^\]"]*_.*?\]) *:?=(.*)',
    re.S,
)
_FILLS = re.compile(r"[\w.]+ *[(\[{][^=]*[)\]}] *(?:[-+*:]?=(?!=)|<-)|.*\b(?i:append|add|extend|push)\b")
_REACHES_OUT = re.compile(r"\b(?:global|nonlocal|evalin|assign\w*)\b|<<-")


@dataclass(eq=False)
class _Function:
    """``doubt`` says why its value is not known, and ``made`` has the matrices of its earlier calls."""

    name: str
    head: Statement
    parameters: list[str]
    outputs: list[str]
    binding: Variable
    doubt: str = ""
    body: list[tuple[Statement, bool]] = field(default_factory=list)
    made: list[Held] = field(default_factory=list)
    was_called: bool = False


def script_records(lines: Lines, dialects: list[str], options: Options) -> Iterator[Record]:
    """Yield the matrices of a script. It is read under each language that fits, and refused where they differ."""
    readings = (_Script(x, options).records(copy) for x, copy in zip(dialects, tee(lines, len(dialects))))
    for found in zip_longest(*readings):
        meanings = [r and (r.kind != "grid" or (r.payload.rows, r.payload.warning is None)) for r in found]
        if meanings.count(meanings[0]) < len(found):
            cause = f"the language may be {' or '.join(dialects)}, which read this differently; give format= (--format)"
            raise LineError(next(filter(None, found)).line, cause)
        yield found[0]


class _Script:
    def __init__(self, dialect: str, options: Options) -> None:
        self.dialect, self.options, self.scope = dialect, options, scope_of(dialect, options)
        self.pending = PendingMatrices(options.variable)
        self.variables = Variables(self.scope, self.pending)
        self.functions: dict[str, _Function] = {}
        self.defined: list[_Function] = []
        self.local: set[Held] = set()
        self.measures: set[str] = set()
        self.mentioned: set[str] = set()
        self.printout: list[Statement] = []
        self.spare: list[Record] = []
        self.doubt: LineError | None = None
        self.latest = Statement(0, "")

    def records(self, lines: Lines) -> Iterator[Record]:
        pending, budget = self.pending, self.scope.budget
        try:
            for statement, is_head in in_blocks(Scanner(self.dialect, budget).statements(lines), self.dialect):
                budget.written += len(statement.text)
                self.take(statement, is_head, [])
                for record in pending.released():
                    for old in self.variables.named([record.name or ""]):
                        if old.matrices and old.matrices[-1].released:
                            self.scope.names[old.name] = Unknown("its matrix is too far back")
                    yield record
        except FormatError as error:
            pending.warn(self.latest, pending.held, f"is the last line that was followed, since {error}")
            yield from pending.released(everything=True)
            raise
        self.end_printout()
        lasts = {last: set(last.matrices) for last in self.variables.named([pending.wanted or ""])}
        for last in lasts:
            if not last.matrices and (last.fault or any(last.name in held.labels for held in pending.held)):
                cause = last.fault or "its last value is no Hadamard matrix"
                raise LineError(self.latest.line, f"{last.name!r} is not known at the end of the script, since {cause}")
        self.end_functions(0)
        # The name that is asked for means the script's own variable before any function's.
        for last, own in lasts.items():
            for held in self.local - own:
                held.labels.discard(last.name)
        if not pending.count and len(self.spare) == 1:
            pending.hold(Held(self.spare[0], {self.spare[0].name or ""}))
        yield from pending.released(everything=True)
        if not pending.count and self.spare:
            raise LineError(self.spare[1].line, f"no matrix was found, but only vectors and numbers{FIRST_ROWS}")
        if not pending.count and self.doubt:
            raise self.doubt

    def take(self, statement: Statement, is_head: bool, earlier: list[Held]) -> None:
        text, last = statement.text, self.defined[-1] if self.defined else None
        if last and last.head in statement.within and last.head not in self.variables.calls:
            return last.body.append((statement, is_head))
        is_printed = "\n" not in text and (is_row(text) or rows.is_printed(text, bool(self.printout), self.scope.names))
        if is_printed and not self.variables.sources(effects.names(text)) and not re.search("->|<-", text):
            if len(self.printout) > _HELD_ROWS and (
                statement.line > self.printout[-1].line + 1 or len(self.printout) % rows.width(text) == 0
            ):
                self.end_printout()
            return self.printout.append(statement)
        self.end_printout()
        if self.dialect not in (FOREIGN, UNKNOWN) and (match := _DEFINITION.fullmatch(text)):
            self.define(statement, is_head, match)
        else:
            self.run(statement, is_head, earlier)
        self.latest = statement

    def end_printout(self) -> None:
        """Bare rows in a script are a printout, unless there is just one list."""
        lines, self.printout = self.printout, []
        # The first row may share its line with a name.
        first = self.latest.text.partition("=")[2].strip() if lines else ""
        if lines and lines[0].line == self.latest.line + 1 and is_row(first) and rows.width(first) == len(lines) + 1:
            lines.insert(0, self.latest._replace(text=first))
        if len(lines) == 1 and lines[0].text.startswith("["):
            self.run(lines[0], False, [])
        elif lines:
            numbered = []
            for before, line in zip([lines[0], *lines], lines):
                numbered += [(line.line - 1, "")] * (line.line > before.line + 1) + [(line.line, line.text)]
                self.variables.refresh(line, effects.names(line.text))
            for record in rows.row_records(iter(numbered), rows.number_row, self.options, self.scope, self.spare):
                self.pending.hold(Held(record, set(), len(lines[0].text) * len(lines)))

    def run(self, statement: Statement, is_head: bool, earlier: list[Held]) -> None:
        text, code, variables = statement.text, effects.code_of(statement.text, self.dialect), self.variables
        if text.startswith(EXPORT_VARIABLE) and not _KNOWN_EXPORT.match(text):
            raise LineError(statement.line, "this export was written by a newer release; upgrade to read it")
        if statement.follows and not re.fullmatch(r"[^\[{(]*(?:rec)?[\[{(]_*[\]})]\s*:?", masked(text)):
            cause = f"{text[-30:]!r} follows a list too long to hold, whose matrices were read without it"
            raise LineError(statement.line, cause)
        if variables.declares(statement, code):
            return
        names = dict.fromkeys(effects.names(code))
        self.mentioned.update(names if self.dialect == MATLAB else ())
        functions = [self.functions[x] for x in names if x in self.functions]
        called = {f.name: f for f in functions if f.binding is variables.table.get(f.name)}
        for function in called.values():
            self.call(function, statement, variables.named(names.keys() - called.keys()))
        measures = self.measures & set(called)
        variables.refresh(statement, names)
        try:
            if is_head:
                raise Unreadable("it starts a loop, a condition or another block")
            evaluate(statement, variables, earlier, self.spare)
            for part in dict.fromkeys(self.scope.skipped):
                cause = f"{part!r:.40} is not understood"
                variables.unread(statement._replace(text=f"_ = {part}"), False, cause, called, measures)
        except Unreadable as error:
            variables.unread(statement, is_head, error, called, measures)
            if not self.doubt and re.search(r"\d\s*,\s*-?\d", text):
                self.doubt = LineError(statement.line, f"no matrix was found; {error}")
        if not is_head and (deciding := variables.deciding(statement)) and _FILLS.match(text):
            self.pending.warn(statement, deciding, "may fill in another matrix from its entries")
        leaves = re.match(r"(?:sys\.)?(?:exit|quit|QUIT|raise|stop)\b(?! *[:=<])|q\(\)", text)
        if (leaves and not variables.conditions(statement)) or re.match(r"(?:(?:if|else)\b.*)?\breturn\b", text):
            variables.exit = variables.exit or statement

    def define(self, head: Statement, is_head: bool, match: re.Match[str]) -> None:
        name, *parts = (part for part in match.groups()[1:] if part is not None)
        binding = self.variables.spoil(head, name, False, "it defines a function")
        parts[:1] = [re.sub(r"_\w*", "", part) if self.dialect == MATHEMATICA else part for part in parts[:1]]
        parameters, outputs = effects.names("".join(parts[:1])), effects.names(match["outputs"] or "")
        function = self.functions[name] = _Function(name, head, parameters, outputs or ["return"], binding)
        if self.latest.text.startswith("@") or self.variables.conditions(head) or name in self.mentioned:
            function.doubt = "may not be what is called, or is called before it is defined"
        if not is_head:
            function.body.append((head._replace(text="".join(parts[1:]).strip(), within=(*head.within, head)), False))
        self.defined.append(function)

    def end_functions(self, first: int) -> None:
        """Read the matrices of the functions that no statement was seen to call. MATLAB may have called them before."""
        pending = self.pending
        for function in self.defined[first:]:
            reaches = any(_REACHES_OUT.search(statement.text) for statement, _ in function.body)
            is_early = self.dialect == MATLAB and function.doubt
            if is_early and (reaches or self.variables.calls or function.name.lower() in FUNCTIONS):
                pending.warn(function.head, pending.held, function.doubt)
            if not function.was_called:
                spared = pending.spared
                pending.spared = spared | set(() if self.variables.calls else pending.held)
                self.call(function, function.head, [])
                pending.spared = spared
        del self.defined[first:]

    def call(self, function: _Function, statement: Statement, arguments: list[Variable]) -> None:
        """Follow the body with its parameters unknown, and give the function's name the value of ``name()``."""
        variables, scope, head, name = self.variables, self.scope, function.head, function.name
        if head in variables.calls:
            return
        scope.budget.admit(len(variables.calls), MAX_DEPTH, "calls are nested deeper")
        scope.budget.spend(len(variables.table) + sum(4096 + 64 * len(x.text) for x, _ in function.body))
        code = effects.code_of("\n".join(x.text for x, _ in function.body), self.dialect)
        reaches = self.dialect in (ALGEBRA, MATHEMATICA) or bool(_REACHES_OUT.search(code))
        local = function.parameters + effects.names(" ".join(re.findall(r"^local\b.*", code, re.M)))
        # A default value is an argument too.
        arguments = arguments + variables.named(function.parameters if "=" in head.text.partition("(")[2] else ())
        values, table, exit = scope.names, variables.table, variables.exit
        seen = table.keys() if self.dialect != MATLAB or reaches else table.keys() & self.functions
        variables.table, variables.exit = {x: table[x] for x in seen if x != "return"}, None
        scope.names = dict(self.options.constants) | {x: values[x] for x in seen}
        variables.calls.append(head)
        first, changes, before = len(self.defined), variables.changes, set(self.pending.held)
        for x in local:
            parameter = variables.bind(head, x, Unknown(f"it is a parameter of {head.quoted}"))
            parameter.sources = {ARGUMENT, *(held for given in arguments for held in given.sources if held.is_open)}
            variables.share(parameter, arguments if x in function.parameters else ())
        for k, (inner, is_head) in enumerate(function.body, 1):
            is_value = k == len(function.body) and (self.dialect in (R, JULIA) or inner.line == head.line)
            is_value = is_value and not inner.text.startswith("return") and self.dialect != MATLAB
            self.take(inner._replace(text="return " * is_value + inner.text), is_head, function.made)
        self.end_printout()
        self.end_functions(first)
        variables.refresh(head, function.outputs)
        results, value = variables.named(function.outputs), scope.names.get(function.outputs[0])
        bound = [x for x, variable in variables.table.items() if reaches and table.get(x) is not variable]
        bound = [x for x in bound if x not in (*local, *function.outputs, "_", "last", "ans")]
        outliving = [*variables.named(bound)]
        outliving += [v for v in table.values() if not v.depth and v.name not in self.functions]
        variables.calls.pop()
        scope.names, variables.table, variables.exit = values, table, exit
        function.made, function.was_called = function.made + [x for x in self.pending.held if x not in before], True
        self.local.update(held for held in function.made if held.table)
        if function.doubt:
            self.pending.warn(head, function.made, function.doubt)
        for x in bound:
            outer = {v for v in variables.named([x]) if v.depth < len(variables.calls)}
            variables.change(statement, outer, f"{head.quoted} assigns to it")
            variables.spoil(statement, x, True, f"{head.quoted} assigns to it")
        # What is made from an argument may also get out through a global name.
        for variable in (v for v in outliving if ARGUMENT in v.sources):
            cause = f"may make another matrix from this one, through {variable.name!r}"
            self.pending.warn(statement, (held for given in arguments for held in given.sources), cause)
            if not variables.calls:
                variable.sources.discard(ARGUMENT)
        if table.get(name) is function.binding:
            is_known = value is not None and not isinstance(value, Unknown) and not function.doubt
            values[name] = {"()": value} if is_known else Unknown(f"{head.quoted} defines it")
            function.binding.fault = None
            function.binding.sources = {held for result in results for held in result.sources}
            function.binding.sources.update(function.made if head.text.startswith("class ") else ())
            variables.share(function.binding, results)
            # R and Julia return the last value of whichever branch runs.
            branches = self.dialect in (R, JULIA) and function.body and function.body[-1][0].within[-1] != head
            is_measure = local and not (function.binding.sources or bound or branches or variables.changes > changes)
            self.measures = self.measures - {name} | ({name} if is_measure else set())
