"""The command that classifies."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import click

from ..classification.results import EquivalenceClass
from ..classification.run import classified
from . import common
from .classes import class_fields, class_options, dask_client
from .common import json_option, reading_options, say, say_json, sources_argument


def _print(found: EquivalenceClass, as_json: bool) -> None:
    fields = class_fields(found)
    if as_json:
        say_json(fields)
        return
    say(f"{found!r}, first {fields['representative']['name']}")
    for member in found.members or ():
        say(f"  {member.source}#{member.position}" + (f" (line {member.line})" if member.line else ""))


@click.command()
@sources_argument
@class_options
@click.option("--members", is_flag=True, help="List the members of each class.")
@reading_options()
@json_option
def classify(
    sources: list[str],
    up_to: str,
    jobs: int,
    store: str | None,
    scheduler: str | None,
    members: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Sort matrices into classes. A bad matrix is reported and passed over, and makes the exit status 2."""
    opened = [common.opened_source(source, reading) for source in sources]
    inputs = [item for source in opened for item in (source if isinstance(source, list) else [source])]
    errors = classes = matrices = 0

    def report(error: Exception) -> None:
        nonlocal errors
        errors += 1
        common.complain(error)

    with ExitStack() as stack:
        client = stack.enter_context(dask_client(scheduler))
        with common.progress_bar() as bar:
            result = stack.enter_context(classified(inputs, up_to, jobs, client, store, members, report, bar.update))
        for found in result.classes(members):
            classes, matrices = classes + 1, matrices + found.size
            _print(found, as_json)
    if not as_json:
        say(f"{classes} class{'es' * (classes != 1)} of {matrices} matrices" + f", {errors} passed over" * (errors > 0))
    if errors:
        raise click.exceptions.Exit(2)


COMMANDS = (classify,)
