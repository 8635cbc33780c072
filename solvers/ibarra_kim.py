"""The Knapsack scheme of Ibarra and Kim (1975) on Subset Sum, as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= t.

Proof. At most m <= 1/eps items above eps t fit together. Scaled by about eps OPT / m, they lose at
most eps OPT from any feasible subset, and so does the programme of `scaled_table`. Adding the small
items while they fit loses no more (see `large_items`).

Cost: O(n m / eps) = O(n / eps^2) time, and as many bits.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from solvers.large_items import allowed_loss, choose_then_fill
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.scaled_table import best_by_scaled_value, scaling_unit

# From the ascending large items, the target and the unit, to the positions that enter the table.
Selection = Callable[[IntegerArray, int, int], Int64Array]


def solve(problem: Problem) -> Answer:
    return scale_and_fill(problem, lambda ascending, *_: np.arange(len(ascending)))


def scale_and_fill(problem: Problem, select: Selection) -> Answer:
    loss = allowed_loss(problem)

    def choose(
        items: IntegerArray, target: int, _: int, work: Counter[str]
    ) -> tuple[Int64Array, int]:
        order = np.argsort(items)
        unit = scaling_unit(items[order], target, loss)
        kept = order[select(items[order], target, unit)]
        work["kept_items"] = len(kept)
        taken = kept[best_by_scaled_value(items[kept], target, unit, work)]
        return taken, int(items[taken].sum()) + loss

    return choose_then_fill(problem, choose, Counter(cell_updates=0))
