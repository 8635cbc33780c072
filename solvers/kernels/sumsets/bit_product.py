"""Which entries of the cyclic product of two arrays of bits are not 0 modulo the FFT's prime.

A long product is split into a few blocks, each a remainder by some x^h - w. Bits need no
multiplication, so those remainders are summed straight from them. That replaces the transform's
first layers, which would not fit in the cache, and the second factor is only ever one block long.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.compiled import kernel
from solvers.kernels.lanes import LANES, equal_bits, load, masked, repeated, store
from solvers.kernels.sumsets import transform
from solvers.kernels.sumsets.convolution import Scratch, best_row
from solvers.kernels.sumsets.transform import PRIME, WORDS, Words

_SHORTEST_SPLIT, _SLICE = 2**18, 2**13


def nonzero_in_product(a: Words, b: Words, length: int, threads: int, scratch: Scratch) -> Words:
    """Bit i of word w is entry 32 w + i. The result replaces `b`, which may be `a`."""
    row = best_row(length)
    rows = length // row
    # Either number leaves each block a power of four of rows.
    blocks = 1 if length < _SHORTEST_SPLIT else 4 if rows.bit_length() % 2 else 8
    size, roots = length // blocks, transform.root_table(rows)
    product, spare = scratch.array(0, length), scratch.array(1, length)
    for block in range(blocks):
        wrap = int(roots[4 * block]) ** 2
        powers = np.array([pow(wrap, power, PRIME) for power in range(blocks)], np.uint32)
        first = second = product[block * size :]
        _remainder(a.view(np.uint16), powers, first[:size])
        if b is not a:
            second = spare
            _remainder(b.view(np.uint16), powers, second[:size])
        transform.multiply_block(first, second, row, rows, block, blocks, threads)
    _join_into_bits(product[:length], blocks, roots, b.view(np.uint16))
    return b


@kernel(f"void(uint16[::1], {WORDS}, {WORDS})")
def _remainder(bits: NDArray[np.uint16], powers: Words, remainder: Words) -> None:
    """Add up the stretches of `bits`, each times its power. Eight of those stay under 8p."""
    vectors = len(remainder) // LANES
    for index in range(vectors):
        total = repeated(0)
        for part in range(len(powers)):
            total = total + masked(bits[np.uint64(part * vectors + index)], repeated(powers[part]))
        store(remainder, index * LANES, total)


@kernel(f"void({WORDS}, int64, {WORDS}, uint16[::1])")
def _join_into_bits(products: Words, blocks: int, roots: Words, bits: NDArray[np.uint16]) -> None:
    """The transform's last layers, on a short slice of every block at a time."""
    size = len(products) // blocks
    for start in range(0, size, _SLICE):
        stop, half = min(size, start + _SLICE), size
        while half < len(products):
            for offset in range(0, len(products), size):
                if offset // half % 2 == 0:
                    block = offset // (2 * half)
                    transform.join_two(products, offset + start, offset + stop, half, block, roots)
            half *= 2
        for offset in range(0, len(products), size):
            for place in range(offset + start, offset + stop, LANES):
                bits[np.uint64(place // LANES)] = ~equal_bits(load(products, place), repeated(0))
