"""Backward differentiation formulas, on time steps graded towards expiry."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg.blas import dasum

from nlbs._checks import Array
from nlbs.differences.level import Iterate, Level, largest
from nlbs.differences.newton import NM1
from nlbs.differences.safeguard import held_back, limit
from nlbs.errors import ConvergenceError
from nlbs.pricing.problem import Equations

NEWTON = NM1()
DEPTH = 5  # levels kept: enough for the highest order


def bdf(order: int) -> list[float]:
    """Return a with V^n - sum a_j V^(n-j) proportional to the derivative at n, to this order."""
    terms = [(-1) ** (j + 1) * math.comb(order, j) / j for j in range(1, DEPTH + 1)]
    return [term / sum(terms) for term in terms]


def extrapolation(points: int) -> list[float]:
    """Return b with V^n = sum b_j V^(n-j) for the polynomial through so many earlier levels."""
    return [(-1.0) ** (j + 1) * math.comb(points, j) for j in range(1, DEPTH + 1)]


def _on_ring(coefficients: list[float]) -> list[Array]:
    """Level n is kept in row n % DEPTH. Arrange the coefficients to match, for each n % DEPTH."""
    return [np.roll(coefficients[::-1], n) for n in range(DEPTH)]


BDF = {order: _on_ring(bdf(order)) for order in range(1, DEPTH + 1)}
PREDICTOR = {points: _on_ring(extrapolation(points)) for points in range(1, DEPTH + 1)}


def march(
    equations: Equations, horizon: float, steps: int, order: int, grading: int, tol: float
) -> Iterator[tuple[Level, Iterate]]:
    """Yield the levels at tau = horizon (n / steps)^grading, keeping only the last few.

    The formula is applied in n, where the steps are even, to the solution and to tau alike. The
    predictor extrapolates n H, which is nearer to a polynomial in n than the falling H is.
    """
    values, effort = equations.start, 1
    past_tau, (past, past_h) = np.zeros(DEPTH), np.zeros((2, DEPTH, len(values) - 2))
    past[0], past_h[0] = values[1:-1], equations.start_h
    h, point = equations.start_h, np.zeros_like(equations.start_h)
    # A pay-off can change at once, and a multistep formula would extrapolate that leap. So level 0
    # serves only the first step, unless it is a face-lift, which has made the leap already.
    lag = 0 if order > 2 and values.any() else 1
    for n in range(1, steps + 1):
        row, tau = n % DEPTH, horizon * (n / steps) ** grading
        a, b = BDF[min(max(n - lag, 1), order)][row], PREDICTOR[min(n // 3 + 1, order)][row]
        level = equations.level(n, tau, tau - float(a.dot(past_tau)), a.dot(past), values)
        h = h if equations.keeps_h else level.operator.h(values)
        iterate = Iterate(values, h, limit(b.dot(past_h) / n, point, level.low, level.high))
        # Levels get easier as the steps even out. So between tests, a smooth problem repeats the
        # number of Newton steps that last proved enough.
        trusted = order > 2 and effort <= 3 and n > 3 and n % 3 > 0
        fewest = effort if trusted else min(effort - 1, 3)
        effort = settle(equations, level, iterate, math.inf if trusted else tol / steps, fewest)
        yield level, iterate
        h, point = iterate.h, iterate.point
        past_tau[row], past[row], past_h[row] = tau, values[1:-1], n * h


def settle(equations: Equations, level: Level, iterate: Iterate, tol: float, fewest: int) -> int:
    """Take ``fewest`` Newton steps or more, until the correction or the residual is within tol."""
    for count in range(1, NEWTON.max_iterations + 1):
        change = NEWTON.improve(level, iterate)
        if not math.isfinite(change):
            break
        if count < fewest or held_back(iterate):
            continue
        if change <= tol or dasum(equations.weights * equations.remainder(level, iterate)) <= tol:
            return count
        if count > 8 and change <= 1e-11 * largest(iterate.values):  # only rounding error is left
            return count
    raise ConvergenceError(
        f"Newton's method did not converge at tau = {level.tau:.3g}. Check the model's variance "
        "and the units of its parameters, or ask for a larger tol."
    )
