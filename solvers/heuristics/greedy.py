"""Largest first: take each item that still fits.

Guarantee: OPT / 2 <= total <= t. The first item left out is no larger than one already taken, and
with the total it exceeds t. Cost: O(n log n). Source: folklore.
"""

import numpy as np

from solvers.kernels.large_items import first_fit
from solvers.problem import Answer, Problem


def solve(problem: Problem) -> Answer:
    order = np.argsort(problem.items)[::-1]
    taken = order[first_fit(problem.items[order], problem.target)]
    return Answer(taken, problem.target, {"items_scanned": len(order)})
