"""Subset sums by a sweep, which adds one item at a time and fills the short gaps.

The result is *stretches* of integers that lie over `step` apart. They hold every subset sum up to
the cap, and any `step` consecutive integers that meet them hold a subset sum. So they are a table
of width `step` - 1 with at most cap / `step` + 1 runs, and m items cost m times that.
"""

import numpy as np

from solvers.kernels.sumsets import costs, runs
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Runs
from solvers.kernels.sumsets.search import parts_of
from solvers.kernels.sumsets.sweep import sweep
from solvers.kernels.sumsets.sweep_trace import traced_subset
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.memory import out_of_memory, runs_that_fit


def swept_sums(ascending: IntegerArray, cap: int, step: int, adder: Adder) -> Runs:
    """The stretches. Raises `LimitError` if they outgrow the memory."""
    limit = runs_that_fit(min(cap // step + 2, 2 << min(len(ascending), 40)), ascending)
    if (sums := swept_within(ascending, cap, step, limit, adder)) is None:
        raise out_of_memory("a sweep")
    return sums


def swept_within(
    ascending: IntegerArray,
    cap: int,
    step: int,
    limit: int,
    adder: Adder,
    start: Runs | None = None,
) -> Runs | None:
    """None if there are over `limit` stretches. With `start`, every sum has a part from those."""
    start = np.zeros((1, 2), ascending.dtype) if start is None else start
    if ascending.dtype.hasobject:
        sums, merges = _interpreted_sweep(start, ascending, cap, step, limit)
    else:
        firsts, lasts, merges = sweep(
            start, ascending, min(cap, runs.HUGE - 1), step, limit, 0.0, np.inf
        )
        sums = np.stack([firsts, lasts], axis=1)
    adder.work["sweep"] += int(costs.STRETCH * merges) + 1
    return sums if len(sums) else None


def stretches_of(cells: Runs, grid: int, cap: int, step: int) -> Runs:
    """The values `grid` * `cells` up to `cap`, as the `start` of a sweep."""
    points = runs.clipped(cells, 0, cap // grid)
    if grid > step:
        points = np.repeat(runs.to_values(points), 2).reshape(-1, 2)
    return runs.bridged(points * grid, step)


def swept_subset(ascending: IntegerArray, low: int, step: int) -> Int64Array:
    """Indices of items whose sum is from `low` to under `low` + `step`. There must be some."""
    if low <= 0:
        return np.arange(0)
    if not ascending.dtype.hasobject:
        return traced_subset(ascending, low, step)
    if ascending.sum() < low + step:
        return np.arange(len(ascending))
    left, right = np.array_split(ascending, 2)
    a, b = (swept_sums(half, low + step - 1, step, Adder()) for half in (left, right))
    _, set_aside = parts_of(a, b, 0, len(b) - 1, low, step - 1)
    first = swept_subset(left, low - set_aside, step)
    return np.append(first, len(left) + swept_subset(right, low - int(left[first].sum()), step))


def _interpreted_sweep(
    start: Runs, ascending: IntegerArray, cap: int, step: int, limit: int
) -> tuple[Runs, int]:
    """Padding the stretches makes their union close the gaps."""
    padding, merges = np.array([0, step - 1], object), 0
    padded = start + padding
    for item in ascending[ascending <= cap]:
        merges += len(padded)
        padded = runs.union([padded, padded[padded[:, 0] <= cap - item] + item])
        if len(padded) > limit:
            return padded[:0], merges
    return runs.clipped(padded - padding, 0, cap), merges
