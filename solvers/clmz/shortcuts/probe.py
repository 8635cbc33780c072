"""The strategy that shows a window to be dense from far below its top, by solving a short one."""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.clmz import tuning
from solvers.clmz.predictions import best_layout
from solvers.clmz.record import Run
from solvers.clmz.windows import Settled, Strategies, Window, tables_by_window
from solvers.kernels.enumeration import prefix_sums
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs
from solvers.problem import Int64Array
from solvers.tables.bundles import ROUNDING_SHARE
from solvers.tables.reduction import Items
from solvers.tables.table import Table, subset_from

# A probe's own tables settle no window, so a subset that they miss does no harm.
_OF_SETTLED_WINDOWS = ("trusted_colourings", "capped_groups", "repeatable_items", "bundled_items")


def probe(window: Window, later: Strategies, run: Run) -> Settled | None:
    """Set aside small items that weigh nearly the top, and solve the others up to a short *reach*.

    Suppose that their sums leave no gap over the width in a stretch as long as any item set aside.
    Adding those one after another carries the stretch up to the top, so the window is dense from
    there. The reach grows for as long as the gaps are seen to be closing.
    """
    if best_layout(window, run).cost <= tuning.WORTH_A_PROBE * window.cells:
        return None
    reach, width = int(tuning.SHORTEST_PROBE * window.top), int(tuning.PROBE_WIDTH * window.width)
    while window.width < reach <= tuning.LONGEST_PROBE * window.top:
        aside = _set_aside(window.items, reach // tuning.PROBE_DEPTH, window.top - reach // 2)
        if aside is None:
            reach *= 2
            if reach > tuning.LONGEST_BLIND_PROBE * window.top:
                return None
            continue
        run.events["probes"] += 1
        before = {name: run.events[name] for name in _OF_SETTLED_WINDOWS}
        tables = [*tables_by_window(window.items.select(~aside), reach, width, later, run)]
        for name, count in before.items():
            run.events[name] = count
        covered, chain = _covered(tables, window.width), window.items.select(aside)
        spanned = runs.bridged(covered, window.width + 1)
        is_long = spanned[:, 1] - spanned[:, 0] >= chain.largest
        reaches_top = spanned[:, 1] + chain.total >= window.top
        for low, high in spanned[is_long & reaches_top][:1].tolist():
            run.events["dense_windows"] += 1
            table = _carried_up(tables, runs.clipped(covered, low, high), chain, window)
            return Settled(table, low, dense=True)
        closed_at = tuning.PROBE_MARGIN * _gaps_shrink_to(window.width, covered, reach, width)
        if closed_at > tuning.LONGEST_PROBE * window.top:
            return None
        reach = max(2 * reach, min(tuning.PROBE_FORESIGHT * reach, int(closed_at)))
    return None


def _set_aside(items: Items, largest: int, weight: int) -> NDArray[np.bool_] | None:
    """Every other item from `largest` down, until they have that weight, if they can.

    Smaller ones need a shorter stretch, so it starts lower where those are plentiful.
    """
    plentiful = (
        int(np.cumsum(items.values).searchsorted(min(tuning.PLENTY * weight, items.total))) + 1
    )
    end = min(int(items.values.searchsorted(largest, "right")), plentiful)
    candidates = np.arange(end - 1, -1, -2)
    count = int(np.cumsum(items.values[candidates]).searchsorted(weight)) + 1
    if count > len(candidates):
        return None
    aside = np.zeros(len(items), bool)
    aside[candidates[:count]] = True
    return aside


def _covered(tables: list[Table], width: int) -> Runs:
    """Values v for which the least stored value from v up traces to a sum within v + `width`."""
    slack = width - max(table.width for table in tables)
    stretches = [
        np.maximum(0, table.values_with_gaps_filled(slack) - np.array([slack, 0]))
        for table in tables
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


def _carried_up(tables: list[Table], stretch: Runs, chain: Items, window: Window) -> Table:
    """Each item of the chain adds a copy of as much of the stretch's top as it is long."""
    totals, high = prefix_sums(chain.values), int(stretch[-1, 1])

    def subset(value: int) -> Int64Array:
        count = int(totals.searchsorted(value - high))
        return np.append(chain.positions[:count], subset_from(tables, value - int(totals[count])))

    starts = stretch[:, 1].searchsorted(high - chain.values, "right")
    counts = len(stretch) - starts
    places = np.cumsum(counts) - counts
    copies = stretch[np.arange(counts.sum()) + np.repeat(starts - places, counts)]
    copies[places, 0] = np.maximum(copies[places, 0], high - chain.values + 1)
    copies += np.repeat(totals[1:], counts)[:, None]
    cells = runs.coarsened(np.concatenate([stretch, copies]), 1)
    return Table(runs.clipped(cells, 0, window.top), 1, window.width, subset)
