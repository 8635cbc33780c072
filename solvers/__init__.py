"""Subset Sum and Partition solvers. `solve` and `approximate_subset_sums` are the ways in."""

from typing import TYPE_CHECKING, Any

from _sumbench_imports import keep_old_paths
from solvers.api import Solution, solve
from solvers.errors import InputError, InvalidAnswerError, LimitError, UnsupportedError

if TYPE_CHECKING:
    from solvers.clmz import ApproximateSums

__all__ = [
    "InputError",
    "InvalidAnswerError",
    "LimitError",
    "Solution",
    "UnsupportedError",
    "approximate_subset_sums",
    "solve",
]

keep_old_paths()


def approximate_subset_sums(
    items: Any, target: Any, *, eps: Any = 1e-3, seed: int = 0, **options: Any
) -> "ApproximateSums":
    """Approximate all subset sums up to `target` within eps * target (the paper's Definition 3).

    The result has `values` and `recover(value)`. Further keywords are the options of `clmz`.
    """
    # Numba is slow to start, so `import solvers` leaves it until a solver needs it.
    from solvers import clmz

    return clmz.approximate_subset_sums(items, target, eps=eps, seed=seed, **options)
