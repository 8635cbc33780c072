"""Fill the short gaps in a run's sets, and trace a value back through them.

A run fills each gap of up to G integers in every set that it builds, but for the gap after 0.
A set up to x then has about x / G runs at most, whatever the items are. Filling loses no sum, and
all filled sets together cost G in soundness, because each makes up for those traced before it.

To that end the trace-back carries an *excess* from 0 to G: by so much the values chosen so far are
above those asked for. Asked for v, a set looks in [v - excess, v - excess + G]. Those G + 1
integers meet the set, so one of them was in it before the filling, and that gives the new excess.

G is 0 unless a scheme asks for `filling`.
"""

from dataclasses import dataclass

import numpy as np

from solvers.kernels import pages
from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.sumsets.runs import INTS, RUNS, SETS, Runs, Sets
from solvers.kernels.sumsets.search import parts_of
from solvers.problem import Int64Array, IntegerArray


@dataclass
class Gaps:
    longest: int = 0
    excess: int = 0

    def filled(self, sets: Sets) -> Sets:
        """A copy. The rows of a set need only be in order of their first values."""
        return Sets(*_fill(sets.runs, sets.offsets, self.longest))

    def split(self, sets: Sets, values: IntegerArray, spread: int, precision: int) -> IntegerArray:
        """For each value i, elements of sets 2i and 2i + 1 that add up to it, but for the excess.

        Rounding may put their sum higher by `spread`, or by one part in `precision`.
        """
        shares, self.excess = _split(
            sets.runs, sets.offsets, values, self.longest, self.excess, spread, precision
        )
        return shares

    def mirror(self) -> None:
        """Before and after tracing the items that are left out, whose excess is a shortfall."""
        self.excess = self.longest - self.excess


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, int64)")
def _fill(runs: Runs, offsets: Int64Array, gap: int) -> tuple[Runs, Int64Array]:
    out, ends, count = pages.empty(runs.shape, runs.dtype), np.zeros(len(offsets), np.int64), 0
    for index in range(len(offsets) - 1):
        end = -2
        for row in range(offsets[index], offsets[index + 1]):
            if runs[row, 0] > end + 1 + (gap if end > 0 else 0):
                out[count, 0] = runs[row, 0]
                count += 1
            out[count - 1, 1] = end = max(end, runs[row, 1])
        ends[index + 1] = count
    return (out[:count].copy() if 2 * count < len(out) else out[:count]), ends


@any_size_kernel(f"Tuple(({INTS}, int64))({RUNS}, {INTS}, {INTS}, int64, int64, int64, int64)")
def _split(
    runs: Runs,
    offsets: Int64Array,
    values: IntegerArray,
    gap: int,
    excess: int,
    spread: int,
    precision: int,
) -> tuple[IntegerArray, int]:
    shares = np.zeros(2 * len(values), runs.dtype)
    for node, value in enumerate(values):
        low = value - excess
        if low <= 0:
            excess = -low
            continue
        a = runs[offsets[2 * node] : offsets[2 * node + 1]]
        b = runs[offsets[2 * node + 1] : offsets[2 * node + 2]]
        rounding = (low + gap) // precision if precision else spread
        left, right = parts_of(a, b, 0, len(b) - 1, low, gap + rounding)
        shares[2 * node], shares[2 * node + 1] = left, right
        excess = min(gap, left + right - low)
    return shares, excess
