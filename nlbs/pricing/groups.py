"""Sorting many contracts into as few solves as their symmetries allow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nlbs._checks import Array, Index, Real
from nlbs.contracts import Listed, Option
from nlbs.differences.safeguard import check_kinks
from nlbs.models.base import Model, array_parameters, with_parameters
from nlbs.pricing.american import American
from nlbs.pricing.european import European
from nlbs.pricing.problem import Problem

BAND = 16.0  # the ratio of the longest time to the shortest in one solve
LARGEST_GROUP = 50_000  # contracts; it bounds the memory that interpolation takes


@dataclass(frozen=True)
class Group:
    """Contracts that one solve prices."""

    problem: Problem
    rows: Index  # their places among all the contracts, in order of time
    times: Array  # on the problem's clock
    pace: Real  # the problem's time in one year of theirs


def groups(option: Listed, model: Model, columns: dict[str, Array]) -> Iterator[Group]:
    """Split the contracts that have time left. ``columns`` holds an entry for each contract.

    Where the variance depends on H alone, all strikes share a solve. European contracts then
    share one across rates as well, and across volatilities if time enters as sigma^2 tau.
    """
    varying = list(array_parameters(model))
    tau, live = columns["maturity"], np.flatnonzero(columns["maturity"] > 0)
    if not live.size:
        return

    def model_at(row: int) -> Model:
        return with_parameters(model, **{name: float(columns[name][row]) for name in varying})

    first = model_at(live[0])
    of_h_alone = first.at(columns["strike"][:1], 0.0, 0.0) is first
    keys = {name: columns[name] for name in (*varying, "dividend")}
    if option.american or not of_h_alone:
        keys |= {"rate": columns["rate"]}
        keys |= {"maturity": tau} if option.american else {}
        keys |= {} if of_h_alone else {"strike": columns["strike"]}
    elif "sigma" in keys and model.scales_with_sigma:
        keys["dividend"] = columns["dividend"] / keys.pop("sigma") ** 2
    shares_sigma = "sigma" in varying and "sigma" not in keys

    for rows in _equal_rows(list(keys.values()), live):
        local = model_at(rows[0])
        pace = (columns["sigma"][rows] / local.sigma) ** 2 if shares_sigma else np.ones(len(rows))
        times = tau[rows] * pace
        strike, r, q = (float(columns[name][rows[0]]) for name in ("strike", "rate", "dividend"))
        single = type(option)(strike, 1.0) if isinstance(option, Option) else option
        payoff = single.piecewise()
        check_kinks(payoff, local, r)
        for band in bands(times):
            horizon = float(times[band[-1]])
            terms = (payoff.in_units_of(strike), local, strike, horizon, r, q)
            problem: Problem
            if isinstance(option, Option) and option.american:
                problem = American(*terms, type(option)(1.0, horizon, option.exercise))
            else:
                problem = European(*terms)
            yield Group(problem, rows[band], times[band], pace[band])


def bands(times: Array) -> Iterator[Index]:
    """Yield sets of indices, each in order of time and spanning at most a factor of BAND."""
    order = times.argsort(kind="stable")
    rising, end = times[order], len(times)
    while end:
        start = max(int(rising.searchsorted(rising[end - 1] / BAND)), end - LARGEST_GROUP)
        yield order[start:end]
        end = start


def _equal_rows(keys: list[Array], rows: Index) -> list[Index]:
    """Split ``rows`` into sets on which every key is constant."""
    keys = [key[rows] for key in keys if key.min() < key.max()]
    if not keys:
        return [rows]
    order = np.lexsort(keys)
    changes = np.any(np.diff(np.array(keys)[:, order]) != 0, axis=0)
    return np.split(rows[order], np.flatnonzero(changes) + 1)
