import zlib

import numpy as np
import pytest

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
