"""What the commands that make classes share: the options for workers and a store, and the JSON of a class."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from ..classification.results import EquivalenceClass, document_of
from ..support.errors import MissingDependencyError, WorkerError
from .common import up_to_option

_OPTIONS = (
    up_to_option,
    click.option("--jobs", "-j", type=click.IntRange(1), default=1, show_default=True, help="Worker processes."),
    click.option("--store", type=click.Path(dir_okay=False), help="Keep the classes in this file, and resume from it."),
    click.option("--scheduler", metavar="ADDRESS", help="Share the work out on this Dask cluster."),
)


def class_options(command: Any) -> Any:
    """Add ``up_to``, ``jobs``, ``store`` and ``scheduler``."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise MissingDependencyError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    with ExitStack() as stack:
        # Dask logs tracebacks of its own when it loses the scheduler.
        logging.disable(logging.ERROR)
        stack.callback(logging.disable, logging.NOTSET)
        try:
            client = stack.enter_context(Client(address, timeout=10))
        except OSError:
            raise WorkerError(f"no Dask scheduler answers at {address}") from None
        yield client


def class_fields(found: EquivalenceClass) -> dict[str, Any]:
    fields: dict[str, Any] = {"class": found.number, "n": found.n, "size": found.size, "order": found.order}
    fields |= {"key": found.key, "proved": found.proved, "tolerance": found.tolerance}
    fields["representative"] = json.loads(document_of(found))
    return fields | ({} if found.members is None else {"members": [m._asdict() for m in found.members]})
