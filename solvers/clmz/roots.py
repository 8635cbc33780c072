"""From a tree's top to a window's table: by the root itself, or by checking it for gaps."""

import time
from collections.abc import Callable

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.record import Run
from solvers.clmz.tree import Level, Plan, step, trace
from solvers.clmz.windows import Settled, Window
from solvers.kernels.sumsets.batch import FEW_PAIRS, pair_count
from solvers.kernels.sumsets.gaps import gapless_from, listed_below_sums
from solvers.kernels.sumsets.runs import Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.merging import greatest_sum
from solvers.tables.table import Table

# From an element of each lowest node and their grid, to the positions of the items behind them.
Bottom = Callable[[IntegerArray, int], Int64Array]


def from_root(level: Level, bottom: Bottom, plan: Plan, run: Run) -> Settled | None:
    """Settle the window from the root or its two children, if they are dense or are whole."""
    window = plan.window
    if len(level.sets) == 1:
        return _if_whole(level, bottom)
    if reached := _if_at_goal(level, bottom, window):
        run.events["dense_windows"] += level.cut
        return reached
    may_check = run.options.partial_levels and not level.sets.runs.dtype.hasobject
    # In a whole tree, the root costs less than the windows under a dense one would.
    many_pairs = max(FEW_PAIRS, tuning.COSTLY_ROOT_PER_CELL * window.cells)
    check_first = may_check and (
        level.cut or (plan.is_small and pair_count(level.sets) > many_pairs)
    )
    if check_first and (dense := _if_dense(level, bottom, plan, run)):
        return dense
    if level.cut:
        return None
    if whole := _if_whole(step(level, window.width - level.error, plan, run), bottom):
        return whole
    return _if_dense(level, bottom, plan, run) if may_check and not check_first else None


def _if_at_goal(level: Level, bottom: Bottom, window: Window) -> Settled | None:
    """The gap check for the goal alone. It settles no other sum, since none is needed."""
    if window.goal is None or (high := min(window.top, window.goal[1] - level.error)) < 0:
        return None
    cell = greatest_sum(level.sets[0], level.sets[1], high // level.grid)
    if cell * level.grid < window.goal[0]:
        return None
    cells = np.array([[cell, cell]], level.sets.runs.dtype)

    def subset(_: int) -> Int64Array:
        return _positions_behind(level, split_sums(level.sets, cells[0, :1], 0), bottom)

    return Settled(Table(cells, level.grid, level.error, subset), window.top + 1, dense=True)


def _if_whole(root: Level, bottom: Bottom) -> Settled | None:
    def subset(cell: int) -> Int64Array:
        return _positions_behind(root, np.array([cell], root.sets.runs.dtype), bottom)

    return None if root.cut else Settled(Table(root.sets[0], root.grid, root.error, subset), 0)


def _if_dense(level: Level, bottom: Bottom, plan: Plan, run: Run) -> Settled | None:
    """The paper's Lemma 12, with its density checked and not assumed. It holds whatever was cut.

    Let the two nodes have error E. A value v is stored only if they have a sum in [v, v + W - E],
    which traces to a subset in [v, v + W]. Where the stored values are at most W apart, every true
    sum has one within W under it. So gaps of W - E let every value be stored, and gaps of 2W - E
    will do if the table lists the values that lie under some sum.
    """
    window, grid, (a, b) = plan.window, level.grid, (level.sets[0], level.sets[1])
    started, top, size_of_check = (
        time.perf_counter(),
        window.top // grid,
        window.cells + plan.budget,
    )
    slack = min(top, (window.width - level.error) // grid)
    per_cell = tuning.SMALL_GAP_CHECK_PER_CELL if plan.is_small else tuning.GAP_CHECK_PER_CELL
    low, work = gapless_from(a, b, top, slack, per_cell * size_of_check)
    run.adder.work["gap_check"] += work
    cells, size, width = np.array([[low, top]]), 1, level.error + slack * grid
    if not window.is_progress(low * grid) and (widest := (window.width + 1) // grid):
        per_cell = tuning.SMALL_LISTING_PER_CELL if plan.is_small else per_cell
        cells, size, work = listed_below_sums(a, b, top, slack, widest, per_cell * size_of_check)
        run.adder.work["gap_check"] += work
        low, width = int(cells[0, 0]) * size if len(cells) else top + 1, window.width
    dense = window.is_progress(low * grid)
    # The stretch stands for as many values as the window has cells.
    stretch = Sets.of(np.array([[0, (top - low) // (slack + 1)]])) if dense else None
    run.log_level(level.height + 1, 1, stretch, plan.budget, True, started)
    if not dense:
        return None
    run.events["dense_windows"] += 1

    def subset_near(cell: int) -> Int64Array:
        parts = split_sums(level.sets, np.array([cell * size]), slack)
        return _positions_behind(level, parts, bottom)

    return Settled(Table(cells, size * grid, width, subset_near), low * grid, dense=True)


def _positions_behind(level: Level, elements: IntegerArray, bottom: Bottom) -> Int64Array:
    leaves, elements = trace(level, elements)
    return bottom(elements, leaves.grid)
