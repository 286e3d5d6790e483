"""This package's own JSON. ``docs/reference/stored.md`` specifies it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..certification import exact_forms, existence
from ..core.phases import Phases
from ..core.precision import SETTLED
from ..matrix import ComplexHadamardMatrix, of_data, renamed
from ..model.accuracy import estimate, inheriting
from ..model.matrix_data import MatrixData, built_from, data_of
from ..support.arguments import check_order, positive_real
from ..support.errors import FormatError, LimitError, NotHadamardError
from .foreign import foreign_records
from .records import Budget, Options, Record, check_depth
from .text import COMMENT_STARTS, Lines

FORMAT = "sage_chadamard.matrix"
# A document has the first version that can hold it, so that earlier releases read all that they can.
VERSION, VERSION_WITH_PROOF, VERSION_WITH_RADIUS = 1, 2, 3

SOURCES = "double precision", "rounded", "solver", "given"

# The lines that classify and canon print hold a matrix too.
_OURS = re.compile(
    rf'\{{\s*"format":\s*"{FORMAT}"|[^{{]*\{{[^{{]*"(?:representative|canonical_form)":\s*\{{\s*"format"'
)
_MARK = re.compile(r'"(?:[^"\\]|\\.)*"?|[{}]')


def document(matrix: ComplexHadamardMatrix) -> dict[str, Any]:
    """Return the JSON object for a matrix, with its proof if it has one, or else its exact exponents or its entries."""
    result: dict[str, Any] = {"format": FORMAT, "version": VERSION, "name": matrix.name, "n": matrix.n}
    if matrix.status:
        result["status"] = matrix.status
    if (proof := data_of(matrix).proof) is not None:
        fields = exact_forms.fields_of(proof) if isinstance(proof, exact_forms.Form) else existence.fields_of(proof)
        is_moved = (fields.get("existence", {}).get("remark") or {}).get("kind") == "moved"
        return result | {"version": VERSION_WITH_RADIUS if is_moved else VERSION_WITH_PROOF} | fields
    if matrix.is_exact() and (roots := matrix.exponents()):
        return result | {"q": roots[1], "exponents": roots[0]}
    precision = (data := data_of(matrix)).phases.precision
    known = (estimate(data) if data.origin else data).phases.precision
    if known.nominal or known.distance or (known.basis == SETTLED and known.why == "solver"):
        # The entries alone would give another radius.
        result |= {"version": VERSION_WITH_RADIUS, "radius": known.error, "source": known.why}
    tolerance = precision.nominal or precision.tolerance
    ceiling = precision.ceiling * tolerance / precision.tolerance
    return result | {"tolerance": tolerance, "ceiling": ceiling} | existence.parts(matrix.numpy())


def json_records(lines: Lines, options: Options) -> Iterator[Record]:
    """Yield each outermost object, whether it fills one line or many, or the matrices inside one that is not ours."""
    parts: list[str] = []
    depth = start = size = 0
    budget = Budget(options.max_order)
    for number, line in lines:
        if depth and line.startswith('{"') and len(parts) == 1 and _OURS.match(parts[0]):
            yield Record("error", "the object is never closed", start)
            depth = 0
        begin, outside, found = 0, "", []
        for match in _MARK.finditer(line):
            if match[0] == "{":
                if not depth:
                    outside += line[begin : match.start()]
                    parts, size, start, begin = [], 0, number, match.start()
                depth += 1
                check_depth(depth, number, "objects")
            elif match[0] == "}" and depth:
                depth -= 1
                if not depth:
                    found.append(("\n".join([*parts, line[begin : match.end()]]), start))
                    begin = match.end()
        if depth:
            parts.append(line[begin:])
            budget.admit(size := size + len(line), 4 * budget.characters, "an object has more characters")
        else:
            outside += line[begin:]
        if outside.strip("[], \t;") and start and not outside.lstrip().startswith(COMMENT_STARTS):
            yield Record("error", f"expected a JSON object, and found {outside.strip()!r:.40}", number)
            continue
        for text, first in found:
            if _OURS.match(text):
                yield Record("json", "".join(map(str.strip, text.split("\n"))), first)
            else:
                yield from foreign_records(text, first, options, FORMAT)
    if depth:
        yield Record("error", "the object is never closed", start)


def of_json(text: str, options: Options) -> ComplexHadamardMatrix:
    """Return the matrix in one of this package's JSON objects. Any proof in it is checked again."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"this is not valid JSON ({error})") from None
    data = data.get("representative") or data.get("canonical_form") or data
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise FormatError(f'this JSON object is not a matrix: it lacks "format": "{FORMAT}"')
    if data.get("version") not in (VERSION, VERSION_WITH_PROOF, VERSION_WITH_RADIUS):
        raise FormatError(f"version {data.get('version')!r:.20} of the JSON format is unknown here; upgrade to read it")
    try:
        matrix = _matrix(data, options)
    except KeyError as error:
        raise FormatError(f"the JSON object lacks {error}") from None
    except (NotHadamardError, LimitError):
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise FormatError(str(error)) from None
    name, status = (value if isinstance(value, str) else None for value in map(data.get, ("name", "status")))
    return renamed(matrix, name, status)


def _matrix(data: dict[str, Any], options: Options) -> ComplexHadamardMatrix:
    if data["version"] == VERSION_WITH_RADIUS and "radius" in data:
        matrix = _matrix(data | {"version": VERSION}, options)
        if data["source"] not in SOURCES:
            raise FormatError(f"the source of a radius is one of {', '.join(SOURCES)}, not {data['source']!r:.40}")
        radius = positive_real(data["radius"], "the radius", 1)
        return matrix if options.tolerance else of_data(inheriting(data_of(matrix), radius, data["source"]))
    if data["version"] != VERSION:
        if not {"existence", "exact_form"} & data.keys():
            what = "a proof or an exact form" + ", or a radius" * (data["version"] == VERSION_WITH_RADIUS)
            raise FormatError(f"version {data['version']} of the JSON format holds {what}; for anything else, upgrade")
        check_order(len(data["real"]), options.max_order)
        return of_data(built_from(exact_forms.checked(data) if "exact_form" in data else existence.checked(data)))
    if "exponents" in data:
        return ComplexHadamardMatrix.from_exponents(data["exponents"], data["q"], max_order=options.max_order)
    check_order(len(data["real"]), options.max_order)
    entries = existence.of_parts(data)
    if not options.tolerance and data.get("ceiling") != data.get("tolerance"):
        # A tolerance that was inferred is inferred again, so that the conditioning of the entries still counts.
        with suppress(NotHadamardError):
            matrix = ComplexHadamardMatrix(entries, max_order=options.max_order)
            stored, inferred = (data.get("tolerance", 0), data.get("ceiling", 0)), data_of(matrix).phases.precision[:2]
            if data_of(matrix).exact is None and isinstance(stored[1], float) and np.allclose(inferred, stored, 0.1, 0):
                return matrix
    matrix = ComplexHadamardMatrix(entries, options.tolerance or data.get("tolerance"), max_order=options.max_order)
    if options.tolerance or "tolerance" not in data:
        return matrix
    phases = data_of(matrix).phases
    tolerance, ceiling = float(data["tolerance"]), positive_real(data.get("ceiling", data["tolerance"]), "ceiling", 1)
    precision = phases.precision._replace(tolerance=tolerance, ceiling=max(tolerance, ceiling))
    return of_data(MatrixData(Phases.recognised(phases.entries, precision)))
