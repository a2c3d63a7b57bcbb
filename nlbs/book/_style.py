"""The style that all figures share, and labelled axes in that style."""

from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
GREY = "#666666"

# In inches. A small figure with ordinary type stays legible when a phone shrinks it.
WIDTH = 5.6
HEIGHT = 3.5
PANEL_HEIGHT = 2.45
DPI = 160

_STYLE: dict[Any, Any] = {
    "figure.figsize": (WIDTH, HEIGHT),
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 11,
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, PURPLE, ORANGE, SKY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 11,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "grid.color": "#E6E6E6",
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "legend.fontsize": 10,
    "legend.title_fontsize": 11,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.25,
    "image.cmap": "viridis",
}


def axes(xlabel: str, ylabel: str, **settings: Any) -> Axes:
    """Start a figure with one pair of labelled axes, in the book's style.

    Parameters
    ----------
    xlabel, ylabel : str
        The axis labels. Mathematics goes between dollar signs.
    **settings
        Passed to Matplotlib's ``Axes.set``, for example ``yscale="log"`` or ``ylim=(0, 5)``.

    Returns
    -------
    matplotlib.axes.Axes
        Curves drawn on it with a ``label`` get a legend above the axes.

    Examples
    --------
    >>> ax = axes("spot $S$", "price $V$", xlim=(60, 140))
    >>> ax.get_xlabel()
    'spot $S$'
    >>> plt.close(ax.figure)
    """
    return panels(xlabel, ylabel, **settings)[0]


def panels(xlabel: str, *ylabels: str, **settings: Any) -> tuple[Axes, ...]:
    """Start a figure of panels, one above another, that share their horizontal axis.

    Parameters
    ----------
    xlabel : str
        The label of the shared axis.
    *ylabels : str
        One label for each panel, from the top down.
    **settings
        Passed to ``Axes.set`` for every panel.

    Returns
    -------
    tuple of matplotlib.axes.Axes
        The panels, from the top down.

    Examples
    --------
    >>> top, bottom = panels("spot $S$", "price $V$", "$H$")
    >>> plt.close(top.figure)
    """
    if not ylabels:
        raise ValueError('ylabels is empty. Give one for each panel: panels("S", "V", "H").')
    mpl.rcParams.update(_STYLE)
    height = max(HEIGHT, PANEL_HEIGHT * len(ylabels))
    _, grid = plt.subplots(len(ylabels), sharex=True, squeeze=False, figsize=(WIDTH, height))
    column = tuple(grid[:, 0])
    for ax, ylabel in zip(column, ylabels, strict=True):
        ax.set(ylabel=ylabel, **settings)
    column[-1].set_xlabel(xlabel)
    return column


def shades(count: int) -> list[str]:
    """Return colours from light to dark, for a family of curves that has an order.

    Parameters
    ----------
    count : int
        The number of curves.

    Returns
    -------
    list of str
        Colours that differ in lightness, so that they keep their order in grey print.

    Examples
    --------
    >>> len(shades(4))
    4
    """
    if count < 1:
        raise ValueError(f"count must be at least 1, not {count}. Pass the number of curves.")
    return [to_hex(mpl.colormaps["viridis"](x)) for x in np.linspace(0.8, 0.05, count)]
