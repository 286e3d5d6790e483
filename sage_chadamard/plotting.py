"""Pictures of matrices and families, as matplotlib figures that no global state refers to."""

from __future__ import annotations

import io
import sys
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from .definitions.families import OutsideDomain
from .equivalence import invariants, routes
from .exact.runtime import displayable_bases, show_in_sage
from .invariants.counting import MAX_COST
from .model.matrix_data import MatrixData
from .support.arguments import whole_number
from .support.errors import AmbiguousToleranceError, MissingDependencyError, NotHadamardError

KINDS = ("phases", "orbits", "haagerup")

_LABELLED_ORDER = 16
_LISTED_ORBITS = 20


@cache
def _figure_class(bases: tuple[type, ...]) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise MissingDependencyError("pictures need matplotlib: pip install matplotlib") from None

    class Picture(Figure, *bases):  # type: ignore[misc]
        __hash__ = object.__hash__
        # Sage's plot() reads and sets these on whatever a plot method returns.
        _extra_kwds: dict[str, Any] = {}

        def _set_extra_kwds(self, options: dict[str, Any]) -> None:
            styled(self, options.get("figsize"), options.get("title"))

        def _repr_png_(self) -> bytes:
            # Notebooks display a plain figure only once pyplot has been imported.
            image = io.BytesIO()
            self.savefig(image, format="png")
            return image.getvalue()

        def _rich_repr_(self, manager: Any, **options: Any) -> Any:
            png = manager.types.OutputImagePng
            return png(self._repr_png_()) if png in manager.supported_output() else None

        def show(self, warn: bool = True, **options: Any) -> None:
            """Show the picture in the notebook, or from a terminal in an image viewer."""
            self._set_extra_kwds(options)
            _show(self)

        def save(self, filename: Any, **options: Any) -> None:
            """As ``savefig``, under the name that Sage's graphics use."""
            self.savefig(filename, **options)

    return Picture


def styled(figure: Any, figsize: Any, title: str | None) -> Any:
    """Give a figure the size and the title that the user asks for. One number is its width."""
    if figsize is not None:
        size = np.array(figsize, dtype=float)
        figure.set_size_inches(size if size.ndim else figure.get_size_inches() * size / figure.get_figwidth())
    if title is not None:
        figure.axes[0].set_title(title)
    return figure


def _show(picture: Any) -> None:
    if show_in_sage(picture):
        return
    if "ipykernel" in sys.modules:
        from IPython.display import display

        display(picture)
    else:
        from PIL import Image

        Image.open(io.BytesIO(picture._repr_png_())).show()


def _axes(title: str, size: tuple[float, float] = (5.2, 4.2)) -> tuple[Any, Any]:
    figure = _figure_class(displayable_bases())(figsize=size, dpi=90, layout="constrained")
    axes = figure.subplots()
    axes.set_title(title, parse_math=False)
    return figure, axes


def _grid(axes: Any, values: np.ndarray, **colours: Any) -> Any:
    from matplotlib.ticker import MaxNLocator

    for axis, label in ((axes.xaxis, "column"), (axes.yaxis, "row")):
        axis.set_major_locator(MaxNLocator(integer=True))
        axis.set_label_text(label)
    return axes.imshow(values, interpolation="nearest", **colours)


def matrix_figure(data: MatrixData, name: str | None, kind: str) -> Any:
    """Draw a matrix's phases, the orbits of its group on the entries, or its Haagerup multiset."""
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(map(repr, KINDS))}, not {kind!r}")
    return {"phases": _phases, "orbits": _orbits, "haagerup": _haagerup}[kind](data, name or "H")


def _phases(data: MatrixData, name: str) -> Any:
    figure, axes = _axes(f"Phases of {name}")
    image = _grid(axes, np.angle(data.phases.unit) / (2 * np.pi) % 1, cmap="twilight", vmin=0, vmax=1)
    legend = figure.colorbar(image, ticks=np.arange(5) / 4, label="phase in turns (entry)")
    legend.set_ticklabels(["0 (1)", "1/4 (i)", "1/2 (−1)", "3/4 (−i)", "1 (1)"])
    return figure


def _orbits(data: MatrixData, name: str) -> Any:
    n = data.phases.n
    figure, axes = _axes(f"Orbits of Aut({name}) on the entries")
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    firsts = invariants.entry_orbits(data, routes.group(data)[0].generators)
    _, numbers, sizes = np.unique(firsts.ravel(), return_inverse=True, return_counts=True)
    count, numbers = len(sizes), numbers.reshape(n, n)
    if count <= _LISTED_ORBITS:
        colours = colormaps["tab20"]((2 * np.arange(count) + 1 - np.arange(count) // 10) % 20)
        patches = [Patch(color=colours[k], label=f"{k + 1}: {size}") for k, size in enumerate(sizes)]
        axes.legend(
            handles=patches, title="orbit: size", loc="upper left", bbox_to_anchor=(1.02, 1), fontsize="x-small"
        )
    else:
        # Steps of the golden ratio keep neighbouring numbers far apart in hue.
        colours = 0.4 + 0.6 * colormaps["hsv"](np.arange(count) * 0.618034 % 1)
        axes.set_title(f"The {count} orbits of Aut({name}) on the entries", parse_math=False)
    _grid(axes, colours[numbers].clip(0, 1))
    if n <= _LABELLED_ORDER:
        for (i, j), number in np.ndenumerate(numbers):
            axes.text(j, i, number + 1, ha="center", va="center", fontsize=min(11, 90 / n))
    return figure


def _haagerup(data: MatrixData, name: str) -> Any:
    figure, axes = _axes(f"Haagerup multiset of {name}")
    multiset = invariants.haagerup_multiset(data, MAX_COST)
    values, counts = np.array([value for value, _ in multiset]), np.array([count for _, count in multiset])
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    axes.plot(circle.real, circle.imag, color="0.7", linewidth=0.8, zorder=0)
    sizes = 8 + 240 * counts / counts.max(initial=1) / max(1, len(counts) / 24)
    dots = axes.scatter(values.real, values.imag, s=sizes, c=counts, cmap="viridis", vmin=0, edgecolors="0.2", lw=0.4)
    figure.colorbar(dots, label="multiplicity")
    axes.set(aspect="equal", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), xlabel="real part", ylabel="imaginary part")
    return figure


def _order_map(grid: np.ndarray, orders: np.ndarray, labels: list[str], title: str) -> Any:
    """Draw group orders over one or two parameters. NaN marks points with no member or no settled answer."""
    figure, axes = _axes(title, (6, 3.2) if orders.ndim == 1 else (5.4, 4.4))
    from matplotlib import colormaps

    levels = np.unique(orders[~np.isnan(orders)])
    if not len(levels):
        raise ValueError("no point of the grid gives a member; try other fixed values or a finer resolution")
    names = [str(int(level)) for level in levels]
    ranks = np.where(np.isnan(orders), np.nan, np.searchsorted(levels, orders))
    axes.set_xlabel(labels[0], parse_math=False)
    if orders.ndim == 1:
        special = ranks > 0
        axes.plot(grid, np.where(ranks == 0, 0, np.nan), ".", color="0.6", markersize=3)
        axes.vlines(grid[special], 0, ranks[special], color="crimson", linewidth=1)
        axes.plot(grid[special], ranks[special], "o", color="crimson")
        axes.set(yticks=range(len(levels)), yticklabels=names, ylabel="|Aut|", ylim=(-0.4, len(levels) - 0.6))
        axes.set_xlim(grid[0] - 0.02, grid[-1] + 0.02)
        return figure
    palette = colormaps["magma_r"].resampled(len(levels)).with_extremes(bad="0.85")
    mesh = axes.pcolormesh(grid, grid, ranks.T, cmap=palette, vmin=-0.5, vmax=len(levels) - 0.5, shading="nearest")
    blank = " (grey: no member, or not settled)" if np.isnan(orders).any() else ""
    figure.colorbar(mesh, ticks=range(len(levels)), label=f"|Aut|{blank}").set_ticklabels(names)
    axes.set_ylabel(labels[1], parse_math=False)
    axes.set_aspect("equal")
    return figure


def family_figure(family: Any, radius: float | None, resolution: int | None, fixed: dict[str, Any]) -> Any:
    """Draw the order of the group over a grid of the parameters of a ``HadamardFamily`` that are not ``fixed``."""
    free = [name for name in family.parameters if name not in fixed]
    if set(fixed) - set(family.parameters) or not 1 <= len(free) <= 2:
        raise ValueError(f"fix all but one or two of the parameters {', '.join(family.parameters)}")
    labels = [f"Re {free[0]}", f"Im {free[0]}"] if radius else [f"{name} (turns)" for name in free]
    # Special members tend to lie at simple fractions of a turn, which these grids hit.
    steps = whole_number(resolution or (240 if len(labels) == 1 else 48), "the resolution", 2)
    grid = np.linspace(-radius, radius, steps + 1) if radius else np.arange(steps + 1) / steps
    orders = np.full((len(grid),) * len(labels), np.nan)
    for place in np.ndindex(orders.shape):
        point = grid[list(place)].tolist()
        values = fixed | dict(zip(free, [complex(*point)] if radius else point))
        with suppress(OutsideDomain, AmbiguousToleranceError, NotHadamardError):
            orders[place] = family(*(values[name] for name in family.parameters)).automorphisms(prove=False).order()
    notes = [f"{name} = {value}" for name, value in fixed.items()] + [family.status] * bool(family.status)
    title = f"|Aut| over {family.name or 'the family'}" + (f" ({', '.join(map(str, notes))})" if notes else "")
    return _order_map(grid, orders, labels, title)
