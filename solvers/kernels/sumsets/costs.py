"""Predicted work of each kernel. It steers the choice of kernel, and never changes a result.

The unit is one pair of runs in the pairwise kernel, which takes a few nanoseconds.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.sumsets.runs import INTS, RUNS, FloatArray, Runs, Sets
from solvers.problem import Int64Array

PAIRWISE, BITSET, DENSE, SPARSE = range(4)
KERNEL_NAMES = ("pairwise", "bitset", "dense", "sparse")

FFT_ENTRY = 1.3
STRETCH = 0.2
_FFT_CALL = 2e4
# More pairs than this pass through many merges each, unless their sums overlap.
_PAIRS_IN_FEW_MERGES = 2**18
_BITSET_WORD = 0.15
# Each scale of the sparse kernel divides the elements by this.
SCALE_STEP = 4
# Candidates that one run of the inputs becomes at each scale, in a sumset that hardly grows.
_CANDIDATES_PER_RUN = 9
CANDIDATE = 3.5 * FFT_ENTRY
# What a merge may cost for each element that its budget allows.
WORK_PER_ELEMENT = 64


def kernel_costs(sets: Sets, cap: int, allow_sparse: bool) -> FloatArray:
    """A row per pair of sets (2i, 2i + 1), with a column per kernel."""
    (a_runs, a_size, a_top), (b_runs, b_size, b_top) = sets.shapes[0::2].T, sets.shapes[1::2].T
    costs = np.full((len(a_runs), len(KERNEL_NAMES)), np.inf)
    costs[:, PAIRWISE] = _pairs_within(sets.runs, sets.offsets, cap)
    if sets.runs.dtype.hasobject:
        return costs
    span, size, runs = a_top + b_top, a_size + b_size, a_runs + b_runs
    words = np.minimum(a_size * (b_top / 64 + 16), b_size * (a_top / 64 + 16))
    costs[:, BITSET] = _BITSET_WORD * (words + span) + size
    costs[:, DENSE] = FFT_ENTRY * span * np.log2(span + 2**16) / 20 + _FFT_CALL
    if allow_sparse:
        # Scales follow one another until the range is short enough for a dense FFT.
        per_scale = CANDIDATE * _CANDIDATES_PER_RUN * runs + 3 * _FFT_CALL
        scales = np.maximum(1, np.log(FFT_ENTRY * span / per_scale + 1) / np.log(SCALE_STEP))
        coarsest = FFT_ENTRY * span / SCALE_STEP**scales
        costs[:, SPARSE] = 1.5 * CANDIDATE * (size - runs) + scales * per_scale + coarsest
        # It also finds the sums past the cap. Where most pairs lie there, those far outnumber the
        # inputs' elements, and take more rounds to tell apart.
        costs[:, SPARSE] *= np.clip(a_runs * b_runs / costs[:, PAIRWISE] - 1, 1, 4)
    costs[:, PAIRWISE] *= np.where(costs[:, PAIRWISE] > _PAIRS_IN_FEW_MERGES, 2, 1)
    return costs


def spans(sets: Sets) -> FloatArray:
    """For each pair of sets, the length of the range of its sums."""
    tops = sets.shapes[:, 2]
    return tops[0::2] + tops[1::2] + 1


def surely_over(sets: Sets, cost: FloatArray | float, limit: int) -> NDArray[np.bool_]:
    """The pairs that cost too much for `limit`, and whose sumset is larger as |A| + |B| - 1 is.

    A sumset of many elements in few runs may be cheap, and is then worth having whole.
    """
    sizes = sets.shapes[:, 1]
    return (sizes[0::2] + sizes[1::2] - 1 > limit) & (cost > float(WORK_PER_ELEMENT * limit))


@any_size_kernel(f"{INTS}({RUNS}, {INTS}, int64)")
def _pairs_within(runs: Runs, offsets: Int64Array, cap: int) -> Int64Array:
    pairs = np.zeros(len(offsets) // 2, np.int64)
    for node in range(len(pairs)):
        start, middle, stop = offsets[2 * node], offsets[2 * node + 1], offsets[2 * node + 2]
        if runs[middle - 1, 0] + runs[stop - 1, 0] <= cap:
            pairs[node] = (middle - start) * (stop - middle)
            continue
        for row in range(start, middle):
            while stop > middle and runs[row, 0] + runs[stop - 1, 0] > cap:
                stop -= 1
            pairs[node] += stop - middle
    return pairs
