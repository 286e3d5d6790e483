"""The loops, conditions and functions that each statement stands in."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..brackets import masked
from ..records import check_depth
from .dialects import ALGEBRA, FOREIGN, JULIA, MATHEMATICA, MATLAB, PYTHONS, UNKNOWN, R
from .statements import SAME_LINE, Statement, is_row

_WORDS = r"(?:for|parfor|while|if|switch|try|repeat|do|unwind_protect|function|procedure)\b(?! *=)"
_PYTHON = r"(?:async +)?(?:for|while|if|elif|else|try|except|finally|with|def|class|match|case)\b[^:]*:(?!=)"
_END = r"(?:end(?:if|for|parfor|while|function|switch|_\w+)?|od|fi|until)\b(?! *:?=)"
_BRANCH = r"(?:else|elif|elseif|otherwise|catch|when|case)\b"
# For each language: the head of a block; what ends one; and where one statement holds several.
_RULES = {
    **dict.fromkeys(PYTHONS, (_PYTHON, "$^", f"^{_PYTHON}")),
    **dict.fromkeys((R, FOREIGN), (r"(?s:.*)\{$", r"\}$", "$^")),
    **dict.fromkeys(
        (MATLAB, UNKNOWN), (rf"{_WORDS}|(?:def|class) .*:", _END, rf",|^(?:else|try|do)\b(?! *=)|(?= {_END})")
    ),
    JULIA: (rf".*\b(?:{_WORDS}|(?:begin|let|struct|module|macro|quote)\b)", _END, rf"(?= {_END})"),
    ALGEBRA: (
        rf"(?!do\b){_WORDS}|case\b|\w+ *:= *(?:function|procedure|proc)\b",
        _END,
        rf"\b(?:do|then|else|repeat|try)\b|\b(?:function|procedure|proc)\b *\w*\(_*\)|(?=\s{_END})|:(?= +\w+ *:=)",
    ),
    MATHEMATICA: ("$^", "$^", "$^"),
}


def _pieces(statement: Statement, cut: str) -> Iterator[tuple[Statement, str]]:
    text, outline, start = statement.text, masked(statement.text), 0
    ends = [] if is_row(text[:200]) else [match.end() for match in re.finditer(cut, outline)]
    for end in [*ends, len(text)]:
        if piece := text[start:end].strip().removesuffix(","):
            line = statement.line + text.count("\n", 0, text.index(piece[0], start))
            indent = SAME_LINE if start else statement.indent
            yield statement._replace(line=line, text=piece, indent=indent), outline[start:end].strip()
        start = end


def in_blocks(statements: Iterator[Statement], dialect: str) -> Iterator[tuple[Statement, bool]]:
    """Yield each statement with the heads round it, and whether it is itself a head."""
    head, end, cut = _RULES[dialect]
    heads: list[Statement] = []
    for whole in statements:
        for statement, outline in _pieces(whole, cut):
            while dialect in PYTHONS and heads and statement.indent <= heads[-1].indent:
                heads.pop()
            opens, ends = bool(re.match(head, outline)), re.match(end, outline)
            turns = not opens and bool(heads) and re.match(_BRANCH, outline) and dialect not in (R, FOREIGN, *PYTHONS)
            if ends or turns:
                del heads[-1:]
            if not (ends and re.fullmatch(r"\}|\w+(?: \w+)?:?", outline)):
                statement = statement._replace(within=tuple(heads))
                yield statement, opens or bool(turns)
                heads += [statement] * bool(opens or turns)
            check_depth(len(heads), statement.line, "blocks")
