"""From a tree's top to a window's table: by the root itself, or by checking it for gaps."""

import time
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from solvers.clmz.leaves import Items
from solvers.clmz.levels import SMALL_LEVEL, pair_count
from solvers.clmz.record import Run
from solvers.clmz.table import Table
from solvers.clmz.tree import Bounds, Level, step, trace
from solvers.kernels.sumsets.gaps import gapless_from
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Int64Array, IntegerArray

_GAP_CHECK_WORK_PER_CELL = 256


class Bottom(Protocol):
    """What lies under a tree's lowest level."""

    def positions_of(self, elements: IntegerArray, grid: int) -> Int64Array: ...


@dataclass(frozen=True)
class Window:
    """The items up to the top. No sum up to the top has more than `depth` of them."""

    items: Items
    bounds: Bounds
    depth: int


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
    worth_checking = level.cut or pair_count(level.sets) > max(SMALL_LEVEL, 8 * window.bounds.cells)
    if run.partial_levels and worth_checking and not level.sets.runs.dtype.hasobject:
        dense = _if_dense(level, bottom, window, budget, run)
        if dense is not None:
            return dense
    if level.cut:
        return None
    root = step(level, window.bounds.width - level.error, window.bounds, budget, run)
    return None if root.cut else Settled(root_table(root, bottom), 0)


def root_table(root: Level, bottom: Bottom) -> Table:
    def subset(cell: int) -> Int64Array:
        leaves, elements = trace(root, np.array([cell], root.sets.runs.dtype))
        return bottom.positions_of(elements, leaves.grid)

    return Table(root.sets[0], root.grid, root.error, subset)


def _if_dense(
    level: Level, bottom: Bottom, window: Window, budget: int, run: Run
) -> Settled | None:
    """Lemma 12: where sums leave no wide gap, every value is near one, whatever was cut."""
    started = time.perf_counter()
    top = window.bounds.top // level.grid
    slack = min(top, (window.bounds.width - level.error) // level.grid)
    work_limit = _GAP_CHECK_WORK_PER_CELL * (window.bounds.cells + budget)
    low, work = gapless_from(level.sets[0], level.sets[1], top, slack, work_limit)
    run.adder.work["gap_check"] += work
    dense = is_progress(low, top)
    run.log_level(level.height + 1, 1, int(dense), budget, True, time.perf_counter() - started)
    if not dense:
        return None
    run.events["dense_windows"] += 1

    def subset(cell: int) -> Int64Array:
        leaves, elements = trace(level, split_sums(level.sets, np.array([cell]), slack))
        return bottom.positions_of(elements, leaves.grid)

    table = Table(np.array([[low, top]]), level.grid, level.error + slack * level.grid, subset)
    return Settled(table, low * level.grid, dense=True)


def is_progress(low: int, top: int) -> bool:
    """The paper's windows halve. Any steady shrinking is cheaper than a raised budget."""
    return 8 * low <= 7 * top
