"""The families of the catalogue that are given by equations: Szöllősi's dilation, and three of the stand-ins."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np

from ..core.dephasing import dephase
from ..exact.patterns import AlgebraicPhase, Pattern
from ..model.matrix_data import MatrixData
from ..numerics import newton
from ..numerics.equations import ranks
from . import nonaffine
from .families import FamilyDefinition, OutsideDomain, of_doubles, solved_with_jacobian
from .lettered import Lettered, phase, turn

_LOOSE = 1e-6
_STARTS = 12
_CORNERS = 24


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
                unit = np.exp(1j * np.angle(np.block([[corner, right], [lower.T, last]])))
                angles = newton.large_correction(unit)
                return dephase(unit if angles is None else unit * np.exp(1j * angles))
    raise OutsideDomain


class _Dilation(FamilyDefinition):
    parameters = tuple("abcd")
    domain = (
        "phases for which the corner [[1, 1, 1], [1, a, b], [1, c, d]] has a non-degenerate dilation, about a third"
    )

    def order(self) -> int:
        return 6

    def member(self, *values: Any) -> MatrixData:
        return of_doubles(_dilation(*values))

    def witness(self, source: random.Random) -> MatrixData | None:
        """Return a dilation that Karlsson's closed formulas give too, as Newton's method alone would show nothing."""
        known = nonaffine.DEFINITIONS["K6_3"]().witness(source)
        if known is None:
            return None
        unit = dephase(known.phases.unit[np.ix_(source.sample(range(6), 6), source.sample(range(6), 6))])
        dilation = _dilation(*map(phase, unit[1:3, 1:3].ravel()))
        rows, columns = (
            np.abs(mine[:, None] - theirs).max(axis=2).argmin(axis=1)
            for mine, theirs in ((dilation[:, :3], unit[:, :3]), (dilation[:3].T, unit[:3].T))
        )
        if np.abs((unit := unit[np.ix_(rows, columns)]) - dilation).max() > _LOOSE:
            raise OutsideDomain
        return of_doubles(unit)

    def guesses(self, unit: np.ndarray) -> Iterator[Sequence[float]]:
        """Yield the parameters of some corners of a matrix."""
        source = random.Random(0)
        for _ in range(_CORNERS):
            corner = dephase(unit[np.ix_(source.sample(range(6), 3), source.sample(range(6), 3))])
            yield [phase(z) for z in corner[1:, 1:].ravel()]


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


class _StandIn(Lettered):
    """Its equations outnumber its unknowns, so that no solution in doubles shows a true one. ``point`` is exact."""

    def __init__(
        self, letters: str, table: str, sample: tuple[float, ...], *point: tuple[tuple[int, ...], float]
    ) -> None:
        domain = "phases for which Newton's method finds the other letters of the pattern; random_member() finds some"
        super().__init__("a b c", Pattern.parse(letters, table), self._solved_letters, domain)
        self.rebuilds, self._sample = _CORNERS, sample
        self.point = [AlgebraicPhase(*constant) for constant in point]

    def _solved_letters(self, *turns: Any) -> list[complex]:
        """Fix the first three letters and solve for the rest, starting from a known member and then at random.

        The equations also have degenerate solutions, with fewer distinct entries, which are passed over.
        """
        fixed = [turn(t) for t in turns]

        def entries(rest: np.ndarray) -> np.ndarray:
            return self.pattern.doubles([*fixed, *map(turn, rest)])

        known = [complex(t).real % 1 for t in turns]

        def linearised(rest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            errors, slopes = self.equations.at(np.r_[known, rest][None])
            return errors[0], slopes[0, len(known) :].T

        def variety(matrix: np.ndarray) -> int:
            return int((np.diff(np.sort((np.angle(matrix).ravel() + _LOOSE) % (2 * np.pi))) > _LOOSE).sum())

        independent = np.sqrt([2, 3, 5, 7, 11][: len(self._sample)])
        generic = variety(entries(independent))
        source = random.Random(0)
        solutions = []
        for attempt in range(_STARTS):
            start = [source.random() for _ in self._sample] if attempt else self._sample
            if (rest := solved_with_jacobian(linearised, np.array(start))) is not None:
                solutions.append((variety(entries(rest)), [*fixed, *map(turn, rest)]))
                if solutions[-1][0] == generic:
                    return solutions[-1][1]
        # At round parameters the true members are special too.
        if solutions and all(abs(z**720 - 1) < _LOOSE for z in fixed):
            return max(solutions, key=lambda solution: solution[0])[1]
        raise OutsideDomain

    def parameters_of(self, unit: np.ndarray, letters: np.ndarray) -> Iterator[Sequence[Any]]:
        # Newton's method cannot come back to a solution that is not isolated.
        slopes = self.equations.at(self.projected(letters)[None])[1][0, 3:]
        if ranks(slopes)(_LOOSE) == min(slopes.shape):
            yield from super().parameters_of(unit, letters)

    def witness(self, source: random.Random) -> MatrixData | None:
        return of_doubles(self.pattern.doubles([constant.double() for constant in self.point]))


_A, _B, _C = ((5, -6), 0.1475836177), ((13, -10), 0.1871670418), ((17, 30), 0.4220208696)

DEFINITIONS: dict[str, Callable[[], FamilyDefinition]] = {
    "G6_4": _Dilation,
    "T8_L130": lambda: _StandIn(
        "abcdef", L130, (0.8198893, 0.0206289, 0.0081615), _A, _B, _C,
        ((5110625, -102242000, 1045502520, 2266834752, 1104863760), 0.6805117787),
        ((25108500625, -88542664000, 453217785240, -470563774208, 104561705360), 0.175750062),
        ((469625, -8497664, 45839832, 33761280, -186666480), 0.9729427623),
    ),
    "T8_L170": lambda: _StandIn(
        "abcdef", L170, (0.7211189, 0.7442700, 0.4784446), _A, _B, ((25, 14), 0.7048327647),
        ((554765, -1426544, 687852), 0.9573169935),
        ((13869125, -39002320, 25682316), 0.1618370972),
        ((294125, 225680, -659604), 0.8486932034),
    ),
    "T8_L242": lambda: _StandIn(
        "abcdefgh", L242, (0.5884023, 0.5891014, 0.5070066, 0.4335232, 0.0309126), _B, _C, _A,
        ((5437798673066138717, 26247439636087648160, 20793859662691066458, -55772235933555843520,
          -60352619565937375352, -26640081638172154880, -33483024241936839200, 33574981268708992000,
          109162623676718800000), 0.1603362764),
        ((1492063995252800685625, 14575368006237239128200, 48723965970348169158385, 49047966522871680886704,
          -44270272484959888400956, -35661212974236311674368, 214032976087173027419568, 294399133843454990408448,
          90704441372028999030720), 0.5747024976),
        ((3821023403014260625, 45777797099732889100, 226370892288319332645, 519653918073631487692,
          225391747954202089520, -1483709647551279187120, -3247867732718610992912, -2695404797059821774336,
          -825023601956473835264), 0.3589480001),
        ((34906409067496500625, 174976161541528961250, 633827071080988832425, 742311955638839821200,
          -1650879128494891340104, -4640376201740347629120, -3892379340770972940144, 4191163875217277159040,
          9913459766341307906304), 0.4857921368),
        ((1518280791015625, 7523955550781250, -13634694836546875, -109725467598337500, -3583650941332500,
          600136357918608000, 511702889991873200, -925265771724315840, -1103114796786336704), 0.470236603),
    ),
}  # fmt: skip
