"""How far down a sumset has no wide gap, found without building it.

This is the check that stands in for the Szemeredi-Vu theorem (Lemmas 18 and 22). The range is cut
into cells, and taken a block at a time from the top. Shifted copies of A mark most cells of a
block, and each stretch left blank is searched in full. O(cells * log) work where sums are dense.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.compiled import inlined, kernel, subroutine
from solvers.kernels.sumsets.edges import with_room
from solvers.kernels.sumsets.runs import GOLDEN, HUGE, INTS, RUNS, Runs, clipped
from solvers.kernels.sumsets.search import walk
from solvers.problem import Int64Array

_LEAST_BLOCK = 2**14
_HEAD_START = 1 / 8
_CELLS_PER_SLACK = (3, 12)
_UNLISTED = -1


def gapless_from(a: Runs, b: Runs, top: int, slack: int, work_limit: int) -> tuple[int, int]:
    """Return `low` and the work done. Each v in [low, top] has a sum in [v, v + slack].

    That is all it proves: `low` need not be the least such number, and may be top + 1.
    The sets are int64 and contain 0.
    """
    if len(a) < len(b):
        a, b = b, a
    slack, low, work = min(slack, top), top + 1, 0
    # Coarse cells are quicker. Where they stop, finer ones tell gaps from `slack` more exactly.
    for cell_bits in sorted({_cell_bits(slack, cells) for cells in _CELLS_PER_SLACK}, reverse=True):
        # So many whole cells lie within any [v, v + slack].
        stretch = ((slack + 2) >> cell_bits) - 1
        last_cell = ((low + slack) >> cell_bits) - 1
        allowed = min(work_limit, HUGE) * low // (top + 1)
        blank, spent, _ = _highest_blank(a, b, last_cell, cell_bits, stretch, allowed, _UNLISTED)
        low, work = min(low, (blank << cell_bits) + 1 if blank >= 0 else 0), work + spent
        if low == 0:
            break
    return low, work


def listed_below_sums(
    a: Runs, b: Runs, top: int, slack: int, widest: int, work_limit: int
) -> tuple[Runs, int, int]:
    """Return some cells, their size and the work done. The sums may lie `slack` + `widest` apart.

    The first value v of each cell has a sum in [v, v + slack]. From the least of those values up to
    `top`, any `widest` consecutive values hold one. There may be none.
    """
    if len(a) < len(b):
        a, b = b, a
    slack, widest = min(slack, top), min(widest, top + 1)
    cell_bits = _cell_bits(min(slack, widest - 1), _CELLS_PER_SLACK[-1])
    under, top_cell = ((slack + 1) >> cell_bits) - 1, top >> cell_bits
    stretch, allowed = under + (widest >> cell_bits), min(work_limit, HUGE)
    _, work, edges = _highest_blank(a, b, top_cell + under, cell_bits, stretch, allowed, under)
    cells = np.ascontiguousarray(edges[::-1]).reshape(-1, 2)
    return clipped(cells, 0, top_cell), 1 << cell_bits, work


def _cell_bits(slack: int, cells: int) -> int:
    return max(0, ((slack + 2) // cells).bit_length() - 1)


@subroutine
def _mark_shifted(
    marks: NDArray[np.uint8], a: Runs, shift: Runs, low: int, high: int, cell_bits: int
) -> int:
    """Mark the cells of `a` plus a run, within [low, high]. Return the number of marks made."""
    to_first, to_last, span = shift[0] - low, shift[1] - low, high - low
    rows = a[np.searchsorted(a[:, 1], -to_last) : np.searchsorted(a[:, 0], span - to_first + 1)]
    edges = rows.reshape(-1)
    made, reached = len(rows), 0
    for row in range(len(rows)):
        start = max(edges[2 * row] + to_first, 0) >> cell_bits
        stop = min(edges[2 * row + 1] + to_last, span) >> cell_bits
        marks[np.uint64(start)] = 1
        if stop > start:
            marks[max(start, reached) : stop + 1] = 1
            made += stop - max(start, reached)
            reached = stop
    return made


@subroutine
def _search(a: Runs, b: Runs, j: int, low: int, high: int) -> tuple[int, int]:
    """Where the first run of sums that meets [low, high] begins, or -1; and the work done.

    It tries from b[j] down first, since the ends of the sets are often their most regular parts.
    """
    start = np.searchsorted(a[:, 1], low - b[j, 1])
    i, k = walk(a, b, start, j, low, high)
    work = 16 + i - start + j - k
    if i == len(a) or k < 0:
        i, k = walk(a, b, 0, len(b) - 1, low, high)
        work += i + len(b) - k
    return (-1 if i == len(a) or k < 0 else a[i, 0] + b[k, 0]), work


@inlined
def _listed(edges: Int64Array, used: int, first: int, last: int) -> int:
    """Add a run under the others, last cell first. Returns the new number of edges."""
    if used == 0 or last + 1 < edges[used - 1]:
        edges[used] = last
        used += 2
    edges[used - 1] = first
    return used


@kernel(f"Tuple((int64, int64, {INTS}))({RUNS}, {RUNS}, int64, int64, int64, int64, int64)")
def _highest_blank(
    a: Runs, b: Runs, last_cell: int, cell_bits: int, stretch: int, work_limit: int, under: int
) -> tuple[int, int, Int64Array]:
    """The highest cell that starts `stretch` cells in which no sum was found, or -1; and the work.

    Unless `_UNLISTED`, it also lists each cell found above that one, with so many `under` it.
    """
    cells_per_run = max(1, (a[-1, 1] >> cell_bits) // len(a))
    block = min(max(_LEAST_BLOCK, 128 * min(cells_per_run, 2**17)), last_cell + 1)
    # A search costs about cells_per_run steps, so mark until blank stretches are as rare as that.
    marks_per_cell = math.log(4.0 * cells_per_run) / stretch
    marks = np.zeros(block, np.uint8)
    edges = np.empty(0, np.int64)
    work = blanks = used = 0
    place = 0.0
    end = last_cell + 1
    while end > 0:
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
            made += 8 + _mark_shifted(
                marks, a, b[first + int(place * choices)], low, high, cell_bits
            )
        work += made + end - start
        if under != _UNLISTED and len(edges) < used + 2 * block + 2:
            edges = with_room(edges, used, 2 * (used + block + 1))

        # `blanks` counts the blank cells from `end` up.
        while end > start:
            end -= 1
            blanks = (blanks + 1) * (1 - marks[np.uint64(end - start)])
            if under != _UNLISTED and blanks == 0:
                used = _listed(edges, used, end - under, end)
            if blanks >= stretch:
                place = (place + GOLDEN) % 1
                j = min(first + int(place * choices), len(b) - 1)
                found, steps = _search(
                    a, b, j, end << cell_bits, ((end + stretch) << cell_bits) - 1
                )
                work += steps
                # The limit is earned by progress, since a slow check seldom gets far.
                if found < 0 or work > work_limit * (_HEAD_START + 1 - end / (last_cell + 1)):
                    return end, work, edges[:used]
                if under != _UNLISTED:
                    cell = found >> cell_bits
                    used = _listed(edges, used, cell - under, max(cell, end))
                # A long run of sums settles every cell down to where it begins.
                blanks = max(0, (found >> cell_bits) - end)
                end = min(end, found >> cell_bits)
    return -1, work, edges[:used]
