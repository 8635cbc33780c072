"""Enclose a window's sums between those of a few items, and those of all items with repeats."""

import math
from dataclasses import replace

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.blocks import whole_table
from solvers.clmz.predictions import lone_layout
from solvers.clmz.record import Run
from solvers.clmz.shortcuts import drift
from solvers.clmz.shortcuts.drift import Selection
from solvers.clmz.windows import Settled, Window
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs
from solvers.tables.reduction import Items
from solvers.tables.table import Table


def worthwhile_selection(window: Window, cost: float, run: Run) -> Selection | None:
    """One that is predicted to settle the window for less than `cost`."""
    left_over = _left_over(window.items)
    if len(window.items) < 2 * drift.fewest_selected() or not window.width < left_over < window.top:
        return None
    affordable = cost * (1 - left_over / window.top)
    if _predicted_cost(window, drift.guessed(window), run) > affordable:
        return None
    selection = drift.by_drift(window, run)
    if selection is None or _predicted_cost(window, selection, run) > affordable:
        return None
    return selection


def enclosed(window: Window, selection: Selection, run: Run) -> Settled | None:
    """It is right for any selection. None if too little of the window is settled.

    The *inner* sums, of the selected items, are true ones, so their table traces back. It is
    complete wherever it has a value within its width under every number, or else under every
    *outer* sum. Those are the sums of all items, of which all but the unique ones may be repeated,
    so they include every true sum.
    """
    run.events["selections"] += 1
    if (inner := whole_table(_inner_window(window, selection), lone_layout, run)) is None:
        return None
    table = inner.widened(window.width).within(0, window.top)
    low = table.dense_from(window.top)
    if low > 2 * _left_over(window.items) or not window.is_progress(low):
        outer = whole_table(_outer_window(window, selection, low - 1), lone_layout, run)
        if outer is not None:
            width = outer.width + int(tuning.OUTER_ROUNDING * window.width)
            low = min(low, _enclosed_from(table, replace(outer, width=width)))
    if not window.is_progress(low):
        return None
    run.events["checked_selections"] += 1
    return Settled(table, low)


def covered_from(found: Runs, possible: Runs) -> int:
    """The least value from which every possible one is found. Both sets hold 0."""
    found = runs.coarsened(found, 1)
    ends = found[np.searchsorted(found[:, 0], possible[:, 1], "right") - 1]
    missed = np.flatnonzero((ends[:, 1] < possible[:, 1]) | (ends[:, 0] > possible[:, 0]))
    if len(missed) == 0:
        return 0
    (first, last), highest = ends[missed[-1]], possible[missed[-1], 1]
    return int(highest + 1 if last < highest else first)


def _left_over(items: Items) -> int:
    """Sums up to about this need most of the items, and are left to the next window.

    They are those of a few items, or of so few that sums of different counts do not overlap yet.
    """
    overlapping = items.least // max(1, items.largest - items.least)
    return items.least * max(tuning.FEWEST_IN_A_SUM, overlapping)


def _enclosed_from(table: Table, outer: Table) -> int:
    """From this value up, each true sum has a stored value within the table's width under it."""
    slack = table.width - outer.width
    assert table.grid <= slack + 1, "neighbouring cells would leave a gap"
    near = (table.cells * table.grid + np.array([outer.grid - 1, slack])) // outer.grid
    low = covered_from(near[near[:, 0] <= near[:, 1]], outer.cells)
    # A sum's rounded value can be below `low` when the sum itself is not.
    return low * outer.grid + outer.width if low else 0


def _inner_window(window: Window, selection: Selection) -> Window:
    """Sums a little over the top can stand for some under it."""
    width = int(tuning.INNER_WIDTH * window.width)
    return Window(window.items.select(selection.selected), window.top + window.width, width)


def _outer_window(window: Window, selection: Selection, top: int) -> Window:
    """Its table is never traced. The items get a common divisor, so that sweeps work in 32 bits."""
    items, loss = window.items, int(tuning.OUTER_ROUNDING * window.width)
    # With repeats, more items fit.
    unit = loss // max(window.most_items, top // items.least) + 1
    rounded, fits = Items(items.values // unit * unit, items.positions), items.values <= top
    unique, repeated = (rounded.select(fits & own) for own in (selection.unique, ~selection.unique))
    return Window(unique, top, int(tuning.OUTER_WIDTH * window.width) - loss, repeated or None)


def _predicted_cost(window: Window, selection: Selection, run: Run) -> float:
    inner = _inner_window(window, selection)
    if len(inner.items) > min(tuning.MOST_BLOCK_ITEMS, len(window.items) // 2):
        return math.inf
    # A layout needs an item, and one more makes no difference.
    with_least = replace(selection, unique=np.append(True, selection.unique[1:]))
    outer = _outer_window(window, with_least, window.top)
    return lone_layout(inner, run).cost + lone_layout(outer, run).cost
