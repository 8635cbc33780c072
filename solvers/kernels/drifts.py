"""How far an item moves some sums past their nearest fellows."""

import numpy as np

from solvers.kernels.compiled import kernel
from solvers.kernels.sumsets.runs import INTS, FloatArray
from solvers.problem import Int64Array


@kernel(f"float64[::1]({INTS}, {INTS}, int64, int64)")
def mean_drifts(sums: Int64Array, items: Int64Array, goal: int, tries: int) -> FloatArray:
    """Each item is added to so many of the ascending sums, which it brings just under `goal`."""
    drifts = np.zeros(len(items))
    for index, item in enumerate(items):
        last = max(1, np.searchsorted(sums, goal - item))
        first = max(0, last - tries)
        met = max(0, np.searchsorted(sums, sums[first] + item) - 1)
        for moved in sums[first:last] + item:
            while met + 1 < len(sums) and sums[met + 1] - moved < moved - sums[met]:
                met += 1
            drifts[index] += (moved - sums[met]) / (last - first)
    return drifts
