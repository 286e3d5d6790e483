"""The tables of Östergård and Valtonen, computed afresh and compared with the printed ones."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..definitions.literature import paper_rows, table_names
from ..exact.runtime import require_sage
from ..groups.semidirect import SemidirectCheck
from ..support.arguments import whole_number
from ..support.display import aligned, html_table, latex_table, strength
from ..support.saving import saved
from .catalogues import family_named, matrix_named
from .constructions import fourier

# The slowest row takes a fraction of this, and a cheaper description would not match the paper.
_TIME_LIMIT = 600


@saved("table row")
class TableRow(NamedTuple):
    """One computed row of a table.

    - ``name`` and ``n`` are those of the matrix or the family, and ``reference`` is where it comes from.
    - ``order`` and ``structure`` are those of its group. ``flags`` are the five letters, or ``None`` for a family.
    - The row is ``proved``, or else rests on its ``tolerance``.
    - ``matches_paper`` says that it agrees with the printed row.
    - ``status`` is any doubt on whether this is the matrix that the authors used.
    """

    name: str
    n: int
    order: int
    structure: str
    flags: str | None
    proved: bool
    tolerance: float | None
    matches_paper: bool
    status: str | None
    reference: str


def computed_row(prove: bool | None, name: str) -> TableRow:
    """Compute a row of either table, and compare it with the printed one. ``prove`` is as for a group."""
    computed: tuple[int, str, str | None]
    if (printed := paper_rows()[name]).table == 1:
        matrix = matrix_named(name)
        group, flags, status = matrix.automorphisms(prove), matrix.symmetries(prove), matrix.status
        tolerance = group.tolerance or flags.tolerance
        computed = group.order(), group.structure(_TIME_LIMIT), str(flags)
    else:
        generic = family_named(name).generic_automorphisms()
        matrix, status, tolerance = generic.member, family_named(name).status, generic.tolerance
        computed = generic.order(), generic.structure(_TIME_LIMIT), None
    standing = tolerance is None, tolerance, computed == (printed.order, printed.structure, printed.flags)
    return TableRow._make((name, matrix.n, *computed, *standing, status, printed.reference))


@saved("table", "legend")
class Table(tuple[TableRow, ...]):
    """The rows of a table, which print as text, LaTeX or HTML."""

    _legend = ""

    @property
    def matches_paper(self) -> bool:
        """Whether every order, structure and flag equals the printed one."""
        return all(row.matches_paper for row in self)

    def _cells(self) -> list[list[str]]:
        order = "Generic |Aut|" if any(row.flags is None for row in self) else "|Aut|"
        lines = [["Name", "n", order, "Structure", "Flags", "Result", "Paper", "Status"]]
        for row in self:
            result = strength(row.tolerance)
            verdict = "agrees" if row.matches_paper else "DIFFERS"
            lines.append([row.name, str(row.n), str(row.order), row.structure, row.flags or "", result, verdict])
            lines[-1].append(row.status or "")
        used = [k for k in range(len(lines[0])) if any(line[k] for line in lines[1:])]
        return [[line[k] for k in used] for line in lines]

    def __repr__(self) -> str:
        head, *body = self._cells()
        return aligned([[cell.removeprefix("Generic ") for cell in head], *body]) + self._legend

    def _latex_(self) -> str:
        return latex_table(self._cells(), most=len(self) + 1)

    def _repr_html_(self) -> str:
        return html_table(self._cells(), structure_column=3)


def paper_table(number: int, prove: bool = False) -> Table:
    """Compute a table of the paper.

    INPUT:

    - ``number`` -- 1 for the matrices, or 2 for the families
    - ``prove`` -- whether to prove the rows of Table 1 that are not Butson, which needs Sage. The others always are.

    OUTPUT: a tuple of rows, with ``matches_paper``

    EXAMPLES::

        >>> from sage_chadamard import paper_table
        >>> table = paper_table(2)
        >>> len(table), table.matches_paper, table[0].structure
        (25, True, '2xD8')
    """
    if whole_number(number, "the number of the table") > 2:
        raise ValueError(f"the paper has Tables 1 and 2, not {number}")
    if prove and number == 1:
        require_sage("proving the table")
    table = Table(computed_row(bool(prove), name) for name in table_names(int(number)))
    table._legend = "\n|Aut| is the order of the generic group, which all members of a family share." * (
        int(number) == 2
    )
    return table


def verify_fourier_theorem(n: Any) -> SemidirectCheck:
    """Check that Aut(F_n) is (C_n x C_n) ⋊ (Z/nZ)^×, with the paper's generators: shifts, and multipliers (j, 1/j).

    EXAMPLES::

        >>> from sage_chadamard import verify_fourier_theorem
        >>> verify_fourier_theorem(12)
        Semidirect product of a normal subgroup of order 144 by a complement of order 4
    """
    n = whole_number(n, "n")
    group = fourier(n).automorphisms()
    identity = list(range(n))
    shift = identity[1:] + identity[:1]
    units = [j for j in range(1, n + 1) if math.gcd(j, n) == 1]
    multipliers = [([j * k % n for k in identity], [pow(j, -1, n) * k % n for k in identity]) for j in units]
    return group.semidirect_check([(shift, identity), (identity, shift)], multipliers)
