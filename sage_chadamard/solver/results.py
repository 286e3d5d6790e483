"""What a numerical search returns, and its report."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from ..classification.results import Classification, EquivalenceClass
from ..support.display import aligned, strength
from ..support.errors import AmbiguousToleranceError, LimitError
from ..support.progress import Progress
from ..support.saving import saved

# More classes than this with one group order and one defect share a line.
_LISTED = 4
_TOTALS = "n", "seed", "starts", "converged", "interrupted"


class Line(NamedTuple):
    """Classes with one group order and one defect. ``name`` is the catalogue's for the first, which is hit most."""

    classes: list[EquivalenceClass]
    defect: int | None
    name: str | None


def _defect(found: EquivalenceClass) -> int | None:
    with suppress(AmbiguousToleranceError, LimitError):
        return int(found.representative.defect(prove=False))
    return None


def _name(found: EquivalenceClass, defect: int | None) -> str | None:
    matches = found.representative.identify(families=False)
    if not matches and defect != 0:
        matches = found.representative.identify()
    if matches:
        return f"{'in ' * (matches[0].parameters is not None)}{matches[0].name}"
    return f"undecided: {', '.join(matches.undecided)}" if matches.undecided else None


@saved("findings")
class Findings(Classification):
    """The classes that a search hit, by falling group order and then by how often. It proves nothing absent.

    Of its ``starts``, so many ``converged``. ``seed`` repeats it, and ``interrupted`` says that Ctrl-C ended it.
    ``errors`` lists any solutions that were too ambiguous to sort.
    """

    n: int
    seed: int
    starts: int
    converged: int
    interrupted: bool

    @cached_property
    def _lines(self) -> list[Line]:
        alike: dict[tuple[int, int | None], list[EquivalenceClass]] = {}
        with Progress("finding defects and names", len(self)) as progress:
            for found in self:
                alike.setdefault((found.order, _defect(found)), []).append(found)
                progress.reach(found.number)
            return [
                Line(part, defect, _name(part[0], defect))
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

    def _cells(self) -> list[list[str]]:
        cells = [["Class", "|Aut|", "Defect", "Hits", "Catalogue"]]
        for (first, *others), defect, name in self._lines:
            numbers = f"{first.number}" + f" and {len(others)} more" * bool(others)
            hits, name = first.size + sum(found.size for found in others), name or "not found"
            cells.append([numbers, str(first.order), str(defect).replace("None", "?"), str(hits), name])
            cells[-1][-1] += " (the first)" * bool(others)
        return cells

    def __repr__(self) -> str:
        return self._summary() + (f"\n{aligned(self._cells())}" if self else "")


def findings(classes: list[EquivalenceClass], **attributes: Any) -> Findings:
    """Return the classes sorted and numbered as users get them, with the totals and the ``errors``."""
    result = Findings(sorted(classes, key=lambda found: (-found.order, -found.size)))
    for number, found in enumerate(result, 1):
        found.number = number
    vars(result).update(attributes)
    return result


def report_fields(result: Findings) -> dict[str, Any]:
    """Return the totals, and the lines of the report, as plain data."""
    rows = (([found.number for found in classes], classes[0].order, *rest) for classes, *rest in result._lines)
    lines = [dict(zip(("classes", "order", "defect", "name"), row)) for row in rows]
    return {name: getattr(result, name) for name in _TOTALS} | {"classes": len(result), "report": lines}
