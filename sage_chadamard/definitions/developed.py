"""Matrices made of blocks that are developed from their first rows, with or without a border."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..model import builders, inputs
from ..model.matrix_data import MatrixData
from ..support.arguments import check_order, whole_number
from ..support.errors import NotHadamardError
from .classical import fourier_exponents

# A block is a sign, the letter of its row, T for the transpose or * for the adjoint, and R to reverse the columns.
ARRAYS = {
    "one block": ("A",),
    "two circulants": ("A B", "B* -A*"),
    "Williamson": ("A B C D", "-B A -D C", "-C D A -B", "-D -C B A"),
    "Goethals-Seidel": ("A BR CR DR", "-BR A DTR -CTR", "-CR -DTR A BTR", "-DR CTR -BTR A"),
}

_NEGLIGIBLE, _NOT_UNIMODULAR = 1e-3, 0.1


def cyclic_quotients(orders: Sequence[int]) -> np.ndarray:
    """Return the place of h - g at (g, h), for a product of cyclic groups in lexicographic order."""
    digits = np.indices(orders).reshape(len(orders), 1, -1)
    return np.ravel_multi_index(tuple(digits - digits.transpose(0, 2, 1)), orders, mode="wrap")


def _entry(value: Any) -> Any:
    try:
        value.conjugate(), complex(value)
    except (AttributeError, TypeError, ValueError):
        raise NotHadamardError(f"the entry {value!r:.40} is not a complex number") from None
    return value


def _row(given: Any, q: int | None) -> list[Any]:
    if not isinstance(given, str):
        return list(map(_entry, given)) if q is None else [whole_number(k, "an exponent", -math.inf) % q for k in given]
    text = "".join(given.split()).replace("−", "-")
    if q is None and re.fullmatch("[+-]+", text):
        return [1 if sign == "+" else -1 for sign in text]
    if q is not None and q <= 10 and re.fullmatch("[0-9]+", text):
        return [int(digit) % q for digit in text]
    raise ValueError(f"a row in a string is signs, or digits with q up to 10, and not {given!r:.40}")


def _core(array: Sequence[str], rows: np.ndarray, quotients: np.ndarray, q: int | None) -> np.ndarray:
    """Lay out entries, or exponents of an even q."""

    def block(word: str) -> np.ndarray:
        row = rows["ABCD".index(word.lstrip("-")[0])]
        if "*" in word:
            row = row.conj() if q is None else -row
        if "-" in word:
            row = -row if q is None else row + q // 2
        return row[quotients.T if "*" in word or "T" in word else quotients][:, :: -1 if "R" in word else 1]

    return np.block([list(map(block, line.split())) for line in array])


def _doubles(values: np.ndarray, q: int | None) -> np.ndarray:
    return values.astype(complex) if q is None else np.exp(2j * math.pi * (values % q / q).astype(float))


def _borders(k: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield Hadamard matrices of order k for the top and the left, as exponents of i. The real ones are first."""
    walsh = 2 * fourier_exponents(*([2] * (k // 2) or [1]))[0]
    for powers in sorted(product(range(4), repeat=2 * k - 2), key=lambda powers: any(p % 2 for p in powers)):
        yield (walsh + [0, *powers[: k - 1]]) % 4, (walsh + [0, *powers[k - 1 :]]).T % 4


def _bordered(core: np.ndarray, k: int, q: int | None) -> np.ndarray:
    """Add k rows and columns that are constant along each block. Orthogonality then fixes their corner."""
    m, units = len(core) // k, np.array([1, 1j, -1, -1j], dtype=object)
    first_rows = core[::m] if q is None else _doubles(core[::m], q)
    sums = first_rows.reshape(k, k, m).sum(axis=2).conj().T
    for top, left in _borders(k):
        corner = -(units[top].astype(complex) @ sums.astype(complex) @ units[left].astype(complex)) / k
        exponents = np.rint(np.angle(corner) * (q or 0) / math.tau).astype(int)
        if np.abs(np.abs(corner) - 1 if q is None else corner - _doubles(exponents, q)).max() < _NEGLIGIBLE:
            break
    else:
        raise NotHadamardError("the rows have no border of 1, -1, i and -i whose corner has modulus 1")
    if q is None:
        corner, top, left = -(units[top] @ sums @ units[left]) / k, units[top], units[left]
    else:
        corner, top, left = exponents, top * (q // 4), left * (q // 4)
    return np.block([[corner, np.repeat(top, m, axis=1)], [np.repeat(left, m, axis=0), core]])


def _check_correlations(core: np.ndarray, k: int, border: bool, least: float) -> None:
    """Name the first shift at which the correlation of unimodular rows is further than ``least`` from its due."""
    m = len(core) // k
    if np.abs(np.abs(core[::m]) - 1).max() > _NOT_UNIMODULAR:
        return
    for (a, line), value in np.ndenumerate(core[::m] @ core.conj().T):
        (b, shift), due = divmod(line, m), -k * border * (line // m == a)
        if line != a * m and abs(value - due) > least:
            what = "the correlation" if a == b else f"the correlation between the rows of blocks {a} and {b}"
            shown = f"{value.real:.4g}" if abs(value.imag) < least else f"{value:.4g}"
            raise NotHadamardError(f"{what} at shift {shift} is {shown}, and not {due}") from None


def developed(
    array: str, rows: Sequence[Any], quotients: Any, q: Any, border: bool, tolerance: Any, max_order: int
) -> MatrixData:
    """Return the matrix that has the layout ``ARRAYS[array]``, with one first row for each of its letters.

    ``quotients`` has the place in a first row of each entry of its block, or is ``None`` for circulants.
    """
    q = None if q is None else whole_number(q, "q")
    listed, k = [_row(row, q) for row in rows], len(ARRAYS[array])
    m = len(listed[0]) if quotients is None else len(quotients)
    if not m or any(len(row) != m for row in listed):
        raise ValueError(f"each row needs {m or 'some'} entries, and the lengths are {[len(row) for row in listed]}")
    check_order(k * (m + border), max_order)
    table = np.empty((k, m), dtype=object)
    table[:] = listed
    if q is not None:
        table, q = table * (math.lcm(q, 4) // q), math.lcm(q, 4)
    if border and np.abs(np.abs(_doubles(table, q)) - 1).max() > _NOT_UNIMODULAR:
        raise NotHadamardError("with a border, the entries of the rows must have modulus 1")
    core = _core(ARRAYS[array], table, cyclic_quotients([m]) if quotients is None else quotients, q)
    try:
        whole = _bordered(core, k, q) if border else core
        if q is None:
            return inputs.of_entries(whole.tolist(), tolerance, max_order)
        return builders.of_exponents(whole, q, max_order)
    except NotHadamardError:
        for least in (_NEGLIGIBLE * m, 1e-12 * m):
            _check_correlations(_doubles(core, q), k, border, least)
        raise
