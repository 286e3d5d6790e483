"""Exporting many matrices with their groups to one GAP file."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Any

from ..equivalence.automorphisms import gap_record
from ..groups.export import export_chunks
from ..matrix import ComplexHadamardMatrix
from .writing import save_chunks


def gap_chunks(matrices: Iterable[Any]) -> Iterator[str]:
    numbered = enumerate(map(ComplexHadamardMatrix, matrices), 1)
    return export_chunks(gap_record(matrix.automorphisms(), matrix.name or f"H{k}") for k, matrix in numbered)


def export_to_gap(matrices: Iterable[Any], path: str | os.PathLike[str]) -> None:
    """Write matrices and their automorphism groups to one file that plain GAP can ``Read``.

    INPUT:

    - ``matrices`` -- one ``ComplexHadamardMatrix``, or any number of matrices
    - ``path`` -- the file, which is written whole or not at all

    OUTPUT: none

    EXAMPLES::

        >>> from tempfile import TemporaryDirectory
        >>> from sage_chadamard import export_to_gap, hadamard_matrices, read_matrices
        >>> with TemporaryDirectory() as folder:
        ...     export_to_gap(hadamard_matrices.butson_classes(9, 3), f"{folder}/classes.g")
        ...     list(read_matrices(f"{folder}/classes.g")) == hadamard_matrices.butson_classes(9, 3)
        True
    """
    save_chunks(gap_chunks([matrices] if isinstance(matrices, ComplexHadamardMatrix) else matrices), path)
