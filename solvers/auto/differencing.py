"""Difference a sample of the items down to a few numbers, and split those exactly.

The other items are placed greedily, so as to leave the sample about half of its weight to fill. An
extra number then turns what is left of the target into an even split.
"""

import heapq

import numpy as np

from solvers.arguments import narrowest
from solvers.auto.exchanges import greedy_ranks
from solvers.auto.search import Search, prefix_sums
from solvers.auto.small import best_subset

# A negated number and the position of its largest item, so that a heap gives the largest first.
Entry = tuple[int, int]


def difference_to_core(search: Search, sample: int, core: int) -> None:
    free = np.arange(min(sample, search.n)) * search.n // min(sample, search.n)
    if sample < search.n:
        most_weight = 2 * min(search.target, search.total - search.target)
        free = free[: search.ascending[free].cumsum().searchsorted(most_weight, "right")]
    values = search.ascending[free].tolist()
    others = np.delete(np.arange(search.n), free)
    rest = search.ascending[others]
    fixed = others[greedy_ranks(rest, prefix_sums(rest), search.target - sum(values) // 2)]
    room = search.target - int(search.ascending[fixed].sum())
    ranks = np.append(fixed, free[_split(values, room, core)])
    search.offer("differencing", search.order[ranks])


def _split(ascending: list[int], room: int, core: int) -> list[int]:
    """Positions of values whose sum is close to `room`, and at most that if the core allows."""
    extra, gap = len(ascending), sum(ascending) - 2 * room
    heap, opposed = _first_entries(ascending, core)
    heap.append((-abs(gap), extra))
    heapq.heapify(heap)
    while len(heap) > core + 1:
        (first, larger), (second, smaller) = heapq.heappop(heap), heap[0]
        heapq.heapreplace(heap, (first - second, larger))
        opposed.append((larger, smaller))

    # The chosen side must not outweigh the other, and has the extra number if room is below half.
    owner, is_chosen = extra, gap > 0
    for larger, smaller in opposed:
        if smaller == owner:
            owner, is_chosen = larger, not is_chosen
    settled = next(-negated for negated, position in heap if position == owner)
    loose = [entry for entry in heap if entry[1] != owner]
    numbers = [-negated for negated, _ in loose]
    share = (sum(numbers) + (-settled if is_chosen else settled)) // 2
    share = min(max(share, 0), sum(numbers))
    chosen = [False] * (extra + 1)
    chosen[owner] = is_chosen
    for index in best_subset(narrowest(np.array(numbers, dtype=object)), share):
        chosen[loose[index][1]] = True
    for larger, smaller in reversed(opposed):
        chosen[smaller] = not chosen[larger]
    return [position for position in range(extra) if chosen[position]]


def _first_entries(ascending: list[int], core: int) -> tuple[list[Entry], list[tuple[int, int]]]:
    """Where no item is small, differences of neighbours could not offset one item left over.
    Pairing from the outside in gives differences of every size instead."""
    count = len(ascending)
    is_narrow = count > 2 * core and 8 * ascending[0] > ascending[-1]
    pairs = count // 2 if is_narrow else 0
    opposed = [(count - 1 - smaller, smaller) for smaller in range(pairs)]
    entries = [(ascending[smaller] - ascending[larger], larger) for larger, smaller in opposed]
    entries += [(-ascending[position], position) for position in range(pairs, count - pairs)]
    return entries, opposed
