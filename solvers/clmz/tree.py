"""The rounded sumset tree (Section 3.2), and the trace-back through it (Section 4).

Let k be the window's `most_items`. Moving a level from grid g to grid fg lowers each node that is
not 0 by at most (f - 1) g, and a subset of up to k items has at most min(nodes, k) such nodes. No
level takes more than is left, so the moves add up to some error E <= W. A subset of more items has
k + 1 that weigh over T + 3W and lose at most 2W, so it never stands behind a value up to T + W.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from solvers.clmz import tuning
from solvers.clmz.levels import LEAST_QUOTA, next_level, sampled_level
from solvers.clmz.record import Run
from solvers.clmz.windows import Window
from solvers.kernels.sumsets.batch import FEW_PAIRS, pair_count
from solvers.kernels.sumsets.runs import FloatArray, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import IntegerArray
from solvers.tables.memory import runs_that_fit


@dataclass(frozen=True)
class Plan:
    """A tree for the window, whose levels may each hold `budget` runs.

    One that `is_small` is expected to be cut, and `was_cut` says that the last one was. Over random
    groups, a level of m nodes keeps sums up to `caps[m]` only. Over blocks, it has the grid
    `grids[m]`.
    """

    window: Window
    budget: int
    is_small: bool = False
    was_cut: bool = False
    caps: Mapping[int, int] = field(default_factory=dict)
    grids: Mapping[int, int] = field(default_factory=dict)

    def cap(self, nodes: int) -> int:
        """Nodes within a group have the group's cap."""
        return self.caps.get(min(nodes, max(self.caps, default=1)), self.window.top)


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


def grow(level: Level, plan: Plan, run: Run) -> Level:
    """Build levels until at most two nodes are left, spending the width on the way.

    Width that a level does not need passes to those above it, where rounding saves more.
    """
    width = plan.window.width
    while len(level.sets) > 2:
        if level.cut and width == plan.window.width:
            width -= int(tuning.KEPT_FOR_GAPS * (width - level.error))
        level = step(level, _level_share(level, width - level.error, plan), plan, run)
    return level


def unplanned_share(nodes: int, unspent: int) -> int:
    """The top few levels take most of the time, so lower ones get less of the unspent width."""
    levels_left = nodes.bit_length() - 1
    return unspent // max(levels_left, levels_left**2 // tuning.COSTLY_LEVELS)


def step(level: Level, share: int, plan: Plan, run: Run) -> Level:
    """The level above, at a cost of at most `share` in error."""
    started, nodes = time.perf_counter(), len(level.sets) // 2
    budget = max(runs_that_fit(plan.budget, level.sets.runs), LEAST_QUOTA * nodes)
    if level.cut and plan.is_small:
        # Only the gap check can pass this tree now, and it needs no level to be whole.
        below = level if _is_thin(level, plan) else level.rounded(share, plan.window.most_items)
        cut = True
        sets = sampled_level(below.sets, plan.cap(nodes) // below.grid, budget, run.adder)
    else:
        for below, predicted in _roundings(level, share, plan, budget, run):
            cap = plan.cap(nodes) // below.grid
            sets, cut = next_level(below.sets, predicted, cap, budget, run.adder, plan.is_small)
            if not cut:
                break
    run.log_level(level.height + 1, nodes, sets, budget, cut, started)
    return Level(sets, below.grid, below.error, cut or level.cut, below, level.height + 1)


def trace(level: Level, elements: IntegerArray) -> tuple[Level, IntegerArray]:
    """Go down from one element of each node. Returns the leaves, and the element of each."""
    while below := level.below:
        factor = level.grid // below.grid
        level, elements = below, split_sums(below.sets, elements * factor, factor - 1, evenly=True)
    return level, elements


def _level_share(level: Level, unspent: int, plan: Plan) -> int:
    """How much of the unspent width the level may spend on rounding."""
    nodes = len(level.sets)
    if nodes in plan.grids and not level.cut:
        return min(unspent, min(nodes, plan.window.most_items) * (plan.grids[nodes] - level.grid))
    return unplanned_share(nodes, unspent)


def _roundings(
    level: Level, share: int, plan: Plan, budget: int, run: Run
) -> list[tuple[Level, FloatArray | None]]:
    """The forms of a level to try, with their kernel costs. It is only ever cut once rounded."""
    may_wait = _is_thin(level, plan)
    if may_wait and pair_count(level.sets) <= min(FEW_PAIRS, budget):
        return [(level, None)]
    rounded = level.rounded(share, plan.window.most_items)
    if rounded is level or level.cut or not may_wait:
        return [(rounded, None)]
    fine, coarse = (
        run.adder.predict(one.sets, plan.cap(len(one.sets) // 2) // one.grid)
        for one in (level, rounded)
    )
    if coarse.min(axis=1).sum() < tuning.ROUNDED_COST * fine.min(axis=1).sum():
        return [(rounded, coarse)]
    return [(level, fine), (rounded, coarse)]


def _is_thin(level: Level, plan: Plan) -> bool:
    """A few runs on a fine grid are cheap to add, but could hold any number of elements."""
    return bool(level.sets.shapes[:, 1].sum() <= tuning.UNROUNDED_PER_CELL * plan.window.cells)
