"""An enumeration in a class store: how far it has got, and the classes that it has found with their shares."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial

from ..classification import database
from ..classification.results import EquivalenceClass, Exponents
from ..classification.store import Store
from ..equivalence.canonical import KEY_SCHEME
from ..kernels._enumeration import singular_minors
from ..matrix import of_data
from ..model.builders import of_checked_exponents
from ..recognition.lookup import names_in_lists
from ..support.errors import AmbiguousToleranceError, StoreError
from .rectangles import Cell, Find, Seed, Tally, completions, find_of
from .runs import Position

_CACHE_KIB = 16_000

_ADD = """INSERT INTO finds VALUES (NULL, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (key, enumeration) DO UPDATE SET share = add_fractions(share, excluded.share)"""
_RUN = "SELECT id, plan, parent, place, seeds, mass, finished FROM enumerations WHERE (n, q, depth) = (?, ?, ?)"
_RUNS_OF_CELL = "SELECT id FROM enumerations WHERE n = :n AND q = :q"
_NEW_TO_CELL = f"""SELECT coalesce(coarse_key, key), group_order, exponents FROM finds AS new WHERE id > :last
    AND NOT EXISTS (SELECT 1 FROM finds WHERE key = new.key AND id < new.id AND enumeration IN ({_RUNS_OF_CELL}))"""
# SQLite takes the bare columns from the row that has the minimum.
_CLASSES = """SELECT coalesce(coarse_key, key) AS class_key, count(*), group_order, exponents, min(key) FROM finds
    WHERE enumeration = ? GROUP BY class_key ORDER BY group_order DESC, class_key"""


class Checkpoints:
    """The ``Record`` of a run that keeps its classes. ``plan`` identifies the seeds and their order."""

    def __init__(self, store: Store, is_kept: bool, cell: Cell, depth: int, plan: str) -> None:
        self._store, self._db, self._is_kept, self._cell = store, store.db, is_kept, cell
        self.up_to = store.up_to
        self.work: Callable[[Iterable[Seed]], tuple[Fraction, list[Find]]] = partial(completions, cell, self.up_to)
        # Keys arrive in no order, so every batch touches their whole index.
        self._db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self._db.create_function("add_fractions", 2, lambda a, b: str(Fraction(a) + Fraction(b)))
        with database.transaction(self._db):
            self._renew_keys()
            self._db.execute(
                "INSERT OR IGNORE INTO enumerations VALUES (NULL, ?, ?, ?, ?, 0, 0, 0, '0', 0)", (*cell, depth, plan)
            )
            row = self._db.execute(_RUN, (*cell, depth)).fetchone()
            self._id, old_plan, parent, place, seeds, mass, self._checksum = row
            self.is_finished = self._checksum != 0
            self.position = Position(parent, place, seeds, Fraction(mass))
            if old_plan != plan and not self.is_finished:
                self._db.execute("UPDATE enumerations SET plan = ? WHERE id = ?", (plan, self._id))
                self._db.execute("UPDATE finds SET share = '0' WHERE enumeration = ?", (self._id,))
                self._move_to(Position())
        self.found = self._count("count(*)")

    def _count(self, what: str) -> int:
        return self._db.execute(f"SELECT {what} FROM finds WHERE enumeration = ?", (self._id,)).fetchone()[0]

    def _renew_keys(self) -> None:
        query = f"""SELECT id, exponents, group_order, share FROM finds
            WHERE enumeration IN ({_RUNS_OF_CELL}) AND key NOT GLOB :current"""
        for number, *old in self._db.execute(query, self._cell._asdict() | {"current": f"{KEY_SCHEME}:*"}):
            new = find_of(self._cell, self._store.up_to, *old)
            self._db.execute("UPDATE finds SET key = ?, coarse_key = ? WHERE id = ?", (new.key, new.coarse_key, number))

    def _move_to(self, position: Position) -> None:
        self.position = position
        self._db.execute(
            "UPDATE enumerations SET parent = ?, place = ?, seeds = ?, mass = ? WHERE id = ?",
            (position.parent, position.place, position.seeds, str(position.mass), self._id),
        )

    def _last_find(self) -> int:
        return self._db.execute("SELECT coalesce(max(id), 0) FROM finds").fetchone()[0]

    def record(self, finds: list[Find], position: Position) -> None:
        """Add the finds of the seeds up to a position, all or none."""
        with database.transaction(self._db):
            last = self._last_find()
            self._db.executemany(_ADD, ((self._id, *find) for find in finds))
            self._move_to(position)
            self.found += self._last_find() - last
            if self._is_kept:
                for new in self._db.execute(_NEW_TO_CELL, self._cell._asdict() | {"last": last}).fetchall():
                    self._add_to_classes(*new)

    def _add_to_classes(self, key: str, order: int, exponents: bytes) -> None:
        """Count a monomial class among the store's own, as ``classify`` would count one matrix."""
        number, tolerance = self._store.with_key(key), None
        if number is None:
            matrix = of_data(of_checked_exponents(self._cell.array(exponents), self._cell.q), str(self._cell))
            # Between two noisy classes that it might belong to, an exact matrix stands for itself.
            with suppress(AmbiguousToleranceError):
                number, tolerance = self._store.locate(matrix, key)
            number = number or self._store.add_class(matrix, key, order)
        self._store.grow(number, 1, tolerance)

    def finish(self) -> None:
        """Mark the run by a checksum of its classes, or compare it: no double count sees a deleted class."""
        finds = self._db.execute("SELECT exponents, group_order FROM finds WHERE enumeration = ?", (self._id,))
        checksum = 1 + sum(zlib.crc32(b"%b %d" % find) for find in finds)
        if not self.is_finished:
            self._db.execute("UPDATE enumerations SET finished = ? WHERE id = ?", (checksum, self._id))
        elif self._checksum != checksum:
            raise StoreError(f"the store {self._store.name} is damaged: its classes of {self._cell} have changed")

    def double_count(self) -> tuple[str, int, int]:
        return "classes of weight 1/|Aut|", self._count("coalesce(sum(share = '1'), 0)"), self.found

    def tally(self) -> Tally:
        finds = self._db.execute("SELECT group_order, exponents FROM finds WHERE enumeration = ?", (self._id,))
        return dict(Counter((order, singular_minors(exponents, *self._cell)) for order, exponents in finds))

    def other_runs(self) -> list[tuple[int, int | str]]:
        others = "SELECT id, depth FROM enumerations WHERE (n, q) = (?, ?) AND finished AND id != ? ORDER BY depth"
        lone = "SELECT count(*) FROM (SELECT 1 FROM finds WHERE enumeration IN (?, ?) GROUP BY key HAVING count(*) = 1)"
        runs = self._db.execute(others, (*self._cell, self._id)).fetchall()
        return [(depth, self._db.execute(lone, (self._id, other)).fetchone()[0]) for other, depth in runs]

    def class_count(self) -> int:
        return self.found if self._store.up_to == "monomial" else self._count("count(DISTINCT coarse_key)")

    def classes(self) -> Iterator[EquivalenceClass]:
        """Yield the classes by falling group order, and then by key. A size is a number of monomial classes."""
        (n, q), names, title = self._cell, names_in_lists(*self._cell), f"{self._cell} class"
        for number, (key, size, order, table, own) in enumerate(self._db.execute(_CLASSES, (self._id,)), 1):
            source = Exponents(f"{title} {number}", q, table)
            yield EquivalenceClass(number, n, size, order, None, key, None, source, names.get(own))
