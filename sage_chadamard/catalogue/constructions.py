"""General constructions of complex Hadamard matrices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from ..answers import construction
from ..core.limits import MAX_ORDER, check_order, whole_number
from ..core.phases import kronecker_sum
from ..matrix import ComplexHadamardMatrix
from .layouts import border


def fourier_exponents(n: int) -> np.ndarray:
    return np.outer(range(n), range(n)) % n


def fourier(*orders: Any, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the character table of the product of cyclic groups of these orders, or of a Sage abelian group.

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
    q = math.lcm(*sizes)
    exponents = reduce(kronecker_sum, (fourier_exponents(size) * (q // size) for size in sizes))
    name = "x".join(f"F{size}" for size in sizes)
    return ComplexHadamardMatrix.from_exponents(exponents, q, max_order=max_order)._named(name)


def walsh(n: int, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the Walsh matrix of order n, a power of 2.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.Walsh(8).automorphisms().order()
        10752
    """
    n = whole_number(n, "the order")
    if n & (n - 1):
        raise ValueError(f"the order of a Walsh matrix is a power of 2, not {n}")
    return fourier([2] * (n.bit_length() - 1) or [1], max_order=max_order)._named(f"H{n}")


def _jacobsthal(q: int, residue: int) -> np.ndarray:
    """Return the quadratic character of y - x over the field of q elements."""
    p = next((d for d in range(2, q + 1) if q % d == 0), 2)
    degree = round(math.log(q, p))
    if p**degree != q or q % 4 != residue:
        raise ValueError(f"this Paley construction needs a prime power that is {residue} modulo 4, not {q}")
    places = p ** np.arange(degree)
    # A linear recurrence of full period makes x a generator of the field, and its even powers are the squares.
    for feedback in product(range(p), repeat=degree):
        character = np.zeros(q, dtype=int)
        power = [1] + [0] * (degree - 1)
        for k in range(q - 1):
            index = int(places @ power)
            if character[index] or not index:
                break
            character[index] = (-1) ** k
            power = [(low + power[-1] * tap) % p for low, tap in zip([0, *power], feedback)]
        else:
            if feedback[0]:
                break
    digits = np.arange(q)[:, None] // places % p
    return character[(digits - digits[:, None]) % p @ places]


def paley_one(q: int, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return Paley's real matrix of order q + 1, for a prime power q that is 3 modulo 4.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.PaleyI(27).automorphisms().order()
        29484
    """
    q = whole_number(q, "q")
    check_order(q + 1, max_order)
    signs = border(_jacobsthal(q, 3) - np.eye(q, dtype=int), 1).astype(int)
    return ComplexHadamardMatrix(signs, max_order=max_order)._named(f"PaleyI({q})")


def paley_two(q: int, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return Paley's real matrix of order 2(q + 1), for a prime power q that is 1 modulo 4.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.PaleyII(5).is_equivalent(hadamard_matrices.PaleyI(11))
        True
    """
    q = whole_number(q, "q")
    check_order(2 * q + 2, max_order)
    conference = border(_jacobsthal(q, 1), 1).astype(int)
    conference[0, 0] = 0
    signs = np.kron(conference, [[1, 1], [1, -1]]) + np.kron(np.eye(q + 1, dtype=int), [[1, -1], [-1, -1]])
    return ComplexHadamardMatrix(signs, max_order=max_order)._named(f"PaleyII({q})")


def circulant(first_row: Any, tolerance: float | None = None, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the matrix whose entry (j, k) is ``first_row[k - j]``.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.circulant([1, 1, 1, -1]).is_equivalent(hadamard_matrices.H4())
        True
    """
    check_order(len(first_row), max_order)
    row = list(first_row)
    return ComplexHadamardMatrix([row[-j:] + row[:-j] for j in range(len(row))], tolerance, max_order=max_order)


def kronecker(first: Any, *others: Any, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the Kronecker product of the matrices.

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

    ``blocks`` is one ``ComplexHadamardMatrix`` or a list of as many as ``outer`` has columns. ``phases[j]`` lists the
    phases in turns for the rows of ``blocks[j]``; rational ones keep exact matrices exact.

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
    subject = construction.block_product(outer._subject, [block._subject for block in inner], twists)
    return ComplexHadamardMatrix._of(subject)
