from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nlbs
from nlbs import Call, Put, solve_gamma

CALL, HARD = Call(100, 1 / 12), nlbs.FreyPatie(0.4, 0.05)
BUTTERFLY = Call(90, 0.25) - 2 * Call(100, 0.25) + Call(110, 0.25)
SPOTS = np.linspace(70, 130, 13)
PROBLEMS = nlbs.datasets.reference_calls().groupby(
    ["model", "parameter", "sigma", "strike", "maturity", "rate", "dividend"]
)
MODELS = [
    nlbs.FreyPatie(0.2, 0.3),
    nlbs.RAPM(0.3, 0.2),
    nlbs.Leland(0.2, 0.01, 1 / 52),
    nlbs.Leland(0.2, 0.05, 1 / 52),  # Le > 1: parabolic only for H >= 0
    nlbs.Leland(0.2, 0.02, 1 / 52, side="holder"),
    nlbs.Amster(0.2, 0.01, 1 / 52, kappa=0.05),
    nlbs.VariableCosts(0.3, lambda xi: np.clip(0.02 - 0.3 * xi, 0.005, None), 1 / 52, "writer"),
    nlbs.UncertainVolatility(0.15, 0.25, "lower"),
    nlbs.BarlesSoner(0.2, 0.02),
    nlbs.LiquidityProfile(0.3, 0.03, lambda spot: 100 / spot),
    nlbs.PowerLaw(0.2, 0.001, gamma=1.5, delta=2.5, amplitude=lambda tau: 1 + 4 * tau),
    nlbs.Regularised(nlbs.FreyPatie(0.3, 0.02)),
]


def name(value):
    return type(value).__name__


def ladder(option, model, *rates, sizes=(200, 400)):
    return [solve_gamma(option, model, *rates, intervals=m, steps=m * m // 100) for m in sizes]


@pytest.mark.parametrize("key", PROBLEMS.groups, ids=str)
def test_converges_to_every_reference_call_at_order_two(key):
    kind, parameter, sigma, strike, maturity, *rates = key
    rows = PROBLEMS.get_group(key)
    solutions = ladder(Call(strike, maturity), getattr(nlbs, kind)(sigma, parameter), *rates)
    coarse, fine = (s.price(rows.spot) - rows.call.to_numpy() for s in solutions)
    assert np.log2(abs(coarse).max() / abs(fine).max()) == pytest.approx(2, abs=0.15)
    assert np.all(abs(fine) < abs(coarse) / 3) and abs(fine).max() < 2e-5 * strike
    assert abs(4 * fine - coarse).max() / 3 < 5e-7 * strike


def test_is_first_order_in_time():
    a, b, c = (solve_gamma(CALL, HARD, steps=n).price(100) for n in (250, 500, 1000))
    assert np.log2((b - a) / (c - b)) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("option", [Call(100, 0.5), Put(100, 0.5)], ids=name)
@pytest.mark.parametrize("rates", [(0.05, 0.02), (-0.01, 0.1), (0.03, -0.04)], ids=str)
def test_black_scholes_limit(option, rates):
    solution = solve_gamma(option, nlbs.FreyPatie(0.3, 0), *rates)
    spots = np.array([0, 1e-3, *SPOTS, 1e4])
    greeks = nlbs.black_scholes_greeks(option, 0.3, spots, *rates)
    exact = nlbs.black_scholes_price(option, 0.3, spots, *rates)
    assert solution.price(spots) == pytest.approx(exact, abs=1e-3)
    assert solution.delta(spots) == pytest.approx(greeks.delta, abs=1e-4)
    assert solution.gamma(spots) == pytest.approx(greeks.gamma, abs=1e-5)


@pytest.mark.parametrize("model", MODELS, ids=name)
def test_agrees_with_price_on_every_model(model):
    put = Put(100, 0.25)
    coarse, fine = (s.price(SPOTS) for s in ladder(put, model, 0.1, 0.03))
    wanted = nlbs.price(put, model, SPOTS, 0.1, 0.03)
    assert (4 * fine - coarse) / 3 == pytest.approx(wanted, abs=2e-4)


@pytest.mark.parametrize(
    ("option", "model"),
    [
        (BUTTERFLY, MODELS[2]),
        (BUTTERFLY, MODELS[7]),
        (BUTTERFLY, MODELS[-1]),
        (Put(97, 0.25) + 2 * Call(101, 0.25), HARD),  # two face-lifts that merge
        (10 * nlbs.DigitalPut(100, 0.25) + Call(93, 0.25), nlbs.BlackScholes(0.3)),
    ],
    ids=name,
)
def test_agrees_with_price_on_positions(option, model):
    wanted = nlbs.price(option, model, SPOTS, 0.1, 0.03, tol=1e-5)
    solution = solve_gamma(option, model, 0.1, 0.03, steps=8000)
    assert solution.price(SPOTS) == pytest.approx(wanted, abs=2e-3)


def test_a_digital_converges_at_first_order():
    digital, model = nlbs.DigitalCall(100, 0.25), MODELS[7]
    wanted = nlbs.price(digital, model, SPOTS, tol=1e-5)
    coarse, fine = (abs(s.price(SPOTS) - wanted).max() for s in ladder(digital, model))
    assert np.log2(coarse / fine) == pytest.approx(1, abs=0.15) and fine < 4e-3


def test_a_model_of_ones_own_with_a_pole():
    @dataclass(frozen=True)
    class Own(nlbs.Model):
        sigma: float

        def variance(self, h):
            return (self.sigma / (1 - 0.05 * h)) ** 2

    own, shipped = (solve_gamma(CALL, m, steps=200).price(SPOTS) for m in (Own(0.4), HARD))
    assert own == pytest.approx(shipped, abs=1e-6)


@pytest.mark.filterwarnings("ignore::nlbs.AccuracyWarning")
@settings(max_examples=40)
@given(
    model=st.sampled_from([*MODELS, HARD]),
    maturity=st.sampled_from([1e-6, 1 / 365, 0.25, 5]),
    rate=st.floats(-0.1, 0.2),
    dividend=st.floats(-0.1, 0.2),
    intervals=st.integers(16, 300),
    steps=st.integers(16, 60),
)
def test_structure_holds_on_any_grid(model, maturity, rate, dividend, intervals, steps):
    option = Put(100, maturity)
    solution = solve_gamma(option, model, rate, dividend, intervals=intervals, steps=steps)
    assert solution.masses.min() >= 0
    assert solution.masses.sum(axis=1) == pytest.approx(1, rel=1e-9)
    assert solution.masses @ solution.forwards == pytest.approx(100, rel=1e-9)
    if isinstance(model, nlbs.FreyPatie):
        assert model.rho * solution.h.max() < 1
    spots = np.geomspace(1, 1e4, 401)
    floor = option.boundary_values(spots, maturity, rate, dividend)
    assert np.all(solution.price(spots) >= np.maximum(floor - 1e-7, 0))
    assert np.diff(solution.delta(spots)).min() > -1e-7 and solution.gamma(spots).min() >= 0


def test_starts_from_the_face_lift():
    solution = solve_gamma(CALL, HARD)
    a = 0.05 * 100 / np.expm1(0.05)
    inner, width = solution.forwards[1:-1], np.diff(np.log(solution.forwards))[0]
    depth = 0.025 - abs(np.log(inner / a) - 0.025)
    assert 0.05 * solution.h[0, depth > width] == pytest.approx(1, abs=1e-3)
    assert not solution.h[0, depth < -1.5 * width].any()


def test_a_face_lift_many_cells_wide_with_long_steps():
    model = nlbs.FreyPatie(0.2, 0.5)
    solution = solve_gamma(Call(100, 1), model, intervals=20_000, steps=32)
    assert solution.masses.min() >= 0 and 0.5 * solution.h.max() < 1
    assert solution.price(100) == pytest.approx(nlbs.price(Call(100, 1), model, 100), rel=0.02)


def test_parity_and_units():
    call, put = (solve_gamma(kind(100, 1), HARD, 0.05, 0.02, steps=50) for kind in (Call, Put))
    forward = SPOTS * np.exp(-0.02) - 100 * np.exp(-0.05)
    assert call.price(SPOTS) - put.price(SPOTS) == pytest.approx(forward, abs=1e-9)
    cents = solve_gamma(Call(1e4, 1), HARD, 0.05, 0.02, steps=50)
    assert cents.price(100 * SPOTS) == pytest.approx(100 * call.price(SPOTS), rel=1e-9)


def test_maturity_zero_gives_the_pay_off():
    solution = solve_gamma(Put(100, 0), HARD, steps=16)
    assert solution.price([90, 100, 110]).tolist() == [10, 0, 0]
    assert (solution.delta(90), solution.gamma(100)) == (-1, 0)


def test_warns_when_the_cells_are_wider_than_the_peaks():
    strangle = Put(50, 1e-5) + Call(200, 1e-5)
    with pytest.warns(nlbs.AccuracyWarning, match="intervals=100"):
        solve_gamma(strangle, nlbs.BlackScholes(0.2), intervals=100, steps=16)


def test_refuses_a_price_outside_the_range_of_the_pay_off():
    steep = nlbs.Regularised(nlbs.PowerLaw(0.2, 0.1, gamma=1, delta=5))
    with pytest.raises(nlbs.ConvergenceError, match="more steps"):
        solve_gamma(nlbs.DigitalCall(100, 1), steep, intervals=3000, steps=16)


def test_refuses_a_variance_that_is_not_a_number():
    @dataclass(frozen=True)
    class Broken(nlbs.LocalModel):
        sigma: float

        def at(self, spots, tau, rate):
            return Holed(np.where(spots > 120, np.nan, self.sigma))

    @dataclass(frozen=True)
    class Holed(nlbs.Model):
        sigma: np.ndarray

        def variance(self, h):
            return self.sigma**2 + 0 * h

    with pytest.raises(ValueError, match="variance must be positive and finite"):
        solve_gamma(CALL, Broken(0.4))

    Holed.parabolic_range = lambda self: (-np.inf, np.inf)  # a stated range is not probed
    with pytest.raises(nlbs.ConvergenceError, match="variance"):
        solve_gamma(CALL, Broken(0.4))


def test_refuses_a_model_that_stops_being_parabolic():
    model = nlbs.PowerLaw(0.2, 0.1, gamma=1, delta=2, amplitude=lambda tau: 1 - 2 * (tau > 0.5))
    with pytest.raises(nlbs.ParabolicityError, match="parabolic only"):
        solve_gamma(Call(100, 1), model)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"option": Put(100, 1, "american")}, ValueError, "exercise"),
        ({"option": nlbs.Claim(abs, 1)}, TypeError, "Claim"),
        ({"option": "call"}, TypeError, "option"),
        ({"option": Call([90, 100], 1)}, ValueError, "strike"),
        ({"option": Call(100, [1, 2])}, ValueError, "maturity"),
        ({"option": Call(100, 1e5)}, ValueError, "sigma and maturity"),
        ({"option": BUTTERFLY}, nlbs.ParabolicityError, "Regularised"),
        ({"model": 0.4}, TypeError, "model"),
        ({"model": nlbs.FreyPatie(0.4, [0.01, 0.02])}, ValueError, "rho"),
        ({"model": nlbs.PowerLaw(0.4, 0.01, 1, 0.5)}, ValueError, "delta"),
        ({"rate": np.nan}, ValueError, "rate"),
        ({"dividend": [0, 0.1]}, ValueError, "dividend"),
        ({"intervals": 3}, ValueError, "intervals"),
        ({"steps": 100.0}, TypeError, "steps"),
        ({"intervals": 10**6, "steps": 10**6}, ValueError, "GiB"),
    ],
)
def test_bad_input_is_named(change, error, words):
    with pytest.raises(error, match=words):
        solve_gamma(**({"option": CALL, "model": HARD} | change))


@pytest.mark.parametrize("spot", [-1, np.nan, [100, np.inf]])
def test_bad_spot_is_named(spot):
    solution = solve_gamma(CALL, HARD, intervals=100, steps=16)
    for read in (solution.price, solution.delta, solution.gamma):
        with pytest.raises(ValueError, match="spot"):
            read(spot)
