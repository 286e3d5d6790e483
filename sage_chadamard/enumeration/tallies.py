"""A count that keeps no classes, and its checkpoint: a small JSON file that ``docs/reference/stored.md`` specifies."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from ..classification.lock import only_writer
from ..formats.writing import save_chunks
from ..support.errors import StoreError
from .rectangles import Cell, Seed, Tally, tallies
from .results import WHOLE_COUNTS
from .runs import Position

FORMAT, VERSION = "sage_chadamard.count", 1

_SECONDS_BETWEEN_SAVES = 2


class Counts:
    """The ``runs`` in a checkpoint, as JSON objects, or with no path in memory alone."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self.path = path
        self.runs: list[dict[str, Any]] = [] if path is None else _read(Path(path))
        self.save()

    def save(self) -> None:
        if self.path is not None:
            document = {"format": FORMAT, "version": VERSION, "crc32": _crc(self.runs), "runs": self.runs}
            save_chunks([json.dumps(document), "\n"], self.path)


def _crc(runs: Any) -> int:
    return zlib.crc32(json.dumps(runs, sort_keys=True).encode())


def _read(path: Path) -> list[dict[str, Any]]:
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return []
    start = json.dumps({"format": FORMAT})[:-1].encode()
    with open(path, "rb") if path.is_file() else nullcontext() as file:
        if file is None or file.read(len(start)) != start:
            raise StoreError(f"{path} is not the checkpoint of a count, and was left as it is")
    try:
        document = json.loads(path.read_bytes())
        if document["version"] > VERSION:
            raise StoreError(f"the checkpoint {path} was written by a later sage_chadamard; upgrade to resume from it")
        if document["crc32"] == _crc(document["runs"]):
            return document["runs"]
    except (ValueError, KeyError, TypeError):
        pass
    raise StoreError(f"the checkpoint {path} is damaged; remove it to start the count again")


@contextmanager
def opened_counts(path: str | os.PathLike[str] | None) -> Iterator[Counts]:
    """Open or create a checkpoint, and keep other writers out meanwhile."""
    with nullcontext() if path is None else only_writer(path, "checkpoint"):
        yield Counts(path)


def _tally_of(run: dict[str, Any]) -> Tally:
    return {(order, minors): Fraction(classes) for order, minors, classes in run["tally"]}


class Count:
    """The ``Record`` of a run that only counts. ``plan`` identifies the seeds and their order."""

    up_to = "monomial"

    def __init__(self, counts: Counts, cell: Cell, depth: int, plan: str) -> None:
        self._counts, self._cell, self._saved_at = counts, cell, monotonic()
        self.work: Callable[[Iterable[Seed]], tuple[Fraction, Tally]] = partial(tallies, cell)
        self._run = next((run for run in self._runs_of_cell() if run["depth"] == depth), {})
        if not self._run:
            counts.runs.append(self._run)
        if not self._run.get("finished") and self._run.get("plan") != plan:
            self._run |= cell._asdict() | {"depth": depth, "plan": plan, "finished": False}
            self._run |= {"position": [0, 0, 0, "0"], "tally": []}
        parent, place, seeds, mass = self._run["position"]
        self.position, self.is_finished = Position(parent, place, seeds, Fraction(mass)), self._run["finished"]
        self._tally = _tally_of(self._run)
        self.found = int(sum(self._tally.values()))

    def _runs_of_cell(self) -> list[dict[str, Any]]:
        return [run for run in self._counts.runs if (run["n"], run["q"]) == self._cell]

    def _save(self) -> None:
        self._run["position"] = [*self.position[:3], str(self.position.mass)]
        self._run["tally"] = [[*kind, str(classes)] for kind, classes in sorted(self._tally.items())]
        self._counts.save()
        self._saved_at = monotonic()

    def record(self, finds: Tally, position: Position) -> None:
        for kind, classes in finds.items():
            self._tally[kind] = self._tally.get(kind, 0) + classes
        self.position, self.found = position, int(sum(self._tally.values()))
        if self._counts.path is not None and monotonic() - self._saved_at >= _SECONDS_BETWEEN_SAVES:
            self._save()

    def double_count(self) -> tuple[str, int, int]:
        return WHOLE_COUNTS, sum(classes.denominator == 1 for classes in self._tally.values()), len(self._tally)

    def finish(self) -> None:
        self._run["finished"] = True
        self._save()

    def tally(self) -> Tally:
        return self._tally

    def class_count(self) -> int:
        return self.found

    def other_runs(self) -> list[tuple[int, int | str]]:
        others = [run for run in self._runs_of_cell() if run["finished"] and run is not self._run]
        return sorted((run["depth"], 0 if _tally_of(run) == self._tally else "some") for run in others)
