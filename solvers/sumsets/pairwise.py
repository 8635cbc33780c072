"""The sumset by adding every run of one set to every run of the other.

Shifted copies of A are merged in a balanced tree, so p pairs of runs cost O(p log p) at worst and
O(p) when the copies overlap. Exact on integers of any size.
"""

import numpy as np

from solvers.problem import Int64Array
from solvers.sumsets.any_size import any_size_kernel, any_size_subroutine
from solvers.sumsets.runs import INTS, RUNS, SETS, Runs, Sets


def pairwise_sumsets(
    sets: Sets, nodes: Int64Array, cap: int, limit: int, shift_count: int = 2**62
) -> Sets:
    """For each node i, the sums up to `cap` of sets 2i and 2i + 1, which both contain 0.

    A node stops as soon as it has seen over `limit` runs, and comes back empty. With
    `shift_count`, only that many runs of the shorter set are used, evenly spread, with its first
    and last. That gives a part of the sumset with the same two ends.
    """
    return Sets(*_pairwise(sets.runs, sets.offsets, nodes, cap, limit, shift_count))


@any_size_subroutine
def with_room(rows: Runs, used: int, needed: int) -> Runs:
    """`rows`, or a longer copy of its first `used` rows if it is shorter than `needed`."""
    if needed <= len(rows):
        return rows
    longer = np.empty((2 * needed, 2), rows.dtype)
    copy_rows(longer, 0, rows, 0, used)
    return longer


@any_size_subroutine
def copy_rows(to: Runs, to_row: int, source: Runs, row: int, count: int) -> None:
    # Much faster than Numba's slice assignment.
    flat_to, flat_source = to[to_row:].reshape(-1), source[row:].reshape(-1)
    for place in range(2 * count):
        flat_to[place] = flat_source[place]


@any_size_subroutine
def _merge(
    out: Runs, x: Runs, x_shift: tuple[int, int], y: Runs, y_shift: tuple[int, int], cap: int
) -> int:
    """Write the union of x and y, each plus a run, up to `cap`. Return its number of runs."""
    i = j = count = 0
    start = end = -2
    while i < len(x) or j < len(y):
        x_first = x[i, 0] + x_shift[0] if i < len(x) else cap + 2
        y_first = y[j, 0] + y_shift[0] if j < len(y) else cap + 2
        first = min(x_first, y_first)
        if first > cap:
            break
        if first > end + 1:
            count += 1
            start, end = first, first
        if x_first <= end + 1 and x_first <= cap:
            end = max(end, x[i, 1] + x_shift[1])
            i += 1
        if y_first <= end + 1 and y_first <= cap:
            end = max(end, y[j, 1] + y_shift[1])
            j += 1
        out[count - 1, 0], out[count - 1, 1] = start, min(end, cap)
    return count


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, {INTS}, int64, int64, int64)")
def _pairwise(
    runs: Runs, offsets: Int64Array, nodes: Int64Array, cap: int, limit: int, shift_count: int
) -> tuple[Runs, Int64Array]:
    # The finished nodes come first in `out`, and above them a stack of unions still to merge.
    out = np.empty((4 * len(nodes) + 256, 2), runs.dtype)
    out_offsets = np.zeros(len(nodes) + 1, np.int64)
    bases = np.empty(64, np.int64)
    top = 0
    for place, node in enumerate(nodes):
        a = runs[offsets[2 * node] : offsets[2 * node + 1]]
        b = runs[offsets[2 * node + 1] : offsets[2 * node + 2]]
        if len(a) < len(b):
            a, b = b, a
        shifts = min(len(b), shift_count)
        steps = (shifts + 1) // 2
        depth = 0
        for step in range(steps):
            u, v = 2 * step, min(2 * step + 1, shifts - 1)
            if shifts < len(b):
                u, v = u * (len(b) - 1) // (shifts - 1), v * (len(b) - 1) // (shifts - 1)
            out = with_room(out, top, top + 2 * len(a))
            bases[depth] = top
            size = _merge(out[top:], a, (b[u, 0], b[u, 1]), a, (b[v, 0], b[v, 1]), cap)
            top += size
            depth += 1
            # Merge as a binary counter carries, and all that is left after the last step.
            carries = step if step + 1 < steps else -1
            while carries & 1 and depth > 1 and size <= limit:
                low, middle = bases[depth - 2], bases[depth - 1]
                out = with_room(out, top, 2 * top - low)
                size = _merge(out[top:], out[low:middle], (0, 0), out[middle:top], (0, 0), cap)
                copy_rows(out, low, out, top, size)
                top = low + size
                depth -= 1
                carries >>= 1
            if size > limit:
                top = out_offsets[place]
                break
        out_offsets[place + 1] = top
    return out[:top], out_offsets
