"""The reduction of Appendix A: scaling, tiny items and size classes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.arguments import narrowest
from solvers.problem import INT64_TOTAL_LIMIT, Int64Array, IntegerArray
from solvers.tables.table import Table, interval_table

# From items, a top and a width, to tables of that width for the subset sums up to the top.
Scheme = Callable[[IntegerArray, int, int], list[Table]]


def scaled_tables(scheme: Scheme, items: IntegerArray, top: int, width: int) -> list[Table]:
    """Run `scheme` on the items divided by one unit, which brings their total within int64.

    A subset loses under one unit for each item, and that may take an eighth of the width. Where
    this is too little, the scheme gets Python integers. It must allow for items of 0.
    """
    if not items.dtype.hasobject:
        return scheme(items, top, width)
    unit = 1 + min(4 * int(items.sum()) // INT64_TOTAL_LIMIT, width // (8 * len(items)))
    loss = len(items) * (unit - 1)
    return [
        replace(one, grid=one.grid * unit, offset=one.offset * unit, width=one.width * unit + loss)
        for one in scheme(narrowest(items // unit), top // unit, (width - loss) // unit)
    ]


def split_off_tiny(items: IntegerArray, width: int) -> tuple[Int64Array, Int64Array]:
    """The positions of the tiny items, and of the others.

    `tiny_table` may take a quarter of the width, or all of it if that leaves no other item.
    """
    if int(items.max()) <= width + 1:
        return np.arange(len(items)), np.arange(0)
    tiny = items <= width // 4 + 1
    return np.flatnonzero(tiny), np.flatnonzero(~tiny)


def tiny_table(items: IntegerArray, positions: Int64Array, top: int) -> Table:
    """Every value up to these items' total, each traced to the first prefix that reaches it."""
    chosen = items[positions]
    prefixes = chosen.cumsum()

    def prefix(value: int) -> Int64Array:
        return positions[: int(prefixes.searchsorted(value)) + 1 if value else 0]

    return interval_table(0, min(int(prefixes[-1]), top), max(0, int(chosen.max()) - 1), prefix)


def size_classes(items: IntegerArray, positions: Int64Array) -> list[Int64Array]:
    """These positions in classes of items from x to under 2x, each in ascending order of item.

    Classes are laid from the least item up, so items within a factor of two stay together.
    """
    positions = positions[np.argsort(items[positions], kind="stable")]
    ascending = items[positions]
    classes, start = [], 0
    while start < len(positions):
        stop = int(ascending.searchsorted(2 * ascending[start]))
        classes.append(positions[start:stop])
        start = stop
    return classes


def fitting_count(ascending: IntegerArray, capacity: int) -> int:
    """The most items that fit together."""
    return int(ascending.cumsum().searchsorted(capacity, "right"))
