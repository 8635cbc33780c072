"""Choose a colouring with both layers, or a few rounds of one, by bounds on its levels' sizes."""

import math
from dataclasses import dataclass

from solvers.clmz.coloured import colouring_grid
from solvers.clmz.leaves import Items
from solvers.clmz.tree import Bounds
from solvers.kernels.colour_coding import Colouring, with_enough_rounds

_MOST_BUCKETS = 1024
_MOST_CHECKED_ROUNDS = 2
# Deeper sums at the ends of their range need more distinct buckets than a round or two give them.
_MOST_CHECKED_DEPTH = 4


@dataclass(frozen=True)
class Shape:
    """A window in cells of the colouring's grid. A sum up to the top has `depth` items at most."""

    item_count: int
    depth: int
    top: float
    least: float
    greatest: float

    @staticmethod
    def of(items: Items, bounds: Bounds, depth: int) -> "Shape":
        grid = colouring_grid(items, bounds)
        ends = (bounds.top, int(items.values[0]) * items.unit, int(items.values[-1]) * items.unit)
        return Shape(len(items), depth, *(float(min(end // grid, 2**200) + 1) for end in ends))

    def single_item_cost(self, budget: int) -> float:
        """Sorted nodes share out the items' range, so sums of j items span j ranges in all."""
        ranges = (self.greatest - self.least + 1) * self.depth * (self.depth + 1) / 2
        cost, size = 0.0, 2
        while size < 2 * self.item_count:
            nodes = self.item_count / size
            subsets = 2.0 ** min(size, self.depth * math.log2(size + 1), 500)
            cost += min(nodes * subsets, nodes * self.top, ranges + nodes * self.depth, budget)
            size *= 2
        return cost

    def round_cost(self, groups: int, buckets: int, budget: float = math.inf) -> float:
        cost = float(self.item_count)
        leaf = 1 + self.item_count / (groups * buckets)
        size = 2
        while size <= buckets:
            choices = 2.0 ** min(size * math.log2(leaf), 500)
            node = min(choices, self.top, size * self.greatest)
            cost += min(groups * buckets / size * node, budget)
            size *= 2
        return cost


def full_colouring(shape: Shape, failure_probability: float, budget: int) -> Colouring | None:
    """The cheapest colouring that finds every sum, but for that probability."""
    # One subset for each rounded sum is enough.
    allowed = failure_probability / shape.top
    best, cost_limit = None, 1e300
    for groups in (1 << bits for bits in range(shape.depth.bit_length() + 1)):
        for buckets in (1 << bits for bits in range(_MOST_BUCKETS.bit_length())):
            if groups * buckets < shape.depth:
                continue
            cost = shape.round_cost(groups, buckets, budget)
            upper = sum(
                min(shape.top * 2**height, budget) for height in range(1, groups.bit_length())
            )
            affordable = int(min((cost_limit - upper) / cost, 2**30))
            # Two items share a leaf in every round with at least this chance.
            if affordable < 1 or (shape.depth > 1 and buckets**-affordable / groups > allowed):
                continue
            colouring = with_enough_rounds(groups, buckets, shape.depth, allowed, affordable)
            if colouring is not None:
                best, cost_limit = colouring, cost * colouring.rounds + upper
    return best


def trial_colouring(shape: Shape, cost_limit: float) -> Colouring | None:
    """A few rounds in one group, if they and the check of their result fit within `cost_limit`."""
    if not 1 < shape.depth <= _MOST_CHECKED_DEPTH:
        return None
    buckets = 1 << (shape.depth - 1).bit_length()
    check = 2 * shape.top * math.log2(2 * shape.depth)
    rounds = int(min((cost_limit - check) / shape.round_cost(1, buckets), _MOST_CHECKED_ROUNDS))
    return Colouring(1, buckets, rounds) if rounds > 0 else None
