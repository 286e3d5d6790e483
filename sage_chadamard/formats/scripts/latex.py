"""Matrices in LaTeX. Each formula is put into the grammar of ``expressions``, with all that stands round its matrix."""

from __future__ import annotations

import math
import re
from collections import ChainMap
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ...support.arguments import check_order
from .. import scalars
from ..brackets import MAX_DEPTH, closing, split_cells
from ..records import ORDER_ONE, Budget, LineError, Options, Record
from ..text import Lines
from . import dialects, values
from .expressions import MAX_ENTRY, NAME, Scope, evaluated, resolved, scope_of
from .values import Items, Unknown, Unreadable, table_record

ENVIRONMENT = re.compile(r"\\begin\s*\{((?:[pbBvV]?(?:small)?matrix|array)\*?)\}")

# A matrix with the definitions of its letters below it, as this package writes one.
_STACKED = re.compile(
    r"\\begin\{array\}\{l\}((?:(?!\\begin|\\end).){0,200}\\begin\{array\}(?:(?!\\begin|\\end).)*\\end\{array\}"
    r"\\right\)\s*\\\\\s*(?:\S+ \\approx|\\zeta_\S+ =|\\text)(?:(?!\\begin|\\end).)*)\\end\{array\}",
    re.DOTALL,
)
_ROUNDED_PHASE = re.compile(r"\\approx e\^\{2 \\pi i \\cdot \d\.(\d+)\}")
_DIGITS_OF_DOUBLES = 15

_TOKEN = re.compile(r"@\d+@|\\[A-Za-z]+|\\.|\d+(?:\.\d*)?\??(?:e[-+]\d+)?|\.\d+|\S", re.S)
_SPACING = re.compile(
    r"\\(?:left|right|[bB]igg?[lr]?)\b\.?|\\(?:displaystyle|textstyle|scriptstyle|hline|nonumber|notag)\b"
    r"|\\[,;:! ]|~|\\(?:[hv]?phantom|label|tag|cline|hspace)\*?\{[^{}]*\}"
)
_FORMULA_END = re.compile(
    r"\$|\\[\[\]()]|\\(?:begin|end)\s*\{(?:equation|align|gather|eqnarray|displaymath|multline|math|document"
    r"|split)\w*\*?\}"
)
_PART_END = re.compile(
    r"\\\\|\{(?:\s|\\q?quad)*\\(?:rm|it)\s+(?:where|with|and)\b[^{}]*\}"
    r"|\\q?quad\b|\\(?:text|mbox|textrm)\s*\{(?:[^{}]*\w\w +\w[^{}]*|\W*(?:and|or|where|with|for|if|then"
    r"|so|let)\W*)\}|[;]|(?<!\d)\.(?!\d)|\.\s*$"
)
_SPACED_OPERATOR = re.compile(r"(?:\\q?quad\s*){1,9}(\\(?:cdot|o?times|circ|odot)\b|[*=])(?:\s*\\q?quad)*")
_RELATION = re.compile(
    r"\\(?:stackrel|overset)\s*\{(?:[^{}]|\{[^{}]*\})*\}\s*\{?=\}?|:?=:?"
    r"|\\(?:(?:triangl|dot|def|sim|[cC]olon)eqq?|eqq?colon|eqdef|equiv|sim|approx|gets|leftarrow)\b"
)
_MACRO = re.compile(r"\\(?:(?:re)?newcommand\*?\s*\{?|def\s*)(\\[A-Za-z]+)\}?\s*(?=\{)")
_SYMBOL = re.compile(r"\s*\\?[A-Za-z]+(?:_\{?\w+\}?)?\s*")
_FONTS = {"\\mathrm", "\\mathbf", "\\mathit", "\\mathsf", "\\text", "\\operatorname", "\\boldsymbol", "\\bm", "\\mbox"}
_WORDS = {"\\cdot": "*", "\\times": "*", "\\imath": "i", "\\bullet": "0", "\\rm": ""}
_WORDS |= {"\\{": "(", "\\}": ")", "[": "(", "]": ")"}
_MARKS = {"T": ".'", "t": ".'", "top": ".'", "intercal": ".'", "dagger": "'", "H": "'"}


class _Formula:
    """Turns TeX's tokens into plain text with explicit brackets."""

    def __init__(self, source: str) -> None:
        self.tokens = _TOKEN.findall(source)[::-1]
        self.depth = 0

    def rest(self, closer: str | None = None) -> str:
        parts: list[str] = []
        while self.tokens and self.tokens[-1] != closer:
            if self.tokens[-1] == "^":
                self.tokens.pop()
                parts.append(self.exponent(self.argument(), parts))
            elif self.tokens[-1] == "_" and parts:
                self.tokens.pop()
                parts[-1] += "_" + re.sub(r"\W", "", self.argument())
            else:
                token = self.unit()
                is_call = token == "(" and parts[-1:] in (["exp"], ["EXP"], ["cos"], ["sin"], ["E"])
                parts[len(parts) - is_call :] = [parts[-1] + token if is_call else token]
        return " ".join(parts)

    def exponent(self, power: str, parts: list[str]) -> str:
        if power in ("*", "ast"):
            if parts and (parts[-1] == ")" or "matrix_" in parts[-1]):
                raise Unreadable("'^*' may be the conjugate or the adjoint")
            return "'"
        return _MARKS.get(power, f"^({power})")

    def argument(self) -> str:
        if not self.tokens:
            raise Unreadable("the formula ends too soon")
        if self.tokens[-1][0].isdigit() and len(self.tokens[-1]) > 1:
            digits = self.tokens.pop()
            self.tokens += [digits[1:], digits[0]]
        braced = self.tokens[-1] == "{"
        unit = self.unit()
        return unit[1:-1].strip() if braced else unit

    def unit(self) -> str:
        token = self.tokens.pop()
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise Unreadable(f"a formula is nested deeper than the limit of {MAX_DEPTH}")
        if token == "{":
            result = f"({self.rest('}')})"
            del self.tokens[-1:]
        elif token in ("\\frac", "\\tfrac", "\\dfrac"):
            result = f"(({self.argument()})/({self.argument()}))"
        elif token == "\\sqrt" and self.tokens[-1:] != ["["]:
            result = f"sqrt({self.argument()})"
        elif token in ("\\bar", "\\overline"):
            result = f"conj({self.argument()})"
        elif token in _FONTS:
            result = self.argument().replace(" ", "")
        elif token.endswith("dots"):
            raise Unreadable(f"the matrix is elided with '{token}', so entries are missing")
        else:
            result = re.sub(r"@(\d+)@", r"matrix_\1", _WORDS.get(token, token.lstrip("\\")))
        self.depth -= 1
        return result


def _plain(source: str) -> str:
    if re.fullmatch(r"[-+]?\d+(?:\.\d+)?|[-+]", source := source.strip()):
        return source
    return _Formula(re.sub(r"\?\s*\\times\s*10\^\{(-\d+)\}", r"e\1", source)).rest()


def _source(lines: Lines, budget: Budget) -> tuple[str, set[int]]:
    """Return the text without comments and with simple macros expanded, and the lines that announce order 1."""
    parts: list[str] = []
    macros: dict[str, str] = {}
    announced, size = set(), 0
    for number, line in lines:
        code, *remark = re.split(r"(?<!\\)%", line, maxsplit=1)
        parts += [""] * (number - 1 - len(parts)) + [code]
        announced |= {number} if remark and remark[0].strip() == ORDER_ONE else set()
        budget.admit(size := size + len(line), budget.characters, "the document has more characters")
    source = "\n".join(parts)
    for match in _MACRO.finditer(source):
        body = source[match.end() + 1 : closing(source[: match.end() + 200], match.end())]
        macros[match[1]] = body if len(body) < 200 and macros.get(match[1], body) == body else "\\ambiguous"
    budget.written = size

    def expanded(match: re.Match[str]) -> str:
        budget.spend(1024 + 1024 * macros.get(match[0], "").count("\\"))
        return f" {macros[match[0]].replace(chr(10), ' ')} " if match[0] in macros else match[0]

    for _ in range(3 if macros else 0):
        source = re.sub(r"\\[A-Za-z]+", expanded, source)
    return source, announced


def _lifted(source: str) -> tuple[str, list[tuple[str, str, int]]]:
    """Replace each matrix environment by @k@, and return also the name, the inside and the line of each."""
    parts: list[str] = []
    found: list[tuple[str, str, int]] = []
    done, line = 0, 1
    while match := ENVIRONMENT.search(source, done):
        line += source.count("\n", done, match.start())
        end = re.compile(rf"\\end\s*\{{{re.escape(match[1])}\}}").search(source, match.end())
        if end is None:
            raise LineError(line, f"{match[0]} is never closed")
        columns = r"\s*(?:\[\w\])?\s*\{(?:[^{}]|\{[^{}]*\})*\}" if match[1] == "array" else r"(?:\[\w\])?"
        inside = source[match.end() : end.start()]
        parts += [source[done : match.start()], f" @{len(found)}@ "]
        found.append((match[1], re.sub(f"^{columns}", lambda m: "\n" * m[0].count("\n"), inside), line))
        line += source.count("\n", match.start(), end.end())
        done = end.end()
    return "".join([*parts, source[done:]]), found


def _definitions(equations: list[list[str]], scope: Scope, indexed: set[tuple[str, str]]) -> dict[str, Any]:
    """``indexed`` has the symbols that the document uses with a number below, which ``\\zeta_n = ...`` defines."""
    found: dict[str, Any] = {}
    for sides in equations:
        if _SYMBOL.fullmatch(sides[-1]) and not _SYMBOL.fullmatch(sides[0]) and "pi" in sides[0]:
            sides = sides[::-1]
        if len(sides) < 2 or "@" in "".join(sides) or max(map(len, sides)) > MAX_ENTRY:
            continue
        try:
            head = _plain(sides[0])
        except Unreadable:
            continue
        cases: dict[str, dict[str, Any]] = {head: {}} if NAME.fullmatch(head) else {}
        if general := re.fullmatch(r"(\w+)_([A-Za-z])", head):
            cases = {f"{x}_{k}": {general[2]: scalars.rational(int(k))} for x, k in indexed if x == general[1]}
        for name, index in cases.items():
            value: Any = Unknown(f"its definition, {'='.join(sides).strip()!r:.60}, is not understood")
            for side in sides[:0:-1]:
                scope.budget.spend(4096)
                with suppress(Unreadable):
                    value = evaluated(_plain(side), Scope(scope.dialect, ChainMap(index, found, scope.names)))  # type: ignore[arg-type]
            # Papers write "i = 1, ..., n" of an index, and still mean the imaginary unit in a matrix.
            is_range = isinstance(value, Unknown) and not re.search(r"\\(?:pi|sqrt)", sides[1])
            if name not in ("i", "e", "j") or not (is_range or scalars.as_rational(value) is not None):
                found[name] = value if found.get(name, value) == value else Unknown("it is defined in several ways")
    return found


def _table(kind: str, inside: str, line: int, scope: Scope) -> Items:
    if "v" in kind.lower():
        raise Unreadable(f"{kind!r} is a determinant or a norm")
    if ENVIRONMENT.search(inside):
        raise Unreadable("a matrix inside a matrix is not understood")
    table = Items([], line, "array")
    known: dict[str, Any] = {}
    for row in re.split(r"\\\\(?:\[[^\]]*\])?|\\cr\b", inside):
        at, line = line + row.count("\n", 0, len(row) - len(row.lstrip())), line + row.count("\n")
        if cells := _SPACING.sub(" ", row).strip():
            check_order(cells.count("&") + 1, scope.budget.max_order)
            parts = [cell.strip() for cell in cells.split("&")]
            known |= {cell: resolved(_plain(cell), scope) for cell in set(parts) - set(known)}
            table.append(Items(map(known.get, parts), at))
    return table


def _equations(formula: str) -> list[list[str]]:
    """Return the sides of each equation."""
    formula = _SPACED_OPERATOR.sub(r" \1 ", _SPACING.sub(" ", formula))
    parts = (part for piece in _PART_END.split(formula) for part in split_cells(piece, ","))
    return [_RELATION.split(part.replace("&", " ")) for part in parts]


def latex_records(lines: Lines, options: Options) -> Iterator[Record]:
    """Yield the matrices of a document, each with the factors round it and the symbols that the document defines."""
    source, announced = _source(lines, Budget(options.max_order))
    source, environments = _lifted(_STACKED.sub(r"\1", source))
    texts = _FORMULA_END.split(re.sub(r"\\\\\[[^\]]*\]", r"\\\\", source))
    formulas = [_equations(text) for text in texts]
    # A table of phases defines the letters of its own matrix alone, and to so many decimals.
    decimals = [min(map(len, _ROUNDED_PHASE.findall(text)), default=0) * ("@" in text) for text in texts]
    given = scope_of(dialects.LATEX, options)
    indexed = set(re.findall(r"([A-Za-z]+)\s*_\s*\{?\s*(\d{1,9})", " ".join([source, *(x[1] for x in environments)])))
    equations = [sides for formula in formulas for sides in formula]
    shared = [sides for formula, digits in zip(formulas, decimals) if not digits for sides in formula]
    everywhere = _definitions(shared, given, indexed | {(x, k[0]) for x, k in indexed})
    # What the user gives settles a name that the document leaves in doubt.
    everywhere = {name: x for name, x in everywhere.items() if not (isinstance(x, Unknown) and name in given.names)}
    using: dict[str, list[tuple[list[str], str]]] = {}
    for sides in equations:
        for side in sides:
            for symbol in _used(side):
                using.setdefault(symbol, []).append((sides, side))
    count, spare = 0, []
    for formula, digits in zip(formulas, decimals):
        for sides in formula:
            for side in (side for side in sides if "@" in side):
                scope = Scope(dialects.LATEX, given.names | everywhere, given.budget)
                scope.names |= _definitions(formula, scope, indexed)
                symbols = re.findall(r"\\?[A-Za-z]+", sides[0])[-1:] if "@" not in sides[0] else []
                uses = (x for symbol in symbols for other, x in using.get(symbol, ()) if other is not sides)
                for record, is_thin in _records(side, environments, scope, uses):
                    if record.kind == "grid" and 0 < digits < _DIGITS_OF_DOUBLES:
                        # Each of the four entries that dephasing multiplies is off by half a digit, either way.
                        record = record._replace(payload=record.payload._replace(tolerance=4 * math.tau / 10**digits))
                    if is_thin and not {record.line - 1, record.line - 2} & announced:
                        spare.append(record)
                    else:
                        count += 1
                        yield record
    if not count and len(spare) == 1:
        yield spare[0]


def _used(side: str) -> set[str]:
    """Return the symbols of which a formula may make a power, or any other function."""
    tokens = re.findall(r"\\?[A-Za-z]+", re.sub(r"(?<![\\A-Za-z])([a-z]?)([A-Z])(?![a-z])", r"\1 \2 ", side))
    return set(tokens) if re.search(r"[\^(]|\\(?:exp|pi|frac)", side) else set()


def _records(
    side: str, environments: list[tuple[str, str, int]], scope: Scope, uses: Iterator[str]
) -> Iterator[tuple[Record, bool]]:
    """``uses`` has the other formulas that compute from this one's name, and so say what its exponents mean."""
    numbers = [int(k) for k in re.findall(r"@(\d{1,9})@", side) if int(k) < len(environments)]
    if not numbers:
        return
    line = environments[numbers[0]][2]
    # Words on a line of their own, above a formula with no delimiters, are a title.
    title, _, rest = side.partition("\n")
    while rest and not re.search(r"[\\@]", title) and (not title.strip() or re.search(r"[^\W\d]{3}", title)):
        side, (title, _, rest) = rest, rest.partition("\n")
    try:
        tables = {f"matrix_{k}": _table(*environments[k], scope) for k in numbers}
        if not any(len(table) > 1 and len(table[0]) > 1 for table in tables.values()):
            yield from ((table_record(table, dialects.LATEX), True) for table in tables.values() if table)
            return
        scope.names |= tables
        if len(side) > MAX_ENTRY:
            raise Unreadable(f"a formula is longer than the limit of {MAX_ENTRY} characters")
        for _, table, _ in values.tables(evaluated(_plain(side), scope, line)):
            record = table_record(table, dialects.LATEX)
            if values.has_several_moduli(table, scope.entrywise) and (use := next(uses, None)):
                cause = f"{use.strip()!r:.80} uses the matrix, which is read as written, and is not followed"
                record = record._replace(payload=record.payload._replace(warning=(line, cause)))
            yield record, False
    except Unreadable as error:
        cause = re.sub(r"matrix_\d+", "the matrix", str(error))
        yield Record("error", cause, line), False
