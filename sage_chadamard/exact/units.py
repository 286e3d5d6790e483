"""Numbered exact numbers of modulus 1, so that a matrix of them is an array of small integers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..core.butson import root_of_unity

_FINEST_BITS = 1 << 15


class Undecided(Exception):
    """The exact arithmetic at hand cannot answer; the caller falls back to a result labelled numerical."""


def each_distinct(function: Callable[[Any], int], array: np.ndarray) -> np.ndarray:
    """Apply a function to each entry of an array, with one call for each distinct value, in increasing order."""
    distinct, places = np.unique(array.ravel(), return_inverse=True)
    return np.array(list(map(function, distinct.tolist())))[places].reshape(array.shape)


class Units(ABC):
    """A growing list of distinct values, closed under the products asked for. Number 0 is the value 1."""

    tolerance: float | None = None
    """The angle below which values count as equal, if they are not exact."""

    def __init__(self, one: Any) -> None:
        self.values: list[Any] = []
        self._numbers: dict[Any, int] = {}
        self._products: dict[tuple[int, int], int] = {}
        self._inverses: dict[int, int] = {}
        self.number(one)

    @abstractmethod
    def _multiply(self, x: Any, y: Any) -> Any: ...

    @abstractmethod
    def _invert(self, x: Any) -> Any: ...

    @abstractmethod
    def turns(self, x: Any, bits: int) -> int:
        """Return the phase of a value in units of 2^-bits turns, in [0, 2^bits), with an error below 2."""

    @abstractmethod
    def sum_vanishes(self, numbers: Iterable[int]) -> bool: ...

    @abstractmethod
    def in_sage(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        """Return a Sage ring, and the values as its elements."""

    def in_any_ring(self, numbers: list[int]) -> tuple[Any, list[Any]]:
        """As ``in_sage``, in a ring whose elements keep their values in any other, as a number field's may not."""
        return self.in_sage(numbers)

    def root(self, x: int, n: int) -> tuple[Units, int]:
        """Return an n-th root of a value, in these units or in others."""
        raise Undecided

    def double(self, x: int) -> complex:
        return root_of_unity(self.turns(self.values[x], 64), 1 << 64)

    def number(self, value: Any) -> int:
        number = self._numbers.setdefault(value, len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number

    def inverse(self, x: int) -> int:
        if x not in self._inverses:
            y = self._inverses[x] = self.number(self._invert(self.values[x]))
            self._inverses[y] = x
        return self._inverses[x]

    def product(self, x: int, y: int) -> int:
        pair = (x, y) if x < y else (y, x)
        if pair[0] == 0:
            return pair[1]
        if pair not in self._products:
            self._products[pair] = self.number(self._multiply(self.values[x], self.values[y]))
        return self._products[pair]

    def power(self, x: int, k: int) -> int:
        if k < 0:
            return self.power(self.inverse(x), -k)
        if k < 2:
            return x if k else 0
        half = self.power(x, k // 2)
        return self.product(self.product(half, half), x if k % 2 else 0)

    def products(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        pairs = (left.astype(np.int64) << 32) + right
        return each_distinct(lambda pair: self.product(pair >> 32, pair & 0xFFFFFFFF), pairs)

    def powers(self, numbers: np.ndarray, k: int) -> np.ndarray:
        return each_distinct(lambda x: self.power(x, k), numbers)

    def counter_clockwise(self, numbers: Iterable[int]) -> list[int]:
        """Sort distinct numbers by phase from 0, at whatever precision tells them apart."""
        given = set(numbers)
        bits = 64
        while bits <= _FINEST_BITS:
            phases = sorted((self.turns(self.values[x], bits), x) for x in given - {0})
            marks = [0, *(phase for phase, _ in phases), 1 << bits]
            if all(after - before > 4 for before, after in zip(marks, marks[1:])):
                return [0] * (0 in given) + [x for _, x in phases]
            bits *= 4
        raise Undecided
