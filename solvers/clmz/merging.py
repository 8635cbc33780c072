"""Share the width among disjoint parts of the items, and merge their tables (Lemma 6)."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from solvers.clmz import budgets
from solvers.clmz.record import MERGE_OF_CLASSES, Run
from solvers.clmz.reduction import Band
from solvers.errors import LimitError
from solvers.kernels.sumsets.runs import NO_LIMIT, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Int64Array
from solvers.tables.table import Table, regridded


def merged_parts(
    tables: list[Table],
    parts: list[Band],
    tables_of: Callable[[Band, int], list[Table]],
    top: int,
    width: int,
    run: Run,
    costs: Sequence[int] = (),
) -> list[Table]:
    """Add to `tables` each part's own, which `tables_of` builds within a given width.

    Without predicted `costs`, a part is taken to cost as much as its sums span.
    """
    # A part's cost falls in proportion to its share, so square roots give the least total.
    weights = [math.isqrt(cost) for cost in costs or (min(part.total, top) for part in parts)]
    spare = width - sum(table.width for table in tables)
    rounding = 0
    for part, weight in sorted(zip(parts, weights, strict=True), key=lambda pair: pair[0].total):
        share = spare * weight // sum(weights)
        # A merge rounds its two sides, for a quarter of each share that it brings in.
        quarter = share // 4 if len(tables) + len(parts) > 1 else 0
        run.place = (run.new_part(), 0, 0)
        own = tables_of(part, share - quarter)
        rounding += quarter
        if tables:
            own, rounding = [_merged(tables, own, rounding, top, run)], 0
        tables = own
    return tables


def _coarsest_grid(first: list[Table], second: list[Table], rounding: int) -> int:
    """Half of `rounding` for each side, or more where one side is on the grid already."""
    multiples = [(rounding + 1 + one.grid) // (2 * one.grid) * one.grid for one in first + second]
    grids = sorted([rounding // 2 + 1, *filter(None, multiples)], reverse=True)
    return next(
        grid
        for grid in grids
        if sum(max(one.rounding_to(grid) for one in side) for side in (first, second)) <= rounding
    )


def _merged(first: list[Table], second: list[Table], rounding: int, top: int, run: Run) -> Table:
    """The sums of the two sides, for at most `rounding` more than their widths together."""
    started = time.perf_counter()
    grid = _coarsest_grid(first, second, rounding)
    a, b = regridded(first, grid, top), regridded(second, grid, top)
    most_runs = min(len(a.cells) * len(b.cells), top // grid + 1, NO_LIMIT)
    limit = budgets.within_memory(max(most_runs, 2**16), a.cells.dtype.hasobject)
    cap = top // grid
    cells = run.adder.sumset(a.cells, b.cells, cap, NO_LIMIT if limit >= most_runs else limit)
    if cells is None:
        raise LimitError("clmz needs a larger table than fits in memory; use a larger eps")
    height, run.place = run.place[0], (MERGE_OF_CLASSES, 0, 0)
    run.log_level(max(0, height), 1, Sets.of(cells), limit, False, time.perf_counter() - started)

    def subset(cell: int) -> Int64Array:
        parts = split_sums(Sets.of(a.cells, b.cells), np.array([cell], cells.dtype), 0)
        return np.append(a.subset(int(parts[0])), b.subset(int(parts[1])))

    return Table(cells, grid, a.width + b.width, subset)
