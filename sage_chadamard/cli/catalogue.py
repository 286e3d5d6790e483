"""The commands ``table`` and ``list``: the paper's tables, and the names in the catalogue."""

from __future__ import annotations

from typing import Any

import click

from ..catalogue.catalogues import butson_classes, butson_lists, hadamard_families, hadamard_matrices
from ..catalogue.tables import Table, computed_rows
from ..definitions import known, stored
from ..definitions.classified import NUMBERING
from ..definitions.literature import table_names
from ..support.display import aligned
from ..support.progress import Progress
from .common import check_one_form, json_option, main, say, say_json


@main.command()
@click.argument("number", type=click.Choice(["1", "2"]))
@click.option("--prove", is_flag=True, help="Prove every row of Table 1 in exact arithmetic. Table 2 always is.")
@click.option("--latex", is_flag=True, help="Print a LaTeX tabular.")
@json_option
def table(number: str, prove: bool, latex: bool, as_json: bool) -> None:
    """Compute a table of the paper. The exit status is 1 if a row differs from the printed one."""
    check_one_form(latex, as_json)
    with Progress(f"Table {number}", len(table_names(int(number)))) as progress:
        result = Table(progress.over(computed_rows(int(number), prove)))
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
