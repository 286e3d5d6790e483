"""Formats with one matrix a line: Butson Home's and McKay's."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..kernels import _kernels
from ..matrix import ComplexHadamardMatrix, of_data
from ..model import builders
from ..support.arguments import check_order
from ..support.errors import FormatError
from .records import Options, Record
from .text import COMMENT_STARTS, Lines

BUTSON_START = re.compile(r"BH1(\S)\1\S\S+$")
LARGEST_PACKED = 126 - 48
"""Butson Home writes k as the character 48 + k, and printable ASCII ends at 126."""

_HEXADECIMAL = re.compile(r"[0-9A-Fa-f]+")


def is_mckay(line: str) -> bool:
    """Say whether a line has the shape of McKay's format: n words, each of n/4 hexadecimal digits."""
    words = line.split()
    are_rows = all(4 * len(word) == len(words) and _HEXADECIMAL.fullmatch(word) for word in words)
    return len(words) % 4 == 0 < len(words) and are_rows


def _is_damaged(line: str, kind: str) -> bool:
    words = line.split()
    if kind == "butson":
        return 2 * sum(map(str.isdigit, line)) > len(line) > 12 or (line.startswith("BH1") and len(line) > 12)
    return 2 * sum(1 for word in words if _HEXADECIMAL.fullmatch(word)) > len(words) > 2


def packed_records(lines: Lines, kind: str) -> Iterator[Record]:
    """Lines of words before the first matrix are a title. After it, only comments and blank lines are passed over."""
    started = False
    for number, line in lines:
        if (line := line.lstrip()) and not line.startswith(COMMENT_STARTS):
            started = started or bool(BUTSON_START.match(line) or is_mckay(line) or _is_damaged(line, kind))
            if started:
                yield Record(kind, line, number)


def _butson_exponents(line: str, max_order: int) -> tuple[np.ndarray, int]:
    if not line.startswith("BH1") or len(line) < 7:
        raise FormatError(f"expected a Butson Home line, which starts with BH1, and found {line!r:.40}")
    n, columns, q = ord(line[3]) - 48, ord(line[4]) - 48, ord(line[5]) - 48
    if n != columns or n < 1 or q < 1:
        raise FormatError(f"the header {line[:6]!r} gives {n} rows, {columns} columns and q = {q}")
    check_order(n, max_order)
    if len(line) != 6 + n * n:
        raise FormatError(f"a matrix of order {n} has {n * n} exponents, and this line has {len(line) - 6}")
    exponents = np.empty((n, n), dtype=np.intc)
    if (k := _kernels.unpack_butson(line, q, exponents)) >= 0:
        raise FormatError(f"character {k + 7}, {line[k + 6]!r}, is not an exponent below q = {q}")
    return exponents, q


def _mckay_exponents(line: str, max_order: int) -> tuple[np.ndarray, int]:
    words = line.split()
    n = len(words)
    check_order(n, max_order)
    exponents = np.empty((n, n), dtype=np.intc)
    if (k := _kernels.unpack_mckay(words, exponents)) >= 0:
        raise FormatError(
            f"each of {n} rows must be a word of {(n + 3) // 4} hexadecimal digits, and one is {words[k]!r:.40}"
        )
    return exponents, 2


EXPONENTS = {"butson": _butson_exponents, "mckay": _mckay_exponents}
"""For each kind of record, what gives its reduced exponents and q. They are not yet known to be Hadamard."""


def of_line(kind: str, line: str, options: Options) -> ComplexHadamardMatrix:
    """Return the matrix on a line of the kind ``"butson"`` or ``"mckay"``, having checked that it is Hadamard."""
    return of_data(builders.of_reduced_exponents(*EXPONENTS[kind](line, options.max_order)))
