import zlib

import numpy as np
import pytest


@pytest.fixture
def rng(request):
    """A generator seeded by the name of the test, so that each is repeatable alone."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))
