"""Tables of approximate sums, and the one contract that they all keep.

A table of width W stands for some of the subset sums, all of them together with its fellow tables:

- each of those sums s has a stored value in [s - W, s], and
- each stored value v traces back to a subset whose sum is in [v, v + W].

Widths add under a sumset, and mirroring keeps them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs
from solvers.problem import INT64_TOTAL_LIMIT, Int64Array, IntegerArray


@dataclass(frozen=True)
class Table:
    """It stores `offset + grid * cell` for each element of `cells`; `subset` takes the cell."""

    cells: Runs
    grid: int
    width: int
    subset: Callable[[int], Int64Array]
    offset: int = 0

    @property
    def largest(self) -> int:
        return self.offset + self.grid * int(self.cells[-1, 1])

    def rounding_to(self, grid: int) -> int:
        """The most that a value loses if it is rounded down to that grid."""
        return grid - math.gcd(grid, self.grid, self.offset)

    def least_cell_from(self, value: int) -> int | None:
        return runs.least_from(self.cells, -((self.offset - value) // self.grid))

    def within(self, low: int, high: int) -> "Table":
        first, last = -((self.offset - low) // self.grid), (high - self.offset) // self.grid
        return replace(self, cells=runs.clipped(self.cells, first, last))

    def widened(self, width: int) -> "Table":
        """With the values under each stored one that the greater width lets share its subset.

        Its grid is at most a quarter of the width gained, or 1. For int64 values.
        """
        gained = width - self.width
        grid = self.grid if 4 * self.grid <= gained else 1
        cells = runs.rescaled(self.cells, self.grid, 0, grid)
        cells[:, 0] = np.maximum(0, cells[:, 0] - gained // grid)

        def subset(cell: int) -> Int64Array:
            return subset_from([self], self.offset + grid * cell)

        return Table(runs.coarsened(cells, 1), grid, width, subset, self.offset)

    def dense_from(self, top: int) -> int:
        """From there up to `top`, every number has a stored value within the width under it."""
        if self.largest + self.width < top:
            return top + 1
        if self.grid > self.width + 1:
            return self.largest
        stretches = runs.bridged(self.cells, (self.width + 1) // self.grid)
        return self.offset + self.grid * int(stretches[-1, 0])

    def mirrored(self, positions: Int64Array, total: int) -> "Table":
        """The table of the complements within `positions`, whose items add up to `total`.

        This is Claim 27: v becomes total - v - W, which keeps both halves of the contract.
        """
        last = int(self.cells[-1, 1])

        def complement(cell: int) -> Int64Array:
            return np.setdiff1d(positions, self.subset(last - cell), assume_unique=True)

        cells = np.ascontiguousarray(last - self.cells[::-1, ::-1])
        return Table(cells, self.grid, self.width, complement, total - self.width - self.largest)

    def values_of(self, cells: IntegerArray) -> IntegerArray:
        fits = max(self.largest, self.grid, abs(self.offset)) < INT64_TOTAL_LIMIT // 2
        return np.asarray(
            cells.astype(np.int64 if fits and not cells.dtype.hasobject else object) * self.grid
            + self.offset
        )

    def between_cells(self) -> "Table":
        """With every integer between neighbouring cells, so that no finer grid parts its runs."""

        def subset(value: int) -> Int64Array:
            return subset_from([self], value)

        return Table(self.values_of(self.cells), 1, self.width + self.grid - 1, subset)

    def values_with_gaps_filled(self, longest: int) -> Runs:
        """The stored values, with all between neighbouring cells if that is at most so many."""
        if self.grid <= longest + 1:
            return self.values_of(self.cells)
        return runs.from_values(self.values_of(runs.to_values(self.cells)))


EMPTY_SUM = Table(np.zeros((1, 2), np.int64), 1, 0, lambda _: np.arange(0))


def interval_table(low: int, high: int, width: int, subset: Callable[[int], Int64Array]) -> Table:
    """It stores every integer from `low` to `high`."""
    dtype = np.int64 if high < INT64_TOTAL_LIMIT else object
    return Table(np.array([[low, high]], dtype), 1, width, subset)


def subset_from(tables: Sequence[Table], value: int) -> Int64Array:
    """The subset behind the least stored value that is at least `value`."""
    found = [(table, table.least_cell_from(value)) for table in tables]
    table, cell = min(
        ((table, cell) for table, cell in found if cell is not None),
        key=lambda pair: pair[0].offset + pair[0].grid * pair[1],
    )
    return table.subset(cell)


def regridded(tables: Sequence[Table], grid: int, top: int) -> Table:
    """One table on `grid`, in a dtype that holds `top`. No value of the tables is above `top`."""
    dtype = np.int64 if top // grid < INT64_TOTAL_LIMIT else object
    parts = []
    for table in tables:
        wide = max(top, grid, table.grid, abs(table.offset)) >= INT64_TOTAL_LIMIT // 2
        cells = table.cells.astype(object) if wide else table.cells.astype(np.int64, copy=False)
        parts.append(runs.rescaled(cells, table.grid, table.offset, grid).astype(dtype, copy=False))
    width = max(table.width + table.rounding_to(grid) for table in tables)
    return Table(
        parts[0] if len(parts) == 1 else runs.union(parts),
        grid,
        width,
        lambda cell: subset_from(tables, cell * grid),
    )
