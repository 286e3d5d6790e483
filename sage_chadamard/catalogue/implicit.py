"""The families of the catalogue that are given by equations: Szöllősi's dilation, and three of the stand-ins."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np

from ..core import polish
from ..core.phases import dephase
from ..exact.patterns import Pattern
from .family import HadamardFamily
from .members import OutsideDomain, solved
from .nonaffine import is_identity, of_letters, turn

_LOOSE = 1e-6
_STARTS = 12


def _second_row(a: complex, b: complex, c: complex, d: complex, e: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return N and M such that a column (1, e, f) beside the corner needs f = N / M, by Haagerup's identity."""
    s, t, u = 1 + a + b + e, 1 + c + d, 1 + c / a + d / b
    alpha = (s * t.conjugate() + u.conjugate()) / e + t.conjugate()
    beta = s * (t.conjugate() * u + 1 / e) + np.abs(s) ** 2 + abs(t) ** 2 + abs(u) ** 2 - 2
    gamma = s * u + t + u * e
    return gamma * beta.conj() - alpha.conj() * beta, np.abs(alpha) ** 2 - np.abs(gamma) ** 2


def _side_blocks(a: complex, b: complex, c: complex, d: complex) -> Iterator[np.ndarray]:
    """Yield the blocks that complete the corner to three orthogonal rows."""
    nodes = np.exp(2j * np.pi * np.arange(7) / 7)
    top, bottom = _second_row(a, b, c, d, nodes)
    sextic = np.fft.fft(nodes**3 * (np.abs(top) ** 2 - bottom**2))
    roots = np.roots(sextic[::-1]) if np.abs(sextic).max() > _LOOSE else np.zeros(0)
    e = roots[np.abs(np.abs(roots) - 1) < _LOOSE]
    e = e[np.argsort(np.angle(e) % (2 * np.pi))]
    top, bottom = _second_row(a, b, c, d, e)
    usable = np.abs(bottom) > _LOOSE
    for columns in combinations(zip(e[usable], top[usable] / bottom[usable]), 3):
        rows = np.array([(1, 1, 1), (1, a, c), (1, b, d), *((1, *column) for column in columns)]).T
        if np.abs(rows @ rows.conj().T - 6 * np.eye(3)).max() < _LOOSE:
            yield rows[:, 3:]


def _dilation(*turns: Any) -> np.ndarray:
    a, b, c, d = map(turn, turns)
    corner = np.array([[1, 1, 1], [1, a, b], [1, c, d]])
    for right, lower in product(_side_blocks(a, b, c, d), _side_blocks(a, c, b, d)):
        if abs(np.linalg.det(right)) > _LOOSE:
            last = -lower.T @ corner.conj().T @ np.linalg.inv(right).conj().T
            if np.abs(np.abs(last) - 1).max() < _LOOSE:
                matrix = np.block([[corner, right], [lower.T, last]])
                return dephase(polish.newton(matrix / np.abs(matrix), np.arange(36).reshape(6, 6)))
    raise OutsideDomain


L130 = """
    1  1     1        1  1      1     1     1
    1 -1     cd/f     a  c     -cd/f -a    -c
    1  bd/a -bd/a    -1 -ce/a   ce/a  b    -b
    1  ef/a  d       -d -ef/a  -e     e    -1
    1 -ef/a -cd/a     f -cef/a -ce/a  ef/d  c
    1 -bd/a  bd^2/ef  d -cd/a   cd/f  bd    bd/e
    1  bf/c  bd      -a  ef/d   e    -ab/c  b
    1 -bf/c  bd/e    -f  f     -1     bf/c -bd/e
"""

L170 = """
    1  1      1      1       1      1     1     1
    1  bde/f -f/d   -be     -e      a    -be/a  b
    1  c     -c     -c^2     c^2    c    -c    -1
    1  d     -1/d   -1      -1     -d     1/d   1
    1 -bcd/f -cf/de  bc^2/e -c^2/e -ac/e -bc/a -b
    1 -bde/a -a/d    be      e      f     be/f  b
    1 -bcd/a  ac/de -bc^2/e  c^2/e  cf/e -bc/f -b
    1 -cd    -c/d    c^2    -c^2    cd    c/d  -1
"""

L242 = """
    1  1   1       1       1      1     1       1
    1  cg -bh      acg/h  -abcg  -ab   -bcg/h   ah
    1 -1  -b       a      -ab     ab    b      -a
    1  c  -dh/f   -cf/h    cd     d     cdg/eh  eh/g
    1 -g   dg/e    e       dg    -d     dg/f    f
    1  g   bf/d   -ag/f   -abg/d -ab/d -be/d    ag/e
    1 -c  -beh/dg  acg/eh -abc/d  ab/d -bcf/dh  ah/f
    1 -cg  h       cg/h    cg    -1    -cg/h   -h
"""


def _solved_letters(pattern: Pattern, sample: tuple[float, ...], *turns: Any) -> list[complex]:
    """Fix the first three letters and solve for the rest, starting from a known member and then at random.

    The equations also have degenerate solutions, with fewer distinct entries, which are passed over.
    """
    fixed = [turn(t) for t in turns]

    def entries(rest: np.ndarray) -> np.ndarray:
        return pattern.doubles([*fixed, *map(turn, rest)])

    def gram(rest: np.ndarray) -> np.ndarray:
        matrix = entries(rest)
        return (matrix @ matrix.conj().T)[np.triu_indices(len(matrix), 1)]

    def variety(matrix: np.ndarray) -> int:
        return int((np.diff(np.sort((np.angle(matrix).ravel() + _LOOSE) % (2 * np.pi))) > _LOOSE).sum())

    independent = np.sqrt([2, 3, 5, 7, 11][: len(sample)])
    generic = variety(entries(independent))
    source = random.Random(0)
    solutions = []
    for attempt in range(_STARTS):
        start = [source.random() for _ in sample] if attempt else sample
        if (rest := solved(gram, np.array(start))) is not None:
            solutions.append((variety(entries(rest)), [*fixed, *map(turn, rest)]))
            if solutions[-1][0] == generic:
                return solutions[-1][1]
    # At round parameters the true members are special too.
    if solutions and all(abs(z**720 - 1) < _LOOSE for z in fixed):
        return max(solutions, key=lambda solution: solution[0])[1]
    raise OutsideDomain


def _stand_in(letters: str, table: str, sample: tuple[float, ...]) -> HadamardFamily:
    pattern = Pattern.parse(letters, table)
    domain = "phases for which Newton's method finds the other letters of the pattern; random_member() finds some"
    return of_letters("a b c", pattern, partial(_solved_letters, pattern, sample), domain)


DEFINITIONS: dict[str, Callable[[], HadamardFamily]] = {
    "G6_4": lambda: HadamardFamily._of(
        "abcd",
        _dilation,
        is_identity,
        "phases for which the corner [[1, 1, 1], [1, a, b], [1, c, d]] has a non-degenerate dilation, about a third",
    ),
    "T8_L130": lambda: _stand_in("abcdef", L130, (0.8198893, 0.0206289, 0.0081615)),
    "T8_L170": lambda: _stand_in("abcdef", L170, (0.7211189, 0.7442700, 0.4784446)),
    "T8_L242": lambda: _stand_in("abcdefgh", L242, (0.5884023, 0.5891014, 0.5070066, 0.4335232, 0.0309126)),
}
