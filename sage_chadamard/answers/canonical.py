"""Canonical forms and keys."""

from __future__ import annotations

import hashlib
import math

import numpy as np

from ..core.graph import NAUTY_VERSION
from . import solving
from .conditioning import judged
from .construction import of_checked_exponents
from .operations import operations
from .subject import Subject

KEY_SCHEME = f"ch1-nauty{NAUTY_VERSION}"
"""Raise the number with any change to the invariants, the graphs, the order of pivots or the digest."""


def _least_exponents(subject: Subject, up_to: str) -> np.ndarray:
    forms = [solving.canonical_exponents(operation._on(subject)) for operation in operations(up_to, subject)]
    return forms[0] if len(forms) == 1 else min(forms, key=_digits)


def _digits(exponents: np.ndarray) -> bytes:
    return exponents.astype(">u2").tobytes()


def canonical_key(subject: Subject, up_to: str) -> str:
    if (subject := judged(subject)).phases.butson is None:
        raise ValueError(
            "only Butson classes have a canonical key, since rounding other phases has boundaries; "
            "use is_equivalent or classify"
        )
    digest = hashlib.sha256(_digits(_least_exponents(subject, up_to))).hexdigest()[:32]
    notion = "" if up_to == "monomial" else f"{up_to}:"
    return f"{KEY_SCHEME}:{notion}{subject.phases.n}:{subject.phases.butson.q}:{digest}"


def canonical_form(subject: Subject, up_to: str) -> Subject:
    if (subject := judged(subject)).phases.butson is not None:
        return of_checked_exponents(_least_exponents(subject, up_to), subject.phases.butson.q)
    least, *others = (_relabelled(operation._on(subject)) for operation in operations(up_to, subject))
    for form in others:
        if _precedes(form, least):
            least = form
    return least


def _relabelled(subject: Subject) -> Subject:
    n, labelling = subject.phases.n, solving.group(subject, canonical=True)[0].labelling
    assert labelling is not None
    return subject.derived("permuted", labelling[:n], [v - n for v in labelling[n:]]).derived("dephased")


def _precedes(form: Subject, other: Subject) -> bool:
    ceiling = form.phases.precision.ceiling
    mine, theirs = form.phases.unit.ravel(), other.phases.unit.ravel()
    for k in np.flatnonzero(np.abs(mine - theirs) > ceiling)[:1]:
        return bool((np.angle(mine[k]) + ceiling) % math.tau < (np.angle(theirs[k]) + ceiling) % math.tau)
    return False
