"""Families that differ in how the items' sizes are spread."""

import numpy as np
from numpy.random import Generator

from generators.families.draft import Draft, bracketed, draw, solved
from generators.instance import InstanceError, Integers, narrowest

# Past this many items, n bits an item would cost n^2 bits and make no method slower.
MOST_WIDE_PLANTED_ITEMS = 2048


def uniform(rng: Generator, n: int, low: int, high: int, percent: int) -> Draft:
    if high <= low:
        raise InstanceError(f"high must be above low, and {high} is not above {low}")
    return _with_share(draw(rng, low, high, n), percent)


def near_equal(rng: Generator, n: int, low: int) -> Draft:
    """For odd n, any floor(n/2) items weigh less than the others, so the largest are optimal."""
    return bracketed(draw(rng, low, low + low // n + 1, n), None)


def planted(rng: Generator, n: int, bits: int) -> Draft:
    bits = bits or (max(n, 4) if n <= MOST_WIDE_PLANTED_ITEMS else 62 - n.bit_length())
    items = draw(rng, 1, 2**bits, n)
    target = int(items[rng.integers(0, 2, n, dtype=bool)].sum())
    return solved(items, target, target)


def few_of_many(rng: Generator, n: int, holds: int) -> Draft:
    items = draw(rng, 2**38, 2**39, n)
    target = int(items[handful(rng, n, holds)].sum())
    return solved(items, target, target)


def log_uniform(rng: Generator, n: int, octaves: int, percent: int) -> Draft:
    """Each octave below 2^40 is as likely as any other, and items are uniform within it."""
    return _with_share(
        narrowest(rng.integers(2**39, 2**40, n) >> rng.integers(0, octaves, n)), percent
    )


def giants_over_crowd(rng: Generator, n: int, giants: int, depth: int, top: int) -> Draft:
    """Giants double in size and outweigh the crowd, so each choice of them has its own band of
    sums. The target lies near one band's edge, where sums are sparse."""
    giants = min(giants, n - 1)
    crowd = draw(rng, 2**30, 2**31, n - giants)
    weight = int(crowd.sum())
    sizes = [(weight + weight // 4) << rank for rank in range(giants)]
    margin = int(crowd[handful(rng, len(crowd), depth)].sum())
    target = sum(sizes[1::2]) + (weight - margin if top else margin)
    items = narrowest(np.concatenate((crowd, narrowest(np.array(sizes, dtype=object)))))
    # A few swaps hide the giants as well as a whole shuffle would.
    for rank in range(n - giants, n):
        other = rng.integers(rank + 1)
        items[rank], items[other] = items[other], items[rank]
    return solved(items, target, target)


def handful(rng: Generator, n: int, count: int) -> Integers:
    """Return `count` distinct positions, or half of them all where n is small."""
    return rng.choice(n, min(count, (n + 1) // 2), replace=False)


def _with_share(items: Integers, percent: int) -> Draft:
    return bracketed(items, int(items.sum()) * percent // 100 if percent else None)
