"""Share a width among disjoint parts of the items, and add their tables (Lemma 6)."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Int64Array
from solvers.tables.table import Table, regridded


def shares(width: int, spans: Sequence[int]) -> list[int]:
    """A part costs its span over its share, so shares by square roots give the least total."""
    weights = [math.isqrt(span) + 1 for span in spans]
    return [width * weight // sum(weights) for weight in weights]


def merged(
    first: Sequence[Table],
    second: Sequence[Table],
    rounding: int,
    top: int,
    sumset: Callable[[Runs, Runs], Runs],
) -> Table:
    """The sums up to `top` of two parts, for at most `rounding` more than their widths together."""
    grid = rounding // 2 + 1
    a, b = regridded(first, grid, top), regridded(second, grid, top)
    cells = runs.clipped(sumset(a.cells, b.cells), 0, top // grid)

    def subset(cell: int) -> Int64Array:
        parts = split_sums(Sets.of(a.cells, b.cells), np.array([cell], cells.dtype), 0)
        return np.append(a.subset(int(parts[0])), b.subset(int(parts[1])))

    return Table(cells, grid, a.width + b.width, subset)
