"""Sets of non-negative integers, stored exactly as runs of consecutive values.

A set is an array of rows (first, last), ascending, with a gap between any two rows. It is int64
with values below 2^62, or holds Python integers. `Sets` lays many of them end to end, so that one
compiled call can serve a whole level of a tree.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import pages
from solvers.kernels.any_size import any_size_kernel
from solvers.problem import Int64Array, IntegerArray

Runs = NDArray[Any]
FloatArray = NDArray[np.float64]

# Types in kernel signatures.
RUNS = "int64[:, ::1]"
INTS = "int64[::1]"
SETS = f"Tuple(({RUNS}, {INTS}))"

# Sizes and spans only predict costs, so they stop growing here and stay finite as floats.
HUGE = 2**62
# A limit on a size that no array reaches. Limits get multiplied, so it leaves room for that.
NO_LIMIT = 2**48
# Its multiples, modulo 1, are spread as evenly as any sequence.
GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Sets:
    """Set i is `runs[offsets[i] : offsets[i + 1]]`. None is empty."""

    runs: Runs
    offsets: Int64Array

    @staticmethod
    def of(*sets: Runs) -> "Sets":
        offsets = np.cumsum([0, *map(len, sets)], dtype=np.int64)
        return Sets(sets[0] if len(sets) == 1 else np.concatenate(sets), offsets)

    @staticmethod
    def joined(parts: Sequence["Sets"]) -> "Sets":
        if len(parts) == 1:
            return parts[0]
        counts = np.concatenate([[0], *(part.run_counts for part in parts)])
        return Sets(np.concatenate([part.runs for part in parts]), np.cumsum(counts))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> Runs:
        return self.runs[self.offsets[index] : self.offsets[index + 1]]

    def pair(self, node: int) -> "Sets":
        """Sets 2 `node` and the next, without a copy."""
        offsets = self.offsets[2 * node : 2 * node + 3]
        return Sets(self.runs[offsets[0] : offsets[2]], offsets - offsets[0])

    @cached_property
    def run_counts(self) -> Int64Array:
        return self.offsets[1:] - self.offsets[:-1]

    @cached_property
    def shapes(self) -> FloatArray:
        """A row per set: its number of runs, its number of elements, and its largest element."""
        return _shapes(self.runs, self.offsets)

    def take(self, indices: Int64Array) -> "Sets":
        return Sets(*_take(self.runs, self.offsets, indices))

    def coarsened(self, factor: int) -> "Sets":
        """Divide every element by `factor`, rounding down."""
        return Sets(*_coalesce(self.runs, self.offsets, factor))


def coarsened(runs: Runs, factor: int) -> Runs:
    """Divide by `factor`, rounding down. The rows need only be in order of their first values."""
    return _coalesce(runs, np.array([0, len(runs)]), factor)[0]


def widened(runs: Runs, factor: int, extra: int) -> Runs:
    """Each element e becomes all from `factor` e to `factor` e + `extra`, at least `factor` - 1."""
    return _widen(runs, factor, extra)


def rescaled(runs: Runs, factor: int, offset: int, divisor: int) -> Runs:
    """Each element times `factor`, plus `offset`, over `divisor`, rounding down."""
    if factor <= divisor:
        return coarsened(runs * factor + offset, divisor)
    return _spread(runs, element_count(runs), factor, offset, divisor)


def from_values(ascending: IntegerArray) -> Runs:
    return coarsened(np.stack([ascending, ascending], axis=1), 1)


def to_values(runs: Runs) -> IntegerArray:
    lengths = (runs[:, 1] - runs[:, 0] + 1).astype(np.int64)
    before = np.cumsum(lengths) - lengths
    values: IntegerArray = np.repeat(runs[:, 0] - before, lengths) + np.arange(lengths.sum())
    return values


def element_count(runs: Runs) -> int:
    return int(_element_count(runs))


def clipped(runs: Runs, low: int, high: int) -> Runs:
    """The elements from `low` to `high`."""
    if len(runs) == 0 or (low <= runs[0, 0] and runs[-1, 1] <= high):
        return runs
    low, high = max(low, int(runs[0, 0])), min(high, int(runs[-1, 1]))
    if low > high:
        return runs[:0]
    kept = runs[
        np.searchsorted(runs[:, 1], low) : np.searchsorted(runs[:, 0], high, "right")
    ].copy()
    if len(kept):
        kept[0, 0], kept[-1, 1] = max(kept[0, 0], low), min(kept[-1, 1], high)
    return kept


def bridged(runs: Runs, widest: int) -> Runs:
    """The stretches in which any `widest` consecutive values hold an element."""
    apart = runs[1:, 0] - runs[:-1, 1] > widest
    return np.stack([runs[np.append(True, apart), 0], runs[np.append(apart, True), 1]], axis=1)


def union(sets: Sequence[Runs]) -> Runs:
    rows = np.concatenate(sets)
    return coarsened(rows.take(np.argsort(rows[:, 0], kind="stable"), axis=0), 1)


def least_from(runs: Runs, low: int) -> int | None:
    """The least element that is at least `low`, if there is one."""
    if len(runs) == 0 or low > runs[-1, 1]:
        return None
    low = max(low, int(runs[0, 0]))
    return max(low, int(runs[np.searchsorted(runs[:, 1], low), 0]))


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, int64)")
def _coalesce(runs: Runs, offsets: Int64Array, factor: int) -> tuple[Runs, Int64Array]:
    out = pages.empty(runs.shape, runs.dtype)
    out_offsets = np.zeros(len(offsets), np.int64)
    count = halvings = 0
    while factor >> halvings > 1:
        halvings += 1
    for index in range(len(offsets) - 1):
        end = -2
        for row in range(offsets[index], offsets[index + 1]):
            first, last = runs[row, 0], runs[row, 1]
            if factor == 1 << halvings:
                first, last = first >> halvings, last >> halvings
            else:
                single = first == last
                first //= factor
                last = first if single else last // factor
            if first > end + 1:
                out[count, 0] = first
                count += 1
            end = max(end, last)
            out[count - 1, 1] = end
        out_offsets[index + 1] = count
    return (out[:count].copy() if 2 * count < len(out) else out[:count]), out_offsets


@any_size_kernel(f"{RUNS}({RUNS}, int64, int64, int64, int64)")
def _spread(runs: Runs, count: int, factor: int, offset: int, divisor: int) -> Runs:
    out = pages.empty((count, 2), runs.dtype)
    count, end = 0, -2
    for row in range(len(runs)):
        for value in range(runs[row, 0], runs[row, 1] + 1):
            cell = (value * factor + offset) // divisor
            if cell > end + 1:
                out[count, 0] = cell
                count += 1
            out[count - 1, 1] = end = cell
    return out[:count]


@any_size_kernel(f"{RUNS}({RUNS}, int64, int64)")
def _widen(runs: Runs, factor: int, extra: int) -> Runs:
    out = pages.empty(runs.shape, runs.dtype)
    count, end = 0, -2
    for row in range(len(runs)):
        if runs[row, 0] * factor > end + 1:
            out[count, 0] = runs[row, 0] * factor
            count += 1
        out[count - 1, 1] = end = runs[row, 1] * factor + extra
    return out[:count]


@any_size_kernel(f"int64({RUNS})")
def _element_count(runs: Runs) -> int:
    count = len(runs)
    for row in range(len(runs)):
        count += runs[row, 1] - runs[row, 0]
    return count


@any_size_kernel(f"float64[:, ::1]({RUNS}, {INTS})")
def _shapes(runs: Runs, offsets: Int64Array) -> FloatArray:
    shapes = np.empty((len(offsets) - 1, 3))
    for index in range(len(shapes)):
        # Counting from 0 spares each row the check for a negative index.
        elements, own = 0, runs[offsets[index] : offsets[index + 1]]
        for row in range(len(own)):
            elements += own[row, 1] - own[row, 0] + 1
        shapes[index, 0] = len(own)
        shapes[index, 1] = min(elements, HUGE)
        shapes[index, 2] = min(runs[offsets[index + 1] - 1, 1], HUGE)
    return shapes


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, {INTS})")
def _take(runs: Runs, offsets: Int64Array, indices: Int64Array) -> tuple[Runs, Int64Array]:
    out_offsets = np.zeros(len(indices) + 1, np.int64)
    for place, index in enumerate(indices):
        out_offsets[place + 1] = out_offsets[place] + offsets[index + 1] - offsets[index]
    out = pages.empty((out_offsets[-1], 2), runs.dtype)
    count = 0
    for index in indices:
        for row in range(offsets[index], offsets[index + 1]):
            out[count, 0], out[count, 1] = runs[row, 0], runs[row, 1]
            count += 1
    return out, out_offsets
