"""The ``chadamard`` command: thin commands over the public interface."""

from __future__ import annotations

import os
import sys
import traceback
from typing import Any

import click

from ..support.version import VERSION
from . import (
    catalogue,
    certification,
    classification,
    equivalence,
    families,
    files,
    identification,
    invariants,
    searches,
)
from .common import USER_ERRORS, complain, note, noting_warnings, verbose_option

__all__ = ["main"]


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with noting_warnings():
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
        except USER_ERRORS as error:
            complain(error)
            ctx.exit(2)
        except Exception as error:
            # Python's own status for an exception is 1, which a script would read as "not equivalent".
            place = traceback.extract_tb(error.__traceback__)[-1]
            note(f"internal error: {error!r}, in {place.name} at {place.filename}:{place.lineno}")
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="chadamard")
@verbose_option
def main() -> None:
    """Equivalence and automorphism groups of complex Hadamard matrices.

    A SOURCE is a file, FILE#3 for its third matrix, - for standard input, a catalogue name such as S6, a member of a
    family such as 'F6_2(0.1,1/3)', or first rows such as 'TwoCirculant(002,010,q=4)'.
    The exit status is 2 after any error.
    """


for _module in (
    equivalence,
    identification,
    certification,
    families,
    invariants,
    catalogue,
    classification,
    searches,
    files,
):
    for _command in _module.COMMANDS:
        main.add_command(verbose_option(_command))
