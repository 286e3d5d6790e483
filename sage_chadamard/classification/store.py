"""The classes met so far, and finding the one that a matrix belongs to."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import lru_cache
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..core import butson
from ..core.precision import Precision
from ..equivalence.canonical import KEY_SCHEME
from ..equivalence.comparison import compare
from ..formats.documents import document, of_json
from ..formats.parsing import BAD_INPUT
from ..formats.records import Options
from ..invariants.haagerup import MOMENTS
from ..matrix import ComplexHadamardMatrix
from ..model.accuracy import estimate
from ..model.decision import moment_reach
from ..model.matrix_data import data_of
from ..support.errors import AmbiguousToleranceError, StoreError
from ..support.saving import saved
from . import database
from .lock import only_writer
from .results import EquivalenceClass, Member

# A fixed mixture of the moments, with weights that sum to 1, is the one number that the index is sorted by.
_WEIGHTS = np.sqrt(np.arange(2, 2 + len(MOMENTS))) / np.sqrt(np.arange(2, 2 + len(MOMENTS))).sum()
_CACHED_MATRICES = 4096
_CACHED_ORDER = 32


class Store:
    """Butson classes are found by key. Others are found by their Haagerup moments, and then tested one by one.

    Equivalent matrices have moments within the sum of their ``reach``, so a range of the index holds every candidate.
    """

    def __init__(self, path: str | os.PathLike[str] | None, up_to: str | None) -> None:
        """Open the store to write under the notion ``up_to``, or with ``None`` to read it."""
        self.name = os.fspath(path) if path is not None else "in memory"
        self.db = database.connect(path, None if up_to is None else {"up_to": up_to, "key_scheme": KEY_SCHEME})
        self._recent: dict[int, ComplexHadamardMatrix] = {}
        try:
            settings = dict(self.db.execute("SELECT name, value FROM settings"))
            self.up_to = settings.get("up_to", "")
            if up_to not in (None, self.up_to):
                raise StoreError(f"the store {self.name} holds classes up to {self.up_to}, not {up_to}")
            # Before version 4, the reach of a numerical class came from another estimate of its error.
            is_old = self.db.execute("PRAGMA user_version").fetchone()[0] < 4
            kinds = ["key IS NULL AND tolerance IS NOT NULL"] * is_old
            kinds += ["key IS NOT NULL"] * (settings.get("key_scheme") != KEY_SCHEME)
            self.outdated = self.db.execute(f"SELECT id, n FROM classes WHERE {' OR '.join(kinds) or 0}").fetchall()
            if up_to is not None:
                self._bring_up_to_date()
        except BaseException:
            self.db.close()
            raise

    def _bring_up_to_date(self) -> None:
        with database.transaction(self.db):
            for number, n in self.outdated:
                matrix = self._read_matrix(number, n)
                key = matrix.canonical_key(self.up_to) if matrix.butson_order() else None
                self.db.execute("UPDATE classes SET key = ?, reach = ? WHERE id = ?", (key, _reach(matrix), number))
            self.db.execute("REPLACE INTO settings VALUES ('key_scheme', ?)", (KEY_SCHEME,))
            database.migrate(self.db)

    def _read_matrix(self, number: int, n: int) -> ComplexHadamardMatrix:
        row = self.db.execute("SELECT document FROM matrices WHERE class = ?", (number,)).fetchone()
        try:
            return of_json(row[0] if row else "", Options(max_order=n))
        except BAD_INPUT as error:
            raise StoreError(f"the store {self.name} is damaged at class {number} ({error})") from None

    def matrix(self, number: int, n: int) -> ComplexHadamardMatrix:
        return self._kept(number, self._recent.pop(number) if number in self._recent else self._read_matrix(number, n))

    def _kept(self, number: int, matrix: ComplexHadamardMatrix) -> ComplexHadamardMatrix:
        if matrix.n <= _CACHED_ORDER:
            self._recent[number] = matrix
        if len(self._recent) > _CACHED_MATRICES:
            del self._recent[next(iter(self._recent))]
        return matrix

    def with_key(self, key: str | None) -> int | None:
        row = self.db.execute("SELECT id FROM classes WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def locate(self, matrix: ComplexHadamardMatrix, key: str | None) -> tuple[int | None, float | None]:
        """Return the class of a matrix that no key places, and the tolerance that this rests on.

        A Butson matrix is tried only against classes with no key: too noisy to be rounded, they may still be its own.
        """
        if key and not self.db.execute("SELECT 1 FROM classes WHERE key IS NULL AND n = ?", (matrix.n,)).fetchone():
            return None, None
        if len(near := self._within_reach(matrix, key)) > 1:
            estimate(data_of(matrix))  # which shortens its reach, and pays where classes crowd
            near = self._within_reach(matrix, key)
        matches = []
        for number in sorted(near | self._galois_candidates(matrix, key)):
            if result := compare(data_of(matrix), data_of(self.matrix(number, matrix.n)), self.up_to):
                matches.append((number, result.tolerance))
        if len(matches) > 1:
            raise AmbiguousToleranceError(
                f"the matrix is too imprecise to choose between the classes {matches[0][0]} and {matches[1][0]}",
                [(f"class {number}", tolerance or 0.0) for number, tolerance in matches],
            )
        return matches[0] if matches else (None, None)

    def _within_reach(self, matrix: ComplexHadamardMatrix, key: str | None) -> set[int]:
        own, reach = data_of(matrix).moments(), _reach(matrix)
        width = reach + (self.db.execute("SELECT max(reach) FROM classes WHERE n = ?", (matrix.n,)).fetchone()[0] or 0)
        rows = self.db.execute(
            f"""SELECT id, reach, moments FROM classes WHERE {"key IS NULL AND" if key else ""} n = :n
            AND signature BETWEEN :own - :width AND :own + :width AND abs(signature - :own) <= reach + :reach""",
            {"n": matrix.n, "own": float(own @ _WEIGHTS), "width": width, "reach": reach},
        ).fetchall()
        others = np.frombuffer(b"".join(row[2] for row in rows), dtype="<f8").reshape(-1, len(own))
        return {k for (k, far, _), apart in zip(rows, np.abs(own - others).max(axis=1)) if apart <= reach + far}

    def _galois_candidates(self, matrix: ComplexHadamardMatrix, key: str | None) -> set[int]:
        """Galois maps change the moments. They link a keyless matrix to roots of unity that were too fine for it."""
        if self.up_to != "galois":
            return set()
        query = f"SELECT id, key, reach FROM classes WHERE key IS {'' if key else 'NOT'} NULL AND n = ?"
        return {
            number
            for number, other, reach in self.db.execute(query, (matrix.n,)).fetchall()
            if int((key or other).split(":")[-2]) > _surely_seen(matrix.n, reach if key else _reach(matrix))
        }

    def chosen_tolerances(self) -> set[float | None]:
        """Return the tolerances that users gave the numerical representatives, with ``None`` for inferred ones."""
        documents = (json.loads(text) for (text,) in self.db.execute("SELECT document FROM matrices").fetchall())
        return {d["tolerance"] if d["tolerance"] == d["ceiling"] else None for d in documents if "tolerance" in d}

    def add_class(self, matrix: ComplexHadamardMatrix, key: str | None, order: int) -> int:
        own = data_of(matrix).moments()
        cursor = self.db.execute(
            "INSERT INTO classes VALUES (NULL, ?, 0, ?, NULL, ?, ?, ?, ?)",
            (matrix.n, str(order), key, _reach(matrix), float(own @ _WEIGHTS), own.astype("<f8").tobytes()),
        )
        assert cursor.lastrowid is not None
        self.db.execute("INSERT INTO matrices VALUES (?, ?)", (cursor.lastrowid, json.dumps(document(matrix))))
        if data_of(matrix).is_open:  # then reading it back would give the very same matrix
            self._kept(cursor.lastrowid, matrix)
        return cursor.lastrowid

    def grow(self, number: int, count: int, tolerance: float | None) -> None:
        widest = "coalesce(max(tolerance, :own), tolerance, :own)"
        query = f"UPDATE classes SET size = size + :count, tolerance = {widest} WHERE id = :number"
        self.db.execute(query, {"count": count, "own": tolerance, "number": number})

    def tolerance(self, number: int) -> float | None:
        return self.db.execute("SELECT tolerance FROM classes WHERE id = ?", (number,)).fetchone()[0]

    def classes(self, members: bool, only: int | None = None) -> Iterator[EquivalenceClass]:
        query = "SELECT id, n, size, group_order, tolerance, key, document FROM classes JOIN matrices ON class = id"
        rows = self.db.execute(f"{query} WHERE id = ?", (only,)) if only else self.db.execute(f"{query} ORDER BY id")
        for number, n, size, order, tolerance, key, text in rows:
            listed: Any = None
            if members:
                found = "SELECT source, position, line FROM members WHERE class = ? ORDER BY rowid"
                listed = [Member(*row) for row in self.db.execute(found, (number,))]
            yield EquivalenceClass(number, n, size, int(order), tolerance, key, listed, text)


def _surely_seen(n: int, reach: float) -> int:
    """Return a q up to which a matrix with this reach would have been recognised as Butson."""
    return butson.largest_q(n, Precision(reach, min(1000 * reach, max(10 * reach, 1e-4))))


def _reach(matrix: ComplexHadamardMatrix) -> float:
    return moment_reach(data_of(matrix))


@saved("store", "path")
class ClassStore:
    """The classes in a file written by ``classify``, to iterate over and to look matrices up in.

    Its ``up_to`` is the notion of equivalence that the file was made with.

    EXAMPLES::

        >>> from tempfile import TemporaryDirectory
        >>> from sage_chadamard import ClassStore, classify, hadamard_matrices
        >>> with TemporaryDirectory() as folder:
        ...     _ = classify([hadamard_matrices.F6(), hadamard_matrices.C6()], store=f"{folder}/classes.db")
        ...     store = ClassStore(f"{folder}/classes.db")
        ...     len(store), store.lookup(hadamard_matrices.F2xF3()).order, store.lookup(hadamard_matrices.S6())
        (2, 72, None)
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = path
        with self._opened() as store:
            self.up_to = store.up_to

    @contextmanager
    def _opened(self) -> Iterator[Store]:
        with database.explained(os.fspath(self._path)):
            store = _to_read(self._path)
            with closing(store.db):
                yield store

    def __len__(self) -> int:
        with self._opened() as store:
            return store.db.execute("SELECT count(*) FROM classes").fetchone()[0]

    def __iter__(self) -> Iterator[EquivalenceClass]:
        with self._opened() as store:
            store.db.execute("BEGIN")  # one snapshot for the sizes and the members
            return iter(list(store.classes(members=True)))

    def lookup(self, matrix: Any) -> EquivalenceClass | None:
        """Return the class of a matrix, or ``None`` if it is new. Its representative gives a certificate."""
        matrix = ComplexHadamardMatrix(matrix)
        with self._opened() as store:
            key = matrix.canonical_key(store.up_to) if matrix.butson_order() else None
            number = store.with_key(key) or store.locate(matrix, key)[0]
            return None if number is None else list(store.classes(members=False, only=number))[0]

    def __repr__(self) -> str:
        return f"Store of {len(self)} classes up to {self.up_to} in {self._path}"


def _to_read(path: str | os.PathLike[str]) -> Store:
    """Open the file itself, or a private copy if it has outdated keys or reaches, or a killed run's journal."""
    try:
        store = Store(path, None)
        if not store.outdated:
            return store
        store.db.close()
    except sqlite3.Error as error:
        if not database.needs_recovery(path, error):
            raise
    state = os.stat(path)
    return Store(_mended_copy(os.path.realpath(path), state.st_mtime_ns, state.st_size)[1], None)


@lru_cache(maxsize=2)
def _mended_copy(path: str, changed: int, size: int) -> tuple[TemporaryDirectory[str], str]:
    folder = TemporaryDirectory(prefix="chadamard-")
    target = os.path.join(folder.name, "store")
    database.copy(path, target)
    with closing((store := Store(target, None)).db):
        Store(target, store.up_to).db.close()
    return folder, target


@contextmanager
def opened_to_write(path: str | os.PathLike[str] | None, up_to: str) -> Iterator[Store]:
    """Open or create a store, and keep other writers out meanwhile. With no path it is temporary."""
    lock = nullcontext() if path is None else only_writer(path)
    with database.explained(None if path is None else os.fspath(path)), lock:
        store = Store(path, up_to)
        with closing(store.db):
            yield store
