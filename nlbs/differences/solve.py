"""March a contract from its pay-off to today, on a grid of the reader's choice."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from nlbs import _checks as check
from nlbs._checks import Array
from nlbs.contracts import Contract, Option
from nlbs.differences.grid import Grid
from nlbs.differences.iteration import Callback, Method
from nlbs.differences.level import Iterate, Level, Operator
from nlbs.differences.newton import NM1
from nlbs.differences.safeguard import breach, limit
from nlbs.differences.solution import Solution
from nlbs.differences.stencil import Stencil
from nlbs.errors import AccuracyWarning, ParabolicityError, ParabolicityWarning, warn
from nlbs.formulas.black_scholes import Lognormal
from nlbs.models.base import Model, array_parameters


def solve(
    option: Contract,
    model: Model,
    rate: float = 0,
    dividend: float = 0,
    *,
    grid: Grid,
    method: Method = NM1(),  # noqa: B008 (a frozen value)
    first_guess: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    r"""Solve the pricing equation by implicit Euler in time and central differences in the spot.

    At each time level the interior values satisfy

    .. math::

        \frac{V_i^{n+1} - V_i^n}{\Delta\tau} = S_i \beta(H_i^{n+1})
        + (r - q) S_i \frac{V_{i+1}^{n+1} - V_{i-1}^{n+1}}{2\Delta S} - r V_i^{n+1}.

    The error is :math:`O(\Delta\tau + \Delta S^2)` for a smooth solution, and is not estimated.

    Parameters
    ----------
    option : Contract
        A call, a put, or a :class:`Claim` with its own pay-off and boundary data.
    model : Model
    rate, dividend : float, default 0
    grid : Grid
    method : Method, default ``NM1()``
        How the nonlinear equations of a level are solved.
    first_guess : float or array, optional
        The starting iterate of the first time step, at every node; the paper takes 1. The
        default is the pay-off. Later steps start from the level before.
    callback : callable, optional
        Called as ``callback(step, values)`` after every iteration.

    Raises
    ------
    ConvergenceError
        If the method fails at some level.
    ParabolicityError
        If the pay-off takes the model outside its parabolic range.

    Examples
    --------
    >>> import nlbs
    >>> grid = nlbs.Grid.uniform(s_max=300, intervals=300, steps=100)
    >>> solution = nlbs.solve(nlbs.Call(100, 1 / 12), nlbs.FreyPatie(0.4, 0.005), 0.03, grid=grid)
    >>> round(solution.price(100), 6), solution.values.shape
    (4.832849, (101, 301))
    """
    check.instance("option", option, Contract, "nlbs.Call(strike=100, maturity=0.5)")
    check.instance("model", model, Model, "nlbs.FreyPatie(sigma=0.4, rho=0.01)")
    check.instance("grid", grid, Grid, "nlbs.Grid.uniform(s_max=300, intervals=300, steps=100)")
    check.instance("method", method, Method, "nlbs.NM1()")
    if not (callback is None or callable(callback)):
        raise TypeError("callback must be a function of (step, values), or None.")
    rate, dividend = check.yearly_rate("rate", rate), check.yearly_rate("dividend", dividend)
    check.single(**array_parameters(model), maturity=option.maturity, rate=rate, dividend=dividend)
    if isinstance(option, Option):
        _check_ends(option, model, grid.spots, rate, dividend)

    times = option.maturity * grid.fractions
    values = np.empty((grid.steps + 1, grid.intervals + 1))
    values[:] = option.payoff(grid.spots)
    if option.maturity == 0:
        return Solution(option, grid.spots, times, values, tuple([] for _ in times[1:]), True, True)
    for end in (0, -1):
        values[1:, end] = option.boundary_values(grid.spots[end], times[1:], rate, dividend)

    stencil = Stencil(grid.spots)
    levels = _levels(model, stencil, times, values, rate, dividend)
    guess = values[0] if first_guess is None else _spread(first_guess, grid)
    with np.errstate(all="ignore"):  # the iteration tests for values that are not finite
        history, converged, outside = _march(method, levels, values, guess, callback)

    if not converged:
        message = f"stop_after={method.stop_after} cut the iteration short of its tolerance."
        warn(f"{message} Leave it out to solve the scheme.", AccuracyWarning)
    if outside:
        remedy = "Use the safeguard, and iterate to convergence."
        warn(f"This result is not a price: {outside}. {remedy}", ParabolicityWarning)
    elif converged and isinstance(option, Option):
        _check_convex(stencil.h(values[-1]), stencil.spots)
    return Solution(option, grid.spots, times, values, history, converged, not outside)


def _levels(
    model: Model, stencil: Stencil, times: Array, values: Array, rate: float, dividend: float
) -> Iterator[Level]:
    """Yield the equations of each level, reusing whatever the level before has in common."""
    operator, local = None, None
    taus = times.tolist()
    for step in range(1, len(taus)):
        dt = taus[step] - taus[step - 1]
        if operator is None or abs(dt - operator.weight) > 1e-11 * dt:
            operator = Operator(stencil, dt, rate, dividend)
        if local is not model:
            local = model.at(stencil.spots, taus[step], rate)
            low, high = local.parabolic_range()
        yield Level(step, taus[step], operator, local, low, high, values[step - 1, 1:-1])


def _march(
    method: Method, levels: Iterator[Level], values: Array, guess: Array, callback: Callback | None
) -> tuple[tuple[list[float], ...], bool, str | None]:
    """Fill in ``values``. Return the history, whether all converged, and the first breach."""
    history: list[list[float]] = []
    converged, outside, point = True, None, None
    size = method.levels_at_once(len(values) - 1)
    while window := list(islice(levels, size)):
        iterates = [_start(method, level, values[level.step], guess, point) for level in window]
        settled = method.converge_window(window, iterates, callback)
        for level, iterate in zip(window, iterates, strict=True):
            history.append(iterate.changes)
            outside = outside or breach(level, iterate.h)
        converged = converged and settled
        if outside and converged and method.safeguard:
            raise ParabolicityError(
                f"{outside}. A concave pay-off does this, and so does a grid too coarse for the "
                "drift. Use a smaller parameter, or more intervals."
            )
        guess, point = iterates[-1].values, iterates[-1].point
    return tuple(history), converged, outside


def _start(method: Method, level: Level, row: Array, guess: Array, point: Array | None) -> Iterate:
    """Copy the guess into a row that holds its boundary data, and choose the first H*."""
    row[1:-1] = guess[1:-1]
    if point is None or (isinstance(level.high, np.ndarray) and np.any(point >= level.high)):
        point = level.operator.h(guess)
        if method.safeguard:
            point = limit(point, 0.0, level.low, level.high)
    return Iterate(row, level.operator.h(row), point)


def _spread(first_guess: ArrayLike, grid: Grid) -> Array:
    guess = check.finite("first_guess", first_guess)
    if np.shape(guess) not in ((), grid.spots.shape):
        raise ValueError(
            f"first_guess must be one number, or {len(grid.spots)}: one for each node."
        )
    return np.broadcast_to(guess, grid.spots.shape)


def _check_ends(option: Option, model: Model, spots: Array, rate: float, dividend: float) -> None:
    """The boundary data ignore the time value, so the ends must be far from the strike."""
    check.single(strike=option.strike)
    if not spots[0] < option.strike < spots[-1]:
        raise ValueError(
            f"strike = {option.strike:g} is not inside the grid, which runs from {spots[0]:g} to "
            f"{spots[-1]:g}. Take s_max about three times the strike."
        )
    ends = Lognormal(option.strike, option.maturity, model.sigma, spots[[0, -1]], rate, dividend)
    neglected = np.minimum(ends.price(1), ends.price(-1)).max()
    if neglected > 0.005 * option.strike:
        warn(
            f"The grid ends too near the strike: its boundary data omit a time value of about "
            f"{neglected:.2g}. Widen it with s_max or s_min.",
            AccuracyWarning,
        )


def _check_convex(h: Array, spots: Array) -> None:
    if h.min() < -0.01 * h.max() - 1e-9:
        warn(
            f"The result oscillates near S = {spots[h.argmin()]:g}, where Gamma is negative. The "
            "grid is too coarse for this volatility and drift: use more intervals and steps.",
            AccuracyWarning,
        )
