import re

import numpy as np
import pytest

import nlbs
from nlbs import CrankNicolson, ExplicitEuler, Grid, ImplicitEuler

CALL, MODEL = nlbs.Call(100, 1 / 12), nlbs.FreyPatie(0.4, 0.005)
WAVE = nlbs.FreyPatieWave(nlbs.FreyPatie(0.4, 0.01), 1000)


@pytest.mark.parametrize("method", [nlbs.NM1(), nlbs.NM2(), nlbs.Broyden()], ids=["1", "2", "B"])
@pytest.mark.parametrize(
    ("scheme", "order"), [(ImplicitEuler(), 1), (CrankNicolson(0), 2), (CrankNicolson(), 2)]
)
def test_the_order_in_time(scheme, order, method):
    values = []
    for steps in (40, 80, 160):
        grid, claim = Grid.uniform(200, 40, steps, s_min=40), WAVE.claim(1, 0.03)
        solution = nlbs.solve(claim, WAVE.model, 0.03, grid=grid, scheme=scheme, method=method)
        values.append(solution.price(100))
    coarse, fine = np.diff(values)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.1)


def test_crank_nicolson_needs_its_implicit_start_under_uncertain_volatility():
    butterfly = nlbs.Call(90, 0.25) - 2 * nlbs.Call(100, 0.25) + nlbs.Call(110, 0.25)
    model = nlbs.UncertainVolatility(0.15, 0.25, "lower")

    def errors(scheme):
        grids = [Grid.uniform(300, 300 * k, 25 * k) for k in (1, 2, 4, 8)]
        prices = [
            nlbs.solve(butterfly, model, 0.1, grid=g, scheme=scheme).price(100) for g in grids
        ]
        return np.abs(np.array(prices) - 2.297688)

    with pytest.warns(nlbs.AccuracyWarning, match="implicit_steps=2") as caught:
        plain = errors(CrankNicolson(0))
    started = errors(CrankNicolson())
    assert len(caught) == 4
    assert (np.diff(plain) > 0).all() and plain[-1] > 0.2
    assert (started[:-1] / started[1:] > 3.5).all() and started[-1] < 2e-4


def test_crank_nicolson_warns_of_its_oscillations_and_refuses_to_cross_the_pole():
    grid = Grid.uniform(300, 1200, 10)
    with pytest.warns(nlbs.AccuracyWarning, match="implicit_steps"):
        nlbs.solve(CALL, nlbs.BlackScholes(0.4), grid=grid, scheme=CrankNicolson(0))
    with pytest.raises(nlbs.ParabolicityError, match="implicit_steps"):
        nlbs.solve(CALL, MODEL, grid=grid, scheme=CrankNicolson(0))


def test_the_explicit_scheme_enforces_its_limit_and_its_advice_works():
    def run(steps, scheme):
        return nlbs.solve(CALL, MODEL, 0.03, grid=Grid.uniform(300, 300, steps), scheme=scheme)

    with pytest.raises(ValueError, match="unstable at step 1, S = 100") as error:
        run(100, ExplicitEuler())
    steps = int(re.search(r"steps=(\d+)", str(error.value))[1])
    assert steps == np.ceil((100**2 * 0.4**2 * 1.5 / 0.5**3 + 0.03) / 12)
    with pytest.raises(ValueError, match="unstable"):
        run(steps - 1, ExplicitEuler())
    explicit, implicit, middle = (
        run(steps, scheme).price(100)
        for scheme in (ExplicitEuler(), ImplicitEuler(), CrankNicolson(0))
    )
    assert abs((explicit + implicit) / 2 - middle) < 0.05 * abs(explicit - implicit)


@pytest.mark.parametrize("method", [nlbs.Hybrid(), nlbs.Broyden()], ids=repr)
@pytest.mark.parametrize(
    ("model", "intervals", "steps", "wanted"),
    [
        (MODEL, 300, 100, 4.83284894),
        (nlbs.FreyPatie(0.4, 0.05), 1200, 400, 5.81399566),
        (nlbs.RAPM(0.4, 0.05), 300, 100, 4.89867653),
    ],
)
def test_hybrid_and_broyden_give_the_fixed_grid_table(method, model, intervals, steps, wanted):
    solution = nlbs.solve(
        CALL, model, 0.03, grid=Grid.uniform(300, intervals, steps), method=method
    )
    assert solution.price(100) == pytest.approx(wanted, abs=1e-7)


def test_broyden_never_asks_for_a_derivative():
    class Underived(nlbs.RAPM):
        def tangent(self, h):
            assert np.size(h) == 1, "only the check of the pay-off's kink may ask"
            return super().tangent(h)

    grid = Grid.uniform(300, 300, 100)
    solution = nlbs.solve(CALL, Underived(0.4, 0.05), 0.03, grid=grid, method=nlbs.Broyden())
    assert solution.price(100) == pytest.approx(4.89867653, abs=1e-7)


def test_a_window_needs_implicit_euler():
    with pytest.raises(ValueError, match="window"):
        grid = Grid.uniform(300, 30, 10)
        nlbs.solve(CALL, MODEL, grid=grid, method=nlbs.NM2(window=3), scheme=CrankNicolson())
