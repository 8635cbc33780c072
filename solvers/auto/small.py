"""Exact methods for small instances, without Numba, whose start-up alone takes most of a second."""

import numpy as np

from solvers.auto.search import Search
from solvers.problem import Int64Array, IntegerArray

MOST_RUNS = 3_000_000


def best_subset(values: IntegerArray, target: int) -> Int64Array:
    """Meet in the middle, for a target that is not negative."""
    half = len(values) // 2
    left, right = _sums(values[:half]), _sums(values[half:])
    firsts, seconds = np.sort(left), np.sort(right)
    firsts = firsts[: firsts.searchsorted(target, "right")][::-1]
    partners = seconds[seconds.searchsorted(target - firsts, "right") - 1]
    best = (firsts + partners).argmax()
    mask = int((left == firsts[best]).argmax()) | int((right == partners[best]).argmax()) << half
    return np.array([bit for bit in range(len(values)) if mask >> bit & 1], dtype=np.int64)


def enumerate_halves(search: Search) -> None:
    search.tighten("halves", search.offer("halves", best_subset(search.items, search.target)))


def shift_bits(search: Search) -> None:
    """Bellman's programme on Python's integers, with every row kept."""
    items, rows, within = search.items.tolist(), [1], (2 << search.target) - 1
    for item in items:
        rows.append((rows[-1] | rows[-1] << item) & within)
        if rows[-1] >> search.target:
            break
    rest, taken = rows[-1].bit_length() - 1, []
    for index in reversed(range(len(rows) - 1)):
        if not rows[index] >> rest & 1:
            taken.append(index)
            rest -= items[index]
    search.tighten("bits", search.offer("bits", np.array(taken, dtype=np.int64)))


def merge_runs(search: Search) -> None:
    """The same programme on runs of consecutive sums, which stay few where items form clusters.

    It gives up once it has stored `MOST_RUNS` of them.
    """
    items, target = search.ascending.tolist(), search.target
    starts = ends = np.zeros(1, dtype=np.int64)
    rows, stored = [], 0
    for item in items:
        rows.append((starts, ends))
        if (stored := stored + len(starts)) > MOST_RUNS:
            return
        fitting = starts.searchsorted(target - item, "right")
        # The union of intervals needs their starts and ends in order, but not in pairs.
        starts = np.sort(np.append(starts, starts[:fitting] + item), kind="stable")
        ends = np.sort(np.append(ends, ends[:fitting] + item), kind="stable")
        apart = starts[1:] > ends[:-1] + 1
        starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
    rest, taken = min(int(ends[-1]), target), []
    for rank, (starts, ends) in reversed(list(enumerate(rows))):
        if ends[starts.searchsorted(rest, "right") - 1] < rest:
            taken.append(rank)
            rest -= items[rank]
    search.tighten("runs", search.offer("runs", search.order[taken]))


def _sums(values: IntegerArray) -> IntegerArray:
    """Position p holds the sum of the values that p's bits pick."""
    sums = np.zeros(1 << len(values), dtype=values.dtype)
    for bit, value in enumerate(values.tolist()):
        np.add(sums[: 1 << bit], value, out=sums[1 << bit : 2 << bit])
    return sums
