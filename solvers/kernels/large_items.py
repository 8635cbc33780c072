"""What the classical schemes share: choose among the large items, then add small ones greedily."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from solvers.kernels.any_size import any_size_kernel
from solvers.problem import Answer, Int64Array, IntegerArray, Problem

# From items, a target, the gap and the counters, to positions and a bound on those items' optimum.
Chooser = Callable[[IntegerArray, int, int, Counter[str]], tuple[Int64Array, int]]


def choose_then_fill(problem: Problem, choose: Chooser, work: Counter[str]) -> Answer:
    """Large items are those above gap = floor(eps t).

    Either a small item is left out, and the total is within `gap` of t, or all go in, and the total
    is no further below OPT than the choice is below the large items' optimum.
    """
    items, target = problem.items, problem.target
    gap = int(problem.eps * target)
    is_large = items > gap
    large, small = np.flatnonzero(is_large), np.flatnonzero(~is_large)
    work["large_items"] = len(large)
    chosen, bound = choose(items[large], target, gap, work) if len(large) else (large, 0)
    taken, crumbs = large[chosen], items[small]
    filling = small[first_fit(crumbs, target - int(items[taken].sum()))]
    return Answer(np.concatenate([taken, filling]), min(target, bound + int(crumbs.sum())), work)


def allowed_loss(problem: Problem) -> int:
    """At most eps OPT, and at least half of that: eps times the sum of a subset that fits."""
    filled = int(problem.items[first_fit(problem.items, problem.target)].sum())
    return int(problem.eps * max(filled, int(problem.items.max())))


@any_size_kernel("int64[::1](int64[::1], int64)")
def first_fit(items: IntegerArray, room: int) -> Int64Array:
    """The positions of the items that fit, each in its turn, into what is left of `room`."""
    taken, count = np.empty(len(items), np.int64), 0
    for position in range(len(items)):
        if items[position] <= room:
            room -= items[position]
            taken[count] = position
            count += 1
    return taken[:count]
