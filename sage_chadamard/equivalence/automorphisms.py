"""The automorphism group of one matrix."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from ..core import butson
from ..core.pivot_search import GroupData, Transporter
from ..groups import export, permutations
from ..groups.permutations import Pair
from ..groups.semidirect import SemidirectCheck, check_semidirect
from ..model.evidence import Evidence
from ..model.matrix_data import HoldsData, MatrixData
from ..support.arguments import whole_number
from ..support.saving import saved
from . import certificates, invariants, routes
from .permutation_groups import DescribedGroup


@saved("group", "found", "evidence", subject="_data", nearby="_nearby")
class Automorphisms(HoldsData, DescribedGroup):
    """The group of pairs (row permutation, column permutation) that rephasing can undo.

    Its order, generators and orbits need neither Sage nor GAP.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> A = hadamard_matrices.S6().automorphisms()
        >>> A, A.structure(), A.verify()
        (Automorphism group of order 360 (proved), 'A6', True)
    """

    # A subclass that is not the whole of Aut(H) replaces these, so that no display or export says that it is.
    _title, _symbol = "Automorphism group", r"\mathrm{Aut}(H)"

    def __init__(self, data: MatrixData, found: GroupData, evidence: Evidence) -> None:
        self._data, self._found, self._evidence = data, found, evidence

    def generators(self) -> list[Pair]:
        """Return pairs (p, q), 0-based, for which ``H.numpy()[p][:, q]`` dephases as H does.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
            >>> H = hadamard_matrices.D6()
            >>> images = [ComplexHadamardMatrix(H.numpy()[p][:, q]) for p, q in H.automorphisms().generators()]
            >>> all(K.dephased() == H.dephased() for K in images)
            True
        """
        return [permutations.as_pair(generator) for generator in self._found.generators]

    def verify(self) -> bool:
        """Check each generator by multiplying out its monomial matrices, as ``Certificate.verify`` does.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.C7A().automorphisms().verify()
            True
        """
        return all(self._holds(generator) for generator in self._found.generators)

    def _holds(self, permutation: list[int]) -> bool:
        left, right = certificates.monomial_pair(self._data, self._data, self._transporter(permutation))
        return certificates.holds(self._data, self._data, left, right, self._evidence)

    def _transporter(self, permutation: list[int]) -> Transporter:
        return Transporter(permutation, self._found.pivot, 0.0)

    def _element(self, element: Any) -> Transporter:
        permutation = permutations.as_permutation(element, self._data.phases.n)
        if not self._holds(permutation):
            raise ValueError(f"{element!r:.80} is not an automorphism")
        return self._transporter(permutation)

    def monomial_pair(self, element: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return monomial arrays X and Y with H = X H Y†, for a pair (p, q) or a Sage or GAP permutation.

        EXAMPLES::

            >>> import numpy as np
            >>> from sage_chadamard import hadamard_matrices
            >>> H = hadamard_matrices.C6()
            >>> pairs = [H.automorphisms().monomial_pair(g) for g in H.automorphism_group()]
            >>> len(pairs), all(np.allclose(X @ H.numpy() @ Y.conj().T, H.numpy()) for X, Y in pairs)
            (12, True)
        """
        return certificates.monomial_pair(self._data, self._data, self._element(element))

    def monomial_matrices(self, element: Any) -> tuple[Any, Any]:
        """Return the same pair as Sage matrices, over an exact ring if the entries are exact.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> H = hadamard_matrices.S6()
            >>> X, Y = H.automorphisms().monomial_matrices(H.automorphisms().generators()[0])
            >>> X * H.matrix() == H.matrix() * Y
            True
        """
        return certificates.sage_monomial_pair(self._data, self._data, self._element(element))

    def entry_orbits(self) -> list[list[tuple[int, int]]]:
        """Return the orbits on the entries (i, j), 0-based, in the order of their first entries.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> sorted(len(orbit) for orbit in hadamard_matrices.D6().automorphisms().entry_orbits())
            [6, 30]
        """
        orbits: dict[int, list[tuple[int, int]]] = {}
        for (i, j), first in np.ndenumerate(invariants.entry_orbits(self._data, self._found.generators)):
            orbits.setdefault(first, []).append((i, j))
        return list(orbits.values())

    def permutation_group(self, on: str = "rows and columns") -> Any:
        """Return a Sage group acting on ``"rows and columns"``, ``"rows"``, ``"columns"`` or ``"entries"``.

        Points count from 1. In the first action column j is point n + j, and entries are numbered along the rows.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> A = hadamard_matrices.F3().automorphisms()
            >>> [A.permutation_group(on).order() for on in ("rows", "entries")]
            [6, 18]
        """
        return permutations.action(self._found.generators, self._data.phases.n, on)

    def stabiliser(self, row: int, column: int) -> Any:
        """Return the subgroup that fixes an entry.

        INPUT:

        - ``row``, ``column`` -- the entry, counting from 0

        OUTPUT: a Sage permutation group on rows 1..n and columns n+1..2n

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F5().automorphisms().stabiliser(0, 0).order()
            4
        """
        n = self._data.phases.n
        i, j = invariants.checked_entry(n, row, column)
        return self.permutation_group().stabilizer(i + 1).stabilizer(n + j + 1)

    def monomial_group(self, q: int | None = None) -> Any:
        """Return the usual group of a Butson matrix, of pairs of monomial matrices over the q-th roots of unity.

        Its order is q times ``order()``. It is a Sage group on the 2nq multiples of the rows and columns. By default q
        is the least that holds the entries, or failing that the dephased entries.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S6().automorphisms().monomial_group().order()
            1080
        """
        if (roots := self._roots()) is None:
            raise ValueError("only a Butson matrix has a finite monomial group")
        exponents, least = roots
        q = _multiple(q, least, least)
        return permutations.monomial_group(exponents * (q // least), q, self._found.generators)

    def class_size(self, q: int | None = None) -> int:
        """Return how many matrices over the q-th roots of unity are equivalent to this Butson matrix.

        It is (n!)² q^(2n - 1) / ``order()``, and its sum over all classes is the number of BH(n, q) matrices.

        INPUT:

        - ``q`` -- by default as in ``monomial_group``. In a complete list, give the list's q, since some of its
          classes need fewer roots.

        OUTPUT: a Python integer

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> A = hadamard_matrices.H4().automorphisms()
            >>> A.class_size(), A.class_size(4)
            (768, 98304)
        """
        phases = self._data.phases
        if phases.butson is None or (roots := self._roots()) is None:
            raise ValueError("only a Butson class has finitely many matrices over roots of unity")
        q = _multiple(q, phases.butson.q, roots[1])
        return math.factorial(phases.n) ** 2 * q ** (2 * phases.n - 1) // self.order()

    def _roots(self) -> tuple[np.ndarray, int] | None:
        roots = self._data.phases.butson
        if roots is None:
            return None
        own = self._data.exponents()
        return own if own is not None and own[1] <= butson.LARGEST_Q else (roots.exponents, roots.q)

    def semidirect_check(self, normal: Any, complement: Any) -> SemidirectCheck:
        """Check that the group is ``normal`` ⋊ ``complement``.

        INPUT:

        - ``normal``, ``complement`` -- each a Sage group, or a list of its generators

        OUTPUT: a result that is true exactly when it is, with the action or the ``reason``

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> A = hadamard_matrices.F3().automorphisms()
            >>> shifts = [([1, 2, 0], [0, 1, 2]), ([0, 1, 2], [1, 2, 0])]
            >>> A.semidirect_check(shifts, A.stabiliser(0, 0))
            Semidirect product of a normal subgroup of order 9 by a complement of order 2
            >>> A.semidirect_check(A.stabiliser(0, 0), shifts)
            Not a semidirect product: the subgroup is not normal
        """
        return check_semidirect(self._found.generators, self._data.phases.n, normal, complement)

    def _gap_record(self, name: str) -> str:
        phases, generators = self._data.phases, self._found.generators
        fields: dict[str, Any] = {"groupIs": self._meaning} if self._meaning else {}
        fields |= {"proved": self.proved, "tolerance": self.tolerance}
        if (roots := self._roots()) is not None:
            fields |= export.butson_fields(*roots, generators)
        else:
            turns = np.angle(phases.unit) / (2 * np.pi) % 1
            fields |= {"phases": turns.tolist(), "phaseTolerance": phases.precision.tolerance}
        return export.record_code(name, phases.n, self.order(), generators, fields)

    def to_gap(self, path: str | os.PathLike[str] | None = None, name: str = "H") -> str:
        """Return the matrix and this group as a file that plain GAP can ``Read``.

        If this is not the whole group of the matrix, the record's ``groupIs`` says what it is.

        INPUT:

        - ``path`` -- where to write it too, if anywhere
        - ``name`` -- the name in its record

        OUTPUT: the text of the file

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> print(hadamard_matrices.F2().automorphisms().to_gap(name="F2"))
            # Complex Hadamard matrices and their automorphism groups, written by sage_chadamard.
            CHadamardExport := rec(version := 1, matrices := [
              rec(
                name := "F2",
                n := 2,
                order := 4,
            ...
        """
        text = "".join(export.export_chunks([self._gap_record(str(name))], self._meaning))
        if path is not None:
            Path(path).write_text(text, encoding="ascii")
        return text

    def _answer_for(self, *matrices: MatrixData) -> object:
        return routes.group(matrices[0])[0].order

    def _keeper(self) -> Any:
        return self._data

    def _rows(self) -> int | None:
        return self._data.phases.n


def _multiple(q: int | None, least: int, default: int) -> int:
    q = default if q is None else whole_number(q, "q")
    if q % least:
        raise ValueError(f"q must be a multiple of {least}, the order of the roots of unity in the matrix")
    return q


def gap_record(group: Automorphisms, name: str) -> str:
    """Return the GAP code of one record of an export: a matrix with its group."""
    return group._gap_record(name)
