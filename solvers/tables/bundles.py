"""Put fewer items in place of many: round them in proportion to their size, and join equal ones.

While a value has three copies, two become one *bundle* of twice the value. That changes no subset
sum, and leaves a size class O(1/eps) items.
"""

from dataclasses import dataclass

import numpy as np

from solvers.kernels.bundles import bundles_of
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.reduction import class_slices

# Rounding the items takes this fraction of a width. More joins more items, but leaves a finer grid
# for their sums.
ROUNDING_SHARE = 5


def class_grids(ascending: IntegerArray, reach: int, loss: int) -> list[tuple[slice, int]]:
    """Each size class, and a grid that takes at most `loss` / `reach` of any item in it.

    So a sum up to `reach` loses at most `loss`, and a greater one stays above `reach` - `loss`.
    Each grid divides the next.
    """
    unit = max(1, loss * int(ascending[0]) // reach)
    return [
        (own, unit << ((loss * int(ascending[own.start]) // reach + 1) // unit).bit_length() - 1)
        for own in class_slices(ascending)
    ]


def rounded(ascending: IntegerArray, reach: int, loss: int) -> IntegerArray:
    """Each item rounded down to its `class_grids`. `loss` must be under `reach`."""
    grids = class_grids(ascending, reach, loss)
    return np.concatenate([ascending[own] // grid * grid for own, grid in grids])


@dataclass(frozen=True)
class Bundles:
    """`values` ascend. `owners` has each item's bundle, or -1 if that passed the top."""

    values: IntegerArray
    owners: Int64Array

    @staticmethod
    def of(items: IntegerArray, top: int, most_joined: int) -> "Bundles":
        """They have the items' subset sums up to `top`. No value over `most_joined` is joined."""
        order = np.argsort(items, kind="stable")
        values, sorted_owners = bundles_of(items[order], most_joined, top)
        owners = np.empty_like(sorted_owners)
        owners[order] = sorted_owners
        return Bundles(values, owners)

    @property
    def items_saved(self) -> int:
        return len(self.owners) - len(self.values)

    def members(self, chosen: Int64Array) -> Int64Array:
        """Indices of the items in these bundles."""
        is_chosen = np.zeros(len(self.values) + 1, bool)
        is_chosen[chosen] = True
        return np.flatnonzero(is_chosen[self.owners])
