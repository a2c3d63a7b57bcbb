"""A semi-implicit finite-volume scheme for the Gamma equation.

The nodes K_i are forward prices, evenly spaced in y = ln K. The unknown is the mass of
u = exp(q tau) H in the cell around each node. The two end nodes keep whatever reaches them.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import isotonic_regression

from nlbs._checks import Array, Real
from nlbs.contracts.payoffs import Piecewise
from nlbs.differences.stencil import solve_tridiagonal
from nlbs.errors import ConvergenceError, ParabolicityError
from nlbs.models.base import Model, has_pole


class Cells:
    """Equal cells in y = ln K, and the ways in which mass moves among them.

    Each move adds to the masses the differences of the slopes of some function z(K) that is 0 at
    both ends. That changes neither their sum nor the sum of K times mass.
    """

    def __init__(self, first: float, last: float, intervals: int) -> None:
        self.nodes = np.exp(np.linspace(first, last, intervals + 1))
        self.width = (last - first) / intervals
        self.links = 1 / np.diff(self.nodes)
        left, right = self.links[:-1], self.links[1:]
        self.outflow = np.array([-left, left + right, -right])

    def place(self, payoff: Piecewise) -> Array:
        """Share each kink's mass between two nodes. A jump is a call spread one cell wide."""
        half = payoff.strikes * self.width / 2
        ramps = payoff.jumps / (2 * half)
        points = np.concatenate([payoff.strikes, payoff.strikes - half, payoff.strikes + half])
        amounts = np.concatenate([payoff.bends, ramps, -ramps])
        cell = np.clip(self.nodes.searchsorted(points) - 1, 0, len(self.links) - 1)
        share = (points - self.nodes[cell]) * self.links[cell]
        masses = np.zeros(len(self.nodes))
        np.add.at(masses, cell, amounts * (1 - share))
        np.add.at(masses, cell + 1, amounts * share)
        return masses

    def step(self, masses: Array, half_variance: Array, slope: Array, dt: float) -> Array:
        """Take one time step, with beta replaced by a line through its present value."""
        c = np.maximum(slope, half_variance)
        mobile = masses[1:-1] * (half_variance / c)
        capacity = self.width / (c * self.nodes[1:-1])
        matrix = dt * self.outflow
        matrix[1] += capacity
        z = solve_tridiagonal(matrix, mobile.copy())  # K times the new beta
        new = masses.copy()
        new[1:-1] = (masses[1:-1] - mobile) + capacity * z
        new[0] += dt * self.links[0] * z[0]
        new[-1] += dt * self.links[-1] * z[-1]
        return new

    def sweep(self, masses: Array, cap: Real) -> Array:
        """Let every overfull cell spill into its neighbours, until none holds more than cap.

        The running sum of mass - cap must then never rise. Replacing each offending stretch of it
        by its mean over K keeps both moments, and isotonic regression finds those stretches.
        """
        if not np.count_nonzero(masses[1:-1] > cap):
            return masses
        excess = np.append(0, np.cumsum(masses[1:-1] - np.minimum(cap, np.abs(masses).sum())))
        fit = isotonic_regression(excess, weights=1 / self.links, increasing=False)
        return masses + np.diff(fit.x - excess, prepend=0, append=0)


def march(
    cells: Cells, payoff: Piecewise, model: Model, times: Array, rate: float, dividend: float
) -> Iterator[Array]:
    """Yield the masses at each of ``times``. They stay 1 / len(times) short of a pole."""
    masses, known = cells.place(payoff), None
    for n, tau in enumerate(times):
        spots = cells.nodes[1:-1] * math.exp((dividend - rate) * tau)
        local, unit = model.at(spots, tau, rate), cells.width * math.exp(dividend * tau)
        if local is not known:
            known, (low, high) = local, local.parabolic_range()
            ceiling = np.where(has_pole(local, high), high * (1 - 1 / len(times)), np.inf)
        masses = cells.sweep(masses, unit * ceiling)
        h = masses[1:-1] / unit
        _check_range(h, low, high, spots, tau)
        yield masses
        if n + 1 < len(times):
            masses = cells.step(
                masses, local.variance(h) / 2, local.tangent(h)[1], times[n + 1] - tau
            )


def _check_range(h: Array, low: Real, high: Real, spots: Array, tau: float) -> None:
    inside = (h >= low) & (h <= high)
    if inside.all():
        return
    if not np.isfinite(h).all():
        raise ConvergenceError(
            f"H is not finite at tau = {tau:.3g}. Check that the model's variance is positive "
            "and finite for every H in its parabolic range."
        )
    i = inside.argmin()
    low, high = (np.broadcast_to(end, h.shape)[i] + 0.0 for end in (low, high))
    raise ParabolicityError(
        f"H = {h[i]:.4g} at S = {spots[i]:.6g}, tau = {tau:.3g}, but the model is parabolic only "
        f"for {low:.4g} < H < {high:.4g}. Price it under nlbs.Regularised(model)."
    )
