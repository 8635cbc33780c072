"""Section 3.1: deal the items to the leaves, so that a subset which fits spreads evenly.

Without this, a class of far more items than fit would make every level span their whole total.
"""

import bisect
import math

import numpy as np

from solvers.plain.record import Layout, Run, SizeClass
from solvers.tables.exact_tree import evenly_placed


def laid_out(size_class: SizeClass, top: int, run: Run) -> Layout:
    """Algorithm 4. One leaf for each item in random order, in groups if they are a crowd.

    A group is a stretch of leaves, so the groups are the first layer of Algorithm 1. In place of
    its second layer, the leaves of each group ascend.
    """
    count = len(size_class.items)
    places, slots = evenly_placed(count)
    groups, cap = _groups_and_cap(size_class, top, slots, run)
    order = run.rng.permutation(count)
    leaves = np.full(slots, -1)
    leaves[places] = order[np.lexsort((order, places // (slots // groups)))]
    return Layout(leaves, groups, cap)


def _groups_and_cap(size_class: SizeClass, top: int, slots: int, run: Run) -> tuple[int, int]:
    """The groups whose levels span the least, or none.

    Inside groups, a level spans each group's cap once for each number of items under the cap. Its
    bound grows as the square of that number, and without groups as the square of total / top.
    """
    # The j-th tree may fail with the probability over j (j + 1), and these add up to less than it.
    trees = len(run.windows) + 1
    # One subset stands for all the sums in a stretch of half the width.
    subsets = 2 * top // (size_class.width + 1) + 1
    exponent = math.log(trees * (trees + 1) * subsets) - math.log(run.failure_probability)
    choices = [(2, top)]
    if run.colour_coding:
        counts = [1 << power for power in range(1, slots.bit_length() - 1)]
        choices = [(groups, _cap(size_class, top, groups, exponent)) for groups in counts]
    capped = [(groups, cap) for groups, cap in choices if cap < top]
    forced = run.colour_coding == "always" and capped
    groups, cap = min(forced or choices, key=lambda choice: choice[0] * choice[1] ** 2)
    is_crowded = size_class.total * int(size_class.items[-1]) > top * cap
    return (groups, cap) if forced or is_crowded else (slots, top)


def _cap(size_class: SizeClass, top: int, groups: int, exponent: float) -> int:
    """Lemma 9. A given subset puts more in some group with probability under e^-exponent.

    This is Chernoff's bound, in units of the largest item. It holds for groups of a fixed size as
    it does for independent draws (Hoeffding, 1963).
    """
    count, largest = len(size_class.items), int(size_class.items[-1])
    mean = top * -(-count // groups) / (count * largest)
    exponent += math.log(groups)
    loads = range(math.ceil(mean), math.ceil(2 * mean + 2 * exponent) + 1)
    load = loads[bisect.bisect(loads, exponent, key=lambda z: z * math.log(z / mean) - z + mean)]
    return min(top, load * largest)
