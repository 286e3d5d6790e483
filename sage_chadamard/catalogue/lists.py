"""Complete lists of equivalence classes of Butson matrices. Their numbering is this package's own."""

from __future__ import annotations

from functools import cache

from ..core.limits import whole_number
from ..definitions.literature import DATA
from ..formats.reading import read_matrices
from ..matrix import ComplexHadamardMatrix

NUMBERING = "numbered by sage_chadamard, not as in any published list"


def butson_lists() -> list[tuple[int, int]]:
    """Return the pairs (n, q) for which all classes of BH(n, q) are shipped."""
    return sorted((int(n), int(q)) for _, n, q in (path.stem.split("-") for path in DATA.glob("BH-*.gz")))


def butson_classes(n: int, q: int) -> list[ComplexHadamardMatrix]:
    """Return one matrix from each equivalence class of BH(n, q). Their names number them from 1, in our own order.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> [(H.name, H.automorphisms().order()) for H in hadamard_matrices.butson_classes(9, 3)]
        [('BH(9,3)#1', 3888), ('BH(9,3)#2', 972), ('BH(9,3)#3', 972)]
    """
    n, q = whole_number(n, "n"), whole_number(q, "q")
    if (n, q) not in butson_lists():
        raise ValueError(f"BH({n},{q}) is not shipped; the lists are {', '.join(map(str, butson_lists()))}")
    return list(_classes(n, q))


@cache
def _classes(n: int, q: int) -> tuple[ComplexHadamardMatrix, ...]:
    matrices = read_matrices(DATA / f"BH-{n}-{q}.gz")
    return tuple(matrix._named(f"BH({n},{q})#{k}", NUMBERING) for k, matrix in enumerate(matrices, 1))


@cache
def indices_by_key(n: int, q: int) -> dict[str, int]:
    return {matrix.canonical_key(): k for k, matrix in enumerate(_classes(n, q), 1)}
