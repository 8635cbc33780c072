"""Put fewer items in place of a crowd: bundles of equal ones, and some that may be repeated.

Items are first rounded down in proportion to their size. Both steps then keep the set of sums.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solvers.clmz.attempts import layout_for
from solvers.clmz.leaves import Items
from solvers.clmz.record import Run
from solvers.clmz.reduction import Band, Grids
from solvers.clmz.repeats import Repeatable, find_repeatable
from solvers.clmz.roots import Window
from solvers.clmz.splitting import tree_cost
from solvers.clmz.tree import Bounds
from solvers.kernels.bundles import bundles_of
from solvers.problem import Int64Array
from solvers.tables.table import Table

# Rounding the items takes this fraction of the width.
ROUNDING_SHARE = 5
# Caps are no use below a few times the largest item, so bundles stay under this part of a window.
_LEAST_BUNDLE_DEPTH = 256
# Looking at an item costs about this much, and no tree of repeatable items is cheaper per cell.
_LOOK_PER_ITEM, _LEAST_DOUBLING_PER_CELL = 30, 75
# The search for repeatable items may take a small part of the work that it could save.
_TREE_PER_SEARCH = 8
_MOST_STEPS_PER_CELL = 512


@dataclass(frozen=True)
class Condensed:
    """Within `loss`, a band's sums are those of `bundles` plus any numbers of the `singles`.

    Both are numbered in place of positions, and `unpacked` turns such numbers into positions.
    """

    bundles: Band
    singles: Band
    loss: int
    unpacked: Callable[[Int64Array], Int64Array]
    repeatable_count: int
    bundled_count: int
    cost: float = 0

    def window(self, bounds: Bounds) -> Window:
        """For a tree whose blocks start from sums of the singles."""
        least = int(np.append(self.bundles.items[:1], self.singles.items[0]).min())
        most_items = (bounds.top + 3 * bounds.width) // least
        own = replace(bounds, width=bounds.width - self.loss, most_items=most_items)
        items = Items(self.bundles.items, self.bundles.positions, 1)
        return Window(items, own, bounds.top // least, self.singles)

    def original(self, table: Table) -> Table:
        """The band's table, from one of the bundles and singles."""
        width = table.width + self.loss
        return replace(table, width=width, subset=lambda cell: self.unpacked(table.subset(cell)))


def worthwhile_condensing(band: Band, cost: float, bounds: Bounds, run: Run) -> Condensed | None:
    """The cheapest form of the band, if its trees are predicted to cost less than `cost`."""
    loss = bounds.width // ROUNDING_SHARE
    if cost <= _LOOK_PER_ITEM * len(band) or bounds.width >= bounds.top:
        return None
    # Subsets that are traced from a table, or must be in it, are within its top and width.
    grids = Grids.of(band, bounds.top + bounds.width, loss)
    best = None
    if run.bundles and (bundled := _condensed(band, None, grids, bounds, run)).bundled_count:
        own = tree_cost(bundled.bundles, replace(bounds, width=bounds.width - loss), run)
        if own < cost:
            best, cost = replace(bundled, cost=own), own
    saving = cost - _LEAST_DOUBLING_PER_CELL * bounds.cells
    if not run.repeatable_items or saving <= 0:
        return best
    steps = int(min(saving / _TREE_PER_SEARCH, _MOST_STEPS_PER_CELL * bounds.cells))
    if (found := find_repeatable(band, grids, steps)) is None:
        return best
    repeated = _condensed(found.others, found, grids, bounds, run)
    own = layout_for(repeated.window(bounds), run).cost if len(found.others) else 0
    return replace(repeated, cost=own) if own < cost else best


def _condensed(
    band: Band, found: Repeatable | None, grids: Grids, bounds: Bounds, run: Run
) -> Condensed:
    """Of `band`, which has no repeatable items, and those that were `found` beside it."""
    most_joined = bounds.top // (2 * _LEAST_BUNDLE_DEPTH) if run.bundles else 0
    values, owners = bundles_of(grids.rounded(band.items), most_joined, bounds.top)
    count = len(values)
    singles = found.singles if found else values[:0]

    def unpacked(numbers: Int64Array) -> Int64Array:
        is_taken = np.zeros(count, bool)
        is_taken[numbers[numbers < count]] = True
        beside = band.positions[is_taken[owners]]
        return found.distinct_items(numbers[numbers >= count] - count, beside) if found else beside

    return Condensed(
        Band(np.arange(count), values),
        Band(np.arange(len(singles)) + count, singles),
        grids.loss,
        unpacked,
        repeatable_count=len(found.band) - len(band) if found else 0,
        bundled_count=len(band) - count,
    )
