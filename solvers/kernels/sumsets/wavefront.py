"""The order in which to add items to a long array, so that it passes through the cache seldom.

An item changes each place by what lies `shift` places under it, from the top down. The next item
can follow as soon as the first is that far ahead, while those places are still in the cache.
"""

import numpy as np

from solvers.kernels.compiled import subroutine
from solvers.problem import Int64Array

# A multiple of any vector's length.
_ALIGNED = 32


@subroutine
def tiles(
    shifts: Int64Array, tops: Int64Array, tile: int = 2**15, cached: int = 2**20
) -> list[tuple[int, int, int]]:
    """Each task is an item's index, its first place, and the place above which it stops.

    Item i covers the places from tops[i] down to shifts[i]. The tops are aligned, and ascend.
    A task has at most `tile` places, and the cache is taken to hold `cached`.
    """
    if tops[-1] <= cached:
        tile, cached = cached + _ALIGNED, 0
    lags = np.cumsum((shifts + 2 * _ALIGNED) & -_ALIGNED)
    tasks, first = [], 0
    while first < len(shifts):
        end = np.searchsorted(lags, lags[first] + cached, "right")
        highest = (tops[end - 1] + _ALIGNED - 1) & -_ALIGNED
        for front in range(highest - lags[first], -lags[end - 1], -tile):
            for index in range(first, end):
                start = front + lags[index]
                tasks.append((index, min(start, tops[index]), max(start - tile, shifts[index])))
        first = end
    return tasks
