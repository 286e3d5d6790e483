"""Looking a matrix up among the known matrices, lists and families."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..answers.canonical import canonical_key
from ..answers.certificates import Certificate, target_of
from ..answers.comparison import compare
from ..answers.judging import examined
from ..answers.operations import IDENTITY, applied, operations
from ..answers.subject import Subject
from ..core.progress import Progress
from ..definitions import classified, known, stored
from .membership import MEMBER, UNDECIDED, Question


class Match(NamedTuple):
    name: str
    subject: Subject
    certificate: Certificate
    status: str | None
    reference: str | None
    number: int | None = None
    parameters: tuple[Any, ...] | None = None


class Searched(NamedTuple):
    """The names of what a matrix was compared with."""

    matrices: list[str]
    lists: list[str]
    families: list[str]


def _of_order(kind: str, n: int) -> list[str]:
    entries = (stored.index()[name] for name in known.names(kind))
    return [entry.name for entry in entries if entry.n == n and not entry.repeats]


def _lists(subject: Subject) -> list[tuple[int, int]]:
    roots = subject.phases.butson
    return [(n, q) for n, q in classified.shipped() if n == subject.phases.n and roots and q % roots.q == 0]


def searched(subject: Subject, families: bool) -> Searched:
    subject = examined(subject)
    n, q = subject.phases.n, subject.phases.butson and subject.phases.butson.q
    general = [f"F{n}"] * (q == n) + [f"H{n}"] * (q == 2 < n and not n & (n - 1))
    singles = list(dict.fromkeys(_of_order("matrix", n) + general))
    return Searched(singles, [f"BH({n},{q})" for n, q in _lists(subject)], _of_order("family", n) * families)


@cache
def _numbers_by_key(n: int, q: int) -> dict[str, int]:
    return {canonical_key(subject, "monomial"): k for k, subject in enumerate(classified.classes(n, q), 1)}


def _candidates(subject: Subject) -> Iterator[tuple[str, Subject, tuple[str | None, str | None], int | None]]:
    for name in searched(subject, False).matrices:
        other = known.matrix(name, subject.phases.n)
        # Moments move no more than the Haagerup products do, whatever the operation.
        reach = 4 * subject.phases.precision.coarser(other.phases.precision).ceiling + 1e-11
        if np.abs(subject.moments() - other.moments()).max() <= reach:
            yield name, other, known.credit(name), None
    for n, q in _lists(subject):
        keys = (canonical_key(applied(operation, subject), "monomial") for operation in operations("act", subject))
        for number in dict.fromkeys(_numbers_by_key(n, q)[key] for key in keys):
            yield (
                classified.name(n, q, number),
                classified.classes(n, q)[number - 1],
                (classified.NUMBERING, None),
                number,
            )


def single_matches(subject: Subject) -> list[Match]:
    subject, found = examined(subject), []
    for name, other, credit, number in _candidates(subject):
        if certificate := compare(subject, other, "act").certificate:
            found.append(Match(name, other, certificate, *credit, number))
    return sorted(found, key=lambda match: match.certificate.operation != IDENTITY)


def family_matches(subject: Subject) -> tuple[list[Match], list[str]]:
    """Return the families that hold the matrix up to conjugation and transposition, and those left undecided."""
    found, undecided = [], []
    question = Question(subject, "act")
    names = _of_order("family", subject.phases.n)
    with Progress("testing families", len(names)) as progress:
        for done, name in enumerate(names):
            progress.reach(done)
            result = question.membership(known.family(name))
            if result.status == MEMBER and (certificate := result.certificate) is not None:
                member = target_of(certificate)
                found.append(Match(name, member, certificate, *known.credit(name), None, result.parameters))
            undecided += [name] * (result.status == UNDECIDED)
    return sorted(found, key=lambda match: match.certificate.operation != IDENTITY), undecided
