"""Equivalence and automorphism groups of complex Hadamard matrices.

The public interface is the names in ``__all__``, the objects that they return, and the attributes of both that do not
start with an underscore. Every submodule is private. Importing the package starts neither Sage nor GAP.

EXAMPLES::

    >>> from sage_chadamard import hadamard_matrices
    >>> hadamard_matrices.S6().automorphisms()
    Automorphism group of order 360 (proved)
"""

import sys as _sys
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from . import _legacy
from .support.errors import (
    AmbiguousToleranceError,
    CertificationError,
    EnumerationError,
    FormatError,
    GapError,
    LimitError,
    MissingDependencyError,
    NotHadamardError,
    NotUnbiasedError,
    ReadingWarning,
    StoreError,
    StructureTimeoutWarning,
    WorkerError,
)
from .support.version import VERSION as _VERSION

if TYPE_CHECKING:
    from .catalogue.catalogues import hadamard_families, hadamard_matrices
    from .catalogue.tables import paper_table, verify_fourier_theorem
    from .classification.run import classify
    from .classification.store import ClassStore
    from .enumeration.butson import count_butson, enumerate_butson, iterate_butson
    from .family import HadamardFamily
    from .formats.reading import read_matrices
    from .formats.writing import export_to_gap, write_matrices
    from .matrix import ComplexHadamardMatrix
    from .solver.run import find_matrices
    from .unbiased.sets import UnbiasedBases
    from .unbiased.vectors import _unbiased_vectors  # noqa: F401

__version__ = _VERSION

__all__ = [
    "AmbiguousToleranceError",
    "CertificationError",
    "ClassStore",
    "ComplexHadamardMatrix",
    "EnumerationError",
    "FormatError",
    "GapError",
    "HadamardFamily",
    "LimitError",
    "MissingDependencyError",
    "NotHadamardError",
    "NotUnbiasedError",
    "ReadingWarning",
    "StoreError",
    "StructureTimeoutWarning",
    "UnbiasedBases",
    "WorkerError",
    "classify",
    "count_butson",
    "enumerate_butson",
    "export_to_gap",
    "find_matrices",
    "hadamard_families",
    "hadamard_matrices",
    "iterate_butson",
    "paper_table",
    "read_matrices",
    "verify_fourier_theorem",
    "write_matrices",
]

# The module of each name. Those that are quickest to import come first, for ``_restored``.
_HOMES = {
    "ComplexHadamardMatrix": ".matrix",
    "HadamardFamily": ".family",
    "hadamard_families": ".catalogue.catalogues",
    "hadamard_matrices": ".catalogue.catalogues",
    "paper_table": ".catalogue.tables",
    "verify_fourier_theorem": ".catalogue.tables",
    "export_to_gap": ".formats.writing",
    "write_matrices": ".formats.writing",
    "read_matrices": ".formats.reading",
    "ClassStore": ".classification.store",
    "classify": ".classification.run",
    "enumerate_butson": ".enumeration.butson",
    "count_butson": ".enumeration.butson",
    "iterate_butson": ".enumeration.butson",
    "find_matrices": ".solver.run",
    "UnbiasedBases": ".unbiased.sets",
    "_unbiased_vectors": ".unbiased.vectors",  # for the method of that name
}

_legacy.install()

if "sage.cli" in _sys.modules:
    import logging as _logging

    # Sage's command turns on every logger's INFO, and ours would then comment on each step of each answer.
    _logging.getLogger(__name__).setLevel(_logging.getLogger(__name__).level or _logging.WARNING)


def __getattr__(name: str) -> object:
    """Load each part on first use, so that a short script pays only for what it calls."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(_import_module(_HOMES[name], __name__), name)
    return globals()[name]


def _restored(version: int, kind: str, fields: dict[str, object]) -> object:
    """Every saved object names this function, so it must stay here."""
    from .support.saving import restored

    homes = (__name__ + home for home in _HOMES.values())
    return restored(version, kind, fields, homes)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
