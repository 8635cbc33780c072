"""Select a few items whose sums are likely to come near those of all. This changes no guarantee.

An item's *drift* is how far it moves the sums of some other items past their nearest fellows. The
items that drift most for their size, up or down, push the sums to their extremes.
"""

from dataclasses import dataclass

import numpy as np

from solvers.clmz.budgets import generous_budget, within_memory
from solvers.clmz.record import Run
from solvers.clmz.reduction import Band
from solvers.clmz.repeats import Flags
from solvers.clmz.tree import Bounds
from solvers.kernels.compiled import kernel
from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.runs import INTS, FloatArray
from solvers.problem import Int64Array
from solvers.tables.swept import swept_within

# Drifts are measured at so many sums of a pilot of at least so many items.
_TRIES, _PILOT_ITEMS = 32, 128
# Those sums are so many of the median item and so many of the largest, if that fits.
_PILOT_DEPTH, _PILOT_LENGTHS = 9, 3
# So many of the least items, and of the greatest, make the ends of the sums of a few.
_AT_EACH_END = 24
# Each of so many ranges of size gives its items of the least, middle and greatest drift.
_RANGES = 48
FEWEST_SELECTED = 2 * _AT_EACH_END + 3 * _RANGES
# The drifts that are left out or repeated may add up to this fraction of the width.
_DRIFT_SHARE = 24
# Prices for taking an item, in units of that drift over the number of items that fit.
_PRICES = (16, 4, 1)
# At most so many items are strays, and they drift this many times as far as any other.
_MOST_STRAYS, _STRAY_FACTOR = 12, 2


@dataclass(frozen=True)
class Selection:
    """The `unique` items are among the `selected`. Repeating any other should change little.

    The `strays` drift so far that no other items can stand in for them.
    """

    selected: Flags
    unique: Flags
    strays: Flags


def guessed(band: Band, top: int) -> Selection:
    """About as costly as one by drift: items of all sizes, enough to fill the window."""
    count = FEWEST_SELECTED + top * len(band) // band.total
    selected, none = np.zeros(len(band), bool), np.zeros(len(band), bool)
    selected[:: max(1, len(band) // count)] = True
    return Selection(selected, none, none)


def by_drift(band: Band, bounds: Bounds, run: Run) -> Selection | None:
    """None if the pilot does not fit in memory, or if many items drift by more than the width."""
    drifts = _drifts(band, bounds, run)
    if drifts is None:
        return None
    distances = np.abs(drifts - np.median(drifts))
    usual = np.partition(distances, -_MOST_STRAYS - 1)[-_MOST_STRAYS - 1]
    if usual > bounds.width:
        return None
    rates, allowed = drifts / band.items, bounds.width / _DRIFT_SHARE
    selected, unique = np.zeros(len(band), bool), np.zeros(len(band), bool)
    # Unless the sums of different counts of items soon overlap, repeats would move their ends.
    ends = selected if band.items[-1] > 2 * band.items[0] else unique
    ends[:_AT_EACH_END] = ends[-_AT_EACH_END:] = True
    for members in np.array_split(np.arange(len(band)), _RANGES):
        ranks = [0, len(members) // 2, len(members) - 1]
        selected[members[np.argpartition(rates[members], ranks)[ranks]]] = True
    for signed in (drifts, -drifts):
        best = _filling(band.items, signed, bounds)
        unique[best[: _unrepeated(band.items[best], signed[best], bounds.top, allowed)]] = True
        selected[_fewer(band.items, signed, best, bounds, allowed)] = True
    return Selection(selected | unique, unique, distances > max(allowed, _STRAY_FACTOR * usual))


def _filling(items: Int64Array, drifts: FloatArray, bounds: Bounds) -> Int64Array:
    """The items that drift most for their size, in that order, until they pass the top."""
    falling, count = -drifts / items, min(len(items), bounds.most_items + 1)
    best = np.argpartition(falling, count - 1)[:count]
    best = best[np.lexsort((best, falling[best]))]
    return best[: np.cumsum(items[best]).searchsorted(bounds.top, "right") + 1]


def _drift_of(items: Int64Array, drifts: FloatArray, top: int) -> FloatArray:
    """For each item, of a sum that takes those before it and fills up to the top with its like."""
    room, before = top - (np.cumsum(items) - items), np.cumsum(drifts) - drifts
    return before + room * (drifts / items)


def _unrepeated(items: Int64Array, drifts: FloatArray, top: int, allowed: float) -> int:
    """How many of the first items must not be repeated, for repeats to add little drift."""
    with_repeats = _drift_of(items, drifts, top)
    return int(np.argmax(with_repeats <= with_repeats[-1] + allowed))


def _fewer(
    items: Int64Array, drifts: FloatArray, best: Int64Array, bounds: Bounds, allowed: float
) -> Int64Array:
    """Larger items in place of the `best`, which drift nearly as far together."""
    enough = _drift_of(items[best], drifts[best], bounds.top)[-1] - allowed
    for price in _PRICES:
        few = _filling(items, drifts - price * allowed / len(best), bounds)
        if _drift_of(items[few], drifts[few], bounds.top)[-1] >= enough:
            return few
    return best


def _drifts(band: Band, bounds: Bounds, run: Run) -> FloatArray | None:
    unit = bounds.width * int(band.items[0]) // (3 * _DRIFT_SHARE * bounds.top) + 1
    items = band.items // unit
    median, largest = int(items[len(items) // 2]), int(items[-1])
    top = min(bounds.top // unit, _PILOT_DEPTH * median + _PILOT_LENGTHS * largest)
    # Sums drift evenly near half of their items' total, and smoothly if those are small.
    small = items[: items.searchsorted(2 * median, "right")]
    count = min(len(small), max(_PILOT_ITEMS, 2 * top * len(small) // int(small.sum())))
    pilot = small[(2 * np.arange(count) + 1) * len(small) // (2 * count)]
    top = min(top, int(pilot.sum()) // 2 + largest)
    limit = within_memory(generous_budget(bounds.cells, count), False)
    sums = swept_within(pilot, top, bounds.width // (2 * unit) + 1, limit, run.adder)
    run.adder.work["sweep"] += int(costs.STRETCH * _TRIES * len(items))
    if sums is None:
        return None
    middles = sums[:, 0] + (sums[:, 1] - sums[:, 0]) // 2
    return _mean_drifts(middles, items, top - min(top, int(pilot[0])) // 4) * unit


@kernel(f"float64[::1]({INTS}, {INTS}, int64)")
def _mean_drifts(sums: Int64Array, items: Int64Array, goal: int) -> FloatArray:
    """Each item is added to the sums that it brings just under `goal`."""
    drifts = np.zeros(len(items))
    for index, item in enumerate(items):
        last = max(1, np.searchsorted(sums, goal - item))
        first = max(0, last - _TRIES)
        met = max(0, np.searchsorted(sums, sums[first] + item) - 1)
        for moved in sums[first:last] + item:
            while met + 1 < len(sums) and sums[met + 1] - moved < moved - sums[met]:
                met += 1
            drifts[index] += (moved - sums[met]) / (last - first)
    return drifts
