"""General constructions of complex Hadamard matrices: classical ones, products, and matrices from their first rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from numbers import Integral
from typing import Any

import numpy as np

from ..definitions.classical import fourier_exponents, paley_one_signs, paley_two_signs, walsh_sizes
from ..definitions.developed import cyclic_quotients, developed
from ..groups import session
from ..matrix import ComplexHadamardMatrix, of_data, renamed
from ..model import builders
from ..model.matrix_data import data_of
from ..support.arguments import MAX_ORDER, check_order, whole_number
from ..support.errors import LimitError

_ARGUMENTS = """a row is a list of numbers of modulus 1, a string of signs, or exponents
    - ``q`` -- read the rows as exponents of exp(2 pi i / q). Up to 10, a row may be a string of digits.
    - ``border`` -- whether to add one row and one column for each block, which are found from the sums of the rows
    - ``tolerance``, ``max_order`` -- as for ``ComplexHadamardMatrix``

    OUTPUT: a ``ComplexHadamardMatrix``. If the rows make none, the error names a shift whose correlation is wrong."""


def fourier(*orders: Any, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the character table of a finite abelian group.

    INPUT:

    - ``orders`` -- those of its cyclic factors, or a Sage abelian group
    - ``max_order`` -- larger orders are refused

    OUTPUT: a ``ComplexHadamardMatrix``

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.Fourier(7).automorphisms().order(), hadamard_matrices.Fourier(2, 4).name
        (294, 'F2xF4')
    """
    if len(orders) == 1 and hasattr(orders[0], "gens_orders"):
        orders = tuple(orders[0].gens_orders()) or (1,)
    elif len(orders) == 1 and isinstance(orders[0], Iterable):
        orders = tuple(orders[0])
    sizes = [whole_number(order, "the order of a cyclic group") for order in orders or (None,)]
    check_order(math.prod(sizes), max_order)
    name = "x".join(f"F{size}" for size in sizes)
    return renamed(ComplexHadamardMatrix.from_exponents(*fourier_exponents(*sizes), max_order=max_order), name)


def walsh(n: int, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the Walsh matrix of order n.

    INPUT:

    - ``n`` -- a power of 2
    - ``max_order`` -- larger orders are refused

    OUTPUT: a ``ComplexHadamardMatrix``

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.Walsh(8).automorphisms().order()
        10752
    """
    n = whole_number(n, "the order")
    return renamed(fourier(walsh_sizes(n), max_order=max_order), f"H{n}")


def paley_one(q: int, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return Paley's real matrix of order q + 1.

    INPUT:

    - ``q`` -- a prime power that is 3 modulo 4
    - ``max_order`` -- larger orders are refused

    OUTPUT: a ``ComplexHadamardMatrix``

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.PaleyI(27).automorphisms().order()
        29484
    """
    q = whole_number(q, "q")
    check_order(q + 1, max_order)
    return renamed(ComplexHadamardMatrix(paley_one_signs(q), max_order=max_order), f"PaleyI({q})")


def paley_two(q: int, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return Paley's real matrix of order 2(q + 1).

    INPUT:

    - ``q`` -- a prime power that is 1 modulo 4
    - ``max_order`` -- larger orders are refused

    OUTPUT: a ``ComplexHadamardMatrix``

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.PaleyII(5).is_equivalent(hadamard_matrices.PaleyI(11))
        True
    """
    q = whole_number(q, "q")
    check_order(2 * q + 2, max_order)
    return renamed(ComplexHadamardMatrix(paley_two_signs(q), max_order=max_order), f"PaleyII({q})")


def kronecker(first: Any, *others: Any, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the Kronecker product of the matrices.

    INPUT:

    - ``first``, ``others`` -- the factors
    - ``max_order`` -- larger orders are refused

    OUTPUT: a ``ComplexHadamardMatrix``

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> F2 = hadamard_matrices.F2()
        >>> hadamard_matrices.Kronecker(F2, F2, F2) == hadamard_matrices.H8()
        True
    """
    factors = [ComplexHadamardMatrix(factor, max_order=max_order) for factor in (first, *others)]
    check_order(math.prod(factor.n for factor in factors), max_order)
    return reduce(lambda left, right: left.tensor_product(right, max_order=max_order), factors)


def dita(outer: Any, blocks: Any, phases: Any = None, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return Diţă's matrix, whose block (i, j) is ``outer[i, j]`` times ``blocks[j]`` with its rows rephased.

    INPUT:

    - ``outer`` -- a ``ComplexHadamardMatrix``
    - ``blocks`` -- one ``ComplexHadamardMatrix``, or a list of as many as ``outer`` has columns
    - ``phases`` -- for each j, the phases in turns for the rows of ``blocks[j]``
    - ``max_order`` -- larger orders are refused

    OUTPUT: a ``ComplexHadamardMatrix``. Rational phases keep exact matrices exact.

    EXAMPLES::

        >>> from fractions import Fraction
        >>> from sage_chadamard import hadamard_matrices
        >>> F2 = hadamard_matrices.F2()
        >>> hadamard_matrices.Dita(F2, F2, [[0, 0], [0, Fraction(1, 4)]]).is_equivalent(hadamard_matrices.F4())
        True
    """
    outer = ComplexHadamardMatrix(outer, max_order=max_order)
    given = [blocks] * outer.n if isinstance(blocks, ComplexHadamardMatrix) else blocks
    inner = [ComplexHadamardMatrix(block, max_order=max_order) for block in given]
    if len(inner) != outer.n or len({block.n for block in inner}) != 1:
        raise ValueError(f"Diţă's construction needs {outer.n} blocks of one order here")
    check_order(outer.n * inner[0].n, max_order)
    shape = outer.n, inner[0].n
    twists = np.zeros(shape, dtype=int) if phases is None else np.array([list(row) for row in phases], dtype=object)
    if twists.shape != shape or not np.isfinite(twists.astype(float)).all():
        raise ValueError(f"phases must be {shape[0]} lists of {shape[1]} finite numbers")
    data = builders.block_product(data_of(outer), [data_of(block) for block in inner], twists)
    return of_data(data)


def _documented(function: Any) -> Any:
    function.__doc__ = function.__doc__ and function.__doc__.replace("...ROWS", _ARGUMENTS)
    return function


@_documented
def circulant(
    first_row: Any,
    tolerance: float | None = None,
    *,
    q: int | None = None,
    border: bool = False,
    max_order: int = MAX_ORDER,
) -> ComplexHadamardMatrix:
    """Return the matrix whose entry (j, k) is ``first_row[k - j]``.

    INPUT:

    - ``first_row`` -- ...ROWS

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.circulant([1, 1, 1, -1]).is_equivalent(hadamard_matrices.H4())
        True
        >>> hadamard_matrices.circulant("01221", q=3, border=True).is_equivalent(hadamard_matrices.S6())
        True
    """
    return of_data(developed("one block", [first_row], None, q, bool(border), tolerance, max_order))


@_documented
def two_circulant(
    a: Any,
    b: Any,
    *,
    q: int | None = None,
    border: bool = False,
    tolerance: float | None = None,
    max_order: int = MAX_ORDER,
) -> ComplexHadamardMatrix:
    """Return [[A, B], [B†, -A†]], for the circulants A and B with these first rows.

    INPUT:

    - ``a``, ``b`` -- ...ROWS

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.TwoCirculant([0, 0, 2], [0, 1, 0], q=4).is_equivalent(hadamard_matrices.D6())
        True
        >>> hadamard_matrices.TwoCirculant("++-", "+++")
        Traceback (most recent call last):
        ...
        sage_chadamard.NotHadamardError: the correlation at shift 1 is 2, and not 0
    """
    return of_data(developed("two circulants", [a, b], None, q, bool(border), tolerance, max_order))


@_documented
def williamson(
    a: Any,
    b: Any,
    c: Any,
    d: Any,
    *,
    q: int | None = None,
    border: bool = False,
    tolerance: float | None = None,
    max_order: int = MAX_ORDER,
) -> ComplexHadamardMatrix:
    """Return Williamson's array of four circulants, which are usually real and symmetric.

    It is [[A, B, C, D], [-B, A, -D, C], [-C, D, A, -B], [-D, -C, B, A]].

    INPUT:

    - ``a``, ``b``, ``c``, ``d`` -- ...ROWS

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.Williamson("+++", "+--", "+--", "+--").automorphisms().order()
        95040
    """
    return of_data(developed("Williamson", [a, b, c, d], None, q, bool(border), tolerance, max_order))


@_documented
def goethals_seidel(
    a: Any,
    b: Any,
    c: Any,
    d: Any,
    *,
    q: int | None = None,
    border: bool = False,
    tolerance: float | None = None,
    max_order: int = MAX_ORDER,
) -> ComplexHadamardMatrix:
    """Return the array of Goethals and Seidel, whose four circulants need not be symmetric.

    With R reversing the columns and ' for the transpose, its rows are [A, BR, CR, DR], [-BR, A, D'R, -C'R],
    [-CR, -D'R, A, B'R] and [-DR, C'R, -B'R, A].

    INPUT:

    - ``a``, ``b``, ``c``, ``d`` -- ...ROWS

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.GoethalsSeidel("++", "+-", "+-", "+-", border=True).n
        12
    """
    return of_data(developed("Goethals-Seidel", [a, b, c, d], None, q, bool(border), tolerance, max_order))


def _quotients(group: Any, max_order: int) -> np.ndarray:
    """Return the place of g^-1 h at (g, h)."""
    if isinstance(group, (Sequence, np.ndarray, Integral)):
        given: Any = [group] if isinstance(group, Integral) else group
        orders = [whole_number(m, "the order of a cyclic group") for m in given]
        check_order(math.prod(orders), max_order)
        return cyclic_quotients(orders or [1])
    try:
        is_gap = session.is_gap_object(group)
        check_order(int(group.Size() if is_gap else group.cardinality()), max_order)
        elements = list(group.Elements() if is_gap else group)
        # A ring, such as the integers modulo m, stands for its additive group.
        is_additive = not is_gap and hasattr(group, "zero")
        return np.array([[elements.index(h - g if is_additive else g**-1 * h) for h in elements] for g in elements])
    except LimitError:
        raise
    except (AttributeError, TypeError, ValueError, NotImplementedError):
        raise ValueError(f"{group!r:.60} is not a finite group, nor a list of the orders of cyclic ones") from None


@_documented
def group_developed(
    group: Any,
    first_row: Any,
    *,
    q: int | None = None,
    border: bool = False,
    tolerance: float | None = None,
    max_order: int = MAX_ORDER,
) -> ComplexHadamardMatrix:
    """Return the matrix whose entry (g, h) is the value of the row at g^-1 h. A shift is the place of an element.

    INPUT:

    - ``group`` -- the orders of cyclic factors, whose elements are in lexicographic order; a Sage group G, in the order
      of ``list(G)``; or a GAP group, in that of ``Elements(G)``
    - ``first_row`` -- ...ROWS

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.GroupDeveloped([3, 3], "000012021", q=3).is_equivalent(hadamard_matrices.F3xF3())
        True
    """
    quotients = _quotients(group, max_order)
    return of_data(developed("one block", [first_row], quotients, q, bool(border), tolerance, max_order))
