"""The commands ``table`` and ``list``: the paper's tables, and the names in the catalogue."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from ..catalogue.catalogues import butson_classes, butson_lists, hadamard_families, hadamard_matrices
from ..catalogue.tables import Table, TableRow, computed_row
from ..classification.workers import WorkerPool
from ..definitions import known, stored
from ..definitions.classified import NUMBERING
from ..definitions.literature import table_names
from ..exact.runtime import require_sage
from ..support.display import aligned
from ..support.errors import GapError, MissingDependencyError
from ..support.progress import Progress
from ..support.threads import cores
from .common import check_one_form, json_option, main, say, say_json

# Each starts a GAP of its own.
_MOST_WORKERS = 2


def _row_or_error(prove: bool | None, name: str) -> TableRow | Exception:
    """An error that is raised would end a worker process."""
    try:
        return computed_row(prove, name)
    except (GapError, MissingDependencyError, ValueError) as error:
        return error


@main.command()
@click.argument("number", type=click.Choice(["1", "2"]))
@click.option(
    "--prove", is_flag=True, help="Insist on a proof of every row, which is the default if Sage is installed."
)
@click.option("--latex", is_flag=True, help="Print a LaTeX tabular.")
@json_option
def table(number: str, prove: bool, latex: bool, as_json: bool) -> None:
    """Compute a table of the paper. The exit status is 1 if a row differs from the printed one."""
    check_one_form(latex, as_json)
    if prove and number == "1":
        require_sage("proving the table")
    # The largest matrices come last in the table and take longest, so they are started first.
    names = table_names(int(number))[::-1]
    with WorkerPool(min(cores(), _MOST_WORKERS), None) as pool, Progress(f"Table {number}", len(names)) as progress:
        found = pool.results(partial(_row_or_error, prove or None), ((name, None) for name in names), len(names))
        rows = [row for _, _, row in progress.over(found)][::-1]
    if errors := [row for row in rows if isinstance(row, Exception)]:
        raise errors[0]
    result = Table(row for row in rows if isinstance(row, TableRow))
    if as_json:
        for row in result:
            say_json(row._asdict())
    elif latex:
        say(result._latex_())
    else:
        agreeing, proved = sum(row.matches_paper for row in result), sum(row.proved for row in result)
        legend = "Each group is the generic one, which all members of the family share.\n" if number == "2" else ""
        say(f"{result!r}\n\n{legend}{agreeing} of {len(result)} rows agree with the paper; {proved} are proved.")
    raise click.exceptions.Exit(0 if result.matches_paper else 1)


@main.command("list")
@json_option
def list_names(as_json: bool) -> None:
    """List the catalogue's matrices, families and complete lists of classes."""
    entries: list[dict[str, Any]] = []
    for name in hadamard_matrices:
        status, reference = known.credit(name)
        entries.append({"name": name, "kind": "matrix", "n": stored.index()[name].n, "status": status})
        entries[-1]["reference"] = reference
    for name in hadamard_families:
        family = hadamard_families[name]
        entries.append({"name": name, "kind": "family", "n": stored.index()[name].n, "status": family.status})
        entries[-1] |= {"reference": family.reference, "parameters": family.parameters, "domain": family.domain}
    for n, q in butson_lists():
        entries.append({"name": f"BH({n},{q})", "kind": "list", "n": n, "status": NUMBERING, "reference": None})
        entries[-1]["classes"] = len(butson_classes(n, q))
    if as_json:
        for entry in entries:
            say_json(entry)
        return
    lines = [["Name", "n", "Kind", "Source"]]
    for entry in entries:
        kind = f"list of {entry['classes']}" if "classes" in entry else entry["kind"]
        name = entry["name"] + (f"({','.join(entry['parameters'])})" if "parameters" in entry else "")
        source = " ".join(filter(None, [entry["status"] and f"[{entry['status']}]", entry["reference"]]))
        lines.append([name, str(entry["n"]), kind, source])
    say(aligned(lines))
