"""Every public name, argument and flag of release 1.0.0, as ``stored/interface-1.0.0.txt`` lists them."""

import inspect
import re
from functools import cache

import pytest
from support import ROOT, needs_gap

import sage_chadamard
from sage_chadamard import classify, hadamard_families, hadamard_matrices, paper_table, verify_fourier_theorem
from sage_chadamard.cli import main
from sage_chadamard.support.arguments import MAX_ORDER

LINES = (ROOT / "tests/stored/interface-1.0.0.txt").read_text().splitlines()


@cache
def examples():
    H, family, table = hadamard_matrices.S6(), hadamard_families.F4_1, paper_table(2)
    comparison, classes = H.compare(H), classify([H], members=True)
    return {
        "matrix": H, "group": H.automorphisms(), "comparison": comparison, "certificate": comparison.certificate,
        "operation": comparison.certificate.operation, "flags": H.symmetries(), "defect": H.defect(),
        "values": H.haagerup_set(), "match": H.identify()[0], "family": family,
        "generic": family.generic_automorphisms(), "classification": classes, "class": classes[0],
        "member": classes[0].members[0], "check": verify_fourier_theorem(3), "table": table, "row": table[0],
    } | {name: getattr(sage_chadamard, name) for name in sage_chadamard.__all__}  # fmt: skip


def arguments(function):
    """In the file, a star marks an argument that is given by keyword only."""
    parameters = inspect.signature(function).parameters.values()
    return ["*" * (p.kind == p.KEYWORD_ONLY) + str(p.replace(annotation=p.empty)) for p in parameters]


@needs_gap
@pytest.mark.parametrize("line", [line for line in LINES if not line.startswith("chadamard ")])
def test_names_and_arguments(line):
    owner, attribute, listed = re.fullmatch(r"(\w+)(?:\.(\w+))?(?:\((.*)\))?", line).groups()
    value = getattr(examples()[owner], attribute) if attribute else examples()[owner]
    if listed is not None:
        # The default limit may rise, since all that was accepted still is.
        listed = re.sub(r"(?<=max_order=)\d+", lambda limit: str(max(int(limit[0]), MAX_ORDER)), listed)
        old, new = re.split(r", (?=[*\w]+(?:=|,|$))", listed) if listed else [], arguments(value)
        positional = [argument for argument in old if not argument.startswith("*")]
        assert new[: len(positional)] == positional and set(old) <= set(new)
        assert all("=" in argument for argument in set(new) - set(old))


@pytest.mark.parametrize("line", [line for line in LINES if line.startswith("chadamard ")])
def test_commands_and_flags(line):
    _, command, *flags = line.split()
    assert set(flags) <= {flag for option in main.commands[command].params for flag in option.opts}


@needs_gap
def test_several_arguments_are_listed():
    for owner in examples().values():
        members = [getattr(owner, name) for name in vars(type(owner)) if not name.startswith("_")]
        for function in filter(inspect.isroutine, [owner, *members]):
            if "chadamard" in str(getattr(function, "__module__", "")) and len(arguments(function)) > 1:
                assert "INPUT:" in function.__doc__ and "OUTPUT:" in function.__doc__, function
