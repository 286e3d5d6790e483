import numpy as np

LARGEST_ORDER: int

def refined(matrix: np.ndarray, slack: float, boxes: np.ndarray, start: int, goal: int, most: int) -> bytes:
    """Divide boxes of level ``start`` into those of level ``goal``, and return the ones that may hold a solution.

    ``matrix`` is a complex matrix viewed as doubles. A box is a row of n - 1 integers of 32 bits; see ``cover.hpp``.
    If more than ``most`` are returned, the work was given up and they are not all.
    """
