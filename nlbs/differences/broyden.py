"""A secant update of the Jacobian that keeps it tridiagonal."""

from dataclasses import dataclass

import numpy as np

from nlbs._checks import Array
from nlbs.differences.iteration import Method
from nlbs.differences.level import Iterate, Level


@dataclass(frozen=True, kw_only=True)
class Broyden(Method):
    r"""A method of Broyden's type, which needs no derivative of the model.

    Broyden's own update has rank one and would fill the matrix. Here the Jacobian is known but
    for one number in each row, :math:`\beta'(H_i)`, and the secant equation
    :math:`J\,\Delta V = \Delta G` fixes that number as :math:`\Delta\beta_i / \Delta H_i`. The
    slopes start as those of frozen coefficients, and are carried from level to level. The options
    are those of :class:`Method`.

    Examples
    --------
    >>> import nlbs
    >>> grid = nlbs.Grid.uniform(s_max=300, intervals=1200, steps=400)
    >>> option, model = nlbs.Call(100, 1 / 12), nlbs.FreyPatie(sigma=0.4, rho=0.05)
    >>> round(nlbs.solve(option, model, rate=0.03, grid=grid, method=nlbs.Broyden()).price(100), 6)
    5.813996
    """

    title = "The Broyden method"

    def correction(self, level: Level, iterate: Iterate) -> Array:
        point = iterate.point
        slope = 0.5 * level.model.variance(point)
        beta = slope * point
        if iterate.memory:
            old_point, old_beta, slope = iterate.memory
        if iterate.changes:  # update the slope wherever H has moved by more than rounding error
            move = point - old_point
            moved = np.abs(move) > 1e-9 * np.abs(point) + 1e-100
            slope = np.where(moved, (beta - old_beta) / move, slope)
        iterate.memory = (point, beta, slope)
        residual = level.residual(iterate.values, beta + slope * (iterate.h - point))
        return level.solve(level.operator.matrix(slope), residual, iterate.values)
