"""PARI and GAP crash on any thread but the main one, so ``on_main_thread`` sends such calls to a helper process.

The worker pool starts and talks to its processes with the same functions.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..support.errors import WorkerError
from ..support.saving import saved_by
from ..support.threads import become_worker
from .runtime import is_main_thread, require_main_thread, require_sage, sage

P = ParamSpec("P")
T = TypeVar("T")


def started(module: str, environment: dict[str, str] | None = None) -> subprocess.Popen[bytes]:
    """Start a Python with this one's search path on the ``serve`` of a module, without the user's main script."""
    script = "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    script += f"sys.path[:] = sys.argv[1:]; from {module} import serve; serve()"
    command = [sys.executable, "-c", script, *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def exchange(process: subprocess.Popen[bytes], request: bytes) -> Any:
    """Send a pickled request and return the reply, or raise ``EOFError`` if the process is lost."""
    assert process.stdin is not None and process.stdout is not None
    try:
        process.stdin.write(request)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except (OSError, pickle.UnpicklingError):
        raise EOFError from None


def end(process: subprocess.Popen[bytes]) -> None:
    """Kill a process that ``started`` gave, and close its pipes."""
    process.kill()
    with suppress(OSError), process:
        pass


def answer_requests(reply: Callable[[Any], Any]) -> None:
    """Answer the parent until its pipe closes, as it does if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    become_worker()
    # What a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        while True:
            replies.write(pickle.dumps(reply(pickle.load(sys.stdin.buffer))))
            replies.flush()
    os._exit(0)


def serve() -> None:
    """Be the helper process: run each call that is sent, and send back its result or its error."""

    def reply(request: bytes) -> tuple[Any, Exception | None]:
        try:
            function, arguments, options = pickle.loads(request)
            return function(*arguments, **options), None
        except Exception as error:
            if type(error).__module__.partition(".")[0] in ("builtins", "sage_chadamard"):
                return None, error
            return None, RuntimeError(f"{type(error).__name__}: {error}")
        finally:
            # Importing Sage installs a handler, and the user's Ctrl-C is not meant for this process.
            signal.signal(signal.SIGINT, signal.SIG_IGN)

    answer_requests(reply)


class _Helper:
    def __init__(self) -> None:
        self.forget()
        os.register_at_fork(after_in_child=self.forget)

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, request: bytes) -> Any:
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._process = started(__name__)
            try:
                result, error = exchange(self._process, pickle.dumps(request))
            except BaseException as failure:
                end(self._process)
                if isinstance(failure, EOFError):
                    raise WorkerError("the helper process that runs Sage and GAP for other threads crashed") from None
                raise
        if error is not None:
            raise error
        return result


_HELPER = _Helper()


def on_main_thread(function: Callable[P, T], needed: Callable[..., bool] | None = None) -> Callable[P, T]:
    """Run a module-level function here on the main thread, and in the helper when called from any other.

    Its arguments and its result must hold no Sage object, unless that is ``Sealed``.
    """

    @wraps(function)
    def call(*arguments: P.args, **options: P.kwargs) -> T:
        if is_main_thread() or (needed is not None and not needed(*arguments)):
            return function(*arguments, **options)
        return _HELPER.ask(pickle.dumps((call, arguments, options)))

    return call


@saved_by("Sage object", lambda sealed: {"data": sealed.data()}, lambda fields: Sealed(**fields))
class Sealed:
    """Sage objects that travel as bytes, since unpickling a number field calls PARI."""

    def __init__(self, value: Any = None, data: bytes | None = None) -> None:
        self._value, self._data = value, data

    def opened(self) -> Any:
        if self._value is None:
            require_main_thread("a stored Sage matrix")
            require_sage("a stored Sage matrix")
            self._value = sage.loads(self._data)
        return self._value

    def data(self) -> bytes:
        if self._data is None:
            self._data = sage.dumps(self._value)
        return self._data
