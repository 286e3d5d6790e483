"""Checking an existence proof again. This imports nothing of the package, and every bound is taken in integers.

Doubles only suggest a rough inverse, and multiply whole numbers that are small enough for that to be exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

# Entries are held in units of 2^-_BITS, and are right to _ENTRY_ERROR. Jacobians are held in units of 2^-_ROUGH.
_BITS, _TURN_BITS, _ROUGH, _PIECE = 160, 128, 40, 19
_ENTRY_ERROR = Fraction(1, 1 << 120)
_PHASE_RADIUS = Fraction(1, 1 << 60)
_LARGEST_ORDER, _MOST_PRIMES = 40, 10

_Complex = tuple[Any, Any]


class _Refuted(Exception):
    pass


def _require(condition: Any, flaw: str) -> None:
    if not condition:
        raise _Refuted(flaw)


def _times(x: _Complex, y: _Complex, shift: int = _BITS) -> _Complex:
    return x[0] * y[0] - x[1] * y[1] >> shift, x[0] * y[1] + x[1] * y[0] >> shift


def _entries(turns: np.ndarray, denominator: int) -> _Complex:
    """Multiply a root of unity for each binary digit of the turn. The roots come from halving angles."""
    distinct, places = np.unique(turns.ravel() % denominator, return_inverse=True)
    digits, one = (distinct << _TURN_BITS) // denominator, 1 << _BITS
    real, imaginary = np.full(len(digits), one, dtype=object), np.zeros(len(digits), dtype=object)
    root = -one, 0
    for k in reversed(range(_TURN_BITS)):
        chosen = (digits >> k & 1).astype(bool)
        real[chosen], imaginary[chosen] = _times((real[chosen], imaginary[chosen]), root)
        cosine = math.isqrt(one + root[0] << _BITS - 1)
        root = cosine, (root[1] << _BITS - 1) // cosine if cosine else one
    return real[places].reshape(turns.shape), imaginary[places].reshape(turns.shape)


def _are_within(entries: _Complex, doubles: np.ndarray, distance: float) -> bool:
    """Say whether the true matrix, and not just the centre, is so near to the doubles."""
    room = math.floor((Fraction(distance) - _PHASE_RADIUS - 2 * _ENTRY_ERROR) * 2**_BITS)
    whole = np.frompyfunc(int, 1, 1)
    real, imaginary = whole(doubles.real * 2.0**_BITS) - entries[0], whole(doubles.imag * 2.0**_BITS) - entries[1]
    return room > 0 and (real * real + imaginary * imaginary).max() <= room * room


def _sums_vanish(turns: np.ndarray, denominator: int) -> bool:
    """A sum vanishes if multiplying it by 1 - exp(2 pi i / p), for each of some primes p, cancels every term."""
    n, turns = len(turns), (turns - turns[0] - turns[:, :1] + turns[0, 0]) % denominator
    common = math.gcd(denominator, *turns.flat)
    turns, q = turns // common, denominator // common
    turns = turns.astype(np.int32) if q < 1 << 24 else turns
    primes = [p for p in range(2, n + 1) if q % p == 0 and all(p % k for k in range(2, p))][:_MOST_PRIMES]
    subsets = [subset for size in range(len(primes) + 1) for subset in combinations(primes, size)]
    shifts = [[sum(q // p for p in subset) for subset in subsets if len(subset) % 2 == side] for side in (0, 1)]
    for i in range(n - 1):
        terms = (turns[i] - turns[i + 1 :])[:, :, None]
        added, removed = (((terms + np.array(side, turns.dtype)) % q).reshape(len(terms), -1) for side in shifts)
        if not np.array_equal(np.sort(added), np.sort(removed)):
            return False
    return True


def _ratios(entries: _Complex) -> tuple[_Complex, Fraction]:
    """Return h[i, j] / h[k, j] at [i, k, j], and a bound on the inner products of distinct rows."""
    real, imaginary = entries
    n, ratios = len(real), _times((real[:, None], imaginary[:, None]), (real, -imaginary))
    largest = sum(np.abs(part.sum(axis=2)[np.triu_indices(n, 1)]).max() for part in ratios)
    return ratios, Fraction(largest, 1 << _BITS) + 3 * n * _ENTRY_ERROR


def _rough(values: np.ndarray) -> np.ndarray:
    """Each result is within 2 units of the true value."""
    return (values >> _BITS - _ROUGH).astype(np.int64)


def _pieces(integers: np.ndarray) -> Iterator[np.ndarray]:
    signs, rest = np.sign(integers), np.abs(integers)
    while rest.any():
        yield (signs * (rest & (1 << _PIECE) - 1)).astype(float)
        rest = rest >> _PIECE


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Multiply exactly. No sum of products of two pieces reaches 2^53."""
    by_place: dict[int, Any] = {}
    for i, x in enumerate(_pieces(left)):
        for k, y in enumerate(_pieces(right)):
            by_place[i + k] = by_place.get(i + k, 0) + (x @ y).astype(np.int64)
    total = np.zeros((len(left), right.shape[1]), dtype=object)
    for place, part in by_place.items():
        total += part.astype(object) << _PIECE * place
    return total


def _norm(integers: np.ndarray, bits: int) -> Fraction:
    return Fraction(int(np.abs(integers).sum(axis=1).max()), 1 << bits)


def _has_zero(jacobian: np.ndarray, error: Fraction, residual: Fraction, slope: int, unique: Fraction | None) -> bool:
    """Test the criterion for a zero near the centre, and for it to be the only one within ``unique``."""
    try:
        basis, triangle = np.linalg.qr(jacobian.T / 2.0**_ROUGH)
        rough = np.linalg.solve(triangle, basis.T).T
    except np.linalg.LinAlgError:
        return False
    if not 2.0**-16 < (largest := np.abs(rough).max()) < 2.0**40:
        return False
    bits = 48 - math.frexp(largest)[1]
    inverse = np.rint(rough * 2.0**bits).astype(np.int64)
    product = _product(jacobian, inverse) if unique is None else _product(inverse, jacobian)
    product[np.diag_indices(len(product))] -= 1 << bits + _ROUGH
    size = _norm(inverse, bits)
    contraction = _norm(product, bits + _ROUGH) + size * error
    radii = [_PHASE_RADIUS] if unique is None else [_PHASE_RADIUS, unique + _PHASE_RADIUS]
    return all(size * residual + (contraction + size * slope * r) * r < r < 1 for r in radii)


def _is_isolated(entries: _Complex, isolation: float) -> bool:
    """Lemma 1. Rephasing the rows only rotates the equations, so the centre need not be dephased."""
    n, ((real, imaginary), residual) = len(entries[0]), _ratios(entries)
    pairs = list(combinations(range(n), 2))
    slopes = np.zeros((len(pairs), 2, n + 1, n), dtype=np.int64)
    for rows, (i, k) in zip(slopes, pairs):
        x, y = _rough(real[i, k]), _rough(imaginary[i, k])
        rows[:, i], rows[:, k], rows[:, n] = (-y, x), (y, -x), (x, y)
    jacobian = slopes[:, :, 1:, 1:].reshape(n * n - n, -1)
    return _has_zero(jacobian, Fraction(6 * n, 1 << _ROUGH), residual, 8 * n, Fraction(isolation))


def _fixed_arrays(n: int, moves: list[tuple[np.ndarray, int]]) -> np.ndarray:
    """Return a basis, in rows of signs, of the arrays x with x[places] = sign * x for every move."""
    basis, seen = [], np.zeros(n * n, dtype=bool)
    for start in (cell for cell in range(n * n) if not seen[cell]):
        orbit, frontier = {(start, 1)}, {(start, 1)}
        while frontier := {(int(places[cell]), sign * s) for cell, s in frontier for places, sign in moves} - orbit:
            orbit |= frontier
        row = np.zeros(n * n, dtype=np.int64)
        for cell, s in orbit:
            row[cell] += s
            seen[cell] = True
        basis += [row] * bool(row.any())
    return np.array(basis, dtype=np.int64).reshape(-1, n * n)


def _is_solvable(entries: _Complex, moves: list[tuple[np.ndarray, int]]) -> bool:
    """Lemma 2."""
    n, ((real, imaginary), residual) = len(entries[0]), _ratios(entries)
    even, odd = _fixed_arrays(n, [(places, 1) for places, _ in moves]), _fixed_arrays(n, moves)
    # The real and imaginary parts of the derivative of entry (i, j), by the phases, by s, and by a and b.
    by_phases, by_skew = np.zeros((2, 2, n, n, n, n), dtype=np.int64)
    by_lines = np.zeros((2, n, n, 2 * n), dtype=np.int64)
    for i, j in np.ndindex(n, n):
        ratio = real[i, :, j], -imaginary[i, :, j]
        x, y = map(_rough, _times((ratio[0][:, None], ratio[1][:, None]), (real[i], imaginary[i])))
        by_phases[:, i, j] = y, -x
        by_phases[1, i, j, i, j] += n << _ROUGH
        x, y = map(_rough, ratio)
        by_skew[:, i, j, i, :] += x - y, x + y
        by_skew[:, i, j, :, i] += -x - y, x - y
        by_lines[0, i, j, [i, n + j]] = 1 << _ROUGH
    rows = []
    for part, arrays in enumerate((even, odd)):
        by_angles = _product(by_phases[part].reshape(n * n, -1), odd.T).astype(np.int64)
        whole = np.hstack([by_angles, by_skew[part].reshape(n * n, -1), by_lines[part].reshape(n * n, -1)])
        rows.append((_product(arrays, whole) // np.abs(arrays).sum(axis=1, keepdims=True)).astype(np.int64))
    error = Fraction(4 * n * n + 10 * n, 1 << _ROUGH) + 3 * n * n * residual
    is_small = 2 * _PHASE_RADIUS + n * (residual + 2 * n * _PHASE_RADIUS) < n
    return is_small and _has_zero(np.vstack(rows), error, n * residual, 16 * n * n + 12 * n, None)


def _checked_move(turns: np.ndarray, denominator: int, move: Any) -> tuple[np.ndarray, int]:
    n, (rows, columns, conjugates, transposes) = len(turns), move
    _require(sorted(rows) == sorted(columns) == list(range(n)), "a symmetry is not a pair of permutations")
    cells = np.arange(n * n).reshape(n, n)
    places, sign = (cells.T if transposes else cells)[rows][:, columns], -1 if conjugates else 1
    change = sign * turns.ravel()[places] - turns
    _require(not ((change - change[0] - change[:, :1] + change[0, 0]) % denominator).any(), "a symmetry does not hold")
    return places.ravel(), sign


def flaw(
    method: str, turns: np.ndarray, denominator: int, moves: Any, isolation: float | None, near: list[tuple[Any, float]]
) -> str | None:
    """Return what is wrong with a proof, or ``None``. Each of ``near`` is a matrix and its claimed distance."""
    n = len(turns)
    try:
        entries = _entries(turns, denominator)
        for doubles, distance in near:
            is_finite = doubles.shape == turns.shape and np.abs(doubles).max() < 2 and math.isfinite(distance)
            _require(is_finite and _are_within(entries, doubles, distance), "the matrix is further away than it says")
        checked = [_checked_move(turns, denominator, move) for move in moves]
        if method in ("roots", "sums"):
            _require(_sums_vanish(turns, denominator), "an inner product does not vanish")
        elif method == "symmetry":
            _require(1 < n <= _LARGEST_ORDER and _is_solvable(entries, checked), "no solution is shown to be near")
        else:
            _require(method == "isolation" and isolation is not None, "its method proves nothing")
        if isolation is not None and n > 1:
            is_claim = method != "symmetry" and 0 < isolation < 1 and n <= _LARGEST_ORDER
            _require(is_claim and _is_isolated(entries, isolation), "no isolated solution is shown to be near")
    except _Refuted as refusal:
        return str(refusal)
    return None
