"""Bracket OPT with proofs that share no code with the solvers, so that none judges itself."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from generators.instance import Instance, InstanceError

Integers = NDArray[Any]

# An exact method runs where it takes about a second or less.
_MOST_BIT_OPERATIONS = 4 * 10**9
_MOST_BITS = 2**29
_MOST_ENUMERATED = 44
_MOST_ENUMERATED_BIG = 34
# Up to these, plain lists are quicker than arrays, and enumeration is quicker than the bounds.
_HANDFUL, _FEW_ITEMS = 9, 20
_GIANTS = 14
_MOST_CLUSTER_STEPS = 10**6


@dataclass(frozen=True)
class Bracket:
    """opt_lower <= OPT <= opt_upper, and some feasible subset sums to opt_lower."""

    opt_lower: int
    opt_upper: int


def bracket(instance: Instance) -> Bracket:
    """Combine the instance's own bounds, the gcd, counting, and exact search where it is cheap."""
    stated_lower, stated_upper = instance.opt_lower, instance.opt_upper
    if stated_lower is not None and stated_lower == stated_upper:
        return Bracket(stated_lower, stated_upper)
    shift = flip_shift(instance.items)
    target = instance.capacity + shift
    if target < 0:
        raise InstanceError(f"{instance.name}: every subset's sum is above the target")
    items = np.abs(instance.items) if shift else instance.items
    lower = 0 if stated_lower is None else stated_lower + shift
    upper = target if stated_upper is None else min(target, stated_upper + shift)
    lower, upper = _tightened(items, target, lower, upper)
    return Bracket(lower - shift, upper - shift)


def is_no_sum(instance: Instance, total: int) -> bool:
    """Whether no subset has this sum. With too many items to tell quickly, it is False."""
    if instance.n > _FEW_ITEMS:
        return False
    items, wanted = np.abs(instance.items), total + flip_shift(instance.items)
    return not 0 <= wanted <= int(items.sum()) or _by_enumeration(items, wanted) != wanted


def flip_shift(items: Integers) -> int:
    """What every sum gains when taking an item -x is read as leaving out an item x."""
    return -int(items[items < 0].sum()) if len(items) and items.min() < 0 else 0


def subset_sums(items: Integers, target: int) -> Integers:
    """Every subset sum up to the target, ascending, with repeats."""
    sums = np.zeros(1, dtype=items.dtype)
    for item in items.tolist():
        sums = np.concatenate([sums, sums[sums <= target - item] + item])
    sums.sort()
    return sums


def listed_sums(items: list[int], top: int) -> Integers:
    """Every subset sum up to `top`, ascending and once each: for few items, or a small `top`."""
    items = sorted(item for item in items if 0 < item <= top)
    if top >> len(items) >= 64:
        return np.unique(subset_sums(np.array(items, object if top >> 61 else np.int64), top))
    bits, reach = np.zeros(top // 64 + 2, "<u8"), 0
    bits[0] = 1
    for item in items:
        words, shift = divmod(item, 64)
        old = bits[: min(reach, top - item) // 64 + 1]
        low, high = old << np.uint64(shift), old >> np.uint64(64 - shift) if shift else 0
        bits[words : words + len(old)] |= low
        bits[words + 1 : words + 1 + len(old)] |= np.asarray(high, np.uint64)
        reach += item
    return np.flatnonzero(np.unpackbits(bits.view(np.uint8), count=top + 1, bitorder="little"))


def by_clusters(items: Integers, target: int, gap: int) -> int | None:
    """OPT, if the target lies between two clusters of subset sums and there are few of those.

    Sums at most `gap` apart are merged, and a cluster keeps its two ends, which are real sums.
    Every sum up to the target stays inside some cluster, so the last end is OPT if it fits.
    """
    lows = highs = np.zeros(1, dtype=items.dtype)
    steps = 0
    for item in np.sort(items).tolist():
        fits = lows <= target - item
        lows = np.concatenate([lows, lows[fits] + item])
        order = np.argsort(lows, kind="stable")
        highs = np.maximum.accumulate(np.concatenate([highs, highs[fits] + item])[order])
        lows, steps = lows[order], steps + len(lows)
        apart = lows[1:] - highs[:-1] > gap
        lows, highs = lows[np.append(True, apart)], highs[np.append(apart, True)]
        if highs[-1] > target or steps > _MOST_CLUSTER_STEPS:
            return None
    return int(highs[-1])


def _tightened(items: Integers, target: int, lower: int, upper: int) -> tuple[int, int]:
    if lower >= target:
        return lower, upper
    if len(items) <= _HANDFUL:
        optimum = _by_listing(items.tolist(), target)
        return optimum, optimum
    items = items[(items > 0) & (items <= min(target, int(items.sum())))]
    total = int(items.sum())
    if total <= target:
        return total, total
    items.sort()
    unit = _gcd(items)
    if unit > 1:
        items, target = items // unit, target // unit
    if len(items) <= _FEW_ITEMS:
        optimum = _by_enumeration(items, target) * unit
        return optimum, optimum
    prefix = np.concatenate([np.zeros(1, dtype=items.dtype), np.cumsum(items)])
    least, most = _by_counting(items, prefix, target)
    least = max(least, _by_greedy(items, prefix, target), _by_sliding(items, prefix, target))
    lower, upper = max(lower, least * unit), min(upper // unit, most) * unit
    if lower < upper and (exact := _exactly(items, target)) is not None:
        return exact * unit, exact * unit
    # A stated upper bound that a real subset beats is wrong, and is dropped.
    return lower, upper if lower <= upper else most * unit


def _gcd(items: Integers) -> int:
    """The first few items nearly always settle it."""
    return 1 if math.gcd(*items[:64].tolist()) == 1 else int(np.gcd.reduce(items))


def _by_counting(items: Integers, prefix: Integers, target: int) -> tuple[int, int]:
    """Try every subset of the largest items. Where k others fit, they add at most the k largest."""
    others = len(items) - _GIANTS
    giants = subset_sums(items[others:], target)
    room = target - giants
    counts = np.searchsorted(prefix[: others + 1], room, side="right") - 1
    heaviest = prefix[others] - prefix[others - counts]
    reached = np.where(heaviest <= room, heaviest, prefix[counts])
    return int((giants + reached).max()), int((giants + np.minimum(heaviest, room)).max())


def _by_greedy(items: Integers, prefix: Integers, target: int) -> int:
    """Largest first, a run of items at a time. Each run at least halves the room."""
    room, end = target, len(items)
    while end := min(end, int(np.searchsorted(items, room, side="right"))):
        start = int(np.searchsorted(prefix, prefix[end] - room))
        room -= int(prefix[end] - prefix[start])
        end = start
    return target - room


def _by_sliding(items: Integers, prefix: Integers, target: int) -> int:
    """As many neighbours as can fit, as high up as they fit, and then the best exchange of one."""
    count = int(np.searchsorted(prefix, target, side="right")) - 1
    windows = prefix[count:] - prefix[:-count]
    start = int(np.searchsorted(windows, target, side="right")) - 1
    if start + count == len(items):
        return int(windows[start])
    one_too_many = windows[start] + items[start + count]
    dropped = max(start, int(np.searchsorted(items, one_too_many - target)))
    return int(one_too_many - items[dropped])


def _exactly(items: Integers, target: int) -> int | None:
    count = len(items)
    can_enumerate = count <= (_MOST_ENUMERATED_BIG if items.dtype == object else _MOST_ENUMERATED)
    most_operations = min(_MOST_BIT_OPERATIONS, 2 ** (min(count, 64) // 2 + 9))
    if target <= _MOST_BITS and count * target <= most_operations:
        return _by_bitset(items, target)
    return _by_enumeration(items, target) if can_enumerate else None


def _by_listing(items: list[int], target: int) -> int:
    sums = [0]
    for item in items:
        room = target - item
        sums += [total + item for total in sums if total <= room]
    return max(sums)


def _by_bitset(items: Integers, target: int) -> int:
    reachable, mask = 1, (2 << target) - 1
    for item in items.tolist():
        reachable |= (reachable << item) & mask
        if reachable >> target:
            break
    return reachable.bit_length() - 1


def _by_enumeration(items: Integers, target: int) -> int:
    left, right = subset_sums(items[::2], target), subset_sums(items[1::2], target)
    partners = right[np.searchsorted(right, target - left, side="right") - 1]
    return int((left + partners).max())
