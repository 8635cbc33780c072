"""Predicted work of each kernel. It steers the choice of kernel, and never changes a result.

The unit is one pair of runs in the pairwise kernel, which takes a few nanoseconds.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.sumsets.runs import FloatArray, Sets

PAIRWISE, BITSET, DENSE, SPARSE = range(4)
KERNEL_NAMES = ("pairwise", "bitset", "dense", "sparse")

FFT_ENTRY = 8.0
_FFT_CALL = 2e4
_BITSET_WORD = 0.15
# Each scale of the sparse kernel divides the elements by this.
SCALE_STEP = 4
# Candidates that one run of the inputs becomes at each scale, in a sumset that hardly grows.
_CANDIDATES_PER_RUN = 12
_CANDIDATE = 2 * FFT_ENTRY
# What a merge may cost for each element that its budget allows.
WORK_PER_ELEMENT = 64


def kernel_costs(sets: Sets, allow_sparse: bool = True) -> FloatArray:
    """A row per pair of sets (2i, 2i + 1), with a column per kernel."""
    (a_runs, a_size, a_top), (b_runs, b_size, b_top) = sets.shapes[0::2].T, sets.shapes[1::2].T
    costs = np.full((len(a_runs), len(KERNEL_NAMES)), np.inf)
    costs[:, PAIRWISE] = a_runs * b_runs
    if sets.runs.dtype.hasobject:
        return costs
    span, size, runs = a_top + b_top, a_size + b_size, a_runs + b_runs
    words = np.minimum(a_size * (b_top / 64 + 16), b_size * (a_top / 64 + 16))
    costs[:, BITSET] = _BITSET_WORD * (words + span) + size
    costs[:, DENSE] = FFT_ENTRY * span + _FFT_CALL
    if allow_sparse:
        scales = np.log(np.maximum(span / (_CANDIDATES_PER_RUN * runs), 1)) / np.log(SCALE_STEP)
        per_scale = _CANDIDATE * _CANDIDATES_PER_RUN * runs + 3 * _FFT_CALL
        costs[:, SPARSE] = 2 * _CANDIDATE * size + (scales + 1) * per_scale
    return costs


def surely_over(sets: Sets, cost: FloatArray | float, limit: int) -> NDArray[np.bool_]:
    """The pairs that cost too much for `limit`, and whose sumset is larger as |A| + |B| - 1 is.

    A sumset of many elements in few runs may be cheap, and is then worth having whole.
    """
    sizes = sets.shapes[:, 1]
    return (sizes[0::2] + sizes[1::2] - 1 > limit) & (cost > float(WORK_PER_ELEMENT * limit))
