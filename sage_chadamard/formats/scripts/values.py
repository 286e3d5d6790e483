"""What an expression can stand for, and the operations on lists."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ..._errors import FormatError
from .. import scalars
from ..scalars import Scalar, Sum

ELIDED = "the printout is elided with '...', so entries are missing; print it whole, in numpy with "\
    "numpy.set_printoptions(threshold=sys.maxsize) or numpy.savetxt"  # fmt: skip


class Unreadable(FormatError):
    """Text that is not understood. That does harm only where it touches a matrix."""


class Unknown(NamedTuple):
    """Stands where a value could not be had. Using it raises the ``cause``."""

    cause: str


class Ring(NamedTuple):
    """A ring, a type or a space of matrices of order ``n``. Coercing into it changes no entry."""

    generator: Scalar | None = None
    n: int | None = None


class Items(list[Any]):
    """A list. Its entries may still be text, which is left for the parser of the record.

    ``kind`` is ``"list"``, ``"tuple"``, ``"array"`` where arithmetic is entrywise, or ``"matrix"`` where it may not be.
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
    return isinstance(value, (Sum, complex))


def _is_pair(value: Any, n: int) -> bool:
    """Say whether a value in a row of n is a real and an imaginary part. Only round brackets say so for n = 2."""
    plain = isinstance(value, Items) and len(value) == 2 and not any(isinstance(x, (Items, dict)) for x in value)
    return plain and (n > 2 or value.kind == "tuple")


def has_pairs(value: Items) -> bool:
    n = len(value)
    return n > 1 and all(isinstance(row, Items) and len(row) == n and all(_is_pair(x, n) for x in row) for row in value)


def is_vector(value: object) -> bool:
    return isinstance(value, Items) and not any(isinstance(x, (Items, dict)) for x in value)


def is_table(value: object) -> bool:
    return isinstance(value, Items) and bool(value) and all(map(is_vector, value)) and any(value)


def tables(value: Any, name: str | None = None) -> Iterator[tuple[str | None, Items]]:
    """Yield each list of rows inside a value, with the name that is nearest to it."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield from tables(part, key)
    elif isinstance(value, Items):
        if is_table(value) or _is_broken(value):
            yield name, value
        else:
            for part in value:
                yield from tables(part, name)


def _is_broken(value: Items) -> bool:
    """Say whether rows stand beside something else, in numbers that suggest a damaged matrix."""
    rows = [x for x in value if is_vector(x) and x]
    return len(rows) > 1 and not any(isinstance(x, (Items, dict)) and not is_vector(x) for x in value)


def holds_square(value: Any) -> bool:
    return any(len(t) > 1 and any(isinstance(row, Items) and len(row) == len(t) for row in t) for _, t in tables(value))


def mapped(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply a function to each entry, and to equal entries once."""
    known: dict[Any, Any] = {}

    def apply(x: Any) -> Any:
        if isinstance(x, Items):
            return x.like(map(apply, x))
        if isinstance(x, (dict, Ring)):
            raise Unreadable("arithmetic is applied to something that is not a number")
        if (type(x), x) not in known:
            known[type(x), x] = function(x)
        return known[type(x), x]

    return apply(value)


def rectangle(value: Any, operation: str) -> Items:
    if not is_table(value) or len(set(map(len, value))) > 1:
        raise Unreadable(f"{operation!r} is applied to something that is not a matrix")
    return value


def transposed(value: Any, operation: str) -> Items:
    if is_vector(value):
        return value.like((value.like([x]) for x in value), "array")
    rows = rectangle(value, operation)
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
