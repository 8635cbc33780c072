"""From the best rounded sum down to a point in each group, and from those points to items."""

import numpy as np

from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.sumsets.runs import INTS, RUNS, Runs, Sets, least_from
from solvers.kernels.sumsets.search import split_sums, walk
from solvers.problem import Int64Array, IntegerArray
from solvers.schemes.bringmann_nakos.merging import Merged
from solvers.tables.merging import greatest_sum


def nearest_points(merged: Merged, target: int) -> tuple[Int64Array, IntegerArray]:
    """The items taken that stand alone above the groups, and a point of each group's set."""
    tree, top, groups = merged.tree, merged.rounded[0], merged.filled[0]
    wanted = np.array([greatest_sum(top[0], top[1], target // merged.grid)], top.runs.dtype)
    whole = [np.zeros(0, np.int64)]
    for depth, sets in enumerate(merged.rounded):
        is_leaf = tree.children[tree.level(depth)] == 0
        whole.append(tree.starts[tree.level(depth)][is_leaf & (wanted > 0)])
        wanted = split_sums(sets, wanted[~is_leaf], 0)
    points = [least_from(groups[i], cell * merged.grid) for i, cell in enumerate(wanted.tolist())]
    return np.concatenate(whole), np.array(points, groups.runs.dtype)


def subset_in_window(merged: Merged, points: IntegerArray, below: int, gap: int) -> Int64Array:
    """Items whose sum is in the window of gap + 1 integers that starts `below` the points' sum."""
    tree, sets = merged.tree, Sets.joined(merged.filled)
    first = tree.edges[len(merged.rounded)]
    children = np.maximum(tree.children[first:] - first, 0)
    taken = _descend(sets.runs, sets.offsets, children, points, below, gap)
    return tree.starts[first + taken]


@any_size_kernel(f"{INTS}({RUNS}, {INTS}, {INTS}, {INTS}, int64, int64)")
def _descend(
    runs: Runs,
    offsets: Int64Array,
    children: Int64Array,
    points: IntegerArray,
    below: int,
    gap: int,
) -> Int64Array:
    """Keep a stack of nodes, each with a point of its set, and replace points by true sums.

    The items taken and the points still stacked always add up to the window's start plus `below`,
    which stays in [0, gap]. A point inside a filled gap can move to one of the gap's ends.
    """
    nodes, shares = np.arange(len(children)), np.zeros(len(children), points.dtype)
    for group, point in enumerate(points):
        shares[group] = point
    taken, count, stacked = np.empty(len(children), np.int64), 0, len(points)
    while stacked:
        stacked -= 1
        node, low = nodes[stacked], shares[stacked] - below
        child = children[node]
        if low <= 0:
            below = -low
        elif child == 0:
            below = runs[offsets[node + 1] - 1, 1] - low
            taken[count] = node
            count += 1
        else:
            a = runs[offsets[child] : offsets[child + 1]]
            b = runs[offsets[child + 1] : offsets[child + 2]]
            i, j = walk(a, b, 0, len(b) - 1, low, low + gap)
            left = min(a[i, 1], max(a[i, 0], low - b[j, 0]))
            right = max(b[j, 0], low - left)
            nodes[stacked], shares[stacked] = child, left
            nodes[stacked + 1], shares[stacked + 1] = child + 1, right
            stacked, below = stacked + 2, left + right - low
    return taken[:count]
