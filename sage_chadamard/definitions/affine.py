"""The affine families of the catalogue."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..exact.patterns import Pattern
from .classical import border, by_sign, circ, exponent_table, fourier_exponents, legendre, rook_signs, two_circulants
from .families import Affine, of_exponents


def _through_fourier(n: int, letters: str, tile: str) -> Affine:
    """Return F_n times a table of monomials that repeats in both directions."""
    rows = [row.split() for row in tile.split("|")]
    table = [[rows[j % len(rows)][k % len(rows[0])] for k in range(n)] for j in range(n)]
    return Affine(of_exponents(*fourier_exponents(n)), Pattern.parse(letters, table).powers, letters)


def _with_blocks(exponents: np.ndarray, q: int, **blocks: str) -> Affine:
    """Each parameter is added to blocks written ``+rows:columns``, in hexadecimal digits, or subtracted with ``-``."""
    directions = {}
    for parameter, text in blocks.items():
        direction = directions[parameter] = np.zeros(exponents.shape, dtype=int)
        for block in text.split():
            rows, columns = ([int(digit, 16) for digit in side] for side in block[1:].split(":"))
            direction[np.ix_(rows, columns)] += int(block[0] + "1")
    return Affine(of_exponents(exponents, q), directions.values(), directions)


_D8A = """
    1  1  1  1     1     1  1  1
    1  a  f  d    -d    -f -a -1
    1  b -f -bd/a  bd/a  f -b -1
    1  c -c -1    -1    -c  c  1
    1 -c  c -1    -1     c -c  1
    1 -b -f  bd/a -bd/a  f  b -1
    1 -a  f -d     d    -f  a -1
    1 -1 -1  1     1    -1 -1  1
"""

DEFINITIONS: dict[str, Callable[[], Affine]] = {
    "F4_1": lambda: _through_fourier(4, "t", "1 1 | 1 t"),
    "F6_2": lambda: _through_fourier(6, "ab", "1 1 1 | 1 a b"),
    "F8_5": lambda: _through_fourier(8, "abcdf", "1 1 1 1 | 1 a b c | 1 d 1 d | 1 f b cf/a"),
    "F9_4": lambda: _through_fourier(9, "abcd", "1 1 1 | 1 a b | 1 c d"),
    "F10_4": lambda: _through_fourier(10, "abcd", "1 1 1 1 1 | 1 a b c d"),
    "D6_1": lambda: _with_blocks(border(circ(by_sign(legendre(5), 2, 1, 3)), 0), 4, t="+25:34 -34:25"),
    "P7_1": lambda: _with_blocks(*exponent_table("P7"), t="+12:12 -34:34"),
    "S8_4": lambda: _with_blocks(*exponent_table("S8"), a="+2367:17", b="+2345:23", c="+1346:56", d="+1357:123567"),
    "D8A_5": lambda: Affine.of_pattern(Pattern.parse("abcdf", _D8A)),
    "D10_3": lambda: _with_blocks(
        border(by_sign(rook_signs(), 2, 1, 3), 0),
        4,
        a="+89:2356 -2356:89",
        b="+56:2389 -2389:56",
        c="+47:5689 -5689:47",
    ),
    "G10_1": lambda: Affine.of_pattern(
        Pattern.parse("t", two_circulants("1 t t^2 it^3 -it^4", "1 it -it^2 -t^3 it^4"))
    ),
    "N10B_3": lambda: _with_blocks(
        *exponent_table("N10B"), a="+23:1478 -4567:23", b="+2347:78 -56:1234", c="+2356:236789 +4789:2378"
    ),
    "H12_7": lambda: _with_blocks(
        *exponent_table("H12"),
        a="+2348AB:23456789AB",
        b="+34578B:23",
        c="+34689B:45",
        d="+3456AB:67",
        e="+234568:89",
        f="+345679:AB",
        g="+23456789AB:6789AB",
    ),
}
