"""Checking that a group is the semidirect product of two given subgroups."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..core.graph import Permutation
from ..support.saving import saved
from . import session
from .permutations import Pair, as_pair, as_permutation, sage_group
from .syntax import Code, group_code


@saved("semidirect check")
@dataclass(frozen=True)
class SemidirectCheck:
    """The verdict on G = N ⋊ K with its evidence. It is true exactly when the decomposition holds.

    - ``holds`` is the verdict, and ``reason`` says why it fails. ``n`` is the order of the matrix.
    - N has ``normal_generators``, ``normal_order`` and ``normal_invariants``. These last are GAP's abelian invariants,
      or ``None`` if N is not abelian.
    - K likewise has ``complement_generators``, ``complement_order`` and ``complement_invariants``.
    - ``action`` is empty if the check fails. Otherwise ``action[k][m]`` is the conjugate of generator m of N by
      generator k of K.

    EXAMPLES::

        >>> from sage_chadamard import verify_fourier_theorem
        >>> check = verify_fourier_theorem(5)
        >>> check.normal_invariants, check.complement_invariants, check.normal_subgroup().order()
        ((5, 5), (4,), 25)
    """

    holds: bool
    reason: str
    n: int
    normal_generators: tuple[Pair, ...]
    complement_generators: tuple[Pair, ...]
    normal_order: int
    complement_order: int
    normal_invariants: tuple[int, ...] | None
    complement_invariants: tuple[int, ...] | None
    action: tuple[tuple[Pair, ...], ...]

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        if not self.holds:
            return f"Not a semidirect product: {self.reason}"
        normal = f"a normal subgroup of order {self.normal_order}"
        return f"Semidirect product of {normal} by a complement of order {self.complement_order}"

    def normal_subgroup(self) -> Any:
        """Return N as a Sage permutation group on rows and columns.

        EXAMPLES::

            >>> from sage_chadamard import verify_fourier_theorem
            >>> verify_fourier_theorem(5).normal_subgroup().is_abelian()
            True
        """
        return sage_group((as_permutation(pair, self.n) for pair in self.normal_generators), 2 * self.n)

    def complement(self) -> Any:
        """Return K as a Sage permutation group on rows and columns.

        EXAMPLES::

            >>> from sage_chadamard import verify_fourier_theorem
            >>> verify_fourier_theorem(8).complement().is_cyclic()
            False
        """
        return sage_group((as_permutation(pair, self.n) for pair in self.complement_generators), 2 * self.n)


def check_semidirect(generators: list[Permutation], n: int, normal: Any, complement: Any) -> SemidirectCheck:
    """Ask GAP whether the group of these generators is the semidirect product of two subgroups."""
    given_parts = (given.gens() if hasattr(given, "gens") else given for given in (normal, complement))
    parts = [[as_permutation(element, n) for element in part] for part in given_parts]
    codes = [[Code.permutation(generator) for generator in part] for part in parts]
    found = session.call("CHadamardSemidirectEvidence", group_code(generators), *codes, 2 * n)
    invariants = [None if found[key] is None else tuple(found[key]) for key in ("normalType", "complementType")]
    pairs, orders = [tuple(map(as_pair, part)) for part in parts], (found["normalOrder"], found["complementOrder"])
    action = tuple(tuple(as_pair([v - 1 for v in image]) for image in images) for images in found["action"])
    fields: list[Any] = [found["holds"], found["reason"] or "", n, *pairs, *orders, *invariants, action]
    return SemidirectCheck(*fields)
