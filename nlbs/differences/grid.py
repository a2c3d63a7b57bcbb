"""Where the solution is computed."""

from dataclasses import dataclass

import numpy as np

from nlbs import _checks as check
from nlbs._checks import Array

MEMORY_LIMIT = 2**31
"""Bytes that one solve may take: the surface, working arrays and the record of each step."""


def check_size(intervals: int, steps: int) -> None:
    """Refuse a grid that is too large, before anything is allocated."""
    size = 8 * (intervals + 64) * (steps + 64)
    if size > MEMORY_LIMIT:
        raise ValueError(
            f"A grid of intervals={intervals:,} and steps={steps:,} needs {size / 2**30:,.1f} GiB, "
            f"and the limit is {MEMORY_LIMIT / 2**30:g} GiB. Use fewer intervals or steps, or let "
            "price() choose the grid."
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """Nodes in the spot, and levels in time. A grid may take at most 2 GiB to solve on.

    Parameters
    ----------
    spots : array
        At least four increasing spots, the first 0 or more. They need not be evenly spaced.
    fractions : array
        The times to maturity as fractions of the maturity, increasing from 0 to 1.

    Examples
    --------
    >>> import nlbs
    >>> nlbs.Grid.uniform(s_max=300, intervals=3, steps=2).spots
    array([  0., 100., 200., 300.])
    """

    spots: Array
    fractions: Array

    def __post_init__(self) -> None:
        for name, least in (("spots", 4), ("fractions", 2)):
            check.store(self, **{name: check.non_negative})
            nodes = getattr(self, name)
            if np.ndim(nodes) != 1 or len(nodes) < least or np.any(np.diff(nodes) <= 0):
                raise ValueError(f"{name} must be a list of at least {least} increasing numbers.")
        if self.fractions[0] != 0 or self.fractions[-1] != 1:
            raise ValueError("fractions must run from 0 to 1; solve() scales them by the maturity.")
        check_size(self.intervals, self.steps)

    @classmethod
    def uniform(cls, s_max: float, intervals: int, steps: int, s_min: float = 0.0) -> "Grid":
        """Divide [``s_min``, ``s_max``] into equal intervals, and time into equal steps."""
        check.single(s_min=s_min, s_max=s_max)
        s_min = check.non_negative("s_min", s_min)
        s_max = check.finite("s_max", s_max, s_min, strict=True)
        intervals, steps = check.whole("intervals", intervals, 3), check.whole("steps", steps, 1)
        check_size(intervals, steps)
        return cls(np.linspace(s_min, s_max, intervals + 1), np.linspace(0, 1, steps + 1))

    @property
    def intervals(self) -> int:
        """The number of intervals in the spot, one fewer than the nodes."""
        return len(self.spots) - 1

    @property
    def steps(self) -> int:
        """The number of time steps."""
        return len(self.fractions) - 1

    def __repr__(self) -> str:
        ends = f"S from {self.spots[0]:g} to {self.spots[-1]:g}"
        return f"<Grid: {ends}, {self.intervals} intervals, {self.steps} steps>"
