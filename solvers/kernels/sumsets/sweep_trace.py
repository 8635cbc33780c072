"""The trace-back through a `sweep`: the items behind one of its sums.

The kernels here take the sweep as an argument. If they named it, Numba would compile it again into
every function that stands above it.
"""

import math
from collections.abc import Callable

import numpy as np

from solvers.kernels.compiled import as_argument, kernel, subroutine
from solvers.kernels.sumsets import steady
from solvers.kernels.sumsets.runs import GOLDEN, INTS, NO_LIMIT, RUNS, Runs
from solvers.kernels.sumsets.sweep import SIGNATURE, sweep
from solvers.problem import Int64Array

Sweep = Callable[..., tuple[Int64Array, Int64Array, int]]
_SWEEP = f"FunctionType({SIGNATURE})"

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
# Many items first try a whole sweep of up to so many stretches. Dense sums stay under that in
# ascending order, and would not in the order of a narrowed sweep.
_MANY_ITEMS, _FEW_STRETCHES = 256, 1024
# In place of a part set aside: these members were solved for the items to leave out.
_INVERT = -1


def traced_subset(ascending: Int64Array, low: int, step: int) -> Int64Array:
    """Indices of items whose sum is from `low` to under `low` + `step`. There must be some.

    It halves the items, sweeps both halves no further than the sum, and sets a part aside for the
    second. Whatever the first half then gives, the second has a true sum that makes up the rest.
    For a sum above half of the items' total, it finds the items to leave out.
    """
    return _trace(as_argument(sweep), ascending, low, step)


def start_cell(cells: Runs, grid: int, ascending: Int64Array, low: int, step: int) -> int:
    """For a sweep that started from `grid` * `cells`: one that some items bring to such a sum.

    Short and narrow sweeps come first. Where few subsets fit, either the start or the items tend to
    give all that they can, so the narrow ones aim at those two ends.
    """
    high = low + step - 1
    least = max(0, low - int(cells[-1, 1]) * grid)
    items = ascending[ascending <= high]
    largest, total = int(items.max(initial=0)), int(items.sum())
    tries = [(items, cap, 0.0, math.inf) for cap in (0, high // _SHORT_SWEEP) if cap >= least]
    for goal in (least, min(high, total)):
        margin = max(_DRIFTS[1] * math.sqrt(goal * largest), largest)
        if 0 < _NARROW * margin < goal:
            tries.append((items, high, goal / total, margin))
    tries += [(some, high, 0.0, math.inf) for some in (items[::_SAMPLED].copy(), items)]
    for some, cap, pace, margin in tries:
        cell = _highest_cell(as_argument(sweep), cells, grid, some, low, high, cap, pace, margin)
        if cell >= 0:
            return cell
    raise AssertionError("a stored sum has no parts")


@subroutine
def _narrowed(
    sweep: Sweep, items: Int64Array, cap: int, step: int, pace: float, margin: float, limit: int
) -> tuple[Int64Array, Int64Array, int]:
    """The sweep of ascending items, in an order that suits its `pace` if it has one."""
    if pace:
        count = len(items)
        stride = int(GOLDEN * count)
        while math.gcd(stride, count) != 1:
            stride += 1
        # Each lot has small and large items alike. Small ones go first, to be added in one pass.
        lot = int(min(count, margin * count / (_LOTS_PER_MARGIN * pace * items.sum() + 1))) + 1
        lot = lot if lot > steady.FEWEST_ITEMS else 1
        ranks, filled = np.empty(count, np.int64), np.zeros(count, np.int64)
        for rank in range(count):
            ranks[rank * stride % count] = rank
        ascending, items = items, np.empty(count, np.int64)
        for index in range(count):
            first = ranks[index] // lot * lot
            items[first + filled[first]] = ascending[index]
            filled[first] += 1
    return sweep(np.zeros((1, 2), np.int64), items, cap, step, limit, pace, margin)


@subroutine
def _second_part(
    sweep: Sweep,
    halves: tuple[Int64Array, Int64Array],
    low: int,
    high: int,
    cap: int,
    pace: float,
    margin: float,
    limit: int = NO_LIMIT,
) -> int:
    """A point in a stretch of the second half that one of the first brings to [low, high].

    It is -1 if the two sweeps, which the last four arguments may narrow, hold no such points.
    """
    a_firsts, a_lasts, _ = _narrowed(sweep, halves[0], cap, high - low + 1, pace, margin, limit)
    if len(a_firsts) == 0:
        return -1
    b_firsts, b_lasts, _ = _narrowed(sweep, halves[1], cap, high - low + 1, pace, margin, limit)
    # Even parts come first, since the most subsets have those.
    for least in (low // 2, 0):
        i = np.searchsorted(a_lasts, least)
        j = np.searchsorted(b_firsts, high - least + 1) - 1
        while i < len(a_firsts) and j >= 0:
            too_small, too_large = a_lasts[i] + b_lasts[j] < low, a_firsts[i] + b_firsts[j] > high
            if not (too_small | too_large):
                return int(max(b_firsts[j], low - a_lasts[i]))
            i, j = i + too_small, j - too_large
    return -1


@subroutine
def _halves(
    sweep: Sweep, items: Int64Array, members: Int64Array, low: int, high: int, may_fail: bool
) -> tuple[Int64Array, Int64Array, int]:
    """Two halves of the members, and a part of the sum for the second, or else -1."""
    least, largest = max(1.0, float(items[members[0]])), float(items[members[-1]])
    left, right = members[: len(members) // 2], members[len(members) // 2 :]
    overlap = high / least * (largest - least) > _OVERLAPPING_COUNTS * least
    if overlap:
        left, right = members[::2].copy(), members[1::2].copy()
    halves = items[left], items[right]
    if overlap:
        if len(members) >= _MANY_ITEMS:
            part = _second_part(sweep, halves, low, high, high, 0.0, np.inf, _FEW_STRETCHES)
            if part >= 0:
                return left, right, part
        if _NARROW * largest / 2 >= high >= _FEWEST_HALVED * least:
            part = _second_part(sweep, halves, low, high, int(_UNEVEN_HALF * high), 0.0, np.inf)
            if part >= 0:
                return left, right, part
        for drift in _DRIFTS:
            margin = max(drift * math.sqrt(high * largest), largest / 2)
            if _NARROW * margin >= high:
                break
            part = _second_part(sweep, halves, low, high, high, high / items[members].sum(), margin)
            if part >= 0 or may_fail:
                return left, right, part
    return left, right, _second_part(sweep, halves, low, high, high, 0.0, np.inf)


@kernel(f"{INTS}({_SWEEP}, {INTS}, int64, int64)")
def _trace(sweep: Sweep, items: Int64Array, low: int, step: int) -> Int64Array:
    taken, tasks = np.zeros(len(items), np.bool_), [(np.arange(len(items)), 0)]
    while tasks:
        members, set_aside = tasks.pop()
        if set_aside == _INVERT:
            for member in members:
                taken[member] = not taken[member]
            low = 1 - step - low
            continue
        low += set_aside
        if low <= 0:
            continue
        high = low + step - 1
        members = members[items[members] <= high]
        total = items[members].sum()
        if low > total - high:
            low = total - high
            tasks.append((members, _INVERT))
            tasks.append((members, 0))
            continue
        # Most sums can do without most items, so a sample comes first.
        sample, part = members[::_SAMPLED].copy(), -1
        if len(sample) >= _LEAST_SAMPLE and items[sample].sum() > 1.5 * high:
            left, right, part = _halves(sweep, items, sample, low, high, True)
        if part < 0 and len(members) > 1:
            left, right, part = _halves(sweep, items, members, low, high, False)
        if part < 0:
            raise AssertionError("a stored sum has no parts")
        low -= part
        tasks.append((right, part))
        tasks.append((left, 0))
    return np.flatnonzero(taken)


@kernel(f"int64({_SWEEP}, {RUNS}, int64, {INTS}, int64, int64, int64, float64, float64)")
def _highest_cell(
    sweep: Sweep,
    cells: Runs,
    grid: int,
    items: Int64Array,
    low: int,
    high: int,
    cap: int,
    pace: float,
    margin: float,
) -> int:
    firsts, lasts, _ = _narrowed(sweep, items, cap, high - low + 1, pace, margin, NO_LIMIT)
    row = len(cells) - 1
    for index in range(len(firsts)):
        highest = (high - firsts[index]) // grid
        while cells[row, 0] > highest:
            row -= 1
        cell = min(highest, cells[row, 1])
        if cell * grid + lasts[index] >= low:
            return int(cell)
    return -1
