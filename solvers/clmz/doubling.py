"""The sums of unbounded items: a sumset tree in which all nodes of a level are one set."""

import time
from dataclasses import dataclass

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.groups import share_in_turn
from solvers.clmz.record import Run
from solvers.clmz.tree import unplanned_share
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.kernels.sumsets.search import split_doubled
from solvers.problem import Int64Array
from solvers.tables.memory import runs_that_fit
from solvers.tables.reduction import Items
from solvers.tables.table import Table


@dataclass(frozen=True)
class _Level:
    """Sums in units of `grid`. `entering` are the items that joined them, each as a whole node."""

    sums: Runs
    grid: int
    entering: Int64Array


def doubled_table(items: Items, top: int, width: int, run: Run) -> Table | None:
    """A table up to `top`, or None if a level does not fit in memory.

    Its `subset` may give a position more than once.

    A sum's items are dealt in turn, largest first, so none of m nodes gets over top/m plus the
    largest item. Unless they are of like size, that stops at nodes with a `share` of a few items.
    Among the m nodes under one of those, an item x is a whole node of the highest level where
    share/m <= x. The items then fit by Kraft's inequality, and no node is over 2 share/m.
    """
    sizes, grid, error = items.values, int(np.gcd.reduce(items.values)), 0
    least, largest = items.least, items.largest
    alike, most = largest <= tuning.ALIKE * least, (top + 2 * width) // least
    dealt_to = 1 if alike else 1 << max(0, (top // (tuning.LEAST_DEALT * largest)).bit_length() - 1)
    share = share_in_turn(top, dealt_to, largest)
    nodes = dealt_to << max(1, (-(-share // least) - 1).bit_length())
    sums, entered = np.zeros((1, 2), np.int64), 0
    levels: list[_Level] = []
    while nodes > 1:
        started, active = time.perf_counter(), min(nodes, most)
        factor = 1 + unplanned_share(nodes, width - error) // (active * grid)
        factor = min(factor, top // grid + 1)
        error += active * (factor - 1) * grid
        grid *= factor
        under = 1 if alike else nodes // dealt_to
        waiting = len(sizes) if under <= 2 else sizes.searchsorted(-(-2 * share // under))
        entering, entered = sizes[entered:waiting], int(waiting)
        halves = runs.coarsened(sums, factor)
        if len(entering):
            halves = runs.union([halves, runs.from_values(entering // grid)])
        levels.append(_Level(halves, grid, entering))

        nodes //= 2
        cap = share_in_turn(top, nodes, largest) if under <= 2 else 4 * share // under
        budget = runs_that_fit(max(cap // grid + 1, 2**16), halves)
        doubled = run.adder.sumset(halves, halves, cap // grid, budget)
        built = None if doubled is None else Sets.of(doubled)
        run.log_level(len(levels), 1, built, budget, built is None, started)
        if doubled is None:
            return None
        sums = doubled

    def subset(cell: int) -> Int64Array:
        return items.positions[sizes.searchsorted(_items_behind(levels, cell))]

    return Table(sums, grid, error, subset)


def _items_behind(levels: list[_Level], cell: int) -> Int64Array:
    found, cells, grid = [], np.array([cell]), levels[-1].grid
    for level in reversed(levels):
        factor, grid = grid // level.grid, level.grid
        cells = split_doubled(level.sums, cells * factor, factor - 1)
        cells = cells[cells > 0]
        if len(level.entering):
            next_up = level.entering.take(level.entering.searchsorted(cells * grid), mode="clip")
            is_item = next_up // grid == cells
            found.append(next_up[is_item])
            cells = cells[~is_item]
    return np.concatenate(found)
