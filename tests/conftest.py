"""The three tiers, and the fixtures that every test may use.

A test that takes longer than about half a second needs one of these marks:

                              make test-quick    make test     make test-all
    no mark                   1 of its cases     all of them   all of them
    @pytest.mark.slow         left out           all of them   all of them
    @pytest.mark.sweep(8)     1 of its cases     8 of them     all of them
    range(trials(5, 40))      5 times            5 times       40 times

The cases of a test are those of ``parametrize``, and the sample is the same in every run. ``sweep(0)`` leaves a test,
or one ``pytest.param`` of it, to ``make test-all``. Never sample the test of a past fault or of a stored file.
"""

import random
import subprocess
import zlib
from collections import defaultdict

import numpy as np
import pytest
from helpers.environment import GAP

from sage_chadamard.formats.scripts import statements, variables
from sage_chadamard.groups.session import package_directory
from sage_chadamard.kernels import _kernels


def pytest_addoption(parser):
    parser.addoption("--tier", choices=["quick", "usual", "all"], default="usual", help="see tests/conftest.py")


@pytest.hookimpl(trylast=True)  # so that the sample is drawn from what -k has left
def pytest_collection_modifyitems(config, items):
    tier = config.getoption("tier")
    if tier == "all":
        return
    left_out = {item for item in items if tier == "quick" and item.get_closest_marker("slow")}
    sweeps = defaultdict(list)
    for item in items:
        size = mark.args[0] if (mark := item.get_closest_marker("sweep")) else len(items)
        if item not in left_out:
            sweeps[item.nodeid.partition("[")[0], min(size, 1) if tier == "quick" else size].append(item)
    for (_, size), cases in sweeps.items():
        cases.sort(key=lambda case: random.Random(case.name).random())
        left_out.update(cases[size:])
    config.hook.pytest_deselected(items=[item for item in items if item in left_out])
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture
def trials(request):
    """A function that chooses between two lengths of a loop: the sample's, and that of ``make test-all``."""
    return lambda sample, whole: whole if request.config.getoption("tier") == "all" else sample


@pytest.fixture
def rng(request):
    """A generator seeded by the name of the test, so that each is repeatable alone."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture(params=_kernels.INSTRUCTIONS)
def instructions(request):
    """Run a test once with each set of instructions that the processor has."""
    level = _kernels.INSTRUCTIONS.index(request.param)
    try:
        if _kernels.limit_instructions(level) != level:
            pytest.skip("this processor lacks the instructions")
        yield
    finally:
        _kernels.limit_instructions(len(_kernels.INSTRUCTIONS) - 1)


@pytest.fixture
def held_back(request, monkeypatch):
    """How many characters the reader of scripts holds back. Below ``make test-all`` that is made an eighth."""
    size = statements.STREAMED // (1 if request.config.getoption("tier") == "all" else 8)
    for module in (statements, variables):
        monkeypatch.setattr(module, "STREAMED", size)
    return size


@pytest.fixture
def sage():
    """All of Sage. A test that asks for it is skipped where there is none."""
    return pytest.importorskip("sage.all")


@pytest.fixture(scope="session")
def plain_gap(tmp_path_factory):
    """A function that runs code in a new process of the gap program, and returns what it prints.

    Each process starts from one saved workspace, which is far quicker than reading GAP's library again.
    """
    if GAP is None:
        pytest.skip("needs the gap program")
    workspace = tmp_path_factory.mktemp("gap") / "workspace"

    def printed(code, *options):
        command = [*GAP, "-q", "-A", "--quitonbreak", *options]
        done = subprocess.run(command, input=f"{code}\nQUIT;\n", capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def run(code, package=False):
        if package:
            code = f'SetPackagePath("CHadamard", "{package_directory()}");; LoadPackage("CHadamard");;\n{code}'
        return printed(f"SizeScreen([4096, 24]);;\n{code}", "-L", workspace)

    printed(f'SaveWorkspace("{workspace}");')
    return run
