"""Counting without keys: against the list of classes, from a checkpoint, and the forecast of its time."""

import hashlib
import itertools
import json
import re
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import STORED

from sage_chadamard import EnumerationError, StoreError, count_butson, enumerate_butson, iterate_butson
from sage_chadamard.classification import workers
from sage_chadamard.enumeration import butson, forecast, rectangles, tallies
from sage_chadamard.support import progress


def totals(census):
    return census[:7], census.orders, census.checksum


def singular_minors(H):
    entries, pairs = H.numpy(), [*itertools.combinations(range(H.n), 2)]
    return sum(abs(np.linalg.det(entries[np.ix_(rows, columns)])) < 1e-9 for rows in pairs for columns in pairs)


@pytest.mark.parametrize("n, q", [(1, 5), (2, 6), (4, 60), (5, 6), (6, 24), (7, 4), (8, 10), (9, 9), (10, 5), (12, 4)])
def test_a_count_is_that_of_the_list(n, q, instructions):
    listed = enumerate_butson(n, q)
    for depth in {None, min(n, 4)}:
        census = count_butson(n, q, depth=depth)
        assert totals(census) == totals(listed.census) and census.orders == Counter(c.order for c in listed)


def test_a_count_makes_no_keys(monkeypatch):
    monkeypatch.delattr(rectangles, "Keys")
    with ThreadPoolExecutor(2) as threads:
        assert count_butson(8, 8, executor=threads, confirm=True).classes == 143


def test_the_checksum_is_as_the_manual_defines_it():
    kinds = Counter((c.order, singular_minors(c.representative)) for c in enumerate_butson(6, 12))
    text = "".join(f"{order} {minors} {classes}\n" for (order, minors), classes in sorted(kinds.items()))
    assert count_butson(6, 12).checksum == hashlib.sha256(text.encode()).hexdigest()[:16]


def test_other_notions_and_the_iterator():
    listed = enumerate_butson(8, 6, "act")
    assert totals(count_butson(8, 6, "act")) == totals(listed.census)
    assert [(c.number, c.key, c.representative) for c in iterate_butson(8, 6, "act")] == [
        (c.number, c.key, c.representative) for c in listed
    ]
    with pytest.raises(ValueError, match="depth"):
        iterate_butson(4, 4, depth=9)


@pytest.mark.parametrize("factor, cause", [(Fraction(1, 2), "whole number"), (0, "just one of the runs")])
def test_a_wrong_tally_gives_no_count(factor, cause, monkeypatch):
    def spoilt(cell, seeds):
        mass, tally = rectangles.tallies(cell, seeds := [*seeds])
        is_first_run = len(seeds[0].rectangle) == 3 * 6
        return mass, {kind: count * (factor if kind[0] == 360 and is_first_run else 1) for kind, count in tally.items()}

    monkeypatch.setattr(tallies, "tallies", spoilt)
    monkeypatch.setattr(butson, "published_count", lambda n, q: None)
    with pytest.raises(EnumerationError, match=cause):
        count_butson(6, 6, depth=3, confirm=True)


def test_a_stopped_count_loses_and_repeats_nothing(tmp_path, monkeypatch):
    expected, completed, path = totals(count_butson(8, 6)), [], tmp_path / "count.json"

    def stopping(cell, seeds):
        if next(countdown, None) is None:
            raise KeyboardInterrupt
        completed.extend(seeds := [*seeds])
        return rectangles.tallies(cell, seeds)

    monkeypatch.setattr(tallies, "tallies", stopping)
    monkeypatch.setattr(tallies, "_SECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(workers, "_LARGEST_BATCH", 3)
    for batches in (0, 2, 3):
        countdown = iter(range(batches))
        with pytest.raises(KeyboardInterrupt):
            count_butson(8, 6, checkpoint=path)
    assert json.loads(path.read_text())["runs"][0]["position"][2] == len(completed) > 0
    countdown = itertools.count()
    assert totals(count_butson(8, 6, checkpoint=path)) == expected and len(set(completed)) == len(completed)
    countdown = iter([])
    assert totals(count_butson(8, 6, checkpoint=path)) == expected


def test_a_checkpoint_of_version_1_still_opens(tmp_path, monkeypatch):
    """It has BH(6,6) finished, and BH(8,6) under way."""
    path = shutil.copy(STORED / "count-1.json", tmp_path)
    assert run_json("enumerate", 8, 6, "--count", "--checkpoint", path)[0]["classes"] == 36
    assert count_butson(6, 6, depth=4, checkpoint=path).depths == (4, 3)
    monkeypatch.setattr(tallies, "tallies", lambda *given: pytest.fail("a finished run was made again"))
    assert count_butson(6, 6, depth=3, checkpoint=path).orders == {36: 2, 72: 1, 360: 1}


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("[360,", "[361,", "damaged"),
        ("}]}", "", "damaged"),
        ('"version": 1', '"version": 2', "upgrade"),
        ("{", "", "not the"),
    ],
)
def test_another_file_is_refused_and_left_alone(old, new, cause, tmp_path):
    (path := tmp_path / "count.json").write_text(text := (STORED / "count-1.json").read_text().replace(old, new, 1))
    with pytest.raises(StoreError, match=cause):
        count_butson(6, 6, checkpoint=path)
    assert path.read_text() == text


def test_a_checkpoint_is_only_for_a_count(tmp_path):
    for options in (["--count", "--up-to", "act"], ["--count", "--store", tmp_path / "db"], []):
        result = run("enumerate", 6, 6, "--checkpoint", tmp_path / "count", *options)
        assert result.exit_code == 2 and "store" in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_forecast_is_said_once_and_changes_nothing(monkeypatch):
    expected = run("enumerate", 8, 8, "--count")
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(forecast, "_START", 0)
    monkeypatch.setattr(forecast, "_BUDGET", 0.5)
    result = run("enumerate", 8, 8, "--count")
    assert result.stdout == expected.stdout and not expected.stderr
    assert re.fullmatch(r"BH\(8,8\): the search takes (roughly|far more than) .* sample\n", result.stderr)
    assert not run("enumerate", 8, 8, "--count", "--json").stderr
