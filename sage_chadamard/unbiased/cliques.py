"""From vectors to bases, and from bases to sets. Both are cliques: of orthogonal vectors, and of unbiased bases."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..numerics import equations
from ..numerics.newton import gauss_newton
from ..support.progress import tick
from .cover import ROUNDING, Enclosures
from .solutions import as_vectors, damped_step, linearised, nearest

Graph = list[int]
"""For each vertex, the bits of its neighbours."""

# A singular solution is placed well within this, so it is the overlap below which two vectors may be orthogonal.
_ROUGHLY = 5e-3
_MOST_BASES, _MOST_ENCLOSURES = 2000, 4000


def _bits(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def cliques(graph: Graph, size: int, allowed: int = -1) -> Iterator[tuple[int, ...]]:
    """Yield each set of so many vertices, among the ``allowed`` bits, that are all joined to one another."""
    if size == 0:
        yield ()
        return
    tick()
    allowed &= (1 << len(graph)) - 1
    while allowed.bit_count() >= size:
        vertex = (allowed & -allowed).bit_length() - 1
        allowed &= allowed - 1
        yield from ((vertex, *rest) for rest in cliques(graph, size - 1, allowed & graph[vertex]))


def _largest_clique(graph: Graph, most: int) -> tuple[int, ...]:
    largest: tuple[int, ...] = ()
    while len(largest) < most and (larger := next(cliques(graph, len(largest) + 1), None)):
        largest = larger
    return largest


def upper_bound(boxes: Enclosures, n: int) -> int:
    """Bound the size of a set that holds I and H, by joining two boxes unless their vectors cannot be so related.

    The overlap of vectors in two boxes differs from that of the centres by at most the sum of all the half-widths.
    """
    reach = boxes.widths + ROUNDING
    # Two vectors of a set must not fit in one box.
    if len(reach) > _MOST_ENCLOSURES or 2 * reach.max(initial=0) >= n - math.sqrt(n):
        return n + 1
    vectors, slack = as_vectors(boxes.centres), reach[:, None] + reach
    overlaps = np.abs(vectors.conj() @ vectors.T)
    bases = np.array([*islice(cliques([*map(_bits, overlaps <= slack)], n), _MOST_BASES + 1)])
    if len(bases) > _MOST_BASES:
        return n + 1
    may_be_unbiased = np.abs(overlaps - math.sqrt(n)) <= slack
    graph = [_bits(may_be_unbiased[basis].all(axis=0)[bases].all(axis=1)) for basis in bases]
    return 2 + len(_largest_clique(graph, n - 1))


def bases_among(unit: np.ndarray, angles: np.ndarray, error: float) -> Iterator[np.ndarray]:
    """Yield the angles of each n solutions that are orthogonal to this ``error``, once they are polished together."""
    n, vectors = len(unit), as_vectors(angles)
    graph = [_bits(np.abs(vectors @ vector.conj()) < _ROUGHLY + error) for vector in vectors]

    def together(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        errors, slopes = linearised(unit, own := point.reshape(n, n - 1))
        terms = equations.terms(as_vectors(own))
        unbiased = np.einsum("ab,ajk->ajbk", np.eye(n), slopes).reshape(n * n, -1)
        orthogonal = equations.jacobian(terms).reshape(-1, n, n)[:, :, 1:].reshape(-1, n * (n - 1))
        return np.r_[errors.ravel(), equations.equations(terms.sum(axis=1))][None], np.r_[unbiased, orthogonal][None]

    for clique in cliques(graph, n):
        basis = angles[list(clique)]
        if (worst := equations.residual(as_vectors(basis))) > 1e-13 * n:
            point, worst = gauss_newton(together, damped_step, basis.reshape(1, -1), 30, 1e-13 * n)
            basis = point.reshape(n, n - 1)
        # Polishing may have led to another clique, which is then found on its own.
        if worst <= error and nearest(basis, angles)[0].tolist() == list(clique):
            yield basis


def largest_unbiased(bases: list[np.ndarray], error: float) -> tuple[int, ...]:
    """Return the places of as many of these Hadamard matrices as are unbiased to one another, to this error."""
    if not bases:
        return ()
    stack, n = np.array(bases), len(bases[0])
    biases = (np.abs(np.abs(basis.conj().T @ stack) - math.sqrt(n)).max(axis=(1, 2)) for basis in stack)
    return _largest_clique([_bits(bias <= error) for bias in biases], n - 1)
