"""Dephasing: making one row and one column of a matrix all ones. Their common entry is the *pivot*.

The compiled loops dephase for themselves, as do exact entries (``exact/entries.py``) and the checks of certificates,
which share no code with the search.
"""

from __future__ import annotations

import numpy as np


def dephase(unit: np.ndarray, row: int = 0, column: int = 0) -> np.ndarray:
    """Multiply the rows and columns of a matrix of unimodular entries so that this row and this column are ones."""
    result = unit * unit[row].conj()
    result *= (unit[:, column].conj() * unit[row, column])[:, None]
    result[row], result[:, column] = 1, 1
    return result


def dephase_angles(angles: np.ndarray, row: int = 0, column: int = 0) -> np.ndarray:
    """As ``dephase``, for angles or exponents, or a stack of such arrays. They are not reduced modulo a turn."""
    ratios = angles - angles[..., row, None, :]
    return ratios - ratios[..., column, None]
