"""Heuristics that work on the sorted items."""

import numpy as np

from solvers.auto.search import Search
from solvers.problem import Int64Array, IntegerArray

_REFILLS = 4


def largest_first(search: Search) -> None:
    ranks = greedy_ranks(search.ascending, search.prefix, search.target)
    search.offer("greedy", search.order[ranks])


def greedy_ranks(ascending: IntegerArray, prefix: IntegerArray, room: int) -> Int64Array:
    """Take the largest items that fit, a whole run at a time. Each run at least halves the room."""
    end, runs = len(ascending), [np.zeros(0, dtype=np.int64)]
    while end := int(ascending[:end].searchsorted(room, "right")):
        start = int(prefix.searchsorted(int(prefix[end]) - room))
        runs.append(np.arange(start, end))
        room -= int(prefix[end] - prefix[start])
        end = start
    return np.concatenate(runs)


def sliding_window(search: Search) -> None:
    """Slide as many neighbours as can fit upwards, then trade one of them for the next item.

    This meets the bound from the count, or else misses t by less than a gap between neighbours.
    """
    prefix, count = search.prefix, search.most_items
    start = int((prefix[count:] - prefix[:-count]).searchsorted(search.target, "right")) - 1
    window = search.order[start : start + count + 1]
    if len(window) > count:
        excess = int(prefix[start + count + 1] - prefix[start]) - search.target
        window = np.delete(window, search.ascending[start:].searchsorted(excess))
    search.offer("window", window)


def refill_pairs(search: Search) -> None:
    """Take two items out of the best subset, and put in the best of all the other pairs."""
    rng = np.random.default_rng(search.seed)
    for _ in range(_REFILLS):
        if search.is_proved():
            return
        kept = np.delete(search.best, rng.integers(len(search.best), size=2))
        room = search.target - int(search.items[kept].sum())
        is_free = np.ones(search.n, dtype=bool)
        is_free[kept] = False
        free = search.order[is_free[search.order]]
        values = search.items[free]
        smaller = np.arange(values.searchsorted(room // 2, "right"))
        larger = values.searchsorted(room - values[smaller], "right") - 1
        sums = np.where(larger > smaller, values[smaller] + values[larger], 0)
        if sums.any():
            first = int(sums.argmax())
            search.offer("refill", np.append(kept, free[[first, larger[first]]]))
