"""The published numbers of monomial classes of BH(n, q), which are only compared and quoted."""

from __future__ import annotations

from typing import NamedTuple

from ..support.display import strength
from ..support.saving import saved
from .literature import REFERENCES

# By n and then q. They are counted from the files of defects in the catalogue of Bruzda, Tadej and Życzkowski, which
# have a line for each class in Butson Home.
_BUTSON_HOME = {
    4: {2: 1, 4: 2, 6: 2, 8: 3, 10: 3, 12: 4, 14: 4, 16: 5},
    6: {3: 1, 4: 1, 6: 4, 8: 3, 9: 1, 12: 11, 15: 1, 16: 5},
    7: {6: 2, 7: 1, 12: 4, 14: 1},
    8: {2: 1, 4: 15, 6: 36, 8: 143, 10: 299, 12: 756, 14: 1412, 16: 2807},
    9: {3: 3, 6: 17, 9: 23, 10: 1, 12: 65, 15: 93},
    10: {4: 10, 5: 1, 6: 34, 8: 60, 10: 51, 12: 577, 15: 1, 16: 310},
    12: {2: 1, 3: 2, 4: 319, 6: 8703, 8: 53024, 9: 8, 10: 293123, 12: 4497733},
    13: {6: 436, 13: 1},
    14: {4: 752, 6: 167776, 7: 3},
    16: {2: 5, 4: 1786763},
    17: {17: 1},
    18: {3: 85},
    20: {2: 3},
    21: {3: 72},
}
_EMPTY = {(8, 15), (11, 10), (11, 12), (11, 14), (11, 15), (13, 10), (13, 15)}


@saved("published count")
class PublishedCount(NamedTuple):
    """The number of monomial ``classes`` of BH(n, q), and its ``reference``.

    Where it names the cell of a numerical matrix, ``tolerance`` is what that rests on.
    """

    n: int
    q: int
    classes: int
    reference: str
    tolerance: float | None = None

    def __repr__(self) -> str:
        classes = f"{self.classes} class{'es' * (self.classes != 1)}"
        basis = "" if self.tolerance is None else f" ({strength(self.tolerance)})"
        return f"BH({self.n},{self.q}), which is classified, with {classes}, in {self.reference}{basis}"


def published_count(n: int, q: int) -> PublishedCount | None:
    if q in _BUTSON_HOME.get(n, ()):
        return PublishedCount(n, q, _BUTSON_HOME[n][q], f"Butson Home, by {REFERENCES['La17']}")
    return PublishedCount(n, q, 0, REFERENCES["La17"]) if (n, q) in _EMPTY else None


def least_cell(n: int, q: int) -> PublishedCount | None:
    """Return the published cell of least q that holds the matrices of order n over the q-th roots of unity."""
    return next((published_count(n, multiple) for multiple in _BUTSON_HOME.get(n, ()) if multiple % q == 0), None)
