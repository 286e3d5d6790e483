"""The group of a set of unbiased bases, certificates that two sets are equivalent, and canonical keys."""

from __future__ import annotations

import hashlib
import math
import os
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..core import butson
from ..core.graph import NAUTY_VERSION, Permutation
from ..core.pivot_search import GroupData
from ..equivalence.permutation_groups import DescribedGroup
from ..groups import export
from ..groups.permutations import sage_group
from ..groups.syntax import group_code, root_code
from ..model.decision import decide
from ..model.evidence import PROVED, Evidence, Result
from ..support.errors import AmbiguousToleranceError
from ..support.saving import saved
from . import gram
from .lines import Lines, hold_exactly

KEY_SCHEME = f"mub1-nauty{NAUTY_VERSION}"
"""Raise the number with any change to ``gram.canonical_form``, its graphs or the digest."""

NOTIONS = ("unitary", "antiunitary")
# A unitary is built from phases of the Gram matrix, each of which may be off by the tolerance at a pivot of its own.
_SLACK = 4


def _allows_conjugation(up_to: str) -> bool:
    if up_to not in NOTIONS:
        raise ValueError(f"up_to must be one of {', '.join(map(repr, NOTIONS))}, not {up_to!r}")
    return up_to == "antiunitary"


@saved("bases certificate", "source", "target", "evidence")
class BasesCertificate(Result):
    """The ``unitary`` U takes vector i of one set to a multiple of vector ``permutation[i]`` of the other.

    The ``permutation`` counts vectors from 0, a basis after another. If the certificate ``conjugates``, each vector is
    conjugated before U is applied.
    """

    def __init__(
        self, source: np.ndarray, target: np.ndarray, permutation: Permutation, conjugates: bool, evidence: Evidence
    ) -> None:
        self._source, self._target, self._evidence = source, target, evidence
        self.permutation, self.conjugates = list(permutation), conjugates
        n, mine, theirs = len(source), source.conj() if conjugates else source, target[:, permutation]
        # The first basis gives U up to n phases, and one more vector gives those.
        phases = np.exp(1j * np.angle((theirs[:, :n].conj().T @ theirs[:, n]) / (mine[:, :n].conj().T @ mine[:, n])))
        left, _, right = np.linalg.svd(theirs[:, :n] * phases @ mine[:, :n].conj().T)
        self.unitary = left @ right

    def verify(self) -> bool:
        """Apply the unitary to every vector, in doubles, and compare to within four times the tolerance.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> S = UnbiasedBases.complete(3)
            >>> S.is_equivalent(UnbiasedBases(S.matrices()[::-1]), certificate=True)[1].verify()
            True
        """
        (n, size), unitary = self._source.shape, np.asarray(self.unitary)
        if sorted(self.permutation) != [*range(size)] or not np.allclose(
            unitary @ unitary.conj().T, np.eye(n), 0, 1e-12
        ):
            return False
        images = unitary @ (self._source.conj() if self.conjugates else self._source)
        wanted = self._target[:, self.permutation]
        phases = np.exp(1j * np.angle((wanted.conj() * images).sum(axis=0)))
        return bool(np.abs(images - wanted * phases).max() <= _SLACK * (self.tolerance or 1e-12))

    def __repr__(self) -> str:
        kind = "an antiunitary" if self.conjugates else "a unitary"
        return f"Certificate of equivalence by {kind}, with the permutation {self.permutation} ({self._strength()})"


def _map(source: Lines, target: Lines) -> tuple[Permutation | None, Evidence]:
    question, search = "whether the sets are equivalent", partial(gram.maps, source.gram(), target.gram())
    found, evidence = decide(
        question,
        search,
        source.as_matrix(),
        target.as_matrix(),
        spelled=lambda x: "equivalent" if x else "inequivalent",
    )
    return found, PROVED if hold_exactly(source, target, [found] if found else []) else Evidence(evidence.precision)


def equivalence(source: Lines, target: Lines, up_to: str) -> tuple[Permutation, bool, Evidence] | None:
    """Return a map of one set onto another, whether it conjugates, and what it rests on; or ``None`` for a No."""
    choices, doubt = (False, True) if _allows_conjugation(up_to) else (False,), None
    if (source.n, len(source.matrices)) != (target.n, len(target.matrices)):
        return None
    for conjugates in choices:
        try:
            found, evidence = _map(source.conjugate() if conjugates else source, target)
        except AmbiguousToleranceError as error:
            found, doubt = None, error
        if found:
            return found, conjugates, evidence
    if doubt:
        raise doubt
    return None


def _unitary_group(lines: Lines) -> tuple[GroupData, Evidence]:
    question, search = "the order of the group of the set", partial(gram.groups, lines.gram())
    found, evidence = decide(question, search, lines.as_matrix(), spelled=attrgetter("order"))
    return found, PROVED if hold_exactly(lines, lines, found.generators) else Evidence(evidence.precision)


@saved("bases group", "lines", "vectors", "found", "evidence")
class BasesGroup(DescribedGroup):
    """The unitaries, modulo scalars, that permute the lines of a set; with ``up_to="antiunitary"``, antiunitaries too.

    It acts on the vectors, numbered a basis after another. An antiunitary may fix all their lines, so it also exchanges
    two further points. Its ``up_to`` says which of the two groups it is.
    """

    _symbol = r"\mathrm{Aut}(S)"

    def __init__(self, lines: Lines, vectors: np.ndarray, up_to: str) -> None:
        allows_conjugation = _allows_conjugation(up_to)
        self._lines, self._vectors, self.up_to = lines, vectors, up_to
        self._found, self._evidence = _unitary_group(lines)
        if allows_conjugation:
            size, (found, evidence) = vectors.shape[1], _map(lines.conjugate(), lines)
            generators = [[*generator, size, size + 1] for generator in self._found.generators]
            generators += [[*found, size + 1, size]] if found else []
            self._found = self._found._replace(generators=generators, order=self._found.order * (2 if found else 1))
            self._evidence = evidence if self.proved else self._evidence

    @property
    def _title(self) -> str:  # type: ignore[override]
        return "Group of unitaries" + " and antiunitaries" * (self.up_to == "antiunitary") + ", modulo scalars,"

    @property
    def _meaning(self) -> str:  # type: ignore[override]
        kinds = "unitaries" + " and antiunitaries" * (self.up_to == "antiunitary")
        return f"the {kinds}, modulo scalars, that permute the lines of the unbiased bases"

    def generators(self) -> list[Permutation]:
        """Return permutations of the vectors, counting from 0.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> {len(g) for g in UnbiasedBases.complete(2).automorphisms().generators()}
            {6}
        """
        return [list(generator) for generator in self._found.generators]

    def certificates(self) -> list[BasesCertificate]:
        """Return for each generator a certificate, with its ``unitary``.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> UnbiasedBases.complete(2).automorphisms().certificates()[0].unitary.shape
            (2, 2)
        """
        vectors, size = self._vectors, self._vectors.shape[1]
        maps = ((g[:size], g[size:] == [size + 1, size]) for g in self._found.generators)
        return [BasesCertificate(vectors, vectors, *found, self._evidence) for found in maps]

    def verify(self) -> bool:
        """Check the certificate of each generator.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> UnbiasedBases.complete(4).automorphisms("antiunitary").verify()
            True
        """
        return all(certificate.verify() for certificate in self.certificates())

    def permutation_group(self, on: str = "vectors") -> Any:
        """Return a Sage group acting on the ``"vectors"`` or on the ``"bases"``, which count from 1.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> A = UnbiasedBases.complete(3).automorphisms()
            >>> A.permutation_group().order(), A.permutation_group("bases").order()
            (216, 12)
        """
        n, size = self._vectors.shape
        if on == "bases":
            return sage_group(([g[x] // n for x in range(0, size, n)] for g in self._found.generators), size // n)
        if on != "vectors":
            raise ValueError(f"on must be 'vectors' or 'bases', not {on!r}")
        return sage_group(self._found.generators, size + 2 * (self.up_to == "antiunitary"))

    def to_gap(self, path: str | os.PathLike[str] | None = None, name: str = "S") -> str:
        """Return the bases and this group as a file that plain GAP can ``Read``.

        INPUT:

        - ``path`` -- a file to write it to
        - ``name`` -- the name that the set has there

        OUTPUT: the text

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> "order := 24" in UnbiasedBases.complete(2).automorphisms().to_gap()
            True
        """
        lines = self._lines
        fields = {"name": str(name), "n": lines.n, "bases": len(lines.matrices) + 1, "order": self.order()}
        fields |= {"group": group_code(self._found.generators), "groupIs": self._meaning}
        fields |= {"proved": self.proved, "tolerance": self.tolerance}
        if q := lines.q():
            matrices = [[[root_code(k, q) for k in row] for row in table.tolist()] for table in lines.exponents()]
            fields |= {"q": q, "matrices": matrices}
        else:
            fields["phases"] = [(np.angle(data.phases.unit) / math.tau % 1).tolist() for data in lines.matrices]
        text = export.bases_export(fields)
        if path is not None:
            Path(path).write_text(text, encoding="ascii")
        return text


def canonical_key(lines: Lines, up_to: str) -> str:
    """Return the hash of the canonical form, after the scheme, the notion, the dimension, the size and the roots."""
    own, precision, allows_conjugation = lines.gram(), lines.precision(), _allows_conjugation(up_to)
    # A border of ones keeps the search for roots from dephasing again. Gauss sums bring in roots of order 4n.
    turns = np.pad((own.dephased(0, own.n) / math.tau * 2**53).astype(np.uint64) << np.uint64(11), (1, 0))
    limit = 4 * q if (q := lines.q()) else butson.largest_q(2 * own.n, precision)
    if (roots := butson.nearest_roots(turns, precision, limit)) is None:
        raise ValueError(
            "only a set whose Gram matrix has roots of unity for its phases has a canonical key, since rounding other "
            "phases has boundaries; use is_equivalent"
        )
    generators = _unitary_group(lines)[0].generators
    grams = [own, lines.conjugate().gram()] if allows_conjugation else [own]
    digest = hashlib.sha256(min(gram.canonical_form(each, roots.q, generators) for each in grams)).hexdigest()[:32]
    notion = f"{up_to}:" if allows_conjugation else ""
    return f"{KEY_SCHEME}:{notion}{own.n}:{len(lines.matrices) + 1}:{roots.q}:{digest}"
