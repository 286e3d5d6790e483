"""Matrices from their first rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from ..definitions.developed import cyclic_quotients, developed
from ..groups import session
from ..matrix import ComplexHadamardMatrix, of_data
from ..support.arguments import MAX_ORDER, check_order, whole_number
from ..support.errors import LimitError

_ARGUMENTS = """a row is a list of numbers of modulus 1, a string of signs, or exponents
    - ``q`` -- read the rows as exponents of exp(2 pi i / q). Up to 10, a row may be a string of digits.
    - ``border`` -- whether to add one row and one column for each block, which are found from the sums of the rows
    - ``tolerance``, ``max_order`` -- as for ``ComplexHadamardMatrix``

    OUTPUT: a ``ComplexHadamardMatrix``. If the rows make none, the error names a shift whose correlation is wrong."""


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
