"""Run a relaxed programme on integers of any size, compiled wherever low bits can be spared."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from solvers.kernels.relaxed.reduction import positions_of
from solvers.kernels.relaxed.table import CEILING_LIMIT, GAP_LIMIT
from solvers.problem import Int64Array, IntegerArray

# From ascending items, a target, the gap and the counters, to some of those items, in order,
# whose sum is in [min(OPT, target - gap), target].
Programme = Callable[[IntegerArray, int, int, Counter[str]], IntegerArray]

_COMPILED_TARGET = CEILING_LIMIT - GAP_LIMIT


def choose(
    programme: Programme, items: IntegerArray, target: int, gap: int, work: Counter[str]
) -> tuple[Int64Array, int]:
    """Return the positions of a subset that is within eps, and a bound on OPT.

    A target past int64 loses its low bits, and the true sums must vouch for the answer.
    Every feasible subset stays feasible when items round down, which bounds OPT. If the subset
    found is really above t, aim lower by all that rounding can hide. That fails only where a sum
    lies within the rounding of t and none lies in the window below, and then no bit can be spared.
    """
    if target < _COMPILED_TARGET:
        return _run(programme, items, target, gap, work)
    bits = target.bit_length() - 60
    hidden = min(len(items), target // int(items.min()) + 1)
    if gap >> bits >= 4 * hidden:
        scaled, bound = (items >> bits).astype(np.int64), 0
        for margin in (0, hidden):
            aim = (target >> bits) - margin
            chosen, scaled_bound = _run(programme, scaled, aim, (gap >> bits) - 2 * hidden, work)
            bound = bound or min(target, (scaled_bound + hidden) << bits)
            total = int(items[chosen].sum())
            # OPT is over t / 2, so an error of gap / 2 is within eps OPT.
            if min(target - gap, bound - gap // 2) <= total <= target:
                return chosen, bound
    return _run(programme, items, target, gap, work)


def _run(
    programme: Programme, items: IntegerArray, target: int, gap: int, work: Counter[str]
) -> tuple[Int64Array, int]:
    if target < _COMPILED_TARGET:
        items, gap = items.astype(np.int64, copy=False), min(gap, GAP_LIMIT - 1)
    else:
        items = items.astype(object)
        work["big_integer_tables"] = 1
    usable = np.sort(items[items <= target])
    values = programme(usable, target, gap, work) if len(usable) else usable
    total = int(values.sum())
    return positions_of(values, items), total if total < target - gap else target
