"""The inside of a list's brackets: what parts its entries and its rows in each language."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from ..brackets import RULE, groups, masked, split_cells, split_spaces
from . import dialects, values
from .values import ELIDED, Items, Unreadable

Cell = Callable[[str, int], Any]
"""Gives the value of a piece of text that starts on a line."""

_ONLY_LISTS = re.compile(r"\s*(?:\[_*\]\s+)+\[_*\]\s*")
_ELISION = re.compile(r"\.\.\.|[…⋮⋯⋱]|<<\d+>>")
_UNIVERSE = re.compile(r"\s*[A-Za-z][^,|]*\|")


def pieces(text: str, outline: str, separators: str, line: int) -> Iterator[tuple[str, int]]:
    """Yield the parts of ``text`` between the separators of its ``outline``, each with the line that it starts on."""
    start = 0
    for piece in re.split(f"[{separators}]", outline):
        part = text[start : start + len(piece)]
        yield part.strip(), line + part.count("\n", 0, len(part) - len(part.lstrip()))
        line += text.count("\n", start, start + len(piece) + 1)
        start += len(piece) + 1


def parsed_list(text: str, bracket: str, line: int, dialect: str, nested: bool, cell: Cell) -> Items:
    """Return the list with this text between its brackets. A ``nested`` one stands inside another."""
    outline = masked(text)
    if _ELISION.search(outline):
        raise Unreadable(ELIDED)
    if word := re.search(r"\b(?:for|if)\b", outline):
        raise Unreadable(f"{word[0]!r} inside a list is not understood")
    if "," in outline and (universe := _UNIVERSE.match(outline)):
        if isinstance(ring := cell(f"({text[: universe.end() - 1]})", line), values.Unknown) and "finite" in ring.cause:
            raise Unreadable(ring.cause)
        text, outline = text[universe.end() :], outline[universe.end() :]
    may_have_rows = not nested and dialect in (dialects.MATLAB, dialects.JULIA, dialects.UNKNOWN) and bracket == "["
    has_line_ends = re.search(r"[^,\s][ \t]*\n\s*[^,\s]", outline) and not _ONLY_LISTS.match(outline.partition(",")[0])
    is_matlab = dialect == dialects.MATLAB and bracket == "["
    if (
        ";" in outline
        or (is_matlab and not _ONLY_LISTS.fullmatch(outline.replace("\n", " ") * ("\n" in outline)))
        or (has_line_ends and (may_have_rows or (not nested and "," not in outline)))
    ):
        rows = [_row(part, at, cell) for part, at in pieces(text, outline, ";\n", line) if part]
        table = values.concatenated(rows, line)
        return table[0] if is_matlab and len(table) == 1 else table
    if "," not in outline and not _ONLY_LISTS.fullmatch(outline):
        if bracket != "[":
            return Items([cell(text.strip(), line)] if text.strip() else [], line)
        row = _row(text, line, cell)
        return values.concatenated([row], line) if len(row) > 1 and not values.is_vector(row) else row
    parts = list(pieces(text, outline, ",", line))
    items = Items((_item(part, at, cell) for part, at in (parts if parts[-1][0] else parts[:-1])), line)
    return items[0] if len(parts) == 1 else items


def _row(text: str, line: int, cell: Cell) -> Items:
    parts = [part for part in split_cells(text, ",") if part.strip()]
    return Items((cell(word, line) for part in parts for word in split_spaces(part.replace("|", " "))), line)


def _item(text: str, line: int, cell: Cell) -> Any:
    """Lists with no commas between them are the rows of a printed matrix."""
    if not (text.startswith("[") and _ONLY_LISTS.fullmatch(masked(text))):
        return cell(text, line)
    rows, done = Items([], line, "array"), 0
    for start, end in groups(text):
        line += text.count("\n", done, start)
        if rows and "\n" not in text[done:start][text[done:start].rfind("]") :] and re.search("[,;]", text[start:end]):
            raise Unreadable("lists side by side with no comma between them may be columns; part them by commas")
        if not RULE.fullmatch(text, start, end + 1):
            rows.append(cell(text[start : end + 1], line))
        done = start
    if len({values.is_vector(row) for row in rows}) > 1:
        raise Unreadable(f"{text[done:]!r:.40} follows a list with no comma, and is not one more row of it")
    return rows
