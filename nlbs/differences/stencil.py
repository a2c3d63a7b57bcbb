"""Three-point differences, and the tridiagonal matrices that they make.

A tridiagonal matrix is kept as an array of three rows. Column i holds the weights that
interior node i gives to its left neighbour, to itself and to its right neighbour.
"""

from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgtsv

from nlbs._checks import Array, Index


class Stencil:
    """Central differences at the interior nodes of a grid, evenly spaced or not.

    Attributes
    ----------
    spots : array
        The interior nodes.
    first, second : array of three rows
        The weights of S V_S and of H = S V_SS.
    """

    def __init__(self, nodes: Array) -> None:
        widths = nodes[1:] - nodes[:-1]
        self.spots, self._left, self._right = nodes[1:-1], widths[:-1], widths[1:]
        scale = 2 * self.spots / (self._left + self._right)
        self._down, self._up = scale / self._left, scale / self._right
        self.second = np.array([self._down, -self._down - self._up, self._up])

    @cached_property
    def first(self) -> Array:
        down, up = self._down * self._right / 2, self._up * self._left / 2
        return np.array([-down, down - up, up])

    def silence(self, rows: slice | Index) -> None:
        """Set H to 0 at these interior nodes from now on."""
        self._down[rows] = self._up[rows] = self.second[:, rows] = 0.0

    def h(self, values: Array) -> Array:
        """Return H = S V_SS. Subtracting neighbours first keeps the rounding error small."""
        rises = values[1:] - values[:-1]
        return self._up * rises[1:] - self._down * rises[:-1]


def multiply(matrix: Array, values: Array) -> Array:
    """Apply a three-row matrix to the values at all nodes, the two ends included."""
    return matrix[0] * values[:-2] + matrix[1] * values[1:-1] + matrix[2] * values[2:]


def solve_tridiagonal(matrix: Array, rhs: Array) -> Array:
    """Solve with LAPACK in O(M) operations, overwriting both arguments. Singular gives NaN."""
    *_, solution, info = dgtsv(matrix[0, 1:], matrix[1], matrix[2, :-1], rhs, 1, 1, 1, 1)
    return solution if info == 0 else np.full_like(rhs, np.nan)
