"""What a solve returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import PchipInterpolator

from nlbs import _checks as check
from nlbs._checks import Array, Real
from nlbs.contracts import Contract
from nlbs.differences.stencil import Stencil


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The values on a grid, and the work that they took.

    Attributes
    ----------
    contract : Contract
        What was priced.
    spots : array
        The nodes.
    times : array
        The times to maturity, rising from 0.
    values : array
        ``values[n, i]`` is the value at ``times[n]`` and ``spots[i]``. The first row is the
        pay-off, and the last is today's price.
    history : tuple of lists
        For each time step, the maximum norm of each correction.
    converged : bool
        False if the method's ``stop_after`` cut an iteration short.
    parabolic : bool
        False if H left the model's parabolic range at some level.
    """

    contract: Contract
    spots: Array
    times: Array
    values: Array
    history: tuple[list[float], ...]
    converged: bool
    parabolic: bool
    _obstacle: Array | None  # what exercise pays at the interior nodes; -inf where it never does

    @property
    def iterations(self) -> NDArray[np.int_]:
        """The number of iterations at each time step.

        Each is one linear solve or, for an American option, one linear obstacle problem.
        """
        return np.array([len(changes) for changes in self.history], dtype=int)

    @property
    def h(self) -> Array:
        """The scheme's :math:`H = S V_{SS}`: a row for each time, a column for ``spots[1:-1]``."""
        stencil = Stencil(self.spots)
        return np.array([stencil.h(row) for row in self.values])

    @property
    def exercised(self) -> NDArray[np.bool_]:
        """Where an American option is exercised early, in the shape of :attr:`h`."""
        if self._obstacle is None:
            raise ValueError("Only an option with exercise='american' has an exercise region.")
        return self.values[:, 1:-1] <= self._obstacle * (1 + 1e-13)

    @property
    def exercise_boundary(self) -> Array:
        """For each of ``times``, the exercised node nearest the strike, or NaN if there is none.

        It is within about one interval of the scheme's free boundary. With negative rates the
        region can have a second boundary, which :attr:`exercised` shows.
        """
        exercised, spots = self.exercised, self.spots[1:-1]
        nearest = np.where(exercised, np.abs(self.values[0, 1:-1]), np.inf).argmin(axis=1)
        return np.where(exercised.any(axis=1), spots[nearest], np.nan)

    def price(self, spot: ArrayLike) -> Real:
        """Return today's value, by shape-preserving cubic interpolation between nodes."""
        if self.times[-1] == 0:
            return self.contract.payoff(self._on_grid(spot))
        value = self._interpolate(self.values[-1], spot)
        if self.contract.american:
            return check.unwrap(np.maximum(value, self.contract.payoff(spot)))
        return value

    def delta(self, spot: ArrayLike) -> Real:
        """Return today's :math:`V_S`, from central differences."""
        return self._interpolate(np.gradient(self.values[-1], self.spots, edge_order=2), spot)

    def gamma(self, spot: ArrayLike) -> Real:
        """Return today's :math:`V_{SS}`, from central differences."""
        interior = Stencil(self.spots).h(self.values[-1]) / self.spots[1:-1]
        if self.contract.american:  # a linear pay-off has H = 0, not the rounding error of H
            interior[np.abs(interior) < 1e-9 * interior.max()] = 0.0
        return self._interpolate(np.pad(interior, 1, mode="edge"), spot)

    def _on_grid(self, spot: ArrayLike) -> Real:
        spots, first, last = check.finite("spot", spot), self.spots[0], self.spots[-1]
        outside = np.extract((spots < first) | (spots > last), spots)
        if outside.size:
            raise ValueError(
                f"spot = {outside[0]:g} is off the grid, which runs from {first:g} to {last:g}. "
                "Solve on a grid that covers it."
            )
        return spots

    def _interpolate(self, nodal: Array, spot: ArrayLike) -> Real:
        with np.errstate(over="ignore"):  # the reciprocal of a slope that has all but underflowed
            return check.unwrap(PchipInterpolator(self.spots, nodal)(self._on_grid(spot)))

    def __repr__(self) -> str:
        size = f"{len(self.spots) - 1} intervals, {len(self.times) - 1} steps"
        return f"<Solution: {size}, {self.iterations.sum()} iterations>"
