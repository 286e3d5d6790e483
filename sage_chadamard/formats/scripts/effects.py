"""What a statement that was not evaluated may do. The lists here are of what is harmless; the rest may do anything."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from ..brackets import groups, masked
from .dialects import ALGEBRA, COPYING, JULIA, MATHEMATICA, MATLAB, PYTHONS, R
from .vocabulary import FUNCTIONS

_MEASURES = re.compile(
    r"(?i:len|length|size|shape|numel|ndims?|dim|dimensions(?:mat)?|n(?:umberof|r)?(?:row|col|column)s?|dtype|type"
    r"|det|determinant(?:mat)?|permanent|(?:matrix_?)?rank(?:mat)?|norm|cond|tr|trace(?:mat)?|eig(?:vals|envalues)?"
    r"|charpoly|characteristic_?polynomial|min(?:imal_?)?poly(?:nomial)?|base_?ring|conductor|elementary_?divisors\w*"
    r"|identify|symmetries|canonical_key|fingerprint|haagerup\w*|all|any|forall|all_?close|all_equal|array_equal|identical"
    r"|max|maximum|min|minimum|parent)"
    r"|[iI]s[A-Z_]\w*|is(?:equal|close|real|instance|approx|hermitian|symmetric)|[A-Z]\w+Q|automorphisms|order|defect"
)
"""Functions whose value is no matrix."""
_INERT = re.compile(
    r"(?i:assert\w*|stopifnot|(?:f|s|p|pretty_?)?print\w*|disp|display|view(?:obj)?|show|(?:ascii|unicode)_art"
    r"|(?:mat2)?str|latex|cat|message|info|debug|warn(?:ing)?|error|logg(?:er|ing)|cout|puts|save\w*|dump|export"
    r"|tofile|to_(?:csv|excel)|(?:csv|dlm|f)?write\w*|appendto|create_dataset|(?:set_|make)immutable|setflags"
    r"|subdivide|plt|sns|imshow|matshow|imagesc?|pcolor\w*|heatmap|(?:matrix_?|array)?plot|log|abs|mod|angle|arg|round"
    r"|collected|dput|summary|(?:check|verify)\w*)"
)
"""Printing, checking and saving."""
_PURE = re.compile(
    r"(?i:sum|mean|around|real|imag|re|im|ones|zeros|flat|eltseq|path|combinations|tobytes|inv|inverse|prod|vdot"
    r"|inner|outer|range|enumerate|zip|int|bool|string|repr|format|join|map|set|sorted|unique|open|astype|flatten"
    r"|absolute|array2string|array_(?:str|repr)|tri[ul]|diagonal|count_nonzero|bincount|real_if_close"
    r"|ravel|dataframe|dumps|rows?|columns?|if|elif|for|while|in|not|and|or|return|function|with)"
)
"""Other functions that leave their arguments alone, and words that may stand before a bracket."""
_NO_MATRIX = re.compile(
    r'(?:\w+\.)*(?:""\.join|abs|vdot|(?:mat2|num2)?str|repr|dumps|imshow|matshow|pcolor\w*|heatmap)\(_*\)'
)
_COMMANDS = re.compile(r"cl[cf]|figure|t[io]c|colorbar|drawnow|format|grid|hold|pause|whos?|else|try|do|break|continue")
APPENDS = re.compile(r"(\w+)\.append\((.*)\)|(?:Add|Append|AppendTo(?=\[)|push!)[(\[]~?(\w+),(.*)[)\]]", re.S)
_NAME = re.compile(r"(?<![\w$])(?<![\w)\]]\.)[A-Za-z_]\w*")
_ASSIGNS = re.compile(
    r"(?:[-+*/^%@&|\\.]{1,3}|<<|>>)?:?(?<![=!<>~])=(?!=|>)|<<=|>>=|<?<-|%<>%"
    r"|(?<=[\w)\]])(?:\+\+|--)(?! *[\w(\[])|(?:\+\+|--)(?=[A-Za-z]\w*\b(?![(\[]))"
)
_RUNS_TEXT = re.compile(
    r"(?<![\w.])(?:(?:exec|eval(?:in|c)?|assign(?:in)?|m?get|globals|locals|vars|setattr|list2env|source|run|include"
    r"|attach|Read|EvalString|Get|ToExpression) *[(\[]|^%?(?:load|run|source|read|eval)\b(?! *:?=)"
    r"|^<<|__main__\.|Out\[)"
)


def code_of(text: str, dialect: str) -> str:
    """Return a statement without what could be mistaken for a variable: its strings, and the heads of C's loops."""
    code = re.sub(r'"\w*"', '""', text)
    # The counter of a loop in C is its own.
    code = re.sub(r"^(?:for *\((?:int|size_t) [^()\[\]]*\)\s*)+(?=\w)", "", code)
    return code.replace(".", " . ") if dialect == MATHEMATICA else code


def names(code: str) -> list[str]:
    """Return the names in code, in order and with repeats, but not the fields and methods that follow a dot."""
    return _NAME.findall(code) if re.search("[A-Za-z_]", code) else []


def runs_text(code: str, dialect: str, known: Container[str]) -> bool:
    """Say whether code runs a string or another file, or reaches values other than by name."""
    if dialect == MATLAB and re.fullmatch(r"[A-Za-z]\w+", code):
        return not (code in known or code == "return" or _COMMANDS.fullmatch(code) or _INERT.fullmatch(code))
    if dialect == MATHEMATICA and "%" in code:
        return True
    return any(m[0] != "eval(" or dialect != ALGEBRA for m in _RUNS_TEXT.finditer(code[:100_000]))


def bindings(code: str, dialect: str, nested: bool = False, keywords: bool = False) -> Iterator[tuple[str, bool]]:
    """Yield each name that code may assign to, and whether all of its value is replaced."""
    if not any(mark in code for mark in ("=", "<-", "->", "++", "--", "%<>%", "for", " as ", "catch", "case")):
        return
    outline, start = masked(code), 0
    for match in _ASSIGNS.finditer(outline):
        operator, before = match[0], outline[start : match.start()].rstrip()
        left, end, start = re.split("[,;\n]" if nested else "[;\n]", before)[-1], start + len(before), match.end()
        is_keyword = keywords and operator == (":=" if dialect == ALGEBRA else "=")
        is_arithmetic = operator in ("<-", "++", "--") and dialect in (*PYTHONS, ALGEBRA)
        if is_keyword or is_arithmetic or (operator == "=" and dialect == ALGEBRA):
            continue
        written = re.sub(r"(?s)^([\w ]+): .*" if dialect in PYTHONS else "^()", r"\1", code[end - len(left) : end])
        written += code[start : start + 80] if operator in ("++", "--") else ""
        # What stands in an index is only read, but R assigns to the argument of dim(H).
        for a, b in reversed(list(groups(written))):
            if re.search(r"[\w)\]}] ?$", written[:a]) and not (dialect == R and re.search(r"\w\($", written[: a + 1])):
                written = written[: a + 1] + written[b:]
        for name in _NAME.finditer(written):
            is_part = re.match(r" ?[(\[{.$@]", written[name.end() :]) or re.search(r"\w\($", written[: name.start()])
            yield name[0], operator in ("=", ":=", "<-") and not is_part
    binders = r"\bfor(?:each)?\b(.{0,200}?)(?:\b(?:in|from|to)\b|$)|\b(?:as|catch) +([\w(), ]+)"
    binders += r"|^case\b(.*)" * (dialect in PYTHONS) + r"|->>?(.*)" * (dialect == R)
    binders += r"|^\w+\.?<([\w, ]+)>"
    for match in re.finditer(binders, code[:100_000]) if not nested else ():
        # The variable of a comprehension is its own.
        if (dialect == R or outline[match.start()] != "_") and "=" not in match[0]:
            yield from ((name, "->" not in match[0]) for name in names(match[match.lastindex or 0]))
    for a, b in groups(code):
        is_call = code[a] == "(" and code[a - 1 : a].isalnum() and not re.search(r"\b(?:function|proc)\b", code[a:b])
        keyed = dialect in PYTHONS or (is_call and dialect in (R, JULIA, ALGEBRA))
        yield from bindings(code[a + 1 : b], dialect, True, keyed)


def changes_arguments(code: str, dialect: str) -> bool:
    """Say whether code has its language's mark of a call that works in place."""
    marks = r"\b(?:out|inplace) *=|[(,] *[~&]\w|^del\b" + r"|\w!\(" * (dialect == JULIA)
    # numpy takes out= by its place too.
    marks += r"|\.(?:copyto|put\w*|place|fill_diagonal)\(|\.(?:conj\w*|negative|reciprocal|exp|sqrt)\(\w+, *\w+\)"
    marks += r"|\.(?:add|subtract|multiply|divide|power)\([^(),]+,[^(),]+, *\w+\)|\.abs\w*\(\w+, *\w+\)"
    return dialect not in COPYING and bool(re.search(marks, code))


def unknown_calls(code: str, dialect: str, defined: Container[str]) -> bool:
    """Say whether code calls a function that may change its argument."""
    modules = r"\b(?:linalg|plt|sns)\."
    calls = re.findall(rf"({modules})?(\b[A-Za-z_]\w*)" + (r"\[(?!\[)" if dialect == MATHEMATICA else r"!? *\("), code)
    return dialect not in COPYING and not all(
        module
        or name in defined
        or name.lower() in FUNCTIONS
        or any(x.fullmatch(name) for x in (_MEASURES, _INERT, _PURE))
        for module, name in calls
    )


def is_inert(code: str, dialect: str) -> bool:
    """Say whether a statement prints, asserts or saves, or is a comparison."""
    outline = masked(code)
    words = re.match(r"[@%]?(?:\w+(?:\.|::))*(\w*)", outline)[1], *re.findall(r"\.(\w+)\(_*\)$", outline)  # type: ignore[index]
    return any(map(_INERT.fullmatch, words)) or _compares(outline, dialect)


def _compares(outline: str, dialect: str) -> bool:
    return bool(re.search(r"[=!~<>]=|\s[<>≈]\s|\beq\b" + "|=" * (dialect == ALGEBRA), outline))


def gives_no_matrix(code: str, dialect: str) -> bool:
    """Say whether the value of code is a truth, an inner product, a text or a picture."""
    outline = masked(code).strip()
    chooses = re.search(r"\b(?:if|else|select|and|or)\b|[?|&]|->", outline)
    return bool(_NO_MATRIX.fullmatch(outline)) or (_compares(outline, dialect) and not chooses)


def exposed(code: str, measures: Container[str]) -> set[str]:
    """Return the names whose entries may reach the value of code, since no measure is taken of them."""
    found: set[str] = set()
    outline = masked(code)
    for match in re.finditer(r"(?:[A-Za-z_]\w*|[(\[{]_*[)\]}])(?:\.?[(\[{]_*[)\]}]|[.$]\w+)*", outline):
        chain, text = match[0], code[match.start() : match.end()]
        last = re.search(r"(?:(?<=\.)(\w+)|\b(\w+)(?=[(\[]))(?:[(\[]_*[)\]])*$", chain)
        word = last[1] or last[2] if last else ""
        # max(A, B) may be a matrix.
        arguments = masked(text[last.start() + len(word) + 1 : -1]) if last else ""
        is_entrywise = re.match(r"(?i)m[ai][xn]", word) and "," in arguments
        if is_entrywise or not (word in measures or _MEASURES.fullmatch(word)):
            found.update(names(re.split(r"\W", chain)[0]))
            found.update(*(exposed(text[a + 1 : b], measures) for a, b in groups(text)))
    return found
