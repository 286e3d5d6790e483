"""Newton's method, and moving a nearly Hadamard matrix onto a true one with it. Other modules call ``polished``.

Where ``labels`` are given, the entries turn together as in ``symmetry.py``, so that the matrix keeps its symmetries.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np

from ..core.constants import FARTHEST, FINEST, OF_DOUBLES, REGULAR, SENSITIVITY, SMALL_ORDER
from ..support.progress import tick
from .equations import differences, equations, inner_products, jacobian, residual, terms
from .symmetry import averaged, cells, directions

# Near a singular point each step gains one bit. A step by conjugate gradients takes up to n^4 operations.
_STEPS, _PATIENCE, _ROUNDS, _WORK = 150, 20, 6, 10**8


def gauss_newton(
    linearised: Callable[[np.ndarray], tuple[np.ndarray, Any]],
    step: Callable[[np.ndarray, Any, np.ndarray], np.ndarray],
    point: np.ndarray,
    steps: int = _STEPS,
    goal: float = 0.0,
) -> tuple[np.ndarray, float]:
    """Solve equations from a starting point. Return where that ends, and the largest error before the last step.

    ``linearised`` gives the errors and the Jacobian at a point, and ``step`` takes those two and the point. It ends one
    step after the errors are below ``goal``, or at a step that is a tenth of that. If the errors stop falling, it goes
    back to where they were last halved.
    """
    best, least, halved = point, math.inf, 0
    for done in range(steps):
        tick()
        errors, slopes = linearised(point)
        if not (np.isfinite(errors).all() and np.isfinite(slopes).all()):
            return point, math.inf
        if (error := float(np.abs(errors).max(initial=0))) < least / 2:
            best, least, halved = point, error, done
        elif done > halved + _PATIENCE:
            return best, least
        point = point - (change := step(errors, slopes, point))
        if error < goal or np.abs(change).max() <= goal / 10:
            break
    return point, error


def polished(unit: np.ndarray, labels: np.ndarray | None = None, hurries: bool = False) -> np.ndarray | None:
    """Return the nearest Hadamard matrix, to the last digit, or ``None`` if none is found."""
    if len(unit) > SMALL_ORDER:
        return None if (angles := large_correction(unit, labels)) is None else unit * np.exp(1j * angles)
    # A correction is good to about a millionth of its length, so a long one is followed by another.
    for _ in range(_ROUNDS):
        if (angles := correction(unit, labels, hurries)) is None:
            return None
        unit = unit * np.exp(1j * angles)
        if np.abs(angles).max() < 1e-9:
            break
    return unit


def correction(unit: np.ndarray, labels: np.ndarray | None = None, hurries: bool = False) -> np.ndarray | None:
    """Return the angles to the nearest Hadamard matrix, however singular it is, or ``None`` if none are found.

    The inner products are taken once in extended precision, and only their changes in doubles. At a double root a step
    goes only half the way, so a correction that ``hurries`` doubles every other step.
    """
    n, start, products, lengths = len(unit), inner_products(unit), terms(unit), cycle([1, 1 + hurries])
    tie = None if labels is None else (free := directions(labels)) / np.linalg.norm(free, axis=0)

    def linearised(angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        changes = products * np.expm1(1j * differences(angles))
        slopes = jacobian(products + changes)
        return equations(start + changes.sum(axis=1)), slopes if tie is None else slopes @ tie

    def untied(change: np.ndarray) -> np.ndarray:
        return (change if tie is None else tie @ change).reshape(n, n)

    def step(errors: np.ndarray, slopes: np.ndarray, angles: np.ndarray) -> np.ndarray:
        moved = np.abs(angles).max()
        change = untied(cautious_step(slopes, errors, 1e-15 * n * moved + 1e-26)) * (moved <= FARTHEST)
        # No solution is further than a low root of the error, and a longer step comes from a value that is all noise.
        longest = max(moved, 3 * np.abs(errors).max() ** (1 / 3))
        return change * next(lengths) * min(1, longest / (np.abs(change).max() or 1))

    if n == 1 or (tie is not None and not tie.size):
        return np.zeros((n, n)) if residual(unit) < OF_DOUBLES * n else None
    if (change := _regular_step(*linearised(np.zeros((n, n))), n)) is not None:
        return -untied(change)
    angles, error = gauss_newton(linearised, step, np.zeros((n, n)))
    return angles if error < OF_DOUBLES * n and np.abs(angles).max() <= FARTHEST else None


def _regular_step(errors: np.ndarray, slopes: np.ndarray, n: int) -> np.ndarray | None:
    """Return the one step that is enough where the singular values have a clear gap, or else ``None``.

    Those below the gap must be no more than noise of this residual makes them, and must leave only its square.
    """
    noise = max(np.abs(errors).max(), FINEST)
    try:
        change, _, rank, singular = np.linalg.lstsq(slopes, errors, SENSITIVITY * noise / math.sqrt(2 * n))
    except np.linalg.LinAlgError:
        return None
    is_clear = singular[:rank].min(initial=math.inf) >= REGULAR * math.sqrt(n) * np.abs(change).max()
    return change if is_clear and np.abs(errors - slopes @ change).max() <= noise**2 / 4 else None


def cautious_step(slopes: np.ndarray, errors: np.ndarray, floor: float) -> np.ndarray:
    """Return the step without the weakest directions, which together hold a tenth of the error or less than ``floor``.

    A full step would follow a family all the way to its singular point, however near the family the matrix is.
    """
    # LAPACK fails now and then on nearly equal singular values, and says so on the terminal. Weights split them.
    weights = 1 + 0.02 * np.sin(np.arange(len(errors)) ** 2)
    try:
        left, singular, right = np.linalg.svd(slopes * weights[:, None], full_matrices=False)
    except np.linalg.LinAlgError:
        return np.zeros(slopes.shape[1])
    parts = (left.T @ (errors * weights))[singular > 1e-14 * max(singular[0], 1)]
    tails = np.sqrt(np.cumsum(parts[::-1] ** 2))[::-1]
    used = int((tails > max(0.1 * tails.max(initial=0), floor)).sum())
    return right[:used].T @ (parts[:used] / singular[:used])


def large_correction(unit: np.ndarray, labels: np.ndarray | None = None) -> np.ndarray | None:
    """As ``correction``, in doubles and by conjugate gradients, which need no Jacobian of n^4 entries."""
    n, tie = len(unit), cells(len(unit)) if labels is None else labels

    def linearised(angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        upper = np.triu((turned := unit * np.exp(1j * angles)) @ turned.conj().T, 1)
        return upper + upper.conj().T, turned

    def step(errors: np.ndarray, turned: np.ndarray, angles: np.ndarray) -> np.ndarray:
        def pulled_back(gram: np.ndarray) -> np.ndarray:
            return averaged(tie, 2 * (turned.conj() * (gram @ turned)).imag)

        # The damping keeps the step short where the Jacobian is singular.
        change, rest, damping = np.zeros((n, n)), pulled_back(errors), max(np.abs(errors).max() * 1e-2, 1e-13)
        direction, size = rest, float((rest**2).sum())
        goal = max(size * 1e-8, (4e-16 * n) ** 2)
        for _ in range(20 * n):
            if size <= goal:
                break
            half = (1j * direction * turned) @ turned.conj().T
            image = pulled_back(half + half.conj().T) + damping * direction
            length = size / float((direction * image).sum())
            change, rest = change + length * direction, rest - length * image
            size, before = float((rest**2).sum()), size
            direction = rest + size / before * direction
        return change

    angles = gauss_newton(linearised, step, np.zeros((n, n)), min(max(_WORK // n**4, 6), 60), OF_DOUBLES * n)[0]
    return angles if residual(unit * np.exp(1j * angles)) <= OF_DOUBLES * n else None
