from collections.abc import Callable, Iterable, Sized
from typing import Any

import numpy as np

def polar(entries: np.ndarray, unit: np.ndarray, turns: np.ndarray) -> tuple[float, float, bool]:
    """Fill ``unit`` and ``turns``; return the extreme moduli (0 if one is not finite) and whether all lie on axes."""

def largest_inner_product(unit: np.ndarray) -> float:
    """Return the largest modulus of the inner product of two different rows."""

def nearest_roots(turns: np.ndarray, tolerance: float, limit: int, exponents: np.ndarray) -> tuple[int, float]:
    """Return the least q (or 0) whose roots fit the dephased matrix, and the misfit; fill ``exponents``."""

def non_orthogonal_rows(exponents: np.ndarray, q: int) -> tuple[int, int] | None:
    """Decide orthogonality exactly, for exponents in 0, ..., q - 1."""

def unpack_butson(line: str, q: int, exponents: np.ndarray) -> int:
    """Fill ``exponents`` from what follows the header; return the place of the first bad one, or -1."""

def unpack_mckay(words: list[str], exponents: np.ndarray) -> int:
    """Fill ``exponents`` from a hexadecimal word for each row; return the place of the first bad word, or -1."""

def dephase_exponents(exponents: np.ndarray, q: int, result: np.ndarray) -> int:
    """Fill ``result`` from exponents in 0, ..., q - 1, over the least q, and return that."""

INSTRUCTIONS: tuple[str, ...]

def has_avx2() -> bool:
    """Say whether the loops may use AVX2."""

def limit_instructions(cap: int) -> int:
    """Use none of the ``INSTRUCTIONS`` after this index, and return the index of those now in use."""

ROWS_IN_TILE: int

def hash_quadruples(mirror: int, columns: np.ndarray, row: int, start: int, end: int, pairs: np.ndarray) -> None:
    """Run ``hash_half`` of ``_quadruples.h`` on ``row`` with each row from ``start`` up to ``end``."""

def weigh_quadruples(columns: np.ndarray, row: int, start: int, end: int, pairs: np.ndarray) -> None:
    """Run ``weigh_half`` likewise, with the weights of the canonical key."""

def fold_weights(pairs: np.ndarray) -> list[int]:
    """Return the canonical signatures of the last row, from the weights of all its quadruples."""

def hash_norms(sums: np.ndarray, conjugates: np.ndarray, prime: int, row: int, pairs: np.ndarray) -> None:
    """Add a hash of sum times conjugate at (k, i), modulo the prime, to the pairs among ``row``, ``row + k`` and i."""

def refine_pairs(pairs: np.ndarray, triangular: bool, signatures: np.ndarray) -> None:
    """Turn zero ``signatures`` into a hash for each point, from hashes of all pairs, or of those below the diagonal."""

def distances_from_roots(turns: np.ndarray, q: int, bound: float, distances: np.ndarray) -> None:
    """For each two rows, find the largest angle in the q-th power of their dephased ratio, or one above ``bound``."""

def watched(function: Callable[[Any], Any], argument: Any, flag: int) -> Any:
    """Make the call, and set the C int at ``flag`` if it lasts up to a second. The result is then ``None``."""

def end_with_parent() -> None:
    """Make this forked copy exit within a second of its parent."""

def row_reduce(matrix: np.ndarray, prime: int) -> list[int]:
    """Bring ``matrix`` to reduced echelon form in place, up to multiples of the prime; return the pivot columns."""

class Dephased:
    n: int
    row: int
    column: int
    cells: int
    trace: int
    palette: Any
    @staticmethod
    def from_colours(colours: np.ndarray, row: int, column: int, palette: Sized) -> Dephased: ...
    def sharpen(self, signatures: np.ndarray, first: int) -> None:
        """Refine further, by an invariant of the rows (``first`` is 0) or of the columns (it is n)."""
    def fix(self, vertex: int) -> None:
        """Give a vertex a cell of its own, and refine."""
    def largest_cell(self) -> list[int]:
        """Return the first of the largest cells, or nothing if all are single vertices."""
    def partition(self) -> object:
        """Return the state of the refinement, for ``restore``."""
    def restore(self, partition: object) -> None: ...
    def refined_order(self) -> list[int]:
        """Return the rows and then the columns, cell by cell."""
    def graph(self, layers: int) -> tuple[tuple[int, dict[int, list[int]], list[list[int]]], bool]:
        """Return the size, edges and cells of a graph that spells each colour with at most this many bits.

        The flag says whether these were enough. If not, the graph may have more automorphisms than the colouring.
        """
    def map_to(self, labelling: list[int], other: Dephased, other_labelling: list[int]) -> list[int] | None:
        """Return the map that takes one labelling to the other, if it keeps the colours."""
    def compare(self, labelling: list[int], other: Dephased, other_labelling: list[int]) -> int:
        """Compare the two relabelled colourings lexicographically."""
    def deviation(self, other: Dephased, permutation: list[int]) -> float:
        """Return the largest angle between a phase here and its image in ``other``."""

class Table:
    n: int
    slack: float
    tolerance: float
    def least_key(self, row: int) -> float: ...
    def columns_with_key(self, row: int, key: float) -> list[int]: ...

class ButsonTable(Table):
    def __init__(
        self,
        exponents: np.ndarray,
        q: int,
        profile: Callable[[int], list[int]] | None = None,
        skips_profile: bool = False,
    ) -> None: ...
    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased: ...
    def precedes(self, row: int, column: int, other: Dephased) -> bool: ...

class PhaseTable(Table):
    def __init__(
        self,
        unit: np.ndarray,
        turns: np.ndarray,
        tolerance: float,
        sorted_copy: Callable[[bytes], np.ndarray],
        profile: Callable[[int], float] | None = None,
    ) -> None: ...
    def dephased(self, row: int, column: int, like: Dephased | None = None) -> Dephased | None: ...
    def precedes(self, row: int, column: int, other: Dephased) -> bool: ...

class Orbits:
    def __init__(self, n: int, generators: Iterable[list[int]] = ()) -> None: ...
    def add(self, permutation: list[int]) -> None: ...
    def visit(self, row: int, column: int) -> bool:
        """Mark the entry's orbit, and return whether it was unmarked."""
    def visit_row(self, row: int) -> bool: ...
    def size(self, row: int, column: int) -> int: ...
    def least_entries(self) -> list[int]:
        """Return, for each entry in row-major order, the first entry of its orbit."""

class LeastPivot:
    """The pivot with the least key and trace. ``tied`` says that an inequivalent one shares both.

    ``known`` maps traces to dictionaries of forms. Meeting one ends the search, with its value in ``known``.
    """

    dephased: Dephased
    reference: Any
    known: Any
    generators: list[list[int]]
    orbits: Orbits
    tied: bool
    def __init__(
        self,
        table: ButsonTable,
        make_reference: Callable[[Dephased], Any],
        known: dict[int, dict[bytes, Any]] | None = None,
    ) -> None: ...
    def form(self) -> bytes:
        """Return the relabelled exponents, in two big-endian bytes each."""

class LineMatcher:
    finished: bool
    def __init__(
        self,
        tables: tuple[np.ndarray, ...],
        turns: np.ndarray,
        bounds: np.ndarray,
        after: np.ndarray,
        least_lines: Callable[[list[int]], bytes | None] | None,
        prefix: list[int],
    ) -> None:
        """Level k must get a later line than level ``after[k]``, and one that ``least_lines`` of those before marks."""
    def advance(self, budget: int) -> list[int] | None:
        """Return the line of the matrix for each line of the family, or ``None`` at the end or after so many steps."""
