"""Build every node's set: by pairs of runs inside the groups, and on a grid above them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from solvers.kernels import pages
from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.costs import FFT_ENTRY
from solvers.kernels.sumsets.pairwise import pairwise_sumsets
from solvers.kernels.sumsets.runs import INTS, NO_LIMIT, RUNS, SETS, Runs, Sets
from solvers.kernels.tally import announce
from solvers.problem import Int64Array, IntegerArray
from solvers.schemes.bringmann_nakos.tree import Tree
from solvers.tables.exact_tree import added_in_pairs, most_runs
from solvers.tables.memory import require_runs

# Fewer cells than this can be added in int64.
_MOST_CELLS = 2**60
_INTERPRETED_PAIR = 300


@dataclass(frozen=True)
class Merged:
    """`filled` holds the levels from the groups' down, and `rounded` those from depth 1 to it."""

    tree: Tree
    filled: list[Sets]
    rounded: list[Sets]
    grid: int


def merge_upwards(tree: Tree, target: int, loss: int, work: Counter[str]) -> Merged:
    depth = len(tree.edges) - 2
    filled = [_single_items(tree.items[tree.starts[tree.level(depth)]])]
    weight = int(tree.items.sum())
    pair_cost = _INTERPRETED_PAIR if tree.items.dtype.hasobject else 1

    def fft_cost(depth: int) -> float:
        """The root needs no sumset."""
        cells = weight // (loss // tree.groups_at(depth) + 1)
        return FFT_ENTRY * (depth - 1) * min(cells, _MOST_CELLS)

    while depth > 1:
        counts = filled[0].run_counts
        pairs = int(counts[0::2] @ counts[1::2]) // 2  # Half of each set is the mirror of the rest.
        if pair_cost * pairs > fft_cost(depth) - fft_cost(depth - 1):
            break
        work["run_pairs"] += pairs
        announce("run_pairs", pair_cost * pairs)
        depth -= 1
        filled.insert(0, _with_leaves(tree, depth, _add_filled(filled[0], weight, 2 * loss), 1))

    work["groups"] = tree.groups_at(depth)
    grid = loss // work["groups"] + 1 if depth > 1 else 1
    rounded = [_narrowed(filled[0].coarsened(grid), weight // grid) if depth > 1 else filled[0]]
    adder = Adder(allow_sparse=False)
    for upper in range(depth - 1, 0, -1):
        sums = added_in_pairs(rounded[0], target // grid, adder)
        rounded.insert(0, _with_leaves(tree, upper, sums, grid))
    work.update(adder.counters())
    return Merged(tree, filled, rounded, grid)


def _single_items(items: IntegerArray) -> Sets:
    """The set {0, item} for each item, which must be above 1 to keep its two runs apart."""
    runs = np.zeros((2 * len(items), 2), items.dtype)
    runs[1::2] = items[:, None]
    return Sets(runs, np.arange(0, len(runs) + 1, 2))


def _add_filled(sets: Sets, weight: int, gap: int) -> Sets:
    """Lengthening the runs of one set of each pair by `gap` makes the exact kernel close gaps."""
    require_runs(most_runs(sets, weight, gap + 2) // 2, sets.runs, "a level of sumsets")
    padded = sets.runs.copy()
    padded[np.repeat(np.arange(len(sets)) % 2 == 0, sets.run_counts), 1] += gap
    nodes = np.arange(len(sets) // 2)
    tops = sets.runs[sets.offsets[1:] - 1, 1]
    weights = tops[0::2] + tops[1::2]
    cap = int(weights.max()) // 2 + gap + 1
    halves = pairwise_sumsets(Sets(padded, sets.offsets), nodes, cap, NO_LIMIT)
    return Sets(*_mirrored(halves.runs, halves.offsets, weights, gap))


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, {INTS}, int64)")
def _mirrored(
    padded: Runs, offsets: Int64Array, weights: IntegerArray, gap: int
) -> tuple[Runs, Int64Array]:
    """Whole sets from their lower halves: a subset's complement has the rest of the weight."""
    runs, ends = pages.empty((2 * len(padded), 2), padded.dtype), np.zeros(len(offsets), np.int64)
    for node, weight in enumerate(weights):
        start = stop = ends[node]
        for row in range(offsets[node], offsets[node + 1]):
            if padded[row, 0] <= weight // 2:
                runs[stop, 0], runs[stop, 1] = padded[row, 0], padded[row, 1] - gap
                stop += 1
        count = stop - start
        if weight - 2 * runs[stop - 1, 1] <= gap + 1:
            runs[stop - 1, 1] = weight - runs[stop - 1, 0]
            count -= 1
        for k in range(count):
            source = start + count - 1 - k
            runs[stop + k, 0], runs[stop + k, 1] = (
                weight - runs[source, 1],
                weight - runs[source, 0],
            )
        ends[node + 1] = stop + count
    return runs[: ends[-1]], ends


def _with_leaves(tree: Tree, depth: int, sums: Sets, grid: int) -> Sets:
    """A whole level, from the sets of its inner nodes."""
    is_leaf = tree.children[tree.level(depth)] == 0
    if not is_leaf.any():
        return sums
    items = tree.items[tree.starts[tree.level(depth)][is_leaf]]
    leaves = _single_items((items // grid).astype(sums.runs.dtype)).coarsened(1)
    places = np.where(is_leaf, len(sums) + is_leaf.cumsum(), (~is_leaf).cumsum()) - 1
    return Sets.joined([sums, leaves]).take(places)


def _narrowed(sets: Sets, top: int) -> Sets:
    return Sets(sets.runs.astype(np.int64, copy=False), sets.offsets) if top < _MOST_CELLS else sets
