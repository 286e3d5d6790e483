"""Text with brackets: matching them, cutting at the separators outside them, and spotting a matrix written in them.

Where spaces separate the entries, as in MATLAB and numpy, ``split_spaces`` knows which of them lie inside a number.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

MAX_DEPTH = 32
CLOSERS = {"(": ")", "[": "]", "{": "}"}

_BRACKET = re.compile(r"[()\[\]{}]")
_SPACED_OPERATOR = re.compile(r"(?<=\S)\s+([-+]|\.?[*/^])\s+(?=\S)")
_SPACED_UNIT = re.compile(r"(?<=\d) (?=im\b)")
PLAIN_REAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
RULE = re.compile(r"\[[-+]{2,}\]")  # the line that Sage prints between the blocks of a subdivided matrix
_SIGNS = {"1", "-", "+", "i", "-i"}


def groups(text: str, start: int = 0) -> Iterator[tuple[int, int]]:
    """Yield the places of each outermost pair of brackets, from ``start`` on."""
    depth = 0
    for match in _BRACKET.finditer(text, start):
        if match[0] in CLOSERS:
            start, depth = start if depth else match.start(), depth + 1
        elif depth and not (depth := depth - 1):
            yield start, match.start()


def closing(text: str, start: int) -> int:
    """Return the place of the bracket that closes the one at ``start``, or -1."""
    _, end = next(groups(text, start), (start, start))
    return end if text[end] == CLOSERS[text[start]] else -1


def masked(text: str) -> str:
    """Return the text with the inside of each bracket blanked by underscores, so that places stay the same."""
    parts, done = [], 0
    for start, end in groups(text):
        parts += [text[done : start + 1], "_" * (end - start - 1)]
        done = end
    return "".join([*parts, text[done:]])


def split_cells(text: str, separator: str) -> list[str]:
    """Split text at each separator, a single character, that stands outside all brackets."""
    pieces = text.split(separator)
    if "(" not in text and "[" not in text and "{" not in text:
        return pieces
    cells, start = [], 0
    for piece in masked(text).split(separator):
        cells.append(text[start : start + len(piece)])
        start += len(piece) + 1
    return cells


def without_spaced_operators(text: str) -> str:
    """Close up each operator that has white space on both sides, so that "a - b" becomes one word."""
    return _SPACED_OPERATOR.sub(r"\1", text)


def split_spaces(text: str) -> list[str]:
    """Split a row that has no commas. As in MATLAB, "a -b" is two entries and "a - b" is one."""
    words = text.split()
    if (text.replace(" ", "").replace("-", "").isdigit() and "- " not in text) or _SIGNS.issuperset(words):
        return words
    tokens = split_cells(" ".join(_SPACED_UNIT.sub("", without_spaced_operators(" ".join(words))).split()), " ")
    # numpy pads inside a number, as in "1. +0.j". As two entries, the parts would have equal moduli.
    halves = [
        k
        for k in range(1, len(tokens))
        if tokens[k][0] in "+-" and tokens[k][-1] in "ij"
        and PLAIN_REAL.fullmatch(tokens[k][:-1]) and PLAIN_REAL.fullmatch(tokens[k - 1])
    ]  # fmt: skip
    if any(abs(abs(float(tokens[k][:-1])) - abs(float(tokens[k - 1]))) > 0.01 for k in halves):
        for k in reversed(halves):
            tokens[k - 1 : k + 1] = [tokens[k - 1] + tokens[k]]
    return [token for token in tokens if token]


def holds_matrix(text: str, depth: int = 0) -> bool:
    """Say whether a square of entries is written out anywhere in text that may not be understood as a whole."""
    for start, end in groups(text) if depth < MAX_DEPTH else ():
        inside = text[start + 1 : end]
        outline = masked(inside)
        rows = [row for row in re.split(r"[;\n]", outline) if row.strip()]
        first = rows[0].replace(",", " ").split() if rows else []
        if text[start] == "[" and 1 < len(rows) <= len(first) and re.search(r"\d", outline):
            return True
        widths = [len(masked(inside[a + 1 : b]).replace(",", " ").split()) for a, b in groups(inside)]
        is_bare = not re.sub(r"[(\[{]_*[)\]}]|c(?=\()|[\s,;]|\.\.\.", "", outline)
        if is_bare and len(widths) > 1 and max(widths) >= len(widths) - 1 and re.search(r"\d", inside):
            is_call_on_pairs = len(widths) == 2 and text[start - 1 : start].isalnum()
            if text[start] != "(" or (min(widths) >= len(widths) and not is_call_on_pairs):
                return True
        if holds_matrix(inside, depth + 1):
            return True
    return False
