"""The subset sums of some items with their short gaps filled: {0, x1} + {0, x2} + ..., in turn.

This is the classical programme, and z items cost about z times the size of the result. The set is
held as `stretches`, which are merged, widened in place or packed, whichever is faster at the time.
For int64 items.
"""

import numpy as np

from solvers.kernels.compiled import kernel, subroutine
from solvers.kernels.sumsets import packing, steady, stretches
from solvers.kernels.sumsets.runs import INTS, RUNS, Runs
from solvers.problem import Int64Array

SIGNATURE = f"Tuple(({INTS}, {INTS}, int64))({RUNS}, {INTS}, int64, int64, int64, float64, float64)"

# An item that multiplies a large set's stretches slows all that follow, so a few such go last.
_MOST_PUT_OFF, _FEWEST_DISRUPTED = 16, 2000
# A set that was not steady takes so many items before the next try.
_PAUSE = 24


@subroutine
def _put_off_disruptive(
    ends: Int64Array, count: int, items: Int64Array, next_few: int, put_off: int, step: int
) -> int:
    """Move such items among the next few to the end, where `put_off` are. Returns their number."""
    index = 0
    while index < min(next_few, len(items) - put_off) and put_off < _MOST_PUT_OFF:
        if stretches.is_disruptive(ends, count, items[index], step):
            for place in range(index, len(items) - 1):
                items[place], items[place + 1] = items[place + 1], items[place]
            put_off += 1
        else:
            index += 1
    return put_off


@kernel(SIGNATURE)
def sweep(
    start: Runs, items: Int64Array, cap: int, step: int, limit: int, pace: float, margin: float
) -> tuple[Int64Array, Int64Array, int]:
    """Add the items to the stretches `start`, which hold 0 and end by `cap`.

    Returns the first and the last values of the stretches up to `cap`, or none if they pass
    `limit`; and the work, in stretches merged. Unless `pace` is 0, sums may be left out once they
    stray over `margin` from `pace` times the items' total so far.
    """
    items, count = items[items <= cap], len(start)
    total = start[-1, 1] + items.sum()
    old, new = stretches.with_room(count + 64), stretches.with_room(64)
    for row in range(count):
        old[row], old[len(old) // 2 + row] = start[row, 0], start[row, 1]
    shared = work = last_work = done = added = known = put_off = next_try = 0
    # From 0 alone the sums are symmetric, so only those up to `known`, about half, are kept.
    mirrors, cap = start[-1, 1] == 0 and pace == 0, min(cap, total)
    while done < len(items) and 0 < count <= limit:
        in_place = 0
        if done >= next_try:
            # The set's top rises at its pace, or with each item until it is at the cap.
            is_full = old[len(old) // 2 + count - 1] + items[done] > cap
            growth = pace if pace or is_full else 1.0
            in_place = steady.batch_size(old, count, items[done:], step, growth)
        size = in_place or 1
        if count > _FEWEST_DISRUPTED and (len(start) > 1 or done > packing.FEWEST_ITEMS):
            put_off = _put_off_disruptive(old, count, items[done:], size, put_off, step)
        reach = min(cap, total // 2) if mirrors else packing.open_below(old, count, cap)
        packs = packing.pays(last_work, reach, items[done], step)
        batch = items[done : done + (max(packing.FEWEST_ITEMS, done) if packs else size)]
        with_batch = added + batch.sum()
        highest = pace * with_batch + margin
        top = cap if highest >= cap else min(cap, int(highest))
        if mirrors:
            top = min(cap, max(known, with_batch // 2))
            old, count = stretches.mirrored(old, count, added, known, top, step)
            mirrors, known = top < cap, top
        elif pace:
            kept = stretches.drop_below(old, count, pace * added - margin)
            count, shared = kept, shared * (kept == count)
        if 4 * count + stretches.SPARE > len(new) and not packs:
            new, shared = stretches.with_room(2 * count), 0
        if packs:
            new, count, packed_work = packing.add_items(old, count, batch, top, step, limit)
            work, merges, shared = work + packed_work, 0, 0
        elif in_place:
            new, joined, merges = steady.add_items(old, new, count, batch, top, step)
            if joined == 0:
                work, next_try = work + merges, done + _PAUSE
                continue
            count, shared = joined, 0
        else:
            unchanged = max(0, int(np.searchsorted(old[:count], batch[0])) - 1)
            count, merges = stretches.add_item(old, new, count, batch[0], top, step, shared)
            shared = unchanged
        old, new, work, last_work = new, old, work + merges, merges // len(batch)
        done, added = done + len(batch), with_batch
    if mirrors and 0 < count <= limit:
        old, count = stretches.mirrored(old, count, added, known, min(added, cap), step)
    count *= count <= limit
    return old[:count], old[len(old) // 2 :][:count], work
