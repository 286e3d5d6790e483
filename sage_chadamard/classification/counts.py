"""Which matrices a store has already counted, and how they were read."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from ..formats.parsing import BAD_INPUT
from ..formats.records import Options
from ..model.matrix_data import data_of
from ..support.errors import StoreError
from . import database
from .batches import Batch, Item, digest, matrix_of
from .store import Store

_MEET = "INSERT INTO met VALUES (?, 1) ON CONFLICT (digest) DO UPDATE SET times = times + 1"
_FIND = "SELECT met.times <= counted.times, reading FROM met JOIN counted USING (digest) WHERE digest = ?"
_COUNT = "INSERT INTO counted VALUES (?, 1, ?) ON CONFLICT (digest) DO UPDATE SET times = times + 1"


@lru_cache(maxsize=64)
def _spelled(tolerance: float | None, q: int | None, unit: str | None) -> str:
    given = {key: value for key, value in (("tolerance", tolerance), ("q", q), ("unit", unit)) if value is not None}
    return json.dumps(given) if given else ""


def reading(item: Item, options: Options) -> str:
    """Return the choices that decide which matrix an item is, and how precise."""
    if item.kind != "matrix":
        return _spelled(options.tolerance, options.q, options.unit)
    precision = data_of(item.payload).phases.precision
    return _spelled(precision.tolerance if precision.tolerance == precision.ceiling else None, None, None)


def count(store: Store, readings: Iterable[tuple[bytes, str]]) -> None:
    """Record these matrices as counted, each by its digest and with the way that it was read."""
    store.db.executemany(_COUNT, readings)


def uncounted(store: Store, batches: Iterable[tuple[Batch, str]]) -> Iterator[tuple[Batch, list[bytes] | None]]:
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
                    now = reading(item, batch.options)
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
    old, new = (
        ", ".join(f"{key} {value}" for key, value in json.loads(text or "{}").items()) or "an inferred tolerance"
        for text in (before, now)
    )
    return StoreError(
        f"the store {store.name} has counted matrix {item.position}{options.source and ' of ' + options.source} "
        f"with {old}, and its classes may not hold with {new}; use a new store for that"
    )
