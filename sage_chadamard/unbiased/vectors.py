"""The vectors that are unbiased to the standard basis and to a Hadamard matrix. Read ``_unbiased_vectors`` first."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property
from itertools import count, islice

import numpy as np

from ..core.dephasing import dephase
from ..core.pivot_search import Transporter
from ..equivalence import refinement, routes
from ..equivalence.certificates import monomial_pair
from ..matrix import ComplexHadamardMatrix, of_data
from ..model.accuracy import estimate, inheriting
from ..model.evidence import PROVED, Evidence, Result, resting_on
from ..model.matrix_data import MatrixData, data_of
from ..support.display import strength, two_digits
from ..support.errors import AmbiguousToleranceError, NotHadamardError
from ..support.progress import Progress, time_limit
from ..support.saving import saved
from . import cliques, cover, verifier
from .sets import UnbiasedBases
from .solutions import MOST_VECTORS, Solutions, as_vectors

# A round of random starts takes a small part of a second. The search ends after so many rounds that find nothing new.
_STARTS, _WORK, _IDLE_ROUNDS = 200, 400_000, 15
_SAMPLE = 500  # of the bases in a continuum


@saved("unbiased vectors", "matrix", "angles", "boxes", "radius", "evidence")
class UnbiasedVectors(tuple[np.ndarray, ...], Result):
    """The unimodular vectors v that were found, with v[0] = 1 and every entry of H† v of modulus sqrt(n).

    - ``complete`` is true only if each stands for exactly one solution, and there are provably no others. If it is
      false, ``reason`` says why.
    - ``upper_bound`` is a proved bound on the number of bases in any unbiased set that holds I and H.
    - ``continuum`` says that the solutions were seen, numerically, to fill a curve or more. These are then a sample.
    - ``radius`` is 0 for exact input. Otherwise both theorems hold for every Hadamard matrix within this radius of H.
    """

    complete: bool
    continuum: bool
    reason: str | None
    upper_bound: int
    _matrix: ComplexHadamardMatrix
    _angles: np.ndarray
    _boxes: np.ndarray
    _radius: float

    @property
    def radius(self) -> float:
        return 0.0 if self._matrix.is_exact() or self._matrix.existence else self._radius

    def verify(self) -> bool:
        """Check the vectors, and the boxes that prove them, again in exact integers. The cover is not repeated.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F5().unbiased_vectors().verify()
            True
        """
        unit = data_of(self._matrix).phases.unit
        vectors = np.reshape(self, (-1, len(unit))) / (unit[:, 0] / unit[0, 0])
        has_all_boxes = bool(self._boxes.all()) or not self.complete
        return has_all_boxes and verifier.holds(dephase(unit), self._radius, vectors, self._boxes)

    @property
    def _error(self) -> float:
        """How far from 0 or from sqrt(n) an overlap may be, where the matrix is itself uncertain."""
        return 1e-9 + 10 * self._matrix.n * self.radius

    @cached_property
    def _bases(self) -> list[np.ndarray]:
        data = data_of(self._matrix)
        with Progress("looking for bases"):
            found = cliques.bases_among(dephase(_polished(data)), self._angles, self._error)
            return [_rephased(data, angles).T for angles in islice(found, _SAMPLE if self.continuum else None)]

    def _as_matrix(self, basis: np.ndarray) -> ComplexHadamardMatrix:
        matrix = ComplexHadamardMatrix(basis)
        if self.radius < 1e-12:
            return matrix
        return of_data(inheriting(data_of(matrix), self._matrix.n * self.radius, self._matrix.accuracy().source))

    def bases(self) -> list[ComplexHadamardMatrix]:
        """Return each n of the vectors that are numerically orthogonal, as the columns of a matrix.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> len(hadamard_matrices.F6().unbiased_vectors().bases())
            16
        """
        return [*map(self._as_matrix, self._bases)]

    def largest_set(self) -> UnbiasedBases:
        """Return I and H with as many of those bases as are numerically unbiased to one another.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> len(hadamard_matrices.F5().unbiased_vectors().largest_set())
            6
        """
        with Progress("looking for unbiased bases"):
            chosen = cliques.largest_unbiased(self._bases, self._error)
        return UnbiasedBases([self._matrix, *(self._as_matrix(self._bases[k]) for k in chosen)])

    def theorems(self) -> list[str]:
        """Return what was proved, in sentences that can stand alone beside the matrix H.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S6().unbiased_vectors().theorems()
            ['Exactly 90 vectors, up to phase, are unbiased to both I and H.',
             'No set of more than 2 mutually unbiased bases holds both I and H.']
        """
        claims = [f"exactly {len(self)} vectors, up to phase, are unbiased to both I and {{}}"] if self.complete else []
        if self.upper_bound <= self._matrix.n:
            claims.append(f"no set of more than {self.upper_bound} mutually unbiased bases holds both I and {{}}")
        if not self.radius:
            return [f"{claim[0].upper()}{claim[1:].format('H')}." for claim in claims]
        near = f"For every Hadamard matrix T within {two_digits(self.radius, up=False):.1e} radians of H, both dephased"
        return [f"{near}, {claim.format('T')}." for claim in claims]

    def __repr__(self) -> str:
        bound = f"at most {self.upper_bound} bases in a set"
        near = f" for all Hadamard matrices within {two_digits(self.radius, up=False):.1e}" if self.radius else ""
        if self.complete:
            return f"{len(self)} unbiased vectors (complete, and {bound}; proved{near})"
        proved = f"; {bound}, proved{near}" if self.upper_bound <= self._matrix.n else ""
        if self.continuum:
            return f"A continuum of unbiased vectors ({strength(self.tolerance)})"
        return f"{len(self)} unbiased vectors found (not proved complete: {self.reason}{proved})"


def _polished(data: MatrixData) -> np.ndarray:
    """The n equations have common solutions only if the matrix is Hadamard to the last digit."""
    with suppress(NotHadamardError, AmbiguousToleranceError):
        return refinement.polished(data).unit
    return data.phases.unit


def _rephased(data: MatrixData, angles: np.ndarray) -> np.ndarray:
    """Return the vectors for the matrix as it was given, from those for its dephased form."""
    return as_vectors(angles) * np.r_[1, data.phases.unit[1:, 0] / data.phases.unit[0, 0]]


def _symmetries(data: MatrixData, unit: np.ndarray) -> list[np.ndarray]:
    """Return the matrices X of the automorphisms X H Y* = H that hold to the last digits."""
    exact = data_of(ComplexHadamardMatrix(unit, max_order=len(unit)))
    with suppress(AmbiguousToleranceError):
        maps = (Transporter(generator, (0, 0), 0.0) for generator in routes.group(data, False)[0].generators)
        pairs = [monomial_pair(exact, exact, found) for found in maps]
        return [left for left, right in pairs if np.abs(left @ unit @ right.conj().T - unit).max() < 1e-13]
    return []


def _search(found: Solutions, idle_rounds: int) -> None:
    """Images wait for some rounds, since large orbits could fill the list before a continuum has shown."""
    n, random, last = len(found.unit), np.random.default_rng(0), 1
    with Progress("looking for unbiased vectors") as progress:
        for done in count(1):
            starts = random.uniform(0, math.tau, (max(min(_STARTS, _WORK // n**3), 1), n - 1))
            last = done if found.add(starts) else last
            if done >= idle_rounds or found.has_continuum:
                found.add_images()
            if done >= last + idle_rounds or not idle_rounds or found.has_continuum or found.is_full:
                return
            progress.words = f"{len(found.angles)} unbiased vectors so far"


def _unbiased_vectors(matrix: ComplexHadamardMatrix, seconds: float) -> UnbiasedVectors:
    """Search from random starts, and up to order 7 go on to the proof, which adds to what was found."""
    if (n := matrix.n) < 2:
        raise ValueError("in dimension 1 every basis is unbiased to every other")
    precision = estimate(data := data_of(matrix)).phases.precision
    found = Solutions(unit := dephase(_polished(data)), _symmetries(data, unit))
    boxes, bound, reason = None, n + 1, None
    try:
        with time_limit(seconds), Progress():
            _search(found, 0 if n <= cover.LARGEST_ORDER else _IDLE_ROUNDS)
            if n <= cover.LARGEST_ORDER and not found.has_continuum:
                boxes = cover.enclosures(dephase(data.phases.unit), precision.error, found)
                bound = cliques.upper_bound(boxes, n) if boxes else bound
    except TimeoutError:
        reason = f"the time limit of {seconds:g} s was reached"
    vectors = UnbiasedVectors(_rephased(data, found.angles))
    vectors.complete, vectors.continuum = boxes is not None and boxes.is_complete, found.has_continuum
    vectors.upper_bound, vectors.reason = bound, None if vectors.complete else _reason(found, reason, precision.error)
    vectors._matrix, vectors._angles, vectors._radius = matrix, found.angles, precision.error
    vectors._boxes = boxes.proofs if boxes else np.zeros(len(vectors))
    return resting_on(vectors, PROVED if vectors.complete and not vectors.radius else Evidence(precision))


def _reason(found: Solutions, interruption: str | None, radius: float) -> str:
    if found.has_continuum:
        return "there is a continuum of them"
    if interruption or found.is_full:
        return interruption or f"the search stops at {MOST_VECTORS} of them"
    if len(found.unit) > cover.LARGEST_ORDER:
        return f"above order {cover.LARGEST_ORDER} there is only a search from random starts"
    if singular := int(found.is_singular.sum()):
        return f"{singular} of them are singular solutions, each of which may stand for several or none"
    if radius < cover.ROUNDING:
        return "some solutions lie too close together, or are too nearly singular, to be told apart in doubles"
    return "the entries are not precise enough to tell the solutions from points beside them; give more digits"
