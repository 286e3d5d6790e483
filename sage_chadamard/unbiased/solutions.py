"""Finding the vectors v with v[0] = 1 and |H* v| = sqrt(n) numerically. A vector is held as its n - 1 other angles."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..core.constants import OF_DOUBLES
from ..numerics import equations
from ..numerics.newton import gauss_newton
from ..support.progress import tick

MOST_VECTORS, _MOST_OF_A_CONTINUUM = 20_000, 200

# Below this singular value a solution is singular. Doubles then place it only roughly, and it merges with those nearby.
_SINGULAR, _SAME, _SAME_SINGULAR = 1e-4, 1e-6, 2e-2
# So far from an isolated solution, the errors show in doubles unless they vanish to ninth order.
_ALONG = 0.05
_ROUNDS, _STEPS, _ROWS_AT_ONCE = 8, 10, 256


def as_vectors(angles: np.ndarray) -> np.ndarray:
    """Return the vector of each row of angles."""
    return np.exp(1j * np.pad(angles, ((0, 0), (1, 0))))


def as_angles(vectors: np.ndarray) -> np.ndarray:
    """Return the angles of each row, once it is scaled to start with 1."""
    return np.angle(vectors[:, 1:] / vectors[:, :1])


def linearised(unit: np.ndarray, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the n errors |z_j|^2 - n of each vector, where z = H* v, and their Jacobians."""
    terms = unit.conj().T * as_vectors(angles)[:, None]
    sums = terms.sum(axis=2)
    return np.abs(sums) ** 2 - len(unit), -2 * (sums.conj()[:, :, None] * terms[:, :, 1:]).imag


def damped_step(errors: np.ndarray, slopes: np.ndarray, _: np.ndarray, least: float = 1e-20) -> np.ndarray:
    """Return the step of Levenberg and Marquardt for each of a stack of systems."""
    left, singular, right = np.linalg.svd(slopes, full_matrices=False)
    damping = 0.1 * (errors**2).sum(axis=1, keepdims=True) + least
    return np.einsum("mki,mk->mi", right, np.einsum("mjk,mj->mk", left, errors) * singular / (singular**2 + damping))


def nearest(angles: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return for each vector the place of the nearest of the others, and the largest angle between the two."""
    if not (len(angles) and len(others)):
        return np.zeros(len(angles), dtype=int), np.full(len(angles), np.inf)
    mine, theirs = as_vectors(angles).view(float), as_vectors(others).view(float).T
    rows = range(0, len(angles), _ROWS_AT_ONCE)
    places = np.concatenate([(mine[k : k + _ROWS_AT_ONCE] @ theirs).argmax(axis=1) for k in rows])
    return places, np.abs(np.angle(np.exp(1j * (angles - others[places])))).max(axis=1)


class Solutions:
    """The distinct solutions found so far for one matrix. Each of the monomial ``maps`` takes solutions to others."""

    def __init__(self, unit: np.ndarray, maps: Sequence[np.ndarray]) -> None:
        self.unit, self._maps = unit, maps
        self.angles, self.is_singular = np.zeros((0, len(unit) - 1)), np.zeros(0, dtype=bool)
        self.has_continuum, self._closed = False, 0
        self._goal = 10 * OF_DOUBLES * len(unit) + 4 * equations.residual(unit)

    @property
    def is_full(self) -> bool:
        return len(self.angles) >= (_MOST_OF_A_CONTINUUM if self.has_continuum else MOST_VECTORS)

    def solved(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return where each start ends, and whether that is a solution."""
        angles, errors = angles.copy(), np.full(len(angles), np.inf)
        running, system = np.arange(len(angles)), partial(linearised, self.unit)
        for _ in range(_ROUNDS):
            if len(running):
                ends = gauss_newton(system, damped_step, angles[running], _STEPS, self._goal)[0]
                # Near a singular solution each step spoils the regular equations, which more damping mends alone.
                angles[running] = gauss_newton(system, partial(damped_step, least=1e-9), ends, 2, self._goal)[0]
                before, errors[running] = errors[running], np.abs(system(angles[running])[0]).max(axis=1)
                running = running[(errors[running] > self._goal / 10) & (errors[running] < 0.8 * before)]
        return angles, errors <= self._goal

    def add(self, starts: np.ndarray) -> int:
        """Solve from these starts, keep what is new, and return how many those are."""
        angles, are_solutions = self.solved(starts)
        return self._keep(angles[are_solutions])

    def add_images(self) -> None:
        """Close the solutions under the maps."""
        while self._closed < len(self.angles) and not self.is_full:
            vectors = as_vectors(self.angles[self._closed : self._closed + _ROWS_AT_ONCE])
            self._closed += len(vectors)
            for monomial in self._maps:
                self._keep(as_angles(vectors @ monomial.T))

    def _keep(self, angles: np.ndarray) -> int:
        tick()
        angles = angles[nearest(angles, self.angles)[1] > _SAME]
        _, singular, right = np.linalg.svd(linearised(self.unit, angles)[1], full_matrices=False)
        is_singular = singular[:, -1] < _SINGULAR
        is_new = ~is_singular | (nearest(angles, self.angles[self.is_singular])[1] > _SAME_SINGULAR)
        vectors = as_vectors(angles)
        for k in range(len(angles)):
            if is_new[k]:
                apart = np.abs(vectors[k + 1 :] - vectors[k]).max(axis=1)
                is_new[k + 1 :] &= apart > np.where(is_singular[k + 1 :] & is_singular[k], _SAME_SINGULAR, _SAME)
        self.angles = np.concatenate([self.angles, angles[is_new]])
        self.is_singular = np.concatenate([self.is_singular, is_singular[is_new]])
        if not self.has_continuum and (tried := is_new & is_singular).any():
            # After a step along the kernel, the solver goes back to an isolated solution, and stays away on a curve.
            ends, are_solutions = self.solved(angles[tried] + _ALONG * right[tried, -1])
            moved = np.linalg.norm(ends - angles[tried], axis=1)
            halfway, are_between = self.solved((ends + angles[tried]) / 2)
            is_between = are_between & (np.abs(np.linalg.norm(halfway - ends, axis=1) - moved / 2) < _ALONG / 8)
            self.has_continuum = bool((are_solutions & is_between & (np.abs(moved - _ALONG) < _ALONG / 2)).any())
        return int(is_new.sum())
