"""Laying out arrays: circulants, borders, and the stored exponent tables."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from .literature import DATA


def circ(first_row: Any) -> np.ndarray:
    """Return the array whose entry (j, k) is ``first_row[k - j]``. A string is split into words."""
    row = np.array(first_row.split() if isinstance(first_row, str) else first_row, dtype=object)
    steps = np.arange(len(row))
    return row[steps - steps[:, None]]


def border(core: np.ndarray, fill: Any) -> np.ndarray:
    result = np.full((len(core) + 1,) * 2, fill, dtype=object)
    result[1:, 1:] = core
    return result


def legendre(p: int) -> list[int]:
    return [0] + [1 if pow(k, (p - 1) // 2, p) == 1 else -1 for k in range(1, p)]


def by_sign(signs: Any, zero: Any, plus: Any, minus: Any) -> np.ndarray:
    return np.array([zero, plus, minus], dtype=object)[np.array(signs, dtype=int)]


def rook_signs() -> np.ndarray:
    """Return the Seidel matrix of the 3 x 3 rook's graph: 1 along rows and columns, -1 elsewhere, 0 on the diagonal."""
    j, k = np.indices((9, 9))
    return np.where(j == k, 0, np.where((j // 3 == k // 3) | (j % 3 == k % 3), 1, -1))


def two_circulants(first: str, second: str) -> np.ndarray:
    """Return [[A, B], [B†, -A†]] for circulants of monomials that have no denominators."""
    a, b = circ(first), circ(second)
    return np.block([[a, b], ["1/" + b.T, "-1/" + a.T]])


@cache
def _exponent_tables() -> dict[str, tuple[np.ndarray, int]]:
    tables = {}
    for block in (DATA / "exponents.txt").read_text(encoding="ascii").split("\n\n")[1:]:
        name, q, *rows = block.split()
        tables[name] = np.array([list(map(int, row)) for row in rows]), int(q)
    return tables


def exponent_table(name: str) -> tuple[np.ndarray, int]:
    return _exponent_tables()[name]
