"""One run of a classification: cutting the input into batches, and merging their summaries into the store.

The store counts each matrix with the way that it was read, so that a later run can leave it out.
"""

from __future__ import annotations

import json
import os
import sqlite3
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

import numpy as np

from ..equivalence.canonical import KEY_SCHEME, Keys
from ..equivalence.notions import check_notion
from ..formats.parsing import BAD_INPUT
from ..formats.reading import MatrixReader, read_matrices, unparsed
from ..formats.records import Options, located
from ..matrix import ComplexHadamardMatrix
from ..model.matrix_data import data_of
from ..support.errors import AmbiguousToleranceError, StoreError, WorkerError
from . import database
from .batches import Batch, Group, Item, Summary, digest, matrix_of, portable, summarise
from .results import Classification, classification
from .store import Store, opened_to_write
from .workers import WorkerPool

# A batch is closed at this many entries, at most about a quarter of a second's work. Early ones are smaller, to
# share out a short input too.
_BATCH_ENTRIES = 600_000
_FIRST_BATCH_ENTRIES = 2_000

T = TypeVar("T")
Report = Callable[[Exception], None]

_MEET = "INSERT INTO met VALUES (?, 1) ON CONFLICT (digest) DO UPDATE SET times = times + 1"
_FIND = "SELECT met.times <= counted.times, reading FROM met JOIN counted USING (digest) WHERE digest = ?"
_COUNT = "INSERT INTO counted VALUES (?, 1, ?) ON CONFLICT (digest) DO UPDATE SET times = times + 1"


def classify(
    matrices: Any,
    up_to: str = "monomial",
    jobs: int = 1,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
    *,
    members: bool = False,
) -> Classification:
    """Sort matrices into equivalence classes. The result is the same however the work is shared out.

    INPUT:

    - ``matrices`` -- a path, a result of ``read_matrices``, or an iterable of matrices and of those
    - ``up_to`` -- ``"monomial"``; ``"conjugation"``; ``"galois"``, for Butson matrices; or ``"act"``, which allows the
      adjoint, the conjugate and the transpose
    - ``jobs`` -- the number of processes
    - ``executor`` -- a ``concurrent.futures`` executor or a Dask client, to use instead
    - ``store`` -- a file to keep the classes in. All of its classes are returned, and what it has counted before is not
      counted again.
    - ``members`` -- whether to list where each matrix stood

    OUTPUT: a tuple of classes, whose sizes and orders are Python integers. Bad matrices are passed over with a warning,
    and listed in its ``errors``.

    EXAMPLES::

        >>> from sage_chadamard import classify, hadamard_matrices
        >>> classes = classify(hadamard_matrices[name] for name in ("F6", "S6", "F2xF3", "C6"))
        >>> len(classes), [(c.representative.name, c.size, c.order) for c in classes]
        (3, [('F6', 2, 72), ('S6', 1, 360), ('C6', 1, 12)])
    """
    errors: list[Exception] = []
    with classified(matrices, up_to, jobs, executor, store, bool(members), errors.append) as found:
        result = classification(found.classes(bool(members)), errors, up_to)
    if errors:
        warnings.warn(f"{len(errors)} bad input(s) passed over; see .errors. The first: {errors[0]}", stacklevel=2)
    return result


@contextmanager
def classified(
    matrices: Any,
    up_to: str,
    jobs: int,
    executor: Any,
    path: str | os.PathLike[str] | None,
    members: bool,
    report: Report,
    progress: Callable[[int], object] = lambda count: None,
) -> Iterator[Store]:
    """Run the classification, and give the open store."""
    check_notion(up_to)
    pool = WorkerPool(jobs, executor)
    with opened_to_write(path, up_to) as store:
        batches = _batches(matrices, report)
        fresh = _uncounted(store, batches) if path is not None else ((batch, None) for batch, _ in batches)
        with pool, closing(pool.results(partial(summarise, keys=Keys(up_to)), fresh)) as results:
            for batch, digests, summary in results:
                with database.transaction(store.db):
                    merge(store, batch, digests, summary, members, report)
                progress(len(batch.items))
        yield store


def _sources(matrices: Any, report: Report) -> Iterator[tuple[Options, str, Item]]:
    """Yield each item with the options and the identity of its source."""
    if isinstance(matrices, ComplexHadamardMatrix) or (isinstance(matrices, np.ndarray) and matrices.ndim == 2):
        raise ValueError("classify takes many matrices; put a single one in a list")
    plain, position = Options(), 0
    for given in [matrices] if isinstance(matrices, (str, os.PathLike, MatrixReader)) else matrices:
        if isinstance(given, (str, os.PathLike, MatrixReader)):
            reader = given if isinstance(given, MatrixReader) else read_matrices(given)
            options, identity, records = unparsed(reader)
            try:
                for number, record in records:
                    yield options, identity, Item(number, *record)
            except BAD_INPUT as error:
                report(error)
            continue
        position += 1
        try:
            yield plain, "", Item(position, *portable(given))
        except BAD_INPUT as error:
            report(located(error, "", 0, f"matrix {position}"))


def _blameless(items: Iterator[T]) -> Iterator[T]:
    """The user's own iterator may be reading a database too."""
    try:
        yield from items
    except sqlite3.Error as error:
        raise database.Foreign(error) from error.__cause__


def _entries(item: Item) -> int:
    payload = item.payload
    return len(payload) if isinstance(payload, str) else len(payload.rows if item.kind == "grid" else payload) ** 2


def _batches(matrices: Any, report: Report) -> Iterator[tuple[Batch, str]]:
    current: tuple[Batch, str] | None = None
    size, limit = 0, _FIRST_BATCH_ENTRIES
    for options, identity, item in _blameless(_sources(matrices, report)):
        if current is None or size >= limit or options is not current[0].options:
            if current is not None:
                yield current
            current, size, limit = (Batch(options, []), identity), 0, min(limit * 3 // 2, _BATCH_ENTRIES)
        current[0].items.append(item)
        size += _entries(item) + 50
    if current is not None:
        yield current


def merge(
    store: Store, batch: Batch, digests: list[bytes] | None, summary: Summary, members: bool, report: Report
) -> dict[int, int]:
    """Add a batch to the store, and return the class of each item that was placed, by its place and in that order."""
    if summary.scheme != KEY_SCHEME:
        raise WorkerError(f"a worker makes keys of the scheme {summary.scheme}, not {KEY_SCHEME}; install alike")
    for error in summary.errors:
        report(error)
    source = batch.options.source.encode(errors="backslashreplace").decode()
    placed: list[tuple[int, int]] = []
    for group in map(Group._make, summary.groups):
        number, tolerance = store.with_key(group.key), None
        if number is None:
            first = batch.items[group.places[0]]
            matrix = group.matrix or matrix_of(first, batch.options)
            try:
                number, tolerance = store.locate(matrix, group.key)
            except AmbiguousToleranceError as error:
                for item in (batch.items[place] for place in group.places):
                    report(located(error, source, item.line, f"matrix {item.position}"))
                continue
            number = number or store.add_class(matrix, group.key, group.order)
        store.grow(number, len(group.places), max(tolerance or 0, group.tolerance or 0) or None)
        placed += ((place, number) for place in group.places)
    if members:
        rows = ((number, source, batch.items[k].position, batch.items[k].line or None) for k, number in sorted(placed))
        store.db.executemany("INSERT INTO members VALUES (?, ?, ?, ?)", rows)
    if digests:
        store.db.executemany(_COUNT, ((digests[k], _reading(batch.items[k], batch.options)) for k, _ in placed))
    return dict(sorted(placed))


@lru_cache(maxsize=64)
def _spelled(tolerance: float | None, q: int | None, unit: str | None) -> str:
    given = {key: value for key, value in (("tolerance", tolerance), ("q", q), ("unit", unit)) if value is not None}
    return json.dumps(given) if given else ""


def _reading(item: Item, options: Options) -> str:
    """Return the choices that decide which matrix an item is, and how precise."""
    if item.kind != "matrix":
        return _spelled(options.tolerance, options.q, options.unit)
    precision = data_of(item.payload).phases.precision
    return _spelled(precision.tolerance if precision.tolerance == precision.ceiling else None, None, None)


def _uncounted(store: Store, batches: Iterable[tuple[Batch, str]]) -> Iterator[tuple[Batch, list[bytes] | None]]:
    """Leave out the k-th copy of a matrix in a source if the store has already counted k copies from there."""
    db = store.db
    db.execute("CREATE TEMP TABLE met (digest BLOB PRIMARY KEY, times INTEGER NOT NULL) WITHOUT ROWID")
    chosen = cache(store.chosen_tolerances)
    for batch, identity in batches:
        source = os.fsencode(identity)
        items, digests = [], []
        with database.transaction(db):
            for item in batch.items:
                own = digest(source, item)
                db.execute(_MEET, (own,))
                found = db.execute(_FIND, (own,)).fetchone()
                if found and found[0]:
                    now = _reading(item, batch.options)
                    # Stores of version 1 kept no reading, but their representatives show the tolerances.
                    for before in [found[1]] if found[1] is not None else _from_tolerances(chosen(), batch.options):
                        if before != now and not _reads_alike(item, batch.options, before):
                            raise _changed(store, item, batch.options, before, now)
                else:
                    items.append(item)
                    digests.append(own)
        if items:
            yield Batch(batch.options, items), digests


def _from_tolerances(tolerances: set[float | None], options: Options) -> list[str]:
    return [_spelled(tolerance, options.q, options.unit) for tolerance in tolerances]


def _reads_alike(item: Item, options: Options, before: str) -> bool:
    """Say whether the change of options makes no difference, as a tolerance makes none to an exact matrix."""
    earlier = options._replace(**{"tolerance": None, "q": None, "unit": None} | json.loads(before or "{}"))
    try:
        old, new = matrix_of(item, earlier), matrix_of(item, options)
    except BAD_INPUT:
        return False
    return old == new and (new.is_exact() or (item.kind != "matrix" and earlier.tolerance == options.tolerance))


def _changed(store: Store, item: Item, options: Options, before: str, now: str) -> StoreError:
    settings = (json.loads(text or "{}").items() for text in (before, now))
    old, new = (", ".join(f"{key} {value}" for key, value in pairs) or "an inferred tolerance" for pairs in settings)
    return StoreError(
        f"the store {store.name} has counted matrix {item.position}{options.source and ' of ' + options.source} "
        f"with {old}, and its classes may not hold with {new}; use a new store for that"
    )
