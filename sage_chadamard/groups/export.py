"""The export that plain GAP can read. ``docs/reference/gap.md`` specifies it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..core.graph import Permutation
from .permutations import as_pair, monomial_exponents
from .syntax import Code, group_code, literal, root_code

EXPORT_VERSION, VERSION_WITH_OTHER_GROUP = 1, 2
EXPORT_VARIABLE = "CHadamardExport"
BASES_VERSION, BASES_VARIABLE = 1, "CHadamardBases"


def butson_fields(exponents: np.ndarray, q: int, generators: list[Permutation]) -> dict[str, Any]:
    """Return the components of a Butson matrix's record: q, the matrix, and a monomial pair for each generator."""
    n = len(exponents)
    pairs = []
    for generator in generators:
        sides = zip(monomial_exponents(exponents, q, generator), as_pair(generator))
        pairs.append([_monomial_code(scalars, q, images) for scalars, images in sides])
    identity = list(range(n))
    pairs.append([_monomial_code([1] * n, q, identity)] * 2)
    return {"q": q, "matrix": [[root_code(k, q) for k in row] for row in exponents.tolist()], "monomials": pairs}


def _monomial_code(exponents: list[int], q: int, images: list[int]) -> Code:
    diagonal = literal([root_code(k, q) for k in exponents])
    return Code(f"DiagonalMat({diagonal}) * PermutationMat({Code.permutation(images)}, {len(images)})")


def record_code(name: str, n: int, order: int, generators: list[Permutation], fields: dict[str, Any]) -> str:
    """Return one record of an export, with these further components."""
    fields = {"name": name, "n": n, "order": order, "group": group_code(generators), **fields}
    return _record(fields)


def bases_export(fields: dict[str, Any]) -> str:
    """Return the file for a set of unbiased bases and its group, with these components."""
    head = "# Mutually unbiased bases and their group, written by sage_chadamard.\n"
    head += "# The bases are the standard one and the columns of each Hadamard matrix, up to scale.\n"
    return f"{head}{BASES_VARIABLE} :=\n{_record({'version': BASES_VERSION} | fields)};\n"


def _record(fields: dict[str, Any]) -> str:
    return "  rec(\n" + ",\n".join(f"    {key} := {_field_code(value)}" for key, value in fields.items()) + ")"


def _field_code(value: Any) -> str:
    if isinstance(value, list):
        return "[\n" + ",\n".join(f"      {literal(item)}" for item in value) + "]"
    return literal(value)


def export_chunks(records: Iterable[str], meaning: str | None = None) -> Iterator[str]:
    """Yield the file in pieces. A ``meaning`` says what the group is, where it is not the whole group of its matrix.

    Such a file has a version of its own, since a reader of version 1 takes every group for the whole one.
    """
    if meaning is None:
        yield "# Complex Hadamard matrices and their automorphism groups, written by sage_chadamard.\n"
    else:
        yield f"# A complex Hadamard matrix and a group, written by sage_chadamard.\n# The group is {meaning}.\n"
    version = EXPORT_VERSION if meaning is None else VERSION_WITH_OTHER_GROUP
    yield f"{EXPORT_VARIABLE} := rec(version := {version}, matrices := [\n"
    for k, record in enumerate(records):
        yield (",\n" if k else "") + record
    yield "\n]);\n"
