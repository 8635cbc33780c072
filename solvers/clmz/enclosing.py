"""Enclose a window's sums between those of a few items, and those of all items with repeats.

The inner sums are true ones, and the outer sums include every true one. Where each outer sum lies
near an inner one, the few items settle the window for certain. This is a certified shortcut.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.clmz import attempts, selecting
from solvers.clmz.coloured import covered_from
from solvers.clmz.layout import MOST_BLOCK_ITEMS, lone_layout
from solvers.clmz.leaves import Items
from solvers.clmz.record import Run
from solvers.clmz.reduction import Band
from solvers.clmz.roots import Settled, Window, is_progress
from solvers.clmz.selecting import Selection
from solvers.tables.table import Table

# Shares of the width: for the inner sums, for the outer ones, and of the latter for rounding their
# items. The two sets may differ by what is left.
_INNER, _OUTER, _ROUNDING = Fraction(1, 7), Fraction(5, 8), Fraction(1, 48)
_FEWEST_IN_A_SUM = 4
# Strays that weigh this fraction of a window are worth a tree of their own.
_STRAY_SHARE = 5


def worthwhile_selection(band: Band, window: Window, cost: float, run: Run) -> Selection | None:
    """One that is predicted to settle the window for less than `cost`. For int64 items."""
    bounds, left_over = window.bounds, _left_over(band)
    if len(band) < 2 * selecting.FEWEST_SELECTED or not bounds.width < left_over < bounds.top:
        return None
    affordable = cost * (1 - left_over / bounds.top)
    if _predicted_cost(band, selecting.guessed(band, bounds.top), window) > affordable:
        return None
    selection = selecting.by_drift(band, bounds, run)
    if selection is None or _predicted_cost(band, selection, window) > affordable:
        return None
    return selection


def strays_apart(band: Band, selection: Selection, top: int) -> list[Band]:
    """The strays and the other items, if the strays would leave much of the window unsettled.

    A sum of strays and a few other items needs most of those, just as the low sums do.
    """
    strays = band.select(selection.strays)
    return [strays, band.select(~selection.strays)] if _STRAY_SHARE * strays.total > top else []


def enclosed(band: Band, selection: Selection, window: Window, run: Run) -> Settled | None:
    """It is right for any selection. None if too little of the window is settled."""
    bounds = window.bounds
    run.events["selections"] += 1
    inner = attempts.by_lone_block(_inner_window(band.select(selection.selected), window), run)
    if inner is None:
        return None
    table = inner.widened(bounds.width).within(0, bounds.top)
    low = table.dense_from(bounds.top)
    if low > 2 * _left_over(band) or not is_progress(low, bounds.top):
        outer = attempts.by_lone_block(_outer_window(band, selection, window, low - 1), run)
        if outer is not None:
            width = outer.width + int(_ROUNDING * bounds.width)
            low = min(low, _enclosed_from(table, replace(outer, width=width)))
    if not is_progress(low, bounds.top):
        return None
    run.events["checked_selections"] += 1
    return Settled(table, low)


def _left_over(band: Band) -> int:
    """Sums up to about this need most of the items, and are left to the next window.

    They are those of a few items, or of so few that sums of different counts do not overlap yet.
    """
    least, largest = int(band.items[0]), int(band.items[-1])
    return least * max(_FEWEST_IN_A_SUM, least // max(1, largest - least))


def _enclosed_from(table: Table, outer: Table) -> int:
    """From this value up, each true sum has a stored value within the table's width under it."""
    slack = table.width - outer.width
    assert table.grid <= slack + 1, "neighbouring cells would leave a gap"
    near = (table.cells * table.grid + np.array([outer.grid - 1, slack])) // outer.grid
    low = covered_from(near[near[:, 0] <= near[:, 1]], outer.cells, 0)
    # A sum's rounded value can be below `low` when the sum itself is not.
    return low * outer.grid + outer.width if low else 0


def _inner_window(few: Band, window: Window) -> Window:
    """Sums a little over the top can stand for some under it."""
    bounds = window.bounds
    own = replace(bounds, top=bounds.top + bounds.width, width=int(_INNER * bounds.width))
    return Window(Items(few.items, few.positions, 1), own, window.depth)


def _outer_window(band: Band, selection: Selection, window: Window, top: int) -> Window:
    """Its table is never traced. The items get a common divisor, so that sweeps work in 32 bits."""
    bounds, fits = window.bounds, band.items <= top
    loss = int(_ROUNDING * bounds.width)
    # With repeats, more items fit.
    unit = loss // max(bounds.most_items, top // int(band.items[0])) + 1
    rounded = Band(band.positions, band.items // unit * unit)
    unique = rounded.select(fits & selection.unique)
    singles = rounded.select(fits & ~selection.unique)
    own = replace(bounds, top=top, width=int(_OUTER * bounds.width) - loss)
    return Window(Items(unique.items, unique.positions, 1), own, window.depth, singles or None)


def _predicted_cost(band: Band, selection: Selection, window: Window) -> float:
    few = band.select(selection.selected)
    if len(few) > min(MOST_BLOCK_ITEMS, len(band) // 2):
        return math.inf
    # A layout needs an item, and one more makes no difference.
    with_least = replace(selection, unique=np.append(True, selection.unique[1:]))
    outer = _outer_window(band, with_least, window, window.bounds.top)
    return lone_layout(_inner_window(few, window)).cost + lone_layout(outer).cost
