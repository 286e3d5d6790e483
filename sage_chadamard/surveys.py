"""The order of the automorphism group across a grid of a family's parameters."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from .definitions.families import OutsideDomain
from .plotting import order_map
from .support.arguments import whole_number
from .support.errors import AmbiguousToleranceError, NotHadamardError

if TYPE_CHECKING:
    from .family import HadamardFamily


def survey_figure(family: HadamardFamily, radius: float | None, resolution: int | None, fixed: dict[str, Any]) -> Any:
    free = [name for name in family.parameters if name not in fixed]
    if set(fixed) - set(family.parameters) or not 1 <= len(free) <= 2:
        raise ValueError(f"fix all but one or two of the parameters {', '.join(family.parameters)}")
    labels = [f"Re {free[0]}", f"Im {free[0]}"] if radius else [f"{name} (turns)" for name in free]
    # Special members tend to lie at simple fractions of a turn, which these grids hit.
    steps = whole_number(resolution or (240 if len(labels) == 1 else 48), "the resolution", 2)
    grid = np.linspace(-radius, radius, steps + 1) if radius else np.arange(steps + 1) / steps
    orders = np.zeros((len(grid),) * len(labels))
    for place in product(range(len(grid)), repeat=len(labels)):
        point = grid[list(place)].tolist()
        values = fixed | dict(zip(free, [complex(*point)] if radius else point))
        try:
            orders[place] = family(*(values[name] for name in family.parameters)).automorphisms(prove=False).order()
        except (OutsideDomain, AmbiguousToleranceError, NotHadamardError):
            orders[place] = np.nan
    notes = [f"{name} = {value}" for name, value in fixed.items()] + [family.status] * bool(family.status)
    title = f"|Aut| over {family.name or 'the family'}" + (f" ({', '.join(map(str, notes))})" if notes else "")
    return order_map(grid, orders, labels, title)
