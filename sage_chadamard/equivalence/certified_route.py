"""Proved answers on matrices that are known to exist, and whose entries are known only as doubles.

The search in doubles can only merge values, so its No is a proof here as it is on exact entries. A map that it finds
is true if either matrix is isolated, since the other is then a Hadamard matrix too near to differ from it; or if one is
rigid under symmetries that the other has too; or if it is a symmetry that the proof imposed.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..core.dephasing import dephase
from ..core.graph import Permutation
from ..core.pivot_search import GroupData, Transporter, Unsettled, search, transporter
from ..exact import proofs
from ..exact.units import Undecided
from ..groups.permutations import as_pair
from ..lemmas import criteria
from ..model.existence_bounds import LEAST_ISOLATION, Guarantee, Move
from ..model.matrix_data import MatrixData

# Isolation was proved at one pivot, and moving the pivot can lose a factor of 4.
_NEAR = LEAST_ISOLATION / 10
# Above this order, trying isolation can take longer than building a small field.
_LARGEST_SPARING = 24


def applies(*matrices: MatrixData) -> bool:
    """Say whether all are true Hadamard matrices, and one of them by an existence proof."""
    return any(s.guarantee for s in matrices) and all(s.guarantee or s.is_exact for s in matrices)


def _is_same_point(mine: Guarantee | None, theirs: Guarantee | None, rows: list[int], columns: list[int]) -> bool:
    """Say whether the symmetries that one proof imposed make the second matrix, permuted, a rephasing of the first."""
    if not (mine and theirs and mine.torus and theirs.torus and mine.origin == theirs.origin):
        return False
    return mine.torus.is_rephasing_of(theirs.torus.permuted(rows, columns))


def _has_move(data: MatrixData, move: Move) -> bool:
    image = data.image(-1 if move.conjugates else 1, move.transposes)
    if data.is_exact and (mine := data.provable()) and image.exact:
        with suppress(Undecided):
            return proofs.maps_to(mine, image.exact, [*move.rows, *(data.phases.n + j for j in move.columns)])
    return _is_same_point(data.guarantee, image.guarantee, move.rows, move.columns)


def _is_alone(data: MatrixData, near: MatrixData) -> bool:
    """Say whether a true matrix that is very near to the matrix must be a rephasing of it."""
    if (guarantee := data.guarantee) is None:
        return False
    moves = guarantee.rigid_under
    return guarantee.isolated or (bool(moves) and all(_has_move(near, move) for move in moves))


def maps_to(source: MatrixData, target: MatrixData, permutation: Permutation) -> bool:
    """Say whether the guarantees prove that ``target``, once permuted, is a rephasing of ``source``."""
    rows, columns = as_pair(permutation)
    if _is_same_point(source.guarantee, target.guarantee, rows, columns):
        return True
    image = target.derived("permuted", rows, columns)
    is_near = applies(source, target) and np.abs(dephase(source.phases.unit / image.phases.unit) - 1).max() <= _NEAR
    return bool(is_near) and (_is_alone(source, image) or _is_alone(image, source))


def spares_field(source: MatrixData, target: MatrixData, permutations: list[Permutation]) -> bool:
    """Say whether isolation proves these maps between exact matrices, where otherwise a number field would be built."""
    if not (source.is_exact and target.is_exact and any(s.exact and s.exact.lacks_field() for s in (source, target))):
        return False
    if source.is_isolated is None:
        source.is_isolated = source.phases.n <= _LARGEST_SPARING and criteria.is_isolated(source.phases.unit)
    return source.is_isolated and all(maps_to(source.guaranteed(Guarantee(True)), target, g) for g in permutations)


def group(data: MatrixData) -> GroupData:
    """Return the group, or raise ``Undecided``."""
    with suppress(Unsettled):
        found = search(data.phases.rounded_pivots())
        if all(maps_to(data, data, generator) for generator in found.generators):
            return found
    raise Undecided


def equivalence(source: MatrixData, target: MatrixData) -> Transporter | None:
    """Return a true map or a proved ``None``, or raise ``Undecided``."""

    def automorphisms() -> list[Permutation]:
        with suppress(Undecided):
            return group(target).generators
        return []

    with suppress(Unsettled):
        found = transporter(source.phases.rounded_pivots(), target.phases.rounded_pivots(), automorphisms)
        if found is None or maps_to(source, target, found.permutation):
            return found
    raise Undecided
