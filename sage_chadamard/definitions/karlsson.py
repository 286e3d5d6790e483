"""Karlsson's family, which holds every matrix of order 6 with a 2 x 2 Hadamard submatrix."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..core.dephasing import dephase
from ..exact.patterns import Pattern
from .families import OutsideDomain
from .lettered import Lettered, phase, turn

_DEGENERATE = 1e-9
_NEAR_A_LIMIT = 0.2
_THEOREM = "Karlsson's theorem (arXiv:1003.4133, 1003.4177)"

_PATTERN = """
    1  1 1  1 1  1
    1 -1 a -a b -b
    1  c e  f g  h
    1 -c j  k l  m
    1  d n  o p  q
    1 -d r  s t  u
"""


def _mobius(m: complex, n: complex, z: complex) -> complex:
    """Return the square root of the image of z^2. Conjugating m inverts the map."""
    if abs(denominator := n.conjugate() * z**2 - m.conjugate()) < _DEGENERATE:
        raise OutsideDomain
    return cmath.sqrt((m * z**2 - n) / denominator)


def _matrix(t1: Any, t2: Any, t3: Any) -> np.ndarray:
    """Where both maps degenerate, two of the four phases are free: z1 and z2 at t1 = 1/2, z3 and z4 at t1 = -1/2."""
    if t1 == -0.5:
        return _matrix(0.5, t2, t3).T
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
    elif max(room_a, room_b) < _DEGENERATE:
        raise OutsideDomain
    else:
        z3, z4 = _mobius(m_a, n_a, z1), _mobius(m_b, n_b, z1)
        z2 = _mobius(m_b.conjugate(), n_b, z3) if room_b >= room_a else _mobius(m_a.conjugate(), n_a, z4)
    u1, u2, l3, l4 = (np.array([[1, 1], [z, -z]]) for z in (z1, z2, z3, z4))
    l3, l4 = l3.T, l4.T
    return np.block([[fourier, u1, u2], [l3, l3 @ a @ u1 / 2, l3 @ b @ u2 / 2], [l4, l4 @ b @ u1 / 2, l4 @ a @ u2 / 2]])


def _letters(*turns: Any) -> list[complex]:
    matrix = _matrix(*turns)
    return [*matrix[1, 2::2], *matrix[2::2, 1], *matrix[2:, 2:].ravel()]


def _angles(a: complex, b: complex, c: complex, d: complex, *rest: complex) -> list[float]:
    block = np.reshape(rest, (4, 4))[:2, :2]
    p, q = ((np.array([1, 1]) @ block @ [[1, 1 / a], [1, -1 / a]]) / 2 + 0.5) / (1j * math.sqrt(0.75))
    cosine, sine = (p - q.conjugate()).real / 2, (q + p.conjugate()) / 2
    return [phase(complex(cosine, abs(sine))), phase(sine), phase(a)]


class Karlsson(Lettered):
    """The family K6_3: nine 2 x 2 Hadamard blocks, whose phases are tied by Möbius maps, with three parameters."""

    def __init__(self) -> None:
        domain = (
            "any real values but those, such as t1 = 0, where each Möbius map degenerates; "
            "t1 = 1/2 and t1 = -1/2 give the limits there"
        )
        super().__init__("t1 t2 t3", Pattern.parse("abcdefghjklmnopqrstu", _PATTERN), _letters, domain, _angles)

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
