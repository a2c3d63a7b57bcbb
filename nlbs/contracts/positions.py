"""Contracts that add and scale, and the positions that they make."""

from abc import abstractmethod
from dataclasses import dataclass, field
from numbers import Number

from numpy.typing import ArrayLike

from nlbs import _checks as check
from nlbs._checks import Real
from nlbs.contracts.base import Claim, Contract
from nlbs.contracts.payoffs import Piecewise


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

    legs: tuple[tuple[float, Listed], ...]
    maturity: float = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "legs", tuple(map(tuple, self.legs)))
        for quantity, leg in self.legs:
            check.instance("Each of legs", leg, Listed, "(2, nlbs.Call(100, 0.5))")
            quantity = check.finite("quantity", quantity)
            check.single(quantity=quantity, maturity=leg.maturity)
            leg.piecewise()  # refuses an array of strikes
            if leg.american:
                raise ValueError(
                    "exercise must be 'european' in a sum or a multiple, because parts of it "
                    "could be exercised at different times. Price the American option alone."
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


def check_listed(option: object) -> None:
    """Refuse anything whose pay-off is not known as strikes and lines."""
    if isinstance(option, Claim):
        raise TypeError("option is a Claim, whose kinks are not known. Use solve() with a grid.")
    check.instance("option", option, Listed, "nlbs.Call(strike=100, maturity=0.5)")


def _legs(contract: Listed) -> tuple[tuple[float, Listed], ...]:
    return contract.legs if isinstance(contract, Position) else ((1, contract),)
