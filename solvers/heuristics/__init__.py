"""Solvers that promise only a subset within the target."""
