"""The sumset by adding every run of one set to every run of the other.

Shifted copies of A are merged in a balanced tree, so p pairs of runs cost O(p log p) at worst and
O(p) when the copies overlap. Exact on integers of any size.

The kernel sees runs as flat arrays of edges (first, last, first, ...) and indexes them with
unsigned integers, which spares Numba's test for negative ones. Together that triples its speed.
"""

import numpy as np

from solvers.kernels.any_size import any_size_kernel, any_size_subroutine
from solvers.kernels.sumsets.edges import with_room
from solvers.kernels.sumsets.runs import GOLDEN, HUGE, INTS, Sets
from solvers.problem import Int64Array, IntegerArray

# Where a set's edges start and stop in their array, and the run to add to each of its runs.
Shifted = tuple[int, int, int, int]


def pairwise_sumsets(
    sets: Sets, nodes: Int64Array, cap: int, limit: int, sample_steps: int = HUGE
) -> Sets:
    """For each node i, the sums up to `cap` of sets 2i and 2i + 1, which both contain 0.

    A node stops as soon as it has seen over `limit` runs, and comes back empty.

    With `sample_steps`, a large node gets only a part of its sumset: each set plus that many runs
    of the other, among them its first and its last.
    """
    edges = sets.runs.reshape(-1)
    edges, offsets = _pairwise(edges, 2 * sets.offsets, nodes, cap, limit, sample_steps)
    return Sets(edges.reshape(-1, 2), offsets // 2)


@any_size_subroutine
def _shifted(edges: IntegerArray, start: int, stop: int, run: int, cap: int) -> Shifted:
    """A set plus the run at `run`, without the runs that would begin above `cap`."""
    low, high = start // 2, stop // 2
    if edges[stop - 2] + edges[run] > cap:
        while low < high:
            middle = (low + high) // 2
            if edges[2 * middle] + edges[run] > cap:
                high = middle
            else:
                low = middle + 1
    return start, 2 * high, edges[run], edges[run + 1]


@any_size_subroutine
def _merge(out: IntegerArray, top: int, edges: IntegerArray, x: Shifted, y: Shifted) -> int:
    """Write the union of two shifted sets into `out` from `top` on, and return where it ends."""
    (i, x_stop, x_low, x_high), (j, y_stop, y_low, y_high) = x, y
    end = -2
    while i < x_stop and j < y_stop:
        x_first, x_last = edges[np.uint64(i)] + x_low, edges[np.uint64(i + 1)] + x_high
        y_first, y_last = edges[np.uint64(j)] + y_low, edges[np.uint64(j + 1)] + y_high
        if x_last + 1 < y_first:
            first, last, i = x_first, x_last, i + 2
        elif y_last + 1 < x_first:
            first, last, j = y_first, y_last, j + 2
        else:
            first, last, i, j = min(x_first, y_first), max(x_last, y_last), i + 2, j + 2
        if first > end + 1:
            out[np.uint64(top)] = first
            top += 2
        end = max(end, last)
        out[np.uint64(top - 1)] = end
    if j < y_stop:
        i, x_stop, x_low, x_high = j, y_stop, y_low, y_high
    for rest in range(i, x_stop, 2):
        first = edges[np.uint64(rest)] + x_low
        if first > end + 1:
            out[np.uint64(top)] = first
            top += 2
        end = max(end, edges[np.uint64(rest + 1)] + x_high)
        out[np.uint64(top - 1)] = end
    return top


@any_size_subroutine
def _sampled_run(start: int, stop: int, step: int, salt: int) -> int:
    if step < 2:
        return start if step == 0 else stop - 2
    # Low runs are the more useful, since they push less of the other set over the cap.
    return start + 2 + 2 * int(((step + salt) * GOLDEN % 1) ** 2 * max(0, (stop - start) // 2 - 2))


@any_size_kernel(f"UniTuple({INTS}, 2)({INTS}, {INTS}, {INTS}, int64, int64, int64)")
def _pairwise(
    edges: IntegerArray,
    offsets: Int64Array,
    nodes: Int64Array,
    cap: int,
    limit: int,
    sample_steps: int,
) -> tuple[IntegerArray, Int64Array]:
    # The finished nodes come first in `out`, and above them a stack of unions still to merge.
    out = np.empty(8 * len(nodes) + 512, edges.dtype)
    out_offsets = np.zeros(len(nodes) + 1, np.int64)
    bases = np.empty(64, np.int64)
    top = 0
    for place, node in enumerate(nodes):
        a, a_stop = offsets[2 * node], offsets[2 * node + 1]
        b, b_stop = a_stop, offsets[2 * node + 2]
        if a_stop - a < b_stop - b:
            a, a_stop, b, b_stop = b, b_stop, a, a_stop
        whole_steps = (b_stop - b + 2) // 4
        steps = min(whole_steps, sample_steps)
        depth = 0
        for step in range(steps):
            if steps == whole_steps:
                x = _shifted(edges, a, a_stop, b + 4 * step, cap)
                y = _shifted(edges, a, a_stop, min(b + 4 * step + 2, b_stop - 2), cap)
            else:
                x = _shifted(edges, a, a_stop, _sampled_run(b, b_stop, step, a), cap)
                y = _shifted(edges, b, b_stop, _sampled_run(a, a_stop, step, b), cap)
            if top + 2 * (a_stop - a) > len(out):
                out = with_room(out, top, top + 2 * (a_stop - a))
            low = bases[depth] = top
            top = _merge(out, top, edges, x, y)
            depth += 1
            # Merge as a binary counter carries, and all that is left after the last step.
            carries = step if step + 1 < steps else -1
            while carries & 1 and depth > 1 and (top - low) // 2 <= limit:
                low, middle = bases[depth - 2], low
                if 2 * top - low > len(out):
                    out = with_room(out, top, 2 * top - low)
                zero = edges[a]
                stop = _merge(out, top, out, (low, middle, zero, zero), (middle, top, zero, zero))
                for edge in range(stop - top):
                    out[np.uint64(low + edge)] = out[np.uint64(top + edge)]
                top = low + stop - top
                depth -= 1
                carries >>= 1
            if (top - low) // 2 > limit:
                top = out_offsets[place]
                break
        if top > out_offsets[place]:
            out[top - 1] = min(out[top - 1], cap)
        out_offsets[place + 1] = top
    return out[:top], out_offsets
