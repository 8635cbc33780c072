"""The reduction of Appendix A: scaling, tiny items and size classes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.problem import INT64_TOTAL_LIMIT, Int64Array, IntegerArray
from solvers.tables.table import Table, interval_table

# From items, a top and a width, to tables of that width for the subset sums up to the top.
Scheme = Callable[[IntegerArray, int, int], list[Table]]


@dataclass(frozen=True)
class Items:
    """Some items in ascending order, and where they stand in the input."""

    values: IntegerArray
    positions: Int64Array

    @staticmethod
    def of(items: IntegerArray, positions: Int64Array) -> "Items":
        positions = positions[np.argsort(items[positions])]
        return Items(items[positions], positions)

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def total(self) -> int:
        return int(self.values.sum())

    @property
    def least(self) -> int:
        return int(self.values[0])

    @property
    def largest(self) -> int:
        return int(self.values[-1])

    def select(self, chosen: slice | NDArray[Any]) -> "Items":
        return Items(self.values[chosen], self.positions[chosen])

    def up_to(self, size: int) -> "Items":
        return self.select(slice(self.values.searchsorted(min(size, self.total), "right")))


def scaled(
    items: IntegerArray, top: int, width: int, total_limit: int = INT64_TOTAL_LIMIT
) -> tuple[IntegerArray, int, int, int]:
    """The items, the top and the width in one unit that brings the total under the limit; and it.

    A subset loses under one unit for each item. That may take an eighth of the width, and is taken
    off it. Where this is too little, the items stay Python integers. Some may become 0.
    """
    if (total := int(items.sum())) < total_limit:
        return items.astype(np.int64, copy=False), top, width, 1
    unit = 1 + min(4 * total // total_limit, width // (8 * len(items)))
    dtype = np.int64 if total // unit < total_limit else object
    spare = width - len(items) * (unit - 1)
    return (items // unit).astype(dtype), top // unit, spare // unit, unit


def scaled_tables(scheme: Scheme, items: IntegerArray, top: int, width: int) -> list[Table]:
    """Run `scheme` on the `scaled` items."""
    items, top, width, unit = scaled(items, top, width)
    loss = len(items) * (unit - 1)
    return [
        replace(one, grid=one.grid * unit, offset=one.offset * unit, width=one.width * unit + loss)
        for one in scheme(items, top, width)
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


def class_slices(ascending: IntegerArray) -> list[slice]:
    """The *size classes* of positive items, each from some x to under 2x.

    They are laid from the least item up, so items within a factor of two stay together.
    """
    classes, start = [], 0
    while start < len(ascending):
        stop = int(ascending.searchsorted(2 * ascending[start]))
        classes.append(slice(start, stop))
        start = stop
    return classes


def size_classes(items: IntegerArray, positions: Int64Array) -> list[Int64Array]:
    """These positions by `class_slices`, each class in ascending order of item."""
    positions = positions[np.argsort(items[positions], kind="stable")]
    return [positions[own] for own in class_slices(items[positions])]


def fitting_count(ascending: IntegerArray, capacity: int) -> int:
    """The most items that fit together."""
    return int(ascending.cumsum().searchsorted(capacity, "right"))
