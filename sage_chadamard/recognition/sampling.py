"""Looking for a member of a family that is only a function. Failing to find one shows nothing."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ..core.phases import Phases
from ..core.pivot_search import Unsettled, transporter
from ..definitions.families import Family, misfit, solved
from ..groups.permutations import as_pair
from ..invariants.haagerup import moments
from ..model.matrix_data import Subject
from ..support.progress import tick
from .fits import Candidate

_DRAWS, _STARTS = 200, 16
# Moments are stationary at symmetric members, where they give the parameters to half the digits.
_LOOSE = 2e-3


def guesses(family: Family, candidate: Candidate) -> Iterator[Sequence[float]]:
    """Match the Haagerup moments from the best random starts, and then the entries themselves."""
    wanted, source = moments(candidate.unit), random.Random(0)

    def member(point: np.ndarray) -> Subject:
        return family.member(*point.tolist())

    def error(point: np.ndarray) -> np.ndarray:
        tick()
        try:
            return moments(member(point).phases.unit) - wanted
        except ValueError:
            return np.full(len(wanted), np.inf)

    starts = [np.array(family.draw(source)) for _ in range(_DRAWS)]
    target = Phases(candidate.unit, candidate.subject.phases.precision, None).numerical_pivots(
        _LOOSE + 4 * candidate.noise
    )
    for start in sorted(starts, key=lambda start: np.abs(error(start)).max())[:_STARTS]:
        with np.errstate(invalid="ignore"), suppress(Unsettled, ValueError):
            point = solved(error, start, accepted=1e-8 + 4 * candidate.noise)
            if point is None or not (
                found := transporter(member(point).phases.numerical_pivots(target.cheap.tolerance), target, list)
            ):
                continue
            unit = candidate.unit[np.ix_(*as_pair(found.permutation))]
            polished = solved(lambda point, unit=unit: misfit(member(point).phases.unit, unit), point, accepted=1)  # type: ignore[misc]
            yield (point if polished is None else polished).tolist()
