"""Telling the text formats apart from the first lines of a file."""

from __future__ import annotations

import re
from itertools import chain

from ..support.errors import FormatError, NotHadamardError
from . import interpretation, packed, rows
from .brackets import holds_matrix
from .records import Grid, Options
from .scripts import dialects, latex
from .text import COMMENT_STARTS, Lines
from .workspaces import OCTAVE_NAME

SAMPLE_LINES = 60
SAMPLE_CHARACTERS = 1 << 16

_LONGEST_PREAMBLE = 1 << 24

_JSON_START = re.compile(r'\s*(?:\[\s*)*\{\s*"')
_OCTAVE_CELL = re.compile(r"\[\d+,\d+\] =")
_BLOCK_COMMENT = re.compile(r"/\*.*?\*/|\(\*.*?\*\)", re.DOTALL)
_SCRIPT = re.compile(
    r"(?<![A-Za-z\d])[\[{]\s*(?:[\[{]|\w+(?:\([^()]*\))? *\||[-+(]*(?:[\d.]|[iIE]\b|Exp\b|zeta|exp\("
    r"|sqrt\()[^\]}]*?(?:[;\n]|,(?!\])))"  # a list
    r"|\w\[+\s*\{|\(\s*\([^()]*,[^()]*\)\s*,\s*\(|\bc\([^()]*[,(]"  # in a call, in round brackets, or in R
    r"|(?:=|\w\()\s*[\[{][^\]]*(?:[,;\n]|\]\n\s*\[)"
    r"|^[A-Za-z]\w*(?:\.?<\w+>)? *(?::?=|<-) *[-(]*(?:exp|E\(|e\^|np\.|\(-1\)|Cyclo)",  # a constant
    re.MULTILINE,
)


def detected(lines: Lines, options: Options) -> tuple[str, list[str], Lines]:
    """Return the layout, the languages that fit if it is a script, and all the lines again."""
    sample: list[tuple[int, str]] = []
    size = total = 0
    for number, raw in lines:
        if raw or (sample and sample[-1][1]):
            sample.append((number, raw))
        line, total = raw.lstrip(), total + len(raw)
        # Comments, prose and code do not use up the sample, since the matrix may come long after them.
        if line and not line.startswith(COMMENT_STARTS) and _has_numbers(line[:400]):
            size += len(line) + SAMPLE_CHARACTERS // SAMPLE_LINES
        if size > SAMPLE_CHARACTERS or total > _LONGEST_PREAMBLE:
            break
    text = "\n".join(line[:SAMPLE_CHARACTERS] for _, line in sample)
    layout = _layout([line.lstrip() for _, line in sample if line], options)
    is_script = layout == "nested" or options.format
    return layout, dialects.fitting(text, options.source, options.format) if is_script else [], chain(sample, lines)


def _has_numbers(line: str) -> bool:
    words, marks = len(re.findall(r"[A-Za-z]{3}", line)), len(re.findall(r"[-+\d]", line))
    return holds_matrix(line) or (2 * words < marks - 1 and "=" not in line[:40])


def _layout(sample: list[str], options: Options) -> str:
    if any(OCTAVE_NAME.fullmatch(line) for line in sample) and any(line.startswith("# type:") for line in sample):
        return "octave"
    lines = [line for line in sample if not line.startswith(COMMENT_STARTS)]
    text = "\n".join(line[:SAMPLE_CHARACTERS] for line in lines)
    if _JSON_START.match(text):
        return "json"
    if any(packed.BUTSON_START.match(line) and len(line) > (ord(line[3]) - 48) ** 2 // 2 + 6 for line in lines):
        return "butson"
    if latex.ENVIRONMENT.search(text):
        return "latex"
    if any(_OCTAVE_CELL.fullmatch(line) for line in lines):
        return "table"
    if text.startswith(("/*", "(*")) or "[*" in lines or _SCRIPT.search(_BLOCK_COMMENT.sub("", text)):
        return "nested"
    if any("+" in line and rows.SIGNS.fullmatch(line[:SAMPLE_CHARACTERS].strip('",; \t')) for line in lines):
        return "sloane"
    pairs = [(a, b) for a, b in zip(lines, lines[1:]) if len(a) == len(b) > 1]
    if any(not (a + b).strip("-1") and "-" in b and "1" in a + b and (a[0] == "1" or len(a) > 2) for a, b in pairs):
        return "sloane"
    if _is_mckay(lines, options):
        return "mckay"
    return "digits" if any((a + b).isdecimal() for a, b in pairs) else "table"


def _is_mckay(lines: list[str], options: Options) -> bool:
    fitting = [line for line in lines if packed.is_mckay(line)]
    if not fitting or options.format or options.q or options.unit:
        return False
    if any(re.search("[A-Fa-f]", line) for line in fitting):
        return True
    # Words of decimal digits could also be a row of exponents.
    try:
        packed.of_line("mckay", fitting[0], options)
    except NotHadamardError:
        return False
    n = len(fitting[0].split())
    try:
        interpretation.of_grid(Grid([0] * n, [line.split() for line in fitting[:n]]), options)
    except (FormatError, NotHadamardError):
        return True
    raise FormatError("these lines are Hadamard both as McKay's words and as exponents; choose with format= (--format)")
