"""Cutting a script into statements by its language's rules, each with the loops, conditions and functions round it.

A long list of matrices is cut further, to be streamed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...support.arguments import check_order
from ..brackets import CLOSERS, masked, split_spaces
from ..records import Budget, LineError, check_depth
from ..text import Lines
from .dialects import ALGEBRA, FOREIGN, JULIA, MATHEMATICA, MATLAB, PYTHON, PYTHONS, SAGE, UNKNOWN, R
from .vocabulary import FUNCTIONS

STREAMED = 1 << 17
"""Characters that are held back, in case what follows them changes their meaning."""
SAME_LINE = 1 << 30
"""The indentation of a statement that does not start its line."""
PRIME = "\u02b9"
"""A letter that, with a number, tells apart the strings and names that differ only in punctuation."""

_DOUBLE, _SINGLE, _NO_OPERAND = r'"(?!"")(?:[^"\\]|\\.)*"', r"'(?!'')(?:[^'\\]|\\.)*'", r"(?<![\w)\]}.'])"
_CHARACTER = rf"{_DOUBLE}|{_NO_OPERAND}'(?:[^'\\]|\\.)'"
# For each language: what starts a comment; a string on one line; and what starts either on several lines.
_SYNTAX = {
    **dict.fromkeys((PYTHON, SAGE), ("#", f"{_DOUBLE}|{_SINGLE}", "\"\"\"|'''")),
    MATLAB: ("[#%]", rf"""{_DOUBLE}|"[^"]*"|{_NO_OPERAND}'(?:[^']|'')*'""", r"^[#%]\{$"),
    R: ("#", f"{_DOUBLE}|{_SINGLE}|`[^`]*`", "[\"']"),
    JULIA: ("#", _CHARACTER, '#=|"""|"'),
    MATHEMATICA: ("^#(?= )|(?<=; )//", _DOUBLE, r'\(\*|"'),
    # Magma counts with #, and Maple transposes with %T.
    ALGEBRA: (r"//|^%|^#|(?<=;)#|(?<=; )#|#(?![\w(\[{].*(?:;|\bdo\b|\bthen\b))", _CHARACTER, r'/\*|\(\*|"""|"'),
    FOREIGN: (r"//|#(?!!?\[|define)|(?<!\S)--(?!\S)", _CHARACTER, r"/\*|^/-"),
    # After an operand these may be operators, unless words follow.
    UNKNOWN: (
        r"#|(?:^|(?<=[,;\[])|(?<=[,;\[] ))(?:%|//)|(?:%|//)(?= *\w+ \w| *[A-Za-z]{3,}$)",
        f"{_DOUBLE}|{_NO_OPERAND}{_SINGLE}",
        r"/\*|\(\*(?!\w)|\"\"\"|'''|^[#%]\{$",
    ),
}
# A group in the end of a comment is the start of another inside it.
_ENDS = {"/*": r"\*/", "(*": r"(\(\*)|\*\)", "#=": "(#=)|=#", "/-": "(/-)|-/"}
_ENDS |= dict.fromkeys(("%{", "#{"), r"^([#%]\{)$|^[#%]\}$")
_MARK = re.compile(r"""\.\.\.|--|\\\[\w+\]|[#%"'`/()\[\]{};]""")
_R_NAME = re.compile(r'(?<![\w"])[A-Za-z]\w*(?:(?<=[A-Za-z])\.\w+)*')
_MAGMAS_STARS = re.compile(r"\*(?:(?<=\[\*)(?![\w(*])|(?=\]))")
_PROMPT = re.compile(
    r"(?:sage:|gap>|julia>|octave(?::\d+)?>|>>>|>>|>(?= )|\.\.\.\.:|(?:In|Out) ?\[\d*\](?://\w+)?\s*(?::=|[:=])) ?"
)
_CONTINUES = re.compile(r"(?:[\w)\]}]\s*(?:[-+*/^@!]|\.[*/^]|//|\|>|&&|\|\||%\S*%)|=(?:\s*-)?|<-)\s*$")
_CONTINUED = re.compile(r"[*/^]\s*[\w(\[{]|\.[A-Za-z'*/^]|'\s*;?$|//\s*[A-Z]\w*\s*;?$|\|>")
_AWAITS_BODY = re.compile(r"\b(?:(?:if|for|while|function) *\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)|else|repeat)$")
_LIST_OF_MATRICES = re.compile(r"\s*(?:(CHadamardExport) := rec\(version := (\d+), matrices :=|(\w+)\s*:?=)?\s*([\[{])")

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


class Statement(NamedTuple):
    """One statement of a script.

    ``text`` has no comments, and only letters in its strings. ``source`` is its first line as written. ``remark`` is
    the last comment before it, ``follows`` marks what is left of a list that was streamed, and ``within`` has the heads
    of the blocks round it.
    """

    line: int
    text: str
    source: str = ""
    indent: int = 0
    remark: str = ""
    follows: bool = False
    within: tuple[Statement, ...] = ()

    @property
    def quoted(self) -> str:
        return repr(self.source[:100] + "..." * (len(self.source) > 100))


class Scanner:
    """Cuts lines into statements, by the brackets, comments, strings and continued lines of one language."""

    def __init__(self, dialect: str, budget: Budget) -> None:
        self.dialect, self.budget = dialect, budget
        self.hidden = re.compile("(?P<string>{1})|(?P<block>{2})|(?P<comment>{0})".format(*_SYNTAX[dialect]))
        self.parts: list[str] = []
        self.stack: list[tuple[str, int, int]] = []
        self.unclosed: list[tuple[str, int]] = []
        self.spellings: dict[str, dict[str, int]] = {}
        self.size = self.commas = self.last = self.indent = 0
        self.joined, self.remark, self.source, self.head = False, "", "", Statement(0, "")

    def statements(self, lines: Lines) -> Iterator[Statement]:
        for number, raw in lines:
            if not self.unclosed and (prompt := _PROMPT.match(raw.lstrip())):
                raw = raw.lstrip()[prompt.end() :]
            line = _MAGMAS_STARS.sub("", raw).lstrip() if "*" in raw else raw.lstrip()
            if line and self.parts and not (self.stack or self.unclosed or self.goes_on(line)):
                yield from self.finish()
            self.source, self.indent = line[:200], len(raw[: len(raw) - len(raw.lstrip())].expandtabs())
            yield from self.scan(number, line)
        for mark, number in [*(x[:2] for x in self.stack), *self.unclosed][-1:]:
            raise LineError(number, f"the {mark!r} that opens here is never closed")
        yield from self.finish()

    def goes_on(self, line: str) -> bool:
        """Say whether a line belongs to the statement before it, although that has no open bracket."""
        tail = "".join(self.parts[-40:])[-200:].rstrip() or "".join(self.parts).rstrip()[-200:]
        if self.joined or (self.dialect in (R, FOREIGN) and _AWAITS_BODY.search(tail)):
            return True
        if line[0] == "(" and re.split(r"\W", tail)[-1].lower() in FUNCTIONS and self.dialect in (ALGEBRA, UNKNOWN):
            return True
        if _CONTINUES.search(tail) and not re.search(r"\bimport \*$|\w(?:\+\+|--)$", tail):
            # In a printout, rows follow "H =" too.
            return not tail.endswith("=") or not is_row(line) or line[0] == "[" or self.dialect in (ALGEBRA, FOREIGN)
        if self.dialect == ALGEBRA and ":=" in "".join(self.parts[:8]) and not tail.endswith(":"):
            return not re.match(r"[\w<>\[\]]+ *:=", line)
        return bool(_CONTINUED.match(line))

    def add(self, number: int, piece: str) -> None:
        if not self.parts:
            if not piece.strip():
                return
            self.head, self.last, self.indent = Statement(number, "", self.source, self.indent), number, SAME_LINE
        if not self.joined:
            piece, self.last = "\n" * (number - self.last) + piece, number
        self.size, self.commas = self.size + len(piece), self.commas + piece.count(",")
        self.budget.admit(self.size, 4 * self.budget.characters, "a statement has more characters")
        self.budget.admit(self.commas, max(self.budget.max_order, 1024) ** 2, "a list has more entries")
        self.parts.append(piece)

    def word(self, text: str) -> str:
        """Return a string or a name in letters alone. No two texts get one word."""
        alike = self.spellings.setdefault(word := re.sub(r"\W", "_", text), {})
        return f"{word}{PRIME}{k}" if (k := alike.setdefault(text, len(alike))) else word

    def finish(self) -> Iterator[Statement]:
        if self.parts:
            text = "".join(self.parts).strip()
            # A dot is a letter in R's names.
            text = _R_NAME.sub(lambda name: self.word(name[0]), text) if self.dialect == R else text
            yield self.head._replace(text=text, remark=self.remark)
            self.parts, self.size, self.commas, self.remark = [], 0, 0, ""

    def scan(self, number: int, line: str) -> Iterator[Statement]:
        at, joins = 0, line.endswith("\\") and not self.unclosed
        line = line[:-1] if joins else line
        self.last = number if self.joined else self.last
        while at < len(line):
            if self.unclosed:
                at = self.skipped(line, at)
                continue
            match = _MARK.search(line, at)
            self.add(number, line[at : match.start() if match else None])
            if match is None:
                break
            mark, at, before = match[0], match.end(), line[max(match.start() - 80, 0) : match.start()]
            if hidden := self.hidden.match(line, match.start()):
                at = hidden.end()
                if hidden["comment"]:
                    self.remark, joins = line[at:].strip(), self.joined and not before
                    break
                self.unclosed += [(hidden[0], number)] * bool(hidden["block"])
                if mark in "\"'`":
                    self.add(number, f'"{self.word(hidden[0][1:-1])}"')
                if self.dialect in PYTHONS and before[-2:].lower().rstrip("r").endswith("f"):
                    self.add(number, "".join(f"+str({code})" for code in re.findall(r"\{([^{}]+)\}", hidden[0])))
            elif mark == "..." and self.dialect in (MATLAB, UNKNOWN) and self.continues(before, line[at:]):
                self.add(number, " ")
                joins = True
                break
            elif not self.stack and (mark == ";" or self.is_block(mark)):
                yield from self.finish() if mark == "}" else ()
                self.add(number, mark.strip(";"))
                yield from self.finish()
            else:
                self.add(number, mark)
                yield from self.bracket(number, mark, line[at : at + 80].lstrip())
        self.joined = joins

    def skipped(self, line: str, at: int) -> int:
        """Return the place after the next end, or further start, of the open comment or string."""
        mark = self.unclosed[-1][0]
        end = re.compile(_ENDS.get(mark, rf"(?<!\\)(?:\\\\)*{mark}")).search(line, at)
        self.remark = line[at : end.start() if end else None].strip()
        if end:
            self.unclosed[-1:] = self.unclosed[-1:] * (2 if end.lastindex else 0)
        return end.end() if end else len(line)

    def is_block(self, mark: str) -> bool:
        if mark not in "{}" or self.dialect not in (R, FOREIGN):
            return False
        return mark == "}" or self.dialect == R or not re.search(r"=(?![=>])[^)]*$|^\s*$", "".join(self.parts))

    def continues(self, before: str, after: str) -> bool:
        """Tell MATLAB's continuation from the dots in numpy's elided printout, whose lists are nested."""
        nested = sum(bracket == "[" for bracket, _, _ in self.stack) > 1
        return bool(before.strip()) and not after.rstrip().endswith("]") and not (nested and after.strip())

    def bracket(self, number: int, mark: str, after: str) -> Iterator[Statement]:
        if mark in CLOSERS:
            check_depth(len(self.stack) + 1, number, "lists")
            self.stack.append((mark, number, len(self.parts)))
            self.commas = 0
        elif mark == ";" and len(self.parts) - self.stack[-1][2] == 2:
            check_order(len(split_spaces(self.parts[-2].partition("\n")[0].replace(",", " "))), self.budget.max_order)
        elif mark in CLOSERS.values() and (self.stack or mark != ")"):
            if not self.stack or CLOSERS[self.stack[-1][0]] != mark:
                raise LineError(number, f"{mark!r} closes no list")
            opened = self.stack.pop()[2]
            if mark != ")" and self.stack and self.stack[-1][0] != "(" and len(self.parts) - opened <= 2:
                check_order(self.parts[opened].rstrip(", ").count(",") + 1, self.budget.max_order)
            if self.size > STREAMED and after.startswith(",") and len(self.stack) <= 2:
                yield from self.stream(opened)

    def stream(self, opened: int) -> Iterator[Statement]:
        """Give away the items so far, if the last one is a whole matrix in a list that stands alone."""
        head = _LIST_OF_MATRICES.match("".join(self.parts[:12])[:400])
        if head is None or len(self.stack) != (2 if head[1] else 1):
            return
        item = "".join(self.parts[opened:])
        printed = "".join(self.parts[max(opened - 4, 0) : opened]).replace(" ", "").rstrip("[\n").endswith("]")
        if printed or re.search(r"[\]}]\s*,\s*[\[{]|;", item) or (item.endswith(")") and "[" in item):
            yield self.head._replace(text="".join(self.parts) + CLOSERS[head[4]] + ")" * bool(head[1]))
            # The comma that follows needs something before it.
            self.parts = [head[0].strip().replace("\n", " "), head[4] + CLOSERS[head[4]]]
            self.size, self.head = 0, self.head._replace(line=self.last, follows=True)


def is_row(line: str) -> bool:
    """Say whether a line looks like a printed row: it starts with a number, or with one of R's labels such as [1,]."""
    return not re.match(r"\(\s*\([^()]*,", line) and bool(
        re.match(r"\[?\s*[-+(]*(?:\d|\.\d)[^=\[{]*$|\[,?\d+,?\]", line)
    )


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
