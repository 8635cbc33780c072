"""Predict what a tree over blocks costs in each layout, and choose the cheapest."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.groups import base_top
from solvers.clmz.record import Run
from solvers.clmz.windows import Window
from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.packing import BITS_PER_CELL, BITS_PER_STRETCH
from solvers.kernels.sumsets.steady import ROWS_PER_STRETCH


@dataclass(frozen=True)
class Schedule:
    """The grid doubles after every `period` levels.

    All the rounding then costs under `weight` times the grid of the blocks' level.
    """

    period: int
    weight: int


@dataclass(frozen=True)
class Layout:
    """So many blocks in so many random groups, which are cut by size or dealt `in_turn`.

    `span` is that of the blocks' level, in windows. Their bases get `base_share` of the width.
    """

    cost: float
    blocks: int
    groups: int
    in_turn: bool
    rounds_items: bool
    schedule: Schedule
    span: float
    base_share: float


def lone_layout(window: Window, run: Run) -> Layout:
    """One block, without groups."""
    return _predicted(_Shape.of(window, run), 1, 1)


def best_layout(window: Window, run: Run) -> Layout:
    """The numbers of blocks and of groups are powers of two."""
    shape = _Shape.of(window, run)
    fewest = ((shape.item_count - 1) // tuning.MOST_BLOCK_ITEMS).bit_length()
    most = max(fewest, (shape.item_count // tuning.LEAST_BLOCK_ITEMS).bit_length() - 1)
    total = shape.total + base_top(window, 1) / (window.width + 1)
    may_group = run.options.colour_coding and total > tuning.LEAST_CROWD * shape.top
    # Past a few groups for each item of a sum, caps no longer fall.
    useful = (4 * window.top // window.items.largest).bit_length() if may_group else 0
    layouts = [
        _predicted(shape, 1 << height, 1 << group_height)
        for height in range(fewest, min(most, fewest + 5) + 1)
        for group_height in {0, min(height, useful) // 2, min(height, useful)}
    ]

    def weighed_cost(one: Layout) -> float:
        if one.groups > 1:
            # Groups whose cap is the whole window leave the sweeps as long as they were.
            return one.cost * (tuning.OUTRUN if one.span >= one.blocks else 1)
        if one.cost > tuning.COSTLY_PER_CELL * shape.top:
            return one.cost * tuning.OUTRUN
        is_lone = one.blocks == 1 and not window.unbounded
        return one.cost * tuning.GROUPED_COST * (tuning.LONE_COST if is_lone else 1)

    return min(layouts, key=weighed_cost)


class _Shape(NamedTuple):
    """What the predictions need to know of a window. Sums are in widths, to fit in floats.

    Of the largest items that fit, `heavy` is the mean size by weight and `clump` the first few.
    """

    item_count: int
    most_items: int
    least: float
    median: float
    greatest: float
    heavy: float
    clump: float
    total: float
    top: float
    risk: float
    runs_per_width: float
    largest_unbounded: float | None

    @staticmethod
    def of(window: Window, run: Run) -> "_Shape":
        items, width = window.items, window.width + 1
        largest = items.values[: -window.depth - 1 : -1] / width
        largest = largest[: np.cumsum(largest).searchsorted(window.cells) + 1]
        return _Shape(
            item_count=len(items),
            most_items=window.most_items,
            least=max(1, items.least) / width,
            median=int(items.values[len(items) // 2]) / width,
            greatest=items.largest / width,
            heavy=float(largest @ largest / (largest.sum() or 1)),
            clump=float(largest[: tuning.CLUMP].sum()),
            total=items.total / width,
            top=window.top / width,
            risk=run.next_risk(window.top),
            # Sums that lay closer than two widths of the whole run would have passed a gap check.
            runs_per_width=width / (2 * (run.width + 1)),
            largest_unbounded=window.unbounded.largest / width if window.unbounded else None,
        )


class _Level(NamedTuple):
    """No node has a sum above `cap`. The stretches in which sums can lie are `span` long in all."""

    nodes: int
    cap: float
    span: float


def _predicted(shape: _Shape, blocks: int, groups: int) -> Layout:
    levels = [_level(shape, blocks >> up, groups) for up in range(max(1, blocks.bit_length() - 1))]
    cap, span = levels[0].cap, levels[0].span
    sumsets, schedule = _best_schedule(shape, levels)
    depth = min(shape.most_items, shape.top / shape.least + 1)
    packed = min(tuning.PACKING_SHARE * depth, BITS_PER_CELL * schedule.weight) / BITS_PER_STRETCH
    if shape.largest_unbounded is None:
        share = base = 0.0
        # A sweep keeps the sums up to half of its items' total so far, until that passes its cap.
        half = shape.total / (2 * blocks * cap)
        built = half / 2 if half < 1 else 1 - 1 / (2 * half)
        # Cutting by size pays only while it keeps the sums of different counts of items apart.
        in_turn = shape.total > tuning.LEAST_CROWD * blocks * cap and 2 * span > blocks * cap
        rounds_items = packed < tuning.OUT_OF_STEP * shape.runs_per_width
    else:
        share, built, in_turn, rounds_items = tuning.BASE_SHARE / math.sqrt(blocks), 1, True, False
        base = min(cap, shape.top / blocks + shape.largest_unbounded)
        elements = min(1, 2 * base / shape.top) * blocks / share
        base *= tuning.BASE_PER_RUN * shape.runs_per_width + tuning.BASE_PER_ELEMENT * elements
    sweeps = _sweep_cost(shape, levels[0], packed / (1 - share))
    sweeps *= built + tuning.SWEPT_BACK * min(1, shape.top / span)
    cost = base + sweeps + (sumsets / (1 - share) if blocks > 1 else 0)
    return Layout(cost, blocks, groups, in_turn, rounds_items, schedule, span / shape.top, share)


def _sweep_cost(shape: _Shape, blocks: _Level, packed: float) -> float:
    """`packed` is what a width of range costs once it is packed, in stretches."""
    runs = min(blocks.cap, blocks.span / blocks.nodes) * shape.runs_per_width
    length = shape.median * shape.runs_per_width
    overlap = min(1, length / tuning.UNCACHED_LENGTH) if runs > tuning.CACHED_RUNS else 0
    copied = min(runs, blocks.cap * packed) * (1 + tuning.UNCACHED_COST * overlap)
    in_place = runs / ROWS_PER_STRETCH + tuning.MERGED_LENGTHS * length + tuning.FEWEST_MERGED
    return shape.item_count * min(copied, in_place) * costs.STRETCH


def _best_schedule(shape: _Shape, levels: list[_Level]) -> tuple[float, Schedule]:
    """A period of 1 suits the sparse kernel, 2 suits long runs, and more suits uncapped nodes."""
    options = []
    for period in {1, min(2, len(levels)), len(levels)}:
        moves = [min(shape.most_items, level.nodes) for level in levels[::period]]
        weight = moves[0] + sum(active << done for done, active in enumerate(moves[1:]))
        cost = sum(
            _sumset_cost(shape, level, weight / (1 << up // period))
            for up, level in enumerate(levels)
        )
        options.append((cost, Schedule(period, weight)))
    return min(options, key=lambda one: one[0] * tuning.FAVOUR_BY_PERIOD.get(one[1].period, 1))


def _sumset_cost(shape: _Shape, level: _Level, values_per_width: float) -> float:
    """Of adding a level's nodes in pairs. Runs grow longer as the sums in them do."""
    scales = math.log(max(1, values_per_width / shape.runs_per_width), costs.SCALE_STEP)
    elements = values_per_width * min(1, 2 * level.cap / shape.top)
    by_runs = shape.runs_per_width * (tuning.SPARSE_PER_RUN + tuning.SCALE_PER_RUN * scales)
    sparse = level.span * (by_runs + tuning.SPARSE_PER_ELEMENT * elements)
    return min(sparse, tuning.DENSE_PER_VALUE * values_per_width * level.nodes * level.cap)


def _level(shape: _Shape, nodes: int, groups: int) -> _Level:
    """Within a group, nodes may take the items in ascending order.

    They share out the items' range, so their sums of j items span j such ranges in all.
    """
    groups = min(nodes, groups)
    cap = _cap(shape, nodes, groups)
    if shape.largest_unbounded is not None:
        return _Level(nodes, cap, nodes * cap)
    depth = min(cap / shape.least, shape.item_count / nodes) + 1
    by_count = groups * depth**2 / 2 * (shape.greatest - shape.least) + nodes * depth
    return _Level(nodes, cap, min(nodes * cap, by_count))


def _cap(shape: _Shape, nodes: int, groups: int) -> float:
    """Bernstein's bound, which is close to the caps of `groups.py` and far quicker."""
    mean, tail = shape.top / groups, shape.heavy * (shape.risk + math.log(4 * groups))
    cap = mean + math.sqrt(2 * mean * tail) + max(tail / 4, shape.clump)
    if shape.largest_unbounded is None:
        return min(shape.top, cap, shape.total / nodes)
    return min(shape.top, min(cap, (shape.total + shape.top) / nodes) + shape.largest_unbounded)
