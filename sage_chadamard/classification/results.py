"""What a classification returns."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..formats.documents import document, of_json
from ..formats.records import Options
from ..matrix import ComplexHadamardMatrix
from ..support.display import aligned, html_table, strength
from ..support.saving import saved

_SHOWN = 20


@saved("member")
class Member(NamedTuple):
    """Where a matrix stood: its file (empty for a Python iterable), its position there from 1, and its line."""

    source: str
    position: int
    line: int | None


@saved("class", "document")
@dataclass(eq=False, repr=False)
class EquivalenceClass:
    """A class with its ``size``, the ``order`` of its group, and its first matrix as ``representative``.

    ``tolerance`` is the widest that any member rests on, or ``None`` if the class is proved. ``key`` is the
    canonical key of a Butson class, and ``members`` is a list only if they were asked for.
    """

    number: int
    n: int
    size: int
    order: int
    tolerance: float | None
    key: str | None
    members: list[Member] | None
    _document: str

    @cached_property
    def representative(self) -> ComplexHadamardMatrix:
        return of_json(self._document, Options(max_order=self.n))

    @property
    def proved(self) -> bool:
        """Whether all members are exact Butson or certified isolated matrices, so that no tolerance is involved."""
        return self.tolerance is None

    def _strength(self) -> str:
        return strength(self.tolerance)

    def __repr__(self) -> str:
        return f"Class {self.number}: order {self.n}, size {self.size}, |Aut| = {self.order} ({self._strength()})"


@saved("classification")
class Classification(tuple[EquivalenceClass, ...]):
    """The classes in order of first appearance. ``errors`` lists the matrices that were passed over, and why."""

    errors: list[Exception]

    def _summary(self) -> str:
        skipped = f", {len(self.errors)} passed over" if self.errors else ""
        return f"{len(self)} class{'es' * (len(self) != 1)} of {sum(c.size for c in self)} matrices{skipped}"

    def _cells(self) -> list[list[str]]:
        lines = [[str(c.number), str(c.n), str(c.size), str(c.order), c._strength()] for c in self[:_SHOWN]]
        return [["Class", "n", "Size", "|Aut|", "Result"], *lines, *[["..."] * 5] * (len(self) > _SHOWN)]

    def __repr__(self) -> str:
        return f"{self._summary()}\n{aligned(self._cells())}"

    def _repr_html_(self) -> str:
        return f"<p>{self._summary()}</p>\n{html_table(self._cells())}"


def classification(classes: Iterable[EquivalenceClass], errors: list[Exception]) -> Classification:
    """Return the classes as users get them, with the errors of the matrices that were passed over."""
    result = Classification(classes)
    result.errors = errors
    return result


def represented(found: EquivalenceClass, matrix: ComplexHadamardMatrix) -> EquivalenceClass:
    """Return the class with another of its members as the representative."""
    return replace(found, _document=json.dumps(document(matrix)))


def document_of(found: EquivalenceClass) -> str:
    """Return the JSON of the representative, as the store holds it."""
    return found._document
