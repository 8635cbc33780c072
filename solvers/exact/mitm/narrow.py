"""The search for targets below 2^62. Its comparisons are coin tosses, so it avoids branches."""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.compiled import kernel, subroutine
from solvers.problem import Int64Array, IntegerArray

_END = 2**63 - 1


def best_pair(first: IntegerArray, second: IntegerArray, target: int) -> tuple[int, int, int]:
    """The subset sums of two halves that come closest below the target, and the sums listed."""
    return _best_pair(first.astype(np.int64), second.astype(np.int64), target)


@subroutine
def _distinct_sums(items: Int64Array, target: int) -> Int64Array:
    sums, count = np.array([0, _END]), 1
    for item in items:
        fitting = np.searchsorted(sums[:count], target - item, side="right")
        merged = pages.empty(min(count + fitting, target + 1) + 1, np.int64)
        i = j = size = 0
        while j < fitting:
            old, new = sums[i], sums[j] + item
            merged[size] = min(old, new)
            i, j, size = i + (old <= new), j + (new <= old), size + 1
        for k in range(count - i + 1):
            merged[size + k] = sums[i + k]
        sums, count = merged, size + count - i
    return sums[:count]


@kernel("UniTuple(int64, 3)(int64[::1], int64[::1], int64)")
def _best_pair(first: Int64Array, second: Int64Array, target: int) -> tuple[int, int, int]:
    left, right = _distinct_sums(first, target), _distinct_sums(second, target)
    best, best_left, i, j = 0, 0, 0, len(right) - 1
    while i < len(left) and j >= 0 and best < target:
        total = left[i] + right[j]
        # Unsigned, a total above the target looks far below it.
        if np.uint64(target - total) < np.uint64(target - best):
            best, best_left = total, left[i]
        i, j = i + (total <= target), j - (total > target)
    return best_left, best - best_left, len(left) + len(right)
