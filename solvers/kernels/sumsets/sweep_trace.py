"""The trace-back through a swept block: the items behind one of its rounded sums."""

import math

import numpy as np

from solvers.kernels.compiled import kernel, subroutine
from solvers.kernels.sumsets import steady
from solvers.kernels.sumsets.runs import GOLDEN, INTS, NO_LIMIT, RUNS, Runs
from solvers.kernels.sumsets.sweep import Base, sweep
from solvers.problem import Int64Array

# Halving by size pays until the sums of so many different counts of items overlap.
_OVERLAPPING_COUNTS = 4
# In a shuffled order, a subset of d items seldom gets 1.5 sqrt(d) items ahead or behind. Most sums
# have many subsets, of which one keeps far closer, so narrower sweeps come first.
_DRIFTS = (0.17, 0.5, 1.5)
# A narrowed sweep pays if its margin is under one part in so many of its range.
_NARROW = 8
# Sums of too few items for that are first sought in two halves of at most this share.
_UNEVEN_HALF, _FEWEST_HALVED = 0.6, 4
_LOTS_PER_MARGIN = 3
_SAMPLED, _LEAST_SAMPLE = 5, 64
_SHORT_SWEEP = 8
# In place of a part set aside: these members were solved for the items to leave out.
_INVERT = -1


@subroutine
def _narrowed(
    items: Int64Array, cap: int, step: int, pace: float, margin: float
) -> tuple[Int64Array, Int64Array, int]:
    """The sweep of ascending items, in an order that suits its `pace` if it has one."""
    if pace:
        count = len(items)
        stride = int(GOLDEN * count)
        while np.gcd(stride, count) != 1:
            stride += 1
        # Each lot has small and large items alike. Small ones go first, to be added in one pass.
        lot = int(min(count, margin * count / (_LOTS_PER_MARGIN * pace * items.sum() + 1))) + 1
        order = np.arange(count) * stride % count
        for start in range(0, count if lot > steady.FEWEST_ITEMS else 0, lot):
            order[start : start + lot].sort()
        items = items[order]
    return sweep(items, cap, step, NO_LIMIT, pace, margin)


@subroutine
def _second_part(
    left: Int64Array, right: Int64Array, low: int, high: int, cap: int, pace: float, margin: float
) -> int:
    """A point in a stretch of `right` that a point in one of `left` brings to [low, high].

    It is -1 if the two sweeps, which `cap`, `pace` and `margin` may narrow, hold no such points.
    """
    a_firsts, a_lasts, _ = _narrowed(left, cap, high - low + 1, pace, margin)
    b_firsts, b_lasts, _ = _narrowed(right, cap, high - low + 1, pace, margin)
    # Even parts come first, since the most subsets have those.
    for least in (low // 2, 0):
        i = np.searchsorted(a_lasts, least)
        j = np.searchsorted(b_firsts, high - least, "right") - 1
        while i < len(a_firsts) and j >= 0:
            too_small, too_large = a_lasts[i] + b_lasts[j] < low, a_firsts[i] + b_firsts[j] > high
            if not (too_small | too_large):
                return int(max(b_firsts[j], low - a_lasts[i]))
            i, j = i + too_small, j - too_large
    return -1


@subroutine
def _halves(
    items: Int64Array, members: Int64Array, low: int, high: int, may_fail: bool
) -> tuple[Int64Array, Int64Array, int]:
    """Two halves of the members, and a part of the sum for the second, or else -1."""
    least, largest = max(1.0, items[members[0]]), float(items[members[-1]])
    left, right = members[: len(members) // 2], members[len(members) // 2 :]
    if high / least * (largest - least) > _OVERLAPPING_COUNTS * least:
        left, right = members[::2].copy(), members[1::2].copy()
        if _NARROW * largest / 2 >= high >= _FEWEST_HALVED * least:
            cap = int(_UNEVEN_HALF * high)
            part = _second_part(items[left], items[right], low, high, cap, 0.0, np.inf)
            if part >= 0:
                return left, right, part
        for drift in _DRIFTS:
            margin = max(drift * np.sqrt(high * largest), largest / 2)
            if _NARROW * margin >= high:
                break
            pace = high / items[members].sum()
            part = _second_part(items[left], items[right], low, high, high, pace, margin)
            if part >= 0 or may_fail:
                return left, right, part
    return left, right, _second_part(items[left], items[right], low, high, high, 0.0, np.inf)


@subroutine
def _split(
    items: Int64Array, members: Int64Array, low: int, high: int
) -> tuple[Int64Array, Int64Array, int]:
    """Halves of the members or, as most sums can do without most items, of a sample of them."""
    sample = members[::_SAMPLED].copy()
    if len(sample) >= _LEAST_SAMPLE and items[sample].sum() > 1.5 * high:
        left, right, part = _halves(items, sample, low, high, True)
        if part >= 0:
            return left, right, part
    if len(members) > 1:
        left, right, part = _halves(items, members, low, high, False)
        if part >= 0:
            return left, right, part
    raise AssertionError("a stored sum has no parts")


@kernel(f"{INTS}({INTS}, {INTS}, {INTS}, int64)")
def swept_subset(
    items: Int64Array, starts: Int64Array, lows: Int64Array, factor: int
) -> Int64Array:
    """Indices of items whose sum in block i is lows[i] + [0, `factor`). There must be some.

    It halves a block, sweeps both halves no further than the sum, and sets a part aside for the
    second. Whatever the first half then gives, the second has a true sum that makes up the rest.
    For a sum above half of the items' total, it finds the items to leave out.
    """
    taken = np.zeros(len(items), np.bool_)
    for block in range(len(lows)):
        low, tasks = lows[block], [(np.arange(starts[block], starts[block + 1]), 0)]
        while tasks:
            members, set_aside = tasks.pop()
            if set_aside == _INVERT:
                taken[members] = ~taken[members]
                low = 1 - factor - low
                continue
            low += set_aside
            if low <= 0:
                continue
            high = low + factor - 1
            members = members[items[members] <= high]
            total = items[members].sum()
            if low > total - high:
                low = total - high
                tasks.extend([(members, _INVERT), (members, 0)])
                continue
            left, right, part = _split(items, members, low, high)
            low -= part
            tasks.extend([(right, part), (left, 0)])
    return np.flatnonzero(taken)


def base_cell(base: Base, items: Int64Array, low: int, factor: int) -> int:
    """A cell of the base that some of the items bring to `low` + [0, `factor`). There must be one.

    Short and narrow sweeps come first. Where few subsets fit, either the base or the items tend to
    give all that they can, so the narrow ones aim at those two ends.
    """
    high = low + factor - 1
    least = max(0, low - int(base.cells[-1, 1]) * base.grid)
    items = items[items <= high]
    largest, total = int(items.max(initial=0)), int(items.sum())
    tries = [(items, cap, 0.0, math.inf) for cap in (0, high // _SHORT_SWEEP) if cap >= least]
    for goal in (least, min(high, total)):
        margin = max(_DRIFTS[1] * math.sqrt(goal * largest), largest)
        if 0 < _NARROW * margin < goal:
            tries.append((items, high, goal / total, margin))
    tries += [(some, high, 0.0, math.inf) for some in (items[::_SAMPLED].copy(), items)]
    for some, cap, pace, margin in tries:
        cell = _highest_base_cell(base.cells, base.grid, some, low, high, cap, pace, margin)
        if cell >= 0:
            return cell
    raise AssertionError("a stored sum has no parts")


@kernel(f"int64({RUNS}, int64, {INTS}, int64, int64, int64, float64, float64)")
def _highest_base_cell(
    cells: Runs,
    grid: int,
    items: Int64Array,
    low: int,
    high: int,
    cap: int,
    pace: float,
    margin: float,
) -> int:
    firsts, lasts, _ = _narrowed(items, cap, high - low + 1, pace, margin)
    row = len(cells) - 1
    for index in range(len(firsts)):
        highest = (high - firsts[index]) // grid
        while cells[row, 0] > highest:
            row -= 1
        cell = min(highest, cells[row, 1])
        if cell * grid + lasts[index] >= low:
            return int(cell)
    return -1
