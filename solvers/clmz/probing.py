"""Show that a window is dense from far below its top, by solving only a short one.

Some items are set aside. If the others' sums leave no wide gap over a stretch as long as any of
those, then adding them one after another carries that stretch up to the top.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from solvers.clmz.condensing import ROUNDING_SHARE
from solvers.clmz.record import Run
from solvers.clmz.reduction import Band
from solvers.clmz.roots import Settled
from solvers.clmz.tree import Bounds
from solvers.kernels.enumeration import prefix_sums
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs
from solvers.problem import Int64Array
from solvers.tables.table import Table, subset_from

# A probe reaches from the first to the second of these shares of the top. A longer one and the
# window under it would cost as much as the whole window.
_SHORTEST, _LONGEST = Fraction(1, 24), Fraction(2, 5)
_LONGEST_UNPREDICTED = Fraction(1, 4)
# A prediction is trusted up to so many times the reach that it comes from.
_FORESIGHT = 4
# A probe's tables get this share of the width, and their gaps the rest.
_OWN_WIDTH = Fraction(2, 3)
# The items set aside are at most this fraction of its reach.
_LEAST_DEPTH = 6
# Small items are plentiful where they weigh this many times what is set aside.
_PLENTY = 24
# Gaps may last so much further than is predicted.
_MARGIN = 1.5

TablesOf = Callable[[Band, int, int], list[Table]]


def dense_from_below(band: Band, bounds: Bounds, tables_of: TablesOf, run: Run) -> Settled | float:
    """The window's dense part, or else the share of the window that is predicted to have gaps.

    `tables_of` solves a band up to a top, within a width. For int64 items.
    """
    reach, gapped = int(_SHORTEST * bounds.top), 1.0
    width = int(_OWN_WIDTH * bounds.width)
    while bounds.width < reach <= _LONGEST * bounds.top:
        aside = _set_aside(band, reach // _LEAST_DEPTH, bounds.top - reach // 2)
        if aside is None:
            reach *= 2
            if reach > _LONGEST_UNPREDICTED * bounds.top:
                break
            continue
        run.place = (run.new_part(), 0, 0)
        run.events["probes"] += 1
        with run.only_probing():
            tables = tables_of(band.select(~aside), reach, width)
        covered, chain = _covered(tables, bounds.width), band.select(aside)
        spanned = runs.bridged(covered, bounds.width + 1)
        is_long = spanned[:, 1] - spanned[:, 0] >= chain.items[-1]
        reaches_top = spanned[:, 1] + chain.total >= bounds.top
        for low, high in spanned[is_long & reaches_top][:1].tolist():
            run.events["dense_windows"] += 1
            table = _carried_up(tables, runs.clipped(covered, low, high), chain, bounds)
            return Settled(table, low, dense=True)
        gapped, wide_gapped = (
            min(1, _MARGIN * _gaps_shrink_to(gap, covered, reach, width) / bounds.top)
            for gap in (0, bounds.width)
        )
        if wide_gapped > _LONGEST:
            break
        reach = max(2 * reach, min(_FORESIGHT * reach, int(wide_gapped * bounds.top)))
    return gapped


def _set_aside(band: Band, largest: int, weight: int) -> NDArray[np.bool_] | None:
    """Every other item from `largest` down, until they have that weight, if they can.

    Smaller ones need a shorter stretch, so it starts lower where those are plentiful.
    """
    plentiful = int(np.cumsum(band.items).searchsorted(min(_PLENTY * weight, band.total))) + 1
    end = min(int(band.items.searchsorted(largest, "right")), plentiful)
    candidates = np.arange(end - 1, -1, -2)
    count = int(np.cumsum(band.items[candidates]).searchsorted(weight)) + 1
    if count > len(candidates):
        return None
    aside = np.zeros(len(band), bool)
    aside[candidates[:count]] = True
    return aside


def _covered(tables: list[Table], width: int) -> Runs:
    """Values v for which the least stored value from v up traces to a sum within v + `width`."""
    slack = width - max(table.width for table in tables)
    stretches = [
        np.maximum(0, table.values_of(table.cells) - np.array([slack, 0]))
        for table in tables
        if table.grid <= slack + 1
    ]
    return runs.union([np.zeros((1, 2), np.int64), *stretches])


def _gaps_shrink_to(gap: int, covered: Runs, reach: int, width: int) -> float:
    """Where they are predicted to. Gaps shrink about evenly as sums grow.

    The pace is that of their mean, since a single gap moves only in whole steps of the grid. Items
    that were rounded in proportion to their size add to it, at every reach alike.
    """
    ends, gaps = covered[:-1, 1], covered[1:, 0] - covered[:-1, 1]
    earlier, later = (
        gaps[slice(*ends.searchsorted([reach * eighths // 8, reach * (eighths + 1) // 8]))]
        for eighths in (3, 6)
    )
    if len(later) == 0 or later.max() <= gap:
        return reach * 6 / 8
    shrunk = (int(earlier.sum()) - int(later.sum())) / max(len(earlier), len(later))
    pace = shrunk * 8 / 3 - width / ROUNDING_SHARE
    return reach * (6 / 8 + (int(later.max()) - gap) / pace) if pace > 0 else math.inf


def _carried_up(tables: list[Table], stretch: Runs, chain: Band, bounds: Bounds) -> Table:
    """Each item of the chain adds a copy of as much of the stretch's top as it is long."""
    totals, high = prefix_sums(chain.items), int(stretch[-1, 1])

    def subset(value: int) -> Int64Array:
        count = int(totals.searchsorted(value - high))
        return np.append(chain.positions[:count], subset_from(tables, value - int(totals[count])))

    starts = stretch[:, 1].searchsorted(high - chain.items, "right")
    counts = len(stretch) - starts
    places = np.cumsum(counts) - counts
    copies = stretch[np.arange(counts.sum()) + np.repeat(starts - places, counts)]
    copies[places, 0] = np.maximum(copies[places, 0], high - chain.items + 1)
    copies += np.repeat(totals[1:], counts)[:, None]
    cells = runs.coarsened(np.concatenate([stretch, copies]), 1)
    return Table(runs.clipped(cells, 0, bounds.top), 1, bounds.width, subset)
