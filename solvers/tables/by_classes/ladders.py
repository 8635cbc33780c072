"""A checked certificate that the middle sums of a class leave no gap above a width D.

It stands in for the theorems on dense subset sums, whose constants are not known. A *rung* is a
choice between a lower and a higher sum, of items that no other rung uses. Each rung's rise is at
most D + 1 plus the rises before it, so together the rungs reach every value in their range to
within D. If D + 1 plus all rises is at least the largest item, each *spare* item extends the range.

The sums below a ladder are its *margin*. Those above it are complements of the margin's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.sumsets.runs import INTS
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.by_classes.scheme import Run
from solvers.tables.merging import Part
from solvers.tables.table import Table, interval_table


@dataclass(frozen=True)
class Ladder:
    """`start` is the total of the rungs' lower sums."""

    start: int
    rises: Sequence[int]
    spare: IntegerArray

    @property
    def end(self) -> int:
        return self.start + sum(self.rises) + int(self.spare.sum())

    def climb(self, value: int) -> tuple[int, Int64Array]:
        """How many spare items to take, and 1 for each rung that takes its higher sum.

        What is still needed stays between -D and the rises that are left.
        """
        needed, below, count = value - self.start, sum(self.rises), 0
        if needed > below:
            totals = self.spare.cumsum()
            count = int(totals.searchsorted(needed - below)) + 1
            needed -= int(totals[count - 1])
        is_high = np.zeros(len(self.rises), np.int64)
        for rung in reversed(range(len(self.rises))):
            below -= self.rises[rung]
            if needed > below:
                is_high[rung], needed = 1, needed - self.rises[rung]
        return count, is_high


def item_ladder(ascending: IntegerArray, width: int, run: Run) -> Table | None:
    """A ladder whose rungs are pairs of items, if the greedy one starts within the target.

    Among m distinct values spaced eps x apart in [x, 2x), each rung multiplies the reach by
    1 + Ω(eps m). So for m above Õ(eps^-0.5) there is a ladder, with Õ(1 / (eps m)) rungs.
    """
    pairs, spare, is_whole, scanned = _pair_up(ascending, width, run.target)
    run.adder.work["ladder"] += scanned
    if not is_whole:
        return None
    run.counts["ladders"] += 1
    lows, highs = pairs[0::2], pairs[1::2]
    rises = (ascending[highs] - ascending[lows]).tolist()
    ladder = Ladder(int(ascending[lows].sum()), rises, ascending[spare])

    def subset(value: int) -> Int64Array:
        count, is_high = ladder.climb(value)
        return np.append(spare[:count], np.where(is_high, highs, lows))

    return interval_table(ladder.start, ladder.end, width, subset)


def start_of(ladder: Table) -> int:
    return int(ladder.cells[0, 0])


def with_complements(lower: list[Table], items: IntegerArray, run: Run) -> list[Part]:
    """A class as one part, from tables for its sums up to half of its total, or to the target."""

    def mirrored(table: Table) -> Table:
        mirror = table.mirrored(np.arange(len(items)), int(items.sum()))

        def complement(cell: int) -> Int64Array:
            run.counts["complements"] += 1
            run.gaps.mirror()
            taken = mirror.subset(cell)
            run.gaps.mirror()
            return taken

        return replace(mirror, subset=complement)

    tables = [table.within(0, run.target) for table in [*lower, *map(mirrored, lower)]]
    return [[table for table in tables if len(table.cells)]]


@any_size_kernel(f"Tuple(({INTS}, {INTS}, boolean, int64))({INTS}, int64, int64)")
def _pair_up(
    ascending: IntegerArray, width: int, target: int
) -> tuple[Int64Array, Int64Array, bool, int]:
    """Each rung is the pair of spare items with the greatest rise allowed."""
    spare, pairs = np.arange(len(ascending)), np.empty(len(ascending), np.int64)
    count, reach, start, scanned = len(spare), width + 1, 0, 0
    while reach < ascending[-1] and start <= target:
        rise = low = high = j = 0
        for i in range(count):
            while j + 1 < count and ascending[spare[j + 1]] - ascending[spare[i]] <= reach:
                j += 1
            if ascending[spare[j]] - ascending[spare[i]] > rise:
                rise, low, high = ascending[spare[j]] - ascending[spare[i]], i, j
        scanned += count
        if rise == 0:
            break
        pairs[len(spare) - count], pairs[len(spare) - count + 1] = spare[low], spare[high]
        count, reach, start = count - 2, reach + rise, start + ascending[spare[low]]
        for i in range(low, count):
            spare[i] = spare[i + 1 + (i + 1 >= high)]
    is_whole = reach >= ascending[-1] and start <= target
    return pairs[: len(spare) - count], spare[:count], is_whole, scanned
