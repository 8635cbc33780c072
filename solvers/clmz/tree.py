"""The rounded sumset tree (Section 3.2), and the trace-back through it (Section 4)."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from solvers.clmz.budgets import within_memory
from solvers.clmz.levels import LEAST_QUOTA, SMALL_LEVEL, next_level, pair_count, sampled_level
from solvers.clmz.record import Run
from solvers.kernels.sumsets.runs import FloatArray, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import IntegerArray

# A tree that was cut keeps this much of its unspent width for the gaps in its root.
_GAP_QUARTERS = 3
_COSTLY_LEVELS = 5
_WORTHWHILE_SAVING = 0.8
_UNROUNDED_PER_CELL = 4


@dataclass(frozen=True)
class Bounds:
    """A tree holds the sums up to `top`, within `width`. None has over `most_items` items.

    Over random groups, a level of m nodes keeps sums up to `caps[m]` only. Over blocks, it is
    rounded to `grids[m]`. Runs of sums are predicted to lie `spacing` apart, in the lowest
    `gapped` share of the window.
    """

    top: int
    width: int
    most_items: int
    spacing: int = 1
    gapped: float = 1
    caps: Mapping[int, int] = field(default_factory=dict)
    grids: Mapping[int, int] = field(default_factory=dict)

    def cap(self, nodes: int) -> int:
        """Nodes within a group have the group's cap."""
        return self.caps.get(min(nodes, max(self.caps, default=1)), self.top)

    @property
    def cells(self) -> int:
        """The window's own 1/eps."""
        return self.top // (self.width + 1) + 1


@dataclass(frozen=True)
class Level:
    """Nodes whose elements are in units of `grid`, with the levels under them.

    One element from each node stands for a subset whose sum is at most `error` above their total.
    Unless `cut`, every subset up to the top has such elements.
    """

    sets: Sets
    grid: int
    error: int
    cut: bool = False
    below: "Level | None" = None
    height: int = 0

    def rounded(self, share: int, most_items: int) -> "Level":
        """Move to the coarsest multiple of the grid that adds at most `share` to the error."""
        active = min(len(self.sets), most_items)
        factor = 1 + share // (active * self.grid)
        if factor == 1:
            return self
        error = self.error + active * (factor - 1) * self.grid
        return replace(self, sets=self.sets.coarsened(factor), grid=factor * self.grid, error=error)


def grow(level: Level, node_count: int, bounds: Bounds, budget: int, run: Run) -> Level:
    """Build levels until `node_count` nodes are left, spending the width on the way.

    Width that a level does not need passes to those above it, where rounding saves more.
    """
    width = bounds.width
    while len(level.sets) > node_count:
        if level.cut and width == bounds.width:
            width -= (width - level.error) * _GAP_QUARTERS // 4
        level = step(level, _level_share(level, width - level.error, bounds), bounds, budget, run)
    return level


def _level_share(level: Level, unspent: int, bounds: Bounds) -> int:
    """How much of the unspent width the level may spend on rounding."""
    nodes = len(level.sets)
    if nodes in bounds.grids and not level.cut:
        return min(unspent, min(nodes, bounds.most_items) * (bounds.grids[nodes] - level.grid))
    return unplanned_share(nodes, unspent)


def unplanned_share(nodes: int, unspent: int) -> int:
    """The top few levels take most of the time, so lower ones get less of the unspent width."""
    levels_left = nodes.bit_length() - 1
    return unspent // max(levels_left, levels_left**2 // _COSTLY_LEVELS)


def step(level: Level, share: int, bounds: Bounds, budget: int, run: Run) -> Level:
    """The level above, at a cost of at most `share` in error."""
    started = time.perf_counter()
    nodes = len(level.sets) // 2
    budget = max(within_memory(budget, level.sets.runs.dtype.hasobject), LEAST_QUOTA * nodes)
    if level.cut and run.first_attempt:
        # Only the gap check can pass this tree now, and it needs no level to be whole.
        below = level if _is_thin(level, bounds) else level.rounded(share, bounds.most_items)
        cut = True
        sets = sampled_level(below.sets, bounds.cap(nodes) // below.grid, budget, run.adder)
    else:
        for below, predicted in _roundings(level, share, bounds, budget, run):
            cap = bounds.cap(nodes) // below.grid
            sets, cut = next_level(below.sets, predicted, cap, budget, run.adder, run.first_attempt)
            if not cut:
                break
    height = level.height + 1
    run.log_level(height, nodes, sets, budget, cut, time.perf_counter() - started)
    return Level(sets, below.grid, below.error, cut or level.cut, below, height)


def _roundings(
    level: Level, share: int, bounds: Bounds, budget: int, run: Run
) -> list[tuple[Level, FloatArray | None]]:
    """The forms of a level to try, with their kernel costs. It is only ever cut once rounded."""
    may_wait = _is_thin(level, bounds)
    if may_wait and pair_count(level.sets) <= min(SMALL_LEVEL, budget):
        return [(level, None)]
    rounded = level.rounded(share, bounds.most_items)
    if rounded is level or level.cut or not may_wait:
        return [(rounded, None)]
    fine, coarse = (
        run.adder.predict(one.sets, bounds.cap(len(one.sets) // 2) // one.grid)
        for one in (level, rounded)
    )
    if coarse.min(axis=1).sum() < _WORTHWHILE_SAVING * fine.min(axis=1).sum():
        return [(rounded, coarse)]
    return [(level, fine), (rounded, coarse)]


def _is_thin(level: Level, bounds: Bounds) -> bool:
    """A few runs on a fine grid are cheap to add, but could hold any number of elements."""
    return bool(level.sets.shapes[:, 1].sum() <= _UNROUNDED_PER_CELL * bounds.cells)


def trace(level: Level, elements: IntegerArray) -> tuple[Level, IntegerArray]:
    """Go down from one element of each node. Returns the leaves, and the element of each."""
    while below := level.below:
        factor = level.grid // below.grid
        level, elements = below, split_sums(below.sets, elements * factor, factor - 1, evenly=True)
    return level, elements
