"""The rounded sumset tree (Section 3.2), and the trace-back through it (Section 4)."""

import time
from dataclasses import dataclass, replace

from solvers.clmz.budgets import SHALLOW
from solvers.clmz.levels import LEAST_QUOTA, SMALL_LEVEL, next_level, pair_count, sampled_level
from solvers.clmz.record import Run
from solvers.kernels.sumsets.costs import kernel_costs
from solvers.kernels.sumsets.runs import FloatArray, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import IntegerArray

# A tree that was cut keeps this much of its unspent width for the gaps in its root.
_GAP_QUARTERS = 3
_COSTLY_LEVELS = 5
_WORTHWHILE_SAVING = 0.8


@dataclass(frozen=True)
class Bounds:
    """A tree holds the sums up to `top`, within `width`. None has over `most_items` items."""

    top: int
    width: int
    most_items: int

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


@dataclass(frozen=True)
class Growth:
    """The last level built, and the last that was whole, from which a larger budget can resume."""

    level: Level
    last_whole: Level


def grow(level: Level, node_count: int, bounds: Bounds, budget: int, run: Run) -> Growth:
    """Build levels until `node_count` nodes are left, spending the width on the way.

    Width that a level does not need passes to those above it, where rounding saves more.
    """
    last_whole = level
    width = bounds.width
    while len(level.sets) > node_count:
        if level.cut and width == bounds.width:
            width -= (width - level.error) * _GAP_QUARTERS // 4
        level = step(level, _share(level, width, bounds, budget), bounds, budget, run)
        if not level.cut:
            last_whole = level
    return Growth(level, last_whole)


def _share(level: Level, width: int, bounds: Bounds, budget: int) -> int:
    """How much of `width` this level may spend on rounding."""
    # While nodes far outnumber a sum's items, a coarser grid costs the same at every level, so it
    # is best bought at once. A small budget is likely to be cut, and then needs the width for gaps.
    shallow = bounds.most_items <= SHALLOW and len(level.sets) >= 4 * bounds.most_items
    if shallow and budget > bounds.cells and not level.cut:
        return width * 7 // 8 - level.error if 2 * level.error < width else 0
    # The top few levels take most of the time, and get equal shares. Lower ones get less.
    levels_left = len(level.sets).bit_length() - 1
    return (width - level.error) // max(levels_left, levels_left**2 // _COSTLY_LEVELS)


def step(level: Level, share: int, bounds: Bounds, budget: int, run: Run) -> Level:
    """The level above, at a cost of at most `share` in error."""
    started = time.perf_counter()
    nodes = len(level.sets) // 2
    budget = max(budget, LEAST_QUOTA * nodes)
    if level.cut and run.first_attempt:
        # Only the gap check can pass this tree now, and it needs no level to be whole.
        below, cut = level, True
        sets = sampled_level(level.sets, bounds.top // level.grid, budget, run.adder)
    else:
        for below, predicted in _roundings(level, share, bounds, budget, run):
            cap = bounds.top // below.grid
            sets, cut = next_level(below.sets, predicted, cap, budget, run.adder)
            if not cut:
                break
    height = level.height + 1
    run.log_level(height, nodes, len(sets.runs), budget, cut, time.perf_counter() - started)
    return Level(sets, below.grid, below.error, cut or level.cut, below, height)


def _roundings(
    level: Level, share: int, bounds: Bounds, budget: int, run: Run
) -> list[tuple[Level, FloatArray | None]]:
    """The forms of a level to try, with their kernel costs. It is only ever cut once rounded."""
    if pair_count(level.sets) <= min(SMALL_LEVEL, budget):
        return [(level, None)]
    rounded = level.rounded(share, bounds.most_items)
    if rounded is level or level.cut:
        return [(rounded, None)]
    fine, coarse = (
        kernel_costs(one.sets, bounds.top // one.grid, run.adder.allow_sparse)
        for one in (level, rounded)
    )
    if coarse.min(axis=1).sum() < _WORTHWHILE_SAVING * fine.min(axis=1).sum():
        return [(rounded, coarse)]
    return [(level, fine), (rounded, coarse)]


def trace(level: Level, elements: IntegerArray) -> tuple[Level, IntegerArray]:
    """Go down from one element of each node. Returns the leaves, and the element of each."""
    while below := level.below:
        factor = level.grid // below.grid
        level, elements = below, split_sums(below.sets, elements * factor, factor - 1)
    return level, elements
