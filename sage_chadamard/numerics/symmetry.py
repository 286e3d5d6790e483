"""Orbits of entries under maps of the rows and columns, and averaging a matrix over them.

Orbits are given by *labels*, one for each entry. Entries with label k turn by the same angle, those with -k by its
negative, and those with 0 not at all.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.graph import Permutation
from .distance import difference


def orbits(n: int, images: Sequence[np.ndarray], misfits: Sequence[np.ndarray] = ()) -> tuple[np.ndarray, np.ndarray]:
    """Return the labels of the arrays that some maps fix, and a solution c of c - map(c) = misfit for all of them.

    Each map is given by its image of ``cells(n)``, which is negative if it conjugates. An orbit that is taken to its
    own negative has no freedom. The solution is a potential on each orbit, and is found along a spanning tree.
    """
    steps = [misfit.ravel().tolist() for misfit in misfits] or [[0] * (n * n)] * len(images)
    edges = [(image.ravel().tolist(), step) for image, step in zip(images, steps)]
    offsets, sides, labels, count = [0] * (n * n), [0] * (n * n), np.zeros(n * n, dtype=int), 0
    for start in (cell for cell in range(n * n) if not sides[cell]):
        sides[start], orbit, forced = 1, [start], None
        for cell in orbit:
            for signed, step in edges:
                image, sign = abs(signed[cell]) - 1, 1 if signed[cell] > 0 else -1
                side, offset = sign * sides[cell], sign * (offsets[cell] - step[cell])
                if not sides[image]:
                    sides[image], offsets[image] = side, offset
                    orbit.append(image)
                elif sides[image] != side:
                    forced = (offset - offsets[image]) // (2 * sides[image])
        count += forced is None
        for cell in orbit:
            labels[cell] = sides[cell] * count * (forced is None)
            offsets[cell] += sides[cell] * (forced or 0)
    return labels.reshape(n, n), np.array(offsets, dtype=object).reshape(n, n)


def cells(n: int) -> np.ndarray:
    """Return the entries numbered from 1, which are the labels under no symmetry."""
    return np.arange(1, n * n + 1).reshape(n, n)


def directions(labels: np.ndarray) -> np.ndarray:
    """Return a column of n^2 signs for each free angle."""
    flat = labels.reshape(-1, 1)
    return np.sign(flat) * (np.abs(flat) == np.arange(1, np.abs(flat).max() + 1)).astype(float)


def averaged(labels: np.ndarray, arrays: np.ndarray) -> np.ndarray:
    """Project an array of angles, or each of a stack, on those that the labels allow."""
    sizes, signs = np.bincount(np.abs(labels).ravel()), np.sign(labels)
    places = np.abs(labels) + len(sizes) * np.arange(arrays.size // labels.size).reshape(*arrays.shape[:-2], 1, 1)
    return signs * np.bincount(places.ravel(), (signs * arrays).ravel())[places] / sizes[np.abs(labels)]


def symmetrised(unit: np.ndarray, generators: list[Permutation]) -> tuple[np.ndarray, np.ndarray]:
    """Return the nearest matrix on which approximate automorphisms hold exactly, and the labels of their orbits."""
    n = len(unit)
    maps = [np.ix_(generator[:n], [line - n for line in generator[n:]]) for generator in generators]
    labels, offsets = orbits(n, [cells(n)[lines] for lines in maps], [difference(unit[lines], unit) for lines in maps])
    angles = offsets.astype(float)
    return unit * np.exp(1j * (angles - averaged(labels, angles))), labels
