"""Matrices spelled in several languages, ways to save a text, and ways to read it."""

import gzip
import io
import warnings

import numpy as np
import pytest

from sage_chadamard import ReadingWarning, read_matrices

# No two of its images under transposition and conjugation are equal, so a dropped operation shows.
K = np.array([[0, 0, 0, 0], [1, 2, 3, 0], [0, 2, 0, 2], [2, 1, 0, 3]])
M = 1j**K
SIGNS = np.array([[1, 1, 1, 1], [-1, 1, -1, 1], [1, 1, -1, -1], [1, -1, -1, 1]])


def spelled(table, words, cell=", ", row=", ", inner="[]", outer="[]"):
    rows = (inner[:1] + cell.join(words(x) for x in line) + inner[1:] for line in table.tolist())
    return outer[:1] + row.join(rows) + outer[1:]


def units(i):
    return lambda k: ("1", i, "-1", f"-{i}")[k]


PY, GAP = spelled(K, units("1j")), spelled(K, units("E(4)"), row=",\n ")
MAT, WL = spelled(K, units("1i"), " ", "; ", ""), spelled(K, units("I"), inner="{}", outer="{}")
EXP, EXP_MAT, LIST = spelled(K, str), spelled(K, str, " ", ";\n", ""), spelled(SIGNS, str)
FLAT, RC = spelled(SIGNS, str, inner=""), spelled(K, units("1i"), inner="", outer="")
TEX = spelled(K, units("i"), " & ", " \\\\\n", "", "")
ROWS = spelled(SIGNS, str, " ", "\n", "", "")


def tex(body=TEX, kind="pmatrix"):
    return f"\\begin{{{kind}}}{body}\\end{{{kind}}}"


def numbered(cases):
    return pytest.mark.parametrize(
        "text", cases, ids=[f"{k} {' '.join(text.split())[:24]}" for k, text in enumerate(cases)]
    )


VARIANTS = {
    "plain": lambda s: s.encode(),
    "final newline": lambda s: (s + "\n").encode(),
    "bom": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.encode("utf-16"),
    "utf-16 without bom": lambda s: s.encode("utf-16-be"),
    "crlf": lambda s: s.replace("\n", "\r\n").encode(),
    "cr": lambda s: s.replace("\n", "\r").encode(),
    "minus": lambda s: s.replace("-", "\u2212").encode(),
    "no-break space": lambda s: s.replace(" ", "\u00a0").encode(),
    "blank lines": lambda s: ("\n\n" + s.replace("\n", "\n\n") + "\n\n").encode(),
    "title": lambda s: ("Résultats du 3 mai\n\n" + s).encode("latin-1"),
    "gzip": lambda s: gzip.compress(s.encode()),
}


def read(data, **options):
    return list(read_matrices(io.BytesIO(data.encode() if isinstance(data, str) else data), **options))


class Endless(io.RawIOBase):
    def __init__(self, start, unit):
        self.pending, self.unit, self.served = start, unit, 0

    def readable(self):
        return True

    def readinto(self, buffer):
        self.pending += self.unit * (len(self.pending) < len(buffer)) * (len(buffer) // len(self.unit) + 1)
        buffer[:], self.pending = self.pending[: len(buffer)], self.pending[len(buffer) :]
        self.served += len(buffer)
        assert self.served < 10**6, "read too far"
        return len(buffer)


def outcome(source, **options):
    """Return the arrays that reading gives, the messages of its errors, and those of its warnings."""
    found, errors, reader = [], [], read_matrices(source, **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        while True:
            try:
                found.append(next(reader).numpy())
            except StopIteration:
                return found, errors, [str(x.message) for x in caught if x.category is ReadingWarning]
            except ValueError as error:
                errors.append(str(error))
