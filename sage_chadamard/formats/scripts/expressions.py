"""One grammar for the expressions of every language that is read. Nothing is executed: a name is looked up in a table.

Every character of an expression is used, or is the cause of ``Unreadable``.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ...support.arguments import MAX_ORDER, check_order
from .. import scalars
from ..brackets import CLOSERS, MAX_DEPTH, closing, holds_matrix, masked
from ..records import Budget, Options
from ..scalars import Scalar
from . import literals, values, vocabulary
from .dialects import ALGEBRA, FOREIGN, JULIA, LATEX, MATHEMATICA, MATLAB, PYTHON, PYTHONS, SAGE, TEXT, UNKNOWN, R
from .values import Items, Ring, Unknown, Unreadable, Value, is_scalar
from .vocabulary import ATTRIBUTES, FUNCTIONS, RINGS, combined

MAX_ENTRY = 2000
NAME = re.compile(r"[A-Za-z_]\w*")

_NUMBER = re.compile(
    r"(\d+(?:\.(?![*/^'])\d*)?|\.\d+)(\??(?:`+[\d.]*)?(?:(?:[eEdD]|\*\^)([-+]?\d+))?)(?:p\d+|[LfF]\b|_?[fiu](?:8|16|32|64)\b)?"
)
_MODULE = re.compile(r"(?:np|numpy|cmath|math|sp|sympy|torch|jnp|ComplexHadamardMatrix)\.|LinearAlgebra(?:\.|:-)")
_NAMED_CHARACTER = {"Pi": "Pi", "ImaginaryI": "I", "ImaginaryJ": "I", "ExponentialE": "E", "InvisibleTimes": ""}
_NAMED_CHARACTER |= {"Transpose": ".'", "ConjugateTranspose": "'", "HermitianConjugate": "'", "Conjugate": "'.'"}
_OPTION = re.compile(r'([.A-Za-z_]\w*)\s*(?::=|=(?!=))|("[^"]*"|\w+)\s*(?::|->|=>)')
_MEMBER = re.compile(r"\.([A-Za-z_]\w*|[01]\b)")
_MAY_HOLD_LISTS = re.compile(r"[,{]|(?<!Exp)(?<!Sqrt)(?<!Cos)(?<!Sin)(?<!\\)\[")
_LAMBDA = re.compile(r"(?:lambda +(\w+) *:|(?:@|function *)\((\w+)\)|(\w+) *->)(.*)", re.S)
_COMPREHENSION = re.compile(r"(.+?)(?:\sfor|:)\s*(\w+)\s+in\s+([^|]+)", re.S)
CONSTANTS = dict.fromkeys(("i", "j", "im"), scalars.IMAGINARY) | {"pi": scalars.PI, "e": scalars.EULER}
_OF_FIELDS = {"e", "zeta", "rootofunity", "cf", "cyclotomicfield", "universalcyclotomicfield", "quadraticfield"}
_INDEX_BASES = {PYTHON: 0, SAGE: 0, ALGEBRA: 1, MATHEMATICA: 1, JULIA: 1}


@dataclass
class Scope:
    """The language and the known names that an expression is evaluated in, and notes on what the evaluation did.

    ``used`` gathers the lists that were looked up, and ``skipped`` the entries and fields that were not understood.
    ``absorbed`` says that a list became exponents, a term or a factor, and ``multiplied`` that it was a factor.
    Values carry no type, so ``seen`` notes those in the script whose arithmetic is not that of complex numbers.
    """

    dialect: str = TEXT
    names: dict[str, Any] = field(default_factory=dict)
    budget: Budget = field(default_factory=lambda: Budget(MAX_ORDER))
    used: set[str] = field(default_factory=set)
    skipped: list[str] = field(default_factory=list)
    absorbed: bool = False
    multiplied: bool = False
    newest: Any = None
    seen: set[str] = field(default_factory=set)

    def fresh(self, value: Any) -> Any:
        """Note that a value shares no part with any that has a name."""
        self.newest = value
        return value

    def check_root(self, base: Any, text: str) -> None:
        """Sage and Magma give any root that lies in the number field, and not the principal one."""
        is_plain = text.isdigit() or (scalars.as_rational(base) is not None and "coercion" not in self.seen)
        if self.dialect in (SAGE, ALGEBRA) and "field" in self.seen and not is_plain:
            raise Unreadable("a root of an element of a number field may have either sign")

    def check_integers(self, value: Any) -> None:
        may_be = "integers" in self.seen and isinstance(value, Items)
        if may_be and None not in map(scalars.as_rational, values.entries(value, self.entrywise)):
            raise Unreadable("arithmetic on this type of integers may round or wrap round")

    def entrywise(self, function: Callable[[Scalar], Any], value: Any) -> Any:
        def apply(x: Any) -> Any:
            if isinstance(x, Unknown):
                raise Unreadable(x.cause)
            return function(entry(x, Scope(self.dialect)) if isinstance(x, str) else x)

        return values.mapped(apply, value)


def scope_of(dialect: str, options: Options) -> Scope:
    """Return the scope that a file starts with, which has only the user's constants."""
    return Scope(dialect, dict(options.constants), Budget(options.max_order))


def evaluated(text: str, scope: Scope, line: int = 0, depth: int = 0, nested: bool = False) -> Value:
    """Return the value of an expression that starts on this line, or raise ``Unreadable``.

    ``depth`` counts the expressions round it, and ``nested`` says that it stands inside a list.
    """
    if "\\[" in text:
        text = re.sub(r"\\\[(\w+)\]", lambda match: f" {_NAMED_CHARACTER.get(match[1], match[1])} ", text)
    try:
        return _Parser(text, scope, line, depth, nested).whole()
    except (ArithmeticError, ValueError) as error:
        if type(error).__module__ != "builtins":
            raise
        raise Unreadable(f"cannot read {text!r:.60} as a number") from None


def entry(text: str, scope: Scope) -> Scalar:
    """Return the number that one entry stands for, or raise ``Unreadable``. It may be a bare sign, or a pair (x, y)."""
    if len(text) > MAX_ENTRY:
        raise Unreadable(f"an entry is longer than the limit of {MAX_ENTRY} characters")
    if text in ("-", "+"):
        return scalars.MINUS_ONE if text == "-" else scalars.ONE
    try:
        value: Any = evaluated(text, scope)
    except Unreadable as error:
        cause = "" if str(error).startswith("cannot read") else f": {error}"
        raise Unreadable(f"cannot read {text!r:.60} as a number{cause}") from None
    if isinstance(value, Items) and value.kind == "tuple" and len(value) == 2:
        return _of_parts(value, scope)
    if not is_scalar(value):
        raise Unreadable(f"cannot read {text!r:.60} as a number")
    return value


def _of_parts(pair: Items, scope: Scope) -> Any:
    if not values.is_vector(pair):
        raise Unreadable("the parts of a complex number are lists")
    return combined(scope, lambda x, y: complex(x) + 1j * complex(y), *pair)


def resolved(text: str, scope: Scope) -> Any:
    """Return the value of an entry that uses a defined name, and any other entry as it is."""
    if not scope.names or not any(name in scope.names for name in re.findall(r"[A-Za-z_]\w*", text)):
        return text
    try:
        return entry(text, scope)
    except Unreadable as error:
        scope.skipped.append(text)
        return Unknown(str(error))


class Call:
    """A call whose arguments are evaluated only when asked for, since many are types that need no value."""

    def __init__(self, parser: _Parser, name: str, text: str, line: int, first: list[Any]) -> None:
        self.name, self.line, self.dialect, self.entrywise = name, line, parser.scope.dialect, parser.scope.entrywise
        self.scope, self.fresh, self.is_method = parser.scope, parser.scope.fresh, bool(first)
        self._parser, self._values = parser, dict(enumerate(first))
        self._texts: list[tuple[str, int]] = [("", line)] * len(first)
        self._numbers: dict[str, Scalar] = {}
        self._options: dict[str, tuple[str, int]] = {}
        for part, at in literals.pieces(text, masked(text), ",", line):
            part = re.sub(r"^data *=", "", part) if len(self._texts) == 0 and name == "matrix" else part
            if not _LAMBDA.match(part) and (match := _OPTION.match(part)):
                key, value = (match[1] or match[2]).strip('"'), part[match.end() :]
                if self._options.setdefault(key, (value, at))[0] != value:
                    raise Unreadable(f"two keys are read as {key!r:.40}, so one value would be lost")
            elif part:
                self._texts.append((part, at))
        self.count, self.options = len(self._texts), {key: text.strip() for key, (text, _) in self._options.items()}

    def expect(self, condition: object) -> None:
        if not condition:
            raise Unreadable(f"{self.name!r} is not understood with these arguments")

    def arguments(self) -> list[Any]:
        return list(map(self.argument, range(self.count)))

    def argument(self, k: int) -> Any:
        self.expect(k < self.count)
        if k not in self._values:
            self._values[k] = self._numbers.get(self.text(k)) or self._parser.inner(*self._texts[k])
            if is_scalar(self._values[k]):
                self._numbers[self.text(k)] = self._values[k]
        return self._values[k]

    def text(self, k: int) -> str:
        return self._texts[k][0] if k < self.count else ""

    def mapped(self, function: int, over: int, count: int = 2) -> Value:
        text = re.sub(r"^([^&]*)&$", lambda match: "slot -> " + match[1].replace("#", " slot "), self.text(function))
        self.expect(self.count == count and not self.options and _LAMBDA.match(text))
        *names, body = _LAMBDA.findall(text)[0]
        return self._parser.mapped("".join(names), body, self.argument(over), is_deep=self.name != "List")

    def option(self, name: str) -> Value:
        return self._parser.inner(*self._options[name])

    def fields(self, wanted: Callable[[str], bool] = bool) -> values.Fields:
        self.expect(self.options.keys().isdisjoint(map(str, range(self.count))))
        found = {}
        for key in filter(wanted, self._options):
            try:
                found[key] = self.option(key)
            except Unreadable:
                if holds_matrix(self._options[key][0]):
                    raise
                self.scope.skipped.append(self._options[key][0])
        return found | {str(k): self.argument(k) for k in range(self.count)}


class _Parser:
    def __init__(self, text: str, scope: Scope, line: int, depth: int, nested: bool) -> None:
        self.text, self.scope, self.line, self.depth, self.nested = text, scope, line, depth, nested
        self.at, self.dialect = 0, scope.dialect

    def inner(self, text: str, line: int, nested: bool = False) -> Value:
        return evaluated(text, self.scope, line, self.depth + 1, nested)

    def mapped(self, name: str, body: str, over: Any, is_deep: bool = False) -> Value:
        """Return the value of ``body`` with the name standing for each item, or if deep for each entry."""
        scope = self.scope
        if not isinstance(over, Items):
            raise Unreadable(f"{name!r} runs over something that is not a list")
        names, was_used = scope.names, name in scope.used

        def value_at(item: Any) -> Any:
            scope.budget.spend(1024 + 16 * len(body))
            scope.names = {x: names[x] for x in NAME.findall(body) if x in names} | {name: item}
            return self.inner(body, self.line)

        try:
            by_entry = is_deep or values.is_vector(over)
            result = scope.entrywise(value_at, over) if by_entry else over.like(map(value_at, over))
        finally:
            scope.names, scope.absorbed = names, True
            scope.used -= set() if was_used else {name}
        return result if is_deep else over.like(result, "list")

    def peek(self) -> str:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        return self.text[self.at : self.at + 1]

    def take(self, *wanted: str) -> str | None:
        self.peek()
        found = next((word for word in wanted if self.text.startswith(word, self.at)), None)
        self.at += len(found or "")
        return found

    def stuck(self) -> Unreadable:
        rest = " ".join(self.text[self.at : self.at + 80].split())
        return Unreadable(f"{rest!r:.40} is not understood" if rest else "the expression ends too soon")

    def bracketed(self) -> tuple[str, int]:
        """Take the brackets that open here, and return their inside and its line."""
        if (end := closing(self.text, self.at)) < 0:
            raise Unreadable(f"{self.text[self.at : self.at + 20]!r} is never closed")
        start, self.at = self.at, end + 1
        return self.text[start + 1 : end], self.line + self.text.count("\n", 0, start)

    def whole(self) -> Value:
        value = self.sum()
        while self.take("//", "|>", "%>%"):
            value = self.piped(value)
        if self.peek():
            raise self.stuck()
        return value

    def piped(self, value: Any) -> Any:
        self.peek()
        if not (match := NAME.match(self.text, self.at)):
            raise self.stuck()
        self.at = match.end()
        self.take("()")
        return self.postfixed(self.call(match[0], "", self.line, [value]))

    def sum(self) -> Any:
        value = self.product()
        while sign := self.take("+", "-", ".+", ".-"):
            term = self.product()
            if isinstance(value, Items) and isinstance(term, Items):
                if "list" in (value.kind, term.kind) and self.dialect in (*PYTHONS, UNKNOWN):
                    raise Unreadable(f"{sign!r} between lists may join them")
            elif any(isinstance(x, Items) and x.kind == "matrix" for x in (value, term)):
                raise Unreadable(f"{sign!r} between a matrix and a number may add to the diagonal alone")
            self.scope.absorbed = True
            value = combined(self.scope, scalars.add, value, self.negated(term) if "-" in sign else term)
        return value

    def negated(self, value: Any) -> Any:
        self.scope.check_integers(value)
        return self.scope.fresh(self.scope.entrywise(scalars.negate, value))

    def product(self) -> Any:
        value, divided = self.factor(), False
        while (character := self.peek()) and not self.text.startswith(("//", "/.", "/@", "%>%"), self.at):
            operator = self.take(".*", "./", "*", "/", "%*%", "%x%", "@", *["."] * (self.dialect == MATHEMATICA))
            if operator is None and not self.is_juxtaposed(character):
                break
            if operator is None and divided and self.dialect != MATHEMATICA:
                raise Unreadable("a product with no sign after '/' may be above or below the line; add brackets")
            start, factor = self.at, self.factor()
            divided = operator in ("/", "./")
            is_typed = divided and self.dialect == TEXT and "*" not in self.text
            if is_typed and re.fullmatch(r"\s*[\d.]+i", self.text[start : self.at]):
                raise Unreadable("the i after '/' may be above or below the line; add brackets")
            value = self.multiplied(value, operator or "*", factor)
        return value

    def factor(self) -> Any:
        """In R these bind tighter than '*' and '/'."""
        value = self.signed()
        while self.dialect == R and (operator := self.take("%*%", "%x%", "|>", "%>%")):
            value = self.piped(value) if ">" in operator else self.multiplied(value, operator, self.signed())
        return value

    def multiplied(self, left: Any, operator: str, right: Any) -> Any:
        kinds, dialect = {x.kind for x in (left, right) if isinstance(x, Items)}, self.dialect
        are_lists = isinstance(left, Items) and isinstance(right, Items)
        is_entrywise = operator in (".*", "./") or dialect in (R, MATHEMATICA)
        is_entrywise |= dialect in PYTHONS and "array" in kinds and "matrix" not in kinds
        may_repeat = dialect in PYTHONS and kinds & {"list", "tuple"} and operator == "*" and not is_entrywise
        if may_repeat and (are_lists or scalars.as_rational(left) or scalars.as_rational(right)):
            raise Unreadable("'*' repeats a list in this language")
        if operator in ("%*%", "%x%", "@", "."):
            return self.call("kron" if operator == "%x%" else "dot", "", self.line, [left, right])
        if isinstance(right, Items) and not is_entrywise and (are_lists or operator == "/"):
            if operator == "/" or dialect in (UNKNOWN, TEXT) or (dialect in PYTHONS and kinds != {"matrix"}):
                raise Unreadable(f"{operator!r} by a matrix is not understood")
            return self.call("dot", "", self.line, [left, right])
        for x, y in ((left, right), (right, left)):
            if scalars.as_rational(y) and ("/" not in operator or dialect == MATLAB):
                self.scope.check_integers(x)
        if dialect == FOREIGN and "/" in operator and isinstance(left, scalars.Sum):
            raise Unreadable("'/' may round in this language")
        return combined(self.scope, scalars.divide if "/" in operator else scalars.multiply, left, right)

    def is_juxtaposed(self, character: str) -> bool:
        """Say whether a factor follows with no sign. Only Mathematica and LaTeX allow more than "2 pi" or "2(x)"."""
        if self.dialect in (MATHEMATICA, LATEX):
            return character.isalnum() or character in "({"
        last = self.text[max(self.at - 80, 0) : self.at].rstrip()[-1:]
        if self.dialect not in (TEXT, UNKNOWN, JULIA):
            return character.isalpha() and last.isdigit()
        return (character.isalpha() or character == "(") and last not in ("]", "}")

    def signed(self) -> Any:
        self.depth += 1
        if self.depth > 3 * MAX_DEPTH:
            raise Unreadable(f"an entry is nested deeper than the limit of {MAX_DEPTH}")
        if sign := self.take("+", "-"):
            value = self.signed() if sign == "+" else self.negated(self.signed())
        else:
            value = self.power()
        self.depth -= 1
        return value

    def power(self) -> Any:
        value = self.postfixed(self.atom())
        while operator := self.take("**", ".^", "^"):
            if mark := self.take("%T", "%H", *["+"] * (isinstance(value, Items) and self.dialect == ALGEBRA)):
                value = self.call("h_" if mark == "%H" else "transpose", "", self.line, [value])
                continue
            if operator == "**" or self.dialect in (*PYTHONS, MATHEMATICA, R, JULIA):
                exponent = self.signed()
            else:
                # MATLAB takes powers from the left, and the rest do not say.
                negative = self.take("+", "-") == "-"
                exponent = self.atom() if self.dialect == MATLAB else self.postfixed(self.atom())
                exponent = self.negated(exponent) if negative else exponent
                if self.dialect != MATLAB and self.take("^"):
                    raise Unreadable("a power of a power needs brackets")
            is_whole = isinstance(value, Items) or scalars.as_rational(value) is not None
            if operator == "^" and (self.dialect == FOREIGN or (self.dialect == PYTHON and is_whole)):
                raise Unreadable("'^' is no power in this language; for Sage give format= (--format sage)")
            for operand in (value, exponent):
                if isinstance(operand, Items) and operator != ".^" and not self.raises_entries(operand):
                    raise Unreadable(f"{operator!r} on a matrix does not act on each entry in this language")
            if (scalars.as_rational(exponent) or 0) % 1:
                self.scope.check_root(value, "")
            self.scope.absorbed |= isinstance(exponent, Items)
            value = self.postfixed(combined(self.scope, scalars.power, value, exponent))
        return value

    def raises_entries(self, operand: Items) -> bool:
        return self.dialect in (MATHEMATICA, R) or (self.dialect in PYTHONS and operand.kind == "array")

    def postfixed(self, value: Any) -> Any:
        while True:
            before, character = self.at, self.peek()
            if self.dialect != TEXT and (mark := self.take(".'", "'")):
                value = self.call("transpose" if mark == ".'" else "h_", "", self.line, [value])
            elif self.dialect != MATHEMATICA and (match := _MEMBER.match(self.text, self.at)):
                self.at = match.end()
                value = self.member(value, match[1])
            elif character == "!" and isinstance(value, Ring):
                self.at += 1
                value = vocabulary.coerced(value, self.signed(), self.scope.seen)
            elif character == "(" and isinstance(value, Ring):
                value = vocabulary.coerced(value, self.inner(*self.bracketed()), self.scope.seen)
            elif character == "[" and isinstance(value, (Items, dict)):
                value = self.indexed(value, self.bracketed()[0])
            else:
                self.at = before
                return value

    def member(self, value: Any, name: str) -> Any:
        if self.text.startswith("(", self.at):
            return self.call(name, *self.bracketed(), [value])
        if isinstance(value, dict) and name in value:
            return value[name]
        if name not in ATTRIBUTES:
            raise Unreadable(f"'.{name}' is not understood")
        return self.call(ATTRIBUTES[name], "", self.line, [value])

    def indexed(self, value: Items | values.Fields, text: str) -> Any:
        if isinstance(value, dict) and text.strip()[:1] == '"' and text.strip().strip('"') in value:
            return value[text.strip().strip('"')]
        index = text[1:-1] if self.dialect == MATHEMATICA and text[:1] + text[-1:] == "[]" else text
        base = 1 if self.dialect == R and getattr(value, "kind", "") == "tuple" else _INDEX_BASES.get(self.dialect)
        if isinstance(value, Items) and base is not None and re.fullmatch(r"\s*-?\d{1,9}\s*", index):
            k = int(index) - base if int(index) >= 0 else int(index) + len(value) * (self.dialect != JULIA)
            if 0 <= k < len(value):
                return value[k] if isinstance(value[k], (Items, dict)) else self.scope.entrywise(lambda x: x, value[k])
        cause = ", as the language is unknown" if base is None else ""
        raise Unreadable(f"the index {f'[{text}]'!r:.40} is not understood{cause}")

    def atom(self) -> Any:
        character = self.peek()
        if character in CLOSERS:
            return self.listed(character)
        if match := _NUMBER.match(self.text, self.at):
            return self.number(match)
        if module := _MODULE.match(self.text, self.at):
            self.at = module.end()
            if module[0][:-1] in self.scope.names:
                raise Unreadable(f"{module[0][:-1]!r} is not known to be the usual module")
        if not (match := NAME.match(self.text, self.at)):
            raise self.stuck()
        self.at = match.end()
        value = self.named(match[0], module is not None)
        # numpy makes an array of Sage's matrix and keeps its own, and '*' differs between them.
        by_numpy = module and module[0] in ("np.", "numpy.") and match[0] != "matrix"
        return value.like(value, "either") if by_numpy and getattr(value, "kind", "") == "matrix" else value

    def number(self, match: re.Match[str]) -> Scalar:
        self.at = match.end()
        exact = match[1].isdigit() and not match[2]
        value = scalars.rational(Fraction(int(match[1]))) if exact else complex(float(f"{match[1]}e{match[3] or 0}"))
        units = {MATHEMATICA: "", LATEX: "", MATLAB: "[ijIJ]"}.get(self.dialect, "im|[ijJ]")
        unit = re.compile(rf"(?:{units})(?!\w)").match(self.text, self.at) if units else None
        # In Julia this is a product, and a power binds tighter.
        if unit and (unit[0] != "im" or not self.text.startswith("^", unit.end())):
            self.at = unit.end()
            return scalars.multiply(value, scalars.IMAGINARY)
        return value

    def named(self, name: str, in_module: bool) -> Any:
        names = {} if in_module else self.scope.names
        follows = self.text[self.at : self.at + 2]
        is_call = follows[:1] == "(" or follows == ".(" or (self.dialect == MATHEMATICA and follows[:1] == "[")
        value = names.get(name)
        # R looks past a value for a function of its name, and E(3) is GAP's whatever else is called E.
        is_other = is_call and (self.dialect == R or (name == "E" and self.dialect != MATLAB))
        if isinstance(value, Unknown):
            raise Unreadable(f"{name!r} is not known, since {value.cause}")
        if value is not None and (isinstance(value, dict) or not is_other):
            slot = re.compile(r"\[+\d+\]+|\{\d+\}|\([:,\s]*\d*\)").match(self.text, self.at)
            if isinstance(value, dict) and slot and slot[0].replace(" ", "") in value:
                value, self.at = value[slot[0].replace(" ", "")], slot.end()
            elif is_call and not isinstance(value, Ring) and self.dialect not in (LATEX, TEXT):
                raise Unreadable(f"the index after {name!r} is not understood")
            if values.weigh(value, self.scope.budget):
                self.scope.used.add(name)
            return value
        lower = name.lower()
        if lower in FUNCTIONS and (is_call or lower not in CONSTANTS):
            if self.take("@") and self.dialect == MATHEMATICA:
                return self.call(name, "", self.line, [self.postfixed(self.atom())])
            dot = self.take(".(") and "."
            self.at -= bool(dot)
            if self.peek() == "(" or (self.peek() == "[" and name[0].isupper()):
                return self.call(name + (dot or ""), *self.bracketed(), [])
        if name in ("rec", "dict", "struct") and follows[:1] == "(":
            call = Call(self, name, *self.bracketed(), [])
            is_export = {"name", "group", "proved"} <= set(call.options)
            return call.fields(lambda key: not is_export or key in ("matrix", "phases"))
        if lower in CONSTANTS and not (is_call and self.dialect not in (LATEX, MATHEMATICA)):
            self.take("()")
            return CONSTANTS[lower]
        # Magma's takes a field, and anything else in the brackets would be a factor.
        if name == "Pi" and re.compile(r"\(\s*(?:[A-Za-z]\w*(?:\([\w ()]*\))?)?\s*\)").match(self.text, self.at):
            self.bracketed()
            return scalars.PI
        if order := re.fullmatch(r"zeta_?(\d{1,30})", lower):
            return scalars.primitive_root(scalars.rational(int(order[1])))
        if name in RINGS or (follows.strip()[:1] == "!" and self.dialect in (ALGEBRA, UNKNOWN)):
            return Ring()
        if is_call and self.dialect != LATEX:
            raise Unreadable(f"the function {name!r:.40} is not known")
        if self.dialect != LATEX and re.match(r"\.[A-Za-z]| +[A-Za-z]", self.text[self.at : self.at + 4]):
            raise Unreadable(f"{name!r:.40} is not understood")
        advice = f"if it is a number, give it with constants= (--constant {name:.40}=VALUE)"
        raise Unreadable(f"{name!r:.40} is not defined; {advice}")

    def call(self, name: str, text: str, line: int, first: list[Any]) -> Value:
        lower = name.lower().removesuffix(".")
        if lower not in FUNCTIONS:
            raise Unreadable(f"the function {name!r:.40} is not known")
        if lower in _OF_FIELDS:
            self.scope.seen.add("field")
        return FUNCTIONS[lower](Call(self, name, text, line, first))

    def listed(self, bracket: str) -> Any:
        text, line = self.bracketed()
        outline = masked(text)
        if bracket == "(" and "," not in outline:
            return self.inner(text, line, self.nested)
        if bracket == "[" and " in " in outline and "," not in outline and (match := _COMPREHENSION.fullmatch(outline)):
            over = self.inner(text[match.start(3) :], line)
            return self.mapped(match[2], text[: match.end(1)], over)
        if bracket == "{" and self.dialect in PYTHONS and text.strip() and not _OPTION.match(text.lstrip()):
            raise Unreadable("a set has no order")
        if bracket == "{" and (not text.strip() or _OPTION.match(text.lstrip())):
            return Call(self, "a dictionary", text, line, []).fields()
        known: dict[str, Any] = {}

        def cell(part: str, at: int) -> Any:
            if part in known:
                return known[part]
            if not _MAY_HOLD_LISTS.search(part) and not (self.scope.names and self.names_list(part)):
                return known.setdefault(part, resolved(part, self.scope))
            try:
                return self.inner(part, at, nested=True)
            except Unreadable as error:
                if part.startswith(tuple(CLOSERS)) and part[0] != "(" or holds_matrix(part) or self.names_list(part):
                    raise
                self.scope.skipped.append(part)
                return Unknown(f"cannot read {part!r:.60} as a number: {error}")

        items = literals.parsed_list(text, bracket, line, self.dialect, self.nested, cell)
        if bracket == "(":
            items.kind = "tuple"
        if values.has_pairs(items):
            return items.like(row.like(_of_parts(pair, self.scope) for pair in row) for row in items)
        if values.is_table(items):
            check_order(min(len(items), max(map(len, items))), self.scope.budget.max_order)
        return items

    def names_list(self, text: str) -> bool:
        return any(isinstance(self.scope.names.get(name), (Items, dict, Ring)) for name in NAME.findall(text))
