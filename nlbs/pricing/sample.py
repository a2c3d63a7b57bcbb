"""Reading values off a march at many points and times, as it passes them."""

from itertools import accumulate

import numpy as np

from nlbs._checks import Array, Index
from nlbs.differences.level import Iterate, Level
from nlbs.pricing.march import march
from nlbs.pricing.mesh import Mesh
from nlbs.pricing.problem import Equations, Problem

POINTS = 6  # of every interpolation, in space and in time


def neighbours(nodes: Array, points: Array) -> Index:
    """Return a row for each point, with the numbers of the nodes around it."""
    first = np.minimum(np.maximum(nodes.searchsorted(points) - POINTS // 2, 0), len(nodes) - POINTS)
    return first[:, None] + np.arange(POINTS)


def lagrange(near: Array, points: Array) -> Array:
    """Return the weights that interpolate from each row of ``near`` to its point."""
    near = near.T.copy()
    distances, weights = points - near, np.ones(near.shape)
    for j in range(POINTS):
        factors = distances[j] / (near - near[j])
        factors[j] = 1.0
        weights *= factors
    return weights.T.copy()


def sample(
    problem: Problem, mesh: Mesh, rungs: list[int], at: Array, taus: Array, tol: float, greeks: bool
) -> Array:
    """Solve at each fineness in ``rungs``, and interpolate to the points ``at`` and ``taus``.

    ``result[k, 0]`` holds the unknown from grid k. With ``greeks``, three more rows follow: the
    slope, H and beta(H).
    """
    # Steeper grading costs accuracy in the last steps and gains it in the first, whose errors
    # fall more slowly. It pays only at tight tolerances.
    order, grading = (5, 4 if tol > 5e-8 else 5) if problem.smooth else (2, 3)
    if problem.payoff.jumps.any():  # the first step misplaces a jump by sqrt(tau), not by tau
        grading = 5
    counts = [fineness * mesh.steps for fineness in rungs]
    logs = [mesh.nodes(fineness) for fineness in rungs]
    paces = [(counts[-1] / steps) ** grading for steps in counts]
    equations = problem.equations([np.exp(nodes) for nodes in logs], paces)

    # Each point is wanted once from every grid. Find the nodes and the levels that it leans on.
    x = np.log(at)
    starts = zip(logs, accumulate(map(len, logs), initial=0), strict=False)
    columns = np.concatenate([start + neighbours(nodes[1:-1], x) for nodes, start in starts])
    x = np.concatenate([x] * len(rungs))
    weights = lagrange(np.concatenate(logs)[1:][columns], x)
    if taus[0] == problem.horizon:
        levels, shares = np.repeat(counts, len(taus))[:, None], np.ones((len(x), 1))
    else:
        clocks = np.outer(counts, (taus / problem.horizon) ** (1 / grading))
        ticks = zip(counts, clocks, strict=True)
        levels = np.concatenate([neighbours(np.arange(n + 1.0), clock) for n, clock in ticks])
        shares = lagrange(levels.astype(float), clocks.ravel())
    queue = levels[:, 0].argsort(kind="stable")
    first = levels[queue, 0]
    begun = first.searchsorted(np.arange(counts[-1] + 1), "right").tolist()
    done = first.searchsorted(np.arange(counts[-1] + 1) - levels.shape[1], "right").tolist()

    result = np.zeros((4 if greeks else 1, len(x)))
    result[0] = equations.offsets(np.concatenate([at] * len(rungs)), columns + 1, weights)
    # Newton's errors must be small beside the tolerance and beside the price itself, also at the
    # earliest time. They must also fall as the grid is refined, or the ladder would not see them.
    early = taus[0] / problem.horizon
    tol = min(tol, 1e-5 * problem.width) * early * min(1.0, 8 / rungs[-1]) ** 3
    for level, iterate in march(equations, problem.horizon, counts[-1], order, grading, tol):
        n = level.step
        if begun[n] > done[n]:  # add this level's share to the points that lean on it
            rows = queue[done[n] : begun[n]]
            share = shares[rows, n - first[done[n] : begun[n]]]
            around, by = columns.take(rows, axis=0), weights.take(rows, axis=0)
            for total, field in zip(
                result, _fields(equations, level, iterate, greeks), strict=True
            ):
                total[rows] += share * np.einsum("ij,ij->i", field.take(around), by)
    return result.reshape(len(result), len(rungs), -1).swapaxes(0, 1)


def _fields(equations: Equations, level: Level, iterate: Iterate, greeks: bool) -> list[Array]:
    values = iterate.values
    if not greeks:
        return [values[1:-1]]
    return [values[1:-1], equations.slopes(values), iterate.h, level.model.beta(iterate.point)]
