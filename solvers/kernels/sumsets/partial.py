"""Part of a sumset, of a given size and with both its ends (Lemma 25)."""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.any_size import any_size_kernel, any_size_subroutine
from solvers.kernels.sumsets.costs import WORK_PER_ELEMENT
from solvers.kernels.sumsets.pairwise import pairwise_sumsets
from solvers.kernels.sumsets.runs import HUGE, INTS, RUNS, SETS, Runs, Sets
from solvers.problem import Int64Array

_FIRST_STEPS = 3


def first_samples(sets: Sets, nodes: Int64Array, cap: int) -> Sets:
    """For each node, each set plus a few runs of the other, in O(|A| + |B|)."""
    return pairwise_sumsets(sets, nodes, cap, HUGE, _FIRST_STEPS)


def partial_sumsets(sets: Sets, nodes: Int64Array, samples: Sets, cap: int, quota: int) -> Sets:
    """Grow each node's sample to `quota` elements, then thin it to at most `quota` runs.

    A sample stops growing when it has cost what `quota` elements may, so it can end up smaller.
    """
    longer = np.maximum(sets.run_counts[2 * nodes], sets.run_counts[2 * nodes + 1])
    shorter = np.minimum(sets.run_counts[2 * nodes], sets.run_counts[2 * nodes + 1])
    steps = _FIRST_STEPS
    while True:
        can_grow = (2 * steps < shorter) & (2 * steps * longer < WORK_PER_ELEMENT * quota)
        short = np.flatnonzero((samples.shapes[:, 1] < quota) & can_grow)
        if len(short) == 0:
            return thinned(samples, quota)
        steps *= 4
        order = np.arange(len(nodes))
        order[short] = len(nodes) + np.arange(len(short))
        grown = pairwise_sumsets(sets, nodes[short], cap, HUGE, steps)
        samples = Sets.joined([samples, grown]).take(order)


def thinned(sets: Sets, quota: int) -> Sets:
    """Cut each set of over `quota` runs down to at most `quota` elements, evenly by value.

    Each keeps 0, its largest element, and at least about half of `quota`, which is 4 or more.
    A random sample would crowd the middle, and leave gaps towards the ends of the root.
    """
    return Sets(*_thin(sets.runs, sets.offsets, quota))


@any_size_subroutine
def _spaced(runs: Runs, spacing: int, out: Runs) -> int:
    """Take elements at least `spacing` apart. Return their number, or more than `out` holds."""
    count = allowed = 0
    for row in range(len(runs)):
        value = max(allowed, runs[row, 0])
        while value <= runs[row, 1]:
            if count == len(out):
                return count + 1
            out[count, 0] = out[count, 1] = value
            count += 1
            allowed = value = value + spacing
    return count


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, int64)")
def _thin(runs: Runs, offsets: Int64Array, quota: int) -> tuple[Runs, Int64Array]:
    out = pages.empty((np.minimum(offsets[1:] - offsets[:-1], quota).sum(), 2), runs.dtype)
    out_offsets = np.zeros(len(offsets), np.int64)
    for index in range(len(offsets) - 1):
        whole = runs[offsets[index] : offsets[index + 1]]
        kept = out[out_offsets[index] : out_offsets[index] + quota]
        if len(whole) <= quota:
            count = len(whole)
            # Assigning a slice would compile Numba's text for its errors, which takes seconds.
            for row in range(count):
                kept[row, 0], kept[row, 1] = whole[row, 0], whole[row, 1]
        else:
            # Search the halvings of a spacing that surely fits, by doubling and then by bisection.
            widest = whole[-1, 1] // quota + 1
            fits, too_many, halvings = 0, -1, 0
            while True:
                spacing = widest >> min(halvings, 63)
                usable = spacing > 1 and halvings < 63
                count = _spaced(whole, spacing, kept) if usable else quota + 1
                if count <= quota:
                    fits = halvings
                    if 2 * count >= quota or too_many == fits + 1:
                        break
                else:
                    too_many = halvings
                halvings = 2 * fits + 1 if too_many < 0 else (fits + too_many) // 2
            kept[count - 1, 0] = kept[count - 1, 1] = whole[-1, 1]
        out_offsets[index + 1] = out_offsets[index] + count
    return out[: out_offsets[-1]], out_offsets
