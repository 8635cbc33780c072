"""Find the items that a sum may use any number of times.

Each size class is rounded down to a grid in proportion to its items. An item is *repeatable* if
many disjoint pairs of items each add up to what two items of its cell might: more pairs than a sum
has room for items of their size. In a sum that has the item twice, one of those pairs is unused,
and can stand for the two copies. So a sum with repeats of such items is also a sum without.

An item is *redundant* if repeatable ones add up to it, within what its rounding may take.
"""

from dataclasses import dataclass

import numpy as np

from solvers.clmz import tuning
from solvers.kernels.pairs import Flags, find_pairs, find_sums, stand_ins
from solvers.problem import Int64Array
from solvers.tables.bundles import class_grids
from solvers.tables.reduction import Items


@dataclass(frozen=True)
class Repeatable:
    """`values` are the repeatable ones of `items`, rounded down to their `grids`, ascending.

    `is_other` marks the items that are neither repeatable nor redundant.
    """

    items: Items
    values: Int64Array
    grids: Int64Array
    is_other: Flags

    def distinct_items(self, chosen: Int64Array, beside: Int64Array) -> Int64Array:
        """The positions `beside`, and those of further items that stand for `values[chosen]`."""
        in_use = np.isin(self.items.positions, beside)
        wanted = np.bincount(chosen, minlength=len(self.values))
        taken = stand_ins(self.items.values, in_use, self.values, self.grids, wanted)
        return np.append(beside, self.items.positions[taken])


def find_repeatable(items: Items, reach: int, loss: int, steps: int) -> Repeatable | None:
    """For subsets up to `reach`, which may lose `loss`. None if no item is repeatable.

    The search gives up after about `steps`, which only leaves more items among the others.
    """
    each = min(steps // len(items), len(items)) + 1
    # What stands for each spare item: its own rounded value, or a sum of repeatable ones. Else 0.
    stand_in, grids = np.zeros(len(items), np.int64), np.zeros(len(items), np.int64)
    for own, grid in class_grids(items.values, reach, loss):
        sizes = items.values[own]
        if known := stand_in[: own.start].any():
            sums = np.unique(stand_in[: own.start])
            find_sums(stand_in[own], sizes, sums[sums > 0], grid - 1, each)
        if len(sizes) >= tuning.CROWD_FOR_PAIRS * (reach // int(sizes[0])):
            # A class needs pairs in proportion to its depth, which halves from class to class.
            share = min(steps * items.least // (2 * int(sizes[0]) * len(sizes)), len(items))
            is_redundant = stand_in[own] > 0
            found = find_pairs(items.values, own.start, is_redundant, grid, reach, max(each, share))
            # A few items are not worth the further levels that a smaller class needs.
            if known or 4 * np.count_nonzero(found) >= len(sizes):
                stand_in[own][found] = sizes[found] // grid * grid
                grids[own][found] = grid
    values, firsts = np.unique(stand_in[grids > 0], return_index=True)
    if len(values) == 0:
        return None
    return Repeatable(items, values, grids[grids > 0][firsts], stand_in == 0)
