"""A European contract, as an equation for its time value in the forward price.

With F = S exp((r - q) tau), V = exp(-r tau) (g(F) + u) and g the pay-off,

    u_tau = exp(q tau) F beta(H),    H = exp(-q tau) F (g + u)_FF,

and u vanishes far from the strikes. There is no drift, no discounting, and no large number.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from nlbs._checks import Array, Index, Real
from nlbs.differences.level import Iterate, Level, Operator
from nlbs.differences.stencil import Stencil, multiply
from nlbs.models.base import Model
from nlbs.pricing.lift import face_lift
from nlbs.pricing.mesh import Mesh
from nlbs.pricing.problem import SMALLEST_X, Problem, cell_weights, tangent_residual


class TimeValueOperator(Operator):
    """The operator of an implicit step, for u. ``carry`` is exp(-q tau), or None for q = 0."""

    def __init__(self, stencil: Stencil, load: Array, payoff_h: Array, carry: Array | None) -> None:
        self.stencil, self.payoff_h, self.carry = stencil, payoff_h, carry
        self.load = load if carry is None else load / carry
        self.spread = -load

    def h(self, values: Array) -> Array:
        h = self.stencil.h(values) + self.payoff_h
        return h if self.carry is None else self.carry * h

    def apply(self, values: Array, beta: Array) -> Array:
        return values[1:-1] - self.load * beta

    def matrix(self, slope: Array) -> Array:
        matrix = (self.spread * slope) * self.stencil.second
        diagonal = matrix[1]
        diagonal += 1.0
        return matrix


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

    def equations(self, grids: list[Array], paces: list[float]) -> "TimeValue":
        return TimeValue(self, grids, paces)

    def factors(self, tau: Array, rate: Array, dividend: Array) -> tuple[Array, Array]:
        return np.exp((rate - dividend) * tau), np.exp(-rate * tau)

    def known_part(self, points: Array) -> Real:
        return self.payoff(points)

    def far_field(self, points: Array, taus: Array) -> tuple[Array, Array]:
        return self.payoff(points), self.payoff.slopes[self.payoff.piece(points)]


class TimeValue:
    """The equations for u, on one grid or on several laid end to end.

    A NumPy operation costs much the same on 100 numbers as on 500, so small grids are cheapest
    solved together, as one tridiagonal system. The clock of each runs ``pace`` times as fast as
    the last one's, so that it reaches the horizon in fewer steps; after that it is left idle.
    A ``model`` replaces the problem's, and may have other parameters at each interior node.
    """

    def __init__(
        self, problem: European, grids: list[Array], paces: list[float], model: Model | None = None
    ) -> None:
        self.problem, self.nodes = problem, np.concatenate(grids)
        self.stencil = Stencil(self.nodes)
        sizes = [len(nodes) for nodes in grids]
        ends = list(accumulate(sizes))
        seams = np.array([end - k for end in ends[:-1] for k in (1, 2)], dtype=int)
        self.stencil.silence(seams)
        self.running = list(zip(paces, ends, strict=True))
        self.pace = np.repeat(paces, sizes)[1:-1]
        # A coarse grid, whose own error is larger, may keep a larger share of Newton's.
        self.weights = cell_weights(self.nodes, problem.width) / self.pace
        self.pace[seams] = self.weights[seams] = 0.0
        self.paced_spots = self.pace * self.stencil.spots

        # Away from the strikes the pay-off has H = 0, and differences would give only noise.
        self.payoff = np.concatenate([problem.payoff.sample(nodes) for nodes in grids])
        pieces = problem.payoff.piece(self.nodes * np.array([[1 - 1e-14], [1 + 1e-14]]))
        self.payoff_h = self.stencil.h(self.payoff) * (pieces[0, :-2] != pieces[1, 2:])
        self.model = model or problem.local(self.stencil.spots, 0.0)
        self.varies = model is None and self.model is not problem.model
        self._find_range()
        insides = [slice(end - size, end - 2) for end, size in zip(ends, sizes, strict=True)]
        blocks = zip(grids, insides, strict=True)
        self.start = np.concatenate(
            [face_lift(g, self.payoff_h[i], self.high[i]) for g, i in blocks]
        )
        self.start_h = self.stencil.h(self.start) + self.payoff_h
        self.keeps_h = problem.dividend == 0

    def _find_range(self) -> None:
        """Under a convex pay-off, H < 0 is only the scheme's undershoot: beta is linear there."""
        low, high = self.model.parabolic_range()
        self.low = np.full(len(self.pace), 0.0 if self.problem.payoff.convex else low)
        self.high = np.full(len(self.pace), high)

    def level(self, step: int, tau: float, weight: float, known: Array, values: Array) -> Level:
        problem = self.problem
        while tau * self.running[0][0] > problem.horizon * (1 + 1e-9):
            idle = slice(self.running.pop(0)[1] - 1)
            self.stencil.silence(idle)
            self.payoff_h[idle] = self.pace[idle] = self.paced_spots[idle] = 0.0
        if self.varies:
            self.model = problem.local(self.stencil.spots, tau)
            self._find_range()
        carry = np.exp(-problem.dividend * tau * self.pace) if problem.dividend else None
        operator = TimeValueOperator(self.stencil, weight * self.paced_spots, self.payoff_h, carry)
        return Level(step, tau, operator, self.model, self.low, self.high, known)

    def remainder(self, level: Level, iterate: Iterate) -> Array:
        return tangent_residual(level, iterate)

    def offsets(self, points: Array, columns: Index, weights: Array) -> Real:
        """u has a kink at a strike, but u + g - (the line that g follows at x) has none."""
        payoff = self.problem.payoff
        piece = payoff.piece(points)
        kinks = self.payoff[columns] - payoff.line(piece[:, None], self.nodes[columns])
        return (kinks * weights).sum(axis=1)

    def slopes(self, values: Array) -> Array:
        payoff, spots = self.problem.payoff, self.stencil.spots
        differences = multiply(self.stencil.first, self.payoff) / spots
        exact = payoff.slopes[payoff.piece(spots)]
        bare = np.where(self.payoff_h != 0, differences, exact)
        return bare + multiply(self.stencil.first, values) / spots
