"""The reduction of Appendix A: tiny items, size classes and their bands, and scaling.

Size classes start at the least item, and not at powers of two, so that items within a factor of
two stay one class. Neighbours try one tree together first, since each would otherwise span the
whole window on a fraction of the width. Dropping surplus copies keeps the rounded sums.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.arguments import narrowest
from solvers.clmz.leaves import Items
from solvers.kernels.any_size import any_size_kernel
from solvers.problem import INT64_TOTAL_LIMIT, Int64Array, IntegerArray
from solvers.tables.table import Table


@dataclass(frozen=True)
class Band:
    """Items in ascending order, which one tree can take. A size class is the narrowest kind."""

    positions: Int64Array
    items: IntegerArray

    @staticmethod
    def of(items: IntegerArray, positions: Int64Array) -> "Band":
        positions = positions[np.argsort(items[positions])]
        return Band(positions, items[positions])

    def __len__(self) -> int:
        return len(self.items)

    @cached_property
    def total(self) -> int:
        return int(self.items.sum())

    def select(self, chosen: slice | NDArray[np.bool_]) -> "Band":
        items = self.items[chosen]
        return Band(self.positions[chosen], narrowest(items) if items.dtype.hasobject else items)


def split_off_tiny(items: IntegerArray, width: int) -> tuple[Int64Array, Int64Array]:
    """The positions of the tiny items, and of the others.

    A chain of items costs its largest, less one, in width. It may take a quarter of the width, or
    all of it if that leaves no other item.
    """
    largest = int(items.max())
    if largest <= width + 1:
        return np.arange(len(items)), np.arange(0)
    tiny = items <= width // 4 + 1
    return np.flatnonzero(tiny), np.flatnonzero(~tiny)


def chain_table(items: IntegerArray, positions: Int64Array, top: int) -> Table:
    """Every value up to the items' total, each traced to the first prefix that reaches it."""
    chosen = items if len(positions) == len(items) else items[positions]
    reach = min(int(chosen.sum()), top)
    cells = np.array([[0, reach]], np.int64 if reach < INT64_TOTAL_LIMIT else object)

    def prefix(value: int) -> Int64Array:
        return positions[: _prefix_length(chosen, value)]

    return Table(cells, 1, int(chosen.max()) - 1, prefix)


@any_size_kernel("int64(int64[::1], int64)")
def _prefix_length(items: IntegerArray, value: int) -> int:
    length = 0
    while value > 0:
        value -= items[length]
        length += 1
    return length


def size_classes(band: Band) -> list[Band]:
    """Classes [x, 2x), laid from the least item up."""
    classes = []
    start = 0
    while start < len(band):
        end = int(np.searchsorted(band.items, 2 * band.items[start]))
        classes.append(band.select(slice(start, end)))
        start = end
    return classes


@dataclass(frozen=True)
class Grids:
    """A grid for each size class, in proportion to its items: `steps[i]` from `leasts[i]` up.

    Rounding down to them takes at most `loss` from a sum up to `reach`. Each divides the next.
    """

    leasts: Int64Array
    steps: Int64Array
    reach: int
    loss: int

    @staticmethod
    def of(band: Band, reach: int, loss: int) -> "Grids":
        leasts = [int(size_class.items[0]) for size_class in size_classes(band)]
        unit = max(1, loss * leasts[0] // reach)
        steps = [unit << ((loss * least // reach + 1) // unit).bit_length() - 1 for least in leasts]
        return Grids(np.array(leasts), np.array(steps), reach, loss)

    def rounded(self, ascending: Int64Array) -> Int64Array:
        parts = np.split(ascending, ascending.searchsorted(self.leasts[1:]))
        pairs = zip(parts, self.steps, strict=True)
        return np.sort(np.concatenate([part // step * step for part, step in pairs]), kind="stable")


def joined_into_bands(classes: list[Band]) -> list[Band]:
    """Join each class to the band below it, unless its least item outweighs all of that band.

    Such an item leaves a gap in the sums, so no gap check could settle the two together. Classes
    that hold Python integers stay apart, as each is scaled by its own unit.
    """
    bands = classes[:1]
    for size_class in classes[1:]:
        below = bands[-1]
        if size_class.items[0] > below.total or below.total + size_class.total >= INT64_TOTAL_LIMIT:
            bands.append(size_class)
        else:
            positions = np.append(below.positions, size_class.positions)
            bands[-1] = Band(positions, np.append(below.items, size_class.items))
    return bands


def scaled(band: Band, width: int) -> Items:
    """The items in units that bring their total within int64.

    Where that would cost over an eighth of the width, they stay as Python integers, in units of 1.
    """
    unit = band.total // (INT64_TOTAL_LIMIT // 2) + 1
    if band.total < INT64_TOTAL_LIMIT or 8 * len(band) * (unit - 1) > width:
        return Items(band.items, band.positions, 1)
    return Items((band.items // unit).astype(np.int64), band.positions, unit)


def without_surplus(items: Items, depth: int, grid: int) -> Items:
    """Round to at most `grid` and keep `depth` items of each value, if that surely halves them.

    No sum in the window has more items than `depth`, so the rounded sums stay the same.
    """
    factor = max(1, grid // items.unit)
    least, greatest = int(items.values[0]) // factor, int(items.values[-1]) // factor
    if 2 * depth * (greatest - least + 1) > len(items):
        return items
    rounded = items.values // factor
    kept = np.flatnonzero(
        np.concatenate([np.ones(depth, bool), rounded[depth:] > rounded[:-depth]])
    )
    return Items(rounded[kept], items.positions[kept], items.unit * factor)
