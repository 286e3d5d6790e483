"""From what the user gives to validated phases, or to an error that says what is wrong and where."""

from __future__ import annotations

import math
from itertools import chain
from typing import Any

import numpy as np

from ..kernels import _kernels
from ..support.arguments import check_order
from ..support.errors import NotHadamardError
from . import butson, precision
from .phases import Phases

RADIANS_PER_UNIT = {"turns": 2 * math.pi, "radians": 1.0, "degrees": math.pi / 180}
_COUNTING = "(counting from 0)"


def square_array(rows: Any, max_order: int) -> np.ndarray:
    """Return ``rows`` as a square array, checking the shape before anything is copied."""
    if not isinstance(rows, np.ndarray):
        if isinstance(rows, (str, bytes, dict)) or not hasattr(rows, "__len__"):
            raise NotHadamardError(f"expected a square matrix or a list of rows, not {type(rows).__name__}")
        n = len(rows)
        check_order(n, max_order)
        if not hasattr(rows, "__array__"):
            for i, row in enumerate(rows):
                if isinstance(row, (str, bytes)) or not hasattr(row, "__len__"):
                    raise NotHadamardError(f"row {i} {_COUNTING} is not a list of entries")
                if len(row) != n:
                    raise NotHadamardError(f"not square: there are {n} rows, and row {i} has {len(row)} entries")
            rows = _kept_as_given(rows)
    array = np.asarray(rows)
    if array.size == 0:
        raise NotHadamardError("the matrix is empty")
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise NotHadamardError(f"not square: the shape is {array.shape}")
    check_order(len(array), max_order)
    return array


def _kept_as_given(rows: Any) -> Any:
    # numpy would turn Sage's exact and high-precision numbers into doubles.
    if all(issubclass(kind, (int, float, complex, np.number)) for kind in set(map(type, chain.from_iterable(rows)))):
        return [list(row) for row in rows]
    return np.fromiter(chain.from_iterable(rows), object).reshape(len(rows), len(rows))


def _converted(array: np.ndarray, kind: type, noun: str) -> np.ndarray:
    if array.dtype.kind in ("biufc" if kind is complex else "biuf"):
        return np.array(array, dtype=kind, order="C")
    result: np.ndarray = np.empty(array.shape, dtype=kind)
    for place, entry in np.ndenumerate(array):
        try:
            if isinstance(entry, (str, bytes)) or (kind is float and isinstance(entry, (complex, np.complexfloating))):
                raise TypeError
            result[place] = kind(entry)
        except (TypeError, ValueError, OverflowError):
            raise NotHadamardError(f"entry {place} {_COUNTING} is {entry!r:.40}, not {noun}") from None
    return result


def _check_finite(array: np.ndarray) -> None:
    for i, j in np.argwhere(~np.isfinite(array))[:1]:
        raise NotHadamardError(f"entry ({i}, {j}) {_COUNTING} is {'NaN' if np.isnan(array[i, j]) else 'infinite'}")


def is_unitary_scaling(modulus: float, n: int) -> bool:
    """Say whether a modulus is nearer, in ratio, to 1/sqrt(n) than to 1."""
    return abs(modulus * math.sqrt(n) - 1) < abs(modulus - 1)


def complex_phases(
    array: np.ndarray, tolerance: float | None, roundings: list[float] | None = None
) -> tuple[Phases, bool]:
    """Validate entries of modulus 1 or 1/sqrt(n); also say whether they are exactly 1, i, -1 or -i."""
    entries = _converted(array, complex, "a number")
    n = len(entries)
    unit, turns = np.empty((n, n), dtype=complex), np.empty((n, n), dtype=np.uint64)
    least, greatest, on_axes = _kernels.polar(entries, unit, turns)
    if not least:
        _check_finite(entries)
        raise _not_unimodular(entries)
    if least == greatest == 1:
        unit = entries
    scale = math.sqrt(n) if greatest < 0.9 and is_unitary_scaling(greatest, n) else 1.0
    modulus_error = max(greatest * scale - 1, 1 - least * scale)
    residual = _kernels.largest_inner_product(unit)
    if tolerance is not None:
        trusted = precision.chosen(tolerance, n, modulus_error, residual)
    elif precision.is_double_precision(n, modulus_error, residual):
        # Digits say nothing when the matrix is Hadamard to full precision: 0.6 + 0.8i may well be meant exactly.
        trusted = precision.of_doubles(n, modulus_error, residual)
    else:
        if roundings is None:
            steps = precision.rounding_steps(entries.view(float)) if modulus_error < 1 else []
            roundings = [step * scale * math.sqrt(0.5) for step in steps]
        trusted = precision.inferred(n, modulus_error, residual, roundings)
    if trusted is None:
        if modulus_error >= residual / n:
            raise _not_unimodular(entries)
        gram = np.abs(np.triu(unit @ unit.conj().T, 1))
        i, k = np.unravel_index(gram.argmax(), gram.shape)
        raise not_orthogonal(int(i), int(k), residual, _hint(residual / n))
    if scale != 1:
        entries *= scale
    if on_axes and modulus_error == 0:
        trusted = precision.ROUNDED_EXACT
    phases = Phases(entries, trusted, butson.recognise(turns, trusted, residual), (unit, turns))
    return phases, on_axes and modulus_error == 0


def sign_phases(array: np.ndarray) -> Phases | None:
    """Return the phases of a Hadamard matrix of integers with no complex arithmetic, or ``None`` if it is not one."""
    signs, n = array.astype(np.float32), len(array)
    if (np.abs(signs) != 1).any() or np.count_nonzero(signs @ signs.T) != n:
        return None
    roots = butson.of_reduced((signs < 0).astype(np.intc), 2)
    return Phases(np.array(signs, dtype=complex, order="C"), precision.ROUNDED_EXACT, roots)


def angle_phases(array: np.ndarray, unit: str, tolerance: float | None) -> Phases:
    """Validate a matrix that is given by its angles, in turns, radians or degrees."""
    angles = _converted(array, float, "a real number")
    _check_finite(angles)
    factor = RADIANS_PER_UNIT[unit]
    reduced = angles if unit == "radians" else np.fmod(angles, round(2 * math.pi / factor))
    steps = precision.rounding_steps(angles) if np.abs(angles).max() < 1e15 else []
    phases = complex_phases(np.exp(1j * factor * reduced), tolerance, [step * factor / 2 for step in steps])[0]
    if tolerance is not None or not steps:
        return phases
    # Rounded phases can be exactly Hadamard by chance, when the errors run along a family, and unlike rounded entries
    # they have no modulus to betray it. They are taken for rounded if most of them use their last digit.
    step = max(min(steps), 1e-14)
    uses_last_digit = np.rint(angles / step) % 10 != 0
    rounded = precision.inferred(len(angles), 0.0, 0.0, [step * factor / 2])
    if rounded is None or rounded.tolerance <= phases.precision.tolerance or uses_last_digit.mean() < 0.5:
        return phases
    if not (uses_last_digit[0].any() or uses_last_digit[:, 0].any()):
        # A dephased matrix may as well have been typed exactly, so the answer must hold for both readings.
        rounded = rounded._replace(tolerance=phases.precision.tolerance)
    return Phases.recognised(phases.entries, rounded._replace(floor=phases.precision.floor))


def reduced_exponents(array: np.ndarray, q: int) -> np.ndarray:
    """Return integer entries modulo q: machine integers up to ``LARGEST_Q``, Python integers beyond."""
    if array.dtype.kind in "bi" and q <= butson.LARGEST_Q:
        return np.ascontiguousarray(array.astype(np.int64, copy=False) % q, dtype=np.intc)
    result = np.empty(array.shape, dtype=object)
    for place, entry in np.ndenumerate(array):
        try:
            if isinstance(entry, (complex, np.complexfloating)) or int(entry) != entry:
                raise ValueError
        except (TypeError, ValueError, OverflowError):
            raise NotHadamardError(f"exponent {place} {_COUNTING} is {entry!s:.40}, not an integer") from None
        result[place] = int(entry) % q
    return result.astype(np.intc) if q <= butson.LARGEST_Q else result


def exponent_phases(exponents: np.ndarray, q: int) -> Phases:
    """Validate reduced exponents exactly."""
    phases = Phases.of_exponents(exponents, q)
    assert phases.butson is not None
    if pair := _kernels.non_orthogonal_rows(phases.butson.exponents, phases.butson.q):
        raise not_orthogonal(*pair, abs(np.vdot(phases.entries[pair[0]], phases.entries[pair[1]])))
    return phases


def not_orthogonal(i: int, k: int, size: float, hint: str = "") -> NotHadamardError:
    """Return the error for rows i and k, whose inner product has this modulus."""
    cause = f"their inner product has modulus {size:.3g}{hint}"
    return NotHadamardError(f"rows {i} and {k} {_COUNTING} are not orthogonal: {cause}")


def _not_unimodular(entries: np.ndarray) -> NotHadamardError:
    with np.errstate(over="ignore"):
        moduli = np.abs(entries)
    n = len(entries)
    unitary = is_unitary_scaling(float(np.median(moduli)), n)
    errors = np.abs(moduli - (1 / math.sqrt(n) if unitary else 1))
    i, j = np.unravel_index(errors.argmax(), errors.shape)
    size = "is zero" if entries[i, j] == 0 else f"has modulus {moduli[i, j]:.6g}"
    return NotHadamardError(
        f"entry ({i}, {j}) {_COUNTING} is not unimodular: it {size}, which is {errors[i, j]:.3g} away from "
        f"{f'1/sqrt({n})' if unitary else 1}{_hint(errors[i, j])}"
    )


def _hint(error: float) -> str:
    return "; if that is noise, give a tolerance that covers it" if error < 0.02 else ""
