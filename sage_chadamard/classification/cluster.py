"""A Dask client as an executor, whose lost scheduler is an error and never an endless wait."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from ..support.errors import WorkerError


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self.is_lost = False

    @contextmanager
    def _asking(self) -> Iterator[None]:
        """What Dask raises depends on how far the client has got with closing itself."""
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            if not isinstance(error, OSError) and self._client.status == "running":
                raise
            self.is_lost = True
            raise WorkerError("the connection to the Dask scheduler was lost; a store lets you resume") from None

    def submit(self, work: Callable[[Any], Any], batch: Any) -> Future[Any]:
        with self._asking():
            return self._executor.submit(work, batch)

    def threads(self) -> int:
        """Ask the scheduler, which also shows that it is still there."""
        with self._asking():
            return sum(self._client.nthreads().values())
