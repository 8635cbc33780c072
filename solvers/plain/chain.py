"""Section 3.3: a level that is large has a long stretch of sums without a wide gap.

The paper takes that from the theorem of Szemerédi and Vu, whose constant is unknown. The *chain
lemma* gives it with explicit constants, and with a witness.

Start with the *reach* R = G, the widest gap allowed. For each set in turn, cut it wherever
neighbours are more than R apart, take the longest *piece*, and add its length to R. The pieces are
a *chain*. For sets within [0, u]:

1. The pieces' sumset spans R - G, and has no gap over G.
2. While R <= u, a set A raises log2 R by at least |A| / (2u) - 1 / G.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.sumsets.runs import INTS, RUNS, FloatArray, Runs, Sets
from solvers.plain.record import Chain, SizeClass, Window
from solvers.problem import Int64Array, IntegerArray


@dataclass(frozen=True)
class ChainSearch:
    """What a chain among a level's sets must achieve to settle the upper half of a window.

    In grid values, it has no gap over `gap`, is `length` long, and starts by `latest`. Its sets
    hold items that weigh at most `spare`. Then the other items are each no longer than the chain,
    and together reach the window's top, so they carry it there (Lemma 17). Sets whose `costs` add
    up to 1 keep to both limits. No set has an element above `span`, which is the paper's u.
    """

    gap: int
    length: int
    latest: int
    spare: int
    weights: IntegerArray
    costs: FloatArray
    span: int

    @staticmethod
    def of(size_class: SizeClass, window: Window, spans: IntegerArray) -> "ChainSearch":
        """For sets on the last level's grid, which share the leaves evenly and end by `spans`."""
        grid, error, top = window.levels[-1].grid, window.levels[-1].error, window.top
        gap = (size_class.width - error + 1) // grid
        length = -(-int(size_class.items[-1]) // grid)
        spare = size_class.total - top
        weights = window.layout.weights(size_class.items).reshape(len(spans), -1).sum(axis=1)
        costs = (spans.astype(weights.dtype) * (2 * grid) / top + weights / spare).astype(float)
        span = max(int(spans.max()), length + gap)
        return ChainSearch(gap, length, top // (2 * grid), spare, weights, costs, span)

    @property
    def dense_size(self) -> int:
        """Lemma 19. Sets with more elements than this in all have such a chain.

        Those with the most elements for their cost, up to a cost of 1, then hold enough for the
        chain lemma, even without the one set that takes the cost past 1.
        """
        enough = enough_elements(self.span, len(self.costs), self.gap, self.length)
        return math.ceil(float(self.costs.sum())) * (enough + self.span + 1)

    def chain_in(self, sets: Sets) -> Chain | None:
        """Lemma 18, for the first few of the sets or for all."""
        order = np.argsort(self.costs[: len(sets)] / sets.shapes[:, 1], kind="stable")
        order = order[: self.weights[order].cumsum().searchsorted(self.spare, "right")]
        return find_chain(sets, order, self.gap, self.length, self.latest)


def enough_elements(span: int, count: int, gap: int, length: int) -> int:
    """By the chain lemma, `count` sets in [0, span] with this many elements reach `length`.

    That is 2u (log2(1 + length / G) + count / G), rounded up, for u >= length + G.
    """
    doublings = ((length + gap - 1) // gap).bit_length()
    return 2 * span * doublings + 2 * span * count // gap + 1


def find_chain(sets: Sets, order: Int64Array, gap: int, length: int, latest: int) -> Chain | None:
    """Pieces of the sets in this order, whose sums run for `length` from at most `latest`."""
    pieces = _pieces(sets.runs, sets.offsets, order, gap, length, latest)
    used = np.flatnonzero(pieces[:, 1] > pieces[:, 0])
    chain = Chain(order[used], pieces[used], sets)
    return chain if chain.end - chain.start >= length else None


@any_size_kernel(f"{RUNS}({RUNS}, {INTS}, {INTS}, int64, int64, int64)")
def _pieces(
    rows: Runs, offsets: Int64Array, order: Int64Array, gap: int, length: int, latest: int
) -> Runs:
    """The ends of each set's longest piece that starts early enough, or two zeros.

    Of several pieces that complete the chain, the first is taken, as it settles the most.
    """
    pieces = np.zeros((len(order), 2), rows.dtype)
    start = covered = 0
    for place, index in enumerate(order):
        longest = 0
        first = last = rows[offsets[index], 0]
        for row in range(offsets[index], offsets[index + 1]):
            if rows[row, 0] - last > gap + covered:
                first = rows[row, 0]
            last = rows[row, 1]
            if start + first > latest or covered + longest >= length:
                break
            if last - first > longest:
                longest = last - first
                pieces[place, 0], pieces[place, 1] = first, last
        start, covered = start + pieces[place, 0], covered + longest
        if covered >= length:
            break
    return pieces
