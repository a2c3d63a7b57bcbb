"""Prices that need no grid: closed forms, the perturbation formula and exact solutions."""
