"""The one budget on what reading a file may hold and do. It grows with the largest order that the user allows."""

from __future__ import annotations

from .._errors import LimitError


class Budget:
    """Room for a matrix of the largest order, and work for some operations on it. Text that is read earns more work."""

    def __init__(self, max_order: int) -> None:
        self.max_order, self.entries = max_order, max(max_order, 1024) ** 2
        self.characters, self.written, self._spent = 64 * self.entries, 0, 0

    def admit(self, size: int, limit: int, what: str) -> None:
        if size > limit:
            raise LimitError(f"{what} than the limit of {limit:,}; lift it with max_order= (--max-order in a shell)")

    def spend(self, steps: int) -> None:
        """A step is about the work of copying one entry."""
        self._spent += steps
        self.admit(self._spent, 32 * self.entries + 4096 * self.written, "the script takes more steps")
