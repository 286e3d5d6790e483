"""The compiled enumeration of Butson matrices, whose sources are in ``kernels/enumeration``.

A rectangle is the exponents of some orthogonal rows, a byte each, with zeros in the first row and column. Long calls
release the GIL, obey Ctrl-C and call ``tick`` now and then. They raise ``OverflowError`` if a table would be too large,
and ``AssertionError`` if orbits do not add up. An enumerator is of no more use after an error.
"""

from collections.abc import Callable

LARGEST_N: int
LARGEST_Q: int

def singular_minors(exponents: bytes, n: int, q: int) -> int:
    """Return the number of 2 x 2 submatrices of a matrix that have the determinant 0."""

class Enumerator:
    """One thread's enumeration. It is quickest on rectangles that share their first rows with the one before."""

    def __init__(self, n: int, q: int, has_avx2: bool, tick: Callable[[], object]) -> None: ...
    def measure(self, rectangle: bytes) -> tuple[int, int, int]:
        """Return the group order, the number of classes among the Galois conjugates, and that of orthogonal rows."""

    def children(self, rectangle: bytes) -> bytes:
        """Return the last row of each child in the tree that has one rectangle for each Galois orbit of classes."""

    def complete(self, seed: bytes, is_counting: bool = False) -> tuple[int, int]:
        """Find the seed's matrices, or only tally them, and return the first two numbers of ``measure``."""

    def share_done(self) -> float:
        """Return roughly how far ``complete`` has got, from 0 to 1. It is meant to be called from ``tick``."""

    def take_tally(self) -> dict[tuple[int, int], list[tuple[int, int]]]:
        """Return the weights tallied since the last call, as fractions, by group order and ``singular_minors``."""

    def take_classes(self) -> list[tuple[bytes, int, list[tuple[int, int]]]]:
        """Return each class found since the last call: canonical exponents, group order, and weights as fractions."""
