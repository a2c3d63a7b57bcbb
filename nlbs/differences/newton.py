"""NM1: discretise first, then apply Newton's method to the discrete equations."""

from dataclasses import dataclass

import numpy as np

from nlbs import _checks as check
from nlbs._checks import Array
from nlbs.differences.iteration import Method
from nlbs.differences.level import Iterate, Level

RELATIVE_STEP = 1e-7  # of a one-sided difference: near the square root of the rounding unit


def newton_correction(level: Level, iterate: Iterate) -> Array:
    """Solve J x = G, with beta replaced by its tangent at the point H*."""
    beta, slope = level.model.tangent(iterate.point)
    residual = level.residual(iterate.values, beta + slope * (iterate.h - iterate.point))
    jacobian = level.operator.matrix(slope)
    return level.solve(jacobian, residual, iterate.values)


def numerical_jacobian(level: Level, point: Array, beta: Array) -> Array:
    """Return the Jacobian from three differences of the residual, whatever the grid's size.

    An equation sees three neighbouring nodes, so every third node can be bumped at once.
    """
    operator, rows = level.operator, np.arange(len(point))
    size = np.pad(np.abs(point), 1)
    size = np.maximum(np.maximum(size[:-2], size[2:]), size[1:-1]) + 1e-30
    steps = np.pad(RELATIVE_STEP * size / -operator.stencil.second[1], 1, mode="edge")
    jacobian = np.empty((3, len(point)))
    for colour in range(3):
        bump = np.zeros_like(steps)
        bump[colour::3] = steps[colour::3]
        # G(V + bump) - G(V), with the terms that cancel left out.
        difference = operator.apply(bump, level.model.beta(point + operator.h(bump)) - beta)
        band = (colour - rows) % 3  # which of its three nodes each equation saw move
        jacobian[band, rows] = difference / steps[rows + band]
    return jacobian


def numerical_correction(level: Level, iterate: Iterate) -> Array:
    """Take Newton's step with differences in place of every derivative."""
    point = iterate.point
    beta = level.model.beta(point)
    jacobian = numerical_jacobian(level, point, beta)
    if np.any(iterate.h != point):  # the safeguard is acting: follow the tangent from H* to H
        step = RELATIVE_STEP * (1 + np.abs(point))
        beta = beta + (level.model.beta(point + step) - beta) / step * (iterate.h - point)
    return level.solve(jacobian, level.residual(iterate.values, beta), iterate.values)


@dataclass(frozen=True)
class NM1(Method):
    r"""Newton's method on the discrete residual: :math:`V \leftarrow V - J(V)^{-1} G(V)`.

    Parameters
    ----------
    derivatives : {"analytic", "numerical"}, default "analytic"
        Whether the Jacobian comes from the model's :math:`\beta'` or from differences of the
        residual: the paper's Fo and Nu. The other options are those of :class:`Method`.

    Examples
    --------
    >>> import nlbs
    >>> grid = nlbs.Grid.uniform(s_max=300, intervals=1200, steps=400)
    >>> option, model = nlbs.Call(100, 1 / 12), nlbs.FreyPatie(sigma=0.4, rho=0.05)
    >>> round(nlbs.solve(option, model, rate=0.03, grid=grid, method=nlbs.NM1()).price(100), 6)
    5.813996
    """

    derivatives: str = "analytic"
    title = "NM1"

    def __post_init__(self) -> None:
        super().__post_init__()
        check.one_of("derivatives", self.derivatives, ("analytic", "numerical"))

    def correction(self, level: Level, iterate: Iterate) -> Array:
        if self.derivatives == "analytic":
            return newton_correction(level, iterate)
        return numerical_correction(level, iterate)
