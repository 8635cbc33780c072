"""What families are built from: random integers of any size, and bounds on OPT."""

import random
from typing import NamedTuple

import numpy as np

from generators.instance import INT64_TOTAL_LIMIT, Integers, narrowest


class Draft(NamedTuple):
    """An instance that has no name yet."""

    items: Integers
    target: int | None
    opt_lower: int
    opt_upper: int


def draw(rng: np.random.Generator, low: int, high: int, n: int) -> Integers:
    """Return n integers, uniform in [low, high)."""
    if high <= INT64_TOTAL_LIMIT:
        return narrowest(rng.integers(low, high, n))
    source = random.Random(rng.bytes(32))
    return narrowest(np.array([source.randrange(low, high) for _ in range(n)], dtype=object))


def solved(items: Integers, target: int | None, optimum: int) -> Draft:
    return Draft(items, target, int(optimum), int(optimum))


def bracketed(items: Integers, target: int | None) -> Draft:
    """Bound OPT from below by two real subsets, and from above by the gcd and the item count."""
    ascending = np.sort(items)
    prefix = np.concatenate((np.zeros(1, items.dtype), np.cumsum(ascending)))
    total = int(prefix[-1])
    capacity = total // 2 if target is None else target
    if total <= capacity:
        return solved(items, target, total)
    most = int(np.searchsorted(prefix, capacity, side="right")) - 1
    divisor = int(np.gcd.reduce(items[:64]))
    if divisor != 1:
        divisor = int(np.gcd.reduce(items))
    upper = min(capacity - capacity % divisor, total - int(prefix[len(items) - most]))
    lower = max(
        _largest_first(ascending, prefix, capacity), _window(ascending, prefix, capacity, most)
    )
    return Draft(items, target, lower, upper)


def _largest_first(ascending: Integers, prefix: Integers, capacity: int) -> int:
    """Take whole runs of the largest items that fit. Each run at least halves the room."""
    room, end = capacity, len(ascending)
    while end := int(np.searchsorted(ascending[:end], room, side="right")):
        start = int(np.searchsorted(prefix, int(prefix[end]) - room))
        room -= int(prefix[end] - prefix[start])
        end = start
    return capacity - room


def _window(ascending: Integers, prefix: Integers, capacity: int, count: int) -> int:
    """Slide `count` neighbours up while they fit, then trade one of them for the next item."""
    sums = prefix[count:] - prefix[: len(prefix) - count]
    start = int(np.searchsorted(sums, capacity, side="right")) - 1
    if start + count == len(ascending):
        return int(sums[start])
    widened = int(prefix[start + count + 1] - prefix[start])
    neighbours = ascending[start : start + count + 1]
    return widened - int(neighbours[np.searchsorted(neighbours, widened - capacity)])
