"""From the masses of the Gamma equation back to a price."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from nlbs import _checks as check
from nlbs._checks import Array, Real
from nlbs.contracts.payoffs import Piecewise


def integrate(payoff: Piecewise, nodes: Array, masses: Array) -> Array:
    """Return the undiscounted price at the nodes, by summing the masses twice.

    Each half is summed from its own end, so that a small price is not a difference of large ones.
    """
    widths = np.diff(nodes)
    calls = np.append(0, np.cumsum(widths * np.cumsum(masses[:-1])))
    puts = np.append(0, np.cumsum(widths[::-1] * np.cumsum(masses[:0:-1])))[::-1]
    left = np.arange(len(nodes)) < len(nodes) / 2
    return np.where(left, payoff.line(0, nodes) + calls, payoff.line(-1, nodes) + puts)


@dataclass(frozen=True, eq=False, repr=False)
class GammaSolution:
    """What :func:`nlbs.solve_gamma` returns. Its attributes are described there."""

    forwards: Array
    times: Array
    masses: Array
    _payoff: Piecewise
    _rate: float
    _dividend: float

    @property
    def h(self) -> Array:
        """H = S V_SS: a row for each time, a column for ``forwards[1:-1]``."""
        return self.masses[:, 1:-1] * np.exp(-self._dividend * self.times)[:, None] / self._width

    def price(self, spot: ArrayLike) -> Real:
        """Return today's value."""
        forward = self._forward(spot)
        value = self._within(forward, 0, self._payoff(forward))
        return check.unwrap(math.exp(-self._rate * self.times[-1]) * value)

    def delta(self, spot: ArrayLike) -> Real:
        """Return today's :math:`V_S`."""
        forward = self._forward(spot)
        slope = self._within(forward, 1, self._payoff.slopes[self._payoff.piece(forward)])
        return check.unwrap(math.exp(-self._dividend * self.times[-1]) * slope)

    def gamma(self, spot: ArrayLike) -> Real:
        """Return today's :math:`V_{SS}`, which is the scheme's H divided by the spot."""
        spot = check.non_negative("spot", spot)
        scale = math.exp(-self._dividend * self.times[-1]) / self._width * (self.times[-1] > 0)
        h = np.interp(self._forward(spot), self.forwards, np.pad(scale * self.masses[-1, 1:-1], 1))
        return check.unwrap(h / np.where(spot > 0, spot, 1.0))

    @property
    def _width(self) -> float:
        return math.log(self.forwards[-1] / self.forwards[0]) / (len(self.forwards) - 1)

    @cached_property
    def _spline(self) -> BSpline:
        """Spread each mass into a hat with the same mean, and integrate that twice.

        The result is the cubic spline whose B-spline coefficients are the prices at the nodes.
        Unlike an interpolant it keeps their convexity and their bounds.
        """
        width, count = self._width, len(self.forwards)
        nodes = self.forwards[0] * np.exp(width * np.arange(-4, count + 4))
        values = self._payoff(nodes[2:-2])
        values[2:-2] = integrate(self._payoff, self.forwards, self.masses[-1])
        return BSpline(nodes * 3 / (1 + 2 * math.cosh(width)), values, 3)

    def _forward(self, spot: ArrayLike) -> Real:
        growth = math.exp((self._rate - self._dividend) * self.times[-1])
        return check.non_negative("spot", spot) * growth

    def _within(self, forward: Real, derivative: int, outside: Real) -> Real:
        """Evaluate the spline on its span. Beyond it there is no mass, and the pay-off holds."""
        if self.times[-1] == 0:
            return outside
        nearest = np.clip(forward, self._spline.t[3], self._spline.t[-4])
        return np.where(nearest == forward, self._spline(nearest, derivative), outside)

    def __repr__(self) -> str:
        return f"<GammaSolution: {len(self.forwards) - 1} intervals, {len(self.times) - 1} steps>"
