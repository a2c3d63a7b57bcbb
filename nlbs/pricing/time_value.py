"""The discrete equations for a European contract's time value, in the forward price.

With F = S exp((r - q) tau), V = exp(-r tau) (g(F) + u) and g the pay-off,

    u_tau = exp(q tau) F beta(H),    H = exp(-q tau) F (g + u)_FF,

and u vanishes far from the strikes. There is no drift, no discounting, and no large number.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.linalg.lapack import dptsv

from nlbs._checks import Array, Index, Real
from nlbs.differences.level import Iterate, Level, Operator
from nlbs.differences.stencil import Stencil, multiply
from nlbs.models.base import Model
from nlbs.pricing.lift import face_lift
from nlbs.pricing.problem import Problem, cell_weights, tangent_residual


class TimeValueOperator(Operator):
    """The operator of an implicit step, for u. ``carry`` is exp(-q tau), or None for q = 0.

    With no drift, the Jacobian is D^-1 (D + K): K is the symmetric matrix of second differences,
    and the diagonal D is all that depends on the slope of beta. So `matrix` returns only D.
    """

    def __init__(self, equations: "TimeValue", weight: float, carry: Array | None) -> None:
        self.stencil, self.payoff_h, self.carry = equations.stencil, equations.payoff_h, carry
        load = weight * equations.paced_spots
        self.load = load if carry is None else load / carry
        self.inertia = equations.inertia / weight

    def h(self, values: Array) -> Array:
        h = self.stencil.h(values) + self.payoff_h
        return h if self.carry is None else self.carry * h

    def apply(self, values: Array, beta: Array) -> Array:
        return values[1:-1] - self.load * beta

    def matrix(self, slope: Array) -> Array:
        return self.inertia / slope


@dataclass(slots=True)
class SymmetricLevel(Level):
    """A level whose linear systems are (D + K) x = D G, which LAPACK solves without pivoting."""

    stiffness: tuple[Array, Array]  # the diagonal of K, and the band beside it

    def solve(self, matrix: Array, residual: Array, values: Array) -> Array:
        diagonal, band = self.stiffness
        _, _, solution, info = dptsv(matrix + diagonal, band, matrix * residual, 1, 0, 1)
        return solution if info == 0 else np.full_like(residual, np.nan)


class TimeValue:
    """The equations for u, on one grid or on several laid end to end.

    A NumPy operation costs much the same on 100 numbers as on 500, so small grids are cheapest
    solved together, as one tridiagonal system. The clock of each runs ``pace`` times as fast as
    the last one's, so that it reaches the horizon in fewer steps; after that it is left idle.
    A ``model`` replaces the problem's, and may have other parameters at each interior node.
    """

    def __init__(
        self, problem: Problem, grids: list[Array], paces: list[float], model: Model | None = None
    ) -> None:
        self.problem, self.nodes = problem, np.concatenate(grids)
        self.stencil = Stencil(self.nodes)
        sizes = [len(nodes) for nodes in grids]
        ends = list(accumulate(sizes))
        self.running = list(zip(paces, ends, strict=True))
        self.pace = np.repeat(paces, sizes)[1:-1]
        # A coarse grid, whose own error is larger, may keep a larger share of Newton's.
        self.weights = cell_weights(self.nodes, problem.width) / self.pace
        self.paced_spots = self.pace * self.stencil.spots
        widths = np.abs(self.nodes[1:] - self.nodes[:-1])
        self.stiffness = 1 / widths[1:] + 1 / widths[:-1], -1 / widths[1:-1]
        self.inertia = (widths[1:] + widths[:-1]) / (2 * self.stencil.spots * self.paced_spots)

        # Away from the strikes the pay-off has H = 0, and differences would give only noise.
        self.payoff = np.concatenate([problem.payoff.sample(nodes) for nodes in grids])
        pieces = problem.payoff.piece(self.nodes * np.array([[1 - 1e-14], [1 + 1e-14]]))
        self.payoff_h = self.stencil.h(self.payoff) * (pieces[0, :-2] != pieces[1, 2:])
        self._idle(np.array([end - k for end in ends[:-1] for k in (1, 2)], dtype=int))  # the seams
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

    def _idle(self, rows: slice | Index) -> None:
        """Take these interior nodes out of the equations: H is 0 there, and nothing diffuses."""
        self.stencil.silence(rows)
        self.payoff_h[rows] = self.weights[rows] = self.pace[rows] = self.paced_spots[rows] = 0.0
        self.inertia[rows] = 1e100

    def _find_range(self) -> None:
        """Under a convex pay-off, H < 0 is only the scheme's undershoot: beta is linear there."""
        low, high = self.model.parabolic_range()
        self.low = np.full(len(self.pace), 0.0 if self.problem.payoff.convex else low)
        self.high = np.full(len(self.pace), high)

    def level(self, step: int, tau: float, weight: float, known: Array, values: Array) -> Level:
        problem = self.problem
        while tau * self.running[0][0] > problem.horizon * (1 + 1e-9):
            self._idle(slice(self.running.pop(0)[1] - 1))
        if self.varies:
            self.model = problem.local(self.stencil.spots, tau)
            self._find_range()
        carry = np.exp(-problem.dividend * tau * self.pace) if problem.dividend else None
        terms = (TimeValueOperator(self, weight, carry), self.model, self.low, self.high, known)
        return SymmetricLevel(step, tau, *terms, self.stiffness)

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
