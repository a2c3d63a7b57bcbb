"""Errors against an exact solution, and the order at which they fall."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nlbs import _checks as check
from nlbs._checks import Array
from nlbs.differences.solution import Solution


def observed_order(sizes: ArrayLike, errors: ArrayLike) -> Array:
    r"""Return :math:`\ln(e_k / e_{k-1}) / \ln(h_k / h_{k-1})` for each step size but the first.

    Parameters
    ----------
    sizes, errors : array
        The step sizes :math:`h_k` and the errors :math:`e_k`, all positive.

    Returns
    -------
    array
        As long as ``sizes``, with NaN first, so that it fits beside them in a table.

    Examples
    --------
    >>> import nlbs
    >>> nlbs.observed_order([0.4, 0.2, 0.1], [16, 4, 1])
    array([nan,  2.,  2.])
    """
    h, e = check.positive("sizes", sizes), check.positive("errors", errors)
    if np.ndim(h) != 1 or np.shape(h) != np.shape(e) or not h.size:
        raise ValueError("sizes and errors must be lists of the same length, and not empty.")
    if np.any(np.diff(h) == 0):
        raise ValueError("sizes must change from each entry to the next. Refine the grid.")
    return np.concatenate([[np.nan], np.diff(np.log(e)) / np.diff(np.log(h))])


def convergence_table(
    solutions: Iterable[Solution],
    exact: Callable[[Array], ArrayLike],
    between: tuple[float, float] = (0, np.inf),
) -> pd.DataFrame:
    r"""Tabulate :math:`\|V - \hat V\| / \|\hat V\|` at the last level of each solution.

    Parameters
    ----------
    solutions : iterable of Solution
        The same problem on finer and finer grids.
    exact : callable
        ``exact(spots)`` is the true value :math:`\hat V` at the last level.
    between : pair of floats, optional
        The range of spots in which nodes are compared. The default is the whole grid.

    Returns
    -------
    DataFrame
        A row for each grid: its largest steps ``dtau`` and ``ds``, the relative errors
        ``error_max`` and ``error_l2``, and their observed orders in ``ds``, ``order_max`` and
        ``order_l2``.

    Examples
    --------
    >>> import nlbs
    >>> wave = nlbs.FreyPatieWave(nlbs.FreyPatie(sigma=0.4, rho=0.01), c=20)
    >>> grids = [nlbs.Grid.uniform(300, 40 * 2**k, 10 * 4**k) for k in range(3)]
    >>> solutions = [nlbs.solve(wave.claim(1 / 12), wave.model, grid=grid) for grid in grids]
    >>> table = nlbs.convergence_table(solutions, lambda s: wave.value(s, 1 / 12), (60, 150))
    >>> table.order_max.round(1).tolist()
    [nan, 2.0, 2.0]
    """
    rows = []
    for solution in solutions:
        check.instance("Each of solutions", solution, Solution, "the result of nlbs.solve")
        inside = (solution.spots >= between[0]) & (solution.spots <= between[1])
        if not inside.any():
            raise ValueError(f"between = {between} holds no node of {solution}. Widen it.")
        truth = check.sampled("exact", exact, solution.spots[inside])
        error = solution.values[-1, inside] - truth
        weights = np.gradient(solution.spots)[inside]
        rows.append(
            {
                "dtau": np.diff(solution.times).max(),
                "ds": np.diff(solution.spots).max(),
                "error_max": np.abs(error).max() / np.abs(truth).max(),
                "error_l2": np.sqrt(weights @ error**2 / (weights @ truth**2)),
            }
        )
    if not rows:
        raise ValueError("solutions is empty. Give at least one result of nlbs.solve.")
    table = pd.DataFrame(rows)
    table.insert(3, "order_max", observed_order(table.ds, table.error_max))
    table.insert(5, "order_l2", observed_order(table.ds, table.error_l2))
    return table
