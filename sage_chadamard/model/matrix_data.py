"""What is known of one matrix: its phases, its exact entries if it has them, and the work already done on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import singledispatch
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from ..core import butson
from ..core.graph import Permutation
from ..core.phases import Phases
from ..core.pivot_search import GroupData
from ..exact import proofs, recipes
from ..exact.runtime import has_sage
from ..exact.units import Undecided
from ..invariants import haagerup
from ..support.saving import Fields, retired, saved, saved_by
from .existence_bounds import Guarantee

if TYPE_CHECKING:
    from ..groups.structure import Description
    from .evidence import Evidence


@saved("neighbour")
class Neighbour(NamedTuple):
    """The most ``symmetric`` Hadamard matrix that an input cannot be told from, and the ``nearest`` one.

    ``error`` is the largest angle between the input and the nearest.
    """

    symmetric: MatrixData
    nearest: np.ndarray
    error: float


class MatrixData:
    """One matrix as every layer below the public class sees it, and the only owner of what is remembered about it.

    ``phases`` is always there. ``exact`` is the recipe for exact entries, or ``None``. ``neighbour`` is set where the
    phases are too uncertain to be searched themselves; see ``judging``. ``guarantee`` is what an existence proof says
    of the phases, and ``proof`` is the existence proof or exact form that this very matrix was built from. None of
    these ever changes, so each finding below is computed once, by the function that its first asker passes. A copy or a
    pickle drops the findings.
    """

    # Most matrices are asked one question, so a finding takes room only once it is made.
    _groups: Mapping[tuple[bool, bool], tuple[GroupData, Evidence]] = {}
    _images: Mapping[tuple[int, bool], MatrixData] = {}
    _self_maps: Mapping[tuple[int, bool, bool | None], tuple[Permutation | None, Evidence]] = {}
    _descriptions: Mapping[tuple[int, str], Description] = {}
    _moments: np.ndarray | None = None
    _judged: MatrixData | None = None
    _is_own_judge = False
    _measured: MatrixData | None = None
    guarantee: Guarantee | None = None
    proof: Any = None

    def __init__(self, phases: Phases, exact: recipes.Exact | None = None, neighbour: Neighbour | None = None) -> None:
        self.phases, self.exact, self.neighbour = phases, exact, neighbour

    def guaranteed(self, guarantee: Guarantee | None, proof: Any = None) -> MatrixData:
        data = MatrixData(self.phases, self.exact)
        data.guarantee, data.proof = guarantee, proof
        return data

    @property
    def is_exact(self) -> bool:
        return self.exact is not None and self.exact.tolerance is None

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
        return MatrixData(self.phases.at(tolerance))

    def derived(self, step: str, *arguments: Any) -> MatrixData:
        """Take a step that both the phases and the exact entries have."""
        image = MatrixData(getattr(self.phases, step)(*arguments), self.exact and self.exact.then(step, *arguments))
        return image if self.guarantee is None else image.guaranteed(self.guarantee.then(step, *arguments))

    def tensor_product(self, other: MatrixData) -> MatrixData:
        exact = self.exact and other.exact and self.exact.then("kronecker", other.exact)
        return MatrixData(self.phases.tensor_product(other.phases), exact)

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

    def group(
        self, exact: bool, canonical: bool, search: Callable[[], tuple[GroupData, Evidence]]
    ) -> tuple[GroupData, Evidence]:
        """The search with or without proof. One that found the canonical labelling serves both purposes."""
        found = self._groups.get((exact, canonical)) or self._groups.get((exact, True))
        if found is None:
            found = search()
            self._groups = {**self._groups, (exact, canonical): found}
        return found

    def self_map(
        self, power: int, transposes: bool, prove: bool | None, find: Callable[[], tuple[Permutation | None, Evidence]]
    ) -> tuple[Permutation | None, Evidence]:
        """An equivalence with one of the images."""
        if (key := (power, transposes, prove)) not in self._self_maps:
            found = find()
            self._self_maps = {**self._self_maps, key: found}
            return found
        return self._self_maps[key]

    def description(
        self, order: int, method: str, describe: Callable[[], Description] | None = None
    ) -> Description | None:
        """A description of the group of this order. One that fell back on another method is not kept."""
        found = self._descriptions.get((order, method)) or (describe() if describe else None)
        if found is not None and found.method == method:
            self._descriptions = {**self._descriptions, (order, method): found}
        return found

    def moments(self) -> np.ndarray:
        if self._moments is None:
            self._moments = haagerup.moments(self.phases.unit)
        return self._moments

    def judged(self, judge: Callable[[MatrixData], MatrixData | None]) -> MatrixData:
        """The matrix that answers are given for; ``judge`` returns ``None`` for this very one."""
        if self._judged is None and not self._is_own_judge:
            self._judged = judge(self)
            self._is_own_judge = self._judged is None
        return self._judged or self

    def measured(self, measure: Callable[[MatrixData], MatrixData]) -> MatrixData:
        """The same phases with the precision that their conditioning gives."""
        if self._measured is None:
            self._measured = measure(self)
        return self._measured


@singledispatch
def built_from(proof: Any) -> MatrixData:
    """Return the matrix of an existence proof or an exact form. The module that defines each registers it."""
    raise TypeError(f"{type(proof).__name__} is not a proof")


def _fields(data: MatrixData) -> Fields:
    """A proof is saved alone, so that loading it checks all that the matrix holds."""
    if data.proof is not None:
        return {"proof": data.proof}
    fields = {"phases": data.phases, "exact": data.exact, "neighbour": data.neighbour}
    return fields if data.guarantee is None else fields | {"guarantee": data.guarantee}


def _of_fields(fields: Fields) -> MatrixData:
    if "proof" in fields:
        return built_from(fields["proof"])
    guarantee = fields.pop("guarantee", None)
    return MatrixData(**fields) if guarantee is None else MatrixData(**fields).guaranteed(guarantee)


saved_by("subject", _fields, _of_fields)(MatrixData)

globals()["__getattr__"] = retired(__name__)


F = TypeVar("F", bound="MatrixBase")


class MatrixBase:
    """The state of ``ComplexHadamardMatrix``. Users see none of it, and other modules use the functions below."""

    _data: MatrixData
    _name: str | None = None
    _status: str | None = None
    _reference: str | None = None

    @staticmethod
    def _plain(data: MatrixData) -> Any:
        raise NotImplementedError


def data_of(matrix: MatrixBase) -> MatrixData:
    return matrix._data


def wrapped(
    cls: type[F], data: MatrixData, name: str | None = None, status: str | None = None, reference: str | None = None
) -> F:
    matrix = cls.__new__(cls)
    matrix._data = data
    if name or status or reference:
        matrix._name, matrix._status, matrix._reference = name, status, reference
    return matrix


def image_of(matrix: MatrixBase, data: MatrixData) -> Any:
    """Return a plain matrix for a layer that lies below the public class."""
    return matrix._plain(data)
