"""Section 4: a window's table, and the way back from each of its values to a subset."""

import numpy as np

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.search import split_sums
from solvers.plain.record import Chain, Level, SizeClass, Window
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.table import Table, interval_table


def window_table(size_class: SizeClass, window: Window) -> Table:
    """Lemma 23: the root of a sparse tree, or every value from a chain's start (Lemma 12)."""
    last, chain = window.levels[-1], window.chain
    if chain is None:

        def subset(cell: int) -> Int64Array:
            return size_class.positions[_items_behind(window, np.array([cell], object))]

        # Under caps, a sum may survive only as a neighbour that is half the width below it.
        width = last.error if window.certain else size_class.width
        return Table(last.sets[0], last.grid, width, subset)

    def carried_subset(value: int) -> Int64Array:
        """Lemma 17. Items outside the chain come in one by one, until it can make the rest."""
        pools = window.layout.leaves.reshape(min(last.nodes, window.layout.groups), -1)
        outside = np.delete(pools, chain.members, axis=0).ravel()
        outside = outside[outside >= 0]
        prefixes = np.append(0, size_class.items[outside].cumsum())
        count = int(prefixes.searchsorted(max(0, value - chain.end * last.grid)))
        parts = chain_parts(chain, -((int(prefixes[count]) - value) // last.grid))
        inside = _items_behind(window, _in_nodes(last, len(pools), chain.members, parts))
        window.asked, window.carried = value, outside[:count]
        return size_class.positions[np.append(outside[:count], inside)]

    return interval_table(window.low, window.top, size_class.width, carried_subset)


def chain_parts(chain: Chain, wanted: int) -> list[int]:
    """An element of each piece, which add up to at least `wanted` and to less than a gap more.

    From the last piece back, take the least element that leaves no more than the earlier pieces
    can make. `wanted` is from the chain's start to its end. This replaces Lemmas 25 and 26.
    """
    parts, earlier = [], chain.end
    for member, (first, last) in zip(chain.members[::-1], chain.pieces[::-1].tolist(), strict=True):
        earlier -= last
        part = runs.least_from(chain.sets[member], max(first, wanted - earlier))
        assert part is not None
        parts.append(part)
        wanted -= part
    return parts[::-1]


def _in_nodes(level: Level, pools: int, members: Int64Array, parts: list[int]) -> IntegerArray:
    """A value for each node: each part goes to the first node of its pool that holds it."""
    rows, per_pool = level.sets.runs, level.nodes // pools
    wanted = np.zeros(pools, rows.dtype)
    wanted[members] = parts
    pool_of_row = np.repeat(np.arange(len(level.sets)) // per_pool, level.sets.run_counts)
    holding = np.flatnonzero(
        (rows[:, 0] <= wanted[pool_of_row]) & (wanted[pool_of_row] <= rows[:, 1])
    )
    found, firsts = np.unique(pool_of_row[holding], return_index=True)
    values = np.zeros(level.nodes, rows.dtype)
    values[level.sets.offsets.searchsorted(holding[firsts], "right") - 1] = wanted[found]
    return values


def _items_behind(window: Window, values: IntegerArray) -> Int64Array:
    """Observation 24, level by level: from a value in each node of the last level to items."""
    window.levels[-1].taken = values
    for level, below in zip(window.levels[:0:-1], window.levels[-2::-1], strict=True):
        factor = level.grid // below.grid
        below.taken = values = split_sums(below.sets, values * factor, factor - 1)
    return window.layout.leaves[np.flatnonzero(values)]
