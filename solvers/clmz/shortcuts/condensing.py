"""Condense a crowd of items into bundles, and into unbounded items where some may be repeated."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.blocks import whole_table
from solvers.clmz.predictions import best_layout
from solvers.clmz.record import Run
from solvers.clmz.shortcuts.repeats import Repeatable, find_repeatable
from solvers.clmz.windows import Settled, Strategies, Window, settle
from solvers.problem import Int64Array
from solvers.tables.bundles import ROUNDING_SHARE, Bundles, rounded
from solvers.tables.reduction import Items


@dataclass(frozen=True)
class Condensed:
    """Within `loss`, the sums of a window are those of this one, whose items are `bundles`.

    Its positions number the bundles and then the unbounded items. `bundled` are the items in the
    bundles, and `repeatable` knows the others.
    """

    window: Window
    loss: int
    bundled: Items
    bundles: Bundles
    repeatable: Repeatable | None
    cost: float

    def settled(self, later: Strategies, run: Run) -> Settled | None:
        """Rounding takes at most `loss` from a sum up to T + W, and keeps a greater one too large.

        Bundles and repeats then keep the set of sums. So a table for this window, from some value
        up, is one for the first from `loss` higher, with `loss` more width.
        """
        if self.window.unbounded:
            table, low = whole_table(self.window, best_layout, run), 0
        else:
            settled = settle(self.window, later, run)
            table, low = settled.table, settled.low and settled.low + self.loss
        if table is None:
            return None
        run.events["bundled_items"] += self.bundles.items_saved
        if self.repeatable:
            run.events["repeatable_items"] += len(self.repeatable.items) - len(self.bundled)

        def subset(cell: int) -> Int64Array:
            numbers, count = table.subset(cell), len(self.bundles.values)
            taken = self.bundled.positions[self.bundles.members(numbers[numbers < count])]
            if self.repeatable is None:
                return taken
            return self.repeatable.distinct_items(numbers[numbers >= count] - count, taken)

        return Settled(replace(table, width=table.width + self.loss, subset=subset), low)


def bundles_first(window: Window, later: Strategies, run: Run) -> Settled | None:
    """Where bundles leave only a small part of the items, all later strategies work on those.

    `Condensed.settled` has the proof.
    """
    most_left, small = len(window.items) // tuning.BUNDLES_FIRST, _most_joined(window, run)
    if not _has_room(window) or len(window.items) - len(window.items.up_to(small)) >= most_left:
        return None
    bundled = _condensed(window, None, run)
    return bundled.settled(later, run) if len(bundled.window.items) < most_left else None


def worthwhile_condensing(window: Window, cost: float, run: Run) -> Condensed | None:
    """The cheapest form of the window, if its trees are predicted to cost less than `cost`."""
    if cost <= tuning.LOOK_PER_ITEM * len(window.items) or not _has_room(window):
        return None
    best = None
    if run.options.bundles:
        bundled = _condensed(window, None, run)
        if bundled.bundles.items_saved and bundled.cost < cost:
            best, cost = bundled, bundled.cost
    saving = cost - tuning.LEAST_DOUBLING_PER_CELL * window.cells
    if not run.options.repeatable_items or saving <= 0:
        return best
    steps = int(min(saving / tuning.SEARCH_SHARE, tuning.MOST_STEPS_PER_CELL * window.cells))
    if (found := find_repeatable(window.items, *_reach_and_loss(window), steps)) is None:
        return best
    repeated = _condensed(window, found, run)
    return repeated if repeated.cost < cost else best


def _has_room(window: Window) -> bool:
    """Otherwise the loss could undo a dense window's progress."""
    return 2 * window.width < window.top


def _most_joined(window: Window, run: Run) -> int:
    return window.top // (2 * tuning.BUNDLE_DEPTH) if run.options.bundles else 0


def _reach_and_loss(window: Window) -> tuple[int, int]:
    """Subsets that are traced from a table, or must be in it, are within its top and width."""
    return window.top + window.width, window.width // ROUNDING_SHARE


def _condensed(window: Window, found: Repeatable | None, run: Run) -> Condensed:
    reach, loss = _reach_and_loss(window)
    is_bundled = found.is_other if found else slice(None)
    values = rounded(window.items.values, reach, loss)[is_bundled]
    bundles = Bundles.of(values, window.top, _most_joined(window, run))
    items, unbounded = Items(bundles.values, np.arange(len(bundles.values))), None
    if found:
        unbounded = Items(found.values, np.arange(len(found.values)) + len(items))
    goal = None if window.goal is None or found else (window.goal[0], window.goal[1] - loss)
    own = Window(items, window.top, window.width - loss, unbounded, goal)
    cost = best_layout(own, run).cost if items else 0
    return Condensed(own, loss, window.items.select(is_bundled), bundles, found, cost)
