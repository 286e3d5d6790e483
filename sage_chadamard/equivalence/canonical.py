"""Canonical forms and keys."""

from __future__ import annotations

import hashlib
import math

import numpy as np

from ..core import butson
from ..core.graph import NAUTY_VERSION
from ..core.phases import canonical_pivots
from ..core.pivot_search import SMALL_ORDER, least_pivot
from ..kernels import _kernels
from ..model.accuracy import estimate, provisional
from ..model.builders import of_checked_exponents
from ..model.matrix_data import MatrixData
from . import routes
from .notions import applied, operations

KEY_SCHEME = f"ch1-nauty{NAUTY_VERSION}"
"""Raise the number with any change to the invariants, the graphs, the order of pivots or the digest."""

_REMEMBERED_BYTES = 1 << 21


def _least_exponents(data: MatrixData, up_to: str) -> np.ndarray:
    forms = [routes.canonical_exponents(applied(operation, data)) for operation in operations(up_to, data)]
    return forms[0] if len(forms) == 1 else min(forms, key=_digits)


def _digits(exponents: np.ndarray) -> bytes:
    return exponents.astype(">u2").tobytes()


def canonical_key(data: MatrixData, up_to: str) -> str:
    """Return the hash of a Butson matrix's canonical form, after the name of the scheme, the notion, n and q."""
    if (data := provisional(data)).phases.butson is None:
        raise ValueError(
            "only Butson classes have a canonical key, since rounding other phases has boundaries; "
            "use is_equivalent or classify"
        )
    return _key(_digits(_least_exponents(data, up_to)), data.phases.n, data.phases.butson.q, up_to)


def _key(digits: bytes, n: int, q: int, up_to: str) -> str:
    notion = "" if up_to == "monomial" else f"{up_to}:"
    return f"{KEY_SCHEME}:{notion}{n}:{q}:{hashlib.sha256(digits).hexdigest()[:32]}"


class Keys:
    """Keys and group orders of many small Butson matrices, with no objects built for them.

    The search of a matrix ends as soon as it meets the canonical form of an earlier one.
    """

    def __init__(self, up_to: str) -> None:
        self.up_to = up_to
        self._known: dict[tuple[int, int], dict[int, dict[bytes, tuple[str, int]]]] = {}
        self._room = _REMEMBERED_BYTES

    def __reduce__(self) -> tuple[type[Keys], tuple[str]]:
        return Keys, (self.up_to,)

    def of(self, exponents: np.ndarray, q: int) -> tuple[str, int] | None:
        """Take C integers from 0 to q - 1. ``None`` leaves the matrix to the general route, with its errors."""
        if not 1 < len(exponents) <= SMALL_ORDER or q > butson.LARGEST_Q:
            return None
        dephased, q, _ = butson.of_reduced(exponents, q)
        if _kernels.non_orthogonal_rows(dephased, q):
            return None
        known = self._known.setdefault((len(dephased), q), {})
        if (least := least_pivot(canonical_pivots(dephased, q), known)) is None:
            return None
        if least.known is not None:
            return least.known
        pivot, form = least.dephased, least.form()
        if self.up_to == "monomial":
            key = _key(form, pivot.n, q, "monomial")
        else:
            key = canonical_key(of_checked_exponents(dephased, q), self.up_to)
        order = least.reference.stabiliser_order() * least.orbits.size(pivot.row, pivot.column)
        known.setdefault(pivot.trace, {})[form] = key, order
        self._room -= len(form) + 500
        if self._room < 0:
            self._known, self._room = {}, _REMEMBERED_BYTES
        return key, order


def canonical_form(data: MatrixData, up_to: str) -> MatrixData:
    """Return the least of the canonically labelled, dephased images of a matrix under a notion's operations."""
    if (data := estimate(data)).phases.butson is not None:
        return of_checked_exponents(_least_exponents(data, up_to), data.phases.butson.q)
    least, *others = (_relabelled(applied(operation, data)) for operation in operations(up_to, data))
    for form in others:
        if _precedes(form, least):
            least = form
    return least


def _relabelled(data: MatrixData) -> MatrixData:
    n, labelling = data.phases.n, routes.group(data, canonical=True)[0].labelling
    assert labelling is not None
    return data.derived("permuted", labelling[:n], [v - n for v in labelling[n:]]).derived("dephased")


def _precedes(form: MatrixData, other: MatrixData) -> bool:
    ceiling = form.phases.precision.ceiling
    mine, theirs = form.phases.unit.ravel(), other.phases.unit.ravel()
    for k in np.flatnonzero(np.abs(mine - theirs) > ceiling)[:1]:
        return bool((np.angle(mine[k]) + ceiling) % math.tau < (np.angle(theirs[k]) + ceiling) % math.tau)
    return False
