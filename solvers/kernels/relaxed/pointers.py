"""The relaxed programme in one pass, with a back-pointer for every item and bucket.

The invariant is that of `table`. So the greatest stored sum up to the target is OPT, or else OPT
lies below a stored sum past the target, and the one before that is within `gap` of the target.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import pages
from solvers.kernels.compiled import kernel, subroutine
from solvers.kernels.relaxed.table import add_to_sparse, is_sparse, table_bytes
from solvers.limits import require_memory
from solvers.problem import Int64Array, IntegerArray

_PURPOSE, _ADVICE = "a table of back-pointers", "raise eps, or choose kmps"
# A stored offset is shifted left by 3 bits, which carry the pointer through min and max.
_EMPTY = 2**62


def traced_subset(
    ascending: IntegerArray, target: int, gap: int, work: Counter[str]
) -> IntegerArray:
    """Return some of the items, in their order, with a sum in [min(OPT, target - gap), target]."""
    ceiling, width = target + gap, gap + 1
    if is_sparse(ascending, ceiling, gap):
        return _from_lists(ascending, target, gap, work)
    total = int(ascending.sum(dtype=object))
    require_memory(32 * (min(total, ceiling) // width), _PURPOSE, _ADVICE)
    starts, stops = row_ranges(ascending, total, target, width)
    cells = int((stops - starts).sum())
    require_memory(cells + 32 * int(stops[-1]), _PURPOSE, _ADVICE)
    work["bucket_updates"] += cells
    # NumPy asks for huge pages, which Numba does not.
    pointers = np.empty(cells, np.uint8)
    return ascending[_from_table(ascending, starts, stops, pointers, target, width)]


def row_ranges(
    ascending: Int64Array, total: int, target: int, width: int
) -> tuple[Int64Array, Int64Array]:
    """A row has the buckets that the items so far reach, and that the rest can lift to the top."""
    floor = max(0, min(total, target - int(ascending[-1])) - 2 * width)
    reaches = (ascending // width + 1).cumsum()
    stops = np.minimum(reaches, (target + width - 1) // width) + 2
    return np.maximum(0, floor // width - (reaches[-1] - reaches)), stops


def _from_lists(items: IntegerArray, target: int, gap: int, work: Counter[str]) -> IntegerArray:
    """Keep each item's list of occupied buckets. A sum that the list before lacks took the item."""
    require_memory(table_bytes(items, target + gap, gap) * (1 + len(items) // 8), _PURPOSE, _ADVICE)
    rows = [np.zeros(1, items.dtype)]
    for item in items.tolist():
        rows.append(add_to_sparse(rows[-1], item, target + gap, gap))
    work["bucket_updates"] += sum(map(len, rows))
    rest = rows[-1][rows[-1].searchsorted(target, "right") - 1]
    taken = np.zeros(len(items), dtype=bool)
    for position in reversed(range(len(items))):
        if rows[position][rows[position].searchsorted(rest, "right") - 1] != rest:
            taken[position], rest = True, rest - items[position]
    return items[taken]


@subroutine
def add_item(
    old: Int64Array, new: Int64Array, pointers: NDArray[np.uint8], first: int, item: int, width: int
) -> None:
    """Pointer 0 is the bucket itself; 4 to 7 are the extremes of the two buckets an item below."""
    shift, rest, span = item // width + 1, item % width << 3, np.uint64(width << 3)
    start, stop = max(first, shift), first + len(pointers)
    for column in range(first, start):
        new[0, column], new[1, column], pointers[column - first] = old[0, column], old[1, column], 0
    least, greatest, row = old[0, start:stop], old[1, start:stop], pointers[start - first :]
    new_least, new_greatest = new[0, start:stop], new[1, start:stop]
    lows, highs = old[0, start - shift :], old[1, start - shift :]
    carried = rest - (width << 3)
    for k in range(stop - start):
        low, high = least[k], greatest[k]
        for offset in (
            lows[k] + (carried + 4),
            highs[k] + (carried + 5),
            lows[k + 1] + (rest + 6),
            highs[k + 1] + (rest + 7),
        ):
            is_inside = np.uint64(offset) < span
            low = min(low, offset if is_inside else _EMPTY)
            high = max(high, offset if is_inside else -_EMPTY)
        new_least[k], new_greatest[k] = low & ~7, high & ~7
        row[k] = low & 7 | (high & 7) << 3


@subroutine
def first_tables(columns: int) -> Int64Array:
    """Two tables, for before and after an item.

    Column k + 1 is bucket k. Row 0 holds its least sum and row 1 its greatest, as offsets.
    """
    tables = pages.empty((2, 2, columns), np.int64)
    for column in range(columns):
        for turn in range(2):
            tables[turn, 0, column], tables[turn, 1, column] = _EMPTY, -_EMPTY
    tables[0, 0, 1] = tables[0, 1, 1] = 0
    return tables


@subroutine
def best_place(table: Int64Array, top: int, least: int, most: int, width: int) -> tuple[int, int]:
    """The column, up to `top`, and the row of the greatest sum in [least, most], or column 0."""
    for column in range(top, least // width, -1):
        for side in (1, 0):
            total = (column - 1) * width + (table[side, column] >> 3)
            if table[1, column] >= 0 and least <= total <= most:
                return column, side
    return 0, 0


@subroutine
def place_before(column: int, pointer: int, item: int, width: int) -> tuple[int, int]:
    return column - item // width - (pointer < 6), pointer & 1


@kernel("boolean[::1](int64[::1], int64[::1], int64[::1], uint8[::1], int64, int64)")
def _from_table(
    items: Int64Array,
    starts: Int64Array,
    stops: Int64Array,
    pointers: NDArray[np.uint8],
    target: int,
    width: int,
) -> NDArray[np.bool_]:
    tables, used = first_tables(stops[-1]), 0
    for i, item in enumerate(items):
        row = pointers[used : used + stops[i] - starts[i]]
        add_item(tables[i & 1], tables[~i & 1], row, starts[i], item, width)
        used += len(row)

    column, side = best_place(tables[len(items) & 1], stops[-1] - 1, 0, target, width)
    taken = np.zeros(len(items), np.bool_)
    for i in range(len(items) - 1, -1, -1):
        used -= stops[i] - starts[i]
        pointer = pointers[used + column - starts[i]] >> 3 * side & 7
        if pointer:
            taken[i] = True
            column, side = place_before(column, pointer, items[i], width)
    return taken
