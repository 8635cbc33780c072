"""All items together: the width shared among size classes, and their tables merged (Lemma 6)."""

import math
import time

import numpy as np

from solvers.clmz import budgets
from solvers.clmz.record import MERGE_OF_CLASSES, Run
from solvers.clmz.reduction import SizeClass, chain_table, size_classes, split_off_tiny
from solvers.clmz.table import Table, regridded
from solvers.clmz.windows import class_tables
from solvers.errors import LimitError
from solvers.kernels.sumsets.runs import HUGE, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.limits import fits_in_memory, require_memory
from solvers.problem import Int64Array, IntegerArray

_LEAST_BYTES_PER_SUM = 16


def subset_sum_tables(items: IntegerArray, top: int, width: int, run: Run) -> list[Table]:
    """Tables within `width` for the subset sums up to `top`, of items from 1 to `top`."""
    tiny, large = split_off_tiny(items, width)
    tables = [chain_table(items, tiny, top)] if len(tiny) else []
    classes = size_classes(items, large)
    run.events["size_classes"] = len(classes)
    _refuse_hopeless(classes, top, width)
    if len(classes) == 1 and not tables:
        return class_tables(classes[0], top, width, run)

    # A class costs about its weight over its share, so the square root gives the least total.
    weights = [math.isqrt(min(size_class.total, top)) for size_class in classes]
    spare = width - sum(table.width for table in tables)
    for index, (size_class, weight) in enumerate(zip(classes, weights, strict=True)):
        # Half of a share goes to the class's trees, and a quarter to each side of its merge.
        quarter = spare * weight // (4 * sum(weights))
        run.place = (index, 0, 0)
        own = class_tables(size_class, top, 2 * quarter, run)
        run.place = (MERGE_OF_CLASSES, 0, 0)
        tables = [_merged(tables, own, quarter + 1, top, index, run)] if tables else own
    return tables


def _merged(
    lighter: list[Table], heavier: list[Table], grid: int, top: int, height: int, run: Run
) -> Table:
    started = time.perf_counter()
    a, b = regridded(lighter, grid, top), regridded(heavier, grid, top)
    most_runs = min(len(a.cells) * len(b.cells), top // grid + 1, HUGE)
    limit = budgets.within_memory(max(most_runs, 2**16), 0, a.cells.dtype.hasobject)
    cells = run.adder.sumset(a.cells, b.cells, top // grid, HUGE if limit >= most_runs else limit)
    if cells is None:
        raise LimitError("clmz needs a larger table than fits in memory; use a larger eps")
    run.log_level(height, 1, len(cells), limit, False, time.perf_counter() - started)

    def subset(cell: int) -> Int64Array:
        parts = split_sums(Sets.of(a.cells, b.cells), np.array([cell], cells.dtype), 0)
        return np.concatenate([a.subset(int(parts[0])), b.subset(int(parts[1]))])

    return Table(cells, grid, a.width + b.width, subset)


def _refuse_hopeless(classes: list[SizeClass], top: int, width: int) -> None:
    """Refuse at once where neither the width nor the number of subsets keeps the table small."""
    cells = min(top, sum(size_class.total for size_class in classes)) // (width + 1)
    if fits_in_memory(_LEAST_BYTES_PER_SUM * cells):
        return
    subsets = 1
    for size_class in classes:
        depth = top // int(size_class.items[0])
        copies = np.unique(size_class.items, return_counts=True)[1]
        bits = min(float(np.log2(copies + 1).sum()), depth * math.log2(len(copies) + 1), 200)
        subsets *= math.ceil(2**bits)
    needed = _LEAST_BYTES_PER_SUM * min(cells, subsets)
    require_memory(needed, "clmz's table of sums", "use a larger eps")
