"""An American call or put, on nodes that move with its kink or stay with its exercise boundary.

With X = S exp(a tau) and W = exp(a tau) V, the pricing equation keeps its form, with r - a in
place of r.
"""

import math
from dataclasses import dataclass

import numpy as np

from nlbs._checks import Array, Index, Real
from nlbs.contracts import Option
from nlbs.differences.level import ExerciseLevel, Iterate, Level, Operator
from nlbs.differences.stencil import Stencil, multiply
from nlbs.pricing.lift import face_lift
from nlbs.pricing.mesh import Mesh
from nlbs.pricing.problem import SMALLEST_X, Problem, cell_weights, tangent_residual


@dataclass(frozen=True)
class American(Problem):
    """The value sought is W. ``option`` has strike 1."""

    option: Option

    @property
    def drift(self) -> float:
        """0 if the drift carries the kink into the exercise region, which pins it; else r - q."""
        drift = self.rate - self.dividend
        return 0.0 if self.option.sign * drift < 0 else drift

    @property
    def smooth(self) -> bool:
        """Gamma jumps at the exercise boundary."""
        return False

    def mesh(self, reach: float, earliest: float) -> Mesh:
        width, r, q = self.width, self.rate, self.dividend
        travel = abs(r - q) * self.horizon
        layer = width if self.drift == r - q else min(width, width**2 / travel)
        centres, span = self.centres(layer, crowd=0.3)
        if r * q > 0 and self.option.sign * math.log(r / q) > 0 and abs(math.log(r / q)) < 20:
            turn = math.log(r / q) + self.drift * self.horizon / 2  # exercise begins at q S = r E
            if min(abs(turn - x) for x in centres) > width:
                centres[turn] = width + travel
        margin = reach * width + width**2 / 2 + span + travel
        ends = max(min(centres) - margin, SMALLEST_X), max(centres) + margin
        return Mesh(centres, ends, width)

    def equations(self, grids: list[Array], paces: list[float]) -> "Obstacle":
        return Obstacle(self, *grids)

    def factors(self, tau: Array, rate: Array, dividend: Array) -> tuple[Array, Array]:
        return np.exp(self.drift * tau), np.exp(-self.drift * tau)

    def importance(self, points: Array) -> Array:
        """Far above the strike a call is as large as X, and its errors are too."""
        return 1 / np.maximum(points, 1)

    def far_value(self, points: Array, taus: Real) -> Array:
        """Return W at points X where volatility no longer matters."""
        growth = np.exp(self.drift * taus)
        return growth * self.option.boundary_values(points / growth, taus, self.rate, self.dividend)

    def far_field(self, points: Array, taus: Array) -> tuple[Array, Array]:
        value, step = self.far_value(points, taus), 1e-7 * (1 + points)
        return value, (self.far_value(points + step, taus) - value) / step


class Obstacle:
    """The equations for W on one set of nodes."""

    def __init__(self, problem: American, nodes: Array) -> None:
        self.problem, self.nodes, self.stencil = problem, nodes, Stencil(nodes)
        payoff = problem.payoff(nodes)
        self.model = problem.local(self.stencil.spots, 0.0)
        self.high = self.model.parabolic_range()[1]
        self.start = payoff + face_lift(nodes, self.stencil.h(payoff), self.high)
        self.start_h, self.keeps_h = self.stencil.h(self.start), False
        self.weights = cell_weights(nodes, problem.width) / np.maximum(nodes[1:-1], 1)

    def level(self, step: int, tau: float, weight: float, known: Array, values: Array) -> Level:
        problem, spots = self.problem, self.stencil.spots
        r, q, growth = problem.rate, problem.dividend, math.exp(problem.drift * tau)
        values[[0, -1]] = problem.far_value(self.nodes[[0, -1]], tau)
        obstacle = growth * problem.option.exercise_values(spots / growth, r, q)
        if self.model is not problem.model:
            self.model = problem.local(spots, tau)
            self.high = self.model.parabolic_range()[1]
        operator = Operator(self.stencil, weight, r - problem.drift, q)
        return ExerciseLevel(step, tau, operator, self.model, 0.0, self.high, known, obstacle)

    def remainder(self, level: Level, iterate: Iterate) -> Array:
        assert isinstance(level, ExerciseLevel)
        return np.minimum(tangent_residual(level, iterate), iterate.values[1:-1] - level.obstacle)

    def offsets(self, points: Array, columns: Index, weights: Array) -> Real:
        return 0.0

    def slopes(self, values: Array) -> Array:
        return multiply(self.stencil.first, values) / self.stencil.spots
