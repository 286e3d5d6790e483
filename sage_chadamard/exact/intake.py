"""From Sage's matrices and numbers to exact entries."""

from __future__ import annotations

import math
import numbers as abstract
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.validation import is_unitary_scaling
from ..support.errors import NotHadamardError
from . import enclosures, fields, symbolic
from .entries import Entries
from .fields import FieldUnits
from .precise import MARGIN, PreciseUnits
from .roots import Roots
from .runtime import is_sage_object, require_sage, sage
from .units import Undecided, Units

_LEAST_HIGH_PRECISION = 80
# Products of stored values gather error, which this many times the noise of one entry covers.
_PRECISE_SAFETY = 1 << 10


def as_fraction(value: Any) -> Fraction | None:
    """Return a Python, numpy or Sage rational as a fraction, and ``None`` for anything else."""
    if not isinstance(value, abstract.Rational):
        return None
    parts = value.numerator, value.denominator
    return Fraction(*(int(part() if callable(part) else part) for part in parts))


def as_sage_matrix(array: np.ndarray) -> Any:
    """Return an array that holds Sage numbers as one Sage matrix, or ``None`` if it holds none."""
    if array.dtype.kind != "O" or not any(map(is_sage_object, array.flat)):
        return None
    require_sage("a matrix of Sage numbers")
    try:
        return sage.matrix(array.tolist())
    except (TypeError, ValueError):
        return None


def doubles(matrix: Any) -> np.ndarray:
    """Return the entries of a Sage matrix as complex doubles."""
    require_sage("a Sage matrix")
    ring = matrix.base_ring()
    if ring.characteristic() != 0:
        raise NotHadamardError(f"the entries lie in {ring}, not among the complex numbers")
    if ring in sage.NumberFields() and ring.absolute_degree() > 1 and ring.coerce_embedding() is None:
        raise NotHadamardError(f"the entries lie in {ring}, which has no embedding: give it one with embedding=")

    def double(x: Any) -> complex:
        try:
            return enclosures.double(x)
        except (TypeError, ValueError, ArithmeticError):
            hint = "; for a matrix with variables, use HadamardFamily.from_matrix" if hasattr(x, "variables") else ""
            raise NotHadamardError(f"the entry {x!s:.40} is not a complex number{hint}") from None

    values, places = _distinct(matrix)
    return np.array([double(x) for x in values])[places]


def _distinct(matrix: Any) -> tuple[list[Any], np.ndarray]:
    entries = matrix.list()
    found: dict[Any, tuple[int, Any]] = {}
    places = [found.setdefault(enclosures.identity(x), (len(found), x))[0] for x in entries]
    return [x for _, x in found.values()], np.array(places).reshape(matrix.nrows(), matrix.ncols())


def exact_entries(matrix: Any, tolerance: float | None) -> Entries | None:
    """Return the entries of a Sage matrix that is Hadamard in doubles, or ``None`` if doubles say all there is."""
    ring, n = matrix.base_ring(), matrix.nrows()
    values, places = _distinct(matrix)
    scale = n if is_unitary_scaling(abs(enclosures.double(values[0])), n) else 1
    with suppress(Undecided):
        if "Symbolic" in type(ring).__name__:
            found = _symbolic(values, scale) if all(x.is_exact() for x in values) else None
        elif not ring.is_exact():
            found = _precise(matrix, values, scale, tolerance)
        else:
            found = _algebraic(ring, values, scale)
        if found is None:
            return None
        units, given = found
        for i, j in np.argwhere(np.array([value is None for value in given])[places])[:1]:
            raise NotHadamardError(
                f"entry ({i}, {j}) (counting from 0) is not unimodular: it is so in doubles, but not exactly"
            )
        return Entries(units, np.array([units.number(value) for value in given])[places])
    return None


def _algebraic(ring: Any, values: list[Any], scale: int) -> tuple[Units, list[Any]]:
    """Return units, and in them each value times sqrt(scale), or ``None`` in place of one that is not unimodular."""
    if all(as_fraction(x) is not None for x in values):
        return Roots(), [Fraction(int(x < 0), 2) if x * x * scale == 1 else None for x in values]
    if "UniversalCyclotomic" in type(ring).__name__:
        field = sage.CyclotomicField(math.lcm(4, *(int(x.conductor()) for x in values)))
        embedded, elements = fields.embedded_field(field), [field(x) for x in values]
    elif ring in sage.NumberFields() and ring.is_absolute():
        embedded, elements = fields.embedded_field(ring), values
    else:
        algebraic = [enclosures.algebraic(x) for x in values]
        embedded, elements = fields.common_field([(x.minpoly(), x) for x in algebraic])
        ring = None
    if math.isqrt(scale) ** 2 != scale:
        square_root = fields.rational_polynomials()([-scale, 0, 1]), sage.QQbar(scale).sqrt()
        embedded, (old, factor) = fields.common_field([(embedded.field.polynomial(), embedded.generator), square_root])
        elements, ring = [fields.carried(x, old) * factor for x in elements], None
    else:
        elements = [x * math.isqrt(scale) for x in elements]
    if hasattr(embedded.field, "_n"):
        return FieldUnits(embedded, ring), [x if x * x.conjugate() == 1 else None for x in elements]
    return FieldUnits(embedded, ring), [x if embedded.is_unimodular(x) else None for x in elements]


def _symbolic(values: list[Any], scale: int) -> tuple[Units, list[Any]]:
    values = [x * x.parent()(scale).sqrt() for x in values]
    roots = [symbolic.as_root_of_unity(x) for x in values]
    if None not in roots:
        return Roots(), roots
    with suppress(Undecided):
        return _algebraic(sage.QQbar, [symbolic.as_algebraic(x) for x in values], 1)
    return symbolic.SymbolicUnits(), [x if symbolic.is_zero(x * x.conjugate() - 1) else None for x in values]


def _precise(matrix: Any, values: list[Any], scale: int, tolerance: float | None) -> tuple[Units, list[Any]] | None:
    bits = int(getattr(matrix.base_ring(), "precision", lambda: 0)())
    if bits < _LEAST_HIGH_PRECISION or (tolerance is not None and tolerance > 1e-14):
        return None
    field = sage.ComplexField(bits)
    scaled = matrix.change_ring(field) * field(scale).sqrt()
    errors = (scaled * scaled.conjugate_transpose() - matrix.nrows()).list() + [abs(x) - 1 for x in scaled.list()]
    # A tolerance is a double, which bounds how fine it can be.
    noise = max(float(max(map(abs, errors))), math.ldexp(1, 1 - bits), 1e-300)
    if tolerance is None and noise * _PRECISE_SAFETY * MARGIN > 1e-14:
        return None
    units = PreciseUnits(bits, tolerance, 1) if tolerance else PreciseUnits(bits, noise * _PRECISE_SAFETY)
    phases = [field(x).argument() / field.pi().real() << (bits - 1) for x in values]
    return units, [int(phase.round()) % (1 << bits) for phase in phases]


def of_angles(angles: Any, unit: str) -> Any:
    """Return the Sage matrix with the phases of a symbolic or high-precision one, or ``None`` for any other."""
    ring = angles.base_ring()
    full_turn = {"turns": 1, "degrees": 360, "radians": None}[unit]
    if "Symbolic" in type(ring).__name__:
        return angles.apply_map(lambda angle: symbolic.of_angle(angle, full_turn))
    if ring.is_exact() or getattr(ring, "precision", lambda: 0)() < _LEAST_HIGH_PRECISION:
        return None
    field = sage.ComplexField(ring.precision())
    factor = field.gen() * (1 if full_turn is None else 2 * field.pi() / full_turn)
    return angles.apply_map(lambda angle: (factor * angle).exp())
