"""Writing matrices as text, and with their groups for GAP. Every format reads back."""

from __future__ import annotations

import json
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..core import butson
from ..definitions.formulas import form_latex
from ..equivalence.automorphisms import gap_record
from ..exact.letters import in_letters
from ..exact.recipes import Exact
from ..exact.units import Undecided
from ..groups.export import export_chunks
from ..groups.syntax import literal, root_code
from ..matrix import ComplexHadamardMatrix
from ..model.matrix_data import data_of
from ..support.display import latex_number, latex_roots, latex_rows
from ..support.errors import FormatError, MissingDependencyError
from . import exact_writing
from .documents import document
from .exact_writing import nested
from .packed import LARGEST_PACKED
from .records import ORDER_ONE

_DRAFT = ".chadamard-"
_DIGITS = bytes((48 + k) % 256 for k in range(256))


def _exponents(matrix: ComplexHadamardMatrix, number: int) -> tuple[list[list[int]], int]:
    if (roots := matrix.exponents()) is None:
        hint = "; its dephased form has (--dephase)" if matrix.butson_order() else ""
        raise FormatError(f"{matrix.name or f'matrix {number}'} has no exponents, as not all entries are roots{hint}")
    return roots


def _faithful_roots(matrix: ComplexHadamardMatrix) -> tuple[list[list[int]], int] | None:
    """Return the exponents only if writing them changes nothing that a double shows."""
    roots = matrix.exponents()
    if roots is None or roots[1] > butson.LARGEST_Q:
        return None
    return roots if np.abs(butson.roots_of_unity(roots[1])[roots[0]] - matrix.numpy()).max() < 1e-14 else None


def _cells(
    matrix: ComplexHadamardMatrix, root: Callable[[int, int], str], real: Callable[[float], str], unit: str
) -> list[list[str]]:
    if roots := _faithful_roots(matrix):
        return [[root(k, roots[1]) for k in row] for row in roots[0]]
    return [[_sum(z, real, unit) for z in row] for row in matrix.numpy().tolist()]


def _sum(z: complex, real: Callable[[float], str], unit: str) -> str:
    return f"{real(z.real + 0.0)}{'-' if z.imag < 0 else '+'}{real(abs(z.imag))}{unit}"


def _complex(matrix: ComplexHadamardMatrix, number: int) -> str:
    lines = (" ".join(_sum(z, repr, "j") for z in row) + "\n" for row in matrix.numpy().tolist())
    return "\n" * (number > 1) + "".join(lines)


def _exponent_block(matrix: ComplexHadamardMatrix, number: int) -> str:
    rows, q = _exponents(matrix, number)
    return "\n" * (number > 1) + "".join(" ".join(map(str, row)) + "\n" for row in [[matrix.n, q], *rows])


def _butson(matrix: ComplexHadamardMatrix, number: int) -> str:
    rows, q = _exponents(matrix, number)
    if max(matrix.n, q) > LARGEST_PACKED:
        raise FormatError(f"the Butson Home format holds n and q up to {LARGEST_PACKED}, not {matrix.n} and {q}")
    return butson_line(matrix.n, q, bytes(chain(*rows)))


def butson_line(n: int, q: int, table: bytes) -> str:
    """Return the line of Butson Home for a byte of each exponent, over the least q."""
    if (common := math.gcd(q, *table)) > 1:
        q, table = q // common, bytes(k // common for k in table)
    return f"BH1{(bytes([n, n, q]) + table).translate(_DIGITS).decode('latin-1')}\n"


def _gap(matrix: ComplexHadamardMatrix, number: int) -> str:
    if roots := _faithful_roots(matrix):
        return f"H{number} := {nested([root_code(k, roots[1]) for k in row] for row in roots[0])};\n"
    turns = (np.angle(matrix.numpy()) / (2 * np.pi) % 1).tolist()
    rows = nested(map(literal, row) for row in turns)
    return f"# Phases in turns, as GAP has no complex floats.\nH{number} := {rows};\n"


def _magma(matrix: ComplexHadamardMatrix, number: int) -> str:
    roots = _faithful_roots(matrix)
    ring = f"R := CyclotomicField({roots[1]});" if roots else "R<i> := ComplexField(17);"
    cells = _cells(matrix, lambda k, q: root_code(k, q).replace("E", "RootOfUnity"), literal, "*i")
    return f"{ring}\nH{number} := Matrix(R, {nested(cells)});\n"


def _mathematica(matrix: ComplexHadamardMatrix, number: int) -> str:
    def root(k: int, q: int) -> str:
        return f"Exp[2*Pi*I*{k}/{q}]" if 2 * k % q else root_code(k, q)

    return f"H{number} = {nested(_cells(matrix, root, lambda x: literal(x).replace('e', '*^'), '*I'), '{}')};\n"


def _latex(matrix: ComplexHadamardMatrix, number: int) -> str:
    if roots := _faithful_roots(matrix):
        return f"\\[\n{latex_roots(np.array(roots[0]), roots[1])}\n\\]\n"
    return f"\\[\n{latex_rows([latex_number(z) for z in row] for row in matrix.numpy().tolist())}\n\\]\n"


WRITERS: dict[str, Callable[[ComplexHadamardMatrix, int], str]] = {
    "json": lambda matrix, _: json.dumps(document(matrix)) + "\n",
    "complex": _complex,
    "exponents": _exponent_block,
    "butson": _butson,
    "gap": _gap,
    "magma": _magma,
    "mathematica": _mathematica,
    "latex": _latex,
}


_COMMENTS = {"complex": "# {}", "gap": "# {}", "mathematica": "(* {} *)", "latex": "% {}"}

# For exact entries that are not small roots of unity. Each takes them and the name of the variable.
_EXACT_WRITERS: dict[str, Callable[[Exact, str], str]] = {
    "gap": exact_writing.gap,
    "mathematica": exact_writing.mathematica,
    "latex": lambda exact, _: f"\\[\n{form_latex(*in_letters(exact))}\n\\]\n",
}


def text_chunks(matrices: Iterable[Any], format: str) -> Iterator[str]:
    """Return an iterator over the text of each matrix in one of the ``WRITERS``. The format is checked at once."""
    if format not in WRITERS:
        raise ValueError(f"format must be one of {', '.join(WRITERS)}, not {format!r}")
    return (_written(ComplexHadamardMatrix(matrix), number, format) for number, matrix in enumerate(matrices, 1))


def _algebraic(matrix: ComplexHadamardMatrix, exact: Exact, number: int, format: str) -> str:
    """Write exact entries as they are, or else say in a comment why they are rounded."""
    cause = "they are written exactly for GAP, Mathematica and LaTeX alone"
    if format in _EXACT_WRITERS:
        try:
            with suppress(Undecided):
                return _EXACT_WRITERS[format](exact, f"H{number}")
            cause = "they are not known as algebraic numbers of a small degree"
        except MissingDependencyError:
            cause = "writing them exactly needs Sage"
    comment = _COMMENTS.get(format, "// {}").format(f"These entries are rounded. The matrix is exact, but {cause}.")
    return f"{comment}\n{WRITERS[format](matrix, number)}"


def _written(matrix: ComplexHadamardMatrix, number: int, format: str) -> str:
    exact = data_of(matrix).exact if format in (*_EXACT_WRITERS, "magma") and matrix.is_exact() else None
    if exact and not _faithful_roots(matrix):
        text = _algebraic(matrix, exact, number, format)
    else:
        text = WRITERS[format](matrix, number)
    if matrix.n > 1 or format not in _COMMENTS:
        return text
    return "\n" * (number > 1) + _COMMENTS[format].format(ORDER_ONE) + "\n" + text.lstrip()


def save_chunks(chunks: Iterable[str], path: str | os.PathLike[str]) -> None:
    """Write the file whole or not at all, so that an error, or reading from the same file, loses nothing."""
    try:
        _save(chunks, Path(path))
    except OSError as error:
        # An error of making the chunks names its own file. A full disk names none, and no one knows the draft.
        if error.errno is None or (error.filename and _DRAFT not in str(error.filename)):
            raise
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None


def _save(chunks: Iterable[str], path: Path) -> None:
    target = Path(os.path.realpath(path))
    if path.exists() and not path.is_file():
        with open(path, "w", encoding="utf-8") as device:
            device.writelines(chunks)
        return
    if not target.parent.is_dir():
        raise FileNotFoundError(2, "No such directory", str(path.parent))
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=_DRAFT) as folder:
        draft = Path(folder) / "draft"
        with open(draft, "w", encoding="utf-8") as file:
            file.writelines(chunks)
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)


def write_matrices(matrices: Any, path: str | os.PathLike[str], format: str = "json") -> None:
    """Write matrices to a file.

    INPUT:

    - ``matrices`` -- one ``ComplexHadamardMatrix``, or any number of matrices
    - ``path`` -- the file, which is written whole or not at all
    - ``format`` -- json, complex, exponents, butson, gap, magma, mathematica or latex

    OUTPUT: none

    EXAMPLES::

        >>> from tempfile import TemporaryDirectory
        >>> from sage_chadamard import hadamard_matrices, read_matrices, write_matrices
        >>> with TemporaryDirectory() as folder:
        ...     write_matrices(hadamard_matrices.S6(), f"{folder}/S6.m", "mathematica")
        ...     list(read_matrices(f"{folder}/S6.m")) == [hadamard_matrices.S6()]
        True
    """
    save_chunks(text_chunks([matrices] if isinstance(matrices, ComplexHadamardMatrix) else matrices, format), path)


def gap_chunks(matrices: Iterable[Any]) -> Iterator[str]:
    """Return an iterator over the pieces of a GAP file that holds each matrix with its automorphism group."""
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
