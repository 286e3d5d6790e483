"""The functions and methods that are understood, under the names that each language gives them."""

from __future__ import annotations

import cmath
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...support.arguments import check_order
from .. import scalars
from ..scalars import Scalar
from . import dialects, values
from .values import Items, Ring, Unreadable, Value, is_scalar, is_table, is_vector

if TYPE_CHECKING:
    from .expressions import Call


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
_CASTS = "complex128 complex64 float64 float32 float int64 int32 int16 int8 integer rational astype to"
_WRAPPERS = "matrixform tableform simplify fullsimplify chop evalf evalm eval immutable copy deepcopy shallowcopy "\
    "full sparse double single n tolist numpy print display printarray disp show vector list tuple as_matrix "\
    "complexhadamardmatrix"  # fmt: skip
_KINDS = {"tolist": "list", "list": "list", "tuple": "tuple", "numpy": "array", "vector": "matrix"}
RINGS = {"ZZ", "QQ", "RR", "CC", "RDF", "CDF", "SR", "QQbar", "AA", "UCF", "Rationals", "Integers"}
_TRUTH = {"TRUE": True, "T": True, "1": True, "FALSE": False, "F": False, "0": False}
_LARGEST_IDENTITY = 256
_RESHAPERS = *dialects.PYTHONS, dialects.MATLAB, dialects.JULIA
_HARMLESS_OPTIONS = {"dtype", "copy", "sparse", "datatype", "ring", "base_ring", "immutable", "tolerance", "max_order"}
_HARMLESS_OPTIONS |= {"device", "requires_grad"}
_FIELD_OPTIONS = {"name", "names", "latex_name", "check"}
_NAMES = re.compile(r'(?:[(\[]?"\w*",?[)\]]?|None)?')
_CAST_OPTIONS = {"copy", "order", "casting", "subok", "device", "non_blocking"}


def _exactly(call: Call, count: int) -> list[Any]:
    """Return the arguments, if there are so many and no option bears on the value."""
    call.expect(call.count == count and _HARMLESS_OPTIONS.issuperset(call.options))
    return call.arguments()


def _only(call: Call) -> Value:
    return _typed(call, *_exactly(call, 1))


def _typed(call: Call, value: Any, name: str = "") -> Any:
    """Return a value that a type, given by name or as an option, leaves as it is."""
    name = name or call.options.get("dtype", "")
    for key in {"ring", "base_ring"} & set(call.options):
        call.option(key)
    if name and not re.search(r"(?i)complex|object|cdouble|cfloat", name):
        entries = list(map(complex, values.entries(value, call.entrywise)))
        if re.search("int" if call.dialect == dialects.MATLAB else "uint|int8", name):
            call.scope.seen.add("integers")
        are_whole = all(z.real % 1 == 0 and (z.real >= 0 or "uint" not in name) for z in entries)
        is_kept = re.search(r"(?i)float|double|rational" + "|int|long" * are_whole, name)
        if not is_kept or any(z.imag for z in entries):
            raise Unreadable(f"the type {name!r:.40} may change the entries")
    return value


def _cast(call: Call) -> Value:
    if call.name in ("astype", "to") and call.count == 2 and _CAST_OPTIONS.issuperset(call.options):
        return _typed(call, call.argument(0), call.text(1))
    if call.name == "Rational" and call.count == 2:
        return combined(call, scalars.divide, *_exactly(call, 2))
    return _typed(call, _only(call), call.name)


def _map(call: Call) -> Value:
    """A map over the entries: MATLAB's, Sage's, Julia's, R's and Mathematica's."""
    name, dialect = call.name, call.dialect
    if name in ("apply", "Map"):
        call.expect(call.text(1 + (name == "Map")).replace(" ", "") in ("c(1,2)", "1:2", "{2}"))
        return call.mapped(2, 0, 3) if name == "apply" else call.mapped(0, 1, 3)
    call.expect(name in ("arrayfun", "apply_map") or (name, dialect) == ("map", dialects.JULIA))
    return call.mapped(call.is_method, not call.is_method)


def _wrapper(call: Call) -> Value:
    if call.name == "List" and call.count == 2:
        return call.mapped(1, 0)
    value: Any = _only(call)
    if call.name == "list" and call.is_method and getattr(value, "kind", "") == "matrix":
        return value.like((x for row in values.rectangle(value, "list") for x in row), "list")
    call.expect(call.name != "list" or not (call.is_method or call.dialect == dialects.R))
    if isinstance(value, Items) and call.name in _KINDS:
        return value.like(value, _KINDS[call.name])
    is_deep = call.name == "deepcopy" or (call.name == "copy" and getattr(value, "kind", "") in ("array", "matrix"))
    return call.fresh(value.like(value)) if is_deep and isinstance(value, Items) else value


def _on_numbers(call: Call) -> Value:
    function, value = ON_NUMBERS[call.name.lower().removesuffix(".")], _only(call)
    lacks_dot = call.dialect == dialects.JULIA and not call.name.endswith(".")
    if function is scalars.sqrt:
        call.scope.check_root(value, call.text(0))
    if function is not scalars.conjugate:
        call.scope.absorbed = True
        if isinstance(value, Items) and (value.kind in ("matrix", "either") or lacks_dot):
            raise Unreadable(f"{call.name!r} of a matrix does not act on each entry in this language")
    return call.entrywise(function, value)


def _complex(call: Call) -> Value:
    call.scope.absorbed = True
    if call.count != 2:
        return _only(call)
    return combined(call, lambda x, y: scalars.add(x, scalars.multiply(scalars.IMAGINARY, y)), *_exactly(call, 2))


def combined(call: Any, operation: Callable[[Scalar, Scalar], Scalar], left: Any, right: Any) -> Any:
    """Apply an operation entry by entry, to two lists of one shape or to a list and a number."""
    if isinstance(left, Items) and isinstance(right, Items):
        if len(left) != len(right) or is_vector(left) != is_vector(right):
            raise Unreadable("arithmetic is applied to lists of different shapes")
        kind = left.kind if left.kind == right.kind or right.kind == "list" else "either"
        return call.fresh(left.like((combined(call, operation, x, y) for x, y in zip(left, right)), kind))
    if isinstance(left, Items):
        return call.fresh(call.entrywise(lambda y: call.entrywise(lambda x: operation(x, y), left), right))
    return call.fresh(call.entrywise(lambda x: call.entrywise(lambda y: operation(x, y), right), left))


def _transpose(call: Call) -> Value:
    value = _only(call)
    is_same = is_scalar(value) or (is_vector(value) and call.dialect in dialects.PYTHONS)
    return value if is_same else values.transposed(value, call.name)


def _adjoint(call: Call) -> Value:
    if call.name == "Adjoint" or (call.name == "adjoint" and call.dialect in dialects.PYTHONS):
        raise Unreadable(f"{call.name!r} may be the adjugate in this language")
    return call.entrywise(scalars.conjugate, _transpose(call))


def _array(call: Call) -> Value:
    value = call.argument(0)
    call.expect(isinstance(value, Items) and call.count <= 2 and _HARMLESS_OPTIONS.issuperset(call.options))
    name = call.text(1) if call.count == 2 else re.sub("(?i)(?:as)?array|tensor", "", call.name)
    result = _typed(call, value, name).like(value, "array")
    return call.fresh(result) if call.name != "asarray" and "copy" not in call.options else result


def _matrix(call: Call) -> Value:
    """Sage, Magma and Maple fill a matrix by rows, after any ring and sides. R fills it by columns, and they follow."""
    given: list[Any] = []
    is_r = call.dialect == dialects.R
    for k in range(min(call.count, 3) if is_r else call.count):
        try:
            given.append(call.argument(k))
        except Unreadable as error:
            # A ring may have been defined elsewhere.
            if k or call.count == 1 or "is not defined" not in str(error):
                raise
    lists = [value for value in given if not (is_scalar(value) or isinstance(value, Ring))]
    options = {name.rstrip("s"): name for name in call.options if name not in _HARMLESS_OPTIONS}
    sides = [value for value in given if is_scalar(value)]
    sides += [call.option(options.pop(name)) for name in ("nrow", "ncol") if name in options]
    by_rows = call.text(3) if is_r and call.count > 3 else call.options.get(options.pop("byrow", ""), "")
    call.expect([type(x) for x in lists] == [Items] and not options and is_r <= len(sides) <= 2 and call.count <= 4)
    call.expect(not by_rows or by_rows in _TRUTH.keys() - call.scope.names.keys())
    entries = _typed(call, _flat(lists[0]) if is_r else lists[0])
    rows = entries if is_table(entries) else values.reshaped(entries, sides, _TRUTH.get(by_rows, not is_r), call.name)
    if any(scalars.as_rational(side) not in (len(rows), -1) for side in sides):
        raise Unreadable(f"{call.name!r} is given sides that its rows do not have")
    return call.fresh(rows.like(rows, "array" if is_r else "matrix"))


def _flat(value: Any) -> Any:
    """Return R's vector of a number, a vector or a matrix."""
    if is_table(value):
        return value.like(x for column in values.transposed(value, "c") for x in column)
    return value if isinstance(value, Items) else [value]


def _reshape(call: Call) -> Value:
    call.expect(set(call.options) <= {"dim", ".Dim"})
    name, given = call.name.lower(), [*call.arguments(), *map(call.option, call.options)]
    sides = [call.entrywise(lambda x: x, side) for value in given[1:] for side in _flat(value)]
    call.expect(len(sides) == (1 if name == "partition" else 2) and (name != "reshape" or call.dialect in _RESHAPERS))
    by_rows = name in ("partition", "arrayreshape") or (name == "reshape" and call.dialect in dialects.PYTHONS)
    return values.reshaped(given[0], sides, by_rows, call.name)


def _given(call: Call) -> Items:
    call.expect(set(call.options) <= {"subdivide"})
    return Items((value for value in call.arguments() if not isinstance(value, Ring)), call.line, "array")


def _blocks(call: Call) -> Value:
    if (name := call.name.lower()) == "concatenate":
        name = {"0": "vstack", "1": "hstack"}.get(call.options.pop("axis", "0"), "")
    given = _given(call)
    call.expect(name and not (call.name == "concatenate" and any(map(is_table, given))))
    if name == "block_matrix" and len(given) == 3 and given[0] == given[1] and isinstance(given[2], Items):
        k = int(scalars.as_rational(given[0]) or 0)
        call.expect(k > 0 and len(given[2]) == k * k)
        given = given.like([given.like(given.like(given[2][i : i + k]) for i in range(0, k * k, k))])
    if name not in ("rbind", "cbind", "vertcat", "horzcat"):
        given = given[0] if len(given) == 1 and isinstance(given[0], Items) else given.like([])
    if name == "cbind":
        given = given.like(values.transposed(x, name) if is_vector(x) else x for x in given)
    is_stack = name in ("rbind", "vertcat", "vstack")
    rows = [[x] for x in given] if is_stack else given if "block" in name or "flat" in name else [given]
    call.expect(rows and all(isinstance(row, list) for row in rows))
    call.expect(all(is_table(x) or (is_stack and is_vector(x)) for row in rows for x in row))
    table = values.rectangle(values.concatenated(rows, call.line), name)
    is_plain = all(x.kind not in ("matrix", "either") for row in rows for x in row)
    return call.fresh(table.like(table, "matrix" if name == "block_matrix" else "array" if is_plain else "either"))


def _product(call: Call) -> Value:
    factors = [call.entrywise(lambda x: x, values.rectangle(x, call.name)) for x in _given(call)]
    call.expect(len(factors) == 2 and (call.name != "dot" or call.dialect in dialects.PYTHONS or call.is_method))
    (left, right), scope = factors, call.scope
    scope.absorbed = scope.multiplied = True
    if call.name.lower() in ("dot", "matmul"):
        table = values.product(left, right, scope.budget)
    else:
        check_order(max(len(left) * len(right), len(left[0]) * len(right[0])), scope.budget.max_order)
        scope.budget.spend(len(left) * len(left[0]) * len(right) * len(right[0]))
        scaled = {id(x): combined(call, scalars.multiply, right, x) for x in values.distinct(left)}
        heights = range(len(right))
        table = left.like(left[0].like(y for x in row for y in scaled[id(x)][k]) for row in left for k in heights)
    kinds = {left.kind, right.kind} - {"list", "tuple"} or {"array"}
    return call.fresh(table.like(table, kinds.pop() if len(kinds) == 1 else "either"))


def _diagonal(call: Call) -> Value:
    given, is_identity = _given(call), "diag" not in call.name.lower()
    if is_identity or (call.dialect == dialects.R and given and is_scalar(given[0])):
        order = scalars.as_rational(given[0]) if len(given) == 1 else None
        call.expect(order in range(_LARGEST_IDENTITY))
        given = given.like([given.like([scalars.ONE] * int(order or 0))])
    call.expect(len(given) == 1 and is_vector(given[0]) and len(given[0]) > 1)
    n, call.scope.multiplied = len(given[0]), True
    check_order(n, call.scope.budget.max_order)
    rows = (given.like([scalars.ZERO] * k + [x] + [scalars.ZERO] * (n - 1 - k)) for k, x in enumerate(given[0]))
    return call.fresh(given.like(rows, "array" if call.name in ("diag", "eye", "identity") else "matrix"))


def _size(call: Call) -> Value:
    """The order of a square matrix, or the length of a list."""
    name, (value, *axis) = call.name.lower(), _given(call) or Items([None], 0)
    counts_all = name == "numel" or (name == "length" and call.dialect in (dialects.R, dialects.JULIA))
    is_square = is_table(value) and set(map(len, value)) == {len(value)}
    call.expect(is_square or (is_vector(value) and name in ("len", "length", "numel")))
    call.expect(name not in ("rows", "columns") or call.dialect == dialects.MATLAB)
    call.expect(name != "dim" or call.dialect == dialects.R)
    n = scalars.rational(len(value) ** (2 if counts_all and is_square else 1))
    is_shape = call.name == "size" and call.dialect in (dialects.MATLAB, dialects.JULIA)
    if not axis and (is_shape or name.startswith(("shape", "dim"))):
        return Items([n, n], call.line, "tuple")
    if axis or call.name == "size":
        call.expect(name == "size" and [scalars.as_rational(x) for x in axis] in ([1], [2]))
    return n


def _from_exponents(call: Call) -> Value:
    *_, exponents, q = _exactly(call, 2 + call.is_method)
    call.scope.absorbed = True
    return combined(call, scalars.power, call.entrywise(scalars.primitive_root, q), exponents)


def _power(call: Call) -> Value:
    call.expect(is_scalar(_exactly(call, 2)[0]))
    call.scope.absorbed = True
    return _typed(call, combined(call, scalars.power, *call.arguments()))


def _field(call: Call) -> Value:
    if call.name in ("Integers", "IntegerRing") and call.count:
        return _finite(call)
    build = {"cyclotomicfield": scalars.primitive_root, "cf": scalars.primitive_root, "quadraticfield": scalars.sqrt}
    if call.name.lower() in build and (call.count or call.options):
        # Anything but the order and a name may choose another embedding.
        if not _NAMES.fullmatch(call.text(1)) or call.count not in (1, 2) or set(call.options) - _FIELD_OPTIONS:
            return Ring(values.Unknown(f"{call.name!r} has an argument that may change its generator"), None, 2)
        call.expect(is_scalar(call.argument(0)))
        generator = call.entrywise(build[call.name.lower()], call.argument(0))
        return Ring(generator, None, 2 if call.name.lower() == "quadraticfield" else generator.turns().denominator)
    return Ring(scalars.IMAGINARY if call.name == "ComplexField" else None)


def _finite(call: Call) -> Value:
    raise Unreadable(f"{call.name!r} makes a finite ring, whose elements are not complex numbers")


def _space(call: Call) -> Value:
    sides = set(map(scalars.as_rational, call.arguments())) - {None}
    call.expect(len(sides) == 1 and _HARMLESS_OPTIONS.issuperset(call.options.keys() - {"implementation"}))
    return Ring(None, int(sides.pop() or 0))


def coerced(ring: Ring, value: Any, seen: set[str]) -> Value:
    """Return a value as an element of a ring. In a space of matrices, a flat list is cut into rows.

    That a number was coerced is noted in ``seen``, as its roots may then not be the principal ones.
    """
    if is_scalar(value):
        seen.add("coercion")
    if ring.n is None or is_table(value):
        return value
    rows = values.reshaped(value, [scalars.rational(ring.n)], True, "!")
    return rows.like(rows, "matrix")


def _generator(call: Call) -> Value:
    (ring,) = _exactly(call, 1)
    call.expect(isinstance(ring, Ring) and ring.generator is not None)
    return call.entrywise(lambda x: x, ring.generator)


def _zeta(call: Call) -> Value:
    """A bare ``zeta`` is Riemann's in every language that has it."""
    orders = _given(call)
    is_free = call.dialect in (dialects.TEXT, dialects.UNKNOWN, dialects.LATEX)
    call.expect(len(orders) == 1 and (call.name.lower() != "zeta" or call.is_method or is_free))
    if call.is_method and getattr(call.argument(0), "roots", 0) % (scalars.as_rational(orders[0]) or 1):
        raise Unreadable("which root 'zeta' gives depends on how the field is embedded")
    return call.entrywise(scalars.primitive_root, orders[0])


def _changed_ring(call: Call) -> Value:
    call.expect(isinstance(_exactly(call, 2)[1], Ring))
    return call.argument(0)


FUNCTIONS: dict[str, Callable[[Call], Value]] = {
    **dict.fromkeys(ON_NUMBERS, _on_numbers),
    **_each(_cast, _CASTS),
    **_each(_wrapper, _WRAPPERS),
    **_each(_complex, "complex"),
    **_each(_transpose, "transpose transposedmat transposedmatimmutable transposedmatmutable t permutedims"),
    **_each(_adjoint, "ctranspose conjugatetranspose conjugate_transpose hermitiantranspose adjoint h_"),
    **_each(_array, "array asarray tensor floattensor doubletensor inttensor longtensor"),
    **_each(_matrix, "matrix"),
    **_each(_reshape, "reshape partition arrayreshape structure"),
    **_each(_blocks, "rbind cbind vertcat horzcat vstack hstack block block_matrix arrayflatten concatenate"),
    **_each(_product, "dot matmul kron kronecker kroneckerproduct tensor_product"),
    **_each(_diagonal, "diag diagm diagonalmat diagonalmatrix diagonal_matrix"),
    **_each(_diagonal, "eye identity identitymat identitymatrix identity_matrix"),
    **_each(_size, "size shape len length numel nrow ncol nrows ncols rows columns nrrows numberofrows"),
    **_each(_size, "dim dimensions dimensionsmat"),
    **_each(_map, "arrayfun apply_map apply map"),
    **_each(lambda call: _given(call).like(x for part in _given(call) for x in _flat(part)), "c"),
    **_each(_changed_ring, "change_ring changering"),
    **_each(_from_exponents, "from_exponents"),
    **_each(_power, "power pow"),
    **_each(_field, "cyclotomicfield cf quadraticfield complexfield realfield integers integerring rationals"),
    **_each(_field, "rationalfield universalcyclotomicfield"),
    **_each(_finite, "gf finitefield zmod integermodring residueclassring"),
    **_each(_space, "matrixspace rmatrixspace kmatrixspace matrixalgebra matrixring gl"),
    **_each(_generator, "gen"),
    **_each(_zeta, "zeta rootofunity"),
}
"""By their names in lower case. A method is the function of its object, and so are the attributes below."""

ATTRIBUTES = {"T": "transpose", "H": "h_", "C": "c_", "shape": "shape", "0": "gen", "1": "gen"}
