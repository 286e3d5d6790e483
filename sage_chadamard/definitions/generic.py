"""The automorphisms that all members of a family share."""

from __future__ import annotations

import random
from contextlib import suppress
from typing import NamedTuple

from ..core.pivot_search import GroupData, Transporter, Unsettled, search
from ..equivalence import certificates, routes
from ..model import accuracy
from ..model.evidence import PROVED, Evidence
from ..model.matrix_data import MatrixData
from ..support.errors import AmbiguousToleranceError
from .families import WITNESS_ERROR, FamilyDefinition, drawn

SAMPLES = 6
_CANDIDATES = 8


class Generic(NamedTuple):
    """The group that all members of a family share, a member that has just this group, and what that rests on."""

    member: MatrixData
    found: GroupData
    evidence: Evidence


def generic_group(family: FamilyDefinition, source: random.Random, title: str) -> Generic:
    """Return the automorphisms that all members share: proved if the family can prove them, and otherwise sampled.

    The group of a true member contains the generic one, and so does that of a witness at a wide enough tolerance.
    """
    for _ in range(_CANDIDATES):
        if (member := drawn(lambda: family.witness(source), title)) is not None:
            with suppress(Unsettled):
                found = search(member.phases.numerical_pivots(16 * WITNESS_ERROR))
                if all(map(family.holds, found.generators)):
                    return Generic(member, found, PROVED)

    def sample() -> MatrixData:
        return accuracy.estimate(drawn(lambda: family.member(*family.draw(source)), title))

    candidates = []
    for _ in range(_CANDIDATES):
        with suppress(AmbiguousToleranceError):
            member = sample()
            candidates.append(Generic(member, routes.group(member, False)[0], Evidence(member.phases.precision)))
    samples = [sample() for _ in range(SAMPLES)]
    for candidate in sorted(candidates, key=lambda candidate: candidate.found.order):
        if all(_has_automorphisms(member, candidate.found) for member in samples):
            return candidate
    raise ValueError(
        f"no sampled member of {title} has only automorphisms that the others share; "
        "if the family has several branches, define each as a family of its own"
    )


def _has_automorphisms(member: MatrixData, group: GroupData) -> bool:
    maps = (Transporter(generator, group.pivot, 0.0) for generator in group.generators)
    evidence = Evidence(member.phases.precision)
    pairs = (certificates.monomial_pair(member, member, found) for found in maps)
    return all(certificates.holds(member, member, *pair, evidence) for pair in pairs)
