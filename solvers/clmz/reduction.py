"""The reduction of Appendix A: tiny items, size classes, and scaling."""

from dataclasses import dataclass

import numpy as np

from solvers.clmz.leaves import Items
from solvers.clmz.table import Table
from solvers.kernels.any_size import any_size_kernel
from solvers.problem import INT64_TOTAL_LIMIT, Int64Array, IntegerArray


@dataclass(frozen=True)
class SizeClass:
    """Items within a factor of two of each other, in ascending order."""

    positions: Int64Array
    items: IntegerArray
    total: int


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


def size_classes(items: IntegerArray, positions: Int64Array) -> list[SizeClass]:
    """Classes [x, 2x), laid from the least item up, and returned from the lightest total up."""
    positions = positions[np.argsort(items[positions])]
    ascending = items[positions]
    classes = []
    start = 0
    while start < len(ascending):
        end = int(np.searchsorted(ascending, 2 * ascending[start]))
        members = ascending[start:end]
        classes.append(SizeClass(positions[start:end], members, int(members.sum())))
        start = end
    return sorted(classes, key=lambda size_class: size_class.total)


def scaled(size_class: SizeClass, width: int) -> Items:
    """The items in units that bring their total within int64.

    Where that would cost over an eighth of the width, they stay as Python integers, in units of 1.
    """
    unit = size_class.total // (INT64_TOTAL_LIMIT // 2) + 1
    if size_class.total < INT64_TOTAL_LIMIT:
        return Items(size_class.items.astype(np.int64, copy=False), size_class.positions, 1)
    if 8 * len(size_class.items) * (unit - 1) > width:
        return Items(size_class.items, size_class.positions, 1)
    return Items((size_class.items // unit).astype(np.int64), size_class.positions, unit)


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
