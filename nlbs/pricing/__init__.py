"""Prices to a stated accuracy, on grids that the package chooses."""
