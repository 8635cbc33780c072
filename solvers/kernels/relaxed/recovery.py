"""Find a subset by divide and conquer over relaxed tables, keeping two tables at a time."""

from collections import Counter
from itertools import accumulate

import numpy as np

from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.relaxed.table import relaxed_sums, table_bytes
from solvers.problem import IntegerArray


def best_subset(items: IntegerArray, target: int, gap: int, work: Counter[str]) -> IntegerArray:
    """Return some of the items, in their order, with a sum in [min(OPT, target - gap), target].

    A subset sum s = s1 + s2 of the two halves is enclosed by a chain of three sums of stored
    values, with steps of at most `gap`. So any window of gap + 1 integers that holds s holds a sum
    of two stored values too. The best such sum up to the target is therefore OPT or within `gap` of
    the target, and each half inherits a window that is known to hold a sum. The targets on one
    level add up to about one target while the items halve, so all levels cost two top levels.
    """
    prefix: list[int] = list(accumulate(items.tolist(), initial=0))
    taken = np.zeros(len(items), dtype=bool)

    def fill(start: int, stop: int, least: int, most: int) -> int:
        """Take the best of these items up to `most`, given that some sum is in [least, most]."""
        total = prefix[stop] - prefix[start]
        if total <= most:
            taken[start:stop] = True
            return total
        if most <= gap or stop - start == 1:
            return 0
        middle = (start + stop) // 2
        halves = []
        for first, last in ((start, middle), (middle, stop)):
            own = prefix[last] - prefix[first]
            floor = max(0, least - (total - own) - gap)
            sums, updates = relaxed_sums(items[first:last], floor, min(own, most) + gap, gap)
            work["tables"] += 1
            work["bucket_updates"] += updates
            halves.append(sums)
        left, right = _best_pair(halves[0], halves[1], most, gap)
        del halves, sums
        low = min(int(left + right), most - gap)
        high = low + gap
        found = fill(start, middle, low - int(right), high - int(right))
        return found + fill(middle, stop, low - found, high - found)

    if len(items):
        fill(0, len(items), target - int(items.max()), target)
    return items[taken]


def recovery_bytes(items: IntegerArray, target: int, gap: int) -> int:
    """One table is built while the sums of another, a third of its size, are held."""
    halves = items[: len(items) // 2], items[len(items) // 2 :]
    ceilings = [min(sum(half.tolist()), target) + gap for half in halves]
    return max(map(table_bytes, halves, ceilings, [gap, gap])) * 4 // 3


@any_size_kernel("UniTuple(int64, 2)(int64[::1], int64[::1], int64, int64)")
def _best_pair(left: IntegerArray, right: IntegerArray, most: int, gap: int) -> tuple[int, int]:
    """A pair within `gap` below `most`, or else the greatest pair below it.

    The first such pair is lopsided, and a target near 0 or near the total is cheap to solve for.
    """
    best_left, best_right, j = 0, 0, 0
    for i in range(len(left) - 1, -1, -1):
        room = most - left[i]
        while j < len(right) and right[j] <= room:
            j += 1
        if j and left[i] + right[j - 1] > best_left + best_right:
            best_left, best_right = left[i], right[j - 1]
            if room - best_right <= gap:
                break
    return best_left, best_right
