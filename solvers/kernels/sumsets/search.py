"""Find the two elements behind a sum (Observation 24), without building the sumset."""

import numpy as np

from solvers.kernels.any_size import any_size_kernel, any_size_subroutine
from solvers.kernels.compiled import kernel
from solvers.kernels.sumsets.runs import INTS, RUNS, Runs, Sets
from solvers.problem import Int64Array, IntegerArray


def split_sums(sets: Sets, lows: IntegerArray, spread: int, evenly: bool = False) -> IntegerArray:
    """For each i, elements of sets 2i and 2i + 1 whose sum is in [lows[i], lows[i] + spread].

    Such elements must exist. O(runs) in all. `evenly` tries like parts first. The first uneven ones
    that a search meets are sums of very few subsets, which a sweep is slow to find.
    """
    return _split(sets.runs, sets.offsets, lows.astype(sets.runs.dtype), spread, evenly)


@any_size_subroutine
def walk(a: Runs, b: Runs, i: int, j: int, low: int, high: int) -> tuple[int, int]:
    """Move i up and j down until the sums of runs a[i] and b[j] meet [low, high], or one ends."""
    while i < len(a) and j >= 0:
        too_small, too_large = a[i, 1] + b[j, 1] < low, a[i, 0] + b[j, 0] > high
        if not (too_small | too_large):
            break
        i += too_small
        j -= too_large
    return i, j


@any_size_subroutine
def _halfway(a: Runs, b: Runs, low: int, spread: int) -> tuple[int, int]:
    """Where a walk starts that passes over the smaller halves of the sum in `a`."""
    i = np.searchsorted(a[:, 1], low // 2)
    return int(i), int(np.searchsorted(b[:, 0], (low + spread) // 2, "right")) - 1


@any_size_subroutine
def parts_of(a: Runs, b: Runs, i: int, j: int, low: int, spread: int) -> tuple[int, int]:
    """Elements of `a` from row i up and of `b` from row j down, whose sum is low + [0, spread]."""
    i, j = walk(a, b, i, j, low, low + spread)
    if i == len(a) or j < 0:
        raise AssertionError("a stored sum has no parts")
    first = min(a[i, 1], max(a[i, 0], low - b[j, 0]))
    return first, max(b[j, 0], low - first)


@any_size_kernel(f"{INTS}({RUNS}, {INTS}, {INTS}, int64, bool_)")
def _split(
    runs: Runs, offsets: Int64Array, lows: IntegerArray, spread: int, evenly: bool
) -> IntegerArray:
    parts = np.zeros(2 * len(lows), runs.dtype)
    for node, low in enumerate(lows):
        if low == 0:
            continue
        a = runs[offsets[2 * node] : offsets[2 * node + 1]]
        b = runs[offsets[2 * node + 1] : offsets[2 * node + 2]]
        i, j = len(a), -1
        if evenly:
            i, j = _halfway(a, b, low, spread)
            i, j = walk(a, b, i, j, low, low + spread)
        if i == len(a) or j < 0:
            i, j = 0, len(b) - 1
        parts[2 * node], parts[2 * node + 1] = parts_of(a, b, i, j, low, spread)
    return parts


@kernel(f"{INTS}({RUNS}, {INTS}, int64)")
def split_doubled(runs: Runs, lows: Int64Array, spread: int) -> Int64Array:
    """Like `split_sums`, where every set is the same one."""
    parts = np.zeros(2 * len(lows), np.int64)
    for node, low in enumerate(lows):
        # Starting from two near halves finds a pair soonest where the set is regular.
        i, j = _halfway(runs, runs, low, spread)
        parts[2 * node], parts[2 * node + 1] = parts_of(runs, runs, i, j, low, spread)
    return parts
