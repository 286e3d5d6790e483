"""What every group that users get can do, whatever it acts on: give its order, describe itself and go to GAP."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

from ..core.pivot_search import GroupData
from ..groups import session, structure
from ..groups.syntax import group_code
from ..model.evidence import Result
from ..support.arguments import positive_real
from ..support.display import latex_structure, latex_text
from ..support.errors import StructureTimeoutWarning


class DescribedGroup(Result):
    """A permutation group. A subclass says what it is the group of, by a title, a symbol and perhaps a meaning."""

    _found: GroupData
    _title: str
    _symbol: str
    _meaning: str | None = None

    def _keeper(self) -> Any:
        """Return the object that keeps GAP's ``descriptions``."""
        return vars(self).setdefault("_kept", SimpleNamespace(descriptions={}))

    def _rows(self) -> int | None:
        """Return n, if the points are the n rows and then the n columns of a matrix."""
        return None

    def order(self) -> int:
        """Return the exact order, as a Python integer.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.H32().automorphisms().order()
            10239344640
        """
        return self._found.order

    def _described(self, method: str, describe: Callable[[], structure.Description]) -> structure.Description:
        """Ask GAP only once. A description that fell back on a cheaper method is not kept."""
        key = self.order(), method
        if (found := self._keeper().descriptions.get(key) or describe()).method == method:
            self._keeper().descriptions = {**self._keeper().descriptions, key: found}
        return found

    def _shape(self) -> structure.Description:
        shape = partial(structure.shape, self._found.generators, self.order(), self._rows())
        return self._described("shape", shape)

    def shape(self) -> str:
        """Return a short description that is quick for any group, and the same for equivalent matrices.

        The notation is that of ``structure``. ``A:B`` is a split extension, and ``A.B`` one that may or may not split.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices["H64"].automorphisms().shape(), hadamard_matrices["F32"].automorphisms().shape()
            ('2^12:PSL(6,2)', '32^2:(2x8)')
        """
        return self._shape().text

    def _description(self, time_limit: float | None) -> tuple[structure.Description, bool]:
        generators, order = self._found.generators, self.order()
        if time_limit is None and not structure.is_nice_within_reach(generators, order):
            return self._shape(), False
        seconds = structure.TIME_LIMIT if time_limit is None else positive_real(time_limit, "the time limit")
        found = self._described("nice", partial(structure.describe, generators, order, self._rows(), seconds))
        return found, found.method != "nice"

    def structure(self, time_limit: float | None = None) -> str:
        """Return GAP's short, nice description, as in the paper's tables: cyclic groups appear as their orders.

        INPUT:

        - ``time_limit`` -- seconds, after which the ``shape`` is returned with a ``StructureTimeoutWarning``. By
          default they are 30, and a group for which GAP would need longer gets its shape at once, with no warning.

        OUTPUT: a string. Isomorphic groups can get different ones.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.H8().automorphisms().structure()
            '2^6:PSL(3,2)'
        """
        (text, method), late = self._description(time_limit)
        if late:
            message = f"GAP passed its time limit, so this is the cheaper '{method}' description; raise time_limit"
            warnings.warn(message, StructureTimeoutWarning, stacklevel=2)
        return text

    def small_group_id(self) -> tuple[int, int] | None:
        """Return the identifier in GAP's library of small groups, or ``None`` if this order has none.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_matrices
            >>> hadamard_matrices.D8A().automorphisms().small_group_id()
            (32, 49)
        """
        return structure.small_group_id(self._found.generators)

    def _gap_init_(self) -> str:
        return str(group_code(self._found.generators))

    def _gap_(self, gap: Any) -> Any:
        return session.in_interface(gap, self._gap_init_())

    def _libgap_(self) -> Any:
        return session.gap_object(group_code(self._found.generators))

    def __repr__(self) -> str:
        return f"{self._title} of order {self.order()} ({self._strength()})"

    def _latex_(self) -> str:
        described = self._keeper().descriptions
        known = described.get((self.order(), "nice")) or described.get((self.order(), "shape"))
        shape = rf"{self._symbol} \cong {latex_structure(known.text)},\quad " if known else ""
        notes = f"{self._meaning}; {self._strength()}" if self._meaning else self._strength()
        return rf"{shape}|{self._symbol}| = {self.order()}\quad {latex_text(f'({notes})')}"

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


def description_of(group: DescribedGroup, time_limit: float | None) -> tuple[structure.Description, bool]:
    """Return what ``structure`` gives with its method, and whether GAP passed the time limit."""
    return group._description(time_limit)
