"""Lemma 8 and Appendix A: from any instance to windows of one size class, and back."""

import functools
from itertools import accumulate

import numpy as np

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.plain.level import sumsets
from solvers.plain.record import Merge, Run, SizeClass
from solvers.plain.recovery import window_table
from solvers.plain.tree import grown_tree
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.merging import merged, shares
from solvers.tables.reduction import size_classes, split_off_tiny, tiny_table
from solvers.tables.table import Table


def subset_sum_tables(items: IntegerArray, top: int, width: int, run: Run) -> list[Table]:
    """Lemma 8: tables of this width for all subset sums up to `top`. No item is above `top`.

    Tiny items take up to a quarter of the width, and the merges a quarter of the rest.
    """
    tiny, large = split_off_tiny(items, width)
    tables = [tiny_table(items, tiny, top)] if len(tiny) else []
    run.tiny_width = sum(table.width for table in tables)
    width -= run.tiny_width
    # Merging from the lightest class up keeps the early merges short.
    classes = sorted(size_classes(items, large), key=lambda positions: items[positions].sum())
    totals = [int(items[positions].sum()) for positions in classes]
    so_far = list(accumulate(totals, initial=int(items[tiny].sum())))
    merge_spans = [min(total, top) for total in so_far[1 if tables else 2 :]]
    for_merges = width // 4 if merge_spans else 0
    run.merge_widths = shares(for_merges, merge_spans)
    roundings = iter(run.merge_widths)
    widths = shares(width - for_merges, [min(total, top) for total in totals])

    for positions, share in zip(classes, widths, strict=True):
        # A width below the least item keeps the subsets of a window small.
        size_class = SizeClass(
            items[positions], positions, min(share, int(items[positions[0]]) - 1)
        )
        run.classes.append(size_class)
        own = _class_tables(size_class, top, run)
        if tables:
            own = [merged(tables, own, next(roundings), top, functools.partial(_merge_sumset, run))]
        tables = own
    return tables


def _class_tables(size_class: SizeClass, top: int, run: Run) -> list[Table]:
    """Definition 7 for one window after another, from the top down, and Claim 27 above them.

    A sparse tree settles all that is left. A dense one settles at least the upper half.
    """
    total, least = size_class.total, int(size_class.items[0])
    tables, high = [], min(top, total // 2)
    while high >= 2 * least:
        window = grown_tree(size_class, high, run)
        size_class.windows.append(window)
        tables.append(window_table(size_class, window))
        high = window.low - 1
    if high >= 0:
        tables.append(_single_items(size_class.items, size_class.positions, high))
    if top > total // 2:
        mirrors = [table.mirrored(size_class.positions, total).within(0, top) for table in tables]
        tables += [mirror for mirror in mirrors if len(mirror.cells)]
    return tables


def _single_items(ascending: IntegerArray, positions: Int64Array, top: int) -> Table:
    """The exact table for a window in which no two items fit."""

    def subset(value: int) -> Int64Array:
        return positions[[ascending.searchsorted(value)] if value else []]

    values = np.concatenate([np.zeros(1, ascending.dtype), ascending[ascending <= top]])
    return Table(runs.from_values(values), 1, 0, subset)


def _merge_sumset(run: Run, a: Runs, b: Runs) -> Runs:
    """Lemma 6. Both sides are on one grid, so the sumset is no larger than its span."""
    sums = sumsets(Sets.of(a, b), run.adder)[0]
    run.merges.append(Merge(runs.element_count(sums), int(sums[-1, 1])))
    return sums
