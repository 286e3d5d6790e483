"""General constructions of complex Hadamard matrices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from ..definitions.classical import fourier_exponents, paley_one_signs, paley_two_signs, walsh_sizes
from ..matrix import ComplexHadamardMatrix, of_data, renamed
from ..model import builders
from ..model.matrix_data import data_of
from ..support.arguments import MAX_ORDER, check_order, whole_number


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
