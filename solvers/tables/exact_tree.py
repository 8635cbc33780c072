"""A complete binary tree of exact sumsets, each level within the memory that is left."""

import numpy as np

from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.batch import (
    FEW_PAIRS,
    in_node_order,
    pair_count,
    small_level,
    sumsets_within,
)
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import NO_LIMIT, Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.memory import out_of_memory, runs_that_fit


class ExactTree:
    """The sums up to `cap`. `roots` is the first level that has at most `most_roots` sets."""

    def __init__(self, leaves: Sets, most_roots: int, cap: int, adder: Adder) -> None:
        self._levels: list[Sets] = []
        self.roots = leaves
        while len(self.roots) > most_roots:
            self._levels.append(self.roots)
            self.roots = added_in_pairs(self.roots, cap, adder)

    def leaf_shares(self, totals: IntegerArray) -> IntegerArray:
        """Split an element of each root into elements of the leaves."""
        for sets in reversed(self._levels):
            totals = split_sums(sets, totals, 0)
        return totals


def evenly_placed(count: int) -> tuple[Int64Array, int]:
    """A leaf for each of `count` things, in order, and the power of two of leaves that takes."""
    leaves = 1 << (count - 1).bit_length()
    return np.arange(count) * leaves // count, leaves


def leaf_sets(items: IntegerArray, leaf_of: Int64Array, leaves: int) -> Sets:
    """A leaf's set is 0 and its items, which must ascend. A sum takes one of them at most."""
    order = np.argsort(leaf_of, kind="stable")
    rows = np.zeros((len(order) + leaves, 2), items.dtype)
    rows[np.arange(1, len(order) + 1) + leaf_of[order]] = items[order, None]
    offsets = (np.bincount(leaf_of + 1, minlength=leaves + 1) + 1).cumsum() - 1
    return Sets(rows, offsets).coarsened(1)


def added_in_pairs(sets: Sets, cap: int, adder: Adder) -> Sets:
    """The sums up to `cap` of sets 2i and 2i + 1, each by its cheapest kernel.

    A level that might not fit in memory is built in halves. A single sumset that might not fit is
    given up when it outgrows the memory, or at once if its work is out of all proportion to that.
    """
    if pair_count(sets) <= FEW_PAIRS and adder.forced is None:
        return small_level(sets, cap, adder)
    nodes, most = len(sets) // 2, most_runs(sets, cap, 2)
    limit = runs_that_fit(most, sets.runs)
    if limit < most and nodes > 1:
        halves = (between(sets, 0, nodes // 2 * 2), between(sets, nodes // 2 * 2, 2 * nodes))
        return Sets.joined([added_in_pairs(half, cap, adder) for half in halves])
    predicted = adder.predict(sets, cap)
    if limit == most:
        limit = NO_LIMIT
    elif predicted.min() > limit * (1 if sets.runs.dtype.hasobject else costs.WORK_PER_ELEMENT):
        raise out_of_memory("a sumset")
    if not (parts := sumsets_within(sets, np.arange(nodes), predicted, cap, limit, adder)):
        raise out_of_memory("a sumset")
    return in_node_order(parts)


def most_runs(sets: Sets, cap: int, spacing: int) -> int:
    """Of the pairs' sumsets up to `cap`, if their runs begin at least `spacing` apart."""
    counts, tops = sets.run_counts.astype(float), sets.runs[sets.offsets[1:] - 1, 1]
    by_range = np.minimum(np.minimum(tops[0::2] + tops[1::2], cap) // spacing + 1, NO_LIMIT)
    return int(np.minimum(counts[0::2] * counts[1::2], by_range.astype(float)).sum())


def between(sets: Sets, start: int, stop: int) -> Sets:
    """These sets, without a copy."""
    offsets = sets.offsets[start : stop + 1]
    return Sets(sets.runs[offsets[0] : offsets[-1]], offsets - offsets[0])
