"""The definitions of the named matrices. ``docs/reference/catalogue.md`` gives their sources."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..core.phases import Phases
from ..core.precision import ROUNDED_EXACT
from ..exact.patterns import AlgebraicPhase, Pattern
from ..exact.recipes import Exact
from ..model.inputs import of_entries
from ..model.matrix_data import MatrixData
from . import affine, nonaffine
from .classical import border, by_sign, circ, exponent_table, legendre, paley_one_signs, rook_signs
from .families import of_exponents


def at_constants(pattern: Pattern, values: list[AlgebraicPhase]) -> MatrixData:
    """Return a pattern at algebraic values of its letters.

    It is checked exactly when its number field is built. Proofs that need no field take it to be Hadamard, so the
    tests build the field of every entry.
    """
    phases = Phases(pattern.doubles([value.double() for value in values]), ROUNDED_EXACT, None)
    return MatrixData(phases, Exact("pattern", (tuple(pattern), [*map(tuple, values)]), needs_sage=True))


def _algebraic(table: Any, **constants: tuple[tuple[int, ...], float]) -> MatrixData:
    """Return a table of monomials at algebraic phases, each given as in ``AlgebraicPhase``."""
    return at_constants(Pattern.parse("".join(constants), table), [AlgebraicPhase(*c) for c in constants.values()])


def _c7a() -> MatrixData:
    return _algebraic(circ(by_sign(legendre(7), "1", "d", "1")), d=((2, 3), 0.38497))


def _c7c() -> MatrixData:
    p = (1, -12, 18, 64, -96, -45, 43)
    return _algebraic(circ("1 x y z z y x"), x=(p, 0.6864096422), y=(p, 0.9022600255), z=(p, 0.2047607776))


def _q7() -> MatrixData:
    p = (
        16, 96, 3296, 53168, 461092, 2723792, 15033596, 94205136, 542212676, 2311047984, 6345444243, 8524451690,
        -4195871325, -32828051516, -40860409291, -6578457370, 20712431933, 10077194700, -1122933692,
    )  # fmt: skip
    turns = (0.4096936091, 0.3579455120, 0.6303396324, 0.2425078580, 0.8056449567, 0.8884094232)
    return _algebraic(border(circ("a b c d e f"), "1"), **{letter: (p, t) for letter, t in zip("abcdef", turns)})


def _v8() -> MatrixData:
    table = """
        -1 -1  b  b  c  c  a  a
        -1  b -1  c  b  a  c -a
         b -1  c -1  a  b -a  c
         b  c -1  a -1 -a  b -c
         c  b  a -1 -a -1 -c  b
         c  a  b -a -1 -c -1 -b
         a  c -a  b -c -1 -b -1
         a -a  c -c  b -b -1  1
    """
    return _algebraic(
        table,
        a=((1, 0, -192, 0, 2304, 0, -8192, 0, 8192), 0.3628022621),
        b=((1, 16, 56, -96, -696, -896, -96, 256, -16), 0.6076204890),
        c=((1, -16, 56, 96, -696, 896, -96, -256, -16), 0.1439029980),
    )


def _n9() -> MatrixData:
    diagonal = np.array([["y", "y^2", "y^2"], ["y^2", "-1", "1"], ["y^2", "1", "-1"]])
    elsewhere = np.array([["1", "1", "1"], ["1", "-y", "y^2"], ["1", "y^2", "-y"]])
    j, k = np.indices((9, 9))
    table = np.where(j % 3 == k % 3, diagonal[j // 3, k // 3], elsewhere[j // 3, k // 3])
    return _algebraic(table, y=((2, -1), 0.79022))


def _y9() -> MatrixData:
    p, r = (1, -3, 3, -1, -39, 39, 43), (1, 6, 9, -4, -48, -72, -5)
    table = border(circ("a b c d a' b' c' d'"), "1")
    return _algebraic(table, a=(p, 0.3051494786), b=(r, 0.4568759917), c=(p, 0.0913884251), d=(r, 0.2558079895))


def _n11a() -> MatrixData:
    a, b, c = circ("-b b -b^2 -b^2 b"), circ("-1 -1 b b -1"), circ("1 -1 b' b' -1")
    return _algebraic(border(np.block([[a, b], [b, c]]), "1"), b=((2, -3), 0.11503))


def _q11(a: float, b: float, c: float) -> MatrixData:
    p, r = (3, 8, -14, -32, 19), (36, 24, -361, -272, 1154, 871, -1256, -638, 509)
    return _algebraic(border(circ("a b b' c c' a' c' c b' b"), "1"), a=(p, a), b=(r, b), c=(r, c))


def _c13(turns: float) -> MatrixData:
    return _algebraic(circ(by_sign(legendre(13), "1", "c", "c'")), c=((3, 1, -1), turns))


def _gauss_blocks(p: int, multipliers: list[list[int]]) -> MatrixData:
    squares = circ([k * k for k in range(p)])
    return of_exponents(np.block([[m * squares for m in row] for row in multipliers]), p)


def _stored(name: str) -> MatrixData:
    return of_exponents(*exponent_table(name))


_STORED = "P7 S8 S9 N10B L14A BH21_3_3 BH21_3_7 BH21_3_19 BH28_2_109 BH28_2_278 B36"

DEFINITIONS: dict[str, Callable[[], MatrixData]] = {
    **{name: partial(_stored, name) for name in _STORED.split()},
    "S6": lambda: of_exponents(border(circ([0, 1, 2, 2, 1]), 0), 3),
    "D6": lambda: affine.DEFINITIONS["D6_1"]().member(0),
    "C6": lambda: _algebraic(circ("1 id -d -i -d' id'"), d=((1, -2, -2), 0.30964)),
    "C7A": _c7a,
    "C7B": lambda: _c7a().derived("conjugate"),
    "C7C": _c7c,
    "C7D": lambda: _c7c().derived("conjugate"),
    "Q7": _q7,
    "D8A": lambda: affine.DEFINITIONS["D8A_5"]().member(*(Fraction(k, 8) for k in (1, 3, 2, 0, 1))),
    "V8": _v8,
    "A8": lambda: _algebraic(circ("1 z -1 -1 1 -1 z z"), z=((3, -2), 0.80409)),
    "B9": lambda: of_exponents(np.tensordot([1, 9, 7, 3], nonaffine.K9.powers, 1), 10),
    "N9": _n9,
    "Y9": _y9,
    "D10": lambda: affine.DEFINITIONS["D10_3"]().member(0, 0, 0),
    "G10": lambda: affine.DEFINITIONS["G10_1"]().member(0),
    "N10A": lambda: _algebraic(border(by_sign(rook_signs(), "1", "a", "a'"), "1"), a=((2, 1), 0.29022)),
    "S10": lambda: _gauss_blocks(5, [[1, 2], [4, 1]]),
    "C11A": lambda: _algebraic(circ(by_sign(legendre(11), "1", "d", "1")), d=((3, 5), 0.40679)),
    "N11A": _n11a,
    "N11B": lambda: _n11a().derived("conjugate"),
    "Q11": lambda: _q11(0.2083134043, 0.4090504340, 0.8263704807),
    "Q11_second": lambda: _q11(0.0553881944, 0.2049660173, 0.4937216177),
    "BH12_2": lambda: of_entries(paley_one_signs(11), None, 12),
    "C13A": lambda: _c13(0.21517),
    "C13B": lambda: _c13(0.31270),
    "S14": lambda: _gauss_blocks(7, [[1, 2], [3, 1]]),
}
