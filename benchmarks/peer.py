"""QuantLib's finite-difference engine on the linear problem, with the paper's parameters."""

import itertools
import math
from dataclasses import dataclass

import QuantLib as ql

import nlbs

SPOTS = (90.0, 100.0, 110.0)
TODAY = ql.Date(1, 1, 2025)


def process(spot: float) -> ql.BlackScholesMertonProcess:
    """Return the market: r = 0.03, q = 0 and sigma = 0.4. Thirty days are 1/12 of its year."""
    ql.Settings.instance().evaluationDate = TODAY
    days = ql.Actual360()
    q, r = (ql.YieldTermStructureHandle(ql.FlatForward(TODAY, x, days)) for x in (0.0, 0.03))
    sigma = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.4, days))
    return ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(spot)), q, r, sigma)


MARKETS = {spot: process(spot) for spot in SPOTS}


@dataclass(frozen=True)
class PeerGrid:
    """The settings of FdBlackScholesVanillaEngine."""

    nodes: int
    steps: int
    damping: int

    def solve(self, spot: float = 100.0) -> float:
        """Price the call once."""
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, 100.0)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(TODAY + 30))
        engine = ql.FdBlackScholesVanillaEngine(MARKETS[spot], self.steps, self.nodes, self.damping)
        option.setPricingEngine(engine)
        return float(option.NPV())

    def meets(self, error: float) -> bool:
        """Say whether the price is within ``error`` of the formula's at all three spots."""
        call = nlbs.Call(100, 1 / 12)
        return all(
            abs(self.solve(spot) - nlbs.black_scholes_price(call, 0.4, spot, 0.03)) <= error
            for spot in SPOTS
        )


def cheapest_grid(error: float, ratio: float) -> PeerGrid:
    """Try grids in order of nodes times steps, and return the first that meets ``error``.

    Nodes and steps rise by the factor ``ratio`` from one candidate to the next, and there are 0, 1
    or 2 damping steps. A grid on which the errors in space and time happen to cancel counts.
    """
    scale = math.sqrt(1e-4 / error)  # both errors are of second order

    def sizes(least: float, most: float) -> list[int]:
        count = math.ceil(math.log(most / least, ratio))
        return sorted({round(scale * least * ratio**k) for k in range(count + 1)})

    grids = itertools.starmap(
        PeerGrid, itertools.product(sizes(450, 1200), sizes(25, 300), range(3))
    )
    for grid in sorted(grids, key=lambda grid: grid.nodes * (grid.steps + grid.damping)):
        if grid.meets(error):
            return grid
    raise RuntimeError(f"No grid in the search gives QuantLib an error of {error:g}.")
