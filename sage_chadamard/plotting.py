"""Pictures of matrices, as matplotlib figures that no global state refers to."""

from __future__ import annotations

import io
import sys
from functools import cache
from typing import Any

import numpy as np

from .equivalence import invariants, routes
from .exact.runtime import displayable_bases, show_in_sage
from .invariants.counting import MAX_COST
from .model.matrix_data import MatrixData
from .support.errors import MissingDependencyError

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


def new_axes(title: str, size: tuple[float, float] = (5.2, 4.2)) -> tuple[Any, Any]:
    """Return a new figure of this size in inches, and its axes."""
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
    figure, axes = new_axes(f"Phases of {name}")
    image = _grid(axes, np.angle(data.phases.unit) / (2 * np.pi) % 1, cmap="twilight", vmin=0, vmax=1)
    legend = figure.colorbar(image, ticks=np.arange(5) / 4, label="phase in turns (entry)")
    legend.set_ticklabels(["0 (1)", "1/4 (i)", "1/2 (−1)", "3/4 (−i)", "1 (1)"])
    return figure


def _orbits(data: MatrixData, name: str) -> Any:
    n = data.phases.n
    figure, axes = new_axes(f"Orbits of Aut({name}) on the entries")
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
    figure, axes = new_axes(f"Haagerup multiset of {name}")
    multiset = invariants.haagerup_multiset(data, MAX_COST)
    values, counts = np.array([value for value, _ in multiset]), np.array([count for _, count in multiset])
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    axes.plot(circle.real, circle.imag, color="0.7", linewidth=0.8, zorder=0)
    sizes = 8 + 240 * counts / counts.max(initial=1) / max(1, len(counts) / 24)
    dots = axes.scatter(values.real, values.imag, s=sizes, c=counts, cmap="viridis", vmin=0, edgecolors="0.2", lw=0.4)
    figure.colorbar(dots, label="multiplicity")
    axes.set(aspect="equal", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), xlabel="real part", ylabel="imaginary part")
    return figure
