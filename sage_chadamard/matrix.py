"""``ComplexHadamardMatrix``, the matrix as users see it. It hands each question to a package below."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from .certification import exact_forms, prover
from .certification.existence import Existence
from .certification.phase_tables import PhaseTable, phase_table
from .definitions.formulas import form_latex
from .deformation import affine_families
from .equivalence import canonical, flags, invariants, refinement, routes
from .equivalence.automorphisms import Automorphisms
from .equivalence.certificates import Certificate
from .equivalence.comparison import Comparison, compare
from .equivalence.flags import Symmetries
from .equivalence.notions import ADJOINT, CONJUGATE, TRANSPOSE, Operation, operations
from .equivalence.refinement import beside_special
from .exact.lattices import NoForm
from .exact.letters import in_letters
from .exact.runtime import double_matrix
from .exact.units import Undecided
from .groups.permutations import sage_group
from .groups.session import gap_object, in_interface
from .invariants.counting import MAX_COST
from .model import builders, inputs
from .model.accuracy import estimate, provisional
from .model.evidence import Count, Values, resting_on, surrounded
from .model.gap_matrix import gap_matrix
from .model.matrix_data import MatrixBase, MatrixData, data_of, wrapped
from .plotting import matrix_figure, styled
from .recognition import blocks, lookup, regular
from .recognition.lookup import Factors, Identification, Identifications
from .recognition.regular import RegularSubgroup
from .support import display
from .support.arguments import MAX_ORDER, check_order, seconds, whole_number
from .support.errors import MissingDependencyError
from .support.progress import Progress
from .support.saving import saved

if TYPE_CHECKING:
    from .unbiased.vectors import UnbiasedVectors

__all__ = ["ComplexHadamardMatrix"]

_MOST_DIGITS = 1000
_STATE = "name", "status", "reference", "moved"


@saved("matrix", *_STATE, subject="_data")
class ComplexHadamardMatrix(MatrixBase):
    """A square matrix with entries of modulus 1 and orthogonal rows.

    INPUT:

    - ``entries`` -- a list of rows, a numpy array, a Sage matrix or a GAP matrix, which may be scaled by 1/sqrt(n).
      Exact entries give proved answers.
    - ``tolerance`` -- the angle in radians below which two dephased entries are equal; by default it is inferred
    - ``max_order`` -- larger orders are refused

    OUTPUT: an immutable matrix. ``H[i, j]`` is always a double, so take exact entries from ``H.matrix()``. Orders, of
    the matrix and of its groups, are Python integers.

    EXAMPLES::

        >>> from sage_chadamard import ComplexHadamardMatrix
        >>> ComplexHadamardMatrix([[1, 1], [1j, -1j]]).automorphisms()
        Automorphism group of order 4 (proved)
        >>> ComplexHadamardMatrix([[1, 1], [1, 1j]])
        Traceback (most recent call last):
        ...
        sage_chadamard.NotHadamardError: rows 0 and 1 (counting from 0) are not orthogonal: their inner product has
        modulus 1.41
    """

    _moved: float | None = None

    def __init__(self, entries: Any, tolerance: float | None = None, *, max_order: int = MAX_ORDER) -> None:
        if isinstance(entries, ComplexHadamardMatrix) and tolerance is None:
            vars(self).update(vars(entries))
        else:
            self._data = inputs.of_entries(entries, tolerance, max_order)

    @staticmethod
    def _of_data(data: MatrixData) -> ComplexHadamardMatrix:
        return of_data(data)

    @classmethod
    def from_exponents(cls, rows: Any, q: int, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
        """Return the exact matrix with entries exp(2 pi i k / q), for the integers k in ``rows``.

        INPUT:

        - ``rows`` -- a square table of integers
        - ``q`` -- a positive integer
        - ``max_order`` -- larger orders are refused

        OUTPUT: a ``ComplexHadamardMatrix``

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix
            >>> ComplexHadamardMatrix.from_exponents([[0, 0, 0], [0, 1, 2], [0, 2, 1]], 3)
            Complex Hadamard matrix of order 3, Butson with q = 3 (exact)
        """
        return wrapped(cls, builders.of_exponents(rows, q, max_order))

    @classmethod
    def from_phases(
        cls, rows: Any, unit: str = "turns", tolerance: float | None = None, *, max_order: int = MAX_ORDER
    ) -> ComplexHadamardMatrix:
        """Return the matrix with these phases.

        INPUT:

        - ``rows`` -- a square table of real numbers
        - ``unit`` -- ``"turns"``, ``"radians"`` or ``"degrees"``
        - ``tolerance`` -- the angle in radians below which two dephased entries are equal; by default it is inferred
        - ``max_order`` -- larger orders are refused

        OUTPUT: a ``ComplexHadamardMatrix``, which is exact for rational turns or degrees and for symbolic phases

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix
            >>> ComplexHadamardMatrix.from_phases([[0, 0], [90, 270]], unit="degrees").is_exact()
            True
        """
        return wrapped(cls, inputs.of_phases(rows, unit, tolerance, max_order))

    @property
    def n(self) -> int:
        """The order of the matrix."""
        return self._data.phases.n

    @property
    def name(self) -> str | None:
        """The name in the catalogue or in the file that the matrix came from."""
        return self._name

    @property
    def status(self) -> str | None:
        """Any doubt on whether this catalogue matrix is the one that the literature means."""
        return self._status

    @property
    def reference(self) -> str | None:
        """The literature that a catalogue matrix comes from."""
        return self._reference

    @property
    def tolerance(self) -> float | None:
        """The tolerance in radians, given or inferred, or ``None`` if the entries are exact."""
        precision = estimate(self._data).phases.precision
        return (precision.nominal or precision.tolerance) if self._data.exact is None else self._data.exact.tolerance

    def accuracy(self) -> refinement.Accuracy:
        """Return the estimate of the error, which every numerical answer rests on and every derived matrix inherits.

        It has a ``radius`` in radians, its ``source``, and any ``special`` matrix that lies just beside this one.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_families
            >>> ComplexHadamardMatrix(hadamard_families.P7_1(0.03).numpy().round(6)).accuracy()
            Radius 2.8e-06 (rounded)
            >>> hadamard_families.F4_1(0.25 + 1e-8).accuracy().special
            within 6.3e-08 of a special matrix with a group of order 96 and defect 3
        """
        return refinement.Accuracy(self)

    @property
    def distance_moved(self) -> float | None:
        """For a result of ``refined``, the largest change in an entry."""
        return self._moved

    @property
    def existence(self) -> Existence | None:
        """For a certified matrix, the theorem that a true Hadamard matrix is near."""
        return self._data.proof if isinstance(self._data.proof, Existence) else None

    def is_exact(self) -> bool:
        """Return whether the entries are known exactly.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
            >>> H = hadamard_matrices.C6()
            >>> H.is_exact(), ComplexHadamardMatrix(H.numpy()).is_exact()
            (True, False)
        """
        return self._data.is_exact

    def butson_order(self) -> int | None:
        """Return the least q for which the dephased entries are q-th roots of unity, or ``None``.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S6().butson_order(), hadamard_matrices.C6().butson_order()
            (3, None)
        """
        roots = provisional(self._data).phases.butson
        return None if roots is None else roots.q

    def exponents(self) -> tuple[list[list[int]], int] | None:
        """Return the arguments of ``from_exponents``, or ``None`` if the entries themselves are not roots of unity.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F2().exponents()
            ([[0, 0], [0, 1]], 2)
        """
        found = provisional(self._data).exponents()
        return None if found is None else (found[0].tolist(), found[1])

    def numpy(self) -> np.ndarray:
        """Return the entries as a new complex array.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F2().numpy().real.tolist()
            [[1.0, 1.0], [1.0, -1.0]]
        """
        return self._data.phases.entries.copy()

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.array(self._data.phases.entries, dtype=dtype)

    def __len__(self) -> int:
        return self.n

    def __getitem__(self, index: Any) -> Any:
        return self._data.phases.entries[index].copy()

    def matrix(self) -> Any:
        """Return a Sage matrix: over an exact ring if the entries are exact, and otherwise over a complex field.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S6().matrix().base_ring(), hadamard_matrices.C6().matrix().base_ring()
            (Cyclotomic Field of order 3 and degree 2, Algebraic Field)
        """
        if exact := self._data.provable():
            with suppress(Undecided):
                return exact.source.opened().__copy__() if exact.source else exact.entries().matrix()
        return double_matrix(self.numpy().tolist())

    def _matrix_(self, ring: Any = None) -> Any:
        return self.matrix() if ring is None else self.matrix().change_ring(ring)

    def dephased(self) -> ComplexHadamardMatrix:
        """Return the matrix rephased so that its first row and column are ones.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
            >>> ComplexHadamardMatrix([[1, 1j], [1j, 1]]).dephased() == hadamard_matrices.F2()
            True
        """
        return of_data(self._data.derived("dephased"))

    def conjugate(self) -> ComplexHadamardMatrix:
        """Return the entrywise conjugate.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.C7A().conjugate() == hadamard_matrices.C7B()
            True
        """
        return CONJUGATE(self)

    def transpose(self) -> ComplexHadamardMatrix:
        """Return the transpose.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S8().transpose().is_equivalent(hadamard_matrices.S8())
            False
        """
        return TRANSPOSE(self)

    def adjoint(self) -> ComplexHadamardMatrix:
        """Return the conjugate transpose.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S9().adjoint().is_equivalent(hadamard_matrices.S9())
            True
        """
        return ADJOINT(self)

    def galois_conjugate(self, k: int) -> ComplexHadamardMatrix:
        """Return a Butson matrix with each entry raised to the power k, which must be coprime to q.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F5().galois_conjugate(4) == hadamard_matrices.F5().conjugate()
            True
        """
        k, q = whole_number(k, "k"), self.butson_order()
        if q is None or math.gcd(k, q) != 1:
            raise ValueError(f"a Galois conjugate needs a Butson matrix and k coprime to its q, not k = {k}, q = {q}")
        return Operation(k)(self)

    def tensor_product(self, other: Any, *, max_order: int = MAX_ORDER) -> ComplexHadamardMatrix:
        """Return the Kronecker product.

        INPUT:

        - ``other`` -- a ``ComplexHadamardMatrix``, or anything that makes one
        - ``max_order`` -- larger orders are refused

        OUTPUT: a ``ComplexHadamardMatrix``

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F2().tensor_product(hadamard_matrices.F3()).is_equivalent(hadamard_matrices.F6())
            True
        """
        other = ComplexHadamardMatrix(other)
        check_order(self.n * other.n, max_order)
        return of_data(builders.tensor_product(self._data, data_of(other)))

    def refined(self) -> ComplexHadamardMatrix:
        """Return a nearby matrix that is Hadamard to double precision and keeps the automorphisms.

        Its ``distance_moved`` says how near. Polishing cannot undo an error along a family, so the result inherits
        this matrix's ``accuracy()``, and is compared at that. Make a new matrix of its entries to take it as it is.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
            >>> K = ComplexHadamardMatrix(hadamard_matrices.Q7().numpy().round(4)).refined()
            >>> K.distance_moved < 2e-4, K.tolerance < 1e-12, K.automorphisms().order()
            (True, True, 6)
        """
        matrix = of_data(refinement.refined(self._data))
        matrix._moved = float(np.abs(matrix.numpy() - self.numpy()).max())
        return matrix

    def certified(self) -> ComplexHadamardMatrix:
        """Prove that a true Hadamard matrix lies near this one, and return a matrix that stands for it.

        Its ``existence`` is the theorem. Its group and flags are proved; for an isolated matrix, so are its defect and
        its equivalence with any certified or exact one. A ``CertificationError`` says why no proof was found.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
            >>> K = ComplexHadamardMatrix(hadamard_matrices.Q7().numpy().round(4)).certified()
            >>> K.existence.isolated, K.existence.distance < 2e-4, K.existence.verify()
            (True, True, True)
            >>> K.automorphisms(), K.compare(hadamard_matrices.Q7())
            (Automorphism group of order 6 (proved), Equivalent up to monomial (proved))
        """
        return of_data(prover.certified(self._data), self._name, self._status, self._reference)

    def exact_form(self, time_limit: float | None = 30) -> ComplexHadamardMatrix | None:
        """Return an equivalent exact matrix, or ``None`` if none is found within ``time_limit`` seconds.

        It is found for a matrix that is rigid given its symmetries, if its entries are monomials in a few letters. It
        typesets as that pattern, with the minimal polynomials. Without one, ``phase_table`` gives digits. The logger
        ``sage_chadamard`` has the cause at level ``INFO``, as does ``chadamard certify --exact``.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
            >>> E = ComplexHadamardMatrix(hadamard_matrices.C7C().numpy().round(6)).exact_form()
            >>> E
            Complex Hadamard matrix of order 7 (exact; 3 letters in a field of degree 12)
            >>> E.compare(hadamard_matrices.C7C())
            Equivalent up to monomial (proved)
        """
        with suppress(NoForm):
            found = exact_forms.exact_form(self._data, seconds(time_limit))
            return of_data(found, self._name, self._status, self._reference)
        return None

    def phase_table(self, digits: int = 12) -> PhaseTable:
        """Return the dephased matrix as a pattern of letters, with their phases to so many decimals of a turn.

        This is for a paper when there is no ``exact_form``. Unless the entries are exact, the digits are those of the
        true matrix that ``certified`` finds, so its errors are raised here too.

        EXAMPLES::

            >>> from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
            >>> ComplexHadamardMatrix(hadamard_matrices.N9().numpy().round(5)).phase_table(20).phases["b"]
            '0.79021531162758312189'
        """
        if (digits := whole_number(digits, "digits")) > _MOST_DIGITS:
            raise ValueError(f"digits must be at most {_MOST_DIGITS}, not {digits}")
        return phase_table(self._data, digits)

    def affine_families(self, time_limit: float | None = 30) -> affine_families.AffineFamilies:
        """Return the maximal affine families through this matrix, up to its automorphisms, largest first.

        Each is a ``HadamardFamily`` with integer directions, whose member at 0 is equivalent to this matrix. The list's
        ``complete`` says whether the search ended within ``time_limit`` seconds, so that there are no others.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> found = hadamard_matrices.F6().affine_families()
            >>> found, found[0].generic_automorphisms().order()
            (2 affine families of dimensions 2, 2 (complete; proved), 6)
        """
        # Families make matrices, so that module imports this one.
        from .family import HadamardFamily

        base, families, complete, evidence = affine_families.affine_families(self._data, seconds(time_limit))
        found = affine_families.AffineFamilies(HadamardFamily.affine(of_data(base), steps) for steps, _ in families)
        found.complete, found.maximal = complete, [is_maximal for _, is_maximal in families]
        return resting_on(found, evidence)

    def unbiased_vectors(self, time_limit: float | None = 60) -> UnbiasedVectors:
        """Return the vectors that are unbiased to the standard basis and to the columns of this matrix.

        Each is a unimodular array v with v[0] = 1, for which every entry of H† v has modulus sqrt(n). Up to order 7 the
        whole torus is searched, so the result's ``complete`` and ``upper_bound`` are theorems. It also has ``bases()``
        and ``largest_set()``. After ``time_limit`` seconds, it holds what was found.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S6().unbiased_vectors()
            90 unbiased vectors (complete, and at most 2 bases in a set; proved)
        """
        # The result holds matrices and sets of them, so its module stands above this one.
        from . import _unbiased_vectors

        return _unbiased_vectors(self, seconds(time_limit))

    def automorphisms(self, prove: bool | None = None) -> Automorphisms:
        """Return the automorphism group, without starting GAP.

        It is proved if the matrix is certified, or exact with the arithmetic for it installed. ``prove=True`` makes
        anything less an error, and ``prove=False`` spares building a number field.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.C6().automorphisms(prove=True)
            Automorphism group of order 12 (proved)
        """
        return beside_special(Automorphisms(provisional(self._data), *routes.group(self._data, prove)), self._data)

    def automorphism_group(self, up_to: str = "monomial") -> Any:
        """Return the automorphism group as a Sage permutation group on rows 1..n and columns n+1..2n.

        With another ``up_to``, it is extended by the operations that map the matrix to an equivalent one. Points after
        2n then record the power that an element raises the entries to: conjugation exchanges 2n+1 and 2n+2.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> H = hadamard_matrices.S6()
            >>> H.automorphism_group().order(), H.automorphism_group("conjugation").structure_description()
            (360, 'S6')
        """
        return sage_group(*flags.extended_generators(self._data, operations(up_to, self._data)))

    def compare(self, other: Any, up_to: str = "monomial", prove: bool | None = None) -> Comparison:
        """As ``is_equivalent``, but return the answer with its certificate, its strength and the reason for a No.

        INPUT:

        - ``other`` -- a ``ComplexHadamardMatrix``, or anything that makes one
        - ``up_to`` -- as in ``is_equivalent``
        - ``prove`` -- as in ``automorphisms``

        OUTPUT: a result that is true exactly when they are equivalent, with ``certificate``, ``proved``, ``tolerance``
        and ``reason()``; and after a numerical No, its ``margin`` and any near miss as ``nearest``

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.C6().compare(hadamard_matrices.S6()).reason()
            'their automorphism groups have orders 12 and 360'
        """
        other = ComplexHadamardMatrix(other)
        result = compare(self._data, data_of(other), up_to, prove)
        if not result and up_to == "galois" and self.n == other.n and not (self.butson_order() or other.butson_order()):
            raise ValueError("Galois equivalence is defined here for Butson matrices only, and neither of these is one")
        return result

    @overload
    def is_equivalent(self, other: Any, up_to: str = ..., certificate: Literal[False] = ...) -> bool: ...

    @overload
    def is_equivalent(
        self, other: Any, up_to: str = ..., *, certificate: Literal[True]
    ) -> tuple[bool, Certificate | None]: ...

    def is_equivalent(self, other: Any, up_to: str = "monomial", certificate: bool = False) -> Any:
        """Return whether permuting and rephasing rows and columns turns ``other`` into this matrix.

        INPUT:

        - ``other`` -- a ``ComplexHadamardMatrix``, or anything that makes one
        - ``up_to`` -- ``"monomial"``; ``"conjugation"``; ``"galois"``, for Butson matrices; or ``"act"``, which allows
          the adjoint, the conjugate and the transpose
        - ``certificate`` -- whether to return the proof too

        OUTPUT: a boolean; or with ``certificate=True``, ``(False, None)`` or ``(True, certificate)``

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> H, K = hadamard_matrices.C7A(), hadamard_matrices.C7B()
            >>> H.is_equivalent(K)
            False
            >>> equivalent, c = H.is_equivalent(K, up_to="conjugation", certificate=True)
            >>> equivalent, c.verify(), c.proved
            (True, True, True)
        """
        result = self.compare(other, up_to)
        return (result.equivalent, result.certificate) if certificate else result.equivalent

    def canonical_form(self, certificate: bool = False, *, up_to: str = "monomial") -> Any:
        """Return the dephased matrix that stands for this class.

        Equivalent Butson matrices get identical forms. Other forms agree only as well as the entries do, and two
        borderline inputs may get different ones, so decide equivalence with ``is_equivalent``.

        INPUT:

        - ``certificate`` -- whether to return the proof that it is equivalent too
        - ``up_to`` -- as in ``is_equivalent``

        OUTPUT: a ``ComplexHadamardMatrix``, or a pair of it and the certificate

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> form, c = hadamard_matrices.F6().canonical_form(certificate=True)
            >>> form == hadamard_matrices.F2xF3().canonical_form(), c.verify()
            (True, True)
        """
        form = of_data(canonical.canonical_form(self._data, up_to))
        return (form, self.compare(form, up_to).certificate) if certificate else form

    def canonical_key(self, up_to: str = "monomial") -> str:
        """Return a short string that is the same for exactly the equivalent Butson matrices.

        It starts with the version of its scheme and of nauty, and only keys that start alike can be compared.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S6().canonical_key()
            'ch1-nauty...:6:3:...'
        """
        return canonical.canonical_key(self._data, up_to)

    def symmetries(self, prove: bool | None = None) -> Symmetries:
        """Return the paper's five flags. Ruling out a form of a matrix with a very large group needs GAP.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> print(hadamard_matrices.S9().symmetries())
            NNYNN
        """
        return beside_special(flags.symmetries(self._data, prove), self._data)

    def is_symmetric(self) -> bool:
        """Return whether this very matrix equals its transpose.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F3().is_symmetric(), hadamard_matrices.C7A().is_symmetric()
            (True, False)
        """
        return flags.is_fixed(self._data, TRANSPOSE, slack=2)

    def is_hermitian(self) -> bool:
        """Return whether this very matrix equals its adjoint.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.H4().is_hermitian(), hadamard_matrices.F3().is_hermitian()
            (True, False)
        """
        return flags.is_fixed(self._data, ADJOINT, slack=2)

    def symmetric_form(self) -> ComplexHadamardMatrix | None:
        """Return an equivalent symmetric matrix, or ``None`` if there is none.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.P7().symmetric_form().is_symmetric(), hadamard_matrices.S9().symmetric_form()
            (True, None)
        """
        form = self._data if self.is_symmetric() else flags.self_paired_form(self._data, TRANSPOSE)
        return None if form is None else of_data(form)

    def hermitian_form(self) -> ComplexHadamardMatrix | None:
        """Return an equivalent Hermitian matrix, or ``None`` if there is none.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> K = hadamard_matrices.G10().hermitian_form()
            >>> K.is_hermitian(), K.is_equivalent(hadamard_matrices.G10()), hadamard_matrices.S6().hermitian_form()
            (True, True, None)
        """
        form = self._data if self.is_hermitian() else flags.self_paired_form(self._data, ADJOINT)
        return None if form is None else of_data(form)

    def haagerup_set(self, max_cost: int = MAX_COST) -> Values:
        """Return the distinct products h_ij conj(h_il) conj(h_kj) h_kl, counter-clockwise from 1, which is one of them.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> len(hadamard_matrices.C6().haagerup_set())
            16
        """
        return invariants.haagerup_set(self._data, max_cost)

    def haagerup_multiset(self, max_cost: int = MAX_COST) -> Values:
        """Return pairs (product, multiplicity) over i ≠ k and j ≠ l. Unlike the set, it need not hold 1.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F2().haagerup_multiset()
            (((-1+0j), 4),)
        """
        return invariants.haagerup_multiset(self._data, max_cost)

    def entry_invariant(self, row: int, column: int) -> Values:
        """Return the part of the Haagerup multiset with (i, j) at this entry.

        INPUT:

        - ``row``, ``column`` -- the entry, counting from 0

        OUTPUT: a tuple of pairs (product, multiplicity)

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.H4().entry_invariant(0, 0)
            (((1+0j), 3), ((-1+0j), 6))
        """
        return invariants.entry_invariant(self._data, row, column)

    def defect(self, max_cost: int = MAX_COST, prove: bool | None = None) -> Count:
        """Return the dimension of the first-order deformations of the dephased matrix; 0 implies that it is isolated.

        INPUT:

        - ``max_cost`` -- about how many entries the equations may have before a ``LimitError``
        - ``prove`` -- ``True`` insists on a proof. ``False`` answers in seconds where a proof, or the full precision of
          doubles, takes a minute: above order 32 its tolerance is 2e-6 or more.

        OUTPUT: an integer, which is proved for Butson matrices with q up to 512 and for those certified as isolated

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> defect = hadamard_matrices.F6().defect()
            >>> defect, defect.proved
            (4, True)
        """
        return beside_special(invariants.defect(self._data, max_cost, prove), self._data)

    def fingerprint(self, sizes: Iterable[int] | None = None, max_cost: int = MAX_COST) -> dict[int, Values]:
        """Return the moduli of the minors.

        INPUT:

        - ``sizes`` -- the sizes d of the minors, by default 2 to n/2
        - ``max_cost`` -- about how many submatrices may be visited before a ``LimitError``

        OUTPUT: for each d, pairs (modulus, number of d x d minors that have it)

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.H8().fingerprint()[4]
            ((0.0, 1428), (8.0, 3136), (16.0, 336))
        """
        return invariants.fingerprint(self._data, sizes, max_cost)

    def rank_profile(
        self, shapes: Iterable[tuple[int, int]] | None = None, max_cost: int = MAX_COST
    ) -> dict[tuple[int, int], Values]:
        """Return the ranks of the submatrices.

        INPUT:

        - ``shapes`` -- pairs (rows, columns), by default with sides 2 to n - 2
        - ``max_cost`` -- about how many submatrices may be visited before a ``LimitError``

        OUTPUT: for each shape, pairs (rank, number of submatrices that have it)

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.F4().rank_profile()
            {(2, 2): ((1, 4), (2, 32))}
        """
        return invariants.rank_profile(self._data, shapes, max_cost)

    def four_profile(self, max_cost: int = MAX_COST) -> Values:
        """Return the moduli of sum_j h_aj conj(h_bj) h_cj conj(h_dj) over distinct rows, as pairs (modulus, count).

        Each split of four rows into two pairs counts once; for a real class, each set of four rows does.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.H8().four_profile()
            ((0.0, 56), (8.0, 14))
        """
        return invariants.four_profile(self._data, max_cost)

    def identify(self, families: bool = True) -> Identifications:
        """Return the known matrices, and then the members of known families, that are equivalent to this matrix.

        Each may also be conjugated or transposed. The list's ``undecided`` names whatever could not be settled,
        and its ``classified`` a published BH(n, q) that holds the matrix. For numerical input, ``near`` has the near
        misses, and with no match nothing fits within ``margin``.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families, hadamard_matrices
            >>> found = hadamard_matrices.C7B().identify()
            >>> [(match.name, match.certificate.operation) for match in found]
            [('C7B', identity), ('C7A', conjugate)]
            >>> [match.name for match in hadamard_families.P7_1(0.123).identify()]
            ['P7_1']
        """
        search = lookup.Lookup(self._data)
        matches = map(identification, search.singles() + (search.families() if families else []))
        found = Identifications(matches, search.undecided, lookup.classified_cell(self._data))
        return surrounded(found, search.surroundings)

    def dita_form(self) -> DitaForm | None:
        """Return an equivalent matrix whose block (i, j) is ``outer[i, j] * blocks[j]``, or ``None`` if there is none.

        The result has those two, and a ``certificate``. On numerical input, ``None`` rests on the matrix's tolerance.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> D = hadamard_matrices.F4().dita_form()
            >>> D.outer.n, [block.n for block in D.blocks], D.certificate.verify(), hadamard_matrices.S8().dita_form()
            (2, [2, 2], True, None)
        """
        with Progress("looking for a Diţă form"):
            found = blocks.block_form(self._data, blocks.dita_layout, "whether it has a Diţă form")
        if found is None:
            return None
        form = wrapped(DitaForm, found.matrix)
        form.certificate, form.outer = found.certificate, of_data(found.outer)
        form.blocks = list(map(of_data, found.blocks))
        return form

    def kronecker_factors(self) -> Factors | None:
        """Return two matrices of orders above 1 whose Kronecker product is equivalent to this one, or ``None``.

        The pair has a ``certificate``. On numerical input, ``None`` rests on the matrix's tolerance.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> A, B = factors = hadamard_matrices.F6().kronecker_factors()
            >>> A.n, B.n, factors.certificate.verify(), hadamard_matrices.F4().kronecker_factors()
            (2, 3, True, None)
        """
        with Progress("looking for factors"):
            found = blocks.block_form(self._data, blocks.kronecker_layout, "whether it is a Kronecker product")
        if found is None:
            return None
        factors = Factors(map(of_data, (found.outer, found.blocks[0])))
        factors.certificate = found.certificate
        return factors

    def circulant_form(self, time_limit: float | None = None) -> EquivalentForm | None:
        """Return an equivalent circulant matrix with its ``certificate``, or ``None`` if there is none.

        A very large group goes to GAP, which raises ``TimeoutError`` after ``time_limit`` seconds if that is given.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> C = hadamard_matrices.F6().circulant_form()
            >>> C.exponents()[1], C.certificate.verify(), hadamard_matrices.S6().circulant_form()
            (12, True, None)
        """
        if (found := regular.circulant_form(self._data, seconds(time_limit))) is None:
            return None
        form = wrapped(EquivalentForm, found[0])
        form.certificate = found[1]
        return form

    def is_cocyclic(self, certificate: bool = False, *, time_limit: float | None = None) -> Any:
        """Return whether a subgroup of the automorphisms is regular on both the rows and the columns.

        INPUT:

        - ``certificate`` -- whether to return that subgroup too
        - ``time_limit`` -- seconds after which GAP, which very large groups need, raises ``TimeoutError``

        OUTPUT: a boolean; or with ``certificate=True``, ``(False, None)`` or ``(True, subgroup)``

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.H8().is_cocyclic(certificate=True), hadamard_matrices.S8().is_cocyclic()
            ((True, Regular subgroup of order 8 (proved)), False)
        """
        with Progress("looking for a regular subgroup"):
            found: RegularSubgroup | None = regular.regular_subgroup(self._data, seconds(time_limit))
        return (found is not None, found) if certificate else found is not None

    def plot(self, kind: str = "phases", *, figsize: Any = None, title: str | None = None) -> Any:
        """Return a picture of the matrix. Sage's ``plot(H)`` gives the same.

        INPUT:

        - ``kind`` -- the ``"phases"``, the ``"orbits"`` on entries or the ``"haagerup"`` multiset
        - ``figsize`` -- the width and height in inches
        - ``title`` -- a title in place of the usual one

        OUTPUT: a matplotlib figure, with ``show()`` and ``save(filename)``

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.S6().plot().axes[0].get_title()
            'Phases of S6'
        """
        return styled(matrix_figure(self._data, self._name, kind), figsize, title)

    def __eq__(self, other: object) -> bool:
        """Compare entry by entry. Two exact matrices are compared exactly, and two numerical ones as doubles."""
        if not isinstance(other, ComplexHadamardMatrix):
            return NotImplemented
        if self.n != other.n or (self._data.exact is None) != (data_of(other).exact is None):
            return False
        equal = routes.are_equal(self._data, data_of(other))
        return np.array_equal(self._data.phases.entries, data_of(other).phases.entries) if equal is None else equal

    def __hash__(self) -> int:
        if self._data.exact is None:
            return hash((self._data.phases.entries + 0.0).tobytes())
        roots = self._data.phases.butson
        return hash(self.n if roots is None else roots.exponents.tobytes())

    def __repr__(self) -> str:
        name = f" {self._name}" if self._name else ""
        q = f", Butson with q = {self.butson_order()}" if self.butson_order() else ""
        precision = estimate(self._data).phases.precision
        notes = [display.strength(self.tolerance, precision.distance, "exact")]
        if existence := self.existence:
            notes = ["exact"] * self.is_exact() + ["certified isolated" if existence.isolated else "certified"]
            notes += [existence.remark[0].lower() + existence.remark[1:]] if existence.remark else []
            notes += [] if self.is_exact() else [*map(repr, filter(None, [refinement.special(self._data)]))]
        notes += [self._data.proof.summary()] if isinstance(self._data.proof, exact_forms.Form) else []
        notes += [f"refined by moving {self._moved:.1e}"] if self._moved else []
        notes += [f"inherited radius {precision.radius:.1e}"] if precision.nominal else []
        notes += [self._status] if self._status else []
        return f"Complex Hadamard matrix{name} of order {self.n}{q} ({'; '.join(notes)})"

    def _gap_init_(self) -> str:
        return gap_matrix(self._data)

    def _gap_(self, gap: Any) -> Any:
        return in_interface(gap, self._gap_init_())

    def _libgap_(self) -> Any:
        return gap_object(self._gap_init_())

    def _latex_(self) -> str:
        is_shown = self.n <= display.LARGEST_DISPLAYED or isinstance(self._data.proof, exact_forms.Form)
        roots = self._data.exponents() if is_shown else None
        if is_shown and not roots and self.is_exact() and self._data.exact:
            with suppress(Undecided, MissingDependencyError):
                return form_latex(*in_letters(self._data.exact))
        return display.latex_roots(*roots) if roots else display.latex_array(self._data.phases.entries)

    def _repr_latex_(self) -> str:
        return f"$\\begin{{array}}{{l}}{display.latex_text(repr(self))} \\\\ {self._latex_()}\\end{{array}}$"


@saved("equivalent form", *_STATE, subject="_data")
class EquivalentForm(ComplexHadamardMatrix):
    """A matrix of a special shape, with a ``certificate`` that the matrix it came from is equivalent to it."""

    certificate: Certificate


@saved("Dita form", *_STATE, subject="_data")
class DitaForm(EquivalentForm):
    """A matrix made of the Hadamard matrix ``outer`` and the list ``blocks`` of others.

    Its block (i, j) is ``outer[i, j] * blocks[j]``.
    """

    outer: ComplexHadamardMatrix
    blocks: list[ComplexHadamardMatrix]


def of_data(
    data: MatrixData, name: str | None = None, status: str | None = None, reference: str | None = None
) -> ComplexHadamardMatrix:
    """Return the public matrix for data that is already validated."""
    return wrapped(ComplexHadamardMatrix, data, name, status, reference)


def renamed(matrix: MatrixBase, name: str | None, status: str | None = None) -> ComplexHadamardMatrix:
    """Return the same matrix under another name and status."""
    return of_data(data_of(matrix), name, status)


def identification(match: lookup.Match) -> Identification:
    """Return a match from the look-up as users get it, with a public matrix."""
    name = match.name if match.parameters is None else f"{match.name}({display.spelled(match.parameters)})"
    matrix = of_data(match.data, name, match.status, match.reference)
    found = Identification(match.name, matrix, match.certificate, match.number)
    found.parameters = match.parameters
    return found
