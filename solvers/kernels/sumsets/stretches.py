"""The subset sums of a few items with their short gaps filled, for kernels.

Such a set is stretches that are over `step` apart. Every true sum is in a stretch, and any `step`
consecutive values that meet a stretch hold a true sum. Adding an item keeps both facts, so dividing
by `step` gives exactly the true sums divided by `step`. Values and `step` are below 2^62.

A set's array has the stretches' first values in its first half, their last values in its second,
and two spare vectors in each.
"""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.compiled import inlined, subroutine
from solvers.kernels.lanes import (
    WIDE_LANES,
    load,
    store,
    trailing_zeros,
    wide_differences,
    wide_greater_bits,
    wide_greatest,
    wide_least,
    wide_repeated,
    wide_sums,
)
from solvers.problem import Int64Array

# Where the two sets are out of step, so many stretches are merged one by one before the next try.
_SINGLE_STEPS = 6
# Merging one by one takes this many times as long.
_SINGLE_WORK = 8
# Shifted stretches that lie within the last one written are skipped, if there are this many.
_FEWEST_SKIPPED = 4
SPARE = 4 * WIDE_LANES
# So many stretches are tried to tell whether an item is disruptive.
_TRIED = 12
# Dropping stretches moves all the others, so it waits for one in so many.
_DROPPED_SHARE = 8


@subroutine
def with_room(count: int) -> Int64Array:
    """An array for what an item can make of so many stretches."""
    return pages.empty(4 * count + SPARE, np.int64)


@subroutine
def kept_or_larger(ends: Int64Array, count: int) -> Int64Array:
    return ends if 4 * count + SPARE <= len(ends) else with_room(2 * count)


@subroutine
def is_disruptive(ends: Int64Array, count: int, item: int, step: int) -> bool:
    """Whether the item moves most stretches into gaps, and so would nearly double their number."""
    firsts, lasts, missed = ends[:count], ends[len(ends) // 2 :][:count], 0
    within = np.searchsorted(lasts, lasts[-1] - item)
    for tried in range(_TRIED if within > _TRIED else 0):
        row = within * (tried + _TRIED // 2) // (2 * _TRIED)
        met = np.searchsorted(lasts, firsts[row] + item - step)
        missed += firsts[met] > lasts[row] + item + step
        if 2 * missed <= tried:
            return False
    return missed > 0


@inlined
def _merge_in_step(
    old: Int64Array, new: Int64Array, i: int, j: int, k: int, most: int, item: int, step: int
) -> int:
    """Merge stretch i + m with stretch j + m plus the item, for as long as they pair off.

    Once a set has many items, it and its shifted copy mostly do. Returns how many were written.
    """
    lasts, new_lasts = len(old) // 2, len(new) // 2
    shift, reach = wide_repeated(item), wide_repeated(step)
    done = 0
    while done + WIDE_LANES < most:
        x, y = i + done, j + done
        x_first, y_first = load(old, x), wide_sums(load(old, y), shift)
        x_last, y_last = load(old, lasts + x), wide_sums(load(old, lasts + y), shift)
        last = wide_greatest(x_last, y_last)
        store(new, k + done, wide_least(x_first, y_first))
        store(new, new_lasts + k + done, last)
        between = wide_differences(wide_greatest(x_first, y_first), wide_least(x_last, y_last))
        following = wide_least(load(old, x + 1), wide_sums(load(old, y + 1), shift))
        paired = ~wide_greater_bits(between, reach)
        paired &= wide_greater_bits(wide_differences(following, last), reach)
        if paired != 2**WIDE_LANES - 1:
            return done + int(trailing_zeros(~paired))
        done += WIDE_LANES
    return done


@inlined
def _copy_below(old: Int64Array, new: Int64Array, i: int, k: int, most: int, bound: int) -> int:
    """Copy stretches from i on, for as long as they end below `bound`. Returns how many."""
    done = 0
    while done + WIDE_LANES < most:
        last = load(old, len(old) // 2 + i + done)
        store(new, k + done, load(old, i + done))
        store(new, len(new) // 2 + k + done, last)
        below = wide_greater_bits(wide_repeated(bound), last)
        if below != 2**WIDE_LANES - 1:
            return done + int(trailing_zeros(~below))
        done += WIDE_LANES
    return done


@inlined
def _count_up_to(ends: Int64Array, start: int, most: int, bound: int) -> int:
    """How many of `most` ends from `start` on are at most `bound`, by doubling and bisection."""
    known, stride = 0, 1
    while known + stride <= most and ends[np.uint64(start + known + stride - 1)] <= bound:
        known, stride = known + stride, 2 * stride
    while stride > 1:
        stride //= 2
        if known + stride <= most and ends[np.uint64(start + known + stride - 1)] <= bound:
            known += stride
    return known


@inlined
def copy(old: Int64Array, new: Int64Array, i: int, k: int, count: int, item: int) -> None:
    shift = wide_repeated(item)
    for m in range(0, count, WIDE_LANES):
        store(new, k + m, wide_sums(load(old, i + m), shift))
        store(new, len(new) // 2 + k + m, wide_sums(load(old, len(old) // 2 + i + m), shift))


@subroutine
def drop_below(ends: Int64Array, count: int, low: float) -> int:
    """Drop the stretches that end below `low`, once they are many. Returns how many are left."""
    lasts = ends[len(ends) // 2 :][: count - 1]
    if count <= _DROPPED_SHARE or lasts[count // _DROPPED_SHARE] >= low:
        return count
    dropped = int(np.searchsorted(lasts, low))
    copy(ends, ends, dropped, 0, count - dropped, 0)
    return count - dropped


@inlined
def append(ends: Int64Array, count: int, first: int, last: int, step: int) -> int:
    """Add a stretch that ends above where the others start. Returns their new count."""
    lasts = len(ends) // 2
    while count and first - ends[np.uint64(lasts + count - 1)] <= step:
        count -= 1
        first = min(first, ends[np.uint64(count)])
        last = max(last, ends[np.uint64(lasts + count)])
    ends[np.uint64(count)], ends[np.uint64(lasts + count)] = first, last
    return count + 1


@subroutine
def mirrored(
    ends: Int64Array, count: int, total: int, known: int, top: int, step: int
) -> tuple[Int64Array, int]:
    """Carry the sums of items with this total from `known`, at least half of it, up to `top`."""
    if top <= known:
        return ends, count
    start = int(np.searchsorted(ends[len(ends) // 2 :][:count], total - top))
    stop = int(np.searchsorted(ends[:count], total - known))
    if 2 * (count + stop - start) + SPARE > len(ends):
        ends, shorter = with_room(count + stop - start), ends
        copy(shorter, ends, 0, 0, count, 0)
    for row in range(stop - 1, start - 1, -1):
        first, last = total - ends[len(ends) // 2 + row], total - ends[row]
        count = append(ends, count, max(first, known + 1), min(last, top), step)
    return ends, count


@subroutine
def add_item(
    old: Int64Array, new: Int64Array, count: int, item: int, cap: int, step: int, shared: int
) -> tuple[int, int]:
    """Write the set with the item added, up to `cap`, into `new`, which has its first `shared`.

    Returns its count of stretches, and the work: 1 for each that was copied or merged in step.
    """
    lasts, new_lasts = len(old) // 2, len(new) // 2
    fitting = int(np.searchsorted(old[:count], cap - item, "right"))
    k = i = max(1, int(np.searchsorted(old[:count], item)))
    start = min(shared, k - 1)
    copy(old, new, start, start, k - start, 0)
    j, end, wait, work = 0, old[lasts + k - 1], 0, count - start
    while i < count and j < fitting:
        x_first, y_first = old[np.uint64(i)], old[np.uint64(j)] + item
        first, wait = min(x_first, y_first), wait - 1
        if wait < 0 and first - end > step:
            done = _merge_in_step(old, new, i, j, k, min(count - i, fitting - j), item, step)
            j += done
            if done == 0:
                done = _copy_below(old, new, i, k, count - i, y_first - step)
            wait = _SINGLE_STEPS if done < 2 else 0
            if done:
                i, k, work = i + done, k + done, work + _SINGLE_WORK
                end = new[np.uint64(new_lasts + k - 1)]
                continue
        elif old[np.uint64(lasts + min(j + _FEWEST_SKIPPED, fitting - 1))] + item <= end:
            j += _count_up_to(old, lasts + j, fitting - j, end - item)
            work += 2 * _SINGLE_WORK
            continue
        x_last, y_last = old[np.uint64(lasts + i)], old[np.uint64(lasts + j)] + item
        takes_x, takes_y = x_first - y_last <= step, y_first - x_last <= step
        if first - end > step:
            new[np.uint64(k)] = first
            k += 1
        end = max(end, x_last if takes_x else 0, y_last if takes_y else 0)
        new[np.uint64(new_lasts + k - 1)] = end
        i, j, work = i + takes_x, j + takes_y, work + _SINGLE_WORK
    if j < fitting:
        i, count = j, fitting
    else:
        item = 0
    while i < count and old[i] + item - end <= step:
        end = max(end, old[lasts + i] + item)
        i += 1
    new[new_lasts + k - 1] = end
    copy(old, new, i, k, count - i, item)
    k += count - i
    new[new_lasts + k - 1] = min(new[new_lasts + k - 1], cap)
    return k, work
