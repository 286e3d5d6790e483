"""The matrices that a script has made so far. They are held back, since a later line may replace or spoil them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ..records import Record
from .statements import PRIME, STREAMED, Statement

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
