"""After a numerical No: how far nothing fits, and the nearest thing that does.

An error along a family of Hadamard matrices leaves no residual, so no estimate can see it. The near miss covers that
case. It comes from asking the same question at wider tolerances, which is done only when it is read or shown.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeVar

from ..core.constants import FINEST, NEAR, WIDEST_RADIUS
from ..model.accuracy import estimate
from ..model.decision import coarsest
from ..model.evidence import Result, evidence_of, surrounded
from ..model.matrix_data import MatrixData
from ..support.display import spelled, two_digits
from ..support.errors import AmbiguousToleranceError
from ..support.saving import saved
from .certificates import Certificate, at_its_distance

D = TypeVar("D", bound="Decision")


@saved("near miss")
class NearMiss(NamedTuple):
    """A matrix K that H is not equivalent to at its tolerance, but is within ``distance`` of, in radians.

    The ``certificate`` holds to that distance. For a family, K is the member at ``parameters``. After a look-up, it
    has the ``name`` of the matrix or the family.
    """

    distance: float
    certificate: Certificate
    parameters: tuple[Any, ...] | None = None
    name: str | None = None

    def __repr__(self) -> str:
        what = self.name or ("the other matrix" if self.parameters is None else "the member at ")
        what += "" if self.parameters is None else f"({spelled(self.parameters)})"
        image = "" if self.certificate.operation == (1, False) else f"the {self.certificate.operation!r} of "
        return f"within {two_digits(self.distance, up=True):.1e} of {image}{what}"


@saved("surroundings")
class Surroundings(NamedTuple):
    """The margin of a No, and its near misses with the nearest first."""

    margin: float | None
    near: list[NearMiss]

    def __str__(self) -> str:
        margin = f"nothing fits within {self.margin:.1e}" if self.margin else ""
        near = f"it is {', and '.join(map(repr, self.near))}" if self.near else ""
        return ", but ".join(filter(None, [margin, near]))


class Decision(Result):
    """A Yes or a No. After a numerical No it has a ``margin``, and perhaps a ``nearest``."""

    certificate: Certificate | None

    @property
    def margin(self) -> float | None:
        """After a numerical No, a distance in radians within which nothing fits. Otherwise ``None``."""
        if self._nearby is not None:
            return self._nearby.margin
        # Earlier releases saved no margin.
        return self._evidence.precision.least_margin if self._is_no() and self._evidence.precision else None

    @property
    def nearest(self) -> NearMiss | None:
        """Unless the answer is Yes or proved, the nearest fit that was found within about 1e-4, or ``None``."""
        return self._nearby.near[0] if self._nearby and self._nearby.near else None

    def _is_no(self) -> bool:
        return self.certificate is None


def widest(*matrices: MatrixData) -> float:
    """Return the tolerance at which near misses are first looked for."""
    return max(NEAR, min(2 * coarsest([*map(estimate, matrices)]).ceiling, WIDEST_RADIUS))


def with_near_misses(answer: D, ask: Callable[[float], Decision], *matrices: MatrixData) -> D:
    """Let an answer about these matrices look further, unless it is a Yes or proved. ``ask`` takes a tolerance."""
    if answer.certificate is not None or answer.proved:
        return answer
    return surrounded(answer, partial(_surroundings, ask, answer._is_no(), evidence_of(answer).precision, matrices))


def _surroundings(ask: Callable[[float], Decision], is_no: bool, precision: Any, matrices: Any) -> Surroundings:
    """Narrow the tolerance until the answer is No, since a search returns its first fit and not its nearest.

    If the first answer, at this ``precision``, was not a No but undecided, there is no margin.
    """
    width, near = widest(*matrices), list[NearMiss]()
    while width > max(precision.tolerance, FINEST / 10):
        try:
            if not (result := ask(width)):
                return Surroundings(two_digits(width, up=False) if is_no else None, near)
        except AmbiguousToleranceError:
            if not is_no:
                break
            width /= 3
            continue
        assert result.certificate is not None
        miss = NearMiss(*at_its_distance(result.certificate), getattr(result, "parameters", None))
        near = [min(*near, miss, key=lambda found: found.distance) if near else miss]
        width = min(width, miss.distance) / 2
    return Surroundings(two_digits(precision.least_margin, up=False) if is_no else None, near)
