"""Telling the text formats apart from the first lines of a file."""

from __future__ import annotations

import re
from itertools import chain

from .._errors import FormatError, NotHadamardError
from . import interpretation, nested, packed, rows
from .records import Grid, Options
from .text import COMMENT_STARTS, Lines
from .workspaces import OCTAVE_NAME

SAMPLE_LINES = 60
SAMPLE_CHARACTERS = 1 << 16

_JSON_START = re.compile(r'\s*\[?\s*\{\s*"')
_BLOCK_COMMENT = re.compile(r"/\*.*?\*/|\(\*.*?\*\)", re.DOTALL)


def detected(lines: Lines, options: Options) -> tuple[str, Lines]:
    """Return the layout, and all the lines again."""
    sample: list[tuple[int, str]] = []
    size = 0
    for number, line in lines:
        if line or (sample and sample[-1][1]):
            sample.append((number, line))
        # A long preamble of comments must not use up the sample.
        size += len(line) + (0 if not line or line.startswith(COMMENT_STARTS) else SAMPLE_CHARACTERS // SAMPLE_LINES)
        if size > SAMPLE_CHARACTERS:
            break
    return _layout([line for _, line in sample if line], options), chain(sample, lines)


def _layout(sample: list[str], options: Options) -> str:
    if any(OCTAVE_NAME.fullmatch(line) for line in sample) and any(line.startswith("# type:") for line in sample):
        return "octave"
    lines = [line for line in sample if not line.startswith(COMMENT_STARTS)]
    text = "\n".join(line[:SAMPLE_CHARACTERS] for line in lines)
    if _JSON_START.match(text):
        return "json"
    if any(packed.BUTSON_START.match(line) and len(line) > (ord(line[3]) - 48) ** 2 // 2 + 6 for line in lines):
        return "butson"
    if text.startswith(("/*", "(*")) or nested.LIST_START.search(_BLOCK_COMMENT.sub("", text)[:SAMPLE_CHARACTERS]):
        return "nested"
    if any("+" in line and rows.SIGNS.fullmatch(line[:SAMPLE_CHARACTERS].strip('",; \t')) for line in lines):
        return "sloane"
    if _is_mckay(lines, options):
        return "mckay"
    if any(
        rows.DIGITS.fullmatch(a) and rows.DIGITS.fullmatch(b) and len(a) == len(b) for a, b in zip(lines, lines[1:])
    ):
        return "digits"
    return "table"


def _is_mckay(lines: list[str], options: Options) -> bool:
    fitting = [line for line in lines if packed.is_mckay(line)]
    if not fitting or options.format or options.q or options.unit:
        return False
    if any(re.search("[A-Fa-f]", line) for line in fitting):
        return True
    # Words of decimal digits could also be a row of exponents.
    try:
        packed.of_mckay_line(fitting[0], options)
    except NotHadamardError:
        return False
    n = len(fitting[0].split())
    try:
        interpretation.of_grid(Grid([0] * n, [line.split() for line in fitting[:n]]), options)
    except (FormatError, NotHadamardError):
        return True
    raise FormatError("these lines are Hadamard both as McKay's words and as exponents; choose with format= (--format)")
