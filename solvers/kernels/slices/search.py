"""Find the best pair of sums from two halves, working from the middle of their range outwards.

A half's sums are those of a short and a long list. A *sweep* takes one half's sums upwards, beside
the *rooms* that the other half's sums leave of the target. The best partner of a room is the
greatest sum within it, which is in the same slice or is the greatest of the earlier ones. Two
sweeps start at the middle, one for each half, and between them they meet every pair.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from solvers.arguments import narrowest
from solvers.kernels.enumeration import best_subset, subset_sums
from solvers.kernels.half_sums import most_sums
from solvers.kernels.slices.streams import CELL_BITS, Stream, sieved
from solvers.limits import require_memory
from solvers.problem import Int64Array, IntegerArray

# The long list has 2^this times the square root of its half's sums, and the short one as many
# times fewer. A slice then reads several neighbours for each entry of the short list.
_LOPSIDED_BITS = 3
LEAST_SLICE, SUMS_AN_ENTRY = 30_000, 12
_LISTED_AT_ONCE, ENUMERATED = 10, 24
_PURPOSE, _ADVICE = "schroeppel-shamir's lists of sums", "it suits few items"


class Half:
    """The distinct sums up to the target of its first items, `long`, and of the others, `short`."""

    def __init__(self, ascending: IntegerArray, target: int) -> None:
        self.items, self.total = ascending, int(ascending.sum())
        enough = 1 << len(ascending) // 2 + _LOPSIDED_BITS
        size = 200 + target.bit_length() if ascending.dtype == object else 48
        require_memory(size * min(enough, most_sums(ascending, target)), _PURPOSE, _ADVICE)
        self.long, self._cut = _distinct_sums(ascending, target, enough)
        entries = most_sums(ascending[self._cut :], target)
        require_memory(size * SUMS_AN_ENTRY * entries, _PURPOSE, _ADVICE)
        self.short, _ = _distinct_sums(ascending[self._cut :], target, 2 * entries)

    def subset(self, wanted: int) -> Int64Array:
        partners = self.long[self.long[:-1].searchsorted(wanted - self.short)]
        share = int(partners[(partners + self.short == wanted).argmax()])
        first = _subset_with_sum(self.items[: self._cut], share)
        second = _subset_with_sum(self.items[self._cut :], wanted - share)
        return np.append(first, second + self._cut)


class SliceSearch:
    """`total` is the best sum so far, and is OPT once `slices` has ended."""

    def __init__(self, items: IntegerArray, target: int) -> None:
        unit = int(np.gcd.reduce(items)) or 1
        self._order = np.argsort(items)
        ascending = narrowest(items[self._order] // unit)
        self._unit, self._target = unit, min(target // unit, int(ascending.sum()))
        # Alternate items give halves of like weight.
        self._halves = Half(ascending[::2], self._target), Half(ascending[1::2], self._target)
        self._shares = [0, 0]
        size = max(LEAST_SLICE, *(SUMS_AN_ENTRY * len(half.short) for half in self._halves))
        self._most_sums = max(len(half.short) * len(half.long) for half in self._halves)
        self._slice = min(size, self._most_sums)
        self._buffers = np.empty((2, 2 * self._slice), ascending.dtype)
        self.work = Counter({"sums_listed": 0, "sums_sorted": 0, "slices": 0})

    @property
    def total(self) -> int:
        return sum(self._shares) * self._unit

    def subset(self) -> Int64Array:
        left, right = map(Half.subset, self._halves, self._shares)
        return self._order[np.append(2 * left, 2 * right + 1)]

    def slices(self) -> Iterator[None]:
        """Pause after each slice of both sweeps."""
        if not self._target:
            return
        left, right = self._halves
        middle = max(1, self._target * left.total // (left.total + right.total))
        for _ in zip_longest(self._sweep(0, middle), self._sweep(1, self._target - middle + 1)):
            yield

    @property
    def _slack(self) -> int:
        """The most that a better pair leaves of the target."""
        return self._target - sum(self._shares) - 1

    def _sweep(self, side: int, start: int) -> Iterator[None]:
        own, other = self._halves[side], self._halves[1 - side]
        sums = Stream(own.short, own.long, start)
        rooms = Stream(self._target - other.short, -other.long[::-1], start)
        passed = sums.greatest_passed()
        # Sums are several times denser in the middle than on average.
        width = 1 + self._target * self._slice // (4 * self._most_sums - 3 * self._slice)
        while self._slack >= 0 and start <= min(self._target, own.total + self._slack):
            edge = min(start + width, self._target + 1)
            lows, highs = sums.peek(edge, self._buffers[0]), rooms.peek(edge, self._buffers[1])
            self.work["sums_listed"] += len(lows) + len(highs)
            count = max(len(lows), len(highs))
            if count == 2 * self._slice:
                width = max(1, (edge - start) // 4)
                continue
            self.work["slices"] += 1
            if len(highs):
                self._offer(side, passed, int(highs.min()))
            passed = int(lows.max(initial=passed))
            self._match(side, lows, highs, edge - start)
            sums.advance()
            rooms.advance()
            start, width = edge, -(-4 * width * self._slice // max(4 * count, self._slice))
            yield

    def _match(self, side: int, lows: IntegerArray, highs: IntegerArray, width: int) -> None:
        if self._slack < 0:
            return
        # Unless most of its cells are empty, the sieve would let everything through.
        if lows.dtype != object and (self._slack * len(lows) << CELL_BITS + 2) < width:
            lows, highs = sieved(lows, highs, self._slack)
        if len(lows) and len(highs):
            self.work["sums_sorted"] += len(lows) + len(highs)
            lows.sort()
            highs.sort()
            highs = highs[highs.searchsorted(lows[0]) :]
            partners = lows[lows.searchsorted(highs, "right") - 1]
            if len(highs):
                best = (highs - partners).argmin()
                self._offer(side, int(partners[best]), int(highs[best]))

    def _offer(self, side: int, own_sum: int, room: int) -> None:
        if room - own_sum <= self._slack:
            self._shares[side], self._shares[1 - side] = own_sum, self._target - room


def _distinct_sums(ascending: IntegerArray, target: int, enough: int) -> tuple[IntegerArray, int]:
    """Add items until the next could take the list past `enough`. Count the items added too."""
    used = min(len(ascending), _LISTED_AT_ONCE, enough.bit_length() - 1)
    sums = np.sort(subset_sums(ascending[:used]))
    while True:
        sums = sums[: sums.searchsorted(target, "right")]
        sums = sums[np.append(True, sums[1:] != sums[:-1])]
        if used == len(ascending) or 2 * len(sums) > enough:
            return sums, used
        sums = np.concatenate((sums, sums + ascending[used]))
        sums.sort(kind="stable")
        used += 1


def _subset_with_sum(items: IntegerArray, wanted: int) -> Int64Array:
    if len(items) <= ENUMERATED:
        return best_subset(items, wanted)
    search = SliceSearch(items, wanted)
    for _ in search.slices():
        pass
    return search.subset()
