"""Circulant and cocyclic matrices, which have a subgroup of automorphisms that is regular on the rows and the columns.

Permutations here are arrays, and ``a[b]`` applies b first.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

import numpy as np

from ..core.cosets import Cosets, elements
from ..core.dephasing import dephase
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import GroupData
from ..equivalence import routes
from ..equivalence.automorphisms import Automorphisms
from ..equivalence.certificates import Certificate
from ..equivalence.notions import IDENTITY
from ..exact.units import Undecided
from ..groups import session
from ..model import builders
from ..model.accuracy import estimate, provisional
from ..model.matrix_data import MatrixData
from ..numerics.symmetry import symmetrised
from ..numerics.tolerance_range import ambiguity
from ..support.progress import tick
from ..support.saving import saved
from . import blocks

_LARGEST_STABILISER = 1 << 20  # elements times their length
_CLOSURES = 20_000


@saved("regular subgroup", "found", "evidence", subject="_data")
class RegularSubgroup(Automorphisms):
    """Automorphisms that move the first row to each row in exactly one way, and so too the first column.

    Indexing the rows and columns by its elements makes the matrix cocyclic.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> _, R = hadamard_matrices.BH12_2().is_cocyclic(certificate=True)
        >>> R, R.verify()
        (Regular subgroup of order 12 (proved), True)
    """

    _title, _symbol = "Regular subgroup", "R"
    _meaning = "a subgroup of the automorphisms of the matrix, regular on its rows and on its columns"

    def verify(self) -> bool:
        """Check that the generators are automorphisms, and that they generate a group that is regular on both sides.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F5().is_cocyclic(certificate=True)[1].verify()
            True
        """
        n = self._data.phases.n
        group = elements(self._found.generators, 2 * n, most=n)
        return group is not None and len(set(group[:, 0])) == len(set(group[:, n])) == n and super().verify()

    def class_size(self, q: int | None = None) -> int:
        """Return the size of the matrix's class, which depends on its whole group."""
        return Automorphisms(self._data, *routes.group(self._data)).class_size(q)


class _TooLong(Exception):
    """The search is one for GAP."""


_composed = partial(np.take_along_axis, axis=1)
"""Composes two stacks of permutations row by row, and applies the second first."""


def _is_transitive(group: GroupData, n: int) -> bool:
    reached = [0, n]
    for line in reached:
        reached += {generator[line] for generator in group.generators} - set(reached)
    return len(reached) == 2 * n


def _is_small(group: GroupData, n: int) -> bool:
    return group.stabiliser_order * 2 * n <= _LARGEST_STABILISER


def _cycle(group: GroupData, n: int, time_limit: float) -> Permutation | None:
    """Return an automorphism that is an n-cycle on the rows and on the columns."""
    if not _is_transitive(group, n):
        return None
    if not _is_small(group, n):
        return session.regular_cycle(group.generators, group.order, n, time_limit)
    cosets = Cosets(group, n)
    for entry in cosets.entries_up_to_conjugacy():
        coset = cosets.coset(entry)
        points = np.tile([0, n], (len(coset), 1))
        for _ in range(n - 1):
            points = _composed(coset, points)
            alive = (points != [0, n]).all(axis=1)
            coset, points = coset[alive], points[alive]
        if len(coset):
            return coset[0].tolist()
    return None


def circulant_form(data: MatrixData, time_limit: float = math.inf) -> tuple[MatrixData, Certificate] | None:
    """Return an equivalent circulant matrix with its certificate, or ``None`` if there is none."""
    n = data.phases.n
    if (cycle := _cycle(routes.group(data)[0], n, time_limit)) is None:
        return None
    data = estimate(data)
    rows, columns = [0], [n]
    for _ in range(n - 1):
        rows, columns = [*rows, cycle[rows[-1]]], [*columns, cycle[columns[-1]]]
    columns = [v - n for v in columns]
    form = _rephased(data, data.derived("permuted", rows, columns))
    found, evidence = routes.expected(data, form, rows, columns)
    if found is None:
        raise ambiguity("whether it has a circulant form", [], data.phases.precision.tolerance)
    return form, Certificate(data, form, IDENTITY, found, evidence)


def _rephased(data: MatrixData, shifted: MatrixData) -> MatrixData:
    """Make a matrix circulant, given that shifting its rows and columns is an automorphism.

    If x is the first row of the result, the dephased second row is a multiple of x[j - 1] / x[j], whose product is 1.
    """
    n, roots = data.phases.n, shifted.phases.butson
    places = (np.arange(n) - np.arange(n)[:, None]) % n
    if roots is not None:
        second = roots.exponents[1 % n].astype(np.int64)
        exponents = (np.arange(n) * second.sum() - n * np.cumsum(second))[places]
        form = builders.of_exponents(exponents, n * roots.q, n)
        return form if data.is_exact else MatrixData(form.phases.with_precision(data.phases.precision))
    if (exact := shifted.provable()) and data.is_exact:
        with suppress(Undecided):
            return builders.of_exact(exact.then("circulant"))
    shift = [*np.roll(range(n), -1), *(n + np.roll(range(n), -1))]
    second = np.angle(dephase(symmetrised(shifted.phases.unit, [shift])[0])[1])
    row = np.exp(1j * (np.arange(n) * second.mean() - np.cumsum(second)))
    precision = data.phases.precision
    return MatrixData(Phases.recognised(row[places], precision.plus(precision) if precision.is_given else precision))


class _Backtrack:
    """Grow a semiregular group by each element that takes the pivot's row to the first row outside its orbit.

    A regular group that contains it has exactly one such element, so none is missed.
    """

    def __init__(self, group: GroupData, n: int) -> None:
        self.n, self.row, self.cosets, self.closures = n, group.pivot[0], Cosets(group, n), 0
        self._free: dict[int, np.ndarray] = {}

    def free_elements(self, row: int) -> np.ndarray:
        """Return the elements that move the pivot's row to this one, and whose cycles all have one length."""
        if row not in self._free:
            identity = np.arange(2 * self.n)
            found = [self.cosets.coset(entry) for entry in self.cosets.entries if entry[0] == row]
            candidates = power = np.concatenate(found)
            done = []
            for k in range(1, self.n + 1):
                fixed = (power == identity).sum(axis=1)
                done.append(candidates[(fixed == 2 * self.n) & (self.n % k == 0)])
                candidates, power = candidates[fixed == 0], power[fixed == 0]
                power = _composed(candidates, power)
            self._free[row] = np.concatenate(done[::-1])
        return self._free[row]

    def extended(self, generators: list[np.ndarray], group: np.ndarray) -> list[np.ndarray] | None:
        if len(group) == self.n:
            return generators
        candidates = self.free_elements(min(set(range(self.n)) - set(group[:, self.row].tolist())))
        for element in group[1:]:
            candidates = candidates[(candidates != element).all(axis=1)]
        for generator in generators:
            # These words in the candidate and a generator must move every line, or none.
            product = candidates[:, generator]
            pairs = [(product, generator[candidates]), (_composed(candidates, candidates), generator)]
            pairs += [(_composed(word, product), group[0]) for word in (product, candidates)]
            candidates = candidates[np.all([(x == y).sum(axis=1) % (2 * self.n) == 0 for x, y in pairs], axis=0)]
        for candidate in candidates:
            tick()
            self.closures += 1
            if self.closures > _CLOSURES:
                raise _TooLong
            larger = elements([*generators, candidate], 2 * self.n, most=self.n)
            if larger is None or self.n % len(larger) or (larger[1:] == larger[0]).any():
                continue
            if (found := self.extended([*generators, candidate], larger)) is not None:
                return found
        return None


def regular_generators(data: MatrixData, time_limit: float = math.inf) -> list[Permutation] | None:
    """Return generators of automorphisms that are regular on the rows and the columns, or ``None`` if none are."""
    group, n = routes.group(data)[0], data.phases.n
    if not _is_transitive(group, n):
        return None
    if group.stabiliser_order > 100 and (found := _of_factors(data, time_limit)) is not None:
        return found
    if _is_small(group, n):
        with suppress(_TooLong):
            arrays = _Backtrack(group, n).extended([], np.arange(2 * n)[None])
            return None if arrays is None else [array.tolist() for array in arrays]
    return session.regular_subgroup(group.generators, group.order, n, time_limit)


def _of_factors(data: MatrixData, time_limit: float) -> list[Permutation] | None:
    """A Kronecker product of cocyclic matrices is cocyclic. ``None`` shows nothing."""
    form = blocks.block_form(data, blocks.kronecker_layout, "whether it is a Kronecker product")
    if form is None:
        return None
    parts = [regular_generators(part, time_limit) for part in (form.outer, form.blocks[0])]
    if parts[0] is None or parts[1] is None:
        return None
    n, k, m = data.phases.n, form.outer.phases.n, form.blocks[0].phases.n
    pairs = [(g, list(range(2 * m))) for g in parts[0]] + [(list(range(2 * k)), g) for g in parts[1]]
    places = np.r_[form.certificate.rows, np.add(form.certificate.columns, n)]
    lifted = (np.r_[_in_blocks(g[:k], h[:m]), _in_blocks(g[k:], h[m:]) - m] for g, h in pairs)
    return [np.argsort(places)[element[places]].tolist() for element in lifted]


def _in_blocks(outer: list[int], inner: list[int]) -> np.ndarray:
    """Return the images of the lines of a Kronecker product, given those of the lines of its factors."""
    return np.add.outer(np.multiply(outer, len(inner)), inner).ravel()


def regular_subgroup(data: MatrixData, time_limit: float = math.inf) -> RegularSubgroup | None:
    """Return the group of ``regular_generators`` as users get it, or ``None`` if the matrix is not cocyclic."""
    data = provisional(data)
    if (generators := regular_generators(data, time_limit)) is None:
        return None
    group, evidence = routes.group(data)
    found = GroupData(data.phases.n, generators, group.pivot, 0, 1, group.deviation, None)
    return RegularSubgroup(data, found, evidence)
