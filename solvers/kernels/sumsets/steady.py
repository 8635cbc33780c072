"""Add many items in place to the *steady* middle of a long set of `stretches`. For kernels.

There, an item moves every stretch onto the one that is a fixed number of rows further up. So the
rows stay where they are and only widen, and the low 32 bits of their ends are enough to work on.
That is checked for each row and item. The stretches below and above the middle are merged as usual.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.compiled import inlined, subroutine
from solvers.kernels.lanes import LANES, equal_bits, greatest, least, load, repeated, store
from solvers.kernels.sumsets import stretches
from solvers.kernels.sumsets.transform import Words, aligned_zeros
from solvers.problem import Int64Array

# Neighbours, and rows that join, are checked to lie within this. From one join that is known in
# full, row by row, no join can then be off by a multiple of 2^32.
_NEAR, _LOW_BITS = 2**28, 2**32 - 1
# So many rows are widened in the time of merging one stretch.
ROWS_PER_STRETCH = 4
# What entering and leaving the middle costs for each row, in stretches.
_WORK_PER_ROW = 4
_FEWEST_ROWS, FEWEST_ITEMS, _MOST_ITEMS = 2048, 12, 256
# The set's range is at least so many times a pass's largest item, and its items' total.
_RANGE_PER_ITEM, _RANGE_PER_TOTAL = 16, 6


class _Middle(NamedTuple):
    """Row r is at place r + `offset`. Its reach is its last value plus `step`."""

    firsts: Words
    reaches: Words
    offset: int
    step: int


@subroutine
def batch_size(ends: Int64Array, count: int, items: Int64Array, step: int, growth: float) -> int:
    """How many of the items to try in one pass, or 0.

    The set's top rises by `growth` times their total, and only merging builds that part.
    """
    if count < _FEWEST_ROWS or ends[count // 2 + 1] - ends[count // 2] + step >= _NEAR:
        return 0
    span, size, total = 2 * (ends[3 * count // 4] - ends[count // 4]), 0, 0
    for item in items[:_MOST_ITEMS]:
        total += int(item * growth)
        if _RANGE_PER_ITEM * item > span or _RANGE_PER_TOTAL * total > span:
            break
        if _shift(ends, count, item, step) < 0:
            break
        size += 1
    return size if size >= FEWEST_ITEMS else 0


@subroutine
def add_items(
    ends: Int64Array, joined: Int64Array, count: int, items: Int64Array, cap: int, step: int
) -> tuple[Int64Array, int, int]:
    """The set with the items added, in `joined` if it fits; its count; and the work.

    The count is 0 if too little of the set is steady. `ends` stays as it is.
    """
    shifts = np.array([_shift(ends, count, item, step) for item in items])
    start, stop = _steady_rows(ends, count, items.max(), shifts[items.argmax()], step)
    size, longest = stop - start, shifts.max()
    # The joins that `_shift` found in full have to be among those of the middle.
    if shifts.min() < 0 or not longest < start <= count // 2 < stop - longest or 2 * size < count:
        return joined, 0, size
    # Under the middle's first place go the stretches that an item moves into it.
    room = longest + LANES & -LANES
    middle = _Middle(aligned_zeros(room + size), aligned_zeros(room + size), room - start, step)
    if not _pack(ends, start - 1, stop, middle, room - 1):
        return joined, 0, size
    lasts = ends[len(ends) // 2 :]
    floor, ceiling = (lasts[start - 1] + ends[start]) // 2, lasts[stop - 1]
    below, spare_below, under = stretches.with_room(start), stretches.with_room(0), start
    above, spare_above = stretches.with_room(count - stop), stretches.with_room(0)
    stretches.copy(ends, below, 0, 0, start, 0)
    stretches.copy(ends, above, stop, 0, count - stop, 0)
    over, work = count - stop, _WORK_PER_ROW * size

    for index, item in enumerate(items):
        shift = shifts[index]
        # An item moves the highest rows out of the middle, which is done before it widens them.
        spare_above = stretches.kept_or_larger(spare_above, shift + over)
        used = _unpack(ends, stop - shift, stop, middle, spare_above, 0)
        if used and spare_above[len(spare_above) // 2] + item <= ceiling:
            return joined, 0, work
        used = _append_over(above, over, ceiling, spare_above, used, step)
        above = stretches.kept_or_larger(above, used)
        over, merges = stretches.add_item(spare_above, above, used, item, cap, step, 0)
        work += merges + used
        # It moves the highest stretches from below into the middle.
        if under <= shift or below[len(below) // 2 + under - shift - 1] + item > floor:
            return joined, 0, work
        if not _pack(below, under - shift, under, middle, room - shift):
            return joined, 0, work
        spare_below = stretches.kept_or_larger(spare_below, under)
        under, merges = stretches.add_item(below, spare_below, under, item, floor, step, 0)
        below, spare_below = spare_below, below
        work += merges + shift + size // ROWS_PER_STRETCH
        if not _widen(middle, room + size - LANES, room - 1, shift, item):
            return joined, 0, work

    joined = stretches.kept_or_larger(joined, (under + size + over + 1) // 2)
    stretches.copy(below, joined, 0, 0, under, 0)
    count = _unpack(ends, start, stop, middle, joined, under)
    count = _append_over(above, over, ceiling, joined, count, step)
    joined[len(joined) // 2 + count - 1] = min(cap, joined[len(joined) // 2 + count - 1])
    return joined, count, work


@subroutine
def _shift(ends: Int64Array, count: int, item: int, step: int) -> int:
    """How many rows up the item moves the set's middle stretch, or -1 if into a gap."""
    lasts, row = ends[len(ends) // 2 :][:count], count // 2
    met = row + np.searchsorted(lasts[row:], ends[row] + item - step)
    if met == count or ends[met] > lasts[row] + item + step:
        return -1
    return int(met - row)


@subroutine
def _steady_rows(ends: Int64Array, count: int, item: int, shift: int, step: int) -> tuple[int, int]:
    """Whole vectors of rows around the middle, which the item joins to those `shift` under."""
    start = stop = count // 2
    while stop < count - 1 and _joins(ends, stop - shift, stop, item, step):
        stop += 1
    while start > shift + 1 and _joins(ends, start - 1 - shift, start - 1, item, step):
        start -= 1
    # Where one item only just joins, others may not.
    margin = (stop - start) >> 8
    start, stop = start + margin, stop - margin
    return start, stop - (stop - start) % LANES


@inlined
def _joins(ends: Int64Array, moved: int, row: int, item: int, step: int) -> bool:
    lasts = len(ends) // 2
    first, last = ends[np.uint64(moved)] + item, ends[np.uint64(lasts + moved)] + item
    return bool(
        first - step <= ends[np.uint64(lasts + row)] and ends[np.uint64(row)] - step <= last
    )


@subroutine
def _pack(ends: Int64Array, start: int, stop: int, middle: _Middle, place: int) -> bool:
    """Copy rows to `place` on, and say whether each is near the one before it."""
    firsts, reaches, _, step = middle
    widest, lasts = 0, len(ends) // 2
    for row in range(start, stop):
        reach = ends[np.uint64(lasts + row)] + step
        firsts[np.uint64(place + row - start)] = ends[np.uint64(row)]
        reaches[np.uint64(place + row - start)] = reach
        widest = max(widest, reach - ends[np.uint64(row - 1)])
    return widest < _NEAR


@subroutine
def _widen(middle: _Middle, first: int, end: int, shift: int, item: int) -> bool:
    """Join each row to the moved one, from the top down. False if some pair does not meet."""
    firsts, reaches = middle.firsts, middle.reaches
    moved, overlaps = repeated(item), repeated(0)
    for place in range(first, end, -LANES):
        own_first, own_reach = load(firsts, place), load(reaches, place)
        under = own_reach - (load(firsts, place - shift) + moved)
        over = load(reaches, place - shift) + moved - own_first
        length = own_reach - own_first
        store(firsts, place, own_reach - greatest(under, length))
        store(reaches, place, own_first + greatest(over, length))
        overlaps = overlaps | under | over
    return bool(equal_bits(least(overlaps, repeated(_NEAR - 1)), overlaps) == 2**LANES - 1)


@subroutine
def _unpack(
    ends: Int64Array, start: int, stop: int, middle: _Middle, joined: Int64Array, used: int
) -> int:
    """Append the widened rows. Each still holds its first value in `ends`."""
    firsts, reaches, offset, step = middle
    lasts, count = len(joined) // 2, used + stop - start
    for row in range(start, stop):
        held, place, to = ends[np.uint64(row)], np.uint64(row + offset), used + row - start
        joined[np.uint64(to)] = held - ((held - firsts[place]) & _LOW_BITS)
        joined[np.uint64(lasts + to)] = held + ((reaches[place] - held) & _LOW_BITS) - step
    touching = 0
    for row in range(max(1, used), count):
        touching += joined[np.uint64(row)] - joined[np.uint64(lasts + row - 1)] <= step
    if touching == 0:
        return count
    for row in range(used, count):
        used = stretches.append(joined, used, joined[row], joined[lasts + row], step)
    return used


@subroutine
def _append_over(
    ends: Int64Array, count: int, ceiling: int, joined: Int64Array, used: int, step: int
) -> int:
    """Append the stretches that end over `ceiling`."""
    lasts = ends[len(ends) // 2 :][:count]
    row = int(np.searchsorted(lasts, ceiling, "right"))
    while used and row < count and ends[row] - joined[len(joined) // 2 + used - 1] <= step:
        used, row = stretches.append(joined, used, ends[row], lasts[row], step), row + 1
    stretches.copy(ends, joined, row, used, count - row, 0)
    return used + count - row
