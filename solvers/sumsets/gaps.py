"""How far down a sumset has no wide gap, found without building it.

This is the check that stands in for the Szemeredi-Vu theorem (Lemmas 18 and 22). The range is cut
into cells, and taken a block at a time from the top. Shifted copies of A mark most cells of a
block, and each stretch left blank is searched in full. O(cells * log) work where sums are dense.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.compiled import kernel, subroutine
from solvers.sumsets.runs import GOLDEN, HUGE, RUNS, Runs
from solvers.sumsets.search import walk

_LEAST_BLOCK = 2**14


def gapless_from(a: Runs, b: Runs, top: int, slack: int, work_limit: int) -> tuple[int, int]:
    """Return `low` and the work done. Each v in [low, top] has a sum in [v, v + slack].

    That is all it proves: `low` need not be the least such number, and may be top + 1.
    The sets are int64 and contain 0.
    """
    if len(a) < len(b):
        a, b = b, a
    slack = min(slack, top)
    cell_bits = max(0, ((slack + 2) // 3).bit_length() - 1)
    # So many whole cells lie within any [v, v + slack].
    stretch = ((slack + 2) >> cell_bits) - 1
    last_cell = ((top + slack + 1) >> cell_bits) - 1
    blank, work = _highest_blank(a, b, last_cell, cell_bits, stretch, min(work_limit, HUGE))
    return min(top + 1, (blank << cell_bits) + 1 if blank >= 0 else 0), work


@subroutine
def _mark_shifted(
    marks: NDArray[np.uint8], a: Runs, shift: int, low: int, high: int, cell_bits: int
) -> int:
    """Mark the cells of a + shift within [low, high], and return the number of marks made."""
    first = np.searchsorted(a[:, 1], low - shift)
    made = 0
    for row in range(first, len(a)):
        if a[row, 0] + shift > high:
            break
        start = (max(a[row, 0] + shift, low) - low) >> cell_bits
        marks[start] = 1
        made += 1
        if a[row, 1] > a[row, 0]:
            for cell in range(start + 1, ((min(a[row, 1] + shift, high) - low) >> cell_bits) + 1):
                marks[cell] = 1
                made += 1
    return made


@kernel(f"UniTuple(int64, 2)({RUNS}, {RUNS}, int64, int64, int64, int64)")
def _highest_blank(
    a: Runs, b: Runs, last_cell: int, cell_bits: int, stretch: int, work_limit: int
) -> tuple[int, int]:
    """The highest cell that starts `stretch` cells in which no sum was found, or -1."""
    cells_per_run = max(1, (a[-1, 1] >> cell_bits) // len(a))
    block = min(max(_LEAST_BLOCK, 64 * min(cells_per_run, 2**18)), last_cell + 1)
    # A search costs about cells_per_run steps, so mark until blank stretches are as rare as that.
    marks_per_cell = (1 + math.log(4.0 * cells_per_run)) / stretch
    marks = np.zeros(block, np.uint8)
    work = blanks = 0
    place = 0.0
    for end in range(last_cell + 1, 0, -block):
        start = max(0, end - block)
        low, high = start << cell_bits, (end << cell_bits) - 1
        first = np.searchsorted(b[:, 1], low - a[-1, 1])
        choices = np.searchsorted(b[:, 0], high, "right") - first
        marks[:] = 0
        made = 0
        for _ in range(choices):
            if made > marks_per_cell * (end - start):
                break
            place = (place + GOLDEN) % 1
            shift = b[first + int(place * choices), 0]
            made += 8 + _mark_shifted(marks, a, shift, low, high, cell_bits)
        work += made + end - start

        for cell in range(end - 1, start - 1, -1):
            blanks = (blanks + 1) * (1 - marks[cell - start])
            if blanks < stretch:
                continue
            low, high = cell << cell_bits, ((cell + stretch) << cell_bits) - 1
            # Start anywhere: the ends of the sets are often their most regular parts.
            place = (place + GOLDEN) % 1
            j = first + int(place * choices) if choices > 0 else len(b) - 1
            i = np.searchsorted(a[:, 1], low - b[j, 1])
            work += 16 + j - i
            i, j = walk(a, b, i, j, low, high)
            if i == len(a) or j < 0:
                work += i - j + len(b) - 1
                i, j = walk(a, b, 0, len(b) - 1, low, high)
            work += i - j
            if i == len(a) or j < 0 or work > work_limit:
                return cell, work
            blanks = (max(low, a[i, 0] + b[j, 0]) >> cell_bits) - cell
    return -1, work
