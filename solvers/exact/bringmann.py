"""Bringmann's exact algorithm (2017): colour coding and capped sumsets, as a reconstruction.

Guarantee: total <= t always, and total = OPT except with probability at most 2^-40 over the seed.

Proof. Items are put in layers by size, within a factor of two, so that a feasible subset has at
most k items of a layer. Two-layer colour coding finds a given subset of k items with the chance
that `miss_probability` bounds, and the layers share the 2^-40. A layer with fewer items than
colour coding has leaves gives each item its own leaf, and then misses nothing. All sums are exact.

Cost: a layer has Õ(k) leaves of size O(t / k), so each level of FFTs takes Õ(t), and all Õ(n + t).

Source: "A Near-Linear Pseudopolynomial Time Algorithm for Subset Sum",
doi:10.1137/1.9781611974782.69.
"""

from collections import Counter

import numpy as np

from solvers.arguments import narrowest
from solvers.kernels.half_sums import bytes_needed
from solvers.kernels.scaled_table import smallest_that_fit
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.limits import require_memory
from solvers.problem import Answer, Problem
from solvers.tables.colour_coding import ColouredTree, leanest_colouring
from solvers.tables.exact_tree import added_in_pairs
from solvers.tables.merging import best_subset, halves, merged_down, renumbered
from solvers.tables.reduction import class_slices, fitting_count

FAILURE_PROBABILITY = 2.0**-40
_ADVICE = "choose a scheme that takes an eps"


def solve(problem: Problem) -> Answer:
    unit = int(np.gcd.reduce(problem.items))
    order, target = np.argsort(problem.items), problem.target // unit
    order = order[smallest_that_fit(problem.items[order], problem.target, 1)]
    items = narrowest(problem.items[order] // unit)
    require_memory(bytes_needed(items, target), "bringmann's sets of sums", _ADVICE)
    work, rng = Counter(coloured_layers=0, leaves=0), np.random.default_rng(problem.seed)
    adder, layers, parts = Adder(allow_sparse=False), class_slices(items), []
    for own in layers:
        risk, most = FAILURE_PROBABILITY / len(layers), fitting_count(items[own], target)
        colouring = leanest_colouring(most, risk, len(items[own]))
        tree = ColouredTree(items[own], colouring, 1, target, rng, adder)
        work.update(coloured_layers=int(colouring is not None), leaves=tree.leaves)
        parts += renumbered(halves(tree.roots, 1, 0, tree.subset), order[own].take)

    def sumset(a: Runs, b: Runs, cap: int) -> Runs:
        return added_in_pairs(Sets.of(a, b), cap, adder)[0]

    taken, best = best_subset(merged_down(parts, 2, 0, target, sumset), target, 0)
    certain = best == target or not work["coloured_layers"]
    stats = {**work, **adder.counters(), "certain": int(certain)}
    return Answer(taken, (best if certain else target) * unit, stats)
