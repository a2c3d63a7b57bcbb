"""Finite differences: the grid, the discrete equations, and methods that solve them."""
