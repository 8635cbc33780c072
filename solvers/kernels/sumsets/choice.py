"""One sumset by the cheapest kernel, with the size test of Lemma 20."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.kernels.sumsets import costs, runs
from solvers.kernels.sumsets.bitset import bitset_sumsets
from solvers.kernels.sumsets.convolution import Scratch
from solvers.kernels.sumsets.dense import dense_sumset
from solvers.kernels.sumsets.pairwise import pairwise_sumsets
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.kernels.sumsets.sparse import confirmed_sums
from solvers.kernels.tally import new_tally

_ONLY_NODE = np.zeros(1, np.int64)
# A forced kernel may cost this much more than the cheapest. Past it, a range may not fit in memory.
_FORCED_EXCESS = 1e7


@dataclass(frozen=True)
class Adder:
    """Adds sets that contain 0, and tallies each kernel's work in the unit of `costs`.

    `lengths` has, for each kernel, its part of `fft_length`.
    """

    allow_sparse: bool = True
    threads: int = 1
    work: Counter[str] = field(default_factory=new_tally)
    scratch: Scratch = field(default_factory=Scratch)
    forced: int | None = None
    lengths: Counter[str] = field(default_factory=Counter)

    @property
    def fft_length(self) -> int:
        """The total length of the FFTs, whether they ran or a cheaper kernel stood in for them."""
        return self.lengths.total()

    def counters(self) -> dict[str, int]:
        """The work of each kernel, their total, and `fft_length`."""
        each = {f"{name}_work": work for name, work in self.work.items()}
        return each | {"sumset_work": self.work.total(), "fft_length": self.fft_length}

    def count(self, kernel: int, work: runs.FloatArray, spans: runs.FloatArray) -> None:
        """Tally sumsets by a kernel other than the sparse one, from the work and range of each.

        An FFT is as long as the range. Where an output-sensitive one is allowed, a direct kernel
        stands for one that is no longer than its own work.
        """
        name, stands_for_sparse = (
            costs.KERNEL_NAMES[kernel],
            self.allow_sparse and kernel != costs.DENSE,
        )
        self.lengths[name] += int((np.minimum(spans, work) if stands_for_sparse else spans).sum())
        self.work[name] += int(work.sum())

    def predict(self, sets: Sets, cap: int) -> runs.FloatArray:
        """The kernels' costs for each pair of sets. A forced kernel rules the others out."""
        predicted = costs.kernel_costs(sets, cap, self.allow_sparse)
        if self.forced is not None:
            bearable = predicted[:, self.forced] < predicted.min(axis=1) + _FORCED_EXCESS
            predicted[np.outer(bearable, np.arange(predicted.shape[1]) != self.forced)] = np.inf
        return predicted

    def sumset(self, a: Runs, b: Runs, cap: int, limit: int) -> Runs | None:
        """The sums up to `cap`, in at most `limit` runs.

        None is the size test's answer: it proves that A + B has over `limit` elements, and comes
        after O(limit polylog) work, however large A + B is.
        """
        return self.sum_of_pair(Sets.of(a, b), cap, limit)

    def sum_of_pair(self, pair: Sets, cap: int, limit: int) -> Runs | None:
        """The same, for two sets that are laid end to end already."""
        a, b = pair[0], pair[1]
        cap, limit = min(cap, int(a[-1, 1] + b[-1, 1])), min(limit, runs.NO_LIMIT)
        a_least, b_least = runs.least_from(a, 1) or 0, runs.least_from(b, 1) or 0
        offset = a_least + b_least
        if not (a_least and b_least and 16 * offset > cap):
            # Scaled down by any factor, the sumset has at most twice as many elements.
            sums = self._attempt(pair, cap, limit, 2 * limit)
        elif offset > cap:
            sums = runs.clipped(runs.union([a, b]), 0, cap)
        else:
            # Only a few items fit under the cap. Without 0, the sets have far less range to add.
            inner_a = runs.clipped(a, a_least, cap - b_least) - a_least
            inner_b = runs.clipped(b, b_least, cap - a_least) - b_least
            sums = self._attempt(Sets.of(inner_a, inner_b), cap - offset, limit, 2 * limit)
            if sums is not None:
                sums = runs.clipped(runs.union([a, b, sums + offset]), 0, cap)
        return sums if sums is not None and len(sums) <= limit else None

    def _attempt(self, pair: Sets, cap: int, limit: int, coarse_limit: int) -> Runs | None:
        predicted = self.predict(pair, cap)[0]
        kernel = int(np.argmin(predicted))
        if costs.surely_over(pair, predicted[kernel], limit)[0]:
            return None
        if kernel == costs.SPARSE:
            return self._coarse_to_fine(pair, predicted, cap, limit, coarse_limit)
        return self._direct(pair, kernel, predicted[kernel], cap, limit)

    def _direct(self, pair: Sets, kernel: int, cost: float, cap: int, limit: int) -> Runs | None:
        if kernel == costs.PAIRWISE:
            sums = pairwise_sumsets(pair, _ONLY_NODE, cap, limit)[0]
            cost = cost if len(sums) else min(cost, limit)
        elif kernel == costs.BITSET:
            sums = bitset_sumsets(pair, _ONLY_NODE, cap)[0]
        else:
            sums = dense_sumset(pair[0], pair[1], self.threads, self.scratch, cap)
        self.count(kernel, np.array([cost]), costs.spans(pair))
        return sums if len(sums) else None

    def _coarse_to_fine(
        self, pair: Sets, predicted: runs.FloatArray, cap: int, limit: int, coarse_limit: int
    ) -> Runs | None:
        """Lemma 5. With a and b divided by f, a + b lies in [f c, f c + 2f - 2] for their sum c."""
        step = costs.SCALE_STEP
        span = int(pair[0][-1, 1] + pair[1][-1, 1])
        free = replace(self, forced=None)
        rough_sums = free._attempt(pair.coarsened(step), span // step, coarse_limit, coarse_limit)
        if rough_sums is None or runs.element_count(rough_sums) > coarse_limit:
            return None
        candidates = runs.widened(rough_sums, step, 2 * step - 2)
        candidates[-1, 1] = min(candidates[-1, 1], span)
        count = runs.element_count(candidates)

        # Now that the size is known, another kernel may turn out cheaper.
        predicted[costs.SPARSE] = costs.CANDIDATE * count
        kernel = int(np.argmin(predicted))
        if kernel != costs.SPARSE:
            return self._direct(pair, kernel, predicted[kernel], cap, limit)
        sums, length = confirmed_sums(pair[0], pair[1], candidates, self.threads, self.scratch)
        self.lengths["sparse"] += length
        self.work["sparse"] += int(costs.FFT_ENTRY * length) + 2 * count
        return runs.clipped(sums, 0, cap)
