"""The next level of a tree, whole if it fits the budget and else in part (Lemma 26).

In a small tree, the levels above a cut are sampled without the density estimate. Only
the gap check can pass that tree, and it needs no whole level.
"""

import numpy as np

from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.batch import (
    FEW_PAIRS,
    Part,
    in_node_order,
    pair_count,
    small_level,
    sumsets_within,
)
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.partial import first_samples, partial_sumsets
from solvers.kernels.sumsets.runs import FloatArray, Sets

LEAST_QUOTA = 4


def next_level(
    sets: Sets,
    predicted: FloatArray | None,
    cap: int,
    budget: int,
    adder: Adder,
    expects_cuts: bool = True,
) -> tuple[Sets, bool]:
    """Add the sets in pairs, up to `cap`. Return the sums, and whether any node was cut.

    The density estimate is Algorithm 2. All nodes are tested against one quota, an equal share of
    the budget. Those within it are kept whole, and what they leave is shared among the others, so
    long as that at least doubles the quota. Nodes still over it then are the paper's dense
    collection I, and are cut to the quota. With `expects_cuts`, each node is sampled first.
    """
    pending = np.arange(len(sets) // 2)
    if pair_count(sets) <= min(FEW_PAIRS, budget) and adder.forced is None:
        return small_level(sets, cap, adder), False
    if predicted is None:
        predicted = adder.predict(sets, cap)
    cost = predicted.min(axis=1)
    quota = max(LEAST_QUOTA, budget // len(pending))

    # A sample of a sumset is the cheapest proof that it is over the quota, and then is not wasted.
    suspects = np.flatnonzero(predicted[:, costs.PAIRWISE] > (quota if expects_cuts else np.inf))
    samples = first_samples(sets, suspects, cap)
    adder.work["partial"] += len(samples.runs)
    least_sizes = np.zeros(len(pending), np.int64)
    least_sizes[suspects] = samples.run_counts

    parts: list[Part] = []
    while True:
        over = (least_sizes > quota) | costs.surely_over(sets, cost, quota)
        hopeful = pending[~over[pending]]
        if len(hopeful):
            whole = sumsets_within(sets, hopeful, predicted, cap, quota, adder)
            parts += whole
            budget -= sum(len(sums.runs) for _, sums in whole)
            unfinished = np.zeros(len(cost), bool)
            unfinished[pending] = True
            for nodes, _ in whole:
                unfinished[nodes] = False
            pending = np.flatnonzero(unfinished)
        if len(pending) == 0:
            return in_node_order(parts), False
        if budget // len(pending) < 2 * quota:
            break
        quota = budget // len(pending)

    if not least_sizes[pending].all():
        samples = first_samples(sets, pending, cap)
    elif len(pending) < len(suspects):
        samples = samples.take(np.searchsorted(suspects, pending))
    parts.append((pending, partial_sumsets(sets, pending, samples, cap, quota)))
    return in_node_order(parts), True


def sampled_level(sets: Sets, cap: int, budget: int, adder: Adder) -> Sets:
    """A partial level without the density estimate: every node is sampled, up to an equal quota."""
    nodes = np.arange(len(sets) // 2)
    samples = first_samples(sets, nodes, cap)
    adder.work["partial"] += len(samples.runs)
    return partial_sumsets(sets, nodes, samples, cap, max(LEAST_QUOTA, budget // len(nodes)))
