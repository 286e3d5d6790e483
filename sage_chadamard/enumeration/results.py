"""What an enumeration returns."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..classification.results import Classification, EquivalenceClass
from ..support.saving import saved

WHOLE_COUNTS = "kinds with a whole number of classes"
"""The check that a count without keys makes, in place of that on each class."""


@saved("double count")
class DoubleCount(NamedTuple):
    """One number reached in two ways, as ``counted`` and as ``expected``.

    ``what`` says which number it is. It comes from the run whose seeds have ``depth`` rows.
    """

    depth: int
    what: str
    counted: Fraction
    expected: Fraction

    def __repr__(self) -> str:
        return f"{self.what}: {self.counted} {'=' if self.counted == self.expected else '!='} {self.expected}"


class _Totals(NamedTuple):
    n: int
    q: int
    up_to: str
    classes: int
    monomial_classes: int
    matrices: int
    theorem: str | None
    depths: tuple[int, ...]
    checks: tuple[DoubleCount, ...]
    reference: str | None


@saved("census")
class Census(_Totals):
    """The totals of BH(``n``, ``q``), and the grounds for them.

    There are so many ``classes`` under ``up_to``, made of ``monomial_classes``, which hold so many ``matrices``. Either
    a ``theorem`` says that there are none, or runs from seeds of each of the ``depths`` agree, and ``checks`` has the
    double counts. ``reference`` is where the same count is published, or ``None``.

    ``orders`` maps each group order to its number of monomial classes. ``checksum`` is the same for any complete list
    of them; the manual's page on the method defines it. Both are ``None`` in a census that was saved without them.
    """

    # They are not items of the tuple, whose length is public.
    orders: dict[int, int] | None = None
    checksum: str | None = None

    def _headline(self) -> str:
        classes = f"BH({self.n},{self.q}): {self.classes} class{'es' * (self.classes != 1)}"
        coarser = f" up to {self.up_to} ({self.monomial_classes} monomial)" * (self.up_to != "monomial")
        return f"{classes}{coarser}, {self.matrices} matri{'x' if self.matrices == 1 else 'ces'} in all"

    def _compared(self) -> str:
        return "counts and checksum" if any(check.what == WHOLE_COUNTS for check in self.checks) else "classes"

    def __repr__(self) -> str:
        lines = [self._headline()]
        if self.theorem:
            lines.append(f"  none exists: {self.theorem}")
        lines += (f"  checked at depth {check.depth}: {check!r}" for check in self.checks)
        if len(self.depths) > 1:
            lines.append(
                f"  confirmed: seeds of {' and of '.join(map(str, self.depths))} rows give the same {self._compared()}"
            )
        if self.reference:
            lines.append(f"  agrees with {self.reference}")
        return "\n".join(lines)


@saved("enumeration")
class Enumeration(Classification):
    """All classes of BH(n, q), by falling group order and then by key. ``census`` has the totals and their checks."""

    census: Census

    def _caption(self) -> str:
        sizes = " A size is a number of monomial classes." * (len(self) < self.census.monomial_classes)
        return f"{self.census._headline()}.{sizes}"

    def _summary(self) -> str:
        return f"{self.census._headline()} ({self.census.theorem or 'the census has the checks'})"

    def __repr__(self) -> str:
        return super().__repr__() if self else self._summary()


def enumeration(classes: Iterable[EquivalenceClass], census: Census) -> Enumeration:
    """Return the classes of an enumeration as users get them, with their totals."""
    result = Enumeration(classes)
    result.errors, result.census, result.up_to = [], census, census.up_to
    return result
