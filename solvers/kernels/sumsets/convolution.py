"""Exact cyclic convolution of counts, by floating-point FFT.

A convolution of length m in float64 is off by less than about 13 * 2^-53 * log2(m) * |a| * |b| in
each entry, where |.| is the Euclidean norm (Percival's bound, for radix 2). `is_exact` allows over
twice that for other radices and still asks for under 1/4, so rounding gives the true counts. For
sets of up to 10^12 elements that do not wrap around, that always holds. Each result is also
confirmed in integers: its entries must add up to sum(a) * sum(b).
"""

import bisect
import functools
import math

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from solvers.kernels.compiled import kernel
from solvers.kernels.sumsets.runs import RUNS, FloatArray, Runs, element_count
from solvers.kernels.sumsets.threads import map_in_threads
from solvers.limits import require_memory

Counts = NDArray[np.int32]

_LONGEST = 2**36
_BYTES_PER_ENTRY = 28
# A longer transform leaves the cache, and runs up to three times faster as columns and then rows.
_LONGEST_DIRECT = 2**15
# Column lengths for that, the best first: SciPy's real transform is fastest on factors of two.
_ROW_COUNTS = sorted(
    (count for count in range(25, 257) if 30**8 % count == 0),
    key=lambda count: (-(count & -count), -count),
)
_ENTRIES_IN_CACHE = 2**15


class InexactError(ArithmeticError):
    """The counts are too large for a float64 transform to give them exactly."""


def fast_lengths(low: int, high: int) -> list[int]:
    """The lengths from `low` to `high` that transform quickly. There is always at least one."""
    lengths = _all_fast_lengths()
    start = bisect.bisect_left(lengths, low)
    return lengths[start : max(start + 1, bisect.bisect_right(lengths, high))] or [low]


def folded_sum_counts(a: Runs, b: Runs, modulus: int, threads: int = 1) -> Counts:
    """For each residue, the number of pairs from `a` and `b` whose sum has it."""
    require_memory(_BYTES_PER_ENTRY * modulus, "a sumset by FFT", "use a larger eps")
    length = fast_lengths(modulus, modulus)[0]
    if length != modulus:
        length = fast_lengths(2 * modulus, 2 * modulus)[0]
    row_count = 1 if length <= _LONGEST_DIRECT else _row_count(length)
    shape = (length,) if row_count == 1 else (row_count, -1)

    spectra, norms = [], 1.0
    for runs in (a, b):
        signal = np.zeros(length)
        norms *= _fold(runs, modulus, signal)
        spectra.append(scipy.fft.rfft(signal.reshape(shape), axis=0, workers=threads))
        del signal
    if not is_exact(length, norms):
        raise InexactError(f"counts of norm product {norms:.3g} are past the FFT's exact range")

    product, other = spectra
    spectra.clear()
    if row_count == 1:
        product *= other
    else:
        _convolve_rows(product, other, length, threads)
    del other
    result = scipy.fft.irfft(product, shape[0], axis=0, workers=threads).reshape(-1)
    del product
    if length != modulus:
        result[:modulus] += result[modulus : 2 * modulus]
    counts = np.empty(modulus, np.int32)
    if _round_counts(result, counts) != element_count(a) * element_count(b):
        raise InexactError("the rounded counts do not add up to the number of pairs")
    return counts


def is_exact(length: int, norm_product: float) -> bool:
    return 32 * 2.0**-53 * math.log2(2 * length) * norm_product < 0.25


def _convolve_rows(
    product: NDArray[np.complex128], other: NDArray[np.complex128], length: int, threads: int
) -> None:
    """The middle of the four-step FFT, a few rows at a time. The result replaces `product`."""
    step = max(2, _ENTRIES_IN_CACHE // product.shape[1] // 2 * 2)

    def convolve(first: int) -> None:
        rows, other_rows = product[first : first + step], other[first : first + step]
        _twiddle(rows, first, -length)
        _twiddle(other_rows, first, -length)
        spectrum = scipy.fft.fft(rows, overwrite_x=True)
        spectrum *= scipy.fft.fft(other_rows, overwrite_x=True)
        result = scipy.fft.ifft(spectrum, overwrite_x=True)
        if not np.may_share_memory(result, rows):
            rows[:] = result
        _twiddle(rows, first, length)

    map_in_threads(convolve, range(0, len(product), step), threads)


def _row_count(length: int) -> int:
    """A divisor that leaves rows no multiple of 64 long, as those collide in the cache. Or 0."""
    for count in _ROW_COUNTS:
        if length % count == 0 and length // count % 64:
            return count
    return 0


@functools.cache
def _all_fast_lengths() -> list[int]:
    lengths = [1]
    for prime, most in ((2, 13), (3, 12), (5, 9), (7, 2)):
        powers = [prime**exponent for exponent in range(most + 1)]
        lengths = [m * power for m in lengths for power in powers if m * power <= _LONGEST]
    # SciPy's real transform is slow on a factor of 7, and its complex one is not.
    return sorted(m for m in lengths if (m % 7 if m <= _LONGEST_DIRECT else _row_count(m)))


@kernel(f"float64({RUNS}, int64, float64[::1])")
def _fold(runs: Runs, modulus: int, signal: FloatArray) -> float:
    """Count the elements by residue, and return the Euclidean norm of the counts."""
    square = 0.0
    for row in range(len(runs)):
        place = runs[row, 0] % modulus
        for _ in range(runs[row, 1] - runs[row, 0] + 1):
            square += 2 * signal[np.uint64(place)] + 1
            signal[np.uint64(place)] += 1
            place = place + 1 if place + 1 < modulus else 0
    return math.sqrt(square)


@kernel("void(complex128[:, ::1], int64, int64)")
def _twiddle(rows: NDArray[np.complex128], first_row: int, signed_length: int) -> None:
    """Multiply entry (k, j) by exp(2 pi i k j / signed_length), from two short tables a row."""
    width = rows.shape[1]
    block = 1 + int(math.sqrt(width))
    fine = np.empty(block, np.complex128)
    for row in range(len(rows)):
        entries = rows[row]
        turn = 2 * math.pi * (first_row + row) / signed_length
        for j in range(block):
            fine[j] = complex(math.cos(turn * j), math.sin(turn * j))
        for start in range(0, width, block):
            coarse = complex(math.cos(turn * start), math.sin(turn * start))
            for j in range(min(block, width - start)):
                entries[np.uint64(start + j)] *= coarse * fine[j]


@kernel("int64(float64[::1], int32[::1])")
def _round_counts(result: FloatArray, counts: Counts) -> int:
    """Return the total of the stored counts, which comes out wrong if one passed int32."""
    total = 0
    for place in range(len(counts)):
        counts[place] = np.int32(result[place] + 0.5)
        total += int(counts[place])
    return total
