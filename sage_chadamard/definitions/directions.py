"""The real directions of an affine family: a torus that holds them, and the parameters of a point near the base."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import product

import numpy as np

from ..core.dephasing import dephase_angles
from ..numerics.distance import centred

_SAME = 1e-12
WINDINGS = 20_000


class Directions:
    """The real arrays along which the phases of an affine family move.

    Each is scaled to a largest dephased entry of 1, so that no answer depends on its unit.
    """

    def __init__(self, arrays: np.ndarray) -> None:
        dephased = dephase_angles(arrays)
        sizes = np.abs(dephased).max(axis=(1, 2))
        self._scales = np.where(sizes > _SAME * np.abs(arrays).max(axis=(1, 2)), sizes, np.inf)
        self._arrays = dephased / self._scales[:, None, None]
        self._vectors = self._arrays.reshape(len(arrays), -1).T
        self._basis = centred(self._arrays).reshape(len(arrays), -1)
        self._inverse = np.linalg.pinv(self._basis, _SAME)

    def closure(self) -> np.ndarray:
        """Return integer directions whose span holds these.

        An entry that is the sum or the difference of two smaller ones stays so, and any other gets a letter.
        """
        vectors = self._vectors
        known, powers = np.zeros((1, len(self._arrays))), np.zeros((1, len(vectors)), dtype=int)
        found = np.zeros((len(vectors), len(vectors)), dtype=int)
        for entry in np.argsort(np.abs(vectors).sum(axis=1), kind="stable"):
            vector = vectors[entry]
            if len(same := np.flatnonzero(np.abs(known - vector).max(axis=1) <= _SAME)):
                found[entry] = powers[same[0]]
                continue
            if len(pairs := np.argwhere(np.abs(known[:, None] + known - vector).max(axis=2) <= _SAME)):
                found[entry] = powers[pairs[0]].sum(axis=0)
            else:
                found[entry, entry] = 1
            known, powers = np.vstack([known, vector, -vector]), np.vstack([powers, found[entry], -found[entry]])
        return found.T[found.any(axis=0) | (np.arange(len(found)) == 0)].reshape(-1, *self._arrays.shape[1:])

    def projected(self, angles: np.ndarray) -> np.ndarray:
        """Project a stack of centred arrays on the directions."""
        return (angles.reshape(len(angles), -1) @ self._inverse @ self._basis).reshape(angles.shape)

    def change(self, angles: np.ndarray) -> np.ndarray:
        """Return the change in the parameters that best gives these small centred angles."""
        return angles.ravel() @ self._inverse / self._scales / math.tau

    @cached_property
    def _windings(self) -> tuple[list[int], np.ndarray, np.ndarray, np.ndarray]:
        """Return entries that fix the parameters, the map from them, its images of whole turns, and error weights."""
        vectors = self._vectors
        rest, chosen = vectors, []
        while (sizes := (rest**2).sum(axis=1)).max() > _SAME**2:
            chosen.append(int(sizes.argmax()))
            rest = rest - np.outer(rest @ rest[chosen[-1]], rest[chosen[-1]] / sizes.max())
        reach = int((WINDINGS ** (1 / max(len(chosen), 1)) - 1) / 2)
        windings = np.array(list(product(range(-reach, reach + 1), repeat=len(chosen))))
        windings = windings[np.argsort(np.abs(windings).sum(axis=1), kind="stable")]
        inverse = np.linalg.pinv(vectors[chosen].T, _SAME)
        return chosen, inverse, windings @ inverse, 1 + np.abs(vectors @ inverse.T).sum(axis=1)

    def unwound(self, angles: np.ndarray, tolerance: float, windings: int) -> np.ndarray | None:
        """Return the least parameters that give these angles up to whole turns, among so many ways to wind."""
        chosen, inverse, shifts, weights = self._windings
        turns = dephase_angles(angles).ravel() / math.tau
        points = shifts[:windings] + ((turns[chosen] + 0.5) % 1 - 0.5) @ inverse
        # Entries that turn by fractions of the chosen ones rule out the most.
        for entry in np.argsort(-np.abs(weights - np.rint(weights)), kind="stable"):
            errors = points @ self._vectors[entry] - turns[entry]
            slack = weights[entry] * tolerance / math.tau + _SAME * np.abs(points).sum(axis=1)
            if not len(points := points[np.abs(errors - np.rint(errors)) <= slack]):
                return None
        return points[0] / self._scales
