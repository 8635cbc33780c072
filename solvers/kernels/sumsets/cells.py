"""Add items to a set of `stretches` by way of its least and greatest member in each cell.

A cell is `step` consecutive values. Unlike a merge, this takes the same time for any set. An empty
cell has `step` as its least offset and -1 as its greatest. For kernels.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import pages
from solvers.kernels.compiled import subroutine
from solvers.kernels.lanes import (
    SHORT_LANES,
    WIDE_LANES,
    load,
    short_greater,
    short_greatest,
    short_least,
    short_repeated,
    short_sums,
    store,
)
from solvers.problem import Int64Array

Offsets = NDArray[np.int16]
# Two offsets must add up within 16 bits.
LONGEST_STEP = 2**14
# Empty cells in front, which a shift reads in place of negative values.
_PAD = SHORT_LANES


@subroutine
def add_items(
    ends: Int64Array, count: int, items: Int64Array, cap: int, step: int, limit: int
) -> tuple[Int64Array, int]:
    """The set with the items added, up to `cap`. Its count is 0 if it is over `limit`."""
    reaches = np.minimum(cap, ends[len(ends) // 2 + count - 1] + np.cumsum(items))
    length = _PAD + reaches[-1] // step + 1 + SHORT_LANES
    lows, highs = _aligned(length, step), _aligned(length, -1)
    for index in range(count):
        first, last = ends[index], ends[len(ends) // 2 + index]
        for cell in range(first // step, last // step + 1):
            lows[_PAD + cell] = min(lows[_PAD + cell], max(0, first - cell * step))
            highs[_PAD + cell] = min(step - 1, last - cell * step)
    for index, item in enumerate(items):
        start = _PAD + reaches[index] // step & -SHORT_LANES
        _add_item(lows, highs, item, start, item // step, step)
    return _to_stretches(lows, highs, reaches[-1], step, limit)


@subroutine
def _aligned(length: int, value: int) -> Offsets:
    offsets = np.full(length + SHORT_LANES, value, np.int16)
    return offsets[-offsets.ctypes.data // 2 % SHORT_LANES :]


@subroutine
def _add_item(lows: Offsets, highs: Offsets, item: int, start: int, stop: int, step: int) -> None:
    """A cell takes what stays within the cell under it by `item`, and what spills from the next."""
    whole, rest = divmod(item, step)
    within, spilled = short_repeated(rest), short_repeated(rest - step)
    zero, last = short_repeated(0), short_repeated(step - 1)
    # Downwards, so that no cell is read after it has been written.
    for place in range(start, stop, -SHORT_LANES):
        source = place - whole
        low, high = short_sums(load(lows, source), within), short_sums(load(highs, source), within)
        high = short_least(high, last) | short_greater(low, last)
        spilled_high = short_sums(load(highs, source - 1), spilled)
        spilled_low = short_greatest(short_sums(load(lows, source - 1), spilled), zero)
        low = short_least(low, spilled_low | short_greater(zero, spilled_high))
        store(lows, place, short_least(load(lows, place), low))
        store(highs, place, short_greatest(load(highs, place), short_greatest(high, spilled_high)))


@subroutine
def _to_stretches(
    lows: Offsets, highs: Offsets, top: int, step: int, limit: int
) -> tuple[Int64Array, int]:
    room = min(limit, top // step + 1) + 2 * WIDE_LANES
    ends = pages.empty(2 * room, np.int64)
    count, end = 0, -step - 1
    for cell in range(top // step + 1):
        low, high = lows[np.uint64(_PAD + cell)], highs[np.uint64(_PAD + cell)]
        first = cell * step + low
        # Without branches, which a ragged set would mispredict.
        filled = (high >= 0) & (first <= top)
        ends[np.uint64(count)] = first
        count += filled & (first - end > step)
        end = min(top, cell * step + high) if filled else end
        ends[np.uint64(room + count - 1)] = end
        if count > limit:
            return ends, 0
    return ends, count
