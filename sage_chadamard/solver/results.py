"""What a numerical search returns, and its report."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from time import monotonic
from typing import Any, NamedTuple

from ..classification.results import Classification, EquivalenceClass, defect_of, matches_of
from ..recognition.lookup import Identifications, short_name
from ..support.display import aligned, strength
from ..support.progress import Progress, time_limit
from ..support.saving import saved

# More classes than this with one group order and one defect share a line.
_LISTED = 4
_MERGED = "Where classes share a line, only the one that was hit most is looked up in the catalogue."
_TOTALS = "n", "seed", "starts", "converged", "interrupted"


class Line(NamedTuple):
    """Classes with one group order and one defect, and what the catalogue has for the first, which is hit most."""

    classes: list[EquivalenceClass]
    defect: int | None
    matches: Identifications | None

    def name(self, with_operation: bool) -> str | None:
        if self.matches is None:
            return "not looked up in the time"
        if self.matches:
            return short_name(self.matches, with_operation)
        return f"undecided: {', '.join(self.matches.undecided)}" if self.matches.undecided else None


@saved("findings")
class Findings(Classification):
    """The classes that a search hit, by falling group order and then by how often. It proves nothing absent.

    Of its ``starts``, so many ``converged``. ``seed`` repeats it, and ``interrupted`` says that Ctrl-C ended it.
    ``errors`` lists any solutions that were too ambiguous to sort, and ``n`` is the order of the matrices.
    """

    n: int
    seed: int
    starts: int
    converged: int
    interrupted: bool
    _size_heading = "Hits"

    @cached_property
    def _lines(self) -> list[Line]:
        return self._lines_by(math.inf)

    def _lines_by(self, deadline: float) -> list[Line]:
        def looked_up(found: EquivalenceClass) -> Identifications | None:
            with suppress(TimeoutError), time_limit(deadline - monotonic()):
                return matches_of(found)
            return None

        alike: dict[tuple[int, int | None], list[EquivalenceClass]] = {}
        with Progress("finding defects and names", len(self)) as progress:
            for found in self:
                alike.setdefault((found.order, defect_of(found)), []).append(found)
                progress.reach(found.number)
            return [
                Line(part, defect, looked_up(part[0]))
                for (_, defect), classes in alike.items()
                for part in ([classes] if len(classes) > _LISTED else [[found] for found in classes])
            ]

    def _summary(self) -> str:
        notes = [f"{len(self.errors)} too ambiguous to sort"] * bool(self.errors) + ["interrupted"] * self.interrupted
        notes += [strength(max(found.tolerance or 0 for found in self) or None)] if self else []
        return (
            f"{len(self)} class{'es' * (len(self) != 1)} of order {self.n}: {self.converged} of {self.starts} starts "
            f"converged ({'; '.join([f'seed {self.seed}', *notes])}). A search proves nothing absent."
        )

    def _caption(self) -> str:
        return self._summary()

    def _cells(self) -> list[list[str]]:
        cells = [["Class", "|Aut|", "Defect", "Hits", "Catalogue"]]
        for line in self._lines:
            (first, *others), name = line.classes, line.name(True) or "not listed"
            label, hits = str(first.number), sum(found.size for found in line.classes)
            if others:
                label, name = f"{len(line.classes)} classes", f"class {first.number}: {name}"
            cells.append([label, str(first.order), str(line.defect).replace("None", "?"), str(hits), name])
        return cells

    def __repr__(self) -> str:
        is_merged = any(len(line.classes) > 1 for line in self._lines)
        return "\n".join([self._summary(), *[aligned(self._cells())] * bool(self), *[_MERGED] * is_merged])


def findings(classes: list[EquivalenceClass], **attributes: Any) -> Findings:
    """Return the classes sorted and numbered as users get them, with the totals and the ``errors``."""
    result = Findings(sorted(classes, key=lambda found: (-found.order, -found.size)))
    for number, found in enumerate(result, 1):
        found.number = number
    vars(result).update(attributes)
    return result


def reporter() -> Callable[[EquivalenceClass], None]:
    """Return a function that does a new class's share of the work on the report, so that little is left at the end."""
    alike = Counter[tuple[int, int | None]]()

    def prepare(found: EquivalenceClass) -> None:
        alike[kind := (found.order, defect_of(found))] += 1
        if alike[kind] <= _LISTED:
            matches_of(found)

    return prepare


def finish_report(result: Findings, seconds: float) -> None:
    """Make the lines of the report now, and leave out the names that would take longer than this to find."""
    result._lines = result._lines_by(monotonic() + seconds)


def report_fields(result: Findings) -> dict[str, Any]:
    """Return the totals, and the lines of the report, as plain data."""
    rows = (([c.number for c in x.classes], x.classes[0].order, x.defect, x.name(False)) for x in result._lines)
    lines = [dict(zip(("classes", "order", "defect", "name"), row)) for row in rows]
    return {name: getattr(result, name) for name in _TOTALS} | {"classes": len(result), "report": lines}
