import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import nlbs


def appendix_integral(gamma, delta, amplitude, spot, tau, sigma, r, q, breaks=()):
    """The paper's appendix before its partial fractions, in its own variables, with E = 100."""
    alpha = 0.5 + (q - r) / sigma**2
    beta = -(sigma**2) * alpha**2 / 2 - r
    p, x = gamma - delta - alpha * (1 - delta), mp.log(mp.mpf(spot) / 100)
    power = 2 / (3 - delta)  # xi = tau t^power removes the singularity

    def integrand(t):
        xi = tau * t**power
        big_q = delta * tau + (1 - delta) * xi
        inner = -delta * x**2 / (2 * sigma**2) + p * x * xi + p**2 * sigma**2 * (tau - xi) * xi / 2
        exponent = inner / big_q + beta * (delta - 1) * xi + alpha * x + beta * tau
        return amplitude(float(xi)) * mp.exp(exponent) / mp.sqrt(big_q)

    cuts = sorted([*np.linspace(0, 1, 9), *[(b / tau) ** (1 / power) for b in breaks]])
    scale = max(abs(integrand(mp.mpf(t))) for t in (0.01, 0.5, 1))
    with mp.workdps(20):
        integral = scale * mp.quad(lambda t: integrand(t) / scale, cuts)
    factor = 100**gamma * (2 * mp.pi * sigma**2) ** (-delta / 2) * power * tau ** (1 / power)
    return float(factor * integral)


@pytest.mark.parametrize("gamma", [-1, 1, 4 / 3, 2])
@pytest.mark.parametrize("delta", [0, 0.01, 0.5, 1, 1.001, 4 / 3, 2, 2.9])
def test_the_whole_class_matches_adaptive_quadrature(gamma, delta):
    spots, amplitude = [30, 100, 125], lambda tau: 1 + np.sin(3 * tau)
    model = nlbs.PowerLaw(0.25, 0.01, gamma, delta, amplitude)
    found = nlbs.first_order_term(nlbs.Call(100, 0.5), model, spots, -0.01, 0.03)
    wanted = [appendix_integral(gamma, delta, amplitude, s, 0.5, 0.25, -0.01, 0.03) for s in spots]
    assert found == pytest.approx(wanted, rel=1e-10, abs=0)


@pytest.mark.parametrize("amplitude", [np.sqrt, lambda tau: 1.0 if tau < 0.17 else 2.0])
def test_a_rough_amplitude(amplitude):
    model = nlbs.PowerLaw(0.25, 0.01, 1, 1.5, amplitude)
    found = nlbs.first_order_term(nlbs.Put(100, 0.5), model, [70, 105], 0.02)
    wanted = [
        appendix_integral(1, 1.5, amplitude, s, 0.5, 0.25, 0.02, 0, [0.17]) for s in (70, 105)
    ]
    assert found == pytest.approx(wanted, rel=1e-10, abs=0)


@pytest.mark.parametrize("dividend", [0, 0.04])
@pytest.mark.parametrize("spot", [5, 80, 100, 1500])
@pytest.mark.parametrize(
    ("model", "delta", "amplitude"),
    [
        (nlbs.FreyPatie(0.4, 0.01), 2, 0.16),
        (nlbs.RAPM(0.4, 0.01), 4 / 3, 0.08),
        (nlbs.PowerLaw(0.4, 0.01, 1, 1, 0.3), 1, 0.3),
    ],
)
def test_named_models_and_closed_forms_into_the_wings(model, delta, amplitude, spot, dividend):
    found = nlbs.first_order_term(nlbs.Call(100, 1 / 12), model, spot, 0.03, dividend)
    wanted = appendix_integral(1, delta, lambda _: amplitude, spot, 1 / 12, 0.4, 0.03, dividend)
    assert found == pytest.approx(wanted, rel=1e-10, abs=0)


def test_the_papers_printed_formula_agrees_where_it_can_be_evaluated():
    gamma, delta, sigma, r, q, tau, x = 1.5, 2.2, 0.3, 0.03, 0.01, 0.5, np.log(0.9)
    alpha = 0.5 + (q - r) / sigma**2
    beta, p = -(sigma**2) * alpha**2 / 2 - r, (gamma - delta - alpha * (1 - delta)) / (1 - delta)
    k = (delta - 1) * (p**2 * sigma**2 / 2 + beta)
    m = delta * (x / sigma + p * sigma * tau) ** 2 / 2

    def integrand(xi):
        big_q = delta * tau + (1 - delta) * xi
        return np.exp(k * xi - m / big_q) / np.sqrt(big_q)

    integral = quad(integrand, 0, tau, weight="alg", wvar=((1 - delta) / 2, 0))[0]
    growth = np.exp((gamma - delta) / (1 - delta) * x + (beta + p**2 * sigma**2 / 2) * tau)
    printed = 100**gamma * (2 * np.pi * sigma**2) ** (-delta / 2) * growth * integral
    model = nlbs.PowerLaw(sigma, 0.001, gamma, delta)
    assert nlbs.first_order_term(nlbs.Call(100, tau), model, 90, r, q) == pytest.approx(printed)


def test_it_is_the_derivative_of_the_solvers_price_in_epsilon():
    def model(epsilon):
        return nlbs.PowerLaw(0.3, epsilon, 1.5, 1.4, lambda tau: 0.01 * (1 + tau))

    option, grid = nlbs.Put(100, 0.5), nlbs.Grid.uniform(300, 600, 300)
    low, high = (nlbs.solve(option, model(e), 0.03, 0.02, grid=grid).price(95) for e in (0, 1e-4))
    wanted = nlbs.first_order_term(option, model(0), 95, 0.03, 0.02)
    assert (high - low) / 1e-4 == pytest.approx(wanted, rel=3e-3)


@pytest.mark.parametrize("model", [nlbs.RAPM(0.2, 0.1), nlbs.PowerLaw(0.2, 1e-9, 2, 1.001)])
def test_far_wings_and_limits_are_finite(model):
    spots, maturities = np.array([[0], [1e-200], [1e-3], [100], [1e6], [1e100]]), [0, 1e-12, 30]
    term = nlbs.first_order_term(nlbs.Call(100, maturities), model, spots, 0.05, 0.01)
    assert np.isfinite(term).all() and (term >= 0).all()
    assert not term[0].any() and not term[:, 0].any()


@pytest.mark.parametrize("kind", [nlbs.FreyPatie, nlbs.RAPM])
@given(spot=st.floats(20, 400), tau=st.floats(0, 3), rate=st.floats(-0.05, 0.1))
def test_parity_homogeneity_and_the_linear_limit(kind, spot, tau, rate):
    def value(option, parameter=0.01, spot=spot):
        return nlbs.asymptotic_price(option, kind(0.3, parameter), spot, rate, 0.02)

    call, put = nlbs.Call(100, tau), nlbs.Put(100, tau)
    forward = spot * np.exp(-0.02 * tau) - 100 * np.exp(-rate * tau)
    assert value(call) - value(put) == pytest.approx(forward, abs=1e-10)
    assert value(nlbs.Call(400, tau), spot=4 * spot) == pytest.approx(4 * value(call))
    assert value(put, 0) == nlbs.black_scholes_price(put, 0.3, spot, rate, 0.02)


def test_arrays_broadcast_across_blocks():
    strikes, sigmas = np.linspace(60, 140, 3001), np.array([[0.2], [0.4]])
    table = nlbs.asymptotic_price(nlbs.Call(strikes, 0.5), nlbs.RAPM(sigmas, 0.1), 100)
    assert table.shape == (2, 3001)
    alone = nlbs.asymptotic_price(nlbs.Call(strikes[2500], 0.5), nlbs.RAPM(0.4, 0.1), 100)
    assert isinstance(alone, float) and table[1, 2500] == pytest.approx(alone, rel=1e-13)


def test_a_result_outside_the_arbitrage_bounds_warns():
    with pytest.warns(nlbs.AccuracyWarning, match="arbitrage"):
        nlbs.asymptotic_price(nlbs.Call(100, 1), nlbs.FreyPatie(0.2, 5), 100)
    with pytest.warns(nlbs.AccuracyWarning, match="arbitrage"):
        nlbs.asymptotic_price(nlbs.Call(100, 1), nlbs.PowerLaw(0.2, -0.01, 1, 1), 50)
