"""Searches for pairs of ascending items by their sum, which `clmz` needs to repeat an item."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.compiled import kernel, subroutine
from solvers.kernels.sumsets.runs import INTS
from solvers.problem import Int64Array

Flags = NDArray[np.bool_]
_FLAGS = "bool_[::1]"


@kernel(f"void({INTS}, {INTS}, {INTS}, int64, int64)")
def find_sums(
    stand_in: Int64Array, items: Int64Array, known: Int64Array, slack: int, steps: int
) -> None:
    """For each item, look for two known values that add up to it, or to at most `slack` less."""
    latest = 0
    for index, item in enumerate(items):
        i = j = np.searchsorted(known, item // 2, "right") - 1
        while not item - slack <= latest <= item and i >= 0 and j < len(known) and j - i < steps:
            latest = known[np.uint64(i)] + known[np.uint64(j)]
            i, j = i - (latest > item), j + (latest < item)
        if item - slack <= latest <= item:
            stand_in[index] = latest


@kernel(f"{_FLAGS}({INTS}, int64, {_FLAGS}, int64, int64, int64)")
def find_pairs(
    items: Int64Array, start: int, redundant: Flags, grid: int, reach: int, steps: int
) -> Flags:
    """Which items from `start` on are repeatable. Cells of redundant items alone are passed over.

    It pairs off the items of a cell, and then the others, from the cell outwards.
    """
    repeatable, place = np.zeros(len(redundant), np.bool_), 0
    while place < len(redundant):
        value = items[start + place] // grid * grid
        first, end = np.searchsorted(items, value), np.searchsorted(items, value + grid)
        members = slice(place, end - start)
        place = end - start
        # A cell that reaches into another class is left alone, so that no two cells overlap.
        if first < start or place > len(redundant) or redundant[members].all():
            continue
        pairs, i, j, least = (end - first) // 2, first - 1, end, items[first]
        last_step = j - i + 2 * steps * (end - first)
        while pairs <= reach // least and i >= 0 and j < len(items) and j - i < last_step:
            # Asking after every step would double the time.
            for _ in range(min(i + 1, len(items) - j, 32)):
                least = items[np.uint64(i)]
                excess = least + items[np.uint64(j)] - 2 * value
                too_small, too_large = excess < 0, excess > 2 * (grid - 1)
                pairs += not (too_small | too_large)
                i, j = i - (not too_small), j + (not too_large)
        repeatable[members] = pairs > reach // least
    return repeatable


@subroutine
def _free_pair(
    items: Int64Array, in_use: Flags, i: int, j: int, low: int, high: int
) -> tuple[int, int]:
    """Unused items from i down and from j up, whose sum is from `low` to `high`."""
    while i >= 0 and j < len(items):
        total = items[i] + items[j]
        if in_use[i] or total > high:
            i -= 1
        elif in_use[j] or total < low:
            j += 1
        else:
            return i, j
    raise AssertionError("a repeatable item has no free pair")


@kernel(f"{INTS}({INTS}, {_FLAGS}, {INTS}, {INTS}, {INTS})")
def stand_ins(
    items: Int64Array, in_use: Flags, values: Int64Array, grids: Int64Array, wanted: Int64Array
) -> Int64Array:
    """Indices of unused items: those of each value's own cell while they last, and then pairs."""
    taken, cells = np.zeros(len(items), np.bool_), np.flatnonzero(wanted)
    firsts, ends, pairs = cells.copy(), cells.copy(), cells.copy()
    for place, cell in enumerate(cells):
        firsts[place] = np.searchsorted(items, values[cell])
        ends[place] = np.searchsorted(items, values[cell] + grids[cell])
        pairs[place] = (max(0, wanted[cell] - (ends[place] - firsts[place])) + 1) // 2
        own = slice(firsts[place], firsts[place] + wanted[cell] - 2 * pairs[place])
        taken[own] = in_use[own] = True
    for place, cell in enumerate(cells):
        i, j, low = firsts[place] - 1, ends[place], 2 * values[cell]
        for _ in range(pairs[place]):
            i, j = _free_pair(items, in_use, i, j, low, low + 2 * (grids[cell] - 1))
            taken[i] = taken[j] = in_use[i] = in_use[j] = True
    return np.flatnonzero(taken)
