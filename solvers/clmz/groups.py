"""The first layer of colour coding: deal the items at random into groups, and cap their sums.

A given subset with a sum up to T spreads almost evenly over the groups. So a node that holds one
group in m needs no sum much above T/m, and a whole level spans a few times T, however many items
there are. The caps come from Chernoff's bound.
"""

import math

import numpy as np

from solvers.clmz.leaves import Items
from solvers.kernels.sumsets.runs import FloatArray

# Chernoff's bound holds for every exponent. These are tried, per unit of the largest item.
_EXPONENTS = np.geomspace(1e-4, 30, 96)
# Far more than float64 can be off by in the bound.
_SAFETY = 1 + 1e-9


def group_caps(items: Items, top: int, groups: int, risk: float) -> dict[int, int]:
    """The greatest sum that a level of m nodes keeps, for each power of two m up to `groups`.

    A given subset passes one of the caps with a chance of at most e^-`risk`.
    """
    heights = range(1, groups.bit_length())
    return {
        1 << height: share_bound(items, top, 1 << height, risk + math.log(len(heights) << height))
        for height in heights
    }


def share_bound(items: Items, top: int, groups: int, risk: float) -> int:
    """A sum that a given subset up to `top` passes in one group with a chance under e^-`risk`.

    An item x adds K(x) = ln(1 - p + p e^(s x)) to the logarithm of the moment generating function,
    where p = 1/groups. K(x)/x rises with x, so the worst subset is made of the largest items.
    Each is counted as the largest of its stretch of the items.
    """
    values, largest = items.values, int(items.values[-1])
    totals = np.cumsum(values[::-1])
    count = min(len(values), int(np.searchsorted(totals, top // items.unit)) + 1)
    firsts = np.unique(np.geomspace(1, count, 24).astype(np.int64) - 1)
    ends = np.minimum(totals[np.append(firsts[1:], count) - 1], top // items.unit)
    weights, sizes = np.diff(ends, prepend=0) / largest, values[::-1][firsts] / largest
    per_item: FloatArray = np.log1p(np.expm1(np.outer(_EXPONENTS, sizes)) / groups)
    bounds = ((per_item / np.maximum(sizes, 1e-300)) @ weights + risk) / _EXPONENTS
    return min(top, (int(bounds.min() * _SAFETY * largest) + 1) * items.unit)
