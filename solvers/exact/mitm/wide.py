"""The search for larger targets. A number is a row of 62-bit limbs, the lowest first."""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.compiled import kernel, subroutine
from solvers.kernels.half_sums import LIMB_BITS, limb_count
from solvers.problem import Int64Array, IntegerArray

_MASK = 2**LIMB_BITS - 1


def best_pair(first: IntegerArray, second: IntegerArray, target: int) -> tuple[int, int, int]:
    """The subset sums of two halves that come closest below the target, and the sums listed."""
    shifts = range(0, LIMB_BITS * limb_count(target), LIMB_BITS)
    rows = [
        np.array([[number >> shift & _MASK for shift in shifts] for number in numbers])
        for numbers in (first.tolist(), second.tolist(), [target])
    ]
    pair, listed = _best_pair(*rows)
    left, right = (sum(map(int.__lshift__, limbs, shifts)) for limbs in pair.tolist())
    return left, right, listed


@subroutine
def _add(a: Int64Array, i: int, b: Int64Array, j: int, out: Int64Array) -> None:
    """Set the only row of `out` to a[i] + b[j]. Its top limb keeps the last carry."""
    carry = 0
    for limb in range(a.shape[1]):
        carry += a[i, limb] + b[j, limb]
        out[0, limb] = carry & _MASK
        carry >>= LIMB_BITS
    out[0, -1] += carry << LIMB_BITS


@subroutine
def _compare(a: Int64Array, i: int, b: Int64Array) -> int:
    """A number with the sign of a[i] - b[0]."""
    limb = a.shape[1] - 1
    while limb and a[i, limb] == b[0, limb]:
        limb -= 1
    return int(a[i, limb] - b[0, limb])


@subroutine
def _copy(a: Int64Array, i: int, out: Int64Array, k: int) -> None:
    for limb in range(a.shape[1]):
        out[k, limb] = a[i, limb]


@subroutine
def _distinct_sums(items: Int64Array, target: Int64Array) -> Int64Array:
    sums, new = np.zeros_like(target), np.zeros_like(target)
    for item in range(len(items)):
        merged = pages.empty((2 * len(sums), sums.shape[1]), np.int64)
        i = size = 0
        for j in range(len(sums) + 1):
            _add(sums, min(j, len(sums) - 1), items, item, new)
            finished = j == len(sums) or _compare(new, 0, target) > 0
            while i < len(sums) and (finished or _compare(sums, i, new) < 0):
                _copy(sums, i, merged, size)
                i, size = i + 1, size + 1
            if finished:
                break
            if i == len(sums) or _compare(sums, i, new):
                _copy(new, 0, merged, size)
                size += 1
        sums = merged[:size]
    return sums


@kernel("Tuple((int64[:, ::1], int64))(int64[:, ::1], int64[:, ::1], int64[:, ::1])")
def _best_pair(first: Int64Array, second: Int64Array, target: Int64Array) -> tuple[Int64Array, int]:
    left, right = _distinct_sums(first, target), _distinct_sums(second, target)
    best, total = np.zeros_like(target), np.zeros_like(target)
    pair = np.zeros((2, target.shape[1]), np.int64)
    i, j = 0, len(right) - 1
    while i < len(left) and j >= 0:
        _add(left, i, right, j, total)
        if _compare(total, 0, target) > 0:
            j -= 1
            continue
        if _compare(total, 0, best) > 0:
            _copy(total, 0, best, 0)
            _copy(left, i, pair, 0)
            _copy(right, j, pair, 1)
        i += 1
    return pair, len(left) + len(right)
