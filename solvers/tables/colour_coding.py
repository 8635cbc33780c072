"""Two-layer colour coding (Algorithms 1 and 4), with parameters from exact probabilities.

Items fall at random into m groups, once. In each of r rounds, each group's items fall at random
into g buckets, and a sum takes at most one item from a bucket. A subset is found if, for every
group, some round puts the subset's items of that group into different buckets.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Sets, least_from, union
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.exact_tree import ExactTree, evenly_placed, leaf_sets

_MOST_ROUNDS = 4096


@dataclass(frozen=True)
class Colouring:
    """The paper's m, g and r. The first two are powers of two."""

    groups: int
    buckets: int
    rounds: int


def miss_probability(colouring: Colouring, subset_size: int) -> float:
    """An upper bound on the chance that one given subset of at most this size is not found.

    A group gets j of its items with binomial probability, and a round parts them with the birthday
    probability. The bound adds the chance of failure over the groups, and is exact for one group.
    """
    most = min(subset_size, colouring.buckets)
    more_than = bdtrc(np.arange(most + 1), subset_size, 1 / colouring.groups)
    parted = np.cumprod(1 - np.arange(most) / colouring.buckets)
    exactly = more_than[:-1] - more_than[1:]
    one_group = exactly @ (1 - parted) ** colouring.rounds + more_than[-1]
    return min(1.0, float(colouring.groups * one_group))


def with_enough_rounds(
    groups: int, buckets: int, subset_size: int, allowed: float, most_rounds: int = _MOST_ROUNDS
) -> Colouring | None:
    """The fewest rounds whose miss probability is within `allowed`, if `most_rounds` suffice."""

    def suffices(rounds: int) -> bool:
        return miss_probability(Colouring(groups, buckets, rounds), subset_size) <= allowed

    too_few, enough = 0, min(most_rounds, _MOST_ROUNDS)
    if enough < 1 or not suffices(enough):
        return None
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if suffices(middle) else (middle, enough)
    return Colouring(groups, buckets, enough)


def leanest_colouring(subset_size: int, allowed: float, most_leaves: int) -> Colouring | None:
    """The colouring with the fewest leaves in all its rounds, if those are under `most_leaves`."""
    groups, buckets, best = 1 << max(0, subset_size.bit_length() - 3), 1, None
    while groups * buckets * max(1, subset_size // 4 // groups) < most_leaves:
        if buckets >= subset_size // groups:
            affordable = (most_leaves - 1) // (groups * buckets)
            if found := with_enough_rounds(groups, buckets, subset_size, allowed, affordable):
                best, most_leaves = found, groups * buckets * found.rounds
        buckets *= 2
    return best


def draw_partitions(
    colouring: Colouring, item_count: int, rng: np.random.Generator
) -> Iterator[Int64Array]:
    """Algorithm 1. For each round, each item's leaf: its group times g, plus its bucket."""
    first_leaves = rng.integers(colouring.groups, size=item_count) * colouring.buckets
    for _ in range(colouring.rounds):
        yield first_leaves + rng.integers(colouring.buckets, size=item_count)


class ColouredTree:
    """The subset sums up to `cap` of ascending items, as a sum of an element from each of `roots`.

    A group's set is the union over its rounds, and the groups are the leaves of an exact tree.
    Every such sum is a true one. A given subset is missed with `miss_probability` at most. With no
    colouring each item is a group, and nothing is missed.
    """

    def __init__(
        self,
        items: IntegerArray,
        colouring: Colouring | None,
        most_roots: int,
        cap: int,
        rng: np.random.Generator,
        adder: Adder,
    ) -> None:
        self._items, self._colouring, self._cap, self._adder = items, colouring, cap, adder
        if colouring is None:
            self._leaf_of, self.leaves = evenly_placed(len(items))
            groups = leaf_sets(items, self._leaf_of, self.leaves)
        else:
            self._seed = rng.integers(2**63)
            self.leaves = colouring.groups * colouring.buckets * colouring.rounds
            unions = [np.zeros((1, 2), items.dtype)] * colouring.groups
            for _, tree in self._rounds(colouring):
                unions = [union([sums, tree.roots[group]]) for group, sums in enumerate(unions)]
            groups = Sets.of(*unions)
        self._upper = ExactTree(groups, most_roots, cap, adder)
        self.roots = self._upper.roots

    @property
    def is_certain(self) -> bool:
        """A single leaf is enough only where a single item fits, and then misses nothing."""
        return self._colouring is None or self.leaves == 1

    def subset(self, totals: IntegerArray) -> Int64Array:
        """Rounds are built again, until each group has met one that holds its share."""
        wanted, taken = self._upper.leaf_shares(totals), [np.arange(0)]
        if self._colouring is None:
            return np.flatnonzero(wanted[self._leaf_of])
        rounds = self._rounds(self._colouring)
        while wanted.any():
            leaf_of, tree = next(rounds)
            is_met = [least_from(tree.roots[i], share) == share for i, share in enumerate(wanted)]
            met = np.where(is_met, wanted, 0)
            matches = np.flatnonzero(tree.leaf_shares(met)[leaf_of] == self._items)
            taken.append(matches[np.unique(leaf_of[matches], return_index=True)[1]])
            wanted = wanted - met
        return np.concatenate(taken)

    def _rounds(self, colouring: Colouring) -> Iterator[tuple[Int64Array, ExactTree]]:
        """The same partitions each time, each with the tree over its buckets."""
        rng = np.random.default_rng(self._seed)
        for leaf_of in draw_partitions(colouring, len(self._items), rng):
            leaves = leaf_sets(self._items, leaf_of, colouring.groups * colouring.buckets)
            yield leaf_of, ExactTree(leaves, colouring.groups, self._cap, self._adder)
