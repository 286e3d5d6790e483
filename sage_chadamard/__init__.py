"""Equivalence and automorphism groups of complex Hadamard matrices.

The public interface is the names in ``__all__``, the objects that they return, and the attributes of both that do not
start with an underscore. Every submodule is private. Importing the package starts neither Sage nor GAP.

EXAMPLES::

    >>> from sage_chadamard import hadamard_matrices
    >>> hadamard_matrices.S6().automorphisms()
    Automorphism group of order 360 (proved)
"""

from ._errors import (
    AmbiguousToleranceError,
    FormatError,
    LimitError,
    MissingDependencyError,
    NotHadamardError,
    StoreError,
    StructureTimeoutWarning,
    WorkerError,
)
from ._version import VERSION
from .catalogue.catalogues import hadamard_families, hadamard_matrices
from .catalogue.family import HadamardFamily
from .catalogue.tables import paper_table, verify_fourier_theorem
from .classify.run import classify
from .classify.store import ClassStore
from .formats.exporting import export_to_gap
from .formats.reading import read_matrices
from .formats.writing import write_matrices
from .matrix import ComplexHadamardMatrix

__version__ = VERSION

__all__ = [
    "AmbiguousToleranceError",
    "ClassStore",
    "ComplexHadamardMatrix",
    "FormatError",
    "HadamardFamily",
    "LimitError",
    "MissingDependencyError",
    "NotHadamardError",
    "StoreError",
    "StructureTimeoutWarning",
    "WorkerError",
    "classify",
    "export_to_gap",
    "hadamard_families",
    "hadamard_matrices",
    "paper_table",
    "read_matrices",
    "verify_fourier_theorem",
    "write_matrices",
]
