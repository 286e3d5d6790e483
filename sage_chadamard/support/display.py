"""Plain, LaTeX and HTML forms of numbers, matrices, group descriptions and tables. Text always stays text."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np

LARGEST_DISPLAYED = 32

_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}


def strength(tolerance: float | None, distance: float | None = None, certain: str = "proved", samples: int = 0) -> str:
    """The one wording of how strong an answer is."""
    if tolerance is None:
        return certain
    if samples:
        return f"sampled at {samples} members with tolerance {tolerance:.1e}, not proved"
    moved = f", for a Hadamard matrix {distance:.1e} away" if distance else ""
    return f"numerical, tolerance {tolerance:.1e}{moved}"


def two_digits(bound: float, *, up: bool) -> float:
    """Round a bound outwards, so that it is still one when it is printed."""
    return float(Context(2, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(repr(float(bound))))


def spelled(parameters: Sequence[Any]) -> str:
    """Return text that gives back the very same numbers."""
    return ", ".join(map(_spelled, parameters))


def _spelled(value: Any) -> str:
    if isinstance(value, complex):
        return f"{_spelled(value.real)}{'+-'[value.imag < 0]}{_spelled(abs(value.imag))}j"
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def latex_escape(text: str) -> str:
    """Return text on one line, with LaTeX's special characters escaped."""
    return re.sub(r"[\\^~{}$&#%_]", lambda match: _ESCAPES.get(match[0], "\\" + match[0]), " ".join(text.split()))


def latex_text(text: str) -> str:
    """Return text that may stand inside a formula."""
    return rf"\text{{{latex_escape(text)}}}"


def latex_rows(rows: Iterable[Iterable[str]]) -> str:
    """Typeset a square matrix whose entries are LaTeX already."""
    cells = [list(row) for row in rows]
    body = " \\\\\n".join(" & ".join(row) for row in cells)
    return f"\\left(\\begin{{array}}{{{'c' * len(cells)}}}\n{body}\n\\end{{array}}\\right)"


def latex_number(z: complex, digits: int = 4) -> str:
    """Typeset a complex number, rounded to so many decimals."""
    real, imaginary = round(z.real, digits) + 0.0, round(z.imag, digits) + 0.0
    unit = {1.0: "i", -1.0: "-i"}.get(imaginary, f"{imaginary:.{digits}g}i")
    if not imaginary:
        return f"{real:.{digits}g}"
    return f"{real:.{digits}g}{'+' * (imaginary > 0)}{unit}" if real else unit


def latex_array(array: np.ndarray) -> str:
    """Typeset a matrix of complex numbers, or only name its size if it is large."""
    if len(array) > LARGEST_DISPLAYED:
        return latex_text(f"a {len(array)} x {len(array)} matrix")
    return latex_rows([latex_number(z) for z in row] for row in array.tolist())


def latex_root(k: int, q: int) -> str:
    """Typeset the k-th power of exp(2 pi i / q)."""
    if 4 * k % q == 0:
        return ("1", "i", "-1", "-i")[4 * k // q]
    return rf"\zeta_{{{q}}}" + (f"^{{{k}}}" if k > 1 else "")


def latex_roots(exponents: np.ndarray, q: int) -> str:
    """Typeset a matrix of q-th roots of unity from its exponents."""
    return latex_rows([latex_root(k, q) for k in row] for row in exponents.tolist())


def html_structure(description: str) -> str:
    """Return the description of a group as HTML, with its indices raised and lowered."""
    if " " in description:
        return html.escape(description)
    text = re.sub(r"\^(\d+)", r"<sup>\1</sup>", html.escape(description, quote=False).replace("x", " × "))
    return re.sub(r"([A-Z])(\d+)", r"\1<sub>\2</sub>", text)


def latex_structure(description: str) -> str:
    """Typeset the description of a group. Any words in it stay text."""

    def typeset(match: re.Match[str]) -> str:
        name, index, power = match["name"], match["index"], match["power"]
        if name:
            return rf"\mathrm{{{name}}}" + (f"_{{{index}}}" if index else "")
        return f"^{{{power}}}" if power else {"x": r" \times ", "+": "^{+}", "-": "^{-}"}[match[0]]

    def formula(text: str) -> str:
        return re.sub(r"(?P<name>[A-Z][A-Za-wyz]*)(?P<index>\d*)|\^(?P<power>\d+)|[x+-]", typeset, text)

    words = description.split()
    return r"\ ".join(latex_text(word) if re.fullmatch("[a-z]{2,}:?", word) else formula(word) for word in words)


def latex_table(
    lines: Sequence[Sequence[str]], note: str = "", typeset: Mapping[str, Callable[[str], str]] = {}, most: int = 40
) -> str:
    """Typeset a table, in parts that fit a page. Its first line is the heading, and a ``note`` goes below each part.

    Cells are text, unless they are under "Structure" or under a heading that has a way to be ``typeset``.
    """
    head, *body = lines
    ways = [
        {"Structure": lambda cell: f"${latex_structure(cell)}$", **typeset}.get(word, latex_escape) for word in head
    ]
    top = " & ".join(latex_escape(word).replace("|Aut|", r"$|\mathrm{Aut}|$") for word in head)
    sides = "".join(
        "r" if body and all(re.fullmatch(r"\d*|\?", cell) for cell in cells) else "l" for _, *cells in zip(*lines)
    )
    rows = [" & ".join(cell and way(cell) for way, cell in zip(ways, line)) + " \\\\" for line in body]
    begin, end = f"\\begin{{tabular}}{{{sides}}}\n{top} \\\\\n\\hline", "\\end{tabular}"
    if note:
        note += " In a structure, a number is the cyclic group of that order, and Dn has order n." * (
            "Structure" in head
        )
        words = rf"\footnotesize\raggedright {re.sub('[<>|]', lambda sign: f'${sign[0]}$', latex_escape(note))}"
        begin = f"\\begin{{tabular}}[t]{{@{{}}l@{{}}}}\n{begin}"
        end += f" \\\\\n\\parbox[t]{{0.9\\linewidth}}{{{words}}}\n\\end{{tabular}}"
    # Sage sets its objects in mathematics, where a paragraph cannot end.
    between = "\n\\ifmmode\\quad\\else\\par\\medskip\\fi\n"
    return between.join("\n".join([begin, *rows[k : k + most], end]) for k in range(0, len(rows) or 1, most))


def aligned(lines: Sequence[Sequence[str]]) -> str:
    """Return a table as plain text, in columns that are aligned on the left."""
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def html_table(lines: Sequence[Sequence[str]], structure_column: int | None = None, heading: str = "") -> str:
    """Return a table as HTML. Its first line names the columns, of which one may hold descriptions of groups."""

    def row(tag: str, line: Sequence[str]) -> str:
        cells = (html_structure(cell) if k == structure_column else html.escape(cell) for k, cell in enumerate(line))
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"

    above = [f"<p>{html.escape(heading, quote=False)}</p>"] * bool(heading)
    return "\n".join([*above, "<table>", row("th", lines[0]), *(row("td", line) for line in lines[1:]), "</table>"])
