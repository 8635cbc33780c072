"""The classical O(n/eps) programme, on the kernels and the bundles that `clmz` has. It has no tree.

Guarantee: (1 - eps) OPT <= total <= (1 + eps) t, with no use of chance.

Proof. Let W <= eps OPT and L = W/5. Items up to W + 1 are tiny, and weigh S in all. The others are
rounded and bundled, which takes at most L from a sum up to t + W, and keeps a greater one above
t + W - L. One sweep lists the bundles' sums up to t, with every gap of under D = 2W - L + S + 1
filled, so any D consecutive integers that meet the list hold a true sum of bundles.

Let e be the last value listed. Then e + S >= OPT - L. The D integers from a = min(e, t - W - S)
meet the list: they hold e, because a + D > t. So they hold a sum r of bundles, and r <= t + W - L.
Add tiny items to r until it is at least t - W, or none is left. It is then at least OPT - W, and
still at most t + W - L, so the items themselves weigh at most t + W. On Partition the lighter side
is then at least OPT - W.

Cost: the list has O(1/eps) stretches, and each of at most min(n, Õ(1/eps)) bundles passes over it.

Source: our own.
"""

import numpy as np

from solvers.kernels.enumeration import prefix_sums
from solvers.kernels.large_items import allowed_loss
from solvers.kernels.sumsets.choice import Adder
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.tables.bundles import ROUNDING_SHARE, Bundles, rounded
from solvers.tables.reduction import Items, scaled
from solvers.tables.swept import swept_subset, swept_sums

# Below this total, a sum, an item and a gap add up within int64.
_TOTAL_LIMIT = 2**60


def solve(problem: Problem) -> Answer:
    loss = allowed_loss(problem)
    items, target, width, unit = scaled(problem.items, problem.target, loss, _TOTAL_LIMIT)
    stats = dict.fromkeys(["bundled_items", "level_elements", "sweep_work"], 0) | {"certain": 1}
    is_tiny = items <= width + 1
    tiny, taken, reached = np.flatnonzero(is_tiny), np.arange(0), 0
    tiny_sums = prefix_sums(items[tiny])
    if len(tiny) < len(items) and tiny_sums[-1] < target - width:
        large = Items.of(items, np.flatnonzero(~is_tiny))
        chosen, reached = _best_of_large(large.values, target, width, int(tiny_sums[-1]), stats)
        taken = large.positions[chosen]
    filling = tiny[: tiny_sums.searchsorted(target - width - reached)]
    taken = np.concatenate([taken, filling])
    stats["sumset_work"] = stats["sweep_work"]
    return Answer(taken, int(items[taken].sum()) * unit + loss, stats)


def _best_of_large(
    ascending: IntegerArray, target: int, width: int, tiny_total: int, stats: dict[str, int]
) -> tuple[Int64Array, int]:
    """The indices of the items behind the proof's r, and r."""
    rounding, adder = width // ROUNDING_SHARE, Adder()
    bundles = Bundles.of(rounded(ascending, target + width, rounding), target, target)
    # In units of their common divisor, neighbouring sums are near enough to be swept in 32 bits.
    unit = int(np.gcd.reduce(bundles.values))
    values = bundles.values // unit
    low, high = -((width + tiny_total - target) // unit), (target + width - rounding) // unit
    step = max(1, high - low + 1)
    sums = swept_sums(values, target // unit, step, adder)
    chosen = swept_subset(values, min(int(sums[-1, 1]), low), step)
    stats["bundled_items"], stats["sweep_work"] = bundles.items_saved, adder.work["sweep"]
    stats["level_elements"] = len(sums)
    return bundles.members(chosen), int(values[chosen].sum()) * unit
