"""A binary tree over the sorted items, whose nodes at one depth weigh about the same."""

from dataclasses import dataclass

import numpy as np

from solvers.kernels.any_size import any_size_kernel
from solvers.problem import Int64Array, IntegerArray


@dataclass(frozen=True)
class Tree:
    """Nodes are numbered level by level, so a node's children are neighbours."""

    items: IntegerArray
    # For each node, its first item, and its first child or else 0.
    starts: Int64Array
    children: Int64Array
    # The first node of each level, and then the number of nodes.
    edges: list[int]

    def level(self, depth: int) -> slice:
        return slice(self.edges[depth], self.edges[depth + 1])

    def groups_at(self, depth: int) -> int:
        """The nodes at this depth and the leaves above it, which together hold every item."""
        return (self.edges[depth + 1] + 1) // 2


def weight_tree(ascending: IntegerArray) -> Tree:
    starts, children, depths = _cut(ascending, ascending.cumsum())
    return Tree(ascending, starts, children, depths.searchsorted(range(depths[-1] + 2)).tolist())


@any_size_kernel("UniTuple(int64[::1], 3)(int64[::1], int64[::1])")
def _cut(items: IntegerArray, prefix: IntegerArray) -> tuple[Int64Array, Int64Array, Int64Array]:
    """Cut each node at half of its weight, or near there at a step that parts two clusters.

    Near-equal items have few runs of sums, and a node that mixes clusters has many more.
    """
    size = 2 * len(items) - 1
    starts, stops = np.zeros(size, np.int64), np.full(size, len(items), np.int64)
    children, depths = np.zeros(size, np.int64), np.zeros(size, np.int64)
    count = 1
    for node in range(size):
        start, stop = starts[node], stops[node]
        if stop - start == 1:
            continue
        before = prefix[start] - items[start]
        weight = prefix[stop - 1] - before
        middle, step = start + 1, (items[stop - 1] - items[start]) // 8
        while middle < stop - 1 and prefix[middle] - items[middle] // 2 - before < weight // 2:
            middle += 1
        for cut in range(start + 1, stop):
            is_central = weight // 3 <= prefix[cut - 1] - before <= weight - weight // 3
            if is_central and items[cut] - items[cut - 1] > step:
                middle, step = cut, items[cut] - items[cut - 1]
        children[node] = count
        starts[count], stops[count] = start, middle
        starts[count + 1], stops[count + 1] = middle, stop
        depths[count] = depths[count + 1] = depths[node] + 1
        count += 2
    return starts, children, depths
