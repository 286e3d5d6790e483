"""What an expression can stand for, and the operations on lists."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from ...support.errors import FormatError
from .. import scalars
from ..brackets import MAX_DEPTH
from ..records import Budget, Grid, Record
from ..scalars import Scalar, Sum

ELIDED = "the printout is elided with '...', so entries are missing; print it whole, in numpy with "\
    "numpy.set_printoptions(threshold=sys.maxsize) or numpy.savetxt"  # fmt: skip


class Unreadable(FormatError):
    """Text that is not understood. That does harm only where it touches a matrix."""


class Unknown(NamedTuple):
    """Stands where a value could not be had. Using it raises the ``cause``."""

    cause: str


class Ring(NamedTuple):
    """A ring, a type or a space of matrices of order ``n``. Coercing into it changes no entry.

    Its ``zeta(k)`` is known to be exp(2 pi i/k) where k divides ``roots``.
    """

    generator: Scalar | Unknown | None = None
    n: int | None = None
    roots: int = 0


class Items(list[Any]):
    """A list. Its entries may still be text, which is left for the parser of the record.

    ``kind`` is ``"list"``, ``"tuple"``, ``"array"`` where arithmetic is entrywise, ``"matrix"`` where it is not, or
    ``"either"`` where arithmetic has mixed two kinds, so that it is not known which.
    """

    __slots__ = ("line", "kind")

    def __init__(self, items: Iterable[Any], line: int, kind: str = "list") -> None:
        super().__init__(items)
        self.line, self.kind = line, kind

    def like(self, items: Iterable[Any], kind: str | None = None) -> Items:
        return Items(items, self.line, kind or self.kind)


Fields = dict[str, Any]
Value = Scalar | Items | Ring | Fields


def is_scalar(value: object) -> bool:
    """Say whether a value is a single number, exact or not."""
    return isinstance(value, (Sum, complex))


def _is_pair(value: Any, n: int) -> bool:
    """Say whether a value in a row of n is a real and an imaginary part. Only round brackets say so for n = 2."""
    plain = isinstance(value, Items) and len(value) == 2 and not any(isinstance(x, (Items, dict)) for x in value)
    return plain and (n > 2 or value.kind == "tuple")


def has_pairs(value: Items) -> bool:
    """Say whether a list is a square matrix whose entries are pairs of a real and an imaginary part."""
    n = len(value)
    return n > 1 and all(isinstance(row, Items) and len(row) == n and all(_is_pair(x, n) for x in row) for row in value)


def is_vector(value: object) -> bool:
    """Say whether a value is a list with no list or dictionary in it."""
    return isinstance(value, Items) and {Items, dict}.isdisjoint(map(type, value))


def is_table(value: object) -> bool:
    """Say whether a value is a list of rows, not all empty. Their lengths may differ."""
    return isinstance(value, Items) and bool(value) and all(map(is_vector, value)) and any(value)


def tables(value: Any, name: str | None = None, q: Any = None) -> Iterator[tuple[str | None, Items, Any]]:
    """Yield each list of rows inside a value, with the name and the field q that are nearest to it."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield from tables(part, key, scalars.as_rational(value.get("q")) or q)
    elif isinstance(value, Items) and (is_table(value) or _is_broken(value)):
        yield name, value, q
    elif isinstance(value, Items):
        for part in value:
            yield from tables(part, name, q)


def _is_broken(value: Items) -> bool:
    """Say whether rows stand beside something else, in numbers that suggest a damaged matrix."""
    rows = [x for x in value if is_vector(x) and x]
    return len(rows) > 1 and not any(isinstance(x, (Items, dict)) and not is_vector(x) for x in value)


def table_record(table: Items, dialect: str, name: str | None = None, q: int | None = None) -> Record:
    """Return the record of a list of rows, or of an error if something else stands among them."""
    for x in (x for x in table if not isinstance(x, Items)):
        cause = x.cause if isinstance(x, Unknown) else f"{x!r:.40} stands between the rows of a matrix"
        return Record("error", cause, table.line, name)
    return Record("grid", Grid([row.line for row in table], list(map(list, table)), q, dialect), table.line, name)


def weigh(value: Any, budget: Budget, depth: int = 0) -> int:
    """Charge a value to the budget, and return its size. It may be large only as a matrix is, or as its text is."""
    if not isinstance(value, (Items, dict)):
        return 0
    budget.admit(depth, MAX_DEPTH, "lists are nested deeper")
    budget.admit(len(value), max(budget.max_order, budget.written), "a list has more entries")
    budget.spend(size := 512 + len(value))
    for part in () if is_vector(value) else value.values() if isinstance(value, dict) else value:
        size += weigh(part, budget, depth + 1)
        budget.admit(size, budget.computed + 512 * budget.written, "a list has more entries")
    return size


def distinct(value: Any) -> list[Any]:
    """Return each entry of a table at least once. Equal texts and identical objects come only once."""
    rows = [row for row in value if is_vector(row)] or [value]
    found: dict[Any, Any] = {}
    for row in rows:
        found.update(zip(row, row) if row and isinstance(row[0], str) else zip(map(id, row), row))
    return list(found.values())


def entries(value: Any, entrywise: Callable[[Any, Any], Any]) -> list[Any]:
    """Return each number in a value of any depth, at least once."""
    found: list[Any] = []
    entrywise(found.append, value)
    return found


def has_several_moduli(table: Items, entrywise: Callable[[Any, Any], Any], ratio: float = 1.05) -> bool:
    """Say whether a table looks like exponents, phases or a factor, and not like the entries of a Hadamard matrix."""
    try:
        sizes = entrywise(lambda x: abs(complex(x)), table.like(distinct(table)[:64]))
    except (ValueError, ArithmeticError):
        return False
    return max(sizes) > ratio * min(sizes) or not max(sizes)


def mapped(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply a function to each entry, and to each text or object once. Equal results are one object."""
    known: dict[Any, Any] = {}

    def apply(x: Any) -> Any:
        if isinstance(x, Items):
            return x.like(map(apply, x))
        if isinstance(x, (dict, Ring)):
            raise Unreadable("arithmetic is applied to something that is not a number")
        key = x if isinstance(x, str) else id(x)
        if key not in known:
            result = function(x)
            known[key] = known.setdefault(result, result) if isinstance(result, Sum) else result
        return known[key]

    return apply(value)


def rectangle(value: Any, operation: str) -> Items:
    """Return a table whose rows have one length, and for anything else raise ``Unreadable``, naming the operation."""
    if not is_table(value) or len(set(map(len, value))) > 1:
        raise Unreadable(f"{operation!r} is applied to something that is not a matrix")
    return value


def transposed(value: Any, operation: str) -> Items:
    """Return the transpose of a table, or a vector as a column."""
    rows = rectangle(value.like([value], "array") if is_vector(value) else value, operation)
    return rows.like(rows[0].like(column) for column in zip(*rows))


def reshaped(value: Any, sides: list[Value], by_rows: bool, operation: str) -> Items:
    """Return a flat list as a square matrix. Each of ``sides`` must be its order."""
    if is_table(value) and len(value) == 1:
        value = value[0]
    n = math.isqrt(len(value)) if is_vector(value) else 0
    if not n or n * n != len(value) or any(scalars.as_rational(side) not in (n, -1) for side in sides):
        raise Unreadable(f"{operation!r} is not given the entries of a square matrix")
    return value.like((value.like(value[k * n : k * n + n] if by_rows else value[k::n]) for k in range(n)), "array")


def concatenated(rows: Iterable[list[Any]], line: int) -> Items:
    """Return MATLAB's matrix of these rows of blocks."""
    result = Items([], line, "array")
    for row in rows:
        blocks = [x if is_table(x) else [x if isinstance(x, Items) else [x]] for x in row]
        if len(set(map(len, blocks))) > 1:
            raise Unreadable("blocks of different heights stand side by side")
        result += (Items((x for part in parts for x in part), getattr(row, "line", line)) for parts in zip(*blocks))
    return result


def product(left: Items, right: Items, budget: Budget) -> Items:
    """Return the product of matrices of numbers. It is exact if that costs little more than to write it."""
    if len(left[0]) != len(right):
        raise Unreadable("the sides of a product of matrices do not fit")
    rows, columns = (
        [{k: x for k, x in enumerate(line) if x not in (0, scalars.ZERO)} for line in lines]
        for lines in (left, zip(*right))
    )
    terms = len(rows) * len(columns) * min(max(map(len, rows)), max(map(len, columns)))
    budget.spend(min(terms, 1 << 12) * 256 + len(rows) * len(columns) * 16)
    if terms > max(1 << 12, len(rows) * len(columns)):
        dense = np.array(mapped(complex, left)) @ np.array(mapped(complex, right))
        return left.like(map(left[0].like, dense.tolist()))

    @cache
    def times(x: Scalar, y: Scalar) -> Scalar:
        budget.spend(512 * len(getattr(x, "terms", ())) * len(getattr(y, "terms", ())))
        return scalars.multiply(x, y)

    def inner(row: dict[int, Any], column: dict[int, Any]) -> Scalar:
        parts = [times(row[k], column[k]) for k in row.keys() & column.keys()]
        return reduce(scalars.add, parts or [scalars.ZERO])

    return left.like(left[0].like(inner(row, column) for column in columns) for row in rows)
