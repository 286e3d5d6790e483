"""The unparsed text of one matrix. Cutting a file into records is cheap, so parsing can be left to workers."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._errors import FormatError
from ..core.limits import MAX_ORDER
from .scripts.dialects import TEXT

ORDER_ONE = "A matrix of order 1."
"""The comment by which a writer tells such a matrix from a lone number."""


class Options(NamedTuple):
    source: str = ""
    format: str | None = None
    q: int | None = None
    unit: str | None = None
    variable: str | None = None
    tolerance: float | None = None
    max_order: int = MAX_ORDER
    constants: tuple[tuple[str, Any], ...] = ()
    position: int | None = None


class Record(NamedTuple):
    """``kind`` selects the parser of ``payload``; that of an ``"error"`` is its cause. Binary files have line 0."""

    kind: str
    payload: Any
    line: int = 0
    name: str | None = None


class Grid(NamedTuple):
    """Rows of entries, mostly still text, with their line numbers, any q that a header suggests, and their language."""

    lines: list[int]
    rows: list[list[Any]]
    q: int | None = None
    dialect: str = TEXT


class LineError(FormatError):
    """A fault on a known line, before the name of the file is added."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def located(error: Exception, source: str, line: int, name: str | None = None) -> Exception:
    line = getattr(error, "line", line)
    place = ", ".join(filter(None, [source, f"line {line}" if line else name]))
    moved = (FormatError if isinstance(error, LineError) else type(error))(f"{place}: {error}")
    vars(moved).update({key: value for key, value in vars(error).items() if key != "line"})
    return moved
