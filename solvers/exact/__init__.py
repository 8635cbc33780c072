"""Solvers that return the optimum."""
