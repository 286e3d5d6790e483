"""The commands that write files: ``convert``, ``export`` and ``plot``."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any

import click

from ..catalogue.catalogues import hadamard_families
from ..formats.writing import WRITERS, gap_chunks, save_chunks, text_chunks
from ..matrix import renamed
from ..plotting import KINDS
from ..support.progress import Progress
from .common import all_matrices, fix_option, main, one_matrix, output_option, reading_options, sources_argument


def deliver(chunks: Iterable[str], output: str | None) -> None:
    """Write pieces of text to a file, whole or not at all, or to standard output for ``None`` and ``"-"``."""
    if output in (None, "-"):
        sys.stdout.writelines(chunks)
    else:
        save_chunks(chunks, str(output))


@main.command()
@sources_argument
@click.option("--to", "--format", "target", type=click.Choice(list(WRITERS)), default="json", show_default=True)
@click.option("--dephase", is_flag=True, help="Write the dephased matrices.")
@output_option()
@reading_options(("--from",))
def convert(sources: list[str], target: str, dephase: bool, output: str | None, **reading: Any) -> None:
    """Write the matrices in another format. An output file is written whole or not at all."""
    with Progress() as progress:
        matrices = progress.over(all_matrices(sources, reading))
        chosen = (renamed(matrix.dephased(), matrix.name, matrix.status) if dephase else matrix for matrix in matrices)
        deliver(text_chunks(chosen, target), output)


@main.command()
@sources_argument
@click.option("--format", "--to", "target", type=click.Choice(["gap"]), default="gap", show_default=True)
@output_option()
@reading_options(("--from",))
def export(sources: list[str], target: str, output: str | None, **reading: Any) -> None:
    """Write the matrices with their automorphism groups, as a file that plain GAP can Read."""
    with Progress() as progress:
        deliver(gap_chunks(progress.over(all_matrices(sources, reading))), output)


@main.command()
@click.argument("source")
@output_option(required=True, help="A .png, .pdf or .svg file.")
@click.option("--kind", type=click.Choice(KINDS), default="phases", show_default=True, help="For a matrix.")
@fix_option
@click.option(
    "--resolution", type=click.IntRange(2), help="For a family that is sampled: grid steps along each parameter."
)
@reading_options()
def plot(source: str, output: str, kind: str, fix: dict[str, Any], resolution: int | None, **reading: Any) -> None:
    """Save a picture of a matrix, or for the name of a family a map of the group order over it."""
    if source in hadamard_families:
        figure = hadamard_families[source].plot(resolution, **fix)
    else:
        figure = one_matrix(source, reading).plot(kind)
    figure.savefig(output, dpi=130)
