"""What a worker does with a batch of matrices. It needs Sage only to check an exact form, and never the store."""

from __future__ import annotations

import hashlib
from typing import Any, NamedTuple

import numpy as np

from ..equivalence.automorphisms import Automorphisms
from ..equivalence.canonical import KEY_SCHEME, Keys
from ..formats.packed import EXPONENTS
from ..formats.parsing import BAD_INPUT, parsed
from ..formats.records import Options, Record, located
from ..matrix import ComplexHadamardMatrix, of_data
from ..model.matrix_data import MatrixData, data_of
from ..support.errors import AmbiguousToleranceError, MissingDependencyError


class Item(NamedTuple):
    """A record with its ``position`` in its source, from 1."""

    position: int
    kind: str
    payload: Any
    line: int = 0
    name: str | None = None


class Batch(NamedTuple):
    """Some items of one source, with the options that it is read under."""

    options: Options
    items: list[Item]

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain tuples are several times cheaper to send.
        return _received, (self.options, list(map(tuple, self.items)))


def _received(options: Options, items: list[tuple[Any, ...]]) -> Batch:
    return Batch(options, list(map(Item._make, items)))


class Group(NamedTuple):
    """Items of one batch known to be equivalent, by their places in it. A numerical matrix stands alone."""

    key: str | None
    order: int
    tolerance: float | None
    places: list[int]
    matrix: ComplexHadamardMatrix | None


class Summary(NamedTuple):
    """What a worker returns: the scheme of its keys, each ``Group`` as a plain tuple, and the bad matrices' errors."""

    scheme: str
    groups: list[Any]
    errors: list[Exception]


def portable(entries: Any) -> tuple[str, Any]:
    """Return a record's kind and payload for a matrix given in Python, which needs Sage only for an exact form."""
    if isinstance(entries, np.ndarray) and entries.dtype != object:
        return "entries", entries.copy()
    matrix = ComplexHadamardMatrix(entries)
    data = data_of(matrix)
    if data.exact is not None and data.exact.needs_sage and data.proof is None:
        if matrix.is_exact() and (roots := data.phases.butson):
            exponents = data.exponents() or (roots.exponents, roots.q)
            data = data_of(ComplexHadamardMatrix.from_exponents(*exponents, max_order=matrix.n))
        else:
            data = MatrixData(data.phases)
    return "matrix", of_data(data, matrix.name, matrix.status)


def matrix_of(item: Item, options: Options) -> ComplexHadamardMatrix:
    """Parse and validate an item, or raise an error that says where it stood."""
    number, kind, payload, line, name = item
    if kind == "matrix":
        return payload
    if kind != "entries":
        return parsed(Record(kind, payload, line, name), options, number)
    try:
        return ComplexHadamardMatrix(payload)
    except BAD_INPUT as error:
        raise located(error, options.source, 0, f"matrix {number}") from None


def digest(source: bytes, item: Item) -> bytes:
    """Return a hash of a source's name and a matrix as it stands there, wherever in the source that is.

    Stores hold these hashes, so a change here needs a new schema version.
    """
    kind, payload = item.kind, item.payload
    if kind == "matrix":
        payload = payload.numpy() if not payload.is_exact() or payload.exponents() is None else payload.exponents()
    if isinstance(payload, np.ndarray):
        data = payload.astype("<c16").tobytes()
    else:
        data = (payload if isinstance(payload, str) else ascii(payload.rows if kind == "grid" else payload)).encode()
    return hashlib.blake2b(source + b"\0" + data, digest_size=16).digest()


def _keyed(item: Item, options: Options, keys: Keys) -> tuple[str, int] | None:
    try:
        return keys.of(*EXPONENTS[item.kind](item.payload, options.max_order)) if item.kind in EXPONENTS else None
    except BAD_INPUT:
        return None


def _tolerance(matrix: ComplexHadamardMatrix, group: Automorphisms) -> float | None:
    """Return what the place of a matrix rests on before it is compared with any other."""
    if (guarantee := data_of(matrix).guarantee) and (guarantee.isolated or matrix.butson_order()):
        return None
    return group.tolerance if matrix.butson_order() else group.tolerance or data_of(matrix).phases.precision.tolerance


def summarise(batch: Batch, keys: Keys) -> Summary:
    """Find the key and the group order of each matrix of a batch, and gather those that have one key."""
    groups: dict[Any, Group] = {}
    errors: list[Exception] = []
    for place, item in enumerate(batch.items):
        if quick := _keyed(item, batch.options, keys):
            if quick[0] not in groups:
                groups[quick[0]] = Group(*quick, None, [], None)
            groups[quick[0]].places.append(place)
            continue
        try:
            matrix = matrix_of(item, batch.options)
            key = matrix.canonical_key(keys.up_to) if matrix.butson_order() else None
            if key in groups and matrix.is_exact():
                groups[key].places.append(place)
                continue
            automorphisms = matrix.automorphisms()
        except BAD_INPUT as error:
            errors.append(error)
        except (AmbiguousToleranceError, MissingDependencyError) as error:
            errors.append(located(error, batch.options.source, item.line, f"matrix {item.position}"))
        else:
            tolerance = _tolerance(matrix, automorphisms)
            known = groups.get(key) or Group(key, automorphisms.order(), None, [], None if key else matrix)
            known.places.append(place)
            groups[key or place] = known._replace(tolerance=max(tolerance or 0, known.tolerance or 0) or None)
    return Summary(KEY_SCHEME, [tuple(group) for group in groups.values()], errors)
