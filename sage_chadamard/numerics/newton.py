"""Moving a nearly Hadamard matrix onto a Hadamard one with the same automorphisms."""

from __future__ import annotations

import numpy as np

from ..core.dephasing import dephase
from ..core.graph import Permutation
from ..support.progress import tick

_NEWTON_STEPS = 60
_DIRECT_ORDER = 20


def symmetrised(unit: np.ndarray, generators: list[Permutation]) -> tuple[np.ndarray, np.ndarray]:
    """Return the nearest matrix on which approximate automorphisms hold exactly, and the orbit number of each entry.

    With row and column means removed, the misfit of a generator g is c - c∘g for the correction c that is wanted. So c
    is a potential on each orbit of entries, which is found along a spanning tree.
    """
    n = len(unit)
    images, misfits = [], []
    for generator in generators:
        rows, columns = np.array(generator[:n]), np.array(generator[n:]) - n
        misfit = np.angle(dephase(unit[np.ix_(rows, columns)] / unit))
        misfit -= misfit.mean(axis=0)
        misfits.append((misfit - misfit.mean(axis=1, keepdims=True)).ravel().tolist())
        images.append((rows[:, None] * n + columns).ravel().tolist())
    correction, orbit = np.zeros(n * n), np.full(n * n, -1)
    count = 0
    for start in range(n * n):
        if orbit[start] < 0:
            orbit[start] = count
            queue = [start]
            for entry in queue:
                for image, step in zip(images, misfits):
                    if orbit[image[entry]] < 0:
                        orbit[image[entry]] = count
                        correction[image[entry]] = correction[entry] - step[entry]
                        queue.append(image[entry])
            correction[queue] -= correction[queue].mean()
            count += 1
    return unit * np.exp(1j * correction.reshape(n, n)), orbit.reshape(n, n)


def residual(unit: np.ndarray) -> float:
    """Return the largest modulus of an entry of HH* - nI."""
    return float(np.abs(unit @ unit.conj().T - len(unit) * np.eye(len(unit))).max())


def newton(
    unit: np.ndarray, orbit: np.ndarray | None = None, goal: float = 0.0, steps: int = _NEWTON_STEPS
) -> np.ndarray:
    """Run Gauss-Newton until the residual is below ``goal``, turning an orbit alike; return the best matrix met."""
    n = len(unit)
    best, least, stalled = unit, residual(unit), 0
    for _ in range(steps):
        if least <= max(goal, 4e-16 * n) or stalled > 5:
            break
        tick()
        is_direct = orbit is None and n <= _DIRECT_ORDER
        unit = unit * np.exp(1j * (_direct_step(unit) if is_direct else _iterated_step(unit, orbit)))
        if (error := residual(unit)) < least:
            best, least, stalled = unit, error, 0
        else:
            stalled += 1
    return best


def normal_matrix(unit: np.ndarray) -> np.ndarray:
    """Return the Gram matrix of the derivatives of all inner products, one for each pair of rows, by the n^2 phases."""
    n = len(unit)
    normal = np.empty((n, n, n, n))
    for i, row in enumerate(unit):
        ratios = row * unit.conj()
        normal[i] = -(ratios.T[:, :, None] * ratios.conj()).real
        normal[i, :, i] -= normal[i].sum(axis=1)
    return normal.reshape(n * n, n * n)


def _errors(unit: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the inner products, and a damping that keeps a step short where the Jacobian is singular."""
    upper = np.triu(unit @ unit.conj().T, 1)
    error = upper + upper.conj().T
    return error, max(float(np.abs(error).max()) * 1e-2, 1e-13)


def _direct_step(unit: np.ndarray) -> np.ndarray:
    (error, damping), normal = _errors(unit), normal_matrix(unit)
    normal.flat[:: len(normal) + 1] += max(damping, 1e-11)
    return -np.linalg.solve(normal, (unit.conj() * (error @ unit)).imag.ravel()).reshape(unit.shape)


def _iterated_step(unit: np.ndarray, orbit: np.ndarray | None) -> np.ndarray:
    """Solve the damped normal equations by conjugate gradients, which needs no Jacobian of n^4 entries."""
    n, (error, damping) = len(unit), _errors(unit)
    sizes = np.ones(1) if orbit is None else np.bincount(orbit.ravel())

    def pull_back(gram: np.ndarray) -> np.ndarray:
        gradient = 2 * (unit.conj() * (gram @ unit)).imag
        return gradient if orbit is None else (np.bincount(orbit.ravel(), gradient.ravel()) / sizes)[orbit]

    def push_forward(angles: np.ndarray) -> np.ndarray:
        half = (1j * angles * unit) @ unit.conj().T
        return half + half.conj().T

    step, rest = np.zeros((n, n)), -pull_back(error)
    direction, size = rest, float((rest**2).sum())
    goal = size * 1e-8
    for _ in range(20 * n):
        if size <= goal:
            break
        image = pull_back(push_forward(direction)) + damping * direction
        length = size / float((direction * image).sum())
        step, rest = step + length * direction, rest - length * image
        size, before = float((rest**2).sum()), size
        direction = rest + size / before * direction
    return step
