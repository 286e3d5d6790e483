"""A set of unbiased bases as the code below the public class sees it, with its validation and its precision."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ..core import butson, constants
from ..core.graph import Permutation
from ..core.precision import Precision
from ..model.accuracy import estimate
from ..model.matrix_data import MatrixData
from ..support.errors import NotUnbiasedError
from ..support.saving import saved
from .gram import Gram

# Up to these, the Galois conjugates of a set are few enough to list, and doubles hold their products well enough.
_LARGEST_Q, _LARGEST_EXACT_ORDER = 5000, 512


@saved("lines")
class Lines:
    """The standard basis and the columns of some Hadamard ``matrices``, with any ``tolerance`` that the user gave."""

    def __init__(self, matrices: Sequence[MatrixData], tolerance: float | None) -> None:
        self.matrices, self.tolerance = list(matrices), tolerance
        self.n = self.matrices[0].phases.n

    @property
    def vectors(self) -> np.ndarray:
        """All the vectors as columns of length 1."""
        return _with_identity([data.phases.unit for data in self.matrices])

    @cached_property
    def _gram(self) -> Gram:
        return Gram(self.vectors)

    def gram(self) -> Gram:
        return self._gram

    def conjugate(self) -> Lines:
        return Lines([data.image(-1, False) for data in self.matrices], self.tolerance)

    @cached_property
    def _roots(self) -> list[tuple[np.ndarray, int]]:
        found = [
            data.exponents() if data.is_exact and self.n <= _LARGEST_EXACT_ORDER else None for data in self.matrices
        ]
        roots = [(own[0].astype(np.int64), own[1]) for own in found if own is not None]
        return roots if len(roots) == len(found) and math.lcm(*(q for _, q in roots)) <= _LARGEST_Q else []

    def q(self) -> int | None:
        """Return the order of the roots of unity that all entries exactly are, if they are such."""
        return math.lcm(*(q for _, q in self._roots)) if self._roots else None

    def exponents(self) -> list[np.ndarray]:
        """Return the exponents of each matrix modulo ``q``."""
        return [exponents * ((self.q() or q) // q) for exponents, q in self._roots]

    def galois_conjugates(self, modulus: int) -> Iterator[np.ndarray]:
        """Yield the vectors under each Galois map of a cyclotomic field that holds them, but for complex conjugates."""
        for k in (k for k in range(1, modulus // 2 + 2) if math.gcd(k, modulus) == 1):
            yield _with_identity([butson.roots_of_unity(q)[exponents * k % q] for exponents, q in self._roots])

    @cached_property
    def _bias(self) -> float:
        return float(_biases(self.vectors).max())

    def precision(self) -> Precision:
        """Return the precision of the Gram matrix's phases.

        Each is a sum of n terms. An error that keeps the bases unbiased cannot be seen, so for numerical input a fit
        that is nearer than ``NEAR`` leaves the answer undecided.
        """
        if self.tolerance is not None:
            return Precision(self.tolerance, self.tolerance)
        own = max(estimate(data).phases.precision.tolerance for data in self.matrices)
        low = min(max(math.sqrt(self.n) * own, 2 * constants.OF_A_SYMMETRY * self._bias), constants.WIDEST_RADIUS)
        is_exact = all(data.is_exact for data in self.matrices)
        return Precision(low, 100 * low if is_exact else max(2 * low, constants.NEAR))

    def as_matrix(self) -> MatrixData:
        """Return a matrix that carries the set's precision, for ``decide``."""
        return MatrixData(self.matrices[0].phases.with_precision(self.precision()))

    def check(self) -> None:
        """Raise ``NotUnbiasedError`` unless the bases are unbiased: exactly, if their entries are roots of unity."""
        own = max(data.phases.precision.tolerance for data in self.matrices)
        noise = constants.LARGEST_NOISE if not all(data.is_exact for data in self.matrices) else 0.0
        allowed = 2 * math.sqrt(self.n) * self.tolerance if self.tolerance else max(math.sqrt(self.n) * own, noise)
        # The square of an overlap, less n, is an algebraic integer, and so is 0 if all its conjugates are small.
        images = self.galois_conjugates(q) if (q := self.q()) and not self.tolerance else ()
        if self._bias > allowed or any(_biases(image).max() > 0.25 / self.n for image in images):
            rows = _biases(_with_identity([data.phases.unit.T for data in self.matrices])).max() <= allowed
            raise not_unbiased(self.vectors, bool(rows))


def _with_identity(units: Sequence[np.ndarray]) -> np.ndarray:
    n = len(units[0])
    return np.hstack([np.eye(n), *(unit / math.sqrt(n) for unit in units)])


def _biases(vectors: np.ndarray) -> np.ndarray:
    """Return the relative error in the modulus of each overlap between two bases."""
    basis = np.arange(vectors.shape[1]) // (n := len(vectors))
    return np.abs(np.abs(vectors.conj().T @ vectors) * math.sqrt(n) - 1) * (basis[:, None] != basis)


def not_unbiased(vectors: np.ndarray, are_rows_unbiased: bool) -> NotUnbiasedError:
    """Return the error that names the two vectors, among these columns, whose overlap is furthest from 1/sqrt(n)."""
    n, (x, y) = len(vectors), divmod(int((biases := _biases(vectors)).argmax()), vectors.shape[1])
    (x, y), overlap = sorted([x, y]), abs(np.vdot(vectors[:, x], vectors[:, y]))
    hint = "; the rows would be unbiased, but the vectors are the columns, so transpose" if are_rows_unbiased else ""
    hint = hint or ("; if that is noise, give a tolerance that covers it" if biases.max() < 0.02 else "")
    return NotUnbiasedError(
        f"vector {x % n} of basis {x // n} and vector {y % n} of basis {y // n} (counting from 0) are not unbiased: "
        f"their overlap has modulus {overlap:.6g}, and not 1/sqrt({n}) = {n**-0.5:.6g}{hint}"
    )


def are_rows_unbiased(unitaries: Sequence[np.ndarray]) -> bool:
    """Say whether these matrices would have been unbiased by their rows."""
    return bool(_biases(np.hstack([unitary.T for unitary in unitaries])).max() <= 10 * constants.LARGEST_NOISE)


def hold_exactly(source: Lines, target: Lines, permutations: Sequence[Permutation]) -> bool:
    """Say whether maps that hold in doubles are proved, which needs entries that are exactly roots of unity.

    A misfit is the phase of an algebraic integer w whose conjugates have modulus at most n^4. If each of those is
    nearer than 1/2 to the real axis, then w less its complex conjugate has a norm below 1, and so is 0.
    """
    if not (source.q() and target.q()) or source.tolerance or target.tolerance:
        return False
    if not permutations:
        return True
    modulus = math.lcm(source.q() or 1, target.q() or 1)
    for vectors in zip(source.galois_conjugates(modulus), target.galois_conjugates(modulus)):
        mine, theirs = map(Gram, vectors)
        if any(np.abs(np.sin(mine.misfits(theirs, found))).max() > 0.25 / source.n**4 for found in permutations):
            return False
    return True
