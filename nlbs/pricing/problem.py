"""One pricing problem in units of the strike, and the lengths that its solution lives on."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from nlbs._checks import Array, Index, Real
from nlbs.contracts.payoffs import Piecewise
from nlbs.differences.level import Iterate, Level
from nlbs.models.base import Model
from nlbs.pricing.mesh import Mesh

SMALLEST_X = -26.0  # a time value never exceeds F = exp(x), which is here 5e-12


class Equations(Protocol):
    """A problem on one set of nodes."""

    start: Array  # the unknown at tau = 0
    start_h: Array
    keeps_h: bool  # whether the same unknown has the same H at every level
    weights: Array  # of the norm in which a level's residual must be small

    def level(self, step: int, tau: float, weight: float, known: Array, values: Array) -> Level:
        """Return the equations of a level, and put its boundary data into ``values``."""

    def remainder(self, level: Level, iterate: Iterate) -> Array:
        """Return what is left of the equations at an iterate."""

    def offsets(self, points: Array, columns: Index, weights: Array) -> Real:
        """Return what corrects the unknown's interpolation with these weights, across a kink."""

    def slopes(self, values: Array) -> Array:
        """Return the slope of the value at the interior nodes."""


@dataclass(frozen=True)
class Problem(ABC):
    """A pay-off, a model and a market, with prices divided by ``unit``.

    The nodes stand still in X = S exp(drift tau) / unit, and the mesh is laid out in x = ln X.
    """

    payoff: Piecewise
    model: Model
    unit: float
    horizon: float
    rate: float
    dividend: float

    @property
    def drift(self) -> float:
        """The rate at which the nodes move. With r - q, X is the forward price."""
        return self.rate - self.dividend

    @property
    @abstractmethod
    def smooth(self) -> bool:
        """Whether the solution is smooth enough for formulas of high order in time."""

    @abstractmethod
    def mesh(self, reach: float, earliest: float) -> Mesh:
        """Return a mesh that ends ``reach`` widths out, for times from ``earliest`` on."""

    @property
    def bundles(self) -> bool:
        """Whether `equations` takes several grids at once."""
        return False

    @abstractmethod
    def equations(self, grids: list[Array], paces: list[float]) -> Equations:
        """Discretise in space, on grids whose clocks run at these paces."""

    @abstractmethod
    def far_field(self, points: Array, taus: Array) -> tuple[Array, Array]:
        """Return the value and its slope at points X where volatility no longer matters."""

    @abstractmethod
    def factors(self, tau: Array, rate: Array, dividend: Array) -> tuple[Array, Array]:
        """Return X / S and V / value, for contracts in these markets, apart from the unit."""

    def known_part(self, points: Array) -> Real:
        """Return the value less the unknown, at points X."""
        return 0.0

    def importance(self, points: Array) -> Array:
        """Return how much an error counts at points that nobody asked for."""
        return np.ones_like(points)

    def local(self, points: Array, tau: float) -> Model:
        """Return the model as it stands at these points X."""
        return self.model.at(points * (self.unit * math.exp(-self.drift * tau)), tau, self.rate)

    @cached_property
    def width(self) -> float:
        """Estimate sigma(H) sqrt(horizon), with H the height of a bell curve of that same width."""
        tau = self.horizon
        local = self.local(self.payoff.strikes, tau)
        low, high = local.parabolic_range()
        bends, jumps = self.payoff.bends, self.payoff.jumps
        signs = (1.0,) if self.payoff.convex else (1.0, -1.0)
        mass, dipole = np.abs(bends).max(), np.abs(jumps / self.payoff.strikes).max()
        calm = np.asarray(local.variance(0.0 * bends)).max()
        width = math.sqrt(calm * tau)
        for _ in range(2):
            height = (0.4 * mass + 0.25 * dipole / width) / width + 0.0 * bends
            peaks = (np.minimum(np.maximum(sign * height, low / 3), high / 3) for sign in signs)
            variance = max(calm, *(np.asarray(local.variance(h)).max() for h in peaks))
            width = (variance * tau) ** (1 / 3) * width ** (1 / 3)
        if not 1e-11 < width < 40:
            raise ValueError(
                f"sigma and maturity give sigma(H) sqrt(maturity) = {width:.2g}, and a grid can be "
                "laid only from 1e-11 to 40. Check their units, and the model's variance."
            )
        return width

    def centres(self, width: float, crowd: float) -> tuple[dict[float, float], float]:
        """Return where nodes should crowd and how tightly, and the widest face-lift.

        They crowd at each strike and, if a face-lift is wider than the diffusion, at its edges.
        """
        payoff = self.payoff
        poles = self.local(payoff.strikes, 0.0).parabolic_range()[1]
        jumps = np.abs(payoff.jumps) / payoff.strikes
        spans = np.maximum(payoff.bends, 0.0) / poles + np.sqrt(2 * jumps / poles)
        centres = {}
        for strike, span, jump in zip(payoff.strikes, spans.tolist(), jumps, strict=True):
            x = math.log(strike)
            centres[x] = crowd * max(width, span)
            if jump:  # a nonlinear model moves a jump by a fraction of a cell, so make that tiny
                centres[x] = max(width * min(2e-3, 2e-5 / jump), 1e-9)
            elif span > 3 * width:
                edge = x + math.log(span / math.expm1(span))
                centres[edge] = centres[edge + span] = 0.3 * width
        return centres, spans.max()


def cell_weights(nodes: Array, width: float) -> Array:
    """Return weights that turn an error at one level into its effect a width's diffusion later."""
    return (nodes[2:] - nodes[:-2]) / nodes[1:-1] * (0.2 / width)


def tangent_residual(level: Level, iterate: Iterate) -> Array:
    """Return G at an iterate, with beta continued along its tangent below the level's range."""
    beta, slope = level.model.tangent(iterate.point)
    return level.residual(iterate.values, beta + slope * (iterate.h - iterate.point))
