"""The two catalogue objects, ``hadamard_matrices`` and ``hadamard_families``."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import cache, partial
from typing import Any

from ..core.limits import MAX_ORDER, check_order
from ..definitions import affine, implicit, named, nonaffine
from ..definitions.literature import BEYOND_THE_TABLES, REFERENCES, paper_rows, table_names
from ..matrix import ComplexHadamardMatrix
from . import constructions, lists
from .family import HadamardFamily

_GENERAL = re.compile(r"(F|H)([1-9]\d{0,8})|Paley(II?)\(([1-9]\d{0,8})\)")


def _unknown(name: object, names: list[str], what: str) -> KeyError:
    close = get_close_matches(str(name).upper(), names, 3)
    return KeyError(f"no {what} is named {name!r}" + (f"; did you mean {' or '.join(close)}?" if close else ""))


def is_matrix_name(name: str) -> bool:
    return all(factor in named.DEFINITIONS or _GENERAL.fullmatch(factor) for factor in name.split("x"))


def matrix_named(name: str, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
    if not (isinstance(name, str) and is_matrix_name(name)):
        raise _unknown(name, hadamard_matrices.names(), "catalogue matrix")
    if name in paper_rows() or name in named.DEFINITIONS:
        matrix = _listed(name)
        check_order(matrix.n, max_order)
        return matrix
    return _built(name, max_order)._named(name)


@cache
def _listed(name: str) -> ComplexHadamardMatrix:
    row = paper_rows().get(name)
    status, reference = (row.status, row.reference) if row else (None, REFERENCES[BEYOND_THE_TABLES[name]])
    return _built(name, MAX_ORDER)._named(name, status, reference)


def _built(name: str, max_order: int) -> ComplexHadamardMatrix:
    if "x" in name:
        return constructions.kronecker(
            *(matrix_named(part, max_order) for part in name.split("x")), max_order=max_order
        )
    match = _GENERAL.fullmatch(name)
    if match is None:
        return ComplexHadamardMatrix._of(named.DEFINITIONS[name]())
    builders: dict[str, Callable[..., ComplexHadamardMatrix]] = {
        "F": constructions.fourier,
        "H": constructions.walsh,
        "I": constructions.paley_one,
        "II": constructions.paley_two,
    }
    return builders[match[1] or match[3]](int(match[2] or match[4]), max_order=max_order)


@cache
def family_named(name: str) -> HadamardFamily:
    definitions = affine.DEFINITIONS | nonaffine.DEFINITIONS | implicit.DEFINITIONS
    if name not in definitions:
        raise _unknown(name, list(definitions), "catalogue family")
    family, row = HadamardFamily._of(definitions[name]()), paper_rows()[name]
    status = f"stand-in for the paper's {row.printed_as}" if row.status == "stand-in" else row.status
    family.name, family.status, family.reference = name, status, row.reference
    return family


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
            raise AttributeError(_unknown(name, self.names(), "catalogue entry").args[0])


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
    Kronecker = staticmethod(constructions.kronecker)
    Dita = staticmethod(constructions.dita)
    butson_classes = staticmethod(lists.butson_classes)
    butson_lists = staticmethod(lists.butson_lists)

    def names(self) -> list[str]:
        """Return the names of Table 1 in the paper's order, and then the others."""
        return list(dict.fromkeys([*table_names(1), *named.DEFINITIONS]))

    def __getitem__(self, name: str) -> ComplexHadamardMatrix:
        return matrix_named(name)

    def __getattr__(self, name: str) -> Callable[[], ComplexHadamardMatrix]:
        self._check_attribute(name)
        return partial(matrix_named, name)

    def __repr__(self) -> str:
        return f"Catalogue of {len(self)} complex Hadamard matrices, with general constructions"


class FamilyCatalogue(_Catalogue):
    """The families of Table 2, as attributes or by subscript. Iterating gives the names.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families
        >>> hadamard_families.T8_L130
        Family T8_L130 of complex Hadamard matrices in (a, b, c) (stand-in for the paper's T^(3)_8C)
    """

    def names(self) -> list[str]:
        """Return the names of Table 2 in the paper's order."""
        return table_names(2)

    def __getitem__(self, name: str) -> HadamardFamily:
        return family_named(name)

    def __getattr__(self, name: str) -> Any:
        self._check_attribute(name)
        return family_named(name)

    def __repr__(self) -> str:
        return f"Catalogue of {len(self)} families of complex Hadamard matrices"


hadamard_matrices = MatrixCatalogue()
hadamard_families = FamilyCatalogue()
