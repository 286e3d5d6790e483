"""A matrix as GAP holds it, in cyclotomic numbers."""

from __future__ import annotations

from contextlib import suppress

from ..exact import proofs
from ..exact.units import Undecided
from ..groups.syntax import cyclotomic_code, literal, root_code
from .accuracy import provisional
from .matrix_data import MatrixData


def gap_matrix(data: MatrixData) -> str:
    """Return the GAP code of a matrix, or raise ``ValueError`` unless its entries are known to be cyclotomic."""
    if (roots := provisional(data).exponents()) is not None:
        return literal([[root_code(k, roots[1]) for k in row] for row in roots[0].tolist()])
    with suppress(Undecided):
        if data.is_exact and (exact := data.provable()) and (found := proofs.cyclotomic_sums(exact)):
            sums = [cyclotomic_code(*terms) for terms in found[0]]
            return literal([[sums[k] for k in row] for row in found[1].tolist()])
    raise ValueError(
        "a GAP matrix holds cyclotomic numbers, and these entries are not known to be such; "
        "export_to_gap writes their phases instead"
    )
