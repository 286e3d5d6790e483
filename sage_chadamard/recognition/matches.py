"""What ``identify`` and the tests for a construction return."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..definitions.published import PublishedCount
from ..equivalence.certificates import Certificate
from ..equivalence.notions import IDENTITY
from ..model.evidence import strength_of
from ..support.saving import saved


class _Fields(NamedTuple):
    name: str
    matrix: Any
    certificate: Certificate
    number: int | None = None


@saved("match")
class Identification(_Fields):
    """A known ``matrix`` K with a ``certificate`` that H is equivalent to ``certificate.operation(K)``.

    ``number`` is its place, from 1, in a complete list of classes, and is otherwise ``None``. For a family, ``name`` is
    the family's, and K is its member at ``parameters``, which are ``None`` for a single matrix.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_matrices
        >>> hadamard_matrices.S6().identify(families=False)
        [Equivalent to S6 (proved), Equivalent to BH(6,6)#4 (proved; numbered by sage_chadamard, ...)]
    """

    parameters: tuple[Any, ...] | None = None

    def __repr__(self) -> str:
        operation = "" if self.certificate.operation == IDENTITY else f"the {self.certificate.operation!r} of "
        notes = "; ".join(filter(None, [strength_of(self.certificate), self.matrix.status]))
        return f"Equivalent to {operation}{self.name if self.parameters is None else self.matrix.name} ({notes})"


@saved("matches")
class Identifications(list[Identification]):
    """The matches, and in ``undecided`` the names of the matrices, lists and families that were not settled.

    ``classified`` has ``n``, ``q``, ``classes`` and ``reference`` of a published BH(n, q) that holds the matrix, or is
    ``None``.
    """

    classified: PublishedCount | None = None

    def __init__(
        self,
        matches: Iterable[Identification] = (),
        undecided: Iterable[str] = (),
        classified: PublishedCount | None = None,
    ) -> None:
        super().__init__(matches)
        self.undecided, self.classified = list(undecided), classified

    def __repr__(self) -> str:
        doubts = f" (undecided: {', '.join(self.undecided)})" if self.undecided else ""
        return super().__repr__() + doubts + (f" (in {self.classified!r})" if self.classified and not self else "")


@saved("factors")
class Factors(tuple[Any, Any]):
    """Two matrices, with a ``certificate`` that H is equivalent to their Kronecker product."""

    certificate: Certificate
