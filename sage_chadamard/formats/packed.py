"""Formats with one matrix a line: Butson Home's and McKay's."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from .._errors import FormatError
from ..core.limits import check_order
from ..matrix import ComplexHadamardMatrix
from .records import Options, Record
from .text import COMMENT_STARTS, Lines

BUTSON_START = re.compile(r"BH1(\S)\1\S\S+$")
LARGEST_PACKED = 126 - 48
"""Butson Home writes k as the character 48 + k, and printable ASCII ends at 126."""

_HEXADECIMAL = re.compile(r"[0-9A-Fa-f]+")


def is_mckay(line: str) -> bool:
    words = line.split()
    return len(words) % 4 == 0 < len(words) and all(
        4 * len(word) == len(words) and _HEXADECIMAL.fullmatch(word) for word in words
    )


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


def of_butson_line(line: str, options: Options) -> ComplexHadamardMatrix:
    if not line.startswith("BH1") or len(line) < 7:
        raise FormatError(f"expected a Butson Home line, which starts with BH1, and found {line!r:.40}")
    n, columns, q = (ord(character) - 48 for character in line[3:6])
    if n != columns or min(n, q) < 1:
        raise FormatError(f"the header {line[:6]!r} gives {n} rows, {columns} columns and q = {q}")
    check_order(n, options.max_order)
    if len(line) != 6 + n * n:
        raise FormatError(f"a matrix of order {n} has {n * n} exponents, and this line has {len(line) - 6}")
    exponents = np.frombuffer(line[6:].encode("utf-32-le"), dtype="<i4") - 48
    if exponents.view("<u4").max() >= q:
        k = int(exponents.view("<u4").argmax())
        raise FormatError(f"character {k + 7}, {line[k + 6]!r}, is not an exponent below q = {q}")
    return ComplexHadamardMatrix.from_exponents(exponents.reshape(n, n), q, max_order=n)


def of_mckay_line(line: str, options: Options) -> ComplexHadamardMatrix:
    words = line.split()
    n = len(words)
    check_order(n, options.max_order)
    digits = (n + 3) // 4
    for word in words:
        if not _HEXADECIMAL.fullmatch(word) or len(word) != digits:
            raise FormatError(
                f"each of {n} rows must be a word of {digits} hexadecimal digits, and one is {word!r:.40}"
            )
    packed = bytes.fromhex("".join(word.zfill(digits + digits % 2) for word in words))
    bits = np.unpackbits(np.frombuffer(packed, dtype=np.uint8)).reshape(n, -1)[:, -n:]
    return ComplexHadamardMatrix.from_exponents(1 - bits.astype(int), 2, max_order=n)
