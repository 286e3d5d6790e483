"""What a classification returns."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..equivalence.notions import NOTIONS_IN_WORDS
from ..formats.documents import FORMAT, VERSION, document, of_json
from ..formats.records import Options
from ..matrix import ComplexHadamardMatrix, of_data
from ..model.builders import of_checked_exponents
from ..recognition.lookup import Identifications, doubts_about, short_name
from ..support.display import aligned, html_table, latex_table, latex_text, strength
from ..support.errors import AmbiguousToleranceError, LimitError, MissingDependencyError
from ..support.progress import Progress
from ..support.saving import saved

_SHOWN = 20
_FLAGS = (
    "The flags say whether the matrix is equivalent to its conjugate, its transpose, its adjoint, a symmetric matrix "
    "and a Hermitian matrix."
)


@saved("member")
class Member(NamedTuple):
    """Where a matrix stood: the file as ``source``, its ``position`` there from 1, and its ``line``.

    For a matrix of a Python iterable, the source is empty and the line is ``None``.
    """

    source: str
    position: int
    line: int | None


class Exponents(NamedTuple):
    """A named Butson matrix that is known to be Hadamard, with a byte for each exponent. It is quicker than JSON."""

    name: str
    q: int
    table: bytes


@saved("class", document="_document")
@dataclass(eq=False, repr=False)
class EquivalenceClass:
    """A class with its ``size``, the ``order`` of its group, and its first matrix as ``representative``.

    - ``number`` is its place in the list, from 1, and ``n`` the order of its matrices.
    - ``tolerance`` is the widest that any member rests on, or ``None`` if the class is proved.
    - ``key`` is the canonical key of a Butson class, and otherwise ``None``.
    - ``members`` lists where each member stood, if that was asked for.
    - ``listed_as`` is, in an enumeration, the name of the class in a shipped list, if one holds it.
    """

    number: int
    n: int
    size: int
    order: int
    tolerance: float | None
    key: str | None
    members: list[Member] | None
    _source: str | Exponents = ""
    listed_as: str | None = None

    @cached_property
    def representative(self) -> ComplexHadamardMatrix:
        return self._matrix()

    def _matrix(self) -> ComplexHadamardMatrix:
        if isinstance(self._source, str):
            return of_json(self._document, Options(max_order=self.n))
        return of_data(of_checked_exponents(self._array(self._source), self._source.q), self._source.name)

    def _array(self, source: Exponents) -> np.ndarray:
        return np.frombuffer(source.table, np.uint8).astype(np.intc).reshape(self.n, self.n)

    @cached_property
    def _document(self) -> str:
        if isinstance(source := self._source, str):
            return source
        fields = {"format": FORMAT, "version": VERSION, "name": source.name, "n": self.n, "q": source.q}
        return json.dumps(fields | {"exponents": self._array(source).tolist()})

    @property
    def proved(self) -> bool:
        """Whether all members are exact Butson or certified isolated matrices, so that no tolerance is involved."""
        return self.tolerance is None

    @cached_property
    def _defect(self) -> int | None:
        # A copy, so that thousands of classes do not each keep the work on their matrices.
        with suppress(AmbiguousToleranceError, LimitError):
            return int(self._matrix().defect(prove=False))
        return None

    @cached_property
    def _matches(self) -> Identifications:
        matches = self.representative.identify(families=False)
        return matches if matches or self._defect == 0 else self.representative.identify()

    def _strength(self) -> str:
        return strength(self.tolerance)

    def __repr__(self) -> str:
        name = f"{self.listed_as}, " * bool(self.listed_as)
        return f"Class {self.number}: {name}order {self.n}, size {self.size}, |Aut| = {self.order} ({self._strength()})"


def defect_of(found: EquivalenceClass) -> int | None:
    """Return the defect of a class, or ``None`` if it is not settled or is out of reach."""
    return found._defect


def matches_of(found: EquivalenceClass) -> Identifications:
    """Look a class up among the single matrices, and only then, unless it is isolated, in the families."""
    return found._matches


def _paper_row(found: EquivalenceClass, doubts: list[str]) -> dict[str, tuple[str, float | None]]:
    """Return the cells of a class by their headings, each with the tolerance that it rests on.

    Any doubt about the entry that names it is added to the ``doubts``.
    """
    matrix = found.representative
    row = {"|Aut|": (str(found.order), found.tolerance), "Structure": ("", None)}
    with suppress(MissingDependencyError):
        row["Structure"] = matrix.automorphisms().structure(), None
    for heading, question in (("Flags", matrix.symmetries), ("Defect", matrix.defect)):
        row[heading] = "?", None
        with suppress(AmbiguousToleranceError, LimitError, MissingDependencyError):
            row[heading] = str(answer := question()), answer.tolerance
    row["Name"] = found.listed_as or "", None
    if not found.listed_as:
        matches = found._matches
        doubts += doubts_about(matches)
        row["Name"] = (
            short_name(matches) or "?" * bool(matches.undecided),
            matches[0].certificate.tolerance if matches else None,
        )
    return row


def _paper_notes(rows: list[dict[str, tuple[str, float | None]]]) -> list[str]:
    """Say what the flags and the marks mean, and what each column rests on."""
    alike: dict[str, list[str]] = {}
    for heading, word in (
        ("|Aut|", "groups"),
        ("Flags", "flags"),
        ("Defect", "defects"),
        ("Name", "names"),
    ):
        if any(row[heading][0] for row in rows):
            alike.setdefault(strength(max(row[heading][1] or 0 for row in rows) or None), []).append(word)
    notes = [_FLAGS, *(f"The {' and the '.join(words)} are {basis}." for basis, words in alike.items())]
    cells = [cell for row in rows for cell, _ in row.values()]
    notes += ["A question mark stands for what could not be decided."] * ("?" in cells)
    return notes + ["Numbers after # are those of sage_chadamard."] * any("#" in cell for cell in cells)


def totals(classes: int, matrices: int, errors: int) -> str:
    """Return the line that sums up a classification."""
    skipped = f", {errors} passed over" if errors else ""
    return f"{classes} class{'es' * (classes != 1)} of {matrices} matri{'x' if matrices == 1 else 'ces'}{skipped}"


@saved("classification")
class Classification(tuple[EquivalenceClass, ...]):
    """The classes ``up_to`` a notion, in order of first appearance. ``errors`` lists the matrices passed over."""

    errors: list[Exception]
    up_to: str | None = None
    _size_heading = "Size"

    def _summary(self) -> str:
        return totals(len(self), sum(c.size for c in self), len(self.errors))

    def _cells(self) -> list[list[str]]:
        lines = [[str(c.number), str(c.n), str(c.size), str(c.order), c._strength()] for c in self[:_SHOWN]]
        lines = [["Class", "n", "Size", "|Aut|", "Result"], *lines, *[["..."] * 5] * (len(self) > _SHOWN)]
        names = ["Listed as", *(c.listed_as or "" for c in self[:_SHOWN]), ""]
        return [[*line, name] for line, name in zip(lines, names)] if any(names[1:]) else lines

    def _caption(self) -> str:
        return f"{self._summary()}."

    def _latex_(self) -> str:
        """A table of all the classes, which says below it what it rests on. Without GAP it has no structures."""
        doubts: list[str] = []
        with Progress("describing the classes", len(self)) as progress:
            rows = [_paper_row(found, doubts) for found in progress.over(self)]
        if not rows:
            return latex_text(self._caption())
        columns: dict[str, list[object]] = {
            "Class": [c.number for c in self],
            "n": [c.n for c in self],
            self._size_heading: [c.size for c in self],
        }
        columns |= {heading: [row[heading][0] for row in rows] for heading in rows[0]}
        notion = [f"Classes are up to {NOTIONS_IN_WORDS[self.up_to]}."] if self.up_to else []
        # A column that is empty, or has only sizes of 1, says nothing.
        idle = [word for word, cells in columns.items() if set(cells) == {1 if word == "Size" else ""}]
        used = [[word, *map(str, cells)] for word, cells in columns.items() if word not in idle]
        return latex_table(
            [*zip(*used)], " ".join([self._caption(), *notion, *_paper_notes(rows), *dict.fromkeys(doubts)])
        )

    def __repr__(self) -> str:
        return f"{self._summary()}\n{aligned(self._cells())}"

    def _repr_html_(self) -> str:
        return html_table(self._cells(), heading=self._summary())


def classification(classes: Iterable[EquivalenceClass], errors: list[Exception], up_to: str) -> Classification:
    """Return the classes as users get them, with the errors of the matrices that were passed over."""
    result = Classification(classes)
    result.errors, result.up_to = errors, up_to
    return result


def represented(found: EquivalenceClass, matrix: ComplexHadamardMatrix) -> EquivalenceClass:
    """Return the class with another of its members as the representative."""
    return replace(found, _source=json.dumps(document(matrix)))


def document_of(found: EquivalenceClass) -> str:
    """Return the JSON of the representative, as the store holds it."""
    return found._document


def exponents_of(found: EquivalenceClass) -> Exponents:
    """Return the representative of a class that an enumeration has just made."""
    assert isinstance(found._source, Exponents)
    return found._source
