"""Write a set's runs as a kernel finds them, into a flat array (first, last, first, ...)."""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.any_size import any_size_subroutine
from solvers.kernels.compiled import inlined
from solvers.kernels.lanes import trailing_zeros
from solvers.problem import Int64Array, IntegerArray


@any_size_subroutine
def with_room(edges: IntegerArray, used: int, needed: int) -> IntegerArray:
    """A longer array that starts with the same `used` entries."""
    longer = pages.empty(2 * needed, edges.dtype)
    for place in range(used):
        longer[place] = edges[place]
    return longer


@inlined
def add_bits(edges: Int64Array, used: int, bits: int, size: int, first: int) -> int:
    """Go on with a set, which has `first` + i if bit i is set, for i below `size` (at most 32).

    An odd `used` means that the last run is still open, and reaches `first` - 1. This writes up
    to `size` edges, and returns the new `used`.
    """
    changes = (bits ^ (2 * bits + (used & 1))) & ((1 << size) - 1)
    while changes:
        edges[np.uint64(used)] = first + trailing_zeros(changes) - (used & 1)
        used += 1
        changes &= changes - 1
    return used


@inlined
def close_run(edges: Int64Array, used: int, last: int) -> int:
    """End the open run at `last`, if there is one. It needs room for one edge either way."""
    edges[np.uint64(used)] = last
    return used + (used & 1)
