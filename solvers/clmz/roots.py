"""From a tree's top to a window's table: by the root itself, or by checking it for gaps.

Where the sums leave no gap of one width, the table is every value. Gaps of nearly two widths will
do as well, but then the table has to list the values that lie within a width under some sum.
"""

import time
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from solvers.clmz.groups import share_in_turn
from solvers.clmz.leaves import Items
from solvers.clmz.levels import SMALL_LEVEL, pair_count
from solvers.clmz.record import Run
from solvers.clmz.reduction import Band
from solvers.clmz.tree import Bounds, Level, step, trace
from solvers.kernels.sumsets.gaps import gapless_from, listed_below_sums
from solvers.kernels.sumsets.runs import Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.table import Table

_GAP_CHECK_WORK_PER_CELL = 256
# A whole tree often costs less than this, and needs no further windows.
_FIRST_GAP_CHECK_WORK_PER_CELL = 64
# A listing that is slower than this goes on to be so in the windows below.
_LISTING_WORK_PER_CELL = 36


class Bottom(Protocol):
    """What lies under a tree's lowest level."""

    def positions_of(self, elements: IntegerArray, grid: int) -> Int64Array: ...


@dataclass(frozen=True)
class Window:
    """The items up to the top. No sum up to the top has more than `depth` of them.

    A sum may also have any number of each of the `singles`.
    """

    items: Items
    bounds: Bounds
    depth: int
    singles: Band | None = None

    def base_top(self, nodes: int) -> int:
        """Dealt in turn from the largest down, a sum's singles give no node more than this."""
        if self.singles is None:
            return 0
        return share_in_turn(self.bounds.top, nodes, int(self.singles.items[-1]))


@dataclass(frozen=True)
class Settled:
    """A table for the subset sums from `low` to the top of its window."""

    table: Table
    low: int
    dense: bool = False


def from_root(
    level: Level, bottom: Bottom, window: Window, budget: int, run: Run
) -> Settled | None:
    """Settle the window from the root's two children, if they are dense or if they are whole."""
    if len(level.sets) == 1:
        return Settled(root_table(level, bottom), 0)
    bounds = window.bounds
    may_check = run.partial_levels and not level.sets.runs.dtype.hasobject
    # Past the first attempt, a whole root costs less than the windows under a dense one would.
    costly = run.first_attempt and pair_count(level.sets) > max(SMALL_LEVEL, 8 * bounds.cells)
    check_first = may_check and (level.cut or costly)
    if check_first and (dense := _if_dense(level, bottom, window, budget, run)):
        return dense
    if level.cut:
        return None
    root = step(level, bounds.width - level.error, bounds, budget, run)
    if not root.cut:
        return Settled(root_table(root, bottom), 0)
    return _if_dense(level, bottom, window, budget, run) if may_check and not check_first else None


def root_table(root: Level, bottom: Bottom) -> Table:
    def subset(cell: int) -> Int64Array:
        return _positions_behind(root, np.array([cell], root.sets.runs.dtype), bottom)

    return Table(root.sets[0], root.grid, root.error, subset)


def _positions_behind(level: Level, elements: IntegerArray, bottom: Bottom) -> Int64Array:
    leaves, elements = trace(level, elements)
    return bottom.positions_of(elements, leaves.grid)


def _if_dense(
    level: Level, bottom: Bottom, window: Window, budget: int, run: Run
) -> Settled | None:
    """Lemma 12: where the sums of two nodes leave no wide gap, every value is near one of them.

    That holds whatever was cut.
    """
    bounds, grid, (a, b) = window.bounds, level.grid, (level.sets[0], level.sets[1])
    started = time.perf_counter()
    top = bounds.top // grid
    slack = min(top, (bounds.width - level.error) // grid)
    per_cell = _FIRST_GAP_CHECK_WORK_PER_CELL if run.first_attempt else _GAP_CHECK_WORK_PER_CELL
    work_limit = per_cell * (bounds.cells + budget)
    low, work = gapless_from(a, b, top, slack, work_limit)
    run.adder.work["gap_check"] += work
    cells, size, width = np.array([[low, top]]), 1, level.error + slack * grid
    if not is_progress(low, top) and (widest := (bounds.width + 1) // grid):
        if run.first_attempt:
            work_limit = _LISTING_WORK_PER_CELL * (bounds.cells + budget)
        cells, size, work = listed_below_sums(a, b, top, slack, widest, work_limit)
        run.adder.work["gap_check"] += work
        low, width = int(cells[0, 0]) * size if len(cells) else top + 1, bounds.width
    dense = is_progress(low, top)
    # The stretch stands for as many values as the window has cells.
    stretch = Sets.of(np.array([[0, (top - low) // (slack + 1)]])) if dense else None
    run.log_level(level.height + 1, 1, stretch, budget, True, time.perf_counter() - started)
    if not dense:
        return None
    run.events["dense_windows"] += 1

    def subset_near(cell: int) -> Int64Array:
        parts = split_sums(level.sets, np.array([cell * size]), slack)
        return _positions_behind(level, parts, bottom)

    return Settled(Table(cells, size * grid, width, subset_near), low * grid, True)


def is_progress(low: int, top: int) -> bool:
    """The paper's windows halve. Any steady shrinking is cheaper than a raised budget."""
    return 8 * low <= 7 * top
