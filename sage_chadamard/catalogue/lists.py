"""The complete lists of equivalence classes of Butson matrices, as users get them."""

from __future__ import annotations

from ..definitions import classified
from ..matrix import ComplexHadamardMatrix, of_subject
from ..support.arguments import whole_number


def butson_lists() -> list[tuple[int, int]]:
    """Return the pairs (n, q) for which all classes of BH(n, q) are shipped."""
    return list(classified.shipped())


def butson_classes(n: int, q: int) -> list[ComplexHadamardMatrix]:
    """Return one matrix from each equivalence class of BH(n, q). Their names number them from 1, in our own order.

    INPUT:

    - ``n``, ``q`` -- one of the pairs of ``butson_lists()``

    OUTPUT: a list of exact matrices

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> [(H.name, H.automorphisms().order()) for H in hadamard_matrices.butson_classes(9, 3)]
        [('BH(9,3)#1', 3888), ('BH(9,3)#2', 972), ('BH(9,3)#3', 972)]
    """
    n, q = whole_number(n, "n"), whole_number(q, "q")
    if (n, q) not in classified.shipped():
        raise ValueError(
            f"BH({n},{q}) is not shipped; the lists are {', '.join(map(str, classified.shipped()))}. "
            f"Compute it with enumerate_butson({n}, {q}), or in a shell with 'chadamard enumerate {n} {q}'"
        )
    numbered = enumerate(classified.classes(n, q), 1)
    return [of_subject(subject, classified.name(n, q, k), classified.NUMBERING) for k, subject in numbered]
