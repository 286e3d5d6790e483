"""One matrix as the layers below the public class see it: its phases, its exact entries, and what is known of it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

import numpy as np

from ..core import butson
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import GroupData
from ..core.precision import SETTLED
from ..exact import proofs, recipes
from ..exact.runtime import has_sage
from ..exact.units import Undecided
from ..invariants import haagerup
from ..support.saving import Fields, saved, saved_by
from .existence_bounds import Guarantee

if TYPE_CHECKING:
    from ..groups.structure import Description
    from .evidence import Evidence


@saved("neighbour")
class Neighbour(NamedTuple):
    """The most ``symmetric`` Hadamard matrix that an input cannot be told from, and the ``nearest`` one.

    ``error`` is the largest angle between the input and the nearest. Only the defect is asked of the nearest, so it is
    not transposed or permuted with the matrix.
    """

    symmetric: MatrixData
    nearest: np.ndarray
    error: float


class Theorem:
    """An existence proof or an exact form. It determines its matrix, and is checked again when it is loaded."""

    def _matrix_data(self) -> MatrixData:
        raise NotImplementedError


class MatrixData:
    """What a matrix is made from, which never changes, and the answers that have been found for it.

    - ``phases`` has its entries in doubles, their precision, and its exponents if its class is Butson.
    - ``exact`` is the recipe for its exact entries, or ``None``.
    - ``neighbour`` is set where the phases are too uncertain to be searched themselves; see ``accuracy.py``.
    - ``origin`` is the open matrix and the step that this one came from, whose estimate it will inherit.
    - ``guarantee`` is what an existence proof says of the phases. It follows them through transposing and permuting.
    - ``proof`` is the existence proof or exact form that this very matrix was built from.

    The module that finds an answer keeps it here. A copy or a pickle drops the answers.
    """

    guarantee: Guarantee | None = None
    proof: Any = None
    origin: tuple[MatrixData, str, tuple[Any, ...]] | None = None

    # Most matrices are asked one question. So these start as shared empty mappings, and are replaced to be extended.
    _groups: Mapping[tuple[bool, bool], tuple[GroupData, Evidence]] = {}
    _images: Mapping[tuple[int, bool], MatrixData] = {}
    _moments: np.ndarray | None = None
    self_maps: Mapping[tuple[int, bool, bool | None], tuple[Permutation | None, Evidence]] = {}
    """The maps onto its own images, by the power, whether it transposes, and ``prove``; see ``flags.py``."""
    descriptions: Mapping[tuple[int, str], Description] = {}
    """GAP's descriptions of its groups, by their order and the method; see ``automorphisms.py``."""
    estimate: MatrixData | Literal[False] | None = None
    can_wait: bool | None = None
    """These two are kept by ``accuracy.py``. A matrix that is its own estimate has ``False``."""
    is_isolated: bool | None = None
    """Whether its exact entries were shown to be isolated, once that was tried; see ``certified_route.py``."""
    special: Any = None
    """The special matrix beside it, or ``False``; see ``refinement.py``."""

    def __init__(self, phases: Phases, exact: recipes.Exact | None = None, neighbour: Neighbour | None = None) -> None:
        self.phases, self.exact, self.neighbour = phases, exact, neighbour

    def guaranteed(self, guarantee: Guarantee | None, proof: Any = None) -> MatrixData:
        data = MatrixData(self.phases, self.exact)
        data.guarantee, data.proof = guarantee, proof
        return data

    @property
    def is_exact(self) -> bool:
        return self.exact is not None and self.exact.tolerance is None

    @property
    def is_open(self) -> bool:
        """Whether the tolerance may yet turn out too narrow. Roots of unity that fit it show that it is not."""
        return self.phases.precision.basis != SETTLED and self.phases.butson is None

    def provable(self, prove: bool | None = None) -> recipes.Exact | None:
        """Return the exact entries if they are wanted and their arithmetic is installed. ``prove=True`` insists."""
        if prove and not (self.is_exact or self.guarantee):
            raise ValueError("a proof needs exact entries, and this matrix has numerical ones; try certified()")
        if self.exact is None or prove is False or (not prove and self.exact.needs_sage and not has_sage()):
            return None
        return self.exact

    def exponents(self) -> tuple[np.ndarray, int] | None:
        """Return the entries themselves, not dephased, as powers of a root of unity of the least order."""
        if self.exact is not None and self.exact.step == "exponents" and self.exact.arguments[1] <= butson.LARGEST_Q:
            exponents, q = self.exact.arguments
            common = math.gcd(q, int(np.gcd.reduce(exponents, axis=None)))
            return (exponents % q // common).astype(int), q // common
        if self.exact is not None and not self.exact.needs_sage:
            return self.exact.entries().exponents()
        if self.phases.butson is None:
            return None
        # A border of ones makes dephasing change nothing.
        turns = np.pad(self.phases.polar()[1], (1, 0))
        found = butson.nearest_roots(turns, self.phases.precision, butson.LARGEST_Q if self.is_exact else None)
        try:
            if found is None or (self.is_exact and self.exact and not proofs.are_roots(self.exact, found.q)):
                return None
        except Undecided:
            return None
        return found.exponents[1:, 1:], found.q

    def at(self, tolerance: float) -> MatrixData:
        """Return the matrix as it would be had the user given this tolerance."""
        return MatrixData(self.phases.at(tolerance))

    def derived(self, step: str, *arguments: Any) -> MatrixData:
        """Take a step that both the phases and the exact entries have."""
        image = MatrixData(getattr(self.phases, step)(*arguments), self.exact and self.exact.then(step, *arguments))
        if self.is_open:
            image.origin = self, step, arguments
        elif self.neighbour is not None:
            image.neighbour = self.neighbour._replace(symmetric=self.neighbour.symmetric.derived(step, *arguments))
        return image if self.guarantee is None else image.guaranteed(self.guarantee.then(step, *arguments))

    def image(self, power: int, transposes: bool) -> MatrixData:
        """Return the matrix transposed or not, with its entries raised to a power: 1, -1, or any for a Butson class."""
        if (power, transposes) not in self._images:
            image = self.derived("transpose") if transposes else self
            if power == -1:
                image = image.derived("conjugate")
            elif power != 1:
                # A Galois conjugate is as true as its matrix, but no radius of isolation was proved for it.
                image = image._power(power).guaranteed(self.guarantee and Guarantee(isolated=False))
            self._images = {**self._images, (power, transposes): image}
        return self._images[power, transposes]

    def _power(self, k: int) -> MatrixData:
        if exact := self.provable():
            with suppress(Undecided):
                return MatrixData(self.phases.power(k, proofs.border_powers(exact, k)), exact.then("power", k))
        return MatrixData(self.phases.power(k))

    def known_group(self, proving: bool, canonical: bool) -> tuple[GroupData, Evidence] | None:
        """Return the result of an earlier search. One that found the canonical labelling serves both purposes."""
        return self._groups.get((proving, canonical)) or self._groups.get((proving, True))

    def keep_group(
        self, proving: bool, canonical: bool, found: tuple[GroupData, Evidence]
    ) -> tuple[GroupData, Evidence]:
        self._groups = {**self._groups, (proving, canonical): found}
        return found

    def moments(self) -> np.ndarray:
        if self._moments is None:
            self._moments = haagerup.moments(self.phases.unit)
        return self._moments


def built_from(proof: Theorem) -> MatrixData:
    """Return the matrix of an existence proof or an exact form."""
    return proof._matrix_data()


def _fields(data: MatrixData) -> Fields:
    """A proof is saved alone, so that loading it checks all that the matrix holds."""
    if data.proof is not None:
        return {"proof": data.proof}
    fields = {"phases": data.phases, "exact": data.exact, "neighbour": data.neighbour}
    return fields | {"guarantee": data.guarantee, "origin": data.origin}


def _of_fields(fields: Fields) -> MatrixData:
    if "proof" in fields:
        return built_from(fields["proof"])
    data = MatrixData(fields["phases"], fields["exact"], fields["neighbour"])
    data.guarantee, data.origin = fields.get("guarantee"), fields.get("origin")
    return data


saved_by("subject", _fields, _of_fields)(MatrixData)


class HoldsData:
    """A public object that is about one matrix."""

    @cached_property
    def _data(self) -> MatrixData:
        """Every new object sets this. Python's own pickles of earlier releases have it under another name."""
        return vars(self).pop("_subject")


class MatrixBase(HoldsData):
    """The state of ``ComplexHadamardMatrix``. Users see none of it, and other modules use the functions below."""

    _name: str | None = None
    _status: str | None = None
    _reference: str | None = None

    @staticmethod
    def _of_data(data: MatrixData) -> Any:
        raise NotImplementedError


M = TypeVar("M", bound=MatrixBase)


def data_of(matrix: MatrixBase) -> MatrixData:
    """Return what lies behind a public matrix."""
    return matrix._data


def wrapped(
    cls: type[M], data: MatrixData, name: str | None = None, status: str | None = None, reference: str | None = None
) -> M:
    """Return a public matrix of this class for data that is already validated."""
    matrix = cls.__new__(cls)
    matrix._data = data
    if name or status or reference:
        matrix._name, matrix._status, matrix._reference = name, status, reference
    return matrix


def image_of(matrix: MatrixBase, data: MatrixData) -> Any:
    """Return a nameless public matrix for an image of ``matrix``. ``Operation`` needs this, since users call it."""
    return matrix._of_data(data)
