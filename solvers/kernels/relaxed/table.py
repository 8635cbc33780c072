"""The relaxed dynamic programme of Kellerer, Mansini, Pferschy and Speranza.

Each item is added to every stored sum, and each bucket keeps its least and its greatest sum.

Invariant: stored values are subset sums, and every subset sum s lies between two stored values at
most `gap` apart. If a <= s <= b held before item x, then a + x and b + x are candidates that
enclose s + x. They fall in one bucket or in two neighbours, and the extremes of those buckets
enclose s + x at least as tightly. So the error does not grow with the number of items.
"""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.compiled import kernel, subroutine
from solvers.problem import Int64Array, IntegerArray

# int64 items need a ceiling and a gap below these, so that no offset overflows.
CEILING_LIMIT, GAP_LIMIT = 2**61, 2**58
# A tile of buckets takes a batch of items while it is in the cache.
_TILE, _BATCH_SPAN = 2048, 8192


def relaxed_sums(
    items: IntegerArray, floor: int, ceiling: int, gap: int
) -> tuple[IntegerArray, int]:
    """Return ascending subset sums up to `ceiling`, and the number of buckets updated.

    Every subset sum in [floor + gap, ceiling - gap] lies between two of them at most `gap` apart.
    The time is O(n ceiling / gap), and least when the items ascend.
    """
    items = items[items <= ceiling]
    if is_sparse(items, ceiling, gap):
        return sparse_sums(items, ceiling, gap)
    return dense_sums(items, floor, ceiling, gap + 1)


def table_bytes(items: IntegerArray, ceiling: int, gap: int) -> int:
    """About the most memory that `relaxed_sums` takes."""
    buckets = ceiling // (gap + 1) + 1
    if not is_sparse(items, ceiling, gap):
        return 48 * buckets
    per_value = 64 if items.dtype != object else 200 + ceiling.bit_length() // 2
    return per_value * min(2 * buckets, 1 << min(len(items), buckets.bit_length() + 1))


def is_sparse(items: IntegerArray, ceiling: int, gap: int) -> bool:
    few = len(items) < 60 and ceiling // (gap + 1) > 5000 + (16 << len(items))
    return few or items.dtype == object


def sparse_sums(items: IntegerArray, ceiling: int, gap: int) -> tuple[IntegerArray, int]:
    """List the occupied buckets alone. This suits few items, and integers of any size."""
    sums, updates = np.zeros(1, dtype=items.dtype), 0
    for item in items.tolist():
        updates += int(np.searchsorted(sums, ceiling - item, side="right"))
        sums = add_to_sparse(sums, item, ceiling, gap)
    return sums, updates


def add_to_sparse(sums: IntegerArray, item: int, ceiling: int, gap: int) -> IntegerArray:
    shifted = sums[: np.searchsorted(sums, ceiling - item, side="right")] + item
    sums = np.sort(np.concatenate([sums, shifted]), kind="stable")
    buckets = sums // (gap + 1)
    kept = np.ones(len(sums), dtype=bool)
    kept[1:-1] = buckets[:-2] != buckets[2:]
    sums = sums[kept]
    return np.compress(np.concatenate([[True], sums[1:] != sums[:-1]]), sums)


@subroutine
def _add_item(
    old: Int64Array, new: Int64Array, start: int, stop: int, item: int, width: int
) -> None:
    """Fill columns `start` to `stop` of `new`. The main loop has no branches, and vectorises."""
    shift, rest = item // width, item % width
    below = min(stop, max(start, shift + 1))
    for column in range(start, below):
        new[0, column] = min(old[0, column], item - (column - 1) * width)
        new[1, column] = old[1, column]
    least, greatest = old[0, below:stop], old[1, below:stop]
    new_least, new_greatest = new[0, below:stop], new[1, below:stop]
    source_least, source_greatest = old[0, below - shift - 1 :], old[1, below - shift - 1 :]
    for k in range(stop - below):
        # Four ascending candidates from two buckets. The sign says which side of an edge each is.
        first, second = source_least[k] + (rest - width), source_greatest[k] + rest
        third, fourth = source_least[k + 1] + (rest - width), source_greatest[k + 1] + rest
        low = second if second >= 0 else third + width
        high = third if third < 0 else second - width
        new_least[k] = min(least[k], first if first >= 0 else low)
        new_greatest[k] = max(greatest[k], fourth if fourth < 0 else high)


@subroutine
def _add_batch(
    tables: Int64Array, turn: int, items: Int64Array, starts: Int64Array, stop: int, width: int
) -> None:
    """Sweep down the table, each item far enough behind the last to read only finished columns."""
    edge, lag = stop, 0
    while edge + lag > starts[0]:
        lag = 0
        for i in range(len(items)):
            if i:
                lag += max(items[i - 1], items[i]) // width + 1
            low, high = max(starts[i], edge + lag - _TILE), min(stop, edge + lag)
            if low < high:
                side = (turn + i) & 1
                _add_item(tables[side], tables[1 - side], low, high, items[i], width)
        edge -= _TILE


@subroutine
def _stored_sums(table: Int64Array, start: int, stop: int, ceiling: int, width: int) -> Int64Array:
    sums, count = pages.empty(2 * max(0, stop - start), np.int64), 0
    for column in range(start, stop):
        least, greatest = table[0, column] + (column - 1) * width, table[1, column] + column * width
        if least <= min(greatest, ceiling):
            sums[count], sums[count + 1] = least, greatest
            count += 2 if least < greatest <= ceiling else 1
    return sums[:count]


@kernel("Tuple((int64[::1], int64))(int64[::1], int64, int64, int64)")
def dense_sums(items: Int64Array, floor: int, ceiling: int, width: int) -> tuple[Int64Array, int]:
    """Update every bucket that the items so far can reach and that the rest can lift to `floor`.

    Column k + 1 is bucket k. Row 0 holds the least sum from the bucket's start on, less that start,
    and row 1 the greatest sum before its end, less that end. So an empty bucket is no special case.
    """
    count, columns = len(items), ceiling // width + 2
    starts = np.empty(count + 1, np.int64)
    starts[count] = max(0, floor) // width + 1
    for i in range(count - 1, -1, -1):
        starts[i] = max(1, starts[i + 1] - items[i] // width - 1)
    tables = pages.empty((2, 2, columns), np.int64)
    for side in range(2):
        tables[side, 0, 0], tables[side, 1, 0] = width, -1
    tables[0, 0, 1], tables[0, 1, 1] = 0, -width
    done, stop, total, updates = 0, 2, 0, 0
    while done < count:
        end, span, reach = done, 0, total
        while end < count and span <= min(_BATCH_SPAN, stop // 16):
            span += items[end] // width + 1
            reach = min(reach + items[end], ceiling + width)
            end += 1
        new_stop = min(columns, reach // width + 2)
        for column in range(stop, new_stop):
            tables[done & 1, 0, column] = (columns - column) * width
            tables[done & 1, 1, column] = total - column * width
        _add_batch(tables, done, items[done:end], starts[done + 1 : end + 1], new_stop, width)
        for i in range(done, end):
            updates += max(0, new_stop - starts[i + 1])
        done, stop, total = end, new_stop, reach
    return _stored_sums(tables[count & 1], starts[count], stop, ceiling, width), updates
