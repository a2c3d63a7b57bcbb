"""NM2: linearise the differential equation first, then discretise the one for the correction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nlbs import _checks as check
from nlbs._checks import Array, Real
from nlbs.differences.iteration import Callback, Method
from nlbs.differences.level import Iterate, Level, largest
from nlbs.differences.newton import RELATIVE_STEP
from nlbs.differences.safeguard import held_back
from nlbs.differences.stencil import multiply


def pde(level: Level, v_tau: Array, v_s: Array, v_ss: Array, v: Array) -> Array:
    """Return F(V_tau, V_S, V_SS, V), the function that vanishes on a solution."""
    s, r, q = level.operator.stencil.spots, level.operator.rate, level.operator.dividend
    return v_tau - s * level.model.beta(s * v_ss) - (r - q) * s * v_s + r * v


def analytic_coefficients(level: Level, arguments: list[Array]) -> list[Real]:
    """Return the partial derivatives of F in its four arguments."""
    s, r, q = level.operator.stencil.spots, level.operator.rate, level.operator.dividend
    _, slope = level.model.tangent(s * arguments[2])
    return [1.0, -(r - q) * s, -s * s * slope, r]


def numerical_coefficients(level: Level, arguments: list[Array]) -> list[Real]:
    """Return the same four derivatives by one-sided differences of F."""
    s, value = level.operator.stencil.spots, pde(level, *arguments)
    coefficients = []
    for index, unit in enumerate([s, 1.0, 1 / s, s]):
        step = RELATIVE_STEP * (unit + np.abs(arguments[index]))
        bumped = [*arguments[:index], arguments[index] + step, *arguments[index + 1 :]]
        coefficients.append((pde(level, *bumped) - value) / step)
    return coefficients


@dataclass(frozen=True)
class NM2(Method):
    r"""Newton's method on the differential equation :math:`F(V_\tau, V_S, V_{SS}, V) = 0`.

    Each iteration solves a linear equation for a correction :math:`v` with zero initial and
    boundary data:

    .. math:: F_{V_\tau} v_\tau + F_{V_S} v_S + F_{V_{SS}} v_{SS} + F_V v = -F.

    Parameters
    ----------
    derivatives : {"analytic", "numerical"}, default "analytic"
        Whether the four coefficients are exact or differences of :math:`F`: the paper's Fo and Nu.
    window : int or "all", default 1
        How many time levels are corrected together. With 1 the method goes level by level, as in
        the paper. With more it is a waveform iteration, and each sweep counts as one iteration of
        every level in the window. The other options are those of :class:`Method`.

    Examples
    --------
    >>> import nlbs
    >>> grid = nlbs.Grid.uniform(s_max=300, intervals=300, steps=100)
    >>> option, model = nlbs.Call(100, 1 / 12), nlbs.FreyPatie(sigma=0.4, rho=0.005)
    >>> solution = nlbs.solve(option, model, rate=0.03, grid=grid, method=nlbs.NM2(window="all"))
    >>> round(solution.price(100), 6)
    4.832849
    """

    derivatives: str = "analytic"
    window: int | str = 1
    title = "NM2"

    def __post_init__(self) -> None:
        super().__post_init__()
        check.one_of("derivatives", self.derivatives, ("analytic", "numerical"))
        if isinstance(self.window, str):
            check.one_of("window, unless it is a whole number,", self.window, ("all",))
        else:
            check.whole("window", self.window, 1)

    def correction(self, level: Level, iterate: Iterate) -> Array:
        """Take one implicit step of the linear equation for the correction, and return -v."""
        stencil, dt, values = level.operator.stencil, level.operator.weight, iterate.values
        s, v = stencil.spots, values[1:-1]
        at = [(v - level.known) / dt, multiply(stencil.first, values) / s, iterate.point / s, v]
        find = analytic_coefficients if self.derivatives == "analytic" else numerical_coefficients
        f_tau, f_s, f_ss, f_v = find(level, at)

        source = pde(level, *at) + f_ss * (iterate.h - iterate.point) / s
        matrix = f_ss / s * stencil.second + f_s / s * stencil.first
        matrix[1] += f_tau / dt + f_v
        return level.solve(matrix, source, values)

    def levels_at_once(self, steps: int) -> int:
        return steps if isinstance(self.window, str) else self.window

    def converge_window(
        self, levels: Sequence[Level], iterates: Sequence[Iterate], callback: Callback | None
    ) -> bool:
        """Sweep through the window, correcting each level once, until no level changes."""
        scale = max(largest(levels[0].known), *(largest(each.values) for each in iterates))
        for sweep in range(1, self.max_iterations + 1):
            unsettled, before = [], levels[0].known
            for level, iterate in zip(levels, iterates, strict=True):
                level.known = before  # V + v at the level before: this carries v through time
                change = self.improve(level, iterate)
                before = iterate.values[1:-1]
                if callback is not None:
                    callback(level.step, iterate.values.copy())
                if not math.isfinite(change):
                    raise self.failure(level, iterate)
                if change > self.tol * scale or held_back(iterate):
                    unsettled.append((level, iterate))
            if not unsettled or sweep == self.stop_after:
                return not unsettled
        raise self.failure(*unsettled[0])
