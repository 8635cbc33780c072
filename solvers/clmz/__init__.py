"""The near-linear scheme of Chen, Lian, Mao and Zhang. docs/clmz.md maps the paper to it."""

from solvers.clmz.record import LevelRecord
from solvers.clmz.scheme import approximate_subset_sums, solve, trace_levels
from solvers.clmz.sums import ApproximateSums

__all__ = ["ApproximateSums", "LevelRecord", "approximate_subset_sums", "solve", "trace_levels"]
