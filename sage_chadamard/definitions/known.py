"""Every known matrix and family, by its name. Only what is asked for is built."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import cache, reduce

from ..model import builders, inputs
from ..model.matrix_data import MatrixData
from ..support.arguments import MAX_ORDER, check_order
from . import affine, classical, implicit, named, nonaffine, stored
from .families import FamilyDefinition
from .literature import paper_rows, table_names

_GENERAL = re.compile(r"(F|H)([1-9]\d{0,8})|Paley(II?)\(([1-9]\d{0,8})\)")
_FAMILIES = affine.DEFINITIONS | nonaffine.DEFINITIONS | implicit.DEFINITIONS


@cache
def names(kind: str) -> tuple[str, ...]:
    """Return the names of each ``"matrix"`` or ``"family"``, starting with the paper's table in its order."""
    first = [*table_names(1), *named.DEFINITIONS] if kind == "matrix" else table_names(2)
    return tuple(dict.fromkeys([*first, *(name for name, entry in stored.index().items() if entry.kind == kind)]))


def unknown(name: object, among: tuple[str, ...], what: str) -> KeyError:
    """Return the error for a name that is not ``among`` these, with any near ones as suggestions."""
    close = get_close_matches(str(name).upper(), among, 3)
    return KeyError(f"no {what} is named {name!r}" + (f"; did you mean {' or '.join(close)}?" if close else ""))


def factors(name: str) -> list[str]:
    """Split the name of a Kronecker product, such as ``F2xS6``, into those of its factors."""
    return re.split(r"(?<!x)x(?=[A-Z])|(?<=xx)x", name)


def _is_listed(name: str) -> bool:
    return name in named.DEFINITIONS or (name in stored.index() and stored.index()[name].kind == "matrix")


def is_matrix_name(name: str) -> bool:
    """Say whether this names a listed matrix, a general one such as ``F7``, or a Kronecker product of such."""
    return all(_GENERAL.fullmatch(factor) or _is_listed(factor) for factor in factors(name))


def general_names(n: int) -> dict[str, int]:
    """Return the names of the general constructions of this order, each with the order of its roots of unity."""
    real = [f"H{n}"] * (n > 2 and not n & (n - 1))
    real += [f"PaleyI({n - 1})"] * (n % 4 == 0 and bool(classical.prime_power(n - 1)))
    real += [f"PaleyII({n // 2 - 1})"] * (n % 8 == 4 and bool(classical.prime_power(n // 2 - 1)))
    return {f"F{n}": n} | dict.fromkeys(real, 2)


def listed(kind: str, n: int) -> list[str]:
    """Return the entries of this order, without those that repeat another."""
    entries = (stored.index()[name] for name in names(kind))
    return [entry.name for entry in entries if entry.n == n and not entry.repeats]


def credit(name: str) -> tuple[str | None, str | None]:
    """Return the status and the reference of an entry."""
    if row := paper_rows().get(name):
        return f"stand-in for the paper's {row.printed_as}" if row.status == "stand-in" else row.status, row.reference
    entry = stored.index().get(name)
    return (entry.status, entry.reference) if entry else (None, None)


def matrix(name: str, max_order: int = MAX_ORDER) -> MatrixData:
    """Return the matrix of this name, or raise ``KeyError``. A listed one is built only once."""
    if not (isinstance(name, str) and is_matrix_name(name)):
        raise unknown(name, names("matrix"), "catalogue matrix")
    if not _is_listed(name):
        return _built(name, max_order)
    check_order(stored.index()[name].n, max_order)
    return _listed(name)


@cache
def _listed(name: str) -> MatrixData:
    return _built(name, MAX_ORDER)


def _built(name: str, max_order: int) -> MatrixData:
    if len(parts := factors(name)) > 1:
        matrices = [matrix(part, max_order) for part in parts]
        check_order(reduce(lambda n, factor: n * factor.phases.n, matrices, 1), max_order)
        return reduce(builders.tensor_product, matrices)
    if name in named.DEFINITIONS:
        return named.DEFINITIONS[name]()
    match = _GENERAL.fullmatch(name)
    size = int(match[2] or match[4]) if match else 0
    if match is None or (match[1] == "H" and size & (size - 1) and _is_listed(name)):
        return stored.matrix(name, matrix)
    check_order({"I": size + 1, "II": 2 * size + 2}.get(match[3], size), max_order)
    if match[3]:
        signs = classical.paley_one_signs if match[3] == "I" else classical.paley_two_signs
        return inputs.of_entries(signs(size), None, max_order)
    sizes = [size] if match[1] == "F" else classical.walsh_sizes(size)
    return builders.of_exponents(*classical.fourier_exponents(*sizes), max_order)


@cache
def family(name: str) -> FamilyDefinition:
    """Return the family of this name, or raise ``KeyError``."""
    if name in _FAMILIES:
        return _FAMILIES[name]()
    if name not in names("family"):
        raise unknown(name, names("family"), "catalogue family")
    return stored.family(name, lambda part: matrix(part) if is_matrix_name(part) else family(part))
