"""The families of the paper that are given by closed formulas, and are not affine."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..core.dephasing import dephase
from ..exact.patterns import Pattern
from .classical import circ, two_circulants
from .families import FamilyDefinition, OutsideDomain, solved
from .lettered import Lettered, phase, turn

_NEAR_A_LIMIT = 0.2
_THEOREM = "Karlsson's theorem (arXiv:1003.4133, 1003.4177)"

K6_3 = """
    1  1 1  1 1  1
    1 -1 a -a b -b
    1  c e  f g  h
    1 -c j  k l  m
    1  d n  o p  q
    1 -d r  s t  u
"""

_NEAR_ZERO = 1e-9


def _mobius(m: complex, n: complex, z: complex) -> complex:
    """Return the square root of the image of z^2. Conjugating m inverts the map."""
    if abs(denominator := n.conjugate() * z**2 - m.conjugate()) < _NEAR_ZERO:
        raise OutsideDomain
    return cmath.sqrt((m * z**2 - n) / denominator)


def _karlsson_matrix(t1: Any, t2: Any, t3: Any) -> np.ndarray:
    """Where both maps degenerate, two of the four phases are free: z1 and z2 at t1 = 1/2, z3 and z4 at t1 = -1/2."""
    if t1 == -0.5:
        return _karlsson_matrix(0.5, t2, t3).T
    cosine, sine = turn(t1).real, turn(t1).imag
    p = -0.5 + 1j * math.sqrt(0.75) * (cosine + sine / turn(t2))
    q = -0.5 + 1j * math.sqrt(0.75) * (-cosine + sine * turn(t2))
    fourier = np.array([[1, 1], [1, -1]])
    a = np.array([[p, q], [q.conjugate(), -p.conjugate()]])
    b = -fourier - a
    (n_a, m_a), (n_b, m_b) = a[0] ** 2, b[0] ** 2
    room_a, room_b = abs(abs(m_a) - abs(n_a)), abs(abs(m_b) - abs(n_b))
    z1 = turn(t3)
    if t1 == 0.5:
        z2, z3, z4 = turn(t2), 1 + 0j, 1 + 0j
    elif max(room_a, room_b) < _NEAR_ZERO:
        raise OutsideDomain
    else:
        z3, z4 = _mobius(m_a, n_a, z1), _mobius(m_b, n_b, z1)
        z2 = _mobius(m_b.conjugate(), n_b, z3) if room_b >= room_a else _mobius(m_a.conjugate(), n_a, z4)
    u1, u2, l3, l4 = (np.array([[1, 1], [z, -z]]) for z in (z1, z2, z3, z4))
    l3, l4 = l3.T, l4.T
    return np.block([[fourier, u1, u2], [l3, l3 @ a @ u1 / 2, l3 @ b @ u2 / 2], [l4, l4 @ b @ u1 / 2, l4 @ a @ u2 / 2]])


def _karlsson_letters(*turns: Any) -> list[complex]:
    matrix = _karlsson_matrix(*turns)
    return [*matrix[1, 2::2], *matrix[2::2, 1], *matrix[2:, 2:].ravel()]


def _karlsson_angles(a: complex, b: complex, c: complex, d: complex, *rest: complex) -> list[float]:
    block = np.reshape(rest, (4, 4))[:2, :2]
    p, q = ((np.array([1, 1]) @ block @ [[1, 1 / a], [1, -1 / a]]) / 2 + 0.5) / (1j * math.sqrt(0.75))
    cosine, sine = (p - q.conjugate()).real / 2, (q + p.conjugate()) / 2
    return [phase(complex(cosine, abs(sine))), phase(sine), phase(a)]


class Karlsson(Lettered):
    """The family K6_3: nine 2 x 2 Hadamard blocks, whose phases are tied by Möbius maps, with three parameters.

    It holds every matrix of order 6 with a 2 x 2 Hadamard submatrix.
    """

    def __init__(self) -> None:
        domain = (
            "any real values but those, such as t1 = 0, where each Möbius map degenerates; "
            "t1 = 1/2 and t1 = -1/2 give the limits there"
        )
        pattern = Pattern.parse("abcdefghjklmnopqrstu", K6_3)
        super().__init__("t1 t2 t3", pattern, _karlsson_letters, domain, _karlsson_angles)

    def parameters_of(self, unit: np.ndarray, letters: np.ndarray) -> Iterator[Sequence[Any]]:
        for t1, free, fixed in ((0.5, letters[:2], letters[2:4]), (-0.5, letters[2:4], letters[:2])):
            if all(abs(turn(t) - 1) < _NEAR_A_LIMIT for t in fixed):
                values = [t1, float(free[1]), float(free[0])]
                if np.abs(self.entries(*values) - dephase(unit)).max() < _NEAR_A_LIMIT:
                    yield values
        yield from super().parameters_of(unit, letters)

    def remark(self, values: Sequence[Any] | None) -> str | None:
        if values is None:
            return f"by {_THEOREM} it is a member if it has a 2 x 2 Hadamard submatrix, as it seems to"
        return f"a limit of the formulas, which is a member by {_THEOREM}" if abs(values[0]) == 0.5 else None


def _split(total: complex) -> tuple[complex, complex]:
    """Return the two numbers of modulus 1 with this sum."""
    if not _NEAR_ZERO < abs(total) <= 2 + 1e-14:
        raise OutsideDomain
    offset = 1j * math.sqrt(max(0, 1 / abs(total) ** 2 - 0.25))
    return total * (0.5 + offset), total * (0.5 - offset)


def _quotient(numerator: complex, denominator: complex) -> complex:
    if abs(denominator) < _NEAR_ZERO:
        raise OutsideDomain
    return numerator / denominator


B6 = """
    1  1    1      1       1       1
    1 -1   -x'    -y       y       x'
    1 -x    1      y       z'     -1/xyz
    1 -y'   y'    -1      -1/xyz   1/xyz
    1  y'   z     -xyz     1      -x'
    1  x   -xyz    xyz    -x      -1
"""


def _b6(t: Any) -> list[complex]:
    y = turn(t)
    radicand = 1 - 2 * y.real - 2 * y.real**2
    if radicand < -1e-14:
        raise OutsideDomain
    denominator = 1 - 1j * y.imag
    x = (1 + y.real + 1j * math.sqrt(max(radicand, 0))) / denominator
    return [x, y, denominator / denominator.conjugate() / y]


M6 = """
    1  1 1 1  1  1
    1 -1 a a -a -a
    1  a b c  d  f
    1  a c b  f  d
    1 -a d f  g  h
    1 -a f d  h  g
"""


def _m6(t: Any) -> list[complex]:
    a = turn(t)
    return [a, *_split((a * a - 2 * a - 1) / 2), *_split(-(a * a + 1) / 2), *_split((a * a + 2 * a - 1) / 2)]


def _x6(parameter: Any) -> list[complex]:
    letters = []
    for alpha in (complex(parameter), -complex(parameter)):
        if abs(alpha) ** 4 + 18 * abs(alpha) ** 2 - 8 * (alpha**3).real - 27 > 1e-12:
            raise OutsideDomain
        roots = np.roots([1, -alpha, alpha.conjugate(), -1])
        start = np.sort((np.angle(roots) / math.tau + 1e-12) % 1)[:2]
        # The three roots have product 1 and sum alpha. Solving for that restores digits lost near a double root.
        polished = solved(partial(_cubic_error, alpha), start)
        letters += [turn(t) for t in (start if polished is None else polished)]
    return letters


def _cubic_error(alpha: complex, turns: np.ndarray) -> np.ndarray:
    return np.array([turn(turns[0]) + turn(turns[1]) + turn(-turns.sum()) - alpha])


K6 = """
    1  1  1     1     1     1
    1 -1  a    -a     a    -a
    1  b -p    -bq   -r'   -b/s
    1 -b -a/q   ab/p -as    abr
    1  b -r'   -b/s  -p    -bq
    1 -b -as    abr  -a/q   ab/p
"""


def _k6(t1: Any, t2: Any) -> list[complex]:
    a, b = turn(t1), turn(t2)
    pairs = (a, b), (a, 1 / b), (1 / a, 1 / b), (1 / a, b)
    return [a, b, *(_split((1 + x + y - x * y) / 2)[0] for x, y in pairs)]


T8B = """
    1  1    1    1    1    1    1    1
    1 -1    c   -c    d   -d    cd  -cd
    1  a   -a   -1    ad   d   -d   -ad
    1 -a   -ac   c    a   -1   -c    ac
    1  b   -c   -bc  -1   -b    c    bc
    1 -b   -1    b   -d    bd   d   -bd
    1  ab   ac   bc  -ad  -bd  -cd  -abcd
    1 -ab   a   -b   -a    b   -1    ab
"""


def _t8b(*turns: Any) -> list[complex]:
    a, b, c = map(turn, turns)
    return [a, b, c, _quotient(1 + a * b + b * c + c * a, a + b + c + a * b * c)]


L178 = """
    1  1     1     1      1     1    1   1
    1  ac    af   -acf   -cf   -c    a  -f
    1 -e    -bf   -bef    bef   e   -1   bf
    1  ae/c  ab    abe/c -be/c  e/c -a   b
    1 -cd    bd    bcd    bc    c    d  -b
    1 -ade  -ad    ade    e    -e    ad -1
    1 -de/c  df   -def/c  ef/c -e/c -d   f
    1  ad    abdf -abdf   bf   -1   -ad -bf
"""


def _l178(*turns: Any) -> list[complex]:
    b, c, f = map(turn, turns)
    a = _quotient(c * f + c + f - 1, c + f + 1 - c * f)
    d = _quotient(b - b * c - c - 1, b * c + b - c + 1)
    return [a, b, c, d, _quotient(-c * (b * c + b * f - c * f + 1), b * c * f - b + c + f), f]


def _k9_table() -> np.ndarray:
    a, b, c = circ("1 x x"), circ("y u w"), circ("y w u")
    return np.block([[a, b, c], [c, a, b], [b, c, a]])


K9 = Pattern.parse("xyuw", _k9_table())


def _k9(zeta: Any) -> list[complex]:
    return [*_split((1 + complex(zeta)) / 2), *_split((1 - complex(zeta)) / 2)]


DEFINITIONS: dict[str, Callable[[], FamilyDefinition]] = {
    "B6_1": lambda: Lettered(
        "t",
        Pattern.parse("xyz", B6),
        _b6,
        "cos(2 pi t) <= (sqrt(3) - 1)/2, which is about 0.19036 <= t <= 0.80964",
        lambda x, y, z: [phase(y)],
    ),
    "M6_1": lambda: Lettered(
        "t", Pattern.parse("abcdfgh", M6), _m6, "any real t but 1/4 and 3/4 modulo 1", lambda a, *rest: [phase(a)]
    ),
    "X6_2": lambda: Lettered(
        "alpha",
        Pattern.parse("xyuv", two_circulants("1 x' x'y'", "1 u' u'v'")),
        _x6,
        "complex numbers with |alpha|^4 + 18 |alpha|^2 + 8 |Re alpha^3| <= 27, among them the unit disc",
        lambda x, y, u, v: [x + y + 1 / (x * y)],
        radius=1.8,
    ),
    "K6_2": lambda: Lettered(
        "t1 t2",
        Pattern.parse("abpqrs", K6),
        _k6,
        "any real values, unless both are 1/4 or 3/4 modulo 1",
        lambda a, b, *rest: [phase(a), phase(b)],
    ),
    "K6_3": Karlsson,
    "T8B_3": lambda: Lettered("a b c", Pattern.parse("abcd", T8B), _t8b, "phases of numbers with a + b + c + abc != 0"),
    "T8_L178": lambda: Lettered(
        "b c f",
        Pattern.parse("abcdef", L178),
        _l178,
        "phases of numbers for which none of c + f + 1 - cf, bc + b - c + 1 and bcf - b + c + f is 0",
    ),
    "K9_2": lambda: Lettered(
        "zeta",
        K9,
        _k9,
        "complex numbers with 0 < |1 + zeta| <= 4 and 0 < |1 - zeta| <= 4",
        lambda x, y, u, w: [2 * (x + y) - 1],
        radius=4,
    ),
}
