"""The SQLite file behind a class store: its schema, and opening it safely. See ``docs/reference/stored.md``."""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..support.errors import StoreError

APPLICATION_ID = 0x43486164
SCHEMA_VERSION = 4

# The first with ON CONFLICT DO UPDATE.
_OLDEST_SQLITE = 3, 24
# Seconds to wait for a store that is busy at the start, and for a reader or a commit later on.
_FIRST_WAIT, _LATER_WAIT = 2, 60

_SCHEMA = (
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE classes (
        id INTEGER PRIMARY KEY, n INTEGER NOT NULL, size INTEGER NOT NULL, group_order TEXT NOT NULL,
        tolerance REAL, key TEXT, reach REAL NOT NULL, signature REAL NOT NULL, moments BLOB NOT NULL
    )""",
    "CREATE TABLE matrices (class INTEGER PRIMARY KEY, document TEXT NOT NULL)",
    "CREATE TABLE members (class INTEGER NOT NULL, source TEXT NOT NULL, position INTEGER NOT NULL, line INTEGER)",
    "CREATE TABLE counted (digest BLOB PRIMARY KEY, times INTEGER NOT NULL) WITHOUT ROWID",
    "CREATE INDEX classes_by_key ON classes (key, n, signature)",
    "CREATE INDEX classes_by_signature ON classes (n, signature)",
    "CREATE INDEX classes_by_reach ON classes (n, reach)",
    "CREATE INDEX members_by_class ON members (class)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    "PRAGMA user_version = 1",
)
_MIGRATIONS = {
    1: ("ALTER TABLE counted ADD COLUMN reading TEXT", "PRAGMA user_version = 2"),
    2: (
        """CREATE TABLE enumerations (
            id INTEGER PRIMARY KEY, n INTEGER NOT NULL, q INTEGER NOT NULL, depth INTEGER NOT NULL, plan TEXT NOT NULL,
            parent INTEGER NOT NULL, place INTEGER NOT NULL, seeds INTEGER NOT NULL, mass TEXT NOT NULL,
            finished INTEGER NOT NULL, UNIQUE (n, q, depth)
        )""",
        """CREATE TABLE finds (
            id INTEGER PRIMARY KEY, enumeration INTEGER NOT NULL, key TEXT NOT NULL, coarse_key TEXT,
            group_order INTEGER NOT NULL, share TEXT NOT NULL, exponents BLOB NOT NULL, UNIQUE (key, enumeration)
        )""",
        "PRAGMA user_version = 3",
    ),
    # From here on a representative may be in version 3 of the JSON format.
    3: ("PRAGMA user_version = 4",),
}


class Foreign(Exception):
    """Carries an SQLite error of the user's own past ``explained``."""


@contextmanager
def explained(name: str | None) -> Iterator[None]:
    """Turn SQLite's errors into a ``StoreError`` that names the store and the cause. A temporary one has no name."""
    try:
        yield
    except Foreign as carrier:
        raise carrier.args[0] from carrier.args[0].__cause__
    except sqlite3.Error as error:
        text = str(error)
        if name is None:
            raise StoreError(
                f"the classes do not fit into a temporary file ({text}), and nothing was kept. Free some space where "
                "TMPDIR points, or by default in /var/tmp; or name a store on another disk, from which a run can resume"
            ) from None
        causes = {
            "locked": "is locked: another run is using it",
            "not a database": "is not a class store",
            "full": "cannot be written: the disk is full. Free some space and run again to resume",
            "I/O": "cannot be written: the disk is full or failing. Run again to resume",
            "readonly": "is read-only",
            "unable to open": "cannot be opened: check that its folder exists and may be written",
        }
        cause = next((cause for word, cause in causes.items() if word in text), f"is damaged ({text})")
        raise StoreError(f"the store {name} {cause}") from None


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    """Commit all that is written in this context, or after any error none of it."""
    connection.execute("BEGIN IMMEDIATE")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        if connection.in_transaction:
            connection.execute("ROLLBACK")


def connect(path: str | os.PathLike[str] | None, settings: dict[str, str] | None) -> sqlite3.Connection:
    """Open a store to write it, creating it with ``settings`` if need be, or with ``None`` only to read it.

    Without a path, the store lives in SQLite's cache, which spills into a temporary file.
    """
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise StoreError(f"classes are kept in SQLite 3.24 or later, and this Python has {sqlite3.sqlite_version}")
    if path is not None and settings is None and not os.path.exists(path):
        raise StoreError(f"the store {path} does not exist")
    location = "" if path is None else Path(path).absolute().as_uri() + ("?mode=ro" if settings is None else "")
    wait = _LATER_WAIT if settings is None else _FIRST_WAIT
    connection = sqlite3.connect(location, timeout=wait, isolation_level=None, uri=True)
    try:
        empty = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0
        identity, version = connection.execute("SELECT * FROM pragma_application_id, pragma_user_version").fetchone()
        # SQLite takes a file of one byte for an empty database.
        fresh = empty and identity == version == 0 and (path is None or os.path.getsize(path) == 0)
        if identity != APPLICATION_ID and not (fresh and settings is not None):
            raise StoreError(f"{path} is not a class store, and was left as it is")
        if version > SCHEMA_VERSION:
            raise StoreError(
                f"the store {path} has schema version {version}, newer than this release's {SCHEMA_VERSION}; upgrade"
            )
        if settings is not None:
            connection.execute(f"PRAGMA busy_timeout = {1000 * _LATER_WAIT}")
            # Spilling would lock readers out until the commit.
            connection.execute(f"PRAGMA main.cache_spill = {int(path is None)}")
            if fresh:
                with transaction(connection):
                    for statement in _SCHEMA:
                        connection.execute(statement)
                    connection.executemany("INSERT INTO settings VALUES (?, ?)", settings.items())
    except BaseException:
        connection.close()
        raise
    return connection


def migrate(connection: sqlite3.Connection) -> None:
    """Bring a store of an earlier schema up to the present one. Call it inside a transaction."""
    while steps := _MIGRATIONS.get(connection.execute("PRAGMA user_version").fetchone()[0]):
        for statement in steps:
            connection.execute(statement)


def copy(path: str | os.PathLike[str], target: str) -> None:
    """Copy a store as it was at its last commit, even if a killed run has left a journal to be undone."""
    try:
        with closing(connect(path, None)) as source, closing(sqlite3.connect(target)) as destination:
            source.backup(destination)
    except sqlite3.OperationalError:
        for suffix in ("", "-journal"):
            shutil.copyfile(os.path.realpath(path) + suffix, target + suffix)
        with closing(sqlite3.connect(target)) as destination:
            destination.execute("SELECT count(*) FROM sqlite_master")


def needs_recovery(path: str | os.PathLike[str], error: sqlite3.Error) -> bool:
    """Say whether an error in reading a store comes from the journal that a killed run left."""
    return "locked" not in str(error) and os.path.exists(f"{os.path.realpath(path)}-journal")
