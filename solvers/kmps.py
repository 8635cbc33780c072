"""The scheme of Kellerer, Mansini, Pferschy and Speranza (2003), as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= t. Below t = 2^60 the total is OPT or at least (1 - eps) t.

Proof. Let gap = floor(eps t). Among the items above `gap`, `reduce_items` and `best_subset` each
keep a sum of at least min(their optimum, t - gap). The other items are then added while they fit.
Either one is left out, and the total is within `gap` of t, or all go in and lose nothing.

Cost: a sort, and O(m / eps) for the m = O(min(n, log(1/eps) / eps)) items that the reduction
keeps. Memory: O(n + 1/eps).

The article first runs the programme on all items, and follows back-pointers as far as they hold.
Here the first split of the divide and conquer gives the optimum too, which saves that whole pass.
"""

from collections import Counter

import numpy as np

from solvers.greedy import first_fit
from solvers.limits import require_memory
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.relaxed.recovery import best_subset, recovery_bytes
from solvers.relaxed.reduction import positions_of, reduce_items
from solvers.relaxed.table import CEILING_LIMIT, GAP_LIMIT

_COMPILED_TARGET = CEILING_LIMIT - GAP_LIMIT


def solve(problem: Problem) -> Answer:
    items, target = problem.items, problem.target
    gap = int(problem.eps * target)
    work = Counter({"bucket_updates": 0, "tables": 0, "kept_items": 0, "big_integer_tables": 0})
    is_large = items > gap
    large, small = np.flatnonzero(is_large), np.flatnonzero(~is_large)
    choose = _choose if target < _COMPILED_TARGET else _choose_scaled
    chosen, bound = choose(items[large], target, gap, work)
    taken, crumbs = large[chosen], items[small]
    filling = small[first_fit(crumbs, target - int(items[taken].sum()))]
    return Answer(np.concatenate([taken, filling]), min(target, bound + int(crumbs.sum())), work)


def _choose(
    items: IntegerArray, target: int, gap: int, work: Counter[str]
) -> tuple[Int64Array, int]:
    """Return the positions of a subset that is optimal or within `gap`, and a bound on OPT."""
    if target < _COMPILED_TARGET:
        items, gap = items.astype(np.int64, copy=False), min(gap, GAP_LIMIT - 1)
    else:
        items = items.astype(object)
        work["big_integer_tables"] = 1
    kept = reduce_items(np.sort(items[items <= target]), target, gap)
    work["kept_items"] = len(kept)
    require_memory(recovery_bytes(kept, target, gap), "kmps at this eps", "raise eps")
    values = best_subset(kept, target, gap, work)
    total = int(values.sum())
    return positions_of(values, items), total if total < target - gap else target


def _choose_scaled(
    items: IntegerArray, target: int, gap: int, work: Counter[str]
) -> tuple[Int64Array, int]:
    """Drop the low bits to stay compiled, and accept an answer that the true sums vouch for.

    Every feasible subset stays feasible when items round down, which bounds OPT. If the subset
    found is really above t, aim lower by all that rounding can hide. That fails only where a sum
    lies within the rounding of t and none lies in the window below, and then no bit can be spared.
    """
    if not len(items):
        return np.zeros(0, dtype=np.int64), 0
    bits = target.bit_length() - 60
    hidden = min(len(items), target // int(items.min()) + 1)
    if gap >> bits >= 4 * hidden:
        scaled, bound = (items >> bits).astype(np.int64), 0
        for margin in (0, hidden):
            aim = (target >> bits) - margin
            chosen, scaled_bound = _choose(scaled, aim, (gap >> bits) - 2 * hidden, work)
            bound = bound or min(target, (scaled_bound + hidden) << bits)
            total = int(items[chosen].sum())
            # OPT is over t / 2, so an error of gap / 2 is within eps OPT.
            if min(target - gap, bound - gap // 2) <= total <= target:
                return chosen, bound
    return _choose(items, target, gap, work)
