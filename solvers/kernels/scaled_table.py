"""The Knapsack programme by profit: for each scaled value, the least true sum that has it.

An optimal subset's scaled value keeps a true sum no greater than OPT, so it stays feasible, and
that sum falls short of OPT by no more than scaling took from the subset's items.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.compiled import kernel
from solvers.kernels.large_items import allowed_loss, choose_then_fill
from solvers.limits import require_memory
from solvers.problem import INT64_TOTAL_LIMIT, Answer, Int64Array, IntegerArray, Problem

_PURPOSE, _ADVICE = "a table of scaled values", "raise eps, or choose kmps"
_UNREACHED = INT64_TOTAL_LIMIT
# From the ascending large items, the target and the unit, to the positions that enter the table.
Selection = Callable[[IntegerArray, int, int], Int64Array]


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


def smallest_that_fit(ascending: IntegerArray, target: int, unit: int) -> Int64Array:
    """For each multiple of `unit`, the positions of its smallest items, while they fit together."""
    values, prefix = ascending // unit, ascending.cumsum()
    is_first = np.append(True, values[1:] != values[:-1])
    before = (prefix - ascending)[is_first][is_first.cumsum() - 1]
    return np.flatnonzero(prefix - before <= target)


def scaling_unit(ascending: IntegerArray, target: int, loss: int) -> int:
    """Rounding down to its multiples takes at most `loss` from any subset that fits."""
    return loss // int(ascending.cumsum().searchsorted(target, "right")) + 1


def best_by_scaled_value(
    ascending: IntegerArray, target: int, unit: int, work: Counter[str]
) -> Int64Array:
    """The positions of the greatest stored sum up to the target. No item is below `unit`."""
    count, cells = len(ascending), min(target, int(ascending.sum())) // unit + 1
    if target >= INT64_TOTAL_LIMIT or (count < 60 and cells > 5000 + (32 << count)):
        return _from_lists(ascending, target, unit, cells, work)
    rows = (count + 7) // 8
    require_memory(cells * (8 + rows), _PURPOSE, _ADVICE)
    choices, least = np.zeros((rows, cells), np.uint8), np.full(cells, _UNREACHED)
    taken, updates = _from_table(ascending.astype(np.int64), least, choices, target, unit)
    work["cell_updates"] += updates
    return np.flatnonzero(taken)


def _from_lists(
    items: IntegerArray, target: int, unit: int, cells: int, work: Counter[str]
) -> Int64Array:
    """List the reached values alone. This suits few items, and integers of any size."""
    longest = min(cells, 1 << min(len(items), cells.bit_length()))
    a_value = 300 + target.bit_length() // 2 if items.dtype.hasobject else 80
    require_memory(longest * (a_value + 8 * len(items)), _PURPOSE, _ADVICE)
    values = sums = np.zeros(1, items.dtype)
    steps = []
    for item in items.tolist():
        old, fitting = len(sums), np.flatnonzero(sums <= target - item)
        values = np.concatenate([values, values[fitting] + item // unit])
        sums = np.concatenate([sums, sums[fitting] + item])
        order = np.lexsort((sums, values))
        kept = order[np.append(True, values[order[1:]] != values[order[:-1]])]
        values, sums = values[kept], sums[kept]
        # A place in the list before, complemented where the item was added.
        steps.append(np.concatenate([np.arange(old), ~fitting])[kept])
        work["cell_updates"] += len(fitting)
    place, taken = int(sums.argmax()), []
    for position in reversed(range(len(items))):
        place = int(steps[position][place])
        if place < 0:
            place = ~place
            taken.append(position)
    return np.array(taken, dtype=np.int64)


@kernel("Tuple((boolean[::1], int64))(int64[::1], int64[::1], uint8[:, ::1], int64, int64)")
def _from_table(
    items: Int64Array, least: Int64Array, choices: NDArray[np.uint8], target: int, unit: int
) -> tuple[NDArray[np.bool_], int]:
    """Bit i % 8 of row i // 8 marks the values that item i improved."""
    least[0], stop, updates = 0, 1, 0
    for i, item in enumerate(items):
        shift, bit = item // unit, np.uint8(1 << (i & 7))
        stop = min(len(least), stop + shift)
        updates += stop - shift
        # A block no longer than the shift does not overlap its source, and so vectorises.
        for high in range(stop, shift, -shift):
            low = max(shift, high - shift)
            block, marks = least[low:high], choices[i >> 3, low:high]
            source = least[low - shift : high - shift]
            for k in range(high - low):
                longer = source[k] + item
                marks[k] |= bit if longer < block[k] else np.uint8(0)
                block[k] = min(block[k], longer)
    value = 0
    for other in range(stop):
        if least[value] < least[other] <= target:
            value = other
    taken = np.zeros(len(items), np.bool_)
    for i in range(len(items) - 1, -1, -1):
        if choices[i >> 3, value] >> (i & 7) & 1:
            taken[i] = True
            value -= items[i] // unit
    return taken, updates
