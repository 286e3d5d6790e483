"""Numerical search from random starts. ``docs/background/families.md`` has the method."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import count, takewhile
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from ..classification import database
from ..classification.batches import Batch, Item, Summary, summarise
from ..classification.results import EquivalenceClass, represented
from ..classification.run import merge
from ..classification.store import opened_to_write
from ..classification.workers import WorkerPool
from ..core.constants import FINEST, OF_DOUBLES, SMALL_ORDER
from ..equivalence.canonical import Keys
from ..equivalence.notions import check_notion
from ..formats.records import Options
from ..matrix import ComplexHadamardMatrix, of_data, renamed
from ..model.accuracy import settled
from ..model.matrix_data import data_of
from ..numerics import newton
from ..numerics.equations import residual
from ..numerics.special import special_point
from ..support.arguments import seconds, whole_number
from ..support.errors import AmbiguousToleranceError
from ..support.progress import Progress, tick
from ..support.progress import time_limit as limited_to
from .ansatz import Ansatz, prescribed
from .results import Findings, findings, finish_report, reporter

# In seconds: what the search, and then the report, may take after the time limit or Ctrl-C.
_LONGEST_BATCH, _FOR_THE_REPORT = 0.4, 1.2


class Solution(NamedTuple):
    """Where the start of this ``number`` ended.

    It ``is_sensitive`` if it came near a singular point, and ``is_short`` of that if it crept and is not polished.
    """

    number: int
    ansatz: Ansatz
    entries: np.ndarray
    is_short: bool
    is_sensitive: bool


def find_matrices(
    n: int,
    symmetry: Any = None,
    starts: int | None = 1000,
    time_limit: float | None = None,
    seed: int | None = None,
    up_to: str = "monomial",
    jobs: int = 1,
    executor: Any = None,
    store: str | os.PathLike[str] | None = None,
) -> Findings:
    """Solve for complex Hadamard matrices of order n from random starts, and return their classes.

    A search proves nothing absent. Ctrl-C ends it, and returns what was found.

    INPUT:

    - ``n`` -- the order
    - ``symmetry`` -- ``"symmetric"``, ``"hermitian"`` or ``"circulant"``; a pair (p, q) of permutations, counted from
      0, for ``H[p][:, q] == H``; a Sage or GAP group on rows 1..n and columns n+1..2n; a list of all these, to be
      imposed together; or ``"any"``, for each cycle type of prime order in turn
    - ``starts`` -- how many runs to make, or ``None`` for no end
    - ``time_limit`` -- seconds after which no more are made
    - ``seed`` -- an integer that fixes the result, whatever the workers
    - ``up_to``, ``jobs``, ``executor`` -- as for ``classify``
    - ``store`` -- a class store to add the hits to. Its other classes are not returned.

    OUTPUT: a tuple of classes as from ``classify``, by falling group order. A ``size`` is how often the class was hit.
    The tuple has ``starts``, ``converged`` and ``seed``.

    EXAMPLES::

        >>> from sage_chadamard import find_matrices
        >>> found = find_matrices(7, "circulant", starts=200, seed=1, up_to="act")
        >>> [(c.order, c.representative.identify(families=False)[0].name[:2]) for c in found]
        [(294, 'F7'), (168, 'C7'), (14, 'C7')]
    """
    return searched(n, symmetry, starts, time_limit, seed, up_to, jobs, executor, store)


def searched(
    n: int,
    symmetry: Any,
    starts: int | None,
    time_limit: float | None,
    seed: int | None,
    up_to: str,
    jobs: int,
    executor: Any,
    store: str | os.PathLike[str] | None,
    with_report: bool = False,
) -> Findings:
    """As ``find_matrices``, but it can also make the report as the hits come, within the same time limit."""
    n = whole_number(n, "n")
    starts = None if starts is None else whole_number(starts, "starts")
    seed = secrets.randbits(32) if seed is None else whole_number(seed, "the seed", 0)
    deadline = monotonic() + seconds(time_limit)
    check_notion(up_to)
    work = partial(_hits, prescribed(n, symmetry), seed, Keys(up_to))
    numbers = takewhile(lambda k: not k or monotonic() < deadline, count() if starts is None else range(starts))
    found: dict[int, EquivalenceClass] = {}
    errors: list[Exception] = []
    made, converged, interrupted, prepare = 0, 0, False, reporter()
    with WorkerPool(jobs, executor, _LONGEST_BATCH) as pool, opened_to_write(store, up_to) as classes:
        try:
            with Progress("searching", starts) as progress, closing(pool.paced_results(work, numbers)) as results:
                for done, (batch, summary) in results:
                    with database.transaction(classes.db):
                        placed = merge(classes, batch, None, summary, False, errors.append)
                    new = []
                    for place, number in placed.items():
                        if number not in found:
                            own = replace(next(classes.classes(False, number)), size=0)
                            # A class that the store had before is represented there by a matrix that need not have
                            # the symmetry.
                            new.append(own if store is None else represented(own, batch.items[place].payload))
                            found[number] = new[-1]
                        found[number].size += 1
                    made, converged = made + len(done), converged + len(batch.items)
                    progress.words = f"{len(found)} classes so far,"
                    progress.reach(made)
                    if with_report:
                        with suppress(TimeoutError), limited_to(deadline - monotonic()):
                            for own in new:
                                prepare(own)
                    if monotonic() > deadline:
                        break
        except KeyboardInterrupt:
            interrupted = True
        for number, own in found.items():
            own.tolerance = classes.tolerance(number)
    totals = {"starts": made, "converged": converged, "interrupted": interrupted}
    result = findings([*found.values()], n=n, seed=seed, up_to=up_to, errors=errors, **totals)
    if with_report:
        finish_report(result, _FOR_THE_REPORT + (0 if interrupted else max(deadline - monotonic(), 0)))
    return result


def solutions(choices: list[Ansatz], seed: int, numbers: Iterator[int]) -> Iterator[Solution]:
    """Yield the starts that converge. A start depends only on its number."""
    solvers = {}
    for number in numbers:
        tick()
        ansatz = choices[which := number % len(choices)]
        if which not in solvers:
            solvers[which] = ansatz.solver()
        if found := solvers[which].solve(*ansatz.start(np.random.default_rng([seed, number]))):
            raw, has_crept, is_sensitive = found
            finished = solvers[which].polished() if has_crept and len(ansatz.labels) <= SMALL_ORDER else None
            entries = np.frombuffer(finished or raw, dtype=complex).reshape(ansatz.labels.shape)
            yield Solution(number, ansatz, entries, has_crept and not finished, has_crept or is_sensitive)


def _matrix(solution: Solution) -> ComplexHadamardMatrix:
    """Take a run all the way to the singular point that drew it.

    One that has crept stops where doubles lose sight of its residual. Where families cross, it ends on one of them.
    """
    _, ansatz, entries, is_short, is_sensitive = solution
    if is_short and (point := newton.polished(entries, ansatz.labels, hurries=True)) is not None:
        entries = point
    if not is_sensitive:
        with suppress(AmbiguousToleranceError):
            (matrix := _as_precise_as_its_residual(entries)).automorphisms()
            return matrix
    if len(entries) > SMALL_ORDER and not is_short:
        return ComplexHadamardMatrix(entries)
    if (point := special_point(entries, FINEST)) is None:
        return ComplexHadamardMatrix(entries) if is_short else _as_precise_as_its_residual(entries)
    return ComplexHadamardMatrix(tied if residual(tied := ansatz.tied(point)) <= OF_DOUBLES * len(tied) else entries)


def _as_precise_as_its_residual(entries: np.ndarray) -> ComplexHadamardMatrix:
    """Spare a matrix the search for a singular point nearby, when its run gave no sign of one or that was done."""
    return of_data(settled(data_of(ComplexHadamardMatrix(entries))))


def _hits(choices: list[Ansatz], seed: int, keys: Keys, numbers: Iterator[int]) -> tuple[Batch, Summary]:
    items = []
    for found in solutions(choices, seed, numbers):
        items.append(Item(start := found.number + 1, "matrix", renamed(_matrix(found), f"seed {seed}, start {start}")))
    return (batch := Batch(Options(), items)), summarise(batch, keys)
