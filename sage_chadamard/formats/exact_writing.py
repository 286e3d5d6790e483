"""Algebraic entries written exactly for GAP and Mathematica, and how they are read back.

The reader of scripts knows no algebraic numbers. So each line that defines one ends in a comment with its phase, and
``with_phases`` puts that number in place of the definition. A checksum shows that the definition is as it was written.
"""

from __future__ import annotations

import math
import re
import zlib
from collections.abc import Iterator
from typing import Any

from ..definitions.formulas import Formula, polynomial_text
from ..exact import letters, proofs
from ..exact.recipes import Exact
from ..exact.units import Undecided
from ..groups.syntax import cyclotomic_code, root_code
from .records import LineError
from .text import Lines

# A larger field is seldom cyclotomic, and finding out takes long.
_LARGEST_CYCLOTOMIC_DEGREE = 8
# Sums of roots of a higher order are too long to read.
_LARGEST_CONDUCTOR = 200
# GAP's own limit
_LARGEST_ROOT = 10**6

_PHASE, _FIELD = "its phase is near {:.16f} turns", "the field of the entries"
_DEFINITION = re.compile(
    rf"\s*((\w+) *(:?=).*?)(?:#|\(\*) (?:{_FIELD}|its phase is near (\d\.\d+) turns); checksum (\w+)(?: \*\))?\s*"
)


def _checksum(code: str) -> str:
    return f"{zlib.crc32(''.join(code.split()).encode()):08x}"


def _commented(code: str, words: str, comment: str = "# {}") -> str:
    return f"{code} {comment.format(f'{words}; checksum {_checksum(code)}')}"


def nested(rows: Any, brackets: str = "[]") -> str:
    """Return a list of lists of cells, with a row on each line."""
    left, right = brackets[0], brackets[1]
    return left + "\n" + ",\n".join(f"  {left}{', '.join(row)}{right}" for row in rows) + right


def mathematica(exact: Exact, name: str) -> str:
    """Each letter z comes from z + 1/z, which is the root of its polynomial that is nearest to a decimal."""
    pattern, constants = letters.in_letters(exact)
    lines = []
    for z, (polynomial, turns) in zip(pattern.letters, constants):
        roots = f"Table[Root[{polynomial_text(polynomial, '#')} &, index], {{index, {len(polynomial) - 1}}}]"
        trace = f"First[Nearest[{roots}, {2 * math.cos(math.tau * turns):.15f}]]"
        code = f"{z} = With[{{u = {trace}}}, (u {'+-'[turns > 0.5]} I*Sqrt[4 - u^2])/2];"
        lines.append(_commented(code, _PHASE.format(turns), "(* {} *)"))
    cells = Formula.of_pattern(pattern).cells(lambda k, q: f"Exp[2*Pi*I*{k}/{q}]", "I")
    return "\n".join([*lines, re.sub(r"\^(-\d+)", r"^(\1)", f"{name} = {nested(cells, '{}')};\n")])


def _value(coefficients: Any, level: int) -> str:
    """Return the code of an element of the field at this level of the tower, where 0 is that of the rationals."""
    return f"ValuePol([{', '.join(_value(c, level - 1) for c in coefficients)}], t{level})" if level else coefficients


def gap(exact: Exact, name: str) -> str:
    """Write sums of roots of unity if the entries are such, and otherwise elements of an algebraic extension."""
    pattern, constants = letters.in_letters(exact)
    if not constants:
        if pattern.q > _LARGEST_ROOT:
            raise Undecided
        return f"{name} := {nested([root_code(k, pattern.q) for k in row] for row in pattern.roots.tolist())};\n"
    is_small = all(len(z.polynomial) - 1 <= _LARGEST_CYCLOTOMIC_DEGREE for z in constants)
    if is_small and (found := proofs.cyclotomic_sums(exact, _LARGEST_CONDUCTOR)):
        sums = (f"z{k} := {cyclotomic_code(*terms)};;\n" for k, terms in enumerate(found[0], 1))
        return f"{''.join(sums)}{name} := {nested([f'z{k + 1}' for k in row] for row in found[1].tolist())};;\n"
    tower, elements, turns, places = letters.in_field(exact)
    lines = [
        "# GAP's algebraic extensions are not embedded in the complex numbers, so the comments say which number each",
        "# element stands for. The conjugate of an entry is its inverse.",
    ]
    for level, polynomial in enumerate(tower, 1):
        below = f"K{level - 1}" if level > 1 else "Rationals"
        terms = ", ".join(_value(c, level - 1) for c in polynomial)
        field = f"AlgebraicExtensionNC({below}, UnivariatePolynomial({below}, One({below}) * [{terms}]))"
        lines.append(_commented(f"K{level} := {field};; t{level} := RootOfDefiningPolynomial(K{level});;", _FIELD))
    for k, (element, phase) in enumerate(zip(elements, turns), 1):
        lines.append(_commented(f"z{k} := One(K{len(tower)}) * {_value(element, len(tower))};;", _PHASE.format(phase)))
    cells = ([f"{'-' * (k < 0)}z{abs(k)}" for k in row] for row in places.tolist())
    return "\n".join([*lines, f"{name} := {nested(cells)};;\n"])


def with_phases(lines: Lines) -> Iterator[tuple[int, str]]:
    """Yield the lines of a file, with a number for each algebraic one that this module defined."""
    for number, line in lines:
        if "; checksum " in line and (match := _DEFINITION.fullmatch(line)):
            code, name, sign, turns, checksum = match.groups()
            if checksum != _checksum(code):
                cause = f"the definition of {name} was changed or split after it was written, so its value is not known"
                raise LineError(number, cause)
            angle, unit = math.tau * float(turns or 0), "E(4)" if sign == ":=" else "I"
            line = f"{name} {sign} {math.cos(angle):.17f} + ({math.sin(angle):.17f})*{unit};" if turns else ""
        yield number, line
