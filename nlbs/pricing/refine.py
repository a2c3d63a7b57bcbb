"""Refining and extrapolating until an estimate of the error meets the tolerance."""

from itertools import chain, pairwise

import numpy as np

from nlbs._checks import Array
from nlbs.errors import AccuracyWarning, ConvergenceError, warn
from nlbs.pricing.problem import Problem
from nlbs.pricing.sample import sample

LADDER = (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
"""The values of the fineness: nodes and time steps are both proportional to it."""

EXTRA_RUNGS = 3  # that the Greeks may take after the price has converged


def richardson(coarse: Array, fine: Array, ratio: float) -> Array:
    """Remove an error of second order, given results whose steps differ by ``ratio``."""
    return fine + (fine - coarse) / (ratio**2 - 1)


def refine(problem: Problem, points: Array, taus: Array, tol: float, greeks: bool) -> Array:
    """Return rows as `sample` does, at points X and rising times, with values within ``tol``."""
    with np.errstate(all="ignore"):  # the iteration tests for values that are not finite
        for reach in (8, 24, 72):
            result = _climb(problem, reach, points, taus, tol, greeks)
            if result is not None:
                return result
    raise ConvergenceError(
        "The time value does not die out far from the strike. Check that the model's variance "
        "stays bounded where H is near 0, or use solve() with boundary data of your own."
    )


def _climb(
    problem: Problem, reach: float, points: Array, taus: Array, tol: float, greeks: bool
) -> Array | None:
    """Go up the ladder on one mesh. Return None if that mesh proves too short."""
    mesh = problem.mesh(reach, earliest=taus[0])
    coarse, x = mesh.nodes(2), np.log(points)
    inside = (x > coarse[0]) & (x < coarse[-1])
    result = np.zeros((4 if greeks else 1, len(x)))
    if not inside.all():
        result[:2, ~inside] = problem.far_field(points[~inside], taus[~inside])[: len(result)]

    # An error can vanish by chance at one point, so it is also estimated at probes all over the
    # mesh, at the first time and the last.
    probes = np.exp((coarse[1:] + coarse[:-1]) / 2)
    early = probes[: len(probes) if taus[0] < problem.horizon else 0]
    asked = slice(len(early), len(early) + np.count_nonzero(inside))
    at = np.concatenate([early, points[inside], probes])
    times = np.concatenate([taus[0] + 0 * early, taus[inside], problem.horizon + 0 * probes])
    importance = problem.importance(at)
    importance[asked] = 1.0

    caution = 1.0 if problem.smooth else 2.0
    # Start where an error of fourth order will probably do. Early times get fewer of the steps.
    need = 4 * (6e-6 * problem.width / tol) ** 0.25 * (problem.horizon / taus[0]) ** 0.07
    rungs = [m for m in LADDER if m >= min(need, 32)]
    first = [rungs[:3]] if problem.bundles and rungs[0] <= 16 else [[m] for m in rungs[:3]]
    batches = first + [[m] for m in rungs[3:]]
    solves = chain.from_iterable(sample(problem, mesh, b, at, times, tol, greeks) for b in batches)
    extrapolations = (
        (fine_rung, richardson(coarse, fine, fine_rung / rung))
        for (rung, coarse), (fine_rung, fine) in pairwise(zip(rungs, solves, strict=True))
    )
    spare, error = EXTRA_RUNGS, np.inf
    for (_, older), (fineness, best) in pairwise(extrapolations):
        errors = caution * np.abs(best - older)
        error = (importance * errors[0]).max()
        if error > tol:
            continue
        edges = [-len(probes), -1]
        far = problem.far_field(at[edges], times[edges])[0] - problem.known_part(at[edges])
        if (importance[edges] * np.abs(best[0, edges] - far)).max() > tol:
            return None
        if greeks and not _greeks_settled(problem, best, errors, asked, tol, spare, fineness):
            spare -= 1
            continue
        best[0] += problem.known_part(at)
        result[:, inside] = best[:, asked]
        return result
    raise ConvergenceError(
        f"The finest grid leaves an estimated error of {error / tol:.2g} times the tolerance. "
        "Ask for a larger tol, or use solve() if the model jumps in time."
    )


def _greeks_settled(
    problem: Problem, best: Array, errors: Array, asked: slice, tol: float, spare: int, rung: int
) -> bool:
    """Test the slope, H and beta against their largest sizes; warn instead of trying for ever."""
    sizes = np.abs(best[1:]).max(axis=1) + 1e-300
    worst = (errors[1:, asked].max(axis=1, initial=0) / sizes).max()
    if worst <= (10 if problem.smooth else 1e4) * tol:
        return True
    if spare > 0 and rung < LADDER[-1]:
        return False
    warn(
        f"At some of these spots the Greeks are known only to about {worst:.0e} of their largest "
        "size. Either tol is very small, or Gamma jumps there, as at an exercise boundary.",
        AccuracyWarning,
    )
    return True
