"""Add items to a set of `stretches` by way of an array of bits. For kernels.

Bit i of word `PAD` + w stands for the value 32 w + i.
"""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.compiled import inlined, subroutine
from solvers.kernels.lanes import (
    LANES,
    WIDE_LANES,
    equal_bits,
    leading_zeros,
    load,
    repeated,
    shifted_in,
    store,
    trailing_zeros,
)
from solvers.kernels.sumsets.transform import Words, aligned_zeros
from solvers.problem import Int64Array

# Empty words in front, which a shift reads in place of negative values.
PAD = LANES
_FULL = 2**32 - 1


@subroutine
def add_items(
    ends: Int64Array, count: int, items: Int64Array, cap: int, step: int, limit: int
) -> tuple[Int64Array, int]:
    """The set with the items added, up to `cap`. Its count is 0 if it is over `limit`."""
    reaches = np.minimum(cap, ends[len(ends) // 2 + count - 1] + np.cumsum(items))
    words = _from_stretches(ends, count, reaches[-1])
    for index, item in enumerate(items):
        _add_item(words, item, PAD + (reaches[index] >> 5) & -LANES, item >> 5)
    return _to_stretches(words, reaches[-1], step, limit)


@subroutine
def _from_stretches(ends: Int64Array, count: int, top: int) -> Words:
    """With room for values up to `top`."""
    words = aligned_zeros(PAD + top // 32 + 2 * LANES)
    for index in range(count):
        first, last = ends[index], ends[len(ends) // 2 + index]
        for word in range(first >> 5, (last >> 5) + 1):
            from_first = _FULL << max(0, first - 32 * word)
            words[np.uint64(PAD + word)] |= from_first & _FULL >> max(0, 32 * word + 31 - last)
    return words


@inlined
def _moved(words: Words, place: int, item: int) -> object:
    source = place - (item >> 5)
    return shifted_in(load(words, source), load(words, source - 1), item & 31)


@subroutine
def _add_item(words: Words, item: int, start: int, stop: int) -> None:
    # Downwards, so that no word is read after it has been written.
    for place in range(start, stop, -LANES):
        store(words, place, load(words, place) | _moved(words, place, item))


@inlined
def _next(words: Words, value: int, top: int) -> int:
    """The least member from `value` on. Past `top` if there is none."""
    word = np.int64(words[np.uint64(PAD + (value >> 5))]) >> (value & 31)
    if word:
        return value + int(trailing_zeros(word))
    for place in range(PAD + (value >> 5) + 1, PAD + (top >> 5) + 1, LANES):
        filled = ~equal_bits(load(words, place), repeated(0)) & (2**LANES - 1)
        if filled:
            found = place + trailing_zeros(filled)
            return int(32 * (found - PAD) + trailing_zeros(words[np.uint64(found)]))
    return top + 1


@inlined
def _previous(words: Words, value: int) -> int:
    """The greatest member up to `value`. There must be one."""
    while True:
        word = np.int64(words[np.uint64(PAD + (value >> 5))]) << (31 - (value & 31)) & _FULL
        if word:
            return value + 32 - int(leading_zeros(word))
        value = (value & -32) - 1


@subroutine
def _to_stretches(words: Words, top: int, step: int, limit: int) -> tuple[Int64Array, int]:
    """The members up to `top`, joined where at most `step` apart; a count of 0 if over `limit`."""
    room = min(limit, top // (step + 1) + 1) + 2 * WIDE_LANES
    ends = pages.empty(2 * room, np.int64)
    count, first = 0, _next(words, 0, top)
    while first <= top:
        if count == limit:
            return ends, 0
        last, further = -1, first
        while further > last:
            last, further = further, _previous(words, min(top, further + step))
        ends[np.uint64(count)], ends[np.uint64(room + count)] = first, last
        count += 1
        first = _next(words, last + step + 1, top) if last + step < top else top + 1
    return ends, count
