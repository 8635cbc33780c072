"""Predict what a tree over swept blocks costs in a given layout.

Predictions steer the work and never change a guarantee. They are in the unit of `sumsets.costs`.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.clmz.groups import stage_ends
from solvers.clmz.roots import Window
from solvers.kernels.sumsets import costs, slices
from solvers.kernels.sumsets.packing import BITS_PER_CELL, BITS_PER_STRETCH
from solvers.kernels.sumsets.steady import ROWS_PER_STRETCH

# Items are rounded, for this fraction of the width, only where that lets a sweep pack its set.
ITEM_SHARE = 8
# Short periods keep the top levels small, which saves more than is predicted.
_FAVOUR_BY_PERIOD = {1: 0.75, 2: 0.87}
# No level spans more than the items' total, so under this many windows none needs a cap.
LEAST_CROWD = 3
# So many of the largest items may well fall into one group.
_CLUMP = 5
# The trace-back sweeps again, for this share of the cost, as far as one window.
_SWEPT_BACK = 0.3
# A long set of large items is swept outside the cache, for this many times the cost more.
_UNCACHED_COST = 2
# A sweep in place still merges so many times an item's own length of stretches, and a few more.
_MERGED_LENGTHS, _FEWEST_MERGED = 8, 2000
# Packing may win at this many times the cost of stretches, since those need not merge in step.
_OUT_OF_STEP = 8
_SPARSE_PER_RUN, _SCALE_PER_RUN, _SPARSE_PER_ELEMENT = 50, 25, 5
_DENSE_PER_CELL = 1.8 * costs.FFT_ENTRY
# The base of a lone block gets this much of the width.
_BASE_SHARE = 0.7
_BASE_PER_RUN, _BASE_PER_ELEMENT = 200, 50


class _Stage(NamedTuple):
    """So many items of about this size, which bring the total so far to `total`.

    Of the largest so far that fit, `heavy` is the mean size by weight and `clump` the first few.
    """

    item_count: int
    size: float
    total: float
    heavy: float
    clump: float


@dataclass(frozen=True)
class Crowd:
    """What the predictions need to know of a window. Sums are in widths, to fit in floats."""

    count: int
    depth: int
    least: float
    greatest: float
    total: float
    top: float
    risk: float
    runs_per_width: float
    gapped: float
    largest_single: float | None
    stages: list[_Stage]


class _Level(NamedTuple):
    """No node has a sum above `cap`. The stretches in which sums can lie are `span` long in all."""

    nodes: int
    cap: float
    span: float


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

    `span` is that of the blocks' level, in windows. Their base gets `base_share` of the width.
    """

    cost: float
    blocks: int
    groups: int
    in_turn: bool
    rounds_items: bool
    schedule: Schedule
    span: float
    base_share: float


def crowd_of(window: Window, risk: float) -> Crowd:
    items, bounds, singles = window.items, window.bounds, window.singles
    width = bounds.width + 1
    least, greatest, total = (
        int(size) * items.unit for size in (items.values[0], items.values[-1], items.values.sum())
    )
    return Crowd(
        count=len(items),
        depth=min(bounds.most_items, bounds.top // max(1, least) + 1),
        least=max(1, least) / width,
        greatest=greatest / width,
        total=total / width,
        top=bounds.top / width,
        risk=risk,
        runs_per_width=width / bounds.spacing,
        gapped=bounds.gapped * (bounds.top / width),
        largest_single=int(singles.items[-1]) / width if singles else None,
        stages=_stages(window),
    )


def _stages(window: Window) -> list[_Stage]:
    items, bounds = window.items, window.bounds
    sizes = items.values * (items.unit / (bounds.width + 1))
    stages, start = [], 0
    for end in [*stage_ends(items), len(items)]:
        heavy = sizes[max(0, end - window.depth) : end][::-1]
        heavy = heavy[: np.cumsum(heavy).searchsorted(bounds.cells) + 1]
        by_weight, clump = float(heavy @ heavy / (heavy.sum() or 1)), float(heavy[:_CLUMP].sum())
        middle, total = float(sizes[(start + end) // 2]), float(sizes[:end].sum())
        stages.append(_Stage(end - start, middle, total, by_weight, clump))
        start = end
    return stages


def _sweep_cost(crowd: Crowd, blocks: _Level, groups: int, packed: float) -> float:
    """`packed` is what a width of range costs once it is packed, in stretches."""
    cost = 0.0
    for stage in crowd.stages:
        cap = min(blocks.cap, _cap(crowd, stage, blocks.nodes, groups))
        # A block has only some of the items, so its gaps last further.
        gapped = crowd.gapped * math.sqrt(blocks.nodes)
        runs = min(cap, blocks.span / blocks.nodes, gapped) * crowd.runs_per_width
        length = stage.size * crowd.runs_per_width
        overlap = min(1, 2 * length / slices.MOST_OVERLAP) if runs > slices.CACHED else 0
        copied = min(runs, cap * packed) * (1 + _UNCACHED_COST * overlap)
        in_place = runs / ROWS_PER_STRETCH + _MERGED_LENGTHS * length + _FEWEST_MERGED
        cost += stage.item_count * min(copied, in_place) * costs.STRETCH
    return cost


def predicted_layout(crowd: Crowd, blocks: int, groups: int, most_items: int) -> Layout:
    levels = [_level(crowd, blocks >> up, groups) for up in range(max(1, blocks.bit_length() - 1))]
    cap, span = levels[0].cap, levels[0].span
    sumsets, schedule = _best_schedule(crowd, levels, most_items)
    packed = min(ITEM_SHARE * crowd.depth, BITS_PER_CELL * schedule.weight) / BITS_PER_STRETCH
    if crowd.largest_single is None:
        share = base = 0.0
        # A sweep keeps the sums up to half of its items' total so far, until that passes its cap.
        half = crowd.total / (2 * blocks * cap)
        built = half / 2 if half < 1 else 1 - 1 / (2 * half)
        # Cutting by size pays only while it keeps the sums of different counts of items apart.
        in_turn = crowd.total > LEAST_CROWD * blocks * cap and 2 * span > blocks * cap
        rounds_items = packed < _OUT_OF_STEP * crowd.runs_per_width
    else:
        share, built, in_turn, rounds_items = _BASE_SHARE / math.sqrt(blocks), 1, True, False
        base = min(cap, crowd.top / blocks + crowd.largest_single)
        fill = min(1, 2 * base / crowd.gapped)
        base *= _BASE_PER_RUN * crowd.runs_per_width + _BASE_PER_ELEMENT * fill * blocks / share
    sweeps = _sweep_cost(crowd, levels[0], groups, packed / (1 - share))
    sweeps *= built + _SWEPT_BACK * min(1, crowd.top / span)
    cost = base + sweeps + (sumsets / (1 - share) if blocks > 1 else 0)
    return Layout(cost, blocks, groups, in_turn, rounds_items, schedule, span / crowd.top, share)


def _best_schedule(crowd: Crowd, levels: list[_Level], most_items: int) -> tuple[float, Schedule]:
    """A period of 1 suits the sparse kernel, 2 suits long runs, and more suits uncapped nodes."""
    options = []
    for period in {1, min(2, len(levels)), len(levels)}:
        moves = [min(most_items, level.nodes) for level in levels[::period]]
        weight = moves[0] + sum(active << done for done, active in enumerate(moves[1:]))
        cost = sum(
            _sumset_cost(crowd, level, weight / (1 << up // period))
            for up, level in enumerate(levels)
        )
        options.append((cost, Schedule(period, weight)))
    return min(options, key=lambda one: one[0] * _FAVOUR_BY_PERIOD.get(one[1].period, 1))


def _sumset_cost(crowd: Crowd, level: _Level, cells_per_width: float) -> float:
    """Of adding a level's nodes in pairs. Runs grow longer as the sums in them do."""
    scales = math.log(max(1, cells_per_width / crowd.runs_per_width), costs.SCALE_STEP)
    elements = cells_per_width * min(1, 2 * level.cap / crowd.gapped)
    by_runs = crowd.runs_per_width * (_SPARSE_PER_RUN + _SCALE_PER_RUN * scales)
    sparse = level.span * (by_runs + _SPARSE_PER_ELEMENT * elements)
    return min(sparse, _DENSE_PER_CELL * cells_per_width * level.nodes * level.cap)


def _level(crowd: Crowd, nodes: int, groups: int) -> _Level:
    """Within a group, nodes may take the items in ascending order.

    They share out the items' range, so their sums of j items span j such ranges in all.
    """
    groups = min(nodes, groups)
    cap = _cap(crowd, crowd.stages[-1], nodes, groups)
    if crowd.largest_single is not None:
        return _Level(nodes, cap, nodes * cap)
    depth = min(cap / crowd.least, crowd.count / nodes) + 1
    by_count = groups * depth**2 / 2 * (crowd.greatest - crowd.least) + nodes * depth
    return _Level(nodes, cap, min(nodes * cap, by_count))


def _cap(crowd: Crowd, stage: _Stage, nodes: int, groups: int) -> float:
    """Bernstein's bound, which is close to the caps of `groups.py` and far quicker."""
    mean, tail = crowd.top / groups, stage.heavy * (crowd.risk + math.log(4 * groups))
    cap = mean + math.sqrt(2 * mean * tail) + max(tail / 4, stage.clump)
    if crowd.largest_single is None:
        return min(crowd.top, cap, stage.total / nodes)
    return min(crowd.top, min(cap, (stage.total + crowd.top) / nodes) + crowd.largest_single)
