"""Tables of approximate sums, and the one contract that they all keep.

A table of width W stands for some of the subset sums, all of them together with its fellow tables:

- each of those sums s has a stored value in [s - W, s], and
- each stored value v traces back to a subset whose sum is in [v, v + W].

Widths add under a sumset, and mirroring keeps them.
"""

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

    def least_cell_from(self, value: int) -> int | None:
        return runs.least_from(self.cells, -((self.offset - value) // self.grid))

    def within(self, low: int, high: int) -> "Table":
        first, last = -((self.offset - low) // self.grid), (high - self.offset) // self.grid
        return replace(self, cells=runs.clipped(self.cells, first, last))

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


EMPTY_SUM = Table(np.zeros((1, 2), np.int64), 1, 0, lambda _: np.arange(0))


def subset_from(tables: Sequence[Table], value: int) -> Int64Array:
    """The subset behind the least stored value that is at least `value`."""
    found = [(table, table.least_cell_from(value)) for table in tables]
    table, cell = min(
        ((table, cell) for table, cell in found if cell is not None),
        key=lambda pair: pair[0].offset + pair[0].grid * pair[1],
    )
    return table.subset(cell)


def regridded(tables: Sequence[Table], grid: int, top: int) -> Table:
    """One table on `grid`, in a dtype that holds `top`. No value of the tables is above `top`.

    Every cell between the ends of a run is filled. The next stored value above such a cell is in
    the cell itself or less than a step of its own table away, which bounds the added width.
    """
    dtype = np.int64 if top // grid < INT64_TOTAL_LIMIT else object
    parts = []
    for table in tables:
        values = table.values_of(table.cells)
        values = values if grid < INT64_TOTAL_LIMIT else values.astype(object)
        parts.append(runs.coarsened((values // grid).astype(dtype), 1))
    width = max(table.width + max(grid, table.grid) - 1 for table in tables)
    return Table(runs.union(parts), grid, width, lambda cell: subset_from(tables, cell * grid))
