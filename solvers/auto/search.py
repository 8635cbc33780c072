"""The best subset found so far, and the least upper bound proved so far."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from solvers.arguments import narrowest
from solvers.problem import Answer, Int64Array, IntegerArray, Problem, Stats


def prefix_sums(items: IntegerArray) -> IntegerArray:
    """The sums of the first 0, 1, 2, ... items."""
    return np.concatenate((np.zeros(1, items.dtype), items.cumsum()))


class Search:
    """Everything is divided by the items' gcd, which is itself a bound on OPT."""

    def __init__(self, problem: Problem) -> None:
        self.unit = int(np.gcd.reduce(problem.items[:32]))
        if self.unit != 1:
            self.unit = int(np.gcd.reduce(problem.items))
        self.items = problem.items if self.unit == 1 else narrowest(problem.items // self.unit)
        self.n = len(self.items)
        self.target, self.total = problem.target // self.unit, problem.total // self.unit
        self.eps, self.seed, self.partition = problem.eps, problem.seed, problem.partition
        self.best: Int64Array = np.zeros(0, dtype=np.int64)
        self.best_total, self.method = 0, ""
        self.bound, self.proof = self.target, "target" if self.unit == 1 else "gcd"
        self.attempts = 0

    @cached_property
    def order(self) -> Int64Array:
        return np.argsort(self.items)

    @cached_property
    def ascending(self) -> IntegerArray:
        return self.items[self.order]

    @cached_property
    def prefix(self) -> IntegerArray:
        return prefix_sums(self.ascending)

    @cached_property
    def most_items(self) -> int:
        """The most items that any feasible subset has."""
        return int(self.prefix.searchsorted(self.target, "right")) - 1

    def offer(self, method: str, indices: Int64Array) -> int:
        """Keep these items if they fit and are the best so far. Return their sum."""
        self.attempts += 1
        total = int(self.items[indices].sum())
        if self.partition and total > self.target:
            indices, total = np.delete(np.arange(self.n), indices), self.total - total
        if self.best_total < total <= self.target:
            self.best, self.best_total, self.method = indices, total, method
        return total

    def tighten(self, proof: str, bound: int) -> None:
        if bound < self.bound:
            self.bound, self.proof = bound, proof

    def bound_by_count(self) -> None:
        self.tighten("count", self.total - int(self.prefix[self.n - self.most_items]))

    def is_proved(self, eps: Fraction | None = None) -> bool:
        share, whole = (self.eps if eps is None else eps).as_integer_ratio()
        return (self.bound - self.best_total) * whole <= share * self.bound

    def answer(self) -> Answer:
        stats: Stats = {"method": self.method, "bound_from": self.proof, "attempts": self.attempts}
        return Answer(self.best, self.bound * self.unit, stats)
