"""The one place where bytes become lines: decompression, encodings, line ends and typographic characters."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import re
from collections.abc import Iterator
from typing import IO, Any

from ..support.errors import FormatError
from .records import Budget, LineError

COMMENT_STARTS = ("#", "%", "//")
MAT_START = rb"(?s:.{124})(?:\0[\1\2]IM|[\1\2]\0MI)"
"""From version 5 on, a .mat file has 124 free bytes, and then its version and its byte order."""

Lines = Iterator[tuple[int, str]]

_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
    | dict.fromkeys("\u201c\u201d", '"')
    | {"\u00b7": "*", "\u00d7": "*", "\u03c0": " pi", "\u2019": "'", "\u2018": "'"}
    | {"\u03c9": "omega", "\u03b6": "zeta", "\u00b2": "^2", "\u00b3": "^3", "\u2020": "'", "\u1d40": ".'"}
    | dict.fromkeys("\u239b\u239c\u239d\u23a1\u23a2\u23a3", "[")
    | dict.fromkeys("\u239e\u239f\u23a0\u23a4\u23a5\u23a6", "]")
    | {"\u2502": "|", "\u2500": "-", "\u253c": "+", "\u2148": "I", "\u22c5": "*"}
)
_TRAILING = " \t\r\n\f\v\x1a"
_LINE_COST = 128
_HDF5 = (
    "this is an HDF5 file, such as JLD2 or version 7.3 of .mat, which is not read; save the matrix with numpy.save in "
    "Python, with writedlm or NPZ.npzwrite in Julia, or with save -v7 in MATLAB or Octave"
)
_COMPRESSED = {rb"\x1f\x8b": gzip, rb"\xfd7zXZ\0": lzma, rb"BZh\d1AY&SY": bz2}


class _Replayed(io.RawIOBase):
    """A stream whose first bytes were read to recognise it, since a pipe cannot be rewound."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest, self._done = head, rest, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        read = getattr(self._rest, "read1", self._rest.read)
        data = self._head[: len(buffer)] or read(len(buffer))
        self._head = self._head[len(data) :]
        # HDF5's signature stands first, or after a user block whose size is a power of 2.
        if (at := data.find(b"\x89HDF\r\n\x1a\n")) >= 0 and (self._done + at).bit_count() <= 1:
            raise FormatError(_HDF5)
        buffer[: len(data)], self._done = data, self._done + len(data)
        return len(data)


def decompressed(stream: Any) -> tuple[bytes, IO[bytes], bool]:
    """Return the first bytes of the content, all of it as a stream, and whether it was compressed."""
    head, stream = _peeked(stream)
    module: Any = next((module for magic, module in _COMPRESSED.items() if re.match(magic, head)), None)
    return (*_peeked(module.open(stream), rewind=False), True) if module else (head, stream, False)


def _peeked(stream: Any, rewind: bool = True) -> tuple[bytes, IO[bytes]]:
    head = stream.read(128)
    if re.match(rb"HDF5-based Julia|Julia data file \(HDF5|(?s:.{124})(?:\0\x02IM|\x02\0MI)", head):
        raise FormatError(_HDF5)
    if rewind and (head.startswith(b"PK") or re.match(MAT_START, head)) and stream.seekable():
        # These formats need to seek. Others are wrapped, so that closing the text reader spares the user's stream.
        stream.seek(-len(head), io.SEEK_CUR)
        return head, stream
    return head, io.BufferedReader(_Replayed(head, stream), 1 << 16)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    # Bytes of a legacy code page can do no harm in a title, and make a clear error in a number.
    return "utf-8"


def plain(line: str) -> str:
    """Return a line with its typographic characters, such as dashes and tall brackets, spelt in ASCII."""
    # sympy parts its rows by lines that hold only the sides of its brackets.
    return re.sub(r"^\s*\u23a2\s*\u23a5", "", line).translate(_PLAIN).rstrip(_TRAILING)


def lines(head: bytes, stream: IO[bytes], budget: Budget, is_packed: bool) -> Lines:
    """Yield the numbered lines. They keep their indentation, which has a meaning in Python."""
    reader = io.TextIOWrapper(stream, _encoding(head), errors="replace")
    number, limit = 0, 4 * budget.entries if is_packed else budget.characters
    while line := reader.readline(limit + 1):
        number += 1
        if len(line) > limit:
            raise LineError(number, f"the line is longer than the limit of {limit:,} characters; see --max-order")
        if is_packed:
            budget.unpack(len(line) + _LINE_COST)
        if "\0" in line:
            raise LineError(number, "this is not text, nor a binary format that can be read (.npy, .mat, .zip)")
        yield number, line.rstrip(_TRAILING) if line.isascii() else plain(line)
