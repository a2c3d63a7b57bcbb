"""A figure that the reader steers."""

import inspect
import itertools
import math
from collections.abc import Callable, Mapping, Sequence

from matplotlib.figure import Figure

from nlbs.book import _output, _text
from nlbs.book._controls import Control, Slider
from nlbs.book._encoding import webp
from nlbs.book._figure import show
from nlbs.book._frames import Camera, can_move, capture
from nlbs.book._widgets import show_widgets

MAX_CONTROLS = 3
MAX_FRAMES = 150


def explore(draw: Callable[..., object], /, *, caption: str, alt: str, **controls: Control) -> None:
    r"""Show a figure with a slider or a selector for each of up to three parameters.

    In a running notebook the controls are widgets, and each move calls `draw`. The book's build
    calls `draw` at every position, and the page switches among the pictures. The PDF shows the
    default position.

    An axis keeps the same limits at all positions, unless its label or scale changes.

    Parameters
    ----------
    draw : callable
        Takes the parameters by name, starts a figure with `axes` or `panels`, and plots on it.
    caption : str
        What the figure shows. Mathematics goes between dollar signs, and code between backticks.
    alt : str
        The picture in plain words, for a reader who cannot see it.
    **controls : Slider or Choice
        One for each parameter of `draw`, with at most 150 combinations in all.

    Examples
    --------
    >>> import numpy as np
    >>> from nlbs import book
    >>> spot = np.linspace(50, 150)
    >>> def draw(strike):
    ...     book.axes("spot $S$", "pay-off").plot(spot, np.maximum(spot - strike, 0))
    >>> book.explore(
    ...     draw,
    ...     strike=book.Slider("strike $E$", [80, 100, 120], default=100),
    ...     caption="A call's pay-off.",
    ...     alt="A line that is flat up to the strike, and then rises.",
    ... )  # doctest: +ELLIPSIS
    VBox(...)
    """
    caption, alt = _text.descriptions(caption, alt)
    _check(draw, controls)

    def figure_at(position: Sequence[int]) -> Figure:
        chosen = zip(controls.items(), position, strict=True)
        return capture(draw, {name: control.values[i] for (name, control), i in chosen})

    mode, row = _output.mode(), list(controls.values())
    start = tuple(control.start for control in row)
    figures = {start: figure_at(start)}
    if mode == "book":
        stops: list[Sequence[int]] = [range(len(control.values)) for control in row]
    elif mode == "live" and can_move(figures[start]):
        stops = [_extremes(control) for control in row]
    else:
        stops = [[i] for i in start]
    positions = list(itertools.product(*stops))
    figures |= {position: figure_at(position) for position in positions if position != start}
    camera = Camera()
    for figure in figures.values():
        camera.include(figure)
    picture = camera.picture(figures[start])

    if mode == "live":
        show_widgets(row, figure_at, camera, picture, caption, alt)
    elif mode == "static":
        setting = ", ".join(f"{c.label} = {c.texts[c.start]}" for c in row)
        show(picture, f"{caption} Shown for {setting}.", alt)
    else:
        frames = [webp(camera.picture(figures.pop(position))) for position in positions]
        show(picture, caption, alt, [_describe(control) for control in row], frames)


def _extremes(control: Control) -> Sequence[int]:
    """Return the positions at which the axes are likely to need the most room."""
    count = len(control.values)
    return (0, count - 1) if isinstance(control, Slider) else range(count)


def _describe(control: Control) -> dict[str, object]:
    return {
        "kind": "slider" if isinstance(control, Slider) else "choice",
        "label": _text.spans(control.label),
        "texts": control.texts,
        "start": control.start,
    }


def _check(draw: Callable[..., object], controls: Mapping[str, Control]) -> None:
    if not callable(draw):
        raise TypeError(f"draw must be the plotting function itself, not {draw!r}.")
    if not 1 <= len(controls) <= MAX_CONTROLS:
        raise ValueError(
            f"explore takes 1 to {MAX_CONTROLS} controls, not {len(controls)}. "
            "Pass each by its parameter's name, as rho=book.Slider(...)."
        )
    for name, control in controls.items():
        if not isinstance(control, Control):
            raise TypeError(
                f"{name} must be a control. Write {name}=book.Slider(label, values), or use Choice."
            )
    try:
        inspect.signature(draw).bind(**controls)
    except TypeError as error:
        raise TypeError(f"The controls must match the parameters of draw: {error}.") from None
    count = math.prod(len(control.values) for control in controls.values())
    if count > MAX_FRAMES:
        raise ValueError(
            f"{' and '.join(controls)} give {count} frames, and the limit is {MAX_FRAMES}. "
            "Offer fewer values."
        )
