import numpy as np

class Solver:
    """Levenberg-Marquardt on ``size`` angles. An entry's label is its angle from 1, or the negative, or 0 for none.

    Each row of ``pairs`` is two rows of the matrix and the weight of their inner product. All are C integers.
    """

    def __init__(self, labels: np.ndarray, size: int, pairs: np.ndarray, has_avx2: bool) -> None: ...
    def solve(self, angles: np.ndarray, signs: np.ndarray) -> tuple[bytes, bool, bool] | None:
        """Return the complex entries that these angles lead to, or ``None``.

        With them comes whether the run crept there, and whether it passed near a singular point. Entries with no angle
        have ``signs``.
        """

    def polished(self) -> bytes | None:
        """Return the entries of the last run, finished in extended precision, or ``None`` if that does not converge."""

def has_accepted_image(sample: np.ndarray, basis: np.ndarray, elements: np.ndarray, tests: np.ndarray) -> bool:
    """Say whether one of the elements permutes all arrays of the basis so that the tests accept them.

    A test (a, b, c, d, jump) holds if x[a] + x[b] = x[c] + x[d]. If it does, the next test follows, or with a jump of 1
    the arrays are accepted. If not, the test so many further on follows, or with a jump of 0 they are refused.
    ``sample`` is one combination of the basis, which refuses most elements sooner.
    """
