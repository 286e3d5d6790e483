"""The public interface of each release, as ``stored/interface-*.txt`` list it. More may be added, and nothing removed.

A line says one of these, where an owner is a public name or one of the ``examples``:

    owner.attribute(arguments)      the attribute exists, and takes these arguments
    owner extends Base ...          it is an instance or a subclass of each
    owner.attribute begins a b ...  the first items of a sequence of names
    BH(n,q)                         the complete list is shipped
    chadamard command word ...      the command has a flag or an argument with all these ``traits``
    chadamard ... > field ...       the run prints these ``fields`` of JSON, or with 2> does so on standard error
"""

import builtins
import inspect
import json
import re
from contextlib import suppress
from functools import cache, reduce

import click
import numpy as np
import pytest
from helpers.command import run
from helpers.environment import STORED, needs_gap, needs_sage
from helpers.results import one_of_each

from sage_chadamard import ComplexHadamardMatrix, classify, hadamard_families, hadamard_matrices
from sage_chadamard.cli import main

RELEASES = ["1.0.0", "1.1.0", "1.2.0"]  # the last lists only what it added
JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}


def broken(release, kind, holds):
    """Return the lines of one kind that no longer hold."""
    failures = []
    for line in (STORED / f"interface-{release}.txt").read_text().splitlines():
        if kind == ("json" if "> " in line else "command" if line.startswith("chadamard ") else "name"):
            try:
                holds(line)
            except Exception as error:
                failures.append(f"{line}\n    {error!r:.300}")
    return "\n".join(failures)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The files that the examples and the listed runs read."""
    folder = tmp_path_factory.mktemp("interface")
    classify([hadamard_matrices.F4()], store=folder / "classes.db")
    np.savetxt(folder / "noisy.txt", hadamard_families.F4_1(0.123).numpy().round(6), "%.6f")
    nudge = np.exp(1e-6j * np.array([[0, 0, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 2]]))
    np.save(folder / "nudged.npy", hadamard_matrices.H4().numpy() * nudge)
    (folder / "doubtful.m").write_text("H = [1 1; 1 -1];\nK = unknown(H);\n")
    return folder


@pytest.fixture(scope="module")
def examples(folder):
    return one_of_each(folder)


def arguments(function):
    """In the file, a star marks an argument that is given by keyword only."""
    parameters = inspect.signature(function).parameters.values()
    return ["*" * (p.kind == p.KEYWORD_ONLY) + str(p.replace(annotation=p.empty)) for p in parameters]


def assert_takes(function, listed):
    # The default limit may rise, since all that was accepted still is.
    highest = inspect.signature(ComplexHadamardMatrix).parameters["max_order"].default
    listed = re.sub(r"(?<=max_order=)\d+", lambda limit: str(max(int(limit[0]), highest)), listed)
    old, new = re.split(r", (?=[*\w]+(?:=|,|$))", listed) if listed else [], arguments(function)
    positional = [argument for argument in old if not argument.startswith("*")]
    assert new[: len(positional)] == positional and set(old) <= set(new), new
    assert all("=" in argument for argument in set(new) - set(old)), new


@needs_gap
@pytest.mark.parametrize("release", RELEASES)
def test_names_and_arguments(release, examples):
    def holds(line):
        path, listed, relation, words = re.fullmatch(r"([\w.]+)(?:\((.*)\))?(?: (extends|begins) (.*))?", line).groups()
        if path == "BH":
            assert tuple(map(int, listed.split(","))) in hadamard_matrices.butson_lists()
            return
        owner, *attributes = path.split(".")
        value = reduce(getattr, attributes, examples[owner])
        if listed is not None:
            assert_takes(value, listed)
        if relation == "begins":
            assert list(value[: len(words.split())]) == words.split(), value
        for base in words.split() if relation == "extends" else ():
            cls = value if inspect.isclass(value) else type(value)
            assert issubclass(cls, (vars(builtins) | examples)[base]), base

    assert not (lines := broken(release, "name", holds)), lines


def test_pictures_have_the_methods_of_both_matplotlib_and_sage():
    figure = pytest.importorskip("matplotlib.figure")
    picture = hadamard_matrices.F2().plot()
    assert isinstance(picture, figure.Figure)
    assert_takes(picture.save, "filename, **options")
    assert_takes(picture.show, "warn=True, **options")


def traits(command):
    """Yield the words that describe each flag and argument of a command."""
    positions = [p for p in command.params if isinstance(p, click.Argument)]
    for p in command.get_params(click.Context(command, **main.context_settings)):
        words = [f"argument={positions.index(p) + 1}"] if p in positions else [*p.opts, *p.secondary_opts]
        words += ["switch" if getattr(p, "is_flag", False) else "value"]
        words += ["repeats"] * (p.multiple or p.nargs == -1) + ["optional"] * (not p.required)
        # The default limit may rise.
        words += [f"default={p.default}"] * (type(p.default) in (str, int, float) and "--max-order" not in p.opts)
        yield words + [f"choice={choice}" for choice in getattr(p.type, "choices", ())]


@pytest.mark.parametrize("release", RELEASES)
def test_commands_and_flags(release):
    def holds(line):
        words = line.split()[1:]
        command = main if words[0].startswith("-") else main.commands[words.pop(0)]
        assert any(set(words) <= set(found) for found in traits(command))

    assert not (lines := broken(release, "command", holds)), lines


def fields(value, path=""):
    """Yield the path of each field, such as ``matches[].name``, and again with its type unless it is null."""
    if isinstance(value, list):
        for item in value:
            yield from fields(item, f"{path}[]")
    for key, item in value.items() if isinstance(value, dict) else ():
        yield (field := f"{path}.{key}".lstrip("."))
        if item is not None:
            yield f"{field}:{JSON_TYPES[type(item)]}"
        yield from fields(item, field)


def printed(command):
    """Return the fields that a run prints on each stream."""
    result, found = run(*command.split()[1:]), {">": set(), "2>": set()}
    assert result.exit_code in (0, 1), result.stderr
    for stream, text in ((">", result.stdout), ("2>", result.stderr)):
        for line in text.splitlines():
            with suppress(json.JSONDecodeError):
                found[stream].update(fields(json.loads(line)))
    return found


@pytest.mark.slow
@needs_sage
def test_fields_of_json(folder, monkeypatch):
    """The list of release 1.0.0 has none."""
    monkeypatch.chdir(folder)
    printed_once = cache(printed)

    def holds(line):
        command, stream, listed = re.fullmatch(r"(.*) (2?>) (.*)", line).groups()
        assert not (missing := set(listed.split()) - printed_once(command)[stream]), missing

    assert not (lines := "".join(broken(release, "json", holds) for release in RELEASES)), lines


@needs_gap
def test_several_arguments_are_listed(examples):
    for owner in examples.values():
        members = [getattr(owner, name) for name in vars(type(owner)) if not name.startswith("_")]
        for function in filter(inspect.isroutine, [owner, *members]):
            if "chadamard" in str(getattr(function, "__module__", "")) and len(arguments(function)) > 1:
                assert "INPUT:" in function.__doc__ and "OUTPUT:" in function.__doc__, function
