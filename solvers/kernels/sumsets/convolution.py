"""Count the pairs from two sets by the residue of their sum, exactly.

The transform gives each count modulo a prime near 4.7e8. A count that wrapped around would lower
their total, so every result is confirmed against |A| |B|.
"""

import bisect
import functools
import threading

import numpy as np

from solvers.errors import LimitError
from solvers.kernels.compiled import inlined, kernel
from solvers.kernels.lanes import LANES, load, masked, repeated, store
from solvers.kernels.sumsets import transform
from solvers.kernels.sumsets.runs import RUNS, Runs, element_count
from solvers.kernels.sumsets.transform import WORDS, Words
from solvers.limits import require_memory

LONGEST = transform.LONGEST_ROW * transform.MOST_ROWS


class InexactError(ArithmeticError):
    """A count is too large for the transform's prime."""


class Scratch(threading.local):
    """Two arrays that one run's transforms reuse. Fresh pages cost half as much as a transform."""

    def __init__(self) -> None:
        self._words = np.empty(0, np.uint32)

    def zeros(self, side: int, length: int) -> Words:
        words = self.array(side, length)
        words[:] = 0
        return words

    def array(self, side: int, length: int) -> Words:
        """Array 0 or 1, with a vector to spare. Asking for a longer one discards both."""
        if length > LONGEST:
            raise LimitError(f"a sumset needs an FFT of length {length:,}; use a larger eps")
        needed = -(-length // LANES) * LANES + LANES
        if len(self._words) < 2 * needed + LANES:
            self._words = np.empty(0, np.uint32)
            room = 2 * (needed + needed // 8) + 3 * LANES
            require_memory(4 * room, "a sumset by FFT", "use a larger eps")
            self._words = np.empty(room, np.uint32)
        start = -self._words.ctypes.data // 4 % LANES
        start += side * ((len(self._words) - LANES) // (2 * LANES) * LANES)
        return self._words[start : start + needed]


def fast_lengths(low: int, high: int) -> list[int]:
    """The transform's lengths from `low` to `high`, or else the next one above."""
    lengths = _all_lengths()
    start = bisect.bisect_left(lengths, low)
    return lengths[start : max(start + 1, bisect.bisect_right(lengths, high))] or [low]


def cheapest_length(low: int) -> int:
    return min(fast_lengths(low, 4 * low // 3), key=transform_cost)


def transform_cost(length: int) -> float:
    """In entries of a transform whose rows are as long as suits it best."""
    return _layouts()[length][0] if length <= LONGEST else float(length)


def best_row(length: int) -> int:
    """The length of the transform's rows, for a fast length."""
    return _layouts()[length][1]


def is_fast(length: int) -> bool:
    return length in _layouts()


def same_set(a: Runs, b: Runs) -> bool:
    """Doubling a set saves one transform of the three."""
    return len(a) == len(b) and a[-1, 1] == b[-1, 1] and np.array_equal(a, b)


def folded_sum_counts(
    a: Runs, b: Runs, modulus: int, threads: int = 1, scratch: Scratch | None = None
) -> Words:
    """For each residue, the number of pairs whose sum has it; then `LANES` spare entries.

    The result is array 0 of `scratch`. A modulus that is no fast length costs double.
    """
    length = modulus if is_fast(modulus) else fast_lengths(2 * modulus, 0)[0]
    scratch = scratch or Scratch()
    counts = other = scratch.zeros(0, length)
    fold(a, modulus, counts)
    if not same_set(a, b):
        other = scratch.zeros(1, length)
        fold(b, modulus, other)
    row = best_row(length)
    transform.multiply_cyclic(counts, other, row, length // row, threads)
    if length != modulus:
        counts[:modulus] += counts[modulus : 2 * modulus]
    if _total(counts[:modulus]) != element_count(a) * element_count(b):
        raise InexactError("a count of pairs has passed the transform's prime")
    return counts[: modulus + LANES]


@functools.cache
def _layouts() -> dict[int, tuple[float, int]]:
    """For each length, its cost and its best row."""
    layouts: dict[int, tuple[float, int]] = {}
    for row in range(1, transform.LONGEST_ROW + 1):
        padded = -(-row // LANES) * LANES
        rows = transform.FEWEST_ROWS
        while rows <= transform.MOST_ROWS:
            cost = rows * (row * rows.bit_length() / 30 + padded * (0.3 + row / 140))
            layouts[row * rows] = min((cost, row), layouts.get(row * rows, (cost, row)))
            rows *= 2
    return layouts


@functools.cache
def _all_lengths() -> list[int]:
    return sorted(_layouts())


@inlined
def advanced(place: int, distance: int, modulus: int) -> int:
    """(place + distance) modulo `modulus`, mostly without a division."""
    place += distance
    return place if place < modulus else place % modulus


@kernel(f"void({RUNS}, int64, {WORDS})")
def fold(runs: Runs, modulus: int, counts: Words) -> None:
    """Add 1 to the count of each element's residue."""
    place = value = 0
    for row in range(len(runs)):
        place, value = advanced(place, runs[row, 0] - value, modulus), runs[row, 0]
        while value <= runs[row, 1]:
            size = min(runs[row, 1] + 1 - value, modulus - place, LANES)
            store(counts, place, load(counts, place) + masked((1 << size) - 1, repeated(1)))
            place, value = advanced(place, size, modulus), value + size


@kernel(f"int64({WORDS})")
def _total(counts: Words) -> int:
    total = 0
    for place in range(len(counts)):
        total += np.int64(counts[place])  # type: ignore[assignment]
    return total
