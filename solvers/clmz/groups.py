"""The first layer of colour coding: deal the items at random into groups, and cap their sums.

A given subset with a sum up to T spreads almost evenly over the groups. So a node that holds one
group in m needs no sum much above T/m, and a whole level spans a few times T, however many items
there are. The caps come from Chernoff's bound.
"""

import math

import numpy as np

from solvers.clmz.windows import Window
from solvers.kernels.sumsets.runs import FloatArray
from solvers.tables.reduction import Items

# Chernoff's bound holds for every exponent. These are tried, per unit of the largest item.
_EXPONENTS = np.geomspace(1e-4, 30, 96)
# Far more than float64 can be off by in the bound.
_SAFETY = 1 + 1e-9


def group_caps(window: Window, groups: int, risk: float) -> dict[int, int]:
    """For each power of two up to `groups`, the greatest sum that a level of so many nodes keeps.

    A given subset passes any of them with a chance under e^-`risk`. Caps only leave subsets out, so
    every stored value still traces back. The subset's unbounded items are dealt in turn, which
    gives a node their even share and at most one more.
    """
    items, top, heights = window.items, window.top, range(1, groups.bit_length())

    def cap(nodes: int) -> int:
        bound = share_bound(items, top, nodes, risk + math.log(len(heights) * nodes))
        if window.unbounded:
            # That bound allows an even share of the top, or of the items' total if that is less.
            bound += max(0, top - items.total) // nodes + 1 + window.unbounded.largest
        return min(top, bound)

    return {1 << height: cap(1 << height) for height in heights}


def base_top(window: Window, nodes: int) -> int:
    """The most that one of so many nodes needs of a sum's unbounded items."""
    return share_in_turn(window.top, nodes, window.unbounded.largest) if window.unbounded else 0


def share_in_turn(top: int, nodes: int, largest: int) -> int:
    """The most that a node gets of a sum up to `top`, if its items are dealt from the largest down.

    The first node gets the most, and without its first item no more than any other.
    """
    return min(top, (top - largest) // nodes + largest)


def share_bound(items: Items, top: int, groups: int, risk: float) -> int:
    """A sum that a given subset up to `top` passes in one group with a chance under e^-`risk`.

    An item x adds K(x) = ln(1 - p + p e^(s x)) to the logarithm of the moment generating function,
    where p = 1/groups. K(x)/x rises with x, so the worst subset is made of the largest items.
    Each is counted as the largest of its stretch of the items.
    """
    values, largest = items.values, items.largest
    totals = np.cumsum(values[::-1])
    count = min(len(values), int(np.searchsorted(totals, top)) + 1)
    firsts = np.unique(np.geomspace(1, count, 24).astype(np.int64) - 1)
    ends = np.minimum(totals[np.append(firsts[1:], count) - 1], top)
    weights, sizes = np.diff(ends, prepend=0) / largest, values[::-1][firsts] / largest
    per_item: FloatArray = np.log1p(np.expm1(np.outer(_EXPONENTS, sizes)) / groups)
    bounds = ((per_item / np.maximum(sizes, 1e-300)) @ weights + risk) / _EXPONENTS
    return min(top, int(bounds.min() * _SAFETY * largest) + 1)
