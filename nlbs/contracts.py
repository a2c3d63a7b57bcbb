"""What is priced: a pay-off, a maturity, and values far from the strike."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from numbers import Number
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from nlbs import _checks as check
from nlbs._checks import Array, Real
from nlbs.payoffs import Piecewise


class Contract(ABC):
    """Anything that :func:`nlbs.solve` can price."""

    maturity: Real

    @property
    def american(self) -> bool:
        """Whether the holder may exercise before maturity."""
        return False

    @abstractmethod
    def payoff(self, spot: ArrayLike) -> Real:
        """Return what the contract pays at maturity when the share is worth ``spot``."""

    def boundary_values(self, spot: float, taus: Array, rate: float, dividend: float) -> Array:
        r"""Return the values at one end of a grid, for each time to maturity in ``taus``.

        Where the pay-off :math:`g` is linear, Gamma vanishes and every model gives
        :math:`e^{-r\tau} g(S e^{(r-q)\tau})`.
        """
        return np.exp(-rate * taus) * self.payoff(spot * np.exp((rate - dividend) * taus))


class Listed(Contract):
    """A contract whose pay-off is linear between strikes. These can be added and scaled."""

    __array_ufunc__ = None  # so that a NumPy number times a contract is a position

    @abstractmethod
    def piecewise(self) -> Piecewise:
        """Return the pay-off as strikes and lines."""

    def payoff(self, spot: ArrayLike) -> Real:
        """Return what the contract pays at maturity when the share is worth ``spot``."""
        return check.unwrap(self.piecewise()(check.non_negative("spot", spot)))

    def __add__(self, other: "Listed") -> "Position":
        if not isinstance(other, Listed):
            return NotImplemented
        return Position(_legs(self) + _legs(other))

    def __radd__(self, other: int) -> "Position":
        return Position(_legs(self)) if other == 0 else NotImplemented  # for sum()

    def __mul__(self, factor: float) -> "Position":
        if not isinstance(factor, Number):
            return NotImplemented
        return Position(tuple((factor * quantity, leg) for quantity, leg in _legs(self)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Position":
        return self * (1 / divisor)

    def __neg__(self) -> "Position":
        return self * -1

    def __sub__(self, other: "Listed") -> "Position":
        return self + -other


@dataclass(frozen=True)
class Option(Listed):
    """What calls and puts share. ``sign`` is +1 for a call and -1 for a put."""

    strike: Real
    maturity: Real
    exercise: str = "european"
    sign: ClassVar[int]

    def __post_init__(self) -> None:
        check.store(self, strike=check.positive, maturity=check.non_negative)
        check.one_of("exercise", self.exercise, ("european", "american"))

    @property
    def american(self) -> bool:
        """Whether the holder may exercise before maturity."""
        return self.exercise == "american"

    def piecewise(self) -> Piecewise:
        """Return the pay-off as strikes and lines."""
        check.single(strike=self.strike)
        lines = [(0.0, 0.0), (-self.sign * self.strike, self.sign)]
        return Piecewise.at_strike(self.strike, *lines[:: self.sign])

    def boundary_values(self, spot: Real, taus: Real, rate: float, dividend: float) -> Array:
        """Return the values if the share had no volatility, exercising at the best time."""
        times = [taus]
        if self.american:
            times.append(0.0 * taus)
            if rate * dividend > 0 and rate != dividend:  # the gain is stationary at q S = r E
                with np.errstate(divide="ignore"):
                    turn = np.log(rate * self.strike / dividend) - np.log(spot)
                times.append(np.clip(turn / (rate - dividend), 0, taus))
        gains = (spot * np.exp(-dividend * t) - self.strike * np.exp(-rate * t) for t in times)
        return reduce(np.maximum, (self.sign * gain for gain in gains), np.zeros(()))

    def exercise_values(self, spots: Array, rate: float, dividend: float) -> Array:
        """Return the pay-off where early exercise could be best, and -inf elsewhere.

        Exercise must gain more in interest and dividends than it gives up, in any model.
        """
        gains = self.sign * (spots - self.strike)
        tempting = (gains > 0) & (self.sign * (dividend * spots - rate * self.strike) > 0)
        return np.where(tempting, gains, -np.inf)

    def payoff(self, spot: ArrayLike) -> Real:
        """Return what the option pays at maturity when the share is worth ``spot``."""
        spot = check.non_negative("spot", spot)
        check.common_shape(spot=spot, strike=self.strike)
        return check.unwrap(np.maximum(self.sign * (spot - self.strike), 0.0))


class Call(Option):
    """The right to buy one share for ``strike``: it pays :math:`(S - E)^+`.

    Parameters
    ----------
    strike : float or array
        The strike :math:`E`, above 0.
    maturity : float or array
        The time left, in years.
    exercise : {"european", "american"}, default "european"
        At maturity only, or at any time.

    Examples
    --------
    >>> import nlbs
    >>> nlbs.Call(strike=100, maturity=1 / 12).payoff([90, 110])
    array([ 0., 10.])
    """

    sign = 1


class Put(Option):
    """The right to sell one share for ``strike``: it pays :math:`(E - S)^+`.

    The parameters are those of :class:`Call`.

    Examples
    --------
    >>> import nlbs
    >>> nlbs.Put(strike=100, maturity=1 / 12).payoff(90)
    10.0
    """

    sign = -1


@dataclass(frozen=True)
class Digital(Listed):
    """What digital calls and puts share."""

    strike: float
    maturity: float
    sign: ClassVar[int]

    def __post_init__(self) -> None:
        check.store(self, strike=check.positive, maturity=check.non_negative)
        check.single(strike=self.strike, maturity=self.maturity)

    def piecewise(self) -> Piecewise:
        """Return the pay-off as strikes and lines."""
        return Piecewise.at_strike(self.strike, *[(0.0, 0.0), (1.0, 0.0)][:: self.sign])


class DigitalCall(Digital):
    """Pays 1 if the share ends above ``strike``. The strike and maturity are single numbers.

    Examples
    --------
    >>> import nlbs
    >>> (5 * nlbs.DigitalCall(strike=100, maturity=1)).payoff([90, 110])
    array([0., 5.])
    """

    sign = 1


class DigitalPut(Digital):
    """Pays 1 if the share ends at or below ``strike``.

    Examples
    --------
    >>> import nlbs
    >>> nlbs.DigitalPut(strike=100, maturity=1).payoff([90, 110])
    array([1., 0.])
    """

    sign = -1


@dataclass(frozen=True)
class Position(Listed):
    """European calls, puts and digitals with one maturity, hedged and priced as a whole.

    Build one with ``+``, ``-`` and ``*``. Under a nonlinear model its price is not the sum of the
    prices of its legs.

    Parameters
    ----------
    legs : tuple of (quantity, contract) pairs

    Examples
    --------
    >>> import nlbs
    >>> butterfly = nlbs.Call(90, 0.25) - 2 * nlbs.Call(100, 0.25) + nlbs.Call(110, 0.25)
    >>> butterfly.payoff([85, 95, 100, 120])
    array([ 0.,  5., 10.,  0.])
    """

    legs: tuple[tuple[float, Option | Digital], ...]
    maturity: float = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "legs", tuple(map(tuple, self.legs)))
        for quantity, leg in self.legs:
            check.instance("Each of legs", leg, (Option, Digital), "(2, nlbs.Call(100, 0.5))")
            quantity = check.finite("quantity", quantity)
            check.single(quantity=quantity, strike=leg.strike, maturity=leg.maturity)
            if leg.american:
                raise ValueError(
                    "exercise must be 'european' in a position, because American legs could be "
                    "exercised at different times. Price the American option alone."
                )
        maturities = sorted({leg.maturity for _, leg in self.legs})
        if not maturities or maturities[-1] - maturities[0] > 1e-12:
            raise ValueError(
                f"The legs of a position must share one maturity, not {maturities}. "
                "Make one position for each maturity."
            )
        object.__setattr__(self, "maturity", maturities[-1])

    def piecewise(self) -> Piecewise:
        """Return the pay-off as strikes and lines."""
        return Piecewise.total([(quantity, leg.piecewise()) for quantity, leg in self.legs])


def _legs(contract: Listed) -> tuple[tuple[float, Any], ...]:
    return contract.legs if isinstance(contract, Position) else ((1, contract),)


@dataclass(frozen=True)
class Claim(Contract):
    """A contract with any pay-off and any boundary data, for :func:`nlbs.solve`.

    Parameters
    ----------
    pays : callable
        ``pays(spots)`` is the pay-off.
    maturity : float
        The time left, in years.
    boundary : callable, optional
        ``boundary(spot, taus)`` is the value at an end of the grid. Without it, the pay-off is
        taken to be linear near both ends.

    Examples
    --------
    >>> import nlbs
    >>> nlbs.Claim(lambda spot: abs(spot - 100), maturity=0.5).payoff(90)
    10.0
    """

    pays: Callable[[Array], ArrayLike]
    maturity: float
    boundary: Callable[[float, Array], ArrayLike] | None = None

    def __post_init__(self) -> None:
        check.store(self, maturity=check.non_negative)
        if not callable(self.pays):
            raise TypeError("pays must be a function of the spot, such as lambda s: abs(s - 100).")
        if not (self.boundary is None or callable(self.boundary)):
            raise TypeError("boundary must be a function of (spot, tau), or None.")

    def payoff(self, spot: ArrayLike) -> Real:
        """Return ``pays(spot)``, checked."""
        spots = np.asarray(check.non_negative("spot", spot))
        return check.unwrap(check.sampled("pays", self.pays, spots))

    def boundary_values(self, spot: float, taus: Array, rate: float, dividend: float) -> Array:
        """Return ``boundary(spot, taus)``, checked, if that function was given."""
        boundary = self.boundary
        if boundary is None:
            return super().boundary_values(spot, taus, rate, dividend)
        return check.sampled("boundary", lambda tau: boundary(spot, tau), taus)
