"""Predict how far apart a window's runs of sums will lie, by a trial on a few of its items."""

import math

import numpy as np

from solvers.clmz.budgets import within_memory
from solvers.clmz.record import Run
from solvers.clmz.roots import Window
from solvers.clmz.tree import Bounds
from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.runs import NO_LIMIT
from solvers.kernels.sumsets.sweep import swept_sums

# The trial adds so many items, up to a sum of a few, and only items far below the top.
_ITEMS, _ITEMS_IN_A_SUM, _LEAST_DEPTH = 128, 6, 32
# A spacing of this many widths is worth dropping, once sweeps take this many times its work.
_MISJUDGED, _LEAST_ITEM_WORK = 4, 2000


class MisjudgedError(Exception):
    """The sums lie far closer than the trial found, so the window should be planned again."""


def least_spacing(run: Run) -> int:
    """Twice the width of the whole run, since closer sums would pass the gap check."""
    return 2 * (run.width + 1)


def most_item_work(span: int, bounds: Bounds, run: Run) -> float:
    """What adding an item to sums over that span may take before the trial counts as wrong."""
    if bounds.spacing < _MISJUDGED * (run.width + 1):
        return math.inf
    return _MISJUDGED * span / bounds.spacing + _LEAST_ITEM_WORK


def trial_spacing(window: Window, run: Run) -> int:
    items = window.items
    highest = min(window.bounds.top // (_LEAST_DEPTH * items.unit), int(items.values[-1]))
    small = int(items.values.searchsorted(highest, "right"))
    if small < 4 * _ITEMS or items.values.dtype.hasobject:
        return least_spacing(run)
    sample = items.values[np.arange(_ITEMS) * small // _ITEMS]
    factor = run.width // (8 * items.unit) + 1
    last_cell = _ITEMS_IN_A_SUM * int(sample[_ITEMS // 2]) // factor
    limit = within_memory(min(window.bounds.cells, NO_LIMIT), False)
    sums, work = swept_sums(sample, np.array([0, _ITEMS]), last_cell, factor, limit)
    run.adder.work["sweep"] += int(costs.STRETCH * work)
    if sums is None:
        return least_spacing(run)
    distances = np.sort(np.diff(sums.runs[len(sums.runs) // 2 :, 0]))
    # The mean of the closer half leaves out the wide gaps between different counts of items.
    closer = distances[: len(distances) // 2]
    mean = int(closer.sum()) * factor * items.unit // max(1, len(closer))
    return max(least_spacing(run), mean)
