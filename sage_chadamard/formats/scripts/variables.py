"""What the names of a script stand for, and how a statement that is not evaluated spoils them.

The matrices that the script has made so far are held back, since a later line may replace or spoil them.
"""

from __future__ import annotations

import re
from collections import Counter, deque
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ..brackets import holds_matrix
from ..records import Record
from . import effects, values
from .dialects import COPYING, FOREIGN, MATHEMATICA
from .expressions import CONSTANTS, Scope
from .statements import PRIME, STREAMED, Statement
from .values import Items, Unknown
from .vocabulary import FUNCTIONS

_CERTAIN = re.compile(r"if __name__ ==|with\b|begin$|(?!.*\b(?:if|else|for|while|repeat|loop|switch|match)\b).*\{$")
_LIBRARIES = re.compile(r"(?:numpy|math|cmath|sympy|scipy|torch|jax|pylab|sage|sage_chadamard)\b(?!\.special|\.rand)")
_FORGETS = re.compile(r"(?:clear(?:vars)?|del|rm|Unbind|delete|Clear)\b *([\w, ]*|[(\[][\w, ]*[)\]])")
_DECLARES = re.compile(
    r"(?:global|nonlocal|local) [\w, ]+|(?s:(?:theorem|lemma) .*:=.*)|(?:row|col|dim)names\(\w+\) *<-[^<]*"
)
_VERDICT = re.compile(r"(?i)\b(?:true|false)\W*$")
_FLAT_MATRIX = re.compile(r"(?is)(?=.*\b(?:matrix|reshape)\b).*?(?:[^,]{1,60},){15}")

_HELD_MATRICES = 16
_ADVICE = "; running the script and saving the matrix always works"


@dataclass(eq=False)
class Held:
    """A matrix that is held back, with the ``labels`` by which a user can ask for it.

    ``owners`` counts the names that have it, and ``is_open`` says that its numbers may be exponents or a factor.
    """

    record: Record | None
    labels: set[str]
    size: int = 0
    table: Any = None
    is_open: bool = False
    owners: int = 0
    warning: tuple[int, str] | None = None
    released: bool = False


ARGUMENT = Held(None, set())
"""Stands for the matrix that a function is given. What is done with it matters only if it gets out."""


class PendingMatrices:
    """The queue of held matrices, which can be warned of or withdrawn until they are released.

    ``spared`` has the matrices that are out of reach, while a function that nothing calls is read.
    """

    def __init__(self, wanted: str | None) -> None:
        self.wanted = None if wanted == "*" else wanted
        self.held: deque[Held] = deque()
        self.size = self.count = 0
        self.spared = {ARGUMENT}
        self.refusals: dict[int, Held] = {}

    def hold(self, held: Held) -> Held:
        self.held.append(held)
        self.size, self.count = self.size + held.size, self.count + 1
        return held

    def refuse(self, statement: Statement, names: Iterable[str], cause: str) -> None:
        if statement.line not in self.refusals:
            record = Record("error", f"{statement.quoted} {cause}{_ADVICE}", statement.line)
            self.refusals[statement.line] = self.hold(Held(record, set(), 100))
        self.refusals[statement.line].labels.update(names)

    def warn(self, statement: Statement, matrices: Iterable[Held], cause: str) -> None:
        """A warning about matrices that have all given way to others goes to those."""
        matrices = set(matrices) - self.spared
        for held in (held for held in matrices if held.released):
            self.refuse(statement, held.labels, f"{cause}, but that matrix is too far back and was read without it")
        if matrices and not any(held.record or held.released for held in matrices):
            matrices.update(set(self.held) - self.spared)
        for held in matrices:
            held.warning = held.warning or (statement.line, f"{statement.quoted} {cause}{_ADVICE}")

    def withdraw(self, statement: Statement, matrices: Iterable[Held], by_owner: bool = False) -> None:
        """Drop matrices, or with ``by_owner`` take one name from them and drop those that have no other."""
        for held in set(matrices) - self.spared:
            held.owners -= 1
            if held.released:
                self.refuse(statement, held.labels, "changes a matrix that is too far back, and was read already")
            held.record = held.record if by_owner and held.owners > 0 else None

    def released(self, everything: bool = False) -> Iterator[Record]:
        while self.held and (everything or (len(self.held) > _HELD_MATRICES and self.size > STREAMED // 2)):
            held = self.held.popleft()
            record, self.size = held.record, self.size - held.size
            held.record, held.table, held.released = None, None, record is not None
            labels = (label.partition(PRIME)[0] for label in held.labels)
            if record and (self.wanted is None or {self.wanted, self.wanted.replace(".", "_")}.intersection(labels)):
                is_warned = held.warning and record.kind == "grid"
                yield record._replace(payload=record.payload._replace(warning=held.warning)) if is_warned else record


@dataclass(eq=False)
class Variable:
    """One binding of a name: its matrices, all that it was computed from, and the bindings that may be the same object.

    Its value is unknown once it has a ``fault``, and outside the ``conditions`` that it was made under.
    """

    name: str
    depth: int
    conditions: list[Statement]
    fault: str | None
    matrices: list[Held] = field(default_factory=list)
    sources: set[Held] = field(default_factory=set)
    shares: set[Variable] = field(default_factory=set)


class Variables:
    """The names of a script at the statement that has been reached.

    ``table`` has the bindings, ``scope`` their values, and ``calls`` the heads of the functions being followed.
    ``tested`` has, for each outermost block, the matrices whose entries a condition inside it has looked at.
    """

    def __init__(self, scope: Scope, pending: PendingMatrices) -> None:
        self.scope, self.pending, self.dialect = scope, pending, scope.dialect
        self.table: dict[str, Variable] = {}
        self.calls: list[Statement] = []
        self.tested: dict[Statement, set[Held]] = {}
        self.exit: Statement | None = None
        self.changes = 0

    def named(self, names: Iterable[str]) -> list[Variable]:
        return [self.table[name] for name in names if name in self.table]

    def sources(self, names: Iterable[str]) -> set[Held]:
        return {held for variable in self.named(names) for held in variable.sources}

    def own_matrices(self, name: str) -> list[Held]:
        """Assigning to a name inside a function leaves the outer one alone."""
        return [x for v in self.named([name]) if v.depth == len(self.calls) and name != "return" for x in v.matrices]

    def conditions(self, statement: Statement) -> list[Statement]:
        """Return the lines that decide whether, and how often, a statement runs."""
        heads = statement.within[len(self.calls[-1].within) + 1 if self.calls else 0 :]
        return [head for head in heads if not _CERTAIN.match(head.text)]

    def deciding(self, statement: Statement) -> set[Held]:
        """Return the matrices whose entries may choose the value that a statement gives, unless it is a verdict."""
        heads = self.conditions(statement) if self.tested else []
        return self.tested.get(heads[0], set()) if heads and not _VERDICT.search(statement.text[-20:]) else set()

    def bind(self, statement: Statement, name: str, value: Any) -> Variable:
        fault = value.cause if isinstance(value, Unknown) else None
        variable = Variable(name, len(self.calls), self.conditions(statement), fault)
        variable.shares.add(variable)
        variable.sources = self.sources([name] if name == "return" else []) | self.deciding(statement)
        self.scope.names[name], self.table[name] = value, variable
        return variable

    def share(self, variable: Variable, others: Iterable[Variable]) -> None:
        for other in others if self.dialect not in (*COPYING, MATHEMATICA) else ():
            small, large = sorted((variable.shares, other.shares), key=len)
            for member in list(small) if small is not large else ():
                large.add(member)
                member.shares = large

    def refresh(self, statement: Statement, names: Iterable[str]) -> None:
        """Forget the values that were changed under another name, or made in a block that has ended."""
        for variable in self.named(names):
            ended = [head for head in variable.conditions if head not in statement.within]
            if fault := variable.fault or (ended and f"{ended[0].quoted} may run any number of times"):
                self.scope.names[variable.name] = Unknown(fault)

    def forget(self, statement: Statement, variables: Iterable[Variable]) -> None:
        for variable in variables:
            variable.fault = variable.fault or f"{statement.quoted} may change it"

    def refuse(self, statement: Statement, name: str, matrices: list[Held], cause: object) -> None:
        if set(matrices) - self.pending.spared:
            self.pending.withdraw(statement, matrices, by_owner=True)
            self.pending.refuse(statement, [name], f"may change a matrix in a way that is not followed: {cause}")

    def spoil(self, statement: Statement, name: str, is_update: bool, cause: object) -> Variable:
        """Give a name an unknown value, which for an update is computed from the one that it had."""
        if is_update:
            self.refuse(statement, name, self.own_matrices(name), cause)
        else:
            self.pending.warn(statement, self.own_matrices(name), f"replaces the matrix, and is not followed: {cause}")
        return self.bind(statement, name, Unknown(f"{statement.quoted} is not understood ({cause})"))

    def change(self, statement: Statement, changed: set[Variable], cause: object) -> None:
        self.changes += len(changed)
        self.forget(statement, changed)
        for variable in sorted(changed, key=lambda variable: variable.name):
            self.refuse(statement, variable.name, variable.matrices, cause)
            self.pending.warn(statement, (x for x in variable.sources if x.record), f"may change a copy: {cause}")
            variable.matrices = []

    def declares(self, statement: Statement, code: str) -> bool:
        """Follow a statement if it imports, declares or removes names."""
        if match := re.fullmatch(r"(?:from +(\S+) +)?import\b([^=]*)", code):
            for module, alias in re.findall(r"([\w.]+|\*)(?: +as +(\w+))?", match[2]):
                is_known, name = _LIBRARIES.match(match[1] or module), alias or module
                hidden = [x for x in self.table if not is_known or x.lower() in FUNCTIONS or x.lower() in CONSTANTS]
                is_new = name in self.table or not is_known or (alias and match[1])
                for x in hidden if module == "*" else [name] * bool(is_new):
                    self.spoil(statement, x, False, "it is imported")
        elif match := _FORGETS.fullmatch(code):
            self.forget(statement, self.named(self.table if match[1] in ("", "all") else effects.names(match[1])))
        return bool(match or _DECLARES.fullmatch(code))

    def unread(
        self, statement: Statement, is_head: bool, cause: object, functions: Container[str], measures: Container[str]
    ) -> None:
        """Spoil all that a statement may bind or change, and warn of each matrix from which it may make another."""
        text, dialect, pending, names = statement.text, self.dialect, self.pending, self.scope.names
        code = effects.code_of(text, dialect)
        bound = list(effects.bindings(code, dialect))
        rest = re.sub(r"^[\w\[\](), ]+?(?::=|<-|=(?!=))", "", code) if bound else code
        if appends := effects.APPENDS.fullmatch(code):
            bound, rest = [*bound, (appends[1] or appends[3], False)], appends[2] or appends[4]
        bound += [("return", True)] * bool(self.calls and re.search(r"\b(?:return|yield)\b", code))
        is_inert = not bound and (is_head or effects.is_inert(code, dialect))
        is_foreign = effects.unknown_calls(rest, dialect, functions)
        exposed = self.named(sorted(set(effects.names(rest)) if is_foreign else effects.exposed(rest, measures)))
        shared = {x for variable in exposed if not values.is_scalar(names[variable.name]) for x in variable.shares}
        if effects.runs_text(code, dialect, names):
            self.change(statement, {x for v in self.named(re.split(r"[\W_]", text)) for x in v.shares}, cause)
            pending.warn(statement, pending.held, "runs other code, which may change the matrix")
            self.forget(statement, self.table.values())
        # A call whose value is not used is there for what it changes.
        if effects.changes_arguments(code, dialect) or (is_foreign and not bound and not is_inert):
            self.change(statement, shared, cause)
        elif is_foreign:
            self.forget(statement, (x for x in shared if isinstance(names.get(x.name), Items) and not x.matrices))
        # These names get no matrix, but what is later made from them is still traced to its source.
        only_passes: object = is_head and re.match(r"(?:(?:par)?for|with)\b(?!.*\bin *\[.*[-.(*])", code)
        if is_head and not only_passes:
            block = next(iter(self.conditions(statement)), statement)
            self.tested.setdefault(block, set()).update(*(variable.sources for variable in exposed))
        only_passes = only_passes or (bound and all(x[1] for x in bound) and effects.gives_no_matrix(rest, dialect))
        is_power = re.search(r"(?i)exp\b|cis|\^|\*\*", code)
        for variable in exposed:
            exponents = [x for x in variable.matrices if x.is_open and x.record]
            is_of_exponents = any(x.is_open and x.record for x in variable.sources)
            if exponents and bound and not (only_passes or self.calls or dialect == FOREIGN):
                pending.withdraw(statement, exponents)
                pending.refuse(statement, [variable.name], f"computes from a table in a way not followed: {cause}")
            elif is_foreign or not (is_inert or only_passes) or (is_power and is_of_exponents):
                touched = {x for other in shared if is_foreign for x in other.matrices}
                touched.update(variable.matrices or variable.sources)
                pending.warn(statement, touched, f"uses the matrix, which is read as written; {cause}")
        counts = Counter(effects.names(code))
        for name, is_whole in dict.fromkeys(bound):
            if is_whole or name not in self.table:
                self.spoil(statement, name, counts[name] > 1, cause)
            elif appends and not values.is_table(names[name]):
                self.forget(statement, self.table[name].shares)
            else:
                self.change(statement, set(self.table[name].shares), cause)
            self.table[name].sources.update(*(variable.sources for variable in exposed))
            self.share(self.table[name], exposed)
        is_elided = str(cause) == values.ELIDED and re.search(r"\[\s*\[|\d\s*,?\s*\.\.\.,?\s+-?\d", text)
        if holds_matrix(text) or is_elided or _FLAT_MATRIX.match(text[:1000] + text[-1000:] * (len(text) > 1000)):
            pending.refuse(statement, [name for name, _ in bound], f"writes out a matrix, but {cause}")
