"""A European contract: its mesh, and the change of variables to its time value."""

import math
from dataclasses import dataclass

import numpy as np

from nlbs._checks import Array, Real
from nlbs.pricing.mesh import Mesh
from nlbs.pricing.problem import SMALLEST_X, Problem
from nlbs.pricing.time_value import TimeValue


@dataclass(frozen=True)
class European(Problem):
    """The value sought is U = g + u = exp(r tau) V."""

    @property
    def smooth(self) -> bool:
        """A convex pay-off stays convex, so H never crosses 0, where many models have a kink."""
        return self.payoff.convex

    def mesh(self, reach: float, earliest: float) -> Mesh:
        width = self.width
        centres, span = self.centres(width * math.sqrt(earliest / self.horizon), crowd=0.1)
        margin = reach * width + width**2 / 2 + span
        ends = max(min(centres) - margin, min(centres) + SMALLEST_X), max(centres) + margin
        return Mesh(centres, ends, width)

    @property
    def bundles(self) -> bool:
        """Grids can share a system if the model depends on H alone: their clocks differ."""
        return self.local(self.payoff.strikes, 0.0) is self.model

    def equations(self, grids: list[Array], paces: list[float]) -> TimeValue:
        return TimeValue(self, grids, paces)

    def factors(self, tau: Array, rate: Array, dividend: Array) -> tuple[Array, Array]:
        return np.exp((rate - dividend) * tau), np.exp(-rate * tau)

    def known_part(self, points: Array) -> Real:
        return self.payoff(points)

    def far_field(self, points: Array, taus: Array) -> tuple[Array, Array]:
        return self.payoff(points), self.payoff.slopes[self.payoff.piece(points)]
