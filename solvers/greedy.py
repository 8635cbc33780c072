"""Largest first: take each item that still fits.

Guarantee: OPT / 2 <= total <= t. The first item left out is no larger than one already taken, and
with the total it exceeds t. Cost: O(n log n). Source: folklore.
"""

import numpy as np

from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.sumsets.any_size import any_size_kernel


def solve(problem: Problem) -> Answer:
    order = np.argsort(problem.items)[::-1]
    taken = order[first_fit(problem.items[order], problem.target)]
    return Answer(taken, problem.target, {"items_scanned": len(order)})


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
