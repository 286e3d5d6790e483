"""The commands that search for matrices: ``enumerate`` for all of BH(n, q), and ``find`` from random starts."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterable
from functools import cache, partial
from typing import Any

import click

from ..classification.results import EquivalenceClass, exponents_of
from ..enumeration.butson import count_butson, enumerated
from ..enumeration.forecast import is_logged
from ..enumeration.results import Census, enumeration
from ..formats.writing import WRITERS, butson_line, text_chunks
from ..solver.results import report_fields
from ..solver.run import searched
from ..support.progress import Progress
from .classification import class_arguments, class_fields, class_options, latex_option
from .common import json_option, main, output_option, say, together
from .files import deliver


def _search_options(formats: list[str]) -> Any:
    """Add the options of ``class_options``, and then ``target``, ``output``, ``latex`` and ``as_json``."""
    words = "Write just the matrices, in this format."
    target = click.option("--to", "--format", "target", type=click.Choice(formats), help=words)
    return together(class_options, target, output_option(), latex_option, json_option)


def _check_output(output: str | None, store: str | None) -> None:
    """Refuse before a long run what would fail after it."""
    if output is None or output == "-":
        return
    if store is not None and os.path.realpath(output) == os.path.realpath(store):
        raise click.UsageError("-o and --store must name different files")
    folder = os.path.dirname(os.path.realpath(output))
    if (os.path.isfile(output) or not os.path.exists(output)) and not (
        os.path.isdir(folder) and os.access(folder, os.W_OK)
    ):
        raise ValueError(f"{output} cannot be written: check that its folder exists and may be written")


@cache
def _rows_template(n: int, q: int) -> str:
    return ("  " + " ".join([f"%{len(str(q - 1))}d"] * n) + "\n") * n


def _entry(found: EquivalenceClass) -> str:
    source = exponents_of(found)
    name, merged = f"{found.listed_as}, " * bool(found.listed_as), f", {found.size} monomial classes" * (found.size > 1)
    head = f"Class {found.number}: {name}|Aut| = {found.order}{merged}, key {found.key}, exponents modulo {source.q}"
    return f"{head}\n{_rows_template(found.n, source.q) % tuple(source.table)}"


def _write(classes: Iterable[EquivalenceClass], target: str | None, output: str | None, as_json: bool) -> None:
    """With a format, or with -o alone, write just the matrices. Otherwise write each class, as JSON or as text."""
    if target == "butson":
        deliver((butson_line(found.n, *exponents_of(found)[1:]) for found in classes), output)
    elif target or (output and not as_json):
        deliver(text_chunks((found.representative for found in classes), target or "json"), output)
    elif as_json:
        deliver((json.dumps(class_fields(found)) + "\n" for found in classes), output)
    else:
        deliver(map(_entry, classes), output)


def _check_latex(latex: bool, **others: object) -> None:
    for name, value in others.items():
        if latex and value:
            raise click.UsageError(f"give --latex or --{name}, not both; --to latex writes the matrices themselves")


def _census_fields(census: Census) -> dict[str, Any]:
    checks = [c._asdict() | {"counted": str(c.counted), "expected": str(c.expected)} for c in census.checks]
    return census._asdict() | {"checks": checks, "orders": census.orders, "checksum": census.checksum}


@main.command("enumerate")
@click.argument("n", type=click.IntRange(1))
@click.argument("q", type=click.IntRange(1))
@click.option("--count", is_flag=True, help="Print only the totals.")
@click.option(
    "--checkpoint", type=click.Path(dir_okay=False), help="With --count: save progress here, and resume from it."
)
@click.option("--confirm", is_flag=True, help="Make a second run from seeds of another depth, and compare the classes.")
@click.option(
    "--depth", type=click.IntRange(1), help="The number of rows of the seeds; chosen from N and Q by default."
)
@_search_options(list(WRITERS))
def enumerate_butson(
    n: int,
    q: int,
    count: bool,
    checkpoint: str | None,
    confirm: bool,
    depth: int | None,
    target: str | None,
    output: str | None,
    latex: bool,
    as_json: bool,
    **sorting: Any,
) -> None:
    """List one matrix from each class of BH(N, Q), with totals that are checked by double counting.

    N is at most 32 and Q at most 64. Where JSON or another format fills standard output, the totals go to standard
    error.
    """
    to_file = output not in (None, "-")
    if count and not to_file and (target or output):
        raise click.UsageError("--count prints no matrices; write them to a file with -o")
    _check_latex(latex, json=as_json, to=target, count=count)
    if checkpoint is not None and (to_file or not count):
        raise click.UsageError("--checkpoint is for --count alone; a run that lists the classes resumes from --store")
    _check_output(output, sorting["store"])
    # With --json, a program may be reading the totals from standard error.
    click.get_current_context().call_on_close(partial(is_logged.reset, is_logged.set(not as_json)))
    with class_arguments(**sorting) as arguments:
        if count and not to_file:
            census = count_butson(n, q, *arguments, depth=depth, confirm=confirm, checkpoint=checkpoint)
        else:
            with (
                enumerated(n, q, *arguments, depth, confirm) as (census, classes),
                Progress("writing", census.classes) as progress,
            ):
                if latex:
                    deliver([enumeration(classes, census)._latex_(), "\n"], output)
                else:
                    _write(progress.over(classes) if to_file else classes, target, output, as_json)
    is_taken = not (count or to_file) and (target or output or as_json or latex)
    say(json.dumps(_census_fields(census)) if as_json else repr(census), sys.stderr if is_taken else sys.stdout)


def _symmetry(text: str) -> Any:
    """Read a name, or the images of the rows and, after a slash, of the columns if they differ."""
    if not re.search("[0-9]", text):
        return text
    if not re.fullmatch(r"[0-9, ]+(/[0-9, ]+)?", text):
        raise ValueError(f"--symmetry takes a name, or images as in 1,2,0/2,0,1, and not {text!r:.60}")
    sides = [list(map(int, re.findall("[0-9]+", side))) for side in text.split("/")]
    return sides[0], sides[-1]


@main.command()
@click.argument("n", type=click.IntRange(1))
@click.option(
    "--symmetry",
    "symmetries",
    multiple=True,
    help="symmetric, hermitian, circulant, any, or images of rows/columns from 0, as in 1,2,0/2,0,1. Repeatable.",
)
@click.option("--starts", type=click.IntRange(1), help="How many runs to make: 1000, or no end with --time-limit.")
@click.option("--time-limit", type=float, help="Seconds after which no more runs are made.")
@click.option("--seed", type=click.IntRange(0), help="Fixes the result.")
@_search_options([name for name in WRITERS if name not in ("butson", "exponents")])
def find(
    n: int,
    symmetries: tuple[str, ...],
    starts: int | None,
    time_limit: float | None,
    seed: int | None,
    target: str | None,
    output: str | None,
    latex: bool,
    as_json: bool,
    **sorting: Any,
) -> None:
    """Search for matrices of order N from random starts, and report their classes. Ctrl-C keeps what was found.

    Where JSON or another format fills standard output, the report goes to standard error.
    """
    _check_latex(latex, json=as_json, to=target)
    _check_output(output, sorting["store"])
    given, starts = list(map(_symmetry, symmetries)), starts or (1000 if time_limit is None else None)
    with class_arguments(**sorting) as arguments:
        symmetry = given[0] if len(given) == 1 else given
        found = searched(n, symmetry, starts, time_limit, seed, *arguments, with_report=True)
    if latex:
        deliver([found._latex_(), "\n"], output)
    elif target or output or as_json:
        _write(found, target, output, as_json)
    is_taken = output == "-" or (output is None and (target or as_json or latex))
    say(json.dumps(report_fields(found)) if as_json else repr(found), sys.stderr if is_taken else sys.stdout)
    if found.interrupted:
        raise KeyboardInterrupt
