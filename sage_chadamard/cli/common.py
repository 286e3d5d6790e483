"""The program ``main``, and what its commands share: options, reading sources, reporting errors, and printing."""

from __future__ import annotations

import json
import logging
import os
import re
import sys
import textwrap
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import click

from ..catalogue.catalogues import butson_classes, hadamard_families, hadamard_matrices, matrix_named
from ..core.precision import checked_tolerance
from ..definitions.known import is_matrix_name
from ..definitions.literature import in_words
from ..equivalence.certificates import Certificate
from ..equivalence.near_misses import NearMiss
from ..equivalence.notions import NOTIONS
from ..formats.documents import document
from ..formats.interpretation import UNITS, parse_number
from ..formats.reading import FORMATS, MatrixReader, numbered_file, read_matrices
from ..formats.scalars import Sum
from ..matrix import ComplexHadamardMatrix, renamed
from ..model.evidence import Result, strength_of
from ..support.arguments import MAX_ORDER
from ..support.errors import EnumerationError, GapError, MissingDependencyError, ReadingWarning, StoreError, WorkerError
from ..support.progress import Progress, write_line
from ..support.version import VERSION

_OUR_ERRORS = GapError, MissingDependencyError, StoreError, WorkerError, EnumerationError
_USER_ERRORS = ValueError, OSError, MemoryError, *_OUR_ERRORS

_FILE = click.Path(dir_okay=False)
_WARNINGS = "sage_chadamard.warnings"
_ROW_COUNTS = {"circulant": 1, "GroupDeveloped": 1, "TwoCirculant": 2, "Williamson": 4, "GoethalsSeidel": 4}

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
up_to_option = click.option(
    "--up-to", type=click.Choice(NOTIONS), default="monomial", show_default=True, help="The notion of equivalence."
)
sources_argument = click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
output_option = partial(click.option, "-o", "--output", type=_FILE, help="Write here, not to the screen.")
store_option = partial(click.option, "--store", type=_FILE)
time_limit_option = partial(click.option, "--time-limit", type=click.FloatRange(0, min_open=True), show_default=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(f"[{record.relativeCreated / 1000:.2f} s] {record.getMessage()}")


def _log_routes(context: click.Context, option: click.Parameter, is_wanted: bool) -> None:
    logger = logging.getLogger("sage_chadamard")
    if is_wanted and not any(isinstance(handler, _Notes) for handler in logger.handlers):
        context.call_on_close(partial(logger.setLevel, logger.level))
        context.call_on_close(partial(logger.removeHandler, handler := _Notes()))
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)


_verbose_option = click.option(
    "-v", "--verbose", is_flag=True, expose_value=False, callback=_log_routes, help="Say which route the work takes."
)


class _Commands(click.Group):
    """Gives every command the option -v, and turns whatever it raises into a message and an exit status."""

    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        super().add_command(_verbose_option(cmd), name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _noting_warnings():
                result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except (click.exceptions.Exit, click.Abort, click.ClickException):
            raise
        except KeyboardInterrupt:
            ctx.exit(130)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(141)
        except _USER_ERRORS as error:
            complain(error)
            ctx.exit(2)
        except Exception as error:
            # Python's own status for an exception is 1, which a script would read as "not equivalent".
            place = traceback.extract_tb(error.__traceback__)[-1]
            note(f"internal error: {error!r}, in {place.name} at {place.filename}:{place.lineno}")
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="chadamard")
@_verbose_option
def main() -> None:
    """Equivalence and automorphism groups of complex Hadamard matrices.

    A SOURCE is a file, FILE#3 for its third matrix, - for standard input, a catalogue name such as S6, a member of a
    family such as 'F6_2(0.1,1/3)', or first rows such as 'TwoCirculant(002,010,q=4)'.
    The exit status is 2 after any error.
    """


def _constants(context: click.Context, option: click.Parameter, settings: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in setting for setting in settings):
        raise click.BadParameter("it takes NAME=VALUE")
    parts = (setting.partition("=") for setting in settings)
    return {name.strip().lstrip("\\"): value.strip() for name, _, value in parts}


def together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Return one decorator that adds all these options to a command, in this order."""
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def reading_options(format_flags: tuple[str, ...] = ("--format", "--from")) -> Callable[[Any], Any]:
    """Add the arguments of ``read_matrices``, which the command receives as ``**reading``."""
    return together(
        click.option(*format_flags, "format", type=click.Choice(FORMATS), metavar="FORMAT", help="The input's format."),
        click.option("--q", "-q", "q", type=click.IntRange(1), help="Read integers as exponents modulo Q."),
        click.option("--unit", type=click.Choice(UNITS), help="Read real numbers as phases in this unit."),
        click.option("--variable", help="The matrix to take from a workspace, or * for all."),
        click.option(
            "--constant",
            "constants",
            multiple=True,
            metavar="NAME=VALUE",
            callback=_constants,
            help="Define a name that the file leaves open, as in w=E(3).",
        ),
        click.option("--tolerance", type=float, help="In radians; inferred from the input by default."),
        click.option("--max-order", type=click.IntRange(1), default=MAX_ORDER, show_default=True, help="Refuse above."),
    )


matrix_options = together(sources_argument, reading_options(), json_option)
"""What a command that reports on many matrices takes: ``sources``, ``**reading`` and ``as_json``."""


def parameter(text: str) -> Any:
    """Read the value of a family's parameter, such as ``0.1``, ``1/3`` or ``E(5)``. A rational one stays exact."""
    value = parse_number(text.strip())
    return complex(value) if isinstance(value, Sum) else Fraction(value) if isinstance(value, int) else value


def _fixed(context: click.Context, option: click.Parameter, settings: tuple[str, ...]) -> dict[str, Any]:
    if not all("=" in setting for setting in settings):
        raise click.UsageError("--fix takes NAME=VALUE")
    if len(fixed := _constants(context, option, settings)) < len(settings):
        raise click.UsageError("--fix names one parameter twice")
    try:
        return {name: parameter(value) for name, value in fixed.items()}
    except ValueError:
        raise click.UsageError("--fix takes a number in turns, as in b=1/4 or b=0.3") from None


fix_option = click.option(
    "--fix", multiple=True, metavar="NAME=VALUE", callback=_fixed, help="Hold a parameter of a family at a value."
)


def _of_rows(name: str, parts: list[str], reading: dict[str, Any]) -> ComplexHadamardMatrix:
    """Rows are followed by any of q=Q and border, and a group is given first, as the orders 4x4."""
    options, given = {key: reading[key] for key in ("q", "tolerance", "max_order")}, []
    for part in map(str.strip, parts):
        if re.fullmatch(r"border|q ?= ?[0-9]{1,9}", part):
            options |= {"border": True} if part == "border" else {"q": int(part.partition("=")[2])}
        else:
            given.append(part)
    if len(given) != _ROW_COUNTS[name] + (has_group := name == "GroupDeveloped"):
        raise ValueError(f"{name} takes {'a group and ' * has_group}{_ROW_COUNTS[name]} row(s), separated by commas")
    if has_group and not re.fullmatch(r"[0-9]{1,9}(x[0-9]{1,9})*", given[0]):
        raise ValueError(f"give the group by the orders of its cyclic factors, as in 4x4, and not as {given[0]!r:.40}")
    groups = [list(map(int, given.pop(0).split("x")))] if has_group else []

    def row(text: str) -> Any:
        if re.fullmatch(r"[-−+ ]+" if options["q"] is None else "[0-9]+", text):
            return text
        values = map(parse_number, text.split())
        return [complex(value) if isinstance(value, Sum) else value for value in values]

    return getattr(hadamard_matrices, name)(*groups, *map(row, given), **options)


def opened_source(source: str, reading: dict[str, Any]) -> MatrixReader | list[ComplexHadamardMatrix]:
    """Return the matrices that a SOURCE stands for. A file goes before a catalogue entry of the same name."""
    checked_tolerance(reading["tolerance"])
    is_path = os.path.exists(source) and not (os.path.isdir(source) and is_matrix_name(source))
    if source == "-" or is_path or numbered_file(source):
        return read_matrices(source, **reading)
    if is_matrix_name(source):
        return [matrix_named(source, reading["max_order"])]
    if match := re.fullmatch(r"BH\((\d{1,4}), ?(\d{1,4})\)(?:#(\d{1,9}))?", source):
        classes = butson_classes(int(match[1]), int(match[2]))
        if match[3] and not 1 <= int(match[3]) <= len(classes):
            raise ValueError(f"{source}: the list has the numbers 1 to {len(classes)}")
        return [classes[int(match[3]) - 1]] if match[3] else classes
    name, _, rest = source.partition("(")
    if name in _ROW_COUNTS and rest.endswith(")"):
        return [renamed(_of_rows(name, rest[:-1].split(","), reading), source if len(source) < 60 else f"{name}(...)")]
    if name in hadamard_families:
        family = hadamard_families[name]
        if not rest.endswith(")"):
            raise ValueError(f"{name} is a family; name a member, as in '{name}({','.join(family.parameters)})'")
        member = family(*map(parameter, rest[:-1].split(",")))
        if reading["tolerance"] is not None and not member.is_exact():
            member = renamed(ComplexHadamardMatrix(member, reading["tolerance"]), member.name, member.status)
        return [member]
    raise ValueError(f"{source}: no such file, and no such name in the catalogue (see 'chadamard list')")


def all_matrices(sources: Iterable[str], reading: dict[str, Any]) -> Iterator[ComplexHadamardMatrix]:
    """Yield the matrices of each source in turn, and stop at the first error."""
    for source in sources:
        yield from opened_source(source, reading)


def one_matrix(source: str, reading: dict[str, Any]) -> ComplexHadamardMatrix:
    """Return the matrix of a source, or raise ``ValueError`` if it holds several."""
    matrices = iter(opened_source(source, reading))
    first = next(matrices)
    if next(matrices, None) is not None:
        raise ValueError(f"{source} holds more than one matrix, and this command takes one; name it as '{source}#1'")
    return first


def for_each_matrix(
    sources: Iterable[str], reading: dict[str, Any], action: Callable[[ComplexHadamardMatrix], object]
) -> None:
    """Apply ``action`` to every matrix. A bad one is reported and passed over, and makes the exit status 2."""
    failed = False
    with Progress() as progress:
        for source in sources:
            matrices: Iterator[ComplexHadamardMatrix] | None = None
            while True:
                matrix = None
                _warned().clear()
                try:
                    matrices = matrices or iter(opened_source(source, reading))
                    if (matrix := next(matrices, None)) is None:
                        break
                    action(matrix)
                    progress.advance()
                except (BrokenPipeError, StoreError):
                    raise
                except _USER_ERRORS as error:
                    complain(error, matrix.name if matrix else None)
                    failed = True
                    if matrices is None:
                        break
    if failed:
        raise click.exceptions.Exit(2)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str, stream: Any = None) -> None:
    """Print a line, by default on standard output, and escape whatever the terminal cannot show."""
    stream = stream or sys.stdout
    text = text if text.isprintable() and text.isascii() else _printable(text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    write_line(text.encode(encoding, "backslashreplace").decode(encoding), stream)


def note(text: str) -> None:
    """Print a line on standard error, after the program's name."""
    say(f"chadamard: {text}", sys.stderr)


def complain(error: BaseException, name: str | None = None) -> None:
    """Print an error on standard error, with the name of the matrix that it is about, if one is given."""
    text = str(error) or type(error).__name__
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    note(f"error: {name + ': ' if name else ''}{text}")


def _warned() -> dict[str, None]:
    """The warnings from reading the matrices that the next result is about."""
    return click.get_current_context().meta.setdefault(_WARNINGS, {})


@contextmanager
def _noting_warnings() -> Iterator[None]:
    """Print each ``ReadingWarning`` whatever Python's filters say, and keep it for ``say_json``."""
    usual, warned = warnings.showwarning, _warned()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is not ReadingWarning:
            usual(message, category, *place, **more)
        elif str(message) not in warned:
            warned[str(message)] = None
            note(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", ReadingWarning)
        warnings.showwarning = show
        yield


def check_one_form(latex: bool, as_json: bool) -> None:
    """Refuse the two options together."""
    if latex and as_json:
        raise click.UsageError("give --latex or --json, not both")


def say_json(data: dict[str, Any]) -> None:
    """Print one line of JSON, with any warnings from reading the matrices that it is about."""
    say(json.dumps(data | {"warnings": list(_warned())} if _warned() else data))


def say_json_about(matrix: ComplexHadamardMatrix, fields: dict[str, Any]) -> None:
    """As ``say_json``, with the matrix's name, order, Butson order and status before the other fields."""
    say_json({"name": matrix.name, "n": matrix.n, "q": matrix.butson_order(), "status": matrix.status} | fields)


def answers(questions: dict[str, Callable[[], Any]], *errors: type[Exception]) -> tuple[dict[str, Any], dict[str, str]]:
    """Ask each question. Return the answers, and the message of each question that raised one of these errors."""
    found, doubts = {}, {}
    for name, question in questions.items():
        try:
            found[name] = question()
        except errors as error:
            doubts[name] = str(error)
    return found, doubts


def heading(matrix: ComplexHadamardMatrix) -> str:
    """Return the first line of a report on a matrix: its name, its order, and any Butson order and status."""
    q = f", Butson with q = {matrix.butson_order()}" if matrix.butson_order() else ""
    return f"{matrix.name}: n = {matrix.n}{q}" + (f" ({in_words(matrix.status)})" if matrix.status else "")


def labelled(label: str, text: str) -> str:
    """Return a paragraph of a report, with its label in a column on the left."""
    return textwrap.fill(text, 118, initial_indent=f"{label:<14}", subsequent_indent=" " * 16, break_on_hyphens=False)


def strength_fields(result: Result) -> dict[str, Any]:
    """Return the JSON fields that say whether a result is proved, and else at which tolerances it holds."""
    return {"proved": result.proved, "tolerance": result.tolerance, "tolerance_range": result.tolerance_range()}


def claim_fields(key: str, result: Result | None) -> dict[str, Any]:
    """Return the JSON fields that say what one of several answers rests on. It may be missing."""
    is_proved, tolerance = (False, None) if result is None else (result.proved, result.tolerance)
    return {f"{key}_proved": is_proved, f"{key}_tolerance": tolerance}


def special_fields(matrix: ComplexHadamardMatrix) -> dict[str, Any]:
    """Return the JSON field that gives the special matrix beside numerical entries, if there is one."""
    found = None if matrix.is_exact() else matrix.accuracy().special
    return {"special": found and found._asdict() | {"matrix": document(found.matrix)}}


def parameter_fields(parameters: Sequence[Any]) -> dict[str, Any]:
    """Give a complex parameter as [real, imaginary], and rational ones as text too."""
    numbers = [[z.real, z.imag] if isinstance(z, complex) else float(z) for z in parameters]
    is_exact = all(isinstance(value, Fraction) for value in parameters)
    return {"parameters": numbers, "exact_parameters": list(map(str, parameters)) if is_exact else None}


def near_miss_fields(miss: NearMiss) -> dict[str, Any]:
    """Return a near miss as a JSON object."""
    fields = miss._asdict() | {"certificate": certificate_fields(miss.certificate)}
    return fields if miss.parameters is None else fields | parameter_fields(miss.parameters)


def strength_text(result: Result) -> str:
    """Say in words whether a result is proved, and else at which tolerances it holds."""
    span = result.tolerance_range()
    strength, *notes = strength_of(result).split("; ")
    return "; ".join([strength + (f", the same from {span[0]:.1e} to {span[1]:.1e}" if span else ""), *notes])


def certificate_fields(certificate: Certificate) -> dict[str, Any]:
    """Give each monomial matrix as the column and the value, [real, imaginary], of the entry in each row."""
    fields: dict[str, Any] = {"operation": repr(certificate.operation), **certificate.operation._asdict()}
    for side, images, factor in (
        ("row", certificate.rows, certificate.left),
        ("column", certificate.columns, certificate.right),
    ):
        fields[f"{side}_permutation"] = images
        fields[f"{side}_scalars"] = [[z.real, z.imag] for z in factor.sum(axis=1).tolist()]
    return fields | {"verified": certificate.verify()}
