import subprocess
import zlib

import numpy as np
import pytest
from helpers.environment import GAP

from sage_chadamard.groups.session import package_directory
from sage_chadamard.kernels import _kernels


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
