import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nlbs

SPOTS = [90, 100, 110]


def precise_price(sign, strike, tau, sigma, spot, rate, dividend):
    with mp.workdps(50):
        share = spot * mp.exp(-mp.mpf(dividend) * tau)
        bond = strike * mp.exp(-mp.mpf(rate) * tau)
        width = sigma * mp.sqrt(tau)
        d1 = mp.log(share / bond) / width + width / 2
        return float(sign * (share * mp.ncdf(sign * d1) - bond * mp.ncdf(sign * (d1 - width))))


def test_benchop_problem_one():
    call = nlbs.Call(100, 1)
    greeks = nlbs.black_scholes_greeks(call, 0.15, SPOTS, 0.03)
    price = nlbs.black_scholes_price(call, 0.15, SPOTS, 0.03)
    assert price == pytest.approx([2.758443856, 7.485087594, 14.702019670], abs=1e-9)
    assert greeks.delta == pytest.approx([0.334542752, 0.608341881, 0.818694517], abs=1e-9)
    assert greeks.gamma == pytest.approx([0.026971755, 0.025609261, 0.015975259], abs=1e-9)


@pytest.mark.parametrize("kind", [nlbs.Call, nlbs.Put])
@given(spot=st.floats(60, 160), rate=st.floats(-0.05, 0.1), dividend=st.floats(-0.02, 0.1))
def test_greeks_are_the_derivatives_of_the_price(kind, spot, rate, dividend):
    def value(s=spot, tau=0.7, sigma=0.3):
        return nlbs.black_scholes_price(kind(100, tau), sigma, s, rate, dividend)

    greeks = nlbs.black_scholes_greeks(kind(100, 0.7), 0.3, spot, rate, dividend)
    vega = nlbs.black_scholes_vega(kind(100, 0.7), 0.3, spot, rate, dividend)
    up, down = value(spot + 0.01), value(spot - 0.01)
    assert value() == pytest.approx(precise_price(kind.sign, 100, 0.7, 0.3, spot, rate, dividend))
    assert greeks.delta == pytest.approx((up - down) / 0.02, abs=1e-7)
    assert greeks.gamma == pytest.approx((up - 2 * value() + down) / 1e-4, abs=1e-7)
    assert greeks.theta == pytest.approx((value(tau=0.69999) - value(tau=0.70001)) / 2e-5, abs=1e-6)
    assert vega == pytest.approx((value(sigma=0.30001) - value(sigma=0.29999)) / 2e-5, abs=1e-6)


def test_limits():
    spots = np.array([0, 90, 100, 110])
    assert nlbs.black_scholes_price(nlbs.Call(100, 0), 0.2, spots).tolist() == [0, 0, 0, 10]
    assert nlbs.black_scholes_price(nlbs.Put(100, 1), 0, spots).tolist() == [100, 10, 0, 0]
    greeks = nlbs.black_scholes_greeks(nlbs.Call(100, 0), 0.2, spots)
    assert greeks.delta.tolist() == [0, 0, 0.5, 1]
    assert greeks.gamma.tolist() == [0, 0, np.inf, 0]
    assert greeks.theta.tolist() == [0, 0, -np.inf, 0]


@pytest.mark.parametrize("kind", [nlbs.Call, nlbs.Put])
def test_implied_volatility_reaches_1e_10_where_the_price_determines_it(kind):
    rng = np.random.default_rng(1)
    size = 1500
    strike = 100 * np.exp(rng.normal(0, 0.7, size) * rng.choice([1, 0.01, 0], size))
    tau, sigma = 10 ** rng.uniform(-3, 1.3, size), 10 ** rng.uniform(-2.5, 0.6, size)
    rate = rng.uniform(-0.05, 0.1, size)
    rows = zip(strike, tau, sigma, rate, strict=True)
    price = np.array([precise_price(kind.sign, e, t, s, 100, r, 0.01) for e, t, s, r in rows])
    vega = nlbs.black_scholes_vega(kind(strike, tau), sigma, 100, rate, 0.01)
    in_the_money = kind.sign * (100 * np.exp((rate - 0.01) * tau) - strike) > 0
    rounding = 1e-15 * np.where(in_the_money, np.maximum(strike, 100), price)
    keep = (price > 1e-290) & (rounding < 1e-10 * vega)
    option = kind(strike[keep], tau[keep])
    found = nlbs.implied_volatility(price[keep], option, 100, rate[keep], 0.01)
    assert keep.sum() > 1000
    assert np.abs(found - sigma[keep]).max() < 1e-10


def test_an_impossible_price_gives_its_bound():
    call = nlbs.Call(2600, 133 / 252)
    with pytest.raises(ValueError, match=r"lower arbitrage bound 1541\.52"):
        nlbs.implied_volatility(1529.75, call, 4127.83, 0.01)
    with pytest.raises(ValueError, match=r"upper arbitrage bound 4127\.83"):
        nlbs.implied_volatility(5000, call, 4127.83, 0.01)
    with pytest.raises(ValueError, match="maturity is 0"):
        nlbs.implied_volatility(11, nlbs.Call(100, 0), 110)
    with pytest.raises(ValueError, match="price is NaN"):
        nlbs.implied_volatility(np.nan, call, 4127.83)


def test_an_impossible_price_in_an_array_is_marked_alone():
    call = nlbs.Call(2600, 133 / 252)
    good = nlbs.black_scholes_price(call, 0.3, 4127.83, 0.01)
    with pytest.warns(nlbs.AccuracyWarning, match="2 of 3.*index 1.*1541.52"):
        found = nlbs.implied_volatility([good, 1529.75, np.nan], call, 4127.83, 0.01)
    assert found == pytest.approx([0.3, np.nan, np.nan], nan_ok=True)


def test_negative_rates_are_ordinary_but_percentages_warn():
    put = nlbs.Put(3575, 0.139726)
    found = nlbs.implied_volatility(107.35, put, 3576.1, -0.00618873)
    assert found == pytest.approx(0.19942, abs=5e-6)
    with pytest.warns(nlbs.UnitsWarning, match="rate"), pytest.raises(ValueError, match="bound"):
        nlbs.implied_volatility(107.35, put, 3576.1, -0.618873)
    with pytest.warns(nlbs.UnitsWarning, match="sigma = 40 looks like a percentage") as caught:
        nlbs.FreyPatie(40, 0.01)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(("price", "spot"), [(10, 110), (0, 90), (0, 100), (10.1, 110.1)])
def test_the_intrinsic_value_implies_zero(price, spot):
    assert nlbs.implied_volatility(price, nlbs.Call(100, 1), spot) == 0
