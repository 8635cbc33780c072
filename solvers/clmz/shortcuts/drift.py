"""Select a few items whose sums are likely to come near those of all. This changes no guarantee.

An item's *drift* is how far it moves the sums of some other items past their nearest fellows. The
items that drift most for their size, up or down, push the sums to their extremes.
"""

from dataclasses import dataclass

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.record import Run
from solvers.clmz.windows import Window
from solvers.kernels.drifts import mean_drifts
from solvers.kernels.pairs import Flags
from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.runs import FloatArray
from solvers.problem import Int64Array
from solvers.tables.memory import runs_that_fit
from solvers.tables.swept import swept_within


@dataclass(frozen=True)
class Selection:
    """The `unique` items are among the `selected`. Repeating any other should change little."""

    selected: Flags
    unique: Flags


def fewest_selected() -> int:
    return 2 * tuning.AT_EACH_END + 3 * tuning.SIZE_RANGES


def guessed(window: Window) -> Selection:
    """About as costly as one by drift: items of all sizes, enough to fill the window."""
    items = window.items
    count = fewest_selected() + window.top * len(items) // items.total
    selected = np.zeros(len(items), bool)
    selected[:: max(1, len(items) // count)] = True
    return Selection(selected, np.zeros(len(items), bool))


def by_drift(window: Window, run: Run) -> Selection | None:
    """None if the pilot does not fit in memory, or if many items drift by more than the width."""
    items, drifts = window.items.values, _drifts(window, run)
    if drifts is None:
        return None
    if np.count_nonzero(np.abs(drifts - np.median(drifts)) > window.width) > tuning.MOST_STRAYS:
        return None
    rates, allowed = drifts / items, window.width / tuning.DRIFT_SHARE
    selected, unique = np.zeros(len(items), bool), np.zeros(len(items), bool)
    # Unless the sums of different counts of items soon overlap, repeats would move their ends.
    ends = selected if items[-1] > 2 * items[0] else unique
    ends[: tuning.AT_EACH_END] = ends[-tuning.AT_EACH_END :] = True
    for members in np.array_split(np.arange(len(items)), tuning.SIZE_RANGES):
        ranks = [0, len(members) // 2, len(members) - 1]
        selected[members[np.argpartition(rates[members], ranks)[ranks]]] = True
    for signed in (drifts, -drifts):
        best = _filling(items, signed, window)
        unique[best[: _unrepeated(items[best], signed[best], window.top, allowed)]] = True
        selected[_fewer(items, signed, best, window, allowed)] = True
    return Selection(selected | unique, unique)


def _filling(items: Int64Array, drifts: FloatArray, window: Window) -> Int64Array:
    """The items that drift most for their size, in that order, until they pass the top."""
    falling, count = -drifts / items, min(len(items), window.most_items + 1)
    best = np.argpartition(falling, count - 1)[:count]
    best = best[np.lexsort((best, falling[best]))]
    return best[: np.cumsum(items[best]).searchsorted(window.top, "right") + 1]


def _drift_of(items: Int64Array, drifts: FloatArray, top: int) -> FloatArray:
    """For each item, of a sum that takes those before it and fills up to the top with its like."""
    room, before = top - (np.cumsum(items) - items), np.cumsum(drifts) - drifts
    return before + room * (drifts / items)


def _unrepeated(items: Int64Array, drifts: FloatArray, top: int, allowed: float) -> int:
    """How many of the first items must not be repeated, for repeats to add little drift."""
    with_repeats = _drift_of(items, drifts, top)
    return int(np.argmax(with_repeats <= with_repeats[-1] + allowed))


def _fewer(
    items: Int64Array, drifts: FloatArray, best: Int64Array, window: Window, allowed: float
) -> Int64Array:
    """Larger items in place of the `best`, which drift nearly as far together."""
    enough = _drift_of(items[best], drifts[best], window.top)[-1] - allowed
    for price in tuning.PRICES:
        few = _filling(items, drifts - price * allowed / len(best), window)
        if _drift_of(items[few], drifts[few], window.top)[-1] >= enough:
            return few
    return best


def _drifts(window: Window, run: Run) -> FloatArray | None:
    unit = window.width * window.items.least // (3 * tuning.DRIFT_SHARE * window.top) + 1
    items = window.items.values // unit
    median, largest = int(items[len(items) // 2]), int(items[-1])
    top = min(window.top // unit, tuning.PILOT_DEPTH * median + tuning.PILOT_LENGTHS * largest)
    # Sums drift evenly near half of their items' total, and smoothly if those are small.
    small = items[: items.searchsorted(2 * median, "right")]
    count = min(len(small), max(tuning.PILOT_ITEMS, 2 * top * len(small) // int(small.sum())))
    pilot = small[(2 * np.arange(count) + 1) * len(small) // (2 * count)]
    top = min(top, int(pilot.sum()) // 2 + largest)
    limit = runs_that_fit(window.budget(raises=1), pilot)
    sums = swept_within(pilot, top, window.width // (2 * unit) + 1, limit, run.adder)
    run.adder.work["sweep"] += int(costs.STRETCH * tuning.DRIFT_TRIES * len(items))
    if sums is None:
        return None
    goal = top - min(top, int(pilot[0])) // 4
    middles = sums[:, 0] + (sums[:, 1] - sums[:, 0]) // 2
    return mean_drifts(middles, items, goal, tuning.DRIFT_TRIES) * unit
