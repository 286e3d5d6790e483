"""What is published: references, and the paper's tables and the numbers of Butson classes to compare results with."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..support.display import strength
from ..support.saving import saved

DATA = Path(__file__).with_name("data")

REFERENCES = {
    "Be06": "Beauchamp and Nicoară, arXiv:math/0609076 (2006)",
    "Bj91": "Björck and Fröberg, J. Symbolic Comput. 12, 329 (1991)",
    "Bk88": "Brock, J. Combin. Theory A 49, 233 (1988)",
    "Br18": "Bruzda, Math. Comput. Sci. 12, 459 (2018)",
    "Br23": "Bruzda, J. Math. Phys. 64, 052201 (2023)",
    "Bu62": "Butson, Proc. AMS 13, 894 (1962)",
    "BZ24": "Bruzda and Życzkowski, arXiv:2401.01671 (2024)",
    "Di04": "Diţă, J. Phys. A 37, 5355 (2004)",
    "Di10": "Diţă, J. Math. Phys. 51, 072202 (2010)",
    "El11": "Elser, unpublished (2011)",
    "Ha1893": "Hadamard, Bull. Sci. Math. 17, 240 (1893)",
    "Hg96": "Haagerup, Orthogonal maximal abelian *-subalgebras of the n x n matrices and cyclic n-roots (1996)",
    "Ka09": "Karlsson, J. Math. Phys. 50, 082104 (2009)",
    "Ka11": "Karlsson, Linear Algebra Appl. 434, 247 (2011)",
    "Ka16": "Karlsson, Linear Algebra Appl. 504, 309 (2016)",
    "La13": "Lampio, Szöllősi and Östergård, Discrete Math. 313, 189 (2013)",
    "La17": "Lampio, Östergård and Szöllősi, arXiv:1707.02287 (2017)",
    "Ma07": "Matolcsi, Réffy and Szöllősi, Open Syst. Inf. Dyn. 14, 247 (2007)",
    "Ma08": "Matolcsi and Szöllősi, Open Syst. Inf. Dyn. 15, 93 (2008)",
    "Mc12": "McNulty and Weigert, J. Math. Phys. 53, 122202 (2012)",
    "Mo01": "Moorhouse, The 2-transitive complex Hadamard matrices, preprint (2001)",
    "Ni04": "Nicoară, arXiv:math/0404301 (2004)",
    "OV26": "Östergård and Valtonen, J. Algebraic Combin. 64, 20 (2026)",
    "Pe97": "Petrescu, PhD thesis, UCLA (1997)",
    "Sz08": "Szöllősi, European J. Combin. 29, 1219 (2008)",
    "Sz10": "Szöllősi, Proc. AMS 138, 921 (2010)",
    "Sz10g": "Szöllősi, arXiv:1008.0632 (2010)",
    "Sz11": "Szöllősi, PhD thesis, arXiv:1110.5590 (2011)",
    "Ta04": "Tao, Math. Res. Lett. 11, 251 (2004)",
    "TZ06": "Tadej and Życzkowski, Open Syst. Inf. Dyn. 13, 133 (2006)",
    "Va25": "found independently; compare Valtonen, arXiv:2505.22947 (2025)",
}


class PaperRow(NamedTuple):
    """A row of a table of Östergård and Valtonen, as printed. ``order`` and ``structure`` are those of the group."""

    name: str
    printed_as: str
    table: int
    order: int
    structure: str
    flags: str | None
    milliseconds: float
    reference: str
    status: str | None


def data_rows(file_name: str) -> list[list[str]]:
    """Return the rows of a file in ``data/`` whose fields are separated by tabs, without its heading."""
    with open(DATA / file_name, encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter="\t"))[1:]


@cache
def paper_rows() -> dict[str, PaperRow]:
    """Return the rows of both of the paper's tables, by their names in the catalogue."""
    rows = {}
    for name, printed, table, order, structure, flags, time, keys, status in data_rows("paper.tsv"):
        reference = "; ".join(REFERENCES[key] for key in keys.split())
        rows[name] = PaperRow(
            name, printed, int(table), int(order), structure, flags or None, float(time), reference, status or None
        )
    return rows


# A status is a doubt about the catalogue's entry. Beside a user's match it must not read as a doubt about that.
_STATUSES_IN_WORDS = {
    "identification not confirmed": "our entry may not be the one that Östergård and Valtonen give this name",
    "index confirmed indirectly": "our entry's number in the published list is confirmed only by its defect",
    "up to transposition": "our entry may be the transpose of the one that Östergård and Valtonen give this name",
    "reconstructed from the row itself": "our entry was chosen to fit the row of Östergård and Valtonen with this name",
    "stand-in for": "our entry stands in for",
    "printed as": "Östergård and Valtonen print this name as",
    "solved from a published pattern or": "our entry was solved from a published pattern or",
    "a further solution": "our entry is a further solution",
    "; may not be": ", and may not be",
}


def in_words(status: str | None) -> str | None:
    """Spell out the status of a catalogue entry."""
    for short, words in _STATUSES_IN_WORDS.items():
        status = status and status.replace(short, words)
    return status


def table_names(table: int) -> list[str]:
    """Return the names in the paper's Table 1, of matrices, or Table 2, of families, in the printed order."""
    return [row.name for row in paper_rows().values() if row.table == table]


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
    """The number of monomial ``classes`` of BH(``n``, ``q``), and its ``reference``.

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
    """Return the published number of classes of BH(n, q), which may be 0, or ``None`` if none is recorded here."""
    if q in _BUTSON_HOME.get(n, ()):
        return PublishedCount(n, q, _BUTSON_HOME[n][q], f"Butson Home, by {REFERENCES['La17']}")
    return PublishedCount(n, q, 0, REFERENCES["La17"]) if (n, q) in _EMPTY else None


def least_cell(n: int, q: int) -> PublishedCount | None:
    """Return the published cell of least q that holds the matrices of order n over the q-th roots of unity."""
    return next((published_count(n, multiple) for multiple in _BUTSON_HOME.get(n, ()) if multiple % q == 0), None)
