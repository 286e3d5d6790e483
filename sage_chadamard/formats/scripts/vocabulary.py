"""The functions and methods that are understood, under the names that each language gives them."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from typing import Any, Protocol

from .. import scalars
from ..scalars import Scalar
from . import dialects, values
from .values import Items, Ring, Unreadable, Value, is_scalar, is_table, is_vector


class Call(Protocol):
    """A call whose arguments are evaluated only when asked for, since many are types that need no value."""

    name: str
    dialect: str
    line: int
    count: int
    options: dict[str, str]

    def argument(self, k: int) -> Value: ...

    def option(self, name: str) -> Value: ...

    def entrywise(self, function: Callable[[Scalar], Scalar], value: Any) -> Any: ...


def _each(function: Callable[..., Any], names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), function)


ON_NUMBERS: dict[str, Callable[[Scalar], Scalar]] = {
    **_each(scalars.primitive_root, "e zeta"),
    **_each(scalars.sqrt, "sqrt er"),
    **_each(scalars.conjugate, "conj conjugate complexconjugate c_"),
    **_each(lambda x: cmath.acos(complex(x)), "acos arccos"),
    **_each(lambda x: cmath.asin(complex(x)), "asin arcsin"),
    **_each(lambda x: cmath.atan(complex(x)), "atan arctan"),
    "exp": scalars.exp,
    "cos": scalars.cos,
    "sin": scalars.sin,
    "cis": lambda x: scalars.exp(scalars.multiply(scalars.IMAGINARY, x)),
    "cispi": lambda x: scalars.power(scalars.MINUS_ONE, x),
}
_CASTS = "complex128 complex64 float64 float32 float int64 int32 int16 int8 integer rational double single n"
_WRAPPERS = "matrixform tableform simplify fullsimplify chop evalf evalm eval immutable copy shallowcopy full sparse "\
    "tolist numpy print display printarray disp show vector list tuple as.matrix complexhadamardmatrix"  # fmt: skip
RINGS = {"ZZ", "QQ", "RR", "CC", "RDF", "CDF", "SR", "QQbar", "AA", "UCF", "Rationals", "Integers"}
_RESHAPERS = dialects.PYTHON, dialects.MATLAB, dialects.JULIA
_FINITE = "gf finitefield zmod integermodring residueclassring"
_HARMLESS_OPTIONS = {"dtype", "copy", "sparse", "datatype", "ring", "base_ring", "immutable", "tolerance", "max_order"}


def _only(call: Call) -> Value:
    if call.count != 1 or not _HARMLESS_OPTIONS.issuperset(call.options):
        raise _unknown_form(call)
    return call.argument(0)


def _unknown_form(call: Call) -> Unreadable:
    return Unreadable(f"{call.name!r} is not understood with these arguments")


def _on_numbers(call: Call) -> Value:
    name, value = call.name.lower().removesuffix("."), _only(call)
    if (
        isinstance(value, Items)
        and name not in ("conj", "conjugate", "complexconjugate", "c_")
        and (value.kind == "matrix" or (call.dialect == dialects.JULIA and not call.name.endswith(".")))
    ):
        raise Unreadable(f"{call.name!r} of a matrix does not act on each entry in this language")
    return call.entrywise(ON_NUMBERS[name], value)


def _complex(call: Call) -> Value:
    if call.count != 2:
        return _only(call)
    real, imaginary = (call.argument(k) for k in range(2))
    return combined(
        call, scalars.add, real, call.entrywise(lambda y: scalars.multiply(scalars.IMAGINARY, y), imaginary)
    )


def combined(call: Any, operation: Callable[[Scalar, Scalar], Scalar], left: Any, right: Any) -> Any:
    """Apply an operation entry by entry, to two lists of one shape or to a list and a number."""
    if isinstance(left, Items) and isinstance(right, Items):
        if len(left) != len(right) or is_vector(left) != is_vector(right):
            raise Unreadable("arithmetic is applied to lists of different shapes")
        return left.like(combined(call, operation, x, y) for x, y in zip(left, right))
    if isinstance(left, Items):
        return call.entrywise(lambda y: call.entrywise(lambda x: operation(x, y), left), right)
    return call.entrywise(lambda x: call.entrywise(lambda y: operation(x, y), right), left)


def _transpose(call: Call) -> Value:
    value = _only(call)
    return value if is_scalar(value) else values.transposed(value, call.name)


def _adjoint(call: Call) -> Value:
    if call.name == "Adjoint" or (call.name == "adjoint" and call.dialect == dialects.PYTHON):
        raise Unreadable(f"{call.name!r} may be the adjugate in this language")
    return call.entrywise(scalars.conjugate, _transpose(call))


def _array(call: Call) -> Value:
    value = call.argument(0)
    if not isinstance(value, Items) or call.count > 2 or not _HARMLESS_OPTIONS.issuperset(call.options):
        raise _unknown_form(call)
    return value.like(value, "array")


def _matrix(call: Call) -> Value:
    """Sage, Magma and Maple fill a matrix by rows, after any ring and sides. R fills it by columns, and they follow."""
    given: list[Any] = []
    for k in range(call.count):
        try:
            given.append(call.argument(k))
        except Unreadable as error:
            # A ring may have been defined elsewhere.
            if k or call.count == 1 or "is not defined" not in str(error):
                raise
    lists = [value for value in given if isinstance(value, Items)]
    options = {name.rstrip("s"): name for name in call.options if name not in _HARMLESS_OPTIONS}
    sides = [value for value in given if is_scalar(value)]
    sides += [call.option(options.pop(name)) for name in ("nrow", "ncol") if name in options]
    is_r = call.dialect == dialects.R
    by_rows = call.options[options.pop("byrow")] in ("TRUE", "T") if "byrow" in options else not is_r
    if len(lists) != 1 or options or len(sides) > 2:
        raise _unknown_form(call)
    rows = lists[0] if is_table(lists[0]) else values.reshaped(lists[0], sides, by_rows, call.name)
    if any(scalars.as_rational(side) not in (len(rows), -1) for side in sides):
        raise Unreadable(f"{call.name!r} is given sides that its rows do not have")
    return rows.like(rows, "array" if is_r else "matrix")


def _reshape(call: Call) -> Value:
    name, given = call.name.lower(), [call.argument(k) for k in range(call.count)]
    given += [call.option(key) for key in call.options if key in ("dim", ".Dim")]
    sides = [
        call.entrywise(lambda x: x, side)
        for value in given[1:]
        for side in (value if isinstance(value, Items) else [value])
    ]
    if not given or set(call.options) - {"dim", ".Dim"} or (name == "reshape" and call.dialect not in _RESHAPERS):
        raise _unknown_form(call)
    if not 1 + (name != "partition") <= len(sides) <= 2 - (name == "partition"):
        raise _unknown_form(call)
    by_rows = name in ("partition", "arrayreshape") or (name == "reshape" and call.dialect == dialects.PYTHON)
    return values.reshaped(given[0], sides, by_rows, call.name)


def _bind(call: Call) -> Value:
    rows = values.rectangle(Items(map(call.argument, range(call.count)), call.line, "array"), call.name)
    return values.transposed(rows, call.name) if call.name in ("cbind", "hcat") else rows


def _from_exponents(call: Call) -> Value:
    if call.count < 2:
        raise _unknown_form(call)
    root = call.entrywise(scalars.primitive_root, call.argument(call.count - 1))
    return combined(call, scalars.power, root, call.argument(call.count - 2))


def _power(call: Call) -> Value:
    if call.count != 2 or not is_scalar(call.argument(0)):
        raise _unknown_form(call)
    return combined(call, scalars.power, call.argument(0), call.argument(1))


def _field(call: Call) -> Value:
    if call.name in ("Integers", "IntegerRing") and call.count:
        return _finite(call)
    build = {"cyclotomicfield": scalars.primitive_root, "cf": scalars.primitive_root, "quadraticfield": scalars.sqrt}
    if call.name.lower() in build and call.count and "embedding" not in call.options:
        return Ring(call.entrywise(build[call.name.lower()], call.argument(0)))
    return Ring(scalars.IMAGINARY if call.name == "ComplexField" else None)


def _finite(call: Call) -> Value:
    raise Unreadable(f"{call.name!r} makes a finite ring, whose elements are not complex numbers")


def _space(call: Call) -> Value:
    sides = {scalars.as_rational(call.argument(k)) for k in range(call.count)} - {None}
    if len(sides) != 1:
        raise _unknown_form(call)
    return Ring(None, int(sides.pop() or 0))


def coerced(ring: Ring, value: Any) -> Value:
    if ring.n is None or is_table(value):
        return value
    rows = values.reshaped(value, [scalars.rational(ring.n)], True, "!")
    return rows.like(rows, "matrix")


def _generator(call: Call) -> Value:
    ring = call.argument(0)
    if not isinstance(ring, Ring) or ring.generator is None or call.count > 1:
        raise _unknown_form(call)
    return ring.generator


def _zeta(call: Call) -> Value:
    given = [call.argument(k) for k in range(call.count)]
    orders = [value for value in given if not isinstance(value, Ring)]
    if len(orders) != 1:
        raise _unknown_form(call)
    return call.entrywise(scalars.primitive_root, orders[0])


def _appended(call: Call) -> Value:
    if call.count != 2:
        raise _unknown_form(call)
    return call.argument(1)


FUNCTIONS: dict[str, Callable[[Call], Value]] = {
    **dict.fromkeys(ON_NUMBERS, _on_numbers),
    **_each(_only, f"{_CASTS} {_WRAPPERS}"),
    **_each(_complex, "complex"),
    **_each(_transpose, "transpose transposedmat transposedmatimmutable transposedmatmutable t permutedims"),
    **_each(_adjoint, "ctranspose conjugatetranspose conjugate_transpose hermitiantranspose adjoint h_"),
    **_each(_array, "array asarray tensor"),
    **_each(_matrix, "matrix"),
    **_each(_reshape, "reshape partition arrayreshape structure"),
    **_each(_bind, "rbind cbind"),
    **_each(lambda call: Items(map(call.argument, range(call.count)), call.line, "array"), "c"),
    **_each(lambda call: call.argument(0), "change_ring changering"),
    **_each(_from_exponents, "from_exponents"),
    **_each(_power, "power pow"),
    **_each(_field, "cyclotomicfield cf quadraticfield complexfield realfield integers integerring rationals"),
    **_each(_field, "rationalfield universalcyclotomicfield"),
    **_each(_finite, _FINITE),
    **_each(_space, "matrixspace rmatrixspace kmatrixspace matrixalgebra matrixring gl"),
    **_each(_generator, "gen"),
    **_each(_zeta, "zeta rootofunity"),
    **_each(_appended, "append add appendto push!"),
}
"""By their names in lower case. A method is the function of its object, and so are the attributes below."""

ATTRIBUTES = {"T": "transpose", "H": "h_", "C": "c_", "0": "gen", "1": "gen"}
