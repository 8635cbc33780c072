"""Subset sums with their short gaps filled, by adding one item at a time.

The set holds every true sum up to its cap, and any D + 1 consecutive integers that meet it hold a
true sum. So it has at most cap / (D + 1) + 1 runs, and m items cost m times that.

A run that fills gaps takes its longest as D, and shares its excess (see `gaps`).
"""

from typing import Any

import numpy as np
from numba.extending import overload

from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.class_tables.memory import CrampedError
from solvers.kernels.class_tables.table import Run
from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.runs import INTS, NO_LIMIT, RUNS, Runs, union
from solvers.kernels.sumsets.search import parts_of
from solvers.kernels.sumsets.sweep import sweep
from solvers.kernels.tally import announce
from solvers.problem import Int64Array, IntegerArray

# A sweep's arrays for so many runs take at most the room of this many times as many sums.
_SUMS_PER_RUN = 4
# A sweep and its trace-back merge each run about so many times for each item.
_MERGES_PER_ITEM = 8


def filled_sums(ascending: IntegerArray, cap: int, width: int, run: Run) -> Runs:
    step = (run.gaps.longest or width) + 1
    sums, merges = _bounded_sums(ascending, cap, step, _most_runs(len(ascending), cap, step, run))
    _count(merges, run)
    if not len(sums):
        raise CrampedError
    run.memory.hold(len(sums))
    return sums


def filled_subset(
    items: IntegerArray, starts: Int64Array, points: IntegerArray, width: int, run: Run
) -> Int64Array:
    """Positions of items whose sum is in [P, P + width], where P is the total of the points.

    Point i is in the filled sums of group i, the ascending items[starts[i] : starts[i + 1]]. Each
    group makes up for the excess of those before it, so all of them share one width.
    """
    step = (run.gaps.longest or width) + 1
    most = _most_runs(int(np.diff(starts).max()), int(points.max()) + step, step, run)
    is_taken, excess, merges = _descend(items, starts, points, step, run.gaps.excess, most)
    _count(merges, run)
    if excess < 0:
        raise CrampedError
    run.gaps.excess = min(excess, run.gaps.longest)
    return np.flatnonzero(is_taken)


def _most_runs(count: int, cap: int, step: int, run: Run) -> int:
    """What the memory and a trial allow a sweep of `count` items. A lean run has reserved it."""
    if run.memory.is_lean:
        return NO_LIMIT
    most = min(cap // step + 2, 2 << min(count, 40))
    if not run.memory.has_sums(_SUMS_PER_RUN * most):
        most = run.memory.most_sums // _SUMS_PER_RUN
    a_run = costs.STRETCH * _MERGES_PER_ITEM * max(1, count)
    return max(1, round(run.affordable(most * a_run) / a_run))


def _count(merges: int, run: Run) -> None:
    work = int(costs.STRETCH * merges)
    run.work["sweep_work"] += work
    announce("sweep", work)


def _sweep(ascending: IntegerArray, cap: int, step: int, limit: int) -> tuple[Runs, int]:
    """`sweep` for Python integers. Padding the runs makes their union close gaps."""
    padded, merges = np.array([[0, step - 1]], ascending.dtype), 0
    for item in ascending[ascending <= cap]:
        merges += len(padded)
        padded = union([padded, padded[padded[:, 0] <= cap - item] + item])
        if len(padded) > limit:
            return padded[:0], merges
    padded[:, 1] -= step - 1
    padded[-1, 1] = min(padded[-1, 1], cap)
    return padded, merges


@overload(_sweep)  # type: ignore[untyped-decorator]
def _sweep_compiled(ascending, cap, step, limit) -> Any:  # type: ignore[no-untyped-def]
    def as_runs(ascending, cap, step, limit) -> tuple[Runs, int]:  # type: ignore[no-untyped-def]
        firsts, lasts, merges = sweep(
            np.zeros((1, 2), np.int64), ascending, cap, step, limit, 0.0, np.inf
        )
        sums = np.empty((len(firsts), 2), np.int64)
        for row in range(len(sums)):
            sums[row, 0], sums[row, 1] = firsts[row], lasts[row]
        return sums, merges

    return as_runs


@any_size_kernel(f"Tuple(({RUNS}, int64))({INTS}, int64, int64, int64)")
def _bounded_sums(ascending: IntegerArray, cap: int, step: int, limit: int) -> tuple[Runs, int]:
    """The runs, which are over `step` apart, or none if they pass `limit`; and the runs merged."""
    return _sweep(ascending, cap, step, limit)


@any_size_kernel(
    f"Tuple((boolean[::1], int64, int64))({INTS}, {INTS}, {INTS}, int64, int64, int64)"
)
def _descend(
    items: IntegerArray,
    starts: Int64Array,
    points: IntegerArray,
    step: int,
    excess: int,
    limit: int,
) -> tuple[IntegerArray, int, int]:
    """Keep a stack of adjacent groups, each with a point, and halve the last one again and again.

    The items taken and the points stacked add up to P plus `excess`, which stays below `step`.
    It comes back as -1 if a sweep passes `limit` runs.
    """
    stacked, merges = len(points), 0
    edges, shares = np.zeros(stacked + 65, np.int64), np.zeros(stacked + 64, items.dtype)
    for group in range(stacked):
        edges[group + 1], shares[group] = starts[group + 1], points[group]
    is_taken = np.zeros(len(items), np.bool_)
    while stacked:
        start, stop, low = edges[stacked - 1], edges[stacked], shares[stacked - 1] - excess
        total = items[start:stop].sum()
        if low <= 0:
            stacked, excess = stacked - 1, -low
        elif total < low + step:
            is_taken[start:stop] = True
            stacked, excess = stacked - 1, total - low
        else:
            middle = (start + stop) // 2
            a, a_merges = _sweep(items[start:middle], low + step - 1, step, limit)
            b, b_merges = _sweep(items[middle:stop], low + step - 1, step, limit)
            if len(a) == 0 or len(b) == 0:
                return is_taken, -1, merges
            left, right = parts_of(a, b, 0, len(b) - 1, low, step - 1)
            shares[stacked - 1], shares[stacked] = left, right
            edges[stacked], edges[stacked + 1] = middle, stop
            stacked, excess, merges = stacked + 1, left + right - low, merges + a_merges + b_merges
    return is_taken, excess, merges
