"""The command ``classify``, and the options and fields that it shares with ``enumerate`` and ``find``."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from ..classification.results import EquivalenceClass, classification, document_of, totals
from ..classification.run import classified
from ..support.errors import MissingDependencyError, WorkerError
from ..support.progress import Progress
from .common import (
    check_one_form,
    complain,
    main,
    matrix_options,
    opened_source,
    say,
    say_json,
    store_option,
    together,
    up_to_option,
)

class_options = together(
    up_to_option,
    click.option("--jobs", "-j", type=click.IntRange(1), default=1, show_default=True, help="Worker processes."),
    store_option(help="Keep the classes in this file, and resume from it."),
    click.option("--scheduler", metavar="ADDRESS", help="Share the work out on this Dask cluster."),
)
"""Adds ``up_to``, ``jobs``, ``store`` and ``scheduler``."""

latex_option = click.option("--latex", is_flag=True, help="Print a table with structures, flags, defects and names.")


@contextmanager
def class_arguments(
    up_to: str, jobs: int, store: str | None, scheduler: str | None
) -> Iterator[tuple[str, int, Any, str | None]]:
    """Give the values of ``class_options`` as the library takes them: the notion, the jobs, an executor and the store.

    The executor is a Dask client, which is connected for as long as the context lasts, or ``None`` with no scheduler.
    """
    if scheduler is None:
        yield up_to, jobs, None, store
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
            client = stack.enter_context(Client(scheduler, timeout=10))
        except OSError:
            raise WorkerError(f"no Dask scheduler answers at {scheduler}") from None
        yield up_to, jobs, client, store


def class_fields(found: EquivalenceClass) -> dict[str, Any]:
    """Return the JSON object for a class, with its representative, and its members if they were kept."""
    fields: dict[str, Any] = {"class": found.number, "n": found.n, "size": found.size, "order": found.order}
    fields |= {"key": found.key, "proved": found.proved, "tolerance": found.tolerance}
    fields |= {"listed_as": found.listed_as} if found.listed_as else {}
    fields["representative"] = json.loads(document_of(found))
    return fields | ({} if found.members is None else {"members": [m._asdict() for m in found.members]})


def _print(found: EquivalenceClass, as_json: bool) -> None:
    fields = class_fields(found)
    if as_json:
        say_json(fields)
        return
    say(f"{found!r}, first {fields['representative']['name']}")
    for member in found.members or ():
        say(f"  {member.source}#{member.position}" + (f" (line {member.line})" if member.line else ""))


@main.command()
@class_options
@click.option("--members", is_flag=True, help="List the members of each class.")
@latex_option
@matrix_options
def classify(sources: list[str], members: bool, latex: bool, as_json: bool, **reading: Any) -> None:
    """Sort matrices into classes. A bad matrix is reported and passed over, and makes the exit status 2."""
    check_one_form(latex, as_json)
    sorting = {name: reading.pop(name) for name in ("up_to", "jobs", "store", "scheduler")}
    opened = [opened_source(source, reading) for source in sources]
    inputs = [item for source in opened for item in (source if isinstance(source, list) else [source])]
    errors = classes = matrices = 0

    def report(error: Exception) -> None:
        nonlocal errors
        errors += 1
        complain(error)

    with ExitStack() as stack:
        arguments = stack.enter_context(class_arguments(**sorting))
        with Progress() as progress:
            result = stack.enter_context(classified(inputs, *arguments, members, report, progress.advance))
        if latex:
            say(classification(result.classes(False), [ValueError()] * errors, result.up_to)._latex_())
        else:
            for found in result.classes(members):
                classes, matrices = classes + 1, matrices + found.size
                _print(found, as_json)
    if not (as_json or latex):
        say(totals(classes, matrices, errors))
    if errors:
        raise click.exceptions.Exit(2)
