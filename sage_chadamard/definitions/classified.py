"""Complete lists of equivalence classes of Butson matrices. Their numbering is this package's own."""

from __future__ import annotations

import gzip
from functools import cache

import numpy as np

from ..model.builders import of_checked_exponents
from ..model.matrix_data import MatrixData
from .literature import DATA

NUMBERING = "numbered by sage_chadamard, not as in any published list"


@cache
def shipped() -> tuple[tuple[int, int], ...]:
    """Return each (n, q) for which the package holds a complete list of the classes of BH(n, q)."""
    return tuple(sorted((int(n), int(q)) for _, n, q in (path.stem.split("-") for path in DATA.glob("BH-*.gz"))))


@cache
def classes(n: int, q: int) -> tuple[MatrixData, ...]:
    """Return one matrix from each class of a shipped BH(n, q). The files are in the format of Butson Home."""
    lines = gzip.decompress((DATA / f"BH-{n}-{q}.gz").read_bytes()).split()
    tables = np.frombuffer(b"".join(line[6:] for line in lines), dtype=np.uint8).reshape(-1, n, n).astype(np.intc) - 48
    return tuple(of_checked_exponents(table, q) for table in tables)


def name(n: int, q: int, number: int) -> str:
    """Return the name of a class in a list, such as ``BH(8,4)#3``. They are numbered from 1."""
    return f"BH({n},{q})#{number}"
