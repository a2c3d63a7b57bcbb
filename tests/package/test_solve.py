from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nlbs
from nlbs import NM1, NM2, Frozen, Grid

CALL, SPOTS = nlbs.Call(100, 1 / 12), [90, 100, 110]
MILD, HARD = nlbs.FreyPatie(0.4, 0.005), nlbs.FreyPatie(0.4, 0.05)
COARSE, FINE = Grid.uniform(300, 300, 100), Grid.uniform(300, 1200, 400)
MILD_ROWS = [
    (MILD, COARSE, [1.18335819, 4.83284894, 11.66049954]),
    (nlbs.RAPM(0.4, 0.05), COARSE, [1.22778415, 4.89867653, 11.71157039]),
]
HARD_ROW = (HARD, FINE, [1.82677248, 5.81399566, 12.37690055])
NEWTONS = [NM1(), NM1("numerical"), NM2(), NM2("numerical"), NM2(window=7), NM2(window="all")]


@pytest.mark.parametrize("method", NEWTONS, ids=repr)
@pytest.mark.parametrize(("model", "grid", "wanted"), [*MILD_ROWS, HARD_ROW])
def test_newton_gives_the_fixed_grid_table(model, grid, wanted, method):
    solution = nlbs.solve(CALL, model, 0.03, grid=grid, method=method)
    assert solution.price(SPOTS) == pytest.approx(wanted, abs=1e-7)
    assert solution.iterations.max() <= 9
    assert solution.converged and solution.parabolic


@pytest.mark.parametrize(("model", "grid", "wanted"), MILD_ROWS)
def test_frozen_gives_the_mild_rows(model, grid, wanted):
    solution = nlbs.solve(CALL, model, 0.03, grid=grid, method=Frozen())
    assert solution.price(SPOTS) == pytest.approx(wanted, abs=1e-7)


def test_frozen_says_where_it_fails_and_what_to_use():
    with pytest.raises(nlbs.ConvergenceError, match=r"step 1,.*200 iterations.*1/3.*NM1\(\)"):
        nlbs.solve(CALL, HARD, 0.03, grid=FINE, method=Frozen())


@pytest.mark.parametrize("method", [NM1(safeguard=False), NM2(safeguard=False)], ids=repr)
def test_plain_newton_finds_the_wrong_root_and_warns(method):
    with pytest.warns(nlbs.ParabolicityWarning, match="S = 100.*-20 < H < 20"):
        solution = nlbs.solve(CALL, HARD, 0.03, grid=FINE, method=method)
    assert solution.price(100) == pytest.approx(1.0186, abs=5e-5)
    assert not solution.parabolic


def test_a_kink_exactly_on_the_pole():
    solution = nlbs.solve(CALL, nlbs.FreyPatie(0.4, 0.01), 0.03, grid=COARSE)
    assert solution.h[0].max() == pytest.approx(100)
    assert solution.price(100) == pytest.approx(4.96270715, abs=0.02)


@pytest.mark.parametrize("method", [NM1(), NM2(), NM2(window="all"), Frozen()], ids=repr)
@pytest.mark.parametrize(
    "wave",
    [
        nlbs.FreyPatieWave(nlbs.FreyPatie(0.4, 0.01), 20, 0, 30),
        nlbs.RAPMWave(nlbs.RAPM(0.4, 0.2), 5),
    ],
    ids=["FreyPatie", "RAPM"],
)
def test_second_order_against_exact_solutions(wave, method):
    grids = [Grid.uniform(300, 30 * 2**k, 10 * 4**k) for k in range(4)]
    claim = wave.claim(1 / 12, 0.03)
    solutions = [nlbs.solve(claim, wave.model, 0.03, grid=g, method=method) for g in grids]
    table = nlbs.convergence_table(solutions, lambda s: wave.value(s, 1 / 12, 0.03), (50, 150))
    assert table.order_max[1:].to_numpy() == pytest.approx(2, abs=0.05)
    assert table.order_l2.iloc[-1] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    "wave",
    [
        nlbs.FreyPatieWave(nlbs.FreyPatie(0.4, 0.01), 1000, 0.3, 30),
        nlbs.RAPMWave(nlbs.RAPM(0.3, 0.2), 2, -1, 4),
    ],
)
@given(spot=st.floats(5, 400), tau=st.floats(0.01, 2), rate=st.floats(-0.05, 0.1))
def test_exact_solutions_satisfy_the_equation(wave, spot, tau, rate):
    ds, dt = 1e-3 * spot, 1e-4
    down, v, up = wave.value([spot - ds, spot, spot + ds], tau, rate)
    v_tau = np.diff(wave.value(spot, [tau - dt, tau + dt], rate))[0] / (2 * dt)
    h = spot * (up - 2 * v + down) / ds**2
    diffusion = spot * wave.model.beta(h)
    assert h == pytest.approx(wave.h(spot, tau, rate), rel=1e-5)
    residual = v_tau - diffusion - rate * spot * (up - down) / (2 * ds) + rate * v
    assert abs(residual) < 1e-5 * diffusion


def test_exact_solutions_have_their_limits_at_zero():
    frey = nlbs.FreyPatieWave(nlbs.FreyPatie(0.4, 0.01), 20).value(0, 1)
    assert frey == pytest.approx(-(80 ** (2 / 3)) * np.exp(-0.02) / 0.01)
    assert nlbs.RAPMWave(nlbs.RAPM(0.4, 0.2), 5).value(0, 1) == pytest.approx(-125 * np.exp(-5.08))


@settings(max_examples=15)
@given(
    method=st.sampled_from(NEWTONS),
    kind=st.sampled_from([nlbs.FreyPatie, nlbs.RAPM]),
    parameter=st.floats(0, 0.2),
    rate=st.floats(-0.03, 0.08),
    dividend=st.floats(0, 0.06),
)
def test_every_level_solves_the_scheme_as_written(method, kind, parameter, rate, dividend):
    model, grid = kind(0.3, parameter), Grid.uniform(300, 150, 20)
    solution = nlbs.solve(nlbs.Put(101, 0.5), model, rate, dividend, grid=grid, method=method)
    v, s = solution.values[1:], solution.spots[1:-1]
    h = s * (v[:, 2:] - 2 * v[:, 1:-1] + v[:, :-2]) / 4
    drift = (rate - dividend) * s * (v[:, 2:] - v[:, :-2]) / 4
    v_tau = np.diff(solution.values, axis=0)[:, 1:-1] / 0.025
    assert np.abs(v_tau - s * model.variance(h) * h / 2 - drift + rate * v[:, 1:-1]).max() < 1e-6
    assert (h < model.parabolic_range()[1]).all()


@pytest.mark.parametrize("kind", [nlbs.Call, nlbs.Put])
def test_parameter_zero_is_black_scholes_on_an_uneven_grid(kind):
    grid = Grid(100 + 20 * np.sinh(np.linspace(-2, 3, 501)), np.linspace(0, 1, 1001) ** 2)
    option, market = kind(100, 0.5), (-0.01, 0.04)
    solution = nlbs.solve(option, nlbs.FreyPatie(0.3, 0), *market, grid=grid)
    exact = nlbs.black_scholes_greeks(option, 0.3, SPOTS, *market)
    wanted = nlbs.black_scholes_price(option, 0.3, SPOTS, *market)
    assert solution.price(SPOTS) == pytest.approx(wanted, abs=5e-3)
    assert solution.delta(SPOTS) == pytest.approx(exact.delta, abs=2e-4)
    assert solution.gamma(SPOTS) == pytest.approx(exact.gamma, abs=5e-5)


def test_dividends_reach_the_reference_price():
    grid = Grid.uniform(400, 1600, 1600)
    solution = nlbs.solve(nlbs.Call(100, 1), nlbs.RAPM(0.25, 0.2), 0.05, 0.02, grid=grid)
    assert solution.price(SPOTS) == pytest.approx([7.08751339, 12.2245632, 18.6962974], abs=3e-3)


def test_maturity_zero_is_the_payoff():
    solution = nlbs.solve(nlbs.Call(100.5, 0), HARD, grid=COARSE)
    assert solution.price([100.25, 100.75]).tolist() == [0, 0.25]
    assert solution.iterations.sum() == 0


@pytest.mark.parametrize("unit", [1e-4, 1e3])
@pytest.mark.parametrize("method", NEWTONS[:4], ids=repr)
def test_the_currency_unit_does_not_matter(unit, method):
    grid = Grid.uniform(300 * unit, 300, 100)
    solution = nlbs.solve(nlbs.Call(100 * unit, 1 / 12), MILD, 0.03, grid=grid, method=method)
    assert solution.price(100 * unit) / unit == pytest.approx(4.83284894, abs=1e-7)


def test_history_callback_and_the_papers_first_guess():
    seen = []
    solution = nlbs.solve(
        CALL, MILD, 0.03, grid=COARSE, first_guess=1, callback=lambda *a: seen.append(a)
    )
    assert solution.price(100) == pytest.approx(4.83284894, abs=1e-7)
    assert np.bincount([step for step, _ in seen])[1:].tolist() == solution.iterations.tolist()
    assert np.abs(seen[1][1] - seen[0][1]).max() == pytest.approx(solution.history[0][1])
    first, second, third = solution.history[1][1:4]
    assert np.log(third / second) / np.log(second / first) > 1.7  # quadratic convergence


def test_one_linearisation_a_level_warns_and_nm1_still_equals_nm2():
    with pytest.warns(nlbs.AccuracyWarning, match="stop_after=1"):
        one, two = (
            nlbs.solve(CALL, MILD, 0.03, grid=COARSE, method=kind(stop_after=1))
            for kind in (NM1, NM2)
        )
    assert not one.converged and set(one.iterations) == {1}
    assert np.abs(one.values - two.values).max() < 1e-11
    assert abs(one.price(100) - 4.83284894) > 1e-5


@dataclass(frozen=True)
class OwnFreyPatie(nlbs.Model):
    sigma: float
    rho: float

    def variance(self, h):
        return (self.sigma / (1 - self.rho * h)) ** 2


def test_a_variance_alone_finds_its_pole_and_the_right_root():
    model = OwnFreyPatie(0.4, 0.05)
    assert model.parabolic_range() == pytest.approx((-20, 20), rel=1e-5)
    assert nlbs.solve(CALL, model, 0.03, grid=FINE).price(100) == pytest.approx(
        5.81399566, abs=1e-7
    )
    with pytest.raises(ValueError, match="no asymptotic formula"):
        nlbs.asymptotic_price(CALL, model, 100)


def test_a_concave_kink_is_refused_with_the_bound():
    claim = nlbs.Claim(lambda s: np.minimum(s, 100), 1 / 12)
    with pytest.raises(nlbs.ParabolicityError, match="-20 < H < 20"):
        nlbs.solve(claim, HARD, grid=COARSE)


def test_a_face_lift_over_hundreds_of_nodes_says_what_to_try():
    put, model, grid = (
        nlbs.Put(100, 1e-8),
        nlbs.FreyPatie(0.15, 0.1),
        Grid.uniform(120, 800, 20, 80),
    )
    with pytest.raises(nlbs.ConvergenceError, match=r"a node an iteration.*max_iterations"):
        nlbs.solve(put, model, grid=grid)
    solution = nlbs.solve(put, model, grid=grid, method=NM1(max_iterations=1000))
    assert solution.price(100) == pytest.approx(nlbs.price(put, model, 100), abs=1e-3)


def test_grids_that_cannot_give_a_price_warn():
    with pytest.warns(nlbs.AccuracyWarning, match="s_max"):
        nlbs.solve(nlbs.Call(100, 5), nlbs.BlackScholes(0.8), grid=COARSE)
    with pytest.warns(nlbs.AccuracyWarning, match="oscillates"):
        nlbs.solve(nlbs.Call(100, 1), nlbs.BlackScholes(0.01), 0.1, grid=Grid.uniform(300, 60, 50))
