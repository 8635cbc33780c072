"""A case is one call to a solver: an instance, eps and a seed, with what is known about OPT."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from random import Random

import numpy as np

from generators.instance import INT64_TOTAL_LIMIT, Instance
from harness.checking import oracles


@dataclass(frozen=True, eq=False)
class Case:
    """No target means Partition. `optimum`, or else `bounds` on it, are given where proved.

    The items are near multiples of `unit`, so their sums can be listed in such units.
    """

    family: str
    items: list[int]
    target: int | None
    eps: float
    seed: int
    optimum: int | None = None
    options: Mapping[str, float | str] = field(default_factory=dict)
    bounds: tuple[int | None, int | None] = (None, None)
    unit: int = 1

    @cached_property
    def capacity(self) -> int:
        return sum(self.items) // 2 if self.target is None else self.target

    @cached_property
    def exact_eps(self) -> Fraction:
        return Fraction(str(self.eps))

    @cached_property
    def instance(self) -> Instance:
        dtype = np.int64 if sum(self.items) < INT64_TOTAL_LIMIT else object
        name = f"{self.family}-n{len(self.items)}-s{self.seed}"
        items = np.array(self.items, dtype=dtype)
        known = self.bounds if self.optimum is None else (self.optimum, self.optimum)
        return Instance(name, self.family, items, self.target, *known)

    @cached_property
    def bracket(self) -> oracles.Bracket:
        return oracles.bracket(self.instance)

    @cached_property
    def traits(self) -> tuple[str, ...]:
        """What makes the case a real test, by the names of the summary's columns."""
        eps = self.exact_eps

        def is_short(total: int, best: int) -> bool:
            return (best - total) * eps.denominator > eps.numerator * best

        lower, upper, partition = (
            self.bracket.opt_lower,
            self.bracket.opt_upper,
            self.target is None,
        )
        holds = {
            "opt_far_below_t": is_short(upper, self.capacity),
            "defeat_greedy": is_short(greedy_total(self.items, self.capacity), lower),
            "partition": partition,
            "defeat_kk": partition and is_short(differencing_total(self.items), lower),
        }
        return tuple(name for name, held in holds.items() if held)


def greedy_total(items: list[int], capacity: int) -> int:
    total = 0
    for item in sorted(items, reverse=True):
        if total + item <= capacity:
            total += item
    return total


def differencing_total(items: list[int]) -> int:
    heap = sorted(-item for item in items)
    while len(heap) > 1:
        largest = heapq.heappop(heap)
        heapq.heapreplace(heap, largest - heap[0])
    return (sum(items) + sum(heap)) // 2


def random_seed(rng: Random) -> int:
    return rng.choice((0, rng.randrange(1000), rng.getrandbits(31), rng.getrandbits(31)))


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def two_digits(eps: float) -> float:
    return float(f"{eps:.2g}")


def part_of(whole: int, share: float) -> int:
    """About share * whole, for an integer of any size."""
    return whole * round(share * 2**53) >> 53


def some_sum(rng: Random, items: list[int]) -> int:
    """The sum of a random subset, which is as likely to be small or large as middling."""
    density = rng.uniform(0.1, 0.9)
    return sum(item for item in items if rng.random() < density)


def balanced(items: list[int], reachable: int) -> list[int]:
    """Add the item with which a subset of sum `reachable` becomes one side of an even split."""
    return [*items, abs(sum(items) - 2 * reachable)]


def reorder(rng: Random, items: list[int]) -> None:
    """Mostly shuffle. Some errors build up only when the items come in order."""
    if rng.random() < 0.7:
        rng.shuffle(items)
    else:
        items.sort(reverse=rng.random() < 0.3)
