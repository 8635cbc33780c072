"""The sums of one size class, a window at a time from the top (the reduced problem RP)."""

import numpy as np

from solvers.clmz.attempts import settle
from solvers.clmz.record import Run
from solvers.clmz.reduction import SizeClass, scaled, without_surplus
from solvers.clmz.roots import Window
from solvers.clmz.table import EMPTY_SUM, Table
from solvers.clmz.tree import Bounds
from solvers.problem import IntegerArray


def class_tables(size_class: SizeClass, top: int, width: int, run: Run) -> list[Table]:
    """Tables within `width` for the class's subset sums up to `top`."""
    items = scaled(size_class, width)
    totals = np.cumsum(size_class.items)
    half = size_class.total // 2

    def count_within(ascending: IntegerArray, limit: int) -> int:
        return int(np.searchsorted(ascending, min(limit, size_class.total), "right"))

    tables: list[Table] = []
    window_top = min(top, half)
    while window_top >= size_class.items[0]:
        # A subset of more items than this is too large to be rounded down into the window.
        most_items = max(2, count_within(totals, window_top + 3 * width))
        depth = count_within(totals, window_top)
        fitting = items.select(slice(count_within(size_class.items, window_top)))
        fitting = without_surplus(fitting, depth, width // (4 * most_items) + 1)
        window = Window(fitting, Bounds(window_top, width, most_items), depth)
        run.place = (run.place[0], len(tables), 0)
        run.events["windows"] += 1
        settled = settle(window, run)
        tables.append(settled.table)
        window_top = settled.low - 1
    if window_top >= 0:
        tables.append(EMPTY_SUM)
    if top > half:
        run.events["mirrored_classes"] += 1
        mirrors = [table.mirrored(size_class.positions, size_class.total) for table in tables]
        tables += [table.within(0, top) for table in mirrors]
    return [table for table in tables if len(table.cells)]
