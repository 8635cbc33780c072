"""The rounded subset sums of a block of items: {0, x1} + {0, x2} + ..., one item at a time.

This builds a node of a sumset tree without the levels under it, and without their rounding. A block
of z items costs about z times the runs of its result, so it is output-sensitive for bounded z. The
set is held as stretches, which are merged, widened in place or packed, whichever is faster at the
time. For int64 items.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.kernels.compiled import kernel, subroutine
from solvers.kernels.sumsets import packing, runs, slices, steady, stretches
from solvers.kernels.sumsets.edges import with_room
from solvers.kernels.sumsets.runs import INTS, RUNS, Runs, Sets
from solvers.problem import Int64Array

# An item that multiplies a large set's stretches slows all that follow, so a few such go last.
_MOST_PUT_OFF, _FEWEST_DISRUPTED = 16, 2000
# A block may take this many times its equal share of the limit.
_UNEVENNESS = 4
# The first items merge out of step, and may take the work of so many more.
_SETTLING_ITEMS = 128
# A set that was not steady takes so many items before the next try.
_PAUSE = 24


class Base(NamedTuple):
    """The sums `grid` * `cells`, which include 0, that a sweep starts from."""

    cells: Runs
    grid: int

    def stretches(self, cap: int, step: int) -> Runs:
        points = runs.clipped(self.cells, 0, cap // self.grid)
        if self.grid > step:
            points = np.repeat(runs.to_values(points), 2).reshape(-1, 2)
        return runs.bridged(points * self.grid, step)


def swept_sums(
    items: Int64Array,
    starts: Int64Array,
    last_cell: int,
    factor: int,
    limit: int,
    base: Base | None = None,
    stages: Sequence[tuple[int, int]] = (),
    item_work: float = np.inf,
) -> tuple[Sets | None, int]:
    """For each block items[starts[i] : starts[i + 1]], its sums over `factor`, up to `last_cell`.

    Each of the ascending `stages` is a size and a cap. A sum may be left out if its part from the
    base and from items up to that size is over that cap.

    Also returns the work, in stretches merged. The sets are None if they are over `limit` runs,
    or if items take more than `item_work` each.
    """
    cap = min((last_cell + 1) * factor - 1, runs.HUGE - 1)
    start = base.stretches(cap, factor) if base else np.zeros((1, 2), np.int64)
    rows = np.array([*(stage for stage in stages if stage[1] < cap), (runs.HUGE, cap)], np.int64)
    sums, offsets, work = _sweep_blocks(
        start, items, starts, rows, factor, factor, limit, (item_work, 0.0, np.inf)
    )
    return (Sets(sums, offsets) if offsets[-1] else None), work


def swept_stretches(
    items: Int64Array, cap: int, step: int, limit: int, pace: float = 0.0, margin: float = np.inf
) -> tuple[Runs, int]:
    """`sweep`, for callers that are not kernels."""
    start, starts = np.zeros((1, 2), np.int64), np.array([0, len(items)])
    stages = np.array([[runs.HUGE, min(cap, runs.HUGE - 1)]])
    bounds = (np.inf, pace, margin)
    found, offsets, work = _sweep_blocks(start, items, starts, stages, step, 1, limit, bounds)
    return found[: offsets[-1]], work


@subroutine
def sweep(
    items: Int64Array, cap: int, step: int, limit: int, pace: float, margin: float
) -> tuple[Int64Array, Int64Array, int]:
    """The ends of the stretches up to `cap`, or none if they pass `limit`; and the work done.

    Sums may be left out once they stray over `margin` from `pace` times the total so far.
    """
    start, stages = np.zeros((1, 2), np.int64), np.array([[runs.HUGE, cap]])
    return _sweep_from(start, items, stages, step, limit, np.inf, pace, margin)


@subroutine
def _put_off_disruptive(
    ends: Int64Array, count: int, items: Int64Array, next_few: int, put_off: int, step: int
) -> int:
    """Move such items among the next few to the end, where `put_off` are. Returns their number."""
    index = 0
    while index < min(next_few, len(items) - put_off) and put_off < _MOST_PUT_OFF:
        if stretches.is_disruptive(ends, count, items[index], step):
            items[index:] = np.append(items[index + 1 :], items[index])
            put_off += 1
        else:
            index += 1
    return put_off


@subroutine
def _steady_size(
    ends: Int64Array, count: int, items: Int64Array, stage: Int64Array, step: int, pace: float
) -> int:
    """How many items to add in place. The set grows at its `pace`, or until it fills its stage."""
    is_full = items[0] <= stage[0] and ends[len(ends) // 2 + count - 1] + items[0] > stage[1]
    return steady.batch_size(ends, count, items, step, pace if pace or is_full else 1.0)


@subroutine
def _sweep_from(
    start: Runs,
    items: Int64Array,
    stages: Runs,
    step: int,
    limit: int,
    item_work: float,
    pace: float,
    margin: float,
) -> tuple[Int64Array, Int64Array, int]:
    items, count = items[items <= stages[-1, 1]], len(start)
    total = start[-1, 1] + items.sum()
    old, new = stretches.with_room(count + 64), stretches.with_room(64)
    old[:count], old[len(old) // 2 :][:count] = start[:, 0], start[:, 1]
    # Typed zeros keep Numba from compiling every subroutine a second time for the literal.
    stage = shared = work = last_work = done = added = known = put_off = next_try = count * 0
    # Without a base the sums are symmetric, so only those up to `known`, about half, are kept.
    mirrors = start[-1, 1] == 0 and pace == 0
    while done < len(items) and 0 < count <= limit:
        if work > item_work * (done + _SETTLING_ITEMS):
            return old[:0], old[:0], work
        in_place = 0
        if done >= next_try:
            in_place = _steady_size(old, count, items[done:], stages[stage], step, pace)
        size = in_place or slices.batch_size(old, count, items[done:])
        if count > _FEWEST_DISRUPTED and (len(start) > 1 or done > packing.FEWEST_ITEMS):
            put_off = _put_off_disruptive(old, count, items[done:], size, put_off, step)
        while items[done] > stages[stage, 0]:
            stage += 1
        cap = max(start[-1, 1], min(stages[stage, 1], total))
        reach = min(cap, total // 2) if mirrors else packing.open_below(old, count, cap)
        packs = packing.pays(last_work, reach, items[done], step)
        batch = items[done : done + (max(packing.FEWEST_ITEMS, done) if packs else size)]
        if len(batch) > 1 and batch.max() > stages[stage, 0]:
            batch = batch[: np.argmax(batch > stages[stage, 0])]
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
        elif len(batch) > 1:
            new, count, merges = slices.add_items(old, new, count, batch, top, step, limit)
            shared = 0
        else:
            unchanged = max(0, int(np.searchsorted(old[:count], batch[0])) - 1)
            count, merges = stretches.add_item(old, new, count, batch[0], top, step, shared)
            shared = unchanged
        old, new, work, last_work = new, old, work + merges, merges // len(batch)
        done, added = done + len(batch), with_batch
    if mirrors and 0 < count <= limit:
        old, count = stretches.mirrored(old, count, added, known, min(added, stages[-1, 1]), step)
    count *= count <= limit
    return old[:count], old[len(old) // 2 :][:count], work


@kernel(
    f"Tuple(({RUNS}, {INTS}, int64))"
    f"({RUNS}, {INTS}, {INTS}, {RUNS}, int64, int64, int64, UniTuple(float64, 3))"
)
def _sweep_blocks(
    start: Runs,
    items: Int64Array,
    starts: Int64Array,
    stages: Runs,
    step: int,
    factor: int,
    limit: int,
    bounds: tuple[float, float, float],
) -> tuple[Runs, Int64Array, int]:
    item_work, pace, margin = bounds
    edges, offsets = np.empty(1024, np.int64), np.zeros(len(starts), np.int64)
    allowed = min(_UNEVENNESS * (limit // (len(starts) - 1) + 1), limit)
    used = work = 0
    for index in range(len(starts) - 1):
        firsts, lasts, steps = _sweep_from(
            start,
            items[starts[index] : starts[index + 1]],
            stages,
            step,
            allowed,
            item_work,
            pace,
            margin,
        )
        work += steps
        if used + 2 * len(firsts) > len(edges):
            # Room for the later blocks too, since a copy would touch as much memory again.
            expected = min(limit, len(firsts) * (len(starts) - 1 - index) * 5 // 8)
            edges = with_room(edges, used, used // 2 + max(len(firsts), expected))
        end = -2
        for row in range(len(firsts)):
            if firsts[row] // factor > end + 1:
                edges[used] = firsts[row] // factor
                used += 2
            edges[used - 1] = end = lasts[row] // factor
        if len(firsts) == 0 or used > 2 * limit:
            break
        offsets[index + 1] = used // 2
    return edges[:used].reshape(-1, 2), offsets, work
