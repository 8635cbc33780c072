"""The sumset by one FFT over the whole range (Lemma 4). O(u log u) for sets within [0, u]."""

import numpy as np

from solvers.kernels.compiled import kernel
from solvers.kernels.sumsets.convolution import Counts, fast_lengths, folded_sum_counts
from solvers.kernels.sumsets.runs import RUNS, Runs


def dense_sumset(a: Runs, b: Runs, threads: int = 1) -> Runs:
    span = int(a[-1, 1] + b[-1, 1]) + 1
    return _support(folded_sum_counts(a, b, fast_lengths(span, span)[0], threads))


@kernel(f"{RUNS}(int32[::1])")
def _support(counts: Counts) -> Runs:
    edge_count = int(counts[0] > 0)
    for place in range(1, len(counts)):
        edge_count += (counts[place] > 0) != (counts[place - 1] > 0)
    edges = np.empty(edge_count + 2, np.int64)
    found, inside = 0, False
    for place in range(len(counts)):
        edges[found] = place - inside
        found += (counts[place] > 0) != inside
        inside = counts[place] > 0
    edges[found] = len(counts) - 1
    return edges[: found + inside].reshape(-1, 2)
