"""The Knapsack scheme of Lawler (1979) on Subset Sum, as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= t.

Proof. As for `ibarra_kim`. Among items of one scaled value, a least true sum uses the smallest, and
only as many as fit. Dropping the others changes no feasible entry of the table.

Cost: a sort, and O(1/eps^2) time and bits for each of the Õ(1/eps^2) items kept, whatever n is.
"""

import numpy as np

from solvers.ibarra_kim import scale_and_fill
from solvers.problem import Answer, Int64Array, IntegerArray, Problem


def solve(problem: Problem) -> Answer:
    return scale_and_fill(problem, smallest_that_fit)


def smallest_that_fit(ascending: IntegerArray, target: int, unit: int) -> Int64Array:
    """For each multiple of `unit`, the positions of its smallest items, while they fit together."""
    values, prefix = ascending // unit, ascending.cumsum()
    is_first = np.append(True, values[1:] != values[:-1])
    before = (prefix - ascending)[is_first][is_first.cumsum() - 1]
    return np.flatnonzero(prefix - before <= target)
