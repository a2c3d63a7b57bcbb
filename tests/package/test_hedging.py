"""The Frey–Patie price replicates a call in the market of chapter 18; Black–Scholes does not."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import nlbs

E, T, SIGMA, RHO = 100.0, 1 / 12, 0.4, 0.05
CALL, STOP = nlbs.Call(E, T), T / 16


def errors(capital, x, holdings, taus):
    """Return final wealth less the pay-off. A holding of None leaves the last one in place."""
    rng, paths = np.random.default_rng(len(taus)), max(8000, 2_000_000 // len(taus))
    spot, shares = np.full(paths, E), np.interp(np.log(E), x, holdings[0])
    unaffected, wealth = np.log(spot) - RHO * shares, capital
    for dt, target in zip(-np.diff(taus), holdings[1:], strict=True):
        unaffected += rng.normal(-(SIGMA**2) * dt / 2, SIGMA * dt**0.5, paths)
        new = shares
        if target is not None:
            assert np.all(np.diff(x - RHO * target) > 0)  # the fixed point is unique
            new = np.interp(unaffected, x - RHO * target, target)
        moved = np.exp(unaffected + RHO * new)
        wealth, spot, shares = wealth + shares * (moved - spot), moved, new
    return wealth - CALL.payoff(spot)


def standard_error(sample):
    return sample.std(ddof=1) / len(sample) ** 0.5


@pytest.fixture(scope="module")
def nonlinear():
    model = nlbs.FreyPatie(SIGMA, RHO)
    solution = nlbs.solve_gamma(CALL, model, steps=2048)
    x = np.log(solution.forwards[1:] * solution.forwards[:-1]) / 2
    deltas, capital = solution.masses.cumsum(axis=1)[:, :-1], nlbs.price(CALL, model, E)

    def run(levels):
        return errors(capital, x, deltas[levels], solution.times[levels])

    return run


def test_the_nonlinear_hedge_replicates(nonlinear):
    samples = [nonlinear(np.arange(2048, -1, -2048 // n)) for n in (16, 64, 256)]
    orders = nlbs.observed_order([1 / 16, 1 / 64, 1 / 256], [e.std() for e in samples])
    assert orders[1:] == pytest.approx(0.5, abs=0.05)
    assert abs(samples[-1].mean()) < 3 * standard_error(samples[-1]) < 0.012


def test_equal_intervals_leave_a_mean_error_that_fades(nonlinear):
    levels = (np.rint(2048 * np.cbrt(np.linspace(1, 0, n + 1))).astype(int) for n in (16, 512))
    coarse, fine = map(nonlinear, levels)
    assert coarse.mean() + 3 * standard_error(coarse) < fine.mean() - 3 * standard_error(fine)
    assert -0.03 < fine.mean() < 0


def predicted_mean():
    """Integrate the expected shortfall in Gamma's rent, with no simulation."""
    start = np.log(E) - RHO * nlbs.black_scholes_greeks(CALL, SIGMA, E).delta

    def rent(tau):
        x = np.log(E) + SIGMA * np.sqrt(tau * (1 - tau / T)) * np.linspace(-12, 12, 401)
        greeks = nlbs.black_scholes_greeks(nlbs.Call(E, tau), SIGMA, np.exp(x))
        h, variance = np.exp(x) * greeks.gamma, SIGMA**2 * (T - tau)
        density = norm.pdf(x - RHO * greeks.delta, start - variance / 2, variance**0.5)
        gap = 1 - RHO * h
        return np.trapezoid(SIGMA**2 / 2 * np.exp(x) * h * (1 / gap - gap) * density, x)

    return -quad(rent, STOP, T)[0]


def test_the_black_scholes_hedge_loses_what_is_predicted():
    x, taus = np.log(E) + np.linspace(-0.7, 0.7, 801), np.linspace(T, 0, 513)
    holdings = [
        nlbs.black_scholes_greeks(nlbs.Call(E, tau), SIGMA, np.exp(x)).delta
        if tau > 0.999 * STOP
        else None
        for tau in taus
    ]
    sample = errors(nlbs.black_scholes_price(CALL, SIGMA, E), x, holdings, taus)
    assert abs(sample.mean() - predicted_mean()) < 3 * standard_error(sample) < 0.035
    assert sample.mean() < -1 and sample.std() > 0.8
