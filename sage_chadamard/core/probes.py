"""Pivots of a real matrix with a large group, such as Paley's, told apart without the whole profile of any row.

A *probe* of a pivot fixes one more row, and refines by the signed quadruples that hold both rows, which are n times
fewer than those of a row. The trace that it leaves is an invariant of that row, and so a signature. Fixing further
vertices then gives a labelling. Two labellings with one trace may give an automorphism, which is checked, and which
carries signatures to rows that were never probed. So a large group needs few probes. Where many are needed, the attempt
is given up.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..kernels._kernels import Dephased
from ..support.progress import tick
from .descent import Descent
from .quadruples import Quadruples

if TYPE_CHECKING:
    from .pivot_search import Pivots

# Below this order the profile of a row costs less than the probes.
LEAST_ORDER = 64
# Probes allowed at the start, and for each map that they find.
_CREDIT, _REWARD = 16, 4


class Unrewarding(Exception):
    """Probes do not settle this matrix. That says nothing about its group."""


class _Findings(NamedTuple):
    """Of one pivot: the signature of each row, and the first labelling that had each trace."""

    signatures: dict[int, int]
    labellings: dict[int, list[int]]


class ProbedPivots:
    """Pivots to be compared with the reference of ``model``, which may be this matrix itself."""

    def __init__(self, pivots: Pivots, quadruples: Quadruples, model: ProbedPivots | None = None) -> None:
        self.n, self.slack, self.tolerance = pivots.n, pivots.slack, pivots.tolerance
        self.least_key, self.precedes = pivots.least_key, pivots.precedes
        self.columns_with_key = pivots.columns_with_key
        self._pivots, self._quadruples, self._model, self._credit = pivots, quadruples, model, _CREDIT
        self._reference = _Findings({}, {})

    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased | None:
        dephased = self._pivots.dephased(row, column, like)
        assert dephased is not None
        found = self._findings(dephased, like)
        if found is None:
            return None
        dephased.sharpen(np.array([found.signatures[row] for row in range(self.n)], dtype=np.uint64), 0)
        if like is None:
            # With these signatures alone, nauty could take very long.
            if not Descent(dephased).is_complete:
                raise Unrewarding
            self._reference = found
        return dephased

    def _findings(self, dephased: Dephased, like: Dephased | None) -> _Findings | None:
        """Find the signature of every row, or return ``None`` at one that the reference ``like`` lacks."""
        own, reference = _Findings({dephased.row: 0}, {}), (self._model or self)._reference
        generators: list[list[int]] = []
        hashes = self._quadruples.with_pivot(dephased.row, dephased.column)
        for row in range(self.n):
            if row in own.signatures:
                continue
            own.signatures[row], trace, labelling = self._probe(dephased, hashes(row))
            if like is not None:
                if own.signatures[row] not in reference.signatures.values():
                    return None
                if found := self._map(like, reference.labellings.get(trace), dephased, labelling):
                    carried = {found[source]: signature for source, signature in reference.signatures.items()}
                    return _Findings(carried, {})
            if found := self._map(dephased, own.labellings.get(trace), dephased, labelling):
                generators.append(found)
            own.labellings.setdefault(trace, labelling)
            _spread(own.signatures, list(own.signatures) if found else [row], generators)
        return own

    def _probe(self, dephased: Dephased, hashes: np.ndarray) -> tuple[int, int, list[int]]:
        """Return the signature, and a labelling after its trace. The partition is left as it was."""
        if not self._credit:
            raise Unrewarding
        self._credit -= 1
        start = dephased.partition()
        dephased.sharpen(hashes, 0)
        signature = dephased.trace
        while cell := dephased.largest_cell():
            dephased.fix(cell[0])
            tick()
        result = signature, dephased.trace, dephased.refined_order()
        dephased.restore(start)
        return result

    def _map(self, source: Dephased, known: list[int] | None, target: Dephased, image: list[int]) -> list[int] | None:
        found = source.map_to(known, target, image) if known else None
        self._credit += _REWARD if found else 0
        return found


def _spread(signatures: dict[int, int], fresh: list[int], generators: list[list[int]]) -> None:
    for row in fresh:
        for generator in generators:
            if generator[row] not in signatures:
                signatures[generator[row]] = signatures[row]
                fresh.append(generator[row])
