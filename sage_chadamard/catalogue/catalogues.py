"""The two catalogue objects, ``hadamard_matrices`` and ``hadamard_families``, and the complete lists of classes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from ..certification.prover import catalogue_matrix
from ..definitions import classified, known
from ..definitions.help import matrix_help
from ..family import HadamardFamily, family_named
from ..matrix import ComplexHadamardMatrix, of_data
from ..support.arguments import MAX_ORDER, whole_number
from ..support.saving import saved_by
from . import constructions


def butson_lists() -> list[tuple[int, int]]:
    """Return the pairs (n, q) for which all classes of BH(n, q) are shipped."""
    return list(classified.shipped())


def butson_classes(n: int, q: int) -> list[ComplexHadamardMatrix]:
    """Return one matrix from each equivalence class of BH(n, q). Their names number them from 1, in our own order.

    INPUT:

    - ``n``, ``q`` -- one of the pairs of ``butson_lists()``

    OUTPUT: a list of exact matrices

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> [(H.name, H.automorphisms().order()) for H in hadamard_matrices.butson_classes(9, 3)]
        [('BH(9,3)#1', 3888), ('BH(9,3)#2', 972), ('BH(9,3)#3', 972)]
    """
    n, q = whole_number(n, "n"), whole_number(q, "q")
    if (n, q) not in classified.shipped():
        raise ValueError(
            f"BH({n},{q}) is not shipped; the lists are {', '.join(map(str, classified.shipped()))}. "
            f"Compute it with enumerate_butson({n}, {q}), or in a shell with 'chadamard enumerate {n} {q}'"
        )
    numbered = enumerate(classified.classes(n, q), 1)
    return [of_data(data, classified.name(n, q, k), classified.NUMBERING) for k, data in numbered]


def matrix_named(name: str, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    """Return the known matrix of this name, with its status and its reference."""
    return of_data(catalogue_matrix(name, max_order), name, *known.credit(name))


@cache
def _entry(name: str) -> Callable[[], ComplexHadamardMatrix]:
    def entry(max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
        return matrix_named(name, max_order)

    entry.__name__, entry.__doc__ = name, matrix_help(name)
    entry.__module__, entry.__qualname__ = "sage_chadamard", f"hadamard_matrices.{name}"
    return entry


class _Catalogue:
    def names(self) -> list[str]:
        raise NotImplementedError

    def __iter__(self) -> Iterator[str]:
        return iter(self.names())

    def __len__(self) -> int:
        return len(self.names())

    def __contains__(self, name: object) -> bool:
        return name in self.names()

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.names()]

    def _check_attribute(self, name: str) -> None:
        if name.startswith("_") or name not in self:
            raise AttributeError(known.unknown(name, tuple(self.names()), "catalogue entry").args[0])


@saved_by("matrix catalogue", lambda self: {}, lambda fields: hadamard_matrices)
class MatrixCatalogue(_Catalogue):
    """Named matrices, as methods or by subscript, and general constructions. Iterating gives the names.

    A subscript may also be ``"F12"``, ``"H64"``, ``"PaleyI(19)"``, or a Kronecker product such as ``"F3xS6"``.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.D8A()
        Complex Hadamard matrix D8A of order 8, Butson with q = 8 (exact; reconstructed from the row itself)
        >>> hadamard_matrices["F3xS6"].n
        18
    """

    Fourier = staticmethod(constructions.fourier)
    Walsh = staticmethod(constructions.walsh)
    PaleyI = staticmethod(constructions.paley_one)
    PaleyII = staticmethod(constructions.paley_two)
    circulant = staticmethod(constructions.circulant)
    TwoCirculant = staticmethod(constructions.two_circulant)
    Williamson = staticmethod(constructions.williamson)
    GoethalsSeidel = staticmethod(constructions.goethals_seidel)
    GroupDeveloped = staticmethod(constructions.group_developed)
    Kronecker = staticmethod(constructions.kronecker)
    Dita = staticmethod(constructions.dita)
    butson_classes = staticmethod(butson_classes)
    butson_lists = staticmethod(butson_lists)

    def names(self) -> list[str]:
        """Return the names of Table 1 in the paper's order, and then the others."""
        return list(known.names("matrix"))

    def __getitem__(self, name: str) -> ComplexHadamardMatrix:
        return matrix_named(name)

    def __getattr__(self, name: str) -> Callable[[], ComplexHadamardMatrix]:
        self._check_attribute(name)
        return _entry(name)

    def __repr__(self) -> str:
        return f"Catalogue of {len(self)} complex Hadamard matrices, with general constructions"


@saved_by("family catalogue", lambda self: {}, lambda fields: hadamard_families)
class FamilyCatalogue(_Catalogue):
    """Named families, as attributes or by subscript. Iterating gives the names.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families
        >>> hadamard_families.T8_L130
        Family T8_L130 of complex Hadamard matrices in (a, b, c) (stand-in for the paper's T^(3)_8C)
    """

    def names(self) -> list[str]:
        """Return the names of Table 2 in the paper's order, and then the others."""
        return list(known.names("family"))

    def __getitem__(self, name: str) -> HadamardFamily:
        return family_named(name)

    def __getattr__(self, name: str) -> Any:
        self._check_attribute(name)
        return family_named(name)

    def __repr__(self) -> str:
        return f"Catalogue of {len(self)} families of complex Hadamard matrices"


hadamard_matrices: MatrixCatalogue = MatrixCatalogue()
hadamard_families: FamilyCatalogue = FamilyCatalogue()
