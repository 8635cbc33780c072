"""The sumset by one FFT, where no two candidates for a sum share a residue.

Each set then folds to an array of bits, and so does the product. Those stay in the cache, where
arrays of counts would be read and written all over.
"""

import numpy as np

from solvers.errors import LimitError
from solvers.kernels import pages
from solvers.kernels.compiled import inlined, kernel
from solvers.kernels.sumsets.bit_product import nonzero_in_product
from solvers.kernels.sumsets.convolution import Scratch, advanced, same_set
from solvers.kernels.sumsets.edges import add_bits, close_run, with_room
from solvers.kernels.sumsets.runs import RUNS, Runs, element_count
from solvers.kernels.sumsets.transform import PRIME, WORDS, Words

# Bit i of word w stands for the residue 32 w + i.
_WORD = 32


def stay_apart(runs: Runs, modulus: int) -> bool:
    """Whether all the elements have different residues."""
    return _fold(runs, modulus, _no_bits(modulus))


def sums_among(
    a: Runs, b: Runs, candidates: Runs, modulus: int, threads: int, scratch: Scratch
) -> Runs:
    """The candidates that are in A + B, for a fast length under which all sums stay apart."""
    # No sum has more pairs than the smaller set has elements, so no count wraps around to 0.
    if min(element_count(a), element_count(b)) >= PRIME:
        raise LimitError(f"both sets of a sumset have over {PRIME:,} elements; use a larger eps")
    first = _folded(a, modulus)
    second = first if same_set(a, b) else _folded(b, modulus)
    bits = nonzero_in_product(first, second, modulus, threads, scratch)
    return _with_bits(candidates, modulus, bits, 2 * max(len(candidates), len(a) + len(b)))


def _folded(runs: Runs, modulus: int) -> Words:
    bits = _no_bits(modulus)
    _fold(runs, modulus, bits)
    return bits


def _no_bits(modulus: int) -> Words:
    return np.zeros(modulus // _WORD + 3, np.uint32)


@inlined
def _two_words(bits: Words, place: int) -> int:
    word = np.uint64(place >> 5)
    return np.int64(bits[word]) | np.int64(bits[word + np.uint64(1)]) << _WORD  # type: ignore[return-value]


@kernel(f"bool_({RUNS}, int64, {WORDS})")
def _fold(runs: Runs, modulus: int, bits: Words) -> bool:
    """Set the bit of each element's residue. Stop and return false at one that is set already."""
    place = value = 0
    for row in range(len(runs)):
        place, value = advanced(place, runs[row, 0] - value, modulus), runs[row, 0]
        while value <= runs[row, 1]:
            size = min(runs[row, 1] + 1 - value, modulus - place, _WORD)
            old, new = _two_words(bits, place), ((1 << size) - 1) << (place & 31)
            if old & new:
                return False
            bits[np.uint64(place >> 5)] = old | new
            bits[np.uint64((place >> 5) + 1)] = (old | new) >> _WORD
            place, value = advanced(place, size, modulus), value + size
    return True


@kernel(f"{RUNS}({RUNS}, int64, {WORDS}, int64)")
def _with_bits(candidates: Runs, modulus: int, bits: Words, expected_edges: int) -> Runs:
    edges = pages.empty(expected_edges + 2 * _WORD, np.int64)
    used, row, value = 0, 0, candidates[0, 0]
    place = value % modulus
    while True:
        # Growing the array is kept out of the inner loop, which it would slow severalfold.
        while used + _WORD < len(edges):
            size = min(candidates[row, 1] + 1 - value, modulus - place, _WORD)
            used = add_bits(edges, used, _two_words(bits, place) >> (place & 31), size, value)
            if value + size > candidates[row, 1]:
                used, row = close_run(edges, used, candidates[row, 1]), row + 1
                if row == len(candidates):
                    return edges[:used].reshape(-1, 2)
                size = candidates[row, 0] - value
            place, value = advanced(place, size, modulus), value + size
        edges = with_room(edges, used, used + _WORD)
