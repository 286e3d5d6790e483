"""The exact form of a matrix: finding it, checking it, and showing it."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..core.butson import LARGEST_Q
from ..core.dephasing import dephase, dephase_angles
from ..core.phases import Phases
from ..core.precision import ROUNDED_EXACT
from ..equivalence import routes
from ..exact import lattices
from ..exact.lattices import NoForm
from ..exact.main_thread import on_main_thread
from ..exact.monomials import Field
from ..exact.patterns import Pattern
from ..exact.recipes import Exact
from ..exact.runtime import require_sage
from ..lemmas import criteria, symmetric_torus
from ..model import builders
from ..model.accuracy import provisional
from ..model.existence_bounds import Guarantee, Torus
from ..model.matrix_data import MatrixData, Theorem, built_from
from ..numerics import symmetry
from ..numerics.equations import jacobian, ranks, terms
from ..support.errors import AmbiguousToleranceError, CertificationError, FormatError, NotHadamardError
from ..support.forking import forked
from ..support.progress import Progress, time_limit
from ..support.saving import saved_by
from . import prover
from .existence import is_butson, of_parts, parts

_log = logging.getLogger(__name__)

_LETTERS = "abcdfghjkmnprsvy"
# These bound the work of checking a file.
_LARGEST_POWER, _LARGEST_DEGREE = 1000, 500


class Form(Theorem):
    """A pattern, the field of its letters, and its entries as doubles. Whoever makes one has had it checked."""

    def __init__(self, pattern: Pattern, field: Field, entries: np.ndarray) -> None:
        self.pattern, self.field, self.entries = pattern, field, entries
        self.exact = Exact("form", (tuple(pattern), tuple(field)), needs_sage=True)

    def _matrix_data(self) -> MatrixData:
        """Isolation, where it can be proved, answers most questions with no arithmetic in the field."""
        data = MatrixData(Phases(self.entries, ROUNDED_EXACT, None), self.exact)
        return data.guaranteed(Guarantee(True) if criteria.is_isolated(self.entries) else None, self)

    def summary(self) -> str:
        count = len(self.pattern.letters)
        return f"{count} letter{'s' * (count > 1)} in a field of degree {2 * len(self.field.polynomial) - 2}"


@on_main_thread
def _checked_entries(exact: Exact) -> np.ndarray:
    """Prove that the form is a Hadamard matrix, and return its doubles."""
    exact.entries().check_orthogonal()
    return exact.entries().numpy()


def fields_of(form: Form) -> dict[str, Any]:
    """Return the part of a JSON document that describes an exact form."""
    description = {
        "q": form.pattern.q,
        "roots": form.pattern.roots.tolist(),
        "powers": form.pattern.powers.tolist(),
        "polynomial": list(map(str, form.field.polynomial)),
        "turns": form.field.turns,
        "numerators": [list(map(str, numerator)) for numerator in form.field.numerators],
    }
    return parts(form.entries) | {"exact_form": description}


def _unchecked(document: dict[str, Any]) -> Form:
    fields, entries = document["exact_form"], of_parts(document)
    q, roots, powers = fields["q"], np.array(fields["roots"]), np.array(fields["powers"])
    polynomial, *numerators = (tuple(int(str(c)) for c in row) for row in [fields["polynomial"], *fields["numerators"]])
    if not (
        type(q) is int
        and 0 < q <= LARGEST_Q
        and roots.dtype.kind == powers.dtype.kind == "i"
        and roots.shape == powers.shape[1:] == entries.shape == (len(entries),) * 2
        and 0 < len(powers) <= len(_LETTERS)
        and -_LARGEST_POWER <= powers.min() <= powers.max() <= _LARGEST_POWER
        and 1 < len(polynomial) <= _LARGEST_DEGREE
        and polynomial[0]
        and [len(numerator) for numerator in numerators] == [len(polynomial)] * 2 * (len(powers) + (q > 2))
    ):
        raise FormatError("the parts of the exact form do not fit together, or pass its limits")
    pattern = Pattern(tuple(_LETTERS[: len(powers)]), q, roots % q, powers)
    return Form(pattern, Field(polynomial, float(fields["turns"]), tuple(numerators)), entries)


def checked(document: dict[str, Any]) -> Form:
    """Read what ``fields_of`` gave, and raise ``FormatError`` unless it is exactly a Hadamard matrix."""
    form = _unchecked(document)
    try:
        entries = _checked_entries(form.exact)
    except (ArithmeticError, NotHadamardError) as error:
        raise FormatError(f"the exact form does not hold: {error}") from None
    if not np.abs(entries - form.entries).max() <= 1e-15:
        raise FormatError("the exact form does not hold: its entries are not the doubles beside it")
    if is_butson(form.entries):
        raise FormatError("the exact form is of a Butson matrix, which must be given by its exponents")
    return form


saved_by("exact form", fields_of, checked)(Form)


def _plainest_lines(unit: np.ndarray) -> tuple[list[int], list[int]]:
    """Return orders of the rows and columns that start at the pivot with the fewest distinct dephased entries."""
    n = len(unit)
    row, column = min(np.ndindex(n, n), key=lambda pivot: len(np.unique(dephase(unit, *pivot).round(7))))
    return [row, *range(row), *range(row + 1, n)], [column, *range(column), *range(column + 1, n)]


def newton_step(torus: Torus) -> tuple[Callable[[np.ndarray], np.ndarray], bool]:
    """Return the step of Gauss-Newton, and whether rephasing is the only freedom that it leaves."""
    n, directions = len(torus.turns), symmetry.directions(torus.labels)
    slopes = jacobian(terms(symmetric_torus.rough_entries(dephase_angles(torus.turns), torus.denominator))) @ directions
    freedom = dephase_angles(directions.T.reshape(-1, n, n)).reshape(-1, n * n)
    if not directions.size:
        return lambda errors: np.zeros(0), True
    inverse = np.linalg.pinv(slopes, 1e-7 / max(np.abs(slopes).max(), 1e-7))
    is_rigid = round(np.trace(inverse @ slopes)) == ranks(freedom)(1e-7)
    # The step is taken in a forked copy, where a product by BLAS can hang.
    return lambda errors: (inverse * symmetric_torus.of_gram(errors)).sum(axis=1), is_rigid


class _Digits:
    """The dephased turns of a rigid matrix, to any precision."""

    def __init__(self, torus: Torus, step: Callable[[np.ndarray], np.ndarray]) -> None:
        self.torus, self.step, self.bits = torus, step, 0

    def __call__(self, bits: int) -> tuple[np.ndarray, int]:
        if bits > self.bits:
            if (found := symmetric_torus.sharpened(self.torus, self.step, bits)) is None:
                raise NoForm("Newton's method stalls")
            self.torus, self.bits = found[0], bits
        return dephase_angles(self.torus.turns) % self.torus.denominator, self.torus.denominator


def _found(digits: _Digits) -> dict[str, Any]:
    """Guess the form and check it. This runs in a forked copy, so it calls no BLAS and its result is plain data."""
    try:
        letters = lattices.Letters(digits)
        *powers, roots = np.moveaxis(letters.exponents, 2, 0)
        if not powers:
            return {"q": letters.q, "exponents": roots.tolist()}
        polynomial, turns, numerators = lattices.field(letters)
        pattern = Pattern(_LETTERS[: len(powers)], letters.q, roots, np.array(powers))
        form = Form(pattern, Field(tuple(polynomial), turns, tuple(map(tuple, numerators))), roots)
        form.entries = _checked_entries(form.exact)
        return fields_of(form)
    except NoForm as error:
        return {"cause": str(error)}
    except (ArithmeticError, NotHadamardError):
        return {"cause": "the form that was guessed is not exactly Hadamard"}


@on_main_thread
def _document(data: MatrixData, seconds: float) -> dict[str, Any]:
    require_sage("an exact form")
    try:
        with time_limit(seconds), Progress(words := "looking for an exact form"):
            phases = prover.polished(data)
            for _, torus, _ in prover.symmetric_tori(data, phases.permuted(*_plainest_lines(phases.unit))):
                if (start := symmetric_torus.polished(torus)) and (step := newton_step(start))[1]:
                    _log.info("the matrix is rigid under its symmetries; guessing its field by LLL")
                    if "cause" in (found := forked(partial(_found, _Digits(start, step[0])), words)):
                        raise NoForm(found["cause"])
                    return found
    except TimeoutError:
        raise NoForm(f"the time limit of {seconds:g} s passed, and a longer one may help") from None
    except (CertificationError, np.linalg.LinAlgError) as error:
        raise NoForm(str(error)) from None
    raise NoForm("the matrix is not rigid, even with its symmetries imposed, so its entries need not be algebraic")


def _candidate(data: MatrixData, seconds: float) -> MatrixData:
    if (roots := provisional(data).phases.butson) is not None:
        return builders.of_checked_exponents(roots.exponents, roots.q)
    if data.phases.n > criteria.LARGEST_ORDER:
        raise NoForm(f"forms are sought only up to order {criteria.LARGEST_ORDER}")
    if "exponents" in (document := _document(data, seconds)):
        return builders.of_exponents(document["exponents"], document["q"], data.phases.n)
    try:
        return built_from(_unchecked(document))
    except FormatError:
        raise NoForm("its field is too large") from None


def exact_form(data: MatrixData, seconds: float) -> MatrixData:
    """Return an equivalent exact matrix, or raise ``NoForm``. Exact input for which none is found stands as it is."""
    if isinstance(data.proof, Form) or (data.is_exact and data.exact and not data.exact.needs_sage):
        return data
    try:
        found = _candidate(data, seconds)
        with suppress(AmbiguousToleranceError):
            if routes.equivalence(data, found, explains=False)[0] is not None:
                return found
        raise NoForm("the form that was guessed could not be shown to be equivalent to the matrix")
    except NoForm as cause:
        _log.info("no exact form was found: %s", cause)
        if data.is_exact:
            return data
        raise
