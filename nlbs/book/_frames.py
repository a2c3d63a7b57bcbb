"""Turning figures into pictures whose axes stay in the same place."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox
from PIL import Image

from nlbs.book._legend import add_legend
from nlbs.book._style import DPI


def capture(draw: Callable[..., object], arguments: Mapping[str, Any]) -> Figure:
    """Call `draw`, and take from pyplot the one figure that it starts."""
    before = set(plt.get_fignums())
    try:
        draw(**arguments)
    except Exception as error:
        position = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        error.add_note(f"The exploration was at {position}.")
        raise
    finally:
        figures = [plt.figure(number) for number in plt.get_fignums() if number not in before]
        for figure in figures:
            plt.close(figure)
    if len(figures) != 1:
        raise ValueError(
            f"draw left {len(figures)} figures open. It must call book.axes or book.panels "
            "once, and neither book.figure nor plt.show."
        )
    return figures[0]


def _ranges(figure: Figure) -> Iterator[tuple[tuple[int, str, str, str], Axes, str]]:
    """Yield each axis of `figure`, under a key that it shares with its like in other frames."""
    for number, ax in enumerate(figure.axes):
        if ax.get_label() != "<colorbar>":
            yield (number, "x", ax.get_xlabel(), ax.get_xscale()), ax, "x"
            yield (number, "y", ax.get_ylabel(), ax.get_yscale()), ax, "y"


class Camera:
    """Takes pictures of a family of figures, with the same limits and layout for all.

    Show it each figure with `include`, then call `picture`. An axis spans all that it spanned in
    the included figures. An axis with another label or scale shows another quantity, and has
    limits of its own.
    """

    def __init__(self) -> None:
        self._limits: dict[tuple[int, str, str, str], tuple[float, float]] = {}
        self._examples: dict[tuple[Any, ...], Figure] = {}
        self._boxes: list[Bbox] = []
        self._shape: tuple[int, int, int] | None = None
        self._renderer: RendererAgg | None = None
        self._backdrops: dict[tuple[Any, ...], Any] = {}

    def include(self, figure: Figure) -> None:
        """Widen the limits and the margins to suit `figure`."""
        figure.set_dpi(DPI)
        shape = (len(figure.axes), round(figure.bbox.width), round(figure.bbox.height))
        if self._shape not in (None, shape):
            raise ValueError("draw must make the same panels, of the same size, at every position.")
        self._shape = shape
        for key, ax, name in _ranges(figure):
            if ax.has_data():
                low, high = sorted(getattr(ax, f"get_{name}lim")())
                known = self._limits.get(key, (low, high))
                widened = (min(low, known[0]), max(high, known[1]))
                if widened != known:
                    self._boxes = []
                self._limits[key] = widened
        # Layout is the slow step, so it is done only for figures that need different margins.
        headings = [(len(ax.get_title().splitlines()), add_legend(ax)) for ax in figure.axes]
        kind = (*headings, *(key for key, _, _ in _ranges(figure)))
        if kind not in self._examples:
            self._examples[kind] = figure
            self._boxes = []

    def picture(self, figure: Figure) -> Image.Image:
        """Draw a figure that has been included."""
        self._boxes = self._boxes or self._lay_out()
        self._set_limits(figure)
        figure.set_layout_engine("none")
        for ax, box in zip(figure.axes, self._boxes, strict=True):
            ax.set_position(box)
            ax.set_in_layout(True)
        # Matplotlib caches typeset text by renderer, so one renderer serves every frame.
        size = (round(figure.bbox.width), round(figure.bbox.height))
        self._renderer = self._renderer or RendererAgg(*size, DPI)
        self._draw(figure, self._renderer)
        return Image.frombytes("RGBA", size, bytes(self._renderer.buffer_rgba())).convert("RGB")

    def _draw(self, figure: Figure, renderer: RendererAgg) -> None:
        """Draw the ticks, grid and labels, which take most of the time, only when they are new."""
        each_axis = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
        backdrop: list[Artist] = [figure.patch, *(ax.patch for ax in figure.axes), *each_axis]
        key = tuple(map(_appearance, each_axis))
        if key in self._backdrops:
            renderer.restore_region(self._backdrops[key])
        else:
            parts = [part for owner in (figure, *figure.axes) for part in owner.get_children()]
            renderer.clear()
            _draw_without(figure, renderer, set(parts) - {*backdrop, *figure.axes})
            self._backdrops[key] = renderer.copy_from_bbox(figure.bbox)
        _draw_without(figure, renderer, set(backdrop))

    def _set_limits(self, figure: Figure) -> None:
        for key, ax, name in _ranges(figure):
            if key in self._limits:
                getattr(ax, f"set_{name}bound")(*self._limits[key])
                getattr(ax, f"set_autoscale{name}_on")(False)

    def _lay_out(self) -> list[Bbox]:
        """Return for each panel the largest box that leaves room for every example's labels."""
        layouts = []
        for figure in self._examples.values():
            self._set_limits(figure)
            ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.06).execute(figure)
            layouts.append([ax.get_position(original=True) for ax in figure.axes])
        return [
            Bbox.from_extents(
                max(box.x0 for box in boxes),
                max(box.y0 for box in boxes),
                min(box.x1 for box in boxes),
                min(box.y1 for box in boxes),
            )
            for boxes in zip(*layouts, strict=True)
        ]


def can_move(figure: Figure) -> bool:
    """Say whether any limit of `figure` follows its data."""
    return any(getattr(ax, f"get_autoscale{name}_on")() for _, ax, name in _ranges(figure))


def _appearance(axis: Axis) -> tuple[Any, ...]:
    ticks = list(axis.get_majorticklocs())
    labels = axis.get_major_formatter().format_ticks(ticks)
    place = axis.axes.get_position().bounds
    return (
        axis.get_label_text(),
        axis.get_scale(),
        *axis.get_view_interval(),
        *place,
        *ticks,
        *labels,
    )


def _draw_without(figure: Figure, renderer: RendererAgg, parts: set[Artist]) -> None:
    hidden = [part for part in parts if part.get_visible()]
    for part in hidden:
        part.set_visible(False)
    figure.draw(renderer)
    for part in hidden:
        part.set_visible(True)
