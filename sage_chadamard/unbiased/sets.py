"""The public class of a set of mutually unbiased bases."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ..certification.existence import of_parts, parts
from ..core.constants import LARGEST_ROUNDING, NEAR, WIDEST_RADIUS
from ..core.precision import checked_tolerance
from ..exact.runtime import is_sage_matrix
from ..formats.documents import document, of_json
from ..formats.number_arrays import read_arrays
from ..formats.records import Options
from ..formats.writing import save_chunks
from ..matrix import ComplexHadamardMatrix
from ..model.matrix_data import data_of
from ..support.arguments import MAX_ORDER, whole_number
from ..support.display import strength
from ..support.errors import AmbiguousToleranceError, FormatError, LimitError, NotHadamardError, NotUnbiasedError
from ..support.saving import saved
from . import layouts, symmetries
from .complete_sets import complete_set
from .lines import Lines, are_rows_unbiased, not_unbiased
from .symmetries import BasesCertificate, BasesGroup

FORMAT, VERSION = "sage_chadamard.bases", 1


@saved("unbiased bases", "matrices", "lines", "first")
class UnbiasedBases:
    """Mutually unbiased bases: the standard basis, and the columns of each Hadamard matrix divided by sqrt(n).

    INPUT:

    - ``matrices`` -- a list of anything that ``ComplexHadamardMatrix`` takes
    - ``tolerance`` -- in radians, for the phases of the inner products; by default it is inferred

    Bases that are not unbiased raise ``NotUnbiasedError``, in which the standard basis has the number 0.

    EXAMPLES::

        >>> from sage_chadamard import UnbiasedBases
        >>> S = UnbiasedBases([[[1, 1], [1, -1]], [[1, 1], [1j, -1j]]])
        >>> S, S.automorphisms().order()
        (3 mutually unbiased bases of dimension 2 (exact), 24)
    """

    _first: np.ndarray | None = None
    """The first basis, if it is not the standard one. The matrices are in its coordinates."""

    def __init__(self, matrices: Iterable[Any], tolerance: Any = None) -> None:
        tolerance = checked_tolerance(tolerance)
        if isinstance(matrices, ComplexHadamardMatrix) or is_sage_matrix(matrices):
            matrices = [matrices]
        self._assemble([_hadamard(matrix, tolerance) for matrix in matrices], tolerance)
        self._lines.check()

    def _assemble(self, matrices: list[ComplexHadamardMatrix], tolerance: float | None) -> None:
        orders = sorted({matrix.n for matrix in matrices})
        if len(orders) != 1 or orders == [1]:
            found = f"orders {', '.join(map(str, orders))}" if orders else "no matrix"
            raise ValueError(f"a set needs Hadamard matrices of one order, at least 2, and this has {found}")
        _check_size(orders[0], len(matrices) + 1)
        self._matrices, self._lines = matrices, Lines([*map(data_of, matrices)], tolerance)

    @classmethod
    def from_unitaries(cls, unitaries: Iterable[Any], tolerance: Any = None) -> UnbiasedBases:
        """Return the set of the columns of two or more unitary matrices. The standard basis is not added.

        INPUT:

        - ``unitaries`` -- the bases, each with its vectors as columns
        - ``tolerance`` -- as for ``UnbiasedBases``

        OUTPUT: an ``UnbiasedBases``

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> len(UnbiasedBases.from_unitaries(UnbiasedBases.complete(5).unitaries()[2:]))
            4
        """
        given, tolerance = list(unitaries), checked_tolerance(tolerance)
        arrays = [_unitary(unitary, k, tolerance) for k, unitary in enumerate(given)]
        if len(arrays) < 2 or len({len(array) for array in arrays}) > 1:
            raise ValueError("a set needs two or more unitary matrices of one order")
        is_standard = np.array_equal(arrays[0], np.eye(len(arrays[0])))
        n = len(arrays[0])
        # The product with the first basis hides how few digits the input has, so its own errors may stand in for those.
        noise = max(np.abs(array.conj().T @ array - np.eye(n)).max() for array in arrays)
        for allowed in [
            tolerance,
            *([min(8 * math.sqrt(n) * noise, WIDEST_RADIUS)] if not tolerance and noise > NEAR else []),
        ]:
            with suppress(NotHadamardError, NotUnbiasedError):
                found = cls(_in_first_basis(given, arrays, is_standard), allowed)
                break
        else:
            raise not_unbiased(np.hstack(arrays), are_rows_unbiased(arrays))
        found._first = None if is_standard else arrays[0]
        return found

    @classmethod
    def from_array(cls, array: Any, tolerance: Any = None, reading: int | None = None) -> UnbiasedBases:
        """Return the set whose vectors an array holds, in any usual layout. The standard basis is not added.

        INPUT:

        - ``array`` -- all the vectors. Each way of cutting it into vectors is tried.
        - ``tolerance`` -- as for ``UnbiasedBases``
        - ``reading`` -- if several ways give inequivalent sets, the number in the error of the one to take

        OUTPUT: an ``UnbiasedBases``

        EXAMPLES::

            >>> import numpy as np
            >>> from sage_chadamard import UnbiasedBases
            >>> len(UnbiasedBases.from_array(np.hstack(UnbiasedBases.complete(3).unitaries())))
            4
        """
        array = _numbers(array, "the array")
        found, refusal = [], None
        for words, bases in layouts.cuts(array):
            try:
                found.append((words, cls.from_unitaries(bases, tolerance)))
            except ValueError as error:
                refusal = refusal or type(error)(f"taking as the vectors {words}: {error}")
        if not found:
            raise refusal or ValueError(f"no way of cutting an array of shape {array.shape} gives orthonormal bases")
        if reading is not None:
            if whole_number(reading, "reading") > len(found):
                raise FormatError(f"there is no reading {reading}; they are numbered 1 to {len(found)}")
            return found[reading - 1][1]
        with suppress(AmbiguousToleranceError):
            if all(found[0][1].is_equivalent(other) for _, other in found[1:]):
                return found[0][1]
        choices = "; ".join(f"{k}, {words}" for k, (words, _) in enumerate(found, 1))
        raise FormatError(f"say which the vectors are, with reading= (--reading), since the sets may differ: {choices}")

    @classmethod
    def from_file(
        cls, path: Any, tolerance: Any = None, reading: int | None = None, variable: str | None = None, **options: Any
    ) -> UnbiasedBases:
        """Return the set in a file of ``to_json``, or in any file that ``read_matrices`` knows, as in ``from_array``.

        INPUT:

        - ``path`` -- the file. All its arrays are taken together, or failing that the one variable that is a set.
        - ``tolerance``, ``reading`` -- as in ``from_array``
        - ``variable`` -- the name of the variable to take
        - ``options`` -- ``format``, ``constants`` and ``max_order``, as in ``read_matrices``

        OUTPUT: an ``UnbiasedBases``

        EXAMPLES::

            >>> from io import BytesIO
            >>> from sage_chadamard import UnbiasedBases
            >>> UnbiasedBases.from_file(BytesIO(b"Z = [1 0; 0 1];  X = [1 1; 1 -1] / sqrt(2);")).automorphisms().order()
            8
        """
        source, arrays = read_arrays(path, FORMAT, variable=variable, **options)
        try:
            if isinstance(arrays, str):
                return cls._of_json(arrays, tolerance)
            return cls._of_variables(arrays, tolerance, reading)
        except ValueError as error:
            kind = type(error) if isinstance(error, (NotUnbiasedError, LimitError)) else FormatError
            raise kind(f"{source}: {error}") from None

    @classmethod
    def _of_variables(cls, variables: dict[str, list[np.ndarray]], tolerance: Any, reading: Any) -> UnbiasedBases:
        def of_arrays(arrays: list[np.ndarray]) -> UnbiasedBases:
            if len({array.shape for array in arrays}) > 1:
                raise ValueError("its arrays differ in shape, and no one of them is a set of unbiased bases")
            return cls.from_array(arrays, tolerance, reading)

        try:
            return of_arrays([array for arrays in variables.values() for array in arrays])
        except ValueError as error:
            found, refusal = {}, error
        for name, arrays in variables.items() if len(variables) > 1 else ():
            try:
                found[name] = of_arrays(arrays)
            except (NotUnbiasedError, FormatError) as error:
                # This variable holds bases, so passing it over could be a misreading.
                raise type(error)(f"variable {name}: {error}") from None
            except ValueError:
                pass
        if len(found) > 1:
            raise FormatError(f"the variables {', '.join(found)} all hold sets; choose one with variable= (--variable)")
        if not found:
            raise refusal
        return found.popitem()[1]

    @classmethod
    def _of_json(cls, text: str, tolerance: Any) -> UnbiasedBases:
        try:
            if (fields := json.loads(text))["version"] != VERSION:
                raise FormatError(f"version {fields['version']!r:.20} of a set is unknown here; upgrade to read it")
            matrices = [of_json(json.dumps(matrix), Options()) for matrix in fields["matrices"]]
            found = cls(matrices, fields["tolerance"] if tolerance is None else tolerance)
            found._first = fields["first"] and _unitary(of_parts(fields["first"]), 0, found._lines.tolerance)
        except (KeyError, TypeError, RecursionError) as error:
            raise FormatError(f"this is not a set as to_json writes it ({error!r:.60})") from None
        if found._first is not None and np.shape(found._first) != (found.n, found.n):
            raise FormatError("the first basis has another dimension than the others")
        return found

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the set as a line of JSON that ``from_file`` reads, and write it to any ``path``.

        EXAMPLES::

            >>> from io import StringIO
            >>> from sage_chadamard import UnbiasedBases
            >>> UnbiasedBases.from_file(StringIO(UnbiasedBases.complete(4).to_json()))
            5 mutually unbiased bases of dimension 4 (exact)
        """
        fields = {"format": FORMAT, "version": VERSION, "n": self.n, "tolerance": self._lines.tolerance}
        first = None if self._first is None else parts(self._first)
        text = json.dumps(fields | {"first": first, "matrices": [*map(document, self._matrices)]}) + "\n"
        if path is not None:
            save_chunks([text], path)
        return text

    @classmethod
    def complete(cls, q: Any) -> UnbiasedBases:
        """Return the usual q + 1 bases in a dimension q that is a prime power.

        For an odd prime, matrix a has the entries w^(jl + aj²), where w is the first q-th root of unity.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> UnbiasedBases.complete(9)
            10 mutually unbiased bases of dimension 9 (exact)
        """
        _check_size(q := whole_number(q, "the dimension", 2), q + 1)
        exponents, modulus = complete_set(q)
        found = cls.__new__(cls)
        found._assemble([ComplexHadamardMatrix.from_exponents(table, modulus) for table in exponents], None)
        return found

    @property
    def n(self) -> int:
        """The dimension."""
        return self._lines.n

    @property
    def tolerance(self) -> float | None:
        """The tolerance in radians for the phases of inner products, or ``None`` for exact roots of unity."""
        return None if self._lines.q() and not self._lines.tolerance else self._lines.precision().tolerance

    def __len__(self) -> int:
        return len(self._matrices) + 1

    def matrices(self) -> list[ComplexHadamardMatrix]:
        """Return the Hadamard matrices: each basis but the first, in the coordinates of the first, times sqrt(n).

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases, hadamard_matrices
            >>> UnbiasedBases.complete(3).matrices()[0] == hadamard_matrices.F3()
            True
        """
        return list(self._matrices)

    def unitaries(self) -> list[np.ndarray]:
        """Return each basis as the columns of a unitary array.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> [U.shape for U in UnbiasedBases.complete(2).unitaries()]
            [(2, 2), (2, 2), (2, 2)]
        """
        return np.hsplit(self._vectors(), len(self))

    def _vectors(self) -> np.ndarray:
        return self._lines.vectors if self._first is None else self._first @ self._lines.vectors

    def automorphisms(self, up_to: str = "unitary") -> BasesGroup:
        """Return the group of unitaries, modulo scalars, that permute the lines. It may permute the bases.

        With ``up_to="antiunitary"``, complex conjugation is allowed too.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> A = UnbiasedBases.complete(2).automorphisms()
            >>> A, A.structure()
            (Group of unitaries, modulo scalars, of order 24 (proved), 'S4')
        """
        return BasesGroup(self._lines, self._vectors(), up_to)

    def is_equivalent(self, other: UnbiasedBases, up_to: str = "unitary", certificate: bool = False) -> Any:
        """Return whether a unitary, or if allowed an antiunitary, takes the lines of this set to those of the other.

        Numerical sets that are not equivalent, but are within about 1e-4 of it, raise ``AmbiguousToleranceError``.

        INPUT:

        - ``other`` -- an ``UnbiasedBases``
        - ``up_to`` -- ``"unitary"``, or ``"antiunitary"`` to allow conjugation
        - ``certificate`` -- whether to return the proof too, with its ``unitary`` and its ``permutation``

        OUTPUT: a boolean; or with ``certificate=True``, ``(False, None)`` or ``(True, certificate)``

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> F, G, H = UnbiasedBases.complete(5).matrices()[:3]
            >>> UnbiasedBases([F, G]).is_equivalent(UnbiasedBases([F, H]))
            False
        """
        if not isinstance(other, UnbiasedBases):
            raise TypeError(f"a set is compared with another UnbiasedBases, and not with {type(other).__name__}")
        found = symmetries.equivalence(self._lines, other._lines, up_to)
        if not certificate:
            return found is not None
        return found is not None, found and BasesCertificate(self._vectors(), other._vectors(), *found)

    def canonical_key(self, up_to: str = "unitary") -> str:
        """Return a string that is the same exactly for equivalent sets. The Gram phases must be roots of unity.

        EXAMPLES::

            >>> from sage_chadamard import UnbiasedBases
            >>> S = UnbiasedBases.complete(3)
            >>> S.canonical_key() == UnbiasedBases.from_unitaries(S.unitaries()[::-1]).canonical_key()
            True
        """
        return symmetries.canonical_key(self._lines, up_to)

    def __repr__(self) -> str:
        return f"{len(self)} mutually unbiased bases of dimension {self.n} ({strength(self.tolerance, None, 'exact')})"


def _check_size(n: int, bases: int) -> None:
    if n * bases > MAX_ORDER:
        raise LimitError(f"{bases} bases of dimension {n} have more vectors than the limit of {MAX_ORDER}")


def _hadamard(entries: Any, tolerance: float | None) -> ComplexHadamardMatrix:
    """A set's tolerance is for its inner products. It is passed on only to a matrix that is refused without it."""
    with suppress(NotHadamardError):
        return entries if isinstance(entries, ComplexHadamardMatrix) else ComplexHadamardMatrix(entries)
    return ComplexHadamardMatrix(entries, tolerance)


def _numbers(given: Any, name: str) -> np.ndarray:
    try:
        array = np.array([list(row) for row in given] if is_sage_matrix(given) else given, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} is not a rectangular array of numbers") from None
    if not (array.size and np.isfinite(array).all()):
        raise ValueError(f"{name} is empty, or has an entry that is not finite")
    return array


def _unitary(given: Any, number: int, tolerance: float | None) -> np.ndarray:
    if (array := _numbers(given, f"basis {number}")).shape != (len(array) if array.ndim else 0,) * 2:
        raise ValueError(f"basis {number} (counting from 0) is not a square matrix: its shape is {array.shape}")
    errors = np.abs(array.conj().T @ array - np.eye(n := len(array)))
    if errors.max() > max(LARGEST_ROUNDING, 2 * (tolerance or 0)) * math.sqrt(n):
        i, j = sorted(divmod(int(errors.argmax()), n))
        fault = f"column {i} does not have length 1" if i == j else f"columns {i} and {j} are not orthogonal"
        raise ValueError(f"basis {number} (counting from 0) is not unitary: {fault}, by {errors.max():.3g}")
    return array


def _in_first_basis(given: list[Any], arrays: list[np.ndarray], is_standard: bool) -> list[Any]:
    """Return the other bases in the coordinates of the first: exactly, if all are exact Sage matrices."""
    if is_standard:
        return given[1:]
    if all(map(is_sage_matrix, given)):
        with suppress(TypeError):
            if (given[0].conjugate_transpose() * given[0]).is_one():
                return [given[0].conjugate_transpose() * other for other in given[1:]]
    return [arrays[0].conj().T @ other for other in arrays[1:]]
