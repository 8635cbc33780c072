"""The sumsets of many pairs at once, each by its cheapest kernel and within a size limit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.bitset import bitset_sumsets
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.pairwise import pairwise_sumsets
from solvers.kernels.sumsets.runs import NO_LIMIT, FloatArray, Sets
from solvers.kernels.sumsets.threads import map_in_threads
from solvers.problem import Int64Array

# Nodes, and a set for each.
Part = tuple[Int64Array, Sets]

_WORK_WORTH_A_THREAD = 1e6
# Below this many pairs of runs in a level, choosing among kernels costs more than it can save.
FEW_PAIRS = 2**13


def pair_count(sets: Sets) -> int:
    return int(sets.run_counts[0::2] @ sets.run_counts[1::2])


def small_level(sets: Sets, cap: int, adder: Adder) -> Sets:
    """Add sets 2i and 2i + 1 for every i, run by run."""
    pairs = sets.run_counts[0::2] * sets.run_counts[1::2]
    adder.count(costs.PAIRWISE, pairs.astype(float), costs.spans(sets))
    return pairwise_sumsets(sets, np.arange(len(pairs)), cap, NO_LIMIT)


def sumsets_within(
    sets: Sets, nodes: Int64Array, predicted: FloatArray, cap: int, limit: int, adder: Adder
) -> list[Part]:
    """Add sets 2i and 2i + 1 for each node i, whose kernel costs are row i of `predicted`.

    Nodes whose sumset has over `limit` elements may be left out; the others have at most `limit`
    runs.
    """
    kernels, cost = predicted[nodes].argmin(axis=1), predicted[nodes].min(axis=1)
    threads = adder.threads if cost.sum() > _WORK_WORTH_A_THREAD else 1
    tasks = []
    for kernel in (costs.PAIRWISE, costs.BITSET):
        chosen = nodes[kernels == kernel]
        shares = np.array_split(chosen, 4 * threads) if threads > 1 else [chosen]
        tasks += [(kernel, share) for share in shares if len(share)]
    tasks += [(costs.DENSE, node) for node in nodes[kernels >= costs.DENSE].reshape(-1, 1)]

    def run(task: tuple[int, Int64Array]) -> tuple[Part, Adder]:
        kernel, chosen = task
        own = replace(
            adder, threads=max(1, threads // len(tasks)), work=Counter(), lengths=Counter()
        )
        if kernel == costs.DENSE:
            whole = own.sum_of_pair(sets.pair(chosen[0]), cap, limit)
            sums = Sets.of(sets.runs[:0] if whole is None else whole)
        else:
            work = predicted[chosen, kernel]
            if kernel == costs.PAIRWISE:
                sums = pairwise_sumsets(sets, chosen, cap, limit)
                work = np.where(sums.run_counts > 0, work, np.minimum(work, limit))
            else:
                sums = bitset_sumsets(sets, chosen, cap)
            own.count(kernel, work, costs.spans(sets)[chosen])
        kept = np.flatnonzero((sums.run_counts > 0) & (sums.run_counts <= limit))
        return (chosen[kept], sums if len(kept) == len(sums) else sums.take(kept)), own

    results = map_in_threads(run, tasks, threads)
    for _, own in results:
        adder.work.update(own.work)
        adder.lengths.update(own.lengths)
    return [part for part, _ in results if len(part[0])]


def in_node_order(parts: Sequence[Part]) -> Sets:
    if len(parts) == 1:
        return parts[0][1]
    nodes = np.concatenate([nodes for nodes, _ in parts])
    joined = Sets.joined([sets for _, sets in parts])
    return joined if (np.diff(nodes) > 0).all() else joined.take(np.argsort(nodes))
