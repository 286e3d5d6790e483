"""Evaluating a statement, and entering its matrices and names. ``Unreadable`` is raised before anything is entered."""

from __future__ import annotations

import re
from typing import Any

from .. import scalars
from ..brackets import groups, holds_matrix, masked
from ..records import FIRST_ROWS, ORDER_ONE, Record
from . import effects, values
from .dialects import ALGEBRA, FOREIGN, MATHEMATICA, MATLAB, R
from .expressions import MAX_ENTRY, evaluated
from .statements import Statement
from .values import Items, Ring, Unknown, Unreadable, table_record
from .variables import Held, Variables

_ASSIGNMENT = re.compile(
    r"(?:(?:const|static|local|global|let|var|int|double|where|with) +)*(\\\[_+\]|[A-Za-z_]\w*)"
    r"((?:[.$]\w+|\[_*\]|\(_*\)|\{_*\}|\.?<\w+,?>)*)(?: *::? *[\w.]+(?:\[_*\])?)?"
    r"\s*(:=|<-|\.?[-+*/^%@]{0,2}:?=(?!=))\s*"
)
_DECLARATION = re.compile(r"(?:[\w<>:,*&]+(?:\[_*\])* +)*?(\w+)(?:\[_*\])*() *(?::[^=]*?)?(:?=)(?!=)\s*")
_LABEL = re.compile(r"\w[^\[\]{}()=]{0,200}:(?![=-])\s*(?=[\[{(])|print\s+|(return)\b\s*")
_SIDES = re.compile(r"([(\[]?[\w~]+, *[\w~]+[)\]]?) *= *(?:(\w+)\.shape|size\((\w+)\))")
_SLOT = re.compile(r'[.$](\w+)|\["(\w+)"\]|(\[+\d+\]+|\{\d+\}|\(:,:,\d+\))|\[+\w+\]+|\{[\w+]+\}|\(:,:,\w+\)')


def _parts(text: str, dialect: str) -> tuple[list[tuple[str, str]], str, int]:
    """Return the targets, each as a name and its index or field; the last operator; and where the value starts."""
    outline, at, operator = masked(text), 0, "="
    targets: list[tuple[str, str]] = []
    assignment = _DECLARATION if dialect == FOREIGN else _ASSIGNMENT
    while match := assignment.match(outline, at) or _LABEL.match(outline, at):
        if match.re is assignment:
            name, part = (text[slice(*match.span(k))] for k in (1, 2))
            targets, operator = [*targets, (name.strip("\\[]"), "".join(part.split()))], match[3]
        elif match[1]:
            targets.append(("return", ""))
        at = match.end()
    if len(outline) - outline.count("_") > MAX_ENTRY:
        raise Unreadable(f"a formula is longer than the limit of {MAX_ENTRY} characters")
    return targets, operator, at


def _literal(text: str) -> tuple[str, bool]:
    """Return the table in an expression of a language that is not read, and whether that is all of it."""
    inner = text = re.sub(r"(?:\bvec!|!+|#|&|\bnew \w+ *(?:\[\d*\] *)*)(?=[\[{])", "", text)
    while holds_matrix(inner):
        a, b = next((a, b) for a, b in groups(inner) if holds_matrix(inner[a : b + 1]))
        if inner[a] != "(" and not re.search(r"[^\W\d]{3}", inner[a:b]):
            return inner[a : b + 1], inner[a : b + 1] == text
        inner = inner[a + 1 : b]
    raise Unreadable("the language is not one of those that are read")


def evaluate(statement: Statement, variables: Variables, earlier: list[Held], spare: list[Record]) -> None:
    """Evaluate a statement, bind the names that it assigns to, and hold the matrices that it makes.

    ``earlier`` has the matrices of earlier calls of this function, and ``spare`` takes rows and lone numbers.
    """
    scope, pending, dialect = variables.scope, variables.pending, variables.dialect
    text = statement.text.removesuffix(":")
    if match := effects.APPENDS.fullmatch(text):
        text = f"{match[1] or match[3]}[end] := {match[2] or match[4]}"
    if match := _SIDES.fullmatch(text):
        text = "".join(f"{name} = " for name in effects.names(match[1])) + f"size({match[2] or match[3]}, 1)"
    targets, operator, at = _parts(text, dialect)
    statement, text, is_whole = statement._replace(line=statement.line + text.count("\n", 0, at)), text[at:], True
    scope.used, scope.skipped, scope.absorbed, scope.multiplied, scope.newest = set(), [], False, False, None
    if not text:
        return
    code, names = effects.code_of(text, dialect), [name for name, _ in targets]
    if any(effects.bindings(code, dialect)) or effects.runs_text(code, dialect, scope.names):
        raise Unreadable("it may assign to other names")
    if (operator, dialect) == ("=", ALGEBRA) and variables.sources(names):
        raise Unreadable("'=' compares in this language")
    if (operator, dialect) == (":=", MATHEMATICA) and variables.named(effects.names(code)):
        raise Unreadable("':=' is evaluated later")
    if dialect == FOREIGN:
        text, is_whole = _literal(text)
    if change := operator.rstrip(":=") if operator != "<-" else "":
        text = f"{''.join(targets[-1])} {change} ({text})"
    values.weigh(value := evaluated(text, scope, statement.line), scope.budget)
    found, sources = list(values.tables(value)), set() if values.is_scalar(value) else variables.sources(scope.used)
    condition = next(iter(variables.conditions(statement)), variables.exit)
    updated = [name for name, part in targets if name in scope.used and not part]
    if condition and updated and sources:
        raise Unreadable(f"it may run any number of times, by {condition.quoted}")
    if not all(_is_free(variables, name, part, bool(found)) for name, part in targets if part and "<" not in part):
        raise Unreadable("a part of it is replaced")

    for variable in variables.named(updated) if change else ():
        variables.change(statement, variable.shares - {variable}, "it works in place")
    replaced = [held for name in updated for held in variables.own_matrices(name)]
    known = [held for held in (*sources, *earlier) if held.record and not pending.wanted]
    target = "".join(targets[-1]) if targets else None
    matrices = _held(statement, variables, target, found, known, bool(replaced), spare)
    new = [held for held in matrices if held not in sources]
    for held in matrices:
        held.labels.update(names, map("".join, targets))
        held.owners += len(targets)
        held.warning = held.warning or next(filter(None, (x.warning for x in sources if held not in sources)), None)
    if condition:
        pending.warn(condition, new, "decides whether the matrix is made, and is not followed")
    if not is_whole:
        pending.warn(statement, new, "is in a language that is not read, so its table is taken as written")
    pending.withdraw(statement, replaced, by_owner=True)
    pending.withdraw(statement, (x for x in sources if new and scope.absorbed and x.is_open and x not in matrices))
    if values.is_vector(value) and value and len(spare) < 2 and re.search(r"\d", statement.text):
        spare.append(_flat_record(statement, target, value, bool(scope.used), dialect))

    shared = [] if values.is_scalar(value) or value is scope.newest else variables.named(scope.used)
    for name, part in targets or [({MATLAB: "ans", ALGEBRA: "last"}.get(dialect, "_"), "")]:
        _store(statement, variables, name, part, value if targets else Unknown("it is the last result"), condition)
        variable = variables.table[name]
        variable.matrices += matrices if targets else []
        variable.sources.update(sources, matrices)
        variables.share(variable, shared)
        shared = [variable] * (not values.is_scalar(value))


def _is_free(variables: Variables, name: str, part: str, has_matrix: bool) -> bool:
    """Say whether an index or a field is a new place in a collection, and so no part of a matrix."""
    old, slot = variables.scope.names.get(name), _SLOT.fullmatch(part)
    if slot and isinstance(old, dict):
        return slot[slot.lastindex or 0] not in old
    is_empty = old in (None, []) or (isinstance(old, Unknown) and not variables.sources([name]))
    return bool(slot) and has_matrix and (is_empty or (part == "[end]" and not values.is_table(old)))


def _store(statement: Statement, variables: Variables, name: str, part: str, value: Any, condition: Any) -> None:
    if generator := re.search(r"<(\w+)", part):
        known = value.generator if isinstance(value, Ring) else None
        variables.bind(statement, generator[1], Unknown("its ring is not understood") if known is None else known)
    elif slot := _SLOT.fullmatch(part):
        variable = variables.table.get(name) or variables.bind(statement, name, {})
        variables.forget(statement, variable.shares - {variable})
        old, variable.fault = variables.scope.names[name], None
        is_certain = slot.lastindex and not condition and variable.depth == len(variables.calls)
        slots = variables.scope.names[name] = old if isinstance(old, dict) and is_certain else {}
        slots.update({slot[slot.lastindex or 0]: value} if is_certain else {})
        variables.forget(statement, [variable] * (variable.depth != len(variables.calls)))
        return
    if condition and name in variables.table:
        variables.pending.warn(
            statement, variables.own_matrices(name), f"may replace the matrix, by {condition.quoted}"
        )
    if condition and (name == "return" or condition is variables.exit and name in variables.table):
        value = Unknown(f"{statement.quoted} may not be reached")
    variables.bind(statement, name, dict(value) if isinstance(value, dict) else value)


def _held(
    statement: Statement,
    variables: Variables,
    target: str | None,
    found: list[Any],
    known: list[Held],
    replaces: bool,
    spare: list[Record],
) -> list[Held]:
    """Hold the tables of a value, but for those that are ``known``, and steps such as a factor or a Gram matrix."""
    scope, same, matrices = variables.scope, {id(held.table): held for held in known}, []
    is_computed = not replaces and bool(scope.used or scope.multiplied) and not holds_matrix(statement.text)
    of_steps = any(values.is_table(scope.names[x.name]) and not x.matrices for x in variables.named(scope.used))
    for name, table, q in found:
        equal = (held for held in known if len(found) == 1 and held.table == table)
        if held := same.get(id(table)) or next(equal, None):
            matrices.append(held)
            continue
        q = q or scalars.as_rational(scope.names.get("q"))
        record = table_record(table, scope.dialect, name or target, int(q) if q and q >= 1 else None)
        width = max(len(row) for row in table if isinstance(row, Items))
        is_single = len(table) == width and (table.kind == "matrix" or statement.remark == ORDER_ONE)
        is_open = values.has_several_moduli(table, scope.entrywise)
        # Factors and Gram matrices have zeros.
        is_step = is_open and (scope.multiplied or of_steps) and values.has_several_moduli(table, scope.entrywise, 20)
        if min(len(table), width) == 1 and name != "matrix" and not is_single:
            spare += [record] * (len(spare) < 2)
        elif not (is_computed and (len(table) != width or is_step)):
            size = len(statement.text) // len(found)
            matrices.append(variables.pending.hold(Held(record, {name or ""}, size, table, is_open)))
    return matrices


def _flat_record(statement: Statement, target: str | None, vector: Any, is_computed: bool, dialect: str) -> Record:
    if is_computed or masked(statement.text).count("[") > 1 or int(len(vector) ** 0.5) ** 2 != len(vector):
        return Record("error", f"not square: 1 row of {len(vector)} entries{FIRST_ROWS}", statement.line, target)
    return table_record(values.reshaped(vector, [], dialect != R, ""), dialect, target)
