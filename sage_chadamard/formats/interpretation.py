"""From the entries of a record to numbers, and from those to a matrix, by testing which reading is Hadamard."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..core.validation import square_array
from ..exact.recipes import Exact
from ..exact.runtime import has_sage
from ..matrix import ComplexHadamardMatrix, of_data
from ..model import builders
from ..support.arguments import check_order
from ..support.errors import FormatError, NotHadamardError
from . import scalars
from .records import FIRST_ROWS, Grid, LineError, Options
from .scalars import Scalar, Sum, as_rational
from .scripts import dialects
from .scripts.expressions import MAX_ENTRY, Scope, entry
from .scripts.values import Unknown, Unreadable

Number = int | float | complex | Fraction | Sum

UNITS = ("turns", "radians", "degrees", "pi")

_LARGEST_SPAN = 1 << 14
_LARGEST_CONDUCTOR = 1 << 10

Readings = dict[str, Callable[[], ComplexHadamardMatrix]]


def parse_number(token: Any, dialect: str = dialects.TEXT) -> Number:
    """Return the value of text, or of an entry that was evaluated as the file was cut up."""
    if isinstance(token, Unknown):
        raise Unreadable(token.cause)
    if not isinstance(token, str):
        if not isinstance(token, (Sum, complex)):
            raise Unreadable("an entry is not a number")
        return _plain(token, False)
    if "_" not in token and len(token) <= MAX_ENTRY:
        try:
            if token[:1] + token[-1:] == "()":
                parts = token[1:-1].split(",")
                return complex(*map(float, parts)) if len(parts) == 2 else complex(token if "j" in token else "")
            if token[-1:] in ("i", "j") and token[-2:-1].isdigit():
                return complex(token[:-1] + "j")
            return int(token) if token.lstrip("+-").isdigit() else float(token)
        except ValueError:
            pass
    return _of_expression(token, dialect)


def complex_array(rows: list[list[Any]], dialect: str) -> np.ndarray:
    """Return the values of some rows of a grid, in doubles."""
    return np.array([[complex(parse_number(token, dialect)) for token in row] for row in rows], complex)


@lru_cache(maxsize=4096)
def _of_expression(token: str, dialect: str) -> Number:
    return _plain(entry(token, Scope(dialect)), bool(re.search(r"(?<![a-z])[ij]|,", token.lower())))


def _plain(value: Scalar, is_complex: bool) -> Number:
    if isinstance(value, Sum) and not value.pis:
        rational = as_rational(value)
        return value if rational is None else int(rational) if rational.denominator == 1 else rational
    try:
        z = complex(value)
    except OverflowError:
        raise Unreadable("an entry is too large") from None
    return z if z.imag or is_complex else z.real


def of_grid(grid: Grid, options: Options) -> ComplexHadamardMatrix:
    """Read each entry of a grid and return the matrix, which keeps sums of roots of unity exact where it can."""
    n, options = len(grid.rows), options._replace(tolerance=options.tolerance or grid.tolerance)
    check_order(n, options.max_order)
    widths = [len(row) for row in grid.rows]
    usual = max(widths, key=widths.count)
    for line, width in zip(grid.lines, widths):
        if width != usual:
            raise LineError(line, f"this row has {width} entries, and others have {usual}{FIRST_ROWS * (usual != n)}")
    if usual != n:
        raise FormatError(f"not square: {n} row{'s' * (n != 1)} of {usual} entries{FIRST_ROWS}")
    values: list[Any] = []
    for line, row in zip(grid.lines, grid.rows):
        try:
            values += (parse_number(token, grid.dialect) for token in row)
        except FormatError as error:
            raise LineError(line, str(error)) from None
    kinds = set(map(type, values))
    if Sum in kinds and kinds <= {Sum, int, Fraction} and (exact := _of_sums(values, n, options)) is not None:
        _check_no_angles(options)
        return exact
    try:
        if Sum in kinds or complex in kinds:
            array = np.array([complex(value) for value in values])
            array = array if complex in kinds or array.imag.any() else array.real
        else:
            array = np.array(values, dtype=float if float in kinds else object if Fraction in kinds else None)
        array.astype(complex)
    except OverflowError:
        raise FormatError("an entry is too large") from None
    return of_array(array.reshape(n, n), options, grid.q)


def _of_sums(values: list[Any], n: int, options: Options) -> ComplexHadamardMatrix | None:
    """Return the exact matrix of these sums of roots of unity, or ``None`` if they can only be read as doubles."""
    sums: dict[Any, Any] = {x: x if isinstance(x, Sum) else scalars.rational(x) for x in set(values)}
    try:
        if scalars.as_rational(scalars.multiply(sums[values[0]], scalars.conjugate(sums[values[0]]))) == Fraction(1, n):
            sums = {key: scalars.multiply(x, scalars.sqrt(scalars.rational(n))) for key, x in sums.items()}
        if any(scalars.multiply(x, scalars.conjugate(x)) != scalars.ONE for x in sums.values()):
            return None
    except OverflowError:
        return None
    turns = {key: x.turns() for key, x in sums.items()}
    if None not in turns.values():
        return ComplexHadamardMatrix.from_phases(np.array([turns[x] for x in values]).reshape(n, n), max_order=n)
    q = math.lcm(*(x.order() for x in sums.values()))
    if options.tolerance or q > _LARGEST_CONDUCTOR or not has_sage():
        return None
    places = {key: k for k, key in enumerate(sums)}
    terms = [[(int(t * q), *c.as_integer_ratio()) for t, c in x.terms] for x in sums.values()]
    exact = Exact("cyclotomic", (q, terms, np.array([places[x] for x in values]).reshape(n, n)), needs_sage=True)
    return of_data(builders.of_exact(exact))


def _check_no_angles(options: Options) -> None:
    if options.q or options.unit or options.format in ("exponents", "phases"):
        raise FormatError("exponents or phases were asked for, but the entries are complex")


def of_array(array: np.ndarray, options: Options, suggested_q: int | None = None) -> ComplexHadamardMatrix:
    """Return the matrix of which these numbers are the entries, the exponents or the phases.

    Unless the options say which, the readings are tried in turn. Two values of q, or two units, that give different
    Hadamard matrices are an error. ``suggested_q``, from a header of the file, is tried before any other q.
    """
    n = len(square_array(array, options.max_order))
    as_entries = partial(ComplexHadamardMatrix, array, options.tolerance, max_order=n)
    if array.dtype.kind == "c":
        _check_no_angles(options)
    if array.dtype.kind == "c" or options.format == "complex" or not np.isfinite(array.astype(float)).all():
        return as_entries()
    if options.q:
        return ComplexHadamardMatrix.from_exponents(array, options.q, max_order=n)
    if options.unit:
        return _of_phases(array, options.unit, options.tolerance)
    reals = array.astype(float)
    sizes = np.abs(reals)
    # Read as exponents or as phases, signs of one size can only give the same class.
    signs = 0 < sizes.max() < 1.5 * np.median(sizes) and (reals.min() < 0 or n == 1) and (n > 1 or not suggested_q)
    complaint = None
    if signs and options.format not in ("exponents", "phases"):
        try:
            return as_entries()
        except NotHadamardError as error:
            complaint = error
    if options.format == "exponents" or (options.format != "phases" and (reals == np.rint(reals)).all()):
        return _of_exponents(array, reals, suggested_q, complaint)
    span = reals.max() - reals.min()
    # Read as turns, F_3's phases in units of pi give its conjugate, so beyond one turn both are tried.
    units = [unit for unit in UNITS if unit != "pi" or span > 1]
    readings: Readings = {f"unit={unit}": partial(_of_phases, array, unit, options.tolerance) for unit in units}
    if (found := _only_reading(readings, "unit= (--unit)")) is not None:
        return found
    likely = "turns" if span <= 1 else "radians" if span <= 7 else "degrees"
    raise complaint or _no_reading("as phases in any unit", f"in {likely}", readings[f"unit={likely}"])


def _of_phases(array: np.ndarray, unit: str, tolerance: float | None) -> ComplexHadamardMatrix:
    if unit == "pi":
        array, unit = array * Fraction(1, 2) if array.dtype.kind in "iuO" else array / 2, "turns"
    return ComplexHadamardMatrix.from_phases(array, unit, tolerance, max_order=len(array))


def _of_exponents(
    array: np.ndarray, reals: np.ndarray, suggested_q: int | None, complaint: Exception | None
) -> ComplexHadamardMatrix:
    def readings(moduli: list[int]) -> Readings:
        return {f"q={q}": partial(ComplexHadamardMatrix.from_exponents, array, q, max_order=len(array)) for q in moduli}

    option = "q= (--q)"
    if suggested_q and (found := _only_reading(readings([suggested_q]), option)) is not None:
        return found
    span = int(reals.max() - reals.min())
    if span > _LARGEST_SPAN or (len(array) == 1 and reals.any()):
        raise complaint or FormatError(f"q cannot be detected from these exponents; give it with {option}")
    # Reduced exponents span less than q. Orthogonal rows have ratios half a turn apart, so q is at most 4 spans.
    likely = []
    for moduli in (np.arange(span + 1, 4 * span + 2), np.arange(2, span + 1)):
        likely += _plausible_moduli(reals, moduli)
        if (found := _only_reading(readings(likely), option)) is not None:
            return found
    q = suggested_q or (likely or [span + 1])[0]
    raise complaint or _no_reading("as exponents for any q", f"for q = {q}", readings([q])[f"q={q}"])


def _plausible_moduli(reals: np.ndarray, moduli: np.ndarray) -> list[int]:
    for row in reals[1:4]:
        if len(moduli) > 1:
            ratios, counts = np.unique(row - reals[0], return_counts=True)
            sums = sum(count * np.exp(1j * math.tau * ratio / moduli) for ratio, count in zip(ratios, counts))
            moduli = moduli[np.abs(sums) < 1e-7]
    return moduli.tolist()


def _only_reading(readings: Readings, option: str) -> ComplexHadamardMatrix | None:
    found = {}
    for label, reading in readings.items():
        with suppress(NotHadamardError):
            found[label] = reading()
    matrices = list(found.values())
    for other in matrices[1:]:
        if not _same_dephased(matrices[0], other):
            raise FormatError(f"different Hadamard matrices result from {' and '.join(found)}; choose with {option}")
    return matrices[0] if matrices else None


def _same_dephased(left: ComplexHadamardMatrix, right: ComplexHadamardMatrix) -> bool:
    tolerance = max(left.tolerance or 1e-13, right.tolerance or 1e-13)
    return left.n == right.n and np.abs(left.dephased().numpy() - right.dephased().numpy()).max() <= tolerance


def _no_reading(tried: str, example: str, reading: Callable[[], ComplexHadamardMatrix]) -> NotHadamardError:
    try:
        reading()
    except NotHadamardError as error:
        tried += f"; {example}, {error}"
    return NotHadamardError(f"the numbers are not Hadamard as entries, nor {tried}")
