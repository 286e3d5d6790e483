"""One writer at a time for a store. SQLite's own lock for that would keep readers out too."""

from __future__ import annotations

import errno
import fcntl
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..support.errors import StoreError

_WAIT_SECONDS = 2
# Another run has the lock, or has just removed its file.
_BUSY = (errno.EAGAIN, errno.EACCES, errno.ENOENT, errno.ESTALE)

# The descriptor of each lock of this process. A network file system may grant a process the same lock twice, and take
# it away when either descriptor is closed, so a file that is listed here is not opened again.
_held: dict[str, int] = {}
_guard = threading.RLock()


def _leave_to_parent() -> None:
    """A forked worker shares its parent's locks, and would keep them after the parent is killed."""
    while _held:
        os.close(_held.popitem()[1])
    _guard.release()


os.register_at_fork(before=_guard.acquire, after_in_parent=_guard.release, after_in_child=_leave_to_parent)


def _opened(name: str) -> int:
    try:
        # NFS gives an exclusive lock only on a file that is open for writing.
        return os.open(name, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        # Another user's file can still be locked on a local disk.
        return os.open(name, os.O_RDONLY | os.O_CREAT, 0o666)


def _take(name: str, store: str) -> bool:
    with _guard:
        if name in _held:
            return False
        try:
            descriptor = _opened(name)
        except OSError as error:
            raise StoreError(f"{store} cannot be opened to write in its folder: {error.strerror}") from None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have removed this file since it was opened.
            if os.path.samestat(os.fstat(descriptor), os.stat(name)):
                _held[name] = descriptor
        except OSError as error:
            if error.errno not in _BUSY:
                raise StoreError(
                    f"{store} cannot be locked ({error.strerror}): keep it on a file system with locks, "
                    f"and remove {name} if no run is using it"
                ) from None
        finally:
            if name not in _held:
                os.close(descriptor)
        return name in _held


@contextmanager
def only_writer(path: str | os.PathLike[str], kind: str = "store") -> Iterator[None]:
    """Keep other writers out, be they threads, processes or machines. The lock ends with this process."""
    name, owner = f"{os.path.realpath(path)}-lock", os.getpid()
    deadline = time.monotonic() + _WAIT_SECONDS
    while not _take(name, f"the {kind} {path}"):
        if time.monotonic() > deadline:
            raise StoreError(f"the {kind} {path} is locked: another run is using it")
        time.sleep(0.05)
    try:
        yield
    finally:
        if os.getpid() == owner:
            with _guard:
                with suppress(OSError):
                    os.unlink(name)
                os.close(_held.pop(name))
