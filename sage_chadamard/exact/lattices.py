"""Guessing the exact form of a matrix from many digits of its phases, by PARI's LLL. Nothing here is a proof.

A monomial is a row of exponents: of the letters, and last of the q-th root of unity. Its trace is m + 1/m.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, count, islice
from typing import Any

import numpy as np

from .runtime import require_sage, sage

MOST_LETTERS = 16

_PATTERN_BITS = 24 * MOST_LETTERS + 200
# The dimensions of the lattices that are tried in turn. The last takes an hour.
_SIZES = (16, 42, 58, 78, 104, 136, 180, 240, 320, 420)
_BITS_FOR_EACH, _CHECK_BITS = 12, 100
_STACK = 1 << 27, 1 << 32

Turns = Callable[[int], tuple[np.ndarray, int]]
"""The dephased turns to so many bits, as integers and their denominator."""

Monomial = tuple[int, ...]


class NoForm(Exception):
    """No exact form was guessed. That does not show that there is none."""


def _short_combinations(numbers: Any, bits: int) -> Any:
    return sage.pari("(v, b) -> qflll(matconcat([matid(#v); round(v << b)]))")(numbers, bits)


def _integers(matrix: Any) -> np.ndarray:
    return np.array([[int(x) for x in column] for column in matrix]).T


class Letters:
    """Multiplicatively independent numbers of which, with one root of unity, all the entries are monomials."""

    def __init__(self, turns: Turns) -> None:
        require_sage("an exact form")
        self._turns = turns
        sage.pari.default("debugmem", 0)
        sage.pari.allocatemem(*_STACK, silent=True)
        coordinates, self._free = self._relations()
        size, n = len(self._free) + 1, math.isqrt(len(coordinates))
        columns = [[*column, *[0] * (size - len(column))] for column in [*coordinates, [1]]]
        spanning = sage.pari.matrix(len(columns), size, sum(columns, [])).mattranspose()
        scale = spanning.denominator(1)
        # The Hermite form is triangular, so its first column is the root of unity.
        basis = (spanning * scale).mathnf() / scale
        self.q = int(1 / basis[0, 0])
        exponents = _integers(basis**-1 * spanning).T[:-1]
        change = np.roll(_simplest_letters(exponents, self.q), -1, axis=1)
        self.exponents = (exponents @ change).reshape(n, n, size)
        self.exponents[..., -1] %= self.q
        self._basis = basis * sage.pari.matrix(size, size, change.T.ravel().tolist()) ** -1

    def _relations(self) -> tuple[list[list[Any]], list[int]]:
        """Return each turn as a rational combination of 1 and some free turns, and the places of those."""
        turns, denominator = self._turns(_PATTERN_BITS + _CHECK_BITS)
        known: dict[int, list[Any]] = {}
        free: list[int] = []
        for place, turn in enumerate(turns.flat):
            if turn not in known:
                numbers = sage.pari([turn, denominator, *turns.flat[free]]) / denominator
                c = _short_combinations(numbers, 24 * len(free) + 140)[0]
                if c[0] != 0 and abs(numbers * c) * 2**_PATTERN_BITS < 1:
                    known[turn] = [-x / c[0] for x in list(c)[1:]]
                else:
                    known[turn] = [0] * (len(free) + 1) + [1]
                    free.append(place)
                if len(free) > MOST_LETTERS:
                    raise NoForm(f"its entries need more than {MOST_LETTERS} letters")
        return [known[turn] for turn in turns.flat], free

    def turns(self, bits: int) -> Any:
        turns, denominator = self._turns(bits + _CHECK_BITS)
        return sage.pari([denominator, *turns.flat[self._free]]) * self._basis / denominator

    def traces(self, monomials: list[Monomial], bits: int) -> Any:
        cosines = sage.pari("(t, M, b) -> localbitprec(b); [2 * cos(2 * Pi * frac(t * m~)) | m <- M]")
        return cosines(self.turns(bits), list(map(list, monomials)), bits)


def _simplest_letters(exponents: np.ndarray, q: int) -> np.ndarray:
    """Return the change of basis that makes the exponents small and mostly positive, and letters plain entries."""
    change, powers = np.eye(exponents.shape[1], dtype=int), exponents[:, 1:]
    if not powers.size:
        return change
    reduction = _integers(sage.pari.matrix(*powers.shape, powers.ravel().tolist()).qflll())
    change[1:, 1:] = reduction * np.where((powers @ reduction).sum(axis=0) < 0, -1, 1)
    powers = powers @ change[1:, 1:]
    is_letter = np.abs(powers).sum(axis=1) == 1
    for letter, signs in zip(change[1:, 1:].T, powers[is_letter].T):
        roots = Counter((signs * exponents[is_letter, 0] % q)[signs != 0].tolist())
        change[1:, 0] -= letter * max(roots, key=roots.__getitem__, default=0)
    return change


def _unsigned(monomial: np.ndarray, q: int) -> Monomial:
    return max((*(sign * monomial[:-1]).tolist(), int(sign * monomial[-1] % q)) for sign in (1, -1))


def _shortest(units: np.ndarray, q: int) -> Iterator[Monomial]:
    """Yield one of each two inverse monomials, from 1 upwards."""
    seen = {(0,) * units.shape[1]: None}
    for k in count():
        monomial = next(islice(seen, k, None))
        yield monomial
        seen |= dict.fromkeys(_unsigned(monomial + sign * unit, q) for unit in units for sign in (-1, 1))


_IN_POWERS = """(R, inner, images, wanted) ->
    my(K = matker(R~)~, B = matindexrank(K[, 1..inner])[2], d = #K~);
    if(#B < d, return(0));
    K = vecextract(K, B)^-1 * K;
    my(T = matconcat([K[, images[b][1]] + K[, images[b][2]] | b <- B]), V = vector(d + 1));
    V[1] = K[, 1] / 2;
    for(j = 1, d, V[j + 1] = T * V[j]);
    V = matconcat(V);
    my(e = matrank(V), P = Polrev(matker(V[, 1..e + 1])[, 1]));
    if(!polisirreducible(P), return(0));
    P = P / content(P) * sign(pollead(P));
    V = V[, 1..e];
    my(slope(v) = my(s = 0 * v); foreach(Vec(P'), c, s = T * s + c * v); s);
    [Vec(P), [matinverseimage(V, slope(K[, w])) | w <- wanted]]
"""


def _in_powers(letters: Letters, u: np.ndarray, units: np.ndarray, size: int) -> Any:
    """Return the polynomial P of the trace t of u, and for each letter z the traces of z and zu times P'(t), in t.

    Relations between the traces of many short monomials have tiny coefficients, and so need few digits, where those
    between the powers of t have huge ones. Once they show that the span is closed under multiplying by t, the rest is
    linear algebra. The result is 0 if they do not, and a trace outside the field of t is given as an empty list.
    """
    pari, q = sage.pari, letters.q
    # Each short monomial comes with so many multiples by u, either way. Few letters leave room for more.
    reach = 3 if len(units) <= 4 else 2
    inner: dict[Monomial, list[Monomial]] = {}
    for k, short in enumerate(_shortest(units, q)):
        for m in (short + j * u for j in sorted(range(-reach, reach + 1), key=abs)):
            inner[_unsigned(m, q)] = [_unsigned(m + u, q), _unsigned(m - u, q)]
        places = {m: k for k, m in enumerate(dict.fromkeys([*inner, *chain(*inner.values())]), 1)}
        if k >= len(units) and len(places) >= size:
            break
    bits = _BITS_FOR_EACH * len(places) + _CHECK_BITS
    traces = letters.traces(list(places), bits + 2 * _CHECK_BITS)
    relations = [c for c in _short_combinations(traces, bits) if abs(traces * c) * 2 ** (bits + _CHECK_BITS) < 1]
    if not relations:
        return 0
    images = [[places[m] for m in pair] for pair in inner.values()]
    wanted = [places[_unsigned(m, q)] for z in units for m in (z, z + u)]
    return pari(_IN_POWERS.replace("\n", " "))(pari.matconcat(relations), len(inner), images, wanted)


def field(letters: Letters) -> tuple[list[int], float, list[list[int]]]:
    """Return P from its highest degree, the phase of u in turns, and two numerators for each letter and for the root.

    A numerator is a denominator and then coefficients from the lowest degree. The root has none if it is 1 or -1.
    """
    size = letters.exponents.shape[2]
    units = np.eye(size, dtype=int)[: size - (letters.q <= 2)]
    best, degree, trials = units[0], 0, [units[0]]
    sizes = list(_SIZES)
    while sizes and trials:
        if (found := _in_powers(letters, trials[0], units, sizes[0])) == 0:
            del sizes[0]
            continue
        u, (polynomial, numerators) = trials.pop(0), found
        if (outside := next((k // 2 for k, c in enumerate(numerators) if not len(c)), None)) is None:
            scaled = ([c.denominator(), *(c * c.denominator())] for c in numerators)
            turns = float((letters.turns(64) * sage.pari(u.tolist()).Col()).frac())
            return list(map(int, polynomial)), turns, [list(map(int, c)) for c in scaled]
        if len(polynomial) > degree:
            best, degree, z = u, len(polynomial), units[outside]
            trials = [best + 2 * z, 2 * best + z, best + z, best - z, best - 2 * z, 2 * best - z, z]
    raise NoForm("no monomial generates its field" if sizes else "its field is too large")
