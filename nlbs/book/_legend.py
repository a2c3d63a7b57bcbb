"""Legends that sit above their axes, where they can hide no curve."""

import math
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

_HANDLE = 35  # Points taken by an entry's sample line and the gaps around it.
_MARGIN = 60  # Points of the figure's width taken by the vertical axis and its labels.


@lru_cache(maxsize=1024)
def _width(label: str) -> float:
    font = FontProperties(size=10)
    measure = TextToPath().get_text_width_height_descent
    return max(measure(line, font, is_math_text(line))[0] for line in label.split("\n")) + _HANDLE


def add_legend(ax: Axes) -> int:
    """Give `ax` a legend if it has labelled curves and none yet, and return its number of rows."""
    handles, labels = ax.get_legend_handles_labels()
    if not labels or ax.get_legend() is not None:
        return 0
    room = ax.get_position().width / 0.775 * ax.figure.bbox.width * 72 / ax.figure.dpi - _MARGIN
    widths = np.array([_width(label) for label in labels])
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        if sum(column.max() for column in np.array_split(widths, columns)) <= room:
            break
    # The title moves into the legend, or the two would overlap.
    ax.legend(
        handles,
        labels,
        title=ax.get_title() or None,
        ncols=columns,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=0.1,
    )
    ax.set_title("")
    return rows
