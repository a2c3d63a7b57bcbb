"""Signs that a grid cannot give the price that was asked of it."""

import numpy as np

from nlbs._checks import Array
from nlbs.contracts.payoffs import Piecewise
from nlbs.errors import AccuracyWarning, warn
from nlbs.formulas.black_scholes import Lognormal
from nlbs.models.base import Model


def check_ends(
    payoff: Piecewise, maturity: float, model: Model, spots: Array, rates: tuple[float, float]
) -> None:
    """The boundary data ignore the time value, so the ends must be far from the strikes."""
    for strike in payoff.strikes:
        if not spots[0] < strike < spots[-1]:
            raise ValueError(
                f"strike = {strike:g} is not inside the grid, which runs from {spots[0]:g} to "
                f"{spots[-1]:g}. Take s_max about three times the strike."
            )
    strikes = payoff.strikes[[0, -1]]
    ends = Lognormal(strikes, maturity, model.sigma, spots[[0, -1]], *rates)
    neglected = np.minimum(ends.price(1), ends.price(-1))
    if np.any(neglected > 0.005 * strikes):
        warn(
            f"The grid ends too near the strike: its boundary data omit a time value of about "
            f"{neglected.max():.2g}. Widen it with s_max or s_min.",
            AccuracyWarning,
        )


def check_undamped(payoff: Piecewise, sigma: float, spots: Array, first_step: float) -> None:
    """Plain Crank–Nicolson is monotone only up to twice the explicit scheme's step."""
    widths = np.diff(spots)[spots.searchsorted(payoff.strikes) - 1]
    longest = 2 * np.min(widths / (sigma * payoff.strikes)) ** 2
    if first_step > longest:
        warn(
            f"With implicit_steps=0 and a time step above {longest:.2g}, the pay-off's kinks "
            "oscillate, and the result may be far from the price. Use implicit_steps=2.",
            AccuracyWarning,
        )


def check_convex(h: Array, spots: Array, monotone: bool) -> None:
    """A convex pay-off has a convex price, so a clearly negative H is the scheme's doing."""
    if h.min() < -0.01 * h.max() - 1e-9:
        cause = "this volatility and drift" if monotone else "Crank–Nicolson"
        remedy = "more intervals and steps" if monotone else "more steps, or more implicit_steps"
        warn(
            f"The result oscillates near S = {spots[h.argmin()]:g}, where Gamma is negative. The "
            f"grid is too coarse for {cause}: use {remedy}.",
            AccuracyWarning,
        )
