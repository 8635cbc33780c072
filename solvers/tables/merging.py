"""Share a width among disjoint parts of the items, and add their tables (Lemma 6).

Only the total of the parts' widths matters here. So the two halves of a tree may stand as two
parts, of which the first carries the width of both. That spares the tree its dearest sumset.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.table import Table, regridded, subset_from

# The tables of one part of the items, which together stand for its sums up to some top.
Part = list[Table]
# From two sets and a cap, to their sums up to the cap.
CappedSumset = Callable[[Runs, Runs, int], Runs]


def shares(width: int, spans: Sequence[int]) -> list[int]:
    """A part costs its span over its share, so shares by square roots give the least total."""
    weights = [math.isqrt(span) + 1 for span in spans]
    return [width * weight // sum(weights) for weight in weights]


def halves(
    roots: Sets, grid: int, width: int, subset: Callable[[IntegerArray], Int64Array]
) -> list[Part]:
    """A part for each of a tree's one or two roots. `subset` takes an element of each."""

    def table_of(side: int) -> Table:
        def own_subset(cell: int) -> Int64Array:
            cells = np.zeros(len(roots), roots.runs.dtype)
            cells[side] = cell
            return subset(cells)

        return Table(roots[side], grid, 0 if side else width, own_subset)

    return [[table_of(side)] for side in range(len(roots))]


def renumbered(parts: list[Part], positions_of: Callable[[Int64Array], Int64Array]) -> list[Part]:
    """The same parts, with each subset passed through `positions_of`."""

    def own(table: Table) -> Table:
        return replace(table, subset=lambda cell: positions_of(table.subset(cell)))

    return [[*map(own, part)] for part in parts]


def merged(
    first: Sequence[Table],
    second: Sequence[Table],
    rounding: int,
    top: int,
    sumset: Callable[[Runs, Runs], Runs],
) -> Table:
    """The sums up to `top` of two parts, for at most `rounding` more than their widths together."""
    return _added(first, second, rounding // 2 + 1, top, lambda a, b, _: sumset(a, b))


def merged_down(
    parts: list[Part],
    count: int,
    rounding: int,
    top: int,
    sumset: CappedSumset,
    after_each: Callable[[Table], Table] = lambda table: table,
) -> list[Part]:
    """Merge from the lightest part up until `count` are left, for `rounding` in all."""
    parts = sorted(parts, key=_largest)
    merges = max(0, len(parts) - count)
    spans = [min(span, top) for span in accumulate(map(_largest, parts))]
    for share in shares(rounding, spans[1 : merges + 1]):
        grid = _coarsest_grid(parts[0], parts[1], share)
        parts = [[after_each(_added(parts[0], parts[1], grid, top, sumset))], *parts[2:]]
    return parts


def best_subset(parts: list[Part], top: int, width: int) -> tuple[Int64Array, int]:
    """For one part or two: a subset, and a bound on the greatest subset sum up to `top`.

    The parts' widths must add up to at most `width`. The subset's sum is from that bound less
    `width` to `top` + `width`, and no sumset is built. The integers between neighbouring cells of a
    fine grid count as stored. The best sum needs those only where it is `top` itself, and moving
    both sides down to their cells then loses at most `width`.
    """
    spent = sum(max(table.width for table in part) for part in parts)
    if spent > width:
        raise AssertionError(f"the tables have a width of {spent} out of {width}")
    if len(parts) == 1:
        values = [best := _largest(parts[0])]
    else:
        a, b = (_with_short_gaps_filled(part, width // 2, top) for part in parts)
        best = greatest_sum(a, b, top)
        values = split_sums(Sets.of(a, b), np.array([best], a.dtype), 0).tolist()
    found = [_subset_under(part, value) for part, value in zip(parts, values, strict=True)]
    return np.concatenate(found), min(top, best + spent)


def greatest_sum(a: Runs, b: Runs, cap: int) -> int:
    """The greatest element of A + B up to `cap`, for sets that contain 0. It builds no sumset."""
    a = a[a[:, 0] <= cap]
    partners = b[:, 0].searchsorted(cap - a[:, 0], "right") - 1
    return min(cap, int((a[:, 1] + b[partners, 1]).max()))


def _largest(part: Part) -> int:
    return max(table.largest for table in part)


def _added(
    first: Sequence[Table], second: Sequence[Table], grid: int, top: int, sumset: CappedSumset
) -> Table:
    a, b = regridded(first, grid, top), regridded(second, grid, top)
    cells = runs.clipped(sumset(a.cells, b.cells, top // grid), 0, top // grid)

    def subset(cell: int) -> Int64Array:
        parts = split_sums(Sets.of(a.cells, b.cells), np.array([cell], cells.dtype), 0)
        return np.append(a.subset(int(parts[0])), b.subset(int(parts[1])))

    return Table(cells, grid, a.width + b.width, subset)


def _coarsest_grid(first: Part, second: Part, rounding: int) -> int:
    """Half of `rounding` for each side, or more where one side is on the grid already."""
    grids = {rounding // 2 + 1}
    for table in first + second:
        grids.add(max(1, (rounding + 1 + table.grid) // (2 * table.grid)) * table.grid)
    return max(
        grid
        for grid in grids
        if sum(max(one.rounding_to(grid) for one in side) for side in (first, second)) <= rounding
    )


def _with_short_gaps_filled(part: Part, longest: int, top: int) -> Runs:
    sets = [table.values_with_gaps_filled(longest) for table in part]
    dtype = np.int64 if top < runs.HUGE else object
    return (sets[0] if len(sets) == 1 else runs.union(sets)).astype(dtype, copy=False)


def _subset_under(part: Part, value: int) -> Int64Array:
    """The subset behind the greatest stored value that is at most `value`."""
    lower = [table.within(0, value) for table in part]
    return subset_from(part, _largest([table for table in lower if len(table.cells)]))
