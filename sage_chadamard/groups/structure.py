"""Structure descriptions within a time limit."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

from ..core.graph import Permutation
from . import session
from .syntax import Code, group_code

TIME_LIMIT = 30.0


class Description(NamedTuple):
    """``method`` is ``"nice"`` for the paper's description, and otherwise names the cheaper one."""

    text: str
    method: str


def _sized_group(generators: list[Permutation], order: int) -> Code:
    return Code(f"CHadamardGroupOfOrder({group_code(generators)}, {order})")


def shape(generators: list[Permutation], order: int, n: int | None, seconds: float = math.inf) -> Description:
    """Return the description that is always quick and makes no arbitrary choice; see ``docs/reference/gap.md``."""
    arguments = [_sized_group(generators, order), n][: 2 if n else 1]
    return Description(session.call_within(seconds, "CHadamardShape", *arguments), "shape")


def is_nice_within_reach(generators: list[Permutation], order: int) -> bool:
    """Say whether GAP's own description is likely to take only seconds."""
    return order < 128 or session.call_within(math.inf, "CHadamardIsNiceWithinReach", _sized_group(generators, order))


def describe(generators: list[Permutation], order: int, n: int | None, time_limit: float) -> Description:
    """Try ever cheaper descriptions. The cheaper two get a quarter of the limit each, but two seconds at least."""
    group, spare = group_code(generators), max(time_limit / 4, 2.0)
    with suppress(TimeoutError):
        return Description(session.call_within(time_limit, "CHadamardStructure", group, "nice"), "nice")
    with suppress(TimeoutError):
        return shape(generators, order, n, spare)
    with suppress(TimeoutError):
        method = "composition factors"
        return Description(session.call_within(spare, "CHadamardStructure", group, method), method)
    return Description(f"order {order}", "order")


def small_group_id(generators: list[Permutation]) -> tuple[int, int] | None:
    """Return the order and the number in GAP's library of small groups, or ``None`` if it has no such number."""
    found = session.call("CHadamardSmallGroupId", group_code(generators))
    return None if found is None else (found[0], found[1])
