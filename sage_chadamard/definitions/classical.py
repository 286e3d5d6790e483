"""Tables that matrices are built from: circulants, borders, Fourier's and Paley's, and those of ``exponents.txt``."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from ..core.phases import kronecker_sum
from .literature import DATA


def circ(first_row: Any) -> np.ndarray:
    """Return the array whose entry (j, k) is ``first_row[k - j]``. A string is split into words."""
    row = np.array(first_row.split() if isinstance(first_row, str) else first_row, dtype=object)
    steps = np.arange(len(row))
    return row[steps - steps[:, None]]


def border(core: np.ndarray, fill: Any) -> np.ndarray:
    """Return a square array with a first row and a first column of ``fill`` added."""
    result = np.full((len(core) + 1,) * 2, fill, dtype=object)
    result[1:, 1:] = core
    return result


def legendre(p: int) -> list[int]:
    """Return the Legendre symbols of 0, 1, ..., p - 1 modulo an odd prime p."""
    return [0] + [1 if pow(k, (p - 1) // 2, p) == 1 else -1 for k in range(1, p)]


def by_sign(signs: Any, zero: Any, plus: Any, minus: Any) -> np.ndarray:
    """Replace each 0, 1 and -1 in an array by ``zero``, ``plus`` and ``minus``."""
    return np.array([zero, plus, minus], dtype=object)[np.array(signs, dtype=int)]


def rook_signs() -> np.ndarray:
    """Return the Seidel matrix of the 3 x 3 rook's graph: 1 along rows and columns, -1 elsewhere, 0 on the diagonal."""
    j, k = np.indices((9, 9))
    return np.where(j == k, 0, np.where((j // 3 == k // 3) | (j % 3 == k % 3), 1, -1))


def two_circulants(first: str, second: str) -> np.ndarray:
    """Return [[A, B], [B†, -A†]] for circulants of monomials that have no denominators."""
    a, b = circ(first), circ(second)
    return np.block([[a, b], ["1/" + b.T, "-1/" + a.T]])


def exponent_table(name: str) -> tuple[np.ndarray, int]:
    """Return the exponents that ``data/exponents.txt`` has under this name, and their modulus q."""
    blocks = map(str.split, (DATA / "exponents.txt").read_text(encoding="ascii").split("\n\n")[1:])
    _, q, *rows = next(block for block in blocks if block[0] == name)
    return np.array([list(map(int, row)) for row in rows]), int(q)


def fourier_exponents(*sizes: int) -> tuple[np.ndarray, int]:
    """Return the exponents of the Kronecker product of the Fourier matrices of these orders, and their modulus q."""
    q = math.lcm(*sizes)
    return reduce(kronecker_sum, (np.outer(range(n), range(n)) % n * (q // n) for n in sizes)) % q, q


def walsh_sizes(n: int) -> Sequence[int]:
    """Return the orders of the Fourier matrices whose Kronecker product is the Walsh matrix of order n."""
    if n & (n - 1):
        raise ValueError(f"the order of a Walsh matrix is a power of 2, not {n}")
    return [2] * (n.bit_length() - 1) or [1]


def prime_power(q: int) -> tuple[int, int] | None:
    """Return the prime and the exponent, if q is a power of one."""
    if q < 2:
        return None
    p = next(d for d in range(2, q + 1) if q % d == 0)
    degree = round(math.log(q, p))
    return (p, degree) if p**degree == q else None


def field_powers(p: int, degree: int) -> list[int]:
    """Return the powers of a generator x of the field of p^degree elements, each with its coefficients as digits."""
    q, places = p**degree, p ** np.arange(degree)
    # A linear recurrence of full period makes x a generator.
    for feedback in (feedback for feedback in product(range(p), repeat=degree) if feedback[0]):
        found: dict[int, None] = {}
        power = [1] + [0] * (degree - 1)
        while (index := int(places @ power)) not in found:
            found[index] = None
            power = [(low + power[-1] * tap) % p for low, tap in zip([0, *power], feedback)]
        if len(found) == q - 1:
            return list(found)
    raise ValueError(f"{p} is not a prime")


def _jacobsthal(q: int, residue: int) -> np.ndarray:
    """Return the quadratic character of y - x over the field of q elements."""
    if (power_of := prime_power(q)) is None or q % 4 != residue:
        raise ValueError(f"this Paley construction needs a prime power that is {residue} modulo 4, not {q}")
    p, degree = power_of
    places, character = p ** np.arange(degree), np.zeros(q, dtype=int)
    character[field_powers(p, degree)] = (-1) ** np.arange(q - 1)
    digits = np.arange(q)[:, None] // places % p
    return character[(digits - digits[:, None]) % p @ places]


def paley_one_signs(q: int) -> np.ndarray:
    """Return Paley's real Hadamard matrix of order q + 1, for a prime power q that is 3 modulo 4."""
    return border(_jacobsthal(q, 3) - np.eye(q, dtype=int), 1).astype(int)


def paley_two_signs(q: int) -> np.ndarray:
    """Return Paley's real Hadamard matrix of order 2(q + 1), for a prime power q that is 1 modulo 4."""
    conference = border(_jacobsthal(q, 1), 1).astype(int)
    conference[0, 0] = 0
    return np.kron(conference, [[1, 1], [1, -1]]) + np.kron(np.eye(q + 1, dtype=int), [[1, -1], [-1, -1]])
