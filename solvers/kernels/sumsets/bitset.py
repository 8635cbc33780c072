"""The sumset by shifting one set, as a bitset, once for each element of the other.

O(|B| max(A) / 64) word operations. Exact, for int64 sets.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.compiled import kernel, subroutine
from solvers.kernels.sumsets.edges import with_room
from solvers.kernels.sumsets.runs import INTS, RUNS, SETS, FloatArray, Runs, Sets
from solvers.problem import Int64Array

Words = NDArray[np.uint64]


def bitset_sumsets(sets: Sets, nodes: Int64Array, cap: int) -> Sets:
    """For each node i, the sums up to `cap` of sets 2i and 2i + 1."""
    return Sets(*_bitset(sets.runs, sets.offsets, sets.shapes, nodes, cap))


@subroutine
def _as_words(runs: Runs) -> Words:
    """The set's bits, with an empty word before and after."""
    words = np.zeros((runs[-1, 1] >> 6) + 3, np.uint64)
    for row in range(len(runs)):
        for value in range(runs[row, 0], runs[row, 1] + 1):
            words[1 + (value >> 6)] |= np.uint64(1) << np.uint64(value & 63)
    return words


@subroutine
def _add_shifted(sums: Words, words: Words, shift: int) -> None:
    up, down = np.uint64(shift & 63), np.uint64(63 - (shift & 63))
    into, above = sums[shift >> 6 :], words[1:]
    for place in range(min(len(into), len(above))):
        # Two shifts down, because a shift by 64 is undefined.
        into[place] |= (above[place] << up) | (words[place] >> np.uint64(1) >> down)


@kernel(f"{SETS}({RUNS}, {INTS}, float64[:, ::1], {INTS}, int64)")
def _bitset(
    runs: Runs, offsets: Int64Array, shapes: FloatArray, nodes: Int64Array, cap: int
) -> tuple[Runs, Int64Array]:
    out = np.empty(8 * len(nodes) + 512, np.int64)
    out_offsets = np.zeros(len(nodes) + 1, np.int64)
    count = 0
    for place, node in enumerate(nodes):
        i, j = 2 * node, 2 * node + 1
        if shapes[i, 2] * shapes[j, 1] > shapes[j, 2] * shapes[i, 1]:
            i, j = j, i
        a, b = runs[offsets[i] : offsets[i + 1]], runs[offsets[j] : offsets[j + 1]]
        top = min(cap, a[-1, 1] + b[-1, 1])
        words, sums = _as_words(a), np.zeros((top >> 6) + 1, np.uint64)
        for row in range(len(b)):
            for shift in range(b[row, 0], min(b[row, 1], top) + 1):
                _add_shifted(sums, words, shift)

        end = -2
        for index, word in enumerate(sums):
            if 2 * count + 66 > len(out):
                out = with_room(out, 2 * count, 2 * count + 66)
            value = 64 * index
            if word == ~np.uint64(0) and value == end + 1 and value + 63 <= top:
                out[2 * count - 1] = end = value + 63
                continue
            while word and value <= top:
                if word & np.uint64(1):
                    if value > end + 1:
                        out[2 * count] = value
                        count += 1
                    out[2 * count - 1] = end = value
                word >>= np.uint64(1)
                value += 1
        out_offsets[place + 1] = count
    return out[: 2 * count].reshape(-1, 2), out_offsets
