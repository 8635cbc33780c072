"""The cyclic product of two arrays modulo a prime, by a number-theoretic FFT.

The arithmetic is exact. A length is r 2^k, with r at most 64 and k from 4 to 26. The transform
splits x^length - 1 into 2^k factors x^r - w, and the remainders by each, called rows, are
multiplied term by term. Any r will do, which gives the sparse sumset many lengths to fold by.
O(length (k + r)).

Two sets that both have more elements than the prime are refused. Vectors have 512 bits, and the
compiler splits them on a processor that has only narrower ones.

Numbers are kept below a small multiple of the prime, which the comments give as "under 2p".
"""

import functools

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import pages
from solvers.kernels.compiled import inlined, kernel, subroutine
from solvers.kernels.lanes import (
    LANES,
    Lanes,
    even_products,
    high_halves,
    least,
    load,
    odd_as_even,
    repeated,
    store,
    wide_sums,
)
from solvers.kernels.sumsets.threads import map_in_threads

Words = NDArray[np.uint32]
WORDS = "uint32[::1]"

# Eight times it fits in 32 bits, and 64 products of two residues fit in 64.
PRIME = 7 * 2**26 + 1
LONGEST_ROW, FEWEST_ROWS, MOST_ROWS = 64, 16, 2**26
_GENERATOR = 3
_NEGATED_INVERSE = -pow(PRIME, -1, 2**32) % 2**32
_LENGTH_WORTH_A_THREAD = 2**17
# Chunks that are a multiple of 4 KB apart would make loads wait for unrelated stores.
_CHUNK = FEWEST_ROWS * LONGEST_ROW + 13 * LANES


def multiply_cyclic(a: Words, b: Words, row: int, rows: int, threads: int = 1) -> None:
    """Replace the first row * rows entries of `a` by the product, and spoil those of `b`.

    Entries are below the prime, before and after. Both arrays have `LANES` entries to spare, and
    they may be one array, which is then squared.
    """
    multiply_block(a, b, row, rows, 0, 1, threads)


def multiply_block(
    a: Words, b: Words, row: int, rows: int, block: int, blocks: int, threads: int
) -> None:
    """The same for the factors' remainders in one of so many blocks. Those may be under 8p."""
    scale = 2**32 * pow(rows, -1, PRIME) % PRIME
    _multiply_block(a, b, 0, row, rows // blocks, block, root_table(rows), scale, threads)


def _multiply_block(
    a: Words,
    b: Words,
    start: int,
    row: int,
    rows: int,
    block: int,
    roots: Words,
    scale: int,
    threads: int,
) -> None:
    half = rows // 2 * row
    in_threads = threads > 1 and half >= _LENGTH_WORTH_A_THREAD
    # The kernel takes two layers at a time, so it needs a power of four.
    if rows.bit_length() % 2 and not in_threads:
        _multiply(a, b, start, row, rows, block, roots, scale)
        return
    for side in (a,) if a is b else (a, b):
        _split_in_two(side, start, half, block, roots)
    map_in_threads(
        lambda i: _multiply_block(
            a, b, start + i * half, row, rows // 2, 2 * block + i, roots, scale, -(-threads // 2)
        ),
        (0, 1),
        2 if in_threads else 1,
    )
    join_two(a, start, start + half, half, block, roots)


@functools.lru_cache(maxsize=24)
def root_table(rows: int) -> Words:
    """Four entries for each block: its root and the inverse, each with its quotient for `_times`.

    Block j stands for a remainder by x^2h - w^2, where w is its root. It splits into blocks 2j and
    2j + 1, the remainders by x^h - w and x^h + w.
    """
    table = np.empty(2 * rows, np.uint32)
    for column, sign in ((0, 1), (2, -1)):
        orders = [4 << height for height in range(rows.bit_length() - 2)]
        turns = [pow(_GENERATOR, sign * (PRIME - 1) // order, PRIME) for order in orders]
        _fill_roots(table[column:], np.array(turns))
    return table


@kernel(f"void({WORDS}, int64[::1])")
def _fill_roots(table: Words, turns: NDArray[np.int64]) -> None:
    """The roots of blocks 2^h on are those of the blocks before them, times `turns[h]`."""
    table[0], table[1] = 1, 2**32 // PRIME
    for height, turn in enumerate(turns):
        for place in range(0, 4 << height, 4):
            root = table[place] * turn % PRIME
            table[place + (4 << height)] = root
            table[place + (4 << height) + 1] = (root << 32) // PRIME


@inlined
def _root(roots: Words, place: int) -> tuple[Lanes, Lanes]:
    return repeated(roots[np.uint64(place)]), repeated(roots[np.uint64(place + 1)])


@inlined
def _times(x: Lanes, factor: tuple[Lanes, Lanes]) -> Lanes:
    """Shoup's product of any x with w, given w and floor(2^32 w / p). It is under 2p."""
    root, quotient = factor
    multiples = high_halves(even_products(x, quotient), even_products(odd_as_even(x), quotient))
    return x * root - multiples * repeated(PRIME)


@inlined
def _under(x: Lanes, multiple: int) -> Lanes:
    """From under twice this multiple of p to under it."""
    return least(x, x - repeated(multiple * PRIME))


@inlined
def _sum_and_difference(x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """For y under 2p."""
    return x + y, x + repeated(2 * PRIME) - y


@kernel(f"void({WORDS}, int64, int64, int64, {WORDS})")
def _split_in_two(data: Words, start: int, half: int, block: int, roots: Words) -> None:
    root = _root(roots, 4 * block)
    for i in range(start, start + half, LANES):
        x, y = _sum_and_difference(_under(load(data, i), 4), _times(load(data, i + half), root))
        store(data, i, x)
        store(data, i + half, y)


@kernel(f"void({WORDS}, int64, int64, int64, int64, {WORDS})")
def join_two(data: Words, start: int, stop: int, half: int, block: int, roots: Words) -> None:
    """Undo a block's split, for the entries from `start` to `stop` and those `half` above them."""
    root = _root(roots, 4 * block + 2)
    for i in range(start, stop, LANES):
        x, y = _sum_and_difference(load(data, i), load(data, i + half))
        store(data, i, _under(x, 1))
        store(data, i + half, _under(_times(y, root), 1))


@inlined
def _split_in_four(data: Words, start: int, quarter: int, block: int, roots: Words) -> None:
    """Under 8p, before and after."""
    root, left, right = (
        _root(roots, 4 * block),
        _root(roots, 8 * block),
        _root(roots, 8 * block + 4),
    )
    for i in range(start, start + quarter, LANES):
        j, k, m = i + quarter, i + 2 * quarter, i + 3 * quarter
        w, y = _sum_and_difference(_under(load(data, i), 4), _times(load(data, k), root))
        x, z = _sum_and_difference(_under(load(data, j), 4), _times(load(data, m), root))
        w, x = _sum_and_difference(w, _times(x, left))
        y, z = _sum_and_difference(y, _times(z, right))
        store(data, i, w)
        store(data, j, x)
        store(data, k, y)
        store(data, m, z)


@inlined
def _join_four(data: Words, start: int, quarter: int, block: int, roots: Words, last: bool) -> None:
    """Under 2p before and after, or after the last layer under p."""
    root = _root(roots, 4 * block + 2)
    left, right = _root(roots, 8 * block + 2), _root(roots, 8 * block + 6)
    for i in range(start, start + quarter, LANES):
        j, k, m = i + quarter, i + 2 * quarter, i + 3 * quarter
        w, x = _sum_and_difference(load(data, i), load(data, j))
        y, z = _sum_and_difference(load(data, k), load(data, m))
        w, y = _sum_and_difference(_under(w, 2), _under(y, 2))
        x, z = _sum_and_difference(_times(x, left), _times(z, right))
        w, x, y, z = _under(w, 2), _under(x, 2), _times(y, root), _times(z, root)
        if last:
            w, x, y, z = _under(w, 1), _under(x, 1), _under(y, 1), _under(z, 1)
        store(data, i, w)
        store(data, j, x)
        store(data, k, y)
        store(data, m, z)


@inlined
def _reduced(even: Lanes, odd: Lanes) -> Lanes:
    """Montgomery's reduction of 64-bit sums, which also divides them by 2^32. It is under 2p."""
    inverse, prime = repeated(_NEGATED_INVERSE), repeated(PRIME)
    even = wide_sums(even, even_products(even_products(even, inverse), prime))
    odd = wide_sums(odd, even_products(even_products(odd, inverse), prime))
    return _under(_under(high_halves(even, odd), 4), 2)


@inlined
def _multiply_rows(
    work: Words, other: int, row: int, stride: int, block: int, roots: Words, scale: int
) -> None:
    """Multiply the rows at 0 by those at `other`, each pair modulo its own x^row - w."""
    scaling = repeated(scale), repeated((scale << 32) // PRIME)
    firsts, seconds = 2 * _CHUNK, 3 * _CHUNK
    # A row times w, and then the row: each of its rotations is a stretch of that.
    for index in range(FEWEST_ROWS):
        root = _root(roots, 2 * (FEWEST_ROWS * block + index) & -4)
        at, doubled = index * stride, seconds + 2 * index * stride
        for i in range(0, stride, LANES):
            store(work, firsts + at + i, _under(_times(load(work, at + i), scaling), 1))
            wrapped = _times(load(work, other + at + i), root)
            if index & 1:
                wrapped = _under(repeated(2 * PRIME) - wrapped, 2)
            store(work, doubled + i, _under(wrapped, 1))
        for i in range(0, stride, LANES):
            entries = _under(_under(_under(load(work, other + at + i), 4), 2), 1)
            store(work, doubled + row + i, entries)
    for at in range(0, FEWEST_ROWS * stride, stride):
        for i in range(0, stride, LANES):
            rotation = seconds + 2 * at + row + i
            even = odd = repeated(0)
            later = load(work, rotation + 1)
            for j in range(row):
                factor, entries = (
                    repeated(work[np.uint64(firsts + at + j)]),
                    load(work, rotation - j),
                )
                even = wide_sums(even, even_products(entries, factor))
                odd = wide_sums(odd, even_products(later, factor))
                later = entries
            store(work, at + i, _reduced(even, odd))


@subroutine
def aligned_zeros(count: int) -> Words:
    """At least so many, starting on a cache line."""
    words = pages.empty(count + LANES, np.uint32)
    words[:] = 0
    return words[-words.ctypes.data // 4 % LANES :]


@kernel(f"void({WORDS}, {WORDS}, int64, int64, int64, int64, {WORDS}, int64)")
def _multiply(
    a: Words, b: Words, start: int, row: int, rows: int, block: int, roots: Words, scale: int
) -> None:
    """Depth first, so that a block is finished while it is in the cache.

    The last four layers work on a chunk of 16 rows, copied out and padded to whole vectors.
    """
    sides = 1 if a.ctypes.data == b.ctypes.data else 2
    stride, chunks, length = -(-row // LANES) * LANES, rows // FEWEST_ROWS, FEWEST_ROWS * row
    work = aligned_zeros(5 * _CHUNK + LANES)
    for chunk in range(chunks):
        at, own = start + chunk * length, block * chunks + chunk
        size = chunks
        while size > 1:
            if chunk & (size - 1) == 0:
                _split_in_four(a, at, size // 4 * length, own // size, roots)
                if sides == 2:
                    _split_in_four(b, at, size // 4 * length, own // size, roots)
            size //= 4

        for index in range(FEWEST_ROWS):
            for i in range(0, stride, LANES):
                store(work, index * stride + i, load(a, at + index * row + i))
                store(work, _CHUNK + index * stride + i, load(b, at + index * row + i))
        for side in range(0, sides * _CHUNK, _CHUNK):
            _split_in_four(work, side, 4 * stride, own, roots)
            for part in range(4):
                _split_in_four(work, side + 4 * part * stride, stride, 4 * own + part, roots)
        _multiply_rows(work, (sides - 1) * _CHUNK, row, stride, own, roots, scale)
        for part in range(4):
            _join_four(work, 4 * part * stride, stride, 4 * own + part, roots, False)
        _join_four(work, 0, 4 * stride, own, roots, chunks == 1)
        for index in range(FEWEST_ROWS):
            for i in range(0, stride, LANES):
                store(work, _CHUNK + index * row + i, load(work, index * stride + i))
        for i in range(0, length, LANES):
            store(a, at + i, load(work, _CHUNK + i))

        size = 4
        while size <= chunks and (chunk + 1) & (size - 1) == 0:
            first = at + length - size * length
            _join_four(a, first, size // 4 * length, own // size, roots, size == chunks)
            size *= 4
