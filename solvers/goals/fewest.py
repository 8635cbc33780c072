"""The same total from as few items as can be found, with a proved lower bound on their number.

For one count at a time, sums are built in layers from both ends of the sorted items until the two
ends together have that count. A layer keeps only the sums that can still reach the total. If no
layer has to be cut short and the ends do not meet, that count is ruled out.
"""

from collections.abc import Generator, Iterator
from itertools import takewhile

import numpy as np

from solvers.kernels.enumeration import prefix_sums
from solvers.problem import Int64Array, IntegerArray

# The longest layer of each round, and the work of a round, in sums.
ROUNDS = ((2**12, 10**6), (2**17, 6 * 10**6), (2**21, 25 * 10**6))
_LAYER_WORK, _BIG_INTEGER_FACTOR = 500, 15
# Before all items of a large count are chosen freely, only this many are.
_FREE_COUNTS = (4, 8, 14)

Attempt = Generator[int, None, Int64Array | None]


class Fewest:
    """No subset with the total of `indices` has fewer than `least` items."""

    def __init__(self, items: IntegerArray, indices: list[int], seed: int) -> None:
        self.indices = [index for index in indices if items[index]]
        self._total, self._rng = int(items[indices].sum()), np.random.default_rng(seed)
        is_usable = items != 0 if (items < 0).any() else (items > 0) & (items <= self._total)
        usable = np.flatnonzero(is_usable)
        self._positions = usable[np.argsort(-items[usable])]
        self._values = items[self._positions]
        self._tops, bottoms = prefix_sums(self._values), prefix_sums(self._values[::-1])
        self.least = int(((bottoms <= self._total) & (self._total <= self._tops)).argmax())

    def steps(self) -> Iterator[None]:
        """Improve `indices` and `least`, with a pause after each layer."""
        slowdown = _BIG_INTEGER_FACTOR if self._values.dtype == object else 1
        for longest, work in ROUNDS:
            for spent in self._round(longest // slowdown):
                yield
                if (work := work - spent * slowdown) < 0:
                    break

    def _round(self, longest: int) -> Iterator[int]:
        count = self.least
        if not count:
            self.indices = []
        while count < len(self.indices):
            for free in [*takewhile(count.__gt__, _FREE_COUNTS), count]:
                # Many layers must be short ones.
                length = longest * _FREE_COUNTS[-1] // max(free, _FREE_COUNTS[-1]) + 1
                if (ranks := (yield from self._with_count(count, free, length))) is not None:
                    self.indices = sorted(self._positions[ranks].tolist())
                    return
            count = max(self.least, count + 1 + (count - self.least) // 2)

    def _with_count(self, count: int, free: int, longest: int) -> Attempt:
        """All but `free` of the items are neighbours, as large as leaves the others a choice."""
        values, fixed = self._values, count - free
        rests = self._total - (self._tops[fixed:] - self._tops[: len(self._tops) - fixed])
        start = min(int(rests.searchsorted(free * int(values[len(values) // 2]))), len(rests) - 1)
        window = np.arange(start, start + fixed)
        others = np.delete(np.arange(len(values)), window)
        ends = [
            _End(values[others], int(rests[start]), free),
            _End(-values[others[::-1]], -int(rests[start]), free),
        ]
        for _ in range(free):
            end = min(ends, key=lambda end: end.next_length)
            yield _LAYER_WORK + len(values) // 8 + min(end.next_length, longest)
            if not end.next_length:
                break
            end.extend(longest, self._rng)
        else:
            if (ranks := _joined(ends[0], ends[1], int(rests[start]))) is not None:
                return np.append(window, others[ranks])
        if not fixed and count == self.least and all(end.is_whole for end in ends):
            self.least += 1
        return None


class _End:
    """The sums of the first items of a subset of `count` descending values with this total.

    A layer holds each sum once, ascending, with the earliest place at which a subset with it ends.
    """

    def __init__(self, values: IntegerArray, total: int, count: int) -> None:
        self.values, self._total, self._left, self.is_whole = values, total, count, True
        self._tops = prefix_sums(values)
        self.layers = [(np.zeros(1, values.dtype), np.full(1, -1))]
        self._plan()

    def extend(self, longest: int, rng: np.random.Generator) -> None:
        if self.next_length > longest:
            self.is_whole, picks = False, np.sort(rng.integers(self.next_length, size=longest))
        else:
            picks = np.arange(self.next_length)
        parents = self._ends.searchsorted(picks, "right")
        places = self._stops[parents] - (self._ends[parents] - picks)
        sums = self.layers[-1][0][parents] + self.values[places]
        order = np.argsort(sums)
        sums = sums[order]
        firsts = np.flatnonzero(np.append(True, sums[1:] != sums[:-1]))
        self.layers.append((sums[firsts], np.minimum.reduceat(places[order], firsts)))
        self._left -= 1
        if self._left:
            self._plan()

    def places_of(self, total: int) -> list[int]:
        places = []
        for sums, lasts in self.layers[:0:-1]:
            places.append(int(lasts[sums.searchsorted(total)]))
            total -= int(self.values[places[-1]])
        return places

    def _plan(self) -> None:
        """A sum's next item must leave what the items after it can make up, at least and most."""
        (sums, lasts), tops, left = self.layers[-1], self._tops, self._left
        needed = self._total - sums
        self._stops = (tops[: len(tops) - left] - tops[left:]).searchsorted(-needed, "right")
        smallest = tops[-1] - tops[len(tops) - left]
        starts = np.maximum(lasts + 1, (-self.values).searchsorted(smallest - needed))
        self._ends = np.maximum(self._stops - starts, 0).cumsum()
        self.next_length = int(self._ends[-1])


def _joined(front: _End, back: _End, total: int) -> list[int] | None:
    """The back end works on the negated values in reverse."""
    (sums, lasts), (negated, firsts) = front.layers[-1], back.layers[-1]
    top, partners = len(front.values) - 1, negated[:-1].searchsorted(sums - total)
    meets = (negated[partners] == sums - total) & (lasts < top - firsts[partners])
    if not meets.any():
        return None
    share = int(sums[meets.argmax()])
    return front.places_of(share) + [top - place for place in back.places_of(share - total)]
