"""The Partition scheme of Chen, Lian, Mao and Zhang's later note (2025), as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= t, with no use of chance.

Proof. By `by_classes.scheme`, it suffices to give each size class a table of its width D. A
`RoundedTree` of floating levels takes a part of D. While a level grows, its nodes offer two stored
values each as the rungs of a ladder, which takes the rest. A ladder that spans [T/2, T] settles
those sums, and a new tree starts for the sums below it. T is at first half of the total, and
complements cover the sums above that. A tree that meets no ladder covers its whole range.

Cost, in outline: a node of z cells multiplies a ladder's reach by 1 + Ω(z / (p log)), where p is
the precision. So a ladder is found before a level has Õ(1/eps) cells, and the output-sensitive
sumset builds it in that time. T halves with each tree, which gives Õ(n + 1/eps). That sumset is
exact, and draws its moduli from a seed that its input fixes. Its time bound is an expected one.

Source: "A Note on Deterministic FPTAS for Partition", arXiv:2501.12848.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.kernels.any_size import any_size_kernel, any_size_subroutine
from solvers.kernels.sumsets.additions import FLOATING
from solvers.kernels.sumsets.runs import GOLDEN, INTS, NO_LIMIT, RUNS, FloatArray, Runs, Sets
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.tables.by_classes.ladders import Ladder, start_of, with_complements
from solvers.tables.by_classes.rounded_tree import RoundedTree
from solvers.tables.by_classes.scheme import Run, by_size, solve_by_classes
from solvers.tables.exact_tree import between
from solvers.tables.merging import Part
from solvers.tables.table import Table, interval_table

_COUNTERS = ("trees", "cells", "ladders", "complements", "ladder_work")
# Below this many pairs of runs, a batch of nodes costs less than the calls that build it.
_LEAST_BATCH = 2**16
# Up to this level a node has at most 32 sums for each item, in whatever order the items are.
_EARLY_LEVELS = 3


def solve(problem: Problem) -> Answer:
    return solve_by_classes(problem, by_size(class_parts), _COUNTERS, sparse_sumset=True)


def class_parts(ascending: IntegerArray, width: int, run: Run) -> list[Part]:
    gap, top = width // 8, min(run.target, int(ascending.sum()) // 2)

    def tree_up_to(cap: int, roots: int) -> RoundedTree:
        # A tree needs an item, even if its margin holds none.
        return RoundedTree(ascending, max(cap, int(ascending[0])), width - gap, roots, run)

    ladders = []
    if early := _early_ladder(ascending, top, width, run):
        ladders, top = [early], start_of(early)
    tree = tree_up_to(top, 1) if early else tree_up_to(run.target, 2)
    while top and (ladder := _grow_to_a_ladder(tree, top, gap, run)):
        ladders.append(ladder)
        top = start_of(ladder)
        tree = tree_up_to(top, 1)
    if not ladders:
        return tree.parts()
    return with_complements(ladders + (tree.parts()[0] if top else []), ascending, run)


def _mixed_order(count: int) -> Int64Array:
    """A fixed order. Without the square, evenly spaced items would give all nodes equal rises."""
    return np.argsort(np.arange(count, dtype=float) ** 2 * GOLDEN % 1)


def _early_ladder(ascending: IntegerArray, top: int, width: int, run: Run) -> Table | None:
    """Try the first levels of a tree whose nodes mix small items with large ones.

    Sorted neighbours have the fewest sums, but offer only short rises until their nodes are heavy.
    """
    if len(ascending) < 4 << _EARLY_LEVELS:
        return None
    order = _mixed_order(len(ascending))
    # These levels cost the same at any precision, so the ladder may have most of the width.
    tree = RoundedTree(ascending[order], run.target, width // 8, 2, run)
    ladder = _grow_to_a_ladder(tree, top, width - width // 8, run, _EARLY_LEVELS)
    return ladder and replace(ladder, subset=lambda value: order[ladder.subset(value)])


def _grow_to_a_ladder(
    tree: RoundedTree, top: int, gap: int, run: Run, most_levels: float = math.inf
) -> Table | None:
    """Try a ladder whenever a level has doubled in size, and at its end."""
    run.counts["trees"] += 1
    batch = min(max(_LEAST_BATCH, run.target // (run.width + 1)), NO_LIMIT)
    while not tree.is_whole and len(tree.levels) <= most_levels:
        built, sizes, done, tried = [], np.zeros(len(tree.last) // 2), 0, 0.0
        for children in _batches(tree.last, batch):
            parents, cells = _parents(tree, children, run)
            built.append(parents)
            sizes[done : done + len(parents)] = cells
            done += len(parents)
            if sizes.sum() >= 2 * tried or done == len(sizes):
                built, tried = [Sets.joined(built)], sizes.sum()
                if ladder := _node_ladder(tree, built[0], sizes[:done], top, gap, run):
                    return ladder
        tree.push(built[0], FLOATING)
    return None


def _parents(tree: RoundedTree, children: Sets, run: Run) -> tuple[Sets, FloatArray]:
    parents, cells = tree.add(children, tree.plan(children, FLOATING, False))
    run.counts["cells"] += int(cells.sum())
    return parents, cells


def _batches(level: Sets, most_pairs: int) -> Iterator[Sets]:
    """The children of one node, or of as many as have at most so many pairs of runs."""
    pairs = (level.run_counts[0::2] * level.run_counts[1::2]).cumsum()
    start = 0
    while start < len(pairs):
        allowed = most_pairs + (pairs[start - 1] if start else 0)
        stop = max(start + 1, int(pairs.searchsorted(allowed, "right")))
        yield between(level, 2 * start, 2 * stop)
        start = stop


def _node_ladder(
    tree: RoundedTree, nodes: Sets, sizes: FloatArray, top: int, gap: int, run: Run
) -> Table | None:
    """A ladder over [top / 2, top], if the first `nodes` of the tree's next level give one."""
    order = np.argsort(-sizes, kind="stable")
    largest = int(tree.items.max())
    lows, rises, is_whole, scanned = _offers(nodes.runs, nodes.offsets, order, gap, largest)
    run.adder.work["ladder"] += scanned
    if not is_whole or 2 * int(lows.sum()) > top:
        return None
    # Rises that make a ladder in any order make one in ascending order.
    rungs = np.argsort(rises)[np.count_nonzero(rises == 0) :]
    used = np.concatenate([tree.subset(ends, unfinished=True) for ends in (lows, lows + rises)])
    spare = np.delete(np.arange(len(tree.items)), used)
    ladder = Ladder(int(lows.sum()), rises[rungs].tolist(), tree.items[spare])
    if ladder.end < top:
        return None
    run.counts["ladders"] += 1

    def subset(value: int) -> Int64Array:
        count, is_high = ladder.climb(value)
        chosen = lows.copy()
        chosen[rungs[is_high == 1]] += rises[rungs[is_high == 1]]
        return np.append(spare[:count], tree.subset(chosen, unfinished=True))

    # The tree's precision holds only for sums up to `top`.
    return interval_table(ladder.start, top, tree.width + gap, subset)


@any_size_subroutine
def _lowest_wide_pair(runs: Runs, reach: int) -> tuple[int, int, int]:
    """The lowest pair that rises by 3/4 of `reach` up to all of it, or else the widest below that.

    Returns its lower value, its rise, and the runs read.
    """
    low = widest = i = j = 0
    while i < len(runs) and widest < reach - reach // 4:
        while j + 1 < len(runs) and runs[j + 1, 0] - runs[i, 1] <= reach:
            j += 1
        rise = min(reach, runs[j, 1] - runs[i, 0])
        if rise > widest:
            low, widest = max(runs[i, 0], runs[j, 0] - rise), rise
        i += 1
    return low, widest, j + 1


@any_size_kernel(f"Tuple(({INTS}, {INTS}, boolean, int64))({RUNS}, {INTS}, {INTS}, int64, int64)")
def _offers(
    runs: Runs, offsets: Int64Array, order: Int64Array, gap: int, largest: int
) -> tuple[IntegerArray, IntegerArray, bool, int]:
    """Each node's lower value and rise, or zeros. Nodes are asked in order, in passes.

    While a pass finds some, only rises of a quarter of the reach are taken. The last takes any.
    """
    lows, rises = np.zeros(len(order), runs.dtype), np.zeros(len(order), runs.dtype)
    reach, scanned, is_last = gap + 1, 0, False
    while reach < largest:
        before = reach
        for node in order:
            if reach < largest and rises[node] == 0:
                low, rise, rows = _lowest_wide_pair(runs[offsets[node] : offsets[node + 1]], reach)
                scanned += rows
                if rise > (0 if is_last else reach // 4):
                    lows[node], rises[node], reach = low, rise, reach + rise
        if is_last:
            break
        is_last = reach == before
    return lows, rises, reach >= largest, scanned
