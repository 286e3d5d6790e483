"""The picture of where a family's group is larger: exact where that is known, and otherwise sampled."""

from __future__ import annotations

from contextlib import suppress
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from .definitions import known
from .definitions.families import OutsideDomain
from .matrix import ComplexHadamardMatrix, of_data
from .model.evidence import strength_of
from .plotting import new_axes
from .recognition.lookup import searched
from .special_members import SpecialMembers
from .support.errors import AmbiguousToleranceError, NotHadamardError
from .support.progress import Progress, time_limit

_CATALOGUE_SECONDS, _OF_A_PICTURE = 10, 1e-6
_BESIDE = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "fontsize": "small", "borderaxespad": 0}


def _axes(title: str, labels: list[str]) -> tuple[Any, Any]:
    figure, axes = new_axes(title, (7, 3.4) if len(labels) == 1 else (7, 4.6))
    axes.set_xlabel(labels[0], parse_math=False)
    axes.set_ylabel(labels[1] if labels[1:] else "|Aut|", parse_math=False)
    axes.set_aspect("equal" if labels[1:] else "auto")
    return figure, axes


def _stems(axes: Any, places: Any, orders: Any, levels: list[int]) -> None:
    """Draw the orders above the least over one parameter, each at the height of its rank."""
    ranks = np.searchsorted(levels, orders)
    axes.vlines(places, 0, ranks, color="crimson", linewidth=1)
    axes.plot(places, ranks, "o", color="crimson")
    axes.set(yticks=range(len(levels)), yticklabels=[*map(str, levels)], ylim=(-0.4, len(levels) - 0.4))


def exact_map(special: SpecialMembers, title: str, parameters: tuple[str, ...]) -> Any:
    """Draw every special circle and point."""
    figure, axes = _axes(f"{title}\nall special members ({strength_of(special)})", [f"{x} (turns)" for x in parameters])
    from matplotlib.patches import Rectangle

    period, named = special.period, [point for point in special.classes() if point.name]
    axes.set_xlim(ends := (-0.03 * period, 1.03 * period))
    if len(parameters) == 1:
        levels = sorted({special.generic_order, *(point.order for point in special.points)})
        axes.plot([0, period], [0, 0], color="0.6")
        orders = {float(point.parameters[0]): point.order for point in special.points}
        orders |= {float(period): orders[0]} if 0 in orders else {}
        _stems(axes, sorted(orders), [orders[place] for place in sorted(orders)], levels)
        for point in named:
            _label(axes, point.name, (float(point.parameters[0]), levels.index(point.order)))
        return figure
    axes.add_patch(Rectangle((0, 0), period, period, color="0.94", label=f"{special.generic_order}, generic"))
    for k, (order, circles) in enumerate(groupby(special.circles, attrgetter("order"))):
        label: str | None = f"{order}, on circles"
        for circle in circles:
            for start, end in _segments(circle.coefficients, float(circle.value) / period):
                axes.plot(*period * np.transpose([start, end]), color=f"C{k}", linewidth=1.2, label=label)
                label = None
    for k, (order, points) in enumerate(groupby(special.points, attrgetter("order"))):
        names = ", ".join(point.name or "" for point in named if point.order == order)
        places = np.array([point.parameters for point in points], float).T
        style = {"marker": "osD^v*"[k % 6], "color": f"C{9 - k % 10}", "edgecolors": "black", "linewidths": 0.5}
        axes.scatter(*places, zorder=3, label=f"{order}, at points" + f"\namong them {names}" * bool(names), **style)
    axes.set_ylim(ends)
    axes.legend(title="|Aut|", **_BESIDE)
    return figure


def _segments(coefficients: tuple[int, ...], value: float) -> list[np.ndarray]:
    """Return the ends of the pieces of a circle in the unit square. The first coefficient is positive, or 0."""
    a, b = coefficients
    if not b:
        return [np.array([(value, 0), (value, 1)])]
    pieces = []
    for turns in value + np.arange(min(b, 0) - 1, a + max(b, 0) + 1):
        low, high = sorted(np.clip([turns / a, (turns - b) / a], 0, 1)) if a else (0, float(0 <= turns < 1))
        pieces += [np.array([(x, (turns - a * x) / b) for x in (low, high)])] * bool(high > low)
    return pieces


def _label(axes: Any, name: str | None, place: tuple[float, ...]) -> None:
    box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
    axes.annotate(name, place, (4, 4), textcoords="offset points", fontsize="small", bbox=box, parse_math=False)


def _catalogue_members(family: Any) -> tuple[dict[tuple[float, ...], tuple[str, int]], list[str]]:
    """Return the name and group order at one place of each known matrix in the family, and those left undecided."""
    found: dict[tuple[float, ...], tuple[str, int]] = {}
    undecided = searched(family.n).matrices
    with suppress(TimeoutError), time_limit(_CATALOGUE_SECONDS), Progress("placing known matrices") as progress:
        for name in progress.over([*undecided]):
            matrix = of_data(known.matrix(name, family.n))
            # Where the formulas degenerate, as on the edge of the domain, they give only half the digits.
            if (result := family.membership(matrix.numpy())).status == "undecided":
                result = family.membership(ComplexHadamardMatrix(matrix.numpy(), _OF_A_PICTURE))
            if result.status != "undecided":
                undecided.remove(name)
            if result.parameters is not None:
                place = np.array(result.parameters, complex)
                key = (place[0].real, place[0].imag) if isinstance(result.parameters[0], complex) else place.real
                found.setdefault(tuple(np.round(key, 9).tolist()), (name, matrix.automorphisms(False).order()))
    return found, undecided


def sampled_map(family: Any, title: str, radius: float | None, steps: int | None) -> Any:
    """Draw the group order on a grid of one or two real parameters, or of a complex one up to this ``radius``."""
    names = family.parameters
    labels = [f"Re {names[0]}", f"Im {names[0]}"] if radius else [f"{name} (turns)" for name in names]
    # Special members tend to lie at simple fractions of a turn, which these grids hit.
    steps = steps or (240 if len(labels) == 1 else 48)
    grid = np.linspace(-radius, radius, steps + 1) if radius else np.arange(steps + 1) / steps
    orders = np.full((len(grid),) * len(labels), np.nan)
    for place in np.ndindex(orders.shape):
        point = grid[list(place)].tolist()
        with suppress(OutsideDomain, AmbiguousToleranceError, NotHadamardError):
            orders[place] = family(*[complex(*point)] if radius else point).automorphisms(prove=False).order()
    if np.isnan(orders).all():
        raise ValueError("no point of the grid gives a member; try other fixed values or a finer resolution")
    members, undecided = _catalogue_members(family)
    figure, axes = _axes(f"{title}\nsampled in {steps} steps; may miss special members", labels)
    from matplotlib import colormaps

    levels = sorted(
        {*map(int, orders[~np.isnan(orders)]), *(order for _, order in members.values() if orders.ndim == 1)}
    )
    if orders.ndim == 1:
        axes.plot(grid, np.where(orders == levels[0], 0, np.nan), ".", color="0.6", markersize=3)
        _stems(axes, grid[orders > levels[0]], orders[orders > levels[0]], levels)
        marks: dict[Any, str] = {(place[0] % 1, levels.index(order)): name for place, (name, order) in members.items()}
        axes.set_xlim(-0.03, 1.03)
    else:
        ranks = np.where(np.isnan(orders), np.nan, np.searchsorted(levels, orders))
        palette = colormaps["magma_r"].resampled(len(levels)).with_extremes(bad="0.85")
        mesh = axes.pcolormesh(grid, grid, ranks.T, cmap=palette, vmin=-0.5, vmax=len(levels) - 0.5, shading="nearest")
        blank = " (grey: no member, or not settled)" if np.isnan(orders).any() else ""
        figure.colorbar(mesh, ticks=range(len(levels)), label=f"|Aut|{blank}").set_ticklabels([*map(str, levels)])
        marks = {place: f"{name}: {order}" for place, (name, order) in members.items()}
    for place, name in marks.items():
        axes.plot(
            *place, "*", color="deepskyblue", markeredgecolor="black", markeredgewidth=0.5, markersize=12, zorder=3
        )
        _label(axes, name, place)
    notes = ["Stars: catalogue matrices, each at one of its places."] * bool(marks)
    if undecided:
        notes.append(
            f"Undecided: {', '.join(undecided) if len(undecided) < 4 else f'{len(undecided)} of the catalogue'}."
        )
    figure.supxlabel(" ".join(notes), fontsize="small")
    return figure
