"""The sumset by one FFT over the whole range (Lemma 4). O(u log u) for sets within [0, u]."""

import numpy as np

from solvers.kernels.sumsets.convolution import Scratch, cheapest_length
from solvers.kernels.sumsets.residues import sums_among
from solvers.kernels.sumsets.runs import Runs


def dense_sumset(
    a: Runs, b: Runs, threads: int = 1, scratch: Scratch | None = None, cap: int | None = None
) -> Runs:
    """All the sums, or those up to `cap`."""
    top = int(a[-1, 1] + b[-1, 1])
    wanted = np.array([[0, top if cap is None else min(top, cap)]])
    return sums_among(a, b, wanted, cheapest_length(top + 1), threads, scratch or Scratch())
