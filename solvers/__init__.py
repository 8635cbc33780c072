"""Subset Sum and Partition solvers. `solve` and `approximate_subset_sums` are the ways in."""

import importlib
from typing import TYPE_CHECKING, Any

from _sumbench_imports import keep_old_paths
from solvers.api import Solution, solve
from solvers.errors import InputError, InvalidAnswerError, LimitError, UnsupportedError
from solvers.registry import BUNDLED

if TYPE_CHECKING:
    from solvers.tables.sums import ApproximateSums

__all__ = [
    "InputError",
    "InvalidAnswerError",
    "LimitError",
    "Solution",
    "UnsupportedError",
    "approximate_subset_sums",
    "solve",
]

_WITH_ALL_SUMS = ("clmz", "clmz-plain")

keep_old_paths()


def approximate_subset_sums(
    items: Any, target: Any, *, eps: Any = 1e-3, seed: int = 0, solver: str = "clmz", **options: Any
) -> "ApproximateSums":
    """Approximate all subset sums up to `target` within eps * target (the paper's Definition 3).

    The result has `values` and `recover(value)`. The solver is `clmz` or `clmz-plain`, and further
    keywords are its options.
    """
    if solver not in _WITH_ALL_SUMS:
        known = " and ".join(_WITH_ALL_SUMS)
        raise InputError(f"only {known} approximate all subset sums, not {solver!r}")
    # Numba is slow to start, so `import solvers` leaves it until a solver needs it.
    scheme = importlib.import_module(BUNDLED[solver].module).approximate_subset_sums
    sums: ApproximateSums = scheme(items, target, eps=eps, seed=seed, **options)
    return sums
