"""Following a script. A statement is evaluated, or inert, or unread; and an unread one spoils what it touches."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import tee, zip_longest
from typing import Any

from ..._errors import FormatError
from ...groups.export import EXPORT_VARIABLE, EXPORT_VERSION
from .. import rows, scalars
from ..brackets import MAX_DEPTH, groups, holds_matrix, masked
from ..records import ORDER_ONE, LineError, Options, Record
from ..text import Lines
from . import effects, values
from .blocks import in_blocks
from .dialects import ALGEBRA, COPYING, FOREIGN, JULIA, MATHEMATICA, MATLAB, PYTHONS, R
from .expressions import CONSTANTS, MAX_ENTRY, evaluated, scope_of
from .ledger import Held, Ledger, Variable, quoted
from .statements import Scanner, Statement, is_row
from .values import Items, Ring, Unknown, Unreadable, table_record
from .vocabulary import FUNCTIONS

_HELD_ROWS = 4096

_ASSIGNMENT = re.compile(
    r"(?:(?:const|static|local|global|let|var|int|double|where|with) +)*(\\\[_+\]|[A-Za-z_]\w*)"
    r"((?:[.$]\w+|\[_*\]|\(_*\)|\{_*\}|\.?<\w+,?>)*)(?: *::? *[\w.]+(?:\[_*\])?)?\s*(:=|<-|\.?[-+*/^%@]{0,2}:?=(?!=))\s*"
)
_DECLARATION = re.compile(r"(?:[\w<>:,*&]+(?:\[_*\])* +)*?(\w+)(?:\[_*\])*() *(?::[^=]*?)?(:?=)(?!=)\s*")
_LABEL = re.compile(r"\w[^\[\]{}()=]{0,200}:(?![=-])\s*(?=[\[{(])|print\s+|(return)\b\s*")
_APPENDS = re.compile(r"(\w+)\.append\((.*)\)|(?:Add|Append|AppendTo(?=\[)|push!)[(\[]~?(\w+),(.*)[)\]]", re.S)
_SLOT = re.compile(r'[.$]\w+|\[+"?\w+"?\]+|\{[\w+]+\}|\(:,:,\w+\)')
_DEFINITION = re.compile(
    r"(?:async +)?(?:def|class|function|procedure) +(?:(?P<output>[^=(]+?) *= *)?(\w+) *(\(.*)?:?"
    r"|(\w+) *(?::?=|<-) *(?:function|procedure|proc) *(\(.*?\))(.*)|(\w+) *:?= *(?:lambda\b(.*?):|@(\(.*?\))"
    r"|(\w+|[({][\w, ]*[)}]) *->)(.*)|(\w+)(\[[^\]]*_.*?\]) *:?=(.*)",
    re.S,
)
_CERTAIN = re.compile(
    r"if __name__ ==|with\b|module\b|begin$|(?!.*\b(?:if|else|for|while|loop|switch|match|case)\b).*\{$"
)
_LIBRARIES = re.compile(r"(?:numpy|math|cmath|sympy|scipy|torch|jax|pylab|sage|sage_chadamard)\b(?!\.special)")


@dataclass(eq=False)
class _Function:
    """``head`` is the statement that defines it, and ``made`` has the matrices of its earlier calls."""

    head: Statement
    parameters: list[str]
    outputs: list[str]
    body: list[tuple[Statement, bool]]
    made: list[Held] = field(default_factory=list)
    calls: int = 0


def script_records(lines: Lines, dialects: list[str], options: Options) -> Iterator[Record]:
    """Read under each language that fits, and refuse where they differ."""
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
        self.ledger = Ledger(options.variable)
        self.variables: dict[str, Variable] = {}
        self.functions: dict[str, _Function] = {}
        self.defined: list[_Function] = []
        self.running: list[_Function] = []
        self.measures: set[str] = set()
        self.called: set[str] = set()
        self.printout: list[Statement] = []
        self.spare: list[Record] = []
        self.doubt: LineError | None = None
        self.exit: Statement | None = None
        self.latest, self.changes = Statement(0, ""), 0

    def records(self, lines: Lines) -> Iterator[Record]:
        try:
            for statement, is_head in in_blocks(
                Scanner(self.dialect, self.scope.budget).statements(lines), self.dialect
            ):
                self.scope.budget.written += len(statement.text)
                self.take(statement, is_head)
                yield from self.ledger.released()
        except FormatError as error:
            self.ledger.warn(self.latest, self.ledger.held, f"is the last line that was followed, since {error}")
            yield from self.ledger.released(everything=True)
            raise
        self.end_printout()
        self.end_functions(0)
        last = self.variables.get(wanted := self.ledger.wanted or "")
        if last and not last.matrices and (last.fault or any(wanted in held.labels for held in self.ledger.held)):
            cause = last.fault or "its last value is no Hadamard matrix"
            raise LineError(self.latest.line, f"{wanted!r} is not known at the end of the script, since {cause}")
        if not self.ledger.count and len(self.spare) == 1:
            self.ledger.hold(Held(self.spare[0], {self.spare[0].name or ""}))
        yield from self.ledger.released(everything=True)
        if not self.ledger.count and self.spare:
            raise LineError(self.spare[1].line, "no matrix was found, but only vectors and numbers")
        if not self.ledger.count and self.doubt:
            raise self.doubt

    def take(self, statement: Statement, is_head: bool) -> None:
        text = statement.text
        if self.defined and self.defined[-1].head in statement.within and self.defined[-1] not in self.running:
            return self.defined[-1].body.append((statement, is_head))
        is_printed = "\n" not in text and (is_row(text) or rows.is_printed(text, bool(self.printout), self.scope.names))
        if is_printed and self.variables.keys().isdisjoint(x for x in effects.names(text) if self.sources([x])):
            if len(self.printout) > _HELD_ROWS and (
                statement.line > self.printout[-1].line + 1 or len(self.printout) % rows.width(text) == 0
            ):
                self.end_printout()
            return self.printout.append(statement)
        self.end_printout()
        if not self.defines(statement, is_head):
            self.run(statement, is_head)
        self.latest = statement

    def end_printout(self) -> None:
        """Bare rows in a script are a printout, unless there is just one list."""
        lines, self.printout = self.printout, []
        # The first row may share its line with a name.
        first = self.latest.text.partition("=")[2].strip() if lines else ""
        if lines and lines[0].line == self.latest.line + 1 and is_row(first) and rows.width(first) == len(lines) + 1:
            lines.insert(0, self.latest._replace(text=first))
        if len(lines) == 1 and lines[0].text.startswith("["):
            self.run(lines[0], False)
        elif lines:
            numbered = []
            for before, line in zip([lines[0], *lines], lines):
                numbered += [(line.line - 1, "")] * (line.line > before.line + 1) + [(line.line, line.text)]
            self.refresh(list(self.variables), lines[0])
            for record in rows.row_records(iter(numbered), rows.number_row, self.options, self.scope, self.spare):
                self.ledger.hold(Held(record, set(), len(lines[0].text) * len(lines)))

    def defines(self, statement: Statement, is_head: bool) -> bool:
        if self.dialect == FOREIGN or not (match := _DEFINITION.fullmatch(statement.text)):
            return False
        name, *parts = (x for k, x in enumerate(match.groups()) if k and x is not None)
        function = _Function(statement, effects.names("".join(parts[:1])), effects.names(match["output"] or ""), [])
        if not is_head:
            function.body.append((statement._replace(text="".join(parts[1:]).strip(), within=(statement,)), False))
        self.bind(statement, name, Unknown(f"{quoted(statement)} defines it"))
        self.functions[name], function.calls = function, -(self.dialect == MATLAB and name in self.called)
        self.defined.append(function)
        return True

    def end_functions(self, first: int) -> None:
        """Read the matrices of functions that no statement called. MATLAB also calls those that it defines later."""
        for function in self.defined[first:]:
            before, is_early = set(self.ledger.held), function.calls < 0
            if function.calls <= 0:
                spared, self.ledger.spared = self.ledger.spared, self.ledger.spared if self.running else before
                reaches = self.call(function, function.head, [])
                self.ledger.spared = spared
                name = next((name for name in self.functions if self.functions[name] is function), "")
                reaches = reaches or bool(self.running) or name.lower() in FUNCTIONS
                touched = (held for held in self.ledger.held if is_early and (reaches or held not in before))
                self.ledger.warn(function.head, touched, "is called before it is defined, which is not followed")
        del self.defined[first:]

    def call(self, function: _Function, statement: Statement, arguments: list[Variable], name: str = "") -> bool:
        """Follow the body with unknown parameters, and bind ``name()``. Say whether it may assign to outer names."""
        if function in self.running or len(self.running) > MAX_DEPTH:
            return True
        self.scope.budget.spend(len(self.variables) + sum(4096 + 64 * len(s.text) for s, _ in function.body))
        outer = self.scope.names, self.variables, self.functions, self.exit
        code = effects.code_of("\n".join(inner.text for inner, _ in function.body), self.dialect)
        reaches = self.dialect in (ALGEBRA, MATHEMATICA) or bool(
            re.search(r"\b(?:global|nonlocal|evalin|assign\w*)\b|<<-", code)
        )
        is_closed = self.dialect == MATLAB and not reaches and "@" not in function.head.text
        self.scope.names, self.variables = (dict(self.options.constants), {}) if is_closed else map(dict, outer[:2])  # type: ignore[assignment]
        self.functions, self.exit, function.calls = dict(self.functions), None, 1
        self.running.append(function)
        # What is done with an argument matters only if it gets out, which this stand-in shows.
        stand_in, first, changes, start = Held(None, set()), len(self.defined), self.changes, set(self.ledger.held)
        exponents = {held for variable in arguments for held in variable.sources if held.is_open}
        local = function.parameters + effects.names(" ".join(re.findall(r"^local\b.*", code, re.M)))
        for parameter in local:
            self.variables.pop(parameter, None)
            variable = self.bind(function.head, parameter, Unknown(f"it is a parameter of {quoted(function.head)}"))
            variable.sources = exponents | {stand_in}
            variable.share(arguments if self.dialect not in COPYING else ())
        for k, (inner, is_head) in enumerate(function.body, 1):
            is_value = k == len(function.body) and (
                self.dialect in (R, JULIA, MATHEMATICA) or inner.line == function.head.line
            )
            self.take(inner._replace(text="return " * (is_value and inner.text[:6] != "return") + inner.text), is_head)
        self.end_printout()
        self.end_functions(first)
        results = [self.variables[x] for x in function.outputs or ["return"] if x in self.variables]
        value = (
            self.scope.names[results[0].name]
            if results and not (results[0].fault or results[0].within[len(function.head.within) + 1 :])
            else None
        )
        bound = [x for x, variable in self.variables.items() if outer[1].get(x) is not variable and x not in local]
        self.scope.names, self.variables, self.functions, self.exit = outer
        function.made += (held for held in self.ledger.held if held not in start)
        self.running.pop()
        bound = [x for x in bound if reaches and x not in ("return", "_", "last", "ans") and x not in self.functions]
        for x in bound:
            self.spoil(statement, x, x in effects.names(code), f"{quoted(function.head)} assigns to it")
        if name:
            variable = self.variables[name] = Variable(name)
            self.scope.names[name] = Unknown(f"{quoted(function.head)} defines it") if value is None else {"()": value}
            variable.sources = {held for result in results for held in result.sources}
            variable.share(results)
            is_measure = not (variable.sources or bound or self.changes > changes)
            self.measures = self.measures - {name} | ({name} if is_measure else set())
        return bool(bound)

    def sources(self, names: Iterable[str]) -> set[Held]:
        return {held for name in names if name in self.variables for held in self.variables[name].sources}

    def refresh(self, names: Iterable[str], statement: Statement) -> None:
        """Forget the values that were changed under another name, or made in a block that has ended."""
        for variable in filter(None, map(self.variables.get, names)):
            ended = [head for head in variable.within if head not in statement.within and self.is_uncertain(head)]
            if fault := variable.fault or (ended and f"{quoted(ended[0])} may run any number of times"):
                self.scope.names[variable.name] = Unknown(fault)

    def is_uncertain(self, head: Statement) -> bool:
        return not _CERTAIN.match(head.text) and all(head != function.head for function in self.running)

    def bind(self, statement: Statement, name: str, value: Any) -> Variable:
        fault = value.cause if isinstance(value, Unknown) else None
        self.scope.names[name], self.variables[name] = value, Variable(name, statement.within, fault=fault)
        self.functions.pop(name, None)
        return self.variables[name]

    def run(self, statement: Statement, is_head: bool) -> None:
        text, code = statement.text, effects.code_of(statement.text, self.dialect)
        if text.startswith(EXPORT_VARIABLE) and not re.match(rf"[^\n]*version\s*:=\s*{EXPORT_VERSION}\b", text):
            raise LineError(statement.line, "this export was written by a newer release; upgrade to read it")
        if statement.follows and not re.fullmatch(r"[^\[{(]*(?:rec)?[\[{(]_*[\]})]\s*:?", masked(text)):
            cause = f"{text[-30:]!r} follows a list too long to hold, whose matrices were read without it"
            raise LineError(statement.line, cause)
        if self.declares(statement, code):
            return
        mentioned = dict.fromkeys(effects.names(code))
        self.called.update(mentioned if self.dialect == MATLAB else ())
        for name in [name for name in mentioned if name in self.functions]:
            self.call(
                self.functions[name], statement, [self.variables[x] for x in mentioned if x in self.variables], name
            )
        self.refresh(mentioned, statement)
        try:
            if is_head:
                raise Unreadable("it starts a loop, a condition or another block")
            self.evaluate(statement)
        except Unreadable as error:
            self.unread(statement, code, error, is_head)
        leaves = re.match(r"(?:sys\.)?(?:exit|quit|QUIT|raise|stop)\b(?! *[:=<])|q\(\)", text) and not statement.within
        if leaves or re.match(r"(?:(?:if|else)\b.*)?\breturn\b", text):
            self.exit = self.exit or statement

    def declares(self, statement: Statement, code: str) -> bool:
        """Follow an import, or a statement that removes names."""
        bound: Iterable[str]
        if match := re.fullmatch(r"(?:from +(\S+) +)?import\b([^=]*)", code):
            bound = []
            for module, alias in re.findall(r"([\w.]+|\*)(?: +as +(\w+))?", match[2]):
                is_known = _LIBRARIES.match(match[1] or module)
                if module == "*":
                    bound += [x for x in self.variables if not is_known or x.lower() in {*FUNCTIONS, *CONSTANTS}]
                elif (alias or module) in self.variables or not is_known or (alias and match[1]):
                    bound += [alias or module]
        elif match := re.fullmatch(
            r"(?:clear(?:vars)?|del|rm|Unbind|delete|Clear)\b *([\w, ]*|[(\[][\w, ]*[)\]])", code
        ):
            bound = [x for x in self.variables if x in effects.names(match[1]) or match[1] in ("", "all")]
        else:
            return bool(re.fullmatch(r"(?:global|nonlocal|local) [\w, ]+|(?s:(?:theorem|lemma|example) .*:=.*)", code))
        for name in bound:
            matrices = self.variables[name].matrices if name in self.variables else []
            self.bind(statement, name, Unknown(f"{quoted(statement)} replaces it")).matrices = matrices
        return True

    def evaluate(self, statement: Statement) -> None:
        text, scope, targets = statement.text.removesuffix(":"), self.scope, []
        if match := _APPENDS.fullmatch(text):
            text = f"{match[1] or match[3]}[end] := {match[2] or match[4]}"
        outline, at, operator = masked(text), 0, "="
        assignment = _DECLARATION if self.dialect == FOREIGN else _ASSIGNMENT
        while match := assignment.match(outline, at) or _LABEL.match(outline, at):
            if match.re is assignment:
                name, part = (
                    re.sub(r"\s|^\\\[|(?<=[a-z])\]$" if k == 1 else r"\s", "", text[slice(*match.span(k))])
                    for k in (1, 2)
                )
                targets, operator = [*targets, (name, part)], match[3]
                if (operator, self.dialect) in (("=", ALGEBRA), (":=", MATHEMATICA)) and self.sources([name]):
                    raise Unreadable(f"{operator!r} does not assign here")
            elif match[1]:
                targets.append(("return", ""))
            at = match.end()
        line, text, caveat = statement.line + text.count("\n", 0, at), text[at:], None
        if not text:
            return
        code = effects.code_of(text, self.dialect)
        if any(effects.bindings(code, self.dialect)) or effects.runs_text(code, self.dialect, scope.names):
            raise Unreadable("it may assign to other names")
        if len(outline) - outline.count("_") > MAX_ENTRY:
            raise Unreadable(f"a formula is longer than the limit of {MAX_ENTRY} characters")
        if self.dialect == FOREIGN:
            text, caveat = _literal(text)
        if change := operator.rstrip(":=") if operator != "<-" else "":
            text = f"{''.join(targets[-1])} {change} ({text})"
        scope.used, scope.skipped, scope.absorbed, scope.multiplied = set(), [], False, False
        value = evaluated(text, scope, line)
        values.weigh(value, scope.budget)
        if change and isinstance(value, Items) and self.dialect not in (*COPYING, ALGEBRA, MATHEMATICA):
            self.change(
                statement, self.variables[targets[-1][0]].shares - {self.variables[targets[-1][0]]}, "it works in place"
            )
        self.assign(statement._replace(line=line), targets, value, caveat)
        for skipped in dict.fromkeys(scope.skipped):
            code = f"_ = {effects.code_of(skipped, self.dialect)}"
            self.unread(statement._replace(text=""), code, Unreadable(f"{skipped!r:.40} is not understood"), False)

    def assign(self, statement: Statement, targets: list[tuple[str, str]], value: Any, caveat: str | None) -> None:
        scope, ledger, found = self.scope, self.ledger, list(values.tables(value))
        used = [self.variables[name] for name in scope.used if name in self.variables]
        sources = set() if values.is_scalar(value) else self.sources(scope.used)
        condition = next(filter(self.is_uncertain, statement.within[self.depth() :]), self.exit)
        replaced = [
            held for name, part in targets if name in scope.used and not part for held in self.variables[name].matrices
        ]
        if condition and any(name in scope.used and not part for name, part in targets) and sources:
            raise Unreadable(f"it may run any number of times, by {quoted(condition)}")
        for name, part in targets:
            old = scope.names.get(name)
            is_free = (isinstance(old, dict) and part.strip('.$[]"') not in old and part not in old) or (
                not self.sources([name])
                if old is None or isinstance(old, Unknown)
                else part == "[end]" and not values.is_table(old) or old == []
            )
            if (
                part
                and "<" not in part
                and not (is_free and _SLOT.fullmatch(part) and (found or isinstance(old, dict) and part != "[end]"))
            ):
                raise Unreadable("a part of it is replaced")
        labels = {label for name, part in targets for label in (name, name + part)}
        matrices = self.matrices(statement, "".join(targets[-1]) if targets else "", found, sources, bool(replaced))
        for held in matrices:
            held.labels |= labels
            held.owners += len(targets)
        fresh = [held for held in matrices if held not in sources]
        for held in fresh:
            held.warning = held.warning or next(filter(None, (source.warning for source in sources)), None)
        if caveat or condition:
            ledger.warn(
                statement if caveat else condition or statement,
                fresh,
                caveat or "decides whether the matrix is made, and is not followed",
            )
        for held in replaced:
            held.owners -= 1
        ledger.withdraw(statement, (held for held in replaced if not held.owners))
        if fresh and scope.absorbed:
            ledger.withdraw(statement, (held for held in sources if held.is_open and held not in matrices))
        if values.is_vector(value) and len(value) > 0 and len(self.spare) < 2 and re.search(r"\d", statement.text):
            self.spare.append(self.flat_record(statement, "".join(targets[-1]) if targets else None, value))
        if isinstance(value, Items) and value.fresh:
            value.fresh, used = False, []
        for name, part in targets or [({MATLAB: "ans", ALGEBRA: "last"}.get(self.dialect, "_"), "")]:
            variable = self.variables.get(name)
            if generator := re.search(r"<(\w+)", part):
                known = value.generator if isinstance(value, Ring) else None
                self.bind(statement, generator[1], Unknown("its ring is not understood") if known is None else known)
            if part and not generator:
                if variable:
                    self.forget(statement, variable.shares - {variable})
                variable = variable or self.bind(statement, name, {})
                slots = scope.names[name] = scope.names[name] if isinstance(scope.names[name], dict) else {}
                if re.search(r'\d\W+$|^[.$]|"', part) and not condition:
                    slots[part.strip('.$[]"') if part[0] in ".$" or '"' in part else part] = value  # type: ignore[index]
                variable.fault = None
            else:
                if variable and condition and targets and name != "return":
                    ledger.warn(statement, variable.matrices, f"may replace the matrix, by {quoted(condition)}")
                earlier = variable.sources if variable and name == "return" else set()
                known = not (condition and (name == "return" or condition is self.exit and variable)) and bool(targets)
                variable = self.bind(
                    statement,
                    name,
                    (dict(value) if isinstance(value, dict) else value)
                    if known
                    else Unknown(f"{quoted(statement)} may not be reached"),
                )
                variable.sources |= earlier
            variable.matrices += matrices if targets else []
            variable.sources.update(sources, matrices)
            if self.dialect not in (*COPYING, MATHEMATICA) and not values.is_scalar(value):
                variable.share([*used, *(self.variables[x] for x, _ in targets[:1])])

    def depth(self) -> int:
        return len(self.running[-1].head.within) + 1 if self.running else 0

    def matrices(
        self, statement: Statement, target: str, found: list[Any], sources: set[Held], replaces: bool
    ) -> list[Held]:
        """Hold the tables of a value, but for those that are held already, and steps on the way to a matrix."""
        known = [held for held in (*sources, *(self.running[-1].made if self.running else ())) if held.record]
        same = {} if self.ledger.wanted else {id(held.table): held for held in known}
        q = scalars.as_rational(self.scope.names.get("q"))
        is_step = not replaces and bool(self.scope.used or self.scope.multiplied) and not holds_matrix(statement.text)
        matrices = []
        for name, table, own_q in found:
            equal = (held for held in same.values() if len(found) == 1 and held.table == table)
            if held := same.get(id(table)) or next(equal, None):
                matrices.append(held)
                continue
            modulus = own_q or q
            record = table_record(
                table, self.dialect, name or target or None, int(modulus) if modulus and modulus >= 1 else None
            )
            width = max(len(row) for row in table if isinstance(row, Items))
            is_single = len(table) == width and (table.kind == "matrix" or statement.remark == ORDER_ONE)
            is_open = values.has_several_moduli(table, self.scope.entrywise)
            if min(len(table), width) == 1 and name != "matrix" and not is_single:
                self.spare += [record] * (len(self.spare) < 2)
            elif not (is_step and (len(table) != width or (is_open and (self.scope.multiplied or self.is_of_steps())))):
                size = len(statement.text) // len(found)
                matrices.append(self.ledger.hold(Held(record, {name or ""}, size, table, is_open)))
        return matrices

    def is_of_steps(self) -> bool:
        """Say whether the value was computed from a table that is not held, such as a Gram matrix."""
        return any(
            values.is_table(self.scope.names.get(x)) and not self.variables[x].matrices
            for x in self.scope.used
            if x in self.variables
        )

    def flat_record(self, statement: Statement, target: str | None, vector: Items) -> Record:
        try:
            if masked(statement.text).count("[") > 1 or self.scope.used:
                raise Unreadable
            return table_record(values.reshaped(vector, [], self.dialect != R, ""), self.dialect, target)
        except Unreadable:
            return Record("error", f"not square: 1 row of {len(vector)} entries", statement.line, target)

    def unread(self, statement: Statement, code: str, error: Unreadable, is_head: bool) -> None:
        text, dialect, ledger = statement.text, self.dialect, self.ledger
        mentioned, bound = effects.names(code), list(effects.bindings(code, dialect))
        if match := _APPENDS.fullmatch(code):
            bound.append((match[1] or match[3], match[1] is None and False))
            code = match[2] or match[4]
        elif re.match(r"return\b", code):
            bound.append(("return", True))
        unknown = effects.unknown_calls(code, dialect, self.functions)
        rest = re.sub(r"^[\w\[\](), ]+?(?::=|<-|=(?!=))", "", code, count=1) if bound else code
        exposed = [
            self.variables[x]
            for x in (set(effects.names(rest)) if unknown else effects.exposed(rest, self.measures))
            if x in self.variables
        ]
        is_inert = not bound and (is_head or effects.is_inert(code, dialect))
        if effects.runs_text(code, dialect, self.scope.names):
            self.change(statement, [v for x, v in self.variables.items() if x in re.split(r"[\W_]", text)], error)
            ledger.warn(statement, ledger.held, "runs other code, which may change the matrix")
            self.forget(statement, self.variables.values())
        if effects.changes_arguments(code, dialect) or (unknown and not bound and not is_inert):
            self.change(statement, [v for v in exposed if not values.is_scalar(self.scope.names[v.name])], error)
        elif unknown:
            lists = (v for v in exposed if isinstance(self.scope.names[v.name], Items) and not v.matrices)
            self.forget(statement, (other for v in lists for other in (v, *v.shares)))
        is_loop = is_head and re.match(r"(?:par)?for\b|with\b", code)
        is_kept = bool(self.running) and [name for name, _ in bound] == ["return"] and not holds_matrix(text)
        for variable in exposed:
            touched = variable.matrices or variable.sources
            exponents = [
                held for held in variable.matrices if held.is_open and held.record and held not in ledger.spared
            ]
            is_computed = bool(exponents) and bool(re.search(r"(?i)exp|cis|cos|\^|\*\*|pow", code))
            if exponents and bound and not is_loop and not self.running:
                ledger.withdraw(statement, exponents)
                ledger.refuse(
                    statement,
                    [variable.name],
                    f"computes from {variable.name!r} in a way that is not followed: {error}",
                )
            elif (
                unknown or is_computed or not (is_inert or is_loop or (is_kept and not any(h.labels for h in touched)))
            ):
                doubted = {held for other in variable.shares for held in other.matrices} if unknown else set()
                ledger.warn(
                    statement,
                    {*touched, *doubted},
                    f"uses the matrix, which is read as written, and is not followed: {error}",
                )
        sources = {held for variable in exposed for held in variable.sources}
        for name, is_whole in bound:
            variable = self.variables.get(name) or self.bind(
                statement, name, Unknown(f"{quoted(statement)} is not understood ({error})")
            )
            if is_whole:
                earlier = variable.sources if name == "return" else set()
                variable = self.spoil(statement, name, mentioned.count(name) > 1, error)
                variable.sources |= earlier
            elif match and not values.is_table(self.scope.names[name]):
                self.forget(statement, [variable, *variable.shares])
            else:
                self.change(statement, [variable], error)
            variable.sources |= sources
            variable.share(exposed if dialect not in (*COPYING, MATHEMATICA) else ())
        for name in re.findall(r"^\w+\.?<(\w+)", text):
            self.spoil(statement, name, False, error)
        is_elided = str(error) == values.ELIDED and re.search(r"\[\s*\[|\d\s*,?\s*\.\.\.,?\s+-?\d", text)
        is_flat = (
            text.count(",") >= 15
            and re.search(r"(?i)\b(?:matrix|reshape)\b", text)
            and re.search(r"(?:\d\)?,\s*[-\w^(]*){8}", text[:2000])
        )
        if holds_matrix(text) or is_elided or is_flat:
            ledger.refuse(
                statement, [name for name, _ in bound], f"writes out a matrix, and is not understood: {error}"
            )
        elif re.search(r"\d\s*,\s*-?\d", text):
            self.doubt = self.doubt or LineError(statement.line, f"no matrix was found; {error}")

    def spoil(self, statement: Statement, name: str, is_update: bool, cause: object) -> Variable:
        """Give a name an unknown value, which for an update is computed from the one that it had."""
        matrices = self.variables[name].matrices if name in self.variables and name != "return" else []
        if is_update:
            self.disown(statement, name, matrices, cause)
        self.ledger.warn(
            statement,
            [h for h in matrices if h.record or not is_update],
            f"replaces the matrix, and is not followed: {cause}",
        )
        return self.bind(statement, name, Unknown(f"{quoted(statement)} is not understood ({cause})"))

    def disown(self, statement: Statement, name: str, matrices: list[Held], cause: object) -> None:
        matrices = [held for held in matrices if held not in self.ledger.spared]
        for held in matrices:
            held.owners -= 1
        self.ledger.withdraw(statement, (held for held in matrices if held.owners <= 0 and not held.released))
        if matrices:
            self.ledger.refuse(statement, [name], f"may change a matrix in a way that is not followed: {cause}")

    def forget(self, statement: Statement, variables: Iterable[Variable]) -> None:
        for variable in variables:
            variable.fault = variable.fault or f"{quoted(statement)} may change it"

    def change(self, statement: Statement, variables: Iterable[Variable], cause: object) -> None:
        """Refuse the matrices of these bindings, and of all that may be the same objects."""
        changed = {other for variable in variables for other in (variable, *variable.shares)}
        self.changes += len(changed)
        self.forget(statement, changed)
        for variable in changed:
            self.disown(statement, variable.name, variable.matrices, cause)
            self.ledger.warn(
                statement, [h for h in variable.sources if h.record], f"may change a copy of the matrix: {cause}"
            )
            variable.matrices = []


def _literal(text: str) -> tuple[str, str | None]:
    """Return the table in an expression of a language that is not read, and a caveat if there is more to it."""
    text = re.sub(r"(?:\bvec!|!+|#|&|\bnew \w+ *(?:\[\d*\] *)*)(?=[\[{])", "", text)
    inner = text
    while holds_matrix(inner):
        a, b = next((a, b) for a, b in groups(inner) if holds_matrix(inner[a : b + 1]))
        if inner[a] != "(" and not re.search(r"[^\W\d]{3}", inner[a:b]):
            whole = inner[a : b + 1] == text
            return inner[
                a : b + 1
            ], None if whole else "is in a language that is not read, so its table is taken as written"
        inner = inner[a + 1 : b]
    raise Unreadable("the language is not one of those that are read")
