"""The one budget on what reading a file may hold and do. It grows with the largest order that the user allows."""

from __future__ import annotations

from ..support.arguments import MAX_ORDER
from ..support.errors import LimitError


class Budget:
    """Room for a written matrix of the largest order. What a few bytes can unpack to, or compute, gets far less.

    ``written`` counts the text of a script, which earns it work. ``unpacked`` starts again at each matrix.
    """

    def __init__(self, max_order: int) -> None:
        self.max_order, self.entries = max_order, max(max_order, MAX_ORDER) ** 2
        self.characters, self.computed = 64 * self.entries, self.entries // 8
        self.written = self.unpacked = self._spent = 0

    def admit(self, size: int, limit: int, what: str) -> None:
        if size > limit:
            raise LimitError(f"{what} than the limit of {limit:,}; lift it with max_order= (--max-order in a shell)")

    def unpack(self, size: int) -> None:
        self.unpacked += size
        self.admit(self.unpacked, 4 * self.entries, "a compressed file gives no matrix in more characters")

    def spend(self, steps: int) -> None:
        """A step is about the work of copying one entry."""
        self._spent += steps
        self.admit(self._spent, 16 * self.computed + 4096 * self.written, "the script takes more steps")
