"""Structure descriptions within a time limit."""

from __future__ import annotations

from typing import NamedTuple

from ..core.graph import Permutation
from . import session
from .syntax import group_code

TIME_LIMIT = 30.0


class Description(NamedTuple):
    """``method`` is ``"nice"`` for the paper's description, and otherwise names the cheaper one."""

    text: str
    method: str


def describe(generators: list[Permutation], order: int, time_limit: float) -> Description:
    """Try ever cheaper descriptions. The cheaper two get a quarter of the limit each, but two seconds at least."""
    group = group_code(generators)
    spare = max(time_limit / 4, 2.0)
    for method, seconds in (("nice", time_limit), ("plain", spare), ("composition factors", spare)):
        try:
            return Description(session.call_within(seconds, "CHadamardStructure", group, method), method)
        except TimeoutError:
            continue
    return Description(f"order {order}", "order")


def small_group_id(generators: list[Permutation]) -> tuple[int, int] | None:
    found = session.call("CHadamardSmallGroupId", group_code(generators))
    return None if found is None else (found[0], found[1])
