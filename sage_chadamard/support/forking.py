"""Running a call that cannot be interrupted in a copy of this process, which can be killed."""

from __future__ import annotations

import json
import math
import os
import select
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..kernels import _kernels
from .progress import Progress


def forked(work: Callable[[], Any], words: str, seconds: float = math.inf) -> Any:
    """Return the result of ``work``, as JSON carries it.

    Raise ``TimeoutError`` after so many seconds, and ``ChildProcessError`` if the copy dies. The work must not reach
    BLAS, as ``numpy.linalg`` and products of floating-point arrays do: after a fork, some builds of it hang or crash.
    """
    reader, writer = os.pipe()
    with warnings.catch_warnings():
        # Python warns of other threads' locks, which the copy never takes.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        try:
            _kernels.end_with_parent()
            with open(writer, "w") as pipe:
                json.dump([work()], pipe)
        finally:
            os._exit(0)
    try:
        os.close(writer)
        answer = _read_until(reader, time.monotonic() + seconds, words)
    finally:
        os.close(reader)
        # GAP or the user may have a handler that reaps children first.
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    try:
        return json.loads(answer)[0]
    except ValueError:
        raise ChildProcessError(f"{words} crashed, or ran out of memory") from None


def _read_until(reader: int, deadline: float, words: str) -> bytes:
    chunks: list[bytes] = []
    waiting = select.poll()
    waiting.register(reader, select.POLLIN)
    with Progress(words) as progress:
        while (left := deadline - time.monotonic()) > 0:
            if waiting.poll(min(left, 0.1) * 1000):
                if not (chunk := os.read(reader, 1 << 16)):
                    return b"".join(chunks)
                chunks.append(chunk)
            progress.tick()
    raise TimeoutError(f"{words} passed its time limit")
