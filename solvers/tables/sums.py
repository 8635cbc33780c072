"""The result of the paper's first phase, and its second: recovering a subset."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from solvers import arguments
from solvers.errors import InputError
from solvers.kernels.sumsets import runs
from solvers.problem import Int64Array, IntegerArray, Stats
from solvers.spelling import spelt
from solvers.tables.table import Table, subset_from


class ApproximateSums:
    """A set that approximates the subset sums up to a target, with additive error `error`.

    This is Definition 3. Each such sum is within `error` of one of `values`, and `recover` finds a
    subset within `error` of any of them. The first half can fail by chance, where
    `stats["certain"]` is 0; the second always holds.
    """

    def __init__(
        self, tables: Sequence[Table], error: int, stats: Stats, positions: Int64Array | None = None
    ) -> None:
        self.error, self.stats = error, stats
        self._tables, self._positions = tables, positions

    @property
    def largest(self) -> int:
        """The last of `values`, without listing them."""
        return max(table.largest for table in self._tables)

    @property
    def width(self) -> int:
        """How much of `error` was spent: no sum up to the target exceeds `largest` by more."""
        return max(table.width for table in self._tables)

    @cached_property
    def values(self) -> list[int]:
        """Ascending, and a few times target / error in number at most."""
        parts = [np.zeros(1, np.int64), *map(self._spaced_values, self._tables)]
        values: list[int] = np.unique(np.concatenate(parts)).tolist()
        return values

    def recover(self, value: Any) -> list[int]:
        """Ascending indices of a subset whose sum is from `value` to `value + error`."""
        indices: list[int] = np.sort(self.subset(arguments.integer(value, "value"))).tolist()
        return indices

    def subset(self, value: int) -> Int64Array:
        """The same as an array, in any order."""
        holders = [table for table in self._tables if len(table.within(value, value).cells)]
        if not holders:
            raise InputError(f"{spelt(value)} is not one of the approximate sums")
        found = subset_from(holders, value)
        return found if self._positions is None else self._positions[found]

    def _spaced_values(self, table: Table) -> IntegerArray:
        """The largest value in each stretch of `error`. Each sum still has one within `error`."""
        stride = min(self.error // table.grid, int(table.cells[-1, 1])) + 1
        ends = runs.to_values(runs.coarsened(table.cells, stride)) * stride + (stride - 1)
        last_rows = np.searchsorted(table.cells[:, 0], ends, "right") - 1
        return table.values_of(np.minimum(ends, table.cells[last_rows, 1]))


def checked_input(items: Any, target: Any) -> tuple[IntegerArray, Int64Array, int]:
    """The items that can be in a sum, their positions, and the target. None means Partition."""
    values = arguments.integer_array(items)
    if len(values) and values.min() < 0:
        position = int(np.argmax(values < 0))
        raise InputError(f"item {position} is negative ({values[position]})")
    limit = int(values.sum()) // 2 if target is None else arguments.integer(target, "target")
    if limit < 0:
        raise InputError(f"target must not be negative, and is {limit}")
    return *arguments.usable(values, limit), limit
