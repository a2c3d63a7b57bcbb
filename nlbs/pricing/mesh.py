"""Nodes in the logarithm of the price, crowded where the solution bends."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from nlbs._checks import Array


@dataclass(frozen=True)
class Stretch:
    """Nodes at centre + width sinh(xi), for evenly spaced xi from ``first`` to ``last``."""

    centre: float
    width: float
    first: float
    last: float
    cells: int  # at fineness 1


class Mesh:
    """A family of grids, one for each whole-number fineness, with a node on every centre.

    Parameters
    ----------
    centres : dict
        For each point x = ln F at which nodes should crowd, the width of the crowd.
    ends : pair of floats
        The first and last x.
    spread : float
        The width of the solution in x. A wide one needs more nodes and more time steps.
    """

    def __init__(self, centres: dict[float, float], ends: tuple[float, float], spread: float):
        density, self.steps = 1.7 + 2.5 * spread, 5 + int(2 * spread)  # both at fineness 1
        points = sorted(centres)
        borders = [ends[0], *((a + b) / 2 for a, b in pairwise(points)), ends[1]]
        self.ends, self.stretches = ends, []
        for centre, (left, right) in zip(points, pairwise(borders), strict=True):
            width = min(centres[centre], centre - left, right - centre)
            for first, last in ((left - centre, 0.0), (0.0, right - centre)):
                first, last = math.asinh(first / width), math.asinh(last / width)
                cells = math.ceil(density * (last - first))
                self.stretches.append(Stretch(centre, width, first, last, cells))

    def nodes(self, fineness: int) -> Array:
        """Return x at the nodes. Every stretch has ``fineness`` times its own count of cells."""
        parts = [np.array(self.ends[:1])]
        for s in self.stretches:
            cells = fineness * s.cells
            xi = s.first + (s.last - s.first) * (np.arange(1, cells + 1) / cells)
            parts.append(s.centre + s.width * np.sinh(xi))
        return np.concatenate(parts)
