"""The matrices that a script has made so far. They are held back, since a later line may replace or spoil them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ..records import Record
from .statements import STREAMED, Statement

_HELD_MATRICES = 16
_ADVICE = "; running the script and saving the matrix always works"


@dataclass(eq=False)
class Held:
    """``owners`` counts the names that have it, and ``is_open`` says that its numbers may be exponents or parts."""

    record: Record | None
    labels: set[str]
    size: int = 0
    table: Any = None
    is_open: bool = False
    owners: int = 0
    warning: tuple[int, str] | None = None
    released: bool = False


@dataclass(eq=False)
class Variable:
    """One binding of a name: its matrices, all that it was computed from, and the bindings that may be the same object.

    Its value is unknown once it has a ``fault``, and outside the blocks that it was made ``within``.
    """

    name: str
    within: tuple[Statement, ...] = ()
    matrices: list[Held] = field(default_factory=list)
    sources: set[Held] = field(default_factory=set)
    shares: set[Variable] = field(default_factory=set)
    fault: str | None = None

    def share(self, others: Iterable[Variable]) -> None:
        for other in others:
            small, large = sorted((self.shares, other.shares), key=len)
            large |= small | {self, other}
            for member in (*small, self, other):
                member.shares = large


def quoted(statement: Statement) -> str:
    return repr(statement.source[:100] + "..." * (len(statement.source) > 100))


class Ledger:
    def __init__(self, wanted: str | None) -> None:
        self.wanted = None if wanted == "*" else wanted
        self.held: deque[Held] = deque()
        self.size = self.count = 0
        self.spared: set[Held] = set()
        self.last_refusal: object = None

    def hold(self, held: Held) -> Held:
        self.held.append(held)
        self.size, self.count = self.size + held.size, self.count + 1
        return held

    def refuse(self, statement: Statement, names: Iterable[str], cause: str) -> None:
        text = f"{quoted(statement)} {cause}{_ADVICE}"
        if (refusal := (statement.line, text)) != self.last_refusal:
            self.hold(Held(Record("error", text, statement.line), set(), table=refusal))
        self.last_refusal = refusal
        self.held[-1].labels.update(names) if self.held else None

    def warn(self, statement: Statement, matrices: Iterable[Held], cause: str) -> None:
        """A warning about matrices that have given way to others goes to those."""
        matrices = set(matrices) - self.spared
        if any(held.released for held in matrices):
            self.refuse(statement, (), f"{cause}, but that matrix is too far back and was read without it")
        if not any(held.record or held.released for held in matrices) and any(held.labels for held in matrices):
            matrices.update(self.held)
        for held in matrices:
            held.warning = held.warning or (statement.line, f"{quoted(statement)} {cause}{_ADVICE}")

    def withdraw(self, statement: Statement, matrices: Iterable[Held]) -> None:
        for held in set(matrices) - self.spared:
            if held.released:
                self.refuse(statement, held.labels, "replaces a matrix that is too far back, and was read already")
            held.record = None

    def released(self, everything: bool = False) -> Iterator[Record]:
        while self.held and (everything or (len(self.held) > _HELD_MATRICES and self.size > STREAMED // 2)):
            held = self.held.popleft()
            record, self.size = held.record, self.size - held.size
            held.record, held.table, held.released = None, None, record is not None
            if record and (
                self.wanted is None or self.wanted.replace(".", "_") in held.labels or self.wanted in held.labels
            ):
                is_warned = held.warning and record.kind == "grid"
                yield record._replace(payload=record.payload._replace(warning=held.warning)) if is_warned else record
